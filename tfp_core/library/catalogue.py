"""The list of cases: adding, opening, deleting with a way back or for good, and starting again after damage."""

import hashlib
import re
import secrets
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any, NamedTuple

from tfp_core.io.formats.source import Upload
from tfp_core.io.study.read_case import read_study
from tfp_core.library import erasing, visitors
from tfp_core.library.database import Database, LibraryError, data_folder
from tfp_core.library.inputs import Inputs
from tfp_core.library.journal import Journal, Step
from tfp_core.library.location import risk_at
from tfp_core.model.errors import InputError
from tfp_core.model.study import Study
from tfp_core.model.unchecked import Tables, tables_of
from tfp_core.words import Message, Phrase, listed, together

# Among a case's results, what the keys of the planner's own solutions begin with.
OWN = "own "
TOKEN = re.compile("[0-9a-f]{32}")
_AUTOSAVE = re.compile(rf"{TOKEN.pattern}\.xlsx")
# Each new tab looks for autosaves. This has, by a file's path, size and times, its case's id or why it is unreadable.
_autosaves: dict[tuple[Path, int, int, int], str | Message] = {}


class Entry(NamedTuple):
    """Times are in seconds since 1970."""

    id: str
    owner: str
    name: str
    stations: int
    changed: float
    opened: float
    deleted: bool


