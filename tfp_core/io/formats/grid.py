"""A file's cells, in one form for text files and workbooks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from typing import Any

import numpy as np

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.marks import Marks
from tfp_core.io.log import Log
from tfp_core.model.column import show_number
from tfp_core.model.names import tidy
from tfp_core.words import Message

# How many filled rows may stand above a header.
HEAD_ROWS = 60
TOO_MANY_ROWS = Message(
    "too_many_rows",
    "There are over {limit:,} rows, which is the limit. Export a shorter period.",
    limit=size_limits.HISTORY_ROWS,
)


def text_of(value: Any) -> str:
    return show_number(value) if isinstance(value, float) else tidy(str(value))


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows and columns that hold anything.

    Cell (r, c) is `values[codes[r, c]]`, and code 0 is the empty cell. Each distinct value is then parsed once,
    however many million rows repeat it. `rows` and `columns` are the places in the file, counted from 1; `lengths`
    is each row's number of fields, and `separator` is empty for a sheet. `marks` has what a sheet hides.
    """

    codes: np.ndarray
    values: list[Any]
    rows: np.ndarray
    columns: np.ndarray
    lengths: np.ndarray
    separator: str = ""
    marks: Marks = field(default_factory=Marks)

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def value(self, row: int, column: int) -> Any:
        return self.values[self.codes[row, column]]

    def text(self, row: int, column: int) -> str:
        return text_of(self.value(row, column))

    def line(self, row: int) -> list[str]:
        return [text_of(self.values[code]) if code else "" for code in self.codes[row].tolist()]

    def sentence(self, row: int) -> str:
        """A row of a title or a note as one text, in which a merged cell stands once."""
        return " ".join(dict.fromkeys(filter(None, self.line(row))))

    def below(self, row: int, most: int = 3) -> range:
        """The first few rows after one."""
        return range(row + 1, min(self.height, row + 1 + most))

    def distinct(self, codes: np.ndarray) -> tuple[list[Any], np.ndarray]:
        """The different values among `codes`, and each cell's place in that list."""
        if codes.size < len(self.values) // 8:
            used, places = np.unique(codes, return_inverse=True)
            return [self.values[code] for code in used.tolist()], places.reshape(codes.shape)
        seen = np.zeros(len(self.values), dtype=bool)
        seen[codes] = True
        return [self.values[code] for code in np.flatnonzero(seen).tolist()], (seen.cumsum(dtype=np.int32) - 1)[codes]

    def letter(self, column: int) -> str:
        """The column's name in a spreadsheet."""
        number, letters = int(self.columns[column]), ""
        while number:
            number, last = divmod(number - 1, 26)
            letters = chr(65 + last) + letters
        return letters

    def only(self, rows: np.ndarray) -> "Grid":
        return replace(self, codes=self.codes[rows], rows=self.rows[rows], lengths=self.lengths[rows])

    def dense(self) -> np.ndarray:
        """The cells in their places in the file, with None for an empty one."""
        cells = np.full((self.rows.max(initial=0), self.columns.max(initial=0)), None, dtype=object)
        cells[np.ix_(self.rows - 1, self.columns - 1)] = np.array([None, *self.values[1:]], dtype=object)[self.codes]
        return cells


def grid_of(lines: Iterable[Sequence[Any]], log: Log, separator: str = "") -> Grid:
    """Store each distinct value once, and each cell as its code. A table over the size limits is refused early."""
    code_of: dict[Any, int] = defaultdict(count().__next__)
    code_of[""]
    flat, sizes = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    height = width = 0
    for batch in _batches(lines):
        sizes.append(np.fromiter(map(len, batch), np.int32, len(batch)))
        height, width = height + len(batch), max(width, int(sizes[-1].max()))
        check_size(height, width, log)
        flat.append(np.fromiter(map(code_of.__getitem__, chain.from_iterable(batch)), np.int32))
        if len(code_of) > size_limits.DISTINCT_CELLS:
            template = "There are over {limit:,} different values. Export only the columns needed."
            log.stop(Message("too_many_values", template, limit=size_limits.DISTINCT_CELLS))
    values, lengths = list(code_of), np.concatenate(sizes)
    del code_of
    codes = np.zeros((height, width), np.int32)
    codes[np.arange(width) < lengths[:, None]] = np.concatenate(flat)
    del flat
    if blank := [code for code, value in enumerate(values) if code and _is_blank(value)]:
        codes[np.isin(codes, blank)] = 0
    rows, columns = np.flatnonzero(codes.any(axis=1)), np.flatnonzero(codes.any(axis=0))
    if (len(rows), len(columns)) != codes.shape:
        codes = codes[np.ix_(rows, columns)]
    return Grid(codes, values, rows + 1, columns + 1, lengths[rows], separator)


def check_size(height: int, width: int, log: Log) -> None:
    if height > size_limits.ROWS:
        log.stop(TOO_MANY_ROWS)
    if width > size_limits.COLUMNS or height * width > size_limits.CELLS:
        template = "The table is over the limit of {columns:,} columns or {cells:,} cells. Export only what is needed."
        log.stop(Message("table_too_large", template, columns=size_limits.COLUMNS, cells=size_limits.CELLS))


def _batches(lines: Iterable[Sequence[Any]]) -> Iterator[list[Sequence[Any]]]:
    # Small batches die young, which spares the garbage collector its full passes.
    remaining = iter(lines)
    while batch := list(islice(remaining, 500)):
        yield batch


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and not value[:1].isalnum() and not tidy(value)
