"""The rows of a list that only repeat other rows: totals, the sums of a pair's commodities, and reversed bookings."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ALL, ReadOptions
from tfp_core.io.parsing.headers import Header, cells_where
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import read_totals
from tfp_core.io.parsing.numerals import differ, is_number, normalised
from tfp_core.io.tables.row_choice import groups_of
from tfp_core.io.tables.sums import LEAST_SUMMED, agree, runs_around
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

# The share of a label's rows that must be sums for it to name a total. The others may have been corrected by hand.
_NEARLY_ALL = 0.9


class Listing(NamedTuple):
    """A list of flows. `keys` are the columns of its date, if it has one, and then of its two ends."""

    grid: Grid
    header: Header
    rows: np.ndarray
    keys: list[int]
    labels: Labels | None
    options: ReadOptions
    log: Log


def named_totals(table: Listing) -> np.ndarray:
    """Which of the rows are totals: a cell among the `keys` says so, or a key is blank and another cell says so."""
    grid, _, rows, keys, labels, _, log = table

    def is_total(text: str) -> bool:
        return vocabulary.is_total(text) and not (labels and labels.has(text))

    marked = np.column_stack([cells_where(grid, rows, c, is_total) for c in keys])
    totals = np.asarray(marked.any(axis=1))
    incomplete = np.asarray((grid.codes[:, keys][rows] == 0).any(axis=1))
    if labels is None:
        # With no network to ask, a full row from or to "Total" may be a station's.
        named = totals & ~incomplete & ~marked[:, 0] & (grid.codes[rows, keys[-2]] != grid.codes[rows, keys[-1]])
        if named.any():
            template = "A name that reads like a total was taken as a station."
            log.warn(Message("total_taken_as_station", template), grid.rows[rows[named][0]])
        totals &= ~named
    if incomplete.any():
        for c in set(range(grid.width)) - set(keys):
            totals[incomplete] |= cells_where(grid, rows[incomplete], c, is_total)
    return totals


def with_summed_totals(table: Listing, amounts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The `totals`, and the rows that lack a station at an end and hold the sum of other rows.

    A whole railway's flows may name places outside it. So a name stands for a total only if all its rows are sums.
    """
    grid, _, rows, keys, labels, _, _ = table
    cells, ends = grid.distinct(grid.codes[np.ix_(rows, np.array(keys[-2:]))])
    is_blank = np.array([cell == "" for cell in cells], dtype=bool)
    strange = np.array([not labels.has(cell) for cell in cells], dtype=bool) if labels else is_blank
    if strange.all() or not (strange[ends].any(axis=1) & ~totals).any():
        return totals
    # The name at the end that is no station's, or the blank if neither has one.
    label = np.where(strange[ends[:, 0]] & ~is_blank[ends[:, 0]], ends[:, 0], ends[:, 1])
    endless = is_blank[ends].any(axis=1) | strange[ends].all(axis=1)
    # A lone row with one misspelt end is no total, whatever it happens to equal.
    recurring = strange[ends].any(axis=1) & (np.bincount(label, strange[ends].any(axis=1)) > 1)[label]
    for suspects in (endless, endless | recurring):
        if (suspects := suspects & ~totals).any():
            summed = _rows_summed(table, np.nan_to_num(amounts), suspects | totals) * suspects
            failures = np.bincount(label, suspects & (summed == 0), len(cells))
            evidence = np.bincount(label, summed, len(cells))
            totals = totals | (suspects & ((failures == 0) & (evidence >= LEAST_SUMMED))[label])
    return totals


def _rows_summed(table: Listing, amounts: np.ndarray, suspects: np.ndarray) -> np.ndarray:
    """For each suspect, how many rows it is the sum of: those around it, or those that share a date or an end."""
    plain, filled = np.where(suspects, 0, amounts), (amounts > 0) & ~suspects
    sums, counts = runs_around(plain, suspects), runs_around(filled.astype(float), suspects)
    for end in table.keys[-2:]:
        group = groups_of(table.grid.codes[np.ix_(table.rows, np.array([*table.keys[:-2], end]))])
        sums.append(np.bincount(group, plain)[group[suspects]])
        counts.append(np.bincount(group, filled)[group[suspects]])
    found = np.zeros(len(amounts))
    found[suspects] = np.max(
        [count * agree(amounts[suspects], each) for each, count in zip(sums, counts, strict=True)], axis=0
    )
    return found


def subtotals(table: Listing, amounts: np.ndarray) -> np.ndarray:
    """Rows such as the commodity `All goods` that repeat the sum of their pair's other rows, and would count twice."""
    grid, header, rows, keys, _, options, log = table
    cells, places = grid.distinct(grid.codes[:, keys][rows])
    group = groups_of(np.unique([fold(str(cell)) for cell in cells], return_inverse=True)[1][places])
    columns = [c for c in range(grid.width) if c not in header.places.values()]
    marked = np.zeros(len(rows), dtype=bool)
    if group.max(initial=0) + 1 >= len(rows):
        return marked
    for c in columns:
        marked |= cells_where(grid, rows, c, lambda text: vocabulary.is_total(text, alone=True))
    if not (marked.any() or any(options.kept(header.texts[c]) == {ALL} for c in columns)):
        marked = _unnamed_sums(table, columns, group, amounts)
    others = np.bincount(group, np.where(marked, 0, amounts))[group]
    repeated = marked & (others > 0) & ~differ(amounts, others)
    if repeated.any():
        one = "{count:,} row repeats the sum of its pair's other rows and was left out."
        many = "{count:,} rows repeat the sum of their pair's other rows and were left out."
        log.note(Message("subtotals_left_out", one, many, count=repeated.sum()))
    for r in np.flatnonzero(marked & ~repeated & (others > 0))[:20]:
        template = (
            "The row reads like a total, but holds {stated:amount} where the pair's other rows add up to "
            "{summed:amount}. It was added to them; remove it if it is a total."
        )
        log.warn(Message("subtotal_added", template, stated=amounts[r], summed=others[r]), grid.rows[rows[r]])
    return repeated


