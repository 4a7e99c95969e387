"""Turns the other layouts of rows into the plain one: a header, and one amount in each row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, check_size
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.dates import date_in, is_date, likely_year, year_assumed
from tfp_core.io.parsing.headers import Header, end_of_table, holds_numbers, is_units_row, note_unread
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.tables.amount_columns import amount_columns, numbers_the_cars
from tfp_core.io.tables.long_form import long_header
from tfp_core.io.tables.row_choice import groups_of
from tfp_core.io.tables.shorthand import with_dittos_filled, with_groups_filled, with_headings_filled
from tfp_core.io.tables.sums import columns_that_sum
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

# Enough rows to show that a column is the sum of others.
_PROBE = 200


def long_table(
    grid: Grid, declared: Sequence[Column], labels: Labels | None, options: ReadOptions, log: Log
) -> tuple[Grid, Header]:
    """Reshape a list to one header row, one flow in each row and one column of amounts, and find its header."""
    header = long_header(grid, declared, options)
    if not header.has("origin", "destination"):
        return grid, header
    filling = with_dittos_filled, with_headings_filled, with_groups_filled
    for step in (_with_one_header_row, _one_below_the_other, *filling, _with_dates_down):
        if (changed := step(grid, header, labels, log)) is not grid:
            grid, header = changed, long_header(changed, declared, options)
    if schema.CARS in declared and not options.one_car_per_row:
        _warn_of_repeats(grid, header, log)
    if schema.CARS not in declared or (chosen := amount_columns(grid, header, options, log)) == "as headed":
        return grid, header
    if len(chosen) == 1:
        found = vocabulary.match(header.texts[chosen[0]], (schema.CARS, schema.TONNES))
        return grid, _with_cars_in(header, chosen[0], found.unit if found else "")
    grid = _with_one_amount(grid, header, chosen, labels, log)
    unmapped = replace(options, columns={name: text for name, text in options.columns.items() if name != "cars"})
    return grid, _with_cars_in(long_header(grid, declared, unmapped), grid.width - 1, "")


def _warn_of_repeats(grid: Grid, header: Header, log: Log) -> None:
    """Rows that are the same in every cell, as when an export has been pasted in twice."""
    body = grid.codes[header.row + 1 :]
    ends = body[:, [header.places["origin"], header.places["destination"]]]
    is_a_flow = ends.all(axis=1) & (ends[:, 0] != grid.codes[header.row, header.places["origin"]])
    if (repeats := pd.Series(groups_of(body)).duplicated().to_numpy() & is_a_flow).any():
        rows = np.unique(grid.rows[header.row + 1 :][repeats])
        one = (
            "{count:,} row repeats an earlier one exactly, and was added to it: row {rows}. Remove it if it is a copy."
        )
        many = "{count:,} rows repeat earlier ones exactly, and were added to them: rows {rows}. Remove any copies."
        log.warn(Message("rows_repeated", one, many, count=len(rows), rows=listed(rows)))


def _with_one_amount(grid: Grid, header: Header, chosen: list[int], labels: Labels | None, log: Log) -> Grid:
    """The last column holds each of the `chosen` in turn or, with none, one car in each row."""
    others = [c for c in range(grid.width) if c not in chosen and (chosen or not numbers_the_cars(grid, header, c))]
    title = " + ".join(header.texts[c] for c in chosen) or schema.CARS.name
    if len(chosen) > 1:
        sums = columns_that_sum(grid, grid.below(header.row, _PROBE), others, chosen)
        others = [c for c in others if c not in sums]
    parts: list[Sources] = [[*others, c] for c in chosen] or [[*others, (1,)]]
    return _stacked(grid, header, [*(header.texts[c] for c in others), title], parts, labels, log)


def _with_cars_in(header: Header, place: int, unit: str) -> Header:
    places = {name: c for name, c in header.places.items() if c != place} | {"cars": place}
    rivals = {name: columns for name, columns in header.rivals.items() if name != "cars"}
    return replace(header, places=places, units=header.units | {"cars": unit}, rivals=rivals)


# For each new column, an old one or, in a tuple, one value for all its rows.
Sources = list[int | tuple[Any]]


def _stacked(
    grid: Grid, header: Header, titles: list[str], parts: list[Sources], labels: Labels | None, log: Log
) -> Grid:
    """The body once for each part, one below the other. Each row keeps its number, and the titles and notes stay."""
    start, values = header.row + 1, list(grid.values)
    numeric = [c for c in range(grid.width) if holds_numbers(grid, np.arange(start, grid.height), c)]
    is_name = labels.has if labels else lambda _: False
    end = end_of_table(grid, start, numeric, is_name, Log(""))
    check_size((end - start) * len(parts), len(titles), log)

    def code(value: Any) -> int:
        values.append(value)
        return len(values) - 1 if value != "" else 0

    def as_text(row: int) -> list[int]:
        return [code(grid.sentence(row)), *[0] * (len(titles) - 1)]

    # A row of units stays below the header, once.
    units = start + 1 < end and bool(numeric) and is_units_row(grid.line(start), header, numeric, is_name)
    body, rows = np.arange(start + units, end), [np.arange(start + units)]
    blocks = [np.array([[0 if isinstance(c, tuple) else grid.codes[start, c] for c in parts[0]]])] if units else []
    for part in parts:
        cells = [np.full(len(body), code(c[0])) if isinstance(c, tuple) else grid.codes[body, c] for c in part]
        filled = grid.codes[np.ix_(body, np.array([c for c in part if not isinstance(c, tuple)]))].any(axis=1)
        blocks.append(np.column_stack(cells)[filled])
        rows.append(body[filled])
    above = [*map(as_text, range(header.row)), list(map(code, titles))]
    below = np.reshape(list(map(as_text, range(end, grid.height))), (-1, len(titles)))
    codes = np.vstack([above, *blocks, below]).astype(np.int32)
    old = np.concatenate([*rows, np.arange(end, grid.height)])
    columns = [grid.columns[-1] if isinstance(c, tuple) else grid.columns[c] for c in parts[0]]
    return Grid(codes, values, grid.rows[old], np.array(columns), np.full(len(old), grid.columns[-1]), grid.separator)


def _with_one_header_row(grid: Grid, header: Header, labels: Labels | None, log: Log) -> Grid:
    """A title over several columns, each with a word of its own below it."""
    if header.row + 2 >= grid.height:
        return grid
    upper, lower = header.texts, grid.line(header.row + 1)
    ends = (header.places[end] for end in ("origin", "destination"))
    if any(lower[c] not in ("", upper[c]) for c in ends) or any(map(is_number, lower)):
        return grid
    divided = any(text and (not upper[c] or upper[c - 1 : c] == [upper[c]]) for c, text in enumerate(lower))
    if not (divided or all(text in ("", upper[c]) for c, text in enumerate(lower))):
        return grid
    titles, over = [], ""
    for top, bottom in zip(upper, lower, strict=True):
        over = top or (over if bottom else "")
        titles.append(" ".join(dict.fromkeys(filter(None, (over, bottom)))))
    log.note(Message("two_header_rows", "The header has two rows."))
    codes = grid.codes.copy()
    codes[header.row] = [len(grid.values) + c if title else 0 for c, title in enumerate(titles)]
    return replace(grid, codes=codes, values=[*grid.values, *titles]).only(np.arange(grid.height) != header.row + 1)


def _one_below_the_other(grid: Grid, header: Header, labels: Labels | None, log: Log) -> Grid:
    """Tables with the same header that stand side by side. If they start alike, they may be different periods."""
    starts = header.rivals.get("origin", [])
    if not (parts := _side_by_side(grid, header, starts)):
        return grid
    first, second = ([grid.text(r, c) for r in grid.below(header.row)] for c in starts[:2])
    template = "Tables side by side were added up, {tables} in all. If they are for different periods, keep only one."
    (log.warn if first == second else log.note)(Message("tables_side_by_side", template, tables=len(parts)))
    return _stacked(grid, header, [header.texts[c] for c in parts[0]], list(map(list, parts)), labels, log)


def _side_by_side(grid: Grid, header: Header, starts: list[int]) -> list[list[int]]:
    """The columns of each table, given its column of origins, if all have one header and nothing stands between."""
    if len(starts) < 2:
        return []
    titled = [c for c, text in enumerate(header.texts) if text]
    own = [c for c in titled if c < titled[0] + starts[1] - starts[0]]
    parts = [[c + start - starts[0] for c in own] for start in starts]
    if set().union(*parts) != set(titled) or np.delete(grid.codes[header.row :], titled, axis=1).any():
        return []
    return parts if len({tuple(fold(header.texts[c]) for c in part) for part in parts}) == 1 else []


def date_columns(grid: Grid, header: Header) -> dict[int, Any]:
    """With their dates. Several in a row may lack their year."""
    cells = {c: grid.value(header.row, c) for c in range(grid.width) if c not in header.places.values()}
    if whole := {c: cell for c, cell in cells.items() if is_date(cell)}:
        return whole
    year = likely_year(grid)
    found = {c: date for c, cell in cells.items() if cell and isinstance(cell, str) and (date := date_in(cell, year))}
    return found if len(found) > 1 else {}


def _with_dates_down(grid: Grid, header: Header, labels: Labels | None, log: Log) -> Grid:
    if header.has("date") or not (dates := date_columns(grid, header)) or (header.has("cars") and len(dates) < 2):
        return grid
    if any(date != grid.value(header.row, c) for c, date in dates.items()):
        log.warn(year_assumed(likely_year(grid)))
    log.note(Message("dates_across", "Layout: one column for each date."))
    sums = [c for c, text in enumerate(header.texts) if vocabulary.is_total(text) or c == header.places.get("cars")]
    rest = [c for c in range(grid.width) if c not in {*dates, *sums, *header.places.values()}]
    sums += columns_that_sum(grid, grid.below(header.row, _PROBE), rest, list(dates))
    others = [c for c in range(grid.width) if c not in {*dates, *sums}]
    note_unread([header.texts[c] for c in sums], log)
    parts: list[Sources] = [[*others, (date,), c] for c, date in dates.items()]
    return _stacked(grid, header, [*(header.texts[c] for c in others), schema.DATE.name, "flow"], parts, labels, log)
