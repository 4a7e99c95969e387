"""A plan on the lines: the load map, any block's or flow's route on it, and the detours."""

from functools import partial

import streamlit as st

from tfp_core import Evaluation, Result
from tfp_core.model import route_text
from tfp_core.report import detours, railway_tables
from tfp_core.solvers import helpful_detour
from tfp_ui import widgets
from tfp_ui.charts.maps import load_map
from tfp_ui.text import plain
from tfp_ui.workspace import Workspace


def load_map_tab(work: Workspace, evaluation: Evaluation) -> None:
    widgets.chart(load_map(evaluation, _chosen_way(evaluation)), "load map")
    st.caption(
        "A section is as wide as its trains, and a yard as large as the cars that it sorts. "
        "A cross marks a line that is overloaded on some days. Drag to zoom in."
    )
    if said := detours.summary(evaluation):
        st.subheader("Detours", anchor=False)
        st.caption(f"{said} A flow can also leave its path by being sorted at a yard to one side of it.")
        for name, table in (("train detours", detours.trains), ("flow detours", detours.flows)):
            if len(frame := work.known.cached((name, evaluation), partial(table, evaluation))):
                widgets.table(frame, height=min(35 * len(frame) + 38, 250))
        st.subheader("Lines", anchor=False)
    widgets.table(railway_tables.sections(evaluation.case, evaluation), height=320)


def _chosen_way(evaluation: Evaluation) -> list[str]:
    names = evaluation.case.stations
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = st.selectbox("Draw the route from", names, None, placeholder="Choose a yard", width=200)
        end = st.selectbox("and to", names, None, placeholder="Choose a yard", width=200)
        if not (start and end) or start == end:
            return []
        way, stops = evaluation.way(start, end), evaluation.stops(start, end)
        sorting = f"Sorted at {', '.join(stops[1:-1])}" if len(stops) > 2 else "One block"
        dotted = " The default path is dotted." * (
            way != evaluation.case.network.route(*evaluation.case.network.ends((start, end)))
        )
        st.caption(
            plain(f"{sorting}: {route_text(way)}.{dotted}" if way else "The plan has no way between them."),
            width="stretch",
        )
    return way


def offer_detours(work: Workspace, result: Result) -> None:
    """For a result with no plan."""
    case, model = result.case, result.model
    factor = work.known.cached(("helpful detour", case, model), lambda: helpful_detour(case, model))
    if factor is None:
        return

    def allow() -> None:
        work.edit("allowing detours", settings={"max_detour": factor})
        work.solve("Solving with detours", model)

    label = f"Allow detours of up to {factor - 1:.0%} and solve"
    st.button(label, type="primary", on_click=allow, disabled=work.jobs.busy or bool(work.faults))
