from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import china8, random_case, tiny
from tfp_core import load_case, solve
from tfp_core.history import History
from tfp_core.io import sample_history
from tfp_core.report import words


@pytest.mark.parametrize(
    ("fluctuation", "target", "cost"),
    [(0.1, 0.99, 32736.3), (0.2, 0.99, 32736.3), (0.3, 0.99, 32780.4), (0.5, 0.95, 32879.7)],
)
def test_reference_values_on_china8(fluctuation, target, cost):
    result = solve(china8(fluctuation=fluctuation, target=target), "joint")
    assert result.cost == pytest.approx(cost)
    assert result.evaluation.meets_target


def test_a_target_out_of_reach_gives_the_best_rate_and_what_caps_it():
    result = solve(china8(fluctuation=0.5, target=0.99), "joint")
    assert (result.status, result.plan) == ("infeasible", None)
    assert result.solution.best_rate == pytest.approx(0.962, abs=0.003)
    assert "HF: the tracks limit breaks on 3.3% of days" in result.reasons[1]


def test_a_target_that_a_rule_puts_out_of_reach_gives_the_best_rate_under_it():
    # B must sort the 200 ± 100 cars from C, and can take 250: 151 of their 201 values.
    case = tiny(fluctuation=0.5).with_rules(bans=[("C", "A")])
    stations = tuple(replace(station, classification_capacity=250) for station in case.network.stations)
    result = solve(replace(case, network=replace(case.network, stations=stations)), "joint")
    assert result.status == "infeasible"
    assert result.solution.best_rate == pytest.approx(151 / 201, abs=0.005)
    assert "B: the classification limit" in result.reasons[1]


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_brute_force_on_independent_days(seed):
    settings = [{}, {"correlation": 0.4}, {"track_rule": "whole"}][seed % 3]
    case = random_case(500 + seed, 300, fluctuation=0.3, target=0.85, **settings)
    result, oracle = solve(case, "joint"), Oracle(case)
    days = oracle.days(20_000, seed)
    safely = next((stops for stops in oracle.ranked() if oracle.rate(stops, days) > 0.865), None)
    assert (result.plan is None) <= (safely is None)
    assert result.plan is None or oracle.rate(oracle.of_plan(result.plan), days) > 0.84
    assert safely is None or result.cost <= oracle.objective(safely, "omad") + 0.011


def test_history_plan_holds_on_the_days_held_out():
    case = load_case("china8", history=sample_history()).with_settings(target=0.85)
    evaluation = solve(case, "joint").evaluation
    oracle, history = Oracle(case), case.history
    stops, days = oracle.of_plan(evaluation.plan), dict(zip(history.pairs, history.cars.T, strict=True))
    assert evaluation.seen_reliability.rate == pytest.approx(oracle.rate(stops, {p: d[:274] for p, d in days.items()}))
    assert evaluation.satisfying_rate == pytest.approx(oracle.rate(stops, {p: d[274:] for p, d in days.items()}))
    assert evaluation.satisfying_rate >= 0.8
    assert "not a forecast" in words.rate_lines(evaluation)[1]


def test_the_days_held_out_do_not_shape_the_plan():
    case = load_case("china8", history=sample_history()).with_settings(target=0.85)
    cars = case.history.cars.copy()
    cars[274:] *= 3
    first, second = solve(case, "joint"), solve(replace(case, history=replace(case.history, cars=cars)), "joint")
    assert first.plan == second.plan
    assert second.satisfying_rate == 0
    assert "missed" in words.target_text(second.evaluation)


def test_a_short_history_still_gives_a_plan_but_no_forecast():
    history = History(np.datetime64("2025-01-01") + np.arange(3), (("A", "C"),), [[50], [60], [160]])
    result = solve(replace(tiny(), history=history), "joint")
    assert result.plan.routing == (("A", "C", "C"),)
    assert (result.satisfying_rate, result.evaluation.meets_target) == (None, False)
    assert "unconfirmed" in words.target_text(result.evaluation)
