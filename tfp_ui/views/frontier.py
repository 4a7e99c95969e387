"""The Compare page's frontier: what each step in reliability costs."""

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import Executor, Point, trace_frontier
from tfp_core.model import MODELS
from tfp_core.report import sentences, shortfalls, summaries
from tfp_ui import shell, widgets
from tfp_ui.charts import comparing
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import figures, remedies, solving


def frontier(work: Workspace, case: Case, instant: bool) -> None:
    inputs = case.fingerprint()
    points = [point for task in solving.frontier_tasks(work, case) if (point := work.store.point(task))]

    def start(automatic: bool) -> None:
        def trace(executor: Executor) -> list[tuple[str, float]]:
            return [(p.task.model, p.task.case.settings.target) for p in trace_frontier(counted(case), executor)]

        work.analyse("frontier", "Tracing the frontier", inputs, trace, automatic)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("What does each step in reliability cost?", anchor=False)
        widgets.setting(work, "target", width=220)
        if instant and not points and st.session_state.get("traced") != inputs and not work.jobs.busy:
            st.session_state["traced"] = inputs
            start(True)
        elif not work.jobs.running:
            st.button(
                "Trace the frontier" + (" again" if points else ""),
                on_click=start,
                args=(False,),
                disabled=bool(work.faults),
            )
    if not points:
        return
    st.markdown(plain(summaries.least_total_text(points) if case.has_limits else sentences.NO_LIMITS))
    event = widgets.chart(
        comparing.frontier(points, len(MODELS)), f"frontier {inputs}", on_select="rerun", selection_mode="points"
    )
    for point in points[: len(MODELS)]:
        if point.cost is None and point.task.model == "joint":
            st.warning(plain(sentences.why_not(point)))
        elif point.task.model == "joint" and point.result and point.result.shortfalls:
            short = " ".join(shortfalls.lines(case, point.result.shortfalls, 2))
            st.warning(plain(f"No plan was found that reaches your target within the limits. {short}"))
    clicked = [mark["customdata"][0] for mark in event.selection.points if mark.get("customdata")]
    if clicked and clicked[0] < len(points):
        _opened(work, points[clicked[0]])
    else:
        st.caption("Each point is the cheapest plan found for a satisfying rate. Click one to open its plan.")
        widgets.folded(
            "frontier", "The figures", lambda: widgets.table(summaries.for_reading(summaries.frontier(points)))
        )


def _opened(work: Workspace, point: Point) -> None:
    if point.result is None or point.result.evaluation is None:
        return
    result, evaluation = point.result, point.result.evaluation
    st.subheader(f"The {sentences.MODEL_NAMES[result.model]} plan at this point", anchor=False)
    figures.plan_figures(work, "point", evaluation, result)
    with st.container(horizontal=True):
        if st.button("Open on the Plan page", type="primary"):
            remedies.use(work, point)
            shell.go_to("plan")
        solving.export_button(work, result, key="export point")
