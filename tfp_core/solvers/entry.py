"""`solve`, the way in for every solve of a case."""

import threading
from collections.abc import Callable
from dataclasses import replace

from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.column import MODELS, Model
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Plan
from tfp_core.solvers.engine import run
from tfp_core.solvers.overloads.steps import Steps
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Progress, Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message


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
    or the bound improves. With the setting `allow_overloads`, limits that no plan keeps are raised.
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
    clock = Clock(case.settings.time_limit, case.settings.effort, stop)
    problem = Problem(case, model)
    if case.settings.allow_overloads == "yes":
        result = Result(case, Steps(problem, clock, progress).run(start))
    else:
        result = Result(case, run(Scoreboard(problem, clock, progress), start))
    if result.evaluation:
        # Reading the rate simulates it, which the time limit covers.
        _ = result.evaluation.reliability
    result.solution = replace(result.solution, seconds=round(clock.elapsed, 2))
    return result
