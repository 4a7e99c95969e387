// Draws the cells of a sheet that are in view. Headings, the rows' names and the totals stay put as it scrolls.
const ROW = 28;
const LETTER = 7.6;

function element(tag, className, parent, text) {
  const made = Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
  return parent ? parent.appendChild(made) : made;
}

const widthOf = (text) => [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 1.8 : 1), 0) * LETTER + 20;

class Painter {
  constructor(sheet, parent) {
    this.sheet = sheet;
    this.scroller = element("div", "tfp-scroller", parent);
    this.extent = element("div", "", this.scroller);
    this.view = element("div", "tfp-view", this.extent);
    this.view.role = "grid";
  }

  // Widths follow the server's cells alone, so that typing moves nothing.
  measure() {
    const { data, columns, rows, place } = this.sheet;
    const sample = data.cells.slice(0, 200);
    const widest = (texts, least, most) => Math.min(most, Math.max(least, ...texts.map(widthOf)));
    const widths = columns.map(({ key, title, numeric, choices, labels = [] }) => {
      const cells = data.matrix ? [] : sample.map((line) => line[place.get(key)]);
      const heading = data.matrix ? [title] : [...title.split(" "), title.slice(0, title.length / 2 + 2)];
      return widest([...heading, ...cells, ...labels.flat()], numeric ? 64 : 84, numeric ? 130 : 340) + (choices?.length ? 14 : 0);
    });
    this.side = data.matrix ? widest(data.rows, 86, 220) : widthOf(String(data.rows.length + 10));
    [this.right, this.foot] = data.matrix ? [80, ROW] : [0, 0];
    this.head = data.matrix ? ROW + 4 : ROW + 14;
    const lines = data.grows ? Math.max(4, this.sheet.cells.size + 1) : data.rows.length;
    const natural = widths.reduce((sum, width) => sum + width, 0);
    const room = this.scroller.clientWidth - this.side - this.right;
    const stretch = Math.max(1, Math.min(2.2, room / natural));
    this.edges = [this.side];
    for (const width of widths) this.edges.push(this.edges.at(-1) + width * stretch);
    this.edges = this.edges.map((edge) => Math.floor(edge + 0.01));
    // The columns that name a row stay put, as far as they leave room to see another one.
    this.pinned = columns.findLastIndex(({ key }) => data.naming.includes(key)) + 1;
    while (this.pinned > 1 && this.edges[this.pinned] > this.scroller.clientWidth - 130) this.pinned--;
    this.extent.style.width = `${Math.max(this.edges.at(-1) + this.right, this.scroller.clientWidth)}px`;
    this.extent.style.height = `${this.head + rows.length * ROW + this.foot}px`;
    const bar = this.scroller.offsetHeight - this.scroller.clientHeight;
    this.scroller.style.height = `${this.head + Math.min(lines, data.mostRows) * ROW + this.foot + bar}px`;
  }

  // Left, top, width and height of a cell in the view.
  box(r, c) {
    const { scrollLeft, scrollTop } = this.scroller;
    const left = this.edges[c] - (c < this.pinned ? 0 : scrollLeft);
    return [left, this.head + r * ROW - scrollTop, this.edges[c + 1] - this.edges[c], ROW];
  }

  reveal(r, c) {
    const [left, top, width] = this.box(r, c);
    const { clientWidth, clientHeight } = this.scroller;
    const shift = (early, late) => Math.min(early, Math.max(0, late));
    if (c >= this.pinned) {
      this.scroller.scrollLeft += shift(left - this.edges[this.pinned], left + width - clientWidth + this.right);
    }
    this.scroller.scrollTop += shift(top - this.head, top + ROW - clientHeight + this.foot);
  }

  // `chosen` says whether a cell is selected.
  paint(chosen) {
    const { sheet } = this;
    const { clientWidth: width, clientHeight: height, scrollTop } = this.scroller;
    const { data, rows, columns, totals } = sheet;
    const { words } = data;
    const total = (cars) => sheet.withSeparators(cars.toLocaleString("en-US", { maximumFractionDigits: 1 }));
    const first = Math.floor(scrollTop / ROW);
    const shown = [...columns.keys()].filter((c) => c < this.pinned || (this.box(0, c)[0] < width && this.box(0, c + 1)[0] > 0));
    const right = Math.min(width - this.right, this.edges.at(-1));
    const lines = [];
    const line = (className) => lines.push(Object.assign(element("div", className), { role: "row" }));
    const put = (role, className, [left, top, across, down], text) => {
      const cell = Object.assign(element("div", `tfp-cell ${className}`, lines.at(-1), text), { role });
      cell.style.cssText = `left:${left}px;top:${top}px;width:${across}px;height:${down}px`;
      return cell;
    };
    const kind = (c) => `${columns[c].numeric ? "number" : ""} ${c < this.pinned ? "pinned" : ""}`;
    const strip = (c, top, down) => [this.box(0, c)[0], top, this.box(0, c)[2], down];

    line("tfp-fixed");
    put("columnheader", "heading corner", [0, 0, this.side, this.head], data.matrix ? words.corner : "");
    for (const c of shown) {
      const { key, title, help } = columns[c];
      const arrow = sheet.order?.key === key ? (sheet.order.sign > 0 ? " ▲" : " ▼") : "";
      const cell = put("columnheader", `heading ${kind(c)}`, strip(c, 0, this.head), title + arrow);
      [cell.title, cell.dataset.heading] = [help ?? title, key];
    }
    if (totals) put("columnheader", "heading corner number", [right, 0, this.right, this.head], words.total);
    rows.slice(first, first + Math.ceil(height / ROW) + 1).forEach((row, offset) => {
      const r = first + offset;
      const top = this.box(r, 0)[1];
      line("");
      const name = data.matrix ? row : (sheet.numbers.get(row) ?? "+");
      const side = put("rowheader", `side ${data.matrix ? "" : "number"}`, [0, top, this.side, ROW], name);
      [side.title, side.dataset.side] = [data.grows ? words.selectRow : name, r];
      for (const c of shown) {
        const { key, locked, choices } = columns[c];
        const fault = sheet.faults.get(`${row}\n${key}`);
        const marks = `${locked || row === key ? "locked" : ""} ${choices?.length ? "choice" : ""}`;
        const cell = put("gridcell", `${kind(c)} ${marks}`, this.box(r, c), sheet.textOf(row, key));
        Object.assign(cell, { ariaSelected: chosen(r, c), ariaInvalid: Boolean(fault), title: fault ?? "" });
        Object.assign(cell.dataset, { row: r, column: c });
      }
      if (totals) put("gridcell", "side total number", [right, top, this.right, ROW], total(totals.rows.get(row)));
    });
    if (totals) {
      const top = Math.min(height - ROW, this.head + rows.length * ROW);
      line("tfp-fixed");
      put("rowheader", "total corner", [0, top, this.side, ROW], words.total);
      for (const c of shown) {
        put("gridcell", "total number", strip(c, top, ROW), total(totals.columns[sheet.place.get(columns[c].key)]));
      }
      put("gridcell", "total corner number", [right, top, this.right, ROW], total(totals.all));
    }
    Object.assign(this.view.style, { width: `${width}px`, height: `${height}px` });
    Object.assign(this.view, { ariaLabel: data.title, ariaRowCount: rows.length, ariaColCount: columns.length });
    this.view.replaceChildren(...lines);
  }
}
