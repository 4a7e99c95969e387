"""The Demand page: the flow matrix, and how it fluctuates."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from tfp_core import Case, InputError
from tfp_core.analysis import deviation_share
from tfp_core.io import Flows, read_flows, read_ranges, write_flows
from tfp_core.model import OVERRULES, RANGES, SHIPMENTS, BadCell, Column, Directory
from tfp_core.report import rates, trends
from tfp_core.words import paragraph, say
from tfp_ui import shell, widgets
from tfp_ui.charts.inputs import heat_map
from tfp_ui.editing import undo_labels
from tfp_ui.grid.tables import flow_grid, table_grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name, plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import Reader, Uploader

MOST_EDITED_ROWS = 5000
_SERIES = Column("value", "", "", high=1e15)


def station_names(work: Workspace) -> list[str]:
    return [label for label in work.labels if label]


def _history_in_use(work: Workspace) -> None:
    if work.case and work.case.active_history:
        st.info(say("Plans take their demand from the history. To use this tab, switch that off under History."))


def flows(work: Workspace) -> None:
    if len(station_names(work)) < 2:
        shell.ready_case(work)
        return
    if work.case and work.case.uses_history:
        _levels(work, work.case)
        return
    if in_rows(work):
        _rows(work)
    else:
        template = (
            "Mean cars a day, from the station in each row to the station in each column. "
            "Type, or paste from a spreadsheet: a matrix with its headings is matched by name."
        )
        st.caption(say(template))
        flow_grid(work)
    with st.container():
        shell.faults(work)
    _upload(work)
    if (case := work.case) and not work.faults and (case.has_flows or not in_rows(work)):
        _summary(work, case)


def _levels(work: Workspace, case: Case) -> None:
    """Where demand comes from the history: its flows, and the planner's own levels for some of them."""
    left, right = st.columns([4, 3])
    with left:
        st.subheader(say("Flows from the history"), anchor=False)
        st.caption(rates.means_text(case))
        frame = work.store.worded(("levels", case), lambda: trends.levels(case))
        by = [key for key in ("origin", "destination", "commodity") if key in frame]
        widgets.long_table("levels", frame, say("Filter by place or commodity"), by, height=400)
    with right:
        st.subheader(say("Your own levels"), anchor=False)
        st.caption(
            say("For a new contract or a closed mine. Each row overrules one flow, and leaves the others alone.")
        )
        table_grid(work, "overrules", OVERRULES, 8)
        shell.faults(work)
    if case.active_history:
        st.caption(say("To plan from a table of flows instead, switch the history off under History."))
    else:
        st.caption(say("A file of flows takes the place of all of these."))
        _upload(work)


def _summary(work: Workspace, case: Case) -> None:
    """Under flows that can be used: their download, the next step, their total and their heat map."""
    with st.container(horizontal=True, vertical_alignment="center"):
        label = say("These rows as CSV") if case.shipments else say("This matrix as CSV")
        widgets.download(label, lambda: write_flows(work.case or case), file_name(case.name, "_flows.csv"))
        shell.link("plan", say("Next: solve"))
    if in_rows(work) and not case.flows.any():
        return
    cars = case.flows.sum()
    if case.shipments:
        st.caption(say("{count:,.1f} car a day between yards.", "{count:,.1f} cars a day between yards.", count=cars))
    else:
        st.caption(say("{count:,.1f} car a day in all.", "{count:,.1f} cars a day in all.", count=cars))
    title = say("Where are the heavy flows?")
    widgets.folded("heat map", title, lambda: widgets.chart(heat_map(case.stations, case.flows), "heat map"))


def in_rows(work: Workspace) -> bool:
    """Flows are edited as rows if they are given so, or if a whole railway has none yet."""
    tables = work.tables
    return not tables.shipments.empty or (tables.directory.detailed and not tables.flows.to_numpy().any())


