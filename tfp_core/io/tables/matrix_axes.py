"""What each row and each column of a matrix is: a station's, a total, or something that holds no flows."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import end_of_table, note_unread
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.parsing.numerals import counts_rows, is_number, whole_number
from tfp_core.io.tables.amount_columns import ADD_THEM_UP, alone, note_added
from tfp_core.io.tables.matrix_corner import end_named
from tfp_core.io.tables.sums import plain_numbers, sums_its_neighbours
from tfp_core.io.units import words
from tfp_core.io.vocabulary import is_load_state
from tfp_core.words import Message, listed, together

Finder = Callable[[Any], int]
# In a matrix with more rows or columns than this, a total is known only by its name.
_MOST_TRIED = 500
_ONE_A_SHEET = Message("one_matrix_a_sheet", "Put each on a sheet of its own, and then choose one or add them up.")


class Layout(NamedTuple):
    """The header row and the column of names, and how each names its stations."""

    top: int
    side: int
    along: Finder
    down: Finder


class Rows:
    """The station of each row, the rows of `totals`, and the lower half of a split corner.

    Each row goes to the first recogniser that takes it. `heads` are the columns that have a station above them.
    """

    def __init__(self, grid: Grid, layout: Layout, labels: Labels, log: Log) -> None:
        self.grid, self.layout, self.labels, self.log = grid, layout, labels, log
        self.stations, self.totals, self.lower_corner = dict[int, str](), list[int](), ""
        texts = grid.line(layout.top)
        self.heads = [c for c, text in enumerate(texts) if c != layout.side and layout.along(text) != UNKNOWN]
        self.body = range(layout.top + 1, end_of_table(grid, layout.top + 1, self.heads, labels.has, log))
        self._refuse_second_matrix()
        self.states = self._load_states()
        for r in self.body:
            cells = grid.line(r)
            label = cells[layout.side] or next(filter(None, cells[: layout.side]), "")
            if not any(takes(r, label, cells) for takes in (self._of_a_station, self._a_total, self._of_the_header)):
                self._of_a_stranger(r, cells[layout.side])

    def _of_a_station(self, r: int, label: str, cells: list[str]) -> bool:
        """A row of empty cars may leave out the name that the row of loaded ones above it has."""
        place, state = self.layout.down(cells[self.layout.side]), self.states.get(r)
        if state and r - 1 in self.stations and label in ("", state):
            label, place = self.stations[r - 1], self.labels.named(self.stations[r - 1])
        if place == UNKNOWN:
            return False
        name = self.labels.spelling(label, place)
        if same := [other for other, seen in self.stations.items() if (seen, self.states.get(other)) == (name, state)]:
            template = "'{name}' is already in row {row}. A matrix has one row for each station: add the two rows up."
            message = Message("matrix_row_twice", template, name=label, row=self.grid.rows[same[0]])
            self.log.fault(message, self.grid.rows[r])
        self.stations[r] = name
        return True

    def _a_total(self, r: int, label: str, cells: list[str]) -> bool:
        if found := any(map(vocabulary.is_total, [label, *cells[: self.layout.side]])) or self._sums_a_group(r):
            self.totals.append(r)
        return found

    def _of_the_header(self, r: int, label: str, cells: list[str]) -> bool:
        """Above the first station: a row of words, or one that numbers the columns under their names."""
        under = [cells[c] for c in self.heads]
        is_words = bool(under) and not any(map(is_number, under))
        is_numbering = counts_rows(under if not label or end_named(label) else [label, *under])
        if self.stations or not (is_words or is_numbering):
            return False
        self.lower_corner = self.lower_corner or ("" if is_number(label) else label)
        return True

    def _of_a_stranger(self, r: int, name: str) -> None:
        self.stations[r] = name if self.labels.may_keep(name) else ""
        if not self.stations[r]:
            self.log.fault(self.labels.unknown(name), self.grid.rows[r], self.grid.letter(self.layout.side))

    @cached_property
    def _numbers(self) -> tuple[np.ndarray, np.ndarray]:
        """The body's cells under the stations, and which of its rows are a station's."""
        named = [self.layout.down(self.grid.value(r, self.layout.side)) != UNKNOWN for r in self.body]
        return plain_numbers(self.grid, self.body, self.heads), np.array(named, dtype=bool)

    def _sums_a_group(self, row: int) -> bool:
        """Whether a row, such as a region's, holds the sums of others."""
        if len(self.body) >= _MOST_TRIED:
            return False
        return sums_its_neighbours(self._numbers[0], row - self.body.start, self._numbers[1])

    def _refuse_second_matrix(self) -> None:
        """Another matrix repeats the header below this one, or the column of names beside it."""
        grid, top, heads = self.grid, self.layout.top, self.heads
        below = [r for r in self.body if len(heads) > 1 and (grid.codes[r, heads] == grid.codes[top, heads]).all()]
        names = [grid.text(top, c) for c in heads]
        if below and not all(map(is_number, names)):
            problem = Message("matrix_below", "A second matrix starts here, below the first.")
            self.log.stop(together(problem, _ONE_A_SHEET), grid.rows[below[0]])
        if (half := len(set(names))) > 1 and names[:half] == names[half : 2 * half]:
            problem = Message("matrix_beside", "A second matrix starts here, beside the first.")
            self.log.stop(together(problem, _ONE_A_SHEET), grid.rows[top], grid.letter(heads[half]))

    def _load_states(self) -> dict[int, str]:
        """Where a column says of the rows that they are of loaded or of empty cars: what it says of each."""
        for c in range(min(self.heads, default=0)):
            texts = {r: self.grid.text(r, c) for r in self.body}
            states = {r: text for r, text in texts.items() if is_load_state(text) and not self.labels.has(text)}
            if len(set(states.values())) == 2 and len(states) > len(texts) / 2:
                self.log.note(Message("rows_added", "Each station's rows of loaded and of empty cars were added up."))
                return states
        return {}


