"""From stations to yards, against a second reading of the rules and against a real railway's reference figures."""

import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.cases import railway_tables, random_railway, tiny_tables
from tests.railway_reading import RailwayReading
from tfp_core import InputError, Plan, evaluate, load_case
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.accounting import account, omissions
from tfp_core.model.answers import unmatched, with_aliases, with_commodities
from tfp_core.model.demand import demand_of
from tfp_core.model.history import Goods, History
from tfp_core.model.paths import Paths
from tfp_core.model.reduction import CARRIED, Fate
from tfp_core.model.schema import COMMODITIES, RANGES, SECTIONS, SHIPMENTS, STATIONS
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case


def planned(case):
    demand = demand_of(case)
    return {
        (case.stations[i], case.stations[j]): cars
        for i, j, cars in zip(demand.origin, demand.destination, demand.mean, strict=True)
    }


def trains(case):
    names, counts = case.railway.names, lines_of(case).trains
    return {
        (names[d.start], names[d.end]): count for d, count in zip(case.railway.directions, counts, strict=True) if count
    }


def agrees(case, reading):
    assert planned(case) == pytest.approx(reading.planned)
    assert trains(case) == pytest.approx({way: sum(flows.values()) for way, flows in reading.trains.items() if flows})
    assert lines_of(case).running_cost == pytest.approx(reading.running_cost)
    cars = [share.cars for share in account(case).values()]
    assert [*cars[:3], sum(cars[3:])] == pytest.approx(
        [reading.traffic[fate] for fate in ("planned", "unit", "local", "left_out")]
    )


@pytest.mark.parametrize("seed", range(60))
def test_flows_and_line_loads_agree_with_a_second_reading(seed):
    case = build_case(railway_tables(seed, stations=8 + seed % 20, yards=1 + seed % 6))
    agrees(case, RailwayReading(case))
    assert np.count_nonzero(case.flows) == len(planned(case))


@pytest.mark.parametrize("seed", range(15))
def test_a_history_is_reduced_day_by_day(seed):
    case, rng = random_railway(seed, held_out_share=0), np.random.default_rng(seed)
    rows = case.shipments.frame()
    days = case.shipments.amount * rng.uniform(0.5, 1.6, (20, len(rows))).round(2)
    goods = tuple(Goods(name, bool(tonnes > 0)) for name, tonnes in zip(rows.commodity, rows.tonnes, strict=True))
    history = History(
        np.datetime64("2025-01-01") + np.arange(20),
        tuple(zip(rows.origin, rows.destination, strict=True)),
        days,
        goods=goods,
    )
    observed = build_case(replace(tables_of(case), history=history, shipments=rows.iloc[:0]))

    def reading(amounts):
        return RailwayReading(case, rows.assign(cars=amounts * rows.cars.notna(), tonnes=amounts).to_numpy().tolist())

    agrees(observed, reading(days.mean(axis=0)))
    # With no flows table, ranges are put around the history's means.
    agrees(observed.with_settings(demand="flows"), reading(days.mean(axis=0)))
    full = [any(sum(r.trains[way].values()) > most for way, most in r.capacities.items()) for r in map(reading, days)]
    unsorted = Plan.from_routing((a, b, b) for a, b in planned(observed))
    assert evaluate(observed, unsorted).seen_reliability.failed.tolist() == full


@pytest.mark.parametrize("seed", range(20))
def test_tied_paths_break_as_documented_on_one_way_sections_too(seed):
    rng = random.Random(seed)
    names = rng.sample("ABCDEFG", 7)
    ways = {way: rng.choice([0.1, 0.2, 0.3]) for way in itertools.permutations(range(7), 2) if rng.random() < 0.35}
    paths, graph = Paths(tuple(names), tuple((*way, cost) for way, cost in ways.items())), nx.DiGraph(list(ways))
    graph.add_nodes_from(range(7))

    def rank(path):
        steps = list(itertools.pairwise(path))
        named = sorted((sorted(names[i] for i in step) for step in steps), reverse=True)
        return round(sum(map(ways.get, steps)), 6), len(steps), named

    for a, b in itertools.permutations(range(7), 2):
        assert paths.path(a, b) == min(nx.all_simple_paths(graph, a, b), key=rank, default=[])


def test_a_real_railway_gives_its_reference_figures_in_any_order_of_rows(shared, tmp_path):
    for file in (shared / "cases/mrs").iterdir():
        pd.read_csv(file, dtype=str).sample(frac=1, random_state=1).to_csv(tmp_path / file.name, index=False)
    cases = [load_case(folder).with_settings(held_out_share=0) for folder in (shared / "cases/mrs", tmp_path)]
    for case in cases:
        assert (len(case.railway.names), len(case.stations), len(case.railway.directions), len(planned(case))) == (
            216,
            22,
            364,
            212,
        )
        assert [account(case)[fate].cars for fate in CARRIED] == pytest.approx([1247.46, 6323.35, 6.37], abs=0.005)
    found = trains(cases[0])
    assert trains(cases[1]) == pytest.approx(found)
    assert found["FLM", "FJC"] / 14.6 == pytest.approx(0.89, abs=0.005)
    declared = pd.read_csv(shared / "files/mrs_declared_trains.csv")
    ours = [found.get(way, 0) for way in zip(declared["from"], declared["to"], strict=True)]
    assert (np.corrcoef(ours, declared.trains)[0, 1], sum(ours) / declared.trains.sum()) == pytest.approx(
        (0.94, 0.59), abs=0.006
    )


