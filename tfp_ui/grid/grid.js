// The keyboard and the mouse, as in a spreadsheet. One text field always has the focus and lies over the cursor's
// cell, so no key falls between closing one cell and opening the next.
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };
const MOST_CHOICES = 7;
const clamp = (place, count) => Math.max(0, Math.min(count - 1, place));

class Grid {
  constructor(data) {
    this.sheet = new Sheet(data);
    this.root = element("div", "tfp-grid");
    this.root.dataset.table = data.table;
    const frame = element("div", "tfp-frame", this.root);
    this.painter = new Painter(this.sheet, frame);
    this.field = Object.assign(element("input", "tfp-field", frame), { autocomplete: "off", spellcheck: false });
    this.list = Object.assign(element("div", "tfp-choices", frame), { role: "listbox" });
    this.addTools(element("div", "tfp-tools", this.root), data);
    // The cursor, and the other corner of the selection. `open` is the cell being typed in.
    [this.at, this.to, this.open, this.said] = [[0, 0], [0, 0], null, null];

    const on = (target, type, act) => target.addEventListener(type, (event) => (act.call(this, event), this.draw()));
    on(this.field, "keydown", this.key);
    on(this.field, "input", this.typed);
    // The field's own Undo, as in the browser's menu, would bring back what was typed in other cells.
    on(this.field, "beforeinput", (event) => event.inputType.startsWith("history") && event.preventDefault());
    on(this.field, "paste", this.paste);
    on(this.field, "copy", this.copy);
    on(this.field, "cut", (event) => this.open || (this.copy(event), this.clear()));
    on(this.field, "focus", () => {});
    // Going to another window leaves the cell open, but leaving the tab or the page does not.
    on(this.field, "blur", () => document.hasFocus() && !connectionDialog() && this.close());
    on(document, "visibilitychange", () => document.hidden && this.close());
    on(window, "pagehide", this.close);
    on(this.painter.view, "mousedown", this.press);
    on(window, "mouseup", () => (this.dragging = false));
    on(this.painter.scroller, "scroll", () => {});
    on(this.list, "mousedown", (event) => {
      event.preventDefault();
      if (event.target.role === "option") (this.field.value = event.target.textContent), this.close();
    });
    this.painter.view.addEventListener("mousemove", (event) => this.dragging && this.drag(event));
    new ResizeObserver(() => this.draw(true)).observe(frame);
  }

  addTools(bar, { matrix }) {
    this.searches = (matrix ? ["rows", "columns"] : ["rows"]).map((axis) => {
      const box = Object.assign(element("input", "", bar), { type: "search", name: axis });
      box.addEventListener("input", () => {
        this.sheet.find[axis] = box.value;
        this.sheet.arrange();
        this.painter.measure();
        this.move(0, 0);
        this.draw(true);
      });
      return box;
    });
    [this.copier, this.remove] = [this.copyWithHeadings, this.removeRows].map((act) => {
      const button = element("button", "", bar);
      button.addEventListener("mousedown", (event) => event.preventDefault());
      button.addEventListener("click", () => (act.call(this), this.draw(true)));
      return button;
    });
    this.message = Object.assign(element("span", "", bar), { role: "status" });
  }

  // The cursor stays with its row, wherever that has gone.
  update(data) {
    const rows = [this.at, this.to].map(([r]) => this.sheet.rows[r]);
    this.sheet.update(data);
    const { remark } = data;
    if (remark?.sender === outbox.sender && remark.number !== this.remarked) [this.said, this.remarked] = [remark, remark.number];
    if (this.copier.textContent !== data.words.copy) this.copier.textContent = data.words.copy;
    for (const box of this.searches) box.placeholder = box.ariaLabel = data.words.find[box.name];
    [this.at, this.to] = [this.at, this.to].map(([r, c], corner) => {
      const now = this.sheet.rows.indexOf(rows[corner]);
      return [now < 0 ? clamp(r, this.sheet.rows.length) : now, clamp(c, this.sheet.columns.length)];
    });
    this.painter.measure();
    this.paint();
    this.draw(true);
  }