class Columns:
    """The station of each column, and the columns of `totals`. Each goes to the first recogniser that takes it."""

    def __init__(self, rows: Rows, options: ReadOptions) -> None:
        self.grid, self.layout, self.labels, self.log = rows.grid, rows.layout, rows.labels, rows.log
        self.stations, self.totals, self.rows = dict[int, str](), list[int](), list(rows.stations)
        self.along = self._as_numbered_in_rows() or self.layout.along
        if self.labels.numbered in (self.layout.down, self.along):
            self.labels.warn_of_numbers(self.log)
        self.parts = self._parts_of_stations(options)
        recognisers = self._of_a_station, self._a_total, self._of_row_numbers, self._of_a_stranger
        for c, text in (dict(enumerate(self.grid.line(self.layout.top))) | self.parts).items():
            if c != self.layout.side and text is not None and not any(takes(c, text) for takes in recognisers):
                self._of_words(c, text)

    def _cells(self, c: int) -> list[Any]:
        return [self.grid.value(r, c) for r in self.rows]

    def _fault(self, message: Message, c: int) -> None:
        self.log.fault(message, self.grid.rows[self.layout.top], self.grid.letter(c))

    def _of_a_station(self, c: int, text: str) -> bool:
        if (place := self.along(text)) == UNKNOWN:
            return False
        if (name := self.labels.spelling(text, place)) in self.stations.values() and c not in self.parts:
            self._fault(Message("matrix_column_twice", "'{name}' has two columns. Add them up into one.", name=text), c)
        self.stations[c] = name
        return True

    def _a_total(self, c: int, text: str) -> bool:
        if found := vocabulary.is_total(text) or self._sums_a_group(c):
            self.totals.append(c)
        return found

    @cached_property
    def _numbers(self) -> tuple[np.ndarray, np.ndarray]:
        """The columns right of the names, each as a row, and which of them are a station's."""
        columns = range(self.layout.side + 1, self.grid.width)
        named = [self.along(self.grid.text(self.layout.top, c)) != UNKNOWN for c in columns]
        return plain_numbers(self.grid, self.rows, columns).T, np.array(named, dtype=bool)

    def _sums_a_group(self, c: int) -> bool:
        if c < self.layout.side or self.grid.width >= _MOST_TRIED:
            return False
        return sums_its_neighbours(self._numbers[0], c - self.layout.side - 1, self._numbers[1])

    def _of_row_numbers(self, c: int, text: str) -> bool:
        may_count = c < self.layout.side or not text
        if found := vocabulary.is_row_number(text) or (may_count and counts_rows(self._cells(c))):
            self.log.note(Message("row_numbers", "Column {column} numbers the rows.", column=self.grid.letter(c)))
        return found

    def _of_a_stranger(self, c: int, text: str) -> bool:
        """Numbers under a name that is no station's, or under none."""
        if vocabulary.is_remark(text) or not any(map(is_number, self._cells(c))):
            return False
        self.stations[c] = text if self.labels.may_keep(text) else ""
        if not self.stations[c]:
            unnamed = Message("column_without_station", "The column has numbers but no station above them. Name it.")
            self._fault(self.labels.unknown(text) if text else unnamed, c)
        return True

    def _of_words(self, c: int, text: str) -> None:
        """Words are expected left of the names, and in a column that says loaded or empty."""
        cells, title = self._cells(c), text or self.grid.letter(c)
        if c < self.layout.side or all(is_load_state(str(cell)) for cell in cells or [""]):
            note_unread([title], self.log)
        elif (text and not end_named(text)) or any(cell != "" for cell in cells):
            message = Message("column_not_a_station", "The column is not a station's and was not read.")
            self.log.warn(message, column=title)

    def _as_numbered_in_rows(self) -> Finder | None:
        """Where each row has a number and a name, the numbers along the top are those, not the stations table's."""
        top, side, along, down = self.layout
        for c in range(side) if along != down and any(map(is_number, self.grid.line(top))) else ():
            places = dict(zip(map(whole_number, self._cells(c)), map(down, self._cells(side)), strict=True))
            if None not in places and len(places) == len(self.rows):
                break
        else:
            return None
        return lambda value: places.get(whole_number(value), UNKNOWN)

    def _parts_of_stations(self, options: ReadOptions) -> dict[int, str | None]:
        """Where each station has several columns, such as loaded and empty: the header of each, or None to skip it."""
        top, side, along, _ = self.layout
        if not self.rows or self.rows[0] == top + 1:
            return {}
        upper, lower = self.grid.line(top), self.grid.line(top + 1)
        above = [next(filter(None, upper[c::-1]), "") for c in range(len(lower))]
        titled = [c for c, text in enumerate(lower) if c > side and text]
        own = [c for c in titled if not is_number(lower[c]) and along(above[c]) != UNKNOWN]
        if not 1 < len(kinds := list(dict.fromkeys(lower[c] for c in own))) <= len(own) / 2:
            return {}
        chosen = self._to_add_up(kinds, options)
        totals = dict.fromkeys(c for c in titled if vocabulary.is_total(above[c]))
        return totals | {c: above[c] if lower[c] in chosen else None for c in own}

    def _to_add_up(self, kinds: list[str], options: ReadOptions) -> list[str]:
        """Loaded and empty cars are added without a question. A total, or a part of another column, is not."""
        self.log.offer("add", kinds)
        parts = [kind for kind in kinds if not (vocabulary.is_total(kind) or vocabulary.OF_WHICH.search(words(kind)))]
        if not (chosen := options.added(kinds) or (parts if all(map(is_load_state, parts)) else [])):
            template = "Each station has the columns {kinds}. Say which to add up."
            question = Message("parts_unclear", template, kinds=listed(kinds))
            choices = {kind: alone(kind) for kind in kinds} | {"+".join(parts): ADD_THEM_UP}
            self.log.ask(question, "add", choices, self.grid.rows[self.layout.top + 1])
        note_added(chosen, self.log)
        return chosen