def small_railway():
    """x – A – y – B – z, where A and B are yards."""
    stations = [
        (n, *([10, 3, 4] if n.isupper() else [None] * 3), *[None] * 8, "yard" if n.isupper() else "station")
        for n in "xAyBz"
    ]
    return Tables(
        stations=table_of(STATIONS, stations),
        sections=table_of(SECTIONS, [(a, b, 2, 3) for a, b in itertools.pairwise("xAyBz")]),
        settings={"train_size": 50},
        shipments=table_of(SHIPMENTS, [("x", "z", "coal", None, 6000), ("x", "y", None, 10)]),
        commodities=table_of(COMMODITIES, [("coal", 60, None, 0.5)]),
    )


def test_a_small_railway_worked_by_hand():
    case = build_case(small_railway())
    assert (case.stations, case.flows.tolist(), case.pickup_cost[0, 1]) == (("A", "B"), [[0, 100], [50, 0]], 5)
    assert (trains(case)["x", "A"], trains(case)["y", "B"], trains(case)["B", "y"]) == pytest.approx((2.2, 2, 1))
    assert account(case)[Fate.PLANNED] == (6000, 100, 50)


def test_a_range_between_stations_reaches_their_pair_of_yards_and_their_local_flow():
    ranges = table_of(RANGES, [("x", "z", 0.3), ("x", "y", 0.5)])
    assert demand_of(build_case(replace(small_railway(), ranges=ranges))).everything.half_width.tolist() == [30, 5, 5]


@pytest.mark.parametrize(
    ("table", "row", "cells", "place", "kind"),
    [
        ("sections", 2, {"one_way": "yes"}, ("flows", 1, "origin"), "empties_stranded"),
        ("sections", 4, {"from": "z", "to": "B", "one_way": "yes"}, ("flows", 1, "destination"), "stranded"),
        ("sections", 5, {"from": "A", "to": "y", "district_hours": 1}, ("sections", 5, "to"), "section_twice"),
        ("sections", 2, {"district_hours": 9}, ("sections", None, "pickup_hours"), "pickups_too_fast"),
        ("aliases", 1, {"alias": "Port", "station": "Q"}, ("aliases", 1, "station"), "unknown_station"),
        ("aliases", 1, {"alias": "x", "station": "z"}, ("aliases", 1, "alias"), "alias_is_station"),
        ("commodities", 1, {"tonnes_per_car": None}, ("flows", 1, "commodity"), "no_load"),
        ("shipments", 1, {"commodity": "cole"}, ("flows", 1, "commodity"), "did_you_mean"),
        ("shipments", 1, {"commodity": None}, ("flows", 1, "commodity"), "tonnes_of_nothing"),
        ("shipments", 1, {"tonnes": 1e11}, ("flows", 1, "tonnes"), "row_too_large"),
        ("shipments", 2, {"cars": "ten"}, ("flows", 2, "cars"), "not_a_number"),
        ("shipments", 2, {"origin": None}, ("flows", 2, "origin"), "cell_empty"),
        ("stations", 1, {"kind": "yard"}, ("stations", 1, "assembling_parameter"), "cell_empty"),
        ("rules", 1, {"rule": "pin", "from": "A", "to": "z"}, ("rules", 1, "to"), "not_a_yard"),
    ],
)
def test_bad_input_is_placed_and_named(table, row, cells, place, kind):
    tables = small_railway()
    getattr(tables, table).loc[row, list(cells)] = list(cells.values())
    with pytest.raises(InputError) as refused:
        build_case(tables)
    fault = refused.value.faults[0]
    assert (fault.table, fault.row, fault.column) == place
    assert kind in fault.message.kinds


def test_no_yard_a_third_row_and_a_stranded_cell_of_a_matrix():
    tables = small_railway()
    with pytest.raises(InputError, match="No station is a yard"):
        build_case(replace(tables, stations=tables.stations.assign(kind="station")))
    more = table_of(SECTIONS, [*tables.sections.to_numpy().tolist(), ("A", "x", 1), ("x", "A", 1)])
    with pytest.raises(InputError, match=r"row 6, column to: Rows 1 and 5 .* third row"):
        build_case(replace(tables, sections=more))
    with pytest.raises(InputError, match="row C, column A: One-way sections leave no path from C to A"):
        build_case(replace(tiny_tables(), sections=tiny_tables().sections.assign(one_way="yes")))


def test_unmatched_names_are_ranked_noted_and_brought_in_by_answers():
    rows = [
        ("Port", "z", "coal", None, 600),
        ("Pit", "z", "coal", None, 6000),
        ("x", "z", "Cole", 4),
        ("x", "z", "sand", None, 70),
    ]
    tables = replace(small_railway(), shipments=table_of(SHIPMENTS, rows))
    assert unmatched(tables) == ([("Pit", 100, 0), ("Port", 10, 0)], [("Cole", 4, 0), ("sand", 0, 70)])
    tables = with_commodities(tables, {"sand": "coal"})
    assert [note.kind for note in omissions(build_case(tables))] == ["places_left_out", "commodities_unknown"]
    case = build_case(with_commodities(with_aliases(tables, {"Pit": "x", "Port": "A"}), {"Cole": None}))
    assert (omissions(case), case.flows[0, 1]) == ([], pytest.approx(114 + 70 / 60))


def test_plain_rows_become_the_matrix_again_once_their_names_match():
    tables = tiny_tables().with_flows(table_of(SHIPMENTS, [("A", "B", None, 5), ("A east", "B", None, 7)]))
    case = build_case(with_aliases(tables, {"A east": "A"}))
    assert (case.shipments, case.flows[0, 1], case.is_whole_railway) == (None, 12, False)
