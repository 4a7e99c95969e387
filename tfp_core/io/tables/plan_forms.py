"""Tells apart the forms in which railways write a plan. Each becomes rows of yard, destination and next yard."""

from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.parsing.contents import Contents
from tfp_core.io.parsing.headers import find_header
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.recognisers import recognised
from tfp_core.io.tables.plan_matrix import a_matrix, matrix_top
from tfp_core.io.tables.plan_sheet import COLUMNS, PlanSheet, terms_in
from tfp_core.io.tables.plan_trains import a_table_of_trains
from tfp_core.io.tables.plans import ROUTING_KEYS, Rows, holds_plan, plan_rows
from tfp_core.model import schema
from tfp_core.model.network import Network


def may_hold_plan(labels: Labels, grid: Grid) -> bool:
    header = find_header(grid, COLUMNS)
    has_ends = header.has("yard", "train_to") or header.has("yard", "next")
    return holds_plan(grid) or has_ends or matrix_top(grid, labels) is not None


def rows_of_plan(grid: Grid, labels: Labels, network: Network | None, log: Log) -> Rows:
    """With no network, only a routing table or a list of blocks can be read."""
    if network is None or grid.height > schema.MAX_YARDS**2:
        return plan_rows(grid, labels, log)
    sheet = PlanSheet(grid, find_header(grid, COLUMNS), labels, network, log)
    return recognised((_a_routing_table, a_matrix, a_table_of_trains), sheet) or plan_rows(grid, labels, log)


def _a_routing_table(sheet: PlanSheet) -> Rows | None:
    """It has one yard for a destination in each row. A list or a range there makes it a table of trains."""
    grid, labels, header = sheet.grid, sheet.labels, find_header(sheet.grid, schema.ROUTING)
    if not header.has(*ROUTING_KEYS) or sheet.header.has("cars_for"):
        return None
    contents, cells = Contents(labels), grid.distinct(grid.codes[header.row + 1 :, header.places["destination"]])[0]
    is_plain = all(labels.has(cell) or not terms_in(contents, cell) for cell in cells)
    return plan_rows(grid, labels, sheet.log) if is_plain else None
