"""What a matrix's totals, its diagonal and its repeated names say about its cells."""

from collections.abc import Sequence

import numpy as np

from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import read_totals
from tfp_core.io.parsing.numerals import differ, is_number
from tfp_core.io.vocabulary import is_load_state
from tfp_core.words import Message, amount

_MOST_WARNINGS = 20


def spans(cells: Sequence[int], total: int, totals: Sequence[int]) -> list[np.ndarray]:
    """The rows, or columns, that a total could sum: all, those back to the total before, or on to the next."""
    places = np.array(cells)
    before = max((other for other in totals if other < total), default=-1)
    after = min((other for other in totals if other > total), default=np.inf)
    runs = [(places > before) & (places < total), (places > total) & (places < after)]
    return [np.ones(len(places), dtype=bool), *(run for run in runs if run.any())]


def check_totals(
    grid: Grid,
    top: int,
    cells: np.ndarray,
    rows: list[int],
    columns: list[int],
    total_rows: list[int],
    total_columns: list[int],
    options: ReadOptions,
    log: Log,
) -> None:
    """`cells` are the numbers in `rows` and `columns`."""
    if not (total_rows or total_columns):
        return
    cells, down, along = np.nan_to_num(cells), rows + total_rows, columns + total_columns
    readings = read_totals(grid, np.array(down, dtype=int), along, options)
    outcomes = []
    for stated in readings:
        # The sum that comes closest to each total, first down the columns and then along all rows.
        summed = np.vstack(
            [
                cells,
                *(
                    _closest(cells, spans(rows, r, total_rows), stated[len(rows) + n, : len(columns)])
                    for n, r in enumerate(total_rows)
                ),
            ]
        )
        summed = np.column_stack(
            [
                summed,
                *(
                    _closest(summed.T, spans(columns, c, total_columns), stated[:, len(columns) + n])
                    for n, c in enumerate(total_columns)
                ),
            ]
        )
        wrong = differ(stated, summed)
        wrong[: len(rows), : len(columns)] = False
        outcomes.append((np.argwhere(wrong), stated, summed))
    places, stated, summed = min(outcomes, key=lambda outcome: len(outcome[0]))
    for r, c in places[:_MOST_WARNINGS]:
        template = "The total is {stated}, but the cells add up to {summed}. The cells were used."
        message = Message("matrix_total_disagrees", template, stated=amount(stated[r, c]), summed=amount(summed[r, c]))
        log.warn(message, grid.rows[down[r]], grid.text(top, along[c]))
    log.note(
        Message("totals_disagree", "{count} totals disagree with the cells.", count=len(places))
        if len(places)
        else Message("totals_agree", "The totals agree with the cells.")
    )


def _closest(cells: np.ndarray, choices: list[np.ndarray], stated: np.ndarray) -> np.ndarray:
    return min((cells[chosen].sum(axis=0) for chosen in choices), key=lambda sums: np.nansum(np.abs(sums - stated)))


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


def refuse_second_matrix(grid: Grid, top: int, heads: list[int], end: int, log: Log) -> None:
    """Another matrix repeats the header below this one, or the column of names beside it."""
    below = [
        r for r in range(top + 1, end) if len(heads) > 1 and (grid.codes[r, heads] == grid.codes[top, heads]).all()
    ]
    names = [grid.text(top, c) for c in heads]
    half = len(set(names))
    advice = Message("one_matrix_a_sheet", "Put each on a sheet of its own, and then choose one or add them up.")
    if below and not all(map(is_number, names)):
        template = "A second matrix starts here, below the first. {advice}"
        log.stop(Message("matrix_below", template, advice=advice), grid.rows[below[0]])
    if half > 1 and names[:half] == names[half : 2 * half]:
        template = "A second matrix starts here, beside the first. {advice}"
        log.stop(Message("matrix_beside", template, advice=advice), grid.rows[top], grid.letter(heads[half]))


def load_states(grid: Grid, rows: range, heads: list[int], labels: Labels) -> dict[int, str]:
    """Where a column says of the rows that they are of loaded or of empty cars: what it says of each."""
    for c in range(min(heads, default=0)):
        said = {r: text for r in rows if is_load_state(text := grid.text(r, c)) and not labels.has(text)}
        if len(set(said.values())) == 2 and len(said) > len(rows) / 2:
            return said
    return {}
