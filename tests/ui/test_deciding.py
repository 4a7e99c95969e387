"""History, the frontier and the What-if page in a real browser."""

import io

import openpyxl
import pytest

from tests.cases import TABLE_10

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_point_on_the_frontier_opens_its_plan(visitor):
    visitor.open("Compare")
    visitor.tab("Frontier")
    mark = visitor.page.locator(".scatterlayer .trace").nth(1).locator(".point").nth(1)
    mark.wait_for()
    visitor.settle()
    mark.click(force=True)
    expect(visitor.text("32,689.7")).to_be_visible()
    visitor.press("Open on the Plan page")
    expect(visitor.page.get_by_role("heading", name="Plan", exact=True)).to_be_visible()
    expect(visitor.text("32,689.7")).to_be_visible()
    expect(visitor.text("Stale.")).to_have_count(0)


def test_an_unknown_export_is_mapped_and_backtested(visitor, tmp_path):
    rows = "".join(f"2025-{month:02}-{day:02};AK;ZZ;{5000 + 50 * day};7\n" for month in (1, 2) for day in range(1, 29))
    (tmp_path / "export.csv").write_text("Quando;Aqui;Ali;Peso;Outro\n" + rows + "2025-01-01;AK;Elsewhere;50;7\n")
    visitor.open("Demand")
    visitor.tab("History")
    visitor.upload(tmp_path / "export.csv")
    visitor.fill("Tonnes per car", "50")
    for role, header in (("date", "Quando"), ("origin", "Aqui"), ("destination", "Ali"), ("cars", "Peso")):
        if visitor.page.get_by_role("combobox", name=f"Column with the {role}").count():
            visitor.choose(f"Column with the {role}", header)
    expect(visitor.text("Elsewhere")).to_be_visible()
    visitor.press("Apply")
    visitor.go("Plan")
    visitor.text("Joint: whole network").click()
    visitor.settle()
    visitor.press("Solve")
    expect(visitor.text("There are only 14 of them")).to_be_visible()
    visitor.press("Proved optimal")
    expect(visitor.text("14 later days, kept for the test")).to_be_visible()
    visitor.page.keyboard.press("Escape")
    visitor.tab("Yard loads")
    expect(visitor.text("When does it fail?")).to_be_visible()


def test_todays_plan_rules_and_scenarios(visitor, tmp_path):
    page = visitor.page
    (tmp_path / "blocks.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in TABLE_10))
    visitor.open("What_if")
    visitor.upload(tmp_path / "blocks.csv")
    visitor.press("Apply")
    expect(visitor.text("32,662.2")).to_be_visible()

    expect(visitor.text("the program chose the cars for each")).to_be_visible()

    visitor.tab("Diagram")
    visitor.choose("Yard in focus", "ZZ")
    visitor.choose("Its block to", "AK")
    expect(visitor.text("Opening ZZ→AK would cost 46.6 car-hours a day")).to_be_visible()
    visitor.press("Pin this block")

    visitor.tab("Rules")
    visitor.fill("Maximum changes", "1")
    visitor.press("Solve")
    expect(visitor.text("Open a direct train ZZ→AK, 146 cars a day; XA sorts 146 fewer")).to_be_visible()

    visitor.tab("Saving by changes")
    visitor.press("Work out the savings")
    expect(visitor.text("Saving (car-hours/day)")).to_be_visible()

    visitor.tab("Scenarios")
    visitor.fill("By (%)", "5")
    visitor.press("Add")
    expect(page.get_by_role("row", name="Demand +5% everywhere")).to_contain_text("Overloaded: ")
    visitor.press("Solve the scenarios")
    expect(visitor.text("Holds if re-planned")).to_be_visible()
    book = openpyxl.load_workbook(io.BytesIO(visitor.download("Export to Excel").read_bytes()))
    assert [row[0] for row in book["Scenario results"].values] == ["Scenario", "As it is", "Demand +5% everywhere"]
