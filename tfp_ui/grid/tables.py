"""Describes the case's tables to the grid in the browser."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from tfp_core.model import Column
from tfp_ui.editing.edits import as_text
from tfp_ui.editing.renaming import labels_of
from tfp_ui.grid import source
from tfp_ui.state.workspace import State, Workspace

_SCRIPTS = ("outbox.js", "clipboard.js", "sheet.js", "painter.js", "grid.js")


def grid(name: str, work: Workspace, state: State, table: str, title: str, most_rows: int, **data: Any) -> None:
    """`data` has `columns`, the keys of the `rows` and their `cells`, and may have `faults` as row, column and text."""
    component = st.components.v2.component("grid", js=source(*_SCRIPTS), css=source("grid.css"), isolate_styles=False)
    about = {"name": f"{work.id} {name}", "case": work.id, "table": table, "title": title, "mostRows": most_rows}
    component(key=f"grid {about['name']}", data={"faults": [], "seen": dict(state.seen)} | about | data)


def _texts(frame: pd.DataFrame, blank: object = None) -> list[list[str]]:
    codes, cells = pd.factorize(frame.to_numpy(dtype=object).ravel())
    texts = np.array([*("" if cell == blank else as_text(cell) or "" for cell in cells), ""], dtype=object)
    rows: list[list[str]] = texts[codes].reshape(frame.shape).tolist()
    return rows


def _choices(state: State, table: str, column: Column) -> Iterable[str]:
    directory = state.inputs.numbered.directory
    if table != "stations" and column.name in ("from", "to", "origin", "destination", "station"):
        return directory.yards if table == "rules" else directory.stations
    return directory.commodities if (table, column.name) == ("shipments", "commodity") else column.choices


def table_grid(work: Workspace, table: str, declared: Sequence[Column], title: str, most_rows: int = 10) -> None:
    """One of the case's tables, with rows that can be added and removed."""
    state = work.state
    frame = getattr(state.inputs.tables, table).reindex(columns=[column.name for column in declared])
    columns = [
        {
            "key": column.name,
            "title": column.brief or column.heading,
            "help": f"{column.heading}. {column.help}",
            "headings": [column.name, column.label, column.heading, column.brief],
            "numeric": column.kind not in ("text", "choice"),
            "choices": list(_choices(state, table, column)),
        }
        for column in declared
    ]
    faults = [
        (int(frame.index[fault.row - 1]), fault.column if fault.column in frame else declared[0].name, fault.message)
        for fault in state.faults
        if fault.table == table.replace("shipments", "flows")
        and isinstance(fault.row, int)
        and 0 < fault.row <= len(frame)
    ]
    rows = frame.index.tolist()
    grid(
        table,
        work,
        state,
        table,
        title,
        most_rows,
        columns=columns,
        rows=rows,
        cells=_texts(frame),
        faults=faults,
        grows=True,
    )


def flow_grid(work: Workspace) -> None:
    state = work.state
    names = [label for label in labels_of(state.inputs) if label]
    cells = _texts(state.inputs.tables.flows.reindex(index=names, columns=names), blank=0)
    columns = [{"key": name, "title": name, "numeric": True} for name in names]
    faults = [(f.row, f.column, f.message) for f in state.faults if f.table == "flows" and isinstance(f.row, str)]
    grid(
        "flows", work, state, "flows", "Flows", 12, columns=columns, rows=names, cells=cells, faults=faults, matrix=True
    )
