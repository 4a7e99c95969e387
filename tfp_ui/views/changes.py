"""What turns one plan into another: in words, as a diagram, and as a table."""

from typing import NamedTuple

import streamlit as st

from tfp_core import Evaluation
from tfp_core.analysis import change_list, differences
from tfp_core.report import pictures, summaries
from tfp_core.words import Phrase, say
from tfp_ui import widgets
from tfp_ui.diagram.frame import diagram
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain

_MOST_LISTED = 10


class Sides(NamedTuple):
    """The titles that name the two plans: over the list of changes, and over their columns in the table."""

    heading: Phrase
    train_before: Phrase
    cars_before: Phrase
    train_after: Phrase
    cars_after: Phrase


OMAD_TO_OMDD = Sides(
    Phrase("From OMAD to OMDD"),
    Phrase("Train in OMAD"),
    Phrase("Cars in OMAD"),
    Phrase("Train in OMDD"),
    Phrase("Cars in OMDD"),
)
TODAY_TO_NEW = Sides(
    Phrase("From today's plan to the new plan"),
    Phrase("Train in today's plan"),
    Phrase("Cars in today's plan"),
    Phrase("Train in the new plan"),
    Phrase("Cars in the new plan"),
)
CURRENT_TO_NEW = TODAY_TO_NEW._replace(
    heading=Phrase("From the current plan to the new plan"),
    train_before=Phrase("Train in the current plan"),
    cars_before=Phrase("Cars in the current plan"),
)


def between(work: Workspace, key: str, before: Evaluation, after: Evaluation, sides: Sides) -> None:
    lines = work.store.cached(("changes", before, after), lambda: change_list(before, after))
    if not lines:
        st.caption(say("The two plans run the same blocks with the same cars."))
        return
    left, right = st.columns([2, 3])
    left.markdown(f"**{plain(sides.heading)}**\n\n{bullets(lines, _MOST_LISTED)}")
    with right:
        _opened_and_closed(work, key, before, after)

    def table() -> None:
        frame, hint = summaries.differing_blocks(before, after), say("Filter by yard or change")
        widgets.long_table(f"{key} blocks", frame, hint, ("from", "to", "change"), labels=sides._asdict())

    widgets.folded(f"{key} blocks", say("Every block that differs"), table)


def _opened_and_closed(work: Workspace, key: str, before: Evaluation, after: Evaluation) -> None:
    arrows = [
        pictures.Arrow(block, d.kind)
        for d in differences(before, after)
        if d.kind != "changed" and (block := d.after or d.before)
    ]
    if not arrows:
        return
    heaviest = sorted(arrows, key=lambda arrow: -arrow.block.cars)[: pictures.MOST_ARROWS // 3]
    # On the network of `before`, so that the stations stay in place.
    diagram(work, f"{key} difference", before, heaviest, risks=False)
    if len(heaviest) < len(arrows):
        one = "These are the {shown:,} heaviest of {count:,} block that opens or closes."
        many = "These are the {shown:,} heaviest of {count:,} blocks that open or close."
        st.caption(say(one, many, shown=len(heaviest), count=len(arrows)))
