"""The What-if page's second tab: the planner's rules, and the changes that a solve makes to today's plan."""

import streamlit as st

from tfp_core import Case
from tfp_core.model import RULES, SETTINGS
from tfp_core.words import say
from tfp_ui import shell, widgets
from tfp_ui.grid.tables import table_grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.views import changes, figures, solving


def rules(work: Workspace, case: Case) -> None:
    left, right = st.columns(2)
    with left:
        st.caption(say("A pinned block must run, and a banned one must not. The last row adds a rule."))
        table_grid(work, "rules", RULES, 5)
    with right, st.container(horizontal=True):
        for name in (column.name for column in SETTINGS if column.topic == "rules"):
            nothing_to_count = name == "max_changes" and case.baseline is None and case.settings.max_changes is None
            widgets.setting(work, name, width=220, disabled=nothing_to_count)
        st.caption(
            say("Changes are counted against today's plan. A yard's maximum of blocks is a column on the Network page.")
        )
    # Under the grid, where they cannot move it. The rest of the tab would be for the rules as they were.
    shell.faults(work)
    if work.faults:
        return
    with (buttons := st.container(horizontal=True, vertical_alignment="center")):
        solving.controls(work, case)
    result = work.result(work.model)
    evaluation = figures.result_figures(work, result)
    today = figures.priced_today(work, case)
    if case.baseline is None:
        st.caption(say("Bring in today's plan on the first tab to see the changes that a solve makes to it."))
    if today and evaluation and result and not result.stale:
        with buttons:
            solving.export_button(work, result)
        changes.between(work, "rules", today, evaluation, changes.TODAY_TO_NEW)
