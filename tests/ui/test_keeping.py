"""The ways in which typed work could be lost, in a real browser."""

import random
import shutil

import numpy as np
import pytest

from tests.cases import china8
from tests.conftest import ROOT
from tests.ui.browser import Server, Visitor
from tfp_core import load_case
from tfp_core.library import Library
from tfp_core.model.study import Study
from tfp_ui.state.workspace import Workspace

expect = pytest.importorskip("playwright.sync_api").expect


def stored(visitor):
    """The open case, read from the library's file."""
    return Workspace(Library(folder=visitor.server.data).open(visitor.page.url.split("case=")[1]))


@pytest.fixture
def own_server(tmp_path):
    (tmp_path / "autosave").mkdir()
    shutil.copy(ROOT / "tests/data/china8_solved_version_1.xlsx", tmp_path / "autosave" / f"{'a' * 32}.xlsx")
    started = Server(tmp_path)
    yield started
    started.kill()


def test_two_tabs_merge_and_every_edit_can_be_undone(visitor):
    visitor.open("Demand")
    other = visitor.another_tab()
    other.open("Demand")
    visitor.type_in_cell(0, 2, "501")
    other.type_in_cell(1, 0, "503")
    for tab in (visitor, other):
        expect(tab.cell(0, 2)).to_have_text("501")
        expect(tab.cell(1, 0)).to_have_text("503")
    other.page.close()
    flows, keys = stored(visitor).case.flows, visitor.page.keyboard
    totals = visitor.grid().locator(".total.number")
    expect(totals).to_have_text([f"{cars:,.0f}" for cars in (*flows.sum(axis=1), *flows.sum(axis=0), flows.sum())])

    visitor.select_cell(0, 0)
    keys.press("Control+a")
    keys.press("Delete")
    expect(visitor.text("Undo: clearing 56 cells of “Flows”")).to_be_visible()
    keys.press("Control+z")
    expect(visitor.cell(0, 2)).to_have_text("501")
    visitor.press("Undo: XA→AK 164 to 503")
    visitor.press("Undo: AK→ZZ 116 to 501")
    assert stored(visitor).case == china8()
    keys.press("Control+y")
    expect(visitor.cell(0, 2)).to_have_text("501")

    # Into an open cell of a sorted grid, and then by headings.
    visitor.click_on(visitor.grid().get_by_role("columnheader", name="XA"))
    order = [china8().stations.index(name) for name in visitor.grid().locator("[data-side]").all_inner_texts()]
    visitor.type_in_cell(1, 1, "9", finish=None)
    visitor.paste("1001\n1002")
    visitor.paste("\thf\tTotal\tAK\nYL\t7\t15\t8")
    flows = stored(visitor).case.flows
    assert order[1:3] != [1, 2] and flows[order[1:3], 1].tolist() == [1001, 1002]
    assert flows[5, [7, 0]].tolist() == [7, 8]
    visitor.paste("\tHFF\nYL\t9")
    expect(
        visitor.text("Nothing was changed. 'HFF' is not a station of this network. Did you mean 'HF'?")
    ).to_be_visible()


def test_cases_and_edits_outlive_restarts_cookies_and_a_killed_server(context, own_server):
    server, planner = own_server, Visitor(context, own_server)
    planner.open("Plan")
    planner.text("OMDD").click()
    expect(planner.text("32,736.3")).to_be_visible()
    planner.go("Cases")
    planner.press("Start a blank case")
    planner.type_in_cell(0, 0, "North\nSouth")
    planner.open_sample("Eight yards")
    planner.go("Demand")

    # The page stays open through each restart, and goes on typing while there is no server.
    rng, cells, typed = random.Random(14), [(r, c) for c in range(8) for r in range(8)], []
    planner.select_cell(0, 0)
    for _ in range(2):
        for _ in range(rng.randrange(8, 16)):
            typed.append(0 if len(set(cells[len(typed)])) == 1 else rng.randrange(1, 99))
            planner.page.keyboard.type(f"{typed[-1]}\n", delay=rng.randrange(40))
        shown_as_saved = len(typed) - planner.page.evaluate("tfpOutbox.edits.length")
        server.kill()
        assert stored(planner).case.flows.T.ravel()[:shown_as_saved].tolist() == typed[:shown_as_saved]
        server.start()
        expect(planner.text("All edits saved")).to_be_visible()
        planner.page.wait_for_selector("[data-test-connection-state=CONNECTED]")
    planner.type_in_cell(0, 7, "77")
    flows = stored(planner).case.flows
    assert (flows.T.ravel()[: len(typed)].tolist(), flows[0, 7]) == (typed, 77)
    planner.leave()

    with_no_cookie = Visitor(context, server)
    with_no_cookie.open("Cases")
    expect(with_no_cookie.text("Undo: AK→HF")).to_be_visible()
    expect(with_no_cookie.page.locator("[class*=st-key-case-] strong")).to_have_text(
        ["china8 (2)", "New case", "china8"]
    )
    address = with_no_cookie.page.url.split("/")[-1]
    with_no_cookie.leave()

    stranger = Visitor(context, server, host="planner.localhost")
    stranger.open(address)
    expect(stranger.page.locator("[class*=st-key-case-] strong")).to_have_text(["china8"])
    assert stored(stranger).case == china8()

    (server.data / "library.sqlite").write_bytes(b"Not a database. " * 500)
    stranger.go("Network")
    stranger.type_in_cell(0, 6, "12")
    expect(stranger.text("Your work is not being saved.")).to_be_visible()
    stranger.press("Start a new library")
    expect(stranger.text("All edits saved")).to_be_visible()
    assert stored(stranger).case.railway.stations[0].tracks == 12
    stranger.leave()


def test_the_library_page(visitor):
    names = visitor.page.locator("[class*=st-key-case-] strong")
    visitor.open("Cases")
    visitor.fill("Case name", "Winter *plan*")
    visitor.fill("Name this version", "Agreed")
    visitor.press("Keep version")
    visitor.go("Network")
    visitor.fill("Train size (cars)", "40")
    expect(visitor.text("Undo: Train size 55 to 40")).to_be_visible()
    visitor.go("Cases")
    visitor.press("Return to it")
    assert stored(visitor).result("omad").stale is False
    visitor.press("Copy")
    expect(names).to_have_text(["Winter *plan* (2)", "Winter *plan*"])
    visitor.press("Delete", exact=True)
    expect(visitor.text("Undo: returning to Agreed")).to_be_visible()
    visitor.press("Restore")
    expect(visitor.text("Deleted cases")).to_have_count(0)
    visitor.page.locator("[class*=st-key-case-]").get_by_role("button", name="Open").first.click()
    expect(visitor.text("32,662.2")).to_be_visible()


def test_quick_typing_into_a_large_matrix_during_a_solve(visitor):
    case = load_case(ROOT / "benchmarks/cases/net150").with_settings(effort=120, time_limit=600)
    visitor.add_case(Study(case), "Plan")
    visitor.press("Solve")
    visitor.go("Demand")
    values = np.random.default_rng(14).integers(10, 99, 50).tolist()
    visitor.select_cell(1, 0)
    visitor.page.keyboard.type("".join(f"{value}\n" for value in values), delay=10)
    visitor.press("Stop")
    assert stored(visitor).case.flows[1:51, 0].tolist() == values
