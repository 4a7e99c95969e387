"""Checks the stations, sections, aliases and commodities."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.checks.rows import Checker
from tfp_core.model.column import DECIMALS, Column
from tfp_core.model.directory import spellings
from tfp_core.model.errors import InputError
from tfp_core.model.names import Names, fold
from tfp_core.model.plan import Pair
from tfp_core.model.railway import Railway
from tfp_core.model.schema import MAX_STATIONS, MAX_YARDS, Commodity, Section, Station
from tfp_core.words import Message


def railway_in(check: Checker) -> Railway:
    """Of a table with faults, it holds the rows that have none."""
    stations, directory = _stations(check), check.tables.directory
    # A section's end may be a long name, but no alias.
    names = Names(directory.stations, spellings((station.long_name, station.name) for station in stations.values()))
    sections = _sections(check, names, stations)
    commodities = _named_once(check, "commodities", schema.COMMODITIES)
    return Railway(
        tuple(stations.values()), sections, _aliases(check, names), tuple(Commodity(*row) for row in commodities)
    )


def _named_once(check: Checker, table: str, declared: Sequence[Column]) -> list[list[Any]]:
    """The faultless rows of a table whose first column names each."""
    first_row: dict[str, Any] = {}
    key, found = declared[0].name, []
    for number, row in check.rows(table, declared):
        if key not in row:
            continue
        if (first := first_row.setdefault(fold(row[key]), number)) != number:
            template = "'{name}' is already in row {row}. Rename or remove one."
            check.fault(Message("name_twice", template, name=row[key], row=first), table, number, key)
        elif len(row) == len(declared):
            found.append(list(row.values()))
    return found


def too_many_stations(count: int) -> Message:
    template = "There are {count:,} stations, and the limit is {limit:,}. Merge or split the network."
    return Message("too_many_stations", template, count=count, limit=MAX_STATIONS)


def too_many_yards(count: int) -> Message:
    template = (
        "There are {count:,} yards, and the limit is {limit}. Give those that sort nothing the kind 'station', "
        "or split the network."
    )
    return Message("too_many_yards", template, count=count, limit=MAX_YARDS)


def _stations(check: Checker) -> dict[str, Station]:
    count, yards = len(check.tables.directory.stations), len(check.tables.directory.yards)
    if count > MAX_STATIONS or yards > MAX_YARDS:
        check.fault(too_many_stations(count) if count > MAX_STATIONS else too_many_yards(yards), "stations")
        raise InputError(check.faults)
    stations = {row[0]: Station(*row) for row in _named_once(check, "stations", schema.STATIONS)}
    if count < 2:
        check.fault(Message("too_few_stations", "A network needs at least two stations. Add them."), "stations")
    elif not yards:
        template = "No station is a yard, so there is nothing to plan. Give the kind 'yard' to those that sort cars."
        check.fault(Message("no_yard", template), "stations", column="kind")
    return stations


def _sections(check: Checker, names: Names, stations: Mapping[str, Station]) -> tuple[Section, ...]:
    rows: dict[tuple[int, int], Any] = {}
    sections, all_placed = {}, True
    for number, row in check.rows("sections", schema.SECTIONS):
        if (ends := check.pair("sections", number, row, ("from", "to"), names)) is None:
            all_placed = False
        elif ends in rows:
            check.fault(_once_too_often(rows[ends], rows.get(ends[::-1])), "sections", number, "to")
        else:
            rows[ends] = number
            if len(row) == len(schema.SECTIONS):
                sections[ends] = Section(names.names[ends[0]], names.names[ends[1]], *list(row.values())[2:])
    for ends, section in sections.items():
        both_ways = section.one_way == "no" and ends[::-1] not in rows
        _pickup(check, rows[ends], section, [stations.get(section.start), stations.get(section.end)], both_ways)
    if all_placed and not rows and len(names.names) > 1:
        check.fault(Message("no_sections", "No section joins the stations. Add one."), "sections")
    return tuple(sections.values())


def _once_too_often(same: Any, opposite: Any) -> Message:
    if opposite is None:
        template = "Row {row} already joins these stations. Remove one row, or swap its ends if it is for the way back."
        return Message("section_twice", template, row=same)
    template = "Rows {first} and {second} already join these stations, one for each direction. Remove this third row."
    return Message("section_thrice", template, first=min(same, opposite), second=max(same, opposite))


def _pickup(check: Checker, number: Any, section: Section, ends: list[Station | None], both_ways: bool) -> None:
    if section.pickup_hours is None:
        if section.critical_flow_forward or section.critical_flow_backward:
            template = "A critical flow needs a pickup train. Enter its hours, or clear the critical flow."
            check.fault(Message("critical_flow_without_pickup", template), "sections", number, "pickup_hours")
        return
    yards = [station for station in ends if station and station.kind == "yard"]
    for yard in yards[: 1 + both_ways] if len(yards) == len(ends) else ():
        least = round(section.district_hours - yard.pickup_assembling_hours, DECIMALS)
        if section.pickup_hours < least:
            template = (
                "From {station} the pickup train, with its waiting time, would be faster than the district train. "
                "Enter at least {hours:g} hours, or check whether the two times are swapped."
            )
            check.fault(
                Message("pickup_too_fast", template, station=yard.name, hours=least), "sections", number, "pickup_hours"
            )


def check_pickups(check: Checker, case: Case) -> None:
    """The same over several sections, which is known only once there are paths."""
    for i, k in np.argwhere(case.pickup_cost < 0):
        template = (
            "Along {route} the pickup train, with its waiting time, would be {hours:g} hours faster than the district "
            "train. Check whether the two times are swapped."
        )
        route = "–".join(case.network.route(i, k))
        check.fault(
            Message("pickups_too_fast", template, route=route, hours=-case.pickup_cost[i, k]),
            "sections",
            column="pickup_hours",
        )


def _aliases(check: Checker, names: Names) -> tuple[Pair, ...]:
    own, found = Names(names.names), dict[str, tuple[Any, Pair]]()
    for number, row in check.rows("aliases", schema.ALIASES):
        if len(row) < len(schema.ALIASES):
            continue
        alias, place = row["alias"], names.find(row["station"])
        if place is None:
            check.fault(names.unknown(row["station"]), "aliases", number, "station")
        elif own.find(alias) not in (None, place):
            template = "'{name}' is a station itself, so it cannot stand for another. Remove the row."
            check.fault(Message("alias_is_station", template, name=alias), "aliases", number, "alias")
        elif (first := found.setdefault(fold(alias), (number, (alias, names.names[place]))))[1][1] != names.names[
            place
        ]:
            template = "Row {row} makes '{name}' stand for {station}. Remove one row."
            check.fault(
                Message("alias_twice", template, row=first[0], name=alias, station=first[1][1]),
                "aliases",
                number,
                "alias",
            )
    return tuple(pair for _, pair in found.values())
