"""`solve` on cases that the MILP proves, against the paper and against brute force."""

import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pulp
import pytest

from tests.brute_force import Oracle
from tests.cases import (
    PAPER_PICKUPS,
    RULES,
    TABLE_10,
    TABLE_11,
    as_published,
    china8,
    line,
    random_case,
    tiny,
    uneven_case,
    with_history,
    with_rule,
    with_station,
)
from tests.solvers.checks import agrees
from tfp_core import InputError, load_case, solve
from tfp_core.io import sample_history
from tfp_core.model.history import History
from tfp_core.model.unchecked import tables_of
from tfp_core.model.validation import build_case
from tfp_core.solvers.mip import highs
from tfp_core.solvers.mip.milp import total
from tfp_core.solvers.pacing.clock import Clock


def test_omad_gives_table_10():
    result = solve(china8())
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.cost == pytest.approx(32662.2)
    assert as_published(result.evaluation) == TABLE_10
    assert {(b.start, b.end) for b in result.evaluation.blocks if b.type == "pickup"} == PAPER_PICKUPS


@pytest.mark.parametrize("seed", [0, 7])
def test_omdd_gives_table_11(seed):
    assert as_published(solve(china8(), "omdd", seed=seed).evaluation) == TABLE_11


@pytest.mark.parametrize(
    ("fluctuation", "cost", "g", "rate"),
    [
        (0.1, 32708.8, 32916, 0.952),
        (0.2, 32736.3, 33118, 0.997),
        (0.3, 32736.3, 33301, 0.963),
        (0.5, 32804, 33685, 0.947),
    ],
)
def test_omdd_gives_table_13(fluctuation, cost, g, rate):
    result = solve(china8(fluctuation=fluctuation), "omdd")
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cost)
    assert result.objective == pytest.approx(g, abs=3)
    assert result.satisfying_rate == pytest.approx(rate, abs=0.004)


def test_net12():
    result = solve(load_case("net12"))
    assert (result.status, result.cost) == ("optimal", pytest.approx(51687.7))


def test_grid16(shared):
    result = solve(load_case(shared / "cases" / "grid16"), time_limit=120)
    assert (result.status, result.cost) == ("optimal", pytest.approx(100933.18))


def test_whole_tracks_and_a_pin_on_china8():
    assert solve(china8(track_rule="whole")).cost == pytest.approx(32867.9)
    pinned = solve(china8().with_rules(pins=[("zz", "AK")]))
    assert ("ZZ", "AK") in pinned.plan.blocks
    assert 32662.2 < pinned.cost <= 32708.8


@pytest.mark.parametrize("seed", range(60))
def test_omad_agrees_with_brute_force(seed):
    agrees(random_case(seed), "omad")


@pytest.mark.parametrize("seed", range(60))
def test_flows_of_every_size_agree_with_brute_force(seed):
    agrees(uneven_case(seed, fluctuation=0.2), "omdd" if seed % 3 == 0 else "omad")


@pytest.mark.parametrize("seed", range(40))
def test_a_critical_flow_that_a_blocks_cars_meet_exactly_agrees_with_brute_force(seed):
    rng, tables = np.random.default_rng(seed), tables_of(random_case(800 + seed))
    tables = replace(
        tables, flows=(tables.flows * rng.uniform(0.5, 1, tables.flows.shape)).round(rng.choice([1, 3, 7]))
    )
    oracle = Oracle(build_case(tables))
    cars = oracle.blocks((oracle.ranked() or list(oracle.plans()))[0])
    for row, section in tables.sections.dropna(subset="pickup_hours").iterrows():
        ends = section["from"], section["to"]
        # Exactly the block's cars, or the least that is more.
        forward, backward = (cars[block] + rng.choice([0, 0, 2e-6]) for block in (ends, ends[::-1]))
        tables.sections.loc[row, ["critical_flow_forward", "critical_flow_backward"]] = forward, backward
    agrees(build_case(tables), "omad")


@pytest.mark.parametrize(("beta", "days"), [(0.81, 300), (0.55, 100), (0.56, 50), (0.68, 75), (0.9, 70)])
def test_a_level_that_a_history_meets_exactly_holds(beta, days):
    def status(holding):
        case = with_station(line("AB", [None] * 2, {}, beta=beta, held_out_share=0), "A", tracks=1)
        return solve(with_history(case, {("A", "B"): [100] * holding + [201] * (days - holding)}), "omdd").status

    assert (status(round(beta * days)), status(round(beta * days) - 1)) == ("optimal", "infeasible")


@pytest.mark.parametrize("seed", range(60))
def test_omdd_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    levels = {name: rng.choice([0.5, 0.8, 0.95, top]) for name, top in (("alpha", 0.999), ("beta", 1), ("gamma", 1))}
    agrees(random_case(100 + seed, fluctuation=rng.choice([0.05, 0.2, 0.5]), **levels), "omdd")


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_agrees_with_brute_force(rule, seed):
    model = "omdd" if seed % 3 == 0 and rule != "WholeTracks" else "omad"
    agrees(with_rule(random_case(200 + seed), rule, seed), model)


