"""The Compare page's frontier: what each step in reliability costs."""

from functools import partial

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import Executor, Point, trace_frontier
from tfp_core.model import MODELS
from tfp_core.report import rates, sentences, shortfalls, summaries
from tfp_core.words import Phrase, paragraph, say
from tfp_ui import shell, widgets
from tfp_ui.charts import comparing
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import figures, remedies, solving


def frontier(work: Workspace, case: Case, instant: bool) -> None:
    points = [point for task in solving.frontier_tasks(work, case) if (point := work.store.point(task))]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader(say("What does each step in reliability cost?"), anchor=False)
        widgets.setting(work, "target", width=220)
        _trace(work, case, instant, traced=bool(points))
    if not points:
        return
    st.markdown(plain(summaries.least_total_text(points) if case.has_limits else rates.NO_LIMITS))
    chart = comparing.frontier(points, len(MODELS))
    event = widgets.chart(chart, f"frontier {case.fingerprint()}", on_select="rerun", selection_mode="points")
    for point in points[: len(MODELS)]:
        if point.task.model == "joint":
            _target_out_of_reach(case, point)
    clicked = [mark["customdata"][0] for mark in event.selection.points if mark.get("customdata")]
    if clicked and clicked[0] < len(points):
        _opened(work, points[clicked[0]])
    else:
        st.caption(say("Each point is the cheapest plan found for a satisfying rate. Click one to open its plan."))
        widgets.folded(
            "frontier", say("The figures"), lambda: widgets.table(summaries.for_reading(summaries.frontier(points)))
        )


def _trace(work: Workspace, case: Case, instant: bool, traced: bool) -> None:
    """A small case is traced unasked, once. Any other has a button for it."""
    inputs = case.fingerprint()

    def trace(executor: Executor) -> list[tuple[str, float]]:
        return [(p.task.model, p.task.case.settings.target) for p in trace_frontier(counted(case), executor)]

    start = partial(work.analyse, "frontier", Phrase("Tracing the frontier"), inputs, trace)
    if instant and not traced and st.session_state.get("traced") != inputs and not work.jobs.busy:
        st.session_state["traced"] = inputs
        start(automatic=True)
    elif not work.jobs.running:
        label = say("Trace the frontier again") if traced else say("Trace the frontier")
        st.button(label, on_click=start, disabled=bool(work.faults))


def _target_out_of_reach(case: Case, point: Point) -> None:
    if point.cost is None:
        st.warning(plain(sentences.why_not(point)))
    elif point.result and point.result.shortfalls:
        lead = say("No plan was found that reaches your target within the limits.")
        st.warning(plain(paragraph(lead, *shortfalls.lines(case, point.result.shortfalls, 2))))


def _opened(work: Workspace, point: Point) -> None:
    if point.result is None or point.result.evaluation is None:
        return
    result, evaluation = point.result, point.result.evaluation
    st.subheader(say("The {model} plan at this point", model=sentences.MODEL_NAMES[result.model]), anchor=False)
    figures.plan_figures(work, "point", evaluation, result)
    with st.container(horizontal=True):
        if st.button(say("Open on the Plan page"), type="primary"):
            remedies.use(work, point)
            shell.go_to("plan")
        solving.export_button(work, result, key="export point")
