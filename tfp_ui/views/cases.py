"""The Cases page: starting a case, the library, and the open case's versions."""

import html
import textwrap
from collections.abc import Callable
from datetime import datetime
from typing import Literal

import streamlit as st

from tfp_core import InputError, load_case
from tfp_core.io import read_study, samples, template
from tfp_core.library import Entry
from tfp_core.model import Study, Tables, account, fold, tidy
from tfp_core.report import keyed
from tfp_core.words import Phrase, in_this_language, listed, said, say
from tfp_ui import widgets
from tfp_ui.shell import saving
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import Uploader
from tfp_ui.views.two_plans import open_version

SAMPLE_TITLES = {
    "china8": Phrase("Eight yards in China (published)"),
    "net12": Phrase("12 yards with loops (synthetic)"),
    "net40": Phrase("40 yards (synthetic)"),
    "coastline": Phrase("A whole railway, in tonnes (synthetic)"),
    "uplands": Phrase("Thin traffic, with short trains (synthetic)"),
    "drifting": Phrase("Seven years of drifting traffic (synthetic)"),
}
MOST_LISTED = 8
# One click selects all of a key, and a browser that translates the page leaves it alone.
_KEY = '<code translate="no" style="user-select: all; font-size: 1.1rem">{}</code>'


def starting() -> None:
    own, sample = st.columns([8, 7], border=True)
    with own:
        st.markdown(f"**{say('Your own railway')}**")
        with st.container(horizontal=True, vertical_alignment="center"):
            blank_button("primary")
            widgets.download(say("Excel template"), template, "case_template.xlsx")
            about = say("With stations that are no yards, line capacities, aliases, commodities and tonnes.")
            widgets.download(say("For a whole railway"), lambda: template(True), "railway_template.xlsx", help=about)
    with sample:
        st.markdown(f"**{say('A sample')}**")
        with st.container(horizontal=True, vertical_alignment="center"):
            titles = {name: said(SAMPLE_TITLES.get(name, name)) for name in samples()}
            name = st.selectbox(
                say("Sample"), list(titles), 0, titles.__getitem__, "sample", label_visibility="collapsed"
            )
            st.button(say("Open the sample"), on_click=_open_sample, args=(name,))
    uploader = Uploader(
        "case", read_study, _preview, lambda study, _: _add(study), offers=(*OF_DEMAND, "time_unit"), several=True
    )
    uploader.show(say("Open a case: one workbook, a zipped folder, or the files of all its tables together"))


def blank_button(kind: Literal["primary", "secondary"]) -> None:
    blank = Study(None, Tables(say("New case"), settings={"train_size": 50}))
    st.button(say("Start a blank case"), type=kind, on_click=_add, args=(blank, "network"))


def _add(study: Study, page: session.PageKey = "overview") -> None:
    session.add(study)
    session.show(page)


def _open_sample(name: str) -> None:
    session.add(Study(load_case(name))).solve("omad")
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
        st.subheader(say("Library"), anchor=False)
        _risk()
        _orphan()
        kept = [entry for entry in entries if not entry.deleted]
        wanted = ""
        if len(kept) > MOST_LISTED:
            wanted = st.text_input(say("Find a case"), key="find a case", width=260, icon=":material/search:")
        found = [entry for entry in kept if fold(wanted) in fold(entry.name)]
        _entries(found[:MOST_LISTED], work)
        if older := found[MOST_LISTED:]:
            widgets.folded(
                "older cases",
                say("{count:,} older case", "{count:,} older cases", count=len(older)),
                lambda: _entries(older, work),
            )
        if deleted := [entry for entry in entries if entry.deleted]:
            with st.expander(say("Deleted cases"), expanded="just deleted" in st.session_state):
                _entries(deleted, work)
                _emptying(deleted)
        if not session.library().everyones:
            widgets.folded("key", say("Your key, to get back to these cases"), _key)
    with own:
        _open_case(work)


def _risk() -> None:
    """On a shared server only its keeper can act on this, and finds it in the server's log."""
    if (cases := session.library()).everyones and cases.risk:
        st.warning(plain(cases.risk))


def _orphan() -> None:
    if work := session.orphan():
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            template = "**{name}** has been deleted for good, and only this tab still has it."
            st.markdown(say(template, name=plain(work.tables.name)), width="stretch")
            st.button(say("Keep it as a new case"), on_click=session.keep_orphan)


