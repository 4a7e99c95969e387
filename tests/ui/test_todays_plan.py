"""Today's plan in the form that railways write: loaded, edited in its grid, and set against a new plan."""

import re

import pytest

from tests.cases import china8
from tests.io.layouts import as_csv
from tests.io.test_plan_forms import FORMS, PLAN
from tests.ui.test_pasting import copy_all, paste, stored
from tests.ui.test_workspace import opened, reopened
from tfp_core import InputError, Plan
from tfp_core.model import Study
from tfp_ui.editing.edits import GridEdit

expect = pytest.importorskip("playwright.sync_api").expect


def changes(work):
    return set(work.case.baseline.routing) - set(PLAN.routing)


@pytest.mark.parametrize(
    ("row", "text", "changed"),
    [
        ("AK\tXA", "XA, ZZ, ZMD, HF", {("AK", "HF", "XA")}),
        ("AK\tXA", "XA and beyond", set()),
        ("AK\tZMD", "ZMD и далее", {("AK", "ZMD", "ZMD")}),
        ("TJ\tZZ", "ZZ and beyond, except HF", {("TJ", "AK", "ZZ"), ("TJ", "YL", "ZZ"), ("TJ", "ZMD", "ZZ")}),
    ],
)
def test_typed_destinations_are_taken_from_the_other_trains(row, text, changed):
    work = opened(Study(china8().with_rules(baseline=PLAN)))
    work.apply(GridEdit("baseline", [(row, "cars_for", text)]))
    assert changes(reopened(work)) == changed and work.today.routing_note is None


def test_an_unknown_destination_changes_nothing_and_a_cleared_train_is_closed():
    work = opened(Study(china8().with_rules(baseline=PLAN)))
    with pytest.raises(InputError, match="'HX' is not a station"):
        work.apply(GridEdit("baseline", [("AK\tHF", "cars_for", "HF, HX")]))
    assert work.case.baseline == PLAN
    work.apply(GridEdit("baseline", [("AK\tHF", "cars_for", "")]))
    assert ("AK", "HF") not in work.today.plan.blocks and "AK for HF" in work.today.routing_note


def test_a_plan_that_the_program_routed_is_still_marked_after_a_restart():
    work = opened(Study(china8().with_rules(baseline=PLAN)))
    work.edit("routing", baseline=Plan(PLAN.stations, PLAN.next, routed_by_us=True))
    assert "the program chose" in reopened(work).today.routing_note
    work.apply(GridEdit("baseline", [("AK\tXA", "cars_for", "XA, ZZ, ZMD, HF")]))
    assert "the program chose" in reopened(work).today.routing_note


def test_a_destination_taken_out_of_a_train_stays_out_of_its_cell(visitor):
    visitor.add_case(Study(china8().with_rules(baseline=PLAN)), "What_if")
    visitor.type_in_cell(0, 2, "XA, ZZ")
    expect(visitor.cell(0, 2)).to_have_text("XA, ZZ")
    expect(visitor.cell(0, 2)).to_have_attribute("title", re.compile("No row takes the cars for ZMD"))


def test_todays_plan_leads_to_its_saving_and_on_to_the_new_plan(visitor, tmp_path):
    visitor.add_case(Study(china8().with_rules(baseline=PLAN)), "What_if")
    visitor.page.screenshot(path=tmp_path / "today.png")
    visitor.press("What would a new plan save?")
    # 33,308.9 car-hours today, and the paper's 32,662.2.
    expect(visitor.text("1.94% fewer car-hours")).to_be_in_viewport()
    visitor.page.screenshot(path=tmp_path / "saving.png")
    visitor.press("Open this plan")
    expect(visitor.page.get_by_role("heading", name="Plan", exact=True, level=1)).to_be_visible()
    expect(visitor.text("32,662.2")).to_be_visible()
    expect(visitor.text("Stale")).to_have_count(0)


def test_from_a_railways_book_to_orders(visitor, tmp_path):
    (tmp_path / "book.csv").write_bytes(as_csv(FORMS["Chinese"]))
    visitor.add_case(Study(china8()), "What_if")
    visitor.upload(tmp_path / "book.csv")
    visitor.press("Apply")
    expect(visitor.text("33,308.9")).to_be_visible()
    expect(visitor.cell(0, 2)).to_have_text("XA, ZZ, ZMD")

    lines = copy_all(visitor)
    paste(visitor, lines[::-1])
    assert stored(visitor).journal.to_undo == "loading book.csv"
    visitor.type_in_cell(2, 2, "TJ, HF")
    expect(visitor.text("TJ is not on the way from AK to HF")).to_be_visible()
    visitor.type_in_cell(0, 2, "XA, ZZ, ZMD, HF")
    expect(visitor.text("cannot be priced")).to_have_count(0)
    assert changes(stored(visitor)) == {("AK", "HF", "XA")}

    visitor.choose("The new train's end", "ZZ")
    visitor.press("Add the train")
    assert changes(stored(visitor)) == {("AK", "HF", "XA"), ("AK", "ZZ", "ZZ")}
    visitor.page.screenshot(path=tmp_path / "grid.png")
    visitor.tab("Rules")
    visitor.press("Solve")
    expect(visitor.text("At AK, cars for HF now go in the HF train")).to_be_attached()