  get column() {
    return this.sheet.columns[this.at[1]];
  }

  get row() {
    return this.sheet.rows[this.at[0]];
  }

  // The keys of the selected rows and columns.
  get selection() {
    const span = (axis) => [Math.min(this.at[axis], this.to[axis]), Math.max(this.at[axis], this.to[axis]) + 1];
    return [this.sheet.rows.slice(...span(0)), this.sheet.columns.slice(...span(1)).map((column) => column.key)];
  }

  move(r, c, extending = false) {
    this.to = [clamp(r, this.sheet.rows.length), clamp(c, this.sheet.columns.length)];
    if (!extending) [this.at, this.wholeRows, this.said] = [this.to, false, null];
    this.painter.reveal(...this.to);
  }

  // Enter goes down and Tab across, and on to the next column or row from the last.
  advance(key, back) {
    const size = [this.sheet.rows.length, this.sheet.columns.length];
    const [along, over] = key === "Enter" ? [0, 1] : [1, 0];
    const [next, step] = [[...this.at], back ? -1 : 1];
    next[along] += step;
    if ((next[along] < 0 || next[along] >= size[along]) && !(this.sheet.data.grows && key === "Enter")) {
      if (next[over] + step < 0 || next[over] + step >= size[over]) return false;
      [next[along], next[over]] = [back ? size[along] - 1 : 0, next[over] + step];
    }
    // After some Tabs, Enter goes back under the cell where they began.
    if (key === "Enter" && this.firstTab != null) next[1] = this.firstTab;
    this.firstTab = key === "Tab" && next[0] === this.at[0] ? (this.firstTab ?? this.at[1]) : null;
    this.move(...next);
    return true;
  }

  key(event) {
    event.stopPropagation();
    const { key, shiftKey } = event;
    if (event.isComposing || event.keyCode === 229 || !this.column || this.row === undefined) return;
    const listed = this.open && this.choices().length;
    if (listed && (key === "ArrowDown" || key === "ArrowUp")) {
      this.open.chosen = clamp((this.open.chosen ?? -1) + STEPS[key][0], listed);
    } else if (key === "Enter" || key === "Tab") {
      this.close();
      if (!this.advance(key, shiftKey) && key === "Tab") return;
    } else if (key === "Escape") {
      if (!this.open) this.field.blur();
      [this.open, this.field.value] = [null, ""];
    } else if (this.open && shortcut(event) === "z") {
      [this.open, this.field.value] = [null, ""];
    } else if (shortcut(event) === "d") {
      this.close();
      this.fillDown();
    } else if (key === "F2" || (key === "ArrowDown" && event.altKey)) {
      if (!this.open) this.begin(true);
    } else if (STEPS[key] && !(this.open?.inside && STEPS[key][1])) {
      this.close();
      const [from, far] = [shiftKey ? this.to : this.at, event.ctrlKey || event.metaKey ? 1e9 : 1];
      this.firstTab = null;
      this.move(from[0] + far * STEPS[key][0], from[1] + far * STEPS[key][1], shiftKey);
    } else if (this.open || !this.command(event)) {
      return;
    }
    event.preventDefault();
  }

  // The keys that mean something else inside an open cell.
  command(event) {
    const { key } = event;
    if (key === "Delete" || key === "Backspace") this.wholeRows && this.sheet.data.grows ? this.removeRows() : this.clear();
    else if (key === "Home" || key === "End") {
      const far = key === "Home" ? 0 : 1e9;
      this.move(event.ctrlKey ? far : this.at[0], far, event.shiftKey);
    } else if (shortcut(event) === "a") {
      [this.at, this.to, this.wholeRows] = [[0, 0], [this.sheet.rows.length - 1, this.sheet.columns.length - 1], false];
    } else return outbox.undoKey(event);
    return true;
  }

  // `inside` opens the cell with its text, and gives the arrow keys to that.
  begin(inside) {
    if (!this.column || this.row === undefined || this.column.locked) return void (this.field.value = "");
    const text = this.sheet.textOf(this.row, this.column.key);
    this.open = { row: this.row, key: this.column.key, inside, untouched: inside };
    if (inside) this.field.value = text;
    if (inside && this.column.choices?.length) this.field.select();
    this.move(...this.at);
  }

