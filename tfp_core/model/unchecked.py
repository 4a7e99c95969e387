"""A case as plain tables, before it is checked."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.column import BadCell, Column
from tfp_core.model.directory import Directory, spellings, track_room
from tfp_core.model.history import History
from tfp_core.model.names import Names, fold
from tfp_core.model.plan import Plan
from tfp_core.model.route_names import route_text


def table_of(declared: Sequence[Column], rows: Sequence[Sequence[Any]] = ()) -> pd.DataFrame:
    """A row that stops short is blank in the remaining columns."""
    cells = [[*row, *[None] * (len(declared) - len(row))] for row in rows]
    return pd.DataFrame(cells, columns=[c.name for c in declared], index=range(1, len(rows) + 1), dtype=object)


@dataclass(frozen=True, eq=False)
class Tables:
    """A case before it is checked. Cells hold numbers, or text as it was typed.

    `flows` is a matrix labelled by station name, with origins in rows, and `shipments` holds flows as rows. Those
    and the other frames have the columns that `schema` declares, and their index is the row number that a fault
    quotes. `files` says which file each table came from.
    """

    name: str = "New case"
    stations: pd.DataFrame = field(default_factory=lambda: table_of(schema.STATIONS))
    sections: pd.DataFrame = field(default_factory=lambda: table_of(schema.SECTIONS))
    flows: pd.DataFrame = field(default_factory=pd.DataFrame)
    settings: Mapping[str, Any] = field(default_factory=dict)
    ranges: pd.DataFrame = field(default_factory=lambda: table_of(schema.RANGES))
    rules: pd.DataFrame = field(default_factory=lambda: table_of(schema.RULES))
    history: History | None = None
    baseline: Plan | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    shipments: pd.DataFrame = field(default_factory=lambda: table_of(schema.SHIPMENTS))
    aliases: pd.DataFrame = field(default_factory=lambda: table_of(schema.ALIASES))
    commodities: pd.DataFrame = field(default_factory=lambda: table_of(schema.COMMODITIES))
    routes: pd.DataFrame = field(default_factory=lambda: table_of(schema.ROUTES))
    overrules: pd.DataFrame = field(default_factory=lambda: table_of(schema.OVERRULES))

    def with_flows(self, flows: np.ndarray | pd.DataFrame) -> "Tables":
        """Replace the flows by a matrix over the stations of the `directory` or over its yards, or by rows."""
        if isinstance(flows, pd.DataFrame):
            return replace(self, flows=pd.DataFrame(), shipments=flows)
        names = list(self.directory.yards if len(flows) == len(self.directory.yards) else self.directory.stations)
        return replace(self, flows=pd.DataFrame(flows, names, names), shipments=table_of(schema.SHIPMENTS))

    @cached_property
    def directory(self) -> Directory:
        """The names in the tables as far as they can be read, whatever else is wrong."""
        rows = _readable(self.stations, schema.STATIONS, "station", "name", "kind", "tracks", "cars_per_track")
        long = spellings((other, name) for name, other, *_ in rows)
        stations = Names([name for name, *_ in rows], long)
        found = (
            (alias, stations.find(name or ""))
            for alias, name in _readable(self.aliases, schema.ALIASES, "alias", "station")
        )
        goods = _readable(self.commodities, schema.COMMODITIES, "commodity", "tonnes_per_car")
        yards = {name: track_room(tracks, cars) for name, _, kind, tracks, cars in rows if kind != "station"}
        return Directory(
            stations.names,
            tuple(yards),
            spellings(long, [(alias, stations.names[place]) for alias, place in found if place is not None]),
            tuple(name for name, _ in goods),
            tuple(name for name, load in goods if load),
            track_room=tuple(yards.values()),
        )


def _readable(frame: pd.DataFrame, declared: Sequence[Column], *names: str) -> list[tuple[Any, ...]]:
    """Some columns of the first row for each name in the first of them, with None for a faulty cell."""

    def parsed(column: Column, cell: Any) -> Any:
        try:
            return column.parse(cell)
        except BadCell:
            return None

    columns = [next(column for column in declared if column.name == name) for name in names]
    found: dict[str, tuple[Any, ...]] = {}
    for cells in frame.reindex(columns=names).to_numpy(dtype=object).tolist():
        if (row := tuple(map(parsed, columns, cells)))[0]:
            found.setdefault(fold(row[0]), row)
    return list(found.values())


def rows_of(records: Sequence[Any]) -> list[tuple[Any, ...]]:
    return [tuple(vars(record).values()) for record in records]


def route_rows(case: Case) -> list[tuple[str, str, str | None]]:
    return [(start, end, route_text(via) or None) for start, *via, end in case.routes]


def overrule_rows(case: Case) -> list[tuple[Any, ...]]:
    return [
        (origin, destination, commodity or None, *((None, amount) if in_tonnes else (amount, None)))
        for origin, destination, commodity, amount, in_tonnes in case.overrules
    ]


def tables_of(case: Case) -> Tables:
    names = case.stations
    ranges = [(names[i], names[j], float(case.ranges[i, j])) for i, j in np.argwhere(~np.isnan(case.ranges))]
    railway = case.railway
    rules = [("pin", *pair) for pair in case.pins] + [("ban", *pair) for pair in case.bans]
    return Tables(
        name=case.name,
        stations=table_of(schema.STATIONS, rows_of(railway.stations)),
        sections=table_of(schema.SECTIONS, rows_of(railway.sections)),
        flows=pd.DataFrame() if case.shipments else pd.DataFrame(case.flows.copy(), list(names), list(names)),
        settings=asdict(case.settings),
        ranges=table_of(schema.RANGES, [*ranges, *case.other_ranges]),
        rules=table_of(schema.RULES, rules),
        history=case.history,
        baseline=case.baseline,
        shipments=case.shipments.frame() if case.shipments else table_of(schema.SHIPMENTS),
        aliases=table_of(schema.ALIASES, railway.aliases),
        commodities=table_of(schema.COMMODITIES, rows_of(railway.commodities)),
        routes=table_of(schema.ROUTES, route_rows(case)),
        overrules=table_of(schema.OVERRULES, overrule_rows(case)),
    )
