"""One solve within fixed limits, which chooses among the MILP, the search and the bound.

It first looks for plain obstacles, and lists each flow's stops: the yards on its path that have room for that flow
alone. No solver looks anywhere else, which makes a long railway with few yards small. The method then depends on the
rides, of which one is a flow on a block between two of its stops:

- Up to 1,500, or about 16 yards: the MILP alone for 5 s. If that is not enough, as in the next line.
- Up to 7,000, or about 25 yards: one worker raises the bound and then runs the MILP, while the others search.
- More: all workers search, and one first raises the bound for up to 40% of the time.

A single worker does these in turn. All take a train's cost from `model/trains.py`, as the evaluator does.
"""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from tfp_core.evaluation.reliability import Reliability
from tfp_core.evaluation.traffic import Traffic, adapted
from tfp_core.model.plan import Plan
from tfp_core.model.schema import MAX_WORKERS, Settings
from tfp_core.model.study import Ending, Run, Solution, Status
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.compiling.preload import wait_until_loaded
from tfp_core.solvers.mip.exact import PROVABLE, SMALL, Exact
from tfp_core.solvers.no_plan import conflict, diagnosis
from tfp_core.solvers.no_plan.best_rate import most_reliable
from tfp_core.solvers.no_plan.bottleneck import bottleneck
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message

# The effort that the MILP gets alone on a small case, and the seconds below which it gets them all.
HEAD_START, TOO_SHORT_TO_SEARCH = 5.0, 2.0
# The share of the effort that may go into showing that no routes fit.
BOTTLENECK_SHARE = 0.2
# Seconds that a first plan needs, in all and for each pair of stations, and how far it may run over the limit.
FIRST_PLAN, FIRST_PLAN_CELL, GRACE = 0.3, 8e-6, 1.0


