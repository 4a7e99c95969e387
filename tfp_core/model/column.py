"""One column or setting: what it means, and how a cell of it is checked."""

import math
import numbers
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from tfp_core.model.names import fold, tidy
from tfp_core.words import Message, Phrase, Series, in_every_language, said

# Numbers keep nine decimals, so that a spreadsheet's fifteen digits carry them unchanged.
DECIMALS = 9

# Sums of fractional flows are not exact, so a load this close to its limit is within it.
TOLERANCE = 1e-6
LONGEST_NAME = 100
_YES_OR_NO = dict.fromkeys(("y", "true", "1", "x", "是", "да"), "yes") | dict.fromkeys(
    ("n", "false", "0", "否", "нет"), "no"
)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
Model = Literal["omad", "omdd", "joint"]
MODELS: tuple[Model, ...] = ("omad", "omdd", "joint")
Topic = Literal["trains", "demand", "reliability", "rules", "frequency", "solving", "prices"]
# A choice is saved by its key. This is how a screen shows it, and a file may give it so too.
_SHOWN_CHOICES = {
    "yes": Phrase("yes"),
    "no": Phrase("no"),
    "yard": Phrase("yard"),
    "station": Phrase("station"),
    "pooled": Phrase("pooled"),
    "whole": Phrase("whole"),
    "history": Phrase("history"),
    "flows": Phrase("flows"),
    "pin": Phrase("pin"),
    "ban": Phrase("ban"),
}


def is_blank(value: Any) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return not value.strip() if isinstance(value, str) else value is None or bool(pd.isna(value))


def read_each(cells: pd.Series | np.ndarray, read: Callable[[Any], Any], kind: type = float) -> np.ndarray:
    """Read a column's cells, each distinct one only once, as there may be millions."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    values: np.ndarray = np.array([read(cell) for cell in distinct.tolist()], dtype=kind)[codes]
    return values


def show_number(value: float) -> str:
    """The shortest text that reads back as the same input number."""
    return f"{value:.{DECIMALS}f}".rstrip("0").rstrip(".")


class BadCell(ValueError):
    """A value that its column does not take. Whoever catches this knows where the cell is."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


