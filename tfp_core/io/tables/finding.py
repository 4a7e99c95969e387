"""From a source to the grids that hold a table."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, NoReturn

from tfp_core.io import vocabulary
from tfp_core.io.formats.delimited import read_text, split_again
from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, fetch
from tfp_core.io.log import Log
from tfp_core.io.options import ALL, ReadOptions
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.recognisers import recognised
from tfp_core.io.tables.sheet_marks import as_marked
from tfp_core.io.vocabulary import VERSION_SETTING, is_load_state
from tfp_core.model.names import fold
from tfp_core.model.table_titles import TABLE_TITLES
from tfp_core.words import Message, Phrase, listed


class _Table(NamedTuple):
    """How a table of a case is found. `names` are what else its sheet or file may be called, besides its title.

    `is_demand`  It may be spread over several sheets.
    `runs_on`    Each sheet that fits it is more of it, whatever the sheet is called.
    """

    names: tuple[str, ...] = ()
    is_demand: bool = False
    runs_on: bool = False


_TABLES = {
    "stations": _Table(("station", "yards", "车站", "技术站", "станции")),
    "sections": _Table(("section", "区段", "участки")),
    "flows": _Table(("flow", "od", "odmatrix", "车流", "车流表", "вагонопотоки"), is_demand=True),
    "settings": _Table(("setting", "参数", "设置", "параметры", "настройки")),
    "history": _Table(("flowhistory", "历史", "история"), is_demand=True, runs_on=True),
    "ranges": _Table(),
    "rules": _Table(),
    "baseline": _Table(),
    "aliases": _Table(("alias", "别名")),
    "commodities": _Table(("commodity", "goods", "品类", "грузы")),
    "routes": _Table(("route", "径路", "маршруты")),
    "overrules": _Table(),
}
TABLES = tuple(_TABLES)
Fits = Callable[[Grid], bool]


class Part(NamedTuple):
    """A text file or one sheet, and what is said about it. A table of several parts reports to the first one's log."""

    grid: Grid
    log: Log


def table_named(name: str, or_titled: bool = True) -> str | None:
    """The table of a case that a sheet or file of this name holds."""
    key = vocabulary.key(name)
    named = (table for table, known in _TABLES.items() if key in (table, *known.names))
    titled = (table for table, title in TABLE_TITLES.items() if or_titled and key in vocabulary.keys_of(title))
    return next(named, None) or next(titled, None)


def sheet_called(book: Workbook, title: str) -> str | None:
    """The sheet to which the program gave this title, in whichever language."""
    return next((name for name in book.sheets if vocabulary.key(name) in vocabulary.keys_of(title)), None)


def sheet_log(file: str, sheet: str, table: str = "") -> Log:
    place = file if fold(sheet) == table else Phrase("{file}, sheet {sheet}", file=file, sheet=sheet)
    return Log(place, table, [Message("sheet", "Sheet: {sheet}.", sheet=sheet)], sheet=sheet)


def open_table(source: Source, table: str, options: ReadOptions, stations: Iterable[str], fits: Fits) -> list[Part]:
    """The cells of a text file, or of the sheets that hold the table. Only flows and a history can have several."""
    upload = fetch(source)
    log = Log(upload.name, table)
    if is_workbook(upload.data):
        return choose_sheets(Search(Workbook(upload.data, log), log, options, fits))
    grid = read_text(upload.data, options.encoding, vocabulary.known_words() | set(map(fold, stations)), log)
    return [_filled(Part(grid, log))]


def is_our_own(book: Workbook) -> bool:
    """Whether it is a saved case or an export, whose other sheets are results.

    A planner's workbook may have sheets of the same names, but no format version among its settings.
    """
    names = book.named
    if "saved solutions" in names:
        return True
    if not ("settings" in names and {"routing", "comparison"} & set(names) and sheet_called(book, Phrase("Summary"))):
        return False
    return VERSION_SETTING.name in book.grid(names["settings"], Log(names["settings"])).values


