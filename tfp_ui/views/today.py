"""The What-if page's first tab: bringing in today's plan, editing it, and pricing it."""

import itertools
from typing import Any

import numpy as np
import streamlit as st

from tfp_core import Case, Evaluation, InputError, Plan, ReadOptions
from tfp_core.analysis import route_blocks
from tfp_core.io import Reading, Upload, read_plan
from tfp_core.model import MODELS, UNSET, route_text
from tfp_core.report import MODEL_NAMES, keyed
from tfp_core.words import Message, Phrase, said, say
from tfp_ui import widgets
from tfp_ui.editing import undo_labels
from tfp_ui.editing.columns import TODAYS_PLAN
from tfp_ui.grid.tables import grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets
from tfp_ui.uploads.uploader import Uploader
from tfp_ui.views import drawings, figures, plan, solving
from tfp_ui.widgets import Tab

MOST_ROWS_AT_ONCE = 400


def priced_today(work: Workspace, case: Case) -> Evaluation | None:
    """Today's plan on the current case. Shows the impossible rows, if there are any."""
    if case.baseline is None:
        return None
    try:
        return work.store.priced(case, case.baseline)
    except InputError as error:
        st.error("\n\n".join([say("**Today's plan cannot be priced.**"), bullets(error.faults)]))
        return None


def todays_plan(work: Workspace, case: Case) -> None:
    if case.baseline is None:
        st.markdown(
            say("Bring in the plan that you run today, to see what it costs, how often it holds, and what to change.")
        )
        _sources(work, case)
        return
    with st.container(gap="xsmall"):
        if evaluation := priced_today(work, case):
            figures.plan_figures(work, "today", evaluation)
    shown = [Tab("edit", say("Edit"), lambda: _editor(work, case, evaluation))]
    if evaluation:
        shown += [*drawings.picture_tabs(work, "today", evaluation), *plan.table_tabs(work, evaluation)]
    widgets.tabs("today tabs", [*shown, Tab("replace", say("Replace"), lambda: _sources(work, case))])
    if evaluation:
        with st.container(horizontal=True):
            solving.export_button(work, evaluation)


def _sources(work: Workspace, case: Case) -> None:
    def use(chosen: Plan | None, action: Phrase) -> None:
        work.edit(action, {} if chosen else {"max_changes": None}, baseline=chosen)

    def read(files: list[Upload], options: ReadOptions) -> Reading[Plan]:
        reading = read_plan(files[0], case.stations, options, network=case.network, detours=case.allows_detours)
        if isinstance(reading.value, Plan):
            return Reading(reading.value, reading.notes, reading.warnings)
        notes = (*reading.notes, Message("blocks_routed", "The cars were routed over these blocks at the lowest cost."))
        return Reading(route_blocks(case, reading.value), notes, reading.warnings)

    with st.container(horizontal=True):
        for model in MODELS:
            if (result := work.result(model)) and result.plan:
                st.button(
                    say("Start from the {model} plan", model=MODEL_NAMES[model]),
                    on_click=use,
                    args=(result.plan, Phrase("replacing today's plan")),
                )
        local = Plan(
            case.stations, np.where((case.network.distance > 0) & case.network.reachable, case.network.hop, UNSET)
        )
        st.button(say("Start with no direct trains"), on_click=use, args=(local, Phrase("replacing today's plan")))
        if case.baseline:
            st.button(say("Remove today's plan"), on_click=use, args=(None, Phrase("removing today's plan")))
    template = (
        "Or upload it: an exported workbook, a JSON result, rows of yard, destination and next, or a list of blocks "
        "(from, to)"
    )
    Uploader(
        "plan",
        read,
        lambda found: figures.plan_figures(work, "upload", work.store.priced(case, found)),
        lambda found, name: use(found, undo_labels.loading(name)),
        context=case.fingerprint(),
    ).show(say(template))


def _editor(work: Workspace, case: Case, evaluation: Evaluation | None) -> None:
    """Today's plan as a grid, for all yards or for one. There is no `evaluation` while it has an impossible row."""
    template = (
        "For the cars at each yard and their destination, choose where they are next sorted. "
        "Choosing the destination sends them straight there."
    )
    st.caption(say(template))
    state, names = work.state, case.stations
    many = len(names) ** 2 > MOST_ROWS_AT_ONCE
    yard = st.selectbox(
        say("Rows for yard"),
        names,
        0 if many else None,
        key=f"today's yard {work.id} {many}",
        placeholder=say("All yards"),
        width=220,
    )
    baseline = state.inputs.tables.baseline or Plan.from_routing([])
    following = baseline.aligned(names)
    if evaluation and evaluation.case.baseline is baseline:
        following = np.where(evaluation.traffic.standing_cars > 0, evaluation.traffic.following, following)
    columns: list[dict[str, Any]] = [
        {"key": column.name, "title": said(column.label)}
        | ({"choices": names} if column.name == "next" else {"locked": True})
        for column in TODAYS_PLAN
    ]
    grid(f"plan {yard}", work, state, "baseline", 10, columns=columns, **_rows(case, yard, following, not evaluation))
    if baseline.routes:
        st.caption(say("These blocks have a route of their own. To change one, prescribe it on the Network page."))
        rows = [(route[0], route[-1], route_text(route)) for route in baseline.routes]
        widgets.table(keyed(rows, "from", "to", "route"))


def _rows(case: Case, yard: str | None, following: np.ndarray, marking: bool) -> dict[str, list[Any]]:
    """The grid's rows and cells and, if `marking`, a fault for each next yard that is off the path."""
    names, network = case.stations, case.network
    starts = [network.index[yard]] if yard else range(len(names))
    found: dict[str, list[Any]] = {"rows": [], "cells": [], "faults": []}
    for i, j in itertools.product(starts, range(len(names))):
        if i == j or not network.reachable[i, j]:
            continue
        key, path, onward = f"{names[i]}\t{names[j]}", network.path(i, j), following[i, j]
        found["rows"].append(key)
        found["cells"].append(
            [names[i], names[j], "" if onward == UNSET else names[onward], " – ".join(names[k] for k in path)]
        )
        if marking and onward not in (UNSET, *path[1:]):
            found["faults"].append((key, "next", say("{yard} is not on the way.", yard=names[onward])))
    return found
