"""A matrix with stations along the top and down the side."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tfp_core.io.formats.grid import HEAD_ROWS, Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import warn_of_short_rows, words_around
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.tables.long_form import Entries, read_amounts
from tfp_core.io.tables.matrix_axes import Columns, Finder, Layout, Rows
from tfp_core.io.tables.matrix_checks import check_totals, shifted_rows
from tfp_core.io.tables.matrix_corner import origins_in_columns
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Message, Phrase, listed

# Enough rows to tell the column of names from the others.
_PROBE = 39


def find_matrix(grid: Grid, labels: Labels) -> Layout | None:
    for along in (labels.named, labels.numbered):
        best, most = None, 0
        for top in range(min(grid.height - 1, HEAD_ROWS)):
            # A title may name stations too, but fewer than the header just below it.
            if best and (most == len(labels.names) or top > best.top + 3):
                break
            heads = [c for c, text in enumerate(grid.line(top)) if text and along(text) != UNKNOWN]
            if len(heads) > most and (layout := _layout_at(grid, top, heads, along, labels)):
                best, most = layout, len(heads)
        if best:
            return best
    return _foreign_matrix(grid, labels)


def _layout_at(grid: Grid, top: int, heads: list[int], along: Finder, labels: Labels) -> Layout | None:
    """The layout if this row, with stations in the columns `heads`, can be a matrix's header."""
    texts = grid.line(top)
    others = sorted(set(range(grid.width)) - set(heads))
    below = grid.below(top, _PROBE)
    if not others or len(heads) < sum(map(is_number, texts)) / 2:
        return None
    # In a list of flows, the cells below a station are stations too.
    under = [grid.value(r, heads[0]) for r in below]
    if sum(labels.has(cell) and not is_number(cell) for cell in under) > len(under) / 2:
        return None
    for down in (labels.named, labels.numbered):
        counts = {c: len({down(grid.value(r, c)) for r in below} - {UNKNOWN}) for c in others}
        # Of equally good columns, the one just left of the numbers: a row-number column comes before it.
        side = max(others, key=lambda c: (c < heads[0] and counts[c] > 0, counts[c], c))
        lone = down == along and not any(map(is_number, texts)) and heads[0] > side
        if counts[side] and (len(heads) > 1 or lone) and not _is_a_row_of_flows(texts, heads, side, labels):
            return Layout(top, side, along, down)
    return None


def _is_a_row_of_flows(texts: list[str], heads: list[int], side: int, labels: Labels) -> bool:
    """Small flows also look like station numbers, but their row starts with a station or a number."""
    return all(is_number(texts[c]) for c in heads) and (is_number(texts[side]) or labels.has(texts[side]))


def _foreign_matrix(grid: Grid, labels: Labels) -> Layout | None:
    """A matrix of another network's stations, found so that the faults can name them."""
    for top in range(min(grid.height - 2, HEAD_ROWS)):
        heads = set(map(fold, grid.line(top)[1:])) - {""}
        names = {fold(grid.text(r, 0)) for r in grid.below(top, _PROBE)}
        if len(heads & names) >= max(2, min(len(heads), len(names)) / 2) and not is_number(grid.value(top, 0)):
            return Layout(top, 0, labels.named, labels.named)
        # Or only the top is wrong: known stations stand down the side, each once, with nothing but numbers beside.
        rows = [grid.line(r) for r in grid.below(top)]
        if len(heads) >= len(labels.names) > 2 and all(labels.has(row[0]) for row in rows):
            cells = [cell for row in rows for cell in row[1:] if cell]
            if len({row[0] for row in rows}) == len(rows) and all(map(is_number, cells)):
                return Layout(top, 0, labels.named, labels.named)
    return None


def read_matrix(
    grid: Grid, layout: Layout, labels: Labels, quantity: Column, options: ReadOptions, log: Log
) -> Entries:
    """An entry for each filled cell. Cars on the diagonal are among them, to be left out with a warning."""
    if grid.height > 5000 or grid.width > 5000:
        template = "The matrix has thousands of rows or columns. Keep only the network's stations."
        log.stop(Message("matrix_too_large", template))
    origins = Rows(grid, layout, labels, log)
    destinations = Columns(origins, options)
    rows, texts = np.array(list(origins.stations), dtype=int), grid.line(layout.top)
    columns = {c: texts[c] or name for c, name in destinations.stations.items()}
    warn_of_short_rows(grid, rows, max(columns, default=0), log)

    places, names = pd.factorize(np.array([*origins.stations.values(), *destinations.stations.values()], dtype=object))
    down, along = np.split(places, [len(rows)])
    diagonal, are_cars = (down[:, None] == along) & (names[along] != ""), quantity.kind != "share"
    values, numbers = read_amounts(grid, rows, columns, quantity, options, log, "%" in texts[layout.side], ~diagonal)
    if are_cars and values.size:
        for r, c in np.argwhere(shifted_rows(numbers.values, diagonal)):
            template = "The row looks shifted: its own cell is filled, and another is not. Check it, or clear the cell."
            log.fault(Message("diagonal_filled", template), grid.rows[rows[r]], list(columns.values())[c])
        check_totals(origins, destinations, numbers.gross, options)
    log.check()
    if are_cars and not labels.directory.detailed:
        _warn_of_absent(names[down], names[along], labels, log)

    matrix = np.zeros((len(names),) * 2)
    np.add.at(matrix, np.ix_(down, along), np.where(diagonal, 0, np.nan_to_num(values)))
    around = words_around(grid, layout.top, np.array([*rows, *origins.totals]))
    turned = _is_turned(origins, np.array_equal(matrix, matrix.T), around, options)
    r, c = np.nonzero(~np.isnan(values) & (~diagonal | ((values > 0) & are_cars)))
    ends = np.column_stack([along[c], down[r]] if turned else [down[r], along[c]])
    return Entries(rows[r], list(names), ends, values[r, c], None, texts[layout.side], around)


def _warn_of_absent(down: Iterable[str], along: Iterable[str], labels: Labels, log: Log) -> None:
    def absent(present: Iterable[str]) -> list[str]:
        return [labels.names[i] for i in sorted(set(range(len(labels.names))) - set(map(labels.named, present)))]

    lacks = [Phrase("There is no row for {names}.", names=listed(names))] if (names := absent(down)) else []
    lacks += [Phrase("There is no column for {names}.", names=listed(names))] if (names := absent(along)) else []
    for problem in lacks:
        log.warn(Message("matrix_lacks", "{problem} Those flows are zero.", problem=problem))


def _is_turned(rows: Rows, is_symmetric: bool, around: list[str], options: ReadOptions) -> bool:
    """Whether the origins are in columns. For a symmetric matrix it makes no difference, so nothing is asked."""
    grid, (top, side, _, _), log, turned = rows.grid, rows.layout, rows.log, options.origins_in_columns
    if turned is None:
        turned = not is_symmetric and origins_in_columns(grid, top, side, rows.lower_corner, around, log)
    template = "Layout: a matrix with its header in row {row}. {origins}"
    origins = Phrase("It has origins in columns.") if turned else Phrase("It has origins in rows.")
    log.note(Message("layout_matrix", template, row=grid.rows[top], origins=origins))
    return turned
