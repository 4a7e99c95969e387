"""Undo, saving, and what a page says when work is not being kept as it should be."""

from typing import Literal

import streamlit as st

from tfp_core.io import write_study
from tfp_core.library import LibraryError, Step
from tfp_core.words import Phrase, said, say
from tfp_ui import widgets
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name, one_or_bullets, plain

_LONGEST_LABEL = 50


def save_button(work: Workspace, key: str) -> None:
    about = say("Inputs, settings, history, scenarios and plans in one workbook, to send on or to keep elsewhere.")
    name = file_name(work.tables.name, ".xlsx")
    widgets.download(say("Save the case"), lambda: write_study(work.study), name, help=about, key=key)


def warnings(work: Workspace) -> None:
    """A failing library, a deleted case, and this tab's notices."""
    if problem := work.journal.problem or st.session_state.get("library error"):
        _library_failed(work, problem)
    if work.journal.deleted:
        st.warning(say("This case has been deleted. You can restore it, with these edits, on the Cases page."))
    if notices := session.notices():
        notice, away = st.columns([8, 1], vertical_alignment="center")
        notice.warning(one_or_bullets(notices, 8))
        away.button(say("Dismiss"), "dismiss notices", on_click=notices.clear)


def _library_failed(work: Workspace, problem: LibraryError) -> None:
    """A failure that leaves edits unsaved cannot be dismissed."""
    if work.journal.problem:
        template = (
            "**Your work is not being saved.** {problem} Your edits are held in memory, and are stored as soon as "
            "that works again. To be safe meanwhile, save the case as a workbook."
        )
        st.error(say(template, problem=plain(problem.message)))
    else:
        st.error(plain(problem.message))
    with st.container(horizontal=True):
        if work.journal.problem:
            save_button(work, "save meanwhile")
        else:
            st.button(say("Dismiss"), "dismiss error", on_click=st.session_state.pop, args=("library error", None))
        if problem.is_damage:
            about = say("The damaged file is kept, and every case that can still be read is taken over.")
            st.button(say("Start a new library"), help=about, on_click=_start_again)


@session.telling()
def _start_again() -> None:
    st.session_state.pop("library error", None)
    session.tell(session.library().start_again(), Phrase("The cases that were open have been kept too."))
    session.store_all()


def undo_buttons(work: Workspace) -> None:
    """Each names the edit that it would take back, or make again."""

    def short(action: str) -> str:
        text = said(action)
        return plain(text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1].rstrip()}…")

    journal = work.journal
    if journal.to_undo and not journal.problem:
        label = say("Undo: {edit}", edit=short(journal.to_undo))
        st.button(label, "undo", say("Ctrl+Z"), _take, (work, "undo"), icon=":material/undo:", width="stretch")
    if journal.to_redo and not journal.problem:
        label = say("Redo: {edit}", edit=short(journal.to_redo))
        st.button(label, "redo", say("Ctrl+Y"), _take, (work, "redo"), icon=":material/redo:", width="stretch")


def _take(work: Workspace, step: Literal["undo", "redo"]) -> None:
    session.tell(*work.take(Step(step)))
