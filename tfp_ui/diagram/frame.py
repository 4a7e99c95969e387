"""Shows a diagram in a sandboxed frame, with its legend and filters, and reports what is clicked."""

from collections import Counter
from collections.abc import Callable, Sequence

import streamlit as st

from tfp_core import Evaluation
from tfp_core.analysis import differences
from tfp_core.evaluation import Block
from tfp_core.model import cars_text
from tfp_core.report import percent
from tfp_ui.charts.style import BLUE, GREY, VERMILION
from tfp_ui.diagram.drawing import TYPE_COLOURS, Arrow, page

# With more blocks than this, the diagram opens on one station.
MOST_UNFOCUSED = 120
_FRAME = """
export default function ({ data, parentElement, setTriggerValue }) {
  let frame = parentElement.querySelector("iframe");
  if (!frame) {
    frame = parentElement.appendChild(document.createElement("iframe"));
    frame.setAttribute("sandbox", "allow-scripts");
    frame.title = "Block-train diagram";
    frame.style.cssText = "width: 100%; height: 500px; box-sizing: border-box; border: 1px solid #ddd";
  }
  if (frame.srcdoc !== data) frame.srcdoc = data;
  const listen = (event) => {
    if (event.source !== frame.contentWindow) return;
    setTriggerValue("clicked", event.data.stations);
    // The explanation appears under the diagram.
    frame.scrollIntoView({ block: "start" });
  };
  window.removeEventListener("message", frame.listen);
  window.addEventListener("message", (frame.listen = listen));
  return () => window.removeEventListener("message", listen);
}
"""


def _legend(entries: Sequence[tuple[str, str, str]]) -> None:
    marks = "".join(
        f'<span style="margin-right: 1.4em; white-space: nowrap"><b style="color: {colour}">{mark}</b> {text}</span>'
        for mark, colour, text in entries
    )
    st.html(
        f'<div style="font-size: .9rem">{marks}<span style="color: {GREY}">Width shows cars; '
        "the track is grey.</span></div>"
    )


def _show(
    key: str,
    evaluation: Evaluation,
    arrows: list[Arrow],
    focus: str | None,
    on_click: Callable[[list[str]], None] | None,
) -> None:
    traffic, names = evaluation.traffic, evaluation.case.stations
    outcome = evaluation.reliability
    notes = [
        f"{evaluation.case.railway.title(name)}\nsorts {cars_text(traffic.sorted_cars[k])} cars/day; "
        f"{cars_text(traffic.track_cars[k])} on its tracks"
        + (f"\noverloaded on {percent(outcome.station_chance[k])} of days" if outcome else "")
        for k, name in enumerate(names)
    ]

    def clicked() -> None:
        places = st.session_state[key].get("clicked")
        if on_click and isinstance(places, list) and all(place in range(len(names)) for place in places):
            on_click([names[place] for place in places])

    component = st.components.v2.component("block_diagram", js=_FRAME)
    component(key=key, data=page(evaluation.case.network, arrows, notes, focus), on_clicked_change=clicked)


def _focus(key: str, evaluation: Evaluation, blocks: Sequence[Block]) -> str | None:
    names = evaluation.case.stations
    busiest = Counter(block.start for block in blocks).most_common(1)
    first = names.index(busiest[0][0]) if len(blocks) > MOST_UNFOCUSED else None
    chosen = st.selectbox(
        "Focus on a station",
        names,
        first,
        key=f"{key} focus {hash(names)} {first is None}",
        placeholder="Focus on a station",
        label_visibility="collapsed",
        width=220,
    )
    return None if chosen is None else str(chosen)


def plan_diagram(key: str, evaluation: Evaluation, on_click: Callable[[list[str]], None] | None = None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        focus = _focus(key, evaluation, evaluation.blocks)
        kinds = [kind for kind in TYPE_COLOURS if st.checkbox(kind.capitalize(), True, key=f"{key} {kind}")]
        arriving = focus and st.checkbox(
            "Blocks that arrive there too", len(evaluation.blocks) <= MOST_UNFOCUSED, key=f"{key} in"
        )
        if focus and len(evaluation.blocks) > MOST_UNFOCUSED and st.checkbox("Whole network", key=f"{key} all"):
            focus = None
    shown = [
        b for b in evaluation.blocks if b.type in kinds and (focus in (None, b.start) or (arriving and b.end == focus))
    ]
    marks = {"direct": "━━▶▶", "district": "━━▶", "pickup": "• • •▶"}
    _legend(
        [
            (marks[kind], colour, f"{kind} ({sum(b.type == kind for b in shown)})")
            for kind, colour in TYPE_COLOURS.items()
        ]
    )
    _show(key, evaluation, [Arrow(block, TYPE_COLOURS[block.type]) for block in shown], focus, on_click)


def difference_diagram(key: str, before: Evaluation, after: Evaluation) -> None:
    """The blocks that `after` opens and closes, on the network of `before` so that the stations stay in place."""
    colours = {"opened": BLUE, "closed": VERMILION}
    found = [
        (d.kind, block) for d in differences(before, after) if d.kind in colours and (block := d.after or d.before)
    ]
    if not found:
        st.caption("No block is opened or closed.")
        return
    focus = _focus(key, after, [block for _, block in found]) if len(found) > 20 else None
    arrows = [
        Arrow(block, colours[kind], f"{kind} ") for kind, block in found if focus in (None, block.start, block.end)
    ]
    _legend(
        [("━━▶", colour, f"{kind} ({sum(a.colour == colour for a in arrows)})") for kind, colour in colours.items()]
    )
    _show(key, before, arrows, focus, None)
