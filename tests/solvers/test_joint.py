from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import china8, line, random_case, tiny, with_history, with_rule
from tfp_core import Plan, evaluate, load_case, solve
from tfp_core.analysis.comparison import trace_frontier
from tfp_core.analysis.sweep import Executor
from tfp_core.io import sample_history
from tfp_core.model.history import History
from tfp_core.report import rates
from tfp_core.solvers.no_plan import best_rate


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
    assert "HF: the tracks limit breaks 3.3% of the time" in result.reasons[1]


def test_a_target_that_a_rule_puts_out_of_reach_gives_the_best_rate_under_it():
    # B must sort the 200 ± 100 cars from C, and can take 250: 151 of their 201 values.
    case = tiny(fluctuation=0.5).with_rules(bans=[("C", "A")])
    stations = tuple(replace(station, classification_capacity=250) for station in case.network.stations)
    result = solve(replace(case, railway=replace(case.railway, stations=stations)), "joint")
    assert result.status == "infeasible"
    assert result.solution.best_rate == pytest.approx(151 / 201, abs=0.005)
    assert "B: the sorting limit" in result.reasons[1]


def test_a_harmless_rule_and_little_time_do_not_lower_the_best_rate():
    result = solve(china8(fluctuation=0.5, target=0.99, min_direct_cars=1), "joint", time_limit=1)
    assert (result.solution.best_rate, result.solution.rate_claim) == (pytest.approx(0.962, abs=0.003), "proved")


def test_a_best_rate_is_called_reachable_only_with_proof(monkeypatch):
    case = china8(fluctuation=0.5, target=0.99, min_direct_cars=160)
    run = best_rate.Exact.run

    def first_probe_only(exact, board):
        done = run(exact, board)
        board.clock.stop.set()
        return done

    monkeypatch.setattr(best_rate.Exact, "run", first_probe_only)
    hurried = solve(case, "joint")
    assert (hurried.solution.rate_claim, hurried.repeatable) == ("found", False)
    assert "best satisfying rate found" in hurried.reasons[0]
    assert "reachable" not in hurried.reasons[0]


def test_a_best_rate_of_nothing_is_still_reported():
    # B and C have room for the mean of what they must sort, and on every day one of them gets twice that.
    days = {("A", "C"): [100, 0] * 20, ("B", "D"): [0, 100] * 20}
    case = line("ABCD", [None, 50, 50, None], {}, held_out_share=0).with_rules(bans=list(days))
    result = solve(with_history(case, days), "joint")
    assert (result.status, result.solution.best_rate, result.solution.rate_claim) == ("infeasible", 0, "proved")
    assert "best reachable satisfying rate is 0.0%" in result.reasons[0]


def on_random_history(case, seed):
    """The case with 60 days of history, and each plan's cost and rate on those days."""
    rng, oracle = np.random.default_rng(seed), Oracle(case)
    days = {pair: np.round(cars * rng.uniform(0.4, 1.7, 60)) + 1 for pair, cars in oracle.flows.items()}
    oracle.flows = {pair: series.mean() for pair, series in days.items()}
    plans = [(oracle.objective(stops, "omad"), oracle.rate(stops, days)) for stops in oracle.ranked()]
    return with_history(case.with_settings(held_out_share=0), days), plans


@pytest.mark.parametrize("seed", range(30))
def test_the_best_rate_on_a_history_agrees_with_brute_force(seed):
    rule = ("Bans", "MinDirectCars", "WholeTracks")[seed % 3]
    case, plans = on_random_history(with_rule(random_case(900 + seed, 300, target=0.9999), rule, seed), seed)
    result, best = solve(case, "joint"), max((rate for _, rate in plans), default=None)
    if best is None:
        assert (result.status, result.solution.rate_claim) in (("infeasible", None), ("infeasible", "at_most"))
    elif best < 1:
        assert (result.solution.best_rate, result.solution.rate_claim) == (pytest.approx(best), "proved")
    else:
        assert result.evaluation.seen_reliability.rate == 1


@pytest.mark.parametrize("seed", range(15))
def test_the_frontier_of_a_history_skips_no_plan(seed):
    case, plans = on_random_history(random_case(950 + seed, 300), seed)
    found = [
        (p.cost, p.result.evaluation.seen_reliability.rate)
        for p in trace_frontier(case, Executor())
        if p.cost is not None
    ]
    for cost, rate in plans:
        assert rate < 0.03 or any(c <= cost + 0.011 and r >= rate - 1e-9 for c, r in found)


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


def test_a_plan_as_reliable_as_any_does_not_pass_for_meeting_a_higher_target():
    case = load_case("china8", history=sample_history()).with_settings(effort=1)
    unsorted = evaluate(case, Plan(case.stations, np.where(np.eye(8), -1, np.arange(8))))
    refused = solve(case, "joint")
    assert (refused.status, refused.solution.best_rate) == ("infeasible", unsorted.seen_reliability.rate)
    found = solve(case.with_settings(allow_overloads=True), "joint")
    assert (found.status, found.case.settings.target) == ("overloaded", 0.95)
    assert found.evaluation.seen_reliability.rate == pytest.approx(unsorted.seen_reliability.rate, abs=0.02)
    assert found.cost < unsorted.cost


def test_history_plan_holds_on_the_days_held_out():
    case = load_case("china8", history=sample_history()).with_settings(target=0.85)
    evaluation = solve(case, "joint").evaluation
    oracle, history = Oracle(case), case.history
    stops, days = oracle.of_plan(evaluation.plan), dict(zip(history.pairs, history.cars.T, strict=True))
    assert evaluation.seen_reliability.rate == pytest.approx(oracle.rate(stops, {p: d[:274] for p, d in days.items()}))
    assert evaluation.satisfying_rate == pytest.approx(oracle.rate(stops, {p: d[274:] for p, d in days.items()}))
    assert evaluation.satisfying_rate >= 0.8
    assert "not a forecast" in rates.rate_lines(evaluation)[1]


def test_the_days_held_out_do_not_shape_the_plan():
    case = load_case("china8", history=sample_history()).with_settings(target=0.85)
    cars = case.history.cars.copy()
    cars[274:] *= 3
    first, second = solve(case, "joint"), solve(replace(case, history=replace(case.history, cars=cars)), "joint")
    assert first.plan == second.plan
    assert second.satisfying_rate == 0
    assert "missed" in rates.target_text(second.evaluation)


def test_a_short_history_still_gives_a_plan_but_no_forecast():
    history = History(np.datetime64("2025-01-01") + np.arange(3), (("A", "C"),), [[50], [60], [160]])
    result = solve(replace(tiny(), history=history), "joint")
    assert result.plan.routing == (("A", "C", "C"),)
    assert (result.satisfying_rate, result.evaluation.meets_target) == (None, False)
    assert "unconfirmed" in rates.target_text(result.evaluation)