def _rows(work: Workspace) -> None:
    rows = work.tables.shipments
    st.caption(say("Mean flows between any stations, in cars a day or in tonnes a day."))
    if len(rows) <= MOST_EDITED_ROWS:
        table_grid(work, "shipments", SHIPMENTS, 12)
    else:
        one = "{count:,} row is too many to edit here. The first are shown; upload a file to change them."
        many = "These {count:,} rows are too many to edit here. The first are shown; upload a file to change them."
        st.caption(say(one, many, count=len(rows)))
        widgets.input_table(rows.head(MOST_EDITED_ROWS), SHIPMENTS, height=370)


def _upload(work: Workspace) -> None:
    directory = work.tables.directory

    def reader(names: Directory) -> Reader[Flows]:
        return lambda files, options: read_flows(files[0], names, options)

    Uploader(
        "flows",
        reader(directory),
        lambda flows: _preview(work, flows),
        lambda flows, name: work.edit_flows(flows, undo_labels.loading(name)),
        context=directory,
        offers=(*OF_DEMAND, "origins_in_columns", "triangle"),
        keeping_names=reader(replace(directory, keeps_rows=True)),
    ).show(say("Upload flows: a matrix, or rows of origin, destination and cars (CSV or Excel)"))


def _preview(work: Workspace, flows: Flows) -> None:
    if isinstance(flows, pd.DataFrame):
        widgets.input_table(flows.head(MOST_EDITED_ROWS), SHIPMENTS, height=250)
        return
    one, many = "**{cars:,.1f} cars a day** in {count:,} flow.", "**{cars:,.1f} cars a day** in {count:,} flows."
    now = say("The case now has {cars:,.1f}.", cars=work.case.flows.sum()) if work.case else ""
    st.markdown(paragraph(say(one, many, cars=flows.sum(), count=np.count_nonzero(flows)), now))
    names = list(work.tables.directory.stations)
    styles = dict.fromkeys(names, ".6g")
    widgets.cells(pd.DataFrame(flows, names, names), styles, height=min(35 * len(names) + 38, 320))


def fluctuation(work: Workspace) -> None:
    _history_in_use(work)
    widgets.fluctuation_slider(work)
    widgets.setting(work, "correlation", width=260)
    st.caption(
        say(
            "At 0% each flow moves on its own. "
            "At 100% all flows are high, or low, on the same days, which is harder on a yard."
        )
    )
    left, right = st.columns(2)
    with left:
        _own_ranges(work)
    with right:
        _estimate()


def _own_ranges(work: Workspace) -> None:
    st.subheader(say("Pairs with a range of their own"), anchor=False)
    st.caption(say("These keep their range whatever the slider says. Write ±30% as 30% or {share}.", share=0.3))
    table_grid(work, "ranges", RANGES, 7)
    with st.container():
        shell.faults(work)
    directory = work.tables.directory
    Uploader(
        "ranges",
        lambda files, options: read_ranges(files[0], directory, options),
        lambda ranges: widgets.input_table(ranges, RANGES, height=200),
        lambda ranges, name: work.edit(undo_labels.loading(name), ranges=ranges),
        context=directory,
        offers=("swap", "origins_in_columns", "triangle"),
    ).show(say("Or upload them"))


def _estimate() -> None:
    st.subheader(say("Estimate the range from a series"), anchor=False)
    text = st.text_area(
        say("Paste daily or monthly figures, one on each line or with spaces between"), key="series", height=120
    )
    if not text.strip():
        return
    try:
        share = deviation_share([_SERIES.parse(part) for part in re.split(r",?[\s;]+", text.strip()) if part])
    except (InputError, BadCell) as error:
        st.error(plain(error.message if isinstance(error, BadCell) else error.placed))
        return
    template = (
        "The figures stray from their mean by **{share:.2%}** on average, which the paper takes as the range. "
        "To stray that much here, where flows are spread evenly over their range, set **±{twice:.2%}**."
    )
    st.success(say(template, share=share, twice=2 * share))
