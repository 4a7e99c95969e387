"""Stations by their long names, for readers who do not know the codes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

from tfp_core.model.names import fold
from tfp_core.model.railway import Railway
from tfp_core.words import said_with

# Gives a station, or a sentence with stations in it, as it is to be shown. `said` is one, and keeps the codes.
Telling = Callable[[str], str]
# What stands between the two stations of a block, a section or a stretch.
_BETWEEN = re.compile("([→–])")


def alphabetical(name: str) -> str:
    """A key that sorts names as a reader looks for them, whatever their letter case and accents."""
    return "".join(letter for letter in unicodedata.normalize("NFD", fold(name)) if not unicodedata.combining(letter))


def _with_code(name: str, code: str) -> str:
    return name if name == code or name.endswith(f"({code})") else f"{name} ({code})"


class StationNames:
    """A station with no long name keeps its code. One whose long name could mean another has its code beside it."""

    def __init__(self, railway: Railway) -> None:
        long = {station.name: station.long_name or station.name for station in railway.stations}
        uses = Counter(each for code, name in long.items() for each in {fold(code), fold(name)})
        self._full = {code: _with_code(name, code) for code, name in long.items()}
        self._short = {code: name if uses[fold(name)] == 1 else self._full[code] for code, name in long.items()}

    def short(self, code: str) -> str:
        """Such as 'Westport'."""
        return self._short[code]

    def full(self, code: str) -> str:
        """Such as 'Westport (WES)'."""
        return self._full[code]

    def told(self, text: str) -> str:
        """A phrase in the current language, with the short name for each value that is a station or a pair of them."""
        return said_with(text, self._named)

    def _named(self, value: str) -> str:
        if value in self._short:
            return self._short[value]
        parts = _BETWEEN.split(value)
        if not all(self._short.get(code) for code in parts[::2]):
            return value
        named = [self._short.get(part, part) for part in parts]
        return value if named == parts else " ".join(named)
