"""Work survives a reload and a killed server, and stays with its visitor."""

import time

import pytest

from tests.ui.browser import Server, Visitor
from tfp_core.io import read_study

expect = pytest.importorskip("playwright.sync_api").expect


def wait_for_autosave(folder, wanted):
    for _ in range(300):
        if any(wanted(read_study(path).value) for path in folder.glob("autosave/*.xlsx")):
            return
        time.sleep(0.1)
    pytest.fail("Nothing was autosaved")


def test_edits_and_plans_come_back_for_their_visitor_only(chromium, tmp_path):
    server = Server(tmp_path)
    try:
        planner = Visitor(chromium, server)
        planner.open("Demand")
        planner.type_in_cell(0, 2, "99")
        planner.go("Plan")
        planner.text("OMDD: each station holds").click()
        planner.settle()
        planner.press("Solve")
        expect(planner.text("G, car-hours/day")).to_be_visible()
        cost = planner.page.get_by_test_id("stMetricValue").first.inner_text()
        planner.page.reload()
        expect(planner.text(cost)).to_be_visible()
        planner.go("Network")
        planner.type_in_cell(2, 1, "eleven")
        wait_for_autosave(tmp_path, lambda study: study.draft)

        server.kill()
        server.start()
        planner.open("Network")
        expect(planner.text("row 3 (ZZ), column Assembling (h): 'eleven' is not a number")).to_be_visible()
        planner.type_in_cell(2, 1, "11.2")
        planner.go("Plan")
        planner.text("OMDD: each station holds").click()
        expect(planner.text(cost)).to_be_visible()
        expect(planner.text("Stale.")).to_have_count(0)

        stranger = Visitor(chromium, server)
        stranger.open("Demand")
        expect(stranger.cell(0, 2)).to_have_text("132")
        stranger.leave()
        planner.leave()
    finally:
        server.kill()
