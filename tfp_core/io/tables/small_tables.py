"""The tables that `build_case` checks cell by cell: stations, sections, settings and their like."""

import difflib
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.source import Source
from tfp_core.io.log import Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.headers import Header, body_rows, find_header, other_columns, refuse_headless, refuse_rivals
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import Numbers, read_numbers
from tfp_core.io.parsing.numerals import differ, whole_number
from tfp_core.io.parsing.unit_words import not_understood, quote_unit
from tfp_core.io.tables.figures import code_columns, needs_speed, read_figures, with_times_from_km
from tfp_core.io.tables.finding import open_table
from tfp_core.io.tables.optional_columns import drop_unusable_headers, without_unusable_cells
from tfp_core.io.tables.sums import is_sum_of
from tfp_core.io.units import factor
from tfp_core.io.vocabulary import VERSION_SETTING, Match
from tfp_core.model import schema
from tfp_core.model.checks.railway import too_many_stations
from tfp_core.model.column import BadCell, Column
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import fold
from tfp_core.model.schema import MAX_STATIONS
from tfp_core.words import Message, Phrase

DECLARED = {
    "stations": schema.STATIONS,
    "sections": schema.SECTIONS,
    "rules": schema.RULES,
    "aliases": schema.ALIASES,
    "commodities": schema.COMMODITIES,
    "routes": schema.ROUTES,
    "overrules": schema.OVERRULES,
}
FORMAT_VERSION = 2
NAME = Column("name", Phrase("Name"), Phrase("What the case is called."), kind="text", aliases=("case name",))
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
    grid: Grid,
    declared: Sequence[Column],
    options: ReadOptions,
    log: Log,
    stations: Collection[str] = (),
    needed: Collection[str] = (),
) -> pd.DataFrame:
    """`stations` are names known to be stations, however much they look like a total or a note.

    `needed` are optional columns on which this case's answer depends, so that they cannot be passed over.
    """
    header = _header_of(grid, declared, log)
    needed = [*needed, "km"] if needs_speed(header, declared) else needed
    dropped = drop_unusable_headers(header, declared, needed, log)
    refuse_rivals(grid, header, log)
    rows = body_rows(grid, header, declared, Labels(list(stations)).has, log)
    for column in declared:
        if not header.has(column.name) and (column in _needed(declared, header) or _is_misspelt_limit(column, header)):
            message = Message("column_missing", "The column is missing. Add it: {help}", help=column.help)
            log.fault(message, grid.rows[header.row], column.name)
    log.check()
    codes = code_columns(grid, header, rows) if declared is schema.STATIONS else {}
    other_columns(grid, header, rows, declared, log, [*codes, *dropped])
    frame, numbers = _frame(grid, header, rows, declared, options, log)
    if _ends_in_totals(grid, header, rows, declared, numbers.values, set(map(fold, stations)), log):
        frame, rows = frame.iloc[:-1], rows[:-1]
    frame = without_unusable_cells(frame, header, declared, needed, log)
    # Only now, so that the warnings quote the file's own words.
    for column in filter(lambda column: column.kind == "choice", declared):
        keys = [cell and column.as_key(cell) for cell in frame[column.name]]
        frame[column.name] = pd.Series(keys, frame.index, dtype=object)
    if declared is schema.STATIONS:
        if len(frame) > MAX_STATIONS:
            log.stop(too_many_stations(len(frame)))
        frame, names = _in_numbered_order(frame, grid, header, rows, log), set(frame["station"])
        frame.attrs["codes"] = [pair for pairs in codes.values() for pair in pairs if pair[1] in names]
    if needs_speed(header, declared):
        frame = with_times_from_km(frame, header.has("pickup_hours"), options, log)
    log.note(Message("row_count", "{count:,} row was read.", "{count:,} rows were read.", count=len(frame)))
    frame.attrs["headers"] = {name: header.title(name) for name in header.places}
    return frame


