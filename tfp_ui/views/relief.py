"""What a plan is short of, what it would take to reach the target, and what more room would save."""

import itertools
from dataclasses import replace

import pandas as pd
import streamlit as st

from tfp_core import Evaluation, Result
from tfp_core.analysis import (
    Executor,
    Improvement,
    Point,
    Task,
    Upgrades,
    fullest,
    improvements,
    solve_variants,
    upgrades_for,
)
from tfp_core.model import Scenario
from tfp_core.report import backtests, keyed, rates, shortfalls, summaries
from tfp_core.words import Phrase, paragraph, said, say
from tfp_ui import widgets
from tfp_ui.state import session
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace


def what_is_short(evaluation: Evaluation, result: Result) -> None:
    frame = shortfalls.table(evaluation.case, shortfalls.of(evaluation, result))
    st.subheader(say("What is short?"), anchor=False)
    st.caption(
        paragraph(shortfalls.meaning(result), say("The worst comes first, and sections in a row count as one stretch."))
    )
    _first_rows(frame, "shortfalls")


def _first_rows(frame: pd.DataFrame, key: str) -> None:
    """A table that is read at a glance, with any further rows folded away."""
    shown = len(frame) if len(frame) <= shortfalls.MOST_SHOWN + 2 else shortfalls.MOST_SHOWN
    widgets.worded_table(frame[:shown])
    if len(rest := frame[shown:]):
        widgets.folded(
            key, say("{count:,} more row", "{count:,} more rows", count=len(rest)), lambda: widgets.worded_table(rest)
        )


def relieve(work: Workspace, evaluation: Evaluation, stale: bool) -> None:
    if not evaluation.case.has_limits:
        st.info(say("No yard or line has a limit, so there is nothing to relieve. Limits are on the Network page."))
        return
    found = work.store.cached(("upgrades", evaluation), lambda: upgrades_for(evaluation))
    title = say("What would it take to hold on {target:g}%?", target=100 * evaluation.case.settings.target)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(say("{label} (stale)", label=title) if stale else title, anchor=False, width="content")
        if found.steps:
            st.button(
                say("Make this a scenario"),
                type="primary",
                on_click=_add_scenario,
                args=(work, replace(found.scenario, name=said(found.scenario.name))),
                disabled=bool(work.faults),
            )
    if found.steps:
        _steps(evaluation, found)
    else:
        holds = rates.holds_text(evaluation)
        st.caption(paragraph(say("Nothing: this plan will do as it is."), holds))
    widgets.folded("more room", say("What would more room save?"), lambda: _savings(work, evaluation))


def _steps(evaluation: Evaluation, found: Upgrades) -> None:
    one = "With **{count:,} improvement**, this plan goes from {before} to **{after}**."
    many = "With **{count:,} improvements**, this plan goes from {before} to **{after}**."
    before, after = (_share_of_days(evaluation, rate) for rate in (found.rate_now, found.steps[-1].rate))
    smallest = say("No smaller set does that.") if found.smallest else say("That is the smallest set found.")
    st.markdown(paragraph(say(one, many, count=found.improvements, before=before, after=after), smallest))
    rows = [(said(step.place), said(step.what), _share_of_days(evaluation, step.rate)) for step in found.steps]
    _first_rows(keyed(rows, "place", "improvement", "then_holds"), "steps")
    no_forecast = rates.ByDays(
        "",
        say("They were sized on these later days, so that rate is no forecast."),
        say("They were sized on these later months, so that rate is no forecast."),
        say("They were sized on the days used for planning, so that rate is no forecast."),
        say("They were sized on the months used for planning, so that rate is no forecast."),
        say(
            "These rates are this plan's in the forecast's scenarios, on which the rows were sized, so they are not "
            "tested. The figure at the top is how earlier plans fared in the past."
        ),
    ).of(evaluation)
    adding = say("Each row adds to those above it, and replaces an earlier one for the same limit.")
    st.caption(paragraph(adding, no_forecast))


def _share_of_days(evaluation: Evaluation, share: float) -> str:
    """A rate as an amount. A history has few enough days to count them."""
    if not evaluation.case.active_history:
        return say("{rate} of days", rate=rates.percent(share, int(share >= 0.995)))
    if evaluation.case.plans_ahead:
        return say("{rate} of scenarios", rate=rates.percent(share, 0))
    count = evaluation.outcome.days
    held = backtests.held_text(rates.is_monthly(evaluation.case), round(share * count), count)
    return say("{held} ({rate})", held=held, rate=rates.percent(share, 0))


def _add_scenario(work: Workspace, new: Scenario) -> None:
    """A scenario of the same name with other changes is the planner's own, and stays."""
    others = {scenario.name for scenario in work.scenarios if scenario.changes != new.changes}
    names = itertools.chain([new.name], (f"{new.name} ({n})" for n in itertools.count(2)))
    name = next(name for name in names if name not in others)
    work.set_scenario(name, replace(new, name=name))
    session.show("what_if", "scenarios")


def _savings(work: Workspace, evaluation: Evaluation) -> None:
    at_yards = say("What one more track, or 10% more sorting capacity, would gain at the three tightest yards.")
    on_lines = say("The same for one more train path a day, both ways, on the fullest lines.")
    st.caption(paragraph(at_yards, on_lines if fullest(evaluation, 1) else "", say("Each is solved again.")))
    case, model = evaluation.case, work.model
    inputs = f"{case.fingerprint()} {model} {evaluation.plan.fingerprint}"

    def options() -> list[Improvement]:
        return work.store.cached(
            ("improvements", inputs), lambda: improvements(work.store.priced(counted(case), evaluation.plan))
        )

    def solve(executor: Executor) -> bool:
        return bool(solve_variants(Task(counted(case), model), [Task(o.case, model) for o in options()], executor))

    st.button(
        say("Work it out"),
        on_click=work.analyse,
        args=("relief", Phrase("Solving with more room"), inputs, solve),
        disabled=not work.can_solve,
    )
    if work.store.analysis("relief", inputs) is None:
        return
    own = Task(counted(case), model)
    base, *points = work.store.points([own, *(Task(option.case, model) for option in options())], own)
    rows = [
        _gain(evaluation, base, option, point, work.store.priced(option.case, evaluation.plan))
        for option, point in zip(options(), points, strict=True)
        if point
    ]
    if not rows:
        st.info(say("There is nothing to show: no yard or line has a limit, or the work was stopped."))
        return
    if work.better(model):
        st.caption(say("The savings are measured from the better plan that is offered above."))
    widgets.differences(summaries.with_money(keyed(rows), case, "saves"))


def _gain(
    evaluation: Evaluation, base: Point | None, option: Improvement, point: Point, same_plan: Evaluation
) -> dict[str, object]:
    def points(after: float | None, before: float | None) -> float:
        return float("nan") if after is None or before is None else 100 * (after - before)

    cost = None if base is None or base.cost is None or point.cost is None else base.cost - point.cost
    return {
        "improvement": said(option.what),
        "saves": cost,
        "rate_gained": points(point.satisfying_rate, base.satisfying_rate if base else None),
        "rate_gained_same_plan": points(same_plan.satisfying_rate, evaluation.satisfying_rate),
        "trust": summaries.trust(point, base),
    }
