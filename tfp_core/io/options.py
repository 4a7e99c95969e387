"""The planner's answers about a file."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

_ANSWERS = {
    "decimal": (".", ","),
    "brackets": ("net", "gross"),
    "triangle": ("one_way", "both_ways"),
    "date_order": ("dmy", "mdy"),
    "period": ("day", "month"),
    "amounts_per": ("day", "week", "ten_days", "month", "quarter", "year"),
    "time_unit": ("hours", "minutes"),
    "hidden_rows": ("skip", "keep"),
    "slash": ("add", "first", "second"),
}
_DAYS = re.compile(r"[1-9][0-9]{0,3}")
_YES_OR_NO = ("origins_in_columns", "swap", "one_car_per_row", "running_totals")
# The options to which each answer adds an entry.
LISTS = ("add", "keep")
# As a sheet, or a value to keep: all of them, added up. As a value to keep: their mean.
ALL, MEAN = "*", "mean"
_MAPPABLE = ("date", "origin", "destination", "cars", "range", "tonnes", "commodity")


@dataclass(frozen=True)
class ReadOptions:
    """The planner's answers about a file. What is left as None is found from the file, or asked for."""

    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    origins_in_columns: bool | None = None
    brackets: str | None = None
    triangle: str | None = None
    date_order: str | None = None
    period: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    tonnes_per_car: float | None = None
    swap: bool | None = None
    amounts_per: str | None = None
    time_unit: str | None = None
    add: Sequence[str] = ()
    keep: Sequence[str] = ()
    one_car_per_row: bool | None = None
    hidden_rows: str | None = None
    slash: str | None = None
    speed: float | None = None
    pickup_speed: float | None = None
    running_totals: bool | None = None
    train_size: float | None = None

    def __post_init__(self) -> None:
        # The choices of a question are text, and each must be usable as the answer.
        for name in _YES_OR_NO:
            if isinstance(answer := getattr(self, name), str):
                object.__setattr__(self, name, {"true": True, "false": False}.get(answer.lower(), answer))
        for name in LISTS:
            answer = getattr(self, name) or ()
            object.__setattr__(self, name, (answer,) if isinstance(answer, str) else tuple(answer))
        object.__setattr__(self, "columns", dict(self.columns or {}))
        if problems := [*self._unknown_answers(), *self._unusable_answers()]:
            raise InputError(map(Fault, problems))

    def _unknown_answers(self) -> Iterator[Message]:
        for name, answers in _ANSWERS.items():
            answer = getattr(self, name)
            if answer not in (None, *answers) and not (name == "amounts_per" and _DAYS.fullmatch(str(answer))):
                template = "'{answer}' is no answer for {option}. Give one of these: {answers}."
                choices = listed(map(repr, answers))
                yield Message("no_such_answer", template, answer=answer, option=name, answers=choices)
        for name in self.columns:
            if name not in _MAPPABLE:
                template = "'{name}' is not a column to map. Use one of these: {names}."
                yield Message("no_such_mapping", template, name=name, names=listed(_MAPPABLE))
        for name in _YES_OR_NO:
            if getattr(self, name) not in (None, True, False):
                yield Message("not_true_or_false", "{option} must be true or false.", option=name)

    def _unusable_answers(self) -> Iterator[Message]:
        for text in (text for text in self.keep if "=" not in text):
            yield Message("keep_unclear", "'{text}' names no rows. Write it as year=2025.", text=text)
        if any(speed is not None and not 1 <= speed <= 500 for speed in (self.speed, self.pickup_speed)):
            yield Message("speed_out_of_range", "A speed must be from 1 to 500 km/h.")
        if self.tonnes_per_car is not None and not 0.001 <= self.tonnes_per_car < math.inf:
            yield Message("tonnes_not_positive", "Tonnes per car must be a number above zero.")
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            template = "'{encoding}' is not a text encoding. Try utf-8, gb18030, cp1251 or cp1252."
            yield Message("no_such_encoding", template, encoding=self.encoding)

    def added(self, names: Iterable[str]) -> list[str]:
        """Those of some columns or sheets that are to be added up."""
        wanted = {fold(part) for text in self.add for part in (text, *text.split("+"))}
        return [name for name in names if name and fold(name) in wanted]

    def kept(self, column: str) -> set[str]:
        """The values whose rows are to be kept, folded. Empty if nothing is said about the column."""
        start = fold(column) + "="
        return {fold(text)[len(start) :].strip() for text in self.keep if column and fold(text).startswith(start)}


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False
    return True


NO_OPTIONS = ReadOptions()