def workers_of(settings: Settings) -> int:
    """As set, or else all the cores that this program may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.workers or min(cores or 1, MAX_WORKERS)


def run(board: Scoreboard, start: Plan | None = None, explain: bool = True) -> Solution:
    """Unless asked to `explain`, it spends nothing on finding out why there is no plan."""
    solution = _answer(board, start, explain)
    return replace(solution, run=record(board, given_start=start is not None))


def record(board: Scoreboard, given_start: bool = False) -> Run:
    """How a solve that is over was run, and how it ended."""
    settings, clock = board.problem.settings, board.clock
    settled = board.decided and board.best is not None
    cut_short = not settled and (board.stopped or clock.ran_out)
    ending: Ending
    if cut_short:
        ending = "stopped" if board.stopped else "time_limit"
    else:
        ending = "finished" if board.decided else "time_limit" if clock.effort is None else "effort"
    repeatable = not (board.stopped or clock.ran_out or (clock.effort is None and board.searching))
    budget = (settings.seed, settings.effort, workers_of(settings), settings.time_limit)
    return Run(ending, *budget, repeatable, "given_plan" if given_start else "scratch")


def _answer(board: Scoreboard, start: Plan | None, explain: bool) -> Solution:
    problem = board.problem
    obstacles = diagnosis.plain_obstacles(problem)
    if not obstacles and problem.routed and problem.rides > SMALL:
        obstacles = bottleneck(problem, board.clock.part(BOTTLENECK_SHARE * board.clock.remaining))
    if obstacles:
        board.finish()
        return _solution(board, "infeasible", obstacles)
    chance, cap = diagnosis.judge_of(problem)
    if cap and cap.rate < chance.target and chance.verdict(cap.rate, chance.target) == "fails":
        board.finish()
        return _out_of_reach(board, chance, cap, "infeasible") if explain else _solution(board, "infeasible")

    starts = first_plans(problem, start)
    for traffic in (*starts, problem.unsorted):
        if problem.objective(traffic) < board.objective and chance.accepts(traffic):
            board.offer(traffic)
    board.raise_bound(problem.least_cost)
    if not (board.stopped or board.proved):
        _compete(board, chance, starts)
    if board.best:
        return _solution(board, "optimal" if board.proved else "feasible")
    return _without_plan(board, chance, cap) if explain or board.stopped else _solution(board, "no_plan")


def first_plans(problem: Problem, start: Plan | None) -> list[Traffic]:
    """The plans that the search begins by improving."""
    starts = [adapted(problem.case, plan) for plan in (start, problem.case.baseline) if plan]
    if problem.unsorted.broken_rules and problem.fits(problem.stopping):
        # Rules against many or thin blocks can leave few plans, and this one is far from where the search begins.
        starts.append(problem.stopping)
    return starts


def _compete(board: Scoreboard, chance: Chance, starts: list[Traffic]) -> None:
    problem, clock = board.problem, board.clock
    exact = cache(partial(Exact, problem, chance))
    if problem.rides <= SMALL:
        side = board.branch(_head_start(clock))
        board.absorb(side, exact().run(side))
        if board.over:
            return
    search(board, chance, starts, exact if problem.rides <= PROVABLE else None)


def search(board: Scoreboard, chance: Chance, starts: list[Traffic], exact: Callable[[], Exact] | None = None) -> None:
    """Search on all the workers, with the MILP beside them if there is one."""
    problem, clock = board.problem, board.clock
    wait_until_loaded(board)
    clock.extend(min(GRACE, max(0.0, FIRST_PLAN + FIRST_PLAN_CELL * problem.size**2 - clock.seconds_left)))
    if not board.over:
        from tfp_core.solvers.parallel import ParallelSolve

        ParallelSolve(board, chance, starts, exact).run(workers_of(problem.settings))


def _head_start(clock: Clock) -> Clock:
    alone = clock.effort is None and clock.remaining <= TOO_SHORT_TO_SEARCH
    return clock.part(math.inf if alone else min(HEAD_START, clock.remaining / 2))


def _without_plan(board: Scoreboard, chance: Chance, cap: Reliability | None) -> Solution:
    problem = board.problem
    if not board.decided:
        reasons = [
            Message("stopped", "The solve was stopped.")
            if board.stopped
            else Message("no_plan_in_time", "No plan was found in time. Allow more, or lift a rule.")
        ]
        if board.nearest:
            reasons += [
                Message("in_closest_plan", "In the closest plan found: {fault}", fault=line)
                for line in diagnosis.nearest_miss(board.nearest, chance)
            ]
        return _solution(board, "no_plan", reasons)
    status: Status = "infeasible" if board.bound == math.inf else "no_plan"
    explain = problem.rides <= PROVABLE and problem.only is None
    if cap and explain and (reached := _out_of_reach(board, chance, cap, status)).rate_claim != "at_most":
        return reached
    if status == "infeasible":
        reasons = conflict.conflict(board) if explain else []
        return _solution(board, status, reasons or [conflict.CANNOT_ALL_HOLD])
    reasons = conflict.closest_plan(problem, board) if explain else []
    return _solution(
        board,
        status,
        [
            Message("no_plan_confirmed", "Every plan either fails, or is too close to its limits to be confirmed."),
            *reasons,
        ],
    )


def _out_of_reach(board: Scoreboard, chance: Chance, cap: Reliability, status: Status) -> Solution:
    """The joint model's answer when no plan meets the target: how reliable one can be, and what caps it."""
    reach = most_reliable(board, chance, cap)
    reasons = reach.reasons(board.problem, status == "infeasible")
    return replace(_solution(board, status, reasons), best_rate=reach.rate, rate_claim=reach.claim)


def _solution(board: Scoreboard, status: Status, reasons: list[Message] | None = None) -> Solution:
    model, best = board.problem.model, board.best
    bound = round(min(board.bound, board.objective), 6) if (best and board.bound > 0) or status == "optimal" else None
    plan = best.plan if best else None
    return Solution(model, status, plan, bound, board.problem.case.fingerprint(model), reasons=tuple(reasons or ()))
