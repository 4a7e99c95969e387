"""Where more tracks or sorting capacity, or another train path, might gain the most."""

from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.case import Case
from tfp_core.model.shortfalls import Shortfall, raised
from tfp_core.words import Phrase


class Improvement(NamedTuple):
    """`case` has more room at one yard or section. `what` says how much and where."""

    station: str
    what: Phrase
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
    """Directions likewise, one for each section. Those that detours avoid come first: they cost now."""
    railway, capacity = evaluation.case.railway, lines_of(evaluation.case).capacity
    trains, chance, usual = evaluation.section_trains, evaluation.line_chances, lines_of(evaluation.case).trains
    full, avoided = trains / capacity.clip(min=1e-9), (usual - capacity).clip(min=0)
    used = np.flatnonzero(np.isfinite(capacity) & (trains + usual > 0)).tolist()
    by_section: dict[frozenset[int], int] = {}
    for direction in sorted(used, key=lambda d: (-avoided[d], -round(float(chance[d]), 3), -full[d])):
        by_section.setdefault(frozenset(railway.directions[direction][:2]), direction)
    return list(by_section.values())[:count]


def improvements(evaluation: Evaluation, count: int = 3) -> list[Improvement]:
    """At the tightest yards and the fullest lines. A line gains its path both ways."""
    case, options = evaluation.case, []
    for k in tightest(evaluation, count):
        yard = case.network.stations[k]
        if yard.tracks is not None:
            better = case.with_stations({yard.name: {"tracks": yard.tracks + 1}})
            options.append(Improvement(yard.name, Phrase("One more track at {yard}", yard=yard.name), better))
        if capacity := yard.classification_capacity:
            better = case.with_stations({yard.name: {"classification_capacity": round(capacity * 1.1, 6)}})
            options.append(Improvement(yard.name, Phrase("10% more capacity at {yard}", yard=yard.name), better))
    for direction in fullest(evaluation, count):
        start, end = (case.railway.names[place] for place in case.railway.directions[direction][:2])
        ways = [way for way in ((start, end), (end, start)) if way in case.railway.ways]
        better, section = raised(case, (Shortfall("line", way[0], 1, way[1]) for way in ways)), f"{start}–{end}"
        options.append(Improvement(section, Phrase("One more train path on {section}", section=section), better))
    return options
