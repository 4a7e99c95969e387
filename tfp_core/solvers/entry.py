"""`solve`, the way in for every solve of a case."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from tfp_core.evaluation.hindsight import record_of, run_through
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.column import MODELS, Model
from tfp_core.model.errors import InputError
from tfp_core.model.past import EFFORT_SHARE, Period, periods
from tfp_core.model.plan import Plan
from tfp_core.model.study import TrackRecord
from tfp_core.solvers.engine import run
from tfp_core.solvers.overloads.steps import Steps
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Progress, Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message

# A plan for the months ahead is tested by plans for this many past dates at most.
_TESTED_DATES = 8


def solve(
    case: Case,
    model: Model = "omad",
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    effort: float | None = None,
    workers: int | None = None,
    start: Plan | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best plan for a model: "omad", "omdd" or "joint".

    `time_limit` (seconds), `seed`, `effort` and `workers` override the case's settings. With an effort, the same
    inputs give the same plan unless the time limit ends the solve. `start` is a plan to begin from. Setting `stop`
    ends the solve with the best plan so far. `progress` is called, possibly from another thread, whenever the plan
    or the bound improves. With the setting `allow_overloads`, limits that no plan keeps are raised. With
    `horizon`, the same model is also solved at past dates, to find its satisfying rate.
    """
    if model not in MODELS:
        raise InputError(
            Message(
                "no_such_model", "'{model}' is not a model. Choose {models}.", model=model, models=", ".join(MODELS)
            )
        )
    given = {"time_limit": time_limit, "seed": seed, "effort": effort, "workers": workers}
    overrides = {name: value for name, value in given.items() if value is not None}
    case = case.with_settings(**overrides) if overrides else case
    clock = Clock(math.inf if case.settings.effort else case.settings.time_limit, None, stop)
    past = periods(case)[-_TESTED_DATES:] if case.plans_ahead and case.has_limits else []
    # Where seconds steer the solve, it leaves some for its test on the past.
    share = 1 - EFFORT_SHARE * len(past) if case.settings.effort is None else 1
    result = solve_untested(case, model, start, stop, progress, share)
    if past and result.plan:
        if progress:
            progress(Progress(clock.elapsed, result.objective, result.bound, "testing"))
        solution = replace(result.solution, record=_track_record(past, model, clock))
        result = Result(case, replace(solution, seconds=round(clock.elapsed, 2)))
    return result


def _track_record(past: Sequence[Period], model: Model, clock: Clock) -> TrackRecord | None:
    """How plans made in the same way fared, from the latest past date back until time is up. None if it is stopped."""
    stints = []
    for period in reversed(past):
        plan = solve_untested(period.known, model, stop=clock.stop).plan
        if clock.stop.is_set():
            return None
        stints.append(run_through(period.later, plan))
        if clock.over:
            break
    return record_of(stints)


def solve_untested(
    case: Case,
    model: Model,
    start: Plan | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
    share: float = 1,
) -> Result:
    """One solve in this share of the time limit. A plan for the months ahead gets no track record."""
    clock = Clock(share * case.settings.time_limit, case.settings.effort, stop)
    problem = Problem(case, model)
    if case.settings.allow_overloads == "yes":
        result = Result(case, Steps(problem, clock, progress).run(start))
    else:
        result = Result(case, run(Scoreboard(problem, clock, progress), start))
    if result.evaluation:
        # Reading the rate simulates it, which the time limit covers.
        _ = result.evaluation.reliability
    known_until = str(case.active_history.dates[-1]) if case.active_history else ""
    result.solution = replace(result.solution, seconds=round(clock.elapsed, 2), known_until=known_until)
    return result
