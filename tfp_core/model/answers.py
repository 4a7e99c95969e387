"""The names in a case's flows that match nothing, and the rows that a planner's answers add."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import pandas as pd

from tfp_core.model import schema
from tfp_core.model.accounting import Strangers, Unmatched, strangers
from tfp_core.model.arrays import summing
from tfp_core.model.checks.flows import shipment_rows
from tfp_core.model.checks.rows import Checker
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.model.plan import UNSET
from tfp_core.model.shipments import Shipments
from tfp_core.model.unchecked import Tables, table_of


def unmatched(tables: Tables) -> Strangers:
    """In the flows and the history, whatever else is wrong with the tables."""
    figures = _figures(tables)
    loads = {name: row["tonnes_per_car"] for name, row in figures.items() if row.get("tonnes_per_car")}
    sources = [Shipments.of(shipment_rows(Checker(tables))), *([tables.history.shipments] if tables.history else [])]
    found = [strangers(rows, tables.directory, loads) for rows in sources]
    return Strangers(*(_largest_of(lists) for lists in zip(*found, strict=True)))


def _largest_of(lists: Iterable[list[Unmatched]]) -> list[Unmatched]:
    once: dict[str, Unmatched] = {}
    for each in sorted(chain(*lists), key=lambda each: (-each.cars, -each.tonnes)):
        once.setdefault(fold(each.name), each)
    return list(once.values())


def _figures(tables: Tables) -> dict[str, dict[str, Any]]:
    rows = Checker(tables).rows("commodities", schema.COMMODITIES)
    return {row["commodity"]: row for _, row in rows if "commodity" in row}


def _extended(frame: pd.DataFrame, declared: Sequence[Column], rows: Iterable[Sequence[Any]]) -> pd.DataFrame:
    return table_of(declared, [*frame.reindex(columns=[column.name for column in declared]).to_numpy().tolist(), *rows])


def with_aliases(tables: Tables, answers: Mapping[str, str]) -> Tables:
    """Rows that are now plain cars between two yards become the matrix again."""
    tables = replace(tables, aliases=_extended(tables.aliases, schema.ALIASES, answers.items()))
    check, directory = Checker(tables), tables.directory
    if directory.detailed or (rows := Shipments.of(shipment_rows(check))).commodities != ("",) or check.faults:
        return tables
    station = directory.places(rows.places)
    origin, destination = station[rows.origin], station[rows.destination]
    if rows.in_tonnes.any() or (station == UNSET).any() or (origin == destination).any():
        return tables
    return tables.with_flows(summing(origin, destination, (len(directory.stations),) * 2, rows.amount).toarray())


def with_commodities(tables: Tables, answers: Mapping[str, str | None]) -> Tables:
    """Each name gets a row with the figures of the commodity that it is like, or with none."""
    figures = _figures(tables)
    rows = [
        [name, *(figures.get(like or "", {}).get(c.name) for c in schema.COMMODITIES[1:])]
        for name, like in answers.items()
    ]
    return replace(tables, commodities=_extended(tables.commodities, schema.COMMODITIES, rows))
