"""Finds a visitor's library, and the case that one tab of theirs has open."""

import re
import secrets
import shutil
import threading
from collections import OrderedDict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Literal
from urllib.parse import urlsplit

import streamlit as st

from tfp_core import InputError, load_case, solve
from tfp_core.io import AnswerBook
from tfp_core.library import Library, LibraryError
from tfp_core.model import Study
from tfp_core.words import Phrase
from tfp_ui.state.workspace import Workspace

PageKey = Literal["overview", "cases", "network", "demand", "plan", "compare", "what_if"]

COOKIE = "tfp_visitor"
MOST_IN_MEMORY = 32
_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")

# By case. Tabs and reloads share one, so that a solve outlives a reload.
_workspaces: OrderedDict[str, Workspace] = OrderedDict()
_lock = threading.RLock()
# An autosave that cannot be read is mentioned once for each start of the server.
_warned: set[str] = set()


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


def is_private(address: str | None, headers: Mapping[str, str]) -> bool:
    """Whether only this computer can reach the server: it listens on loopback, and no proxy stands before it."""
    said = {name.lower(): value for name, value in headers.items()}
    hosts = [address, urlsplit(f"//{said.get('host', '')}").hostname]
    hosts += [urlsplit(said["origin"]).hostname] if "origin" in said else []
    proxied = any(name.startswith(("forwarded", "x-forwarded-", "x-real-ip")) for name in said)
    return not proxied and all(host in _THIS_COMPUTER for host in hosts)


def library() -> Library:
    return Library(_visitor(), is_private(st.get_option("server.address"), st.context.headers))


def answer_book() -> AnswerBook:
    cases = library()
    own, shared = cases.folder / "autosave" / f"{cases.visitor}.answers.json", cases.folder / "answers.json"
    if cases.everyones and own.exists() and not shared.exists():
        with suppress(OSError):
            shutil.copy(own, shared)
    return AnswerBook(shared if cases.everyones else own)


def show(page: PageKey, tab: str = "") -> None:
    """Open a page, and a tab by its key, on the next run. A button's callback cannot change the page itself."""
    st.session_state["go to"], st.session_state["tab wanted"] = page, tab


def notices() -> list[Phrase]:
    """What this tab has to be told. It stays until it is dismissed or the page is left."""
    waiting: list[Phrase] = st.session_state.setdefault("notices", [])
    return waiting


def tell(*lines: Phrase) -> None:
    notices().extend(line for line in lines if line not in notices())


@contextmanager
def telling() -> Iterator[None]:
    """For what a button does: a refusal or a failing library becomes a notice."""
    try:
        yield
    except LibraryError as error:
        st.session_state["library error"] = error
    except InputError as error:
        tell(*(fault.placed for fault in error.faults))


def find(case: str) -> Workspace | None:
    """A case that this visitor may see. Raises LibraryError."""
    with _lock:
        cases = library()
        if case not in _workspaces and (journal := cases.open(case)):
            _hold(Workspace(journal))
        if case not in _workspaces or not cases.may_see(_workspaces[case].journal.owner):
            return None
        _workspaces.move_to_end(case)
        return _workspaces[case]


def _hold(work: Workspace) -> None:
    with _lock:
        _workspaces[work.id] = work
        idle = [case for case, other in _workspaces.items() if not (other.jobs.busy or other.journal.problem)]
        for case in idle[:-MOST_IN_MEMORY]:
            del _workspaces[case]


def store_all() -> None:
    """After the library has been replaced, each case in memory goes into the new one."""
    with _lock:
        for work in _workspaces.values():
            work.take()


def add(study: Study, results: Mapping[str, Any] | None = None) -> Workspace:
    """Make a new case, and open it in this tab."""
    _hold(work := Workspace(library().add(study, results)))
    return switch(work)


def switch(work: Workspace) -> Workspace:
    """The address names the case too, so that a tab keeps it through a reload or a restart."""
    if st.session_state.get("case") != work.id and not work.journal.problem:
        with telling():
            library().note_opened(work.id)
    st.session_state["case"] = work.id
    if st.query_params.get("case") != work.id:
        st.query_params["case"] = work.id
    return work


def workspace() -> Workspace:
    """This tab's case, else the one opened last, else the sample."""
    if "case" not in st.session_state:
        with telling(), _lock:
            warnings = set(library().adopt_autosaves()) - _warned
            _warned.update(warnings)
            tell(*sorted(warnings))
    for case in filter(None, (st.query_params.get("case"), st.session_state.get("case"))):
        with telling():
            if work := find(case):
                return switch(work)
    return latest()


def latest() -> Workspace:
    cases = library()
    with _lock:
        stored = [case for case, work in _workspaces.items() if work.journal.problem][::-1]
        with telling():
            entries = [entry for entry in cases.entries() if not entry.deleted]
            entries.sort(key=lambda entry: (entry.opened, entry.owner == cases.visitor, entry.changed), reverse=True)
            stored += [entry.id for entry in entries]
        for case in stored:
            with telling():
                if work := find(case):
                    return switch(work)
        sample = load_case("china8")
        return add(Study(sample, solutions={"omad": solve(sample).solution}))
