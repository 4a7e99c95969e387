"""Forecasts, the planner's own levels, and adding dates to a history."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.months_ahead import synthetic
from tests.cases import china8, line, tiny, with_history
from tfp_core import InputError, evaluate, load_case, solve
from tfp_core.analysis import scenario_case
from tfp_core.io import sample_history
from tfp_core.io.formats.source import Upload
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.write_work import write_study
from tfp_core.model import schema
from tfp_core.model.column import MODELS
from tfp_core.model.demand import demand_of
from tfp_core.model.history import History
from tfp_core.model.study import Change, Scenario, Study
from tfp_core.model.unchecked import table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import trends


def monthly(case, flows, **settings):
    cars = np.array(list(flows.values()), dtype=float).T
    dates = (np.datetime64("2020-01") + np.arange(len(cars))).astype("datetime64[D]")
    return replace(case, history=History(dates, tuple(flows), cars, "month")).with_settings(**settings)


def means(case):
    demand = demand_of(case)
    pairs = zip(demand.origin, demand.destination, demand.mean, strict=True)
    return {case.stations[i] + case.stations[j]: cars for i, j, cars in pairs if cars}


def overruled(case, *rows):
    return build_case(replace(tables_of(case), overrules=table_of(schema.OVERRULES, rows)))


def changing(**settings):
    """A steady flow, one that began 14 months ago, and one that ended then."""
    flows = {("A", "B"): [50] * 36, ("A", "C"): [0] * 22 + [80] * 14, ("C", "A"): [60] * 22 + [0] * 14}
    return monthly(tiny(), flows, **settings)


def test_a_forecast_follows_the_latest_months_and_keeps_none_back():
    ahead, as_it_is = means(changing(horizon=12)), means(changing())
    assert (ahead["AB"], ahead["AC"]) == (50, 80) and 0 < ahead["CA"] < 6
    assert (as_it_is["AC"], as_it_is["CA"]) == pytest.approx((80 * 5 / 27, 60 * 22 / 27))
    assert trends.changed_flows(changing())[["origin", "destination", "trend"]].to_numpy().tolist() == [
        ["A", "C", "grew"],
        ["C", "A", "vanished"],
    ]


def test_a_flow_that_never_moved_has_no_error_and_one_before_the_window_no_cars():
    case = monthly(tiny(), {("A", "B"): [50] * 60, ("A", "C"): [90] * 24 + [0] * 36}, horizon=12)
    assert means(case) == {"AB": 50} and not demand_of(case).seen.any()
    assert "AC" in means(case.with_settings(window=60))


def test_scenarios_are_as_wide_as_the_noise_of_a_steady_history_and_wider_than_that_of_a_drifting_one():
    steady, drifting = (synthetic(china8(), 36, 0, drift).with_settings(horizon=12) for drift in (0, 0.05))
    spread = np.median(steady.outlook.amounts.std(axis=0) / steady.outlook.level)
    assert 0.105 < spread < 0.135 and steady.outlook.width < 1.2 < 1.3 < drifting.outlook.width
    daily = load_case("china8", history=sample_history()).with_settings(horizon=3)
    assert daily.outlook.width < 1.15
    assert daily.outlook.amounts.sum(axis=1).std() == pytest.approx(daily.history.cars.sum(axis=1).std(), rel=0.3)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("case", [changing(), with_history(tiny(), {("A", "C"): range(100, 140)})])
def test_too_short_a_history_gets_a_warning_and_is_taken_as_it_is(case, model):
    plain, asked = solve(case, model), solve(case.with_settings(horizon=31), model)
    assert (asked.plan, asked.cost, asked.satisfying_rate) == (plain.plan, plain.cost, plain.satisfying_rate)
    assert [note.kind for note in asked.evaluation.notes if note not in plain.evaluation.notes] == ["history_too_short"]


def test_a_pair_that_never_had_cars_has_a_way_even_where_no_yard_can_sort():
    case = monthly(line("ABC", [0] * 3, {}), {("A", "B"): [50] * 24})
    assert solve(case).evaluation.stops("A", "C") == []
    assert solve(case.with_settings(horizon=6)).evaluation.stops("A", "C") == ["A", "C"]


def test_a_whole_railway_is_forecast_with_its_commodities_unit_trains_and_lines():
    case = load_case("coastline").with_settings(demand="history", horizon=6, effort=2)
    case = scenario_case(case, Scenario("Narrow", (Change("line_capacity", -35),)))
    level = replace(case.history, dates=case.history.dates[:1], cars=case.outlook.level[None])
    at_level = replace(case, history=level).with_settings(horizon=None)
    ahead = solve(case.with_settings(allow_overloads="yes")).evaluation
    plain = evaluate(at_level, ahead.plan)
    assert (ahead.cost, *ahead.section_trains) == pytest.approx((plain.cost, *plain.section_trains))
    assert ahead.outcome.limits.on_line.any() and ahead.record.tested == 24


@pytest.mark.parametrize("settings", [{"horizon": 12}, {}, {"demand": "flows"}])
def test_the_planner_overrules_some_flows_and_the_others_stay(settings):
    case = replace(changing(**settings), flows=np.zeros((3, 3)))
    new = overruled(case, ("A", "C", None, 0), ("b", "C", None, 30), ("C", "A", None, 200))
    assert means(new) == pytest.approx({"AB": 50, "BC": 30, "CA": 200})
    assert all(new.fingerprint(model) != case.fingerprint(model) for model in MODELS)
    assert read_study(Upload("case.xlsx", write_study(Study(new)))).value.case == new
    assert means(scenario_case(new, Scenario("More", (Change("demand", 10),))))["CA"] == pytest.approx(220)
    assert trends.levels(new)["note"].tolist() == ["your own level", "", "your own level", "your own level"]
    if new.active_history:
        demand = demand_of(new)
        assert (demand.seen + demand.mean[:, None]).min() >= -1e-6 and demand.variance[demand.mean == 30] > 0


def test_a_level_may_be_in_tonnes_of_one_commodity_and_name_a_station_by_any_name():
    case = load_case("coastline").with_settings(demand="history")
    before, after = (
        trends.levels(each) for each in (case, overruled(case, ("MIN", "Ore Pier", "iron ore", None, 950)))
    )
    own = after[after["note"] != ""]
    assert own["level"].sum() == pytest.approx(10) and set(own["commodity"]) == {"Iron ore"}
    assert len(before.merge(after[after["note"] == ""])) == len(before) - len(own)


@pytest.mark.parametrize(
    ("rows", "column", "words"),
    [
        ([("A", "Z", None, 5)], "destination", "Z"),
        ([("A", "B", "coal", 5)], "commodity", "neither in the history nor"),
        ([("A", "B")], "cars", "either cars or tonnes"),
        ([("A", "B", None, -1)], "cars", "out of range"),
        ([("A", "B", None, None, 500)], "commodity", "no commodity"),
        ([("A", "B", None, 5), ("A", "B", None, 6)], "destination", "Row 1 already"),
    ],
)
def test_a_bad_level_is_named_with_its_row(rows, column, words):
    with pytest.raises(InputError) as raised:
        overruled(changing(), *rows)
    (fault,) = raised.value.faults
    assert (fault.table, fault.row, fault.column, words in fault.message) == ("overrules", len(rows), column, True)


@pytest.mark.parametrize(("end", "start"), [(20, 20), (25, 20), (35, 35)])
def test_new_dates_are_added_and_take_the_place_of_those_that_were_there(end, start):
    for whole in (changing().history, load_case("coastline").history):
        dates = np.arange(len(whole.dates))
        old = whole.on(dates < end)
        wrong_at_the_end = replace(old, cars=old.cars * np.where(dates[:end] >= start, 3, 1)[:, None])
        assert wrong_at_the_end.followed_by(whole.on(dates >= start)) == whole
