"""The Overview page: where the current plan stands."""

import streamlit as st

from tfp_core.analysis import tightest
from tfp_core.report import plan_tables, railway_tables, sentences
from tfp_ui import shell, widgets
from tfp_ui.text import plain
from tfp_ui.views import figures
from tfp_ui.workspace import Workspace


def standing(work: Workspace) -> None:
    if (case := shell.ready_case(work)) is None:
        return
    railway = case.railway
    yards = f" of which {len(case.stations)} are yards" * (not railway.is_yard.all())
    size = f"{len(railway.names):,} stations{yards}, {railway.section_count:,} sections, {sentences.demand_text(case)}"
    st.subheader(plain(f"{work.tables.name}: the {sentences.MODEL_NAMES[work.model]} plan"), anchor=False)
    st.caption(f"{plain(size)}. {sentences.MODEL_NAMES[work.model]}: {sentences.MODEL_MEANINGS[work.model].lower()}")
    evaluation = figures.result_figures(work, work.result(work.model))
    if evaluation and (tight := tightest(evaluation, 3)):
        st.markdown("**The tightest stations**")
        widgets.table(plan_tables.loads(evaluation).iloc[tight, :6])
    if evaluation and "full" in (sections := railway_tables.sections(case, evaluation)):
        st.markdown("**The fullest sections**")
        widgets.table(sections.head(3))
    with st.container(horizontal=True):
        shell.link("Plan", "Solve, and see the plan")
        shell.link("Compare", "See what a steadier plan costs")
        shell.link("Cases", "Plan your own railway")
