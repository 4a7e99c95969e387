"""Finding a table with named columns among the titles, units and notes around it."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NoReturn

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import HEAD_ROWS, Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.parsing.numerals import counts_rows, hours_in, is_number
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

_UNIT_WORD = re.compile(r"[(\[].*[)\]]|units?|-+|:?-{3,}:?|单位|ед\.? ?изм\.?")
_MOST_NOTES, _PROBE = 100, 200


@dataclass(frozen=True)
class Header:
    """A header row. `places` and `units` are keyed by our column names; `rivals` lists names that two headers fit."""

    row: int
    texts: list[str]
    places: dict[str, int]
    units: dict[str, str]
    rivals: dict[str, list[int]]

    def has(self, *names: str) -> bool:
        return all(name in self.places for name in names)

    def title(self, name: str) -> str:
        return self.texts[self.places[name]]


def find_header(grid: Grid, declared: Sequence[Column], mapping: Mapping[str, str] | None = None) -> Header:
    """The first of the rows that name the most columns; if none names two, the first that is as wide as the table."""
    mapping = {name: text for name, text in (mapping or {}).items() if any(c.name == name for c in declared)}
    needed = [column.name for column in declared if not column.may_be_absent]
    best = Header(0, [], {}, {}, {})
    for row in range(min(grid.height, HEAD_ROWS)):
        header = _header_at(grid, row, declared, mapping)
        if len(header.places) > len(best.places):
            best = header
        elif best.has(*needed) and row > best.row + 1:
            break
    if len(best.places) >= 2:
        return best
    filled = (grid.codes[:HEAD_ROWS] != 0).sum(axis=1)
    return _header_at(grid, int(np.argmax(filled >= np.median(filled))), declared, mapping)


def _header_at(grid: Grid, row: int, declared: Sequence[Column], mapping: Mapping[str, str]) -> Header:
    """Of several headers for one column, a mapped one wins, then the column's own name, then another word for it."""
    texts, wanted = _with_merged_titles(grid, row, declared), {fold(text): name for name, text in mapping.items()}
    fits: dict[str, list[tuple[int, int, str]]] = {}
    for c, text in enumerate(texts):
        if text and fold(text) in wanted:
            fits.setdefault(wanted[fold(text)], []).append((-1, c, ""))
        elif text and (found := vocabulary.match(text, declared)):
            fits.setdefault(found.column.name, []).append((found.rank, c, found.unit))
    if "name" in fits and "station" not in fits:
        # A station's only name is its own.
        fits["station"] = fits.pop("name")
    header = Header(row, texts, {}, {}, {})
    for name, candidates in fits.items():
        rank, header.places[name], header.units[name] = min(candidates)
        if len(equals := [c for other, c, _ in candidates if other == rank]) > 1:
            header.rivals[name] = equals
    return header


def _with_merged_titles(grid: Grid, row: int, declared: Sequence[Column]) -> list[str]:
    """A row's texts. A header cell merged over two rows keeps its text in the upper one."""
    texts = grid.line(row)
    if row and grid.rows[row - 1] == grid.rows[row] - 1 and any(vocabulary.match(text, declared) for text in texts):
        for c, above in enumerate(grid.line(row - 1)):
            if not texts[c] and (vocabulary.match(above, declared) or vocabulary.is_row_number(above)):
                texts[c] = above
    return texts


