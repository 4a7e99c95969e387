"""The models side by side: across fluctuation ranges, and along the frontier of cost against satisfying rate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.column import MODELS, Model
from tfp_core.model.demand import demand_of
from tfp_core.model.study import Solution, Status
from tfp_core.solvers.engine import record
from tfp_core.solvers.mip.frontier import cheapest_for_each_rate
from tfp_core.solvers.no_plan.diagnosis import plain_obstacles
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem

FLUCTUATIONS = (0.1, 0.2, 0.3, 0.5)
TARGETS = (0.5, 0.8, 0.9, 0.99)
# In `Problem.rides`: up to here a solve takes a fraction of a second.
INSTANT = 400


def is_instant(case: Case) -> bool:
    """A plan for the months ahead never is, since it is also solved at past dates."""
    few = not case.plans_ahead and int(np.count_nonzero(demand_of(case).mean)) <= INSTANT
    return few and Problem(case.with_settings(max_changes=None), "omad").rides <= INSTANT


@dataclass(frozen=True)
class Comparison:
    """`points` has each model at each fluctuation range. `frontier` is at the range or history of `case`."""

    case: Case
    points: tuple[Point, ...] = ()
    frontier: tuple[Point, ...] = ()

    @property
    def results(self) -> tuple[Result, ...]:
        return tuple(point.result for point in self.points if point.result)


def range_tasks(case: Case, fluctuations: Sequence[float] | None, models: Sequence[Model]) -> list[Task]:
    """Ranges apply to the flow matrix. With no ranges, the case's own demand is used, be it a history."""
    matrix = case.with_settings(demand="flows") if case.history else case
    cases = [case] if fluctuations is None else [matrix.with_settings(fluctuation=f) for f in fluctuations]
    return [Task(each, model) for each in cases for model in models]


def trace_frontier(case: Case, executor: Executor, targets: Sequence[float] | None = None) -> tuple[Point, ...]:
    """The three models' own plans, then joint plans for other targets that no other plan beats on both counts.

    Without `targets`, a small case gets every step of the frontier.
    """
    marked = executor.run([Task(case, model) for model in MODELS], chained=True)
    if targets is None and is_instant(case):
        others = _every_step(case, executor)
    else:
        tasks = [Task(case.with_settings(target=target), "joint") for target in targets or TARGETS]
        others = executor.run(tasks, chained=True)
    points = executor.shared(marked + others)
    marked, others = points[: len(marked)], points[len(marked) :]
    plans = {point.result.plan for point in marked if point.result}
    kept = [point for point in others if not (point.result and point.result.plan)]
    for point in others:
        if (
            point.result
            and point.result.plan
            and point.result.plan not in plans
            and not _beaten(point, marked + others)
        ):
            plans.add(point.result.plan)
            kept.append(point)
    return (*marked, *sorted(kept, key=lambda point: point.task.case.settings.target))


def shown_rate(point: Point) -> float | None:
    """The rate on fresh days, or on the solver's days if the history is too short to hold any out."""
    evaluation = point.result.evaluation if point.result else None
    outcome = evaluation and (evaluation.tested or evaluation.seen_reliability)
    return outcome.rate if outcome else None


def least_total(points: Iterable[Point]) -> Point | None:
    """The point whose plan has the least cost plus delay. Of equal ones, the first."""
    totals = [(total, point) for point in points if point.result and (total := point.result.total) is not None]
    return min(totals, key=lambda entry: entry[0])[1] if totals else None


def _beaten(point: Point, rivals: list[Point]) -> bool:
    cost, rate = point.cost or 0, shown_rate(point) or 0
    return any(other.cost is not None and other.cost < cost and (shown_rate(other) or 0) >= rate for other in rivals)


def _every_step(case: Case, executor: Executor) -> list[Point]:
    board = Scoreboard(Problem(case, "joint"), Clock(case.settings.time_limit, None, executor.stop))
    points = []
    if plain_obstacles(board.problem):
        return []
    for traffic, target, step in cheapest_for_each_rate(board):
        at_target = case.with_settings(target=min(round(target, 6), 0.9999))
        status: Status = "optimal" if step.proved else "feasible"
        bound, seconds = min(step.bound, step.objective), round(step.clock.elapsed, 2)
        run = replace(record(step), repeatable=False, origin="related_solve")
        solution = Solution(
            "joint", status, traffic.plan, max(bound, 0), at_target.fingerprint("joint"), seconds, run=run
        )
        task = Task(at_target, "joint")
        executor.pool.add(task, solution)
        points.append(Point(task, Result(at_target, solution)))
        if executor.on_point:
            executor.on_point(points[-1])
    return points


def compare(
    case: Case,
    fluctuations: Sequence[float] | None = FLUCTUATIONS,
    *,
    models: Sequence[Model] = ("omad", "omdd"),
    scheduler: str | None = None,
) -> Comparison:
    """Solve each model at each fluctuation range; with None, on the case's own range or history.

    Each plan is also tried on the other problems. `scheduler` is the address of a Dask cluster to solve on.
    """
    executor = Executor(scheduler)
    return Comparison(case, tuple(executor.shared(executor.run(range_tasks(case, fluctuations, models), chained=True))))
