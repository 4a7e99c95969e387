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
from tfp_core.report import keyed, sentences, shortfalls, summaries
from tfp_ui import widgets
from tfp_ui.state import session
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace


def what_is_short(evaluation: Evaluation, result: Result) -> None:
    frame = shortfalls.table(evaluation.case, shortfalls.of(evaluation, result))
    st.subheader("What is short?", anchor=False)
    st.caption(f"{shortfalls.meaning(result)} The worst comes first, and sections in a row count as one stretch.")
    _first_rows(frame, "shortfalls")


def _first_rows(frame: pd.DataFrame, key: str) -> None:
    """A table that is read at a glance, with any further rows folded away."""
    shown = len(frame) if len(frame) <= shortfalls.MOST_SHOWN + 2 else shortfalls.MOST_SHOWN
    widgets.worded_table(frame[:shown])
    if len(rest := frame[shown:]):
        widgets.folded(key, f"{len(rest):,} more", lambda: widgets.worded_table(rest))


def relieve(work: Workspace, evaluation: Evaluation, stale: bool) -> None:
    if not evaluation.case.has_limits:
        st.info("No yard or line has a limit, so there is nothing to relieve. Limits are on the Network page.")
        return
    found: Upgrades = work.store.cached(("upgrades", evaluation), lambda: upgrades_for(evaluation))
    target = f"{100 * evaluation.case.settings.target:g}%"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f"What would it take to hold on {target}?" + " (stale)" * stale, anchor=False, width="content")
        if found.steps:
            st.button(
                "Make this a scenario",
                type="primary",
                on_click=_add_scenario,
                args=(work, found),
                disabled=bool(work.faults),
            )
    if found.steps:
        _steps(evaluation, found)
    else:
        holds = f"{sentences.percent(evaluation.outcome.rate)} of {sentences.days_text(evaluation)}"
        st.caption(f"Nothing: this plan holds on {holds} as it is.")
    widgets.folded("more room", "What would more room save?", lambda: _savings(work, evaluation))


def _steps(evaluation: Evaluation, found: Upgrades) -> None:
    history, days = evaluation.case.active_history, evaluation.outcome.days
    count = f"{found.improvements:,} improvement{'s' * (found.improvements != 1)}"

    def rate(share: float) -> str:
        if history:
            return f"{round(share * days):,} of {days:,} {history.period}s ({sentences.percent(share, 0)})"
        return f"{sentences.percent(share, int(share >= 0.995))} of days"

    st.markdown(
        f"With **{count}**, this plan goes from {rate(found.rate_now)} to **{rate(found.steps[-1].rate)}**. "
        + ("No smaller set does that." if found.smallest else "That is the smallest set found.")
    )
    _first_rows(
        keyed([(step.place, step.what, rate(step.rate)) for step in found.steps], "place", "improvement", "then_holds"),
        "steps",
    )
    sized = f" They were sized on these {sentences.days_text(evaluation)}, so that rate is no forecast."
    st.caption(
        "Each row adds to those above it, and replaces an earlier one for the same limit." + sized * bool(history)
    )


def _add_scenario(work: Workspace, found: Upgrades) -> None:
    """A scenario of the same name with other changes is the planner's own, and stays."""
    others = {scenario.name for scenario in work.scenarios if scenario.changes != found.scenario.changes}
    names = itertools.chain([found.scenario.name], (f"{found.scenario.name} ({n})" for n in itertools.count(2)))
    name = next(name for name in names if name not in others)
    work.set_scenario(name, replace(found.scenario, name=name))
    session.show("what_if", "scenarios")


def _savings(work: Workspace, evaluation: Evaluation) -> None:
    st.caption(
        "What one more track, or 10% more sorting capacity, would gain at the three tightest stations. "
        + "The same for one more train path a day, both ways, on the fullest lines. " * bool(fullest(evaluation, 1))
        + "Each is solved again."
    )
    case, model = evaluation.case, work.model
    inputs = f"{case.fingerprint()} {model} {evaluation.plan.fingerprint}"

    def options() -> list[Improvement]:
        found: list[Improvement] = work.store.cached(
            ("improvements", inputs), lambda: improvements(work.store.priced(counted(case), evaluation.plan))
        )
        return found

    def solve(executor: Executor) -> bool:
        return bool(solve_variants(Task(counted(case), model), [Task(o.case, model) for o in options()], executor))

    st.button(
        "Work it out",
        on_click=work.analyse,
        args=("relief", "Solving with more room", inputs, solve),
        disabled=work.jobs.busy or bool(work.faults),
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
        st.info("There is nothing to show: no station or line has a limit, or the work was stopped.")
        return
    if work.better(model):
        st.caption("The savings are measured from the better plan that is offered above.")
    widgets.differences(summaries.with_money(keyed(rows), case, "saves"))


def _gain(
    evaluation: Evaluation, base: Point | None, option: Improvement, point: Point, same_plan: Evaluation
) -> dict[str, object]:
    def points(after: float | None, before: float | None) -> float:
        return float("nan") if after is None or before is None else 100 * (after - before)

    cost = None if base is None or base.cost is None or point.cost is None else base.cost - point.cost
    return {
        "improvement": option.what,
        "saves": cost,
        "rate_gained": points(point.satisfying_rate, base.satisfying_rate if base else None),
        "rate_gained_same_plan": points(same_plan.satisfying_rate, evaluation.satisfying_rate),
        "trust": summaries.trust(point, base),
    }
