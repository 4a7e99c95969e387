"""From a source to the one grid that holds a table."""

from collections.abc import Callable, Iterable

from tfp_core.io import vocabulary
from tfp_core.io.formats.delimited import read_text
from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, fetch
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.model.messages import Message, listed
from tfp_core.model.names import fold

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


def table_named(name: str) -> str | None:
    """The table of a case that a sheet or file of this name holds."""
    key = vocabulary.key(name)
    return next((table for table, others in _TABLE_NAMES.items() if key == table or key in others), None)


def sheet_log(file: str, sheet: str, table: str) -> Log:
    return Log(
        file if fold(sheet) == table else f"{file}, sheet {sheet}",
        table,
        [Message("sheet", "Sheet: {sheet}.", sheet=sheet)],
    )


def open_grid(
    source: Source, table: str, options: ReadOptions, stations: Iterable[str], fits: Callable[[Grid], bool]
) -> tuple[Grid, Log]:
    """The cells of a text file, or of the sheet that is chosen, is named after the table, or alone `fits` it."""
    upload = fetch(source)
    log = Log(upload.name, table)
    if is_workbook(upload.data):
        return choose_sheet(Workbook(upload.data, log), log, options, fits)
    grid = read_text(upload.data, options.encoding, vocabulary.known_words() | set(map(fold, stations)), log)
    return _filled(grid, log)


def choose_sheet(book: Workbook, log: Log, options: ReadOptions, fits: Callable[[Grid], bool]) -> tuple[Grid, Log]:
    def opened(sheet: str) -> tuple[Grid, Log]:
        own = sheet_log(log.file, sheet, log.table)
        return book.grid(sheet, own), own

    if options.sheet is not None:
        names = [name for name in book.sheets if fold(name) == fold(options.sheet)]
        if not names:
            message = Message(
                "no_such_sheet",
                "There is no sheet '{sheet}'. Choose one of {sheets}.",
                sheet=options.sheet,
                sheets=listed(book.sheets),
            )
            log.ask(message, "sheet", {name: name for name in book.sheets})
    else:
        names = [name for name in book.sheets if table_named(name) == log.table]
    if len(names) != 1:
        filled, fitting = [], []
        for name in names or [name for name, visible in book.sheets.items() if visible]:
            grid, _ = opened(name)
            filled += [name] * (grid.height > 0)
            fitting += [name] * (grid.height > 0 and fits(grid))
        names = fitting or filled
    if not names:
        log.stop(Message("no_filled_sheet", "The workbook has no filled sheet. Check that it is the right file."))
    if len(names) > 1:
        message = Message(
            "sheet_unclear",
            "The {table} could be on any of these sheets: {sheets}. Choose one.",
            table=log.table,
            sheets=listed(names),
        )
        log.ask(message, "sheet", {name: name for name in names})
    return _filled(*opened(names[0]))


def _filled(grid: Grid, log: Log) -> tuple[Grid, Log]:
    if not grid.height:
        log.stop(Message("nothing_in_it", "There is nothing in it. Check that it is the right file."))
    return grid, log
