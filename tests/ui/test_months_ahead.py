"""The months ahead, in a real browser."""

from dataclasses import replace

import pytest

from tests.ui.test_planning import saved_case
from tfp_core import backtest, load_case, solve
from tfp_core.io import write_history
from tfp_core.model.case_inputs import Overrule
from tfp_core.model.study import Study
from tfp_ui.state.effort import counted

expect = pytest.importorskip("playwright.sync_api").expect


def sample(months_ago=0):
    case = load_case("drifting").with_settings(effort=2, workers=1)
    return replace(case, history=case.history.on(case.history.months_ago >= months_ago))


def test_the_backtest_shows_whether_it_would_have_worked(visitor):
    omad, _, joint, today = backtest(counted(case := sample())).plans
    visitor.add_case(Study(case), "Compare")
    visitor.tab("Backtest")
    visitor.press("Run the backtest")
    expect(
        visitor.text(f"held in {joint.held} of 48 months, and plans for the average day in {omad.held}")
    ).to_be_visible()
    expect(visitor.page.locator(".js-plotly-plot").get_by_text(f"{today.held} of 48 months").last).to_be_visible()
    expect(visitor.text("Planned again each quarter")).to_be_attached()

    visitor.go("Plan")
    visitor.text("Joint").click()
    visitor.settle()
    visitor.press("Solve")
    expect(visitor.text(f"Plans made this way held in {joint.held} of 48 past months.")).to_be_visible()
    assert f"<td>{today.held} of 48 months</td>" in visitor.download("Plan book").read_text(encoding="utf-8")

    visitor.go("Demand")
    for column, value in enumerate(["AK", "HF", None, "0"]):
        if value:
            visitor.type_in_cell(0, column, value)
    visitor.go("Compare")
    visitor.tab("Backtest")
    expect(visitor.text("Planned again each quarter")).to_have_count(0)
    kept = saved_case(visitor)
    assert (kept.overrules, kept.history) == ((Overrule("AK", "HF", "", 0, False),), case.history)


def test_a_new_month_is_added_and_the_plan_is_judged_on_it(visitor, tmp_path):
    whole, case = sample().history, sample(1)
    (path := tmp_path / "december.csv").write_bytes(write_history(whole.on(whole.months_ago == 0)))
    visitor.add_case(Study(case, solutions={"omdd": solve(counted(case), "omdd").solution}), "Demand")
    visitor.tab("History")
    expect(visitor.text("Which flows grew, appeared or vanished?")).to_be_visible()
    expect(visitor.page.locator(".js-plotly-plot").get_by_text("90% of its scenarios")).to_be_visible()
    visitor.upload(path)
    expect(visitor.text("Add it to the history")).to_be_visible()
    visitor.press("Apply")
    expect(visitor.text("The history has 84 months")).to_be_visible()
    expect(visitor.text("The plan still holds. Since it was made, it has held in 1 of 1 month.")).to_be_attached()
    visitor.go("Plan")
    expect(visitor.text("The plan still holds.")).to_be_visible()
    assert saved_case(visitor).history == whole


def test_a_plan_without_the_latest_months_leads_to_the_horizon(visitor):
    case = sample().with_settings(horizon=None)
    visitor.add_case(Study(case, solutions={"omad": solve(case).solution}), "Plan")
    expect(visitor.text("Later months held")).to_be_visible()
    expect(visitor.text(f"{round(21 * solve(case).satisfying_rate)} of 21")).to_be_visible()
    visitor.press("Plan for the months ahead")
    visitor.fill("Months the plan must last", "6")
    expect(visitor.text("Each flow is planned at its recent level")).to_be_visible()


def test_on_a_monthly_history_it_is_months_that_are_planned_again(visitor):
    visitor.add_case(Study(load_case("drifting").with_settings(horizon=None)), "Compare")
    visitor.tab("Re-planning each month")
    visitor.fill("Months to sample", "3")
    visitor.press("Solve each month")
    expect(visitor.text("of 3 months had a plan.")).to_be_visible()
