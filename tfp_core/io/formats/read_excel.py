"""Reading the sheets of Excel workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import Grid, grid_of
from tfp_core.io.log import Log
from tfp_core.model.errors import InputError
from tfp_core.model.messages import Message

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHUNK = 1 << 22
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_ROW_NUMBER = re.compile(rb'<row r="(\d+)"')
_ROW_END = re.compile(rb".*</(?:\w+:)?row>", re.DOTALL)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


@contextmanager
def _guarded(log: Log) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except ImportError as error:
        log.stop(
            Message(
                "package_missing",
                "Reading this workbook needs the Python package {package}. Install it, or save the table as CSV.",
                package=error.name,
            )
        )
    except BaseException:  # The parsers fail on damaged bytes in many ways, and a Rust panic is no Exception.
        log.stop(
            Message(
                "workbook_damaged",
                "The workbook is damaged, has a password, or is not an Excel workbook. Open it in a spreadsheet "
                "and save it again as .xlsx, with no password.",
            )
        )


class Workbook:
    """An .xlsx or .xls file. `sheets` maps each sheet's name to whether it is visible."""

    def __init__(self, data: bytes, log: Log) -> None:
        with _guarded(log):
            self._book = _Xlsx(data, log) if data.startswith(_ZIP) else _Xls(data)
        self.sheets: dict[str, bool] = self._book.sheets

    def grid(self, sheet: str, log: Log) -> Grid:
        with _guarded(log):
            return grid_of(self._book.lines(sheet, log), log)


class _Xlsx:
    def __init__(self, data: bytes, log: Log) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.archive = zipfile.ZipFile(io.BytesIO(data))
        sizes = [member.file_size for member in self.archive.infolist()]
        if sum(sizes) > size_limits.WORKBOOK_UNPACKED_BYTES or max(sizes) > size_limits.WORKBOOK_PART_BYTES:
            in_all = size_limits.WORKBOOK_UNPACKED_BYTES // size_limits.MB
            one_sheet = size_limits.WORKBOOK_PART_BYTES // size_limits.MB
            log.stop(
                Message(
                    "workbook_too_large",
                    "The workbook unpacks to over the limit of {in_all:,} MB, or {one_sheet} MB for one sheet. "
                    "Save the table that is needed as CSV.",
                    in_all=in_all,
                    one_sheet=one_sheet,
                )
            )
        self.parts = self._sheet_parts()
        # Reading a part to its end checks its size and checksum. A sheet is checked when it is asked for.
        for part in set(self.archive.namelist()) - set(self.parts.values()):
            if part.endswith((".xml", ".rels")):
                with self.archive.open(part) as stream:
                    while stream.read(_CHUNK):
                        pass
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self.book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self.archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        parts = {}
        for sheet in ElementTree.fromstring(self.archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = next(targets[value] for name, value in sheet.attrib.items() if name.endswith("}id"))
            parts[sheet.attrib["name"]] = "xl/" + target.removeprefix("/").removeprefix("xl/")
        return parts

    def lines(self, sheet: str, log: Log) -> Iterator[list[Any]]:
        broken = self._survey(sheet, log)
        lines: list[list[Any]] = self.book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for row, column, text in broken:
            lines += [[] for _ in range(row - len(lines))]
            lines[row - 1] += [""] * (column - len(lines[row - 1]))
            lines[row - 1][column - 1] = text
        for line in lines:
            # TRUE equals 1 in Python, and must not pass for one car.
            kinds = set(map(type, line))
            yield [str(v).upper() if isinstance(v, bool) else v for v in line] if bool in kinds else line

    def _survey(self, sheet: str, log: Log) -> list[tuple[int, int, str]]:
        """Check the sheet's extent, and find the cells with an error or an uncalculated formula.

        calamine allocates the whole rectangle up to the farthest cell, and reports both kinds of cell as empty,
        which would read as no cars or no limit.
        """
        broken, height, width = [], 0, 0
        for chunk in self._whole_rows(sheet):
            if places := _FILLED.findall(chunk):
                letters, rows = map(set, zip(*places, strict=True))
                height, width = max(height, *map(int, rows)), max(width, *map(_column_number, letters))
            elif b"<c>" in chunk or b"<c t=" in chunk:
                # A cell may leave out its place, and then follows the one before it.
                height = max([height, *map(int, _ROW_NUMBER.findall(chunk))])
                width = max(width, *(row.count(b"<c") for row in chunk.split(b"<row")[1:]), 0)
            if b't="e"' in chunk or _FORMULA.search(chunk):
                for attributes, body in _CELL.findall(chunk):
                    result = _RESULT.search(body)
                    uncalculated = not result and b't="str"' not in attributes and _FORMULA.search(body)
                    if (uncalculated or b't="e"' in attributes) and (place := _PLACE.search(attributes)):
                        text = result[1].decode() if result else "=formula with no saved result"
                        broken.append((int(place[2]), _column_number(place[1]), text))
                        height, width = max(height, broken[-1][0]), max(width, broken[-1][1])
            if height * width > size_limits.SHEET_CELLS:
                log.stop(
                    Message(
                        "sheet_too_large",
                        "The sheet spans {rows:,} rows and {columns:,} columns, over the limit of {limit:,} "
                        "cells. Clear stray cells far from the table, or save it as CSV.",
                        rows=height,
                        columns=width,
                        limit=size_limits.SHEET_CELLS,
                    )
                )
        return broken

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


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8]:
        number = number * 26 + letter - 64
    return number


class _Xls:
    """The old format is read by xlrd, which unlike calamine tells an error cell from an empty one."""

    def __init__(self, data: bytes) -> None:
        import xlrd

        self.book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        self.sheets = {sheet.name: sheet.visibility == 0 for sheet in self.book.sheets()}

    def lines(self, sheet: str, log: Log) -> Iterator[list[Any]]:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            if cell.ctype == xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, self.book.datemode)
            return cell.value

        for cells in self.book.sheet_by_name(sheet).get_rows():
            yield [value(cell) for cell in cells]
