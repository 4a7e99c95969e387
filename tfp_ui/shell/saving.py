"""Undo, saving, and what a page says when work is not being kept as it should be."""

import textwrap
from typing import Literal

import streamlit as st

from tfp_core.io import write_study
from tfp_core.library import LibraryError, Step
from tfp_ui import widgets
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, file_name, plain


def save_button(work: Workspace, key: str) -> None:
    about = "Inputs, settings, history, scenarios and plans in one workbook, to send on or to keep elsewhere."
    name = file_name(work.tables.name, ".xlsx")
    widgets.download("Save the case", lambda: write_study(work.study), name, help=about, key=key)


def warnings(work: Workspace) -> None:
    other: LibraryError | None = st.session_state.get("library error")
    if problem := work.journal.problem or other:
        waiting = (
            " Your edits are held in memory, and are stored as soon as that works again. "
            "To be safe meanwhile, save the case as a workbook."
        )
        lead = "**Your work is not being saved.** " * bool(work.journal.problem)
        st.error(lead + plain(problem.message) + waiting * bool(lead))
        with st.container(horizontal=True):
            if lead:
                save_button(work, "save meanwhile")
            else:
                st.button("Dismiss", "dismiss error", on_click=st.session_state.pop, args=("library error", None))
            if problem.is_damage:
                about = "The damaged file is kept, and every case that can still be read is taken over."
                st.button("Start a new library", help=about, on_click=_start_again)
    if work.journal.deleted:
        st.warning("This case has been deleted. You can restore it, with these edits, on the Cases page.")
    if said := session.notices():
        notice, away = st.columns([8, 1], vertical_alignment="center")
        notice.warning(plain(said[0]) if len(said) == 1 else bullets(said, 8))
        away.button("Dismiss", on_click=said.clear)


@session.telling()
def _start_again() -> None:
    st.session_state.pop("library error", None)
    session.tell(session.library().start_again(), "The cases that were open have been kept too.")
    session.store_all()


def undo_buttons(work: Workspace) -> None:
    journal = work.journal
    steps: list[tuple[Literal["undo", "redo"], str, str]] = [
        ("undo", journal.to_undo, "Z"),
        ("redo", journal.to_redo, "Y"),
    ]
    for step, action, key in steps:
        if action and not journal.problem:
            label = f"{step.capitalize()} {plain(textwrap.shorten(action, 50, placeholder='…'))}"
            st.button(label, step, f"Ctrl+{key}", _take, (work, step), icon=f":material/{step}:", width="stretch")


def _take(work: Workspace, step: Literal["undo", "redo"]) -> None:
    session.tell(*work.take(Step(step)))
