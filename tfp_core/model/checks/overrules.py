"""Checks the planner's own levels for flows of the history."""

from typing import Any

import pandas as pd

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.case_inputs import Overrule
from tfp_core.model.checks.flows import check_rows
from tfp_core.model.checks.rows import Checker
from tfp_core.model.names import Names
from tfp_core.model.shipments import Shipments
from tfp_core.words import Message, together


def overrules_in(check: Checker) -> dict[Any, Overrule]:
    """The faultless ones, by their rows."""
    tables, found = check.tables, dict[Any, Overrule]()
    carried = tables.history.shipments.commodities if tables.history else ()
    stations, goods = tables.directory.lookup, Names(filter(None, (*tables.directory.commodities, *carried)))
    for number, row in check.rows("overrules", schema.OVERRULES):
        pair = check.pair("overrules", number, row, ("origin", "destination"), stations)
        if pair is None or not {"commodity", "cars", "tonnes"} <= set(row):
            continue
        kind = goods.find(row["commodity"] or "")
        amount = row["tonnes"] if row["cars"] is None else row["cars"]
        ends = stations.names[pair[0]], stations.names[pair[1]]
        overrule = Overrule(*ends, "" if kind is None else goods.names[kind], amount, row["cars"] is None)
        if row["commodity"] and kind is None:
            template = "'{name}' is neither in the history nor in the commodities table. Add it there, or correct it."
            unknown = Message("overrule_of_unknown", template, name=row["commodity"])
            check.fault(together(unknown, goods.hint(row["commodity"])), "overrules", number, "commodity")
        elif (row["cars"] is None) == (row["tonnes"] is None):
            template = "Enter either cars or tonnes a day. 0 closes the flow."
            check.fault(Message("overrule_needs_amount", template), "overrules", number, "cars")
        elif rival := next((other for other, each in found.items() if _overlap(each, overrule)), None):
            template = "Row {row} already has a level for these cars. Remove one row, or name two commodities."
            check.fault(Message("overrule_twice", template, row=rival), "overrules", number, "destination")
        else:
            found[number] = overrule
    return found


def _overlap(first: Overrule, second: Overrule) -> bool:
    return first[:2] == second[:2] and (
        first.commodity == second.commodity or "" in (first.commodity, second.commodity)
    )


def check_overruled_traffic(check: Checker, case: Case, overrules: dict[Any, Overrule]) -> None:
    """Like any flow, each needs a path, and a load if it is in tonnes."""
    if overrules:
        rows = Shipments.of(pd.DataFrame(list(overrules.values()), list(overrules)))
        check_rows(check, case, rows, rows.amount, "overrules")
