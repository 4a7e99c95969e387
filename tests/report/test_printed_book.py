"""The plan book as its reader gets it: printed by a browser, or read from its tables."""

import re
from dataclasses import fields, replace

import numpy as np
import pypdfium2
import pytest

from tests.analysis.test_backtest import small
from tests.report.test_plan_book import random_plan
from tests.report.test_routes import diamond
from tests.words.test_reports import SUBJECTS, Page, subject
from tfp_core import Plan, backtest, evaluate, load_case, solve
from tfp_core.model.schema import Settings
from tfp_core.report import plan_book_bytes
from tfp_core.report.naming import StationNames
from tfp_core.words import Phrase, Series

KEYS = "|".join(field.name for field in fields(Settings) if "_" in field.name)
JARGON = re.compile(rf"\b({KEYS}|OMAD|OMDD|Joint|MILP|G|gap|bound|seed|effort|solver)\b|--[a-z]")
ROWS = "tables => tables.map(table => [...table.rows].map(row => [...row.cells].map(cell => cell.textContent)))"


@pytest.fixture(scope="module")
def coastline():
    return solve(load_case("coastline"), effort=5, time_limit=600)


@pytest.fixture
def opened(chromium):
    page = chromium.new_page()

    def show(plan):
        page.set_content(plan_book_bytes(plan).decode())
        return page

    yield show
    page.close()


def printed(page):
    """The text of each page, and the share of its height that the text and pictures above the footer reach."""
    sheets = list(pypdfium2.PdfDocument(page.pdf(prefer_css_page_size=True)))
    assert {tuple(map(round, sheet.get_size())) for sheet in sheets} <= {(595, 842), (596, 842), (596, 843)}
    inked = [(sheet.render(scale=0.5).to_numpy() < 200).any(axis=(1, 2)) for sheet in sheets]
    filled = [np.flatnonzero(rows[: int(0.94 * len(rows))]).max(initial=0) / len(rows) for rows in inked]
    return [" ".join(sheet.get_textpage().get_text_range().split()) for sheet in sheets], filled


def test_a_printed_book_has_full_pages_the_unit_trains_and_no_jargon(opened, coastline):
    assert any("train_hour_cost" in note for note in coastline.evaluation.notes)
    pages, filled = printed(page := opened(coastline))
    assert len(pages) > 3 and min(filled[:-1]) > 1 / 3
    # 47,000 tonnes a day, at 95 a car and 90 cars a train.
    assert "Iron Mine (MIN) Ore Pier (PIE) 494.7 38.5 38.5" in " ".join(pages)
    assert "Iron ore ×38.5" in page.locator("figure").first.text_content() and "Overloaded: Highmoor on" in pages[0]
    assert "(Highmoor → Northgate)" in " ".join(pages)
    assert JARGON.findall(" ".join(pages)) == []


def test_a_large_book_has_a_cover_contents_and_an_index_that_leads_to_each_yard(opened):
    plan = random_plan(load_case("net40"), 0)
    pages, filled = printed(page := opened(plan))
    assert "Where do the trains run?" in pages[0] and "Width shows trains" in pages[0]
    assert "Contents 1 The traffic" in pages[1] and min(filled[:-1]) > 1 / 3
    titles = page.eval_on_selector_all(
        "#index a", "links => links.map(a => document.getElementById(a.hash.slice(1)).querySelector('h3').textContent)"
    )
    entries = [" ".join(reversed(entry.split())) for entry in page.locator(".entries p").all_text_contents()]
    assert titles == entries and len(entries) == 40


def test_the_tables_account_for_every_block_and_car(opened, coastline):
    page, names = opened(coastline), {each.long_name: each.name for each in coastline.case.railway.stations}
    (traffic,), yards, units = (page.eval_on_selector_all(t, ROWS) for t in (".summed", ".formation", ".units"))
    shown = {(re.search(r"\((\w+)\)", rows[0][0])[1], names[row[0]]): row[3] for rows in yards for row in rows[2:]}
    assert shown == {(block.start, block.end): f"{block.cars:.1f}" for block in coastline.evaluation.blocks}
    tonnes = {row[0]: int(row[1].replace(",", "")) for row in traffic[1:]}
    assert tonnes["Planned"] + tonnes["Unit trains"] + tonnes["Local"] == coastline.case.shipments.amount.sum()
    loaded = [load * float(row[2]) for load, rows in zip((95, 70), units, strict=True) for row in rows[2:]]
    assert sum(loaded) == pytest.approx(tonnes["Unit trains"], rel=1e-3)


def test_a_train_that_leaves_its_path_has_its_route_in_its_row(opened):
    rows, *_ = opened(solve(diamond(max_detour=1.3))).eval_on_selector_all(".formation", ROWS)
    assert rows[2][:2] == ["D", "D\nRoute: A → X → C → D"]


@pytest.mark.parametrize("name", SUBJECTS)
def test_no_kind_of_book_has_jargon(name):
    assert JARGON.findall(Page(plan_book_bytes(subject(name)[0]).decode()).text) == []


def test_a_backtest_is_shown_in_plain_words():
    case = small(target=0.8)
    result, test = solve(case), backtest(case)
    text = Page(plan_book_bytes(result, test).decode()).text
    omad, _, joint = test.plans
    assert f"Planned for an average day\n{omad.held} of {omad.tested} months" in text
    assert f"Planned for the whole network's busy days\n{joint.held} of {joint.tested} months" in text
    assert f"held in {omad.held} of {omad.tested} past months" in text and JARGON.findall(text) == []


def test_cars_that_the_program_routed_are_owned_up_to_beside_the_cost(coastline):
    partial = Plan.from_routing(list(coastline.plan.routing)[1:])
    for plan, count in ((partial, 1), (coastline.plan, 0)):
        cover, _, rest = plan_book_bytes(evaluate(coastline.case, plan)).decode().partition("<figure>")
        assert (cover.count("so the program routed"), rest.count("so the program routed")) == (count, 0)


def test_a_long_name_that_could_mean_another_station_keeps_its_code():
    railway = load_case("coastline").railway
    long = {"WES": "Port", "EAS": "PORT", "CEN": "Mil", "NOR": None, "SOU": "Southwold (SOU)"}
    stations = tuple(replace(each, long_name=long.get(each.name, each.long_name)) for each in railway.stations)
    names = StationNames(replace(railway, stations=stations))
    assert list(map(names.short, long)) == ["Port (WES)", "PORT (EAS)", "Mil (CEN)", "NOR", "Southwold (SOU)"]
    assert list(map(names.full, ["RIV", "NOR", "SOU"])) == ["Riverside (RIV)", "NOR", "Southwold (SOU)"]
    sentence = Phrase("RIV: {all:, }", all=Series(["RIV", Phrase("{block}", block="RIV→NOR"), "RIV and more", "RIV→?"]))
    assert names.told(sentence) == "RIV: Riverside, Riverside → NOR, RIV and more, RIV→?"
