"""The Cases page: starting a case, the library, and the open case's versions."""

from datetime import datetime
from typing import Literal

import streamlit as st

from tfp_core import load_case
from tfp_core.io import read_study, samples, template
from tfp_core.library import Entry
from tfp_core.model import Study, Tables, account, fold, tidy
from tfp_core.report import keyed
from tfp_ui import widgets
from tfp_ui.shell import saving
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import upload

SAMPLE_TITLES = {
    "china8": "Eight stations in China (published)",
    "net12": "12 stations with loops (synthetic)",
    "net40": "40 stations (synthetic)",
    "coastline": "A whole railway, in tonnes (synthetic)",
}
MOST_LISTED = 8


def starting() -> None:
    own, sample = st.columns([8, 7], border=True)
    with own:
        st.markdown("**Your own railway**")
        with st.container(horizontal=True, vertical_alignment="center"):
            blank_button("primary")
            widgets.download("Excel template", template, "case_template.xlsx")
            about = "With stations that are no yards, line capacities, aliases, commodities and tonnes."
            widgets.download("For a whole railway", lambda: template(True), "railway_template.xlsx", help=about)
    with sample:
        st.markdown("**A sample**")
        with st.container(horizontal=True, vertical_alignment="center"):
            name = st.selectbox(
                "Sample", list(samples()), format_func=lambda n: SAMPLE_TITLES.get(n, n), label_visibility="collapsed"
            )
            st.button("Open the sample", on_click=_open_sample, args=(name,))
    upload(
        "case",
        "Open a case: one workbook, a zipped folder, or the files of all its tables together",
        read_study,
        _preview,
        lambda study, _: _add(study),
        offers=(*OF_DEMAND, "time_unit"),
        several=True,
    )


def blank_button(kind: Literal["primary", "secondary"]) -> None:
    blank = Study(None, Tables(settings={"train_size": 50}))
    st.button("Start a blank case", type=kind, on_click=_add, args=(blank, "network"))


def _add(study: Study, page: session.PageKey = "overview") -> None:
    session.add(study)
    session.show(page)


def _open_sample(name: str) -> None:
    session.add(Study(load_case(name))).solve("Solving OMAD", "omad")
    session.show("overview")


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


def library(work: Workspace) -> None:
    entries: list[Entry] = []
    with session.telling():
        entries = session.library().entries()
    listing, own = st.columns([3, 2], gap="large")
    with listing:
        st.subheader("Library", anchor=False)
        kept = [entry for entry in entries if not entry.deleted]
        wanted = st.text_input("Find a case", width=260, icon=":material/search:") if len(kept) > MOST_LISTED else ""
        found = [entry for entry in kept if fold(wanted) in fold(entry.name)]
        _entries(found[:MOST_LISTED], work)
        if older := found[MOST_LISTED:]:
            widgets.folded("older cases", f"{len(older):,} older", lambda: _entries(older, work))
        if deleted := [entry for entry in entries if entry.deleted]:
            with st.expander("Deleted cases", expanded="just deleted" in st.session_state):
                _entries(deleted, work)
    with own:
        _open_case(work)


def _when(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%d %b %Y, %H:%M}"


def _entries(entries: list[Entry], work: Workspace) -> None:
    for entry in entries:
        _entry(entry, work)


def _entry(entry: Entry, work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"case-{entry.id}"):
        about = f"{entry.stations:,} stations · {_when(entry.changed)}"
        badge = " :blue-badge[open]" * (entry.id == work.id)
        st.markdown(f"**{plain(entry.name)}**{badge}  \n:small[:gray[{about}]]", width="stretch")
        actions = {"Restore": _restore} if entry.deleted else {"Open": _open, "Copy": _copy, "Delete": _delete}
        for label, action in actions.items():
            st.button(label, f"{label} {entry.id}", on_click=session.telling()(action), args=(entry.id,))


def _open(case: str) -> None:
    if work := session.find(case):
        session.switch(work)
        session.show("overview")


def _copy(case: str) -> None:
    if work := session.find(case):
        work.take()
        session.add(work.study, work.store.results())


def _delete(case: str) -> None:
    session.library().set_deleted(case, True)
    st.session_state["just deleted"] = True
    if case == st.session_state["case"]:
        session.latest()


def _restore(case: str) -> None:
    session.library().set_deleted(case, False)


def _open_case(work: Workspace) -> None:
    def rename(typed: str) -> None:
        if name := tidy(typed):
            work.edit(f"renaming {work.tables.name} to {name}", name=name)

    @session.telling()
    def keep_version() -> None:
        work.name_version(tidy(st.session_state["version name"]) or _when(datetime.now().timestamp()))

    @session.telling()
    def go_back(name: str, revision: str) -> None:
        work.go_back_to(work.journal.inputs_at(revision), f"returning to {name}")

    st.subheader("The open case", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Case name", max_chars=100, **widgets.bound("case name", work.tables.name, rename))
        saving.save_button(work, "save")
    with (
        st.form("version", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        about = "A version keeps the inputs as they are now. Returning to it brings its plans back, and can be undone."
        st.text_input(
            "Name this version", max_chars=80, key="version name", placeholder="As sent to operations", help=about
        )
        st.form_submit_button("Keep version", on_click=keep_version)
    with session.telling():
        for name, revision, made in [] if work.journal.problem else work.journal.versions():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{plain(name)}**  \n:small[:gray[{_when(made)}]]", width="stretch")
                st.button("Return to it", f"version {name}", on_click=go_back, args=(name, revision))
