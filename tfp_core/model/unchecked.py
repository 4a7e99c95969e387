"""A case as plain tables, before it is checked."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.column import Column
from tfp_core.model.history import History
from tfp_core.model.plan import Plan


def table_of(declared: Sequence[Column], rows: Sequence[Sequence[Any]] = ()) -> pd.DataFrame:
    """A row that stops short is blank in the remaining columns."""
    cells = [[*row, *[None] * (len(declared) - len(row))] for row in rows]
    return pd.DataFrame(cells, columns=[c.name for c in declared], index=range(1, len(rows) + 1), dtype=object)


@dataclass(frozen=True, eq=False)
class Tables:
    """A case before it is checked. Cells hold numbers, or text as it was typed.

    `stations`, `sections`, `ranges` and `rules` have the columns that `schema` declares, and their index is the row
    number that a fault quotes. `flows` is a matrix labelled by station name, with origins in rows. `files` says which
    file each table came from.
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


def tables_of(case: Case) -> Tables:
    names = case.stations
    ranges = [(names[i], names[j], float(case.ranges[i, j])) for i, j in np.argwhere(~np.isnan(case.ranges))]
    rules = [("pin", *pair) for pair in case.pins] + [("ban", *pair) for pair in case.bans]
    return Tables(
        name=case.name,
        stations=table_of(schema.STATIONS, [astuple(station) for station in case.network.stations]),
        sections=table_of(schema.SECTIONS, [astuple(section) for section in case.network.sections]),
        flows=pd.DataFrame(case.flows.copy(), index=list(names), columns=list(names)),
        settings=asdict(case.settings),
        ranges=table_of(schema.RANGES, ranges),
        rules=table_of(schema.RULES, rules),
        history=case.history,
        baseline=case.baseline,
    )
