"""From a source to the grids that hold a table."""

from collections.abc import Callable, Iterable
from typing import NoReturn

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.delimited import read_text
from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, fetch
from tfp_core.io.log import Log
from tfp_core.io.options import ALL, ReadOptions
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.vocabulary import VERSION_SETTING, is_load_state
from tfp_core.model.names import fold
from tfp_core.words import Message, counted, listed

_TABLE_NAMES = {
    "stations": ("station", "yards", "车站", "技术站", "станции"),
    "sections": ("section", "区段", "участки"),
    "flows": ("flow", "od", "odmatrix", "车流", "车流表", "вагонопотоки"),
    "settings": ("setting", "参数", "设置", "параметры", "настройки"),
    "history": ("flowhistory", "历史", "история"),
    "ranges": (),
    "rules": (),
    "baseline": (),
    "aliases": ("alias", "别名"),
    "commodities": ("commodity", "goods", "品类", "грузы"),
    "routes": ("route", "径路", "маршруты"),
}
TABLES = tuple(_TABLE_NAMES)
# These may be spread over several sheets, and their hidden rows are taken as filtered out.
DEMAND = ("flows", "history")


def table_named(name: str) -> str | None:
    """The table of a case that a sheet or file of this name holds."""
    key = vocabulary.key(name)
    return next((table for table, others in _TABLE_NAMES.items() if key == table or key in others), None)


def sheet_log(file: str, sheet: str, table: str) -> Log:
    return Log(
        file if fold(sheet) == table else f"{file}, sheet {sheet}",
        table,
        [Message("sheet", "Sheet: {sheet}.", sheet=sheet)],
        sheet=sheet,
    )


Fits = Callable[[Grid], bool]
Parts = list[tuple[Grid, Log]]


def open_grid(
    source: Source, table: str, options: ReadOptions, stations: Iterable[str], fits: Fits
) -> tuple[Grid, Log]:
    """The cells of a text file, or of the sheet that is chosen, is named after the table, or alone `fits` it."""
    return open_grids(source, table, options, stations, fits)[0]


def open_grids(source: Source, table: str, options: ReadOptions, stations: Iterable[str], fits: Fits) -> Parts:
    """The same, where flows or a history may be on several sheets."""
    upload = fetch(source)
    log = Log(upload.name, table)
    if is_workbook(upload.data):
        return choose_sheets(Workbook(upload.data, log), log, options, fits)
    grid = read_text(upload.data, options.encoding, vocabulary.known_words() | set(map(fold, stations)), log)
    return [_filled(grid, log)]


def is_our_own(book: Workbook) -> bool:
    """Whether it is a saved case or an export, whose other sheets are results.

    A planner's workbook may have sheets of the same names, but no format version among its settings.
    """
    names = {fold(name): name for name in book.sheets}
    if "saved solutions" in names:
        return True
    exported = {"summary", "settings"} <= set(names) and bool({"routing", "comparison"} & set(names))
    return exported and VERSION_SETTING.name in book.grid(names["settings"], Log(names["settings"])).values


def choose_sheets(book: Workbook, log: Log, options: ReadOptions, fits: Fits) -> Parts:
    several = log.table in DEMAND
    named = [name for name in book.sheets if table_named(name) == log.table]
    if chosen := options.added(book.sheets) if several else []:
        return [_filled(*open_sheet(book, name, log, options)) for name in chosen]
    if options.sheet is not None and not (several and options.sheet == ALL):
        names = [name for name in book.sheets if fold(name) == fold(options.sheet)]
        if not names:
            template = "There is no sheet '{sheet}'. Choose one of {sheets}."
            message = Message("no_such_sheet", template, sheet=options.sheet, sheets=listed(book.sheets))
            log.ask(message, "sheet", {name: name for name in book.sheets})
        return [_filled(*open_sheet(book, names[0], log, options))]
    if len(named) == 1:
        return with_further_sheets(book, _filled(*open_sheet(book, named[0], log, options)), log.file, options, fits)
    visible = [name for name, shown in book.sheets.items() if shown and table_named(name) in (None, log.table)]
    filled = [
        part for name in named or visible or book.sheets if (part := open_sheet(book, name, log, options))[0].height
    ]
    parts = [part for part in filled if fits(part[0])]
    if not (parts or filled):
        log.stop(Message("no_filled_sheet", "The workbook has no filled sheet. Check that it is the right file."))
    names = [own.sheet for _, own in parts or filled]
    belong = options.sheet == ALL or log.table == "history" or all(map(is_load_state, names))
    if len(names) > 1 and not (several and parts and belong):
        ask_which_sheet(names, log, several and bool(parts))
    parts = parts or filled
    parts[0][1].offer("add", names if several and len(names) > 1 else ())
    hidden = [name for name, shown in book.sheets.items() if not shown and table_named(name) in (None, log.table)]
    others = {own.sheet: grid for grid, own in filled} | {
        name: book.grid(name, sheet_log(log.file, name, log.table)) for name in hidden
    }
    if unread := [name for name, grid in others.items() if name not in names and _has_numbers(grid)]:
        warn_of_sheets(unread, parts[0][1])
    return parts


