"""All that a planner can edit in a case, with rows that keep their identity."""

import secrets
from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields, replace
from functools import cached_property
from typing import Any

import pandas as pd

from tfp_core.model.study import Change, Scenario
from tfp_core.model.unchecked import Tables

ROW_TABLES = ("stations", "sections", "ranges", "rules", "shipments", "aliases", "commodities", "routes", "overrules")
# A row's id lies between these: above any row number, and within what a browser counts exactly.
LOWEST_ID, HIGHEST_ID = 2**32, 2**52


@dataclass(frozen=True, eq=False)
class Inputs:
    """In `tables`, the index of each of the ROW_TABLES holds ids, so an edit finds its row whatever else was removed.

    `labels` has, for each row of the stations, the name by which the other tables know it, once that is known.
    """

    tables: Tables
    labels: list[str | None] | None = None
    scenarios: tuple[Scenario, ...] = ()

    def __post_init__(self) -> None:
        frames = {table: getattr(self.tables, table) for table in ROW_TABLES}
        if fresh := {table: _with_ids(frame) for table, frame in frames.items() if not _has_ids(frame)}:
            object.__setattr__(self, "tables", replace(self.tables, **fresh))  # type: ignore[arg-type]

    @cached_property
    def numbered(self) -> Tables:
        """The tables with their rows counted from 1, as a grid shows them and a fault quotes them."""
        frames = {table: getattr(self.tables, table) for table in ROW_TABLES}
        return replace(self.tables, **{table: f.set_axis(range(1, len(f) + 1)) for table, f in frames.items()})

    @staticmethod
    def new_ids(count: int) -> range:
        """Ids for rows that are about to be added."""
        first = LOWEST_ID + secrets.randbelow(HIGHEST_ID // 2)
        return range(first, first + count)

    def with_tables(self, **changes: Any) -> "Inputs":
        return replace(self, tables=replace(self.tables, **changes))

    def parts(self) -> dict[str, Any]:
        """The values that are stored apart, so that an edit of one costs nothing for the others."""
        tables = {field.name: getattr(self.tables, field.name) for field in fields(Tables)}
        scenarios = [[each.name, [list(astuple(change)) for change in each.changes]] for each in self.scenarios]
        plain = {name: dict(tables[name]) for name in ("settings", "files")}
        return tables | plain | {"labels": self.labels, "scenarios": scenarios}

    @classmethod
    def from_parts(cls, parts: Mapping[str, Any]) -> "Inputs":
        tables = dict(parts)
        scenarios = (Scenario(name, tuple(Change(*c) for c in changes)) for name, changes in tables.pop("scenarios"))
        labels = tables.pop("labels")
        return cls(Tables(**tables), labels, tuple(scenarios))


def _has_ids(frame: pd.DataFrame) -> bool:
    index = frame.index
    return not len(index) or (index.dtype.kind == "i" and index.min() >= LOWEST_ID and index.is_unique)


def _with_ids(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(Inputs.new_ids(len(frame)))
