"""Matching the station names that people type to the ones in a case."""

import difflib
import unicodedata
from collections.abc import Iterable

from tfp_core.words import Message

_INVISIBLE = dict.fromkeys([*range(32), 0x7F, 0xAD, 0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF])
# Comparisons of two names after which no more hints are looked for: the wrong file would take minutes.
_HINT_WORK = 200_000


def tidy(text: str) -> str:
    """Drop invisible characters and stray spaces, and keep the spelling."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return unicodedata.normalize("NFC", " ".join(text.split()).translate(_INVISIBLE).strip())


def fold(text: str) -> str:
    """The form in which two spellings of one name compare equal."""
    return tidy(text).lower() if text.isascii() else unicodedata.normalize("NFKC", tidy(text)).casefold()


class Names:
    """Names that are found whatever the letter case or spacing. `others` are further spellings, each with its name."""

    def __init__(self, names: Iterable[str], others: Iterable[tuple[str, str]] = ()) -> None:
        self.names = tuple(names)
        self._exact = {name: i for i, name in enumerate(self.names)}
        self._folded = {fold(other): self._exact[name] for other, name in others if name in self._exact}
        self._folded |= {fold(name): i for i, name in enumerate(self.names)}
        self._hints: dict[str, str | None] = {}

    def find(self, text: str) -> int | None:
        found = self._exact.get(text)
        return self._folded.get(fold(text)) if found is None else found

    def nearest(self, text: str) -> str | None:
        wanted = fold(text)[:100]
        swapped = [key for key in self._folded if sorted(key) == sorted(wanted)]
        close = difflib.get_close_matches(wanted, swapped or self._folded, n=1, cutoff=0 if swapped else 0.5)
        shortened = [
            key for key in self._folded if len(wanted) > 2 and (key.startswith(wanted) or wanted.startswith(f"{key} "))
        ]
        found = close or shortened
        return self.names[self._folded[found[0]]] if found else None

    def hint(self, text: str) -> Message | None:
        if text not in self._hints and len(self._hints) * len(self._folded) < _HINT_WORK:
            self._hints[text] = self.nearest(text)
        nearest = self._hints.get(text)
        return Message("did_you_mean", "Did you mean '{name}'?", name=nearest) if nearest else None

    def unknown(self, text: str) -> Message:
        """The message for a name that is not a station."""
        hint = self.hint(text) or Message("correct_name", "Correct the name, or add it to the stations table.")
        return Message("unknown_station", "'{name}' is not a station of this network. {hint}", name=text, hint=hint)
