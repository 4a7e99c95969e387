"""From tables to a case."""

from collections.abc import Sequence

import pandas as pd

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.checks.flows import check_traffic, flows_in_tables, ranges_in_tables
from tfp_core.model.checks.overrules import check_overruled_traffic, overrules_in
from tfp_core.model.checks.railway import check_pickups, railway_in
from tfp_core.model.checks.routes import routes_in
from tfp_core.model.checks.rows import Checker
from tfp_core.model.column import Column
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.network import Network, network_of
from tfp_core.model.plan import Pair
from tfp_core.model.schema import Settings, parse_settings
from tfp_core.model.unchecked import Tables


def build_case(tables: Tables) -> Case:
    """Check the tables and freeze them. Raises InputError with every fault found."""
    check = Checker(tables)
    railway = railway_in(check)
    (flows, shipments), (ranges, other_ranges) = flows_in_tables(check), ranges_in_tables(check)
    (pins, bans), overrules, settings = _rules(check), overrules_in(check), _settings(check)
    if check.faults or settings is None:
        raise InputError(check.faults)
    case = Case(
        tables.name,
        railway,
        flows,
        ranges,
        settings,
        tables.history,
        pins,
        bans,
        tables.baseline,
        shipments,
        other_ranges,
        routes_in(check, network_of(railway, settings.car_km_cost)),
        tuple(sorted(overrules.values())),
    )
    check_pickups(check, case)
    check_traffic(check, case)
    check_overruled_traffic(check, case, overrules)
    if check.faults:
        raise InputError(check.faults)
    return case


def network_in(tables: Tables) -> Network:
    """The yards and their paths, whatever the other tables hold. Raises InputError."""
    check = Checker(tables)
    railway, settings = railway_in(check), _settings(check)
    if check.faults or settings is None:
        raise InputError(check.faults)
    return network_of(railway, settings.car_km_cost)


def cell_faults(frame: pd.DataFrame, table: str, declared: Sequence[Column], file: str) -> list[Fault]:
    """What is wrong with one table's cells, whatever the other tables hold."""
    check = Checker(Tables(files={table: file}, **{table: frame}))  # type: ignore[arg-type]
    check.rows(table, declared)
    return check.faults


def _rules(check: Checker) -> tuple[tuple[Pair, ...], tuple[Pair, ...]]:
    yards = check.tables.directory.yard_lookup
    found: dict[str, dict[Pair, None]] = {"pin": {}, "ban": {}}
    for number, row in check.rows("rules", schema.RULES):
        if (pair := check.pair("rules", number, row, ("from", "to"), yards)) and "rule" in row:
            found[row["rule"]][yards.names[pair[0]], yards.names[pair[1]]] = None
    return tuple(found["pin"]), tuple(found["ban"])


def _settings(check: Checker) -> Settings | None:
    try:
        return parse_settings(check.tables.settings)
    except InputError as error:
        for fault in error.faults:
            check.fault(fault.message, fault.table, fault.row, fault.column)
        return None
