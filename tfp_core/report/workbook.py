"""The workbook that a planner hands on."""

import io
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from tfp_core.analysis.changes import against_baseline, change_list
from tfp_core.analysis.comparison import Comparison
from tfp_core.analysis.points import Point, Task
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.io.formats.write_excel import HEADER, SHEET_ROWS, new_workbook, write_cell, write_sheet
from tfp_core.io.study.write_case import write_inputs
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.messages import Message
from tfp_core.report import detours, plan_tables, railway_tables, sentences, summaries
from tfp_core.report.headings import HEADINGS, Heading, headings_of, keyed

if TYPE_CHECKING:
    from xlsxwriter import Workbook

A4 = 9
LONGEST_CELL = 32_000
# Ends a number format with a space, which keeps the figure clear of the text in the next column.
GAP = "_)_)"
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'!\U00010000-\U0010ffff]")


def export(subject: Result | Evaluation | Comparison, path: str | os.PathLike) -> None:
    """Write a result, an evaluated plan or a comparison to an Excel workbook, with the inputs."""
    if isinstance(subject, Comparison):
        save(workbook_bytes(_leading(subject), subject), path)
    else:
        save(workbook_bytes(subject), path)


def save(data: bytes, path: str | os.PathLike) -> None:
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        message = Message(
            "file_unwritable",
            "The file cannot be written ({error}). Check the folder, and close the file in Excel.",
            error=error.strerror,
        )
        raise InputError(Fault(message, file=str(path))) from None


def _leading(comparison: Comparison) -> Result:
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
    result = subject if isinstance(subject, Result) else None
    evaluation = subject.evaluation if isinstance(subject, Result) else subject
    points = comparison.points if comparison else ()
    if result and not points:
        points = (Point(Task(result.case, result.model), result),)
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        _summary(workbook, evaluation, result)
        if evaluation:
            _plan(workbook, evaluation)
        if points:
            _table(workbook, "Comparison", summaries.comparison(points))
        if comparison and comparison.frontier:
            _table(workbook, "Frontier", summaries.frontier(comparison.frontier))
        if scenarios:
            _scenarios(workbook, scenarios)
        write_inputs(workbook, subject.case)
        for number, station in enumerate(subject.case.stations if evaluation else (), start=1):
            assert evaluation is not None
            _formation(workbook, evaluation, number, station)
    return buffer.getvalue()


def _number_format(heading: Heading) -> str:
    return "#,##0" + ("." + "0" * (heading.decimals or 0)).rstrip(".") + GAP


def _table(workbook: "Workbook", name: str, frame: pd.DataFrame, labels: Mapping[str, str] | None = None) -> None:
    headings = headings_of(frame, labels).values()
    formats = {heading.text: _number_format(heading) for heading in headings if heading.decimals is not None}
    sheet = write_sheet(workbook, name, frame.set_axis([heading.text for heading in headings], axis=1), formats)
    if frame.iloc[:, -1].map(lambda cell: isinstance(cell, str) and len(cell) > 60).any():
        last = frame.shape[1] - 1
        sheet.set_column(last, last, 70, workbook.add_format({"text_wrap": True}))
    sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _summary(workbook: "Workbook", evaluation: Evaluation | None, result: Result | None) -> None:
    rows = summaries.headline(evaluation, result)
    sheet = write_sheet(workbook, "Summary", pd.DataFrame(columns=["Item", "Value", "Unit or remark"]))
    text = workbook.add_format({"text_wrap": True, "valign": "top"})
    styles: dict[type, object] = {
        kind: workbook.add_format({"num_format": code + GAP, "valign": "top"})
        for kind, code in ((float, "#,##0.0"), (int, "#,##0"))
    }
    for row, cells in enumerate(rows, start=1):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell, styles.get(type(cell), text))
    for column, width in enumerate((20, 18, 95)):
        sheet.set_column(column, column, width)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _plan(workbook: "Workbook", evaluation: Evaluation) -> None:
    case = evaluation.case
    _table(workbook, "Blocks", plan_tables.blocks(evaluation, most_flows=140))
    _table(workbook, "Routing", plan_tables.routing(evaluation))
    if evaluation.other_routing:
        _table(workbook, "Other pairs", plan_tables.other_routing(evaluation))
    if evaluation.uncarried:
        _table(workbook, "Not carried", plan_tables.uncarried(evaluation))
    _table(workbook, "Station loads", plan_tables.loads(evaluation))
    _table(workbook, "Where it fails", plan_tables.failures(evaluation))
    if len(on_lines := plan_tables.failures(evaluation, on_lines=True)):
        _table(workbook, "Where lines fail", on_lines)
    if case.is_whole_railway:
        _table(workbook, "Traffic", railway_tables.traffic(case))
        _table(workbook, "Line loads", railway_tables.sections(case, evaluation))
        _table(workbook, "Block routes", railway_tables.routes(evaluation))
    for title, table in (("Train detours", detours.trains), ("Flow detours", detours.flows)):
        if len(frame := table(evaluation)):
            _table(workbook, title, frame)
    _table(workbook, "Door to door", railway_tables.moves(case, evaluation).head(SHEET_ROWS - 1))
    if case.active_history:
        _table(workbook, "Days", plan_tables.calendar(evaluation))
    if case.baseline:
        _table(workbook, "Changes", keyed({"baseline_change": against_baseline(evaluation)}))


