"""The tables that `build_case` checks cell by cell: stations, sections, settings and their like."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.formats.source import Source
from tfp_core.io.log import Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.headers import Header, body_rows, find_header, other_columns, refuse_rivals
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import read_numbers
from tfp_core.io.parsing.numerals import differ, whole_number
from tfp_core.io.tables.figures import code_columns, in_model_units, needs_speed, with_times_from_km
from tfp_core.io.tables.finding import open_table
from tfp_core.io.units import factor
from tfp_core.io.vocabulary import VERSION_SETTING
from tfp_core.model import schema
from tfp_core.model.checks.railway import too_many_stations
from tfp_core.model.column import BadCell, Column
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import fold
from tfp_core.model.schema import MAX_STATIONS
from tfp_core.words import Message

DECLARED = {
    "stations": schema.STATIONS,
    "sections": schema.SECTIONS,
    "rules": schema.RULES,
    "aliases": schema.ALIASES,
    "commodities": schema.COMMODITIES,
    "routes": schema.ROUTES,
}
FORMAT_VERSION = 2
NAME = Column("name", "Name", "What the case is called.", kind="text", aliases=("case name",))
_YARD_LIMITS = ("classification_capacity", "tracks")
_SETTINGS = (*schema.SETTINGS, VERSION_SETTING, NAME)


def read_table(source: Source, table: str, options: ReadOptions = NO_OPTIONS) -> Reading[pd.DataFrame]:
    """The table as `Tables` wants it. A cell that is no number stays text, for `build_case` to report."""
    grid, log = open_table(source, table, options, (), partial(holds, DECLARED[table]))[0]
    return log.finish(table_in(grid, DECLARED[table], options, log))


def holds(declared: Sequence[Column], grid: Grid) -> bool:
    header = find_header(grid, declared)
    return all(header.has(column.name) for column in _needed(declared, header))


def _needed(declared: Sequence[Column], header: Header) -> list[Column]:
    """The columns that a table must have. Sections with lengths can do without times."""
    return [c for c in declared if not (c.may_be_absent or (c.unit == "h" and needs_speed(header, declared)))]


def table_in(
    grid: Grid, declared: Sequence[Column], options: ReadOptions, log: Log, stations: Collection[str] = ()
) -> pd.DataFrame:
    """`stations` are names known to be stations, however much they look like a total or a note."""
    header, rows = _located(grid, declared, Labels(list(stations)), log)
    by_speed = needs_speed(header, declared)
    for column in declared:
        may_lack = column.may_be_absent and not _is_misspelt_limit(column, header)
        if not (may_lack or header.has(column.name) or (by_speed and column.unit == "h")):
            log.fault(
                Message("column_missing", "The column is missing. Add it: {help}", help=column.help),
                grid.rows[header.row],
                column.name,
            )
    log.check()
    codes = code_columns(grid, header, rows) if declared is schema.STATIONS else {}
    other_columns(grid, replace(header, places=header.places | {str(c): c for c in codes}), rows, declared, log)
    numeric = [column for column in declared if column.kind not in ("text", "choice") and header.has(column.name)]
    places = [header.places[column.name] for column in numeric]
    numbers = read_numbers(grid, rows, places, [header.texts[c] for c in places], options, log)
    in_model_units(grid, header, rows, numeric, numbers, options, log)
    frame = pd.DataFrame({c.name: [None] * len(rows) for c in declared}, index=grid.rows[rows].tolist(), dtype=object)
    for column in (column for column in declared if header.has(column.name)):
        cells: list[Any] = [grid.text(r, header.places[column.name]) or None for r in rows]
        if column in numeric:
            c = numeric.index(column)
            for r, parsed in enumerate(
                zip(numbers.values[:, c], numbers.bad[:, c], numbers.percent[:, c], strict=True)
            ):
                cells[r] = _cell(column, header.units[column.name], cells[r], *parsed)
        frame[column.name] = pd.Series(cells, index=frame.index, dtype=object)
    kept = ~_totals(grid, header, rows, declared, numbers.values, set(map(fold, stations)), log)
    frame = frame[kept]
    if declared is schema.STATIONS:
        if len(frame) > MAX_STATIONS:
            log.stop(too_many_stations(len(frame)))
        frame = _in_numbered_order(frame, grid, header, rows[kept], log)
        names = set(frame["station"])
        frame.attrs["codes"] = [pair for pairs in codes.values() for pair in pairs if pair[1] in names]
    if by_speed:
        frame = with_times_from_km(frame.copy(), header.has("pickup_hours"), options, log)
    log.note(Message("row_count", "{count:,} rows.", count=len(frame)))
    return frame


def _is_misspelt_limit(column: Column, header: Header) -> bool:
    """Whether an unread header is close to the name of a yard's limit. A slip must not lift that limit everywhere."""
    unread = [fold(text) for c, text in enumerate(header.texts) if c not in header.places.values()]
    return column.name in _YARD_LIMITS and bool(difflib.get_close_matches(column.name, unread, cutoff=0.8))