class Search:
    """The search of a workbook for the table that `log` names. `fits` says whether a sheet looks like that table."""

    def __init__(self, book: Workbook, log: Log, options: ReadOptions, fits: Fits) -> None:
        self.book, self.log, self.options, self.fits = book, log, options, fits
        self.table = _TABLES.get(log.table, _Table())
        self.named = [name for name in book.sheets if table_named(name) == log.table]
        self.added = options.added(book.sheets) if self.table.is_demand else []
        self.wants_all = self.table.is_demand and options.sheet == ALL

    def belongs(self, sheet: str) -> bool:
        """Whether a sheet that fits is read beside the others, with no question."""
        return self.wants_all or self.table.runs_on or (self.table.is_demand and is_load_state(sheet))

    def open(self, sheet: str) -> Part:
        """A sheet with a log of its own, which says what the sheet shows besides its cells."""
        log = sheet_log(self.log.file, sheet, self.log.table)
        grid = split_again(self.book.grid(sheet, log), vocabulary.known_words(), log)
        return Part(as_marked(grid, self.options, log), log)

    def with_further(self, first: Part) -> tuple[list[Part], list[str]]:
        """The sheet named after the table with those that belong to it, and the names of the others that fit."""
        parts, unread = [first], []
        unnamed = [] if is_our_own(self.book) else [name for name in self.book.sheets if table_named(name) is None]
        for name in unnamed:
            if not ((part := self.open(name)).grid.height and self.fits(part.grid)):
                continue
            first.log.offer("add", (first.log.sheet, name) if self.table.is_demand else ())
            if not (self.belongs(name) and self.book.sheets[name]):
                unread.append(name)
                continue
            parts.append(part)
            if not (self.wants_all or self.table.runs_on):
                first.log.warn(Message("sheet_added", "The sheet '{sheet}' was added to the flows.", sheet=name))
        return parts, unread


def choose_sheets(search: Search) -> list[Part]:
    """The sheets that hold a table. The planner's word comes first, then the sheets' names, then their cells."""
    return recognised((_those_to_add_up, _the_one_asked_for, _the_one_named_so), search) or _those_that_fit(search)


def _those_to_add_up(search: Search) -> list[Part] | None:
    return [_filled(search.open(name)) for name in search.added] or None


def _the_one_asked_for(search: Search) -> list[Part] | None:
    wanted, book = search.options.sheet, search.book
    if wanted is None or search.wants_all:
        return None
    if fold(wanted) not in book.named:
        template = "There is no sheet '{sheet}'. Choose one of {sheets}."
        question = Message("no_such_sheet", template, sheet=wanted, sheets=listed(book.sheets))
        search.log.ask(question, "sheet", {name: name for name in book.sheets})
    return [_filled(search.open(book.named[fold(wanted)]))]


def _the_one_named_so(search: Search) -> list[Part] | None:
    if len(search.named) != 1:
        return None
    parts, unread = search.with_further(_filled(search.open(search.named[0])))
    _warn_of_sheets(unread, parts[0].log)
    return parts


def _those_that_fit(search: Search) -> list[Part]:
    """If no sheet fits, the only filled one is read all the same, so that its faults can be named."""
    book, log = search.book, search.log
    possible = [name for name in book.sheets if table_named(name) in (None, log.table)]
    opened = map(search.open, search.named or list(filter(book.sheets.get, possible)) or book.sheets)
    if not (filled := [part for part in opened if part.grid.height]):
        log.stop(Message("no_filled_sheet", "The workbook has no filled sheet. Check that it is the right file."))
    fitting = [part for part in filled if search.fits(part.grid)]
    parts, may_add = fitting or filled, search.table.is_demand and bool(fitting)
    names = [part.log.sheet for part in parts]
    if len(names) > 1:
        if not (may_add and all(map(search.belongs, names))):
            ask_which_sheet(names, log, may_add)
        parts[0].log.offer("add", names)
    _warn_of_sheets(_others_with_numbers(search, filled, possible, names), parts[0].log)
    return parts


def _others_with_numbers(search: Search, filled: list[Part], possible: list[str], chosen: list[str]) -> list[str]:
    """Of the sheets that were tried and the hidden ones, those that were not chosen and may hold a table."""
    grids = {log.sheet: grid for grid, log in filled}
    for name in possible:
        if not search.book.sheets[name]:
            grids[name] = search.book.grid(name, sheet_log(search.log.file, name, search.log.table))
    return [name for name, grid in grids.items() if name not in chosen and sum(map(is_number, grid.values[:1000])) > 2]


def ask_which_sheet(names: list[str], log: Log, or_all: bool) -> NoReturn:
    template = "The table '{table}' could be on any of these sheets: {sheets}. Choose one."
    question = Message("sheet_unclear", template, table=log.table, sheets=listed(names))
    every = {ALL: Phrase("All of them, added up")} if or_all else {}
    log.ask(question, "sheet", {name: name for name in names} | every)


def _warn_of_sheets(names: list[str], log: Log) -> None:
    if names:
        one = "This sheet was not read: {sheets}. If it holds more flows, say which sheets to add up."
        many = "These sheets were not read: {sheets}. If they hold more flows, say which sheets to add up."
        log.warn(Message("sheets_not_read", one, many, count=len(names), sheets=listed(map(repr, names), 20)))


def _filled(part: Part) -> Part:
    if not part.grid.height:
        part.log.stop(Message("nothing_in_it", "There is nothing in it. Check that it is the right file."))
    return part
