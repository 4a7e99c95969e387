"""A case's tables as the sheets of a workbook, and the blank template."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, astuple
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tfp_core import columns
from tfp_core.case import Case
from tfp_core.columns import Column
from tfp_core.history import History
from tfp_core.io.flows import CORNER
from tfp_core.io.history_files import HISTORY_SHEET, history_rows, part_name, written_cells
from tfp_core.io.packing import Sheet
from tfp_core.io.sheets import new_workbook, write_sheet
from tfp_core.io.small_tables import FORMAT_VERSION, NAME, VERSION
from tfp_core.plan import Plan

if TYPE_CHECKING:
    from xlsxwriter import Workbook

# Half of what Excel holds, which keeps a sheet with long names within the limit on its unpacked size.
HISTORY_SHEET_ROWS = 500_000


def exact(value: Any) -> Any:
    """The value itself, or its digits as text if a spreadsheet's fifteen would not carry it."""
    if isinstance(value, float) and not (math.isfinite(value) and float(f"{value:.15g}") == value):
        return repr(float(value))
    return value


def frame_of(titles: Sequence[str], rows: Iterable[Iterable[Any]]) -> pd.DataFrame:
    return pd.DataFrame([list(map(exact, row)) for row in rows], columns=list(titles), dtype=object)


def _table(declared: Sequence[Column], rows: Iterable[Iterable[Any]] = ()) -> pd.DataFrame:
    return frame_of([column.heading for column in declared], rows)


def matrix_frame(corner: str, down: Iterable[Any], along: Iterable[Any], cells: np.ndarray) -> pd.DataFrame:
    side = np.array(list(down), dtype=object).reshape(-1, 1)
    return pd.DataFrame(np.hstack([side, cells.astype(object)]), columns=[corner, *map(str, along)], dtype=object)


def settings_frame(values: Mapping[str, Any]) -> pd.DataFrame:
    # Left out while blank, so that the first release can still open the file.
    later = [name for name in ("effort", "workers") if values.get(name) is None]
    values = {VERSION.name: FORMAT_VERSION, **{name: value for name, value in values.items() if name not in later}}
    declared = [column for column in (NAME, *columns.SETTINGS, VERSION) if column.name in values]
    return frame_of(("Setting", "Value", "Unit", "Note"), [(c.name, values[c.name], c.unit, c.help) for c in declared])


def plan_key(plan: Plan) -> tuple[Any, ...]:
    return plan.stations, plan.next.tobytes()


def history_sheet_list(history: History, first: str) -> list[Sheet]:
    rows = cache(partial(history_rows, history))
    starts = range(0, max(1, int(written_cells(history).sum())), HISTORY_SHEET_ROWS)

    def part(start: int) -> pd.DataFrame:
        return rows().iloc[start : start + HISTORY_SHEET_ROWS]

    key = history.fingerprint, HISTORY_SHEET_ROWS
    return [Sheet(part_name(first, i), partial(part, start), True, (*key, i)) for i, start in enumerate(starts)]


def input_sheets(case: Case, baseline: Plan | None) -> list[Sheet]:
    names, network = case.stations, case.network

    def flows() -> pd.DataFrame:
        return matrix_frame(f"{CORNER} ({columns.CARS.unit})", names, names, case.flows)

    def ranges() -> pd.DataFrame:
        return _table(
            columns.RANGES, [(names[i], names[j], case.ranges[i, j]) for i, j in np.argwhere(case.ranges >= 0)]
        )

    sheets = [
        Sheet("stations", lambda: _table(columns.STATIONS, map(astuple, network.stations))),
        Sheet("sections", lambda: _table(columns.SECTIONS, map(astuple, network.sections))),
        Sheet("flows", flows, True, ("flows", names, case.flows.tobytes())),
        Sheet("settings", lambda: settings_frame({NAME.name: case.name, **asdict(case.settings)})),
    ]
    if not np.isnan(case.ranges).all():
        sheets.append(Sheet("ranges", ranges, True, ("ranges", names, case.ranges.tobytes())))
    if rules := [("pin", *pair) for pair in case.pins] + [("ban", *pair) for pair in case.bans]:
        sheets.append(Sheet("rules", lambda: _table(columns.RULES, rules)))
    if baseline is not None:
        key = "baseline", *plan_key(baseline)
        sheets.append(Sheet("baseline", lambda: _table(columns.ROUTING, baseline.routing), True, key))
    return sheets + (history_sheet_list(case.history, HISTORY_SHEET) if case.history else [])


def write_inputs(workbook: "Workbook", case: Case) -> None:
    """Add the case's sheets to an open workbook, which `read_study` then opens as that case."""
    baseline = case.baseline and case.baseline.renamed({name: name for name in case.stations})
    for sheet in input_sheets(case, baseline):
        frame = sheet.frame()
        page = write_sheet(workbook, sheet.name, frame)
        page.set_landscape()
        page.repeat_rows(0)
        page.repeat_columns(0)
        page.fit_to_pages(frame.shape[1] // 20 + 1, 0)


_TEMPLATE = {
    "stations": (columns.STATIONS, "One row for each station."),
    "sections": (columns.SECTIONS, "One row for each stretch of line between two neighbouring stations."),
    "flows": (columns.FLOWS, "One row for each flow. You may paste a matrix over the sheet instead, origins in rows."),
    HISTORY_SHEET: (columns.HISTORY, "Optional. One row for each flow on each day or month."),
    "ranges": (columns.RANGES, "Optional. For flows that move more or less than the fluctuation setting says."),
    "rules": (columns.RULES, "Optional. Blocks that must run, or must not."),
    "baseline": (columns.ROUTING, "Optional. The plan that runs today."),
}


def template() -> bytes:
    """A blank workbook that loads as a case once its stations, sections, flows and train size are filled in."""
    notes = [("settings", "", "", "", "Enter train_size. The other settings have defaults.")]
    for name, (declared, about) in _TEMPLATE.items():
        notes.append((name, "", "", "", about))
        notes += [(name, c.label, c.unit, "" if c.may_be_blank or c.may_be_absent else "yes", c.help) for c in declared]
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        as_text = workbook.add_format({"num_format": "@"})
        for name, (declared, _) in _TEMPLATE.items():
            frame = _table(declared)
            if declared is columns.HISTORY:
                # With "a day" in the header, a month's total would not be divided.
                frame = frame.rename(columns={columns.CARS.heading: columns.CARS.label})
            sheet = write_sheet(workbook, name, frame)
            for c, column in enumerate(declared):
                sheet.write_comment(0, c, column.help)
                if column.kind == "text" and column is not columns.DATE and name != "flows":
                    sheet.set_column(c, c, 18, as_text)
            if name == "flows":
                defaults = {column.name: column.default for column in (NAME, *columns.SETTINGS)}
                write_sheet(workbook, "settings", settings_frame(defaults))
        write_sheet(workbook, "notes", frame_of(("Sheet", "Column", "Unit", "Needed", "Meaning"), notes))
    return buffer.getvalue()
