"""Finds a visitor's workspace: in memory, else in their autosave, else a new one with the sample."""

import re
import secrets
import threading
from collections import OrderedDict

import streamlit as st

from tfp_core import InputError, load_case, solve
from tfp_core.io import AnswerBook, Autosave
from tfp_core.model import Study
from tfp_ui.autosaver import Autosaver
from tfp_ui.workspace import Workspace

COOKIE = "tfp_visitor"
MOST_IN_MEMORY = 32

# Shared by a visitor's tabs and reloads, so that one never saves over another and a solve outlives a reload.
_workspaces: OrderedDict[str, Workspace] = OrderedDict()
_lock = threading.Lock()


def _visitor() -> str:
    """A random token, kept in a cookie. It is all that tells visitors apart."""
    if COOKIE not in st.session_state:
        token = st.context.cookies.get(COOKIE)
        known = isinstance(token, str) and re.fullmatch("[0-9a-f]{32}", token)
        st.session_state[COOKIE] = token if known else secrets.token_hex(16)
    return str(st.session_state[COOKIE])


def renew_cookie() -> None:
    cookie = f"{COOKIE}={_visitor()}; path=/; max-age={400 * 86400}; SameSite=Lax"
    st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def answer_book() -> AnswerBook:
    return AnswerBook(Autosave(_visitor()).path.with_suffix(".answers.json"))


def workspace() -> Workspace:
    visitor = _visitor()
    with _lock:
        if visitor not in _workspaces:
            _workspaces[visitor] = _restored(Autosave(visitor))
            for idle in [token for token, other in _workspaces.items() if not other.jobs.busy][:-MOST_IN_MEMORY]:
                del _workspaces[idle]
        _workspaces.move_to_end(visitor)
        return _workspaces[visitor]


def _restored(autosave: Autosave) -> Workspace:
    study, notice = None, ""
    try:
        study = autosave.load()
    except InputError as error:
        notice = str(error.faults[0])
    if study is None:
        case = load_case("china8")
        study = Study(case, solutions={"omad": solve(case).solution})
    restored = Workspace(study)
    restored.autosaver, restored.notice = Autosaver(autosave), notice
    return restored
