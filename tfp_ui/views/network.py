"""The Network page: stations and sections."""

import pandas as pd
import streamlit as st

from tfp_core import InputError, ReadOptions
from tfp_core.io import Reading, Upload, read_table
from tfp_core.model import SECTIONS, STATIONS, cell_faults
from tfp_core.report import plan_tables
from tfp_ui import shell, widgets
from tfp_ui.charts.inputs import network_map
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
HOW_TO_EDIT = (
    "Type in a cell, or paste from a spreadsheet. Click under the last row to add one; "
    "tick a row's left edge and press Delete to remove it."
)


def grids(work: Workspace) -> None:
    st.subheader("Stations", anchor=False)
    st.caption(f"{HOW_TO_EDIT} Hover over a heading for its meaning. A blank capacity or tracks means no limit.")
    table_grid(work, "stations", STATIONS, work.edit_stations, NEW_STATION, height=_height(work.tables.stations))
    left, right = st.columns([2, 1])
    with left:
        st.subheader("Sections", anchor=False)
        st.caption("One row for each stretch of line between two neighbouring stations. It serves both directions.")
        table_grid(work, "sections", SECTIONS, height=_height(work.tables.sections))
    with right:
        # Here, a message that comes and goes does not move a grid from under the typist.
        shell.faults(work)
        st.subheader("Map" + (" (before your latest edits)" if work.case and work.faults else ""), anchor=False)
        if work.case:
            widgets.chart(network_map(work.case.network), "map")
        else:
            st.caption("The map appears once sections join all the stations.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.setting(work, "train_size", width=200)
        widgets.setting(work, "track_rule")
        shell.link("Demand", "Next: enter the flows")


def _height(frame: pd.DataFrame) -> int:
    return min(35 * max(len(frame), 6) + 90, 370)


def critical_flows(work: Workspace) -> None:
    if work.case and not work.faults:
        st.subheader("Critical flows", anchor=False)
        st.caption(
            "Between neighbours, a district train runs once the cars reach the critical flow. "
            "Fewer ride the pickup train."
        )
        widgets.table(plan_tables.critical_flows(work.case), height=min(70 * len(work.case.network.sections) + 38, 320))


def from_files(work: Workspace) -> None:
    with st.expander("Replace the stations or the sections from a file"):
        for table in ("stations", "sections"):
            _from_file(work, table)


def _from_file(work: Workspace, table: str) -> None:
    declared = STATIONS if table == "stations" else SECTIONS

    def read(files: list[Upload], options: ReadOptions) -> Reading[pd.DataFrame]:
        reading = read_table(files[0], "stations" if table == "stations" else "sections", options)
        if faults := cell_faults(reading.value, table, declared, files[0].name):
            raise InputError(faults)
        return reading

    def apply(frame: pd.DataFrame, name: str) -> None:
        frame = (
            frame.reindex(columns=[column.name for column in declared])
            .astype(object)
            .set_axis(range(1, len(frame) + 1))
        )
        if table == "stations":
            work.edit_stations(frame, [None] * len(frame), f"loading {name}")
        else:
            work.edit(f"loading {name}", sections=frame)

    upload(
        table,
        table.capitalize(),
        read,
        lambda frame: st.dataframe(frame.map(as_text), hide_index=True, placeholder=""),
        apply,
    )