  typed() {
    if (!this.open) this.begin(false);
    if (this.open) [this.open.chosen, this.open.untouched] = [null, false];
  }

  choices() {
    const wanted = this.open.untouched ? "" : folded(this.field.value);
    const found = (this.column?.choices ?? []).filter((choice) => folded(choice).includes(wanted));
    const starts = (choice) => folded(choice).startsWith(wanted);
    return [...found.filter(starts), ...found.filter((choice) => !starts(choice))].slice(0, 50 * MOST_CHOICES);
  }

  close() {
    if (!this.open) return;
    const { row, key, chosen, untouched } = this.open;
    const typed = this.field.value;
    const text = this.choices()[chosen] ?? this.choices().find((choice) => folded(choice) === folded(typed)) ?? typed;
    [this.open, this.field.value] = [null, ""];
    if (!untouched || chosen != null) this.sheet.write([[row, key, text]]);
    if (this.sheet.data.grows) this.painter.measure();
  }

  fill(text) {
    const [rows, keys] = this.selection;
    const real = rows.length > 1 ? rows.filter((row) => row !== this.sheet.fresh) : rows;
    this.sheet.write(real.flatMap((row) => keys.map((key) => [row, key, text])));
  }

  // The top row of the selection goes into the others. A single row takes the one above it.
  fillDown() {
    const { sheet } = this;
    const [rows, keys] = this.selection;
    const [source, ...below] = rows.length > 1 ? rows.filter((row) => row !== sheet.fresh) : [sheet.rows[this.at[0] - 1], ...rows];
    if (source === undefined) return;
    const cells = below.flatMap((row) => keys.map((key) => [row, key, sheet.cells.get(source)[sheet.place.get(key)]]));
    sheet.write(cells.filter(([row, key]) => !(sheet.data.matrix && row === key)));
    this.painter.measure();
  }

  clear() {
    this.fill("");
  }

  removeRows() {
    const removed = this.selection[0].filter((row) => row !== this.sheet.fresh);
    const top = Math.min(this.at[0], this.to[0]);
    [this.open, this.field.value] = [null, ""];
    if (removed.length) this.sheet.submit({ removed });
    this.painter.measure();
    this.move(top, this.at[1]);
  }

  copy(event) {
    if (this.open) return;
    event.preventDefault();
    const { sheet, headed } = this;
    const everything = [sheet.rows, sheet.columns.map(({ key }) => key)];
    const [selected, keys] = headed && `${this.at}` === `${this.to}` ? everything : this.selection;
    const rows = selected.filter((row) => row !== sheet.fresh);
    event.clipboardData.setData("text/plain", textFrom(sheet.linesOf(rows, keys, headed)));
    if (headed) this.said = { text: filled(sheet.data.words.copied, { count: rows.length }) };
  }

  // Of the selection, or of all that is shown if that is one cell. `navigator.clipboard` would need HTTPS.
  copyWithHeadings() {
    this.close();
    this.headed = true;
    document.execCommand("copy");
    this.headed = false;
  }

