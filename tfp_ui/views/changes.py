"""What turns one plan into another: in words, as a diagram, and as a table."""

import streamlit as st

from tfp_core import Evaluation
from tfp_core.analysis import change_list
from tfp_core.report import summaries
from tfp_ui import widgets
from tfp_ui.diagram.frame import difference_diagram
from tfp_ui.text import bullets, plain


def between(key: str, before: Evaluation, after: Evaluation, names: tuple[str, str]) -> None:
    lines = change_list(before, after)
    if not lines:
        st.caption("The two plans run the same blocks with the same cars.")
        return
    st.markdown(f"**{plain(f'From {names[0]} to {names[1]}')}**\n\n{bullets(lines, 20)}")
    difference_diagram(f"{key} difference", before, after)
    labels = {"train_before": f"Train in {names[0]}", "cars_before": f"Cars in {names[0]}"}
    labels |= {"train_after": f"Train in {names[1]}", "cars_after": f"Cars in {names[1]}"}
    widgets.table(summaries.differing_blocks(before, after), labels)
