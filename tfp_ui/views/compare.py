"""The Compare page: OMAD against OMDD, at one fluctuation range and across them."""

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import Point, Task, is_instant, range_tasks
from tfp_core.model import Model
from tfp_core.report import sentences, summaries
from tfp_ui import widgets
from tfp_ui.charts import comparing
from tfp_ui.effort import counted
from tfp_ui.text import plain
from tfp_ui.views import changes, figures, frontier, ranking, solving
from tfp_ui.workspace import Workspace

MODELS: tuple[Model, ...] = ("omad", "omdd")


def comparison(work: Workspace, case: Case) -> None:
    if case.active_history:
        st.info(
            "Demand comes from the history, so the plans are compared on its days. "
            "To use the slider, switch the history off on the Demand page."
        )
    else:
        widgets.fluctuation_slider(work)
    instant = is_instant(case)
    steps = [step / 100 for step in range(0, 51, 5 if instant else 10)]
    here = range_tasks(counted(case), None, MODELS)
    ranges = sorted({*steps, case.settings.fluctuation})
    across = [] if case.active_history else range_tasks(counted(case), ranges, MODELS)
    _solve_missing(work, case, instant, [*here, *across])
    related = [*here, *across, *range_tasks(counted(case), None, ("joint",)), *solving.frontier_tasks(work, case)]
    points = [point for point in work.known.points(related)[: len(here)] if point]
    _verdict(work, points)
    figures.better_plans(work, (*MODELS, "joint"), in_use_here=True)
    widgets.tabs(
        "compare tabs",
        {
            "OMAD against OMDD": lambda: _charts(work, case, points, across),
            "Blocks that differ": lambda: _differences(points),
            "Frontier": lambda: frontier.frontier(work, case, instant),
            "Re-planning each day": lambda: ranking.ranking(work, case, instant),
        },
    )


def _solve_missing(work: Workspace, case: Case, instant: bool, tasks: list[Task]) -> None:
    """A small case solves unasked, the chosen range first. A point that was cut short counts as missing."""
    solves = len({task.key for task in tasks if not work.known.pool.settles(task)})

    def start(automatic: bool) -> None:
        work.jobs.start("Comparing", lambda executor: executor.shared(executor.run(tasks, chained=True)), automatic)

    if not instant:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.button(
                f"Compare ({solves} solve{'s' * (solves != 1)})" if solves else "All points are solved",
                type="primary",
                on_click=start,
                args=(False,),
                disabled=not solves or work.jobs.busy or bool(work.faults),
            )
            solving.settings(work)
    elif solves and st.session_state.get("compared") != case.fingerprint() and not work.jobs.busy:
        st.session_state["compared"] = case.fingerprint()
        start(True)
    elif solves and not work.jobs.running:
        st.button("Solve the remaining points", on_click=start, args=(True,))


def _verdict(work: Workspace, points: list[Point]) -> None:
    plans = [point.result.evaluation for point in points if point.result and point.result.evaluation]
    if len(plans) == 2:
        st.success(f"**OMDD against OMAD:** {plain(sentences.versus(plans[1], plans[0]))}.")
        if any(point.result and point.result.status != "optimal" for point in points):
            st.caption(f"How far to trust the difference in cost. {plain(summaries.trust(points[1], points[0]))}")
    for point in points:
        if point.cost is None:
            demand = sentences.demand_text(point.task.case)
            st.error(
                f"**{sentences.MODEL_NAMES[point.task.model]} has no plan with {plain(demand)}.** "
                f"{plain(point.why_no_plan)}"
            )
    if len(points) < 2:
        st.info(
            "Solving this point…" if work.jobs.running else "This point has not been solved for the current inputs."
        )


def _charts(work: Workspace, case: Case, points: list[Point], across: list[Task]) -> None:
    plans = {p.task.model: p.result.evaluation for p in points if p.result and p.result.evaluation}
    curve = [point for task in across if (point := work.known.point(task))]
    chosen, demand = case.settings.fluctuation, plain(sentences.demand_text(case))
    charts = {}
    if plans:
        charts[f"Cost against satisfying rate with {demand}"] = comparing.at_one_point(points)
        charts["How the cost of a day varies"] = comparing.daily_costs(plans)
    if curve:
        charts["Satisfying rate across the range"] = comparing.across_ranges(curve, chosen, cost=False)
        charts["Cost against satisfying rate across the range"] = comparing.trails(curve, chosen)
        charts["Cost across the range"] = comparing.across_ranges(curve, chosen, cost=True)
    columns = st.columns(2)
    for place, (title, figure) in enumerate(charts.items()):
        with columns[place % 2]:
            st.markdown(f"**{title}**")
            widgets.chart(figure, f"comparison {place}")
    if curve or points:
        widgets.table(summaries.comparison(curve or points))
    if result := next((p.result for p in reversed(points) if p.result and p.result.plan), None):
        solving.export_button(work, result)


def _differences(points: list[Point]) -> None:
    plans = [point.result.evaluation for point in points if point.result and point.result.evaluation]
    if len(plans) < 2:
        st.caption("This needs a plan from each model.")
    else:
        changes.between("models", plans[0], plans[1], ("OMAD", "OMDD"))
