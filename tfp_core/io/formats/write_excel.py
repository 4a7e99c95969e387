"""Writing a DataFrame as a tidy sheet."""

import datetime
import math
import numbers
import unicodedata
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

HEADER = {"bold": True, "text_wrap": True, "valign": "vcenter", "bg_color": "#E8EDF2", "bottom": 1}
SHEET_ROWS = 1_048_576
_NARROWEST, _WIDEST = 9, 60


def new_workbook(buffer: IO[bytes]) -> "Workbook":
    """A workbook in which no text turns into a formula, a link or a number."""
    from xlsxwriter import Workbook

    options = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    return Workbook(buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd", **options})


def write_sheet(
    workbook: "Workbook", name: str, frame: pd.DataFrame, formats: Mapping[Any, str] | None = None
) -> "Worksheet":
    """Add a sheet with the frame's columns, but not its index. `formats` gives Excel number formats by column."""
    if len(frame) >= SHEET_ROWS:
        raise ValueError(f"Sheet {name} would have {len(frame):,} rows, more than Excel holds.")
    sheet = empty_sheet(workbook, name, frame)
    header, over_numbers = workbook.add_format(HEADER), workbook.add_format(HEADER | {"align": "right", "indent": 1})
    styles = {code: workbook.add_format({"num_format": code}) for code in (formats or {}).values()}
    by_column = [styles.get((formats or {}).get(title, "")) for title in frame.columns]
    for c, title in enumerate(frame.columns):
        write_cell(sheet, 0, c, str(title), over_numbers if title in (formats or {}) else header)
    for r, cells in enumerate(frame.to_numpy(dtype=object).tolist(), 1):
        for c, cell in enumerate(cells):
            write_cell(sheet, r, c, cell, by_column[c])
    return sheet


def empty_sheet(workbook: "Workbook", name: str, frame: pd.DataFrame) -> "Worksheet":
    """Add a sheet with the widths and frozen panes that suit the frame, and no cells."""
    sheet = workbook.add_worksheet(name)
    sample = frame.iloc[:: max(1, len(frame) // 500)].to_numpy(dtype=object)
    lines = 1
    for c, title in enumerate(map(str, frame.columns)):
        texts = {cell for cell in sample[:, c].tolist() if isinstance(cell, str)}
        longest = max(map(_width, [*texts, *title.split(), ""]))
        width = min(_WIDEST, max(_NARROWEST, longest, min(_width(title), 14)) + 3)
        lines = max(lines, math.ceil(_width(title) / (width - 3)))
        sheet.set_column(c, c, width)
    sheet.set_row(0, 15 * min(lines, 4) + 3)
    sheet.freeze_panes(1, 1 if frame.shape[1] > 6 else 0)
    return sheet


def write_cell(sheet: "Worksheet", row: int, column: int, value: Any, style: Any = None) -> None:
    """Write text as text and numbers as numbers. NaN, None and infinity leave the cell empty."""
    if isinstance(value, str):
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as markup.
            sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], *([style] if style else []))
        elif value:
            sheet.write_string(row, column, value, style)
    elif isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif isinstance(value, float | int | numbers.Real):
        if math.isfinite(value):
            sheet.write_number(row, column, float(value), style)
    elif value is None or value is pd.NA or value is pd.NaT:
        return
    elif isinstance(value, datetime.date):
        sheet.write_datetime(row, column, value, style)
    else:
        write_cell(sheet, row, column, str(value), style)


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(ch) in "WF") for ch in text)
