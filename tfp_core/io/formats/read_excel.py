"""Reading the sheets of workbooks."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np

from tfp_core.io.formats.archives import ZIP, kind_of
from tfp_core.io.formats.grid import Grid, grid_of
from tfp_core.io.formats.marks import Marks
from tfp_core.io.formats.read_ods import Ods
from tfp_core.io.formats.sheet_cells import HAS_PASSWORD, Survey, calamine_book, check_extent, check_unpacked_size
from tfp_core.io.log import Log
from tfp_core.model.errors import InputError
from tfp_core.model.names import fold
from tfp_core.words import Message

_OLE, _ENCRYPTED = b"\xd0\xcf\x11\xe0", "EncryptedPackage".encode("utf-16-le")
_REFUSED = {
    "encrypted": HAS_PASSWORD,
    "xlsb": Message("binary_workbook", "This is a binary workbook (.xlsb), which cannot be read. Save it as .xlsx."),
    "document": Message("not_a_spreadsheet", "This is a document of another kind. Save or export the table as .xlsx."),
    "archive": Message("is_an_archive", "This is a ZIP archive. Open it as a whole case, or unpack the file needed."),
}
_CHUNK = 1 << 22
# Days. In an .xls file, a date before this is a length of time.
_LONGEST_TIME = 60
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_ROW_NUMBER = re.compile(rb'<row r="(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_ROW_END = re.compile(rb".*</(?:\w+:)?row>", re.DOTALL)


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLE))


@contextmanager
def _guarded(log: Log) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except ImportError as error:
        template = "Reading this workbook needs the Python package {package}. Install it, or save the table as CSV."
        log.stop(Message("package_missing", template, package=error.name))
    except BaseException:  # The parsers fail on damaged bytes in many ways, and a Rust panic is no Exception.
        template = (
            "The workbook is damaged, has a password, or is no workbook. Open it in a spreadsheet and save it again "
            "as .xlsx, with no password."
        )
        log.stop(Message("workbook_damaged", template))


class Workbook:
    """An .xlsx, .xls or .ods file. `sheets` maps each sheet's name to whether it is visible.

    `named` has those names by their folded form.
    """

    def __init__(self, data: bytes, log: Log) -> None:
        kind = kind_of(data) if data.startswith(ZIP) else "encrypted" if _ENCRYPTED in data else "xls"
        if kind in _REFUSED:
            log.stop(_REFUSED[kind])
        with _guarded(log):
            self._book = _Xls(data) if kind == "xls" else Ods(data, log) if kind == "ods" else _Xlsx(data, log)
        self.sheets: dict[str, bool] = self._book.sheets
        self.named = {fold(name): name for name in self.sheets}
        self._grids: dict[str, Grid] = {}

    def grid(self, sheet: str, log: Log) -> Grid:
        """A sheet may be tried as several tables, and is parsed only once."""
        if sheet not in self._grids:
            with _guarded(log):
                lines, marks = self._book.read(sheet, log)
                marks.fill_down(lines)
                self._grids[sheet] = replace(grid_of(lines, log), marks=marks)
        return self._grids[sheet]


class _Xlsx:
    def __init__(self, data: bytes, log: Log) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(self.archive, log)
        self.parts = self._sheet_parts()
        # Reading a part to its end checks its size and checksum. A sheet is checked when it is asked for.
        for part in set(self.archive.namelist()) - set(self.parts.values()):
            if part.endswith((".xml", ".rels")):
                with self.archive.open(part) as stream:
                    while stream.read(_CHUNK):
                        pass
        self.book, self.sheets = calamine_book(data)

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self.archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        parts = {}
        for sheet in ElementTree.fromstring(self.archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = next(targets[value] for name, value in sheet.attrib.items() if name.endswith("}id"))
            parts[sheet.attrib["name"]] = "xl/" + target.removeprefix("/").removeprefix("xl/")
        return parts

    def read(self, sheet: str, log: Log) -> tuple[list[list[Any]], Marks]:
        survey = Survey()
        for chunk in self._whole_rows(sheet):
            _measure(chunk, survey)
            _find_broken(chunk, survey)
            check_extent(survey.height, survey.width, log)
            _mark(chunk, survey.marks)
        return survey.cells(self.book, sheet)

    def _whole_rows(self, sheet: str) -> Iterator[bytes]:
        rest = b""
        with self.archive.open(self.parts[sheet]) as stream:
            while chunk := stream.read(_CHUNK):
                rest += chunk
                if whole := _ROW_END.match(rest, len(rest) - len(chunk)):
                    yield rest[: whole.end()]
                    rest = rest[whole.end() :]
                elif len(rest) > 8 * _CHUNK:
                    raise ValueError("No spreadsheet writes a row this long.")
        yield rest


def _measure(chunk: bytes, survey: Survey) -> None:
    if places := _FILLED.findall(chunk):
        letters, rows = map(set, zip(*places, strict=True))
        survey.reach(max(map(int, rows)), max(map(_column_number, letters)))
    elif b"<c>" in chunk or b"<c t=" in chunk:
        # A cell may leave out its place, and then follows the one before it.
        widths = (row.count(b"<c") for row in chunk.split(b"<row")[1:])
        survey.reach(max(map(int, _ROW_NUMBER.findall(chunk)), default=0), max(widths, default=0))


def _find_broken(chunk: bytes, survey: Survey) -> None:
    for attributes, body in _CELL.findall(chunk) if b't="e"' in chunk or _FORMULA.search(chunk) else ():
        result = _RESULT.search(body)
        uncalculated = not result and b't="str"' not in attributes and _FORMULA.search(body)
        if (uncalculated or b't="e"' in attributes) and (place := _PLACE.search(attributes)):
            row, column = int(place[2]), _column_number(place[1])
            survey.broken.append((row, column, result[1].decode() if result else ""))
            survey.reach(row, column)


def _mark(chunk: bytes, marks: Marks) -> None:
    for kind, attributes in _HIDDEN.findall(chunk) if b"hidden=" in chunk else ():
        numbers = {name: int(value) for name, value in re.findall(rb'(\w+)="(\d+)"', attributes)}
        if kind == b"col":
            marks.hidden_columns.append(range(numbers[b"min"], numbers[b"max"] + 1))
        elif b"r" in numbers:
            marks.hidden_rows.append(range(numbers[b"r"], numbers[b"r"] + 1))
    merged = _MERGED.findall(chunk) if b"mergeCell" in chunk else ()
    marks.merged += [(_column_number(column), int(first), int(last)) for column, first, last in merged]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8]:
        number = number * 26 + letter - 64
    return number


def _refuse_endless_chains(data: bytes) -> None:
    """In a damaged file, a small stream's sectors can lead in a circle, which xlrd would follow for ever."""
    from xlrd.compdoc import CompDoc

    links = np.array(CompDoc(data, logfile=io.StringIO()).SSAT, dtype=np.int64)
    end = len(links)
    onward = np.append(np.where((links >= 0) & (links < end), links, end), end)
    for _ in range(end.bit_length()):
        onward = onward[onward]
    if (onward != end).any():
        raise ValueError("A chain of sectors has no end.")


class _Xls:
    """The old format is read by xlrd, which unlike calamine tells an error cell from an empty one."""

    def __init__(self, data: bytes) -> None:
        import xlrd

        _refuse_endless_chains(data)
        self.book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
        self.sheets = {sheet.name: sheet.visibility == 0 for sheet in self.book.sheets()}

    def read(self, sheet: str, log: Log) -> tuple[list[list[Any]], Marks]:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            if cell.ctype == xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
            if cell.ctype == xlrd.XL_CELL_DATE and cell.value < _LONGEST_TIME:
                return datetime.timedelta(cell.value)
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, self.book.datemode)
            return cell.value

        page = self.book.sheet_by_name(sheet)
        marks = Marks(
            [(left + 1, top + 1, bottom) for top, bottom, left, _ in page.merged_cells],
            [range(r + 1, r + 2) for r, row in page.rowinfo_map.items() if row.hidden],
            [range(c + 1, c + 2) for c, column in page.colinfo_map.items() if column.hidden],
        )
        return [[value(cell) for cell in cells] for cells in page.get_rows()], marks