def ask_which_sheet(names: list[str], log: Log, or_all: bool) -> NoReturn:
    template = "The {table} could be on any of these sheets: {sheets}. Choose one."
    question = Message("sheet_unclear", template, table=log.table, sheets=listed(names))
    every = {ALL: Message("all_sheets", "All of them, added up")} if or_all else {}
    log.ask(question, "sheet", {name: name for name in names} | every)


def with_further_sheets(
    book: Workbook, first: tuple[Grid, Log], file: str, options: ReadOptions, fits: Fits, warn: bool = True
) -> Parts:
    """Beside the sheet that is named after the table: more of a history, or the empty cars of the flows."""
    log, parts, unread = first[1], [first], []
    for name in () if is_our_own(book) else (name for name in book.sheets if table_named(name) is None):
        grid, own = open_sheet(book, name, Log(file, log.table), options)
        if not (grid.height and fits(grid)):
            continue
        more = log.table == "history" or (log.table == "flows" and (is_load_state(name) or options.sheet == ALL))
        if more and book.sheets[name]:
            parts.append((grid, own))
            if log.table == "flows" and options.sheet != ALL:
                log.warn(Message("sheet_added", "The sheet '{sheet}' was added to the flows.", sheet=name))
        else:
            unread.append(name)
        log.offer("add", (log.sheet, name) if log.table in DEMAND else ())
    if unread and warn:
        warn_of_sheets(unread, log)
    return parts


def _has_numbers(grid: Grid) -> bool:
    return sum(map(is_number, grid.values[:1000])) > 2


def warn_of_sheets(names: list[str], log: Log) -> None:
    template = "These sheets were not read: {sheets}. If they hold more flows, say which sheets to add up."
    log.warn(Message("sheets_not_read", template, sheets=listed(map(repr, names), 20)))


def open_sheet(book: Workbook, sheet: str, log: Log, options: ReadOptions) -> tuple[Grid, Log]:
    """A sheet with a log of its own. Hidden rows of demand are left out, as a filter leaves them out of sight."""
    own = sheet_log(log.file, sheet, log.table)
    grid = book.grid(sheet, own)
    marks = grid.marks
    if columns := [grid.letter(c) for c in np.flatnonzero(_among(grid.columns, marks.hidden_columns)).tolist()]:
        own.warn(
            Message(
                "hidden_columns",
                "Column {columns} is hidden, and was treated like the others.",
                columns=listed(columns),
            )
        )
    if not (hidden := _among(grid.rows, marks.hidden_rows)).any():
        return grid, own
    usual = "skip" if log.table in DEMAND and not (marks.folded or is_our_own(book)) else "keep"
    count, rows = counted(int(hidden.sum()), "row"), listed(grid.rows[hidden])
    tell = own.note if options.hidden_rows else own.warn
    if (options.hidden_rows or usual) == "keep":
        template = (
            "Read all the same: {count} hidden or filtered out ({rows}). To leave them out, choose to skip hidden rows."
        )
        tell(Message("hidden_rows_read", template, count=count, rows=rows))
        return grid, own
    template = "Left out: {count} hidden or filtered out ({rows}). To count them, choose to keep hidden rows."
    tell(Message("hidden_rows_skipped", template, count=count, rows=rows))
    return grid.only(~hidden), own


def _among(places: np.ndarray, runs: list[range]) -> np.ndarray:
    starts, stops = np.sort([run.start for run in runs]), np.sort([run.stop for run in runs])
    return np.asarray(np.searchsorted(starts, places, "right") > np.searchsorted(stops, places, "right"))


def _filled(grid: Grid, log: Log) -> tuple[Grid, Log]:
    if not grid.height:
        log.stop(Message("nothing_in_it", "There is nothing in it. Check that it is the right file."))
    return grid, log