def _scenarios(workbook: "Workbook", scenarios: Mapping[str, Point]) -> None:
    _table(workbook, "Scenario results", summaries.side_by_side(scenarios))
    plans = {
        name: point.result.evaluation for name, point in scenarios.items() if point.result and point.result.evaluation
    }
    if not plans:
        return
    for title, table in (("Scenario blocks", plan_tables.blocks), ("Scenario loads", plan_tables.loads)):
        frames = {name: table(plan) for name, plan in plans.items()}
        _table(workbook, title, pd.concat(frames, names=["scenario"]).reset_index(level=0))
    (first, reference), *others = plans.items()
    rows = [(name, line) for name, plan in others for line in change_list(reference, plan)]
    _table(workbook, "Scenario changes", keyed(rows, "scenario", "change"), {"change": f"Change against {first}"})


def _formation(workbook: "Workbook", evaluation: Evaluation, number: int, station: str) -> None:
    """One station's orders, set up to print."""
    frame = plan_tables.formation(evaluation, station)
    # The number keeps sheet names apart after Excel's limits on their length and characters.
    sheet = workbook.add_worksheet(_NOT_IN_SHEET_NAMES.sub("_", f"F{number} {station}")[:31].rstrip())
    write_cell(sheet, 0, 0, f"Formation sheet: {station}", workbook.add_format({"bold": True, "font_size": 14}))
    about = f"{evaluation.case.name}; mean cars; trains of {evaluation.case.settings.train_size:g} cars"
    write_cell(sheet, 1, 0, f"{about}; {sentences.demand_text(evaluation.case)}")
    header = workbook.add_format(HEADER)
    for column, (key, width) in enumerate(zip(frame.columns, (22, 10, 12, 12, 80), strict=True)):
        style = workbook.add_format(
            {"text_wrap": True, "valign": "top", "bottom": 4, "num_format": _number_format(HEADINGS[key])}
        )
        sheet.set_column(column, column, width)
        write_cell(sheet, 3, column, HEADINGS[key].text, header)
        for row, cell in enumerate(frame[key], start=4):
            write_cell(sheet, row, column, cell[:LONGEST_CELL] if isinstance(cell, str) else cell, style)
    sheet.set_row(0, 24)
    sheet.set_row(3, 32)
    for row, destinations in enumerate(frame.iloc[:, -1], start=4):
        sheet.set_row(row, min(409, 15 * math.ceil(len(destinations) / 80) + 3))
    sheet.freeze_panes(4, 0)
    sheet.set_paper(A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(3)
    sheet.print_area(0, 0, 3 + len(frame), 4)
    sheet.set_footer("&L&A&RPage &P of &N")
