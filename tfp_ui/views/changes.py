"""What turns one plan into another: in words, as a diagram, and as a table."""

from typing import NamedTuple

import streamlit as st

from tfp_core import Evaluation
from tfp_core.analysis import change_list, differences
from tfp_core.report import keyed, pictures, summaries
from tfp_core.words import Phrase, said, say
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


FIRST_TO_SECOND = Sides(
    Phrase("From the first plan to the second"),
    Phrase("Train in the first plan"),
    Phrase("Cars in the first plan"),
    Phrase("Train in the second plan"),
    Phrase("Cars in the second plan"),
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

    def every_line() -> None:
        frame = keyed({"change": list(map(said, lines))})
        widgets.long_table(f"{key} lines", frame, say("Filter by yard or change"), ("change",))

    if len(lines) > _MOST_LISTED:
        title = say("{count:,} change in all", "{count:,} changes in all", count=len(lines))
        widgets.folded(f"{key} lines", title, every_line)
    widgets.folded(f"{key} blocks", say("Every block that differs"), table)


def _opened_and_closed(work: Workspace, key: str, before: Evaluation, after: Evaluation) -> None:
    arrows = [
        pictures.Arrow(block, d.kind)
        for d in work.store.cached(("differences", before, after), lambda: differences(before, after))
        if d.kind != "changed" and (block := d.after or d.before)
    ]
    # On the network of `before`, so that the stations stay in place. It may lack a yard of the other.
    yards = set(before.case.stations)
    drawable = [arrow for arrow in arrows if {arrow.block.start, arrow.block.end} <= yards]
    if not (heaviest := sorted(drawable, key=lambda arrow: -arrow.block.cars)[: pictures.MOST_ARROWS // 3]):
        return
    diagram(work, f"{key} difference", before, heaviest, risks=False)
    if len(drawable) < len(arrows):
        st.caption(say("Blocks to and from new yards are not drawn."))
    if len(heaviest) < len(drawable):
        one = "These are the {shown:,} heaviest of {count:,} block that opens or closes."
        many = "These are the {shown:,} heaviest of {count:,} blocks that open or close."
        st.caption(say(one, many, shown=len(heaviest), count=len(drawable)))
