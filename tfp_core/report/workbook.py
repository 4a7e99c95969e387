"""The workbook that a planner hands on, in the current language but for the sheets that are read back."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from tfp_core.analysis.comparison import Comparison
from tfp_core.analysis.points import Point, Task
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.io.formats.write_excel import CELL_LETTERS, RULED, new_workbook, write_cell, write_sheet
from tfp_core.io.study.write_case import write_inputs
from tfp_core.model.errors import Fault, InputError
from tfp_core.report import export_sheets, rates, sentences
from tfp_core.report.headings import headings_of
from tfp_core.report.headline import headline
from tfp_core.words import ENGLISH, Message, Series, current_language, say, speaking

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

_EMPTY_TAB = "#BFBFBF"
_LONGEST_SHEET_NAME = 31
# Programs read the English export by its headings, so these keep the words that they were released with.
_RELEASED_HEADINGS = {
    "station": "Station",
    "held_out_cars": "On held-out days (cars/day)",
    "held_out_days": "Held-out days with cars",
    "overloaded_held_out": "Overloaded (% of held-out days)",
    "overloaded_seen": "Overloaded (% of days seen by the solver)",
    "overloaded_later_months": "Overloaded (% of held-out days)",
    "overloaded_seen_months": "Overloaded (% of days seen by the solver)",
    "overloaded_months": "Overloaded (% of days)",
    "months": "Days",
    "seen_rate": "Rate on days seen by the solver (%)",
    "baseline_change": "Change against the baseline plan",
}
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'!\U00010000-\U0010ffff]")


def export(subject: Result | Evaluation | Comparison, path: str | os.PathLike) -> None:
    """Write a result, an evaluated plan or a comparison to an Excel workbook, with the inputs."""
    if isinstance(subject, Comparison):
        save(workbook_bytes(leading(subject), subject), path)
    else:
        save(workbook_bytes(subject), path)


def save(data: bytes, path: str | os.PathLike) -> None:
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        raise InputError(Fault(_unwritable(error), file=str(path))) from None


def _unwritable(error: OSError) -> Message:
    """The usual causes are in our own words. Any other is in the system's."""
    if isinstance(error, FileNotFoundError):
        return Message("folder_missing", "The file cannot be written: there is no such folder. Check the path.")
    if isinstance(error, PermissionError):
        template = "The file cannot be written. Close it if it is open, or choose a folder that you may write to."
        return Message("file_locked", template)
    return Message("file_unwritable", "The file cannot be written ({error}). Check the path.", error=error.strerror)


def leading(comparison: Comparison) -> Result:
    """The result whose blocks a comparison's workbook shows: the last model's plan at the first range."""
    results = comparison.results or tuple(point.result for point in comparison.frontier if point.result)
    if not results:
        raise InputError(Message("nothing_to_export", "Every solve failed, so there is nothing to export."))
    return [result for result in results if result.case == results[0].case and (result.plan or result is results[0])][
        -1
    ]


def workbook_bytes(
    subject: Result | Evaluation, comparison: Comparison | None = None, scenarios: Mapping[str, Point] | None = None
) -> bytes:
    """The export of a plan with its inputs, and with sheets for a comparison and for scenarios if they are given."""
    result = subject if isinstance(subject, Result) else None
    evaluation = subject.evaluation if isinstance(subject, Result) else subject
    points = comparison.points if comparison else ()
    if result and not points:
        points = (Point(Task(result.case, result.model), result),)
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        model = [sentences.MODEL_NAMES[result.model]] if result else []
        sheets = _Sheets(workbook, say("{names:, }", names=Series([subject.case.name, *model])))
        _summary(sheets, evaluation, result, rates.scenario_caveat(subject.case) if scenarios else "")
        for sheet in export_sheets.result_sheets(evaluation, result, points, comparison.frontier if comparison else ()):
            sheets.table(sheet)
        for sheet in export_sheets.scenario_sheets(scenarios) if scenarios else ():
            sheets.table(sheet)
        write_inputs(workbook, subject.case)
        if evaluation:
            _formations(sheets, evaluation)
    return buffer.getvalue()


