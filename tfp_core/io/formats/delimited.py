"""Reading and writing text tables: CSV, TSV and their like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice
from operator import itemgetter

import numpy as np

from tfp_core.io.formats.decoding import to_utf8
from tfp_core.io.formats.grid import Grid, check_size, grid_of
from tfp_core.io.formats.markup import NO_TABLE, is_markup, read_markup
from tfp_core.io.log import Log
from tfp_core.model.errors import InputError
from tfp_core.model.names import fold
from tfp_core.words import Message, Phrase

# In order of preference: a comma is the likeliest to be part of a number or a sentence.
_SEPARATORS = {
    "\t": Phrase("tab"),
    ";": Phrase("semicolon"),
    "|": Phrase("bar"),
    ",": Phrase("comma"),
    "，": Phrase("full-width comma"),
    " ": Phrase("space"),
}
_DECLARED = re.compile(rb'"?sep=([\t;|,:~^ ])"?[\t;,]*(?=[\r\n])', re.IGNORECASE)
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
# A line that only rules a printed report. The bytes E2 94 and E2 95 begin the box-drawing characters.
_RULE = re.compile(
    rb"^(?=[^\r\n]*?(?:[-=_]{4}|\xe2[\x94\x95][\x80\x90]))(?:[-=_+|: ]|\xe2[\x94\x95].)++(?=\r?$)", re.MULTILINE
)
_LONGEST_LINE = 5_000_000


def read_text(data: bytes, encoding: str | None, known: Collection[str], log: Log) -> Grid:
    """The cells of a CSV or similar file. The `known` words help to find its encoding and its separator."""
    if data[:500].lstrip().startswith(b"%PDF"):
        log.stop(NO_TABLE)
    data = to_utf8(data, encoding, known, log)
    if is_markup(data):
        return read_markup(data.decode(), log)
    check_size(max(data.count(b"\n"), data.count(b"\r")), 1, log)
    _check_lines(data, log)
    if _RULE.search(data[:20_000]):
        data = _RULE.sub(b"", data).replace("│".encode(), b"|")
    if declared := _DECLARED.match(data):
        separator, data = declared[1].decode(), data[declared.end() :]
    else:
        separator = _separator(data[:200_000].decode(errors="ignore"), known)
    log.note(Message("separator", "Separator: {separator}.", separator=_SEPARATORS.get(separator, separator)))
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True)
    # The reader knows only the line on which it gave up, and not the row on which the bad cell starts.
    rows = count(1)
    try:
        grid = grid_of(map(itemgetter(0), zip(reader, rows, strict=False)), log, separator)
    except csv.Error:
        template = 'A quotation mark (") is unmatched here, or a cell is far too long. Correct the row.'
        log.stop(Message("unmatched_quote", template), next(rows))
    if b"'" in data:
        grid.values[:] = [v[1:] if v[:1] == "'" and v[1:2] in _FORMULA_STARTS else v for v in grid.values]
    return grid


def split_again(grid: Grid, known: Collection[str], log: Log) -> Grid:
    """A sheet into which a CSV file was opened with the wrong separator has each whole line in its first column."""
    if grid.width != 1 or grid.height < 2:
        return grid
    lines = [" ".join(str(cell or "").splitlines()) for cell in grid.dense()[:, -1]]
    with suppress(InputError):
        split = read_text("\n".join(lines).encode(errors="replace"), "utf-8", known, Log(""))
        if split.width > 2 and split.separator != " " and np.median(split.lengths) > 2:
            log.note(Message("lines_split", "Each row stood in one cell, and was split into columns."))
            return replace(split, marks=grid.marks)
    return grid


def _check_lines(data: bytes, log: Log) -> None:
    for start in range(0, len(data) - _LONGEST_LINE, _LONGEST_LINE):
        if all(data.find(end, start, start + _LONGEST_LINE) < 0 for end in (b"\n", b"\r")):
            template = "A line is millions of characters long, so this is not a table. Save it as CSV or .xlsx."
            log.stop(Message("line_too_long", template))


def _separator(head: str, known: Collection[str]) -> str:
    """The separator that uncovers the most known words and then gives the most rows of one length."""

    def score(separator: str) -> tuple[int, int]:
        try:
            reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
            rows = [row for row in islice(reader, 100) if len(row) > 1]
        except csv.Error:
            return 0, 0
        words = sum(fold(cell) in known for cell in {cell for row in rows for cell in row} if not cell.isdigit())
        return words, max(Counter(map(len, rows)).values(), default=0)

    scores = {separator: score(separator) for separator in _SEPARATORS if separator in head}
    # Spaces also part the words of names and titles, so they count only when nothing else splits the table.
    spaces = scores.pop(" ", (0, 0))
    best = max(scores, key=scores.__getitem__, default=",")
    words, rows = scores.get(best, (0, 0))
    return " " if not words and spaces[0] > 1 and spaces[1] > rows else best


def text_field(text: str) -> str:
    """A name as a CSV field that a spreadsheet will not run, and that `read_text` restores."""
    text = "'" + text if text.startswith(_FORMULA_STARTS) else text
    return '"' + text.replace('"', '""') + '"' if re.search('[",;|，\t\r\n]', text) else text
