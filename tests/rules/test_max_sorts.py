"""The rule on flows, beyond the small cases on which every rule meets brute force."""

import math

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import china8, plan_of
from tests.conftest import ROOT
from tests.solvers.checks import searched
from tfp_core import evaluate, load_case, solve
from tfp_core.solvers.bound.relaxation import Relaxation
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.layout import Layout


def most_sorts(case, plan):
    return max(len(stops) - 2 for stops in Oracle(case).of_plan(plan).values())


def test_the_optimum_of_net12_with_one_sort(shared):
    result = solve(load_case(shared / "cases/net12").with_settings(max_sorts=1), effort=60, time_limit=600)
    assert (result.status, result.cost) == ("optimal", pytest.approx(51_773.3))


def test_the_search_alone_finds_the_optimum_of_net20_with_one_sort_and_the_bound_sees_the_rule():
    case = load_case(ROOT / "benchmarks/cases/net20").with_settings(max_sorts=1)
    board = searched(case, "omad", 112_464.3 * 1.001, 30)
    assert 112_464.3 - 1e-6 <= board.objective <= 112_464.3 * 1.001
    assert most_sorts(case, board.best.plan) == 1
    free = Problem(case.with_settings(max_sorts=None), "omad")
    ruled, unruled = (max(Relaxation(each).climb(Clock(math.inf, 0.3))) for each in (board.problem, free))
    assert unruled + 500 < ruled <= 112_464.3


def flows_sorted_twice(case):
    """In what the moves make of a case while the charge for a broken rule is held at nothing."""
    problem = Problem(case, "omad")
    chain = Chain(problem, Layout(problem), np.random.default_rng(0))
    chain.load(problem.flows > 0)
    for _ in range(40):
        chain.rules.fault_weight = 0
        chain.step(0.6, 0.005)
    assert chain.plan.cost < 0.5 * problem.unsorted.cost
    traffic = chain.traffic()
    return np.count_nonzero(np.bincount(traffic.ride_pair) > 2)


@pytest.mark.parametrize("detour", [1, 1.2])
def test_the_moves_shun_breaking_the_rule_even_where_that_costs_next_to_nothing(detour):
    case = load_case("net40").with_settings(max_detour=detour)
    assert flows_sorted_twice(case.with_settings(max_sorts=1)) < flows_sorted_twice(case) / 3


def test_a_plan_that_breaks_it_is_told_which_flows_do():
    case = china8(max_sorts=1)
    oracle = Oracle(case)
    stops = {(a, b): tuple(oracle.paths[a][b]) for a, b in oracle.flows}
    too_often = sorted((ends for ends, way in stops.items() if len(way) > 3), key=lambda ends: -oracle.flows[ends])
    (broken,) = evaluate(case, plan_of(stops)).broken_rules
    assert broken.kind == "max_sorts_broken"
    assert f"{len(too_often)} flows are sorted more often ({too_often[0][0]}→{too_often[0][1]}, " in broken


def test_with_no_sort_a_banned_block_is_named_at_once():
    case = china8(max_sorts=0)
    far = max(Oracle(case).flows, key=lambda ends: len(Oracle(case).paths[ends[0]][ends[1]]))
    result = solve(case.with_rules(bans=[far]))
    assert result.status == "infeasible"
    assert f"Maximum sorts (0) and Ban {far[0]}→{far[1]} cannot both hold. Remove one." in result.reasons
