"""The frame of a page: its sidebar, its title, and warnings about the inputs."""

import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import streamlit as st

from tfp_core import Case
from tfp_core.model import SETTING, Fault
from tfp_core.solvers import load_in_background
from tfp_core.words import Message, said, say, speaking
from tfp_ui.editing.columns import COLUMNS, TITLES, row_name
from tfp_ui.grid.outbox import outbox
from tfp_ui.shell import asking, language, saving
from tfp_ui.shell.navigation import PAGES, go_to, link
from tfp_ui.shell.refreshing import job_state, progress, watch
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, one_or_bullets, plain

_STYLE = f"<style>{(Path(__file__).parent / 'style.css').read_text(encoding='utf-8')}</style>"


class Page:
    """Use as `with Page("plan") as workspace:`. Progress is drawn last, so it shows a job that the page began."""

    def __init__(self, key: session.PageKey, about: str = "", editing: bool = False) -> None:
        self.key, self.about, self.editing = key, about, editing

    def __enter__(self) -> Workspace:
        # The language is found once for the page, and not for each of its sentences.
        self._stack = ExitStack()
        self._stack.enter_context(speaking(language.of_visitor()))
        try:
            return self._begin()
        except BaseException:
            self._stack.close()
            raise

    def _begin(self) -> Workspace:
        title = said(PAGES[self.key].title)
        st.set_page_config(say("{page} · Train formation planner", page=title), "🚆", "wide", initial_sidebar_state=220)
        st.html(_STYLE)
        if st.session_state.get("page", self.key) != self.key:
            session.notices().clear()
        st.session_state["page"] = self.key
        self.work = work = session.workspace()
        if (wanted := st.session_state.pop("go to", self.key)) != self.key:
            go_to(wanted)
        work.take()
        self.drawn = work.changes
        with st.container(key="status"):
            outbox(work, self.key)
        with st.sidebar:
            _sidebar(work)
        with (header := st.container(horizontal=True, vertical_alignment="center")):
            st.title(title, anchor=False, width="content")
            if self.about:
                st.caption(said(self.about), width="stretch")
        # For a page to put its main controls beside its title.
        self.header = header
        self.top = st.container()
        st.session_state["faults shown"] = False
        # Anything that happens after this moment must redraw the page.
        self.seen = job_state(work)
        return work

    def __exit__(self, kind: type | None, *_: object) -> None:
        with self._stack:
            if not kind:
                self._end()

    def _end(self) -> None:
        work = self.work
        # After the page is drawn, so that the first one is not slowed. `tfp app` has begun it already.
        load_in_background()
        work.save()
        with self.top:
            self._warnings()
        asking.question(work)
        with st.sidebar:
            watch(work, self.drawn, work.jobs.latest, time.perf_counter())
        if work.jobs.latest and (work.jobs.latest.running or job_state(work) != self.seen):
            # Unasked work reports in the sidebar, where it cannot move the slider from under the pointer.
            with st.sidebar if work.jobs.latest.automatic or self.editing else self.top:
                progress(work, self.seen, self.editing)

    def _warnings(self) -> None:
        """What is wrong with saving, with the last job, and with the inputs if the page has not said so itself."""
        work = self.work
        saving.warnings(work)
        if work.jobs.latest and work.jobs.latest.errors:
            st.error(one_or_bullets(work.jobs.latest.errors))
        if work.faults and work.case and not (self.editing or st.session_state["faults shown"]):
            with st.container(horizontal=True, vertical_alignment="center", key="remarks-faults"):
                stale = say("**Stale.** Your latest edits have problems. These are the last inputs with none.")
                st.markdown(f":red[{stale}]")
                with st.popover(say("Show the problems"), type="tertiary"):
                    faults(work)


def _sidebar(work: Workspace) -> None:
    st.markdown(f"**{say('Train formation planner')}**")
    for page in PAGES:
        link(page)
    language.switch()
    st.caption(say("Case: {name}", name=plain(work.tables.name)))
    saving.undo_buttons(work)
    session.renew_cookie()
    language.tell_browser()


def faults(work: Workspace) -> None:
    """Every problem in the tables, and a way back. A page that calls this keeps them from its top."""
    st.session_state["faults shown"] = True
    if not (count := len(work.faults)):
        return
    problems = bullets(_as_on_screen(work, fault) for fault in work.faults)
    if work.case is None:
        lead = say("{count:,} thing still to do.", "{count:,} things still to do.", count=count)
        st.info(f"**{lead}**\n\n{problems}")
        return
    lead = say(
        "**{count:,} thing to put right.** Your edits are kept, and come into use once it is.",
        "**{count:,} things to put right.** Your edits are kept, and come into use once they are.",
        count=count,
    )
    st.warning(f"{lead}\n\n{problems}")
    discard = session.telling()(work.discard_faulty_edits)
    st.button(say("Go back to the last inputs without problems"), on_click=discard, key="discard")


def _as_on_screen(work: Workspace, fault: Fault) -> Fault:
    """Place a fault by the title and the heading that the planner sees, and by its row's stations."""
    if fault.table == "settings" and fault.row in SETTING:
        return Fault(
            Message("in_setting", "{setting}: {fault}", setting=SETTING[str(fault.row)].label, fault=fault.message)
        )
    table = fault.table.replace("flows", "shipments")
    fault = replace(fault, table=TITLES.get(table, fault.table))
    if not isinstance(fault.row, int) or table not in COLUMNS:
        return fault
    name = row_name(getattr(work.tables, table), fault.row)
    heading = next((c.brief or c.title for c in COLUMNS[table] if c.name == fault.column), fault.column)
    return replace(fault, row=f"{fault.row} ({name})" if name else fault.row, column=heading)


def ready_case(work: Workspace) -> Case | None:
    """The case, or else directions for finishing it."""
    if work.case is None:
        st.info(say("This case is not complete yet. Enter its stations and sections first, then its flows."))
        link("network", say("Go to Network"))
    elif not (work.case.has_flows or work.case.history):
        st.info(say("There are no cars to plan for yet. Enter or upload the flows."))
        link("demand", say("Go to Demand"))
        return None
    return work.case
