"""Limits that cannot be kept: the least raise and the best plan within it, against brute force."""

import itertools
import random
import threading
from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import RULES, china8, random_case, random_railway, uneven_case, with_history, with_rule, with_station
from tests.routed_brute_force import RoutedOracle, looped_case
from tests.rules.readings import READINGS, Draw
from tests.solvers.checks import searched
from tests.solvers.test_routes import with_tight_lines
from tfp_core import evaluate, load_case, solve
from tfp_core.model.shortfalls import Shortfall, raised, total_cars, without_limits
from tfp_core.solvers.overloads.cover import _greedy, cheapest_cover
from tfp_core.solvers.overloads.elastic import Elastic
from tfp_core.solvers.search.annealer.tuning import CHARGES

BUDGET = {"workers": 2, "time_limit": 600}


def squeezed(case, seed):
    """With overloads allowed, and each limit cut at random."""
    rng = random.Random(seed)
    yards = {
        s.name: {
            "classification_capacity": rng.choice([0, 20, 75, s.classification_capacity]),
            "tracks": s.tracks and max(0, s.tracks - rng.choice([0, 1, 1, 2])),
        }
        for s in case.network.stations
    }
    sections = (
        replace(s, line_capacity=s.line_capacity and round(s.line_capacity * rng.choice([0, 0.5, 0.8, 1]), 3))
        for s in case.railway.sections
    )
    case = replace(case, railway=replace(case.railway, sections=tuple(sections)))
    return case.with_stations(yards).with_settings(allow_overloads=True)


def as_dict(shortfalls):
    return {(each.limit, each.station, each.to): each.short_by for each in shortfalls}


def has_the_least_raise(case, model="omad", reading=Oracle):
    """Checks `solve`, and then the search alone."""
    result, oracle = solve(case, model), reading(case)
    if (best := oracle.least_raise(model)) is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert not any("short" in kind for reason in result.reasons for kind in reason.kinds)
        return
    stops, (least, objective) = oracle.of_plan(result.plan), best
    assert oracle.keeps_rules(stops)
    assert (result.status, result.solution.least_shortfall) == (("overloaded", True) if least else ("optimal", False))
    assert as_dict(result.shortfalls) == pytest.approx(oracle.shortfalls(stops, model), abs=1e-6)
    assert total_cars(result.shortfalls, case.settings.train_size) == pytest.approx(least, abs=1e-4)
    assert (result.objective, result.gap) == pytest.approx((objective, 0), abs=0.011)
    # The search minimises the cost, which G follows only roughly.
    enough = CHARGES.raise_price * (least + 1e-4) + objective * (1.02 if model == "omdd" else 1)
    found = oracle.of_plan(searched(case, model, enough, 20, Elastic).best.plan)
    assert oracle.keeps_rules(found)
    assert oracle.total_raise(found, model) == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("model", ["omad", "omdd"])
def test_with_no_rules(model, seed):
    has_the_least_raise(squeezed(random_case(seed, 300, fluctuation=0.2), seed), model)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("rule", RULES)
def test_under_each_rule(rule, seed):
    case = (uneven_case if seed % 4 == 3 else random_case)(300 + seed)
    has_the_least_raise(squeezed(with_rule(case, rule, seed), seed))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "WholeTracks"])
def test_omdd_under_each_rule(rule, seed):
    has_the_least_raise(squeezed(with_rule(random_case(400 + seed, 200, fluctuation=0.2), rule, seed), seed), "omdd")


@pytest.mark.parametrize("seed", range(8))
def test_on_a_whole_railway(seed):
    has_the_least_raise(squeezed(random_railway(seed, min_direct_cars=60 * (seed % 2)), seed))


@pytest.mark.parametrize("seed", range(16))
def test_with_routes(seed):
    model = "omdd" if seed % 4 == 3 else "omad"
    case = looped_case(seed, prescribed=2 * (seed % 3 == 2), most_plans=1000, fluctuation=0.15)
    has_the_least_raise(squeezed(case, seed), model, RoutedOracle)


@pytest.mark.parametrize("rule", RULES)
def test_with_routes_under_each_rule(rule):
    case = looped_case(len(rule), most_plans=1000)
    case = READINGS[rule].impose(case, Draw(RoutedOracle(case), random.Random(0)))
    has_the_least_raise(squeezed(case, 0), "omad", RoutedOracle)


@pytest.mark.parametrize("seed", range(6))
def test_omdd_on_a_history(seed):
    case = squeezed(with_rule(random_case(500 + seed, 200, fluctuation=0.4), "Bans", seed), seed)
    days = Oracle(case).days(40, seed)
    case = with_history(case, days).with_settings(held_out_share=0, beta=0.9, gamma=0.8)
    oracle, result = Oracle(case), solve(case, "omdd")

    def load_at(pairs, level):
        loads = np.sort(sum((days[pair] for pair in pairs), np.zeros(40)))
        return max(loads.mean(), loads[round(40 * level) - 1])

    oracle.load_at = load_at
    least = min((oracle.total_raise(s, "omdd") for s in oracle.plans() if oracle.keeps_rules(s)), default=0)
    assert total_cars(result.shortfalls, 50) == pytest.approx(least, abs=1e-4)
    assert result.solution.least_shortfall == bool(least)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("model", ["omdd", "joint"])
