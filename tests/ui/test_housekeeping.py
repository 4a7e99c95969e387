"""A visitor's way back to their cases on a shared server, and emptying the deleted ones, in a real browser."""

import secrets
import sqlite3
from contextlib import closing

import pytest

from tests.cases import china8
from tests.ui.browser import Server, Visitor
from tfp_core.library import Library
from tfp_core.model.study import Study
from tfp_ui.state.session import COOKIE

expect = pytest.importorskip("playwright.sync_api").expect
KEY_FOLD = "Your key, to get back to these cases"


def names(tab):
    return tab.page.locator("[class*=st-key-case-] strong")


def cookie(tab):
    return next(each["value"] for each in tab.context.cookies(tab.url) if each["name"] == COOKIE)


def unfold(tab, title):
    tab.reach(tab.text(title)).click()
    tab.settle()


def test_two_first_tabs_end_up_with_one_library(visitor):
    """Each tab connects while the browser has no cookie, and the first one's is then back before the second looks."""
    visitor.open("Cases")
    visitor.fill("Case name", "First")
    first, second = cookie(visitor), visitor.another_tab()
    visitor.context.clear_cookies()
    second.page.add_init_script(
        f"""window.WebSocket = class extends WebSocket {{
            constructor(...given) {{
                super(...given);
                this.addEventListener("open", () => document.cookie = "{COOKIE}={first}; path=/");
            }}
        }}"""
    )
    second.open("Cases")
    expect(names(second)).to_have_text(["china8", "First"])
    second.fill("Case name", "Second")
    assert cookie(visitor) == first
    visitor.open("Cases")
    expect(names(visitor)).to_have_text(["Second", "First"])


def test_a_tab_whose_cookie_another_overwrote_joins_it_when_it_is_returned_to(visitor):
    visitor.open("Cases")
    visitor.fill("Case name", "Mine")
    visitor.store_case(Study(china8()))
    visitor.page.evaluate("window.dispatchEvent(new Event('focus'))")
    expect(names(visitor)).to_have_text(["china8", "Mine"])


def test_a_key_brings_the_cases_back_after_the_cookie_is_lost(visitor, tmp_path):
    visitor.open("Cases")
    visitor.fill("Case name", "Before")
    shown = visitor.page.locator("code[translate=no]")
    expect(shown).to_have_count(0)
    unfold(visitor, KEY_FOLD)
    key = shown.inner_text().strip()
    visitor.page.goto("about:blank")
    visitor.context.clear_cookies()

    visitor.open("Cases")
    visitor.fill("Case name", "Since")
    expect(names(visitor)).to_have_text(["Since"])
    unfold(visitor, KEY_FOLD)
    visitor.fill("A key that you kept", "0" * 32)
    visitor.press("Bring back its cases")
    expect(visitor.reach(visitor.text("No cases are kept under that key here."))).to_be_visible()
    visitor.page.screenshot(path=tmp_path / "key.png")
    visitor.fill("A key that you kept", key)
    visitor.press("Bring back its cases")
    expect(names(visitor)).to_have_text(["Since", "Before"])
    expect(shown).to_have_text(key)
    visitor.open("Cases")
    visitor.page.locator("[class*=st-key-case-]").get_by_role("button", name="Open").last.click()
    expect(visitor.text("Case: Before")).to_be_visible()


def test_the_deleted_cases_are_emptied_after_a_question_and_an_open_tab_can_keep_a_copy(visitor, tmp_path):
    visitor.open("Cases")
    visitor.fill("Case name", "Old *one*")
    old, library = visitor.page.url.split("case=")[1], Library(cookie(visitor), False, visitor.server.data)
    other = visitor.another_tab()
    other.open(f"Demand?case={old}")
    other.type_in_cell(0, 2, "501")
    visitor.press("Delete", exact=True)
    visitor.press("Empty the deleted cases")
    question = visitor.text("Delete 1 case for good, with its versions and plans: Old *one*?")
    expect(visitor.reach(question)).to_be_visible()
    visitor.page.screenshot(path=tmp_path / "question.png")
    visitor.press("Cancel")
    expect(question).to_have_count(0)
    assert library.open(old)
    visitor.press("Empty the deleted cases")
    visitor.press("Delete for good")
    expect(names(visitor)).to_have_text(["china8"])

    expect(other.text("Old *one* has been deleted for good, and only this tab still has it.")).to_be_visible()
    other.settle()
    other.page.screenshot(path=tmp_path / "orphan.png")
    assert [entry.name for entry in library.entries()] == ["china8"]
    other.press("Keep it as a new case")
    expect(names(other)).to_have_text(["Old *one*", "china8"])
    other.go("Demand")
    expect(other.cell(0, 2)).to_have_text("501")
    assert library.open(old) is None


def test_a_case_that_a_key_brought_stays_open_and_takes_edits_while_the_library_fails(visitor):
    library = Library(secrets.token_hex(16), False, visitor.server.data)
    case = library.add(Study(china8())).case
    visitor.open("Cases")
    Library(cookie(visitor), False, visitor.server.data).enter_key(library.key())
    visitor.open(f"Demand?case={case}")
    with closing(sqlite3.connect(library.database.path)) as connection:
        connection.execute("PRAGMA user_version = 99")
        try:
            visitor.type_in_cell(0, 2, "501")
            expect(visitor.text("Your work is not being saved.")).to_be_visible()
        finally:
            connection.execute("PRAGMA user_version = 1")
    expect(visitor.text("All edits saved")).to_be_visible()
    assert library.open(case).inputs.tables.flows.iloc[0, 2] == 501


def test_on_ones_own_computer_there_is_no_key_and_a_synced_folder_is_warned_of(context, tmp_path):
    (folder := tmp_path / "OneDrive").mkdir()
    server = Server(folder)
    try:
        planner = Visitor(context, server)
        planner.open("Cases")
        expect(planner.text("which is synced to a cloud")).to_be_visible()
        expect(planner.text(KEY_FOLD)).to_have_count(0)
        planner.page.screenshot(path=tmp_path / "synced.png")
        planner.leave()
    finally:
        server.kill()
    assert (folder / "server.log").read_text().count("synced to a cloud") == 1
