"""Shows a picture on a page, and reports what is clicked in it."""

from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st

from tfp_core import Evaluation
from tfp_core.report import formation, pictures
from tfp_core.words import say
from tfp_ui.diagram.drawing import page
from tfp_ui.state.workspace import Workspace

_SCRIPT, _STYLE = ((Path(__file__).parent / f"frame.{kind}").read_text(encoding="utf-8") for kind in ("js", "css"))
# Gets the places of a yard, of a block's two ends, or of nothing.
Click = Callable[[list[int]], None]


def _show(key: str, data: dict[str, object], on_click: Click | None) -> None:
    def clicked() -> None:
        places = (st.session_state.get(key, {}).get("clicked") or {}).get("stations")
        if on_click and isinstance(places, list):
            on_click(places)

    component = st.components.v2.component("picture", js=_SCRIPT, css=pictures.STYLE + _STYLE, isolate_styles=False)
    words = {"zoomIn": say("Zoom in"), "zoomOut": say("Zoom out"), "diagram": say("Block-train diagram")}
    component(key=key, data=data | {"clickable": bool(on_click), "words": words}, on_clicked_change=clicked)


def picture(key: str, drawn: pictures.Picture, on_click: Click | None = None, framed: bool = True) -> None:
    """A `framed` one takes the height that the window has left. Another is as high as its width makes it."""
    _show(key, drawn._asdict() | {"framed": framed}, on_click)


def diagram(
    work: Workspace,
    key: str,
    evaluation: Evaluation,
    arrows: Sequence[pictures.Arrow],
    focus: str | None = None,
    on_click: Click | None = None,
    risks: bool = True,
    units: Sequence[formation.UnitTrain] = (),
) -> None:
    shown = tuple((block.start, block.end, block.cars, kind) for block, kind in arrows)
    html = work.store.worded(
        ("diagram", evaluation, shown, focus, risks, *units),
        lambda: page(pictures.lay_out(evaluation, arrows, focus, risks, units)),
    )
    remark = say("Figures are cars a day.") if focus else say("Width shows a block's cars.")
    if focus and evaluation.case.has_frequencies:
        remark = say("3×16 is 3 trains a week of 16 cars. A single figure is cars a day.")
    explained = pictures.diagram_key(evaluation if risks else None, arrows, remark, bool(units))
    _show(key, {"page": html, "key": explained, "framed": True}, on_click)
