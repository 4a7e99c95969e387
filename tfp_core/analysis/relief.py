"""What more tracks or more sorting capacity at the tight stations would gain."""

from dataclasses import dataclass, replace

import numpy as np

from tfp_core.analysis.effects import solve_variants
from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.model.case import Case, Model


@dataclass(frozen=True)
class Relief:
    """One improvement at one station. `same_plan` keeps today's plan; `point` is solved again."""

    station: str
    improvement: str
    same_plan: Evaluation
    point: Point


def tightest(evaluation: Evaluation, count: int) -> list[int]:
    """Stations by their chance of overload, then by how full they are at mean flows."""
    traffic, outcome = evaluation.traffic, evaluation.reliability or evaluation.seen_reliability
    full = (traffic.loads / traffic.limits.clip(min=1e-9)).max(axis=0)
    chance = outcome.station_chance if outcome else np.zeros(len(full))
    # A station that cannot sort, and is not asked to, is not tight.
    binding = np.isfinite(traffic.limits) & ((traffic.limits > 0) | (traffic.loads > 0))
    limited: list[int] = np.flatnonzero(binding.any(axis=0)).tolist()
    return sorted(limited, key=lambda k: (-round(float(chance[k]), 3), -full[k]))[:count]


def reliefs(
    evaluation: Evaluation, model: Model, executor: Executor, count: int = 3
) -> tuple[Point | None, list[Relief]]:
    """The case solved as it is, to measure from, and each improvement at the tightest stations."""
    case, options = evaluation.case, []
    for k in tightest(evaluation, count):
        station = case.network.stations[k]
        if station.tracks is not None:
            options.append((station.name, "One more track", _with(case, k, tracks=station.tracks + 1)))
        if station.classification_capacity:
            more = round(station.classification_capacity * 1.1, 6)
            options.append((station.name, "10% more capacity", _with(case, k, classification_capacity=more)))
    points = solve_variants(Task(case, model), [Task(better, model) for _, _, better in options], executor)
    solved = {point.task.key: point for point in points}
    found = [
        Relief(name, what, evaluate(better, evaluation.plan), solved[key])
        for name, what, better in options
        if (key := Task(better, model).key) in solved
    ]
    return (points[0] if points else None), found


def _with(case: Case, place: int, **changes: float) -> Case:
    stations = list(case.network.stations)
    stations[place] = replace(stations[place], **changes)  # type: ignore[arg-type]
    return replace(case, network=replace(case.network, stations=tuple(stations)))