def body_rows(
    grid: Grid, header: Header, declared: Sequence[Column], is_name: Callable[[Any], bool], log: Log
) -> np.ndarray:
    """The rows below the header, less a row of units, repeats of the header and the notes at the end.

    Units found in their own row are added to `header.units`.
    """
    log.note(Message("header_row", "Header in row {row}.", row=grid.rows[header.row]))
    numeric = [header.places[c.name] for c in declared if vocabulary.is_numeric(c) and header.has(c.name)]
    start = header.row + 1
    if start + 1 < grid.height and _numbers_the_columns(grid, start, header, numeric):
        log.note(Message("column_numbers", "Row {row} numbers the columns.", row=grid.rows[start]))
        start += 1
    if start < grid.height and is_units_row(grid.line(start), header, numeric, is_name):
        log.note(Message("units_row", "Row {row} holds units.", row=grid.rows[start]))
        for name, c in header.places.items():
            header.units[name] = header.units[name] or fold(grid.text(start, c)).strip("()[]")
        start += 1
    for column in declared:
        if header.has(column.name) and vocabulary.wrong_unit(column, unit := header.units[column.name]):
            template = "The unit is '{unit}', and '{needed}' is needed. Convert the numbers and correct the unit."
            message = Message("wrong_unit", template, unit=unit, needed=column.unit)
            log.fault(message, grid.rows[header.row], header.title(column.name))
    rows = np.arange(start, end_of_table(grid, start, numeric, is_name, log))
    repeats = (grid.codes[start : start + len(rows)] == grid.codes[header.row]).all(axis=1)
    if repeats.any() and not all(is_name(text) for text in header.texts):
        one, many = "The header is repeated in row {rows}.", "The header is repeated in rows {rows}."
        log.note(Message("header_repeated", one, many, count=repeats.sum(), rows=listed(grid.rows[rows[repeats]])))
        rows = rows[~repeats]
    warn_of_short_rows(grid, rows, max(header.places.values(), default=0), log)
    return rows


def _numbers_the_columns(grid: Grid, row: int, header: Header, numeric: list[int]) -> bool:
    """As official forms do under the header, also over columns that hold names. Russian ones letter those А and Б."""
    cells = [text.strip("()") for text in grid.line(row) if text]
    lettered = sum(cell == letter for cell, letter in zip(cells, "АБВГ", strict=False))
    named = [c for c in header.places.values() if c not in numeric]
    over_names = any(
        len(grid.text(row + 1, c)) > bool(lettered) and not is_number(grid.value(row + 1, c)) for c in named
    )
    return len(cells) > 1 and over_names and counts_rows(cells[lettered:])


def is_units_row(texts: list[str], header: Header, numeric: list[int], is_name: Callable[[Any], bool]) -> bool:
    named = [texts[c] for c in header.places.values() if c not in numeric]
    if any(is_number(texts[c]) for c in numeric) or any(map(is_name, named)):
        return False
    return all(not text or _UNIT_WORD.fullmatch(fold(text)) for text in named)


def end_of_table(grid: Grid, start: int, numeric: Sequence[int], is_name: Callable[[Any], bool], log: Log) -> int:
    """Where the notes below a table begin. A row with a station, or with the table's numbers, is never a note."""
    end = grid.height
    for row in range(grid.height - 1, max(start, grid.height - _MOST_NOTES) - 1, -1):
        texts = grid.line(row)
        filled = list(filter(None, texts)) or [""]
        numbers = sum(is_number(texts[c]) or hours_in(grid.value(row, c)) is not None for c in numeric)
        marked = vocabulary.starts_note(filled[0]) and not filled[0][:1].isdigit()
        # A comma may have split a year off "Source: the planning office, 2024".
        allowed = int(marked and ":" in fold(filled[0]) and len(filled) < grid.width)
        if any(map(is_name, filled)) or numbers > allowed:
            break
        apart = grid.rows[row] > grid.rows[row - 1] + 1
        if marked or (len(filled) == 1 and apart) or (len(filled) < grid.width and filled[0].count(" ") >= 3):
            end = row
    if end < grid.height:
        template = "From row {row} on ('{text}') the text was taken as notes."
        first = next(filter(None, grid.line(end)), "")
        log.note(Message("notes_below", template, row=grid.rows[end], text=first[:40]))
    return end


def warn_of_short_rows(grid: Grid, rows: np.ndarray, last: int, log: Log) -> None:
    """A row with a separator missing has its later cells under the wrong headers."""
    if grid.separator and len(short := rows[grid.lengths[rows] < grid.columns[last]]):
        one = "Row {rows} has fewer cells than the header. Check that the missing ones are at the end."
        many = "Rows {rows} have fewer cells than the header. Check that the missing ones are at the end."
        log.warn(Message("short_rows", one, many, count=len(short), rows=listed(grid.rows[short])))


