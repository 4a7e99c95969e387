"""One `solve`, which chooses among the MILP, the search and the bound."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from tfp_core.case import MODELS, Case, Model
from tfp_core.errors import InputError
from tfp_core.plan import Plan
from tfp_core.reliability import Reliability
from tfp_core.result import Result
from tfp_core.solve import diagnosis, ladder
from tfp_core.solve.chance import Chance
from tfp_core.solve.exact import Exact
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Progress, Race
from tfp_core.study import Solution, Status
from tfp_core.traffic import Traffic, follow

# Sizes in `Problem.legs`. Up to the first, the MILP usually finishes before the search would have loaded; past the
# second, it proves less in a minute than the relaxation does in a second.
SMALL, PROVABLE = 1500, 7000
HEAD_START = 5.0


def solve(
    case: Case,
    model: Model = "omad",
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    start: Plan | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best plan for a model: "omad", "omdd" or "joint".

    `time_limit` (seconds) and `seed` override the case's settings. `start` is a plan to begin from. Setting `stop`
    ends the solve with the best plan so far. `progress` is called, possibly from another thread, whenever the plan
    or the bound improves.
    """
    started = time.monotonic()
    if model not in MODELS:
        raise InputError(f"'{model}' is not a model. Choose {', '.join(MODELS)}.")
    overrides = {name: value for name, value in (("time_limit", time_limit), ("seed", seed)) if value is not None}
    case = case.with_settings(**overrides) if overrides else case
    race = Race(Problem(case, model), case.settings.time_limit, stop, progress)
    race.started = started
    result = Result(case, run(race, start))
    if result.evaluation:
        # Reading the rate simulates it, which the time limit covers.
        _ = result.evaluation.reliability
    result.solution = replace(result.solution, seconds=round(time.monotonic() - started, 2))
    return result


def run(race: Race, start: Plan | None = None) -> Solution:
    problem = race.problem
    chance = Chance(problem)
    if obstacles := diagnosis.plain_obstacles(problem):
        return _solution(race, "infeasible", obstacles)
    cap = None
    if problem.model == "joint" and problem.fluctuates:
        cap = diagnosis.on_choosing_days(diagnosis.least_loaded(problem), chance)
        if cap.rate < chance.target and chance.verdict(cap.rate, chance.target) == "fails":
            return _out_of_reach(race, chance, cap, "infeasible")
        chance.ceiling = cap.rate

    starts = _usable(problem, start, problem.case.baseline)
    for traffic in (*starts, problem.unsorted):
        if problem.objective(traffic) < race.objective and chance.accepts(traffic):
            race.offer(traffic)
    race.raise_bound(0.0)
    _compete(race, chance, starts)

    if race.best:
        return _solution(race, "optimal" if race.proved else "feasible")
    status: Status = "infeasible" if race.bound == math.inf else "no_plan"
    if race.finished or race.proved:
        if cap and problem.legs <= PROVABLE and (reached := _out_of_reach(race, chance, cap, status)).best_rate:
            return reached
        reasons = diagnosis.conflict(race) if problem.legs <= PROVABLE and problem.only is None else []
        return _solution(race, status, reasons or ["The limits and rules cannot all hold."])
    reasons = ["The solve was stopped." if race.stopped else "No plan was found in time. Allow more, or lift a rule."]
    if race.nearest:
        reasons += [f"In the closest plan: {line}" for line in diagnosis.nearest_miss(race.nearest, chance)]
    return _solution(race, status, reasons)


def _usable(problem: Problem, *plans: Plan | None) -> list[Traffic]:
    starts = []
    for plan in filter(None, plans):
        try:
            starts.append(follow(problem.case, plan))
        except InputError:
            continue  # Made for another network, so no use as a start.
    return starts


def _compete(race: Race, chance: Chance, starts: list[Traffic]) -> None:
    problem = race.problem

    def prove() -> None:
        race.finished |= Exact(problem, chance).run(race)

    def search(then: Callable[[], None] | None, cores: int) -> None:
        from tfp_core.solve.search import team

        team.run(race, chance, starts, then, cores)

    if race.stopped or race.proved:
        return
    if problem.legs > SMALL:
        search(prove if problem.legs <= PROVABLE else None, 2)
        return
    with ThreadPoolExecutor(1) as pool:
        proof = pool.submit(prove)
        try:
            wait([proof], timeout=min(HEAD_START, race.remaining / 2))
            if not proof.done() and race.remaining > 1:
                search(None, 1)
            proof.result()
        finally:
            # An error or Ctrl+C here must not leave the MILP running to its time limit.
            race.finished |= not proof.done()


def _out_of_reach(race: Race, chance: Chance, cap: Reliability, status: Status) -> Solution:
    """The joint model's answer when no plan meets the target: the best rate there is, and what caps it."""
    problem, best, known = race.problem, cap, True
    cause = "Even with no sorting at all:"
    if problem.has_rules:
        rungs = list(ladder.climb(race)) if problem.legs <= PROVABLE else []
        if rungs:
            best, cause = diagnosis.on_choosing_days(rungs[-1][0], chance), "In the most reliable plan found:"
        elif cap.rate >= chance.target:
            return _solution(race, status)
        else:
            known = False
    days = "the days of history that the solver saw" if best.basis == "seen" else "days"
    verdict = "is out of reach" if best.rate < chance.target else "is too close to the best there is to be confirmed"
    reasons = [
        f"The target of {chance.target:.1%} {verdict}. The best reachable satisfying rate is "
        f"{'' if known else 'at most '}{best.rate:.1%} of {days}.",
        *(f"{cause} {line}" for line in diagnosis.failures(problem.case, best)),
    ]
    return replace(_solution(race, status, reasons), best_rate=best.rate)


def _solution(race: Race, status: Status, reasons: list[str] | None = None) -> Solution:
    model, best = race.problem.model, race.best
    bound = round(min(race.bound, race.objective), 6) if (best and race.bound > 0) or status == "optimal" else None
    plan = best.plan if best else None
    return Solution(model, status, plan, bound, race.problem.case.fingerprint(model), reasons=tuple(reasons or ()))
