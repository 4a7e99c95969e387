"""Effort, stopped solves and better plans in a real browser, and ending the server during a solve."""

import signal
import sys
import threading

import pytest

from tests.ui.browser import Server, Visitor
from tfp_core import load_case, solve
from tfp_core.model.study import Study

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_stopped_plan_is_solved_again_and_the_better_one_offered(visitor):
    page, stop = visitor.page, threading.Event()
    case = load_case("net40").with_settings(effort=0.5, time_limit=300)
    stopped = solve(case, stop=stop, progress=lambda now: now.objective and stop.set()).solution
    visitor.add_case(Study(case, solutions={"omad": stopped}), "What_if")
    visitor.tab("Scenarios")
    visitor.fill("By (%)", "1")
    visitor.press("Add")
    button = page.get_by_role("button", name="Solve the scenarios")
    button.click()
    expect(visitor.text("How far to trust the difference")).to_be_visible(timeout=120_000)
    expect(page.get_by_role("button", name="Stop")).to_have_count(0, timeout=120_000)
    expect(button).to_be_disabled()

    visitor.press("Settings")
    visitor.text("Thorough (120 s)").click()
    expect(page.get_by_label("Time limit (s)", exact=True).and_(page.locator("input"))).to_have_value("360")
    page.keyboard.press("Escape")
    expect(button).to_be_enabled()

    visitor.press("Use a better OMAD plan")
    expect(visitor.text("Use a better OMAD plan")).to_have_count(0)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl+C to one process")
def test_stop_keeps_the_plan_and_ctrl_c_ends_the_server_during_a_solve(context, tmp_path):
    server = Server(tmp_path)
    try:
        visitor = Visitor(context, server)
        visitor.add_case(Study(load_case("net40").with_settings(effort=120, time_limit=600)), "Plan")
        visitor.press("Solve")
        expect(visitor.text(" · Best so far")).to_be_visible()
        expect(visitor.page.locator(".js-plotly-plot")).to_have_count(1)
        visitor.press("Stop")
        expect(visitor.page.get_by_role("tab").first).to_have_text("Load map")
        visitor.press("Not proved optimal")
        expect(visitor.text("Not repeatable: the solve was stopped")).to_be_visible()
        visitor.page.keyboard.press("Escape")
        visitor.press("Solve")
        expect(visitor.text("Searching")).to_be_visible()
        visitor.leave()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
        assert "Traceback" not in (tmp_path / "server.log").read_text()
    finally:
        server.kill()
