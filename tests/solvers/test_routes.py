"""Choosing routes: the evaluator, the MILP, the search and the bound, each against brute force."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.cases import with_rule
from tests.routed_brute_force import RoutedOracle, looped_case
from tests.rules.readings import READINGS
from tests.solvers.checks import agrees, finds_the_optimum, searched
from tfp_core import Plan, evaluate, load_case, solve
from tfp_core.evaluation.lines import lines_of
from tfp_core.solvers.bound import rides
from tfp_core.solvers.bound.relaxation import Relaxation
from tfp_core.solvers.no_plan.bottleneck import bottleneck
from tfp_core.solvers.no_plan.full_lines import full_lines
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.layout import Layout

KINDS = [{}, {}, {"prescribed": 2}, {"prescribed": 3, "max_detour": 1}]


def any_kind(seed, **settings):
    return looped_case(seed, **KINDS[seed % len(KINDS)], **settings)


def as_plan(stops):
    rows = {(i, way[-1], k) for way in stops.values() for i, k in itertools.pairwise(way)}
    return Plan.from_routing(sorted(rows), stops.routes.values())


def bound_of(case, model="omad"):
    relaxation = Relaxation(Problem(case, model))
    return max(relaxation.climb(Clock(math.inf, 300 * relaxation.sweep_effort)))


@pytest.mark.parametrize("seed", range(8))
def test_the_evaluator_prices_and_checks_any_plan(seed):
    case = any_kind(seed, track_rule=["pooled", "whole"][seed % 2])
    oracle = RoutedOracle(case)
    for stops in random.Random(seed).choices(list(oracle.plans()), k=25):
        priced = evaluate(case, as_plan(stops))
        assert (priced.cost, priced.traffic.cost_spread) == pytest.approx(oracle.cost_and_spread(stops))
        assert priced.cost_parts["detour"] == pytest.approx(
            sum(n * oracle.detour(stops, p) for p, n in oracle.flows.items()), abs=1e-6
        )
        assert (not priced.overloads, not priced.broken_rules) == (
            all(oracle.holds(stops).values()),
            oracle.keeps_rules(stops),
        )
        assert all(priced.way(*pair) == oracle.way(stops, pair) for pair in stops)
    assert priced.satisfying_rate == pytest.approx(oracle.rate(stops, oracle.days(20_000, seed)), abs=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_omad_the_search_and_the_bound(seed):
    case = any_kind(seed)
    agrees(case, "omad", RoutedOracle)
    finds_the_optimum(case, RoutedOracle)
    assert bound_of(case) <= (RoutedOracle(case).best() or math.inf) + 0.01


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", READINGS)
def test_each_rule(rule, seed):
    case = any_kind(seed + 100 * len(rule))
    case = with_rule(case, rule, seed, RoutedOracle)
    agrees(case, "omad", RoutedOracle)
    finds_the_optimum(case, RoutedOracle)
    assert bound_of(case) <= (RoutedOracle(case).best() or math.inf) + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_a_far_dearer_route_where_a_rule_bars_the_cheap_ones(seed):
    case = any_kind(5016).with_settings(min_direct_sections=4, seed=seed)
    finds_the_optimum(case, RoutedOracle)


@pytest.mark.parametrize("seed", range(12))
def test_omdd(seed):
    case = any_kind(seed + 50, fluctuation=0.15)
    agrees(case, "omdd", RoutedOracle)
    best = RoutedOracle(case).best("omdd") or math.inf
    assert bound_of(case, "omdd") <= best + 0.01
    assert searched(case, "omdd", best, 0.1 if best == math.inf else 20).objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(8))
def test_joint(seed):
    case = any_kind(seed + 80, fluctuation=0.2, target=0.85, correlation=[0, 0, 0.4][seed % 3])
    result, oracle = solve(case, "joint"), RoutedOracle(case)
    days = oracle.days(20_000, seed)
    surely = next((stops for stops in oracle.ranked() if oracle.rate(stops, days) >= 0.87), None)
    assert surely is None or result.cost <= oracle.objective(surely, "joint") + 0.011
    assert result.plan is None or oracle.rate(oracle.of_plan(result.plan), days) >= 0.84


@pytest.mark.parametrize(("most", "seed"), [(30, 0), (30, 1), (1, 2)])
def test_the_bound_holds_when_it_cannot_store_every_ride(monkeypatch, most, seed):
    case = looped_case(seed)
    every = len(Relaxation(Problem(case, "omad")).shares)
    monkeypatch.setattr(rides, "BOUND", rides.BOUND._replace(most_routed_rides=min(most, every - 1)))
    assert len(Relaxation(Problem(case, "omad")).shares) < every
    assert bound_of(case) <= RoutedOracle(case).best() + 0.01


def with_tight_lines(case, share, spare):
    """Each line takes `spare` times the default trains of its busier direction, and the three busiest only a share."""
    trains = dict(zip(case.railway.directions, lines_of(case).trains, strict=True))
    busier = {s: max(count for each, count in trains.items() if each.section is s) for s in case.railway.sections}
    busiest = sorted(busier, key=busier.get)[-3:]
    sections = (
        replace(s, line_capacity=round(n * (share if s in busiest else spare) + 1, 1)) for s, n in busier.items()
    )
    return replace(case, railway=replace(case.railway, sections=tuple(sections))).with_settings(max_detour=1.3)


@pytest.fixture(scope="module")
def net40():
    return with_tight_lines(load_case("net40"), 0.95, 2)


def test_the_annealers_running_sums_stay_those_of_the_evaluator(net40):
    problem = Problem(net40.with_settings(track_rule="whole"), "omad")
    chain = Chain(problem, Layout(problem), np.random.default_rng(1))
    chain.load(problem.required)
    for phase in (0.1, 0.5, 0.9, 1.0):
        chain.step(phase, 0.05)
        traffic = chain.traffic()
        assert chain.plan.cost == pytest.approx(traffic.cost)
        cars = traffic.section_trains[problem.junctions.first_direction] * net40.settings.train_size
        assert chain.track.edges.load.cars == pytest.approx(cars, abs=1e-3)
        assert not traffic.broken_rules
        chain.load(traffic.runs, traffic.plan.next, traffic.routes)
        assert chain.traffic().plan == traffic.plan
    assert traffic.routes


@pytest.mark.parametrize("model", ["omad", "omdd", "joint"])
def test_a_larger_network_is_relieved_by_detours(net40, model, monkeypatch):
    monkeypatch.setattr(Problem, "needs_scouts", model != "omdd")
    assert solve(net40.with_settings(max_detour=1), model).status == "infeasible"
    result = solve(net40.with_settings(fluctuation=0.05, target=0.8), model, effort=1, workers=2, time_limit=600)
    assert (result.status, result.repeatable) == ("feasible", True)
    assert not (result.evaluation.overloads or result.evaluation.broken_rules)
    assert 0.85 * result.objective < result.bound < result.objective
    if model == "omad":
        assert solve(result.case).plan == result.plan
    elif model == "omdd":
        assert result.evaluation.reliability.chance.max() < 0.06
    else:
        assert result.satisfying_rate > 0.79


def test_lines_that_are_too_small_together_are_named():
    result = solve(with_tight_lines(load_case("net40"), 0.9, 1.2))
    assert result.status == "infeasible"
    assert "Together these are short by at least" in result.reasons[0]


def test_lines_are_called_too_small_only_if_no_plan_fits_them():
    proved = 0
    for seed in range(40):
        case = any_kind(seed + 500)
        sections = (replace(s, line_capacity=s.line_capacity and 0.85 * s.line_capacity) for s in case.railway.sections)
        case = replace(case, railway=replace(case.railway, sections=tuple(sections)))
        problem, oracle = Problem(case, "omad"), RoutedOracle(case)
        if (said := [bottleneck(problem, Clock(math.inf)), full_lines(problem)]) != [[], []]:
            proved += all(said)
            assert not any(
                all(ok for (_, kind), ok in oracle.holds(plan).items() if kind == 2) for plan in oracle.plans()
            )
    assert proved >= 5


def test_the_reference_case_with_lines(shared):
    case = load_case(shared / "cases" / "net12_lines")
    assert np.count_nonzero(lines_of(case).trains > lines_of(case).capacity) == 7
    board = searched(case, "omad", 1.005 * 52_264.85, 10)
    assert bound_of(case) < 52_264.85 <= board.objective <= 1.005 * 52_264.85
