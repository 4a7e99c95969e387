"""Finds a visitor's library, and the case that one tab of theirs has open."""

import logging
import secrets
import shutil
import threading
from collections import OrderedDict
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Literal
from urllib.parse import urlsplit

import streamlit as st

from tfp_core import InputError, load_case, solve
from tfp_core.io import AnswerBook
from tfp_core.library import TOKEN, Library, LibraryError
from tfp_core.model import Study
from tfp_core.words import Phrase
from tfp_ui.state.workspace import Workspace

PageKey = Literal["overview", "cases", "network", "demand", "plan", "compare", "what_if"]

COOKIE = "tfp_visitor"
MOST_IN_MEMORY = 32
_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")
# A cookie that the browser has is renewed and never replaced. If it is not this tab's token, the server is told. It
# looks again when the tab is returned to, as two tabs may each have written theirs at the same moment.
_KEEP_COOKIE = """export default ({data, setTriggerValue}) => {
    const keep = () => {
        const held = document.cookie.match(`(?:^|; )${data.name}=(${data.form})(?:;|$)`)?.[1] ?? data.token;
        document.cookie = `${data.name}=${held}; path=/; max-age=${400 * 86400}; SameSite=Lax`;
        if (held !== data.token && held !== window.tfpReported) setTriggerValue("held", window.tfpReported = held);
    };
    keep();
    window.onfocus = keep;
}"""

# By case. Tabs and reloads share one, so that a solve outlives a reload.
_workspaces: OrderedDict[str, Workspace] = OrderedDict()
_lock = threading.RLock()
# An autosave that cannot be read, or a risky folder, is mentioned once for each start of the server.
_warned: set[str] = set()


def _visitor() -> str:
    """A random token, kept in a cookie. It is all that tells visitors apart."""
    if COOKIE not in st.session_state:
        token = st.context.cookies.get(COOKIE)
        known = isinstance(token, str) and TOKEN.fullmatch(token)
        st.session_state[COOKIE] = token if known else secrets.token_hex(16)
    return str(st.session_state[COOKIE])


def renew_cookie() -> None:
    component = st.components.v2.component("cookie", js=_KEEP_COOKIE)
    data = {"name": COOKIE, "form": TOKEN.pattern, "token": _visitor()}
    component(key="cookie", data=data, on_held_change=_follow_cookie)


def _follow_cookie() -> None:
    """Two first tabs each make up a token. The one whose token the browser did not keep joins the other."""
    held = st.session_state["cookie"].get("held")
    if isinstance(held, str) and TOKEN.fullmatch(held):
        with telling():
            library().join(held)
            st.session_state[COOKIE] = held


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
    key = cases.visitor
    with suppress(LibraryError):
        key = key if cases.everyones else cases.key()
    own, shared = cases.folder / "autosave" / f"{key}.answers.json", cases.folder / "answers.json"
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
        if (work := _workspaces.get(case)) is None:
            return None
        if _is_erased(work):
            _workspaces.pop(case).jobs.cancel()
            return None
        # The tab's own case needs no look at the library, and so stays open while that fails.
        if case != st.session_state.get("case") and not cases.may_see(work.journal.owner):
            return None
        _workspaces.move_to_end(case)
        return work


def _is_erased(work: Workspace) -> bool:
    """A workspace learns this when it next looks at the library."""
    return work.journal.problem is not None and work.journal.problem.message.kind == "case_erased"


def erase(cases: Collection[str]) -> None:
    """Remove deleted cases for good, from the library and from memory."""
    library().erase(cases)
    for work in filter(None, map(_workspaces.get, cases)):
        work.take()
        find(work.id)


def orphan() -> Workspace | None:
    """The case that this tab had open when it was removed for good. It lasts until the tab is closed or reloaded."""
    work: Workspace | None = st.session_state.get("orphan")
    return work


def keep_orphan() -> None:
    if work := st.session_state.pop("orphan", None):
        add(work.study, work.store.results())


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
    st.session_state["case"], st.session_state["workspace"] = work.id, work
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
            if (risk := library().risk) and risk not in _warned:
                _warned.add(risk)
                logging.getLogger(__name__).warning(risk)
    elif _is_erased(st.session_state["workspace"]):
        st.session_state["orphan"] = st.session_state["workspace"]
        show("cases")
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
