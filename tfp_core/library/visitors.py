"""Which visitors are one person. Each browser has a random token, and tokens that are joined share their cases."""

from sqlite3 import Connection

from tfp_core.library.database import has_table

# A library gets this when it first needs it. A token with no row is its own key.
_ADDITION = "CREATE TABLE IF NOT EXISTS joined (token TEXT PRIMARY KEY, key TEXT NOT NULL)"


def keys(connection: Connection) -> dict[str, str]:
    """The key of every token that was joined to another."""
    return dict(connection.execute("SELECT token, key FROM joined")) if has_table(connection, "joined") else {}


def tokens_of(connection: Connection, token: str) -> list[str]:
    """All the tokens of this token's visitor. The first is their key."""
    joined = keys(connection)
    key = joined.get(token, token)
    return [key, *(other for other, its_key in joined.items() if its_key == key)]


def join(connection: Connection, token: str, other: str) -> None:
    """Make the two one visitor, under the key of the `other`."""
    connection.execute(_ADDITION)
    key = tokens_of(connection, other)[0]
    rows = [(each, key) for each in tokens_of(connection, token) if each != key]
    connection.executemany("REPLACE INTO joined VALUES (?, ?)", rows)
