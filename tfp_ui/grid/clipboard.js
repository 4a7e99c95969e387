// Cells as spreadsheets put them on the clipboard: tabs between them, and quotes around one that holds a line break.
function cellsFrom(text) {
  const lines = [[]];
  const cell = /(?:"((?:[^"]|"")*[\t\n](?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, bare, end] of text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(cell)) {
    lines.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === "\n") lines.push([]);
    if (!end) break;
  }
  return lines;
}

// A name that a spreadsheet would run as a formula gets an apostrophe, which `unguarded` takes off again.
function textFrom(lines) {
  const guarded = (cell) => (/^[=+@-]/.test(cell) && Number.isNaN(Number(cell)) ? `'${cell}` : cell);
  return lines.map((line) => line.map(guarded).join("\t")).join("\n");
}

const unguarded = (cell) => cell.replace(/^'(?=[=+@-])/, "");
