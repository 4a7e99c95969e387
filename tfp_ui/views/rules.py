"""The What-if page's second tab: the planner's rules, and the changes that a solve makes to today's plan."""

import math

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Point, Task, saving_by_changes, search_noise
from tfp_core.model import RULES, SETTINGS, total_cars
from tfp_core.report import sentences, summaries
from tfp_ui import shell, widgets
from tfp_ui.charts import comparing
from tfp_ui.grid.tables import table_grid
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.views import changes, figures, solving
from tfp_ui.views.today import priced_today

# Cars a day. Two raises of the limits that differ by less are the same.
_SAME_RAISE = 1e-4


def rules(work: Workspace, case: Case) -> None:
    left, right = st.columns(2)
    with left:
        st.caption("A pinned block must run, and a banned one must not. The last row adds a rule.")
        table_grid(work, "rules", RULES, "Rules", 5)
    with right, st.container(horizontal=True):
        for name in (column.name for column in SETTINGS if column.topic == "rules"):
            nothing_to_count = name == "max_changes" and case.baseline is None and case.settings.max_changes is None
            widgets.setting(work, name, width=220, disabled=nothing_to_count)
        st.caption(
            "Changes are counted against today's plan. A station's maximum of blocks is a column on the Network page."
        )
    # Under the grid, where they cannot move it. The rest of the tab would be for the rules as they were.
    shell.faults(work)
    if work.faults:
        return
    with (buttons := st.container(horizontal=True, vertical_alignment="center")):
        solving.controls(work, case)
    result = work.result(work.model)
    evaluation = figures.result_figures(work, result)
    today = priced_today(work, case)
    if case.baseline is None:
        st.caption("Bring in today's plan on the first tab to see the changes that a solve makes to it.")
    if today and evaluation and result and not result.stale:
        with buttons:
            solving.export_button(work, result)
        changes.between(work, "rules", today, evaluation, ("today's plan", "the new plan"))


def savings(work: Workspace, case: Case) -> None:
    if (today := priced_today(work, case)) is None:
        st.info(
            "Bring in today's plan on the first tab. This one then shows how much each further change to it would save."
        )
        return
    model, free = work.model, case.with_settings(max_changes=None)
    inputs = f"{free.fingerprint()} {model}"
    st.caption(
        f"Solves {sentences.MODEL_NAMES[model]} under your rules, allowing 0, 1, 2 and more changes to today's plan."
    )

    def start() -> None:
        work.analyse(
            "savings",
            "Solving for each number of changes",
            inputs,
            lambda e: [point.task.case.settings.max_changes for point in saving_by_changes(counted(free), model, e)],
        )

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Work out the savings", type="primary", on_click=start, disabled=work.jobs.busy or bool(work.faults))
        solving.settings(work)
    if solved := work.store.analysis("savings", inputs):
        points = list(
            filter(
                None, work.store.points([Task(counted(free).with_settings(max_changes=most), model) for most in solved])
            )
        )
        figures.better_plans(work, [model])
        _savings(work, today, points)


def _savings(work: Workspace, today: Evaluation, points: list[Point]) -> None:
    def name(point: Point) -> str:
        most = point.task.case.settings.max_changes
        return "any number of changes" if most is None else f"at most {most} change{'s' * (most != 1)}"

    # A plan that overloads more than it must would seem to save by it.
    short = {
        name(p): total_cars(p.result.shortfalls, today.case.settings.train_size)
        for p in points
        if p.result and p.result.plan
    }
    fitting = [p for p in points if short.get(name(p), math.inf) <= min(short.values(), default=0) + _SAME_RAISE]
    plans = {name(p): p.result.evaluation for p in fitting if p.result and p.result.evaluation}
    if hopeless := [name(point) for point in points if name(point) not in plans]:
        st.caption(f"With {hopeless[-1]} to today's plan, no plan was found that keeps this model's limits and rules.")
    if min(short.values(), default=0):
        st.caption("Every plan breaks limits. Those shown break them by the least that was found.")
    if not plans:
        return
    allowed = {name(p): p.task.case.settings.max_changes for p in points}
    steps = {}
    for title, plan in plans.items():
        count = f"any ({plan.traffic.changes})" if allowed[title] is None else f"{allowed[title]}"
        holds = "" if plan.satisfying_rate is None else f"<br>holds {sentences.percent(plan.satisfying_rate, 0)}"
        steps[count + holds] = round(today.cost - plan.cost, 6)
    st.subheader("What does each further change save?", anchor=False)
    widgets.chart(comparing.saving_by_changes(steps), "savings", width=200 + 110 * len(steps))
    if min(steps.values()) < 0:
        st.caption("A saving below zero is the price of holding more often, or of keeping a limit or a rule.")
    frame = summaries.side_by_side({name(p): p for p in fitting}, "allowed", today)
    widgets.folded("savings", "The figures", lambda: widgets.table(summaries.for_reading(frame)))
    if noise := max((search_noise(point.result) for point in points if point.result and point.result.plan), default=0):
        st.caption(
            "Each saving is exact for the plan shown. Not all are proved to be the largest possible, and searching "
            f"alone tends to move one by about {noise:,.0f} car-hours, so a smaller step between two rows means little."
        )
    chosen = st.selectbox("Show the plan with", list(plans), len(plans) - 1, width=220)
    changes.between(work, "savings", today, plans[chosen], ("today's plan", "the new plan"))