def _frame(
    grid: Grid, header: Header, rows: np.ndarray, declared: Sequence[Column], options: ReadOptions, log: Log
) -> tuple[pd.DataFrame, Numbers]:
    """Every declared column, by the rows' numbers in the file, and the numeric ones again as plain numbers."""
    present = [column for column in declared if header.has(column.name)]
    numeric = list(filter(vocabulary.is_numeric, present))
    numbers = read_figures(grid, header, rows, numeric, options, log)
    cells: dict[str, list[Any]] = {column.name: [None] * len(rows) for column in declared}
    cells |= {c.name: [grid.text(r, header.places[c.name]) or None for r in rows] for c in present}
    for c, column in enumerate(numeric):
        unit = header.units[column.name]
        cells[column.name] = [_cell(column, unit, text, numbers, (r, c)) for r, text in enumerate(cells[column.name])]
    return pd.DataFrame(cells, index=grid.rows[rows].tolist(), dtype=object), numbers


def _is_misspelt_limit(column: Column, header: Header) -> bool:
    """Whether an unread header is close to the name of a yard's limit. A slip must not lift that limit everywhere."""
    unread = [fold(text) for c, text in enumerate(header.texts) if c not in header.places.values()]
    return column.name in _YARD_LIMITS and bool(difflib.get_close_matches(column.name, unread, cutoff=0.8))


def _header_of(grid: Grid, declared: Sequence[Column], log: Log) -> Header:
    if grid.height > size_limits.SMALL_TABLE_ROWS:
        template = "The table runs to row {row:,}, and no network needs one that long. Check that it is the right file."
        log.stop(Message("table_too_long", template, row=grid.rows[-1]))
    header = find_header(grid, declared)
    if not header.places:
        refuse_headless(_needed(declared, header), grid.rows[header.row], log)
    return header


def _cell(column: Column, unit: str, text: str | None, numbers: Numbers, at: tuple[int, int]) -> Any:
    """The number `at` a place among the `numbers`, or the cell's text if it is none that the column could take."""
    number, percent = numbers.values[at], numbers.percent[at]
    if numbers.bad[at] or (percent and column.kind != "share"):
        return text
    if np.isnan(number):
        return None
    if column.kind == "share" and unit == "%" and not percent:
        return float(number) / 100
    return int(number) if column.kind == "whole" and number == int(number) else float(number)


def _ends_in_totals(
    grid: Grid,
    header: Header,
    rows: np.ndarray,
    declared: Sequence[Column],
    values: np.ndarray,
    stations: Collection[str],
    log: Log,
) -> bool:
    """Only the last row can be a total, and `Total` may also be the name of a station."""
    if len(rows) < 2:
        return False
    texts, row = grid.line(rows[-1]), grid.rows[rows[-1]]
    names = [texts[header.places[c.name]] for c in declared if not (vocabulary.is_numeric(c) or c.may_be_absent)]
    label, filled = next(filter(None, [*names, *texts]), ""), values[:, ~np.isnan(values[-1])]
    adds_up = declared in (schema.STATIONS, schema.SECTIONS) and is_sum_of(filled[-1], filled[:-1])
    if not (vocabulary.is_total(label) or adds_up) or (all(names) and (len(names) > 1 or fold(label) in stations)):
        return False
    wrong = differ(values[-1], np.nansum(values[:-1], axis=0)).any()
    if all(names) and not stations and not np.isnan(values[-1, :3]).any() and (wrong or len(rows) < 3):
        template = "'{name}' was read as a station. Remove the row if it is a total."
        log.warn(Message("total_read_as_station", template, name=label), row)
        return False
    if wrong:
        log.warn(Message("totals_row_disagrees", "The totals disagree with the rows above. The rows were used."), row)
    log.note(Message("totals_row", "Row {row} holds totals and was left out.", row=row))
    return True


def _in_numbered_order(frame: pd.DataFrame, grid: Grid, header: Header, rows: np.ndarray, log: Log) -> pd.DataFrame:
    """Other tables may give stations by these numbers, which then must be their places."""
    for c, text in enumerate(header.texts):
        if vocabulary.is_row_number(text):
            numbers = [whole_number(grid.value(r, c)) or 0 for r in rows]
            if numbers != sorted(numbers) == list(range(1, len(rows) + 1)):
                template = "The stations were put in the order of column '{column}'."
                log.note(Message("stations_reordered", template, column=text))
                return frame.iloc[np.argsort(numbers)]
    return frame


