"""The What-if page's first tab: bringing in today's plan, editing it, and pricing it."""

import numpy as np
import streamlit as st

from tfp_core import Case, Evaluation, InputError, Plan, ReadOptions
from tfp_core.analysis import route_blocks
from tfp_core.io import Reading, Upload, read_plan
from tfp_core.model import MODELS, UNSET, route_text
from tfp_core.report import MODEL_NAMES, keyed
from tfp_core.words import Message, say
from tfp_ui import widgets
from tfp_ui.grid.tables import grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets
from tfp_ui.uploads.uploader import upload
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
        st.error(f"**Today's plan cannot be priced.**\n\n{bullets(error.faults)}")
        return None


def todays_plan(work: Workspace, case: Case) -> None:
    if case.baseline is None:
        st.markdown(
            "Bring in the plan that you run today, to see what it costs, how often it holds, and what to change."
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
    def use(chosen: Plan | None, action: str) -> None:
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
                    f"Start from the {MODEL_NAMES[model]} plan",
                    on_click=use,
                    args=(result.plan, "replacing today's plan"),
                )
        local = Plan(
            case.stations, np.where((case.network.distance > 0) & case.network.reachable, case.network.hop, UNSET)
        )
        st.button("Start with no direct trains", on_click=use, args=(local, "replacing today's plan"))
        if case.baseline:
            st.button("Remove today's plan", on_click=use, args=(None, "removing today's plan"))
    upload(
        "plan",
        "Or upload it: an exported workbook, a JSON result, rows of station, destination and next, or a list "
        "of blocks (from, to)",
        read,
        lambda found: figures.plan_figures(work, "upload", work.store.priced(case, found)),
        lambda found, name: use(found, f"loading {name}"),
        context=case.fingerprint(),
    )


def _editor(work: Workspace, case: Case, evaluation: Evaluation | None) -> None:
    st.caption(
        "For the cars at each station and their destination, choose where they are next sorted. "
        "Choosing the destination sends them straight there."
    )
    state, names, network = work.state, case.stations, case.network
    many = len(names) ** 2 > MOST_ROWS_AT_ONCE
    station = st.selectbox("Rows for station", names, 0 if many else None, placeholder="All stations", width=220)
    cells = [
        (i, j)
        for i in ([network.index[station]] if station else range(len(names)))
        for j in range(len(names))
        if i != j and network.reachable[i, j]
    ]
    baseline = state.inputs.tables.baseline or Plan.from_routing([])
    following = baseline.aligned(names)
    if evaluation and evaluation.case.baseline is baseline:
        following = np.where(evaluation.traffic.standing_cars > 0, evaluation.traffic.following, following)
    onward = np.array([*names, ""], dtype=object)[following]
    titles = {"station": "Station", "destination": "Destination", "next": "Next", "path": "Path"}
    grid(
        f"plan {station}",
        work,
        state,
        "baseline",
        "Today's plan",
        10,
        columns=[
            {"key": key, "title": title, "locked": key != "next", "choices": names * (key == "next")}
            for key, title in titles.items()
        ],
        rows=[f"{names[i]}\t{names[j]}" for i, j in cells],
        cells=[[names[i], names[j], onward[i, j], " – ".join(names[k] for k in network.path(i, j))] for i, j in cells],
        faults=[
            (f"{names[i]}\t{names[j]}", "next", f"{onward[i, j]} is not on the way.")
            for i, j in (() if evaluation else cells)
            if following[i, j] not in (UNSET, *network.path(i, j)[1:])
        ],
    )
    if baseline.routes:
        st.caption("These blocks have a route of their own. To change one, prescribe it on the Network page.")
        rows = [(route[0], route[-1], route_text(route)) for route in baseline.routes]
        widgets.table(keyed(rows, "from", "to", "route"))