def test_a_raise_that_is_read_from_simulated_days_holds_on_others(model, seed):
    kind = [{"correlation": 0.4}, {"track_rule": "whole"}, {"correlation": 0.2, "min_direct_cars": 100}][seed % 3]
    case = squeezed(random_case(600 + seed, 300, fluctuation=0.3, target=0.9, **kind), seed)
    result = solve(case, model, effort=0.5, **BUDGET)
    oracle = Oracle(raised(case, result.shortfalls))
    stops, days = oracle.of_plan(result.plan), oracle.days(20_000, seed)
    assert oracle.keeps_rules(stops) and all(oracle.holds(stops).values())
    assert not result.solution.least_shortfall
    if model == "joint":
        assert oracle.rate(stops, days) > 0.895
    else:
        assert min(np.mean(held) for held in oracle.holds(stops, days).values()) > 0.945
    assert result.satisfying_rate == pytest.approx(Oracle(case).rate(stops, days), abs=0.015)


def test_a_target_out_of_reach_raises_what_caps_it_and_gives_the_most_reliable_plan():
    result = solve(china8(fluctuation=0.5, target=0.99, allow_overloads=True), "joint", effort=3, **BUDGET)
    assert (result.status, result.case.settings.target) == ("overloaded", 0.99)
    assert ("tracks", "HF", "") in as_dict(result.shortfalls)
    best = solve(china8(fluctuation=0.5, target=0.99), "joint").solution.best_rate
    assert result.satisfying_rate == pytest.approx(best, abs=0.01)
    assert result.cost < 1.03 * 32_879.7


@pytest.mark.parametrize("rule", [{}, {"min_direct_cars": 80}])
def test_a_case_that_fits_gets_the_same_plan_as_without(rule):
    case = load_case("net40").with_settings(effort=0.5, **rule, **BUDGET)
    strict, allowing = solve(case), solve(case.with_settings(allow_overloads=True))
    assert (allowing.status, allowing.plan, allowing.bound, allowing.shortfalls) == (
        "feasible",
        strict.plan,
        strict.bound,
        (),
    )


@pytest.mark.parametrize("model", ["omad", "omdd", "joint"])
@pytest.mark.parametrize("routes", [False, True])
def test_forty_yards_get_a_repeatable_plan_with_less_overload_than_a_plan_that_ignores_the_limits(model, routes):
    case = load_case("net40")
    if routes:
        case = with_tight_lines(case, 0.6, 1.05)
    else:
        case = case.with_stations({name: {"classification_capacity": 150} for name in case.stations})
        case = case.with_settings(min_direct_cars=110)
    case = case.with_settings(allow_overloads=True, effort=1, **BUDGET)
    result = solve(case, model)
    assert (result.status, result.repeatable, result.solution.least_shortfall) == ("overloaded", True, False)
    assert not (result.evaluation.broken_rules or evaluate(raised(case, result.shortfalls), result.plan).overloads)
    ignoring = evaluate(case, solve(without_limits(case)).plan)
    assert sum(o.cars for o in result.evaluation.overloads) < 0.8 * sum(o.cars for o in ignoring.overloads)
    assert model != "omad" or solve(case).plan == result.plan


def test_stop_before_any_plan_is_not_taken_for_an_overload():
    stop = threading.Event()
    stop.set()
    result = solve(china8(track_rule="whole", allow_overloads=True), stop=stop)
    assert (result.status, result.shortfalls, result.solution.run.ending) == ("no_plan", (), "stopped")


def test_own_cars_that_overflow_the_tracks():
    # HF sends 1,165 cars a day.
    result = solve(with_station(china8(allow_overloads=True), "HF", tracks=5))
    assert (result.shortfalls, result.cost, result.proved) == ((Shortfall("tracks", "HF", 165),), 32_662.2, True)


def test_a_real_railway_with_sections_of_no_capacity(shared):
    case = load_case(shared / "cases/fca").with_settings(held_out_share=0, allow_overloads=True)
    result = solve(case, effort=30, **BUDGET)
    assert (result.status, result.proved, result.cost) == ("overloaded", True, pytest.approx(12_678.79, abs=0.005))
    assert {(each.station, each.to) for each in result.shortfalls} == {
        *(("ZXX", "ZUB"), ("ZUB", "ZXX"), ("VFH", "VPN"), ("VPN", "VFH"))
    }


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_cover_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    needs = rng.integers(-4, 5, (4, 10)).clip(min=0).astype(float)
    price, spare, fee = rng.integers(1, 9, 4).astype(float), seed % 6, 100.0 * (seed % 2)

    def cost(amounts):
        assert (needs > amounts[:, None]).any(axis=0).sum() <= spare
        return price @ amounts + fee * np.count_nonzero(amounts)

    best = min(cost(needs[:, kept].max(axis=1)) for kept in itertools.combinations(range(10), 10 - spare))
    cover = cheapest_cover(needs, price, spare, fee)
    assert (cost(cover.amounts), cover.proved_cheapest) == (best, True)
    assert not spare or best <= cost(_greedy(needs, price, np.full(4, fee), spare)) <= cost(needs.max(axis=1))
