"""A case's tables as the sheets of a workbook."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from tfp_core.io.formats.write_excel import write_sheet
from tfp_core.io.tables.flows import CORNER
from tfp_core.io.tables.history_files import HISTORY_SHEET, history_rows, part_name
from tfp_core.io.tables.plans import ROUTED_BY
from tfp_core.io.tables.small_tables import FORMAT_VERSION, NAME
from tfp_core.io.vocabulary import VERSION_SETTING
from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.column import Column
from tfp_core.model.plan import Plan
from tfp_core.model.route_names import route_text
from tfp_core.model.schema import in_use
from tfp_core.model.unchecked import overrule_rows, route_rows, rows_of, table_of
from tfp_core.words import said, say

if TYPE_CHECKING:
    from xlsxwriter import Workbook

# Half of what Excel holds, which keeps a sheet with long names within the limit on its unpacked size.
HISTORY_SHEET_ROWS = 500_000


class Sheet(NamedTuple):
    """A sheet to be written. `large` is as for `write_sheet`."""

    name: str
    frame: pd.DataFrame
    large: bool = False


def exact(value: Any) -> Any:
    """The value itself, or its digits as text if a spreadsheet's fifteen would not carry it."""
    if isinstance(value, float) and not (math.isfinite(value) and float(f"{value:.15g}") == value):
        return repr(float(value))
    return value


def frame_of(titles: Sequence[str], rows: Iterable[Iterable[Any]]) -> pd.DataFrame:
    return pd.DataFrame([list(map(exact, row)) for row in rows], columns=list(titles), dtype=object)


def headed_frame(declared: Sequence[Column], rows: Iterable[Iterable[Any]] = ()) -> pd.DataFrame:
    return frame_of([column.heading for column in declared], rows)


def matrix_frame(corner: str, down: Iterable[Any], along: Iterable[Any], cells: np.ndarray) -> pd.DataFrame:
    side = np.array(list(down), dtype=object).reshape(-1, 1)
    return pd.DataFrame(np.hstack([side, cells.astype(object)]), columns=[corner, *map(str, along)], dtype=object)


def settings_frame(values: Mapping[str, Any]) -> pd.DataFrame:
    """The settings sheet. A setting marked as a detail is left out while it is at its default."""
    values = {VERSION_SETTING.name: FORMAT_VERSION, **values}
    declared = [column for column in (NAME, *schema.SETTINGS, VERSION_SETTING) if column.name in values]
    shown = [c for c in declared if not c.detail or values[c.name] != c.default]
    rows = [(c.name, values[c.name], c.unit, said(c.help)) for c in shown]
    return frame_of(("Setting", "Value", "Unit", "Note"), rows)


def routes_beside(plan: Plan) -> list[str | None]:
    """For each row of the routing: on the first of each block that has one, its route."""
    left = {(route[0], route[-1]): route_text(route) for route in plan.routes}
    return [left.pop((station, onward), None) for station, _, onward in plan.routing]


def _routing_frame(plan: Plan) -> pd.DataFrame:
    frame = headed_frame(schema.ROUTING, plan.routing)
    if plan.routes:
        frame[schema.ROUTE.heading] = pd.Series(routes_beside(plan), dtype=object)
    return frame.assign(**{ROUTED_BY: "the program"}) if plan.routed_by_us else frame


def long_sheets(first: str, rows: pd.DataFrame) -> list[Sheet]:
    """A table that may be too long for one sheet, on as many as it needs."""
    parts = (rows.iloc[start : start + HISTORY_SHEET_ROWS] for start in range(0, max(1, len(rows)), HISTORY_SHEET_ROWS))
    return [Sheet(part_name(first, i), part, True) for i, part in enumerate(parts)]


def _records(declared: Sequence[Column], records: Sequence[Any]) -> pd.DataFrame:
    frame = table_of(declared, rows_of(records))
    shown = in_use(declared, frame)
    return headed_frame(shown, frame[[column.name for column in shown]].to_numpy().tolist())


def _flow_sheets(case: Case) -> list[Sheet]:
    """Rows or a matrix, as the case keeps them. A whole railway that has only a history has neither."""
    if case.shipments:
        return long_sheets("flows", case.shipments.frame().set_axis([c.heading for c in schema.SHIPMENTS], axis=1))
    if case.history and case.is_whole_railway and not case.has_flows:
        return []
    corner = f"{CORNER} ({schema.CARS.unit})"
    return [Sheet("flows", matrix_frame(corner, case.stations, case.stations, case.flows), True)]


def input_sheets(case: Case, baseline: Plan | None) -> list[Sheet]:
    """The sheets that `read_study` opens as this case. An optional table has one only if it has rows."""
    names, railway = case.stations, case.railway
    ranges = [(names[i], names[j], case.ranges[i, j]) for i, j in np.argwhere(case.ranges >= 0)]
    rules = [("pin", *pair) for pair in case.pins] + [("ban", *pair) for pair in case.bans]
    optional = [
        Sheet("aliases", headed_frame(schema.ALIASES, railway.aliases)),
        Sheet("commodities", _records(schema.COMMODITIES, railway.commodities)),
        Sheet("ranges", headed_frame(schema.RANGES, [*ranges, *case.other_ranges]), True),
        Sheet("rules", headed_frame(schema.RULES, rules)),
        Sheet("routes", headed_frame(schema.ROUTES, route_rows(case))),
        Sheet("overrules", headed_frame(schema.OVERRULES, overrule_rows(case))),
    ]
    return [
        Sheet("stations", _records(schema.STATIONS, railway.stations)),
        Sheet("sections", _records(schema.SECTIONS, railway.sections)),
        *_flow_sheets(case),
        Sheet("settings", settings_frame({NAME.name: case.name, **asdict(case.settings)})),
        *(sheet for sheet in optional if len(sheet.frame)),
        *([] if baseline is None else [Sheet("baseline", _routing_frame(baseline), True)]),
        *(long_sheets(HISTORY_SHEET, history_rows(case.history)) if case.history else []),
    ]


def write_inputs(workbook: "Workbook", case: Case) -> None:
    """Add the case's sheets to an open workbook, which `read_study` then opens as that case."""
    baseline = case.baseline and case.baseline.renamed({name: name for name in case.railway.names})
    for sheet in input_sheets(case, baseline):
        title = say("{case}: {sheet} (input)", case=case.name, sheet=sheet.name)
        write_sheet(workbook, sheet.name, sheet.frame, title=title, large=sheet.large)
