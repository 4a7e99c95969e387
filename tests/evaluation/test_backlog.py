"""Delay and total against a plain simulation that shares no code with the engine."""

import calendar
from collections import defaultdict
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import (
    TABLE_10,
    TABLE_11,
    china8,
    plan_of,
    published_plan,
    random_case,
    random_railway,
    tiny,
    with_history,
)
from tests.routed_brute_force import RoutedOracle, looped_case
from tests.solvers.test_routes import as_plan
from tfp_core import Plan, evaluate
from tfp_core.evaluation import play
from tfp_core.model.history import History
from tfp_core.model.stretches import stretches_of

SORTED_AT_B = Plan.from_routing([("A", "B", "B"), ("A", "C", "B"), ("B", "C", "C"), ("C", "A", "A")])
DIRECT = Plan.from_routing([("A", "B", "B"), ("A", "C", "C"), ("B", "C", "C"), ("C", "A", "A")])


def stretch_of(oracle):
    """For each way along a section, a name that it shares with those before and after it on its stretch."""
    track, joined = oracle.railway.graph.to_undirected(), nx.Graph()
    joined.add_nodes_from(way for a, b in track.edges for way in ((a, b), (b, a)))
    for middle in (name for name in track if name not in oracle.stations and track.degree[name] == 2):
        a, b = track[middle]
        joined.add_edges_from([((a, middle), (middle, b)), ((b, middle), (middle, a))])
    return {way: min(ways) for ways in nx.connected_components(joined) for way in ways}


def excesses(oracle, stops, days):
    """The cars beyond the tightest limit of each yard, and of each way along a stretch, on each day."""
    oracle.blocks(stops)
    found, stretch = defaultdict(list), stretch_of(oracle)
    for name in oracle.stations:
        sorting, tracks = oracle.limits(name)
        found[name].append(sum(days[p] for p, route in stops.items() if name in route[1:-1]) - sorting)
        found[name].append(sum(days[p] for p, route in stops.items() if name in route[:-1]) - tracks)
    for way, capacity in oracle.railway.capacities.items():
        trains = sum(each * days[key] for key, each in oracle.railway.trains_for_a_car[way].items())
        found[stretch[way]].append((trains - capacity) * oracle.settings.train_size)
    every_day = np.zeros(len(next(iter(days.values()))))
    return [np.max([excess + every_day for excess in each], axis=0) for each in found.values()]


def plain_delay(oracle, stops, periods=6000):
    length, waiting = oracle.settings.backlog_days, 0
    for excess in excesses(oracle, stops, oracle.days(periods * length, 1)):
        backlog = np.zeros(periods)
        for today in excess.reshape(length, periods):
            backlog = np.maximum(0, backlog + today)
            waiting += backlog.mean() / length
    return 24 * waiting


def test_the_papers_steadier_plan_pays():
    cheapest, steady = (evaluate(china8(), published_plan(table)) for table in (TABLE_10, TABLE_11))
    assert (cheapest.delay, steady.delay) == pytest.approx((668, 9), rel=0.05)
    assert cheapest.total - steady.total == pytest.approx(610, rel=0.05)


@pytest.mark.parametrize("fluctuation", [0.1, 0.2, 0.3, 0.5])
@pytest.mark.parametrize("table", [TABLE_10, TABLE_11], ids=["Table 10", "Table 11"])
def test_china8_at_each_range(table, fluctuation):
    oracle, plan = Oracle(china8(fluctuation=fluctuation)), published_plan(table)
    assert evaluate(oracle.case, plan).delay == pytest.approx(plain_delay(oracle, oracle.of_plan(plan)), rel=0.05)


