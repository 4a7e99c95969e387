"""A block of cells as numbers, under one convention for decimal marks and brackets."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.numerals import BRACKETED, SLASHED, normalised, readings_of
from tfp_core.words import Message, Phrase

_MARK_NAMES = {".": Phrase("point"), ",": Phrase("comma")}
_DASH = re.compile(r"[-‐‑‒–—―ー]+")
# Only these prove a convention from another column, where 01.2023 may be a month and 1.5 a heading.
_PROOF = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3}|(?!\1)[.,]\d)")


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
    brackets: bool = False,
) -> Numbers:
    """Asks if a cell's value depends on a convention that is not known."""
    block = _Block(grid, rows, columns, headers, brackets)
    gross, inner = block.parts[_decimal_mark(block, options, log)]
    gross, inner = _slashes_read(block, gross, inner, options, log)
    gross = np.where(block.percent, gross / 100, gross)
    values = gross[block.places]
    net = (gross - np.nan_to_num(inner))[block.places] if _is_net(block, gross, inner, options, log) else values
    return Numbers(net, values, block.bad[block.places], block.percent[block.places])


class _Block:
    """The distinct `cells` of a block, each read under both decimal marks. `places` says which stands where.

    parts   for each mark, the cells' numbers and then their bracketed parts, or those after a slash.
    proven  for each mark, the first cell that only it can spell.
    """

    def __init__(
        self, grid: Grid, rows: np.ndarray, columns: Sequence[int], headers: Sequence[str], brackets: bool
    ) -> None:
        self.grid, self._rows, self._headers = grid, rows, headers
        self.cells, self.places = grid.distinct(grid.codes[np.ix_(rows, np.array(columns, dtype=int))])
        self.parts = {mark: np.full((2, len(self.cells)), math.nan) for mark in ".,"}
        self.bad, self.percent, self.slashed = np.zeros((3, len(self.cells)), dtype=bool)
        self.proven: dict[str, int] = {}
        for i, cell in enumerate(self.cells):
            if not isinstance(cell, str):
                self.bad[i] = not (isinstance(cell, int | float) and math.isfinite(cell))
                self.parts["."][0, i] = self.parts[","][0, i] = math.nan if self.bad[i] else cell
            elif (text := normalised(cell)) and not _DASH.fullmatch(text):
                self._read_text(i, text, brackets)

    def _read_text(self, i: int, text: str, brackets: bool) -> None:
        self.percent[i] = text.endswith("%")
        split = BRACKETED.fullmatch(text) if brackets else None
        if brackets and not split and (split := SLASHED.fullmatch(text)):
            self.slashed[i] = True
        pieces = split.groups() if split else [text.removesuffix("%").strip()]
        found = [readings_of("0" if piece == "-" else piece) for piece in pieces]
        self.bad[i] = not all(readings and all(map(math.isfinite, readings.values())) for readings in found)
        for part, readings in enumerate([] if self.bad[i] else found):
            first = next(iter(readings))
            for either in ".,":
                self.parts[either][part, i] = readings.get(either, readings[first])
            if len(readings) == 1:
                self.proven.setdefault(first, i)

    def first_of(self, chosen: np.ndarray) -> int:
        """Of the chosen distinct cells, the one that comes first in the block."""
        return int(self.places.flat[np.argmax(chosen[self.places])])

    def place(self, i: int) -> tuple[int, str]:
        """The row number and header at which a distinct cell first stands."""
        r, c = divmod(int(np.argmax(self.places == i)), len(self._headers))
        return int(self.grid.rows[self._rows[r]]), self._headers[c]


def _decimal_mark(block: _Block, options: ReadOptions, log: Log) -> str:
    parts, proven = block.parts, block.proven
    two_ways = (np.nan_to_num(parts["."]) != np.nan_to_num(parts[","])).any(axis=0)
    mark = options.decimal or (next(iter(proven)) if len(proven) == 1 else None)
    if mark is None and two_ways.any():
        mark = (None if proven else _proven_elsewhere(block.grid)) or _asked_or_assumed(block, two_ways, log)
    if mark and (proven or two_ways.any()):
        log.note(Message("decimal_mark", "Decimal mark: {mark}.", mark=_MARK_NAMES[mark]))
    for other, i in proven.items():
        if other != (mark or "."):
            template, number = "The decimal marks are mixed. '{text}' was read as {number:.12g}.", parts[other][0, i]
            log.warn(Message("decimal_marks_mixed", template, text=block.cells[i], number=number), *block.place(i))
    return mark or "."


