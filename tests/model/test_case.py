"""Checking tables, choosing paths, and telling when inputs have changed."""

import itertools
import random
from dataclasses import replace

import pandas as pd
import pytest

from tests.cases import tiny, tiny_tables, with_station
from tfp_core import InputError, Result, solve
from tfp_core.model.schema import CARS, SECTIONS, STATIONS
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case


def grid_case(seed):
    """A 4 × 4 grid with equal trip times, so that nearly every path is tied."""
    rng = random.Random(seed)
    names = [f"{x}{y}" for x in range(4) for y in range(4)]
    links = [(a, b) for a, b in itertools.combinations(names, 2) if int(b) - int(a) in (1, 10)]
    sections = [(*rng.sample(link, 2), 0.1, None, None, None) for link in rng.sample(links, len(links))]
    stations = [(name, 1, 1, 1, *[None] * 7) for name in rng.sample(names, len(names))]
    return build_case(
        Tables("", table_of(STATIONS, stations), table_of(SECTIONS, sections), settings={"train_size": 1})
    )


def paths(case):
    network = case.network
    return {
        (a, b): [network.names[k] for k in network.path(i, j)]
        for a, i in network.index.items()
        for b, j in network.index.items()
    }


def test_tied_paths_are_consistent_whatever_the_order_of_rows():
    first = paths(grid_case(0))
    assert all(paths(grid_case(seed)) == first for seed in (1, 2, 3))
    for (a, b), path in first.items():
        assert len(path) - 1 == abs(int(a[0]) - int(b[0])) + abs(int(a[1]) - int(b[1]))
        assert all(first[path[i], path[k]] == path[i : k + 1] for i, k in itertools.combinations(range(len(path)), 2))


def test_critical_flows_are_calculated_given_or_infinite():
    tables = tiny_tables()
    tables.stations.loc[3, "pickup_assembling_hours"] = 0
    tables.sections.loc[1, "critical_flow_backward"] = 70
    tables.sections.loc[2, "pickup_hours"] = 3
    assert build_case(tables).critical_flow.tolist() == [
        [0, 100, 0],
        [70, 0, pytest.approx(500 / 3)],
        [0, float("inf"), 0],
    ]


def test_all_faults_come_at_once_with_their_places():
    tables = tiny_tables()
    tables.stations.loc[2, "tracks"] = "2.5"
    tables.stations.loc[3, "assembling_parameter"] = None
    tables.sections.loc[1, "to"] = "BB"
    flows = tables.flows.astype(object)
    flows.loc["A", "C"], flows.loc["B", "B"] = "many", 4
    with pytest.raises(InputError) as caught:
        build_case(replace(tables, flows=flows, settings={"train_size": 50, "beta": 95}))
    assert [(f.table, f.row, f.column) for f in caught.value.faults] == [
        ("stations", 2, "tracks"),
        ("stations", 3, "assembling_parameter"),
        ("sections", 1, "to"),
        ("flows", "A", "C"),
        ("flows", "B", "B"),
        ("settings", "beta", "value"),
    ]


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "message"),
    [
        ("stations", 3, "station", " a", "already in row 1"),
        ("sections", 2, "to", "B", "same station"),
        ("sections", 2, "district_hours", 9, "would be faster than the district train"),
        ("sections", 1, "district_hours", float("inf"), "out of range"),
    ],
)
def test_each_rule_of_the_network(table, row, column, value, message):
    tables = tiny_tables()
    getattr(tables, table).loc[row, column] = value
    with pytest.raises(InputError, match=message):
        build_case(tables)


def test_no_sections_and_too_many_stations_are_refused():
    with pytest.raises(InputError, match="No section joins the stations"):
        build_case(replace(tiny_tables(), sections=tiny_tables().sections.iloc[:0]))
    with pytest.raises(InputError, match="10,001 stations, and the limit is 10,000"):
        build_case(Tables(stations=pd.DataFrame({"station": range(10_001), "kind": "station"})))
    with pytest.raises(InputError, match="401 yards, and the limit is 400"):
        build_case(Tables(stations=pd.DataFrame({"station": range(401)})))


def test_typed_numbers():
    assert [CARS.parse(text) for text in ("23,4", " 23.4 ", "0,234", "1e2", "")] == [23.4, 23.4, 0.234, 100, 0]
    with pytest.raises(ValueError, match=r"could be 1234 or 1\.234"):
        CARS.parse("1,234")


def test_a_case_survives_its_tables_and_cannot_be_changed():
    case = tiny().with_rules(pins=[("a", "c")])
    assert build_case(tables_of(case)) == case
    with pytest.raises(ValueError, match="read-only"):
        case.flows[0, 1] = 1


def test_a_result_is_stale_exactly_when_its_inputs_change():
    omad, omdd = solve(tiny()).solution, solve(tiny(), "omdd").solution
    changes = [
        tiny(fluctuation=0.3),
        with_station(tiny(), "A", x=5),
        tiny(time_limit=5),
        with_station(tiny(), "A", tracks=4),
    ]
    assert [Result(case, omad).stale for case in changes] == [False, False, False, True]
    assert [Result(case, omdd).stale for case in changes] == [True, False, False, True]