@dataclass(frozen=True)
class _Sheets:
    """`about` starts each sheet's printed title."""

    workbook: "Workbook"
    about: str

    def write(
        self, name: str, frame: pd.DataFrame, labels: Mapping[str, str] | None = None, top: int = 0
    ) -> "Worksheet":
        """Add a sheet with headings for the frame's keys, under as much of `name` as Excel allows."""
        released = _RELEASED_HEADINGS if current_language().code == ENGLISH.code else {}
        titled = [(released.get(key, h.text), h.decimals) for key, h in headings_of(frame, labels).items()]
        formats = {title: f"#,##0.{'0' * decimals}".rstrip(".") for title, decimals in titled if decimals is not None}
        shown = _within_cells(frame).set_axis([title for title, _ in titled], axis=1)
        name = _NOT_IN_SHEET_NAMES.sub("_", name)[:_LONGEST_SHEET_NAME].rstrip()
        sheet = write_sheet(self.workbook, name, shown, formats, f"{self.about}: {name}", top)
        if frame.empty:
            sheet.set_tab_color(_EMPTY_TAB)
        return sheet

    def table(self, sheet: export_sheets.ResultSheet) -> None:
        with speaking(ENGLISH if sheet.is_read_back else current_language()):
            written = self.write(sheet.name, sheet.frame, sheet.labels)
        written.autofilter(0, 0, len(sheet.frame), sheet.frame.shape[1] - 1)


def _within_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """A text that is longer than a cell of Excel holds ends by saying so."""
    cut = {
        cell: say("{text}… (cut short, as a cell holds no more)", text=cell[: CELL_LETTERS - 200])
        for key in frame
        if frame[key].dtype.kind == "O"
        for cell in set(frame[key].tolist())
        if isinstance(cell, str) and len(cell) > CELL_LETTERS
    }
    return frame.replace(cut) if cut else frame


def _summary(sheets: _Sheets, evaluation: Evaluation | None, result: Result | None, on_scenarios: str) -> None:
    notes = [(say("Scenarios"), None, on_scenarios)] if on_scenarios else []
    lines = [*(row[:3] for row in headline(evaluation, result)), *notes]
    rows = pd.DataFrame(lines, None, ["item", "value", "remark"], object)
    sheet = sheets.write(say("Summary"), rows)
    for row, (_, value, _) in enumerate(rows.to_numpy().tolist(), start=1):
        if isinstance(value, int | float):
            look = {"num_format": "#,##0.0" if isinstance(value, float) else "#,##0", "align": "right", "indent": 1}
            write_cell(sheet, row, 1, value, sheets.workbook.add_format(RULED | look))


def _formations(sheets: _Sheets, evaluation: Evaluation) -> None:
    """A sheet of orders for each yard."""
    case, add_format = evaluation.case, sheets.workbook.add_format
    labels = Series([say("Mean cars"), sentences.train_size_text(case), rates.demand_text(case)])
    idle = say("This yard makes up no blocks: on an average day, no cars start here and none are sorted here.")
    for number, yard in enumerate(case.stations, start=1):
        frame = export_sheets.formation(evaluation, yard)
        # The number keeps sheet names apart after Excel's limits on their length and characters.
        name = say("F{number} {yard}", number=number, yard=yard)
        sheet = sheets.write(name, frame, top=3)
        write_cell(sheet, 0, 0, say("Formation sheet: {yard}", yard=yard), add_format({"bold": True, "indent": 1}))
        write_cell(sheet, 1, 0, say("{labels:; }", labels=labels), add_format({"indent": 1}))
        if frame.empty:
            write_cell(sheet, 2, 0, idle, add_format({"indent": 1}))
