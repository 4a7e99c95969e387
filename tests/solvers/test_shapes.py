"""`solve` on long chains with few yards and flows of very different sizes."""

import pytest

from benchmarks.networks import named
from benchmarks.shapes import SHAPES, shaped
from tests.brute_force import Oracle
from tfp_core import load_case, solve

BUDGET = {"workers": 2, "time_limit": 600}


def test_a_sparse_railway_is_proved():
    result = solve(named("sparse120"), effort=20, **BUDGET)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(253_571.07, abs=0.01)


def test_a_real_railway_is_proved(shared):
    result = solve(load_case(shared / "cases/mrs216"), effort=30, **BUDGET)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(91_018.92, abs=0.01)


def test_a_real_history_overloads_no_station_with_its_new_pairs(shared):
    case = load_case(shared / "cases/mrs216", history=shared / "files/mrs216_history.csv")
    evaluation = solve(case, effort=3, **BUDGET).evaluation
    assert (evaluation.satisfying_rate, evaluation.reliability.days, evaluation.broken_rules) == (1, 9, ())
    assert evaluation.uncarried
    assert all(pair.cars == 0 < pair.held_out_cars for pair in evaluation.uncarried)


@pytest.mark.parametrize("model", ["omad", "omdd"])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gets_a_sound_plan_near_its_bound(shape, model):
    case = shaped(shape, 120, seed=1)
    result, oracle = solve(case, model, effort=2, **BUDGET), Oracle(case)
    stops = oracle.of_plan(result.plan)
    assert result.cost == pytest.approx(oracle.objective(stops, "omad"))
    assert oracle.keeps_rules(stops) and all(oracle.holds(stops).values())
    assert model == "omad" or oracle.meets_levels(stops)
    assert 0 <= result.gap < 0.07
