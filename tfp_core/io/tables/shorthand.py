"""Writes out what a list of flows abbreviates: a pair in one cell, ditto marks, groups, and a date in parts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io.formats.grid import HEAD_ROWS, Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.parsing.dates import is_date, month_in_any_language
from tfp_core.io.parsing.headers import Header, find_header
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.numerals import is_number, whole_number
from tfp_core.io.tables.row_choice import groups_of
from tfp_core.io.vocabulary import key
from tfp_core.model.names import fold
from tfp_core.model.schema import DATE, DESTINATION, ORIGIN
from tfp_core.words import Message, listed

ARROW = re.compile(r"\s*(?:→|->|=>|>)\s*")
_JOINS = (ARROW, re.compile(r"\s*(?:[-–—:/_~至]| to )\s*"))
_DITTO = re.compile(r"[-–— ]*(\"{1,2}|''|′′|[„“”»〃]|//|-\|\|-)[-–— ]*|ditto|do\.|idem|dito|то же|同上")
_DATE_PARTS = (
    ("year", "yr", "jahr", "ano", "año", "年", "年份", "年度", "год"),
    ("month", "mon", "monat", "mes", "mês", "月", "月份", "месяц"),
    ("day", "tag", "dia", "día", "日", "день", "число"),
)
# Enough rows to tell a column of pairs from the others.
_PROBE = 20


def pairs_named(text: str, labels: Labels | None) -> Iterator[tuple[str, str]]:
    """The ways in which a text such as AK→XA names two stations, likeliest first."""
    for join in _JOINS:
        found = [(text[: at.start()], text[at.end() :]) for at in join.finditer(text[:300])]
        found = [pair for pair in found if all(pair)]
        yield from (pair for pair in found if labels and all(map(labels.has, pair)))
        if len(found) == 1 and (join is ARROW or labels is None or any(map(labels.has, found[0]))):
            yield found[0]


def with_pairs_apart(grid: Grid, labels: Labels | None, log: Log) -> Grid:
    """A column of cells such as AK-XA becomes one of origins and one of destinations."""

    if (found := _column_of_pairs(grid, labels)) is None:
        return grid
    first, c = found
    log.note(Message("pairs_split", "Column {column} holds both ends of each flow.", column=grid.letter(c)))
    cells, places = grid.distinct(grid.codes[first:, c])
    ends = [(ORIGIN.name, DESTINATION.name), *(_pair_in(cell, labels) or (cell, "") for cell in cells)]
    values, codes = _coded(grid, [end for pair in ends for end in pair])
    table = np.insert(grid.codes, c + 1, 0, axis=1)
    table[first - 1 :, c : c + 2] = codes.reshape(-1, 2)[np.append(0, places + 1)]
    return replace(grid, codes=table, values=values, columns=np.insert(grid.columns, c, grid.columns[c]))


def _pair_in(cell: Any, labels: Labels | None) -> tuple[str, str] | None:
    if not isinstance(cell, str) or is_number(cell) or is_date(cell) or (labels and labels.has(cell)):
        return None
    return next(pairs_named(text_of(cell), labels), None)


def _column_of_pairs(grid: Grid, labels: Labels | None) -> tuple[int, int] | None:
    """Its first row and its place. Most of its cells join two known stations or, with none known, have an arrow."""

    def is_a_flow(r: int, c: int) -> bool:
        pair = _pair_in(grid.value(r, c), labels)
        is_plain = pair and (all(map(labels.has, pair)) if labels else ARROW.search(grid.text(r, c)))
        return bool(is_plain) and any(map(is_number, grid.line(r)))

    if grid.height < 2 or find_header(grid, (ORIGIN, DESTINATION)).has("origin", "destination"):
        return None
    for c in range(min(grid.width, _PROBE)):
        rows = [r for r in range(1, min(grid.height, HEAD_ROWS)) if is_a_flow(r, c)]
        if rows and len(rows) > min(_PROBE, grid.height - rows[0]) / 2:
            above = [r for r in range(rows[0]) if grid.codes[r, c] and not any(map(_is_an_amount, grid.line(r)))]
            return max(above, default=0) + 1, c
    return None


def _is_an_amount(text: str) -> bool:
    return is_number(text) and not is_date(text)


def _coded(grid: Grid, cells: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    """The grid's values with these added, and the code of each."""
    places, new = pd.factorize(np.array(["", *cells], dtype=object))
    return [*grid.values, *new[1:]], np.where(places, places + len(grid.values) - 1, 0)[1:]


def _filled_down(codes: np.ndarray, given: np.ndarray) -> np.ndarray:
    return np.asarray(codes[np.maximum.accumulate(np.where(given, np.arange(len(codes)), 0))])


