"""The Network page: stations and sections."""

from functools import partial

import pandas as pd
import streamlit as st

from tfp_core import InputError, ReadOptions
from tfp_core.io import DECLARED, Reading, Upload, read_table, with_codes
from tfp_core.model import ROUTES, SECTIONS, STATIONS, Column, cell_faults, in_use, is_blank
from tfp_core.report import plan_tables
from tfp_ui import shell, widgets
from tfp_ui.charts.maps import network_map
from tfp_ui.grids import as_text, table_grid
from tfp_ui.uploads import upload
from tfp_ui.workspace import Workspace

# Typical figures for a new row, so that a first network needs only names and trip times.
NEW_STATION = {
    "assembling_parameter": "11",
    "pickup_assembling_hours": "2.5",
    "reclassification_hours": "4",
    "capacity_utilization": "1",
    "cars_per_track": "200",
}
_FIRST = ("station", "name", "kind", "from", "to", "km", "district_hours", "pickup_hours", "line_capacity", "one_way")
HOW_TO_EDIT = (
    "Type in a cell, or paste from a spreadsheet. Click under the last row to add one; "
    "tick a row's left edge and press Delete to remove it."
)


def grids(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
        st.subheader("Stations", anchor=False, width="content")
        st.toggle(
            "Whole railway",
            disabled=work.has_detail,
            help="Adds stations that are no yards, lengths, line capacities, one-way sections, routes and commodities.",
            **widgets.bound("whole railway", work.detailed, lambda on: setattr(work, "wants_detail", on)),
        )
    # Clearing the last such cell must not take its column from under the typist.
    work.wants_detail = work.detailed
    st.caption(f"{HOW_TO_EDIT} Hover over a heading for its meaning. A blank capacity or tracks means no limit.")
    table_grid(
        work,
        "stations",
        _columns(work, STATIONS),
        partial(_store_stations, work),
        NEW_STATION,
        height=_height(work.tables.stations),
    )
    left, right = st.columns([2, 1])
    with left:
        st.subheader("Sections", anchor=False)
        second = ", unless it is one-way or a second row has its ends swapped" * work.detailed
        st.caption(
            f"One row for each stretch of line between two neighbouring stations. It serves both directions{second}."
        )
        table_grid(work, "sections", _columns(work, SECTIONS), height=_height(work.tables.sections))
    with right:
        # Here, a message that comes and goes does not move a grid from under the typist.
        shell.faults(work)
        st.subheader("Map" + (" (before your latest edits)" if work.case and work.faults else ""), anchor=False)
        if work.case:
            widgets.chart(network_map(work.case.railway), "map")
        else:
            st.caption("The map appears once sections join all the stations.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.setting(work, "train_size", width=200)
        widgets.setting(work, "track_rule")
        if work.detailed:
            widgets.setting(work, "car_km_cost", width=200)
            widgets.setting(work, "max_detour", width=200)
        shell.link("Demand", "Next: enter the flows")


def _columns(work: Workspace, declared: tuple[Column, ...]) -> list[Column]:
    """A whole railway's own columns come forward, to stand beside the names."""
    if not work.detailed:
        return [column for column in declared if not column.detail]
    return sorted(declared, key=lambda column: _FIRST.index(column.name) if column.name in _FIRST else len(_FIRST))


def _store_stations(work: Workspace, frame: pd.DataFrame, sources: list[int | None]) -> None:
    """A station that is made a yard gets typical figures where it has none."""
    old, frame = work.tables.stations, frame.reindex(columns=[column.name for column in STATIONS]).astype(object)
    kinds = old["kind"].tolist() if "kind" in old else []
    for row, source, kind in zip(frame.index, sources, frame["kind"], strict=True):
        if source is not None and kinds[source : source + 1] == ["station"] and as_text(kind) != "station":
            for name in (
                column.name for column in STATIONS if column.of_yards and is_blank(frame.at[row, column.name])
            ):
                frame.at[row, name] = NEW_STATION[name]
    work.edit_stations(frame, sources)


def _height(frame: pd.DataFrame) -> int:
    return min(35 * max(len(frame), 6) + 90, 370)


def routes(work: Workspace) -> None:
    if work.detailed:
        with st.expander("Prescribed routes", expanded=bool(len(work.tables.routes))):
            st.caption("The route that a block or a unit train must take, whatever the maximum detour.")
            table_grid(work, "routes", ROUTES, height=180)
            shell.faults(work)
            table_upload(work, "routes", "Or upload them")


def critical_flows(work: Workspace) -> None:
    if work.case and not work.faults:
        st.subheader("Critical flows", anchor=False)
        st.caption(
            "Between neighbours, a district train runs once the cars reach the critical flow. "
            "Fewer ride the pickup train."
        )
        widgets.table(plan_tables.critical_flows(work.case), height=min(70 * len(work.case.railway.sections) + 38, 320))


def from_files(work: Workspace) -> None:
    with st.expander("Replace the stations or the sections from a file"):
        for table in ("stations", "sections"):
            table_upload(work, table, table.capitalize())


def table_upload(work: Workspace, table: str, label: str) -> None:
    declared = DECLARED[table]

    def read(files: list[Upload], options: ReadOptions) -> Reading[pd.DataFrame]:
        reading = read_table(files[0], table, options)
        if faults := cell_faults(reading.value, table, declared, files[0].name):
            raise InputError(faults)
        return reading

    def preview(frame: pd.DataFrame) -> None:
        shown = frame[[column.name for column in in_use(declared, frame)]]
        st.dataframe(shown.map(as_text), hide_index=True, placeholder="")

    def apply(frame: pd.DataFrame, name: str) -> None:
        coded, frame = frame, frame.astype(object).set_axis(range(1, len(frame) + 1))
        if table == "stations":
            work.edit_stations(frame, [None] * len(frame), f"loading {name}")
            work.edit(aliases=with_codes(work.tables.aliases, coded))
        else:
            work.edit(f"loading {name}", **{table: frame})

    upload(table, label, read, preview, apply, offers=("time_unit",) * (table in ("stations", "sections")))
