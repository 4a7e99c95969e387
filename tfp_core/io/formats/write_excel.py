"""Writing a DataFrame as a tidy sheet that prints on A4."""

import datetime
import math
import numbers
import unicodedata
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

HEADER = {"bold": True, "text_wrap": True, "bg_color": "#E8EDF2", "bottom": 1}
SHEET_ROWS = 1_048_576
_FONT = {"font_name": "Arial", "font_size": 9, "valign": "top"}
_A4, _MARGIN = 9, 0.5
# In digits: the width of a page, what a column needs beside its text, the narrowest, and the least that text wraps in.
_PAGE, _PADDING, _NARROWEST, _WRAPPED = 136, 2.5, 7, 12


def new_workbook(buffer: IO[bytes]) -> "Workbook":
    """A workbook in which no text turns into a formula, a link or a number."""
    from xlsxwriter import Workbook

    options = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    return Workbook(
        buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd", "default_format_properties": _FONT, **options}
    )


def write_sheet(
    workbook: "Workbook",
    name: str,
    frame: pd.DataFrame,
    formats: Mapping[Any, str] | None = None,
    title: str = "",
    top: int = 0,
) -> "Worksheet":
    """Add a sheet with the frame's columns, but not its index, from row `top` on.

    `formats` gives Excel number formats by column. Rows are given no height, so a spreadsheet fits each to its text.
    """
    if len(frame) >= SHEET_ROWS:
        raise ValueError(f"Sheet {name} would have {len(frame):,} rows, more than Excel holds.")
    sheet, formats = workbook.add_worksheet(name), formats or {}
    columns = [frame.iloc[:, c].tolist() for c in range(frame.shape[1])]
    needed = [_needed(str(heading), cells, formats.get(heading)) for heading, cells in zip(frame, columns, strict=True)]
    for c, (heading, cells, width) in enumerate(zip(frame, columns, _fitted(needed), strict=True)):
        side = {"indent": 1, "align": "left" if needed[c].is_text else "right"}
        look = {"text_wrap": width < needed[c].whole, "num_format": formats.get(heading, "General")}
        sheet.set_column(c, c, width, workbook.add_format(look | side))
        write_cell(sheet, top, c, str(heading), workbook.add_format(HEADER | side))
        for r, cell in enumerate(cells, top + 1):
            write_cell(sheet, r, c, cell)
    sheet.freeze_panes(top + 1, 1 if frame.shape[1] > 6 else 0)
    set_to_print(sheet, title or name, top)
    return sheet


def set_to_print(sheet: "Worksheet", title: str, heading_row: int = 0) -> None:
    """At full size, so that all sheets print in the same letters. A wide one runs on, with its first column again."""
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(_MARGIN, _MARGIN)
    sheet.set_header(f"&L&9&B{title[:110].replace('&', '&&')}")
    sheet.set_footer("&L&9&A&R&9Page &P of &N")
    sheet.repeat_rows(heading_row)
    sheet.repeat_columns(0)
    sheet.hide_gridlines(0)


class _Need(NamedTuple):
    """The width that a column needs for each cell to stand on one line, and the least that it can do with."""

    whole: float
    least: float
    is_text: bool


def _needed(heading: str, cells: list[Any], number_format: str | None) -> _Need:
    distinct = set(cells)
    texts = [cell for cell in distinct if isinstance(cell, str) and cell]
    largest = max((abs(float(n)) for n in distinct if isinstance(n, numbers.Real) and math.isfinite(n)), default=None)
    decimals = (number_format or ".00").partition(".")[2].count("0")
    figure = 0 if largest is None else len(f"-{largest:,.{decimals}f}")
    least = max(_NARROWEST, figure, *(min(_width(word), 2 * _WRAPPED) for word in heading.split() or [""]))
    whole = max(least, min(_width(heading), _WRAPPED), *map(_width, texts))
    return _Need(whole + _PADDING, min(whole, max(least, _WRAPPED * bool(texts))) + _PADDING, bool(texts))


def _fitted(needed: list[_Need]) -> list[float]:
    """Columns give way until they fit the page, the widest the most. If that cannot be, they keep their width."""
    whole, least = np.array([need[:2] for need in needed]).T
    for share in np.arange(12, 0, -0.1):
        if (widths := np.clip(share * np.sqrt(whole), least, whole)).sum() <= _PAGE:
            return list(widths)
    return list(whole.clip(max=_PAGE / 3))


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


def _width(text: str) -> float:
    """In digits, on the wide side."""
    if text.isascii():
        return len(text) * (1.25 if text.isupper() else 1)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1.15 for letter in text)
