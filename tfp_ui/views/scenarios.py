"""The What-if page's scenarios: named variations of the case, solved side by side."""

from collections.abc import Mapping
from functools import partial
from typing import TypeVar

import streamlit as st

from tfp_core import Case, Evaluation, InputError, Plan
from tfp_core.analysis import Executor, Point, Task, describe_change, kept_in, scenario_case, solve_variants
from tfp_core.model import scenario_key
from tfp_core.report import MODEL_NAMES, rates, sentences, summaries
from tfp_core.words import Phrase, Series, listed, said, say
from tfp_ui import widgets
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain
from tfp_ui.views import changes, figures, scenario_form, solving

T = TypeVar("T")

# Tasks and plans go by their scenario's name. The case itself comes first, and has none.
_BASE = ""
_ROOM = ("capacity", "tracks", "line_capacity", "sorting_cars", "train_paths")


def _title(name: str) -> str:
    return name or said(scenario_form.AS_IT_IS)


def _titled(by_name: Mapping[str, T]) -> dict[str, T]:
    return {_title(name): each for name, each in by_name.items()}


def scenarios(work: Workspace, case: Case) -> None:
    scenario_form.form(work, case)
    tasks = {_BASE: Task(counted(case), work.model)}
    with st.container(horizontal=True):
        for scenario in work.scenarios:
            st.button(
                plain(scenario.name),
                f"remove {scenario.name}",
                plain(say("Remove this scenario: {changes}", changes=listed(map(describe_change, scenario.changes)))),
                work.set_scenario,
                (scenario.name, None),
                icon=":material/close:",
                icon_position="right",
            )
    for scenario in work.scenarios:
        try:
            changed = work.store.cached((case, case.name, scenario), partial(scenario_case, counted(case), scenario))
            tasks[scenario.name] = Task(changed, work.model)
        except InputError as error:
            st.error(bullets(error.faults, 5))
    if len(tasks) > 1:
        kept = _coping(work, tasks)
        adds_room = any(c.kind in _ROOM and c.amount > 0 for scenario in work.scenarios for c in scenario.changes)
        if adds_room and (caveat := rates.scenario_caveat(case)):
            st.caption(caveat)
        _replanning(work, tasks, kept)


def _coping(work: Workspace, tasks: dict[str, Task]) -> dict[str, Evaluation]:
    """Shows the current plan in each scenario, and returns it so. That is empty if there is no such plan."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(say("How does the current plan cope, unchanged?"), anchor=False, width="content")
        plan = _current_plan(work)
    if plan is None:
        template = "The {model} plan has not been solved for these inputs. Solving the scenarios does that too."
        st.caption(say(template, model=MODEL_NAMES[work.model]))
        return {}
    kept = {
        name: work.store.cached(("kept", task.case, plan), partial(kept_in, task.case, plan))
        for name, task in tasks.items()
    }
    widgets.worded_table(summaries.for_reading(summaries.coping(_titled(kept))))
    return kept


def _current_plan(work: Workspace) -> Plan | None:
    """The planner's choice between the solved plan and today's, of those that there are."""
    result, today = work.result(work.model), work.today
    plans = {"solved": result.plan if result and not result.stale else None, "today": today.plan if today else None}
    titles = {"solved": say("The {model} plan", model=MODEL_NAMES[work.model]), "today": say("Today's plan")}
    if not (options := [key for key, plan in plans.items() if plan]):
        return None
    key = f"coping plan of {options}"
    return plans[
        st.radio(say("Plan"), options, 0, titles.__getitem__, key, horizontal=True, label_visibility="collapsed")
    ]


def _replanning(work: Workspace, tasks: dict[str, Task], kept: dict[str, Evaluation]) -> None:
    """Each scenario with a plan of its own, against the `kept` plan."""
    known = work.store.points(list(tasks.values()), tasks[_BASE])
    points = {name: point for name, point in zip(tasks, known, strict=True) if point}
    base = points[_BASE].result if _BASE in points and len(points) > 1 else None
    unsettled = [name for name, task in tasks.items() if not work.store.pool.settles(task)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(say("What would re-planning gain?"), anchor=False, width="content")
        _solve_button(work, tasks, needed=bool(unsettled))
        solving.settings(work)
        if base:
            solving.export_button(work, base, _titled(points))
        _still_to_solve([name for name in tasks if name not in points], unsettled)
    if base:
        _gains(work, points, kept)
        if base.evaluation:
            _changes(work, base.evaluation, points, kept)


def _solve_button(work: Workspace, tasks: dict[str, Task], needed: bool) -> None:
    model, (base, *variants) = work.model, tasks.values()
    usable = [scenario for scenario in work.scenarios if scenario.name in tasks]

    def run(executor: Executor) -> None:
        solve_variants(base, variants, executor)
        for scenario in usable:
            if solution := work.store.pool.solutions.get(tasks[scenario.name].key):
                work.solutions[scenario_key(scenario, model)] = solution
        work.save()

    st.button(
        say("Solve the scenarios with {model}", model=MODEL_NAMES[model]),
        type="primary",
        on_click=work.jobs.start,
        args=(Phrase("Solving the scenarios"), run),
        disabled=not (needed and work.can_solve),
    )


def _still_to_solve(unsolved: list[str], unsettled: list[str]) -> None:
    names = Series(map(_title, unsolved or unsettled))
    if unsolved:
        st.caption(plain(say("Not solved for the current inputs: {names:, }.", names=names)), width="stretch")
    elif unsettled:
        st.caption(plain(say("Solved with less than the present effort: {names:, }.", names=names)), width="stretch")


def _gains(work: Workspace, points: dict[str, Point], kept: dict[str, Evaluation]) -> None:
    figures.better_plans(work, [work.model], in_use_here=True)
    titled = _titled(points)
    frame = summaries.replanning(titled, _titled(kept)) if kept else summaries.side_by_side(titled)
    widgets.differences(summaries.for_reading(frame))
    if any(change.kind == "close_section" for scenario in work.scenarios for change in scenario.changes):
        template = (
            "Where a section is closed, the difference includes the extra running of all traffic, planned or not."
        )
        st.caption(say(template))
    for title, point in titled.items():
        if point.cost is None:
            st.warning(
                f"**{plain(say('“{scenario}” has no plan.', scenario=title))}** {plain(sentences.why_not(point))}"
            )


def _changes(work: Workspace, base: Evaluation, points: dict[str, Point], kept: dict[str, Evaluation]) -> None:
    plans = {
        name: p.result.evaluation for name, p in points.items() if name != _BASE and p.result and p.result.evaluation
    }
    if plans:
        label = say("Show the changes that re-planning makes in")
        chosen = st.selectbox(label, list(plans), key="scenario shown", width=380)
        changes.between(work, "scenario", kept.get(chosen, base), plans[chosen], changes.CURRENT_TO_NEW)
