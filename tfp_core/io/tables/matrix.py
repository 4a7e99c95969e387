"""A matrix with stations along the top and down the side."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import HEAD_ROWS, Grid
from tfp_core.io.log import Log
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.headers import end_of_table, warn_of_short_rows, words_around
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.parsing.number_blocks import read_numbers, read_totals
from tfp_core.io.parsing.numerals import counts_rows, differ, is_number, whole_number
from tfp_core.io.tables.long_form import Entries, checked
from tfp_core.io.tables.matrix_checks import check_totals, load_states, refuse_second_matrix, shifted_rows
from tfp_core.io.tables.matrix_corner import end_named, origins_in_columns
from tfp_core.io.units import words
from tfp_core.io.vocabulary import is_load_state
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

Finder = Callable[[Any], int]
# Enough rows to tell the column of names from the others.
_PROBE = 40
# A row must match this many sums to be taken for a subtotal without saying so.
_LEAST_SUMS = 3


@dataclass(frozen=True)
class Layout:
    """The header row and the column of names, and how each names its stations."""

    top: int
    side: int
    along: Finder
    down: Finder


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
    below = range(top + 1, min(grid.height, top + _PROBE))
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
        # A row of small flows also looks like station numbers, but it starts with a station or a number.
        is_data = all(is_number(texts[c]) for c in heads) and (is_number(texts[side]) or labels.has(texts[side]))
        lone = down == along and not any(map(is_number, texts)) and heads[0] > side
        if counts[side] and not is_data and (len(heads) > 1 or lone):
            return Layout(top, side, along, down)
    return None


def _foreign_matrix(grid: Grid, labels: Labels) -> Layout | None:
    """A matrix of another network's stations, found so that the faults can name them."""
    for top in range(min(grid.height - 2, HEAD_ROWS)):
        heads = set(map(fold, grid.line(top)[1:])) - {""}
        names = {fold(grid.text(r, 0)) for r in range(top + 1, min(grid.height, top + _PROBE))}
        if len(heads & names) >= max(2, min(len(heads), len(names)) / 2) and not is_number(grid.value(top, 0)):
            return Layout(top, 0, labels.named, labels.named)
        # Or only the top is wrong: known stations stand down the side, each once, with nothing but numbers beside.
        rows = [grid.line(r) for r in range(top + 1, min(grid.height, top + 4))]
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
        log.stop(
            Message(
                "matrix_too_large", "The matrix has thousands of rows or columns. Keep only the network's stations."
            )
        )
    texts = grid.line(layout.top)
    heads = [c for c, text in enumerate(texts) if c != layout.side and layout.along(text) != UNKNOWN]
    end = end_of_table(grid, layout.top + 1, heads, labels.has, log)
    refuse_second_matrix(grid, layout.top, heads, end, log)
    origins, total_rows, second_corner = _rows(grid, layout, heads, end, labels, log)
    destinations, total_columns = _columns(grid, layout, list(origins), labels, options, log)
    rows, columns = np.array(list(origins), dtype=int), list(destinations)
    headers = [texts[c] or destinations[c] for c in columns]
    warn_of_short_rows(grid, rows, max(destinations, default=0), log)

    numbers = read_numbers(grid, rows, columns, headers, options, log, brackets=quantity.kind != "share")
    names = list(dict.fromkeys([*origins.values(), *destinations.values()]))
    down, along = (
        pd.Index(names, dtype=object).get_indexer(pd.Index(axis.values(), dtype=object))
        for axis in (origins, destinations)
    )
    diagonal = (down[:, None] == along) & np.array(list(map(bool, destinations.values())), dtype=bool)
    in_percent = "%" in texts[layout.side]
    values = checked(grid, rows, columns, headers, numbers, quantity, ~diagonal, log, in_percent)
    if quantity.kind != "share" and values.size:
        for r, c in np.argwhere(shifted_rows(numbers.values, diagonal)):
            template = "The row looks shifted: its own cell is filled, and another is not. Check it, or clear the cell."
            log.fault(Message("diagonal_filled", template), grid.rows[rows[r]], headers[c])
        check_totals(grid, layout.top, numbers.gross, list(origins), columns, total_rows, total_columns, options, log)
    log.check()

    matrix = np.zeros((len(names),) * 2)
    np.add.at(matrix, np.ix_(down, along), np.where(diagonal, 0, np.nan_to_num(values)))
    for axis, present in (("row", down), ("column", along)):
        absent = sorted(set(range(len(labels.names))) - {labels.named(names[i]) for i in present})
        if absent and quantity.kind != "share" and not labels.directory.detailed:
            log.warn(
                Message(
                    "matrix_lacks",
                    "There is no {axis} for {names}. Those flows are zero.",
                    axis=axis,
                    names=listed(labels.names[i] for i in absent),
                )
            )
    turned, around = options.origins_in_columns, words_around(grid, layout.top, np.array([*origins, *total_rows]))
    if turned is None:
        symmetric = np.array_equal(matrix, matrix.T)
        turned = not symmetric and origins_in_columns(grid, layout.top, layout.side, second_corner, around, log)
    template = "Layout: a matrix with its header in row {row} and origins in {axis}s."
    log.note(Message("layout_matrix", template, row=grid.rows[layout.top], axis="column" if turned else "row"))
    r, c = np.nonzero(~np.isnan(values) & (~diagonal | ((values > 0) & (quantity.kind != "share"))))
    ends = np.column_stack([along[c], down[r]] if turned else [down[r], along[c]])
    return Entries(rows[r], names, ends, values[r, c], None, texts[layout.side], around)


