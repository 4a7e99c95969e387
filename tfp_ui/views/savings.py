"""The What-if page's tab on savings: what a new plan saves against today's, for each number of changes."""

from collections.abc import Iterable, Mapping
from functools import partial

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Point, Task, saving_by_changes, search_noise
from tfp_core.model import total_cars
from tfp_core.report import Verdict, delays, rates, sentences, summaries, verdict_on
from tfp_core.words import Phrase, number, paragraph, say
from tfp_ui import widgets
from tfp_ui.charts import comparing
from tfp_ui.state import session
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.views import changes, figures, remedies, solving
from tfp_ui.views.remedies import Remedy

# Cars a day. Two raises of the limits that differ by less are the same.
_SAME_RAISE = 1e-4
# The most changes that a solve may make to today's plan, or None for any number.
Allowed = int | None


def _inputs(work: Workspace, case: Case) -> str:
    return f"{case.with_settings(max_changes=None).fingerprint()} {work.model}"


def _work_out(work: Workspace, case: Case) -> None:
    free, model = counted(case.with_settings(max_changes=None)), work.model
    work.analyse(
        "savings",
        Phrase("Solving for each number of changes"),
        _inputs(work, case),
        lambda executor: [point.task.case.settings.max_changes for point in saving_by_changes(free, model, executor)],
    )


def show_worked_out(work: Workspace, case: Case) -> None:
    """Open this tab, and work out the savings unless they are known."""
    if not work.store.analysis("savings", _inputs(work, case)):
        _work_out(work, case)
    session.show("what_if", "savings")


def savings(work: Workspace, case: Case) -> None:
    if (today := figures.priced_today(work, case)) is None:
        st.info(
            say(
                "Bring in today's plan on the first tab. "
                "This one then shows how much each further change to it would save."
            )
        )
        return
    model, solved = work.model, work.store.analysis("savings", _inputs(work, case))
    with st.container(horizontal=True, vertical_alignment="center"):
        start = partial(_work_out, work, case)
        st.button(say("Work out the savings"), type="primary", on_click=start, disabled=not work.can_solve)
        solving.settings(work)
        template = "Solves {model} under your rules, allowing 0, 1, 2 and more changes to today's plan."
        st.caption(say(template, model=sentences.MODEL_NAMES[model]), width="stretch")
    if solved:
        known = work.store.points([Task(counted(case).with_settings(max_changes=most), model) for most in solved])
        points = {most: point for most, point in zip(solved, known, strict=True) if point}
        figures.better_plans(work, [model])
        _savings(work, today, points)


def _allowed(most: Allowed) -> str:
    if most is None:
        return say("any number of changes")
    return say("at most {count:,} change", "at most {count:,} changes", count=most)


def _savings(work: Workspace, today: Evaluation, points: Mapping[Allowed, Point]) -> None:
    """What each number of changes saves, as a chart and a table, and the changes themselves for one of them."""
    fitting = _least_overloaded(points, today.case.settings.train_size)
    plans = {most: p.result.evaluation for most, p in fitting.items() if p.result and p.result.evaluation}
    if not plans:
        return
    top = st.container()
    _chart(today, plans)
    titles = {most: _allowed(most) for most in fitting}
    frame = summaries.side_by_side({titles[most]: point for most, point in fitting.items()}, "allowed", today)
    widgets.folded("savings", say("The figures"), lambda: widgets.table(summaries.for_reading(frame)))
    _noise(points.values())
    # To a select box, None would mean that nothing is chosen.
    options = {str(most): most for most in plans}
    chosen = st.selectbox(
        say("Show the plan with"),
        list(options),
        len(plans) - 1,
        lambda key: titles[options[key]],
        "changes shown",
        width=220,
    )
    most = options[chosen]
    with top:
        _verdict(work, today, plans[most], fitting[most])
    changes.between(work, "savings", today, plans[most], changes.TODAY_TO_NEW)


def _verdict(work: Workspace, today: Evaluation, plan: Evaluation, point: Point) -> None:
    """The chosen plan against today's in a sentence, and the way to make it the planner's own."""
    most = point.task.case.settings.max_changes

    def open_plan() -> None:
        work.set(max_changes=most)
        remedies.use(work, point)
        session.show("plan")

    routed = sentences.ROUTED_TODAY if today.routing_note else ""
    reason = paragraph(sentences.versus(plan, today), delays.pays_text(plan, today), routed)
    headline = say("Against today's plan ({changes}):", changes=_allowed(most))
    verdict = Verdict(verdict_on(plan, point.result).tone, headline, reason)
    figures.banner(work, "savings", verdict, Remedy(say("Open this plan"), open_plan))


def _least_overloaded(points: Mapping[Allowed, Point], train_size: float) -> dict[Allowed, Point]:
    """Leave out, and mention, the plans that overload more than they must: they would seem to save by it."""
    results = {most: point.result for most, point in points.items() if point.result and point.result.plan}
    short = {most: total_cars(result.shortfalls, train_size) for most, result in results.items()}
    least = min(short.values(), default=0)
    fitting = {most: points[most] for most, cars in short.items() if cars <= least + _SAME_RAISE}
    if hopeless := [most for most in points if most not in fitting]:
        st.caption(_hopeless_text(hopeless[-1]))
    if least:
        st.caption(say("Every plan breaks limits. Those shown break them by the least that was found."))
    return fitting


def _hopeless_text(most: Allowed) -> str:
    if most is None:
        return say("With any number of changes, no plan was found that keeps this model's limits and rules.")
    return say(
        "With at most {count:,} change to today's plan, no plan was found that keeps this model's limits and rules.",
        "With at most {count:,} changes to today's plan, no plan was found that keeps this model's limits and rules.",
        count=most,
    )


def _chart(today: Evaluation, plans: Mapping[Allowed, Evaluation]) -> None:
    steps = {}
    for most, plan in plans.items():
        lines = [say("any ({count:,})", count=plan.traffic.changes) if most is None else number(most)]
        if plan.satisfying_rate is not None:
            lines.append(say("holds {rate}", rate=rates.percent(plan.satisfying_rate, 0)))
        steps["<br>".join(lines)] = round(today.cost - plan.cost, 6)
    st.subheader(say("What does each further change save?"), anchor=False)
    widgets.chart(comparing.saving_by_changes(steps), "savings", width=200 + 110 * len(steps))
    st.caption(say("A change is a block opened or closed. Moving cars between today's blocks counts as none."))
    if min(steps.values()) < 0:
        st.caption(say("A saving below zero is the price of holding more often, or of keeping a limit or a rule."))


def _noise(points: Iterable[Point]) -> None:
    if noise := max((search_noise(point.result) for point in points if point.result and point.result.plan), default=0):
        exact = say("Each saving is exact for the plan shown, but not all are proved to be the largest possible.")
        one = "Searching alone tends to move one by about {count:,.0f} car-hour, so a smaller step means little."
        many = "Searching alone tends to move one by about {count:,.0f} car-hours, so a smaller step means little."
        st.caption(paragraph(exact, say(one, many, count=noise)))
