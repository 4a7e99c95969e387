// A grid's cells: the server's, under the edits that those do not include yet. Places count the rows and columns shown.
const folded = (text) => text.trim().toLowerCase();
// 1,234 could be either, and the server asks which.
const numberIn = (text) => (/^(?![1-9]\d{0,2},\d{3}$)\s*\d+([.,]\d*)?\s*$/.test(text) ? Number(text.replace(",", ".")) : NaN);
// As `Inputs` on the server expects them.
const newRowId = () => 2 ** 51 + Math.floor(Math.random() * 2 ** 51);

class Sheet {
  constructor(data) {
    this.mine = outbox.edits.filter((edit) => edit.case === data.case && edit.table === data.table);
    this.find = { rows: "", columns: "" };
    this.fresh = newRowId();
    this.update(data);
  }

  update(data) {
    const known = this.cells;
    this.data = data;
    this.place = new Map(data.columns.map((column, c) => [column.key, c]));
    this.cells = new Map(data.rows.map((row, r) => [row, [...data.cells[r]]]));
    this.faults = new Map(data.faults.map(([row, column, text]) => [`${row}\n${column}`, text]));
    this.mine = this.mine.filter((edit) => edit.number > (data.seen[edit.sender] ?? 0));
    this.mine.forEach((edit) => this.overlay(edit));
    this.follow(known);
  }

  overlay({ added = [], removed = [], cells = [] }) {
    for (const row of added) this.cells.set(row, this.data.columns.map(() => ""));
    // The server may ask before it removes a row that other tables depend on, so that row stays until it has gone there.
    if (!["stations", "aliases"].includes(this.data.table)) for (const row of removed) this.cells.delete(row);
    for (const [row, column, text] of cells) {
      if (this.cells.has(row) && this.place.has(column)) this.cells.get(row)[this.place.get(column)] = text;
      this.faults.delete(`${row}\n${column}`);
    }
  }

  // An edit never moves or hides a row: only a new order or search does.
  follow(known) {
    if (!known || !(this.order || this.find.rows)) return this.arrange();
    const more = [...this.cells.keys()].filter((row) => !known.has(row));
    this.show([...this.rows.filter((row) => this.cells.has(row)), ...more]);
  }

  arrange() {
    const wanted = folded(this.find.rows);
    const words = (row) => (this.data.matrix ? row : this.data.columns.map(({ key }) => this.textOf(row, key)).join("\n"));
    const rows = [...this.cells.keys()].filter((row) => folded(words(row)).includes(wanted));
    if (this.order) {
      const { key, sign } = this.order;
      const compare = (a, b) => numberIn(a) - numberIn(b) || a.localeCompare(b, undefined, { numeric: true });
      rows.sort((a, b) => sign * compare(this.textOf(a, key), this.textOf(b, key)));
    }
    this.show(rows);
  }

  show(rows) {
    this.rows = this.data.grows ? [...rows, this.fresh] : rows;
    this.columns = this.data.columns.filter((column) => folded(column.title).includes(folded(this.find.columns)));
    this.numbers = new Map([...this.cells.keys()].map((row, r) => [row, r + 1]));
    this.totals = this.data.matrix ? this.summed() : null;
  }

  // Over the whole matrix, whatever is shown of it.
  summed() {
    const totals = { rows: new Map(), columns: this.data.columns.map(() => 0), all: 0 };
    const known = new Map();
    for (const [row, cells] of this.cells) {
      let sum = 0;
      cells.forEach((text, c) => {
        const cars = known.get(text) ?? known.set(text, numberIn(text) || 0).get(text);
        sum += cars;
        totals.columns[c] += cars;
      });
      totals.rows.set(row, sum);
      totals.all += sum;
    }
    return totals;
  }

  sortBy(key) {
    const sign = this.order?.key === key ? this.order.sign : 0;
    this.order = sign < 0 ? null : { key, sign: sign ? -1 : 1 };
    this.arrange();
  }

  // A cell as it is shown: a choice by its label, and a number with the language's decimal mark.
  textOf(row, key) {
    const text = this.cells.get(row)?.[this.place.get(key)] ?? "";
    const { numeric, labels } = this.data.columns[this.place.get(key)] ?? {};
    if (numeric) return /^-?\d+\.\d+$/.test(text) ? this.withSeparators(text) : text;
    return labels?.find(([choice]) => choice === text)?.[1] ?? text;
  }

  // A text as the server knows it: the label of a choice becomes that choice.
  choiceOf(key, text) {
    const { labels } = this.data.columns[this.place.get(key)] ?? {};
    return labels?.find(([, label]) => folded(label) === folded(text))?.[0] ?? text;
  }

  withSeparators(english) {
    return english.replace(/[.,]/g, (mark) => this.data.separators[".,".indexOf(mark)]);
  }

  submit(asked) {
    const edit = outbox.add({ case: this.data.case, table: this.data.table, ...asked });
    const known = new Set(this.cells.keys());
    this.mine.push(edit);
    this.overlay(edit);
    if (this.cells.has(this.fresh)) this.fresh = newRowId();
    this.rows = this.rows.filter((row) => known.has(row));
    this.follow(known);
  }

  // `cells` are a row's key, a column's key and a text. The last row is added if it gets any text.
  write(cells) {
    const open = (key) => !this.data.columns[this.place.get(key)]?.locked;
    const changed = cells.filter(([row, key, text]) => open(key) && text !== this.textOf(row, key));
    const touched = new Set(changed.map(([row]) => row));
    const sent = changed.map(([row, key, text]) => [row, key, this.choiceOf(key, text)]);
    if (changed.length) this.submit({ cells: sent, added: touched.has(this.fresh) ? [this.fresh] : [] });
  }

  // The server finds the place of each line, by its names if it has any, and else from the cursor on.
  paste(block, top, left) {
    const columns = this.columns.map((column) => column.key);
    if (this.data.matrix) return this.submit({ block, rows: this.rows.slice(top), columns: columns.slice(left) });
    const rows = this.rows.slice(top, top + block.length).filter((row) => row !== this.fresh);
    this.submit({ paste: { block, rows, columns, left, shown: this.data.grows ? [] : [...this.cells.values()] } });
  }

  // Lines for the clipboard. With headings they have the names of their rows too, so they can be pasted back anywhere.
  linesOf(rows, keys, headed) {
    const { matrix, naming, words } = this.data;
    const columns = this.columns.filter(({ key }) => keys.includes(key) || (headed && naming.includes(key)));
    const lines = rows.map((row) => columns.map(({ key }) => this.textOf(row, key)));
    if (!headed) return lines;
    const all = [columns.map(({ title }) => title), ...lines];
    return matrix ? all.map((line, r) => [r ? rows[r - 1] : words.corner, ...line]) : all;
  }
}
