"""The Compare tab that sets any two plans side by side: their figures, their inputs and their trains."""

from typing import NamedTuple

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import Task
from tfp_core.library import LibraryError
from tfp_core.model import Model
from tfp_core.report import MODEL_NAMES, changed_inputs, two_plans
from tfp_core.words import Phrase, paragraph, said, say
from tfp_ui import widgets
from tfp_ui.state import session, sides
from tfp_ui.state.effort import counted
from tfp_ui.state.sides import NOW, Basis, PlanKey, Side, Source
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import changes

_PLAN_NAMES = {"today": Phrase("Today's plan"), **MODEL_NAMES}
# Rows for each table of the inputs, in the full list of what differs.
_MOST_ROWS = 2000


class _Choice(NamedTuple):
    """What the planner has chosen for one side. With no `plan`, one that has been solved there is taken."""

    source: Source = NOW
    plan: PlanKey | None = None


def open_version(work: Workspace, name: str, revision: str) -> None:
    """Go to this tab, with a version set against the case as it is."""
    st.session_state[f"two plans of {work.id}"] = [_Choice(Source("version", name, revision)), _Choice()]
    session.show("compare", "differences")


def any_two(work: Workspace, case: Case) -> None:
    try:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            before, after = _chosen_sides(work, case)
    except LibraryError as error:
        st.session_state.pop(f"two plans of {work.id}", None)
        st.error(plain(error.message))
        return
    for side in {(side.source, side.plan): side for side in (before, after)}.values():
        _next_step(work, side)
    _figures(work, before, after)
    # A scenario that does not fit the case has no inputs of its own.
    unfit = any(side.source.kind == "scenario" and side.basis.faults for side in (before, after))
    if before.source != after.source and not unfit:
        st.subheader(say("What changed in the inputs?"), anchor=False)
        _inputs(work, before.basis, after.basis)
    if before.evaluation and after.evaluation:
        st.subheader(say("What changed in the trains?"), anchor=False)
        old = sides.under_later_names(work, before.evaluation, before.basis, after.basis)
        changes.between(work, "two plans", old, after.evaluation, changes.FIRST_TO_SECOND)


def _chosen_sides(work: Workspace, case: Case) -> tuple[Side, Side]:
    """Draw the fields that choose each side's inputs and plan. They start as the pair that is most often wanted."""
    key = f"two plans of {work.id}"
    usual = [_Choice(NOW, "today"), _Choice()] if case.baseline else [_Choice(NOW, "omad"), _Choice(NOW, "omdd")]
    choices: list[_Choice] = st.session_state.get(key, usual)
    sources = {said(source.title): source for source in sides.sources(work)}

    def pick(place: int, label: str, field: str, options: dict[str, object], value: object, width: int) -> None:
        def store(title: str) -> None:
            latest = st.session_state.setdefault(key, choices)
            latest[place] = latest[place]._replace(**{field: options[title]})

        index, titles = list(options.values()).index(value), list(options)
        st.selectbox(label, titles, width=width, **widgets.bound(f"{field} {place}", titles[index], store, index=index))

    def side(place: int, inputs_label: str, plan_label: str, wanted: Model) -> Side:
        source, plan = choices[place]
        source = source if source in sources.values() else NOW
        basis = sides.basis_of(work, case, source)
        plans = sides.plans_of(basis)
        plan = plan if plan and plan in plans else sides.solved_model(work, basis, wanted)
        pick(place, plan_label, "plan", {said(_PLAN_NAMES[each]): each for each in plans}, plan, 160)
        pick(place, inputs_label, "source", dict(sources), source, 340)
        return sides.side_of(work, source, basis, plan)

    first = side(0, say("First inputs"), say("First plan"), work.model)
    return first, side(1, say("Second inputs"), say("Second plan"), work.model if first.plan == "today" else first.plan)


def _next_step(work: Workspace, side: Side) -> None:
    """For a side whose plan is missing or stale: why, and the button that mends it."""
    if side.evaluation and not (side.result and side.result.stale):
        return
    plan, inputs = _PLAN_NAMES[side.plan], side.source.title
    if side.basis.case is None:
        lead = say("{inputs}. These inputs have problems, and so no plan.", inputs=inputs)
    elif side.plan == "today":
        lead = say("{inputs}. Today's plan does not fit these inputs.", inputs=inputs)
    else:
        lead = say("{inputs}. There is no {model} plan for these inputs yet.", inputs=inputs, model=plan)
    key = f"{side.plan} {side.source}"
    with st.container(horizontal=True, vertical_alignment="center"):
        why = paragraph(*(fault.placed for fault in side.faults[:2]))
        st.markdown(f":orange[**{plain(lead)}**] {plain(why)}", width="stretch")
        if (case := side.basis.case) and side.plan != "today":
            label, task = say("Solve it with {model}", model=plan), Task(counted(case), side.plan)
            st.button(label, key, None, _solve, (work, side.source, task), type="primary", disabled=not work.can_solve)
        elif side.source.kind == "version":
            about = say("The case goes back to this version, which can be undone.")
            st.button(say("Return to it and put it right"), key, about, _return_to, (work, side))
        else:
            tab = "today" if side.basis.case else "scenarios"
            st.button(say("Put it right"), key, on_click=session.show, args=("what_if", tab))


def _solve(work: Workspace, source: Source, task: Task) -> None:
    """The plan of a version or a scenario is kept with the case's results, and leaves the planner's own alone."""
    if source == NOW:
        work.solve(task.model)
    else:
        work.jobs.start(Phrase("Solving {model}", model=MODEL_NAMES[task.model]), lambda executor: executor.run([task]))


def _return_to(work: Workspace, side: Side) -> None:
    with session.telling():
        work.go_back_to(side.basis.inputs, Phrase("returning to {version}", version=side.source.name))
        if side.basis.case:
            session.show("what_if", "today")
        else:
            session.show("network")


def _figures(work: Workspace, *both: Side) -> None:
    priced = [
        two_plans.Priced(_PLAN_NAMES[side.plan], side.source.title, side.evaluation, side.result)
        for side in both
        if side.evaluation
    ]
    if priced:
        widgets.worded_table(two_plans.figures(*priced))
    if len(priced) == 2 and (caveats := work.store.worded(("caveats", *priced), lambda: two_plans.caveats(*priced))):
        st.caption(plain(caveats))


def _inputs(work: Workspace, before: Basis, after: Basis) -> None:
    found = sides.changed_inputs(work, before, after)

    def in_full() -> None:
        frame = work.store.worded(("every change", before, after), lambda: changed_inputs.in_full(found, _MOST_ROWS))
        hint = say("Filter by table or station")
        widgets.long_table("changed inputs", frame, hint, ("input_table", "place", "change"))
        if len(frame) < len(found):
            st.caption(say("Each table is cut off after {most:,} rows. The largest flows come first.", most=_MOST_ROWS))

    if not found:
        st.caption(say("The inputs are the same."))
        return
    widgets.worded_table(work.store.worded(("main changes", before, after), lambda: changed_inputs.summary(found)))
    if changed_inputs.is_summed_up(found):
        title = say("{count:,} difference in all", "{count:,} differences in all", count=len(found))
        widgets.folded("changed inputs", title, in_full)
