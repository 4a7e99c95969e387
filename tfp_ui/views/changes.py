"""What turns one plan into another: in words, as a diagram, and as a table."""

import streamlit as st

from tfp_core import Evaluation
from tfp_core.analysis import change_list, differences
from tfp_core.report import pictures, summaries
from tfp_ui import widgets
from tfp_ui.diagram.frame import diagram
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain

_MOST_LISTED = 10


def between(work: Workspace, key: str, before: Evaluation, after: Evaluation, names: tuple[str, str]) -> None:
    lines = work.store.cached(("changes", before, after), lambda: change_list(before, after))
    if not lines:
        st.caption("The two plans run the same blocks with the same cars.")
        return
    left, right = st.columns([2, 3])
    left.markdown(f"**{plain(f'From {names[0]} to {names[1]}')}**\n\n{bullets(lines, _MOST_LISTED)}")
    arrows = [
        pictures.Arrow(block, d.kind)
        for d in differences(before, after)
        if d.kind != "changed" and (block := d.after or d.before)
    ]
    if arrows:
        with right:
            heaviest = sorted(arrows, key=lambda arrow: -arrow.block.cars)[: pictures.MOST_ARROWS // 3]
            # On the network of `before`, so that the stations stay in place.
            diagram(work, f"{key} difference", before, heaviest, risks=False)
            if len(heaviest) < len(arrows):
                st.caption(f"These are the {len(heaviest)} heaviest of {len(arrows):,} blocks that open or close.")
    labels = {"train_before": f"Train in {names[0]}", "cars_before": f"Cars in {names[0]}"}
    labels |= {"train_after": f"Train in {names[1]}", "cars_after": f"Cars in {names[1]}"}
    widgets.folded(
        f"{key} blocks",
        "Every block that differs",
        lambda: widgets.long_table(
            summaries.differing_blocks(before, after),
            "Filter by yard or change",
            ("from", "to", "change"),
            labels=labels,
        ),
    )
