"""The compiled search and bound, on their own against brute force, and behind `solve` at size."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import RULES, china8, random_case, uneven_case, with_rule, with_station
from tests.conftest import ROOT
from tests.solvers.checks import finds_the_optimum, lone_worker, searched
from tfp_core import load_case, solve
from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.bound import rides
from tfp_core.solvers.bound.relaxation import Relaxation
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.layout import Layout


@pytest.mark.parametrize("seed", range(25))
def test_search_agrees_with_brute_force(seed):
    finds_the_optimum(random_case(seed))


@pytest.mark.parametrize("seed", range(25))
def test_search_agrees_with_brute_force_on_flows_of_every_size(seed):
    finds_the_optimum(uneven_case(seed))


@pytest.mark.parametrize("siding", [0, 0.003])
def test_search_alone_solves_a_sparse_railway_whatever_its_sidings_can_sort(siding):
    case = load_case(ROOT / "benchmarks/cases/sparse120")
    stations = [replace(s, classification_capacity=s.classification_capacity or siding) for s in case.network.stations]
    case = replace(case, railway=replace(case.railway, stations=tuple(stations)))
    assert searched(case, "omad", 253571.8 * 1.003, 5).objective <= 253571.8 * 1.003


def test_search_alone_solves_a_real_railway(shared):
    assert searched(load_case(shared / "cases/mrs216"), "omad", 91287.3 * 1.003, 20).objective <= 91287.3 * 1.003


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("rule", RULES)
def test_search_agrees_with_brute_force_under_each_rule(rule, seed):
    finds_the_optimum(with_rule(random_case(200 + seed), rule, seed))


@pytest.mark.parametrize(
    ("model", "settings", "objective"),
    [("omad", {}, 32662.2), ("omad", {"track_rule": "whole"}, 32867.9), ("omdd", {}, 32916.43)],
)
def test_search_finds_the_optima_of_china8(model, settings, objective):
    assert searched(china8(**settings), model, objective, 30).objective == pytest.approx(objective, abs=0.02)


@pytest.mark.parametrize("seed", range(120))
def test_the_bound_never_passes_the_optimum(seed):
    draw, model = random_case if seed < 80 else uneven_case, "omdd" if seed % 4 < 2 else "omad"
    case = draw(600 + seed, fluctuation=0.2)
    case = with_rule(case, RULES[seed // 2 % len(RULES)], seed) if seed % 2 else case
    best, problem = Oracle(case).best(model), Problem(case, model)
    bound = Relaxation(problem)
    bounds = [bound.improve(0.0, 0), *(bound.improve(0.5 * 0.85**step, 10) for step in range(30))]
    assert not np.isnan(bounds).any()
    assert best is None or max(bounds) <= best + 1e-6


@pytest.mark.parametrize("most", [0, 100])
def test_the_bound_holds_where_there_are_too_many_rides_to_store(monkeypatch, most):
    problem = Problem(china8(), "omad")
    every = len(Relaxation(problem).shares)
    monkeypatch.setattr(rides, "BOUND", rides.BOUND._replace(most_rides=most))
    narrowed = Relaxation(problem)
    assert len(narrowed.shares) <= most < every
    assert 10_000 * bool(most) <= max(narrowed.climb(Clock(math.inf, 0.05))) <= 32662.2


def test_the_bound_comes_close_to_the_linear_relaxation_of_net40():
    bound = Relaxation(Problem(load_case("net40"), "omad"))
    best = max(bound.improve(0.5 * 0.975**step, 10) for step in range(200))
    assert 0.996 * 276985.4 < best <= 276985.4


@pytest.mark.parametrize("settings", [{}, {"track_rule": "whole", "min_direct_cars": 60}])
def test_the_running_totals_match_the_evaluator(settings):
    case = load_case("net40").with_settings(**settings)
    problem = Problem(case, "joint")
    chain = Chain(problem, Layout(problem), np.random.default_rng(1))
    chain.load(case.flows > 80)
    for phase in np.linspace(0, 1, 12):
        chain.step(phase, 0.005)
    traffic = Traffic(case, chain.following().astype(int))
    assert chain.plan.cost == pytest.approx(traffic.cost)
    assert chain.yards.sorted.cars == pytest.approx(traffic.sorted_cars)
    assert chain.yards.sorted.variance == pytest.approx(traffic.load_weights[:40] @ traffic.demand.variance, abs=1)
    assert not any("should ride it" in rule for rule in traffic.broken_rules)


def solved_until(case, model, enough):
    """Stop at the first plan that is good enough, so that the test does not depend on the machine's speed."""
    stop, seen = threading.Event(), []

    def watch(now):
        seen.append(now)
        if now.objective is not None and now.objective <= enough:
            stop.set()

    return solve(case, model, effort=30, workers=2, time_limit=600, stop=stop, progress=watch), seen


