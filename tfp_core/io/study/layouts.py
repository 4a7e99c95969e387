"""A file's layout, by which the planner's answers about one file are found again for the next."""

import hashlib
import re
from collections.abc import Sequence

import numpy as np

from tfp_core.io.formats.grid import HEAD_ROWS, Grid
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Upload
from tfp_core.io.log import Log
from tfp_core.io.options import NO_OPTIONS
from tfp_core.io.parsing.dates import month_number
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.tables.finding import open_table
from tfp_core.model.errors import InputError
from tfp_core.model.names import fold

_HEAD_BYTES = 64_000


def layout_of(files: Sequence[Upload], stations: Sequence[str] = ()) -> str:
    """A digest of the titles and the header, without their numbers and dates. Empty if a file cannot be read."""
    try:
        said = sorted(repr(_headings(_first_grid(file, stations))) for file in files)
    except InputError:
        return ""
    return hashlib.sha256(repr(said).encode("utf-8", "replace")).hexdigest()[:24]


def _first_grid(file: Upload, stations: Sequence[str]) -> Grid:
    log = Log(file.name)
    if not is_workbook(file.data):
        head = file.data if len(file.data) <= _HEAD_BYTES else file.data[: file.data.rfind(b"\n", 0, _HEAD_BYTES) + 1]
        return open_table(Upload(file.name, head), "", NO_OPTIONS, stations, bool)[0].grid
    book = Workbook(file.data, log)
    return book.grid(next(iter(book.sheets), ""), log)


def _headings(grid: Grid) -> list[list[str]]:
    rows = [[text for cell in grid.line(row) if (text := _undated(cell))] for row in range(min(grid.height, HEAD_ROWS))]
    numbers = [any(map(is_number, grid.line(row)[1:])) for row in range(len(rows))]
    return rows[: int(np.argmax(numbers)) or 1] if rows else []


def _undated(text: str) -> str:
    return " ".join(word for word in re.findall(r"[^\W\d_]+|[→↓\\]", fold(text)) if not month_number(word))
