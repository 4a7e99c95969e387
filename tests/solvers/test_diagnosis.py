import threading

import pytest

from tests.cases import TABLE_10, china8, published_plan, tiny, with_station
from tfp_core import load_case, solve
from tfp_core.solvers.no_plan import conflict


def reasons(case, model="omad"):
    result = solve(case, model)
    assert result.status == "infeasible"
    return " ".join(result.reasons)


def test_too_few_tracks_names_the_station_the_limit_and_the_cars():
    # HF sends 1,165 cars a day.
    assert "HF" in (text := reasons(with_station(china8(), "HF", tracks=5)))
    assert "tracks are short by 165 cars" in text


def test_omdd_names_the_cars_short_at_its_level():
    # C sends 100 to 300 cars, and at most 290 on 95% of days.
    case = with_station(tiny(fluctuation=0.5), "C", tracks=1, cars_per_track=250)
    assert "C: to hold 95.0% of the time" in (text := reasons(case, "omdd"))
    assert "short by 40 cars" in text


def test_a_ban_that_overloads_a_station_names_both():
    text = reasons(tiny().with_rules(bans=[("C", "A"), ("A", "C")], pins=[("A", "B")]))
    assert "Ban C→A" in text
    assert "B: its sorting capacity is short by 50 cars" in text
    assert "Pin" not in text
    assert "Ban A→C" not in text


HARMLESS = [("AK", "HF"), ("HF", "AK"), ("XA", "HD"), ("TJ", "YL"), ("ZZ", "HF")]


def two_bans_among_harmless_pins():
    case = with_station(china8(), "XA", classification_capacity=200)
    return case.with_rules(pins=HARMLESS, bans=[("AK", "ZZ"), ("ZZ", "AK")])


def test_only_the_rules_that_collide_are_named():
    assert "These rules cannot all hold: Ban AK→ZZ; Ban ZZ→AK." in reasons(two_bans_among_harmless_pins())


def test_a_rule_whose_test_ran_out_of_time_is_not_blamed(monkeypatch):
    has_plan = conflict.has_plan
    # Finding a plan is quick, and proving that there is none is slow.
    monkeypatch.setattr(conflict, "has_plan", lambda *arguments: has_plan(*arguments) or None)
    text = reasons(two_bans_among_harmless_pins())
    assert "Part of the conflict: Ban AK→ZZ; Ban ZZ→AK. It is not settled for 5 other rules" in text
    assert "Pin" not in text


@pytest.mark.parametrize(
    ("rules", "settings", "named"),
    [
        ({"pins": [("ZZ", "AK")], "bans": [("ZZ", "AK")]}, {}, ["Pin ZZ→AK", "Ban ZZ→AK"]),
        ({"bans": [("AK", "XA")]}, {}, ["Ban AK→XA", "neighbours"]),
        ({"pins": [("TJ", "HF")]}, {"min_direct_cars": 130}, ["Pin TJ→HF", "Minimum cars for a direct block (130)"]),
        (
            {"pins": [("ZZ", "AK")], "baseline": published_plan(TABLE_10)},
            {"max_changes": 0},
            ["Maximum changes (0)", "Pin ZZ→AK"],
        ),
    ],
)
def test_rules_that_cannot_all_hold_are_named(rules, settings, named):
    text = reasons(china8(**settings).with_rules(**rules))
    assert [name for name in named if name not in text] == []


def test_most_blocks_against_pins():
    text = reasons(with_station(china8(), "AK", max_blocks=2).with_rules(pins=[("AK", "ZZ"), ("AK", "HF")]))
    assert all(name in text for name in ("Maximum blocks at AK (2)", "Pin AK→ZZ", "Pin AK→HF"))


def test_whole_tracks_that_cannot_fit_name_the_cars():
    case = with_station(with_station(tiny(track_rule="whole"), "A", tracks=1), "B", classification_capacity=10)
    assert "short by" in reasons(case)


def test_no_plan_in_time_is_not_called_infeasible():
    stop = threading.Event()
    stop.set()
    result = solve(load_case("net40").with_settings(min_direct_cars=60), stop=stop)
    assert (result.status, result.plan) == ("no_plan", None)
