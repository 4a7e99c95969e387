"""Reading the sheets of an OpenDocument spreadsheet."""

import io
import zipfile
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from tfp_core.io.formats.marks import Marks, with_raised_marks
from tfp_core.io.formats.sheet_cells import HAS_PASSWORD, Survey, calamine_book, check_extent, check_unpacked_size
from tfp_core.io.log import Log

_MANIFEST = "META-INF/manifest.xml"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_SPAN_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}style-name"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class _Styles:
    """The names of the styles whose letters are struck through, or raised."""

    struck: set[str | None] = field(default_factory=set)
    raised: set[str | None] = field(default_factory=set)

    def add(self, style: ElementTree.Element) -> None:
        for letters in style.iterfind(_STYLE + "text-properties"):
            if letters.get(_STYLE + "text-line-through-style", "none") != "none":
                self.struck.add(style.get(_STYLE + "name", ""))
            if not letters.get(_STYLE + "text-position", "0").startswith(("0", "-", "sub")):
                self.raised.add(style.get(_STYLE + "name", ""))

    def footnoted(self, cell: ElementTree.Element) -> str | None:
        runs = []
        for paragraph in cell.iterfind("{*}p") if self.raised else ():
            runs.append((False, paragraph.text or ""))
            for span in paragraph:
                runs += [(span.get(_SPAN_STYLE) in self.raised, span.text or ""), (False, span.tail or "")]
        return with_raised_marks(runs) if runs else None


@dataclass
class _Survey(Survey):
    """`rows` and `columns` count those that have been passed."""

    rows: int = 0
    columns: int = 0

    def column(self, element: ElementTree.Element) -> None:
        first, self.columns = self.columns + 1, self.columns + _count(element, "columns-repeated")
        if element.get(_TABLE + "visibility", "visible") != "visible":
            self.marks.hidden_columns.append(range(first, self.columns + 1))

    def row(self, element: ElementTree.Element, styles: _Styles) -> None:
        first, self.rows, column = self.rows + 1, self.rows + _count(element, "rows-repeated"), 1
        if element.get(_TABLE + "visibility", "visible") != "visible":
            self.marks.hidden_rows.append(range(first, self.rows + 1))
        for cell in element:
            last, formula = column + _count(cell, "columns-repeated") - 1, cell.get(_TABLE + "formula")
            if len(cell) or cell.get(_TYPE) or formula:
                self.reach(self.rows, last)
                self.marks.struck_rows |= {first} if cell.get(_TABLE + "style-name") in styles.struck else set()
            if cell.get(_CALC_TYPE) == "error" or (formula and not (cell.get(_TYPE) or len(cell))):
                self.broken.append((first, column, "".join(cell.itertext())))
            elif marked := styles.footnoted(cell):
                self.broken.append((first, column, marked))
            if (spanned := _count(cell, "rows-spanned")) > 1:
                self.marks.merged.append((column, first, first + spanned - 1))
            column = last + 1


def _count(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


class Ods:
    def __init__(self, data: bytes, log: Log) -> None:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(archive, log)
        if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
            log.stop(HAS_PASSWORD)
        self.surveys, survey, styles = dict[str, _Survey](), _Survey(), _Styles()
        with archive.open("content.xml") as stream:
            for _, element in ElementTree.iterparse(stream):
                if element.tag == _STYLE + "style":
                    styles.add(element)
                elif element.tag == _TABLE + "table-column":
                    survey.column(element)
                elif element.tag == _TABLE + "table-row":
                    survey.row(element, styles)
                    element.clear()
                elif element.tag == _TABLE + "table":
                    self.surveys[element.get(_TABLE + "name", "")], survey = survey, _Survey()
        # calamine reads every sheet of this format at once.
        surveys = self.surveys.values()
        check_extent(sum(s.height for s in surveys), max((s.width for s in surveys), default=0), log)
        self.book, self.sheets = calamine_book(data)

    def read(self, sheet: str, log: Log) -> tuple[list[list[Any]], Marks]:
        return self.surveys[sheet].cells(self.book, sheet)
