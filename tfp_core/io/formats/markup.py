"""Tables in HTML or in Excel's XML of 2003, which many systems export under the name .xls."""

import re
from html.parser import HTMLParser

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import Grid, check_size, grid_of
from tfp_core.io.formats.marks import RAISED_DIGITS, Marks
from tfp_core.io.log import Log
from tfp_core.words import Message

_START = re.compile(rb"\s*<(html|!doctype|\?xml|table|meta|head|body|style|div|!--)", re.IGNORECASE)
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_TITLES = ("caption", "p", "h1", "h2", "h3", "h4")
_UNSEEN = ("script", "style", "head", "comment")
NO_TABLE = Message(
    "web_page", "This is a web page or a document, not one table. Open it in a spreadsheet and save it as .xlsx."
)


def is_markup(data: bytes) -> bool:
    return bool(_START.match(data[:500]))


def read_markup(text: str, log: Log) -> Grid:
    """The rows of its tables, one below the other, with the titles and notes that stand between them."""
    cells = _Cells(log)
    try:
        cells.feed(text)
        cells.close()
    except AssertionError:  # How the parser gives up on a damaged declaration.
        log.stop(NO_TABLE)
    if len(cells.sheets_filled) != 1:
        log.stop(NO_TABLE)
    cells.marks.fill_down(cells.lines)
    return grid_of(cells.lines, log)


class _Cells(HTMLParser):
    """Gathers `lines` of texts. `place` is the cell that is open, as its row and column from 0."""

    def __init__(self, log: Log) -> None:
        super().__init__()
        self.log, self.lines, self.marks = log, list[list[str]](), Marks()
        self.place: tuple[int, int] | None = None
        self.sheet, self.sheets_filled, self.width = 0, set[int](), 0
        self.unseen = self.in_raised = self.in_cell = False
        # By column, the last row that a cell from above still covers.
        self.covered: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        self.sheet += tag == "worksheet"
        self.unseen = tag in _UNSEEN or (self.unseen and tag not in ("body", "table"))
        self.in_raised |= tag == "sup"
        if tag in _CELLS and self.lines:
            self._open_cell({name.rpartition(":")[2]: _count(value) for name, value in attrs})
        elif tag in _ROWS:
            self.lines.append([])
            self.place, self.in_cell = None, False
        elif tag in _TITLES and not self.in_cell:
            self.lines.append([""])
            self.place = len(self.lines) - 1, 0
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def _open_cell(self, counts: dict[str, int]) -> None:
        row, line = len(self.lines) - 1, self.lines[-1]
        line += [""] * (counts.get("index", 0) - 1 - len(line))
        while self.covered.get(len(line), -1) >= row:
            line.append("")
        self.place, self.in_cell = (row, len(line)), True
        across = max(counts.get("colspan", 1), counts.get("mergeacross", 0) + 1)
        if (down := max(counts.get("rowspan", 1), counts.get("mergedown", 0) + 1)) > 1:
            self.marks.merged.append((len(line) + 1, row + 1, row + down))
            self.covered |= dict.fromkeys(range(len(line), len(line) + across), row + down - 1)
        line += [""] * across
        self.width = max(self.width, len(line))
        check_size(row, self.width, self.log)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self.unseen &= tag not in _UNSEEN
        self.in_raised &= tag != "sup"
        if tag in (*_CELLS, *_ROWS, "table") or (tag in _TITLES and not self.in_cell):
            self.place, self.in_cell = None, False

    def handle_data(self, data: str) -> None:
        if self.place and not self.unseen:
            self.lines[self.place[0]][self.place[1]] += data.translate(RAISED_DIGITS) if self.in_raised else data
            self.sheets_filled |= {self.sheet} if self.in_cell and data.strip() else set()


def _count(value: str | None) -> int:
    return min(int(value), size_limits.COLUMNS) if value and re.fullmatch("[0-9]{1,9}", value) else 0
