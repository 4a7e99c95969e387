"""Editable grids that lose no edit.

Streamlit keeps a grid's edits as differences from the frame that it was first given, and forgets them when the page
is left. So each grid holds that first frame for as long as the widget lives, stores every edit in the workspace at
once, and starts afresh from the workspace when the widget is new or the table was changed by something else.

Number columns are text columns: a number column would turn a pasted 23,4 into 234.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from tfp_core.model import CARS, Column, is_blank, show_number
from tfp_ui.workspace import Workspace

_serial = itertools.count()
# Takes the edited frame and, for each of its rows, its place before this edit (None for a new row).
Store = Callable[[pd.DataFrame, list[int | None]], None]


@dataclass
class _Grid:
    key: str
    source: object
    base: pd.DataFrame
    # Streamlit takes a grid with another height or other columns for a new one, and drops its edits.
    options: dict[str, Any]
    # A base row is known by its place, and an added one by the text of its cells.
    rows: list[int | dict[str, Any]] = field(default_factory=list)


def as_text(cell: Any) -> str | None:
    if is_blank(cell):
        return None
    return cell if isinstance(cell, str) else show_number(float(cell))


def _places(before: list[int | dict[str, Any]], after: list[int | dict[str, Any]]) -> list[int | None]:
    """One event edits cells and appends rows, or else deletes rows."""
    if len(after) >= len(before):
        return [*range(len(before)), *[None] * (len(after) - len(before))]
    remaining = iter(enumerate(before))
    return [next((place for place, old in remaining if old == row), None) for row in after]


def _spread_pastes(frame: pd.DataFrame, may_grow: bool, new_row: Mapping[str, str]) -> pd.DataFrame:
    """Spreadsheet cells pasted while one cell was open arrive as its text. Put them where they were meant to go."""
    for place, cell in enumerate(frame.to_numpy().ravel().tolist()):
        if isinstance(cell, str) and ("\t" in cell or "\n" in cell) and cell.strip():
            row, column = divmod(place, frame.shape[1])
            block = [line.split("\t") for line in cell.strip("\r\n").splitlines()]
            if column + max(map(len, block)) > frame.shape[1] or (row + len(block) > len(frame) and not may_grow):
                continue
            added = pd.DataFrame([dict(new_row)] * (row + len(block) - len(frame)), columns=frame.columns, dtype=object)
            frame = pd.concat([frame, added]).set_axis(range(1, len(frame) + len(added) + 1))
            for offset, cells in enumerate(block):
                for across, text in enumerate(cells):
                    frame.iat[row + offset, column + across] = text
    return frame


def grid(
    name: str,
    source: Callable[[], object],
    shown: Callable[[], pd.DataFrame],
    store: Store,
    new_row: Mapping[str, str] | None = None,
    **options: Any,
) -> None:
    """`source` returns the object that the grid stands for, which is replaced whenever it changes."""
    slot = f"grid {name}"
    state: _Grid | None = st.session_state.get(slot)
    if state is None or state.key not in st.session_state or state.source is not source():
        key, base = f"{name}-{next(_serial)}", shown().reset_index(drop=True)
        state = st.session_state[slot] = _Grid(key, source(), base, options, list(range(len(base))))

    def changed() -> None:
        edits = st.session_state[state.key]
        frame = state.base.astype(object)
        for row, cells in edits["edited_rows"].items():
            for column, cell in cells.items():
                frame.loc[int(row), column] = cell
        kept = [row for row in range(len(frame)) if row not in edits["deleted_rows"]]
        added = pd.DataFrame(edits["added_rows"], columns=frame.columns, dtype=object)
        frame = pd.concat([frame.iloc[kept], added]).set_axis(range(1, len(kept) + len(added) + 1))
        rows: list[int | dict[str, Any]] = [*kept, *map(dict, edits["added_rows"])]
        spread = _spread_pastes(frame, options.get("num_rows") == "dynamic", new_row or {})
        store(spread, _places(state.rows, rows) + [None] * (len(spread) - len(frame)))
        # After spreading, the widget no longer shows what is stored, so it starts afresh.
        state.rows, state.source = rows, source() if spread is frame else None

    st.data_editor(state.base, key=state.key, on_change=changed, hide_index=True, placeholder="", **state.options)


def table_grid(
    work: Workspace,
    table: str,
    declared: Sequence[Column],
    store: Store | None = None,
    defaults: Mapping[str, str] | None = None,
    **options: Any,
) -> None:
    """A grid for one of the case's tables, with rows that can be added and removed."""
    config: dict[str, Any] = {}
    for column in declared:
        common: dict[str, Any] = {
            "help": f"{column.heading}. {column.help}",
            "default": (defaults or {}).get(column.name),
        }
        if column.kind == "choice":
            config[column.name] = st.column_config.SelectboxColumn(column.heading, options=column.choices, **common)
        else:
            side: Any = "left" if column.kind == "text" else "right"
            config[column.name] = st.column_config.TextColumn(column.brief or column.heading, alignment=side, **common)

    def shown() -> pd.DataFrame:
        frame = getattr(work.tables, table).reindex(columns=[column.name for column in declared])
        return frame.astype(object).map(as_text).astype("string")

    store = store or (lambda frame, _: work.edit(**{table: frame}))  # type: ignore[arg-type]
    grid(
        f"{table} {len(declared)}",
        lambda: getattr(work.tables, table),
        shown,
        store,
        defaults,
        num_rows="dynamic",
        column_config=config,
        **options,
    )


def flow_grid(work: Workspace) -> None:
    """The O-D matrix. Columns are keyed by place, so that no station's name can collide with anything."""
    names = [label for label in work.labels if label]
    keys = [f"c{place}" for place in range(len(names))]
    config: dict[str, Any] = {"origin": st.column_config.TextColumn("From \\ To", disabled=True, pinned=True)}
    config |= {key: st.column_config.TextColumn(name, alignment="right") for key, name in zip(keys, names, strict=True)}

    def shown() -> pd.DataFrame:
        matrix = work.tables.flows.reindex(index=names, columns=names).map(
            lambda cell: None if cell == 0 else as_text(cell)
        )
        return matrix.set_axis(keys, axis=1).assign(origin=names)[["origin", *keys]].astype("string")

    def store(frame: pd.DataFrame, _: list[int | None]) -> None:
        cells = frame[keys].to_numpy()
        parsed = {cell: _cars(cell) for cell in set(cells.ravel()) if isinstance(cell, str)}
        rows = [[parsed[cell] if isinstance(cell, str) else 0.0 for cell in row] for row in cells]
        work.edit(flows=pd.DataFrame(rows, index=names, columns=names))

    height = min(35 * len(names) + 40, 460)
    grid("flows", lambda: work.tables.flows, shown, store, column_config=config, height=height)


def _cars(text: str) -> float | str:
    """The number, or the text as typed, for the checks to report."""
    try:
        return 0.0 if text.strip() in ("-", "–", "—") else float(CARS.parse(text))
    except ValueError:
        return text
