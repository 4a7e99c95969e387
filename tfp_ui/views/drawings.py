"""A plan's three pictures, each with the choices that go beside it."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import streamlit as st

from tfp_core import Evaluation
from tfp_core.model import route_text
from tfp_core.report import detours, formation, pictures, railway_tables, sentences
from tfp_core.words import Phrase, Series, paragraph, said, say
from tfp_ui import widgets
from tfp_ui.diagram import frame
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import explain
from tfp_ui.widgets import Tab

# For each type of train, the label and the tooltip of its tick box.
_TRAINS = {
    "direct": (Phrase("Direct"), Phrase("A direct train passes yards without being sorted.")),
    "district": (Phrase("District"), Phrase("A district train runs to a neighbour.")),
    "pickup": (
        Phrase("Pickup"),
        Phrase("Too few cars for a district train ride the pickup train, which has no frequency of its own."),
    ),
}
_COLUMNS = [9, 2]


def picture_tabs(work: Workspace, key: str, evaluation: Evaluation) -> list[Tab]:
    """The diagram comes first, unless the plan is so large that only the load map is readable."""
    diagram = Tab("diagram", say("Diagram"), partial(_diagram, work, key, evaluation))
    strip = Tab("strip_chart", say("Strip chart"), partial(_strip_chart, work, key, evaluation))
    loads = Tab("load_map", say("Load map"), partial(_load_map, work, key, evaluation))
    return [loads, diagram, strip] if pictures.is_large(evaluation) else [diagram, strip, loads]


def _choose(
    key: str, evaluation: Evaluation, onward: str, first: str | None = None
) -> tuple[str | None, str | None, frame.Click]:
    """A yard, a second one, and what a click in the picture does to them."""
    names = evaluation.case.stations
    start_key, end_key = (f"{key} {end} {hash(names)}" for end in ("from", "to"))

    def clicked(places: list[int]) -> None:
        if all(place in range(len(names)) for place in places):
            start, end, *_ = [*(names[place] for place in places), None, None]
            st.session_state.update({start_key: start, end_key: end})

    st.session_state.setdefault(start_key, first)
    start = st.selectbox(say("Yard in focus"), names, None, key=start_key, placeholder=say("Or click one"))
    if start is None:
        return None, None, clicked
    st.caption(plain(sentences.yard_load(evaluation, names.index(start))))
    end = st.selectbox(onward, names, None, key=end_key, placeholder=say("Choose a yard"))
    return start, None if end == start else end, clicked


def _diagram(work: Workspace, key: str, evaluation: Evaluation) -> None:
    left, right = st.columns(_COLUMNS)
    crowded = len(evaluation.blocks) > pictures.MOST_ARROWS
    with right, st.container(gap="xsmall"):
        busiest = Counter(block.start for block in evaluation.blocks).most_common(1)[0][0] if crowded else None
        focus, end, clicked = _choose(f"{key} diagram", evaluation, say("Its block to"), busiest)
        kinds = _kinds_shown(key)
        units = _units_shown(key, evaluation, focus)
        arriving = focus and st.checkbox(say("Arriving blocks too"), key=f"{key} arriving")
    blocks = [
        b for b in evaluation.blocks if b.type in kinds and (focus in (None, b.start) or (arriving and b.end == focus))
    ]
    if not focus and len(blocks) > pictures.MOST_ARROWS:
        one, many = (
            "These are the {shown:,} heaviest of {count:,} block.",
            "These are the {shown:,} heaviest of {count:,} blocks.",
        )
        right.caption(say(one, many, shown=pictures.MOST_ARROWS, count=len(blocks)))
        blocks = sorted(blocks, key=lambda block: -block.cars)[: pictures.MOST_ARROWS]
    with left:
        frame.diagram(work, f"{key} diagram", evaluation, pictures.arrows_of(blocks), focus, clicked, units=units)
    if focus and end:
        right.caption(say("That block is explained under the diagram."))
        explain.block(work, evaluation, (focus, end))
    elif focus:
        explain.yard(evaluation, focus)


def _kinds_shown(key: str) -> list[str]:
    return [
        kind for kind, (title, about) in _TRAINS.items() if st.checkbox(said(title), True, f"{key} {kind}", said(about))
    ]


def _units_shown(key: str, evaluation: Evaluation, focus: str | None) -> list[formation.UnitTrain]:
    units, remark = pictures.heaviest_units(evaluation, focus)
    about = say("A unit train carries one commodity straight through, and is never sorted.")
    if not (units and st.checkbox(say("Unit trains"), True, f"{key} unit", about)):
        return []
    if remark:
        st.caption(remark)
    return units


def _strip_chart(work: Workspace, key: str, evaluation: Evaluation) -> None:
    network, (left, right) = evaluation.case.network, st.columns(_COLUMNS)
    lines = work.store.cached(("lines", network), lambda: pictures.main_lines(network))
    if not lines:
        st.caption(say("No line joins two yards."))
        return
    through = None
    if len(lines) > 8:
        through = right.selectbox(
            say("Lines through"), network.names, None, key=f"{key} lines through", placeholder=say("Any yard")
        )
    lines = [line for line in lines if through is None or network.index[through] in line]
    line = right.selectbox(
        say("Line"),
        lines,
        0,
        lambda line: f"{network.names[line[0]]} – {network.names[line[-1]]}",
        f"{key} line",
        placeholder=say("No line"),
    )
    if line:
        (chart,) = work.store.worded(("strip", evaluation, line), lambda: pictures.strip_charts(evaluation, line))
        with left:
            frame.picture(f"{key} strip", chart, framed=False)


def _load_map(work: Workspace, key: str, evaluation: Evaluation) -> None:
    left, right = st.columns(_COLUMNS)
    with right, st.container(gap="xsmall"):
        yard, end, clicked = _choose(f"{key} map", evaluation, say("Its cars' way to"))
        way = evaluation.way(yard, end) if yard and end else []
        has_units = not yard and work.store.cached(("units", evaluation), lambda: formation.unit_trains(evaluation))
        by_commodity = has_units and st.checkbox(say("Unit trains by commodity"), key=f"{key} by commodity")
        if yard and end:
            st.caption(plain(_way_text(evaluation.stops(yard, end), way)))
    with left:
        if by_commodity:
            drawn = work.store.worded(("traffic map", evaluation), lambda: pictures.traffic_map(evaluation))
        else:
            drawn = work.store.worded(("map", evaluation, yard, end), lambda: pictures.load_map(evaluation, yard, way))
        frame.picture(f"{key} map", drawn, clicked)
    if yard and not end:
        explain.yard(evaluation, yard)
    _detours(work, evaluation)

    def sections() -> None:
        rows = railway_tables.sections(evaluation.case, evaluation)
        widgets.long_table("section trains", rows, say("Filter by station"), ("from", "to"))

    widgets.folded("section trains", say("Trains on each section"), sections)


def _way_text(stops: Sequence[str], way: Sequence[str]) -> str:
    if not way:
        return say("The plan has no way between them.")
    if sorted_at := stops[1:-1]:
        return say("Sorted at {yards:, }: {route}.", yards=Series(sorted_at), route=route_text(way))
    return say("One block: {route}.", route=route_text(way))


def _detours(work: Workspace, evaluation: Evaluation) -> None:
    if not (summary := detours.summary(evaluation)):
        return
    st.subheader(say("Detours"), anchor=False)
    st.caption(paragraph(summary, say("A flow can also leave its path by being sorted at a yard to one side of it.")))
    for name, table in (("train detours", detours.trains), ("flow detours", detours.flows)):
        if len(rows := work.store.worded((name, evaluation), partial(table, evaluation))):
            widgets.short_table(rows)
