"""What a grid or a field asks for, made into new inputs and a label for Undo."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tfp_core import InputError
from tfp_core.io import pasted_flows
from tfp_core.library import Inputs
from tfp_core.model import (
    CARS,
    SETTING,
    STATIONS,
    Names,
    fold,
    is_blank,
)
from tfp_core.words import Message, listed
from tfp_ui.editing import undo_labels
from tfp_ui.editing.columns import COLUMNS, NAMING, as_stored, as_text, row_name
from tfp_ui.editing.renaming import labels_of, with_stations
from tfp_ui.editing.todays_plan import with_trains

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

# A row's key, a column's key, and the text typed.
Cell = tuple[Any, str, str]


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

    def _label(self, changes: Sequence[str]) -> str:
        """One changed cell is named, and several are counted."""
        cleared = not (self.block or any(text.strip() for _, _, text in self.cells))
        return changes[0] if len(changes) == 1 else undo_labels.many_cells(self.table, len(changes), cleared)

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
                before, after = (undo_labels.value(as_text(cell) or 0, CARS) for cell in (matrix[at], cars))
                changes.append(undo_labels.changed(f"{origin}→{destination}", before, after))
                matrix[at] = cars
        faulty = any(isinstance(cell, str) for cell in matrix.flat)
        flows = pd.DataFrame(matrix, names, names, object if faulty else float)
        return self._label(changes), inputs.with_tables(flows=flows) if changes else inputs

    def _of_rows(self, inputs: Inputs) -> tuple[str, Inputs]:
        table = self.table
        old: pd.DataFrame = getattr(inputs.tables, table).reindex(columns=[column.name for column in COLUMNS[table]])
        frame = self._with_new_rows(old)
        changes = list(filter(None, (self._write(cell, old, frame) for cell in self.cells)))
        if removed := [row_name(old, row) for row in self.removed if row in old.index]:
            action: str = undo_labels.removing(removed)
        elif len(self.added) == len(changes) == 1:
            action = undo_labels.adding(row_name(frame, self.added[0]))
        elif changes:
            action = self._label(changes)
        else:
            return "", inputs
        return action, with_stations(inputs, frame) if table == "stations" else inputs.with_tables(**{table: frame})

    def _with_new_rows(self, old: pd.DataFrame) -> pd.DataFrame:
        """A copy of the table without the removed rows, and with typical figures in the added ones."""
        rows = old.index.drop(list(self.removed), errors="ignore").append(pd.Index(self.added, dtype=int))
        if not all(row in rows for row, _, _ in self.cells):
            raise self._gone()
        frame = old.astype(object).reindex(rows)
        for name, text in NEW_ROWS.get(self.table, {}).items():
            frame.loc[list(self.added), name] = text
        return frame

    def _write(self, cell: Cell, old: pd.DataFrame, frame: pd.DataFrame) -> str | None:
        """Put one typed cell into `frame`. Returns its label, or None if `old` had the same already."""
        row, name, text = cell
        column = next(column for column in COLUMNS[self.table] if column.name == name)
        before = as_text(old.at[row, name]) if row in old.index else None
        after = as_stored(text, column)
        if after != before or row not in old.index:
            frame.at[row, name] = after
        if after == before:
            return None
        if (self.table, name, before) == ("stations", "kind", "station"):
            _give_a_yards_figures(frame, row)
        return undo_labels.cell_changed(column, "" if name in NAMING else row_name(old, row), before, after)

    def _of_baseline(self, inputs: Inputs) -> tuple[str, Inputs]:
        changes, changed = with_trains(inputs, self.cells)
        return self._label(changes), changed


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
        return float(CARS.parse(as_stored(text, CARS)))
    except ValueError:
        return text


def of_settings(inputs: Inputs, settings: Mapping[str, Any]) -> tuple[str, Inputs]:
    """It is named after the first setting that changes."""
    old = inputs.tables.settings
    before = {name: old.get(name, SETTING[name].default) for name in settings}
    if (name := next((name for name in settings if settings[name] != before[name]), None)) is None:
        return "", inputs
    action = undo_labels.setting_changed(SETTING[name], before[name], settings[name])
    return action, inputs.with_tables(settings={**old, **settings})
