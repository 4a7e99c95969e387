"""One column or setting: what it means, and how a cell of it is checked."""

import math
import numbers
import re
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import pandas as pd

from tfp_core.model.names import tidy
from tfp_core.words import Message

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
Topic = Literal["trains", "demand", "reliability", "rules", "solving", "prices"]


def is_blank(value: Any) -> bool:
    return not value.strip() if isinstance(value, str) else bool(pd.isna(value))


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
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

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
        if self.kind == "choice":
            if (choice := self._choice(value)) not in self.choices:
                raise BadCell(
                    Message(
                        "unknown_choice",
                        "'{text}' is not known. Enter {choices}.",
                        text=value,
                        choices=" or ".join(self.choices),
                    )
                )
            return choice
        return self._in_range(self._number(value))

    def _choice(self, value: Any) -> str:
        text = tidy(show_number(value) if isinstance(value, float) else str(value)).lower()
        return _YES_OR_NO.get(text, text) if "yes" in self.choices else text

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
            hint = Message("share_hint", " (a share: 0.95 means 95%)") if self.kind == "share" else ""
            low, high = show_number(self.low), show_number(self.high)
            raise BadCell(
                Message(
                    "out_of_range",
                    "{number:g} is out of range. Enter a value from {low} to {high}{hint}.",
                    number=number,
                    low=low,
                    high=high,
                    hint=hint,
                )
            )
        if self.kind != "whole":
            return round(number, DECIMALS) + 0.0
        if number != int(number):
            raise BadCell(Message("not_whole", "{number:g} is not a whole number. Round it.", number=number))
        return int(number)


def declare(label: str, help: str, unit: str = "", **options: Any) -> Any:
    """A field of a dataclass that is also a column. The column has the field's name unless `name` gives another."""
    return field(metadata={"label": label, "help": help, "unit": unit, **options})


def columns_of(record: type) -> tuple[Column, ...]:
    return tuple(Column(**{"name": each.name, **each.metadata}) for each in fields(record))