def _asked_or_assumed(block: _Block, two_ways: np.ndarray, log: Log) -> str:
    """Only in a comma-separated file with nothing against it is the point assumed."""
    i = block.first_of(two_ways)
    text, point, comma = block.cells[i], block.parts["."][0, i], block.parts[","][0, i]
    if block.proven or block.grid.separator != "," or any("," in block.cells[j] for j in np.flatnonzero(two_ways)):
        template = "'{text}' could be {point:.12g} or {comma:.12g}. Say whether the decimal mark is a point or a comma."
        question = Message("decimal_unclear", template, text=text, point=point, comma=comma)
        choices = {
            ".": Phrase("Decimal point: {number:.12g}", number=point),
            ",": Phrase("Decimal comma: {number:.12g}", number=comma),
        }
        log.ask(question, "decimal", choices, *block.place(i))
    template = "'{text}' was read as {point:.12g}. If it is {comma:.12g}, choose the decimal comma."
    log.warn(Message("decimal_assumed", template, text=text, point=point, comma=comma), *block.place(i))
    return "."


def _proven_elsewhere(grid: Grid) -> str | None:
    proofs = [readings_of(v.strip()) for v in grid.values[:100_000] if isinstance(v, str) and _PROOF.match(v.strip())]
    marks = {mark for readings in proofs for mark in readings}
    return marks.pop() if len(marks) == 1 else None


def _slashes_read(
    block: _Block, first: np.ndarray, second: np.ndarray, options: ReadOptions, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """The numbers and their bracketed parts, once each cell such as 99/33 is one number."""
    if not (slashed := block.slashed & ~block.bad).any():
        return first, second
    readings, i = {"add": first + second, "first": first, "second": second}, block.first_of(slashed)
    cars = {answer: cars_phrase(numbers[i]) for answer, numbers in readings.items()}
    if options.slash is None:
        choices = {
            "add": Phrase("Both, as loaded and empty: {cars}", cars=cars["add"]),
            "first": Phrase("The first alone: {cars}", cars=cars["first"]),
            "second": Phrase("The second alone: {cars}", cars=cars["second"]),
        }
        template = "'{text}' holds two numbers, perhaps loaded and empty cars. Say which to plan for."
        log.ask(Message("slash_unclear", template, text=block.cells[i]), "slash", choices, *block.place(i))
    read = readings[options.slash][i]
    log.note(Message("slash_read", "'{text}' was read as {cars:amount}.", text=block.cells[i], cars=read))
    return np.where(slashed, readings[options.slash], first), np.where(slashed, np.nan, second)


def read_totals(grid: Grid, rows: np.ndarray, columns: Sequence[int], options: ReadOptions) -> list[np.ndarray]:
    """Totals under each decimal mark that they could have. The cells that they sum then settle which it is."""
    headers, marks = [""] * len(columns), [options.decimal] if options.decimal else [".", ","]
    answers = (replace(options, decimal=mark, brackets="gross", slash=options.slash or "add") for mark in marks)
    return [read_numbers(grid, rows, columns, headers, each, Log(""), brackets=True).gross for each in answers]


def _is_net(block: _Block, gross: np.ndarray, inner: np.ndarray, options: ReadOptions, log: Log) -> bool:
    """Whether there are bracketed parts that are to be taken off."""
    if not (bracketed := ~np.isnan(inner)).any():
        return False
    i = block.first_of(bracketed)
    text, whole, less = block.cells[i], gross[i], gross[i] - inner[i]
    if options.brackets is None:
        template = (
            "'{text}' usually means {gross:amount} in all, {part:amount} of them already in loading-point trains. "
            "Say whether to plan for the net {net:amount} or the gross {gross:amount}."
        )
        question = Message("brackets_unclear", template, text=text, gross=whole, part=inner[i], net=less)
        choices = {
            "net": Phrase("Net: {cars}, without the bracketed part", cars=cars_phrase(less)),
            "gross": Phrase("Gross: {cars}, with the bracketed part", cars=cars_phrase(whole)),
        }
        log.ask(question, "brackets", choices, *block.place(i))
    template = "Cells with brackets, such as {text}, were read this way: {reading}."
    reading = Phrase("net") if options.brackets == "net" else Phrase("gross")
    log.note(Message("brackets_read", template, text=text, reading=reading))
    return options.brackets == "net"


def cars_phrase(cars: float) -> Phrase:
    """A number of cars with its unit, to stand after a colon or in brackets."""
    return Phrase("{count:amount} car", "{count:amount} cars", count=cars)
