"""What differs between two states of a case's inputs. Either may have faults, or other stations."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tfp_core.model import schema
from tfp_core.model.column import DECIMALS, BadCell, Column, is_blank, read_each
from tfp_core.model.history import Goods
from tfp_core.model.names import fold
from tfp_core.model.route_names import route_text, stations_in
from tfp_core.model.unchecked import Tables

# The names that tell a row from the others of its table.
Row = tuple[str, ...]
Cells = dict[Column, Any]
# The cars or tonnes of one flow: its origin, destination and commodity, and whether it is in tonnes.
_Amount = tuple[str, str, str, bool]

_STATION, _VIA, _NEXT = schema.STATIONS[0], schema.ROUTES[-1], schema.ROUTING[-1]
_NAMING_A_STATION = ("station", "from", "to", "origin", "destination")
# Flows are compared as amounts, whichever table holds them.
_ROW_TABLES = [table for table in schema.ROW_TABLES if table != "shipments"]


class InputChange(NamedTuple):
    """One cell with another value or, with no `column`, a row that only one side has.

    That side then holds the row's cells, and the other None. A faulty cell is given as it was typed. A flow that one
    side lacks is 0 there, and a flow of the history is given by its mean over the dates that both sides have.
    """

    table: str
    row: Row
    column: Column | None
    before: Any
    after: Any


def input_changes(before: Tables, after: Tables, renamed: Mapping[str, str] | None = None) -> list[InputChange]:
    """Every difference, table by table. Neither the order of rows nor the way a number is written is one.

    `renamed` has the new name of each station that has one. That is one change, and its rows go by the new name.
    """
    old, new = _Reading(before, renamed or {}), _Reading(after, {})
    changes = list(_cell_changes("settings", (), old.settings(), new.settings()))
    changes += (InputChange("stations", (now,), _STATION, was, now) for was, now in (renamed or {}).items())
    for table in _ROW_TABLES:
        changes += _row_changes(table, old.rows(table), new.rows(table))
    changes += _flow_changes(old.flows(), new.flows())
    if renamed or before.history != after.history:
        changes += _history_changes(old, new)
    if renamed or before.baseline != after.baseline:
        changes += _row_changes("baseline", old.todays_plan(), new.todays_plan())
        changes += _row_changes("baseline_routes", old.todays_routes(), new.todays_routes())
    return changes


def _value(column: Column, cell: Any) -> Any:
    try:
        return column.parse(cell)
    except BadCell:
        return None if is_blank(cell) else cell


class _Reading:
    """One side's tables as values that can be compared, with each station spelled in one way."""

    def __init__(self, tables: Tables, renamed: Mapping[str, str]) -> None:
        self.tables = tables
        spelled = {fold(name): renamed.get(name, name) for name in tables.directory.stations}
        self.station: Callable[[str], str] = cache(lambda name: spelled.get(fold(name)) or name)

    def _column(self, frame: pd.DataFrame, column: Column) -> list[Any]:
        def read(cell: Any) -> Any:
            if (value := _value(column, cell)) is None:
                return None
            if column is _VIA:
                with suppress(ValueError):
                    return route_text(list(map(self.station, stations_in(value, self.tables.directory.lookup))))
            return self.station(str(value)) if column.name in _NAMING_A_STATION else value

        return list(read_each(frame[column.name], read, object)) if column.name in frame else [read(None)] * len(frame)

    def settings(self) -> Cells:
        return {column: _value(column, self.tables.settings.get(column.name)) for column in schema.SETTINGS}

    def rows(self, table: str) -> list[tuple[Row, Cells]]:
        """Each row's names, and those of its other cells that do not hold their default. Empty rows are passed over."""
        (declared, naming), frame = schema.ROW_TABLES[table], getattr(self.tables, table)
        others = [column for column in declared if column.name not in naming]
        names = zip(*(self._column(frame, column) for column in declared if column.name in naming), strict=True)
        values = zip(*(self._column(frame, column) for column in others), strict=True)
        rows = (
            (tuple(filter(None, row)), {c: cell for c, cell in zip(others, cells, strict=True) if cell != c.default})
            for row, cells in zip(names, values, strict=True)
        )
        return [row for row in rows if any(row)]

    def flows(self) -> dict[_Amount, Any]:
        """Those of the matrix and of the rows together. Rows that are alike are summed, unless one is faulty."""
        matrix, rows = self.tables.flows, self.tables.shipments
        cells = pd.DataFrame(
            {
                "origin": np.repeat(matrix.index.to_numpy(), matrix.shape[1]),
                "destination": np.tile(matrix.columns.to_numpy(), len(matrix)),
                "cars": matrix.to_numpy().ravel(),
            }
        )
        sums, faulty = defaultdict[_Amount, float](float), dict[_Amount, str]()
        for frame in (cells[cells["cars"] != 0], rows):
            for origin, destination, goods, *amounts in zip(
                *(self._column(frame, column) for column in schema.SHIPMENTS), strict=True
            ):
                for in_tonnes, amount in zip((False, True), amounts, strict=True):
                    if isinstance(amount, str):
                        faulty[origin or "", destination or "", goods or "", in_tonnes] = amount
                    elif amount:
                        sums[origin or "", destination or "", goods or "", in_tonnes] += amount
        return {**{flow: round(amount, DECIMALS) for flow, amount in sums.items()}, **faulty}

    def dates(self) -> list[str]:
        """Those of the history, as 2025-03-31, or as 2025-03 for a month."""
        if not (history := self.tables.history):
            return []
        return list(map(str, history.dates.astype("datetime64[M]" if history.period == "month" else "datetime64[D]")))

    def series(self, dates: Sequence[str]) -> dict[_Amount, np.ndarray]:
        """Each flow of the history on some of its dates."""
        history = self.tables.history
        assert history is not None
        columns = np.ascontiguousarray(history.cars[np.isin(self.dates(), dates)].T)
        found: dict[_Amount, np.ndarray] = {}
        for (a, b), goods, cars in zip(history.pairs, history.goods or [Goods()] * len(columns), columns, strict=True):
            key = self.station(a), self.station(b), *goods
            found[key] = (found[key] + cars).round(DECIMALS) if key in found else cars
        return found

    def todays_plan(self) -> list[tuple[Row, Cells]]:
        plan, name = self.tables.baseline, self.station
        return [((name(at), name(goal)), {_NEXT: name(onward)}) for at, goal, onward in (plan.routing if plan else ())]

    def todays_routes(self) -> list[tuple[Row, Cells]]:
        plan = self.tables.baseline
        routes = (list(map(self.station, route)) for route in (plan.routes if plan else ()))
        return [((start, end), {_VIA: route_text(via) or None}) for start, *via, end in routes]


