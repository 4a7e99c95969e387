"""Removing cases for good. Only their ids stay, so that no open tab or old autosave brings one back."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from sqlite3 import Connection

from tfp_core.library.database import has_table

# A library gets these when it first needs them. `Database` explains the trigger's refusal.
_ADDITIONS = (
    "CREATE TABLE IF NOT EXISTS erased (id TEXT PRIMARY KEY)",
    """CREATE TRIGGER IF NOT EXISTS stays_erased BEFORE INSERT ON cases WHEN NEW.id IN (SELECT id FROM erased)
        BEGIN SELECT RAISE(ABORT, 'erased'); END""",
)


def erased(connection: Connection) -> set[str]:
    return (
        {case for (case,) in connection.execute("SELECT id FROM erased")} if has_table(connection, "erased") else set()
    )


def erase(connection: Connection, cases: Collection[str]) -> None:
    """Remove the cases with all their revisions, versions and results, but nothing that another case uses."""
    for statement in _ADDITIONS:
        connection.execute(statement)
    starts = connection.execute("SELECT id, head FROM cases UNION SELECT case_id, revision FROM versions").fetchall()
    related = _relations(connection)
    doomed = _reached((revision for case, revision in starts if case in cases), related)
    kept = _reached((revision for case, revision in starts if case not in cases), related)
    for table, column, keys in (
        ("parts", "id", _parts_of(connection, doomed) - _parts_of(connection, kept)),
        ("revisions", "id", doomed - kept),
        *((table, "case_id", cases) for table in ("versions", "receipts", "results")),
        ("cases", "id", cases),
    ):
        connection.executemany(f"DELETE FROM {table} WHERE {column} = ?", zip(keys))
    connection.executemany("INSERT OR IGNORE INTO erased VALUES (?)", zip(cases))


def _relations(connection: Connection) -> dict[str, list[str]]:
    """Each revision's parent and children. Edits that were undone are reached only as children."""
    related = defaultdict(list)
    for revision, parent in connection.execute("SELECT id, parent FROM revisions WHERE parent IS NOT NULL"):
        related[revision].append(parent)
        related[parent].append(revision)
    return related


def _parts_of(connection: Connection, revisions: set[str]) -> set[str]:
    """The parts that they list, those that these are differences from, and the forms of their actions."""
    listed = set(revisions)
    for revision, parts in connection.execute("SELECT id, parts FROM revisions"):
        # A damaged list must not keep its case, or any other, from being removed.
        with suppress(ValueError, TypeError, AttributeError):
            listed.update(json.loads(parts).values() if revision in revisions else ())
    bases = connection.execute("SELECT id, base FROM parts WHERE base IS NOT NULL")
    return _reached(listed, {part: [base] for part, base in bases})


def _reached(starts: Iterable[str], links: Mapping[str, list[str]]) -> set[str]:
    found, fresh = set[str](), set(starts)
    while fresh:
        found |= fresh
        fresh = {other for each in fresh for other in links.get(each, ())} - found
    return found
