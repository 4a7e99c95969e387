"""Adds the rows of large sheets to a workbook that has only their headings.

XlsxWriter takes half a minute over a history of a million rows. Here each distinct cell is made only once.
"""

import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

# Characters that XML cannot carry are written as _xHHHH_, so text of that shape is escaped as well.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_CELLS_AT_ONCE = 200_000


class Rows(NamedTuple):
    """`first` is the place of the frame's first row on the sheet, counted from 0, and `heights` are in points."""

    frame: pd.DataFrame
    first: int
    heights: Mapping[int, float]


def fill_in(shells: IO[bytes], large: Mapping[int, Rows], target: IO[bytes]) -> None:
    parts = {f"xl/worksheets/sheet{place + 1}.xml": rows for place, rows in large.items()}
    with zipfile.ZipFile(shells) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                part.writelines(_filled(old.read(name), parts[name]) if name in parts else [old.read(name)])


def _filled(shell: bytes, rows: Rows) -> Iterator[bytes]:
    """Each cell takes its column's style."""
    columns = ElementTree.fromstring(shell).iterfind("{*}cols/{*}col")
    styles = [c.attrib["style"] for c in columns for _ in range(int(c.attrib["min"]), int(c.attrib["max"]) + 1)]
    before, end, after = re.sub(rb"<dimension [^>]*>", b"", shell).partition(b"</sheetData>")
    yield before
    frame, step = rows.frame, max(1, _CELLS_AT_ONCE // len(styles))
    heights = {row: f' ht="{height:g}" customHeight="1"' for row, height in rows.heights.items()}
    for start in range(0, len(frame), step):
        cells = (_column(frame.iloc[start : start + step, c], style) for c, style in enumerate(styles))
        lines = enumerate(map("".join, zip(*cells, strict=True)), start)
        xml = "".join(f'<row r="{rows.first + r + 1}"{heights.get(r, "")}>{line}</row>' for r, line in lines)
        yield xml.encode(errors="replace")
    yield end + after


def _column(cells: pd.Series, style: str) -> list[str]:
    codes, values = pd.factorize(cells)
    # A missing value has the code -1, which is the last entry.
    made: list[str] = np.array([_cell(value, style) for value in (*values, math.nan)], dtype=object)[codes].tolist()
    return made


def _cell(value: Any, style: str) -> str:
    if isinstance(value, int | float | np.number):
        return f'<c s="{style}"><v>{float(value)!r}</v></c>' if math.isfinite(value) else f'<c s="{style}"/>'
    text = escape(_UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:32_767]))
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c s="{style}" t="inlineStr"><is><t{space}>{text}</t></is></c>'