def _cell_changes(table: str, row: Row, before: Cells, after: Cells) -> Iterator[InputChange]:
    for column in before | after:
        was, now = before.get(column, column.default), after.get(column, column.default)
        if was != now:
            yield InputChange(table, row, column, was, now)


def _row_changes(
    table: str, before: Iterable[tuple[Row, Cells]], after: Iterable[tuple[Row, Cells]]
) -> Iterator[InputChange]:
    old, new = _numbered(before), _numbered(after)
    for key in old | new:
        was, now = old.get(key), new.get(key)
        if was is None or now is None:
            yield InputChange(table, key[0], None, was, now)
        elif was != now:
            yield from _cell_changes(table, key[0], was, now)


def _numbered(rows: Iterable[tuple[Row, Cells]]) -> dict[tuple[Row, int], Cells]:
    """A faulty table may have several rows with the same names. They are paired in their order."""
    seen, numbered = Counter[Row](), {}
    for row, cells in rows:
        numbered[row, seen[row]] = cells
        seen[row] += 1
    return numbered


def _of_amount(table: str, flow: _Amount, before: Any, after: Any) -> InputChange:
    *names, in_tonnes = flow
    row = tuple(str(name) for name in names if name)
    return InputChange(table, row, schema.TONNES if in_tonnes else schema.CARS, before, after)


def _flow_changes(before: Mapping[_Amount, Any], after: Mapping[_Amount, Any]) -> Iterator[InputChange]:
    for flow in {**before, **after}:
        was, now = before.get(flow, 0.0), after.get(flow, 0.0)
        if was != now:
            yield _of_amount("flows", flow, was, now)


def _history_changes(old: _Reading, new: _Reading) -> Iterator[InputChange]:
    """The dates that only one side has, and the flows that differ on the others."""
    yield from _row_changes("dates", *([((date,), Cells()) for date in side.dates()] for side in (old, new)))
    if shared := sorted(set(old.dates()) & set(new.dates())):
        before, after, nothing = old.series(shared), new.series(shared), np.zeros(len(shared))
        for flow in before | after:
            was, now = before.get(flow, nothing), after.get(flow, nothing)
            if (was != now).any():
                yield _of_amount("history", flow, float(was.sum()) / len(shared), float(now.sum()) / len(shared))
