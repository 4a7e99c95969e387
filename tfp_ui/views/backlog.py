"""The Compare page's backlog: two plans played through the same days."""

from typing import Any

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Task
from tfp_core.evaluation import Played, play
from tfp_core.report import MODEL_NAMES, delays, rates
from tfp_core.words import Phrase, paragraph, said, say
from tfp_ui import widgets
from tfp_ui.charts import backlog as charts
from tfp_ui.charts.style import MODEL_COLOURS, ORANGE
from tfp_ui.state.workspace import Workspace

_NAMES = MODEL_NAMES | {"today": Phrase("Today's plan")}
_COLOURS = MODEL_COLOURS | {"today": ORANGE}


def backlog(work: Workspace, case: Case, tasks: list[Task]) -> None:
    results = (point.result for task in tasks if (point := work.store.point(task)))
    plans: dict[str, Evaluation] = {
        result.model: result.evaluation for result in results if result and result.evaluation
    }
    if today := work.today:
        plans["today"] = today
    if len(plans) < 2:
        st.caption(say("This needs two plans."))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(say("Where do cars wait, and for how long?"), anchor=False)
        keys = _two_of(list(plans))
    chosen = tuple(plans[key] for key in keys)
    played = work.store.cached(("played", chosen), lambda: play([plan.traffic for plan in chosen]))
    colours = {said(_NAMES[key]): _COLOURS[key] for key in keys}
    if played.places:
        _chart(played, colours)
    else:
        st.info(say("No cars wait under either plan on these days."))
    st.caption(paragraph(_days_text(played, chosen[0]), delays.method_text(case)))
    if played.places:
        widgets.long_table(
            "backlogs", delays.clearing(played, list(colours)), say("Filter by place or plan"), ("place", "plan")
        )


def _two_of(plans: list[str]) -> list[str]:
    """The keys of the two plans to play. The planner chooses if there are more."""
    if len(plans) == 2:
        return plans
    titles = {key: said(_NAMES[key]) for key in plans}
    look: dict[str, Any] = {"format_func": titles.__getitem__, "label_visibility": "collapsed", "width": 150}
    first = st.selectbox(say("First plan"), plans, key="first backlog", **look)
    return [
        first,
        st.selectbox(say("Second plan"), [key for key in plans if key != first], key="second backlog", **look),
    ]


def _chart(played: Played, colours: dict[str, str]) -> None:
    count, first = len(played.places), 0
    template = "Places {first:,} to {last:,} of {count:,}, the worst first"
    groups = {
        start: say(template, first=start + 1, last=min(start + charts.MOST_PLACES, count), count=count)
        for start in range(0, count, charts.MOST_PLACES)
    }
    if len(groups) > 1:
        first = st.selectbox(
            say("Places"),
            list(groups),
            0,
            groups.__getitem__,
            "backlog places",
            label_visibility="collapsed",
            width=320,
        )
    widgets.chart(charts.backlogs(played, colours, first), "backlog")


def _days_text(played: Played, evaluation: Evaluation) -> str:
    if evaluation.case.plans_ahead:
        return say("Both plans meet the same few scenarios of the forecast.")
    if played.dates is None:
        one, many = (
            "Both plans meet the same {count:,} simulated day.",
            "Both plans meet the same {count:,} simulated days.",
        )
        return say(one, many, count=played.backlogs.shape[2])
    template = "Both plans meet the history from {first:date} to {last:date}: {days}."
    return say(template, first=played.dates[0], last=played.dates[-1], days=rates.days_label(evaluation))