def _located(grid: Grid, declared: Sequence[Column], labels: Labels, log: Log) -> tuple[Header, np.ndarray]:
    if grid.height > size_limits.SMALL_TABLE_ROWS:
        log.stop(
            Message(
                "table_too_long",
                "There are {count:,} rows, more than a network of {limit:,} stations can need. Check that it is the "
                "right file.",
                count=grid.height,
                limit=MAX_STATIONS,
            )
        )
    header = find_header(grid, declared)
    if not header.places:
        needed = ", ".join(column.name for column in declared if not column.may_be_absent)
        log.stop(
            Message("no_header", "No header was found. Put a row with {needed} above the data.", needed=needed),
            grid.rows[header.row],
        )
    refuse_rivals(grid, header, log)
    return header, body_rows(grid, header, declared, labels.has, log)


def _cell(column: Column, unit: str, text: str | None, number: float, bad: bool, percent: bool) -> Any:
    if bad or (percent and column.kind != "share"):
        return text
    if np.isnan(number):
        return None
    if column.kind == "share" and unit == "%" and not percent:
        return float(number) / 100
    return int(number) if column.kind == "whole" and number == int(number) else float(number)


def _totals(
    grid: Grid,
    header: Header,
    rows: np.ndarray,
    declared: Sequence[Column],
    values: np.ndarray,
    stations: Collection[str],
    log: Log,
) -> np.ndarray:
    """Whether each row is a total. Only the last can be, and `Total` may also be the name of a station."""
    totals = np.zeros(len(rows), dtype=bool)
    if len(rows) < 2:
        return totals
    texts = grid.line(rows[-1])
    names = [
        texts[header.places[column.name]]
        for column in declared
        if column.kind in ("text", "choice") and not column.may_be_absent
    ]
    first = next(filter(None, texts), "")
    label = next(filter(None, names), first)
    if not vocabulary.is_total(label) or (all(names) and (len(names) > 1 or fold(label) in stations)):
        return totals
    given = ~np.isnan(values[-1])
    wrong = differ(values[-1], np.nansum(values[:-1], axis=0))
    if all(names) and not stations and given[:3].all() and (wrong.any() or len(rows) < 3):
        log.warn(
            Message(
                "total_read_as_station", "'{name}' was read as a station. Remove the row if it is a total.", name=label
            ),
            grid.rows[rows[-1]],
        )
        return totals
    totals[-1] = True
    if wrong.any():
        log.warn(
            Message("totals_row_disagrees", "The totals disagree with the rows above. The rows were used."),
            grid.rows[rows[-1]],
        )
    log.note(Message("totals_row", "Row {row} holds totals and was left out.", row=grid.rows[rows[-1]]))
    return totals


