"""Comparing any two plans or versions of a case, in a real browser."""

from dataclasses import replace

import pytest

from tests.cases import china8
from tfp_core import evaluate, load_case, solve
from tfp_core.library import Inputs, Library, Step
from tfp_core.model import Change, Scenario, Study, tables_of

expect = pytest.importorskip("playwright.sync_api").expect


def row(visitor, *texts):
    found = visitor.page.get_by_role("tabpanel").get_by_role("row")
    for text in texts:
        found = found.filter(has_text=text)
    return found


def keep_version(visitor, name):
    visitor.go("Cases")
    visitor.page.get_by_role("textbox", name="Name this version").fill(name)
    visitor.press("Keep version")


def compare_version(visitor):
    visitor.go("Cases")
    visitor.press("Compare", exact=True)
    expect(visitor.page.get_by_role("heading", name="What changed in the inputs?")).to_be_visible()
    visitor.settle()


def with_version(visitor, tables, name):
    """Open china8, with a version of it that had these tables."""
    case = visitor.store_case(Study(china8(), solutions={"omad": solve(china8()).solution}))
    journal = Library(folder=visitor.server.data).open(case)
    journal.take([Step(lambda _: ("an edit", Inputs(tables)))])
    journal.name_version(name)
    journal.take([Step("undo")])
    visitor.open(f"Cases?case={case}")
    compare_version(visitor)


def test_it_opens_on_omad_against_omdd_and_takes_a_scenario(visitor):
    visitor.add_case(Study(china8(), scenarios=(Scenario("Winter", (Change("demand", -10),)),)), "Compare")
    visitor.tab("Any two plans")
    expect(row(visitor, "Difference", f"{solve(china8(), 'omdd').cost - 32662.2:,.1f}")).to_be_visible()
    expect(visitor.text("From the first plan to the second")).to_be_visible()
    expect(visitor.text("What changed in the inputs?")).to_have_count(0)

    visitor.choose("Second inputs", "Scenario: Winter")
    cars = china8().flows.sum()
    expect(row(visitor, "flows in all", f"{cars:,.0f}", f"{0.9 * cars:,.1f}")).to_be_visible()
    expect(row(visitor, "Settings")).to_have_count(0)
    visitor.press("Solve it with OMDD")
    lighter = solve(replace(china8(), flows=0.9 * china8().flows), "omdd")
    expect(row(visitor, "OMDD", "Scenario: Winter", f"{lighter.cost:,.1f}")).to_be_visible()


def test_it_opens_on_todays_plan_where_there_is_one_and_marks_a_stale_plan(visitor):
    today = replace(solve(china8(), "omdd").plan, routed_by_us=True)
    case = china8().with_rules(baseline=today)
    visitor.add_case(Study(case, solutions={"joint": solve(china8(train_size=60), "joint").solution}), "Compare")
    visitor.tab("Any two plans")
    from_today = row(visitor, "Today's plan", f"{solve(china8(), 'omdd').cost:,.1f}")
    expect(from_today).to_contain_text(str(evaluate(case, today).routing_note))
    expect(row(visitor, "OMAD", "32,662.2")).to_be_visible()
    visitor.choose("Second plan", "Joint")
    expect(row(visitor, "Joint (stale)")).to_be_visible()
    visitor.press("Solve it with Joint")
    expect(row(visitor, "Joint", f"{solve(china8(), 'joint').cost:,.1f}")).not_to_contain_text("stale")


def test_a_version_keeps_its_plan_and_a_renamed_yard_its_trains(visitor):
    visitor.add_case(Study(china8(), solutions={"omad": solve(china8()).solution}), "")
    keep_version(visitor, "*May* <b>")
    visitor.go("Network")
    visitor.type_in_cell(0, 0, "Elsewhere")
    compare_version(visitor)
    expect(row(visitor, "Version:", "*May* <b>", "32,662.2")).to_be_visible()
    expect(row(visitor, "Stations", "Elsewhere", china8().stations[0])).to_be_visible()
    expect(row(visitor, "removed")).to_have_count(0)
    expect(visitor.text("The two plans run the same blocks with the same cars.")).to_be_visible()


def test_a_version_with_other_yards_and_no_plan_is_solved_where_it_stands(visitor):
    other = load_case("net12").with_settings(effort=0.2, workers=1)
    with_version(visitor, tables_of(other), "Another railway")
    expect(row(visitor, "Stations", "8 added, 12 removed")).to_be_visible()
    visitor.press("Solve it with OMAD")
    expect(row(visitor, "OMAD", "Another railway")).to_be_visible()
    expect(visitor.text("Blocks to and from new yards are not drawn.")).to_be_visible()
    expect(row(visitor, "OMAD", "The case as it is", "32,662.2")).to_be_visible()


def test_a_version_with_faults_compares_its_inputs_and_leads_to_them(visitor):
    tables = tables_of(china8())
    with_version(visitor, replace(tables, settings={**tables.settings, "train_size": "many"}), "Draft")
    expect(visitor.text("These inputs have problems")).to_be_visible()
    expect(row(visitor, "Train size", "many")).to_be_visible()
    visitor.press("Return to it and put it right")
    expect(visitor.text("1 thing to put right")).to_be_visible()