def with_dittos_filled(grid: Grid, header: Header, labels: Labels | None, log: Log) -> Grid:
    """A ditto mark stands for the cell above it."""
    if labels is None:
        return grid
    short = ((code, cell) for code, cell in enumerate(grid.values) if isinstance(cell, str) and 0 < len(cell) < 9)
    marks = [code for code, cell in short if _DITTO.fullmatch(cell.strip().lower()) and not labels.has(cell)]
    if not marks or not (dittos := np.isin(body := grid.codes[header.row + 1 :], marks)).any():
        return grid
    log.note(Message("dittos_filled", "Ditto marks were read as the cell above."))
    filled = [_filled_down(column, ~marked) for column, marked in zip(body.T, dittos.T, strict=True)]
    return replace(grid, codes=np.vstack([grid.codes[: header.row + 1], np.column_stack(filled)]))


def with_headings_filled(grid: Grid, header: Header, labels: Labels | None, log: Log) -> Grid:
    """An origin stands in a row of its own, above its destinations. If that row has an amount, it is their total."""
    origin, destination = (
        grid.codes[:, header.places[end]] * (np.arange(grid.height) > header.row) for end in ("origin", "destination")
    )
    members = (origin == 0) & (destination != 0)
    headings = (origin != 0) & (destination == 0) & np.append(members[1:], False)
    under = _filled_down(np.where(headings, origin, 0), ~members)
    if not members.any() or not under[members].all():
        return grid
    log.note(Message("origins_as_headings", "Each origin stands above its rows."))
    codes = grid.codes.copy()
    codes[members, header.places["origin"]] = under[members]
    return replace(grid, codes=codes).only(~(headings & (np.count_nonzero(codes, axis=1) == 1)))


def with_date_joined(grid: Grid, header: Header, log: Log) -> Grid:
    """Columns for the year, the month and perhaps the day become one."""
    found = [next((c for c, text in enumerate(header.texts) if key(text) in names), None) for names in _DATE_PARTS]
    parts = [c for c in found if c is not None]
    if None in found[:2] or header.places.get("date") not in (None, *parts) or header.row + 1 >= grid.height:
        return grid
    body = grid.codes[header.row + 1 :, parts]
    group = groups_of(body)
    cells = [[grid.values[code] for code in row] for row in body[np.unique(group, return_index=True)[1]].tolist()]
    numbers = [
        [whole_number(cell) or month_in_any_language(fold(text_of(cell)).rstrip(".")) for cell in row] for row in cells
    ]
    if not any(all(own) and own[1] <= 12 for own in numbers):
        return grid
    dates = [
        "-".join(map(str, own)) if all(own) else " ".join(map(text_of, row)).strip()
        for row, own in zip(cells, numbers, strict=True)
    ]
    log.note(Message("date_joined", "The date is made of {columns}.", columns=listed(header.texts[c] for c in parts)))
    values, codes = _coded(grid, [DATE.name, *dates])
    table = grid.codes.copy()
    table[header.row :, parts[0]] = codes[np.append(0, group + 1)]
    rest = np.delete(np.arange(grid.width), parts[1:])
    return replace(grid, codes=table[:, rest], values=values, columns=grid.columns[rest])


def with_groups_filled(grid: Grid, header: Header, labels: Labels | None, log: Log) -> Grid:
    """As a pivot table shows them: a date or an origin stands only in the first row of its group."""
    keys = sorted(header.places[name] for name in ("date", "origin", "destination") if header.has(name))
    body = grid.codes[header.row + 1 :]
    if body[:, keys[:-1]].all() or labels is None:
        return grid
    cells, places = grid.distinct(body[:, keys[-1]])
    rows = header.row + 1 + np.flatnonzero(np.array(list(map(labels.has, cells)), dtype=bool)[places])
    codes, filled, new_group = grid.codes.copy(), [], np.zeros(len(rows), dtype=bool)
    for c in keys[:-1]:
        given = codes[rows, c] != 0
        column = _filled_down(codes[rows, c], given)
        # One blank is a slip, and so are more if a name is repeated within its group.
        repeats = given[1:] & (column[1:] == column[:-1]) & ~new_group[1:]
        if (~given).sum() > 1 and given[0] and not repeats.any() and given[new_group].all():
            codes[rows, c] = column
            filled.append(header.texts[c])
        new_group[1:] |= column[1:] != column[:-1]
    if not filled:
        return grid
    template = "Blank cells under {columns} were filled from the row above, as in a pivot table. Check that."
    log.warn(Message("groups_filled", template, columns=listed(map(repr, filled))))
    return replace(grid, codes=codes)
