"""One case of the library: its edits, undo, named versions and results."""

import logging
import time
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from sqlite3 import Connection
from typing import Any, Literal, NamedTuple

from tfp_core.library.database import Database, LibraryError
from tfp_core.library.inputs import Inputs
from tfp_core.library.packing import document_of, pack, unpack, value_of
from tfp_core.library.revisions import Revision, new_id, one, read_action, read_revision, write_parts, write_revision
from tfp_core.model.errors import InputError, unexpected
from tfp_core.words import Message

# A browser tab is a sender. The receipts of older ones are not read.
_MOST_SENDERS = 200
# From the latest inputs: a phrase that names the edit, and the new inputs. It may run twice, or raise InputError.
Edit = Callable[[Inputs], tuple[str, Inputs]]


class Receipt(NamedTuple):
    """A sender numbers its steps, so that one which it sends again is not taken twice."""

    sender: str
    number: int


class Step(NamedTuple):
    do: Edit | Literal["undo", "redo"]
    receipt: Receipt | None = None


class Version(NamedTuple):
    name: str
    revision: str
    made: float


class Journal:
    """Each step is applied to the latest stored inputs, whoever stored them, so that edits merge.

    While the library fails, `problem` says why, and steps and results wait in memory; `inputs` and `seen` include
    them, and `saved` does not. It is for one thread at a time.
    """

    def __init__(self, database: Database, case: str, owner: str, inputs: Inputs | None = None) -> None:
        """With `inputs` it is a new case, which the first `sync` stores."""
        self.database, self.case, self.owner = database, case, owner
        self.problem: LibraryError | None = None
        self.to_undo = self.to_redo = ""
        self.deleted = False
        self.saved: dict[str, int] = {}
        self.seen: dict[str, int] = {}
        self.results: dict[str, Any] = {}
        self._head: Revision | None = None
        self._stored, self._inputs = inputs, inputs
        self._steps: list[Step] = []
        self._unsaved_results: set[str] = set()
        self._passed: Inputs | None = None
        self._sound: tuple[str, Inputs] | None = None
        self._writer, self._serial = new_id(), 0

    @property
    def inputs(self) -> Inputs:
        assert self._inputs is not None, "A stored case must be read first."
        return self._inputs

    def take(self, steps: Iterable[Step]) -> list[Message]:
        """Returns why any of the steps was refused."""
        fresh = [step for step in steps if not _among(step.receipt, self.seen)]
        self._steps += fresh
        refusals = self.sync()
        for step in fresh if self.problem else ():
            if callable(step.do):
                self._inputs = _attempt(step.do, self.inputs, refusals)[1]
            else:
                self._steps[self._steps.index(step)] = step._replace(do=lambda inputs: ("", inputs))
                refusals.append(Message("undo_needs_library", "Undo and Redo work again once your edits are saved."))
            self.seen.update([step.receipt] if step.receipt else [])
        return refusals

    def keep(self, results: Mapping[str, Any]) -> None:
        """Store the solutions or plain values that are not under their keys already. They are no part of undo."""
        changed = {key: value for key, value in results.items() if self.results.get(key) is not value}
        self.results |= changed
        self._unsaved_results |= set(changed)
        if changed:
            self.sync()

    def passed(self) -> None:
        """Note that the present inputs pass the checks."""
        if not self._steps:
            self._passed = self.inputs

    def sync(self) -> list[Message]:
        """Store what is waiting, and read what others have stored."""
        refusals: list[Message] = []
        try:
            if not self._exchange(bool(self._steps or self._unsaved_results), refusals):
                self._exchange(True, refusals)
        except LibraryError as error:
            self.problem = error
            return []
        return refusals

    def _exchange(self, writing: bool, refusals: list[Message]) -> bool:
        """False if the case is not in the library, which then needs writing to."""
        with self.database.transaction(writing) as connection:
            row = connection.execute("SELECT head, deleted FROM cases WHERE id = ?", (self.case,)).fetchone()
            if row is None and not writing:
                return False
            head = first = read_revision(connection, row[0], self._head) if row else self._create(connection)
            query = "SELECT sender, number FROM receipts WHERE case_id = ? ORDER BY rowid DESC LIMIT ?"
            saved = dict(connection.execute(query, (self.case, _MOST_SENDERS)))
            for step in self._steps:
                if not _among(step.receipt, saved):
                    head = self._after(connection, head, step, refusals)
                if step.receipt and not _among(step.receipt, saved):
                    connection.execute("REPLACE INTO receipts VALUES (?, ?, ?)", (self.case, *step.receipt))
                    saved.update([step.receipt])
            if head.id != first.id:
                tables = head.inputs.tables
                query = "UPDATE cases SET head = ?, name = ?, stations = ?, changed = ? WHERE id = ?"
                connection.execute(query, (head.id, tables.name, len(tables.stations), time.time(), self.case))
            redone = _undone(connection, head)
            news, serial = self._exchange_results(connection, self._unsaved_results if row else self.results)
        self._head, self._stored, self._inputs = head, head.inputs, head.inputs
        self._steps, self._unsaved_results, self._serial, self.problem = [], set(), serial, None
        self.saved, self.seen, self.deleted = saved, dict(saved), bool(row and row[1])
        self.to_undo, self.to_redo = head.action if head.parent else "", redone[1] if redone else ""
        self.results |= news
        return True

    def _create(self, connection: Connection) -> Revision:
        """Also when the library has been replaced: then what is open goes into the new one."""
        if (inputs := self._stored) is None:
            raise LibraryError(Message("no_such_stored_case", "That case is not in the library."))
        head = write_revision(
            connection, Revision(new_id(), None, None, "", write_parts(connection, inputs, None), inputs)
        )
        row = self.case, self.owner, inputs.tables.name, len(inputs.tables.stations), head.id, time.time(), 0
        connection.execute("INSERT INTO cases VALUES (?, ?, ?, ?, ?, ?, ?, 0)", row)
        self._serial = 0
        return head

    def _after(self, connection: Connection, head: Revision, step: Step, refusals: list[Message]) -> Revision:
        if step.do == "undo":
            connection.execute("UPDATE revisions SET undone = ? WHERE id = ?", (head.id, head.parent))
            return read_revision(connection, head.parent or head.id, head)
        if step.do == "redo":
            return read_revision(connection, (_undone(connection, head) or [head.id])[0], head)
        action, inputs = _attempt(step.do, head.inputs, refusals)
        parts = write_parts(connection, inputs, head)
        if all(name in head.parts and part.id == head.parts[name].id for name, part in parts.items()):
            return head
        sound = head.id if head.inputs is self._passed else head.sound
        return write_revision(connection, Revision(new_id(), head.id, sound, action, parts, inputs))

    def _exchange_results(self, connection: Connection, keys: Iterable[str]) -> tuple[dict[str, Any], int]:
        for key in keys:
            row = self.case, key, self._writer, pack(document_of(self.results[key]))
            connection.execute("REPLACE INTO results (case_id, key, writer, data) VALUES (?, ?, ?, ?)", row)
        query = "SELECT serial, key, writer, data FROM results WHERE case_id = ? AND serial > ? ORDER BY serial"
        rows = connection.execute(query, (self.case, self._serial)).fetchall()
        news: dict[str, Any] = {}
        for _, key, writer, data in rows:
            # A result can be worked out again, so a damaged one does not cost the case.
            with suppress(zlib.error, ValueError, TypeError, LookupError):
                news |= {} if writer == self._writer else {key: value_of(unpack(data))}
        return news, rows[-1][0] if rows else self._serial

    def last_sound(self) -> Inputs | None:
        """The latest earlier inputs that passed the checks. Raises LibraryError."""
        if self._head is None or self._head.sound is None:
            return None
        if self._sound is None or self._sound[0] != self._head.sound:
            self._sound = self._head.sound, self.inputs_at(self._head.sound)
        return self._sound[1]

    def inputs_at(self, revision: str) -> Inputs:
        with self.database.transaction() as connection:
            return read_revision(connection, revision, self._head).inputs

    def versions(self) -> list[Version]:
        with self.database.transaction() as connection:
            query = "SELECT name, revision, made FROM versions WHERE case_id = ? ORDER BY made DESC"
            return [Version(*row) for row in connection.execute(query, (self.case,))]

    def name_version(self, name: str) -> None:
        """Raises InputError if the name is taken, since a version is never replaced."""
        self.sync()
        if self.problem:
            raise self.problem
        if name in (version.name for version in self.versions()):
            raise InputError(Message("version_taken", "There is a version '{name}'. Choose another name.", name=name))
        with self.database.transaction(writing=True) as connection:
            (head,) = one(connection, "SELECT head FROM cases WHERE id = ?", self.case)
            connection.execute(
                "INSERT OR IGNORE INTO versions VALUES (?, ?, ?, ?)", (self.case, name, head, time.time())
            )


def _among(receipt: Receipt | None, numbers: Mapping[str, int]) -> bool:
    return receipt is not None and receipt.number <= numbers.get(receipt.sender, 0)


def _undone(connection: Connection, head: Revision) -> tuple[str, str] | None:
    """The revision that Redo would go to, and its action."""
    query = "SELECT id, action FROM revisions WHERE id = (SELECT undone FROM revisions WHERE id = ?)"
    found = connection.execute(query, (head.id,)).fetchone()
    return (found[0], read_action(connection, *found)) if found else None


def _attempt(edit: Edit, inputs: Inputs, refusals: list[Message]) -> tuple[str, Inputs]:
    """An edit that fails must not hold up those behind it."""
    try:
        return edit(inputs)
    except InputError as error:
        refusals += [fault.placed for fault in error.faults]
    except Exception as error:
        logging.getLogger(__name__).exception("An edit failed")
        refusals.append(unexpected(error))
    return "", inputs
