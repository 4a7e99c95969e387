"""Sentences that a program can tell apart without reading them."""

from collections.abc import Iterable
from typing import Any, Self


class Message(str):
    """English text that keeps what it was made from, so that it can be tested for, or said in another language.

    Each `kind` has one `template`. A value may itself be a message.
    """

    kind: str
    template: str
    values: dict[str, Any]

    def __new__(cls, kind: str, template: str, /, **values: Any) -> Self:
        message = super().__new__(cls, template.format(**values))
        message.kind, message.template, message.values = kind, template, values
        return message

    @property
    def kinds(self) -> set[str]:
        """Its own kind, and those of the messages that it holds."""
        held = (each for value in self.values.values() for each in (value if isinstance(value, Series) else [value]))
        return {self.kind}.union(*(each.kinds for each in held if isinstance(each, Message)))

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.kind, self.template), self.values


class Series(tuple[Any, ...]):
    """Several values in one place of a template. The format is what goes between them: `{names:, }`."""

    def __format__(self, between: str) -> str:
        return (between or " ").join(map(str, self))


def verbatim(text: str) -> Message:
    """Text from outside, such as a reason in a saved file."""
    return text if isinstance(text, Message) else Message("verbatim", "{text}", text=text)


def together(*parts: Message | None) -> Message:
    """Sentences, one after another."""
    said = Series(part for part in parts if part)
    return said[0] if len(said) == 1 else Message("sentences", "{parts}", parts=said)


def listed(items: Iterable[object], most: int = 10) -> Message:
    """The first few items, and how many more there are."""
    every = list(items)
    if len(every) <= most:
        return Message("list", "{items:, }", items=Series(every))
    return Message("list_and_more", "{items:, } and {more:,} more", items=Series(every[:most]), more=len(every) - most)


def counted(number: int, noun: str) -> Message:
    if number == 1:
        return Message("one", "1 {noun}", noun=noun)
    return Message("several", "{number:,} {noun}s", number=int(number), noun=noun)


def amount(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def cars_text(cars: float) -> str:
    return f"{cars:,.1f}".removesuffix(".0") if abs(cars) >= 1 else f"{cars:.2g}"


def trains_text(trains: float) -> str:
    return amount(trains) if abs(trains) >= 0.1 else f"{trains:.2g}"