def _unnamed_sums(table: Listing, columns: list[int], group: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """The sums of a pair's other rows, if one value of a column marks nearly all of them. Without one they stay."""
    beside = np.bincount(group, amounts > 0)[group] - 1
    is_sum = (beside > 0) & agree(amounts, np.bincount(group, amounts)[group] - amounts)
    plain = is_sum & (beside > 1)
    for c in columns if plain.sum() > 1 else ():
        if (labelled := _labelled_sums(table, c, is_sum, beside)).any():
            return np.asarray(labelled | (plain & (np.bincount(group, labelled) == 0)[group]))
    if plain.sum() >= max(LEAST_SUMMED, _NEARLY_ALL * len(np.unique(group[beside > 1]))):
        template = "These rows each hold the sum of their pair's other rows, and were added to them: {rows}."
        table.log.warn(Message("sums_added", template, rows=listed(table.grid.rows[table.rows[plain]])))
    return np.zeros(len(amounts), dtype=bool)


def _labelled_sums(table: Listing, column: int, is_sum: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """The rows of the one value of a column that is the sum of the other rows of its pair, wherever it has any."""
    cells, label = table.grid.distinct(table.grid.codes[table.rows, column])
    sums, tried, evidence = (np.bincount(label, rows) for rows in (is_sum, beside > 0, is_sum & (beside > 1)))
    goods = set(map(fold, table.labels.directory.commodities if table.labels else ()))
    for place in np.flatnonzero((sums >= _NEARLY_ALL * tried) & (evidence > 1)).tolist():
        text, title = text_of(cells[place]), table.header.texts[column]
        if not (fold(text) in goods or is_number(text) or vocabulary.is_load_state(text)):
            template = (
                "The rows of '{text}' hold the sums of their pairs' other rows, and were left out as totals. "
                "If they are more cars, set keep to {column}=*."
            )
            table.log.warn(Message("sums_left_out", template, text=text, column=title), column=title)
            table.log.offer("keep", [f"{title}=*"])
            return np.asarray(label == place)
    return np.zeros(len(label), dtype=bool)


def check_totals(table: Listing, cars: np.ndarray, totals: np.ndarray, named: np.ndarray) -> None:
    """A total that is `named` so must match all the rows, or those back to the total before it, or on to the next."""
    grid, header, rows, _, _, options, log = table
    if not totals.any():
        return
    runs, numbers = runs_around(cars, totals), grid.rows[rows[totals]]

    def wrong(stated: np.ndarray) -> np.ndarray:
        return np.flatnonzero(np.all([differ(stated, run) for run in runs], axis=0) & named[totals])

    readings = (each[:, 0] for each in read_totals(grid, rows[totals], [header.places["cars"]], options))
    stated = min(readings, key=lambda each: len(wrong(each)))
    one, many = "The total in row {rows} was checked and left out.", "Totals in rows {rows} were checked and left out."
    log.note(Message("totals_left_out", one, many, count=len(numbers), rows=listed(numbers)))
    for i in wrong(stated)[:20]:
        template = "The total is {stated:amount}, but the rows add up to {summed:amount}. The rows were used."
        message = Message("total_disagrees", template, stated=stated[i], summed=runs[0][i] or runs[-1][i])
        log.warn(message, numbers[i], header.title("cars"))


def without_reversals(table: Listing, keys: list[int]) -> np.ndarray:
    """The rows without each negative one and the booking that it cancels, which has the same `keys` and amount."""
    grid, header, rows, _, _, options, log = table
    cells = grid.distinct(grid.codes[rows, header.places["cars"]])[0]
    if not any(
        normalised(c)[:1] == "-" and is_number(c) if isinstance(c, str) else is_number(c) and c < 0 for c in cells
    ):
        return rows
    amounts = np.nan_to_num(read_totals(grid, rows, [header.places["cars"]], options)[0][:, 0])
    booking = groups_of(np.column_stack([grid.codes[np.ix_(rows, np.array(keys))], pd.factorize(np.abs(amounts))[0]]))
    both = np.minimum(np.bincount(booking, amounts > 0), np.bincount(booking, amounts < 0))[booking]
    cancelled = pd.Series(booking).groupby([booking, amounts < 0]).cumcount().to_numpy() < both
    if cancelled.any():
        template = "These rows are bookings and their reversals, and were left out: {rows}."
        log.warn(Message("reversals_left_out", template, rows=listed(grid.rows[rows[cancelled]])))
    return np.asarray(rows[~cancelled])
