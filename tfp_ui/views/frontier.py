"""The Compare page's frontier: what each step in reliability costs."""

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import comparison
from tfp_core.analysis.sweep import Point
from tfp_core.case import MODELS
from tfp_core.report import summaries, words
from tfp_ui import shell, widgets
from tfp_ui.charts import comparing
from tfp_ui.text import plain
from tfp_ui.views import explain, figures, plan, solving
from tfp_ui.workspace import Workspace


def frontier(work: Workspace, case: Case, instant: bool, seconds: float) -> None:
    st.caption(
        "The least cost found for each satisfying rate. Joint: "
        f"{words.MODEL_MEANINGS['joint'].lower()} Click a point to open its plan."
    )
    inputs = case.fingerprint()
    points: tuple[Point, ...] | None = work.analysis("frontier", inputs)

    def start(automatic: bool) -> None:
        brief = case.with_settings(time_limit=case.settings.time_limit if instant else seconds)
        work.analyse("frontier", "Tracing the frontier", inputs, lambda e: comparison.frontier(brief, e), automatic)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.setting(work, "target", width=220)
        if instant and points is None and st.session_state.get("traced") != inputs and not work.busy:
            st.session_state["traced"] = inputs
            start(True)
        elif not (work.job and work.job.running):
            st.button(
                "Trace the frontier" + (" again" if points else ""),
                on_click=start,
                args=(False,),
                disabled=bool(work.faults),
            )
    if not points:
        return
    event = widgets.chart(
        comparing.frontier(points, len(MODELS)), f"frontier {inputs}", on_select="rerun", selection_mode="points"
    )
    for point in points[: len(MODELS)]:
        if point.cost is None and point.task.model == "joint":
            st.warning(plain(point.why_no_plan))
    clicked = [mark["customdata"][0] for mark in event.selection.points if mark.get("customdata")]
    if clicked and clicked[0] < len(points):
        _opened(work, points[clicked[0]])
    else:
        widgets.table(summaries.frontier(points))


def _opened(work: Workspace, point: Point) -> None:
    if point.result is None or point.result.evaluation is None:
        return
    result, evaluation = point.result, point.result.evaluation
    st.subheader(f"The {words.MODEL_NAMES[result.model]} plan at this point", anchor=False)
    figures.plan_figures(evaluation, result)
    with st.container(horizontal=True):
        if st.button("Open on the Plan page", type="primary"):
            work.known.setdefault(point.task.key, result.solution)
            work.model = result.model
            work.set(target=result.case.settings.target)
            st.switch_page(shell.PAGES["Plan"][0])
        solving.export_button(work, result, key="export point")
    widgets.tabs(
        "point tabs",
        {"Diagram": lambda: explain.diagram(work, "point", evaluation), "Blocks": lambda: plan.blocks(evaluation)},
    )