def test_the_random_cases_include_the_awkward_kinds():
    cases = [random_case(seed) for seed in range(60)]
    assert any(np.isinf(case.critical_flow).any() for case in cases)
    assert any(len(case.railway.sections) >= len(case.stations) for case in cases)
    assert 0 < sum(solve(case).status == "infeasible" for case in cases) <= 30


@pytest.mark.parametrize("seed", range(12))
def test_omdd_on_a_history_agrees_with_brute_force(seed):
    case, rng = random_case(300 + seed, beta=0.9, gamma=0.8, held_out_share=0), np.random.default_rng(seed)
    means = Oracle(case).flows
    cars = np.round(
        np.array(list(means.values())) * rng.uniform(0.7, 1.2, (40, 1)) * rng.uniform(0.9, 1.1, (40, len(means)))
    )
    days, oracle = dict(zip(means, cars.T, strict=True)), Oracle(case)
    oracle.flows = {pair: series.mean() for pair, series in days.items()}

    def quantile(stops):
        fixed = Oracle.cost_and_spread(oracle, stops)[0]
        daily = 0
        for pair, route in stops.items():
            hours = sum(oracle.stations[k].reclassification_hours for k in route[1:-1])
            blocks = oracle.blocks(stops)
            hours += sum(oracle.pickup_hours(b, blocks[b]) or 0 for b in itertools.pairwise(route))
            daily = daily + hours * days[pair]
        return fixed + 1.7506861 * np.std(daily)

    allowed = [
        stops
        for stops in oracle.ranked()
        if all(np.mean(held) >= (0.8, 0.9)[limit] for (_, limit), held in oracle.holds(stops, days).items())
    ]
    history = History(np.datetime64("2025-01-01") + np.arange(40), tuple(means), cars)
    result = solve(replace(case, history=history), "omdd")
    assert result.status == ("optimal" if allowed else "infeasible")
    assert result.objective == (pytest.approx(min(map(quantile, allowed)), abs=0.02) if allowed else None)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("settings", [{"track_rule": "whole"}, {"correlation": 0.5}])
def test_omdd_on_simulated_days_agrees_with_an_independent_simulation(settings, seed):
    case = random_case(400 + seed, 300, fluctuation=0.2, beta=0.9, gamma=0.9, **settings)
    result, oracle = solve(case, "omdd"), Oracle(case)
    days = oracle.days(20_000, seed)

    def worst(stops):
        return min(np.mean(held) for held in oracle.holds(stops, days).values())

    safely = next((stops for stops in oracle.ranked("omdd") if worst(stops) > 0.91), None)
    assert (result.plan is None) <= (safely is None)
    assert result.plan is None or worst(oracle.of_plan(result.plan)) > 0.89
    assert safely is None or result.objective <= oracle.objective(safely, "omdd") + 0.011


def test_the_milp_ends_in_good_order_when_its_effort_is_spent_inside_the_tree(monkeypatch):
    # As on a large model, where HiGHS does not ask whether to go on.
    monkeypatch.setattr(Clock, "over", False)
    rng, lp = np.random.default_rng(0), pulp.LpProblem("knapsacks", pulp.LpMinimize)
    take = [lp.add_variable(f"v{i}", 0, 1, "Integer") for i in range(60)]
    for weights in rng.uniform(1, 9, (8, 60)):
        lp += total(zip(take, weights, strict=True)) <= 100
    lp.setObjective(total(zip(take, -rng.uniform(4, 6, 60), strict=True)))
    outcome = highs.run(lp, Clock(600, 0.2))
    assert "Solution limit" in lp.solverModel.modelStatusToString(lp.solverModel.getModelStatus())
    assert not outcome.finished and outcome.values


def test_no_flows_at_all_cost_nothing():
    result = solve(replace(tiny(), flows=np.zeros((3, 3))), "joint")
    assert (result.status, result.cost, result.satisfying_rate, result.plan.routing) == ("optimal", 0, 1, ())


def test_a_limit_that_is_met_exactly_holds():
    case = tiny().with_rules(bans=[("A", "C")])
    assert solve(with_station(case, "B", classification_capacity=60)).status == "optimal"
    assert solve(with_station(case, "B", classification_capacity=59.999)).status == "infeasible"


def test_an_unknown_model_and_changes_without_a_baseline_are_input_errors():
    with pytest.raises(InputError, match="not a model"):
        solve(tiny(), "best")
    with pytest.raises(InputError, match="needs today's plan"):
        solve(tiny(max_changes=1))


def test_a_small_case_imports_neither_numba_nor_streamlit():
    code = "import sys, tfp_core as t; t.solve(t.load_case('china8')); print({'numba', 'streamlit'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"


@pytest.mark.parametrize("level", [0.8, 0.85, 0.9])
def test_a_cut_from_an_earlier_solution_keeps_the_proof_going(level):
    case = load_case("china8", history=sample_history()).with_settings(alpha=level, beta=level, gamma=level)
    assert solve(case, "omdd").status == "optimal"
