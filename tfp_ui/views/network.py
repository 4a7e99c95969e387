"""The Network page: stations and sections."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from tfp_core import Case, InputError, ReadOptions
from tfp_core.io import DECLARED, Reading, Upload, read_table
from tfp_core.library import Inputs
from tfp_core.model import ROUTES, SECTIONS, STATIONS, Column, cell_faults, in_use, separations
from tfp_core.report import plan_tables
from tfp_core.words import paragraph, said, say
from tfp_ui import shell, widgets
from tfp_ui.charts.maps import network_map
from tfp_ui.editing import undo_labels
from tfp_ui.editing.columns import TITLES
from tfp_ui.editing.consequences import consequences
from tfp_ui.editing.station_files import guessed_renames, with_stations_of_file
from tfp_ui.grid.tables import table_grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain
from tfp_ui.uploads.uploader import Uploader

_FIRST = ("station", "name", "kind", "from", "to", "km", "district_hours", "pickup_hours", "line_capacity", "one_way")


def grids(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
        st.subheader(say("Stations"), anchor=False, width="content")
        st.toggle(
            say("Whole railway"),
            disabled=work.has_detail,
            help=say(
                "Adds stations that are no yards, lengths, line capacities, one-way sections, routes and commodities."
            ),
            **widgets.bound("whole railway", work.detailed, lambda on: setattr(work, "wants_detail", on)),
        )
    # Clearing the last such cell must not take its column from under the typist.
    work.wants_detail = work.detailed
    template = (
        "Type, or paste rows, which are matched by name. The last row adds one. Hover over a heading for its meaning. "
        "A blank capacity or tracks means no limit."
    )
    st.caption(say(template))
    table_grid(work, "stations", _columns(work, STATIONS))
    left, right = st.columns([2, 1])
    with left:
        _sections(work)
    with right:
        # Here, a message that comes and goes does not move a grid from under the typist.
        shell.faults(work)
        _map(work)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.setting(work, "train_size", width=200)
        widgets.setting(work, "track_rule")
        if work.detailed:
            widgets.setting(work, "car_km_cost", width=200)
            widgets.setting(work, "max_detour", width=200)
        shell.link("demand", say("Next: enter the flows"))


def _sections(work: Workspace) -> None:
    st.subheader(say("Sections"), anchor=False)
    ways = say("It serves both directions.")
    if work.detailed:
        ways = say("It serves both directions, unless it is one-way or a second row has its ends swapped.")
    st.caption(paragraph(say("One row for each stretch of line between two neighbouring stations."), ways))
    table_grid(work, "sections", _columns(work, SECTIONS))


def _map(work: Workspace) -> None:
    st.subheader(say("Map (before your latest edits)") if work.case and work.faults else say("Map"), anchor=False)
    if work.case is None:
        st.caption(say("The map appears once there are stations and sections."))
        return
    widgets.chart(network_map(work.case.railway), "map")
    if apart := separations(work.case.railway):
        st.warning(bullets(apart))


def _columns(work: Workspace, declared: tuple[Column, ...]) -> list[Column]:
    """A whole railway's own columns come forward, to stand beside the names."""
    if not work.detailed:
        return [column for column in declared if not column.detail]
    return sorted(declared, key=lambda column: _FIRST.index(column.name) if column.name in _FIRST else len(_FIRST))


def routes(work: Workspace) -> None:
    if work.detailed:
        with st.expander(say("Prescribed routes"), expanded=bool(len(work.tables.routes))):
            st.caption(say("The route that a block or a unit train must take, whatever the maximum detour."))
            table_grid(work, "routes", ROUTES, 6)
            shell.faults(work)
            table_upload(work, "routes", say("Or upload them"))


def critical_flows(work: Workspace) -> None:
    def view(case: Case) -> None:
        st.caption(
            say(
                "Between neighbours, a district train runs once the cars "
                "reach the critical flow. Fewer ride the pickup."
            )
        )
        widgets.long_table("critical flows", plan_tables.critical_flows(case), say("Filter by yard"), ("from", "to"))

    if work.case and not work.faults:
        widgets.folded("critical flows", say("Critical flows"), partial(view, work.case))


def from_files(work: Workspace) -> None:
    with st.expander(say("Replace the stations or the sections from a file")):
        for table in ("stations", "sections"):
            table_upload(work, table, said(TITLES[table]))


def _renaming_key(renames: str) -> str:
    """A tick holds for the renames that it was given for, and for no others."""
    return f"renaming {renames}"


def table_upload(work: Workspace, table: str, label: str) -> None:
    declared = DECLARED[table]

    def read(files: list[Upload], options: ReadOptions) -> Reading[pd.DataFrame]:
        reading = read_table(files[0], table, options)
        if faults := cell_faults(reading.value, table, declared, files[0].name):
            raise InputError(faults)
        return reading

    def preview(frame: pd.DataFrame) -> None:
        inputs = work.state.inputs
        if table == "stations" and (renames := guessed_renames(inputs, frame)):
            label = say("Take these as new names, and keep their flows and sections: {renames}", renames=renames)
            st.checkbox(plain(label), key=_renaming_key(renames))
        if lines := consequences(inputs, replacing(frame)(inputs), table):
            st.warning(f"**{say('Apply also does this:')}**\n\n{bullets(lines, len(lines))}")
        widgets.input_table(frame, in_use(declared, frame))

    def replacing(frame: pd.DataFrame) -> Callable[[Inputs], Inputs]:
        if table != "stations":
            return lambda inputs: inputs.with_tables(**{table: frame.astype(object).reset_index(drop=True)})
        renaming = st.session_state.get(_renaming_key(guessed_renames(work.state.inputs, frame)), False)
        return lambda inputs: with_stations_of_file(inputs, frame, renaming)

    def apply(frame: pd.DataFrame, name: str) -> None:
        replace = replacing(frame)
        work.apply(lambda inputs: (undo_labels.loading(name), replace(inputs)))

    offers = ("time_unit",) if table in ("stations", "sections") else ()
    Uploader(table, read, preview, apply, offers=offers).show(label)
