"""Shows the latest edit that waits for the planner's word, on whichever page is open."""

import streamlit as st

from tfp_core.words import say
from tfp_ui.editing.edits import GridEdit
from tfp_ui.editing.questions import Question
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain


def question(work: Workspace) -> None:
    """It takes no focus and blocks nothing, so typing goes on beside it."""
    if not (waiting := work.questions.waiting):
        return
    asked, inputs = waiting[-1], work.state.inputs
    edit, adding = asked.proposal.edit, asked.proposal.adding
    lines = work.store.cached((asked, inputs), lambda: asked.lines(inputs))

    def button(label: str, key: str, chosen: GridEdit | None) -> None:
        st.button(label, f"{key} {asked.receipt}", on_click=session.telling()(work.answer), args=(asked, chosen))

    with st.container(key="question", gap="xsmall"):
        st.markdown(f"**{say('Nothing has changed yet. Make this edit?')}**\n\n{bullets(lines, 20)}")
        if hint := _hint(asked):
            st.caption(plain(hint))
        with st.container(horizontal=True, vertical_alignment="center"):
            button(_agreeing(asked), "agree", edit)
            if adding:
                button(say("Add as new rows"), "add", adding)
            button(say("Leave it as it is"), "decline", None)
            if more := len(waiting) - 1:
                st.caption(say("{count:,} more question waits.", "{count:,} more questions wait.", count=more))


def _agreeing(asked: Question) -> str:
    edit = asked.proposal.edit
    if edit.removed:
        return say("Yes, remove")
    return say("Yes, rename") if edit.table == "stations" and asked.proposal.adding else say("Yes, go on")


def _hint(asked: Question) -> str:
    edit = asked.proposal.edit
    if edit.table == "stations" and len(edit.removed) > 1:
        return say("To replace these rows, paste the new ones now. Stations that keep their names keep their flows.")
    return asked.proposal.warning or ""