def _in_numbered_order(frame: pd.DataFrame, grid: Grid, header: Header, rows: np.ndarray, log: Log) -> pd.DataFrame:
    """Other tables may give stations by these numbers, which then must be their places."""
    for c, text in enumerate(header.texts):
        if vocabulary.is_row_number(text):
            numbers = [whole_number(grid.value(r, c)) or 0 for r in rows]
            if numbers != sorted(numbers) == list(range(1, len(rows) + 1)):
                log.note(
                    Message(
                        "stations_reordered", "The stations were put in the order of column '{column}'.", column=text
                    )
                )
                return frame.iloc[np.argsort(numbers)]
    return frame


def settings_in(grid: Grid, options: ReadOptions, log: Log) -> tuple[dict[str, Any], dict[str, int]]:
    """Each setting's value and its row. The case's name and the format's version are among them."""
    labels = Labels([word for column in _SETTINGS for word in column.spellings])
    if find_header(grid, vocabulary.SETTINGS_TABLE).has("setting", "value"):
        header, rows = _located(grid, vocabulary.SETTINGS_TABLE, labels, log)
        other_columns(grid, header, rows, vocabulary.SETTINGS_TABLE, log)
        side, place = header.places["setting"], header.places["value"]
    elif grid.width == 2 and grid.height < 100 and vocabulary.match(grid.text(0, 0), _SETTINGS):
        rows, side, place = np.arange(grid.height), 0, 1
    else:
        log.stop(
            Message("no_settings_header", "No header was found. Put a row with setting, value above the data."),
            grid.rows[0],
        )
    found = {r: vocabulary.match(grid.text(r, side), _SETTINGS) for r in rows.tolist()}
    numeric = [r for r, match in found.items() if match and match.column.kind not in ("text", "choice")]
    numbers = read_numbers(grid, np.array(numeric, dtype=int), [place], ["value"], options, log)
    values: dict[str, Any] = {}
    places: dict[str, int] = {}
    for r, match in found.items():
        name = match.column.name if match else grid.text(r, side)
        value: Any = grid.text(r, place) or None
        if not match and vocabulary.is_total(name):
            continue
        if not name:
            log.fault(Message("setting_unnamed", "The cell is empty. Name the setting."), grid.rows[r], "setting")
            continue
        if name in values:
            log.fault(
                Message(
                    "setting_twice", "'{name}' is already set in row {row}. Remove one.", name=name, row=places[name]
                ),
                grid.rows[r],
                "setting",
            )
        if match and (
            vocabulary.wrong_unit(match.column, match.unit) or factor(match.column, match.unit) not in (None, 1)
        ):
            log.fault(
                Message(
                    "setting_unit",
                    "The unit is '{unit}'. Give it in {needed}.",
                    unit=match.unit,
                    needed=match.column.unit,
                ),
                grid.rows[r],
                "setting",
            )
        if match and r in numeric:
            at = numeric.index(r), 0
            value = _cell(match.column, match.unit, value, numbers.values[at], numbers.bad[at], numbers.percent[at])
        elif name == NAME.name:
            value = raw if isinstance(raw := grid.value(r, place), str) else text_of(raw)
        values[name], places[name] = value, int(grid.rows[r])
    values[VERSION_SETTING.name] = check_version(
        values.get(VERSION_SETTING.name), places.get(VERSION_SETTING.name), log
    )
    return values, places


class NewerFormat(InputError):
    """The file is from a later version, so no other fault in it means anything."""


def check_version(value: Any, row: int | None, log: Log) -> int:
    try:
        version = 1 if value is None else VERSION_SETTING.parse(value)
    except BadCell as error:
        log.fault(error.message, row, "value")
        return 1
    if version > FORMAT_VERSION:
        message = Message(
            "newer_format",
            "The case was saved in format {saved}, and this program reads format {known}. Update the program "
            "to open it.",
            saved=version,
            known=FORMAT_VERSION,
        )
        raise NewerFormat(Fault(message, log.table, row, "value", log.file))
    return int(version)
