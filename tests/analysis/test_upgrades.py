"""What it would take to reach the target, against trying every set of improvements."""

import itertools
import math

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import TABLE_10, china8, plan_of, published_plan, random_case, random_railway, tiny, with_history
from tests.solvers.test_overloads import squeezed
from tfp_core import evaluate, load_case, solve
from tfp_core.analysis import scenario_case, upgrades_for
from tfp_core.model.study import Change, Scenario


def most_sorted(oracle):
    return {pair: tuple(oracle.paths[pair[0]][pair[1]]) for pair in oracle.flows}


@pytest.mark.parametrize("seed", range(12))
def test_on_a_history_no_set_is_smaller(seed):
    case = squeezed(random_case(700 + seed, fluctuation=0.5), seed)
    days = Oracle(case).days(12, seed)
    case = with_history(case, days).with_settings(target=0.75)
    oracle = Oracle(case)
    stops, lacking = most_sorted(oracle), {}
    for name in oracle.stations:
        sorting, tracks = oracle.limits(name)
        for kind, inner, limit, unit in (("sorting_cars", 1, sorting, 10), ("tracks", 0, tracks, 100)):
            load = sum((days[pair] for pair, route in stops.items() if name in route[inner:-1]), np.zeros(12))
            lacking[kind, name] = (load - limit, unit)

    def size(kept):
        """The improvements, and their cars, that cover these days and the average one."""
        short = ((max(over.mean(), over[list(kept)].max()), unit) for over, unit in lacking.values())
        cars = [math.ceil(most / unit - 1e-9) * unit for most, unit in short if most > 1e-6]
        return len(cars), sum(cars)

    found = upgrades_for(evaluate(case, plan_of(stops)))
    cars = sum(change.amount * (100 if change.kind == "tracks" else 1) for change in found.scenario.changes)
    assert (found.improvements, cars) == min(map(size, itertools.combinations(range(12), 9)))
    improved = evaluate(scenario_case(case, found.scenario), plan_of(stops))
    assert found.smallest and not improved.overloads
    assert [found.rate_now, *(step.rate for step in found.steps)][-1] == pytest.approx(improved.outcome.rate)
    assert improved.outcome.rate >= 0.75


@pytest.mark.parametrize("seed", range(10))
def test_with_ranges_the_scenario_reaches_the_target_on_independent_days(seed):
    rule = ["pooled", "whole"][seed % 2]
    case = (
        random_railway(seed, (0.8, 1.1), fluctuation=0.3, target=0.9)
        if seed < 6
        else random_case(seed, track_rule=rule)
    )
    case = squeezed(case, seed)
    stops = most_sorted(Oracle(case))
    found = upgrades_for(evaluate(case, plan_of(stops)))
    improved = Oracle(scenario_case(case, found.scenario))
    rates = [found.rate_now, *(step.rate for step in found.steps)]
    assert found.steps and rates == sorted(rates) and not found.smallest
    assert rates[-1] == pytest.approx(improved.rate(stops, improved.days(20_000, seed)), abs=0.01)
    assert rates[-1] >= case.settings.target


def test_the_papers_average_plan_needs_a_track_at_xa_first():
    steps = upgrades_for(evaluate(china8(), published_plan(TABLE_10))).steps
    assert steps[0][:2] == ("XA", "1 more track")
    assert upgrades_for(evaluate(china8(target=0.5), published_plan(TABLE_10))).steps == []


def test_a_real_line_needs_its_paths_both_ways(shared):
    found = upgrades_for(solve(load_case(shared / "cases/mrs"), effort=0.2, workers=2, time_limit=600).evaluation)
    assert [round(9 * rate) for rate in (found.rate_now, *(step.rate for step in found.steps))] == [2, 6, 8, 9]
    assert (found.scenario.changes, found.smallest) == ((Change("train_paths", 3, "FJC", "FLM"),), True)


def test_added_sorting_is_added_to_the_limit_whatever_the_utilization():
    case = tiny().with_stations({"B": {"capacity_utilization": 0.8}})
    changed = scenario_case(case, Scenario("hump", (Change("sorting_cars", 30, "B"),)))
    assert changed.network.classification_limit.tolist() == [150, 150 * 0.8 + 30, 150]
