"""Opening a whole case: a folder of tables, several uploads, or one workbook."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any, TypeVar

import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats import size_limits
from tfp_core.io.formats.archives import ZIP, kind_of, unpacked
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, Upload, fetch, legible
from tfp_core.io.log import Ambiguous, Log, Reading, table_note
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.headers import find_header
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.study import read_work
from tfp_core.io.study.case_files import REQUIRED, folder_files, places_of, warn_of_unread, worth_naming
from tfp_core.io.study.sample_cases import samples
from tfp_core.io.study.template import NOTES
from tfp_core.io.tables.figures import with_codes
from tfp_core.io.tables.finding import TABLES, Fits, Part, Search, is_our_own, open_table, sheet_called, sheet_log
from tfp_core.io.tables.flows import Flows, added_flows, flows_in
from tfp_core.io.tables.history_building import history_in
from tfp_core.io.tables.history_files import history_parts, numbered_sheets
from tfp_core.io.tables.history_rows import has_dates
from tfp_core.io.tables.long_form import long_header
from tfp_core.io.tables.pairs import holds_pairs
from tfp_core.io.tables.plan_forms import may_hold_plan, rows_of_plan
from tfp_core.io.tables.plans import plan_of
from tfp_core.io.tables.ranges import ranges_in
from tfp_core.io.tables.small_tables import DECLARED, NewerFormat, holds, settings_in, table_in
from tfp_core.io.vocabulary import VERSION_SETTING
from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.checks.separation import separations
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.history import History
from tfp_core.model.names import fold
from tfp_core.model.network import Network
from tfp_core.model.plan import Plan
from tfp_core.model.schema import MAX_YARDS
from tfp_core.model.study import Study
from tfp_core.model.unchecked import Tables
from tfp_core.model.validation import build_case
from tfp_core.words import Key, Message, Phrase, listed, say, together

T = TypeVar("T")
# Doubts about data that the planner had already accepted when the program wrote it.
_SETTLED = {"rows_repeated", "rows_without_amount", "stray_date", "sums_added", "rows_to_themselves", "rows_outside"}
_OPTIONAL = ("aliases", "commodities", "routes", "overrules")


def read_study(
    source: Source | Sequence[Upload], options: ReadOptions = NO_OPTIONS, needs_flows: bool = True
) -> Reading[Study]:
    """A case with any saved plans, scenarios and draft. Raises InputError with the faults of all its tables."""
    reader = _reader_of(source, options)
    try:
        return reader.study(needs_flows)
    except InputError as error:
        if reading := _without_optional_tables(reader, error, needs_flows):
            return reading
        raise


def _without_optional_tables(first: "_Reader", error: InputError, needs_flows: bool) -> Reading[Study] | None:
    """The study without the optional tables that could not be used. None if its answer needs them.

    A folder may hold a `routes.csv` that was never meant for this program, and that the first release did not read.
    Nor did 0.1.0 read a table under its title, which is sure to be meant for it only in a translated template.
    """
    titled = set() if first.is_translated_template else first.by_title - set(REQUIRED)
    faults = {fault.table: fault for fault in reversed(error.faults) if fault.table in (*_OPTIONAL, *titled)}
    if first.is_own or not faults or faults.keys() & first.about_our_stations - titled:
        return None
    try:
        reading = first.without(faults).study(needs_flows)
    except Ambiguous:
        raise
    except InputError as later:
        # Today's plan is read only once the other tables make a case.
        more = [fault for fault in later.faults if fault.table in titled - faults.keys()]
        return _without_optional_tables(first, InputError([*error.faults, *more]), needs_flows) if more else None
    case, kinds = reading.value.case, {kind for warning in reading.warnings for kind in warning.kinds}
    rows = [each for each in (case.shipments, case.history and case.history.shipments) if each] if case else []
    if ("aliases" in faults and "rows_outside" in kinds) or (
        "commodities" in faults and any(any(each.commodities) for each in rows)
    ):
        return None
    passed_over = Message("table_passed_over", "The table cannot be used, and was passed over.")
    warnings = [replace(fault, message=together(passed_over, fault.message)).placed for fault in faults.values()]
    return replace(reading, warnings=(*warnings, *reading.warnings))


def _reader_of(source: Source | Sequence[Upload], options: ReadOptions) -> "_Reader":
    if isinstance(source, str | os.PathLike):
        if (path := _path_of(os.fspath(source))).is_dir():
            return _Reader(legible(path.resolve().name), options, files=folder_files(path))
        source = fetch(path)
    uploads = [source] if isinstance(source, Upload) else list(source)
    if len(uploads) == 1 and uploads[0].data.startswith(ZIP) and kind_of(fetch(uploads[0]).data) == "archive":
        name, members = PurePath(uploads[0].name).stem, unpacked(uploads[0])
        return _reader_of_uploads([member for member in members if worth_naming(member.name)], options, name)
    return _reader_of_uploads(uploads, options)


def _path_of(source: str) -> Path:
    """What is on the disk comes before a sample of the same name."""
    if os.path.exists(source):
        return Path(source)
    if source not in samples():
        template = "There is no such folder or file. Check the path, or name a sample: {samples}."
        Log(source).stop(Message("no_such_case", template, samples=listed(samples())))
    return samples()[source]


def _reader_of_uploads(uploads: list[Upload], options: ReadOptions, archive: str = "") -> "_Reader":
    """One workbook is a whole case. Other files are its tables, and an `archive` of several is like a folder."""
    if len(uploads) == 1 and is_workbook(fetch(uploads[0]).data):
        return _Reader(uploads[0].name, options, book=Workbook(uploads[0].data, Log(uploads[0].name)))
    files = {upload.name: upload for upload in uploads}
    if archive and len(files) < len(uploads):
        template = "The archive holds several files of one name. Zip one case alone."
        Log(archive).stop(Message("archive_of_cases", template))
    return _Reader(archive if len(uploads) != 1 else "", options, files=files.items())


class _Reader:
    """Reads each table as far as it can, and gathers what is said about all of them."""

    def __init__(
        self, origin: str, options: ReadOptions, book: Workbook | None = None, files: Iterable[tuple[str, Source]] = ()
    ) -> None:
        self.origin, self.book, self.options = origin, book, options
        self.is_saved = book is not None and read_work.SOLUTIONS in book.named
        if self.is_saved:
            # Answers meant for another file must not change how the program's own is read.
            self.options = NO_OPTIONS
        self.files = {name: file for name, file in files if worth_naming(name)}
        self.general, self.version = Log(origin), 1
        self.logs: dict[str, Log] = {}
        self.failed: set[str] = set()
        names = list(book.sheets if book else self.files)
        self.places, self.by_title = places_of(names, book is not None, not origin, self.general)
        # A template has one.
        self.notes_sheet = book and sheet_called(book, NOTES)
        self.faults = self.general.faults
        self.is_own = book is not None and is_our_own(book)
        if self.is_own:
            self.options = replace(self.options, time_unit="hours", running_totals=False)
            # The program names its own tables by their keys. Any other sheet is the planner's, or holds results.
            self.places = {table: place for table, place in self.places.items() if table not in self.by_title}
        # The sheets that were read as more of some table.
        self.further: set[str] = set()
        # The tables whose rows run between this railway's stations, and so are meant for it.
        self.about_our_stations: set[str] = set()

    @property
    def is_translated_template(self) -> bool:
        """Known once the settings are read. A railway's own workbook may have notes, but no format version."""
        return self.version > 1 and bool(self.notes_sheet) and fold(str(self.notes_sheet)) != fold(NOTES)

    def without(self, tables: Collection[str]) -> "_Reader":
        """A fresh reader of the same case, which leaves some of its tables alone."""
        fresh = _Reader(self.origin, self.options, self.book, self.files.items())
        fresh.further = {fresh.places.pop(table) for table in tables}
        fresh.faults[:] = [fault for fault in fresh.faults if fault.table not in tables]
        return fresh

    def _account_for_the_rest(self) -> None:
        book = self.book
        for name in () if self.is_own else (book.sheets if book else self.files):
            if name in (*self.places.values(), *self.further, self.notes_sheet):
                continue
            # A sheet of one row or one column is no table.
            if book is None or min(book.grid(name, sheet_log(self.origin, name)).codes.shape) > 1:
                warn_of_unread(name, book is not None, self.places, self.general)

    def attempt(self, table: str, read: Callable[..., T], *arguments: Any) -> T | None:
        """What `read` gives, or None if the table is absent or has faults, which are kept."""
        if table not in self.places:
            return None
        try:
            value = read(*arguments)
            self.logs[table].check()
        except (Ambiguous, NewerFormat):
            raise
        except InputError as error:
            self.faults += error.faults
            self.failed.add(table)
            return None
        return value

    def open(self, table: str, stations: Iterable[str], fits: Fits) -> list[Part]:
        """The parts of a table that is there. Only demand has more than one."""
        place = self.places[table]
        if self.book is None:
            parts = open_table(self.files[place], table, self.options, stations, fits)
        elif place in (search := Search(self.book, Log(self.origin, table), self.options, fits)).added:
            parts = list(map(search.open, search.added))
        else:
            first = search.open(place)
            parts = search.with_further(first)[0] if search.table.is_demand and first.grid.height else [first]
        self.further |= {part.log.sheet for part in parts}
        grid, self.logs[table] = parts[0]
        if not grid.height and self.needs(table):
            self.logs[table].stop(Message("sheet_empty", "The sheet is empty. Fill it in."))
        return parts

    def needs(self, table: str) -> bool:
        """A history can stand in for the flows."""
        return table in REQUIRED and not (table == "flows" and "history" in self.places)

    def study(self, needs_flows: bool) -> Reading[Study]:
        """Read the settings, the case and any saved work. Raises InputError with the faults of all the tables."""
        settings = self.attempt("settings", self.settings)
        self.version = settings[0].pop(VERSION_SETTING.name) if settings else 1
        has_case = not self.is_saved or any(table in self.places for table in TABLES if table != "settings")
        case = self.case(*settings or ({"train_size": self.options.train_size}, {}), needs_flows) if has_case else None
        if self.faults:
            raise InputError(self.faults)
        self._account_for_the_rest()
        for warning in separations(case.railway) if case and not self.is_own else ():
            self.logs["sections"].warn(warning)
        study = Study(case)
        if self.book is not None and self.is_saved:
            book, file = self.book, self.origin
            draft = read_work.read_draft(book, file, case)
            study = Study(case, draft, read_work.read_solutions(book, file), read_work.read_scenarios(book, file))
        return self._reading(study)

    def _reading(self, study: Study) -> Reading[Study]:
        """The study with all that was said about its tables."""
        notes = [table_note(table, note) for table in TABLES if table in self.logs for note in self.logs[table].notes]
        for log in self.logs.values():
            self.general.absorb(log)
        reading = replace(self.general.finish(study), notes=tuple(notes))
        if not self.is_own:
            return reading
        warnings = tuple(warning for warning in reading.warnings if _SETTLED.isdisjoint(warning.kinds))
        return replace(reading, warnings=warnings, doubts=())

    def _report_missing(self, needs_flows: bool) -> None:
        missing = [table for table in filter(self.needs, TABLES) if table not in self.places]
        missing = [table for table in missing if table != "flows" or needs_flows]
        if missing == ["settings"] and not self.is_own:
            if self.options.train_size is not None:
                return
            template = "There is no table of settings. All but one have defaults: how many cars make up a train?"
            self.general.ask(Message("train_size_needed", template), "train_size", {})
        for table in missing:
            sheet, file = Phrase("Add a sheet named {table}.", table=table), Phrase("Add {table}.csv.", table=table)
            message = Message("table_missing", "The table is missing. {advice}", advice=sheet if self.book else file)
            self.faults.append(Fault(message, table, file=self.origin))
            self.failed.add(table)

    def case(self, settings: dict[str, Any], setting_rows: dict[str, int], needs_flows: bool) -> Case | None:
        """None if the tables make no case, and then `faults` says why."""
        self._report_missing(needs_flows)
        default_name = (PurePath(self.origin).stem if self.book else self.origin) or say("New case")
        name = settings.pop("name", default_name)
        tables = self.railway(Tables(name if name or self.is_saved else default_name, settings=settings))
        tables = self.between_stations(tables)
        try:
            case = build_case(replace(tables, files={table: log.file for table, log in self.logs.items()}))
        except InputError as error:
            # A table that could not be read stands empty, and what the checks say of it is beside the point.
            for fault in (fault for fault in error.faults if fault.table not in self.failed):
                if fault.table == "settings" and fault.row in setting_rows:
                    row = setting_rows[str(fault.row)]
                    column = Key("value", Phrase("Value")) if fault.column == "value" else fault.column
                    fault = replace(fault, row=Key(f"{row} ({fault.row})", str(row)), column=column)
                self.faults.append(_under_its_header(fault, tables))
            return None
        return case.with_rules(baseline=self.attempt("baseline", self.baseline, case.network))

    def between_stations(self, tables: Tables) -> Tables:
        """The tables that can be read only once the stations are known."""
        # What the program wrote comes back without a question.
        directory = replace(tables.directory, track_room=()) if self.is_own else tables.directory
        if len(directory.stations) < 2 or len(directory.yards) > MAX_YARDS:
            return tables
        labels = Labels(directory)
        flows = self.attempt("flows", self.flows, labels)
        return _with(
            tables if flows is None else tables.with_flows(flows),
            ranges=self.attempt("ranges", self.ranges, labels),
            rules=self.attempt("rules", self.small_table, "rules", labels),
            routes=self.attempt("routes", self.small_table, "routes", labels),
            overrules=self.attempt("overrules", self.small_table, "overrules", labels),
            history=self.attempt("history", self.history, labels),
        )

    def settings(self) -> tuple[dict[str, Any], dict[str, int]]:
        grid, log = self.open("settings", (), partial(holds, vocabulary.SETTINGS_TABLE))[0]
        return settings_in(grid, self.options, log)

    def railway(self, tables: Tables) -> Tables:
        """Stations and sections help to read each other: the names give the encoding, the sections what is a name."""
        opened = self.attempt("stations", self.open_small, "stations", ())
        cells = opened.grid.values[: size_limits.SMALL_TABLE_ROWS] if opened else []
        joined = self.attempt("sections", self.open_small, "sections", [c for c in cells if isinstance(c, str)])
        if opened:
            ends = _ends(joined.grid) if joined else ()
            stations = self.attempt("stations", table_in, opened.grid, schema.STATIONS, self.options, opened.log, ends)
            tables = _with(tables, stations=stations)
        labels = Labels(replace(tables, aliases=with_codes(tables.aliases, tables.stations)).directory)
        needed = ("km",) if tables.settings.get("car_km_cost") else ()
        tables = _with(
            tables,
            sections=self.attempt("sections", self.small_table, "sections", labels, joined, needed) if joined else None,
            aliases=self.attempt("aliases", self.small_table, "aliases", labels),
            commodities=self.attempt("commodities", self.small_table, "commodities", labels),
        )
        return replace(tables, aliases=with_codes(tables.aliases, tables.stations))

    def open_small(self, table: str, stations: Iterable[str]) -> Part:
        return self.open(table, stations, partial(holds, DECLARED[table]))[0]

    def small_table(
        self, table: str, labels: Labels, opened: Part | None = None, needed: Collection[str] = ()
    ) -> pd.DataFrame | None:
        """A table of declared columns, with its stations spelled as in the stations table. None if it is empty."""
        grid, log = opened or self.open_small(table, labels.directory.words)
        if not grid.height:
            return None
        frame = table_in(grid, DECLARED[table], self.options, log, labels.names, needed)
        if any(map(labels.has, frame.get("from", frame.get("origin", ())))):
            self.about_our_stations.add(table)
        ends = [end for end in ("from", "to", "station") if end in frame]
        cells = list(dict.fromkeys(cell for end in ends for cell in frame[end] if cell))
        places = zip(cells, labels.places(cells, log), strict=True)
        found = {cell: labels.names[i] for cell, i in places if i != UNKNOWN}
        for end in ends:
            frame[end] = pd.Series([found.get(cell, cell) for cell in frame[end]], frame.index, dtype=object)
        return frame

    def as_written(self, labels: Labels, grid: Grid) -> Labels:
        """A table that the program wrote with its commodities comes back row for row."""
        detailed = self.version > 1 and grid.height and "commodity" in map(fold, grid.line(0))
        return _keeping_rows(labels) if detailed else labels

    def flows(self, labels: Labels) -> Flows | None:
        """The flows of all the sheets that hold them, added up. None if the table has no rows yet."""
        options = self.options

        def fits(grid: Grid) -> bool:
            is_history = self.book and has_dates(labels, self.options, grid)
            return not is_history and holds_pairs(schema.FLOWS, labels, self.options, grid)

        sheets = self.open("flows", labels.directory.words, fits)
        grid, log = sheets[0]
        header = long_header(grid, schema.FLOWS, options) if grid.height else None
        if header is None or (header.has("origin", "destination", "cars") and header.row == grid.height - 1):
            if "history" not in self.places:
                log.warn(Message("no_flows_yet", "There are no flows yet."))
            return None
        if options.tonnes_per_car is not None and not header.has("origin", "destination"):
            template = "The tonnes per car were not applied, because a case's own matrix holds cars."
            log.note(Message("tonnes_not_applied", template))
            options = replace(options, tonnes_per_car=None)
        if self.is_own and tuple(grid.line(0)[1:]) == labels.directory.yards:
            # The program's own matrix between yards stays one, on any railway.
            return flows_in(grid, Labels(labels.directory.yards), options, log)
        flows = added_flows(sheets, labels := self.as_written(labels, grid), options)
        if self.book is None or not labels.directory.keeps_rows:
            return flows
        more = history_parts(self.book, self.origin, "flows", start=1)
        self.further |= {own.sheet for _, own in more}
        parts = [flows, *(own.finish(flows_in(part, labels, options, own)).value for part, own in more)]
        return pd.concat(map(pd.DataFrame, parts))

    def ranges(self, labels: Labels) -> pd.DataFrame | None:
        fits = partial(holds_pairs, schema.RANGES, labels, self.options)
        grid, log = self.open("ranges", labels.directory.words, fits)[0]
        return ranges_in(grid, labels, self.options, log) if grid.height else None

    def history(self, labels: Labels) -> History | None:
        """The history from all the sheets that hold it. None if it has no rows."""
        if self.book and self.is_own and len(numbered_sheets(self.book)) > 1:
            parts = history_parts(self.book, self.origin)
        else:
            parts = self.open("history", labels.directory.words, partial(has_dates, labels, self.options))
        log = self.logs["history"] = parts[0].log if parts else Log(self.origin, "history")
        if not (parts and parts[0].grid.height):
            return None
        labels = _keeping_rows(labels) if self.is_saved else self.as_written(labels, parts[0].grid)
        history = history_in(parts, labels, self.options)
        if history is None and not self.notes_sheet:
            log.warn(Message("history_empty", "The history has no rows, so demand is taken from the flows."))
        return history

    def baseline(self, network: Network) -> Plan | None:
        """Today's plan. In a saved case it may name stations that have since been removed."""
        labels = Labels(network.railway.directory, yards_only=True)
        grid, log = self.open("baseline", labels.directory.words, partial(may_hold_plan, labels))[0]
        rows = rows_of_plan(grid, labels, None if self.is_saved else network, log) if grid.height else None
        log.check()
        if rows is None or not (rows.numbers or self.is_saved):
            return None
        named = dict.fromkeys(text_of(cell) for row in rows.cells for cell in row)
        if self.is_saved and (gone := [name for name in named if name and not labels.has(name)]):
            template = "Today's plan names stations that are not in the network: {names}."
            log.warn(Message("baseline_strangers", template, names=listed(gone)))
            stations = tuple(dict.fromkeys([*labels.directory.stations, *gone]))
            labels = Labels(replace(labels.directory, stations=stations, yards=(*labels.names, *gone)), yards_only=True)
        if not isinstance(plan := plan_of(rows, labels, network if rows.is_derived else None, log, True), Plan):
            template = "Today's plan must say which cars go in each train. Load a bare list of blocks as a plan."
            log.stop(Message("baseline_of_blocks", template))
        return plan


def _under_its_header(fault: Fault, tables: Tables) -> Fault:
    """A reader of another language knows a column by the header in the file, and not by its English key."""
    header = getattr(getattr(tables, fault.table, None), "attrs", {}).get("headers", {}).get(fault.column)
    return replace(fault, column=Key(fault.column, header)) if header else fault


def _keeping_rows(labels: Labels) -> Labels:
    return Labels(replace(labels.directory, keeps_rows=True))


def _with(tables: Tables, **read: Any) -> Tables:
    return replace(tables, **{table: value for table, value in read.items() if value is not None})


def _ends(sections: Grid) -> Collection[str]:
    """The names in the rows of a sections table that have both ends."""
    header = find_header(sections, schema.SECTIONS)
    if not header.has("from", "to"):
        return ()
    codes = sections.codes[sections.below(header.row, size_limits.SMALL_TABLE_ROWS)]
    codes = codes[:, [header.places["from"], header.places["to"]]]
    return [text_of(value) for value in sections.distinct(codes[codes.all(axis=1)])[0]]
