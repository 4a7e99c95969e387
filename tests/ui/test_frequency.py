"""Trains that really leave, in a real browser."""

from dataclasses import replace

import pytest

from tests.ui.test_planning import saved_case
from tfp_core import load_case, solve
from tfp_core.model.study import Study

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_the_warning_of_rare_trains_to_what_running_daily_costs(visitor):
    plain = load_case("uplands").with_settings(train_hour_cost=None, min_trains_a_week=0, pickups_a_week=None)
    visitor.add_case(Study(plain), "Plan")
    visitor.press("Solve")
    visitor.press("Some trains seldom leave")
    expect(visitor.text("would not fill a train in a week")).to_be_visible()
    visitor.press("Set how often trains leave")
    expect(visitor.text("Enter the cost of a train-hour to find out.")).to_be_visible()

    visitor.fill("Minimum trains a week", "3")
    expect(visitor.text("so it needs the cost of a train-hour")).to_be_visible()
    visitor.fill("Cost of a train-hour (EUR)", "150")
    visitor.fill("Pickups a week", "3")
    visitor.press("Solve again")
    thrice, daily = (solve(load_case("uplands").with_settings(min_trains_a_week=each)) for each in (3, 7))
    expect(visitor.text(f"{thrice.cost:,.1f}")).to_be_visible()
    expect(visitor.text("Some trains seldom leave")).to_have_count(0)
    visitor.press("Compare the two")
    expect(visitor.text(f"Running daily costs {daily.cost - thrice.cost:,.1f} car-hours a day more")).to_be_visible()
    expect(visitor.text("hours sooner")).to_be_visible()

    visitor.press("Some flows are late")
    visitor.press("See the late flows")
    expect(visitor.text("4 trains a week on HAR→FAR.")).to_be_attached()
    visitor.tab("Diagram")
    visitor.choose("Yard in focus", "HAR")
    visitor.choose("Its block to", "FAR")
    expect(visitor.text("It leaves 3 times a week, with 16.3 cars. A full train of 40 would take")).to_be_visible()
    assert saved_case(visitor).settings.train_hour_cost == 60


def test_a_stopped_solve_in_the_comparison_can_be_finished(visitor):
    case = load_case("uplands")
    thrice, daily = (solve(case.with_settings(min_trains_a_week=each)).solution for each in (3, 7))
    stopped = replace(daily, status="feasible", bound=None, run=replace(daily.run, ending="stopped"))
    visitor.add_case(Study(case, solutions={"omad": thrice, "omad: daily": stopped}), "What_if")
    visitor.tab("How often")
    expect(visitor.text("A solve was stopped")).to_be_visible()
    visitor.press("Finish the comparison")
    expect(visitor.text("A solve was stopped")).to_have_count(0)
    expect(visitor.text("Running daily costs")).to_be_visible()
