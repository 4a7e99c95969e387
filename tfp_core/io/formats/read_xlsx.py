"""Reading the sheets of an .xlsx file. calamine gives the cells, and the sheet's XML all that it leaves out."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from tfp_core.io.formats.archives import with_forward_slashes
from tfp_core.io.formats.marks import Marks
from tfp_core.io.formats.sheet_cells import Survey, calamine_book, check_extent, check_unpacked_size
from tfp_core.io.formats.xlsx_styles import RAISED, footnoted, footnoted_strings, struck_styles
from tfp_core.io.log import Log

_CHUNK = 1 << 22
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_ROW_NUMBER = re.compile(rb'<row r="(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_ROW_END = re.compile(rb".*</(?:\w+:)?row>", re.DOTALL)
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


class Xlsx:
    def __init__(self, data: bytes, log: Log) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(self.archive, log)
        if any("\\" in member.orig_filename for member in self.archive.infolist()):
            self.archive = zipfile.ZipFile(io.BytesIO(data := with_forward_slashes(self.archive)))
        self.parts = self._sheet_parts()
        # Reading a part to its end checks its size and checksum. A sheet is checked when it is asked for.
        for part in set(self.archive.namelist()) - set(self.parts.values()):
            if part.endswith((".xml", ".rels")):
                with self.archive.open(part) as stream:
                    while stream.read(_CHUNK):
                        pass
        self.book, self.sheets = calamine_book(data)
        self.struck, self.footnoted = struck_styles(self.archive), footnoted_strings(self.archive)
        self.awaits_calculation = bool(_AWAITS_CALCULATION.search(self.archive.read("xl/workbook.xml")))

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
            self._find_broken(chunk, survey)
            check_extent(survey.height, survey.width, log)
            _mark(chunk, self.struck, survey.marks)
        survey.judge_zeros(self.awaits_calculation)
        return survey.cells(self.book, sheet)

    def _find_broken(self, chunk: bytes, survey: Survey) -> None:
        """Errors, formulas and their results, and numbers with a footnote's mark."""
        worth_it = self.footnoted or b't="e"' in chunk or RAISED in chunk or _FORMULA.search(chunk)
        for attributes, body in _CELL.findall(chunk) if worth_it else ():
            result = found[1] if (found := _RESULT.search(body)) else b""
            marked = self.footnoted.get(result) if b't="s"' in attributes else footnoted(body)
            is_error, is_formula = b't="e"' in attributes, b't="str"' not in attributes and _FORMULA.search(body)
            if not ((marked or is_error or is_formula) and (place := _PLACE.search(attributes))):
                continue
            row, column = int(place[2]), _column_number(place[1])
            if marked or is_error or not result:
                survey.broken.append((row, column, marked or result.decode()))
                survey.reach(row, column)
            else:
                survey.note_result(row, column, result in (b"0", b"0.0"))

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


def _mark(chunk: bytes, struck: list[int], marks: Marks) -> None:
    if struck:
        styles = b"|".join(b"%d" % style for style in struck)
        cells = re.findall(rb'<(?:\w+:)?c ([^>]*\bs="(?:%b)"[^>]*)(?<!/)>(?!</)' % styles, chunk)
        marks.struck_rows |= {int(place[2]) for cell in cells if (place := _PLACE.search(cell))}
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
