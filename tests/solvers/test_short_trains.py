"""Trains that leave short, rare pickups and each commodity's maximum of sorts, in every solver against brute force."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import (
    RULES,
    plan_of,
    random_case,
    random_railway,
    thinned,
    uneven_case,
    with_frequencies,
    with_rule,
)
from tests.routed_brute_force import RoutedOracle, looped_case
from tests.solvers.checks import agrees, finds_the_optimum, searched
from tfp_core import evaluate, load_case, solve
from tfp_core.solvers.bound.relaxation import Relaxation
from tfp_core.solvers.mip import timetables
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.layout import Layout


def drawn(seed, most_plans=600, **settings):
    """By turns with full flows, thin ones, and both."""
    case = (uneven_case if seed % 3 == 2 else random_case)(700 + seed, most_plans, **settings)
    return with_frequencies(thinned(case) if seed % 3 == 1 else case, seed)


def bound_of(case, model="omad"):
    return max(Relaxation(Problem(case, model)).climb(Clock(math.inf, 0.05)))


def all_agree(case, reading=Oracle):
    agrees(case, "omad", reading)
    finds_the_optimum(case, reading)
    if (best := reading(case).best()) is not None:
        assert bound_of(case) <= best + 1e-4


@pytest.mark.parametrize("seed", range(18))
def test_the_evaluator_prices_any_plan_and_counts_its_trains(seed):
    oracle = Oracle(case := drawn(seed))
    for stops in list(oracle.plans())[::7]:
        evaluation = evaluate(case, plan_of(stops))
        assert evaluation.cost == pytest.approx(oracle.objective(stops, "omad"))
        assert sum(evaluation.cost_parts.values()) == pytest.approx(evaluation.cost)
        empty_places = 0
        for block in evaluation.blocks:
            ends = block.start, block.end
            assert (block.type == "pickup") == (oracle.pickup_hours(ends, block.cars) is not None)
            if block.type != "pickup":
                weekly = oracle.own_train(ends, block.cars)[1]
                assert 7 * block.trains == pytest.approx(weekly)
                hours = sum(way["section"].district_hours for way in oracle.ways_of(ends))
                empty_places += case.settings.train_hour_cost * hours * (weekly / 7 - block.cars / 50)
        assert evaluation.cost_parts["short_trains"] == pytest.approx(empty_places, abs=1e-6)


def test_the_drawn_cases_have_every_kind_of_train():
    kinds = set()
    for seed in range(18):
        oracle = Oracle(case := drawn(seed))
        for block in evaluate(case, plan_of(next(oracle.plans()))).blocks:
            full_cost = case.accumulation[case.network.index[block.start]]
            dearer = oracle.own_train((block.start, block.end), block.cars)[0] > full_cost
            kinds.add("pickup" if block.trains is None else (block.short, bool(dearer)))
    assert kinds == {"pickup", (False, False), (True, False), (True, True)}


@pytest.mark.parametrize("seed", range(45))
def test_omad_the_search_and_the_bound(seed):
    all_agree(drawn(seed))


@pytest.mark.parametrize("seed", range(15))
def test_omdd(seed):
    case = drawn(seed, 300, fluctuation=0.3, beta=0.9, gamma=0.9)
    agrees(case, "omdd")
    assert bound_of(case, "omdd") <= (Oracle(case).best("omdd") or math.inf) + 1e-4


@pytest.mark.parametrize("seed", range(10))
def test_joint(seed):
    oracle = Oracle(case := drawn(seed, 200, fluctuation=0.3, target=0.8))
    days, result = oracle.days(20_000, seed), solve(case, "joint")
    sure = next((stops for stops in oracle.ranked() if oracle.rate(stops, days) > 0.82), None)
    assert sure is None or result.cost <= oracle.objective(sure, "omad") + 0.011
    if result.plan:
        stops = oracle.of_plan(result.plan)
        assert (result.cost, oracle.rate(stops, days) > 0.78) == (pytest.approx(oracle.objective(stops, "omad")), True)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", RULES)
def test_each_rule(rule, seed):
    all_agree(with_rule(drawn(3 * seed + seed % 2, 300), rule, seed))


@pytest.mark.parametrize("seed", range(14))
def test_with_routes(seed):
    all_agree(with_frequencies(looped_case(seed, prescribed=seed % 2, most_plans=1500), seed), RoutedOracle)


@pytest.mark.parametrize("rule", RULES)
def test_with_routes_under_each_rule(rule):
    seed = RULES.index(rule)
    case = with_frequencies(looped_case(40 + seed, most_plans=1500), seed)
    all_agree(with_rule(case, rule, seed, RoutedOracle), RoutedOracle)


@pytest.mark.parametrize("seed", range(8))
def test_with_overloads_allowed(seed):
    case = drawn(seed, 300, allow_overloads="yes")
    case = case.with_stations({name: {"classification_capacity": 2, "tracks": 0} for name in case.stations[1:3]})
    oracle, result = Oracle(case), solve(case)
    assert (oracle.total_raise(oracle.of_plan(result.plan)), result.cost) == pytest.approx(oracle.least_raise())


@pytest.mark.parametrize("seed", range(24))
def test_a_whole_railway_with_a_maximum_of_sorts_for_each_commodity(seed):
    case, rng = random_railway(seed, max_sorts=[None, 1][seed % 2]), random.Random(seed)
    commodities = tuple(replace(each, max_sorts=rng.choice([None, 0, 0, 1])) for each in case.railway.commodities)
    case = replace(case, railway=replace(case.railway, commodities=commodities))
    all_agree(with_frequencies(case, seed) if seed % 3 else case)


def test_rare_pickups_need_no_cost_of_trains():
    for seed in range(6):
        all_agree(thinned(random_case(seed, 300)).with_settings(pickups_a_week=2))


def test_a_milp_that_only_bounds_the_cost_proves_nothing_and_leaves_the_rest_to_the_search(monkeypatch):
    monkeypatch.setattr(timetables, "_USUAL_MOST", 1)
    monkeypatch.setattr(timetables, "_MOST_CHOICES", 1)
    case = load_case("uplands").with_settings(train_hour_cost=10)
    rough = solve(case, effort=2)
    monkeypatch.undo()
    exact = solve(case)
    assert (rough.status, exact.status) == ("feasible", "optimal")
    assert rough.bound < exact.cost == pytest.approx(rough.cost)


@pytest.mark.parametrize("detour", [1, 1.2])
def test_the_annealers_running_cost_stays_that_of_the_evaluator(detour):
    case = with_frequencies(thinned(load_case("net40"), 20), 0)
    problem = Problem(case.with_settings(train_hour_cost=30, min_trains_a_week=3, max_detour=detour), "omad")
    chain = Chain(problem, Layout(problem), np.random.default_rng(0))
    chain.load(problem.flows > 0)
    for phase in np.linspace(0.3, 1, 8):
        chain.step(phase, 0.02)
        assert chain.plan.cost == pytest.approx(chain.traffic().cost, rel=1e-6)


def test_the_bound_sees_short_trains():
    case = load_case("uplands")
    assert (
        0.9 * solve(case).cost < max(Relaxation(Problem(case, "omad")).climb(Clock(math.inf, 0.3))) <= solve(case).cost
    )


@pytest.mark.parametrize(
    ("name", "ignoring", "known"), [("mrs", 21_259, 19_803.91), ("rms", 45_756, 41_573.43), ("fca", 18_188, 17_310.46)]
)
def test_real_railways_against_a_separate_evaluator(shared, name, ignoring, known):
    plain = load_case(shared / "cases" / name).with_settings(held_out_share=0, allow_overloads="yes")
    case = plain.with_settings(train_hour_cost=50, min_trains_a_week=3, pickups_a_week=3)
    assert evaluate(case, solve(plain, effort=20, time_limit=600).plan).cost == pytest.approx(ignoring, abs=0.5)
    sections = tuple(replace(section, line_capacity=None) for section in case.railway.sections)
    unlimited = replace(case, railway=replace(case.railway, sections=sections))
    assert searched(unlimited, "omad", known * 1.001, 20).objective <= known * 1.001
