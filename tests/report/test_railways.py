"""What a planner is told about a whole railway."""

import io
import itertools
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.cases import line, tiny
from tests.railway_reading import RailwayReading
from tfp_core import InputError, Plan, evaluate, load_case, solve
from tfp_core.analysis.effects import effect
from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.scenarios import scenario_case
from tfp_core.model.accounting import account
from tfp_core.model.study import Change, Scenario
from tfp_core.model.unchecked import tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import as_json, plan_tables, railway_tables, summaries
from tfp_core.report.pictures.geography import positions
from tfp_core.report.tracing import trace
from tfp_core.report.workbook import workbook_bytes


@pytest.fixture(scope="module")
def coast():
    return solve(load_case("coastline"))


def test_the_json_has_routes_sections_traffic_and_running_cost(coast):
    printed, reading = as_json.of_result(coast), RailwayReading(coast.case)
    assert all(block["route"] == reading.routes[block["from"]][block["to"]] for block in printed["blocks"])
    assert printed["traffic"] == pytest.approx(dict(reading.traffic))
    assert printed["running_cost"] == pytest.approx(reading.running_cost)
    assert {(s["from"], s["to"]): (s["trains"], s["capacity"]) for s in printed["sections"]} == {
        way: (pytest.approx(sum(flows.values()), abs=1e-6), reading.capacities[way])
        for way, flows in reading.trains.items()
        if flows
    }
    assert sum(flow["cars"] for flow in printed["flows"]) == pytest.approx(sum(reading.traffic.values()))


def test_door_to_door_hours_worked_by_hand():
    # A→B is a district train of 180 cars, and B→C a pickup.
    plan = Plan.from_routing([("A", "B", "B"), ("A", "C", "B"), ("B", "C", "C"), ("C", "A", "A")])
    frame = railway_tables.moves(tiny(), evaluate(tiny(), plan)).set_index(["origin", "destination"])
    assert frame.loc[("A", "C"), ["running", "sorting", "waiting"]].tolist() == pytest.approx(
        [2 + 5, 4, 12 * 50 / 180 + 3]
    )
    assert frame.loc[("C", "A"), "door_to_door"] == pytest.approx(5 + 12 * 50 / 200)


def test_unit_trains_and_feeders_have_their_own_hours(coast):
    frame, reading = railway_tables.moves(coast.case, coast.evaluation), RailwayReading(coast.case)

    def hours(a, b, field):
        return sum(
            getattr(reading.graph.edges[way]["section"], field) for way in itertools.pairwise(reading.routes[a][b])
        )

    ore = frame[(frame.origin == "Iron Mine") & (frame.destination == "Steelworks")].iloc[0]
    assert (ore.running, ore.sorting, ore.waiting) == pytest.approx((hours("MIN", "STE", "district_hours"), 0, 0))
    steel = frame[(frame.origin == "Steelworks") & (frame.destination == "Eastport")].iloc[0]
    assert hours("STE", "SOU", "pickup_hours") + hours("SOU", "EAS", "district_hours") <= steel.running + 1e-9
    assert steel.running <= hours("STE", "EAS", "pickup_hours") + 1e-9


def test_rare_trains_are_flagged_and_the_settings_named_remove_them():
    case = line("ABCD", [None] * 4, {("A", "D"): 5, ("D", "A"): 30, ("A", "C"): 60})
    evaluation = evaluate(case, Plan.from_routing([("A", "D", "D"), ("D", "A", "A"), ("A", "C", "C")]))
    assert plan_tables.blocks(evaluation)["leaves"].tolist() == [
        "every 20 h",
        "every 10.0 days: less than weekly",
        "every 1.7 days: less than daily",
    ]
    (note,) = evaluation.notes
    assert (
        "2 trains would leave less than once a day, 1 of them less than once a week" in note
        and "min_trains_a_week" in note
    )
    assert not solve(case.with_settings(train_hour_cost=50, min_trains_a_week=3, pickups_a_week=3)).evaluation.notes


