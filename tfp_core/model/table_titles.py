"""What the tables of a case are called on a screen. Files and programs know them by their keys."""

from tfp_core.words import Key, Phrase

TABLE_TITLES = {
    "stations": Phrase("Stations"),
    "sections": Phrase("Sections"),
    "flows": Phrase("Flows"),
    "settings": Phrase("Settings"),
    "history": Phrase("History"),
    "ranges": Phrase("Ranges"),
    "rules": Phrase("Rules"),
    "baseline": Phrase("Today's plan"),
    "aliases": Phrase("Aliases"),
    "commodities": Phrase("Commodities"),
    "routes": Phrase("Routes"),
    "overrules": Phrase("Your own levels"),
}


def table_name(key: str) -> str:
    """For a message about a file: its key in English, and its title in any other language."""
    return Key(key, TABLE_TITLES[key]) if key in TABLE_TITLES else key
