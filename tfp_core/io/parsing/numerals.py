"""Numbers as a file spells them: decimal marks, thousands, per cents, dashes and brackets."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfp_core.model.names import tidy


def _spelling(point: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?: \d{{3}})+|(?:['’]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(r"\.", ","), ",": _spelling(",", r"\.")}
_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
SLASHED = re.compile(r"(\d[\d., ]*?|-) ?[/\\+] ?(\d[\d., ]*|-)")
_CLOCK = re.compile(r"(\d{1,4}) ?(?::|h|ч|小时) ?([0-5]?\d)(?::([0-5]\d)| ?(?:m|min|мин|分钟?))?")
BRACKETED = re.compile(r"(\d[^()]*?) ?\((\d[^()]*)\)")


def normalised(text: str) -> str:
    if text.isascii():
        return tidy(text)
    # NFKC would turn a footnote's raised digit into one more digit of the number.
    if any(letter.isdigit() and not letter.isdecimal() for letter in text):
        return text
    return unicodedata.normalize("NFKC", tidy(text)).replace("−", "-")


def readings_of(text: str) -> dict[str, float]:
    """The number under each decimal mark that can spell it."""
    return {mark: float(text.translate(_PLAIN[mark])) for mark, form in _SPELLINGS.items() if form.fullmatch(text)}


def is_number(value: Any) -> bool:
    if not isinstance(value, str):
        return isinstance(value, int | float)
    text = normalised(value)
    return bool(readings_of(text.removesuffix("%").strip()) or BRACKETED.fullmatch(text) or SLASHED.fullmatch(text))


def hours_in(value: Any) -> float | None:
    """A length of time as a spreadsheet keeps it, or written 2:48."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 3600
    if isinstance(value, datetime.time):
        return value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600
    found = _CLOCK.fullmatch(normalised(value)) if isinstance(value, str) else None
    return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600 if found else None


def counts_rows(values: Sequence[Any]) -> bool:
    """Whether the cells are 1, 2, 3 and so on, from 0 or 1."""
    numbers = [whole_number(value) for value in values]
    return numbers[:1] in ([0], [1]) and numbers == list(range(numbers[0] or 0, (numbers[0] or 0) + len(numbers)))


def whole_number(value: Any) -> int | None:
    if isinstance(value, str):
        found = re.fullmatch(r"(\d{1,15})([.,]0{0,2})?", normalised(value), re.ASCII)
        return int(found[1]) if found else None
    return int(value) if isinstance(value, int | float) and math.isfinite(value) and value == int(value) else None


def differ(stated: Any, summed: Any) -> Any:
    """Whether a total disagrees with its cells by more than its own rounding could explain."""
    slack = np.where(stated == np.round(stated), 0.5, 0.05)
    return np.abs(stated - summed) > slack + 1e-9 * np.abs(summed)
