"""Totals, known by their arithmetic whatever they are called."""

from collections.abc import Sequence

import numpy as np

from tfp_core.io.formats.grid import Grid
from tfp_core.io.options import NO_OPTIONS
from tfp_core.io.parsing.number_blocks import read_totals
from tfp_core.io.parsing.numerals import differ

# Fewer numbers than this add up to another too often by chance.
LEAST_SUMMED = 3


def agree(stated: np.ndarray, summed: np.ndarray) -> np.ndarray:
    """Stricter than what a total that says it is one may be out by, since small numbers are always close."""
    return np.asarray(~differ(stated, summed) & (np.abs(stated - summed) <= 0.01 * np.abs(summed)))


def is_sum_of(line: np.ndarray, others: np.ndarray) -> bool:
    """Whether a row holds the sums of several other rows. For a column, turn the table."""
    line, others = np.nan_to_num(line), np.nan_to_num(others)
    is_summed = np.count_nonzero(others, axis=0) > 1
    return bool(np.count_nonzero(others[:, is_summed]) >= LEAST_SUMMED and agree(line, others.sum(axis=0)).all())


def plain_numbers(grid: Grid, rows: Sequence[int] | np.ndarray, columns: Sequence[int]) -> np.ndarray:
    """Some cells as numbers, with no question asked, for trying whether they add up."""
    return read_totals(grid, np.array(rows, dtype=int), columns, NO_OPTIONS)[0]


def columns_that_sum(grid: Grid, rows: Sequence[int], columns: Sequence[int], parts: Sequence[int]) -> list[int]:
    """Those of the `columns` that hold the sums of the `parts`."""
    numbers = plain_numbers(grid, rows, [*columns, *parts]).T
    return [c for c, line in zip(columns, numbers, strict=False) if is_sum_of(line, numbers[len(columns) :])]


def sums_its_neighbours(table: np.ndarray, row: int, is_plain: np.ndarray) -> bool:
    """Whether a row sums the plain rows just above it, those just below, all the plain ones, or all the others."""
    breaks = np.flatnonzero(~is_plain)
    start, stop = breaks[breaks < row].max(initial=-1) + 1, breaks[breaks > row].min(initial=len(table))
    groups = (table[start:row], table[row + 1 : stop], table[is_plain], np.delete(table, row, axis=0))
    return any(is_sum_of(table[row], group) for group in groups)


def runs_around(amounts: np.ndarray, totals: np.ndarray) -> list[np.ndarray]:
    """For each of the `totals`: the sum of the other rows back to the one before, on to the next, and of them all."""
    running = np.where(totals, 0, np.nan_to_num(amounts)).cumsum()
    runs = np.diff(running[totals], prepend=0, append=running[-1])
    return [runs[:-1], runs[1:], np.full(totals.sum(), running[-1])]
