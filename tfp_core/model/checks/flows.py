"""Checks the flows, their ranges and the history."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.checks.rows import Checker
from tfp_core.model.column import BadCell, Column
from tfp_core.model.names import Names
from tfp_core.model.plan import UNSET
from tfp_core.model.reduction import Fate
from tfp_core.model.schema import MOST_CARS
from tfp_core.model.shipments import Shipments
from tfp_core.words import Message, together

# A table that is wrong in each of its rows needs no message for each.
_MOST_FAULTS = 100


def flows_in_tables(check: Checker) -> tuple[np.ndarray, Shipments | None]:
    """A matrix between yards or, if any flow needs more than that, all of them as rows."""
    directory = check.tables.directory
    origin, destination, cars = _matrix_cells(check)
    rows, size = shipment_rows(check), len(directory.yards)
    yard = np.full(len(directory.stations), UNSET)
    yard[directory.places(directory.yards)] = np.arange(size)
    matrix = np.zeros((size, size))
    if rows.empty and (yard[origin] != UNSET).all() and (yard[destination] != UNSET).all():
        matrix[yard[origin], yard[destination]] = cars
        return matrix, None
    names = np.array(directory.stations, dtype=object)
    cells = pd.DataFrame({"origin": names[origin], "destination": names[destination], "amount": cars}, [0] * len(cars))
    return matrix, Shipments.of(pd.concat([rows, cells.assign(commodity="", in_tonnes=False)]) if len(cars) else rows)


def _labels(check: Checker, labels: pd.Index, axis: str) -> np.ndarray:
    names, places = check.tables.directory.lookup, list[int]()
    for label in map(str, labels):
        place = names.find(label)
        where: dict[str, Any] = {axis: label}
        if place is None and names.names:
            check.fault(names.unknown(label), "flows", **where)
        elif place is not None and place in places:
            rows = Message("row_twice", "'{name}' has two rows. Add them up into one.", name=label)
            columns = Message("column_twice", "'{name}' has two columns. Add them up into one.", name=label)
            check.fault(rows if axis == "row" else columns, "flows", **where)
        places.append(UNSET if place is None else place)
    return np.array(places, dtype=int)


def _matrix_cells(check: Checker) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two stations and the cars of each filled cell."""
    frame = check.tables.flows
    origins, destinations = _labels(check, frame.index, "row"), _labels(check, frame.columns, "column")
    cells = frame.to_numpy()
    plain = cells.dtype.kind in "fiu"
    cars = np.nan_to_num(cells.astype(float), posinf=np.inf) if plain else np.full(cells.shape, -1.0)
    for r, c in np.argwhere(~((cars >= 0) & (cars <= MOST_CARS))):
        try:
            cars[r, c] = schema.CARS.parse(cells[r, c])
        except BadCell as error:
            cars[r, c] = 0
            check.fault(error.message, "flows", str(frame.index[r]), str(frame.columns[c]))
    down, along = np.nonzero(cars * (origins != UNSET)[:, None] * (destinations != UNSET))
    for i in origins[down][origins[down] == destinations[along]]:
        name = check.tables.directory.stations[i]
        template = "Cars from a station to itself need no train. Clear the cell."
        check.fault(Message("flow_to_itself", template), "flows", name, name)
    return origins[down], destinations[along], cars[down, along]


def shipment_rows(check: Checker) -> pd.DataFrame:
    """The faultless rows that have cars or tonnes, as `Shipments.of` takes them."""
    frame = check.tables.shipments.reindex(columns=[column.name for column in schema.SHIPMENTS])
    origin, destination, commodity, cars, tonnes = (_column(frame[c.name], c) for c in schema.SHIPMENTS)
    amounts = cars.values.astype(float), tonnes.values.astype(float)
    filled = (amounts[0] != 0) | (amounts[1] != 0)
    good = filled.copy()
    for column, parsed in zip(schema.SHIPMENTS, (origin, destination, commodity, cars, tonnes), strict=True):
        good &= ~parsed.bad
        for r in np.flatnonzero(parsed.bad & filled)[:_MOST_FAULTS]:
            check.fault(parsed.messages[parsed.codes[r]], "flows", frame.index[r], column.name)
    in_tonnes = amounts[0] == 0
    columns = {
        "origin": origin.values,
        "destination": destination.values,
        "commodity": np.where(commodity.values, commodity.values, ""),
    }
    rows = pd.DataFrame(columns, frame.index, dtype=object)
    return rows.assign(in_tonnes=in_tonnes, amount=np.where(in_tonnes, amounts[1], amounts[0]))[good]


class _Parsed(NamedTuple):
    """`messages` says what is wrong with the cells that have each of the `codes`."""

    values: np.ndarray
    bad: np.ndarray
    codes: np.ndarray
    messages: dict[int, Message]


