"""The most reliable plan, for a case in which none is as reliable as the planner asked."""

import math

from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.model.case import Case
from tfp_core.model.schema import SETTING

# How far below the highest rate each target lies. A simulated rate can be confirmed only from a little below it.
_STEPS_DOWN = (0, 0.01, 0.03, 0.1, 0.25, 1)


def at_highest_level(case: Case) -> Case:
    """With the highest of the shares of days that the planner has asked for as its target."""
    settings = case.settings
    return case.with_settings(target=min(max(settings.target, settings.beta, settings.gamma), SETTING["target"].high))


def most_reliable_plan(case: Case, executor: Executor) -> Point | None:
    """The joint model's plan `at_highest_level` or, failing that, at the highest target that gave a plan.

    None if there is no plan at any target, or if the work was stopped.
    """
    case = at_highest_level(case)
    # OMDD is easier, and its plan may be a good start.
    points = executor.run([Task(case, "omdd"), Task(case, "joint")], chained=True)[1:]
    if not (points and (own := points[0].result)):
        return None
    if own.plan or (own.status == "infeasible" and own.solution.best_rate is None):
        return points[0] if own.plan else None
    rate = own.solution.best_rate
    highest = case.settings.target if rate is None else min(rate, case.settings.target)
    steps = _STEPS_DOWN if case.active_history else _STEPS_DOWN[1:]
    targets = (max(SETTING["target"].low, math.floor(round(1000 * (highest - step), 6)) / 1000) for step in steps)
    for target in dict.fromkeys(targets):
        for point in executor.run([Task(case.with_settings(target=target), "joint")]):
            if point.result and point.result.plan:
                # A plan that was hard to find for the higher target may meet it after all.
                return next(each for each in executor.shared([points[0], point]) if each.cost is not None)
    return None
