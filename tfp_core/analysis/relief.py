"""What more tracks or sorting capacity at the tight stations, or a train path on the fullest lines, would gain."""

from dataclasses import dataclass, replace

import numpy as np

from tfp_core.analysis.effects import solve_variants
from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.column import Model
from tfp_core.model.messages import Message
from tfp_core.model.schema import Section


@dataclass(frozen=True)
class Relief:
    """One improvement at one station or section. `same_plan` keeps today's plan; `point` is solved again."""

    station: str
    improvement: Message
    same_plan: Evaluation
    point: Point


def tightest(evaluation: Evaluation, count: int) -> list[int]:
    """Stations by their chance of overload, then by how full they are at mean flows."""
    traffic, outcome = evaluation.traffic, evaluation.reliability or evaluation.seen_reliability
    limits, full = traffic.limits, np.zeros(traffic.size)
    np.maximum.at(full, limits.station, ~limits.on_line * traffic.loads / limits.allowed.clip(min=1e-9))
    chance = outcome.station_chance if outcome else np.zeros(len(full))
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


def reliefs(
    evaluation: Evaluation, model: Model, executor: Executor, count: int = 3
) -> tuple[Point | None, list[Relief]]:
    """The case solved as it is, to measure from, and each improvement at the tightest stations and lines."""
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
    points = solve_variants(Task(case, model), [Task(better, model) for _, _, better in options], executor)
    solved = {point.task.key: point for point in points}
    found = [
        Relief(name, what, evaluate(better, evaluation.plan), solved[key])
        for name, what, better in options
        if (key := Task(better, model).key) in solved
    ]
    return (points[0] if points else None), found
