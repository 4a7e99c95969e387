"""Numbers as a file spells them: decimal marks, thousands, per cents, dashes and brackets."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.model.names import tidy
from tfp_core.model.schema import show_number


def _spelling(point: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?: \d{{3}})+|(?:['’]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(r"\.", ","), ",": _spelling(",", r"\.")}
_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_MARK_NAMES = {".": "point", ",": "comma"}
_DASH = re.compile(r"[-‐‑‒–—―ー]+")
_BRACKETED = re.compile(r"(\d[^()]*?) ?\((\d[^()]*)\)")
# Only these prove a convention from another column, where 01.2023 may be a month and 1.5 a heading.
_PROOF = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3}|(?!\1)[.,]\d)")


def _normal(text: str) -> str:
    if text.isascii():
        return tidy(text)
    # NFKC would turn a footnote's raised digit into one more digit of the number.
    if any(letter.isdigit() and not letter.isdecimal() for letter in text):
        return text
    return unicodedata.normalize("NFKC", tidy(text)).replace("−", "-")


def _readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that can spell it."""
    return {mark: float(text.translate(_PLAIN[mark])) for mark, form in _SPELLINGS.items() if form.fullmatch(text)}


def is_number(value: Any) -> bool:
    if not isinstance(value, str):
        return isinstance(value, int | float)
    text = _normal(value)
    return bool(_readings(text.removesuffix("%").strip()) or _BRACKETED.fullmatch(text))


@dataclass(frozen=True)
class Numbers:
    """A block of cells as numbers, with NaN for a cell that is empty, a dash or `bad`.

    `gross` differs from `values` where a bracketed part was taken off.
    """

    values: np.ndarray
    gross: np.ndarray
    bad: np.ndarray
    percent: np.ndarray


def read_numbers(
    grid: Grid,
    rows: np.ndarray,
    columns: Sequence[int],
    headers: Sequence[str],
    options: ReadOptions,
    log: Log,
    *,
    brackets: bool = False,
) -> Numbers:
    """Read a block of cells under one decimal convention. Asks if a cell's value depends on an unknown one."""
    cells, places = grid.distinct(grid.codes[np.ix_(rows, np.array(columns, dtype=int))])
    # For each distinct cell: its number and its bracketed part, under the point and under the comma.
    parts = {mark: np.full((2, len(cells)), math.nan) for mark in ".,"}
    bad, percent = np.zeros(len(cells), dtype=bool), np.zeros(len(cells), dtype=bool)
    proven: dict[str, int] = {}
    for i, cell in enumerate(cells):
        if not isinstance(cell, str):
            bad[i] = not (isinstance(cell, int | float) and math.isfinite(cell))
            parts["."][0, i] = parts[","][0, i] = math.nan if bad[i] else cell
            continue
        text = _normal(cell)
        if not text or _DASH.fullmatch(text):
            continue
        percent[i] = text.endswith("%")
        split = _BRACKETED.fullmatch(text) if brackets else None
        found = [_readings(piece) for piece in (split.groups() if split else [text.removesuffix("%").strip()])]
        bad[i] = not all(readings and all(map(math.isfinite, readings.values())) for readings in found)
        for part, readings in enumerate([] if bad[i] else found):
            first = next(iter(readings))
            for either in ".,":
                parts[either][part, i] = readings.get(either, readings[first])
            if len(readings) == 1:
                proven.setdefault(first, i)

    def place(i: int) -> tuple[int, str]:
        r, c = divmod(int(np.argmax(places == i)), len(columns))
        return int(grid.rows[rows[r]]), headers[c]

    def first_of(chosen: np.ndarray) -> int:
        return int(places.flat[np.argmax(chosen[places])])

    two_ways = (np.nan_to_num(parts["."]) != np.nan_to_num(parts[","])).any(axis=0)
    mark = options.decimal or (next(iter(proven)) if len(proven) == 1 else None)
    if mark is None and two_ways.any():
        i = first_of(two_ways)
        point, comma = (show_number(parts[m][0, i]) for m in ".,")
        mark = None if proven else _proven_elsewhere(grid)
        if mark is None:
            if proven or grid.separator != "," or any("," in cells[j] for j in np.flatnonzero(two_ways)):
                log.ask(
                    f"'{cells[i]}' could be {point} or {comma}. Say whether the decimal mark is a point or a comma.",
                    "decimal",
                    {".": f"Decimal point: {point}", ",": f"Decimal comma: {comma}"},
                    *place(i),
                )
            mark = "."
            log.warn(f"'{cells[i]}' was read as {point}. If it is {comma}, choose the decimal comma.", *place(i))
    if mark and (proven or two_ways.any()):
        log.note(f"Decimal mark: {_MARK_NAMES[mark]}.")
    for other, i in proven.items():
        if other != (mark or "."):
            number = show_number(parts[other][0, i])
            log.warn(f"The decimal marks are mixed. '{cells[i]}' was read as {number}.", *place(i))

    gross, inner = parts[mark or "."]
    gross = np.where(percent, gross / 100, gross)
    block = net = gross[places]
    if (bracketed := ~np.isnan(inner)).any():
        i = first_of(bracketed)
        whole, less = show_number(gross[i]), show_number(gross[i] - inner[i])
        if options.brackets is None:
            log.ask(
                f"'{cells[i]}' usually means {whole} cars, {show_number(inner[i])} of them already in loading-point "
                f"trains. Say whether to plan for the net {less} or the gross {whole}.",
                "brackets",
                {"net": f"Net: {less} cars, without the bracketed part", "gross": f"Gross: all {whole} cars"},
                *place(i),
            )
        log.note(f"Cells with brackets, such as {cells[i]}, were read {options.brackets}.")
        if options.brackets == "net":
            net = (gross - np.nan_to_num(inner))[places]
    return Numbers(net, block, bad[places], percent[places])


def _proven_elsewhere(grid: Grid) -> str | None:
    proofs = [_readings(v.strip()) for v in grid.values[:100_000] if isinstance(v, str) and _PROOF.match(v.strip())]
    marks = {mark for readings in proofs for mark in readings}
    return marks.pop() if len(marks) == 1 else None


def counts_rows(values: Sequence[Any]) -> bool:
    """Whether the cells are 1, 2, 3 and so on, from 0 or 1."""
    numbers = [whole_number(value) for value in values]
    return numbers[:1] in ([0], [1]) and numbers == list(range(numbers[0] or 0, (numbers[0] or 0) + len(numbers)))


def whole_number(value: Any) -> int | None:
    if isinstance(value, str):
        found = re.fullmatch(r"(\d{1,15})([.,]0{0,2})?", _normal(value), re.ASCII)
        return int(found[1]) if found else None
    return int(value) if isinstance(value, int | float) and math.isfinite(value) and value == int(value) else None


def differ(stated: Any, summed: Any) -> Any:
    """Whether a total disagrees with its cells by more than its own rounding could explain."""
    slack = np.where(stated == np.round(stated), 0.5, 0.05)
    return np.abs(stated - summed) > slack + 1e-9 * np.abs(summed)
