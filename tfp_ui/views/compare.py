"""The Compare page: OMAD against OMDD, at one fluctuation range and across them."""

from functools import partial

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Point, Task, is_instant, range_tasks
from tfp_core.model import Model
from tfp_core.report import Verdict, delays, rates, sentences, summaries, verdict_on
from tfp_core.words import Phrase, listed, paragraph, say
from tfp_ui import widgets
from tfp_ui.charts import comparing
from tfp_ui.state import session
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import backlog, backtest, figures, frontier, ranking, remedies, solving, two_plans
from tfp_ui.views.remedies import Remedy
from tfp_ui.widgets import Tab

MODELS: tuple[Model, ...] = ("omad", "omdd")
RANGES = (0.1, 0.2, 0.3, 0.4, 0.5)


def _tasks(case: Case) -> tuple[list[Task], list[Task], bool]:
    """At the case's own demand, and across the ranges; and whether they solve in an instant."""
    ranges = sorted({*RANGES, case.settings.fluctuation})
    across = [] if case.active_history else range_tasks(counted(case), ranges, MODELS)
    return range_tasks(counted(case), None, (*MODELS, "joint")), across, is_instant(case)


def comparison(work: Workspace, case: Case) -> None:
    (*here, joint), across, instant = work.store.cached(("comparing", case, case.name), lambda: _tasks(case))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if case.active_history:
            st.caption(say("The plans are compared on the history. For the slider, switch that off under Demand."))
        else:
            widgets.fluctuation_slider(work)
        _solve_missing(work, case, instant, [*here, *across])
    related = [*here, *across, joint, *solving.frontier_tasks(work, case)]
    points = [point for point in work.store.points(related)[: len(here)] if point]
    figures.better_plans(work, (*MODELS, "joint"), in_use_here=True)
    widgets.tabs(
        "compare tabs",
        [
            Tab("models", say("OMAD against OMDD"), lambda: _models(work, case, points, across)),
            Tab("backtest", say("Backtest"), lambda: backtest.backtest(work, case)),
            Tab("backlog", say("Backlog"), lambda: backlog.backlog(work, case, [*here, joint])),
            Tab("differences", say("Any two plans"), lambda: two_plans.any_two(work, case)),
            Tab("frontier", say("Frontier"), lambda: frontier.frontier(work, case, instant)),
            Tab("ranking", ranking.title(case), lambda: ranking.ranking(work, case, instant)),
        ],
    )


def _solve_missing(work: Workspace, case: Case, instant: bool, tasks: list[Task]) -> None:
    """A small case solves unasked, the chosen range first. A point that was cut short counts as missing."""
    solves = len({task.key for task in tasks if not work.store.pool.settles(task)})

    def start(automatic: bool) -> None:
        work.jobs.start(
            Phrase("Comparing"), lambda executor: executor.shared(executor.run(tasks, chained=True)), automatic, solves
        )

    if not instant:
        st.button(
            say("Compare ({count:,} solve)", "Compare ({count:,} solves)", count=solves)
            if solves
            else say("All points are solved"),
            type="primary",
            help=say(
                "The average day is the same at every range, so OMAD takes one solve. OMDD takes one for each range."
            ),
            on_click=start,
            args=(False,),
            disabled=not (solves and work.can_solve),
        )
        solving.settings(work)
    elif solves and st.session_state.get("compared") != (work.id, case.fingerprint()) and not work.jobs.busy:
        st.session_state["compared"] = work.id, case.fingerprint()
        start(True)
    elif solves and not work.jobs.running:
        st.button(say("Solve the remaining points"), on_click=start, args=(True,))


def _plans(points: list[Point]) -> list[Evaluation]:
    return [point.result.evaluation for point in points if point.result and point.result.evaluation]


def _verdict(work: Workspace, points: list[Point]) -> None:
    if len(points) < 2:
        reason = say("The plans are being found…") if work.jobs.running else say("Press Compare to find both plans.")
        figures.banner(work, "compare", Verdict("caution", say("Not compared yet."), reason))
    elif missing := next((point for point in points if point.cost is None), None):
        headline = say("{model} has no plan.", model=sentences.MODEL_NAMES[missing.task.model])
        remedy = remedies.for_no_plan(work, missing.result) if missing.result else None
        figures.banner(work, "compare", Verdict("problem", headline, sentences.why_not(missing)), remedy)
    else:
        _against(work, *points)


def _against(work: Workspace, cheapest: Point, steady: Point) -> None:
    """The verdict on OMDD's plan against OMAD's, and what qualifies it."""

    def open_plan(tab: str = "") -> None:
        remedies.use(work, steady)
        session.show("plan", tab)

    plan, reference = _plans([steady, cheapest])
    own, remedy, caveat = verdict_on(plan, steady.result), Remedy(say("Open this plan"), open_plan), ""
    if not plan.case.has_limits:
        caveat = rates.NO_LIMITS
    elif steady.result and steady.result.shortfalls:
        both = say("Both break limits even on an average day.")
        caveat = both if reference.overloads else paragraph(say("OMDD breaks limits."), own.reason)
        if plan.outcome.rate <= reference.outcome.rate:
            remedy = remedies.SEE_WHAT_HELPS._replace(act=partial(open_plan, "relieve"))
    reason = paragraph(sentences.versus(plan, reference), delays.pays_text(plan, reference), caveat)
    figures.banner(work, "compare", Verdict(own.tone, say("OMDD against OMAD:"), reason), remedy)
    if plan.unavoidable_delay >= 1:
        one = "Both totals include {count:,.0f} car-hour a day of delay that no plan can avoid."
        many = "Both totals include {count:,.0f} car-hours a day of delay that no plan can avoid."
        st.caption(say(one, many, count=plan.unavoidable_delay))
    if any(point.result and not point.result.proved for point in (steady, cheapest)):
        st.caption(plain(paragraph(say("How far to trust the difference in cost."), summaries.trust(steady, cheapest))))


def _models(work: Workspace, case: Case, points: list[Point], across: list[Task]) -> None:
    with st.container(gap="xsmall"):
        _verdict(work, points)
    curve = [point for task in solving.compared(work, case, across) if (point := work.store.point(task))]
    shown = curve if across else points
    if len(shown) < len(MODELS) or not _plans(shown):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(say("What does a plan that holds cost?"), anchor=False)
        if result := next((p.result for p in reversed(points) if p.result and p.result.plan), None):
            solving.export_button(work, result)
    if case.has_limits:
        widgets.chart(comparing.trails(shown, case.settings.fluctuation), "comparison")
    _ranges_out_of_reach(curve)
    widgets.folded(
        "comparison", say("The figures"), lambda: widgets.table(summaries.for_reading(summaries.comparison(shown)))
    )


def _ranges_out_of_reach(curve: list[Point]) -> None:
    """Name the ranges at which OMDD has no plan, or only one that breaks limits."""
    steady = {comparing.range_text(point): point for point in curve if point.task.model == "omdd"}
    if hopeless := [text for text, point in steady.items() if point.cost is None]:
        st.caption(say("No OMDD plan was found at {ranges}.", ranges=listed(hopeless)))
    if short := [text for text, point in steady.items() if point.result and point.result.shortfalls]:
        template = "At {ranges}, OMDD breaks limits: no plan was found that is as steady as you asked."
        st.caption(say(template, ranges=listed(short)))
