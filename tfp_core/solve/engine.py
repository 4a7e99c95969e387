"""One `solve`, which chooses among the MILP, the search and the bound."""

import math
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from tfp_core.case import MODELS, Case, Model, Settings
from tfp_core.columns import MAX_WORKERS
from tfp_core.errors import InputError
from tfp_core.plan import Plan
from tfp_core.reliability import Reliability
from tfp_core.result import Result
from tfp_core.solve import conflict, diagnosis
from tfp_core.solve.chance import Chance
from tfp_core.solve.clock import Clock
from tfp_core.solve.exact import PROVABLE, SMALL, Exact
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Progress, Race
from tfp_core.solve.reach import most_reliable
from tfp_core.solve.search.loading import wait_until_loaded
from tfp_core.study import Ending, Run, Solution, Status
from tfp_core.traffic import Traffic, adapted

# The effort that the MILP gets alone on a small case, and the seconds below which it gets them all.
HEAD_START, TOO_SHORT_TO_SEARCH = 5.0, 2.0
# Seconds that a first plan needs, in all and for each pair of stations, and how far it may run over the limit.
FIRST_PLAN, FIRST_PLAN_CELL, GRACE = 0.3, 8e-6, 1.0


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
    or the bound improves.
    """
    if model not in MODELS:
        raise InputError(f"'{model}' is not a model. Choose {', '.join(MODELS)}.")
    given = {"time_limit": time_limit, "seed": seed, "effort": effort, "workers": workers}
    overrides = {name: value for name, value in given.items() if value is not None}
    case = case.with_settings(**overrides) if overrides else case
    clock = Clock(case.settings.time_limit, case.settings.effort, stop)
    result = Result(case, run(Race(Problem(case, model), clock, progress), start))
    if result.evaluation:
        # Reading the rate simulates it, which the time limit covers.
        _ = result.evaluation.reliability
    result.solution = replace(result.solution, seconds=round(clock.elapsed, 2))
    return result


def workers_of(settings: Settings) -> int:
    """As set, or else all the cores that this program may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.workers or min(cores or 1, MAX_WORKERS)


def run(race: Race, start: Plan | None = None) -> Solution:
    solution = _answer(race, start)
    return replace(solution, run=record(race, given_start=start is not None))


def record(race: Race, given_start: bool = False) -> Run:
    """How a race that is over was run, and how it ended."""
    settings, clock = race.problem.settings, race.clock
    settled = race.decided and race.best is not None
    cut_short = not settled and (race.stopped or clock.ran_out)
    ending: Ending
    if cut_short:
        ending = "stopped" if race.stopped else "time_limit"
    else:
        ending = "finished" if race.decided else "time_limit" if clock.effort is None else "effort"
    repeatable = not (race.stopped or clock.ran_out or (clock.effort is None and race.searching))
    budget = (settings.seed, settings.effort, workers_of(settings), settings.time_limit)
    return Run(ending, *budget, repeatable, "given_plan" if given_start else "scratch")


def _answer(race: Race, start: Plan | None) -> Solution:
    problem = race.problem
    chance = Chance(problem)
    if obstacles := diagnosis.plain_obstacles(problem):
        race.finish()
        return _solution(race, "infeasible", obstacles)
    cap = None
    if problem.model == "joint" and problem.fluctuates:
        cap = diagnosis.on_choosing_days(diagnosis.least_loaded(problem), chance)
        if cap.rate < chance.target and chance.verdict(cap.rate, chance.target) == "fails":
            race.finish()
            return _out_of_reach(race, chance, cap, "infeasible")
        chance.ceiling = cap.rate

    starts = [adapted(problem.case, plan) for plan in (start, problem.case.baseline) if plan]
    for traffic in (*starts, problem.unsorted):
        if problem.objective(traffic) < race.objective and chance.accepts(traffic):
            race.offer(traffic)
    race.raise_bound(0.0)
    if not (race.stopped or race.proved):
        _compete(race, chance, starts)
    if race.best:
        return _solution(race, "optimal" if race.proved else "feasible")
    return _without_plan(race, chance, cap)


def _compete(race: Race, chance: Chance, starts: list[Traffic]) -> None:
    problem, clock = race.problem, race.clock
    exact = cache(partial(Exact, problem, chance))
    if problem.legs <= SMALL:
        side = race.branch(_head_start(clock))
        race.absorb(side, exact().run(side))
        if race.over:
            return
    wait_until_loaded(race)
    clock.seconds += min(GRACE, max(0.0, FIRST_PLAN + FIRST_PLAN_CELL * problem.size**2 - clock.seconds_left))
    if not race.over:
        from tfp_core.solve.search.team import Team

        Team(race, chance, starts, exact if problem.legs <= PROVABLE else None).run(workers_of(problem.settings))


def _head_start(clock: Clock) -> Clock:
    alone = clock.effort is None and clock.remaining <= TOO_SHORT_TO_SEARCH
    return clock.part(math.inf if alone else min(HEAD_START, clock.remaining / 2))


def _without_plan(race: Race, chance: Chance, cap: Reliability | None) -> Solution:
    problem = race.problem
    if not race.decided:
        reasons = [
            "The solve was stopped." if race.stopped else "No plan was found in time. Allow more, or lift a rule."
        ]
        if race.nearest:
            reasons += [f"In the closest plan found: {line}" for line in diagnosis.nearest_miss(race.nearest, chance)]
        return _solution(race, "no_plan", reasons)
    status: Status = "infeasible" if race.bound == math.inf else "no_plan"
    explain = problem.legs <= PROVABLE and problem.only is None
    if cap and explain and (reached := _out_of_reach(race, chance, cap, status)).rate_claim != "at_most":
        return reached
    if status == "infeasible":
        reasons = conflict.conflict(race) if explain else []
        return _solution(race, status, reasons or ["The limits and rules cannot all hold."])
    reasons = conflict.closest_plan(problem, race, "The closest plan found") if explain else []
    return _solution(
        race, status, ["Every plan either fails, or is too close to its limits to be confirmed.", *reasons]
    )


def _out_of_reach(race: Race, chance: Chance, cap: Reliability, status: Status) -> Solution:
    """The joint model's answer when no plan meets the target: how reliable one can be, and what caps it."""
    reach = most_reliable(race, chance, cap)
    reasons = reach.reasons(race.problem, status == "infeasible")
    return replace(_solution(race, status, reasons), best_rate=reach.rate, rate_claim=reach.claim)


def _solution(race: Race, status: Status, reasons: list[str] | None = None) -> Solution:
    model, best = race.problem.model, race.best
    bound = round(min(race.bound, race.objective), 6) if (best and race.bound > 0) or status == "optimal" else None
    plan = best.plan if best else None
    return Solution(model, status, plan, bound, race.problem.case.fingerprint(model), reasons=tuple(reasons or ()))
