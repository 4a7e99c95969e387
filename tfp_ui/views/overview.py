"""The Overview page: where the current plan stands, and opening and saving cases."""

import streamlit as st

from tfp_core import load_case
from tfp_core.analysis import tightest
from tfp_core.io import read_study, samples, template, write_study
from tfp_core.model import Study, Tables, account
from tfp_core.report import keyed, plan_tables, railway_tables, sentences
from tfp_ui import shell, widgets
from tfp_ui.answers import OF_DEMAND
from tfp_ui.text import file_name, plain
from tfp_ui.uploads import upload
from tfp_ui.views import figures
from tfp_ui.workspace import Workspace

SAMPLE_TITLES = {
    "china8": "Eight stations in China (Li and others, 2023)",
    "net12": "12 stations with loops (synthetic)",
    "net40": "40 stations (synthetic)",
    "coastline": "A whole railway, in tonnes (synthetic)",
}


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


def starting(work: Workspace) -> None:
    sample, own, saving = st.columns(3, border=True)
    with sample:
        st.markdown("**Start from a sample**")
        name = st.selectbox(
            "Sample", list(samples()), format_func=lambda n: SAMPLE_TITLES.get(n, n), label_visibility="collapsed"
        )
        st.button("Open the sample", on_click=_open_sample, args=(work, name))
    with own:
        st.markdown("**Start your own**")
        if st.button("Start a blank case"):
            work.open(Study(None, Tables(settings={"train_size": 50})), "starting a blank case")
            st.switch_page(shell.PAGES["Network"][0])
        widgets.download("Template to fill in with Excel", template, "case_template.xlsx")
        about = "With stations that are no yards, line capacities, aliases, commodities and tonnes."
        widgets.download(
            "Template for a whole railway", lambda: template(True), "railway_template.xlsx", help=about, type="tertiary"
        )
    with saving:
        st.markdown("**Keep this case**")
        binding = widgets.bound(
            "case name", work.tables.name, lambda new: work.edit(name=new.strip() or work.tables.name)
        )
        st.text_input("Case name", max_chars=100, label_visibility="collapsed", **binding)
        about = "Inputs, settings, history, scenarios and plans in one workbook. Your work is also autosaved."
        widgets.download(
            "Save the case", lambda: write_study(work.study), file_name(work.tables.name, ".xlsx"), help=about
        )
    upload(
        "case",
        "Open a case: one workbook, a zipped folder, or the files of all its tables together",
        read_study,
        _preview,
        lambda study, _: work.open(study, "opening the case"),
        offers=(*OF_DEMAND, "time_unit"),
        several=True,
    )


def _open_sample(work: Workspace, name: str) -> None:
    work.open(Study(load_case(name)), "opening the sample")
    work.model = "omad"
    work.solve("Solving OMAD", "omad")


def _preview(study: Study) -> None:
    if case := study.case:
        counts = {
            "stations": len(case.railway.names),
            "sections": case.railway.section_count,
            "all_flows": sum(share.cars for share in account(case).values()),
            "history_dates": len(case.history.dates) if case.history else 0,
            "plans": sum(solution.plan is not None for solution in study.solutions.values()),
            "scenarios": len(study.scenarios),
        }
        widgets.table(keyed([{"case": case.name} | counts]))
