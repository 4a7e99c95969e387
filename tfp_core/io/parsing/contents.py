"""What a formation plan says goes in a train: names, ranges of codes, "and beyond", and exceptions."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.vocabulary import HAN
from tfp_core.model.column import BadCell
from tfp_core.model.names import fold
from tfp_core.words import Message

_END = rf"(?![^\W_{HAN}])"
_TOKEN = re.compile(rf"[{HAN}]|[^\W_{HAN}]+|\S")
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_RANGE = re.compile(r"(\d{1,12}) ?(?:[-–—~～至]|\.\.+|to) ?(\d{1,12})" + _END)
# The words and marks between the names, by what they do. Longer ones come first.
_WORDS = {
    "beyond": rf"(?:(?:and|&|\+) ?(?:all |stations |points )*)?(?:beyond|onwards?|further){_END}"
    rf"|и (?:далее|дальше|за (?:нее|неё|ним|ней)){_END}|及?其?以远|及其?以[东南西北]",
    "except": rf"(?:except|excluding|excl|but not|other than|without|кроме|за исключением|исключая|без){_END}"
    r"|不包括|不含|除去|除了?(?!外)",
    "excepted": r"除外",
    "rest": rf"(?:(?:all |the )?(?:others?|rest|remaining)(?: cars| destinations)?"
    rf"|(?:все )?(?:остальные|прочие)(?: назначения)?){_END}"
    r"|其[他它余](?:车流|去向)?",
    "close": r"[;；。)）\]]|以?外",
    "open": r"[(（\[]",
    "filler": rf"(?:cars?|wagons?|traffic|for|to|and|only|stations?"
    rf"|вагоны|вагонов|назначением|назначения|на|до|и|ст|станци[июя]){_END}"
    r"|车流|重车|卸车|[的站和及与到去往卸]|[,，、/.:：&+«»“”\-–—①-⑳]|\d{1,2}[.)](?!\d)",
}
_PATTERNS = {meaning: re.compile(pattern, re.IGNORECASE) for meaning, pattern in _WORDS.items()}
# What the program itself puts between names. A name that starts so is known only in quotation marks.
_JOINING = re.compile(r'[,;"，；、]|(and|except|и|кроме)\b|及|不包括', re.IGNORECASE)
# A name may hold spaces, hyphens or commas itself, but not more than make this many tokens.
_MOST_TOKENS = 24


class Term(NamedTuple):
    """Some stations by their places on the railway: one that is named, or those in a range of codes.

    With `beyond`, also the destinations whose paths pass it. One with no station then stands for all the rest.
    """

    stations: tuple[int, ...]
    beyond: bool = False
    exceptions: tuple["Term", ...] = ()


class Contents:
    """Reads such texts for one railway, in English, Chinese or Russian."""

    def __init__(self, labels: Labels) -> None:
        self.labels = Labels(labels.directory)

    def terms(self, text: str) -> list[Term]:
        """An exception holds for all since the last semicolon. Raises BadCell at a word that is not known."""
        done, clause, excepted, excepting, bracket = list[Term](), list[Term](), list[Term](), False, 0
        for item in (*self._items(text), "close"):
            into = excepted if excepting else clause
            if isinstance(item, Term) or item == "rest":
                into.append(item if isinstance(item, Term) else Term((), beyond=True))
            elif item == "beyond" and into:
                into[-1] = into[-1]._replace(beyond=True)
            elif item == "except":
                excepting = True
            elif item == "open":
                bracket = len(clause)
            elif item == "excepted":
                # Chinese may put the word after the names, which then stand in brackets or come last.
                start = bracket or len(clause) - 1
                clause, excepted = clause[:start], [*excepted, *clause[start:]]
            elif item == "close":
                if excepted and not clause:
                    clause = [done.pop() if done else Term((), beyond=True)]
                done += [term._replace(exceptions=(*term.exceptions, *excepted)) for term in clause]
                clause, excepted, excepting, bracket = [], [], False, 0
        return done

    def needs_quotes(self, name: str) -> bool:
        """Whether a name in a list could run together with what follows it, or be read as one of the known words."""
        is_a_word = _JOINING.match(name) or any(pattern.fullmatch(name) for pattern in _PATTERNS.values())
        return bool(is_a_word) or fold(name) in self._beginnings

    @cached_property
    def _beginnings(self) -> set[str]:
        """The starts of longer names, up to a place where a list could go on in the same way: "A" of "A, B"."""
        words = map(fold, self.labels.directory.words)
        return {word[: found.start()] for word in words for found in re.finditer(r"[,;、及]| (and|и)\b", word)}

    def _items(self, text: str) -> Iterator[Term | str]:
        """Each name, range or known word. Where two start at one place, the longer wins, and else the name."""
        at = 0
        while token := _TOKEN.search(text, at):
            at = token.start()
            words = (
                (found.end(), meaning) for meaning, pattern in _PATTERNS.items() if (found := pattern.match(text, at))
            )
            choices: list[tuple[int, Term | str]] = [*self._names_at(text, at), *words]
            if not choices:
                raise BadCell(self.labels.lookup.unknown(re.split(r"[,，、;；(（]| and ", text[at:])[0].strip()[:100]))
            at, item = max(choices, key=lambda choice: choice[0])
            yield item

    def _names_at(self, text: str, at: int) -> Iterator[tuple[int, Term]]:
        if (quoted := _QUOTED.match(text, at)) and (
            place := self.labels.named(quoted[1].replace('""', '"'))
        ) != UNKNOWN:
            yield quoted.end(), Term((place,))
        if _JOINING.match(text, at):
            return
        for _, token in zip(range(_MOST_TOKENS), _TOKEN.finditer(text, at, at + self._longest + 1), strict=False):
            is_whole = token.end() <= at + self._longest
            if is_whole and (place := self.labels.named(text[at : token.end()])) != UNKNOWN:
                yield token.end(), Term((place,))
        if codes := _RANGE.match(text, at):
            yield codes.end(), Term(self._in_range(codes[1], codes[2]))

    @cached_property
    def _longest(self) -> int:
        """With room for spaces and leading zeros that a name does not have."""
        return max(map(len, self.labels.directory.words), default=0) + 8

    @cached_property
    def _codes(self) -> list[tuple[str, int]]:
        return [
            (word, self.labels.named(word))
            for word in self.labels.directory.words
            if word.isdecimal() and self.labels.has(word)
        ]

    def _in_range(self, first: str, last: str) -> tuple[int, ...]:
        """If every code is longer than the range's ends, its first digits count, as Russian plans cite them."""
        if not self._codes:
            template = "'{range}' is a range of codes, and no station has a code. Add a column 'code' to the stations."
            raise BadCell(Message("range_without_codes", template, range=f"{first}-{last}"))
        digits = len(last) if all(len(code) > len(last) == len(first) for code, _ in self._codes) else None
        return tuple(
            dict.fromkeys(place for code, place in self._codes if int(first) <= int(code[:digits]) <= int(last))
        )
