"""Looking into one plan: its pictures, blocks, loads and journeys."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfp_core import Case, Evaluation
from tfp_core.analysis import tightest
from tfp_core.evaluation import between_yards
from tfp_core.report import plan_tables, shortfalls
from tfp_core.words import cars_text, say
from tfp_ui import widgets
from tfp_ui.charts import plan as charts
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import drawings, figures, relief, solving
from tfp_ui.views.traffic import follow_flow
from tfp_ui.widgets import Tab


def solved_plan(work: Workspace, case: Case, header: DeltaGenerator) -> None:
    with header:
        solving.controls(work, case)
    result = work.result(work.model)
    with st.container(gap="xsmall"):
        evaluation = figures.result_figures(work, result)
    if evaluation is None or result is None:
        return
    with header:
        solving.export_button(work, result)
    shown = drawings.picture_tabs(work, "plan", evaluation)
    if shortfalls.of(evaluation, result):
        shown.append(Tab("shortfalls", say("Shortfalls"), lambda: relief.what_is_short(evaluation, result)))
    shown += [
        *table_tabs(work, evaluation),
        Tab("journey", say("One flow's journey"), lambda: _journeys(work, evaluation)),
        Tab("relieve", say("Relieve"), lambda: relief.relieve(work, evaluation, result.stale)),
    ]
    widgets.tabs(f"plan tabs {work.id}", shown)


def table_tabs(work: Workspace, evaluation: Evaluation) -> list[Tab]:
    return [
        Tab("blocks", say("Blocks"), lambda: _blocks(work, evaluation)),
        Tab("loads", say("Yard loads"), lambda: _loads(evaluation)),
    ]


def _journeys(work: Workspace, evaluation: Evaluation) -> None:
    if evaluation.case.is_whole_railway:
        follow_flow(work, evaluation.case, evaluation)
        st.subheader("Between two yards", anchor=False)
    if len(evaluation.case.stations) > 1:
        _journey(evaluation)
    st.caption("Door to door is running, sorting and the mean wait for each train: half the time between two of them.")


def _blocks(work: Workspace, evaluation: Evaluation) -> None:
    frame = work.store.cached(("blocks", evaluation), lambda: plan_tables.blocks(evaluation, most_flows=12))
    widgets.long_table(frame, "Filter by yard or train, such as “direct”", ("from", "to", "train"), height=420)


def _loads(evaluation: Evaluation) -> None:
    if tightest(evaluation, 1):
        st.subheader("How full is each yard on an average day?", anchor=False)
        widgets.chart(charts.station_loads(evaluation), "station loads")
    widgets.long_table(plan_tables.loads(evaluation), "Filter by yard", ("station",))
    st.subheader("Where does it fail?", anchor=False)
    failures = [frame for on_lines in (False, True) if len(frame := plan_tables.failures(evaluation, on_lines))]
    for frame in failures:
        widgets.table(frame)
    if not failures:
        st.caption("No limit was broken on any of the days tried.")
    if evaluation.uncarried:
        st.subheader("Cars that it cannot carry", anchor=False)
        st.caption("No train of the plan takes these cars on by stations that can sort them.")
        widgets.table(plan_tables.uncarried(evaluation))
    if evaluation.case.active_history:
        st.subheader("When does it fail?", anchor=False)
        widgets.chart(charts.calendar(evaluation), "calendar")


def _journey(evaluation: Evaluation) -> None:
    case = evaluation.case
    with st.container(horizontal=True):
        origin = st.selectbox("From yard" if case.is_whole_railway else "From", case.stations, width=220)
        others = [name for name in case.stations if name != origin]
        destination = st.selectbox("To yard" if case.is_whole_railway else "To", others, len(others) - 1, width=220)
    demand = evaluation.traffic.demand
    cars = demand.matrix(demand.mean)[case.network.index[origin], case.network.index[destination]]
    stops = evaluation.stops(origin, destination)
    if not stops:
        st.warning(plain(f"The plan has no way from {origin} to {destination} by stations that can sort cars."))
        return
    sorting = f"are sorted at {', '.join(stops[1:-1])}" if len(stops) > 2 else "go straight there"
    who = f"{cars_text(cars)} cars a day" if cars else "There are none on an average day, but any cars"
    st.markdown(plain(f"{who} from {origin} to {destination} {sorting}."))
    widgets.table(plan_tables.journey(evaluation, origin, destination))
    pair = (demand.origin == case.network.index[origin]) & (demand.destination == case.network.index[destination])
    if cars and not case.is_whole_railway:
        running, sorted_for, waiting = (float(part[pair][0]) for part in between_yards(evaluation.traffic))
        parts = f"{running:,.1f} running, {sorted_for:,.1f} being sorted and {waiting:,.1f} waiting for trains"
        st.markdown(f"Door to door they take **{running + sorted_for + waiting:,.1f} hours**: {parts}.")
