"""What the readers of .xlsx and .ods share: their limits, and a sheet's cells from calamine."""

import zipfile
from typing import Any

from tfp_core.io.formats import size_limits
from tfp_core.io.log import Log
from tfp_core.words import Message

HAS_PASSWORD = Message("workbook_has_password", "The workbook has a password. Save a copy of it without one.")


def check_unpacked_size(archive: zipfile.ZipFile, log: Log) -> None:
    sizes = [member.file_size for member in archive.infolist()]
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


def check_extent(height: int, width: int, log: Log) -> None:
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


def cells_of(book: Any, sheet: str, broken: list[tuple[int, int, str]]) -> list[list[Any]]:
    """With the text of each `broken` cell, which calamine reports as empty."""
    lines: list[list[Any]] = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    for row, column, text in broken:
        lines += [[] for _ in range(row - len(lines))]
        lines[row - 1] += [""] * (column - len(lines[row - 1]))
        lines[row - 1][column - 1] = text
    for line in lines:
        # TRUE equals 1 in Python, and must not pass for one car.
        if bool in set(map(type, line)):
            line[:] = [str(v).upper() if isinstance(v, bool) else v for v in line]
    return lines
