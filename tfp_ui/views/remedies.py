"""The one next step that a result calls for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from tfp_core import Evaluation, Result
from tfp_core.analysis import Point
from tfp_core.model import Model
from tfp_core.report import MODEL_NAMES, Verdict, delays
from tfp_core.rules import rules_in_force
from tfp_core.solvers import helpful_detour
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace


class Remedy(NamedTuple):
    label: str
    act: Callable[[], None]
    help: str | None = None


SEE_WHAT_HELPS = Remedy(
    "See what would help",
    partial(session.show, "plan", "relieve"),
    "Shows the fewest tracks, train paths or additions to sorting with which this plan would reach your target.",
)


def solve_with(work: Workspace, model: Model, settings: Mapping[str, Any] | None = None) -> None:
    work.set(**settings or {})
    work.model = model
    work.solve(f"Solving {MODEL_NAMES[model]}", model)


def solving_again(work: Workspace) -> Remedy:
    return Remedy("Solve again", partial(solve_with, work, work.model))


def for_plan(work: Workspace, result: Result, said: Verdict) -> Remedy | None:
    case, model, evaluation = result.case, result.model, result.evaluation
    if said.tone == "good" or evaluation is None:
        return None
    if not case.has_limits:
        return Remedy("Enter the limits", partial(session.show, "network"))
    on_lines = any(each.limit == "line" for each in result.shortfalls)
    if on_lines and (factor := work.store.cached(("helpful detour", case, model), lambda: helpful_detour(case, model))):
        label = f"Allow detours of up to {factor - 1:.0%} and solve"
        return Remedy(label, partial(solve_with, work, model, {"max_detour": factor}))
    if model != "joint" and _could_be_steadier(evaluation):
        target = f"{100 * case.settings.target:g}% of days"
        if result.shortfalls:
            about = f"Solves the joint model. Your target stays {target}, and the plan says what is short for that."
            return Remedy("Find the most reliable plan", partial(_steadier, work), about)
        about = f"Solves the joint model: the cheapest plan that holds everywhere on {target}."
        return Remedy("Find a steadier plan", partial(_steadier, work), about)
    return SEE_WHAT_HELPS if result.shortfalls or evaluation.outcome.rate < case.settings.target else None


def _could_be_steadier(evaluation: Evaluation) -> bool:
    """Whether the plan misses the target, and by overloads of its own making."""
    rate, avoidable = evaluation.satisfying_rate, evaluation.delay - evaluation.unavoidable_delay
    own_making = avoidable >= delays.SHOWN or not evaluation.traffic.limits.summed
    return rate is not None and rate < evaluation.case.settings.target and own_making and not evaluation.overloads


def _steadier(work: Workspace) -> None:
    work.model = "joint"
    if (known := work.result("joint")) is None or known.stale or known.plan is None:
        solve_with(work, "joint")


def for_no_plan(work: Workspace, result: Result) -> Remedy:
    """Limits give way, so a solve ends with no plan only for its rules. One saved without overloads may have none."""
    if any(not rule.is_limit for rule in rules_in_force(result.case)):
        return Remedy("Change the rules", partial(session.show, "what_if", "rules"))
    return solving_again(work)


def use(work: Workspace, point: Point) -> None:
    """Make a point's plan the planner's own, with the target that it was solved for."""
    if point.result:
        work.model = point.task.model
        work.set(target=point.task.case.settings.target)
        work.use(point.result.solution)
