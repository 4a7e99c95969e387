"""The main job in a real browser: edit, upload, solve, look, compare, export."""

import io
import re

import openpyxl
import pytest

from tests.cases import china8
from tests.conftest import ROOT
from tests.io.layouts import PAIRS, as_csv
from tfp_core import load_case, solve
from tfp_core.model.study import Study

expect = pytest.importorskip("playwright.sync_api").expect
DATA = ROOT / "tests" / "data"


def saved_case(visitor):
    visitor.go("Cases")
    return load_case(visitor.download("Save the case"))


def test_from_an_edit_and_an_upload_to_the_workbook(visitor):
    page = visitor.page
    visitor.open()
    expect(visitor.text("32,662.2")).to_be_visible()

    visitor.go("Demand")
    visitor.type_in_cell(0, 1, "140")
    visitor.type_in_cell(1, 0, "150")
    expect(visitor.text("8,427.0 cars a day in all")).to_be_visible()
    visitor.go("Plan")
    expect(visitor.text("Stale.")).to_be_visible()
    expect(page.get_by_role("button", name="Export to Excel").first).to_be_disabled()
    visitor.press("Solve")
    edited = saved_case(visitor)
    assert (edited.flows[0, 1], edited.flows[1, 0]) == (140, 150)
    visitor.go("Overview")
    expect(visitor.text(f"{solve(edited).cost:,.1f}")).to_be_visible()
    expect(visitor.text("Stale.")).to_have_count(0)

    visitor.go("Demand")
    visitor.upload(next(DATA.rglob("flows_gbk_totals.csv")))
    expect(visitor.text("Preview: nothing has changed yet")).to_be_visible()
    expect(visitor.text("8,427.0 cars a day in all")).to_be_visible()
    visitor.press("Apply")
    expect(visitor.cell(0, 1)).to_have_text("132")

    # These inputs were solved before, so their plan is back without solving.
    visitor.go("Plan")
    expect(visitor.text("32,662.2")).to_be_visible()
    diagram = visitor.diagram()
    drawn = diagram.evaluate("edges.get().filter(e => e.heads).map(e => [e.heads, Boolean(e.dashes)])")
    assert (drawn.count([2, False]), drawn.count([1, False]), drawn.count([1, True])) == (29, 10, 4)
    inked = "(c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter(v => v).length)"
    diagram.wait_for_function(f"{inked}(document.querySelector('canvas')) > 50000")

    visitor.go("Compare")
    expect(visitor.text("0.14% more car-hours. It holds on 95% of days instead of 61%")).to_be_visible()
    expect(page.locator(".annotation-text")).to_have_count(10)
    for percent in (15, 20):
        expect(page.get_by_role("button", name="Stop")).to_have_count(0)
        visitor.settle()
        page.get_by_role("slider").press("PageUp")
        expect(visitor.text(f"OMDD ±{percent}%")).to_be_visible()
    expect(visitor.text("0.23% more car-hours. It holds on 99.7% of days")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
    visitor.settle()

    book = openpyxl.load_workbook(io.BytesIO(visitor.download("Export to Excel").read_bytes()))
    assert {row[0]: row[1] for row in book["Summary"].values}["Cost"] == pytest.approx(32736.3)
    assert book["Blocks"].max_row == 1 + 45
    compared = {row[:2]: row[2] for row in book["Comparison"].values}
    assert (compared[10, "OMAD"], compared[50, "OMDD"]) == pytest.approx((32662.2, 32804))


def test_the_whole_diagram_shows_under_every_model_and_a_remedy_is_one_click(visitor):
    visitor.page.emulate_media(color_scheme="dark")

    def fits():
        visitor.settle()
        box = visitor.page.locator(".tfp-figure").bounding_box()
        return box["height"] > 400 and box["y"] + box["height"] <= 768

    visitor.open("Plan")
    assert fits() and visitor.diagram().evaluate("[COLOURS.paper, nodes.get(1).look]") == ["rgb(18,23,29)", "problem"]
    visitor.press("Find a steadier plan")
    expect(visitor.text("Against OMAD: 0.14% more car-hours")).to_be_visible()
    assert fits()
    visitor.text("OMDD").click()
    visitor.press("Find it")
    visitor.press("Settings")
    visitor.fill("Price of a car-hour", "2")
    expect(visitor.text("(34,018 a year)")).to_be_attached()
    visitor.fill("Fluctuation (%)", "20")
    visitor.page.keyboard.press("Escape")
    expect(visitor.text("Stale.")).to_be_visible()
    assert fits()
    visitor.tab("Formation plan")
    visitor.fill("Filter by yard or train, such as “direct”", "direct")
    expect(visitor.text("30 of 44 rows")).to_be_visible()

    visitor.go("Demand")
    visitor.tab("History")
    visitor.press("Try a synthetic year")
    visitor.go("Compare")
    expect(visitor.text("OMDD breaks limits.")).to_be_visible()
    visitor.press("Open this plan")
    expect(visitor.text("This plan breaks limits on busy days.")).to_be_visible()
    assert "of later days" in visitor.download("Plan book").read_text(encoding="utf-8")


def test_bad_input_is_named_and_changes_nothing(visitor):
    visitor.open("Demand")
    visitor.upload(next(DATA.rglob("flows_unknown_station.csv")))
    expect(visitor.text("Did you mean 'ZMD'")).to_be_visible()
    expect(visitor.page.get_by_role("button", name="Apply")).to_have_count(0)

    visitor.upload(next(DATA.rglob("flows_bracket_cell.csv")))
    visitor.text("Net: 133 cars").click()
    expect(visitor.text("8,393.0 cars a day")).to_be_visible()
    visitor.press("Cancel")

    visitor.select_cell(0, 1)
    visitor.paste("lots\t-3")
    expect(visitor.text("Flows table, row AK, column XA: 'lots' is not a number")).to_be_visible()
    expect(visitor.text("Flows table, row AK, column ZZ: -3 is out of range")).to_be_visible()
    assert saved_case(visitor) == china8()
    visitor.go("Plan")
    expect(visitor.text("Stale.")).to_be_visible()

    visitor.go("Demand")
    expect(visitor.cell(0, 1)).to_have_text("lots")
    expect(visitor.grid().locator("[aria-invalid=true]")).to_have_text(["lots", "-3"])
    visitor.select_cell(0, 1)
    visitor.paste("23,4\t116")
    assert saved_case(visitor).flows[0, 1] == 23.4


def test_stations_carry_through_and_their_names_stay_text(visitor):
    hostile = "<img href src=x onerror=alert(1)>"
    visitor.open("Network")
    visitor.type_in_cell(0, 0, hostile)
    visitor.type_in_cell(1, 0, "=1+1")
    visitor.remove_row(7)
    visitor.press("Yes, remove")
    case = saved_case(visitor)
    assert case.stations == (hostile, "=1+1", "ZZ", "HD", "TJ", "YL", "ZMD")
    assert (case.flows == china8().flows[:7, :7]).all()
    assert (case.railway.sections[0].start, len(case.railway.sections)) == (hostile, 6)

    visitor.press("Undo: removing HF")
    visitor.go("Plan")
    visitor.press("Solve")
    expect(visitor.text("Overloaded: =1+1 on 36% of days")).to_be_visible()
    diagram = visitor.diagram()
    canvas, spot = diagram.locator("canvas"), diagram.evaluate("network.canvasToDOM(network.getPosition(0))")
    canvas.hover(position=spot)
    expect(diagram.locator(".vis-tooltip")).to_contain_text(hostile)
    canvas.click(position=spot)
    expect(visitor.text(f"Blocks made up at {hostile}")).to_be_visible()
    labelled = "edges.get({filter: (edge) => edge.spot}).map((edge) => edge.cars).sort().join()"
    visitor.diagram().wait_for_function(f"{labelled} === '154,178,186,189,390'")
    visitor.tab("Strip chart")
    expect(visitor.page.locator(".tfp-stage text", has_text="src=x")).to_have_count(1)
    visitor.tab("Yard loads")
    expect(visitor.page.locator(".xtick", has_text=hostile)).to_have_count(1)


def test_adding_and_removing_rows_keeps_earlier_edits(visitor):
    visitor.open("Network")
    visitor.type_in_cell(0, 4, "999")
    visitor.remove_row(7)
    visitor.press("Yes, remove")
    visitor.type_in_cell(1, 4, "777")
    visitor.type_in_cell(0, 2, "3", nth=1)
    # The page is left without pressing Enter.
    visitor.type_in_cell(1, 2, "6", nth=1, finish=None)
    railway = saved_case(visitor).railway
    assert [station.classification_capacity for station in railway.stations] == [999, 777, 900, 836, 695, 660, 625]
    assert [section.district_hours for section in railway.sections][:3] == [3, 6, 3.5]


def test_a_network_typed_in_from_blank(visitor):
    visitor.open("Cases")
    visitor.press("Start a blank case")
    visitor.page.get_by_role("heading", name="Stations").wait_for()
    visitor.type_in_cell(0, 0, "North\nMiddle\nSouth\nPort")
    expect(visitor.text("No section joins")).to_be_visible()
    visitor.type_in_cell(0, 0, "or", nth=1, finish=None)
    expect(visitor.page.get_by_role("option")).to_have_text(["North", "Port"])
    for key in ("ArrowDown", "Tab", "m"):
        visitor.page.keyboard.press(key)
    expect(visitor.page.get_by_role("option")).to_have_text(["Middle"])
    visitor.page.get_by_role("option").click()
    visitor.page.keyboard.press("Tab")
    visitor.paste("2\t4")
    visitor.select_cell(1, 0, nth=1)
    visitor.paste("To\tFrom\tdistrict_hours\tpickup_hours\r\nSouth\tMiddle\t3\t5\r\nPort\tSouth\t1\t\r\n")
    expect(visitor.text("Critical flows")).to_be_visible()
    visitor.go("Demand")
    visitor.select_cell(0, 1)
    visitor.paste("200\t40")
    visitor.go("Plan")
    visitor.press("Solve")
    # North→Middle is a district train (11 · 50), and 40 cars are sorted (4 h) and go on by pickup (4.5 h).
    expect(visitor.text("890.0")).to_be_visible()


def test_a_reading_is_corrected_in_the_preview_and_remembered(visitor, tmp_path):
    for month, times in (("March", 1), ("April", 2)):
        rows = [[b, a, 7 * n * times, 3, year] for a, b, n in PAIRS for year in (2024, 2025)]
        (tmp_path / f"{month}.csv").write_bytes(
            as_csv([[f"{month} report"], ["from", "to", "cars", "more", "year"], *rows])
        )
    visitor.open("Demand")
    visitor.upload(tmp_path / "March.csv")
    visitor.text("'2025' alone").click()
    expect(visitor.text("times what the yards' tracks take")).to_be_visible()
    visitor.choose("The amounts are for", "a week")
    expect(visitor.text("AK sends 164 cars a day to XA.")).to_be_visible()
    visitor.text("Swap origins and destinations").click()
    expect(visitor.text("AK sends 132 cars a day to XA.")).to_be_visible()
    expect(visitor.text("holds numbers and was not read: more")).to_be_visible()
    expect(visitor.text("Columns or sheets to add up")).to_be_visible()
    visitor.settle()
    visitor.press("Apply")

    visitor.upload(tmp_path / "April.csv")
    expect(visitor.text("Read with your answers about March.csv")).to_be_visible()
    expect(visitor.text("AK sends 264 cars a day to XA.")).to_be_visible()
    visitor.page.screenshot(path=tmp_path / "remembered.png")
    visitor.press("Forget them")
    expect(visitor.text("Say which to keep")).to_be_visible()


@pytest.mark.parametrize(("page", "tab"), [("Compare", None), ("What_if", "Rules"), ("Cases", None)])
def test_a_field_that_the_browser_draws_late_keeps_its_value(visitor, page, tab):
    """The browser fetches each kind of field when it first needs it, and the page may be drawn again meanwhile."""
    case, held = china8(fluctuation=0.2, max_sorts=3, min_direct_cars=20), []
    late = re.compile(r"/(Slider|NumberInput|Radio|Checkbox|TextInput)\.[^/]*\.js")
    visitor.page.route(late, lambda request: held.append(request))
    address = visitor.store_case(Study(case))
    visitor.page.goto(f"{visitor.url}/{page}?case={address}")
    if tab:
        visitor.page.get_by_role("tab", name=tab, exact=True).click()
    visitor.until(lambda: visitor.page.evaluate("isIdle()") and held and not visitor.waiting)
    visitor.redraw()
    visitor.page.unroute(late)
    visitor.settle()
    visitor.redraw()
    kept = saved_case(visitor)
    assert (kept.name, kept.settings) == (case.name, case.settings)
