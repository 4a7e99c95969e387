"""The Compare page's backlog: two plans played through the same days."""

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Task
from tfp_core.evaluation import Played, play
from tfp_core.report import MODEL_NAMES, delays, sentences
from tfp_ui import widgets
from tfp_ui.charts import backlog as charts
from tfp_ui.charts.style import MODEL_COLOURS, ORANGE
from tfp_ui.state.workspace import Workspace

_TODAY = "Today's plan"
_COLOURS = {MODEL_NAMES[model]: colour for model, colour in MODEL_COLOURS.items()} | {_TODAY: ORANGE}


def backlog(work: Workspace, case: Case, tasks: list[Task]) -> None:
    results = (point.result for task in tasks if (point := work.store.point(task)))
    plans = {MODEL_NAMES[result.model]: result.evaluation for result in results if result and result.evaluation}
    if today := work.today:
        plans[_TODAY] = today
    if len(plans) < 2:
        st.caption("This needs two plans.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Where do cars wait, and for how long?", anchor=False)
        names = list(plans)
        if len(names) > 2:
            first = st.selectbox("First plan", names, label_visibility="collapsed", width=150)
            others = [name for name in names if name != first]
            names = [first, st.selectbox("Second plan", others, label_visibility="collapsed", width=150)]
    chosen = tuple(plans[name] for name in names)
    played: Played = work.store.cached(("played", chosen), lambda: play([plan.traffic for plan in chosen]))
    if played.places:
        _shown(played, names)
    else:
        st.info("No cars wait under either plan on these days.")
    st.caption(f"{_days_text(played, chosen[0])} {delays.method_text(case)}")
    if played.places:
        widgets.long_table(delays.clearing(played, names), "Filter by place or plan", ("place", "plan"))


def _shown(played: Played, names: list[str]) -> None:
    count, first = len(played.places), 0

    def group(first: int) -> str:
        return f"Places {first + 1} to {min(first + charts.MOST_PLACES, count)} of {count}, the worst first"

    if count > charts.MOST_PLACES:
        firsts = range(0, count, charts.MOST_PLACES)
        first = st.selectbox("Places", firsts, format_func=group, label_visibility="collapsed", width=320)
    widgets.chart(charts.backlogs(played, {name: _COLOURS[name] for name in names}, first), "backlog")


def _days_text(played: Played, evaluation: Evaluation) -> str:
    if played.dates is None:
        return f"Both plans meet the same {played.backlogs.shape[2]:,} simulated days."
    span = f"{played.dates[0]} to {played.dates[-1]}"
    return f"Both plans meet the {sentences.days_text(evaluation)} of the history, {span}."
