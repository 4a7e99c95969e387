"""Writing a DataFrame as a tidy sheet that prints on A4."""

import datetime
import io
import math
import numbers
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from tfp_core.io.formats.large_sheets import Rows, fill_in
from tfp_core.io.formats.sheet_layout import lay_out
from tfp_core.words import say

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

HEADER = {"bold": True, "text_wrap": True, "bg_color": "#E8EDF2", "bottom": 1}
RULED = {"bottom": 1, "bottom_color": "#D9DEE3"}
SHEET_ROWS, CELL_LETTERS = 1_048_576, 32_767
_FONT = {"font_name": "Arial", "font_size": 9, "valign": "top"}
_A4, _MARGIN = 9, 0.5
# A sheet with more cells than this has its rows written by `large_sheets`.
_LARGE = 5000
# For each workbook being written, those sheets' rows by the sheet's place.
_deferred: "WeakKeyDictionary[Workbook, dict[int, Rows]]" = WeakKeyDictionary()


@contextmanager
def new_workbook(buffer: IO[bytes]) -> Iterator["Workbook"]:
    """A workbook in which no text turns into a formula, a link or a number."""
    from xlsxwriter import Workbook

    options = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False, "in_memory": True}
    looks = {"default_date_format": "yyyy-mm-dd", "default_format_properties": _FONT}
    with Workbook(shells := io.BytesIO(), options | looks) as workbook:
        large = _deferred[workbook] = {}
        yield workbook
    fill_in(shells, large, buffer)


def write_sheet(
    workbook: "Workbook",
    name: str,
    frame: pd.DataFrame,
    formats: Mapping[Any, str] | None = None,
    title: str = "",
    top: int = 0,
    large: bool = False,
) -> "Worksheet":
    """Add a sheet with the frame's columns, but not its index, from row `top` on.

    `formats` gives Excel number formats by column. A `large` sheet also keeps every digit of its numbers.
    """
    if len(frame) >= SHEET_ROWS:
        raise ValueError(f"Sheet {name} would have {len(frame):,} rows, more than Excel holds.")
    sheet, formats = workbook.add_worksheet(name), formats or {}
    layout = lay_out(frame, formats)
    for c, (heading, column) in enumerate(zip(frame, layout.columns, strict=True)):
        side = {"indent": 1, "align": "left" if column.is_text else "right"}
        look = {"text_wrap": column.wraps, "num_format": formats.get(heading, "General")}
        sheet.set_column(c, c, column.width, workbook.add_format(RULED | look | side))
        write_cell(sheet, top, c, str(heading), workbook.add_format(HEADER | side))
    sheet.set_row(top, layout.heading_height)
    if large or frame.size > _LARGE:
        _deferred[workbook][sheet.index] = Rows(frame, top + 1, layout.heights)
    else:
        for r, cells in enumerate(frame.to_numpy(dtype=object).tolist()):
            if r in layout.heights:
                sheet.set_row(top + 1 + r, layout.heights[r])
            for c, cell in enumerate(cells):
                write_cell(sheet, top + 1 + r, c, cell)
    sheet.freeze_panes(top + 1, 1 if frame.shape[1] > 6 else 0)
    _set_to_print(sheet, title or name, top)
    return sheet


def _set_to_print(sheet: "Worksheet", title: str, heading_row: int) -> None:
    """At full size, so that all sheets print in the same letters. A wide one runs on, with its first column again."""
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(_MARGIN, _MARGIN)
    sheet.set_header(f"&L&9&B{title[:110].replace('&', '&&')}")
    sheet.set_footer("&L&9&A&R&9" + say("Page {page} of {pages}", page="&P", pages="&N"))
    sheet.repeat_rows(heading_row)
    sheet.repeat_columns(0)


def write_cell(sheet: "Worksheet", row: int, column: int, value: Any, style: Any = None) -> None:
    """Write text as text and numbers as numbers. NaN, None and infinity leave the cell empty."""
    if type(value) is float:
        if math.isfinite(value):
            sheet.write_number(row, column, value, style)
    elif isinstance(value, str):
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as markup.
            sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], *([style] if style else []))
        elif value:
            sheet.write_string(row, column, value, style)
    elif isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif isinstance(value, float | int | numbers.Real):
        write_cell(sheet, row, column, float(value), style)
    elif value is None or value is pd.NA or value is pd.NaT:
        return
    elif isinstance(value, datetime.date):
        sheet.write_datetime(row, column, value, style)
    else:
        write_cell(sheet, row, column, str(value), style)
