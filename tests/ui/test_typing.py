"""What a planner expects of a spreadsheet's keys, in a real browser."""

import pytest

from tests.cases import china8
from tests.ui.browser import Server, Visitor
from tests.ui.test_matching import sample
from tests.ui.test_pasting import paste, stored
from tfp_core.model import Study

expect = pytest.importorskip("playwright.sync_api").expect


def test_ctrl_z_in_an_open_cell_takes_back_the_typing_alone(visitor):
    visitor.add_case(Study(china8()), "Demand")
    visitor.type_in_cell(0, 1, "140")
    visitor.type_in_cell(0, 2, "5", finish=None)
    visitor.page.keyboard.press("Control+z")
    visitor.page.keyboard.type("\n7\n")
    visitor.settle()
    flows = stored(visitor).case.flows
    assert (flows[0, 1], flows[0, 2], flows[1, 2]) == (140, 116, 7)


@pytest.fixture
def own_server(tmp_path):
    started = Server(tmp_path)
    yield started
    started.kill()


def test_every_key_survives_the_dialog_about_a_lost_connection(context, own_server):
    planner = Visitor(context, own_server)
    page = planner.page
    planner.add_case(Study(china8()), "Demand")
    planner.select_cell(1, 0)
    page.evaluate(
        """new MutationObserver((changes) => {
            const added = changes.flatMap((change) => [...change.addedNodes]);
            window.dialogCame ||= added.some((node) => node.outerHTML?.includes("stDialog"));
        }).observe(document.body, { childList: true, subtree: true })"""
    )
    own_server.kill()
    expect(planner.text("The server is away")).to_be_visible()

    # One cell stays open, and gets keys all the while, until the dialog has come. Any that is lost changes the sum.
    def dialog_came():
        for key in ("+", "1", "Backspace", "Backspace"):
            page.keyboard.press(key)
        return page.evaluate("window.dialogCame")

    page.keyboard.type("=100")
    planner.until(dialog_came)
    page.keyboard.type("+1\n102\n103\n104\n105\n10")
    expect(planner.text("Edits that wait in this browser: 5")).to_be_visible()

    own_server.start()
    expect(planner.text("All edits saved")).to_be_visible()
    planner.settle()
    page.keyboard.type("6\n107\n")
    planner.settle()
    assert stored(planner).case.flows[1:, 0].tolist() == list(range(101, 108))
    planner.leave()


def test_names_stay_in_view_as_the_figures_scroll(visitor):
    visitor.add_case(Study(case := sample("coastline")), "Network")
    section = case.railway.sections[0]
    for nth, names in enumerate([[case.railway.names[0]], [section.start, section.end]]):
        visitor.select_cell(0, 0, nth)
        visitor.page.keyboard.press("End")
        visitor.rest()
        assert visitor.grid(nth).locator(".tfp-scroller").evaluate("box => box.scrollLeft") > 150
        for column, name in enumerate(names):
            expect(visitor.cell(0, column, nth)).to_have_text(name)
            expect(visitor.cell(0, column, nth)).to_be_in_viewport(ratio=0.9)


@pytest.mark.parametrize(("name", "taken"), [("china8", "ZZ"), ("coastline", "REE")])
def test_a_repeated_name_is_one_fault_in_the_row_that_was_changed(visitor, name, taken):
    visitor.add_case(Study(case := sample(name)), "Network")
    visitor.type_in_cell(0, 0, taken)
    expect(visitor.text("1 thing to put right.")).to_be_visible()
    hint = f"Row 3 is called '{taken}' too. Give this station another name, or '{case.railway.names[0]}' again."
    expect(visitor.cell(0, 0)).to_have_attribute("title", hint)
    expect(visitor.page.locator(".tfp-cell[aria-invalid=true]")).to_have_count(1)
    expect(visitor.text("match no station")).to_have_count(0)
    visitor.type_in_cell(0, 0, "West")
    assert (stored(visitor).case.flows == case.flows).all() and not stored(visitor).faults


def test_copying_with_headings(visitor):
    visitor.add_case(Study(china8()), "Network")
    visitor.select_cell(1, 6)
    visitor.page.keyboard.press("Shift+ArrowDown")
    visitor.press("Copy with headings")
    assert visitor.copied() == [["Station", "Tracks"], ["XA", "9"], ["ZZ", "10"]]

    visitor.go("Demand")
    visitor.select_cell(3, 2)
    visitor.press("Copy with headings")
    top, *lines = visitor.copied()
    assert top == ["From \\ To", *china8().stations] and lines[0][:3] == ["AK", "", "132"] and len(lines) == 8
    lines[0][2] = "133"
    paste(visitor, [top, *lines[::-1]])
    assert (stored(visitor).case.flows - china8().flows).ravel().tolist() == [0, 1, *[0] * 62]


def test_filling_down(visitor):
    visitor.add_case(Study(china8()), "Network")
    visitor.select_cell(0, 6)
    for key in ("Shift+ArrowDown", "Shift+ArrowDown", "Control+d"):
        visitor.page.keyboard.press(key)
    visitor.select_cell(7, 6)
    visitor.page.keyboard.press("Control+d")
    visitor.settle()
    assert [station.tracks for station in stored(visitor).case.railway.stations] == [7, 7, 7, 9, 6, 8, 10, 10]


def test_arithmetic_in_a_figure_and_not_in_a_name(visitor):
    visitor.add_case(Study(china8()), "Demand")
    visitor.type_in_cell(0, 3, "=178*1.1")
    expect(visitor.cell(0, 3)).to_have_text("195.8")
    visitor.type_in_cell(0, 1, "=1/0")
    expect(visitor.text("'=1/0' is not a number")).to_be_visible()
    visitor.type_in_cell(0, 1, "132")
    visitor.go("Network")
    visitor.type_in_cell(0, 3, "=(3+0,5)*2")
    visitor.type_in_cell(0, 0, "=2*3")
    case = stored(visitor).case
    first = case.railway.stations[0]
    assert (case.flows[0, 3], first.reclassification_hours, first.name) == (195.8, 7, "=2*3")
