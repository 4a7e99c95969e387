"""What a grid or a field asks for, made into new inputs and into the words that Undo shows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tfp_core import InputError, Plan
from tfp_core.io import pasted_flows
from tfp_core.library import Inputs
from tfp_core.model import (
    ALIASES,
    CARS,
    COMMODITIES,
    RANGES,
    ROUTES,
    RULES,
    SECTIONS,
    SETTING,
    SHIPMENTS,
    STATIONS,
    UNSET,
    Column,
    Names,
    fold,
    is_blank,
    show_number,
)
from tfp_core.words import Message, listed
from tfp_ui.editing.renaming import labels_of, with_stations

COLUMNS: dict[str, Sequence[Column]] = {
    "stations": STATIONS,
    "sections": SECTIONS,
    "ranges": RANGES,
    "rules": RULES,
    "shipments": SHIPMENTS,
    "aliases": ALIASES,
    "commodities": COMMODITIES,
    "routes": ROUTES,
}
# Typical figures for a new row, so that a first network needs only names and trip times.
NEW_ROWS = {
    "stations": {
        "assembling_parameter": "11",
        "pickup_assembling_hours": "2.5",
        "reclassification_hours": "4",
        "capacity_utilization": "1",
        "cars_per_track": "200",
    },
    "rules": {"rule": "pin"},
}
_NAMING = ("alias", "station", "from", "to", "origin", "destination", "commodity")
# A row's key, a column's key, and the text typed.
Cell = tuple[Any, str, str]


def as_text(cell: Any) -> str | None:
    if is_blank(cell):
        return None
    return cell if isinstance(cell, str) else show_number(float(cell))


def row_name(frame: pd.DataFrame, row: int) -> str:
    ends = [end for end in _NAMING if end in frame and row in frame.index]
    return "–".join([name for end in ends if (name := as_text(frame.at[row, end]))][:2])


@dataclass(frozen=True)
class GridEdit:
    """One act in a grid. A `block` pasted into the matrix comes with the `rows` and `columns` from the cursor on."""

    table: str
    cells: Sequence[Cell] = ()
    added: Sequence[int] = ()
    removed: Sequence[int] = ()
    block: Sequence[Sequence[str]] = ()
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()

    def __call__(self, inputs: Inputs) -> tuple[str, Inputs]:
        if self.table == "flows":
            return self._of_flows(inputs)
        return self._of_baseline(inputs) if self.table == "baseline" else self._of_rows(inputs)

    def _many(self, count: int, where: str) -> str:
        cleared = not (self.block or any(text.strip() for _, _, text in self.cells))
        return f"{'clearing' if cleared else 'pasting'} {count:,} cells of {where}"

    def _gone(self) -> InputError:
        template = "This edit was not made, because its row was removed or renamed meanwhile: {texts}."
        return InputError(Message("row_is_gone", template, texts=listed(repr(text) for _, _, text in self.cells)))

    def _of_flows(self, inputs: Inputs) -> tuple[str, Inputs]:
        tables, names = inputs.tables, [label for label in labels_of(inputs) if label]
        lookup, place = Names(names, tables.directory.others), {name: i for i, name in enumerate(names)}
        cells = pasted_flows(self.block, lookup, self.rows, self.columns) if self.block else self.cells
        if len(tables.shipments) or not all(origin in place and goal in place for origin, goal, _ in cells):
            raise self._gone()
        matrix = tables.flows.reindex(index=names, columns=names, fill_value=0.0).to_numpy(dtype=object, copy=True)
        changes = []
        for origin, destination, text in cells:
            at, cars = (place[origin], place[destination]), _cars(text, origin == destination)
            if cars != matrix[at]:
                changes.append(f"{origin}→{destination} {as_text(matrix[at]) or 0} to {as_text(cars)}")
                matrix[at] = cars
        faulty = any(isinstance(cell, str) for cell in matrix.flat)
        flows = pd.DataFrame(matrix, names, names, object if faulty else float)
        action = changes[0] if len(changes) == 1 else self._many(len(changes), "flows")
        return action, inputs.with_tables(flows=flows) if changes else inputs

    def _of_rows(self, inputs: Inputs) -> tuple[str, Inputs]:
        table, declared = self.table, {column.name: column for column in COLUMNS[self.table]}
        old: pd.DataFrame = getattr(inputs.tables, table).reindex(columns=list(declared))
        rows = old.index.drop(list(self.removed), errors="ignore").append(pd.Index(self.added, dtype=int))
        if not all(row in rows for row, _, _ in self.cells):
            raise self._gone()
        frame, changes = old.astype(object).reindex(rows), []
        for name, text in NEW_ROWS.get(table, {}).items():
            frame.loc[list(self.added), name] = text
        for row, name, text in self.cells:
            before = as_text(old.at[row, name]) if row in old.index else None
            if declared[name].unit == "h" and (clock := re.fullmatch(r"\s*(\d+):([0-5]\d)\s*", text)):
                text = show_number(int(clock[1]) + int(clock[2]) / 60)
            if (after := as_text(text)) != before:
                frame.at[row, name] = after
                column = declared[name]
                whose = "" if name in _NAMING or row not in old.index else f"{row_name(old, row)} "
                changes.append(f"{whose}{column.label.lower()} {before or 'blank'} to {after or 'blank'}")
                if (table, name, before) == ("stations", "kind", "station"):
                    _give_a_yards_figures(frame, row)
        if removed := [row_name(old, row) or "a row" for row in self.removed if row in old.index]:
            action = f"removing {listed(removed, 3)}"
        elif len(self.added) == len(changes) == 1:
            action = f"adding {row_name(frame, self.added[0]) or 'a row'}"
        elif changes:
            action = changes[0] if len(changes) == 1 else self._many(len(changes), table.replace("shipments", "flows"))
        else:
            return "", inputs
        return action, with_stations(inputs, frame) if table == "stations" else inputs.with_tables(**{table: frame})

    def _of_baseline(self, inputs: Inputs) -> tuple[str, Inputs]:
        """A row's key is its station and its destination, with a tab between them."""
        plan, yards = inputs.tables.baseline, inputs.tables.directory.yard_lookup
        pairs = [tuple(map(yards.find, row.split("\t"))) for row, _, _ in self.cells]
        if plan is None or any(None in pair for pair in pairs):
            raise self._gone()
        following, action = plan.aligned(yards.names), ""
        for pair, (row, _, text) in zip(pairs, self.cells, strict=True):
            if (onward := yards.find(text) if text.strip() else UNSET) is None:
                raise InputError(yards.unknown(text))
            before, after = (np.append(yards.names, "blank")[place] for place in (following[pair], onward))
            following[pair], action = onward, f"next for {row.replace(chr(9), '→')} {before} to {after}"
        action = action if len(pairs) == 1 else self._many(len(pairs), "today's plan")
        return action, inputs.with_tables(baseline=Plan(yards.names, following, plan.routes))


