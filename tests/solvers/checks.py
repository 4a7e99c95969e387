"""The MILP and the search, each against brute force."""

import math
import threading

import pytest

from tests.brute_force import Oracle
from tfp_core import solve
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.population import Population
from tfp_core.solvers.search.rounds import Lane, Rounds
from tfp_core.solvers.search.worker import Worker


def agrees(case, model, reading=Oracle):
    result, oracle = solve(case, model), reading(case)
    best = oracle.best(model)
    if best is None:
        assert (result.status, result.plan, result.cost) == ("infeasible", None, None)
        assert result.reasons
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, abs=0.011)
    stops = oracle.of_plan(result.plan)
    assert oracle.objective(stops, model) == pytest.approx(result.objective)
    assert oracle.keeps_rules(stops)
    assert all(oracle.holds(stops).values())


def lone_worker(board):
    population = Population(Layout(board.problem), [], 1, board.clock.remaining)
    worker = Worker(population, Chance(board.problem), Lane(Rounds(board, 1, 0.01), 0, board.clock))
    worker.refits = False  # No help from the MILP.
    return worker


def searched(case, model, enough, effort, kind=Problem):
    """The search alone. It ends early on reaching `enough`."""
    stop = threading.Event()
    clock = Clock(math.inf, effort, stop)
    board = Scoreboard(
        kind(case, model), clock, lambda now: now.objective and now.objective <= enough + 1e-6 and stop.set()
    )
    worker = lone_worker(board)
    worker.run()
    worker.lane.rounds.leave(0)
    return board


def finds_the_optimum(case, reading=Oracle):
    best = reading(case).best()
    board = searched(case, "omad", best or 0, 0.1 if best is None else 20)
    assert board.objective == (math.inf if best is None else pytest.approx(best))
