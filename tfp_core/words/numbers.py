"""How numbers are rounded for reading, and written with a language's own separators."""

from collections.abc import Callable
from typing import Any

from tfp_core.words.language import Language


def _amount(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")


# Formats that a template may name, beside Python's own: `{short:cars}`.
STYLES: dict[str, Callable[[float], str]] = {
    "amount": _amount,
    "cars": lambda cars: f"{cars:,.1f}".removesuffix(".0") if abs(cars) >= 1 else f"{cars:.2g}",
    "trains": lambda trains: _amount(trains) if abs(trains) >= 0.1 else f"{trains:.2g}",
}


def written(language: Language, number: Any, style: str) -> str:
    """A number in one of `STYLES`, or in a format of Python's."""
    english = STYLES[style](number) if style in STYLES else format(number, style)
    return english.translate(language.symbols) if language.symbols else english