@pytest.mark.parametrize("kind", ["yards", "railway", "routes"])
def test_random_plans_on_random_cases(kind):
    delayed = 0
    for seed in range(10):
        settings = {"fluctuation": 0.4, "correlation": [0, 0.5][seed % 2], "backlog_days": [30, 7, 1][seed % 3]}
        if kind == "routes":
            oracle, written = RoutedOracle(looped_case(seed, **settings)), as_plan
        elif kind == "railway":
            oracle, written = Oracle(random_railway(seed, (0.9, 1.2), **settings)), plan_of
        else:
            oracle, written = Oracle(random_case(seed, track_rule=["pooled", "whole"][seed > 6], **settings)), plan_of
        plans = list(oracle.plans())
        stops = plans[seed * 7 % len(plans)]
        priced, expected = evaluate(oracle.case, written(stops)), plain_delay(oracle, stops)
        if 0 < expected < 50:
            # A rare overload needs more periods to be measured.
            expected = plain_delay(oracle, stops, 3_000_000 // oracle.settings.backlog_days)
        assert (priced.delay, priced.total) == pytest.approx((expected, priced.cost + expected), rel=0.05, abs=0.1)
        assert priced.unavoidable_delay <= priced.delay + 1e-6
        delayed += expected > 1
    assert delayed >= 6


@pytest.mark.parametrize("seed", range(6))
def test_the_unavoidable_delay_is_that_of_a_plan_that_sorts_nothing(seed):
    oracle = Oracle(random_railway(seed, (0.9, 1.1), fluctuation=0.4))
    most_sorted = {pair: tuple(oracle.paths[pair[0]][pair[1]]) for pair in oracle.flows}
    unavoidable = evaluate(oracle.case, plan_of(most_sorted)).unavoidable_delay
    assert unavoidable == pytest.approx(plain_delay(oracle, {pair: pair for pair in oracle.flows}), rel=0.05, abs=0.1)


def test_a_history_is_played_through_its_later_days_in_order():
    # B sorts 150 cars a day. The held-out days leave 50, 60, 10 and 0 waiting, and then 30 in a new period.
    later = [200, 160, 100, 100, 180, 100, 100, 100, 100, 100]
    case = with_history(tiny(backlog_days=4), {("A", "C"): [400] * 30 + later})
    plans = [evaluate(case, plan) for plan in (SORTED_AT_B, DIRECT)]
    assert [plan.delay for plan in plans] == pytest.approx([24 * (50 + 60 + 10 + 30) / 10, 0])
    played = play([plan.traffic for plan in plans])
    assert (played.places, str(played.dates[0])) == (["B"], "2025-01-31")
    assert played.backlogs[:, 0].tolist() == [pytest.approx([50, 60, 10, 0, 30, 0, 0, 0, 0, 0]), [0] * 10]
    assert [played.longest_wait(plan, 0) for plan in (0, 1)] == [(3, True), (0, True)]


def test_a_month_is_its_days_all_alike_and_one_period():
    cars = [160, 170, 100]
    history = History(
        np.array(["2024-01", "2024-02", "2024-03"], "datetime64[M]"), (("A", "C"),), np.array(cars), "month"
    )
    priced = evaluate(replace(tiny(backlog_days=5), history=history), SORTED_AT_B)
    lengths = [calendar.monthrange(2024, month)[1] for month in (1, 2, 3)]
    waiting = [
        day * max(0, each - 150) for each, length in zip(cars, lengths, strict=True) for day in range(1, length + 1)
    ]
    assert priced.delay == pytest.approx(24 * np.mean(waiting))
    played = play([priced.traffic])
    assert (played.backlogs[0, 0].tolist(), played.longest_wait(0, 0)) == (pytest.approx(waiting), (31, False))


def test_a_plan_meets_the_same_days_whatever_it_is_played_against():
    first, second = (evaluate(china8(), published_plan(table)).traffic for table in (TABLE_10, TABLE_11))
    both, alone = play([first, second]), play([second])
    assert (both.places, alone.places) == (["XA", "ZMD"], ["ZMD"])
    assert both.backlogs[0, 1].tolist() == both.backlogs[1, 1].tolist() == alone.backlogs[0, 0].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_stretches_end_at_yards_and_junctions(seed):
    case = random_railway(seed)
    expected, way = stretch_of(Oracle(case)), stretches_of(case.railway).way
    pairs = {(expected[ends], way[direction]) for ends, direction in case.railway.direction_of.items()}
    assert len(pairs) == len({name for name, _ in pairs}) == len({number for _, number in pairs})
