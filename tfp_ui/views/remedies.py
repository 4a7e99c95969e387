"""The one next step that a result calls for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from tfp_core import Case, InputError, Result
from tfp_core.analysis import Executor, Point, Task, at_highest_level, most_reliable_plan
from tfp_core.model import Message, Model
from tfp_core.report import MODEL_NAMES, Verdict
from tfp_core.solvers import helpful_detour
from tfp_ui import session
from tfp_ui.effort import counted
from tfp_ui.workspace import Workspace

_MOST_RELIABLE = "Finds the highest satisfying rate for which there is a plan, and makes that your target."
# For a small case, whose search for that plan begins by itself.
_UNASKED_EFFORT = 2


class Remedy(NamedTuple):
    label: str
    act: Callable[[], None]
    help: str | None = None


def solve_with(work: Workspace, model: Model, settings: Mapping[str, Any] | None = None) -> None:
    work.set(**settings or {})
    work.model = model
    work.solve(f"Solving {MODEL_NAMES[model]}", model)


def solving_again(work: Workspace) -> Remedy:
    return Remedy("Solve again", partial(solve_with, work, work.model))


def for_plan(work: Workspace, result: Result, said: Verdict) -> Remedy | None:
    evaluation, target = result.evaluation, result.case.settings.target
    if said.tone == "good" or evaluation is None or evaluation.satisfying_rate is None:
        return None
    if result.model != "joint" and evaluation.satisfying_rate < target:
        about = f"Solves the joint model: the cheapest plan that holds everywhere on {100 * target:g}% of days."
        return Remedy("Find a steadier plan", partial(_steadier, work), about)
    about = "Shows what another track, more capacity or a train path would gain."
    return Remedy("See what would help", partial(session.show, "Plan", "Relieve"), about)


def _steadier(work: Workspace) -> None:
    work.model = "joint"
    if (known := work.result("joint")) is None or known.stale:
        solve_with(work, "joint")


def for_no_plan(work: Workspace, result: Result) -> Remedy | None:
    case, model, cheapest = result.case, result.model, work.result("omad")
    if factor := work.known.cached(("helpful detour", case, model), lambda: helpful_detour(case, model)):
        label = f"Allow detours of up to {factor - 1:.0%} and solve"
        return Remedy(label, partial(solve_with, work, model, {"max_detour": factor}))
    if not (cheapest and not cheapest.stale and cheapest.plan is None):
        return Remedy(
            "Find the most reliable plan", partial(find_most_reliable, work, case, adopt=True), _MOST_RELIABLE
        )
    if case.settings.track_rule == "whole":
        return Remedy("Pool the tracks and solve", partial(solve_with, work, model, {"track_rule": "pooled"}))
    return None


def _inputs(case: Case) -> str:
    return f"{at_highest_level(case).fingerprint('joint')} {case.settings.seed}"


def find_most_reliable(work: Workspace, case: Case, adopt: bool = False, automatic: bool = False) -> None:
    def search(executor: Executor) -> float | None:
        point = most_reliable_plan(case.with_settings(effort=_UNASKED_EFFORT) if automatic else counted(case), executor)
        if point is None and not executor.stop.is_set():
            template = "No plan was found at any satisfying rate. The limits or the rules must change first."
            raise InputError(Message("no_plan_at_any_rate", template))
        if point and adopt and work.case == case:
            use(work, point)
        return point.task.case.settings.target if point else None

    work.analyse("reliable", "Finding the most reliable plan", _inputs(case), search, automatic)


def most_reliable(work: Workspace, case: Case) -> Point | None:
    """If it has been found for these inputs."""
    target = work.known.analysis("reliable", _inputs(case))
    return work.known.point(Task(counted(case).with_settings(target=target), "joint")) if target else None


def use(work: Workspace, point: Point) -> None:
    """Make a point's plan the planner's own, with the target that it was solved for."""
    if point.result:
        work.model = point.task.model
        work.set(target=point.task.case.settings.target)
        work.use(point.result.solution)