@dataclass(frozen=True)
class Column:
    """`name` is its key. `label`, `help`, `unit` and `brief` are phrases, which people read in their own language."""

    name: str
    label: str
    help: str
    unit: str = ""
    kind: Literal["number", "whole", "share", "text", "choice"] = "number"
    low: float = 0
    high: float = 1e6
    default: Any = None
    may_be_blank: bool = False
    may_be_absent: bool = False
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    # The label that saved sheets have always had, where screens now use another.
    released: str = ""
    # For a grid, where the full heading would push other columns off the screen.
    brief: str = ""
    # The characters that a text may have.
    longest: int = LONGEST_NAME
    # Whether only a yard needs a value, and whether only a whole railway's tables show the column.
    of_yards: bool = False
    detail: bool = False
    # The models whose plans depend on it. A plan goes stale when one of those values changes.
    models: tuple[Model, ...] = MODELS
    # For a setting: where the dashboard and the command's help show it, and whether a flag overrides it.
    topic: Topic = "rules"
    has_flag: bool = True

    @property
    def title(self) -> str:
        """Its label and unit, as a phrase for a screen."""
        return Phrase("{label} ({unit})", label=self.label, unit=self.unit) if self.unit else self.label

    @property
    def heading(self) -> str:
        """Its header in a saved sheet, which is the same in every language and release."""
        label = str(self.released or self.label)
        return f"{label} ({self.unit})" if self.unit else label

    @property
    def spellings(self) -> tuple[str, ...]:
        """The names that the program itself gives it in English, and so must read. `aliases` are other people's."""
        return tuple(dict.fromkeys((self.name, self.released or self.label, self.heading, self.label, self.title)))

    @property
    def translations(self) -> tuple[str, ...]:
        """Its label in the other languages, which their templates and screens show."""
        return in_every_language(self.label)[1:]

    @property
    def shown_choices(self) -> dict[str, Phrase]:
        return {choice: _SHOWN_CHOICES[choice] for choice in self.choices}

    def as_key(self, text: str) -> str:
        """The choice that a text names, in any language, or else the text."""
        for key, word in () if text in self.choices else self.shown_choices.items():
            if fold(text) in map(fold, (said(word), *in_every_language(word))):
                return key
        return text

    def parse(self, value: Any) -> Any:
        """The checked value of one cell. Raises BadCell."""
        if is_blank(value):
            if self.may_be_blank or self.may_be_absent:
                return self.default
            raise BadCell(Message("cell_empty", "The cell is empty. Fill it in. {help}", help=self.help))
        if self.kind == "text":
            text = tidy(show_number(value) if isinstance(value, float) else str(value))
            if not 0 < len(text) <= self.longest:
                raise BadCell(Message("name_length", "Enter a name of 1 to {limit} characters.", limit=self.longest))
            return text
        return self._choice(value) if self.kind == "choice" else self._in_range(self._number(value))

    def _choice(self, value: Any) -> str:
        text = tidy(show_number(value) if isinstance(value, float) else str(value)).lower()
        if (choice := self.as_key(_YES_OR_NO.get(text, text) if "yes" in self.choices else text)) in self.choices:
            return choice
        template = "'{text}' is not known. Enter {others:, } or {last}."
        *others, last = self.shown_choices.values()
        raise BadCell(Message("unknown_choice", template, text=value, others=Series(others), last=last))

    def _number(self, value: Any) -> float:
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return float(value)
        text = tidy(str(value))
        if self.kind == "share" and text.endswith("%"):
            return self._number(text[:-1]) / 100
        if _THOUSANDS_OR_DECIMAL.fullmatch(text):
            whole, decimal = text.replace(",", ""), text.replace(",", ".")
            raise BadCell(
                Message(
                    "thousands_or_decimal",
                    "'{text}' could be {whole} or {decimal}. Enter the one you mean.",
                    text=text,
                    whole=whole,
                    decimal=decimal,
                )
            )
        if not _PLAIN.fullmatch(text):
            raise BadCell(
                Message(
                    "not_a_number", "'{text}' is not a number. Enter digits only, such as 12 or 3.5.", text=text[:40]
                )
            )
        return float(text.replace(",", "."))

    def _in_range(self, number: float) -> float | int:
        if not (math.isfinite(number) and self.low <= number <= self.high):
            raise BadCell(self._out_of_range(number))
        if self.kind != "whole":
            return round(number, DECIMALS) + 0.0
        if number != int(number):
            raise BadCell(Message("not_whole", "{number:g} is not a whole number. Round it.", number=number))
        return int(number)

    def _out_of_range(self, number: float) -> Message:
        if self.kind == "share":
            template = "{number:g} is out of range. Enter a value from {low:g} to {high:g} (a share: 0.95 means 95%)."
            return Message("share_out_of_range", template, number=number, low=self.low, high=self.high)
        template = "{number:g} is out of range. Enter a value from {low:.13g} to {high:.13g}."
        return Message("out_of_range", template, number=number, low=self.low, high=self.high)


def declare(label: Phrase, help: Phrase, unit: str = "", **options: Any) -> Any:
    """A field of a dataclass that is also a column. The column has the field's name unless `name` gives another."""
    return field(metadata={"label": label, "help": help, "unit": unit, **options})


def declare_later(label: Phrase, help: Phrase, unit: str = "", **options: Any) -> Any:
    """The same for an optional column of the railway that came after version 2, whose digests hash a row's `repr`."""
    metadata = {"label": label, "help": help, "unit": unit, "may_be_absent": True, **options}
    return field(default=None, repr=False, metadata=metadata)


def columns_of(record: type) -> tuple[Column, ...]:
    return tuple(Column(**{"name": each.name, **each.metadata}) for each in fields(record))
