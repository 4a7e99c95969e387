"""The workbook that a planner hands on, in the current language but for the sheets that are read back."""

import io
import itertools
import os
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from tfp_core.analysis.changes import against_today, change_list
from tfp_core.analysis.comparison import Comparison
from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.scenarios import kept_in
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.io.formats.write_excel import RULED, SHEET_ROWS, new_workbook, write_cell, write_sheet
from tfp_core.io.study.write_case import write_inputs
from tfp_core.model.errors import Fault, InputError
from tfp_core.report import detours, frequency, plan_tables, railway_tables, rates, sentences, shortfalls, summaries
from tfp_core.report.headings import headings_of, keyed
from tfp_core.report.headline import headline
from tfp_core.words import ENGLISH, Message, Series, current_language, said, say, speaking

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

# A row can only be so high. The letters of a cell beyond these go on in the rows below.
_LONGEST_CELL = 500
_LONGEST_SHEET_NAME = 31
_ROW_NAMES = ("from", "to", "block_to", "cars_at", "go_next_to", "scenario")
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
        _summary(sheets, evaluation, result)
        if evaluation:
            short = shortfalls.of(evaluation, result)
            sheets.table(say("Shortfalls"), shortfalls.table(subject.case, short))
            _plan(sheets, evaluation)
            sheets.table(say("Shortfalls by section"), shortfalls.by_section(short))
        if points:
            sheets.table(say("Comparison"), summaries.comparison(points))
        if comparison and comparison.frontier:
            sheets.table(say("Frontier"), summaries.frontier(comparison.frontier))
        if scenarios:
            _scenarios(sheets, scenarios)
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
        shown = frame.set_axis([title for title, _ in titled], axis=1)
        name = _NOT_IN_SHEET_NAMES.sub("_", name)[:_LONGEST_SHEET_NAME].rstrip()
        return write_sheet(self.workbook, name, shown, formats, f"{self.about}: {name}", top)

    def table(self, name: str, frame: pd.DataFrame, labels: Mapping[str, str] | None = None) -> None:
        """A table with no rows gets no sheet."""
        if len(frame):
            frame = _continued(frame)
            self.write(name, frame, labels).autofilter(0, 0, len(frame), frame.shape[1] - 1)


def _continued(frame: pd.DataFrame) -> pd.DataFrame:
    """The further rows of a long list repeat the row's names, so that a filter keeps them together."""

    def pieces(cell: object) -> list[object]:
        if not isinstance(cell, str) or len(cell) <= _LONGEST_CELL:
            return [cell]
        return list(textwrap.wrap(cell, _LONGEST_CELL, break_on_hyphens=False))

    texts = [key for key in frame if frame[key].dtype.kind == "O"]
    if not any(
        len(cell) > _LONGEST_CELL for key in texts for cell in set(frame[key].tolist()) if isinstance(cell, str)
    ):
        return frame
    names, rows = [key in _ROW_NAMES for key in frame], []
    for row in frame.to_numpy(dtype=object).tolist():
        parts = itertools.zip_longest(*map(pieces, row))
        rows += [
            [first if repeated else cell for first, cell, repeated in zip(row, part, names, strict=True)]
            for part in parts
        ]
    return pd.DataFrame(rows, columns=frame.columns, dtype=object)


def _summary(sheets: _Sheets, evaluation: Evaluation | None, result: Result | None) -> None:
    rows = _continued(
        pd.DataFrame([row[:3] for row in headline(evaluation, result)], None, ["item", "value", "remark"], object)
    )
    sheet = sheets.write(say("Summary"), rows)
    for row, (_, value, _) in enumerate(rows.to_numpy().tolist(), start=1):
        if isinstance(value, int | float):
            look = {"num_format": "#,##0.0" if isinstance(value, float) else "#,##0", "align": "right", "indent": 1}
            write_cell(sheet, row, 1, value, sheets.workbook.add_format(RULED | look))