def _give_a_yards_figures(stations: pd.DataFrame, row: int) -> None:
    """A station that is made a yard gets typical figures where it has none."""
    for column in STATIONS if fold(str(stations.at[row, "kind"])) != "station" else ():
        if column.of_yards and is_blank(stations.at[row, column.name]):
            stations.at[row, column.name] = NEW_ROWS["stations"][column.name]


def _cars(text: str, on_diagonal: bool) -> float | str:
    """The number, or the text as typed, for the checks to report."""
    if text.strip() in ("", "-", "–", "—") or (on_diagonal and text.strip() in ("x", "X", "×", "/", "\\")):
        return 0.0
    try:
        return float(CARS.parse(text))
    except ValueError:
        return text


def of_settings(inputs: Inputs, settings: Mapping[str, Any]) -> tuple[str, Inputs]:
    """It is named after the first setting that changes."""
    old = inputs.tables.settings
    before = {name: old.get(name, SETTING[name].default) for name in settings}
    if (name := next((name for name in settings if settings[name] != before[name]), None)) is None:
        return "", inputs
    column = SETTING[name]

    def said(value: Any) -> str:
        return f"{100 * value:g}%" if column.kind == "share" and isinstance(value, float) else as_text(value) or "blank"

    action = f"{column.label[0].lower()}{column.label[1:]} {said(before[name])} to {said(settings[name])}"
    return action, inputs.with_tables(settings={**old, **settings})
