"""A whole railway in a real browser: strange names, its traffic, the load map, a scenario and detours."""

from dataclasses import replace

import numpy as np
import pytest

from tests.cases import tiny
from tests.report.test_routes import diamond
from tests.ui.test_planning import saved_case
from tfp_core import load_case, solve
from tfp_core.io import write_study
from tfp_core.model import History, Study

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_strange_names_to_a_plan(visitor, tmp_path):
    page = visitor.page
    visitor.open("Demand")
    expect(page.get_by_role("tab")).to_have_count(3)
    visitor.open_sample("A whole railway")

    rows = ["origin,destination,commodity,tonnes", "Westport,Eastport,Steel,6200", "Milbrook,Northgate,Steel,3100"]
    (tmp_path / "flows.csv").write_text("\n".join([*rows, "Iron Mine,Ore Pier,Iron ore,9500"]))
    visitor.go("Demand")
    visitor.upload(tmp_path / "flows.csv")
    visitor.press("Apply")
    expect(visitor.text("left out of every plan: Milbrook")).to_be_visible()
    expect(visitor.text("200.0 cars a day between yards")).to_be_visible()
    visitor.tab("Names")
    expect(visitor.text("50 cars/day")).to_be_visible()
    visitor.press("Is it MIL (Millbrook)?")
    visitor.press("Save as aliases")
    expect(visitor.text("Every name in the flows matches.")).to_be_visible()
    visitor.tab("Traffic")
    visitor.choose("From", "Milbrook")
    expect(visitor.text("'Milbrook' stands for the station MIL (Millbrook)")).to_be_visible()

    visitor.go("Network")
    visitor.type_in_cell(0, 2, "station")
    case = saved_case(visitor)
    assert ("Milbrook", "MIL") in case.railway.aliases
    assert set(load_case("coastline").stations) - set(case.stations) == {"WES"}
    assert case.flows.sum() == pytest.approx(300)

    visitor.go("Plan")
    visitor.press("Solve")
    expect(visitor.text(f"{solve(case).cost:,.1f}")).to_be_visible()
    visitor.tab("Load map")
    expect(visitor.text("line has room")).to_be_visible()
    page.locator('[data-yard="0"]').click()
    expect(page.locator(".tfp-stage .carried").first).to_be_attached()
    expect(visitor.text(f"Blocks made up at {case.stations[0]}")).to_be_attached()

    visitor.go("What-if")
    visitor.tab("Scenarios")
    visitor.choose("What happens", "A line's capacity changes")
    visitor.fill("By (%)", "-95")
    page.get_by_role("button", name="Add", exact=True).click()
    visitor.press("Solve")
    expect(visitor.text("the line is short by")).to_be_attached()


def test_a_full_line_leads_to_detours(visitor, tmp_path):
    (tmp_path / "diamond.xlsx").write_bytes(write_study(Study(diamond())))
    visitor.open("Cases")
    visitor.upload(tmp_path / "diamond.xlsx")
    visitor.press("Apply")
    visitor.go("Plan")
    visitor.press("Solve")
    expect(visitor.text("This plan breaks limits even on an average day.")).to_be_visible()
    expect(visitor.text("the line is short by 1 train")).to_be_visible()
    visitor.press("Allow detours of up to 30% and solve")
    expect(visitor.text("1,100.0")).to_be_visible()
    visitor.tab("Load map")
    visitor.choose("Yard in focus", "A")
    visitor.choose("Its cars' way to", "D")
    expect(visitor.text("One block: A → X → C → D.")).to_be_visible()
    expect(visitor.page.locator(".tfp-stage .way")).to_have_count(2)
    expect(visitor.text("avoids B→D")).to_be_attached()

    visitor.go("Network")
    visitor.type_in_cell(2, 0, "Cross")
    visitor.go("Plan")
    visitor.tab("Formation plan")
    expect(visitor.text("A → X → Cross → D")).to_be_attached()
    expect(visitor.text("Stale.")).to_have_count(0)


def test_a_monthly_history_with_a_rare_flow_is_told_in_months_and_given_no_range(visitor):
    dates = np.arange("2023-01", "2026-01", dtype="datetime64[M]").astype("datetime64[D]")
    cars = np.where(np.arange(len(dates)) % 6, 0.0, 60.0)[:, None]
    case = replace(tiny(), history=History(dates, (("A", "C"),), cars, "month")).with_settings(demand="history")
    visitor.add_case(Study(case), "Demand")
    visitor.tab("History")
    expect(visitor.text("Later months kept for the test")).to_be_visible()
    expect(visitor.text("by 166.67%. No fluctuation range is that wide")).to_be_visible()


def test_unit_trains_are_in_the_diagram_and_on_the_map(visitor):
    case = load_case("coastline")
    visitor.add_case(Study(case, solutions={"omad": solve(case).solution}), "Plan")
    visitor.tab("Diagram")
    expect(visitor.text("loaded unit train, × times a week")).to_be_visible()
    units = "edges.get({filter: (edge) => edge.look === 'unit'}).map((edge) => [nodes.get(edge.to).label, edge.cars])"
    assert ["PIE", "Iron ore ×38.5"] in visitor.diagram().evaluate(units)
    visitor.tab("Load map")
    visitor.text("Unit trains by commodity").click()
    expect(visitor.text("Iron ore (47.5)")).to_be_visible()
    expect(visitor.page.locator(".tfp-stage .goods-0").first).to_be_attached()
