"""Reading the sheets of an .xls file."""

import datetime
import io
from typing import Any

import numpy as np

from tfp_core.io.formats.marks import Marks, with_raised_marks
from tfp_core.io.log import Log

# Days. A date before this is a length of time.
_LONGEST_TIME = 60
_SUPERSCRIPT = 1


def _refuse_endless_chains(data: bytes) -> None:
    """In a damaged file, a small stream's sectors can lead in a circle, which xlrd would follow for ever."""
    from xlrd.compdoc import CompDoc

    links = np.array(CompDoc(data, logfile=io.StringIO()).SSAT, dtype=np.int64)
    end = len(links)
    onward = np.append(np.where((links >= 0) & (links < end), links, end), end)
    for _ in range(end.bit_length()):
        onward = onward[onward]
    if (onward != end).any():
        raise ValueError("A chain of sectors has no end.")


class Xls:
    """The old format is read by xlrd, which unlike calamine tells an error cell from an empty one."""

    def __init__(self, data: bytes) -> None:
        import xlrd

        _refuse_endless_chains(data)
        self.book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
        self.sheets = {sheet.name: sheet.visibility == 0 for sheet in self.book.sheets()}

    def read(self, sheet: str, log: Log) -> tuple[list[list[Any]], Marks]:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            if cell.ctype == xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
            if cell.ctype == xlrd.XL_CELL_DATE and cell.value < _LONGEST_TIME:
                return datetime.timedelta(cell.value)
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, self.book.datemode)
            return cell.value

        page = self.book.sheet_by_name(sheet)
        marks = Marks(
            [(left + 1, top + 1, bottom) for top, bottom, left, _ in page.merged_cells],
            [range(r + 1, r + 2) for r, row in page.rowinfo_map.items() if row.hidden],
            [range(c + 1, c + 2) for c, column in page.colinfo_map.items() if column.hidden],
        )
        struck = {xf.xf_index for xf in self.book.xf_list if self._font(xf.font_index).struck_out}
        for r, cells in enumerate(page.get_rows() if struck else (), 1):
            marks.struck_rows |= {r for cell in cells if cell.xf_index in struck and cell.value != ""}
        lines = [[value(cell) for cell in cells] for cells in page.get_rows()]
        for (r, c), starts in page.rich_text_runlist_map.items():
            lines[r][c] = with_raised_marks(self._runs(lines[r][c], starts)) or lines[r][c]
        return lines, marks

    def _font(self, place: int) -> Any:
        return self.book.font_list[min(place, len(self.book.font_list) - 1)]

    def _runs(self, text: str, starts: list[tuple[int, int]]) -> list[tuple[bool, str]]:
        """The pieces of a cell's text, given where each font starts, and whether each is raised."""
        cuts = [0, *(start for start, _ in starts), len(text)]
        raised = [False, *(self._font(font).escapement == _SUPERSCRIPT for _, font in starts)]
        return [(up, text[start:end]) for up, start, end in zip(raised, cuts, cuts[1:], strict=False)]