def test_net20_reaches_its_optimum_and_stop_keeps_it():
    result, seen = solved_until(load_case(ROOT / "benchmarks/cases/net20"), "omad", 111148.21)
    assert result.cost == pytest.approx(111148.2)
    objectives = [now.objective for now in seen if now.objective]
    assert objectives == sorted(objectives, reverse=True)
    assert all(now.bound <= 111148.21 for now in seen if now.bound)


def test_omdd_at_forty_stations_meets_every_station_level():
    case = load_case("net40").with_settings(fluctuation=0.2)
    result, _ = solved_until(case, "omdd", 286168.1 * 1.015)
    oracle = Oracle(case)
    assert result.status == "feasible"
    assert result.cost <= 286168.1 * 1.015
    assert oracle.meets_levels(oracle.of_plan(result.plan))


@pytest.mark.parametrize("correlation", [0, 0.3])
def test_joint_at_forty_stations_holds_on_independent_days(correlation):
    case = load_case("net40").with_settings(fluctuation=0.2, correlation=correlation)
    result, _ = solved_until(case, "joint", 286168.1 * 1.02)
    oracle = Oracle(case)
    assert result.cost <= 286168.1 * 1.02
    assert oracle.rate(oracle.of_plan(result.plan), oracle.days(8000, 1)) >= 0.945


def test_all_rules_hold_together_at_forty_stations():
    case = load_case("net40")
    baseline = solved_until(case, "omad", 295_000)[0].plan
    direct = sorted(b for b in baseline.blocks if not case.network.adjacent[tuple(map(case.network.index.get, b))])
    most = sum(start == direct[-1][0] for start, _ in baseline.blocks) - 1
    ruled = with_station(case, direct[-1][0], max_blocks=most).with_settings(max_changes=30, min_direct_cars=80)
    ruled = replace(ruled, baseline=baseline).with_rules(pins=direct[:1], bans=direct[1:3])
    result, _ = solved_until(ruled, "omad", 300_000)
    oracle = Oracle(ruled)
    assert oracle.keeps_rules(oracle.of_plan(result.plan))


def test_a_worker_that_joins_at_the_last_moment_still_works():
    problem = Problem(load_case("net40"), "omad")
    board = Scoreboard(problem, Clock(600))
    lone_worker(board).polish(0.05)
    assert board.best or board.nearest


@pytest.mark.parametrize("spare", [0, 2])
def test_a_maximum_of_blocks_that_leaves_few_plans_still_gets_one(spare):
    case = load_case(ROOT / "benchmarks/cases/net150")
    free = {"classification_capacity": None, "tracks": None}
    neighbours = dict(zip(case.stations, case.network.adjacent.sum(axis=1).tolist(), strict=True))
    case = case.with_stations({name: free | {"max_blocks": count + spare} for name, count in neighbours.items()})
    result, oracle = solve(case, effort=1, workers=2, time_limit=600), Oracle(case)
    assert oracle.keeps_rules(oracle.of_plan(result.plan))
    at_every_yard = oracle.objective({(a, b): tuple(oracle.paths[a][b]) for a, b in oracle.flows}, "omad")
    assert result.cost < 0.6 * at_every_yard if spare else result.cost == pytest.approx(at_every_yard)


@pytest.mark.parametrize("seed", range(3))
def test_joint_finds_a_plan_with_whole_tracks_that_only_the_flows_true_range_allows(seed):
    case = china8(track_rule="whole", seed=seed)
    board, oracle = searched(case, "joint", 33_688.5, 40), Oracle(case)
    assert board.objective <= 33_688.5 + 1e-6
    assert oracle.rate(oracle.of_plan(board.best.plan), oracle.days(20_000, seed)) >= 0.945
