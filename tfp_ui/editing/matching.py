"""Finds the row of a table that each incoming line stands for: surely by its key, or else by a guess."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import pandas as pd

from tfp_core.library import Inputs
from tfp_core.model import BadCell, Column, Names, fold
from tfp_ui.editing.columns import KEYS, as_stored, as_text
from tfp_ui.editing.name_slips import as_labelled
from tfp_ui.editing.renaming import labels_of
from tfp_ui.text import separators

# The cells of a line or a row by their columns' names, in a form that is equal where they mean the same.
Values = dict[str, Hashable]
# For lines, by their place in the paste, the ids of their rows.
Pairs = dict[int, int]
# Pairs of a new name and a row. Comparing the figures of more would keep the planner waiting.
_MOST_COMPARED = 250_000


class Matching:
    """Pairs each line with at most one row. `under` has the rows that the lines would cover by their places alone.

    `sure` are the pairs with one key. `guessed` need the planner's word, and those `by_place` have no other ground.
    """

    def __init__(
        self,
        inputs: Inputs,
        table: str,
        columns: Sequence[Column],
        lines: Sequence[Sequence[Any]],
        under: Sequence[int] = (),
    ) -> None:
        frame: pd.DataFrame = getattr(inputs.tables, table).reindex(columns=[column.name for column in columns])
        read = cache(lambda place, cell: _meaning(cell, columns[place]))

        def values(cells: Sequence[Any]) -> Values:
            return {column.name: read(place, cells[place]) for place, column in enumerate(columns)}

        self.inputs, self.table, self.under = inputs, table, dict(enumerate(under))
        self.key = [name for name in KEYS[table] if name in frame]
        self.lines = list(map(values, lines))
        self.rows = dict(zip(frame.index.tolist(), map(values, frame.to_numpy(dtype=object).tolist()), strict=True))
        self.sure: Pairs = {}
        self.guessed: Pairs = {}
        self.by_place: list[int] = []

    def by_position(self) -> "Matching":
        self.sure = {line: row for line, row in self.under.items() if line < len(self.lines) and row in self.rows}
        return self

    def by_key(self) -> "Matching":
        """Lines that are in the table as they stand go first, so that repeated keys keep their own figures."""
        self._pair(lambda values: tuple(values.values()), self.sure, self.sure)
        self._pair_by_names(None, self.sure)
        tables = as_labelled(self.inputs)
        directory = tables.directory
        if self.table == "stations":
            self._find_stations(directory.lookup)
        elif self.table not in ("aliases", "commodities"):
            # A long name is the station itself, but an alias may be a siding with flows of its own.
            aliases = {fold(as_text(alias) or "") for alias in tables.aliases["alias"]}
            long_names = Names(directory.stations, [pair for pair in directory.others if fold(pair[0]) not in aliases])
            self._pair_by_names(long_names, self.sure)
            self._pair_by_names(directory.lookup, self.guessed)
        self._fill(self._nameless_rows())
        return self

    def key_of(self, values: Values, stations: Names | None = None) -> tuple[str, ...]:
        def known_as(name: str) -> str:
            text = str(values[name] or "")
            place = stations.find(text) if stations and name != "commodity" else None
            return fold(stations.names[place] if stations and place is not None else text)

        return tuple(map(known_as, self.key))

    def changes(self, line: int, row: int) -> list[str]:
        """The columns in which a line differs from a row."""
        return [name for name, value in self.lines[line].items() if value != self.rows[row][name]]

    def free_lines(self) -> list[int]:
        return [line for line in range(len(self.lines)) if line not in self.sure and line not in self.guessed]

    def _free_rows(self) -> list[int]:
        taken = {*self.sure.values(), *self.guessed.values()}
        return [row for row in self.rows if row not in taken]

    def _pair_by_names(self, stations: Names | None, found: Pairs) -> None:
        """With `stations`, any of a station's names will do. Lines whose figures agree too go first."""

        def with_figures(values: Values) -> Hashable:
            return self.key_of(values, stations), *(value for name, value in values.items() if name not in self.key)

        self._pair(with_figures, found, found)
        self._pair(lambda values: self.key_of(values, stations), found, self.guessed)

    def _pair(self, key: Callable[[Values], Hashable], clear: Pairs, unclear: Pairs) -> None:
        """Pair the free lines and rows that have one key: a line with the row under it, and the others in order.

        A pair goes into `unclear` if a row with that key is left over, which the line could as well have meant.
        """
        rows, lines = defaultdict[Hashable, list[int]](list), defaultdict[Hashable, list[int]](list)
        for line in self.free_lines():
            lines[key(self.lines[line])].append(line)
        for row in self._free_rows() if lines else ():
            rows[key(self.rows[row])].append(row)
        for shared in lines.keys() & rows.keys():
            candidates = set(rows[shared])
            covered = {line: self.under[line] for line in lines[shared] if self.under.get(line) in candidates}
            candidates -= set(covered.values())
            rest = [line for line in lines[shared] if line not in covered]
            clear |= covered
            found = clear if len(rest) >= len(candidates) else unclear
            found |= dict(zip(rest, (row for row in rows[shared] if row in candidates), strict=False))

    def _nameless_rows(self) -> set[int]:
        """Those that were cleared or not named yet. A station that other tables still refer to is not among them."""
        labels = dict(zip(self.inputs.tables.stations.index, labels_of(self.inputs), strict=True))
        labelled = labels if self.table == "stations" else {}
        return {row for row in self._free_rows() if not (any(self.key_of(self.rows[row])) or labelled.get(row))}

    def _fill(self, rows: set[int]) -> None:
        """A line that has found no row takes the one under it, if it is among these."""
        self.sure |= {line: self.under[line] for line in self.free_lines() if self.under.get(line) in rows}

    def _find_stations(self, stations: Names) -> None:
        """A row whose name was cleared is still found by it. Any other new name may be a station that was renamed."""
        labelled = {label: row for row, label in zip(self.rows, labels_of(self.inputs), strict=True) if label}
        free = set(self._free_rows())
        for line in self.free_lines():
            (name,) = self.key_of(self.lines[line])
            place = stations.find(name)
            if place is not None and (row := labelled.get(stations.names[place])) in free and row is not None:
                (self.sure if fold(stations.names[place]) == name else self.guessed)[line] = row
                free.remove(row)
        self._guess_by_figures()
        self._fill(self._nameless_rows())
        lines, rows = self._new_names(), self._free_rows()
        if len(lines) == len(rows) == 1 and self.sure and len(self.lines) == len(self.rows):
            self.guessed[lines[0]] = rows[0]
            return
        free = set(rows)
        self.by_place = [line for line in lines if self.under.get(line) in free]
        self.guessed |= {line: self.under[line] for line in self.by_place}

    def _new_names(self) -> list[int]:
        known = {("",), *map(self.key_of, self.rows.values())}
        return [line for line in self.free_lines() if self.key_of(self.lines[line]) not in known]

    def _guess_by_figures(self) -> None:
        """Pair a line and a row that share most of their figures, if neither is as like any other."""
        lines, rows = self._new_names(), self._free_rows()
        if len(lines) * len(rows) > _MOST_COMPARED:
            return
        likeness = {(line, row): _likeness(self.lines[line], self.rows[row]) for line in lines for row in rows}
        for line in lines:
            row = _the_best({row: likeness[line, row] for row in rows})
            if row is not None and _the_best({other: likeness[other, row] for other in lines}) == line:
                self.guessed[line] = row


def _likeness(line: Values, row: Values) -> float:
    """The share of a line's figures that a row has too."""
    same = [value == row[name] for name, value in line.items() if name != "station" and value is not None]
    return sum(same) / max(len(same), 1)


def _the_best(likeness: Mapping[int, float]) -> int | None:
    """The one that is most alike, if it shares more than half of the figures and no other shares as many."""
    most = max(likeness.values(), default=0)
    best = [each for each, share in likeness.items() if share == most]
    return best[0] if most > 0.5 and len(best) == 1 else None


def _meaning(cell: Any, column: Column) -> Hashable:
    """`11.30` means the same as 11.3, and so does `11,3`. A faulty cell means its text."""
    if (text := as_stored(as_text(cell) or "", column)) is None:
        return None
    with suppress(BadCell):
        value: Hashable = column.parse(text if column.kind == "text" else text.replace(separators()[0], "."))
        return value
    return text.strip()
