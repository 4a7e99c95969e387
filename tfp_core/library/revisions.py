"""The states of a case's inputs as rows of the database. Each names the one before it, and its parts."""

import json
import secrets
from collections.abc import Mapping
from sqlite3 import Connection
from typing import Any, NamedTuple

from tfp_core.library.database import Damaged
from tfp_core.library.inputs import Inputs
from tfp_core.library.packing import difference, document_of, pack, unpack, value_of
from tfp_core.words import Phrase
from tfp_core.words.saved import restored, saved_form

# After this many differences in a row a part is stored whole again, which bounds the time to read one.
_LONGEST_CHAIN = 200


class Part(NamedTuple):
    """`depth` counts the differences since it was last stored whole."""

    id: str
    depth: int
    value: Any


class Revision(NamedTuple):
    """`action` led to it from `parent`. `sound` is the last revision before it that is known to pass the checks."""

    id: str
    parent: str | None
    sound: str | None
    action: str
    parts: Mapping[str, Part]
    inputs: Inputs


def new_id() -> str:
    return secrets.token_urlsafe(9)


def one(connection: Connection, query: str, *values: Any) -> tuple[Any, ...]:
    """A row that must be there."""
    if (row := connection.execute(query, values).fetchone()) is None:
        raise Damaged
    return tuple(row)


def read_revision(connection: Connection, revision: str, near: Revision | None = None) -> Revision:
    """Parts that it shares with `near` are not read again."""
    if near and near.id == revision:
        return near
    query = "SELECT parent, sound, action, parts FROM revisions WHERE id = ?"
    parent, sound, action, listed = one(connection, query, revision)
    known = {part.id: part for part in near.parts.values()} if near else {}
    try:
        parts = {name: known.get(part) or _read_part(connection, part) for name, part in json.loads(listed).items()}
        inputs = Inputs.from_parts({name: part.value for name, part in parts.items()})
    except (ValueError, TypeError, LookupError) as error:
        raise Damaged from error
    return Revision(revision, parent, sound, read_action(connection, revision, action), parts, inputs)


def read_action(connection: Connection, revision: str, english: str) -> str:
    """What the edit that made a revision is called: a phrase, if its form is among the parts under the same id."""
    form = connection.execute("SELECT data FROM parts WHERE id = ?", (revision,)).fetchone()
    return restored(english, form and form[0])


def _read_part(connection: Connection, part: str) -> Part:
    documents, base = [], part
    while base is not None:
        base, data = one(connection, "SELECT base, data FROM parts WHERE id = ?", base)
        documents.append(unpack(data))
        if len(documents) > _LONGEST_CHAIN + 1:
            raise Damaged
    whole, *differences = reversed(documents)
    return Part(part, len(differences), value_of(whole, differences))


def write_parts(connection: Connection, inputs: Inputs, near: Revision | None) -> dict[str, Part]:
    """Only what differs from `near` is written."""
    parts = {}
    for name, value in inputs.parts().items():
        old = near.parts.get(name) if near else None
        change = difference(old.value, value) if old else None
        if old and change == {}:
            parts[name] = old._replace(value=value)
            continue
        if old and change and old.depth < _LONGEST_CHAIN:
            parts[name], base, document = Part(new_id(), old.depth + 1, value), old.id, change
        else:
            parts[name], base, document = Part(new_id(), 0, value), None, document_of(value)
        connection.execute("INSERT INTO parts VALUES (?, ?, ?)", (parts[name].id, base, pack(document)))
    return parts


def write_revision(connection: Connection, revision: Revision) -> Revision:
    """What could be redone from its parent no longer can."""
    parts = json.dumps({name: part.id for name, part in revision.parts.items()}, separators=(",", ":"))
    row = revision.id, revision.parent, revision.sound, revision.action, parts
    connection.execute("INSERT INTO revisions VALUES (?, ?, NULL, ?, ?, ?)", row)
    if isinstance(revision.action, Phrase):
        connection.execute("INSERT INTO parts VALUES (?, NULL, ?)", (revision.id, saved_form(revision.action)))
    connection.execute("UPDATE revisions SET undone = NULL WHERE id = ?", (revision.parent,))
    return revision
