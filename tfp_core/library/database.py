"""The library's file: its tables, its transactions, and what to say when it fails."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

from tfp_core.model.errors import InputError
from tfp_core.words import Message

VERSION = 1
# Seconds to wait for another server's transaction.
_PATIENCE = 10
# A commit outlasts a power cut only if the folder is synced once the journal is deleted, which is what EXTRA adds, and
# on macOS only with fullfsync. What is deleted is overwritten.
_SETTINGS = ("synchronous = EXTRA", "fullfsync = ON", "secure_delete = ON")
_SCHEMA = """
CREATE TABLE cases (id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, stations INTEGER NOT NULL,
    head TEXT NOT NULL, changed REAL NOT NULL, opened REAL NOT NULL, deleted INTEGER NOT NULL DEFAULT 0);
CREATE TABLE revisions (id TEXT PRIMARY KEY, parent TEXT, undone TEXT, sound TEXT, action TEXT NOT NULL,
    parts TEXT NOT NULL);
CREATE TABLE parts (id TEXT PRIMARY KEY, base TEXT, data BLOB NOT NULL);
CREATE TABLE versions (case_id TEXT, name TEXT, revision TEXT NOT NULL, made REAL NOT NULL,
    PRIMARY KEY (case_id, name));
CREATE TABLE receipts (case_id TEXT, sender TEXT, number INTEGER NOT NULL, PRIMARY KEY (case_id, sender));
CREATE TABLE results (serial INTEGER PRIMARY KEY AUTOINCREMENT, case_id TEXT NOT NULL, key TEXT NOT NULL,
    writer TEXT NOT NULL, data BLOB NOT NULL, UNIQUE (case_id, key));
CREATE INDEX results_in_order ON results (case_id, serial)
"""


class LibraryError(InputError):
    """The library cannot be read or written just now. Nothing in it has changed."""

    @property
    def message(self) -> Message:
        return self.faults[0].message

    @property
    def is_damage(self) -> bool:
        return self.message.kind == "library_damaged"


class Damaged(Exception):
    """Something that the library refers to is not in it."""


def data_folder() -> Path:
    return Path(os.environ.get("TFP_DATA_DIR") or user_data_path("tfp-planner", appauthor=False))


def has_table(connection: sqlite3.Connection, name: str) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone() is not None


class Database:
    """Each transaction opens the file afresh, so that threads and servers share nothing but the file itself.

    It keeps SQLite's rollback journal, so that the library is one file whenever nothing is being written.
    """

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def transaction(self, writing: bool = False) -> Iterator[sqlite3.Connection]:
        """All of it is on the disk when the block ends, or none of it. Raises LibraryError."""
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with closing(self._connect()) as connection:
                self._prepare(connection)
                connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield connection
                connection.execute("COMMIT")
        except (sqlite3.Error, OSError, zlib.error, Damaged) as error:
            raise LibraryError(self._explained(error)) from error

    def shrink(self) -> None:
        """Give the file's free pages back to the disk. If that fails they stay, blank, and are used again."""
        with suppress(sqlite3.Error, LibraryError), closing(self._connect()) as connection:
            self._prepare(connection)
            connection.execute("VACUUM")

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, _PATIENCE, isolation_level=None)

    def _prepare(self, connection: sqlite3.Connection) -> None:
        def version() -> int:
            return int(connection.execute("PRAGMA user_version").fetchone()[0])

        for setting in _SETTINGS:
            connection.execute(f"PRAGMA {setting}")
        if version() > VERSION:
            template = "The library {path} was written by a later release. Update the program."
            raise LibraryError(Message("library_newer", template, path=self.path))
        if not version():
            connection.execute("BEGIN IMMEDIATE")
            for statement in () if version() else _SCHEMA.split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {VERSION}")
            connection.execute("COMMIT")

    def _explained(self, error: Exception) -> Message:
        code = getattr(error, "sqlite_errorname", "")
        if code == "SQLITE_CONSTRAINT_TRIGGER":
            return Message("case_erased", "This case has been deleted for good.")
        if code == "SQLITE_FULL":
            return Message("disk_full", "The disk that holds {path} is full. Make room on it.", path=self.path)
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return Message("library_busy", "Another program is holding {path}. Close it, or wait.", path=self.path)
        if isinstance(error, OSError) or code.startswith(("SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN")):
            template = "{path} cannot be used ({error}). Check that its disk has room, and that you may write there."
            return Message("library_unusable", template, path=self.path, error=str(error))
        template = "The library {path} is damaged. Put a backup in its place, or start a new one in the dashboard."
        return Message("library_damaged", template, path=self.path)
