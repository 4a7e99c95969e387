"""Reading the sheets of workbooks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from tfp_core.io.formats.archives import ZIP, kind_of
from tfp_core.io.formats.grid import Grid, grid_of
from tfp_core.io.formats.read_ods import Ods
from tfp_core.io.formats.read_xls import Xls
from tfp_core.io.formats.read_xlsx import Xlsx
from tfp_core.io.formats.sheet_cells import HAS_PASSWORD
from tfp_core.io.log import Log
from tfp_core.model.errors import InputError
from tfp_core.model.names import fold
from tfp_core.words import Message

_OLE, _ENCRYPTED = b"\xd0\xcf\x11\xe0", "EncryptedPackage".encode("utf-16-le")
_REFUSED = {
    "encrypted": HAS_PASSWORD,
    "xlsb": Message("binary_workbook", "This is a binary workbook (.xlsb), which cannot be read. Save it as .xlsx."),
    "document": Message("not_a_spreadsheet", "This is a document of another kind. Save or export the table as .xlsx."),
    "archive": Message("is_an_archive", "This is a ZIP archive. Open it as a whole case, or unpack the file needed."),
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLE))


@contextmanager
def _guarded(log: Log) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except ImportError as error:
        template = "Reading this workbook needs the Python package {package}. Install it, or save the table as CSV."
        log.stop(Message("package_missing", template, package=error.name))
    except BaseException:  # The parsers fail on damaged bytes in many ways, and a Rust panic is no Exception.
        template = (
            "The workbook is damaged, has a password, or is no workbook. Open it in a spreadsheet and save it again "
            "as .xlsx, with no password."
        )
        log.stop(Message("workbook_damaged", template))


class Workbook:
    """An .xlsx, .xls or .ods file. `sheets` maps each sheet's name to whether it is visible.

    `named` has those names by their folded form.
    """

    def __init__(self, data: bytes, log: Log) -> None:
        kind = kind_of(data) if data.startswith(ZIP) else "encrypted" if _ENCRYPTED in data else "xls"
        if kind in _REFUSED:
            log.stop(_REFUSED[kind])
        with _guarded(log):
            self._book = Xls(data) if kind == "xls" else Ods(data, log) if kind == "ods" else Xlsx(data, log)
        self.sheets: dict[str, bool] = self._book.sheets
        self.named = {fold(name): name for name in self.sheets}
        self._grids: dict[str, Grid] = {}

    def grid(self, sheet: str, log: Log) -> Grid:
        """A sheet may be tried as several tables, and is parsed only once."""
        if sheet not in self._grids:
            with _guarded(log):
                lines, marks = self._book.read(sheet, log)
                marks.fill_down(lines)
                self._grids[sheet] = replace(grid_of(lines, log), marks=marks)
        return self._grids[sheet]
