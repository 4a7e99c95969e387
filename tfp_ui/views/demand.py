"""The Demand page: the flow matrix, and how it fluctuates."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from tfp_core import InputError, ReadOptions
from tfp_core.analysis import deviation_share
from tfp_core.io import Flows, Reading, Upload, read_flows, read_ranges, write_flows
from tfp_core.model import RANGES, SHIPMENTS, Column, Directory
from tfp_ui import shell, widgets
from tfp_ui.charts.inputs import heat_map
from tfp_ui.grid.tables import flow_grid, table_grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name, plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import upload

MOST_EDITED_ROWS = 5000
_SERIES = Column("value", "Value", "", high=1e15)


def station_names(work: Workspace) -> list[str]:
    return [label for label in work.labels if label]


def _history_in_use(work: Workspace) -> None:
    if work.case and work.case.active_history:
        st.info("Plans now take their demand from the history, not from this tab. Switch that on the History tab.")


def flows(work: Workspace) -> None:
    if len(station_names(work)) < 2:
        shell.ready_case(work)
        return
    _history_in_use(work)
    if in_rows(work):
        _rows(work)
    else:
        st.caption(
            "Mean cars a day, from the station in each row to the station in each column. "
            "Type, or paste from a spreadsheet: a matrix with its headings is matched by name."
        )
        flow_grid(work)
    with st.container():
        shell.faults(work)
    _upload(work)
    if (case := work.case) and not work.faults and (case.has_flows or not in_rows(work)):
        with st.container(horizontal=True, vertical_alignment="center"):
            what = "These rows" if case.shipments else "This matrix"
            widgets.download(
                f"{what} as CSV", lambda: write_flows(work.case or case), file_name(case.name, "_flows.csv")
            )
            shell.link("plan", "Next: solve")
        if case.flows.any() or not in_rows(work):
            st.caption(f"{case.flows.sum():,.1f} cars a day {'between yards' if case.shipments else 'in all'}.")
            widgets.folded(
                "heat map",
                "Where are the heavy flows?",
                lambda: widgets.chart(heat_map(case.stations, case.flows), "heat map"),
            )


def in_rows(work: Workspace) -> bool:
    """Flows are edited as rows if they are given so, or if a whole railway has none yet."""
    tables = work.tables
    return not tables.shipments.empty or (tables.directory.detailed and not tables.flows.to_numpy().any())


def _rows(work: Workspace) -> None:
    rows = work.tables.shipments
    st.caption("Mean flows between any stations, in cars a day or in tonnes a day.")
    if rows.empty and work.tables.history:
        st.caption("While there are none, the history's means stand in for them.")
    if len(rows) <= MOST_EDITED_ROWS:
        table_grid(work, "shipments", SHIPMENTS, "Flows", 12)
    else:
        st.caption(
            f"These {len(rows):,} rows are too many to edit here. The first are shown; upload a file to change them."
        )
        st.dataframe(rows.head(MOST_EDITED_ROWS), hide_index=True, placeholder="", height=370)


def _upload(work: Workspace) -> None:
    directory = work.tables.directory

    def preview(flows: Flows) -> None:
        if isinstance(flows, pd.DataFrame):
            st.dataframe(flows.head(MOST_EDITED_ROWS), hide_index=True, placeholder="", height=250)
            return
        now, names = f" The case now has {work.case.flows.sum():,.1f}." if work.case else "", list(directory.stations)
        st.markdown(f"**{flows.sum():,.1f} cars a day** in {np.count_nonzero(flows):,} flows.{now}")
        st.dataframe(pd.DataFrame(flows, names, names), height=min(35 * len(names) + 38, 320))

    def reader(names: Directory) -> Callable[[list[Upload], ReadOptions], Reading[Flows]]:
        return lambda files, options: read_flows(files[0], names, options)

    upload(
        "flows",
        "Upload flows: a matrix, or rows of origin, destination and cars (CSV or Excel)",
        reader(directory),
        preview,
        lambda flows, name: work.edit_flows(flows, f"loading {name}"),
        context=directory,
        offers=(*OF_DEMAND, "origins_in_columns", "triangle"),
        keeping_names=reader(replace(directory, keeps_rows=True)),
    )


def fluctuation(work: Workspace) -> None:
    _history_in_use(work)
    widgets.fluctuation_slider(work)
    widgets.setting(work, "correlation", width=260)
    st.caption(
        "At 0% each flow moves on its own. "
        "At 100% all flows are high, or low, on the same days, which is harder on a yard."
    )
    left, right = st.columns(2)
    with left:
        _own_ranges(work)
    with right:
        _estimate()


def _own_ranges(work: Workspace) -> None:
    st.subheader("Pairs with a range of their own", anchor=False)
    st.caption("These keep their range whatever the slider says. Write ±30% as 30% or 0.3.")
    table_grid(work, "ranges", RANGES, "Ranges", 7)
    with st.container():
        shell.faults(work)
    directory = work.tables.directory
    upload(
        "ranges",
        "Or upload them",
        lambda files, options: read_ranges(files[0], directory, options),
        lambda ranges: st.dataframe(ranges, hide_index=True, height=200),
        lambda ranges, name: work.edit(f"loading {name}", ranges=ranges),
        context=directory,
        offers=("swap", "origins_in_columns", "triangle"),
    )


def _estimate() -> None:
    st.subheader("Estimate the range from a series", anchor=False)
    text = st.text_area("Paste daily or monthly figures, one on each line or with spaces between", height=120)
    if not text.strip():
        return
    try:
        share = deviation_share([_SERIES.parse(part) for part in re.split(r",?[\s;]+", text.strip()) if part])
    except (InputError, ValueError) as error:
        st.error(plain(error))
        return
    st.success(
        f"The figures stray from their mean by **{share:.2%}** on average, which the paper takes as the range. "
        f"To stray that much here, where flows are spread evenly over their range, set **±{2 * share:.2%}**."
    )
