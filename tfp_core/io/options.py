"""The planner's answers about a file."""

import codecs
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from tfp_core.model.errors import Fault, InputError
from tfp_core.model.messages import Message

_ANSWERS = {
    "decimal": (".", ","),
    "brackets": ("net", "gross"),
    "triangle": ("one_way", "both_ways"),
    "date_order": ("dmy", "mdy"),
    "period": ("day", "month"),
}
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

    def __post_init__(self) -> None:
        # The choices of a question are text, and each must be usable as the answer.
        if isinstance(answer := self.origins_in_columns, str):
            object.__setattr__(self, "origins_in_columns", {"true": True, "false": False}.get(answer.lower(), answer))
        object.__setattr__(self, "columns", dict(self.columns or {}))
        problems = [
            Message(
                "no_such_answer",
                "'{answer}' is no answer for {option}. Give '{first}' or '{second}'.",
                answer=getattr(self, name),
                option=name,
                first=first,
                second=second,
            )
            for name, (first, second) in _ANSWERS.items()
            if getattr(self, name) not in (None, first, second)
        ]
        problems += [
            Message(
                "no_such_mapping",
                "'{name}' is not a column to map. Use {names}.",
                name=name,
                names=", ".join(_MAPPABLE),
            )
            for name in self.columns
            if name not in _MAPPABLE
        ]
        if self.origins_in_columns not in (None, True, False):
            problems.append(Message("not_true_or_false", "origins_in_columns must be true or false."))
        if self.tonnes_per_car is not None and not 0.001 <= self.tonnes_per_car < math.inf:
            problems.append(Message("tonnes_not_positive", "Tonnes per car must be a number above zero."))
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            problems.append(
                Message(
                    "no_such_encoding",
                    "'{encoding}' is not a text encoding. Try utf-8, gb18030, cp1251 or cp1252.",
                    encoding=self.encoding,
                )
            )
        if problems:
            raise InputError(map(Fault, problems))


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False
    return True


NO_OPTIONS = ReadOptions()
