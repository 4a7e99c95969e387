"""By how much a limit is too small, and the case in which it has been raised by that."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS
from tfp_core.words import Message

LimitKind = Literal["classification", "tracks", "line"]


class Shortfall(NamedTuple):
    """Cars a day that the yard `station` lacks or, for a line, trains a day on the section from `station` to `to`."""

    limit: LimitKind
    station: str
    short_by: float
    to: str = ""


def short_text(limit: LimitKind, where: str, short_by: float) -> Message:
    """Say by how much one limit is short: in trains a day on a line, and in cars a day at a yard."""
    if limit == "line":
        one = "{section}: the line is short by {count:trains} train a day."
        many = "{section}: the line is short by {count:trains} trains a day."
        return Message("line_short", one, many, section=where, count=short_by)
    if limit == "tracks":
        one = "{station}: its tracks are short by {count:cars} car a day."
        many = "{station}: its tracks are short by {count:cars} cars a day."
        return Message("tracks_short", one, many, station=where, count=short_by)
    one = "{station}: its sorting capacity is short by {count:cars} car a day."
    many = "{station}: its sorting capacity is short by {count:cars} cars a day."
    return Message("sorting_short", one, many, station=where, count=short_by)


def total_cars(shortfalls: Iterable[Shortfall], train_size: float) -> float:
    """What `allow_overloads` minimises first."""
    return sum(each.short_by * (train_size if each.limit == "line" else 1) for each in shortfalls)


def raised(case: Case, shortfalls: Iterable[Shortfall]) -> Case:
    """The case with each limit larger by its shortfall. Pooled tracks may then come in fractions."""
    network, capacities = case.network, case.railway.figures("line_capacity", math.inf)
    at_yards, on_lines = dict[str, dict[str, Any]](), False
    for limit, station, short_by, to in shortfalls:
        if limit == "line":
            capacities[case.railway.direction_of[station, to]] += short_by
            on_lines = True
            continue
        yard, figures = network.index[station], at_yards.setdefault(station, {})
        if limit == "tracks":
            tracks = (network.track_limit[yard] + short_by) / network.stations[yard].cars_per_track
            figures["tracks"] = round(float(tracks), DECIMALS + 3)
        else:
            figures["classification_capacity"] = float(network.classification_limit[yard] + short_by)
            figures["capacity_utilization"] = 1.0
    case = case.with_stations(at_yards) if at_yards else case
    return replace(case, railway=case.railway.with_line_capacities(capacities)) if on_lines else case


def without_limits(case: Case) -> Case:
    """The case with nothing but its rules."""
    case = case.with_stations({name: {"classification_capacity": None, "tracks": None} for name in case.stations})
    return replace(case, railway=case.railway.with_line_capacities(np.full(len(case.railway.directions), math.inf)))