def settings_in(grid: Grid, options: ReadOptions, log: Log) -> tuple[dict[str, Any], dict[str, int]]:
    """Each setting's value and its row. The case's name and the format's version are among them."""
    rows, side, place = _settings_located(grid, log)
    found = {r: vocabulary.match(grid.text(r, side), _SETTINGS) for r in rows.tolist()}
    numeric = [r for r, match in found.items() if match and vocabulary.is_numeric(match.column)]
    numbers = read_numbers(grid, np.array(numeric, dtype=int), [place], ["value"], options, log)
    values, places = dict[str, Any](), dict[str, int]()
    above = grid.line(rows[0] - 1) if len(rows) and rows[0] else []
    units = [c for c, text in enumerate(above) if vocabulary.is_unit(text)]
    for r, match in found.items():
        name = match.column.name if match else grid.text(r, side)
        if not match and vocabulary.is_total(name):
            continue
        for problem in _setting_problems(name, match, places):
            log.fault(problem, grid.rows[r], "setting")
        value: Any = grid.text(r, place) or None
        if match and r in numeric:
            unit = match.unit or next((grid.text(r, c) for c in units), "")
            _quote_setting_unit(unit, match.column, int(grid.rows[r]), log)
            value = _cell(match.column, match.unit, value, numbers, (numeric.index(r), 0))
        elif name == NAME.name and isinstance(written := grid.value(r, place), str):
            value = written
        if name:
            values[name], places[name] = value, int(grid.rows[r])
    version = VERSION_SETTING.name
    return values | {version: check_version(values.get(version), places.get(version), log)}, places


def _quote_setting_unit(unit: str, column: Column, row: int, log: Log) -> None:
    """A setting is never converted, so a period or a scale is not understood either, unless it changes nothing."""
    is_exact = not column.unit or factor(column, fold(unit)) == 1
    quote_unit(unit, not_understood(unit, [column], is_exact), column, log, row)


def _settings_located(grid: Grid, log: Log) -> tuple[np.ndarray, int, int]:
    """The rows, and the columns of names and of values. Two columns that start with a setting need no header."""
    if find_header(grid, vocabulary.SETTINGS_TABLE).has("setting", "value"):
        labels = Labels([word for column in _SETTINGS for word in (*column.spellings, *column.translations)])
        refuse_rivals(grid, header := _header_of(grid, vocabulary.SETTINGS_TABLE, log), log)
        rows = body_rows(grid, header, vocabulary.SETTINGS_TABLE, labels.has, log)
        other_columns(grid, header, rows, vocabulary.SETTINGS_TABLE, log)
        return rows, header.places["setting"], header.places["value"]
    if not (grid.width == 2 and grid.height < 100 and vocabulary.match(grid.text(0, 0), _SETTINGS)):
        refuse_headless(vocabulary.SETTINGS_TABLE, grid.rows[0], log)
    return np.arange(grid.height), 0, 1


def _setting_problems(name: str, match: Match | None, earlier: dict[str, int]) -> Iterator[Message]:
    if not name:
        yield Message("setting_unnamed", "The cell is empty. Name the setting.")
    if name in earlier:
        template = "'{name}' is already set in row {row}. Remove one."
        yield Message("setting_twice", template, name=name, row=earlier[name])
    if match and (vocabulary.wrong_unit(match.column, match.unit) or factor(match.column, match.unit) not in (None, 1)):
        template = "The unit is '{unit}'. Give it in '{needed}'."
        yield Message("setting_unit", template, unit=match.unit, needed=match.column.unit)


class NewerFormat(InputError):
    """The file is from a later version, so no other fault in it means anything."""


def check_version(value: Any, row: int | None, log: Log) -> int:
    """The format's version, which is 1 if none is given. Raises NewerFormat if this program cannot read it."""
    try:
        version = 1 if value is None else VERSION_SETTING.parse(value)
    except BadCell as error:
        log.fault(error.message, row, "value")
        return 1
    if version > FORMAT_VERSION:
        template = "The case was saved in format {saved}, and this program reads format {known}. Update the program."
        message = Message("newer_format", template, saved=version, known=FORMAT_VERSION)
        raise NewerFormat(Fault(message, log.table, row, "value", log.file))
    return int(version)