def other_columns(
    grid: Grid, header: Header, rows: np.ndarray, lacking: Sequence[Column] | None, log: Log, read: Collection[int] = ()
) -> None:
    """Account for each column that is neither the header's nor among those also `read`.

    One that is not known gets a warning, with a hint from the columns that may be `lacking`. None stands for an
    export from another system, in which only columns of numbers are worth a warning.
    """
    unread, numeric, unknown, read = [], [], [], {*header.places.values(), *read}
    for c, text in ((c, text) for c, text in enumerate(header.texts) if c not in read):
        numbering, is_total = vocabulary.is_row_number(text), vocabulary.is_total(text, alone=True)
        if not text:
            _column_without_header(grid, rows, c, c > min(read, default=0), log)
        elif lacking is None and not (numbering or is_total) and holds_numbers(grid, rows, c):
            numeric.append(text)
        elif lacking is None or numbering or vocabulary.is_remark(text):
            unread.append(text)
        else:
            close = get_close_matches(fold(text), [c.name for c in lacking if not header.has(c.name)], 1)
            unknown.append(is_it(text, close[0]) if close else text)
    if unknown:
        one, many = (
            "This column is not known and was not read: {columns}.",
            "These columns are not known and were not read: {columns}.",
        )
        log.warn(Message("unknown_column", one, many, count=len(unknown), columns=listed(unknown, 30)))
    if numeric:
        one = "This column holds numbers and was not read: {columns}. If it counts too, say which to add up."
        many = "These columns hold numbers and were not read: {columns}. If they count too, say which to add up."
        log.warn(Message("numbers_not_read", one, many, count=len(numeric), columns=listed(numeric, 20)))
    note_unread(unread, log)


def is_it(name: str, nearest: str) -> Message:
    return Message("is_it", "{name} (is it {nearest}?)", name=name, nearest=nearest)


def _column_without_header(grid: Grid, rows: np.ndarray, column: int, is_inside: bool, log: Log) -> None:
    """It may number the rows. Other numbers inside the table are a fault, as they may belong to the cells beside."""
    filled = rows[grid.codes[rows, column] != 0]
    cells = {r: grid.value(r, column) for r in filled[:1000]}
    if not cells or (len(filled) == len(rows) and counts_rows(list(cells.values()))):
        return
    if is_inside and (numbers := [r for r, cell in cells.items() if is_number(cell)]):
        template = (
            "'{text}' has no header above it. Add one or clear the cell, and check whether a decimal comma has split "
            "a number in two."
        )
        message = Message("number_without_header", template, text=grid.text(numbers[0], column))
        log.fault(message, grid.rows[numbers[0]], grid.letter(column))
    else:
        message = Message("column_without_header", "The column has no header and was not read.")
        log.warn(message, column=grid.letter(column))


def note_unread(titles: Sequence[str], log: Log) -> None:
    if titles:
        log.note(Message("columns_not_read", "Columns not read: {columns}.", columns=listed(titles)))


def refuse_headless(needed: Sequence[Column], row: int, log: Log) -> NoReturn:
    template = "No header was found. Put a row above the data with: {needed}."
    log.stop(Message("no_header", template, needed=listed(column.name for column in needed)), row)


def holds_numbers(grid: Grid, rows: np.ndarray, column: int) -> bool:
    """Whether half of a column's first filled cells, or more, are numbers."""
    codes = grid.codes[rows, column]
    cells = [grid.values[code] for code in codes[codes != 0][:_PROBE].tolist()]
    return sum(map(is_number, cells)) >= max(len(cells) / 2, 1)


def words_around(grid: Grid, header: int, rows: np.ndarray) -> list[str]:
    """The titles above a table and the notes below it, each row as one text."""
    below = range(max(int(rows.max(initial=0)), header) + 1, grid.height)[:_MOST_NOTES]
    return list(map(grid.sentence, (*range(header), *below)))


def refuse_rivals(grid: Grid, header: Header, log: Log) -> None:
    for name, (first, second, *_) in header.rivals.items():
        template = "Columns {first} and {second} both hold '{name}'. Remove or rename one."
        message = Message("rival_columns", template, first=grid.letter(first), second=grid.letter(second), name=name)
        log.fault(message, grid.rows[header.row], name)


def cells_where(grid: Grid, rows: np.ndarray, column: int, test: Callable[[str], bool]) -> np.ndarray:
    """Which of the rows have a text in this column that passes the test."""
    values, places = grid.distinct(grid.codes[rows, column])
    passes = [isinstance(v, str) and not v[-1:].isdigit() and test(text_of(v)) for v in values]
    return np.array(passes, dtype=bool)[places]