def _column(cells: pd.Series, column: Column) -> _Parsed:
    """Each distinct cell is parsed once, and numbers that are plainly right not at all."""
    if cells.dtype.kind == "f" and column.kind == "number" and cells.fillna(0).between(column.low, column.high).all():
        return _Parsed(cells.fillna(0).to_numpy(), np.zeros(len(cells), dtype=bool), np.zeros(0), {})
    codes, distinct_cells = pd.factorize(cells, use_na_sentinel=False)
    values, messages = np.full(len(distinct_cells), np.nan, dtype=object), {}
    for code, cell in enumerate(distinct_cells.tolist()):
        try:
            values[code] = column.parse(cell)
        except BadCell as error:
            messages[code] = error.message
    return _Parsed(values[codes], np.isin(codes, list(messages)), codes, messages)


def ranges_in_tables(check: Checker) -> tuple[np.ndarray, tuple[tuple[str, str, float], ...]]:
    """Those between yards as a matrix, and the others."""
    directory, found = check.tables.directory, dict[tuple[int, int], float]()
    for number, row in check.rows("ranges", schema.RANGES):
        pair = check.pair("ranges", number, row, ("origin", "destination"), directory.lookup)
        if pair is None or row.get("range") is None:
            continue
        if pair in found:
            check.fault(
                Message("range_twice", "This pair already has a range. Remove one row."),
                "ranges",
                number,
                "destination",
            )
        found[pair] = row["range"]
    yard = {name: i for i, name in enumerate(directory.yards)}
    matrix, others = np.full((len(yard), len(yard)), np.nan), []
    for (i, j), share in sorted(found.items()):
        origin, destination = directory.stations[i], directory.stations[j]
        if origin in yard and destination in yard:
            matrix[yard[origin], yard[destination]] = share
        else:
            others.append((origin, destination, share))
    return matrix, tuple(others)


def check_traffic(check: Checker, case: Case) -> None:
    """What shows only when the flows are put on the railway."""
    for i, j in np.argwhere((case.flows > 0) & ~case.network.reachable)[:_MOST_FAULTS]:
        ends = case.stations[i], case.stations[j]
        check.fault(_stranded(case, *ends), "flows", *ends)
    if case.shipments:
        check_rows(check, case, case.shipments, case.shipments.amount, "flows")
    if case.history:
        check_rows(check, case, case.history.shipments, case.history.cars.max(axis=0), "history")


def _stranded(case: Case, origin: str, destination: str) -> Message:
    first, second = case.railway.part[case.railway.directory.places([origin, destination])]
    if first != second:
        template = (
            "{origin} and {destination} are on separate networks, so these cars have no path. Add a section that "
            "joins the two, or remove the flow."
        )
        return Message("between_networks", template, origin=origin, destination=destination)
    template = (
        "One-way sections leave no path from {origin} to {destination}. Check their directions, or add a section."
    )
    return Message("stranded", template, origin=origin, destination=destination)


def check_rows(check: Checker, case: Case, rows: Shipments, largest: np.ndarray, table: str) -> None:
    """Report the rows of demand that cannot be planned, such as tonnes with no load a car, or cars with no path."""
    reduction = case.reduced(rows)

    def fault(message: Message, row: int, column: str) -> None:
        check.fault(message, table, int(rows.source[row]) or None, column)

    unloaded = np.flatnonzero(reduction.fate == Fate.NO_LOAD)
    unloaded = unloaded[np.argsort(rows.source[unloaded], kind="stable")]
    for row in unloaded[np.unique(rows.commodity[unloaded], return_index=True)[1]][:_MOST_FAULTS]:
        fault(_no_load(rows.commodities[rows.commodity[row]], case), row, "commodity")
    for move in np.flatnonzero(reduction.fate == Fate.STRANDED)[:_MOST_FAULTS]:
        row = reduction.row[move]
        ends = rows.places[rows.origin[row]], rows.places[rows.destination[row]]
        if reduction.is_empty[move]:
            fault(
                together(Message("empties_stranded", "The empty cars cannot return."), _stranded(case, *ends[::-1])),
                row,
                "origin",
            )
        else:
            fault(_stranded(case, *ends), row, "destination")
    for row in np.flatnonzero((cars := reduction.cars(largest)[: len(rows)]) > MOST_CARS)[:_MOST_FAULTS]:
        template = "That makes {cars:amount} cars a day, and the maximum is {limit:,.0f}. Check the unit and the load."
        fault(
            Message("row_too_large", template, cars=cars[row], limit=MOST_CARS),
            row,
            "tonnes" if rows.in_tonnes[row] else "cars",
        )


def _no_load(commodity: str, case: Case) -> Message:
    if not commodity:
        return Message("tonnes_of_nothing", "These tonnes have no commodity, and so no load. Name it, or give cars.")
    known = Names(case.railway.directory.commodities)
    template = "'{commodity}' is given in tonnes, but has no load. Enter its tonnes per car in the commodities table."
    return together(
        Message("no_load", template, commodity=commodity),
        known.hint(commodity) if known.find(commodity) is None else None,
    )
