"""Widths that fit a printed page, and heights that show all of each cell. Widths are counted in digits."""

import math
import numbers
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# The width of a page with some to spare for a wider font, what a column needs beside its text, the narrowest column,
# and the least that text wraps in.
PAGE, _PADDING, _NARROWEST, _WRAPPED = 122, 2.5, 5, 12
# In points: one line, the space around a row's lines, and the highest row that Excel has.
_LINE, _AIR, _HIGHEST = 12, 3, 409
# Letters beyond ASCII are a little broader, and those of East Asia are twice as broad.
_BROAD, _SQUARE = re.compile(r"[^\0-~]"), re.compile("[\u1100-\u115f\u2e80-\U0003ffff]")
_WORDS = re.compile(r"[^\s-]*[\s-]*")


class SheetColumn(NamedTuple):
    width: float
    is_text: bool
    wraps: bool


class Layout(NamedTuple):
    """`heights` has only the rows of more than one line, by their place in the frame."""

    columns: list[SheetColumn]
    heading_height: float
    heights: dict[int, float]


def lay_out(frame: pd.DataFrame, formats: Mapping[Any, str]) -> Layout:
    """Choose the columns' widths, and the heights of the headings and of the rows whose text has to wrap."""
    cells = [pd.factorize(frame.iloc[:, c]) for c in range(frame.shape[1])]
    needs = [
        _needs(str(heading), list(values), formats.get(heading))
        for heading, (_, values) in zip(frame, cells, strict=True)
    ]
    whole, least, is_text = np.array(needs).reshape(-1, 3).T
    widths, lines = _fitted(whole, least), np.ones(len(frame), dtype=int)
    for width, needed, (codes, values) in zip(widths, whole, cells, strict=True):
        if width < needed:
            # A missing value has the code -1, which is the last entry.
            lines = np.maximum(lines, np.array([*(_lines(str(value), width) for value in values), 1])[codes])
    above = max((_lines(str(heading), width / 1.1) for heading, width in zip(frame, widths, strict=True)), default=1)
    columns = list(map(SheetColumn, widths.tolist(), (is_text > 0).tolist(), (widths < whole).tolist()))
    return Layout(columns, _height(above), {row: _height(lines[row]) for row in np.flatnonzero(lines > 1).tolist()})


def _height(lines: int) -> float:
    return float(min(_HIGHEST, _LINE * lines + _AIR))


def _needs(heading: str, values: list[Any], number_format: str | None) -> tuple[float, float, bool]:
    """The width for each cell to stand on one line, the least that will do, and whether there is any text."""
    texts = [value for value in values if isinstance(value, str) and value]
    largest = max((abs(float(n)) for n in values if isinstance(n, numbers.Real) and math.isfinite(n)), default=None)
    decimals = (number_format or ".00").partition(".")[2].count("0")
    figure = 0 if largest is None else len(f"-{largest:,.{decimals}f}")
    least = max(_NARROWEST, figure, *(min(_width(word), 2 * _WRAPPED) for word in heading.split()))
    whole = max(least, min(_width(heading), _WRAPPED), *map(_width, texts))
    return whole + _PADDING, min(whole, max(least, _WRAPPED * bool(texts))) + _PADDING, bool(texts)


def _fitted(whole: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Columns give way until they fit the page, the widest the most. If that cannot be, they run on to the next."""
    for share in np.arange(12, 0, -0.1):
        if (widths := np.clip(share * np.sqrt(whole), least, whole)).sum() <= PAGE:
            return np.asarray(widths)
    return whole.clip(max=PAGE / 3)


def _lines(text: str, width: float) -> int:
    room, lines, used = width - _PADDING, 1, 0.0
    for word in _WORDS.findall(text) if _width(text) > room else ():
        if used and used + _width(word.rstrip()) > room:
            lines, used = lines + 1, 0
        more, used = divmod(used + _width(word), room + 1)
        lines += int(more)
    return lines + text.count("\n")


@lru_cache(maxsize=100_000)
def _width(text: str) -> float:
    """On the wide side."""
    return len(text) + 0.3 * sum(map(str.isupper, text)) + 0.1 * len(_BROAD.findall(text)) + len(_SQUARE.findall(text))