def _rows(
    grid: Grid, layout: Layout, heads: list[int], end: int, labels: Labels, log: Log
) -> tuple[dict[int, str], list[int], str]:
    """The station of each row, the rows of totals, and the lower half of a split corner."""
    stations: dict[int, str] = {}
    totals, second_corner = [], ""
    states = load_states(grid, range(layout.top + 1, end), heads, labels)
    if states:
        log.note(Message("rows_added", "Each station's rows of loaded and of empty cars were added up."))
    for r in range(layout.top + 1, end):
        cells = grid.line(r)
        label = cells[layout.side] or next(filter(None, cells[: layout.side]), "")
        place = layout.down(cells[layout.side])
        if r in states and r - 1 in stations and label in ("", states[r]):
            label, place = stations[r - 1], labels.named(stations[r - 1])
        if place != UNKNOWN:
            name = labels.spelling(label, place)
            if first := [
                other for other, seen in stations.items() if (seen, states.get(other)) == (name, states.get(r))
            ]:
                log.fault(
                    Message(
                        "matrix_row_twice",
                        "'{name}' is already in row {row}. A matrix has one row for each station: add the two rows up.",
                        name=label,
                        row=grid.rows[first[0]],
                    ),
                    grid.rows[r],
                )
            stations[r] = name
        elif (
            vocabulary.is_total(label)
            or any(map(vocabulary.is_total, cells[: layout.side]))
            or _sums_a_group(grid, layout, heads, r, end)
        ):
            totals.append(r)
        elif not stations and heads and not any(is_number(cells[c]) for c in heads):
            second_corner = second_corner or label
        elif not stations and (not label or end_named(label)) and counts_rows([cells[c] for c in heads]):
            second_corner = second_corner or label  # The columns are numbered under their names.
        elif labels.may_keep(cells[layout.side]):
            stations[r] = label
        else:
            log.fault(labels.unknown(cells[layout.side]), grid.rows[r], grid.letter(layout.side))
            stations[r] = ""
    return stations, totals, second_corner


