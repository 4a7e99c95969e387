"""The evaluator against the paper's tables and an independent reading of the model."""

from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import (
    TABLE_10,
    TABLE_11,
    as_published,
    china8,
    plan_of,
    published_plan,
    random_case,
    tiny,
    with_station,
)
from tfp_core import InputError, Plan, evaluate
from tfp_core.rules.whole_tracks import cars_without_track

VIA_B = Plan.from_routing([("A", "B", "B"), ("A", "C", "B"), ("B", "C", "C"), ("C", "A", "A")])


def test_the_papers_plans_have_their_published_costs_and_blocks():
    first, second = (evaluate(china8(), published_plan(table)) for table in (TABLE_10, TABLE_11))
    assert list(first.cost_parts.values()) == pytest.approx([24634.5, 6512.8, 1514.9])
    assert (first.cost, second.cost) == pytest.approx((32662.2, 32708.8))
    assert (as_published(first), as_published(second)) == (TABLE_10, TABLE_11)
    assert round(first.blocks[0].trains, 2) == 7.09
    assert "XA needs 12 and has 9" in first.notes[0]


@pytest.mark.parametrize(("fluctuation", "rate"), [(0, 1), (0.1, 0.61), (0.2, 0.43), (0.3, 0.34), (0.5, 0.27)])
def test_the_true_rates_of_table_10(fluctuation, rate):
    outcome = evaluate(china8(fluctuation=fluctuation), published_plan(TABLE_10)).reliability
    assert outcome.rate == pytest.approx(rate, abs=0.01)
    assert outcome.interval[1] - outcome.interval[0] <= 0.01


def test_a_plan_priced_by_hand():
    evaluation = evaluate(tiny(), VIA_B)
    assert evaluation.cost_parts == {"accumulation": 1000, "reclassification": 240, "pickup": 450}
    assert [(b.type, b.cars, b.trains) for b in evaluation.blocks] == [
        ("district", 180, 3.6),
        ("pickup", 90, None),
        ("direct", 200, 4),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_any_plan_is_priced_and_checked_as_the_oracle_does(seed):
    case = random_case(seed, 200, track_rule=["pooled", "whole"][seed % 2], correlation=seed % 3 / 3)
    oracle = Oracle(case)
    for stops in list(oracle.plans())[::5]:
        evaluation = evaluate(case, plan_of(stops))
        assert (evaluation.cost, evaluation.traffic.cost_spread) == pytest.approx(oracle.cost_and_spread(stops))
        broken = {spot for spot, holds in oracle.holds(stops).items() if not holds}
        assert {(o.station, int(o.limit == "tracks")) for o in evaluation.overloads} == broken
        assert bool(evaluation.broken_rules) != oracle.keeps_rules(stops)


def test_failures_say_how_often_and_by_how_many_cars():
    # B sorts 30 to 90 cars, and can take 80.
    outcome = evaluate(with_station(tiny(fluctuation=0.5), "B", classification_capacity=80), VIA_B).reliability
    row = outcome.limits.of("classification")[1]
    assert (outcome.limits.what(row), outcome.limits.where(row)) == ("classification", "B")
    assert outcome.chance[row] == outcome.station_chance[1] == pytest.approx(10 / 61, abs=0.005)
    assert (outcome.mean_excess[row], outcome.worst_excess[row]) == (pytest.approx(5.5, abs=0.1), 10)


def test_g_is_close_to_the_simulated_quantile():
    evaluation = evaluate(china8(fluctuation=0.3), published_plan(TABLE_11))
    assert evaluation.cost_quantile == pytest.approx(np.quantile(evaluation.daily_costs, 0.96), abs=15)


def test_cars_without_a_whole_track_are_those_on_the_emptiest_ones():
    days = np.array([[250, 200, 650], [30, 200, 10]], dtype=float)
    assert cars_without_track(days, 200, 2).tolist() == [30, 0, 260]


def test_an_impossible_row_is_named():
    with pytest.raises(InputError, match="row A for B, column next: C is not on the way from A to B"):
        evaluate(tiny(), Plan.from_routing([("A", "B", "C")]))
    with pytest.raises(InputError, match="'D' is not a station"):
        evaluate(tiny(), Plan.from_routing([("A", "D", "D")]))


def test_cars_that_a_plan_leaves_out_are_routed_and_mentioned():
    flows = tiny().flows.copy()
    flows[1, 0] = 10
    evaluation = evaluate(replace(tiny(), flows=flows), VIA_B)
    assert evaluation.cost == 1690 + 50
    assert "no next yard for 1 of the pairs that carry cars (B for A)" in evaluation.notes[0]
