"""Writing a workbook that has big sheets.

XlsxWriter takes half a minute over a history of a million rows. So it writes the small sheets and an empty shell for
each big one, whose rows are added here.
"""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from tfp_core.io.formats.write_excel import HEADER, new_workbook, set_to_print, write_sheet
from tfp_core.model.schema import MAX_YARDS

# Characters that XML cannot carry are written as _xHHHH_, so text of that shape is escaped as well.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Sheet:
    """A sheet to be written. Its frame is made only then, so that one big sheet at a time is in memory."""

    name: str
    frame: Callable[[], pd.DataFrame]
    big: bool = False


def pack(sheets: Sequence[Sheet]) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        header = workbook.add_format(HEADER)
        for sheet in sheets:
            if sheet.big:
                shell = workbook.add_worksheet(sheet.name)
                shell.set_column(0, 0, 22)
                shell.set_column(1, MAX_YARDS, 14)
                shell.freeze_panes(1, 1)
                set_to_print(shell, sheet.name)
                shell.write_blank(0, 0, None, header)
            else:
                write_sheet(workbook, sheet.name, sheet.frame())
    big = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1) if sheet.big}
    whole = io.BytesIO()
    with zipfile.ZipFile(buffer) as shells, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for name in shells.namelist():
            with book.open(name, "w") as part:
                part.writelines(_filled(big[name], shells.read(name)) if name in big else [shells.read(name)])
    return whole.getvalue()


def _filled(sheet: Sheet, shell: bytes) -> Iterator[bytes]:
    before, cell, after = re.split(rb"</?sheetData>", re.sub(rb"<dimension [^>]*>", b"", shell))
    yield before + b"<sheetData>"
    yield from _rows(sheet.frame(), int(re.findall(rb' s="(\d+)"', cell)[0]))
    yield b"</sheetData>" + after


def _rows(frame: pd.DataFrame, header_style: int) -> Iterator[bytes]:
    titles = "".join(_cell(str(title), f' s="{header_style}"') for title in frame.columns)
    yield f'<row r="1">{titles}</row>'.encode(errors="replace")
    step = max(1, 100_000 // frame.shape[1])
    for start in range(0, len(frame), step):
        cells = frame.iloc[start : start + step].to_numpy(dtype=object)
        codes, values = pd.factorize(cells.ravel())
        # A missing value has the code -1, which is the last entry.
        xml = np.array([*map(_cell, values), "<c/>"], dtype=object)[codes].reshape(cells.shape).tolist()
        rows = (f'<row r="{number}">{"".join(row)}</row>' for number, row in enumerate(xml, start + 2))
        yield "".join(rows).encode(errors="replace")


def _cell(value: Any, style: str = "") -> str:
    if isinstance(value, int | float | np.number) and math.isfinite(value):
        return f"<c><v>{float(value)!r}</v></c>"
    text = escape(_UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:32_767]))
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c{style} t="inlineStr"><is><t{space}>{text}</t></is></c>'
