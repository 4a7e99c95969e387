"""The What-if page's first tab: bringing in today's plan, editing it, and pricing it."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from tfp_core import Case, Evaluation, Plan, ReadOptions
from tfp_core.analysis import route_blocks
from tfp_core.io import Reading, Upload, read_plan
from tfp_core.model import MODELS, UNSET, route_text
from tfp_core.report import MODEL_NAMES, formation, headings_of, keyed
from tfp_core.words import Phrase, listed, said, say
from tfp_ui import widgets
from tfp_ui.editing import undo_labels
from tfp_ui.editing.columns import TODAYS_PLAN
from tfp_ui.editing.edits import GridEdit
from tfp_ui.grid.tables import grid
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.uploads.uploader import Uploader
from tfp_ui.views import drawings, figures, plan, savings, solving
from tfp_ui.views.remedies import Remedy
from tfp_ui.widgets import Tab


def todays_plan(work: Workspace, case: Case) -> None:
    if case.baseline is None:
        st.markdown(
            say("Bring in the plan that you run today, to see what it costs, how often it holds, and what to change.")
        )
        _sources(work, case)
        return
    with st.container(gap="xsmall"):
        if evaluation := figures.priced_today(work, case):
            saving = Remedy(say("What would a new plan save?"), partial(savings.show_worked_out, work, case))
            figures.plan_figures(work, "today", evaluation, remedy=saving)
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
        found = reading.value if isinstance(reading.value, Plan) else route_blocks(case, reading.value)
        return Reading(found, reading.notes, reading.warnings, reading.offers, reading.doubts)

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
        "Or upload it: your plan book's table (yard, train to, cars for), a matrix of next yards, a list of blocks, "
        "or an export"
    )
    Uploader(
        "plan",
        read,
        lambda found: figures.plan_figures(work, "upload", work.store.priced(case, found)),
        lambda found, name: use(found, undo_labels.loading(name)),
        context=case.fingerprint(),
    ).show(say(template))


def _editor(work: Workspace, case: Case, evaluation: Evaluation | None) -> None:
    """Today's plan as a grid. There is no `evaluation` while it has an impossible row."""
    template = (
        "Type the destinations that go in each train, such as “A, B” or “A and beyond, except B”. They are taken from "
        "the yard's other trains. Clear a cell to close its train."
    )
    st.caption(say(template))
    columns = [
        {"key": column.name, "title": said(column.title), "locked": column.name != "cars_for", "numeric": c > 3}
        for c, column in enumerate(TODAYS_PLAN)
    ]
    rows = work.store.worded(("today's rows", case, evaluation), lambda: _rows(case, evaluation))
    grid("plan", work, work.state, "baseline", 9, columns=columns, **rows)
    _new_train(work, case)
    if case.baseline and case.baseline.routes:
        st.caption(say("These blocks have a route of their own. To change one, prescribe it on the Network page."))
        routes = [(route[0], route[-1], route_text(route)) for route in case.baseline.routes]
        widgets.table(keyed(routes, "from", "to", "route"))


def _rows(case: Case, evaluation: Evaluation | None) -> dict[str, list[Any]]:
    """The grid's rows and cells. A plan that cannot be priced is shown as it stands, with its faults."""
    network, faults = case.network, []
    following, wording = (case.baseline or Plan.from_routing([])).aligned(network.names), formation.Wording(network)
    if evaluation:
        frame = formation.table(evaluation)[list(formation.KEYS)].head(len(evaluation.blocks))
        shown = headings_of(frame).values()
        cells = [[heading.show(cell) for heading, cell in zip(shown, row, strict=True)] for row in frame.to_numpy()]
        faults = _mark_our_routing(cells, evaluation, following, wording)
    else:
        cells = []
        for start, end in sorted({(i, int(following[i, j])) for i, j in np.argwhere(following != UNSET).tolist()}):
            aboard, ends = following[start] == end, [network.names[start], network.names[end]]
            cells.append([*ends, wording.of(start, aboard, aboard), "", "", ""])
            astray = aboard & ~network.may_go(
                np.array(start), np.array(end), np.arange(len(aboard)), case.allows_detours
            )
            faults += [
                ("\t".join(ends), "cars_for", said(network.off_path(start, end, j)))
                for j in np.flatnonzero(astray).tolist()
            ]
    return {"rows": ["\t".join(line[:2]) for line in cells], "cells": cells, "faults": faults}


def _mark_our_routing(
    cells: list[list[str]], evaluation: Evaluation, given: np.ndarray, wording: formation.Wording
) -> list[tuple[str, str, str]]:
    """Take the cars that no row names out of the `cells` of the trains in which the program put them, and say so."""
    traffic, network, marks = evaluation.traffic, evaluation.case.network, []
    has_cars = traffic.standing_cars > 0
    for block, line in zip(evaluation.blocks, cells, strict=True):
        start, end = network.ends((block.start, block.end))
        ours = (traffic.following[start] == end) & has_cars[start] & (given[start] == UNSET)
        if ours.any():
            named = given[start] == end
            line[2] = wording.of(start, named & has_cars[start], named)
            template = (
                "No row takes the cars for {destinations}, so the program put them in this train. "
                "Type them in the row of the train that should take them."
            )
            destinations = listed(network.names[goal] for goal in np.flatnonzero(ours))
            marks.append(("\t".join(line[:2]), "cars_for", say(template, destinations=destinations)))
    return marks


def _new_train(work: Workspace, case: Case) -> None:
    @session.telling()
    def add(start: str, end: str) -> None:
        work.apply(GridEdit("baseline", [(f"{start}\t{end}", "next", end)]))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = st.selectbox(say("The new train's yard"), case.stations, key=f"new train from {work.id}", width=200)
        reached = np.flatnonzero(case.network.reachable[case.network.index[start]])
        ends = [name for j in reached if (name := case.stations[j]) != start]
        end = st.selectbox(say("The new train's end"), ends, key=f"new train to {work.id}", width=200)
        st.button(say("Add the train"), on_click=add, args=(start, end), disabled=end is None)
