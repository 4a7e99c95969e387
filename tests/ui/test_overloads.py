"""A railway that cannot keep its limits, in a real browser: the plan, what is short, and what would help."""

import openpyxl
import pytest

from tests.cases import china8
from tests.report.test_overloads import single_line
from tests.ui.test_planning import saved_case
from tfp_core import load_case
from tfp_core.io import sample_history
from tfp_core.model.study import Study

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_a_plan_that_breaks_limits_to_a_scenario_in_which_it_holds(visitor):
    visitor.add_case(Study(single_line()), "Plan")
    visitor.press("Solve")
    expect(visitor.text("This plan breaks limits even on an average day.")).to_be_visible()
    visitor.tab("Shortfalls")
    expect(visitor.text("What is short?")).to_be_visible()
    expect(visitor.text("150")).to_be_attached()

    visitor.press("See what would help")
    expect(visitor.text("What would it take to hold on 95%?")).to_be_visible()
    expect(visitor.text("this plan goes from 0% of days")).to_be_visible()
    visitor.press("Make this a scenario")
    visitor.page.get_by_role("heading", name="What-if", level=1).wait_for()
    expect(visitor.page.get_by_role("row", name="Room for 95% 100.0").first).to_be_visible()
    expect(visitor.text("is no forecast")).to_have_count(0)


def test_room_that_was_sized_on_a_history_promises_nothing_on_the_page_or_in_the_export(visitor):
    visitor.add_case(Study(load_case("china8", history=sample_history())), "Plan")
    visitor.press("Solve")
    visitor.tab("Relieve")
    visitor.press("Make this a scenario")
    caveat = "as on the Relieve tab, its rate is no forecast."
    expect(visitor.text(caveat)).to_be_visible()
    visitor.press("Solve the scenarios")
    summary = openpyxl.load_workbook(visitor.download("Export to Excel"))["Summary"]
    assert list(summary.values)[-1][2].endswith(caveat)


def test_the_most_reliable_plan_leaves_the_target_alone(visitor):
    visitor.add_case(Study(china8(fluctuation=0.5, beta=0.99, gamma=0.6, target=0.99)), "Plan")
    visitor.text("OMDD").click()
    visitor.settle()
    visitor.press("Solve")
    expect(visitor.text("This plan breaks limits on busy days.")).to_be_visible()
    visitor.press("Find the most reliable plan")
    expect(visitor.page.get_by_role("button", name="See what would help")).to_be_visible()
    assert saved_case(visitor).settings.target == 0.99


def test_compare_says_that_the_papers_steadier_plan_pays_and_shows_where_cars_wait(visitor):
    visitor.open("Compare")
    expect(visitor.text("saves 61")).to_be_visible()
    visitor.tab("Backlog")
    expect(visitor.text("Where do cars wait, and for how long?")).to_be_visible()
    expect(visitor.page.locator(".js-plotly-plot").get_by_text("XA").first).to_be_visible()
