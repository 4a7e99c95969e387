"""The one next step that a result calls for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from tfp_core import Evaluation, Result
from tfp_core.analysis import Point
from tfp_core.model import Model
from tfp_core.report import Verdict, delays
from tfp_core.rules import rules_in_force
from tfp_core.solvers import helpful_detour
from tfp_core.words import Phrase, say
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace


class Remedy(NamedTuple):
    label: str
    act: Callable[[], None]
    help: str = ""


SEE_WHAT_HELPS = Remedy(
    Phrase("See what would help"),
    partial(session.show, "plan", "relieve"),
    Phrase(
        "Shows the fewest tracks, train paths or additions to sorting with which this plan would reach your target."
    ),
)


def solve_with(work: Workspace, model: Model, settings: Mapping[str, Any] | None = None) -> None:
    work.set(**settings or {})
    work.model = model
    work.solve(model)


def solving_again(work: Workspace) -> Remedy:
    return Remedy(say("Solve again"), partial(solve_with, work, work.model))


def for_plan(work: Workspace, result: Result, verdict: Verdict) -> Remedy | None:
    case, model, evaluation = result.case, result.model, result.evaluation
    if verdict.tone == "good" or evaluation is None:
        return None
    if not case.has_limits:
        return Remedy(say("Enter the limits"), partial(session.show, "network"))
    on_lines = any(each.limit == "line" for each in result.shortfalls)
    if on_lines and (factor := work.store.cached(("helpful detour", case, model), lambda: helpful_detour(case, model))):
        label = say("Allow detours of up to {share:.0%} and solve", share=factor - 1)
        return Remedy(label, partial(solve_with, work, model, {"max_detour": factor}))
    if model != "joint" and _could_be_steadier(evaluation):
        return _joint_model(work, result)
    return SEE_WHAT_HELPS if result.shortfalls or evaluation.outcome.rate < case.settings.target else None


def _joint_model(work: Workspace, result: Result) -> Remedy:
    act, target = partial(_steadier, work), 100 * result.case.settings.target
    if result.shortfalls:
        template = "Solves the joint model. Your target stays {target:g}%, and the plan says what is short for that."
        return Remedy(say("Find the most reliable plan"), act, say(template, target=target))
    template = "Solves the joint model: the cheapest plan that holds everywhere {target:g}% of the time."
    return Remedy(say("Find a steadier plan"), act, say(template, target=target))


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
        return Remedy(say("Change the rules"), partial(session.show, "what_if", "rules"))
    return solving_again(work)


def use(work: Workspace, point: Point) -> None:
    """Make a point's plan the planner's own, with the target that it was solved for."""
    if point.result:
        work.model = point.task.model
        work.set(target=point.task.case.settings.target)
        work.use(point.result.solution)
