"""Where the cars go that a plan has no row for."""

import io
import itertools
import random
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests.brute_force import Oracle
from tests.cases import line, uneven_case, with_history
from tfp_core import Plan, evaluate, solve
from tfp_core.analysis import blocks
from tfp_core.report import as_json, rates
from tfp_core.report.workbook import workbook_bytes

# Only Y sorts.
NAMES, CAPACITIES = "ABYCD", [0, 0, 100, 0, 0]
PLAN = Plan.from_routing([("A", "Y", "Y"), ("Y", "D", "D")])


def with_new_pairs():
    """A→D and D→A first appear on four of the ten days held out."""
    usual, new = [60] * 40, [0] * 36 + [5] * 4
    days = {("A", "Y"): usual, ("Y", "D"): usual, ("A", "D"): new, ("D", "A"): new}
    return with_history(line(NAMES, CAPACITIES, {}), days)


def test_a_new_pair_goes_by_the_yard_and_one_with_no_way_overloads_nothing():
    evaluation = solve(with_new_pairs()).evaluation
    assert evaluation.plan == PLAN
    assert (evaluation.stops("A", "D"), evaluation.stops("D", "A")) == (["A", "Y", "D"], [])
    assert (evaluation.satisfying_rate, evaluation.broken_rules) == (1, ())
    assert rates.rate_lines(evaluation)[1].endswith(
        "In 4 of those days there are others. The plan has no way, by yards that can sort, "
        "for 2 cars a day of 1 pair (D→A)."
    )


def test_the_json_and_the_workbook_say_where_any_pair_goes():
    result = solve(with_new_pairs())
    printed = as_json.of_result(result)
    rows = {(row["station"], row["destination"]): row["next"] for row in printed["routing"] + printed["other_routing"]}
    assert set(rows) == set(itertools.permutations(NAMES, 2))
    assert (rows["A", "D"], rows["B", "C"], rows["D", "A"]) == ("Y", "Y", None)
    assert printed["uncarried"] == [
        {"origin": "D", "destination": "A", "cars": 0, "held_out_cars": 2, "held_out_days": 4}
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(result)))
    assert ("A", "Y", "C, D") in list(book["Other pairs"].values)
    assert list(book["Not carried"].values)[1] == ("D", "A", 0, 2, 4)


def test_mean_flows_with_no_way_make_a_plan_infeasible_but_overload_nothing():
    case = line(NAMES, CAPACITIES, {("A", "D"): 30, ("D", "A"): 20})
    for plan in (PLAN, blocks.route_blocks(case, PLAN.blocks)):
        evaluation = evaluate(case, plan)
        assert (evaluation.overloads, evaluation.cost) == ((), 2 * 500 + 4 * 30)
        assert [(pair.origin, pair.cars) for pair in evaluation.uncarried] == [("D", 20)]
        assert "20 cars a day of 1 pair (D→A)" in evaluation.broken_rules[0]
        assert as_json.of_evaluation(evaluation)["status"] == "infeasible"


def test_a_station_with_room_for_the_flow_comes_before_a_quicker_one_without():
    case = line("ABCDE", [None, 5, 100, 100, None], {("A", "E"): 30})
    running = Plan.from_routing([("A", "C", "C"), ("B", "E", "E")])
    assert evaluate(case, running).stops("A", "E") == ["A", "C", "D", "E"]


@pytest.mark.parametrize("seed", range(30))
def test_a_pair_has_a_way_exactly_when_brute_force_finds_one(seed):
    case, rng = uneven_case(seed), random.Random(seed)
    oracle, names = Oracle(case), case.stations
    running = {pair for pair in itertools.permutations(names, 2) if rng.random() < 0.3}
    # With no flows, every pair needs stations that can sort a whole car.
    empty = replace(case, flows=np.zeros(case.flows.shape))
    evaluation = evaluate(empty, Plan.from_routing((a, b, b) for a, b in running))

    def possible(stops):
        trains = all(pair in running or len(oracle.paths[pair[0]][pair[1]]) == 2 for pair in itertools.pairwise(stops))
        return trains and all(min(oracle.limits(name)) >= 1 for name in stops[1:-1])

    for a, b in itertools.permutations(names, 2):
        inner = oracle.paths[a][b][1:-1]
        ways = [[a, *some, b] for count in range(len(inner) + 1) for some in itertools.combinations(inner, count)]
        assert evaluation.stops(a, b) in ([way for way in ways if possible(way)] or [[]])
