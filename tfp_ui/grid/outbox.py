"""Takes the browser's edits, on whichever page it is, and tells it which are stored."""

import itertools
from collections.abc import Iterable
from dataclasses import fields
from operator import itemgetter
from typing import Any

import streamlit as st

from tfp_core.library import Receipt, Step
from tfp_core.words import Message, Phrase, say
from tfp_ui.editing.edits import GridEdit
from tfp_ui.editing.pasting import Paste
from tfp_ui.grid import source
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace

_KEY = "outbox"
_MOUNT = "export default (component) => outbox.connect(component);"


def outbox(work: Workspace, page: str) -> None:
    """It also shows whether everything is saved."""
    taken = st.session_state.get("taken", {"attempt": None, "edits": []})
    data = {"case": work.id, "page": page, "attempt": taken["attempt"], "saved": _saved(taken["edits"])}
    component = st.components.v2.component("outbox", js=source("outbox.js") + _MOUNT, isolate_styles=False)
    post = component(
        key=_KEY,
        data=data | {"failing": bool(work.journal.problem), "words": _words()},
        on_post_change=_arrived,
    ).get("post")
    # A server that has just been restarted knows of no callback yet.
    if _take(post):
        st.rerun()


def _words() -> dict[str, str]:
    """What the browser may have to say. It puts in the count itself, so that sentence has no plural."""
    return {
        "failing": say("Not saved"),
        "late": say("Not saved yet. Edits that wait in this browser: {count}", count="{count}"),
        "away": say("The server is away. What you type in a grid waits in this browser."),
        "saving": say("Saving…"),
        "saved": say("All edits saved"),
    }


def _arrived() -> None:
    _take(st.session_state.get(_KEY, {}).get("post"))


def _take(post: dict[str, Any] | None) -> bool:
    if not post or post["attempt"] == st.session_state.get("taken", {}).get("attempt"):
        return False
    for case, edits in itertools.groupby(post["edits"], itemgetter("case")):
        with session.telling():
            if work := session.find(case):
                refusals = _store(work, edits)
                session.tell(*(Phrase("Nothing was changed. {why}", why=why) for why in refusals))
            else:
                session.tell(Phrase("Some edits in this browser were for a case that is not in this library."))
    st.session_state["taken"] = post
    return True


def _store(work: Workspace, edits: Iterable[dict[str, Any]]) -> list[Message]:
    """Edits are taken together, but Ctrl+Z only after those before it: it may be meant for a question of theirs."""
    refusals = []
    for is_undo, run in itertools.groupby(edits, lambda edit: edit.get("do") == "undo"):
        for batch in ([edit] for edit in run) if is_undo else [list(run)]:
            refusals += work.take(*(_step(work, edit) for edit in batch))
    return refusals


def _step(work: Workspace, edit: dict[str, Any]) -> Step:
    receipt, questions = Receipt(edit["sender"], edit["number"]), work.questions
    if "paste" in edit:
        return Step(questions.guarded(Paste(edit["table"], **edit["paste"]), receipt), receipt)
    if asked := {field.name: edit[field.name] for field in fields(GridEdit) if field.name in edit}:
        return Step(questions.guarded(GridEdit(**asked), receipt), receipt)
    taking_back = questions.taking_back(work.state.inputs) if edit["do"] == "undo" else None
    return Step(taking_back or edit["do"], receipt)


def _saved(edits: list[dict[str, Any]]) -> list[str]:
    """The edits that need not be sent again."""
    saved = []
    for case, group in itertools.groupby(edits, itemgetter("case")):
        with session.telling():
            work = session.find(case)
            saved += [e["id"] for e in group if work is None or e["number"] <= work.journal.saved.get(e["sender"], 0)]
    return saved