def _columns(
    grid: Grid, layout: Layout, rows: list[int], labels: Labels, options: ReadOptions, log: Log
) -> tuple[dict[int, str], list[int]]:
    """The station of each column, and the columns of totals."""
    stations: dict[int, str] = {}
    totals, row = [], grid.rows[layout.top]
    along = _as_numbered_in_rows(grid, layout, rows) if layout.along != layout.down else None
    if labels.numbered in (layout.down, along or layout.along):
        labels.warn_of_numbers(log)
    parts = _parts_of_stations(grid, layout, rows, options, log)
    for c, text in enumerate(grid.line(layout.top)):
        text = text if c not in parts else parts[c] or ""
        place = (along or layout.along)(text)
        if c == layout.side or (c in parts and not text):
            continue
        if place != UNKNOWN:
            if c not in parts and labels.spelling(text, place) in stations.values():
                log.fault(
                    Message("matrix_column_twice", "'{name}' has two columns. Add them up into one.", name=text),
                    row,
                    grid.letter(c),
                )
            stations[c] = labels.spelling(text, place)
            continue
        cells = [grid.value(r, c) for r in rows]
        if vocabulary.is_total(text):
            totals.append(c)
        elif vocabulary.is_row_number(text) or (counts_rows(cells) and (c < layout.side or not text)):
            log.note(Message("row_numbers", "Column {column} numbers the rows.", column=grid.letter(c)))
        elif any(map(is_number, cells)) and not vocabulary.is_remark(text) and labels.may_keep(text):
            stations[c] = text
        elif any(map(is_number, cells)) and not vocabulary.is_remark(text):
            message = (
                labels.unknown(text)
                if text
                else Message("column_without_station", "The column has numbers but no station above them. Name it.")
            )
            log.fault(message, row, grid.letter(c))
            stations[c] = ""
        elif c < layout.side or all(is_load_state(str(cell)) for cell in cells or [""]):
            log.note(Message("columns_not_read", "Columns not read: {columns}.", columns=text or grid.letter(c)))
        elif (text and not end_named(text)) or any(cell != "" for cell in cells):
            log.warn(
                Message("column_not_a_station", "The column is not a station's and was not read."),
                column=text or grid.letter(c),
            )
    return stations, totals


def _sums_a_group(grid: Grid, layout: Layout, heads: list[int], row: int, end: int) -> bool:
    """Whether a row that is no station's, such as a region's, holds the sums of the stations just above or below it."""
    if len(heads) < _LEAST_SUMS or end - layout.top > _PROBE * 10:
        return False
    for step, stop in ((-1, layout.top), (1, end)):
        group = list(
            itertools.takewhile(
                lambda r: layout.down(grid.value(r, layout.side)) != UNKNOWN, range(row + step, stop, step)
            )
        )
        if len(group) > 1:
            numbers = np.nan_to_num(read_totals(grid, np.array([row, *group]), heads, NO_OPTIONS)[0])
            if numbers[0].any() and not differ(numbers[0], numbers[1:].sum(axis=0)).any():
                return True
    return False


def _parts_of_stations(
    grid: Grid, layout: Layout, rows: list[int], options: ReadOptions, log: Log
) -> dict[int, str | None]:
    """Where each station has several columns, such as loaded and empty: the header of each, or None to leave it out."""
    upper, below = grid.line(layout.top), layout.top + 1
    lower = grid.line(below) if rows and below < rows[0] else []
    columns = [c for c, text in enumerate(lower) if c > layout.side and text and not is_number(text)]
    owner = [next(filter(None, upper[c::-1]), "") for c in range(len(lower))]
    columns = [c for c in columns if layout.along(owner[c]) != UNKNOWN]
    kinds = list(dict.fromkeys(lower[c] for c in columns))
    if not 1 < len(kinds) <= len(columns) / 2:
        return {}
    log.offer("add", kinds)
    parts = [kind for kind in kinds if not (vocabulary.is_total(kind) or vocabulary.OF_WHICH.search(words(kind)))]
    states = all(map(is_load_state, parts))
    if not (chosen := options.added(kinds) or (parts if states else [])):
        choices: dict[str, str] = {kind: Message("this_alone", "'{name}' alone", name=kind) for kind in kinds}
        question = Message(
            "parts_unclear", "Each station has the columns {kinds}. Say which to add up.", kinds=listed(kinds)
        )
        log.ask(question, "add", choices | {"+".join(parts): Message("add_both", "Add them up")}, grid.rows[below])
    log.note(Message("columns_added", "Added up: {columns}.", columns=listed(chosen)))
    sums = {c: None for c, text in enumerate(lower) if c > layout.side and text and vocabulary.is_total(owner[c])}
    return sums | {c: owner[c] if lower[c] in chosen else None for c in columns}


def _as_numbered_in_rows(grid: Grid, layout: Layout, rows: list[int]) -> Finder | None:
    """Where each row has a number and a name, the numbers along the top are those, not the stations table's."""
    for c in range(layout.side):
        places = {whole_number(grid.value(r, c)): layout.down(grid.value(r, layout.side)) for r in rows}
        if None not in places and len(places) == len(rows) and any(map(is_number, grid.line(layout.top))):
            break
    else:
        return None
    return lambda value: places.get(whole_number(value), UNKNOWN)
