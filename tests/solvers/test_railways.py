"""Every model on whole railways, with one-way sections and line capacities, against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import RULES, railway_tables, random_railway, tiny, tiny_tables, with_rule
from tests.solvers.checks import agrees, finds_the_optimum
from tfp_core import evaluate, load_case, solve
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.schema import SHIPMENTS
from tfp_core.model.unchecked import table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import as_json


@pytest.mark.parametrize("seed", range(30))
def test_omad_and_the_search_agree_with_brute_force(seed):
    case = random_railway(seed, room=(0.97, 1.4))
    agrees(case, "omad")
    if case.flows.any():
        finds_the_optimum(case)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_agrees_with_brute_force(rule):
    cases = [
        case
        for seed in range(100, 112)
        if (case := random_railway(seed)).network.distance[case.flows > 0].max(initial=0) > 1
    ]
    assert len(cases) >= 6
    for seed, case in enumerate(cases):
        agrees(with_rule(case, rule, seed), "omad")


def test_omdd_holds_each_line_with_probability_gamma():
    outcomes = []
    for seed in range(30):
        oracle = Oracle(case := random_railway(seed, room=(1.03, 1.3), fluctuation=0.2, gamma=[0.9, 0.9, 1][seed % 3]))
        # A line's probability is simulated, so one that is too close to call may go either way.
        if all(
            chance > 1 - 1e-9 or abs(chance - case.settings.gamma) > 0.004
            for chance in map(oracle.line_chance, oracle.railway.capacities)
        ):
            agrees(case, "omdd")
            outcomes.append(tuple({reason.kind for reason in solve(case, "omdd").reasons}))
    assert outcomes.count(()) >= 5 and outcomes.count(("line_over_capacity",)) >= 5


@pytest.mark.parametrize("seed", range(16))
def test_lines_count_in_the_rate_and_in_the_joint_model(seed):
    case = random_railway(seed, room=(1.08, 1.4), fluctuation=0.25, target=0.8, correlation=seed % 2 * 0.4)
    oracle, average, joint = Oracle(case), solve(case), solve(case, "joint")
    days = oracle.days(20_000, seed)
    assert average.satisfying_rate == pytest.approx(oracle.rate(oracle.of_plan(average.plan), days), abs=0.015)
    safely = next((stops for stops in oracle.ranked() if oracle.rate(stops, days) > 0.815), None)
    assert joint.plan is None or oracle.rate(oracle.of_plan(joint.plan), days) > 0.79
    assert safely is None or joint.cost <= oracle.objective(safely, "omad") + 0.011


@pytest.mark.parametrize("model", ["omad", "omdd", "joint"])
def test_the_search_solves_a_larger_one_way_railway(model):
    tables = railway_tables(3, stations=90, yards=40)
    rng, yards = np.random.default_rng(0), tables.directory.yards
    rows = [(a, b, None, int(rng.integers(1, 30))) for a in yards for b in yards if a != b and rng.random() < 0.4]
    case = build_case(
        replace(
            tables, shipments=table_of(SHIPMENTS, rows), stations=tables.stations.assign(classification_capacity=900)
        )
    )
    capacity = 1.03 * lines_of(case).trains.max()
    case = build_case(replace(tables_of(case), sections=tables.sections.assign(line_capacity=capacity)))
    result, oracle = solve(case, model, effort=1.5, workers=2, time_limit=600), Oracle(case)
    stops = oracle.of_plan(result.plan)
    assert (case.network.tour.enter != case.network.tour_from.enter).any()
    assert result.cost == pytest.approx(oracle.objective(stops, "omad"))
    assert oracle.keeps_rules(stops) and all(oracle.holds(stops).values())
    assert model != "joint" or oracle.rate(stops, oracle.days(4000, 0)) > 0.94
    assert result.gap < 0.15


def test_a_full_line_is_named_with_the_trains_that_it_is_short():
    tables = tiny_tables()
    tables.sections.loc[1, "line_capacity"] = 3.5
    case = build_case(tables)
    result = solve(case)
    assert result.status == "infeasible"
    short = [(reason.values["need"].values["section"], reason.values["count"]) for reason in result.reasons]
    assert short == [("B→A", pytest.approx(0.5)), ("A→B", pytest.approx(0.1))]
    assert {"from": "B", "to": "A", "trains": 4, "capacity": 3.5} in as_json.of_result(result)["sections"]
    assert [(o.station, o.limit, round(o.trains, 6)) for o in evaluate(case, solve(tiny()).plan).overloads] == [
        ("A→B", "line", 0.1),
        ("B→A", "line", 0.5),
    ]


@pytest.mark.parametrize("model", ["omad", "omdd", "joint"])
def test_with_one_yard_nothing_is_planned(model):
    result = solve(build_case(railway_tables(0, yards=1)), model)
    assert (result.status, result.cost, as_json.of_result(result)["traffic"]["planned"]) == ("optimal", 0, 0)


def test_a_real_railway_is_proved_at_its_reference_cost(shared):
    result = solve(
        load_case(shared / "cases/mrs").with_settings(held_out_share=0), effort=60, workers=2, time_limit=600
    )
    assert (result.status, result.cost) == ("optimal", pytest.approx(17226.19, abs=0.005))
