"""A plan's three pictures, each with the choices that go beside it."""

from collections import Counter
from functools import partial

import streamlit as st

from tfp_core import Evaluation
from tfp_core.model import route_text
from tfp_core.report import detours, pictures, railway_tables, sentences
from tfp_core.words import say
from tfp_ui import widgets
from tfp_ui.diagram import frame
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import explain
from tfp_ui.widgets import Tab

_TRAINS = {
    "direct": "A direct train passes yards without being sorted.",
    "district": "A district train runs to a neighbour.",
    "pickup": "Too few cars for a district train ride the pickup train, which has no frequency of its own.",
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
            st.session_state[start_key], st.session_state[end_key] = [*(names[place] for place in places), None, None][
                :2
            ]

    st.session_state.setdefault(start_key, first)
    start = st.selectbox("Yard in focus", names, None, key=start_key, placeholder="Or click one")
    if start is None:
        return None, None, clicked
    st.caption(plain(" ".join(sentences.yard_text(evaluation, names.index(start)).split("\n")[1:])))
    end = st.selectbox(onward, names, None, key=end_key, placeholder="Choose a yard")
    return start, None if end == start else end, clicked


def _diagram(work: Workspace, key: str, evaluation: Evaluation) -> None:
    left, right = st.columns(_COLUMNS)
    crowded = len(evaluation.blocks) > pictures.MOST_ARROWS
    with right, st.container(gap="xsmall"):
        busiest = Counter(block.start for block in evaluation.blocks).most_common(1)[0][0] if crowded else None
        focus, end, clicked = _choose(f"{key} diagram", evaluation, "Its block to", busiest)
        kinds = [
            kind for kind, about in _TRAINS.items() if st.checkbox(kind.capitalize(), True, f"{key} {kind}", about)
        ]
        arriving = focus and st.checkbox("Arriving blocks too", key=f"{key} arriving")
    blocks = [
        b for b in evaluation.blocks if b.type in kinds and (focus in (None, b.start) or (arriving and b.end == focus))
    ]
    if not focus and len(blocks) > pictures.MOST_ARROWS:
        right.caption(f"These are the {pictures.MOST_ARROWS} heaviest of {len(blocks):,} blocks.")
        blocks = sorted(blocks, key=lambda block: -block.cars)[: pictures.MOST_ARROWS]
    with left:
        frame.diagram(work, f"{key} diagram", evaluation, pictures.arrows_of(blocks), focus, clicked)
    if focus and end:
        right.caption("That block is explained under the diagram.")
        explain.block(work, evaluation, (focus, end))
    elif focus:
        explain.station(evaluation, focus)


def _strip_chart(work: Workspace, key: str, evaluation: Evaluation) -> None:
    network, (left, right) = evaluation.case.network, st.columns(_COLUMNS)
    lines = work.store.cached(("lines", network), lambda: pictures.main_lines(network))
    if not lines:
        st.caption("No line joins two yards.")
        return
    through = right.selectbox("Lines through", network.names, None, placeholder="Any yard") if len(lines) > 8 else None
    lines = [line for line in lines if through is None or network.index[through] in line]
    line = right.selectbox(
        "Line", lines, format_func=lambda line: f"{network.names[line[0]]} – {network.names[line[-1]]}"
    )
    if line:
        (chart,) = work.store.cached(("strip", evaluation, line), lambda: pictures.strip_charts(evaluation, line))
        with left:
            frame.picture(f"{key} strip", chart, framed=False)


def _load_map(work: Workspace, key: str, evaluation: Evaluation) -> None:
    left, right = st.columns(_COLUMNS)
    with right, st.container(gap="xsmall"):
        yard, end, clicked = _choose(f"{key} map", evaluation, "Its cars' way to")
        way = evaluation.way(yard, end) if yard and end else []
        if yard and end:
            stops = evaluation.stops(yard, end)
            sorting = f"Sorted at {', '.join(stops[1:-1])}" if len(stops) > 2 else "One block"
            st.caption(plain(f"{sorting}: {route_text(way)}." if way else "The plan has no way between them."))
    with left:
        drawn = work.store.cached(("map", evaluation, yard, end), lambda: pictures.load_map(evaluation, yard, way))
        frame.picture(f"{key} map", drawn, clicked)
    if yard and not end:
        explain.station(evaluation, yard)
    if said := detours.summary(evaluation):
        st.subheader("Detours", anchor=False)
        st.caption(f"{said} A flow can also leave its path by being sorted at a yard to one side of it.")
        for name, table in (("train detours", detours.trains), ("flow detours", detours.flows)):
            if len(rows := work.store.cached((name, evaluation), partial(table, evaluation))):
                widgets.table(rows, height=min(35 * len(rows) + 38, 250))
    widgets.folded(
        "section trains",
        "Trains on each section",
        lambda: widgets.long_table(
            railway_tables.sections(evaluation.case, evaluation), "Filter by station", ("from", "to")
        ),
    )
