"""What a change to a case does to its cost, told apart from what more searching does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.lines import lines_of
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case

# The share of the cost by which two searches of one large case commonly differ; see docs/benchmarks.md.
USUAL_NOISE = 0.001


def solve_variants(base: Task, variants: Sequence[Task], executor: Executor) -> list[Point]:
    """The base, then each variant from its plan, with every plan tried on every problem.

    The variants have then been searched for longer than the base. So if one has found a plan that would be cheaper
    there too, but for its limits, the base is searched again from that plan.
    """
    points = executor.run([base])
    for task in variants if points else ():
        known = points[0].result.plan if points[0].result else None
        points = executor.shared([*points, *executor.run([replace(task, start=known)])], base)
    if not points or points[0].result is None or points[0].result.plan is None or points[0].result.proved:
        return points
    plans = [point.result.plan for point in points if point.result and point.result.plan]
    cheapest = min(plans, key=lambda plan: executor.pool.objective(base, plan))
    if cheapest is not plans[0]:
        executor.run([replace(base, start=cheapest)], again=True)
    return executor.shared(points, base)


@dataclass(frozen=True)
class Effect:
    """One plan's cost less another's, and how far that is the difference between their problems' best plans.

    `noise` is the car-hours that searching alone may account for. `low` and `high` are proved limits on the true
    difference, where the bounds are bounds on cost.
    """

    kind: Literal["proved", "same_plan", "within_noise", "beyond_noise"]
    difference: float
    noise: float
    low: float | None
    high: float | None


@lru_cache(maxsize=32)
def extra_running(changed: Case, base: Case) -> float:
    """The running cost that the changed network adds, for the changed case's own demand.

    More or fewer cars run more or less on any network, and that is no part of a comparison.
    """
    if changed.railway.ways == base.railway.ways:
        return 0.0
    on_base_network = replace(changed, railway=replace(changed.railway, sections=base.railway.sections))
    return lines_of(changed).running_cost - lines_of(on_base_network).running_cost


def effect(changed: Result, base: Result) -> Effect | None:
    """None unless both have a plan."""
    if changed.cost is None or base.cost is None or changed.plan is None or base.plan is None:
        return None
    running = extra_running(changed.case, base.case)
    difference, noise = changed.cost - base.cost + running, max(search_noise(changed), search_noise(base))
    on_cost = "omdd" not in (changed.model, base.model)
    low = changed.bound - base.cost + running if on_cost and changed.bound else None
    high = changed.cost - base.bound + running if on_cost and base.bound else None
    if changed.proved and base.proved:
        return Effect("proved", difference, 0.0, low, high)
    if changed.plan.digest == base.plan.digest:
        return Effect("same_plan", difference, noise, low, high)
    return Effect("within_noise" if abs(difference) <= noise else "beyond_noise", difference, noise, low, high)


def search_noise(result: Result) -> float:
    """What has been seen on this problem or else what is usual, but no more than the proven gap leaves."""
    objective, run = result.objective or 0.0, result.solution.run
    seen = max(USUAL_NOISE * objective, run.bettered_by if run else 0.0)
    return min(seen, objective - (result.bound or 0.0))
