"""What a matrix's totals and its diagonal say about its cells."""

import numpy as np

from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.number_blocks import read_totals
from tfp_core.io.parsing.numerals import differ
from tfp_core.io.tables.matrix_axes import Columns, Rows
from tfp_core.words import Message

_MOST_WARNINGS = 20


def check_totals(rows: Rows, columns: Columns, cells: np.ndarray, options: ReadOptions) -> None:
    """Warn of each total that disagrees with the `cells`, which are the numbers in the stations' rows and columns."""
    if not (rows.totals or columns.totals):
        return
    grid, log, (height, width) = rows.grid, rows.log, cells.shape
    down, along, outcomes = [*rows.stations, *rows.totals], [*columns.stations, *columns.totals], []
    for stated in read_totals(grid, np.array(down, dtype=int), along, options):
        summed = _with_sums(np.nan_to_num(cells), list(rows.stations), rows.totals, stated[height:, :width])
        summed = _with_sums(summed.T, list(columns.stations), columns.totals, stated[:, width:].T).T
        wrong = differ(stated, summed)
        wrong[:height, :width] = False
        outcomes.append((np.argwhere(wrong), stated, summed))
    places, stated, summed = min(outcomes, key=lambda outcome: len(outcome[0]))
    for r, c in places[:_MOST_WARNINGS]:
        template = "The total is {stated:amount}, but the cells add up to {summed:amount}. The cells were used."
        message = Message("matrix_total_disagrees", template, stated=stated[r, c], summed=summed[r, c])
        log.warn(message, grid.rows[down[r]], grid.text(rows.layout.top, along[c]))
    if len(places):
        one, many = "{count:,} total disagrees with the cells.", "{count:,} totals disagree with the cells."
        log.note(Message("totals_disagree", one, many, count=len(places)))
    else:
        log.note(Message("totals_agree", "The totals agree with the cells."))


def _with_sums(cells: np.ndarray, rows: list[int], totals: list[int], stated: np.ndarray) -> np.ndarray:
    """The cells of the `rows`, and below them the sums that come closest to what each of the `totals` states.

    A total may sum all the rows, those back to the total before it, or those on to the next.
    """
    places, closest = np.array(rows), []
    for total, given in zip(totals, stated, strict=True):
        before = max((other for other in totals if other < total), default=-1)
        after = min((other for other in totals if other > total), default=np.inf)
        runs = [(places > before) & (places < total), (places > total) & (places < after)]
        sums = [cells.sum(axis=0), *(cells[run].sum(axis=0) for run in runs if run.any())]
        closest.append(sums[int(np.nansum(np.abs(sums - given), axis=1).argmin())])
    return np.vstack([cells, *closest])


def shifted_rows(values: np.ndarray, diagonal: np.ndarray) -> np.ndarray:
    """Which cells of the diagonal are filled because their row has slipped, and not with a station's own cars.

    A slipped row has its blank beside the diagonal, or is a cell short. In a sparse matrix, or where most rows have
    cars of their own, that may be chance.
    """
    blank = ~(np.nan_to_num(values) != 0)
    filled, beside = diagonal & ~blank, np.zeros_like(diagonal)
    beside[:, 1:] |= blank[:, :-1] & ~diagonal[:, :-1]
    beside[:, :-1] |= blank[:, 1:] & ~diagonal[:, 1:]
    suspect = filled & (beside | np.isnan(values[:, -1:]) & ~diagonal[:, -1:])
    others = ~diagonal & ~filled.any(axis=1)[:, None]
    sparse = blank[others if others.any() else np.ones_like(others)].mean() > 0.5
    chance = sparse or (filled.sum() > diagonal.sum() / 2 and suspect.sum() <= filled.sum() / 2)
    return np.asarray(suspect & (not chance))
