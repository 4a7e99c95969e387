"""Effort, stopped solves and better plans in a real browser, and ending the server during a solve."""

import signal
import sys

import pytest

from tests.ui.browser import Server, Visitor

expect = pytest.importorskip("playwright.sync_api").expect


def open_forty_stations(visitor):
    visitor.open("Cases")
    visitor.open_sample("40 stations")
    expect(visitor.text("Best so far")).to_be_visible()


def test_a_stopped_plan_is_solved_again_and_the_better_one_offered(visitor):
    page = visitor.page
    open_forty_stations(visitor)
    visitor.go("Plan")
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
    visitor.press("Stop")
    visitor.press("Not proved optimal")
    expect(visitor.text("Not repeatable: the solve was stopped")).to_be_visible()
    page.keyboard.press("Escape")
    visitor.tab("Diagram")
    assert len(set(visitor.diagram().evaluate("edges.get().filter(e => e.heads).map(e => e.from)"))) == 1
    visitor.go("What-if")
    visitor.tab("Scenarios")
    visitor.fill("By (%)", "1")
    visitor.press("Add")
    visitor.press("Settings")
    visitor.text("Quick (5 s)").click()
    visitor.settle()
    page.keyboard.press("Escape")
    solve = page.get_by_role("button", name="Solve the scenarios")
    solve.click()
    expect(visitor.text("How far to trust the difference")).to_be_visible(timeout=120_000)
    expect(page.get_by_role("button", name="Stop")).to_have_count(0, timeout=120_000)
    expect(solve).to_be_disabled()

    visitor.press("Settings")
    visitor.text("Thorough (120 s)").click()
    expect(page.get_by_label("Time limit (s)", exact=True).and_(page.locator("input"))).to_have_value("360")
    page.keyboard.press("Escape")
    expect(solve).to_be_enabled()

    visitor.press("Use a better OMAD plan")
    expect(visitor.text("Use a better OMAD plan")).to_have_count(0)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl+C to one process")
def test_ctrl_c_ends_the_server_during_a_solve(chromium, tmp_path):
    server = Server(tmp_path)
    try:
        visitor = Visitor(chromium, server)
        open_forty_stations(visitor)
        visitor.press("Stop")
        visitor.go("Plan")
        visitor.press("Settings")
        visitor.text("Thorough (120 s)").click()
        visitor.settle()
        visitor.page.keyboard.press("Escape")
        visitor.press("Solve")
        expect(visitor.text("Searching")).to_be_visible()
        visitor.leave()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
        assert "Traceback" not in (tmp_path / "server.log").read_text()
    finally:
        server.kill()
