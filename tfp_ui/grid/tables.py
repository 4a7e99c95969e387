"""Describes the case's tables to the grid in the browser."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from tfp_core.model import Column
from tfp_core.words import said, say
from tfp_ui.editing.columns import KEYS, TITLES, as_text
from tfp_ui.editing.renaming import labels_of
from tfp_ui.grid import source
from tfp_ui.state.workspace import State, Workspace
from tfp_ui.text import separators

_SCRIPTS = ("outbox.js", "clipboard.js", "sheet.js", "painter.js", "grid.js")


def grid(name: str, work: Workspace, state: State, table: str, most_rows: int, **data: Any) -> None:
    """`data` has `columns`, the keys of the `rows` and their `cells`, and may have `faults` as row, column and text."""
    component = st.components.v2.component("grid", js=source(*_SCRIPTS), css=source("grid.css"), isolate_styles=False)
    about: dict[str, Any] = {"name": f"{work.id} {name}", "case": work.id, "table": table, "mostRows": most_rows}
    about["naming"] = KEYS.get(table, ())
    title = said(TITLES[table])
    language = {"title": title, "words": _words(title, "matrix" in data), "separators": separators()}
    news: dict[str, Any] = {"faults": [], "seen": dict(state.seen), "remark": _remark(work, table)}
    component(key=f"grid {about['name']}", data=news | about | language | data)


def _remark(work: Workspace, table: str) -> dict[str, Any] | None:
    """What became of the last paste. The browser that sent it shows this under the grid."""
    if (remark := work.questions.remark) is None or remark.table != table:
        return None
    return {**remark.receipt._asdict(), "text": said(remark.text), "wrong": remark.is_warning}


def _words(title: str, matrix: bool) -> dict[str, Any]:
    """All that a grid may have to say. The places in braces are left for the browser to fill, so none has a plural."""
    if matrix:
        find = {"rows": say("Find an origin"), "columns": say("Find a destination")}
        cell = say("{table}, {row} to {column}: {text}", table=title, row="{row}", column="{column}", text="{text}")
    else:
        find = {"rows": say("Find in “{table}”", table=title)}
        cell = say("{table}, row {row}, {column}: {text}", table=title, row="{row}", column="{column}", text="{text}")
    return {
        "find": find,
        "cell": cell,
        "newCell": say("{table}, new row, {column}", table=title, column="{column}"),
        "corner": say("From \\ To"),
        "total": say("Total"),
        "selectRow": say("Select the row"),
        "removeRow": say("Remove this row"),
        "removeRows": say("Remove these rows ({count})", count="{count}"),
        "copy": say("Copy with headings"),
        "copied": say("Copied with headings. Rows: {count}", count="{count}"),
    }


def _texts(frame: pd.DataFrame, blank: object = None) -> list[list[str]]:
    codes, cells = pd.factorize(frame.to_numpy(dtype=object).ravel())
    texts = np.array([*("" if cell == blank else as_text(cell) or "" for cell in cells), ""], dtype=object)
    rows: list[list[str]] = texts[codes].reshape(frame.shape).tolist()
    return rows


def _choices(state: State, table: str, column: Column) -> Iterable[str]:
    directory = state.inputs.numbered.directory
    if table != "stations" and column.name in ("from", "to", "origin", "destination", "station"):
        return directory.yards if table == "rules" else directory.stations
    return (
        directory.commodities
        if column.name == "commodity" and table != "commodities"
        else map(said, column.shown_choices.values())
    )


def _described(state: State, table: str, column: Column) -> dict[str, Any]:
    return {
        "key": column.name,
        "title": said(column.brief or column.title),
        "help": say("{title}. {help}", title=column.title, help=column.help),
        "numeric": column.kind not in ("text", "choice"),
        "choices": list(_choices(state, table, column)),
        "labels": [(choice, said(label)) for choice, label in column.shown_choices.items()],
    }


def table_grid(work: Workspace, table: str, declared: Sequence[Column], most_rows: int = 10) -> None:
    """One of the case's tables, with rows that can be added and removed."""
    state = work.state
    frame = getattr(state.inputs.tables, table).reindex(columns=[column.name for column in declared])
    rows, columns = frame.index.tolist(), [_described(state, table, column) for column in declared]
    faults = [
        (rows[fault.row - 1], fault.column if fault.column in frame else declared[0].name, said(fault.message))
        for fault in state.faults
        if fault.table == table.replace("shipments", "flows")
        and isinstance(fault.row, int)
        and 0 < fault.row <= len(frame)
    ]
    grid(
        table, work, state, table, most_rows, columns=columns, rows=rows, cells=_texts(frame), faults=faults, grows=True
    )


def flow_grid(work: Workspace) -> None:
    state = work.state
    names = [label for label in labels_of(state.inputs) if label]
    cells = _texts(state.inputs.tables.flows.reindex(index=names, columns=names), blank=0)
    columns = [{"key": name, "title": name, "numeric": True} for name in names]
    faults = [(f.row, f.column, said(f.message)) for f in state.faults if f.table == "flows" and isinstance(f.row, str)]
    grid("flows", work, state, "flows", 12, columns=columns, rows=names, cells=cells, faults=faults, matrix=True)
