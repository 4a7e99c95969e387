"""Where more tracks or sorting capacity, or another train path, might gain the most."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.case import Case
from tfp_core.model.messages import Message
from tfp_core.model.schema import Section


class Improvement(NamedTuple):
    """`case` has more room at one station or section."""

    station: str
    what: Message
    case: Case


def tightest(evaluation: Evaluation, count: int) -> list[int]:
    """Stations by their chance of overload, then by how full they are at mean flows."""
    traffic, outcome = evaluation.traffic, evaluation.outcome
    limits, full = traffic.limits, np.zeros(traffic.size)
    np.maximum.at(full, limits.station, ~limits.on_line * traffic.loads / limits.allowed.clip(min=1e-9))
    chance = outcome.station_chance
    # A station that cannot sort, and is not asked to, is not tight.
    binding = ~limits.on_line & np.isfinite(limits.allowed) & ((limits.allowed > 0) | (traffic.loads > 0))
    limited: list[int] = np.unique(limits.station[binding]).tolist()
    return sorted(limited, key=lambda k: (-round(float(chance[k]), 3), -full[k]))[:count]


def fullest(evaluation: Evaluation, count: int) -> list[int]:
    """Directions likewise, one for each row of the sections. Those that detours avoid come first: they cost now."""
    railway, capacity = evaluation.case.railway, lines_of(evaluation.case).capacity
    trains, chance, usual = evaluation.section_trains, evaluation.line_chances, lines_of(evaluation.case).trains
    full, avoided = trains / capacity.clip(min=1e-9), (usual - capacity).clip(min=0)
    used = np.flatnonzero(np.isfinite(capacity) & (trains + usual > 0)).tolist()
    by_row: dict[Section, int] = {}
    for direction in sorted(used, key=lambda d: (-avoided[d], -round(float(chance[d]), 3), -full[d])):
        by_row.setdefault(railway.directions[direction].section, direction)
    return list(by_row.values())[:count]


def improvements(evaluation: Evaluation, count: int = 3) -> list[Improvement]:
    """At the tightest stations and the fullest lines."""
    case, options = evaluation.case, []
    for k in tightest(evaluation, count):
        station = case.network.stations[k]
        if station.tracks is not None:
            options.append(
                (
                    station.name,
                    Message("one_more_track", "One more track"),
                    case.with_stations({station.name: {"tracks": station.tracks + 1}}),
                )
            )
        if station.classification_capacity:
            more = round(station.classification_capacity * 1.1, 6)
            options.append(
                (
                    station.name,
                    Message("more_capacity", "10% more capacity"),
                    case.with_stations({station.name: {"classification_capacity": more}}),
                )
            )
    for direction in fullest(evaluation, count):
        railway, own = case.railway, case.railway.directions[direction].section
        sections = tuple(
            replace(s, line_capacity=(s.line_capacity or 0) + 1) if s is own else s for s in railway.sections
        )
        better = replace(case, railway=replace(railway, sections=sections))
        options.append((railway.direction_name(direction), Message("one_more_path", "One more train path"), better))
    return [Improvement(*option) for option in options]