def _plan(sheets: _Sheets, evaluation: Evaluation) -> None:
    """The sheets about one plan. Their order and English names are released."""
    case = evaluation.case
    sheets.table(say("Blocks"), plan_tables.blocks(evaluation, most_flows=len(case.stations) ** 2))
    # The plan is read back from this sheet, so it keeps its name and headings in every language.
    with speaking(ENGLISH):
        sheets.table("Routing", plan_tables.routing(evaluation))
    sheets.table(say("Other pairs"), plan_tables.other_routing(evaluation))
    sheets.table(say("Not carried"), plan_tables.uncarried(evaluation))
    sheets.table(say("Station loads"), plan_tables.loads(evaluation))
    sheets.table(say("Where it fails"), plan_tables.failures(evaluation))
    sheets.table(say("Where lines fail"), plan_tables.failures(evaluation, on_lines=True))
    if case.is_whole_railway:
        sheets.table(say("Traffic"), railway_tables.traffic(case))
        sheets.table(say("Line loads"), railway_tables.sections(case, evaluation))
        sheets.table(say("Block routes"), railway_tables.routes(evaluation))
    sheets.table(say("Train detours"), detours.trains(evaluation))
    sheets.table(say("Flow detours"), detours.flows(evaluation))
    sheets.table(say("Door to door"), railway_tables.moves(case, evaluation).head(SHEET_ROWS - 1))
    sheets.table(say("Late flows"), frequency.late_flows(evaluation, SHEET_ROWS - 1))
    sheets.table(say("Days"), plan_tables.calendar(evaluation))
    if case.baseline:
        changes = [said(line) for line in against_today(evaluation).changes]
        sheets.table(say("Changes"), keyed({"baseline_change": changes or [say("No change.")]}))


def _scenarios(sheets: _Sheets, scenarios: Mapping[str, Point]) -> None:
    """The sheets that set each scenario beside the first, which is the case as it is."""
    sheets.table(say("Scenario results"), summaries.side_by_side(scenarios))
    plans = {
        name: point.result.evaluation for name, point in scenarios.items() if point.result and point.result.evaluation
    }
    if (base := next(iter(scenarios.values())).result) and base.plan:
        kept = {name: kept_in(point.task.case, base.plan) for name, point in scenarios.items()}
        sheets.table(say("Scenarios, same plan"), summaries.coping(kept))
    if not plans:
        return
    for title, table in ((say("Scenario blocks"), plan_tables.blocks), (say("Scenario loads"), plan_tables.loads)):
        frames = {said(name): table(plan) for name, plan in plans.items()}
        sheets.table(title, pd.concat(frames, names=["scenario"]).reset_index(level=0))
    (first, reference), *others = plans.items()
    rows = [(said(name), said(line)) for name, plan in others for line in change_list(reference, plan)]
    labels = {"change": say("Change against {scenario}", scenario=first)}
    sheets.table(say("Scenario changes"), keyed(rows, "scenario", "change"), labels)


def _formations(sheets: _Sheets, evaluation: Evaluation) -> None:
    """A sheet of orders for each yard."""
    case, add_format = evaluation.case, sheets.workbook.add_format
    labels = Series([say("Mean cars"), sentences.train_size_text(case), rates.demand_text(case)])
    idle = say("This yard makes up no blocks: on an average day, no cars start here and none are sorted here.")
    for number, yard in enumerate(case.stations, start=1):
        frame = plan_tables.formation(evaluation, yard)
        # The number keeps sheet names apart after Excel's limits on their length and characters.
        name = say("F{number} {yard}", number=number, yard=yard)
        sheet = sheets.write(name, _continued(frame) if len(frame) else keyed([idle], "note"), top=3)
        write_cell(sheet, 0, 0, say("Formation sheet: {yard}", yard=yard), add_format({"bold": True, "indent": 1}))
        write_cell(sheet, 1, 0, say("{labels:; }", labels=labels), add_format({"indent": 1}))
