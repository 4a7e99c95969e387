"""Whole sentences with places for values, said in English or looked up in the current language's catalogue.

A template is a literal in the source, where `catalogue.py` finds it. A second template is the plural, and the value
`count` chooses between the two. A number takes a format of Python's, or one of the names in `numbers.STYLES`. A date
takes one of `dates.DATE_STYLES`.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Real
from string import Formatter
from typing import Any, Self

from tfp_core.words.dates import DATE_STYLES, dated
from tfp_core.words.language import ENGLISH, Language, current_language, language_codes, language_of
from tfp_core.words.numbers import written

# Any number is Real, but that is slow to ask, and a book has tens of thousands.
_NUMBERS = (float, int, Real)
_WIDE_STOPS = ("。", "？", "！")


class Phrase(str):
    """English text that keeps what it was made from, so that `said` can give it in another language later.

    Use it for text that is made before anyone reads it, such as a constant. A value may itself be a phrase.
    """

    template: str
    plural: str | None
    values: dict[str, Any]

    def __new__(cls, template: str, plural: str | None = None, /, **values: Any) -> Self:
        phrase = super().__new__(cls, _filled(ENGLISH, template, plural, values))
        phrase.template, phrase.plural, phrase.values = template, plural, values
        return phrase

    @property
    def kinds(self) -> set[str]:
        """The kinds of the messages that it is or holds."""
        held = (each for value in self.values.values() for each in (value if isinstance(value, Series) else [value]))
        return set().union(*(each.kinds for each in held if isinstance(each, Phrase)))

    def __getnewargs_ex__(self) -> tuple[tuple[str | None, ...], dict[str, Any]]:
        return (self.template, self.plural), self.values


class Message(Phrase):
    """A fault, note or reason. A program tells them apart by `kind`, and each kind has one template."""

    kind: str

    def __new__(cls, kind: str, template: str, plural: str | None = None, /, **values: Any) -> Self:
        message = super().__new__(cls, template, plural, **values)
        message.kind = kind
        return message

    @property
    def kinds(self) -> set[str]:
        return {self.kind} | super().kinds

    def __getnewargs_ex__(self) -> tuple[tuple[str | None, ...], dict[str, Any]]:
        return (self.kind, self.template, self.plural), self.values


class Key(Phrase):
    """A name that stays as it is for programs and in English, and is said as `text` in any other language."""

    def __new__(cls, key: str, text: str) -> Self:
        phrase = str.__new__(cls, key)
        phrase.template, phrase.plural, phrase.values = "{text}", None, {"text": text}
        return phrase

    def __getnewargs_ex__(self) -> tuple[tuple[str | None, ...], dict[str, Any]]:
        return (str(self), self.values["text"]), {}


class Series(tuple[Any, ...]):
    """Several values in one place of a template. The format is what goes between them: `{names:, }`."""


def say(template: str, plural: str | None = None, /, **values: Any) -> str:
    """A sentence or label in the current language, for someone who is about to read it."""
    return _filled(current_language(), template, plural, values)


def said(text: str) -> str:
    """A phrase or message in the current language. Any other text, such as a station's name, stays as it is."""
    return _shown(current_language(), text, "")


def in_every_language(text: str) -> tuple[str, ...]:
    """A phrase in English and in each other language, for a reader of files to know it by."""
    return tuple(dict.fromkeys(_shown(language_of(code), text, "") for code in language_codes()))


def said_with(text: str, change: Callable[[str], str]) -> str:
    """Like `said`, with `change` made to each value that is plain text, such as a name, at any depth."""

    def changed(value: Any) -> Any:
        if isinstance(value, Series):
            return Series(map(changed, value))
        return said_with(value, change) if isinstance(value, str) else value

    if not isinstance(text, Phrase) or isinstance(text, Key):
        return change(said(text))
    return _filled(current_language(), text.template, text.plural, {k: changed(v) for k, v in text.values.items()})


def said_without(text: str, kind: str) -> str:
    """Like `said`, less each sentence of one kind, at any depth."""

    def kept(value: Any) -> Any:
        if isinstance(value, Series):
            return Series(kept(each) for each in value if getattr(each, "kind", None) != kind)
        return said_without(value, kind) if isinstance(value, Phrase) else value

    if not isinstance(text, Phrase) or kind not in text.kinds:
        return said(text)
    return _filled(current_language(), text.template, text.plural, {k: kept(v) for k, v in text.values.items()})


def paragraph(*sentences: str | None) -> str:
    """Whole sentences, one after another in the current language. Empty ones are passed over."""
    return _spaced(said(sentence) for sentence in sentences if sentence)


def _spaced(sentences: Iterable[str]) -> str:
    """A Chinese full stop has its space built in."""
    return "".join(each if each.endswith(_WIDE_STOPS) else f"{each} " for each in sentences).removesuffix(" ")


def number(value: float, style: str = ",") -> str:
    """A number that stands alone, in the current language."""
    return written(current_language(), value, style)


@cache
def _pieces(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(template))


def _filled(language: Language, template: str, plural: str | None, values: Mapping[str, Any]) -> str:
    catalogue = language.catalogue
    if plural is None:
        template = template and catalogue.gettext(template)
    else:
        template = catalogue.ngettext(template, plural, _as_counted(values["count"], plural))
    return "".join(
        [
            words if name is None else words + _shown(language, values[name], style or "")
            for words, name, style, _ in _pieces(template)
        ]
    )


def _as_counted(count: float, plural: str) -> int:
    """The whole number that chooses a plural form. It is the count as shown, and a fraction takes the form of 2.

    So does any count but 1 that is not shown: Russian has the singular after the numeral 21, but not for 21 things.
    """
    if (style := next((style for _, name, style, _ in _pieces(plural) if name == "count"), None)) is None:
        return 1 if float(count) == 1 else 2
    digits = written(ENGLISH, count, style or "g").replace(",", "").lstrip("+-")
    return int(digits) if digits.isdigit() else 2


def _shown(language: Language, value: Any, style: str) -> str:
    if isinstance(value, Phrase) and language is not ENGLISH:
        return _filled(language, value.template, value.plural, value.values)
    if isinstance(value, str):
        return format(value, style)
    if isinstance(value, Series):
        return (style.join if style else _spaced)(_shown(language, each, "") for each in value)
    if isinstance(value, _NUMBERS):
        return written(language, value, style)
    return dated(language, value, style) if style in DATE_STYLES else format(value, style)


def verbatim(text: str) -> Message:
    """Text from outside, such as a reason in a saved file."""
    return text if isinstance(text, Message) else Message("verbatim", "{text}", text=text)


def together(*parts: Message | None) -> Message:
    """Sentences, one after another."""
    sentences = Series(part for part in parts if part)
    return sentences[0] if len(sentences) == 1 else Message("sentences", "{parts}", parts=sentences)


def option_keys(*keys: str) -> Message:
    """A sentence to follow advice, for those who type its settings. The dashboard and the book leave it out."""
    return Message("option_keys", "In a file, a flag or a program: {keys:, }.", keys=Series(keys))


def listed(items: Iterable[object], most: int = 10) -> Message:
    """The first few items, and how many more there are."""
    every = list(items)
    if len(every) <= most:
        return Message("list", "{items:, }", items=Series(every))
    return Message("list_and_more", "{items:, } and {more:,} more", items=Series(every[:most]), more=len(every) - most)