class Library:
    """The cases of one `visitor`, or with `everyones` all of them. Its methods raise LibraryError unless they say."""

    def __init__(self, visitor: str = "", everyones: bool = True, folder: Path | None = None) -> None:
        self.visitor, self.everyones, self.folder = visitor, everyones, folder or data_folder()
        self.database = Database(self.folder / "library.sqlite")

    @property
    def risk(self) -> Message | None:
        """A warning if the library is seen to lie in a folder where it can be damaged."""
        return risk_at(self.folder)

    def _tokens(self) -> list[str]:
        with self.database.transaction() as connection:
            return visitors.tokens_of(connection, self.visitor)

    def key(self) -> str:
        """What opens this visitor's cases from another browser."""
        return self._tokens()[0]

    def join(self, other: str) -> None:
        """From now on this visitor and the one with that token have the same cases: all that either has."""
        with self.database.transaction(writing=True) as connection:
            visitors.join(connection, self.visitor, other)

    def enter_key(self, typed: str) -> None:
        """Join the visitor whose key this is. Raises InputError if it is nobody's."""
        key = re.sub(r"[\s-]", "", typed).lower()
        if not TOKEN.fullmatch(key):
            raise InputError(Message("not_a_key", "That is not a key. A key has 32 letters and digits."))
        if not Library(key, False, self.folder).entries():
            raise InputError(Message("unknown_key", "No cases are kept under that key here. Check it for a slip."))
        self.join(key)

    def may_see(self, owner: str) -> bool:
        return self.everyones or owner == self.visitor or owner in self._tokens()

    def _condition(self, connection: Connection) -> tuple[str, list[str]]:
        """The SQL that picks the cases which may be seen, and its values."""
        if self.everyones:
            return "1", []
        tokens = visitors.tokens_of(connection, self.visitor)
        return f"owner IN ({', '.join('?' * len(tokens))})", tokens

    def entries(self) -> list[Entry]:
        """The latest changed first, and deleted ones too."""
        query = "SELECT id, owner, name, stations, changed, opened, deleted FROM cases"
        with self.database.transaction() as connection:
            seen, tokens = self._condition(connection)
            rows = connection.execute(f"{query} WHERE {seen} ORDER BY changed DESC", tokens).fetchall()
        return [Entry(*row)._replace(deleted=bool(row[-1])) for row in rows]

    def open(self, case: str) -> Journal | None:
        if (entry := next((entry for entry in self.entries() if entry.id == case), None)) is None:
            return None
        journal = Journal(self.database, case, entry.owner)
        journal.sync()
        if journal.problem:
            raise journal.problem
        return journal

    def add(self, study: Study, results: Mapping[str, Any] | None = None, case: str = "", owner: str = "") -> Journal:
        """A new case, under a name that no other has. If the library fails, it waits in the journal."""
        sound = tables_of(study.case) if study.case else None
        latest = study.draft or sound or Tables()
        name = self._free_name(latest.name)
        first = Inputs(replace(sound or latest, name=name), None, study.scenarios)
        journal = Journal(self.database, case or secrets.token_hex(6), owner or self.visitor, first)
        journal.results = {**(results or {}), **{OWN + key: solution for key, solution in study.solutions.items()}}
        steps = []
        if sound and study.draft:
            journal.passed()
            draft = Inputs(replace(study.draft, name=name), None, study.scenarios)
            steps.append(Step(lambda _: (Phrase("the edits that have problems"), draft)))
        journal.take(steps)
        return journal

    def _free_name(self, name: str) -> str:
        taken = set()
        with suppress(LibraryError):
            taken = {entry.name for entry in self.entries() if not entry.deleted}
        stem = re.sub(r" \(\d{1,3}\)$", "", name)
        numbered = (f"{stem} ({number})" for number in range(2, len(taken) + 3))
        return next(each for each in (name, *numbered) if each not in taken)

    def note_opened(self, case: str) -> None:
        self._set(case, "opened", time.time())

    def set_deleted(self, case: str, deleted: bool) -> None:
        """A deleted case keeps everything, so that it can be brought back."""
        self._set(case, "deleted", deleted)

    def _set(self, case: str, column: str, value: float) -> None:
        with self.database.transaction(writing=True) as connection:
            seen, tokens = self._condition(connection)
            connection.execute(f"UPDATE cases SET {column} = ? WHERE id = ? AND {seen}", (value, case, *tokens))

    def erase(self, cases: Collection[str]) -> None:
        """Remove for good those of these cases that are this visitor's and are still deleted, and free their room."""
        with self.database.transaction(writing=True) as connection:
            seen, tokens = self._condition(connection)
            deleted = connection.execute(f"SELECT id FROM cases WHERE deleted AND {seen}", tokens).fetchall()
            erasing.erase(connection, {case for (case,) in deleted if case in cases})
        self.database.shrink()

    def erased(self) -> set[str]:
        """The ids of the cases that anyone has removed for good."""
        with self.database.transaction() as connection:
            return erasing.erased(connection)

    def adopt_autosaves(self) -> list[Message]:
        """Add the workbooks that earlier releases autosaved, each once, and say which cannot be read.

        The files stay as they are. One that such a release has saved again since is a case of its own.
        """
        files = [f for f in self.folder.glob("autosave/*") if _AUTOSAVE.fullmatch(f.name) and self.may_see(f.stem)]
        known = {entry.id for entry in self.entries()} | self.erased() if files else set()
        outcomes = [self._adopt(file, known) for file in sorted(files)]
        return [outcome for outcome in outcomes if isinstance(outcome, Message)]

    def _adopt(self, file: Path, known: set[str]) -> str | Message:
        """The id of an autosave's case, which is added unless it is `known`, or why the file cannot be read."""
        try:
            status = file.stat()
            stamp = file, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            if (seen := _autosaves.get(stamp)) and (seen in known or isinstance(seen, Message)):
                return seen
            data = file.read_bytes()
            case = _autosaves[stamp] = hashlib.sha256(file.name.encode() + data).hexdigest()[:12]
            if case in known:
                return case
            study = read_study(Upload(file.name, data)).value
        except OSError as error:
            return _unreadable(file, str(error))
        except InputError as error:
            _autosaves[stamp] = _unreadable(file, error.faults[0].placed)
            return _autosaves[stamp]
        if problem := self.add(study, case=case, owner=file.stem).problem:
            raise problem
        self._set(case, "changed", status.st_mtime)
        return case

    def _is_sound(self) -> bool:
        whole = Library(folder=self.folder)
        try:
            with self.database.transaction() as connection:
                checked = connection.execute("PRAGMA quick_check").fetchone() == ("ok",)
            return checked and all(whole.open(entry.id) for entry in whole.entries())
        except LibraryError as error:
            if not error.is_damage:
                raise
            return False

    def start_again(self) -> Message:
        """Keep a damaged library under another name, and fill a new one with each case that can still be read."""
        if self._is_sound():
            return Message("library_sound", "Every case in the library can be read, so it was left as it is.")
        path = self.database.path
        aside = path.with_name(f"library-damaged-{time.strftime('%Y-%m-%d')}-{secrets.token_hex(3)}.sqlite")
        try:
            path.rename(aside)
            with suppress(FileNotFoundError):
                Path(f"{path}-journal").rename(f"{aside}-journal")
        except OSError as error:
            template = "{path} cannot be renamed ({error}). Close any other program that uses it."
            raise LibraryError(Message("library_stuck", template, path=path, error=error.strerror)) from None
        damaged, whole, rescued = Library(folder=self.folder), Library(folder=self.folder), []
        damaged.database = Database(aside)
        with suppress(LibraryError):
            with damaged.database.transaction() as old_file:
                erased, keys = erasing.erased(old_file), visitors.keys(old_file)
            with self.database.transaction(writing=True) as new_file:
                erasing.erase(new_file, erased)
                for token, key in keys.items():
                    visitors.join(new_file, token, key)
        with suppress(LibraryError):
            for entry in damaged.entries():
                old = Journal(damaged.database, entry.id, entry.owner)
                old.sync()
                if not old.problem:
                    old.database = self.database
                    old.sync()
                    whole.set_deleted(entry.id, entry.deleted)
                    rescued += [entry.name] * self.may_see(entry.owner)
        kept = Message("library_started_again", "The damaged file is kept as {path}.", path=aside)
        if not rescued:
            return together(kept, Message("no_case_rescued", "No case could be read from it."))
        template = "Cases that could be read from it, as they last stood: {names}."
        return together(kept, Message("cases_rescued", template, names=listed(rescued)))


def _unreadable(file: Path, why: str) -> Message:
    template = "The autosave {path} cannot be read, and was left as it is. {error}"
    return Message("autosave_unreadable", template, path=file, error=why)
