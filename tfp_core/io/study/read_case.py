"""Opening a whole case: a folder of tables, several uploads, or one workbook."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path, PurePath
from typing import Any, TypeVar

import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, Upload, fetch
from tfp_core.io.log import Ambiguous, Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.headers import find_header
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.study import read_work
from tfp_core.io.study.sample_cases import samples
from tfp_core.io.tables.finding import TABLES, open_grid, sheet_log, table_named
from tfp_core.io.tables.flows import Flows, flows_in
from tfp_core.io.tables.history_building import history_in
from tfp_core.io.tables.history_files import HISTORY_SHEET, history_parts, history_sheets
from tfp_core.io.tables.history_rows import holds_history
from tfp_core.io.tables.long_form import long_header
from tfp_core.io.tables.pairs import holds_pairs
from tfp_core.io.tables.plans import holds_plan, plan_of, plan_rows
from tfp_core.io.tables.ranges import ranges_in
from tfp_core.io.tables.small_tables import DECLARED, VERSION, NewerFormat, holds, settings_in, table_in
from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.history import History
from tfp_core.model.messages import Message, listed
from tfp_core.model.names import Names, fold
from tfp_core.model.plan import Plan
from tfp_core.model.schema import MAX_YARDS
from tfp_core.model.study import Study
from tfp_core.model.unchecked import Tables
from tfp_core.model.validation import build_case

T = TypeVar("T")
_REQUIRED = TABLES[:4]
_EXTENSIONS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")


def read_study(
    source: Source | Sequence[Upload], options: ReadOptions = NO_OPTIONS, needs_flows: bool = True
) -> Reading[Study]:
    """A case with any saved plans, scenarios and draft. Raises InputError with the faults of all its tables."""
    if isinstance(source, str | os.PathLike):
        if not os.path.exists(source) and os.fspath(source) not in samples():
            message = Message(
                "no_such_case",
                "There is no such folder or file. Check the path, or name a sample: {samples}.",
                samples=listed(samples()),
            )
            raise InputError(Fault(message, file=os.fspath(source)))
        path = Path(source) if os.path.exists(source) else samples()[os.fspath(source)]
        if path.is_dir():
            return _Reader(path.resolve().name, options, files=_folder(path)).study(needs_flows)
        source = fetch(path)
    uploads = [source] if isinstance(source, Upload) else list(source)
    if len(uploads) == 1 and is_workbook(fetch(uploads[0]).data):
        name = uploads[0].name
        return _Reader(name, options, book=Workbook(uploads[0].data, Log(name))).study(needs_flows)
    return _Reader("", options, files=[(upload.name, upload) for upload in uploads]).study(needs_flows)


def _folder(path: Path) -> list[tuple[str, Source]]:
    try:
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in _EXTENSIONS)
    except OSError as error:
        raise InputError(
            Fault(
                Message("folder_unreadable", "The folder cannot be opened ({error}).", error=error.strerror),
                file=str(path),
            )
        ) from None
    # Spreadsheets leave lock files beside the ones that they have open.
    return [(file.name, file) for file in files if not file.name.startswith(("~", "."))]


def _table_of_file(name: str) -> str | None:
    """The table that a file's name gives, also with a word or a download's number around it."""
    found = {table_named(word) for word in re.split(r"[\W_]+", PurePath(name).stem)} - {None}
    return found.pop() if len(found) == 1 else None


class _Reader:
    """Reads each table as far as it can, and gathers what is said about all of them."""

    def __init__(
        self, origin: str, options: ReadOptions, book: Workbook | None = None, files: Iterable[tuple[str, Source]] = ()
    ) -> None:
        self.origin, self.book, self.options = origin, book, options
        self.is_saved = book is not None and read_work.has_sheet(book, read_work.SOLUTIONS)
        if self.is_saved:
            # Answers meant for another file must not change how the program's own is read.
            self.options = NO_OPTIONS
        self.files = dict(files)
        self.general, self.version = Log(origin), 1
        self.logs: dict[str, Log] = {}
        self.faults: list[Fault] = []
        self.failed: set[str] = set()
        self.places: dict[str, str] = {}
        names = list(book.sheets if book else self.files)
        for table in TABLES:
            found = [name for name in names if table_named(name if book else PurePath(name).stem) == table]
            if not found and not book and (table in _REQUIRED or not origin):
                found = [name for name in names if _table_of_file(name) == table]
            if book and len(found) > 1:
                found = [name for name in found if fold(name) in (table, HISTORY_SHEET)] or found
            if len(found) > 1:
                self.faults.append(
                    Fault(
                        Message("table_twice", "It could be {places}. Keep one.", places=" or ".join(found)),
                        table,
                        file=origin,
                    )
                )
            if found:
                self.places[table] = found[0]
        for name in names:
            if name not in self.places.values() and not self.is_saved:
                self._unread(name)

    def _unread(self, name: str) -> None:
        """A misspelt optional table would otherwise be missed without a word."""
        stem = name if self.book else PurePath(name).stem
        nearest = Names(table for table in TABLES if table not in self.places).nearest(stem)
        if self.book is None:
            hint = (
                Message("rename_hint", "If it holds the {table}, name it so.", table=nearest)
                if nearest
                else Message("table_names", "Tables are named {tables}.", tables=listed(TABLES))
            )
            self.general.warn(Message("file_not_read", "{file} was not read. {hint}", file=name, hint=hint))
        elif nearest and (nearest in fold(stem) or SequenceMatcher(a=nearest, b=fold(stem)).ratio() >= 0.8):
            self.general.warn(
                Message(
                    "sheet_not_read",
                    "The sheet '{sheet}' was not read. If it holds the {table}, name it so.",
                    sheet=name,
                    table=nearest,
                )
            )

    def attempt(self, table: str, read: Callable[[], T]) -> T | None:
        """What `read` gives, or None if the table is absent or has faults, which are kept."""
        if table not in self.places:
            return None
        try:
            value = read()
            self.logs[table].check()
        except (Ambiguous, NewerFormat):
            raise
        except InputError as error:
            self.faults += error.faults
            self.failed.add(table)
            return None
        return value

    def open(self, table: str, stations: Iterable[str], fits: Callable[[Grid], bool]) -> tuple[Grid, Log]:
        place = self.places[table]
        if self.book is None:
            grid, log = open_grid(self.files[place], table, self.options, stations, fits)
        else:
            log = sheet_log(self.origin, place, table)
            grid = self.book.grid(place, log)
        self.logs[table] = log
        if not grid.height and table in _REQUIRED and not (table == "flows" and "history" in self.places):
            log.stop(Message("sheet_empty", "The sheet is empty. Fill it in."))
        return grid, log

    def study(self, needs_flows: bool) -> Reading[Study]:
        settings = self.attempt("settings", self.settings)
        self.version = settings[0].pop(VERSION.name) if settings else 1
        has_case = not self.is_saved or any(table in self.places for table in TABLES if table != "settings")
        case = self.case(*settings or ({}, {}), needs_flows) if has_case else None
        if self.faults:
            raise InputError(self.faults)
        study = Study(case)
        if self.book is not None and self.is_saved:
            book, file = self.book, self.origin
            draft = read_work.read_draft(book, file, case)
            study = Study(case, draft, read_work.read_solutions(book, file), read_work.read_scenarios(book, file))
        notes = [
            Message("table_note", "{table}: {note}", table=table, note=note)
            for table in TABLES
            if table in self.logs
            for note in self.logs[table].notes
        ]
        warnings = [warning for log in (self.general, *self.logs.values()) for warning in log.warnings]
        return Reading(study, tuple(notes), tuple(warnings))

    def case(self, settings: dict[str, Any], setting_rows: dict[str, int], needs_flows: bool) -> Case | None:
        for table in _REQUIRED:
            if table not in self.places and (table != "flows" or (needs_flows and "history" not in self.places)):
                what = (
                    Message("a_sheet_named", "a sheet named {table}", table=table)
                    if self.book
                    else Message("a_file_named", "a file named {table}.csv", table=table)
                )
                self.faults.append(
                    Fault(
                        Message("table_missing", "The table is missing. Add {what}.", what=what),
                        table,
                        file=self.origin,
                    )
                )
                self.failed.add(table)
        default_name = (PurePath(self.origin).stem if self.book else self.origin) or Tables.name
        name = settings.pop("name", default_name)
        tables = self.railway(Tables(name if name or self.is_saved else default_name, settings=settings))
        directory = tables.directory
        if len(directory.stations) > 1 and len(directory.yards) <= MAX_YARDS:
            labels, yards = Labels(directory), Labels(directory, yards_only=True)
            if (flows := self.attempt("flows", lambda: self.flows(labels))) is not None:
                tables = tables.with_flows(flows)
            tables = _with(
                tables,
                ranges=self.attempt("ranges", lambda: self.ranges(labels)),
                rules=self.attempt("rules", lambda: self.small_table("rules", labels)),
                routes=self.attempt("routes", lambda: self.small_table("routes", labels)),
                history=self.attempt("history", lambda: self.history(labels)),
                baseline=self.attempt("baseline", lambda: self.baseline(yards)),
            )
        try:
            return build_case(replace(tables, files={table: log.file for table, log in self.logs.items()}))
        except InputError as error:
            # A table that could not be read stands empty, and what the checks say of it is beside the point.
            for fault in (fault for fault in error.faults if fault.table not in self.failed):
                if fault.table == "settings" and fault.row in setting_rows:
                    fault = replace(fault, row=f"{setting_rows[str(fault.row)]} ({fault.row})")
                self.faults.append(fault)
            return None

    def settings(self) -> tuple[dict[str, Any], dict[str, int]]:
        grid, log = self.open("settings", (), lambda grid: holds(grid, vocabulary.SETTINGS_TABLE))
        return settings_in(grid, self.options, log)

    def railway(self, tables: Tables) -> Tables:
        """Stations and sections help to read each other: the names give the encoding, the sections what is a name."""
        opened = self.attempt("stations", lambda: self.open("stations", (), lambda g: holds(g, schema.STATIONS)))
        cells = (
            [value for value in opened[0].values[: size_limits.SMALL_TABLE_ROWS] if isinstance(value, str)]
            if opened
            else []
        )
        joined = self.attempt("sections", lambda: self.open("sections", cells, lambda g: holds(g, schema.SECTIONS)))
        stations = sections = None
        if opened:
            ends = _ends(joined[0]) if joined else ()
            stations = self.attempt(
                "stations", lambda: table_in(opened[0], schema.STATIONS, self.options, opened[1], ends)
            )
        tables = _with(tables, stations=stations)
        labels = Labels(tables.directory)
        if joined:
            sections = self.attempt("sections", lambda: self.small_table("sections", labels, joined))
        aliases = self.attempt("aliases", lambda: self.small_table("aliases", labels))
        commodities = self.attempt("commodities", lambda: self.small_table("commodities", labels))
        return _with(tables, sections=sections, aliases=aliases, commodities=commodities)

    def small_table(self, table: str, labels: Labels, opened: tuple[Grid, Log] | None = None) -> pd.DataFrame | None:
        grid, log = opened or self.open(table, labels.directory.words, lambda grid: holds(grid, DECLARED[table]))
        if not grid.height:
            return None
        frame = table_in(grid, DECLARED[table], self.options, log, labels.names)
        ends = [end for end in ("from", "to", "station") if end in frame]
        cells = list(dict.fromkeys(cell for end in ends for cell in frame[end] if cell))
        found = {
            cell: labels.names[i] for cell, i in zip(cells, labels.places(cells, log), strict=True) if i != UNKNOWN
        }
        for end in ends:
            frame[end] = pd.Series([found.get(cell, cell) for cell in frame[end]], frame.index, dtype=object)
        return frame

    def as_written(self, labels: Labels, grid: Grid) -> Labels:
        """A table that the program wrote with its commodities comes back row for row."""
        detailed = self.version > 1 and grid.height and "commodity" in map(fold, grid.line(0))
        return Labels(replace(labels.directory, keeps_rows=True)) if detailed else labels

    def flows(self, labels: Labels) -> Flows | None:
        options, words = self.options, labels.directory.words
        grid, log = self.open("flows", words, lambda grid: holds_pairs(grid, schema.FLOWS, labels, options))
        header = long_header(grid, schema.FLOWS, options) if grid.height else None
        if header is None or (header.has("origin", "destination", "cars") and header.row == grid.height - 1):
            if "history" not in self.places:
                log.warn(Message("no_flows_yet", "There are no flows yet."))
            return None
        if options.tonnes_per_car is not None and not header.has("origin", "destination"):
            template = "The tonnes per car were not applied, because a case's own matrix holds cars."
            log.note(Message("tonnes_not_applied", template))
            options = replace(options, tonnes_per_car=None)
        if self.version > 1 and tuple(grid.line(0)[1:]) == labels.directory.yards:
            # The program's own matrix between yards stays one, on any railway.
            return flows_in(grid, Labels(labels.directory.yards), options, log)
        flows = flows_in(grid, labels := self.as_written(labels, grid), options, log)
        if self.book is None or not labels.directory.keeps_rows:
            return flows
        more = history_parts(self.book, self.origin, history_sheets(self.book.sheets, "flows")[1:])
        parts = [flows, *(own.finish(flows_in(part, labels, options, own)).value for part, own in more)]
        return pd.concat(map(pd.DataFrame, parts))

    def ranges(self, labels: Labels) -> pd.DataFrame | None:
        grid, log = self.open(
            "ranges", labels.directory.words, lambda g: holds_pairs(g, schema.RANGES, labels, self.options)
        )
        return ranges_in(grid, labels, self.options, log) if grid.height else None

    def history(self, labels: Labels) -> History | None:
        if self.book is not None and len(sheets := history_sheets(self.book.sheets)) > 1:
            parts = history_parts(self.book, self.origin, sheets)
        else:
            parts = [
                self.open("history", labels.directory.words, lambda grid: holds_history(grid, labels, self.options))
            ]
        self.logs["history"] = parts[0][1] if parts else Log(self.origin, "history")
        if not (parts and parts[0][0].height):
            return None
        as_saved = (
            Labels(replace(labels.directory, keeps_rows=True))
            if self.is_saved
            else self.as_written(labels, parts[0][0])
        )
        return history_in(parts, as_saved, self.options)

    def baseline(self, labels: Labels) -> Plan | None:
        grid, log = self.open("baseline", labels.names, holds_plan)
        rows = plan_rows(grid, labels, log) if grid.height else None
        if rows is None or not (rows.numbers or self.is_saved):
            return None
        named = dict.fromkeys(text_of(cell) for row in rows.cells for cell in row)
        if self.is_saved and (gone := [name for name in named if name and not labels.has(name)]):
            log.warn(
                Message(
                    "baseline_strangers",
                    "The baseline names stations that are not in the network: {names}.",
                    names=listed(gone),
                )
            )
            directory = labels.directory
            wider = replace(
                directory, stations=tuple(dict.fromkeys([*directory.stations, *gone])), yards=(*labels.names, *gone)
            )
            labels = Labels(wider, yards_only=True)
        plan = plan_of(rows, labels, None, log)
        if not isinstance(plan, Plan):
            log.stop(
                Message(
                    "baseline_of_blocks",
                    "A case's baseline needs the columns station, destination and next. Load a list of blocks as "
                    "a plan.",
                )
            )
        return plan


def _with(tables: Tables, **read: Any) -> Tables:
    return replace(tables, **{table: value for table, value in read.items() if value is not None})


def _ends(sections: Grid) -> Collection[str]:
    """The names in the rows of a sections table that have both ends."""
    header = find_header(sections, schema.SECTIONS)
    if not header.has("from", "to"):
        return ()
    codes = sections.codes[header.row + 1 :][
        : size_limits.SMALL_TABLE_ROWS, [header.places["from"], header.places["to"]]
    ]
    return [text_of(value) for value in sections.distinct(codes[codes.all(axis=1)])[0]]
