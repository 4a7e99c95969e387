"""Looking into one plan: its pictures, blocks, loads and journeys."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfp_core import Case, Evaluation
from tfp_core.analysis import tightest
from tfp_core.evaluation import between_yards
from tfp_core.report import formation, frequency, plan_tables, shortfalls
from tfp_core.words import Series, paragraph, say
from tfp_ui import widgets
from tfp_ui.charts import plan as charts
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import drawings, figures, relief, solving
from tfp_ui.views.traffic import MOST_LISTED, follow_flow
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
    if len(evaluation.late.move):
        shown.append(Tab("late", say("Late flows"), lambda: _late(work, evaluation)))
    shown += [
        *table_tabs(work, evaluation),
        Tab("journey", say("One flow's journey"), lambda: _journeys(work, evaluation)),
        Tab("relieve", say("Relieve"), lambda: relief.relieve(work, evaluation, result.stale)),
    ]
    widgets.tabs(f"plan tabs {work.id}", shown)


def table_tabs(work: Workspace, evaluation: Evaluation) -> list[Tab]:
    return [
        Tab("blocks", say("Formation plan"), lambda: _formation(work, evaluation)),
        Tab("loads", say("Yard loads"), lambda: _loads(evaluation)),
    ]


def _journeys(work: Workspace, evaluation: Evaluation) -> None:
    if evaluation.case.is_whole_railway:
        follow_flow(work, evaluation.case, evaluation)
        st.subheader(say("Between two yards"), anchor=False)
    if len(evaluation.case.stations) > 1:
        _journey(evaluation)
    st.caption(
        say("Door to door is running, sorting and the mean wait for each train: half the time between two of them.")
    )


def _late(work: Workspace, evaluation: Evaluation) -> None:
    frame = work.store.worded(("late", evaluation), lambda: frequency.late_flows(evaluation, MOST_LISTED))
    st.subheader(say("Which flows take longer than their commodity allows?"), anchor=False)
    widgets.long_table("late flows", frame, say("Filter by place or commodity"), ("origin", "destination", "commodity"))
    template = (
        "The most cars come first. Each remedy is for that flow, with all else left as it is. To plan for one, raise "
        "the minimum of trains a week, pin the train, or lower the commodity's maximum of sorts."
    )
    rest = len(evaluation.late.move) - len(frame)
    st.caption(
        paragraph(say(template), say("And {count:,} more, which the workbook lists.", count=rest) if rest else "")
    )


def _formation(work: Workspace, evaluation: Evaluation) -> None:
    frame = work.store.worded(("formation", evaluation), lambda: formation.table(evaluation))
    hint = say("Filter by yard or train, such as “direct”")
    widgets.long_table("formation", frame, hint, ("yard", "train_to", "type"), height=380)
    st.caption(say("“A and beyond” is A and each destination whose default path from that yard passes A."))
    widgets.folded("blocks", say("The flows in each block"), lambda: _blocks(work, evaluation))


def _blocks(work: Workspace, evaluation: Evaluation) -> None:
    frame = work.store.worded(("blocks", evaluation), lambda: plan_tables.blocks(evaluation, most_flows=12))
    widgets.long_table("blocks", frame, say("Filter by yard"), ("from", "to", "train"), height=420)


def _loads(evaluation: Evaluation) -> None:
    if tightest(evaluation, 1):
        st.subheader(say("How full is each yard on an average day?"), anchor=False)
        widgets.chart(charts.yard_loads(evaluation), "yard loads")
    widgets.long_table("yard loads", plan_tables.loads(evaluation), say("Filter by yard"), ("station",))
    st.subheader(say("Where does it fail?"), anchor=False)
    failures = [frame for on_lines in (False, True) if len(frame := plan_tables.failures(evaluation, on_lines))]
    for frame in failures:
        widgets.table(frame)
    if not failures:
        st.caption(say("No limit was broken in any trial."))
    if evaluation.uncarried:
        st.subheader(say("Cars that it cannot carry"), anchor=False)
        st.caption(say("No train of the plan takes these cars on by yards that can sort them."))
        widgets.table(plan_tables.uncarried(evaluation))
    if evaluation.case.active_history and not evaluation.case.plans_ahead:
        st.subheader(say("When does it fail?"), anchor=False)
        widgets.chart(charts.calendar(evaluation), "calendar")


def _journey(evaluation: Evaluation) -> None:
    """The trains that the cars between two chosen yards ride, and how long that takes."""
    case, whole = evaluation.case, evaluation.case.is_whole_railway
    with st.container(horizontal=True):
        origin = st.selectbox(say("From yard") if whole else say("From"), case.stations, key="journey from", width=220)
        others = [name for name in case.stations if name != origin]
        destination = st.selectbox(
            say("To yard") if whole else say("To"), others, len(others) - 1, key="journey to", width=220
        )
    if not (stops := evaluation.stops(origin, destination)):
        template = "The plan has no way from {origin} to {destination} by yards that can sort cars."
        st.warning(plain(say(template, origin=origin, destination=destination)))
        return
    demand, start, end = evaluation.traffic.demand, case.network.index[origin], case.network.index[destination]
    cars = demand.matrix(demand.mean)[start, end]
    st.markdown(plain(_journey_text(stops, cars)))
    widgets.table(plan_tables.journey(evaluation, origin, destination))
    if cars and not whole:
        pair = (demand.origin == start) & (demand.destination == end)
        running, sorting, waiting = (float(part[pair][0]) for part in between_yards(evaluation.traffic))
        template = (
            "Door to door they take **{hours:,.1f} hours**: {running:,.1f} running, {sorting:,.1f} being sorted "
            "and {waiting:,.1f} waiting for trains."
        )
        st.markdown(say(template, hours=running + sorting + waiting, running=running, sorting=sorting, waiting=waiting))


def _journey_text(stops: Sequence[str], cars: float) -> str:
    origin, *between, destination = stops
    if cars:
        one = "{count:cars} car a day goes from {origin} to {destination}."
        many = "{count:cars} cars a day go from {origin} to {destination}."
        flow = say(one, many, count=cars, origin=origin, destination=destination)
    else:
        flow = say(
            "No cars go from {origin} to {destination} on an average day.", origin=origin, destination=destination
        )
    if between:
        return paragraph(flow, say("The plan sorts such cars at {yards:, }.", yards=Series(between)))
    return paragraph(flow, say("The plan sends such cars straight there."))