def _emptying(deleted: list[Entry]) -> None:
    """Only the cases that the question names are removed, whatever another tab deletes meanwhile."""

    def answer(cases: list[str]) -> None:
        st.session_state.pop("to erase", None)
        if cases:
            with session.telling():
                session.erase(cases)

    if not (asked := [entry for entry in deleted if entry.id in st.session_state.get("to erase", ())]):
        shown = {"to erase": [entry.id for entry in deleted]}
        st.button(say("Empty the deleted cases"), on_click=st.session_state.update, args=(shown,))
        return
    one = "Delete {count:,} case for good, with its versions and plans: {names}? This cannot be undone."
    many = "Delete {count:,} cases for good, with their versions and plans: {names}? This cannot be undone."
    st.warning(plain(say(one, many, count=len(asked), names=listed(entry.name for entry in asked))))
    with st.container(horizontal=True):
        st.button(say("Delete for good"), type="primary", on_click=answer, args=([entry.id for entry in asked],))
        st.button(say("Cancel"), "cancel erasing", on_click=answer, args=([],))


def _key() -> None:
    """The way back to a visitor's cases on a shared server, once their browser has lost its cookie."""
    cases = session.library()
    about = say(
        "This server knows you only by a cookie, which a browser can lose: Safari drops it after a week away. Keep "
        "this key somewhere private. Whoever has it can open, change and delete your cases."
    )
    st.caption(about)
    with session.telling():
        st.html(_KEY.format(html.escape(" ".join(textwrap.wrap(cases.key(), 4)))))
    with st.form("key", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(say("A key that you kept"), max_chars=80, key="kept key", autocomplete="off")
        st.form_submit_button(say("Bring back its cases"), on_click=_enter_key)
    st.caption(say("Enter a key only in your own browser: the cases listed here join those of the key, for good."))
    if refusal := st.session_state.pop("key refused", None):
        st.error(plain(refusal))


def _enter_key() -> None:
    try:
        session.library().enter_key(st.session_state["kept key"])
        st.session_state["kept key"] = ""
    except InputError as error:
        st.session_state["key refused"] = error.faults[0].message


def _when(seconds: float) -> str:
    return say("{at:moment}", at=datetime.fromtimestamp(seconds))


def _entries(entries: list[Entry], work: Workspace) -> None:
    for entry in entries:
        _entry(entry, work)


def _entry(entry: Entry, work: Workspace) -> None:
    def button(label: str, action: Callable[[str], None]) -> None:
        st.button(label, f"{action.__name__} {entry.id}", on_click=session.telling()(action), args=(entry.id,))

    with st.container(horizontal=True, vertical_alignment="center", key=f"case-{entry.id}"):
        size = say("{count:,} station", "{count:,} stations", count=entry.stations)
        badge = f" :blue-badge[{say('open')}]" if entry.id == work.id else ""
        st.markdown(
            f"**{plain(entry.name)}**{badge}  \n:small[:gray[{size} · {_when(entry.changed)}]]", width="stretch"
        )
        if entry.deleted:
            button(say("Restore"), _restore)
        else:
            button(say("Open"), _open)
            button(say("Copy"), _copy)
            button(say("Delete"), _delete)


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
            work.edit(Phrase("renaming {old} to {new}", old=work.tables.name, new=name), name=name)

    @in_this_language
    @session.telling()
    def keep_version() -> None:
        work.name_version(tidy(st.session_state["version name"]) or _when(datetime.now().timestamp()))

    @session.telling()
    def go_back(name: str, revision: str) -> None:
        work.go_back_to(work.journal.inputs_at(revision), Phrase("returning to {version}", version=name))

    st.subheader(say("The open case"), anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(say("Case name"), max_chars=100, **widgets.bound("case name", work.tables.name, rename))
        saving.save_button(work, "save")
    with (
        st.form("version", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        about = say(
            "A version keeps the inputs as they are now. Returning to it brings its plans back, and can be undone."
        )
        st.text_input(
            say("Name this version"),
            max_chars=80,
            key="version name",
            placeholder=say("As sent to operations"),
            help=about,
        )
        st.form_submit_button(say("Keep version"), on_click=keep_version)
    with session.telling():
        for name, revision, made in [] if work.journal.problem else work.journal.versions():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{plain(name)}**  \n:small[:gray[{_when(made)}]]", width="stretch")
                st.button(say("Compare"), f"compare {name}", on_click=open_version, args=(work, name, revision))
                st.button(say("Return to it"), f"version {name}", on_click=go_back, args=(name, revision))
