"""The What-if page's scenarios: named variations of the case, solved side by side."""

from functools import partial

import streamlit as st

from tfp_core import Case, Evaluation, InputError
from tfp_core.analysis import Executor, Task, describe_change, kept_in, scenario_case, solve_variants
from tfp_core.model import Change, ChangeKind, Pair, Scenario, scenario_key, tidy
from tfp_core.report import sentences, summaries
from tfp_core.words import Message, listed
from tfp_ui import widgets
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain
from tfp_ui.views import changes, figures, solving

BASE = "As it is"
_KINDS: dict[ChangeKind, tuple[str, str, float]] = {
    "demand": ("Demand changes", "By (%)", 20),
    "capacity": ("Sorting capacity changes", "By (%)", -50),
    "tracks": ("Tracks are added or lost", "By (tracks)", 1),
    "close_section": ("A section is closed", "", 0),
    "line_capacity": ("A line's capacity changes", "By (%)", -25),
    "sorting_cars": ("Sorting is added or lost", "By (cars a day)", 100),
    "train_paths": ("Train paths are added or lost", "By (trains a day)", 1),
    "commodity": ("A commodity's volume changes", "By (%)", 20),
}


def scenarios(work: Workspace, case: Case) -> None:
    _form(work, case)
    tasks = {BASE: Task(counted(case), work.model)}
    with st.container(horizontal=True):
        for scenario in work.scenarios:
            about = f"Remove this scenario: {plain(listed(map(describe_change, scenario.changes)))}"
            st.button(
                plain(scenario.name),
                f"remove {scenario.name}",
                about,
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
        _results(work, tasks, _coping(work, tasks))


def _coping(work: Workspace, tasks: dict[str, Task]) -> dict[str, Evaluation]:
    """Shows the current plan in each scenario, and returns it so. That is empty if there is no such plan."""
    result, name = work.result(work.model), f"The {sentences.MODEL_NAMES[work.model]} plan"
    plans = {name: result.plan if result and not result.stale else None, "Today's plan": work.today and work.today.plan}
    plans = {title: plan for title, plan in plans.items() if plan}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("How does the current plan cope, unchanged?", anchor=False, width="content")
        chosen = st.radio("Plan", list(plans), horizontal=True, label_visibility="collapsed") if plans else None
    if not (plan := plans.get(chosen or "")):
        st.caption(f"{name} has not been solved for these inputs. Solving the scenarios does that too.")
        return {}
    kept = {
        title: work.store.cached(("kept", task.case, plan), partial(kept_in, task.case, plan))
        for title, task in tasks.items()
    }
    widgets.worded_table(summaries.for_reading(summaries.coping(kept)))
    return kept


def _change(case: Case) -> Change:
    """The fields for one change. Only kinds that the case has something for are offered."""
    railway, goods = case.railway, list(filter(None, case.rows_in_use.commodities))
    sections = list(
        {frozenset(pair): pair for pair in ((s.start, s.end) for s in reversed(railway.sections))}.values()
    )[::-1]
    limited = {frozenset((s.start, s.end)) for s in railway.sections if s.line_capacity is not None}
    kinds = [
        kind
        for kind in _KINDS
        if {"line_capacity": limited, "train_paths": limited, "commodity": goods}.get(kind, True)
    ]
    kind = st.selectbox("What happens", kinds, format_func=lambda kind: _KINDS[kind][0], width=250)

    def between(pair: Pair) -> str:
        return " – ".join(map(railway.title, pair))

    ends, commodity = ("", ""), ""
    if kind == "close_section":
        return Change(kind, 0, *st.selectbox("Section", sections, format_func=between, width=260))
    if kind in ("line_capacity", "train_paths"):
        options = [pair for pair in sections if frozenset(pair) in limited]
        ends = st.selectbox("Section", options, None, between, placeholder="Everywhere", width=230) or ends
    elif kind == "commodity":
        commodity = st.selectbox("Commodity", goods, width=220)
    else:
        names = railway.names if kind == "demand" else case.stations
        ends = st.selectbox("Where", names, None, railway.title, placeholder="Everywhere", width=170) or "", ""
    _, label, usual = _KINDS[kind]
    return Change(
        kind, float(st.number_input(label, -100, 1000, int(usual), key=f"amount {kind}", width=130)), *ends, commodity
    )


def _form(work: Workspace, case: Case) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        change = _change(case)
        suggested = describe_change(change)[0].upper() + describe_change(change)[1:]
        name = (
            tidy(
                st.text_input(
                    "Scenario name",
                    placeholder=suggested,
                    max_chars=80,
                    width=260,
                    help="To give a scenario several changes, add each under the same name.",
                )
            )
            or suggested
        )
        added = st.button("Add")
    if not added:
        return
    earlier = next((scenario.changes for scenario in work.scenarios if scenario.name == name), ())
    scenario = Scenario(name, (*earlier, change))
    try:
        if name == BASE:
            raise InputError(
                Message("scenario_name_taken", "'{name}' stands for the case itself. Choose another name.", name=BASE)
            )
        scenario_case(case, scenario)
    except InputError as error:
        st.error(f"**This scenario cannot be used.**\n\n{bullets((fault.message for fault in error.faults), 5)}")
        return
    work.set_scenario(name, scenario)


def _results(work: Workspace, tasks: dict[str, Task], kept: dict[str, Evaluation]) -> None:
    model, named = work.model, {scenario.name: scenario for scenario in work.scenarios}

    base_task, *variants = tasks.values()

    def run(executor: Executor) -> None:
        solve_variants(base_task, variants, executor)
        for name, scenario in named.items():
            if name in tasks and (solution := work.store.pool.solutions.get(tasks[name].key)):
                work.solutions[scenario_key(scenario, model)] = solution
        work.save()

    known = work.store.points(list(tasks.values()), base_task)
    points = {name: point for name, point in zip(tasks, known, strict=True) if point}
    unsettled = [name for name, task in tasks.items() if not work.store.pool.settles(task)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("What would re-planning gain?", anchor=False, width="content")
        st.button(
            f"Solve the scenarios with {sentences.MODEL_NAMES[model]}",
            type="primary",
            on_click=work.jobs.start,
            args=("Solving the scenarios", run),
            disabled=work.jobs.busy or bool(work.faults) or not unsettled,
        )
        solving.settings(work)
        base = points[BASE].result if BASE in points else None
        if base and len(points) > 1:
            solving.export_button(work, base, points)
        if unsolved := [name for name in tasks if name not in points]:
            st.caption(plain(f"Not solved for the current inputs: {', '.join(unsolved)}."), width="stretch")
        elif unsettled:
            st.caption(plain(f"Solved with less than the present effort: {', '.join(unsettled)}."), width="stretch")
    if base is None or len(points) < 2:
        return
    figures.better_plans(work, [model], in_use_here=True)
    widgets.differences(
        summaries.for_reading(summaries.replanning(points, kept) if kept else summaries.side_by_side(points))
    )
    if any(change.kind == "close_section" for scenario in work.scenarios for change in scenario.changes):
        st.caption(
            "Where a section is closed, the difference includes the extra running of all traffic, planned or not."
        )
    for name, point in points.items():
        if point.cost is None:
            st.warning(f"**{plain(name)} has no plan.** {plain(sentences.why_not(point))}")
    plans = {
        name: p.result.evaluation for name, p in points.items() if name != BASE and p.result and p.result.evaluation
    }
    if base.evaluation and plans:
        chosen = st.selectbox("Show the changes that re-planning makes in", list(plans), width=380)
        changes.between(
            work, "scenario", kept.get(chosen, base.evaluation), plans[chosen], ("the current plan", "the new plan")
        )
