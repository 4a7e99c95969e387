"""What the readers of .xlsx and .ods share: their limits, and a sheet's cells from calamine."""

import io
import zipfile
from dataclasses import dataclass, field
from typing import Any

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.marks import Marks
from tfp_core.io.log import Log
from tfp_core.words import Message, say

HAS_PASSWORD = Message("workbook_has_password", "The workbook has a password. Save a copy of it without one.")


@dataclass
class Survey:
    """What a sheet's XML says beyond calamine: its extent, and the cells with an error or an uncalculated formula.

    calamine allocates the whole rectangle up to the farthest cell, and reports both kinds of cell as empty, which
    would read as no cars or no limit. `broken` has their row, their column and any text. `zeros` has the places of
    the formulas whose saved result is 0.
    """

    marks: Marks = field(default_factory=Marks)
    broken: list[tuple[int, int, str]] = field(default_factory=list)
    height: int = 0
    width: int = 0
    zeros: list[tuple[int, int]] = field(default_factory=list)
    has_other_results: bool = False

    def note_result(self, row: int, column: int, is_zero: bool) -> None:
        self.has_other_results |= not is_zero
        if not self.has_other_results:
            self.zeros.append((row, column))

    def judge_zeros(self, awaits_calculation: bool) -> None:
        """Programs that write workbooks save 0 for each formula, and most ask for it to be calculated on opening."""
        if self.has_other_results:
            return
        if awaits_calculation:
            self.broken += [(row, column, "") for row, column in self.zeros]
        else:
            self.marks.zero_formulas = {row for row, _ in self.zeros}

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row), max(self.width, column)

    def cells(self, book: Any, sheet: str) -> tuple[list[list[Any]], Marks]:
        """The sheet's lines from calamine's `book`, with a text in each broken cell."""
        lines: list[list[Any]] = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for row, column, text in self.broken:
            lines += [[] for _ in range(row - len(lines))]
            lines[row - 1] += [""] * (column - len(lines[row - 1]))
            lines[row - 1][column - 1] = text or say("=formula that was never calculated")
        for line in lines:
            # TRUE equals 1 in Python, and must not pass for one car.
            if bool in set(map(type, line)):
                line[:] = [str(v).upper() if isinstance(v, bool) else v for v in line]
        return lines, self.marks


def calamine_book(data: bytes) -> tuple[Any, dict[str, bool]]:
    """calamine's workbook, and whether each of its sheets of cells is visible."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return book, {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}


def check_unpacked_size(archive: zipfile.ZipFile, log: Log) -> None:
    sizes = [member.file_size for member in archive.infolist()]
    whole, part = size_limits.WORKBOOK_UNPACKED_BYTES, size_limits.WORKBOOK_PART_BYTES
    if sum(sizes) > whole or max(sizes) > part:
        template = (
            "The workbook unpacks to over the limit of {whole:,} MB, or {part:,} MB for one sheet. "
            "Save the table that is needed as CSV."
        )
        log.stop(Message("workbook_too_large", template, whole=whole // size_limits.MB, part=part // size_limits.MB))


def check_extent(height: int, width: int, log: Log) -> None:
    if height * width > size_limits.SHEET_CELLS:
        template = (
            "The sheet reaches row {rows:,} and column {columns:,}, which is over the limit of {limit:,} cells. "
            "Clear stray cells far from the table, or save it as CSV."
        )
        log.stop(Message("sheet_too_large", template, rows=height, columns=width, limit=size_limits.SHEET_CELLS))
