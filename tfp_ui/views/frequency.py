"""The What-if tab on how often trains leave, and what running daily would cost and buy."""

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import frequency_tasks, solve_variants
from tfp_core.report import frequency, sentences
from tfp_core.words import Phrase, say
from tfp_ui import shell, widgets
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import figures, solving


def how_often(work: Workspace, case: Case) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.setting(work, "train_hour_cost", width=250, in_money=True)
        widgets.setting(work, "min_trains_a_week", width=200)
        widgets.setting(work, "pickups_a_week", width=200)
        template = (
            "With a cost, a train leaves short where that is cheaper than waiting, or to keep the minimum. "
            "Without one, it waits until it is full."
        )
        st.caption(say(template), width="stretch")
    shell.faults(work)
    if work.faults:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        solving.controls(work, case)
    with st.container(gap="xsmall"):
        figures.result_figures(work, work.result(work.model))
    _against_daily(work, case)


def _against_daily(work: Workspace, case: Case) -> None:
    st.subheader(say("What would running daily cost?"), anchor=False)
    if case.settings.train_hour_cost is None:
        st.caption(say("Enter the cost of a train-hour to find out."))
        return
    model = work.model
    tasks = work.store.cached(("frequencies", case, case.name, model), lambda: frequency_tasks(counted(case), model))
    points = [point for point in work.store.points(tasks) if point]
    has_all = len(points) == len(tasks)
    if not all(map(work.store.pool.settles, tasks)):

        def start() -> None:
            title = Phrase("Solving for each frequency")
            work.jobs.start(title, lambda executor: solve_variants(tasks[0], tasks[1:], executor))

        template = "Solves {model} for at least three trains a week, and for daily trains. Pickups run as they do now."
        label, about = say("Compare the two"), say(template, model=sentences.MODEL_NAMES[model])
        if has_all:
            label, about = say("Finish the comparison"), say("A solve was stopped, or had less effort than is now set.")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(label, on_click=start, disabled=not work.can_solve)
            st.caption(about)
    if not has_all:
        return
    thrice, daily = (point.result.evaluation if point.result else None for point in points[:2])
    if thrice and daily:
        st.markdown(f"**{plain(frequency.daily_text(thrice, daily))}**")
    frame = frequency.comparison(points)
    widgets.differences(frame.drop(columns="status") if frame["cost"].notna().all() else frame)