def test_a_flow_is_traced_from_its_tonnes_to_its_yards(coast):
    frame = railway_tables.moves(coast.case)

    def said(origin, destination):
        move = frame.index[(frame.origin == origin) & (frame.destination == destination)][0]
        return " ".join(trace(coast.case, move, coast.evaluation))

    assert "at 45 a car" in said("Sawmill siding", "Southwold") and "stands for the station FOR" in said(
        "Sawmill siding", "Southwold"
    )
    assert "from the first, HIG (Highmoor), to the last, SOU (Southwold)" in said("Sawmill siding", "Southwold")
    assert "unit trains of 90 cars" in said("Ore Pier", "Pit 2") and "empty cars" in said("Ore Pier", "Pit 2")
    assert "they are local" in said("Quarry", "Highmoor")


def test_closing_a_section_is_charged_for_the_running_of_all_traffic(coast):
    closed = scenario_case(coast.case, Scenario("works", (Change("close_section", 0, "VAL", "KIL"),)))
    closed = build_case(replace(tables_of(closed), sections=tables_of(closed).sections.assign(line_capacity=None)))
    after = solve(closed)
    points = {name: Point(Task(result.case, "omad"), result) for name, result in (("open", coast), ("closed", after))}
    row, extra = (
        summaries.side_by_side(points).iloc[1],
        RailwayReading(closed).running_cost - RailwayReading(coast.case).running_cost,
    )
    assert extra > 1000
    assert (row.extra_running, row.difference) == pytest.approx((extra, extra + after.cost - coast.cost))
    assert effect(after, coast).difference == pytest.approx(row.difference)


@pytest.mark.parametrize("closed", [("AK", "YL"), ("XA", "YL")], ids=["unused", "used"])
def test_a_change_of_demand_is_not_charged_as_running_where_a_section_closes_too(closed):
    tables = tables_of(load_case("china8"))
    tables.sections.loc[99] = pd.Series({"from": "AK", "to": "YL", "district_hours": 30, "pickup_hours": 33})
    case = build_case(replace(tables, stations=tables.stations.assign(tracks=None)))
    fewer, closing = Change("demand", -10), Change("close_section", 0, *closed)
    base, quiet, both = (solve(scenario_case(case, Scenario("s", each))) for each in ((), (fewer,), (fewer, closing)))
    extra = RailwayReading(both.case).running_cost - RailwayReading(quiet.case).running_cost
    assert (extra == pytest.approx(0)) == (closed == ("AK", "YL"))
    assert effect(both, base).difference == pytest.approx(both.cost - base.cost + extra)


def test_scenarios_change_a_line_a_commodity_and_a_station_under_its_aliases(coast):
    def changed(*change, **more):
        return scenario_case(coast.case, Scenario("x", (Change(*change, **more),)))

    def tonnes(case):
        return sum(share.tonnes for share in account(case).values())

    assert [
        s.line_capacity
        for s in changed("line_capacity", -50, "QUA", "MIN").railway.sections
        if "MIN" in (s.start, s.end)
    ] == [6, 7]
    more_ore = changed("commodity", 10, commodity="iron ore")
    assert tonnes(more_ore) - tonnes(coast.case) == pytest.approx(5800)
    assert more_ore.history.cars.sum() > coast.case.history.cars.sum()
    assert tonnes(coast.case) - tonnes(changed("demand", -100, "MIN")) == pytest.approx(58000)
    with pytest.raises(InputError, match="No flow carries 'Gold'"):
        changed("commodity", 10, commodity="Gold")


def test_the_workbook_accounts_for_the_traffic_and_the_lines(coast):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(coast)))
    *parts, total = list(book["Traffic"].values)[1:]
    assert (total[1], total[-1]) == pytest.approx((coast.case.shipments.amount.sum(), sum(part[-1] for part in parts)))
    assert {"Line loads", "Block routes", "Door to door", "aliases", "commodities"} <= set(book.sheetnames)


def test_a_map_has_true_proportions_and_puts_a_station_between_its_neighbours(coast):
    railway = coast.case.railway
    at = dict(zip(railway.names, positions(railway).places, strict=True))
    # Great-circle distances, in km.
    assert np.linalg.norm(at["WES"] - at["EAS"]) / np.linalg.norm(at["SOU"] - at["HIG"]) == pytest.approx(
        393.6 / 255.9, rel=0.005
    )
    assert np.linalg.norm(at["REE"] - at["SAL"]) + np.linalg.norm(at["REE"] - at["MIL"]) == pytest.approx(
        np.linalg.norm(at["SAL"] - at["MIL"])
    )
