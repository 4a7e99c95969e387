"""Writing a workbook whose big sheets are packed once and reused.

XlsxWriter takes many seconds over a long history, which an autosave cannot spend after every edit. So it writes the
small sheets and an empty shell for each big one. The big sheets' rows are added here, and kept compressed. `zipfile`
cannot store bytes that are compressed already, so the archive is put together here too.
"""

import io
import math
import re
import struct
import threading
import zipfile
import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.write_excel import HEADER, new_workbook, write_sheet
from tfp_core.model.schema import MAX_YARDS

_KEPT_BYTES = 150 * size_limits.MB
_KEPT_SHEETS = 100
# Characters that XML cannot carry are written as _xHHHH_, so text of that shape is escaped as well.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FIRST_OF_1980 = 0x21


@dataclass(frozen=True)
class Sheet:
    """A sheet to be written. A `big` one with a `key`, which stands for its contents, is made only once."""

    name: str
    frame: Callable[[], pd.DataFrame]
    big: bool = False
    key: Hashable = None


class _Packed(NamedTuple):
    data: bytes
    checksum: int
    size: int


_kept: dict[Hashable, _Packed] = {}
_lock = threading.Lock()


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
                shell.write_blank(0, 0, None, header)
            else:
                write_sheet(workbook, sheet.name, sheet.frame())
    big = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1) if sheet.big}
    with zipfile.ZipFile(buffer) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return _zipped({name: _filled(big[name], xml) if name in big else _deflated([xml]) for name, xml in parts.items()})


def _filled(sheet: Sheet, shell: bytes) -> _Packed:
    key = sheet.key, shell
    with _lock:
        packed = _kept.pop(key, None)
    if packed is None:
        before, cell, after = re.split(rb"</?sheetData>", re.sub(rb"<dimension [^>]*>", b"", shell))
        rows = _rows(sheet.frame(), int(re.findall(rb' s="(\d+)"', cell)[0]))
        packed = _deflated(chain([before, b"<sheetData>"], rows, [b"</sheetData>", after]))
    if sheet.key is not None:
        with _lock:
            _kept[key] = packed
            while len(_kept) > _KEPT_SHEETS or sum(len(part.data) for part in _kept.values()) > _KEPT_BYTES:
                del _kept[next(iter(_kept))]
    return packed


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


def _deflated(chunks: Iterable[bytes]) -> _Packed:
    packer = zlib.compressobj(3, wbits=-zlib.MAX_WBITS)
    data, checksum, size = [], 0, 0
    for chunk in chunks:
        data.append(packer.compress(chunk))
        checksum, size = zlib.crc32(chunk, checksum), size + len(chunk)
    return _Packed(b"".join([*data, packer.flush()]), checksum, size)


def _zipped(parts: dict[str, _Packed]) -> bytes:
    """The ZIP format's local headers, central directory and end record."""
    body, directory = bytearray(), bytearray()
    for name, (data, checksum, size) in parts.items():
        fields = (20, 0, zipfile.ZIP_DEFLATED, 0, _FIRST_OF_1980, checksum, len(data), size, len(name), 0)
        common = struct.pack("<5H3L2H", *fields)
        directory += b"PK\1\2\x14\0" + common + struct.pack("<3H2L", 0, 0, 0, 0, len(body)) + name.encode()
        body += b"PK\3\4" + common + name.encode() + data
    end = b"PK\5\6" + struct.pack("<4H2LH", 0, 0, len(parts), len(parts), len(directory), len(body), 0)
    return b"".join((body, directory, end))