  // Several cells are pasted whether or not a cell is open.
  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    const block = cellsFrom(text).map((line) => line.map(unguarded));
    const single = block.length === 1 && block[0].length === 1;
    if (single && this.open) return;
    event.preventDefault();
    [this.open, this.field.value] = [null, ""];
    const corner = [0, 1].map((axis) => Math.min(this.at[axis], this.to[axis]));
    this.said = null;
    if (text) single ? this.fill(block[0][0]) : this.sheet.paste(block, ...corner);
    this.painter.measure();
  }

  press(event) {
    event.preventDefault();
    const { heading, side, row, column } = event.target.dataset;
    const again = document.activeElement === this.field && `${this.at}` === `${row},${column}`;
    this.close();
    this.field.focus({ preventScroll: true });
    [this.firstTab, this.dragging] = [null, event.button === 0];
    if (heading !== undefined) {
      this.sheet.sortBy(heading);
      this.move(0, this.sheet.columns.findIndex(({ key }) => key === heading));
    } else if (side !== undefined) {
      if (!event.shiftKey) this.move(+side, 0);
      [this.at, this.to, this.wholeRows] = [[this.at[0], 0], [+side, this.sheet.columns.length - 1], true];
    } else if (row !== undefined) {
      this.move(+row, +column, event.shiftKey);
      if (event.detail > 1 || (again && this.column.choices?.length)) this.begin(true);
    }
  }

  drag(event) {
    const { side, row = side, column } = event.target.dataset;
    if (row === undefined || this.open) return;
    this.move(+row, this.wholeRows || column === undefined ? this.to[1] : +column, true);
    this.draw();
  }

  draw(measuring = false) {
    this.measuring ||= measuring;
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.root.isConnected) return;
      if (this.measuring) this.painter.measure();
      this.measuring = false;
      this.paint();
    });
  }

  paint() {
    const { sheet, field, painter, column, row } = this;
    const focused = document.activeElement === field;
    const within = (place, axis) => (place - this.at[axis]) * (place - this.to[axis]) <= 0;
    const { clientWidth, clientHeight, scrollLeft, scrollTop } = painter.scroller;
    // Most keys change nothing but the field.
    const look = [sheet.rows, `${[focused, this.at, this.to, clientWidth, clientHeight, scrollLeft, scrollTop]}`];
    if (look.some((part, n) => part !== this.look?.[n])) painter.paint((r, c) => focused && within(r, 0) && within(c, 1));
    this.look = look;
    const [left, top, width, height] = column && row !== undefined ? painter.box(...this.at) : [0, 0, 0, 0];
    const leftmost = painter.edges[this.at[1] < painter.pinned ? 0 : painter.pinned];
    const inView = top > painter.head - 2 && top < clientHeight - painter.foot - 8 && left >= leftmost && left < clientWidth;
    field.style.cssText = `left:${clamp(left, clientWidth - 20)}px;top:${clamp(top, clientHeight)}px;width:${width}px;height:${height}px`;
    field.className = `tfp-field ${this.open ? "open" : ""} ${inView ? "" : "away"} ${column?.numeric ? "number" : ""}`;
    const { words, matrix } = sheet.data;
    const name = matrix ? row : sheet.numbers.get(row);
    const place = { row: name, column: column?.title ?? "", text: sheet.textOf(row, column?.key) };
    field.ariaLabel = filled(name === undefined ? words.newCell : words.cell, place);

    const options = (this.open ? this.choices() : []).map((choice, n) =>
      Object.assign(element("div", "", null, choice), { role: "option", ariaSelected: n === this.open.chosen }),
    );
    this.list.replaceChildren(...options);
    this.list.style.cssText = `left:${left}px;top:${top + height}px;min-width:${width}px;max-height:${MOST_CHOICES * ROW}px`;
    options[this.open?.chosen]?.scrollIntoView({ block: "nearest" });

    for (const box of this.searches) box.hidden = sheet.cells.size <= sheet.data.mostRows && !box.value;
    const count = this.selection[0].filter((each) => sheet.cells.has(each)).length;
    this.remove.hidden = !(sheet.data.grows && focused && count);
    this.copier.hidden = !(focused && sheet.cells.size);
    const label = count > 1 ? filled(words.removeRows, { count }) : words.removeRow;
    if (this.remove.textContent !== label) this.remove.textContent = label;
    this.message.textContent = this.said?.text || (focused && sheet.faults.get(`${row}\n${column?.key}`)) || "";
    this.message.className = !this.said || this.said.wrong ? "wrong" : "";
  }
}

// A grid outlives its place in the page, and so keeps its cursor, its order and an open cell when that is drawn anew.
export default function ({ data, parentElement }) {
  const grids = (window.tfpGrids ??= new Map());
  if (!grids.has(data.name)) grids.set(data.name, new Grid(data));
  const grid = grids.get(data.name);
  if (grid.root.parentNode !== parentElement) parentElement.appendChild(grid.root);
  grid.update(data);
  return () => setTimeout(() => grid.root.isConnected || grid.close());
}
