"""The whole dashboard in a made-up language with no Latin letters, where any English has escaped the catalogue."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from tests.cases import china8
from tests.conftest import ROOT
from tests.report.test_overloads import single_line
from tests.ui.browser import Server, profile
from tests.ui.reader import Reader
from tests.words.made_up import escaped, translated
from tfp_core import load_case, solve
from tfp_core.model import Change, History, Scenario, Study

MODEL_NAMES = ("OMAD", "OMDD")
# Names of encodings are the same in every language.
ENCODINGS = ("utf-8", "utf-16", "gb18030", "cp1251", "cp1252")
# So are a file's ending, and the name by which a table is found in a file.
FILE_ENDINGS = r"\.(csv, flows|csv|xlsx|html)\b"
# What Streamlit draws itself, with no way to give it other words.
STREAMLITS_OWN = re.compile(
    r"(English|Skip to main content|Sidebar|Collapse sidebar|Help|Help for [^A-Za-z]*"
    r"|Upload|200MB per file|file upload|Add files|add icon|Remove [^A-Za-z]*|([^A-Za-z]*, )?[\d.]+K?B"
    r"|Choose an option|Open|Clear value|Decrement|Increment|\d+ options? available\."
    r"|:orange\[[^A-Za-z]*\]"
    r"|Show/hide columns|Download as CSV|Search|Fullscreen)"
)
# The made-up language groups thousands with a space, and only a percentage has three decimals here.
GROUPED_AS_IN_ENGLISH = re.compile(r"(?<![\d,])[1-9]\d{0,2},\d{3}(?![\d%])")


@pytest.fixture(scope="module")
def foreign_server(tmp_path_factory, made_up_catalogue):
    started = Server(tmp_path_factory.mktemp("data"), TFP_TRANSLATIONS=str(made_up_catalogue.parent))
    yield started
    started.kill()


@pytest.fixture(scope="module")
def large_screen(chromium):
    """Tables draw only the rows and columns that are in view."""
    context = profile(chromium, height=1400, width=1900, locale="ru-RU")
    yield context
    context.close()


@pytest.fixture
def reader(large_screen, foreign_server, tmp_path):
    someone = Reader(large_screen, foreign_server)
    yield someone
    someone.page.screenshot(path=tmp_path / "last.png")
    someone.leave()


def names_in(case):
    railway = case.railway
    others = [other for other, _ in railway.directory.others]
    return [case.name, *railway.names, *others, *railway.directory.commodities, *case.rows_in_use.places]


def english(reader, names):
    """Each text with Latin words or an English number in it, once the `names` are taken out, and its page."""
    allowed = sorted({*names, *MODEL_NAMES, *ENCODINGS}, key=len, reverse=True)
    own = re.compile("|".join([*(rf"(?<![A-Za-z]){re.escape(name)}(?![A-Za-z])" for name in allowed), FILE_ENDINGS]))
    rest = {text: own.sub(" ", text) for text in reader.texts}
    rest = {text: left for text, left in rest.items() if not STREAMLITS_OWN.fullmatch(left)}
    return {
        text: reader.texts[text] for text, left in rest.items() if escaped(left) or GROUPED_AS_IN_ENGLISH.search(left)
    }


def start(reader, case, scenarios=(), models=("omad",)):
    """Open a solved case. Its effort is small, since pages solve by themselves and only their words matter."""
    case = case.with_settings(effort=0.2, workers=1)
    solutions = {model: solve(case, model).solution for model in models}
    reader.add_case(Study(case, solutions=solutions, scenarios=scenarios), "")


def use(reader, page, tab, *buttons):
    """Open a tab, press its buttons, and read what they lead to. All are given by their English."""
    reader.go(translated(page))
    reader.tab(translated(tab))
    for button in buttons:
        reader.press(translated(button))
        reader.read_all_in(reader.page.get_by_role("tabpanel").first)


def test_a_simple_case(reader):
    start(reader, case := china8(car_hour_price=2), models=("omad", "omdd"))
    reader.read_every_page()
    opened = dict(reader.opened)
    assert opened["pages"] == 7 and opened["tabs"] >= 19 and min(opened.values()) >= 2, opened

    use(reader, "Plan", "Diagram")
    reader.choose(translated("Yard in focus"), "ZZ")
    reader.read()
    for end in ("AK", "XA"):
        reader.choose(translated("Its block to"), end)
        reader.read()
    use(reader, "Compare", "Re-planning each day")
    reader.fill(translated("Days to sample"), "3")
    reader.press(translated("Solve each day"))
    reader.text(translated("Its true rate")).wait_for()
    reader.read()
    assert english(reader, names_in(case)) == {}
    # The reader does see a table's canvas, a tooltip, a chart's hover text and the diagram's.
    seen = "\n".join(reader.texts)
    wanted = ("Flows carried", "Hover over a heading", "The work is counted", "Click to open this plan")
    assert [text for text in wanted if translated(text) not in seen] == [] and "32\xa0662,2" in seen


def test_a_whole_railway_with_a_history(reader):
    case = load_case("coastline")
    pairs = [(case.stations[i], case.stations[j]) for i, j in np.argwhere(case.flows)]
    dates = np.datetime64("2025-01-01") + np.arange(80).astype("timedelta64[D]")
    cars = np.random.default_rng(21).uniform(0.5, 1.5, (len(dates), 1)) * case.flows[case.flows > 0]
    start(
        reader,
        case := replace(case, history=History(dates, tuple(pairs), cars.round(1))).with_settings(demand="history"),
    )
    reader.read_every_page()
    assert english(reader, [*names_in(case), *names_in(load_case("coastline"))]) == {}


def test_a_plan_that_breaks_limits(reader):
    start(reader, case := single_line().with_settings(allow_overloads="yes"))
    reader.read_every_page()
    assert translated("Shortfalls") in reader.texts
    use(reader, "Plan", "Relieve", "Make this a scenario")
    assert english(reader, names_in(case)) == {}


def test_short_trains_and_late_flows(reader):
    start(reader, case := load_case("uplands"))
    use(reader, "What-if", "How often", "Compare the two")
    use(reader, "Plan", "Late flows")
    reader.read()
    use(reader, "Plan", "Diagram")
    reader.choose(translated("Yard in focus"), "HAR")
    reader.choose(translated("Its block to"), "FAR")
    reader.read()
    assert english(reader, [*names_in(case), "EUR"]) == {}


def test_the_months_ahead(reader):
    start(reader, case := load_case("drifting"))
    use(reader, "Compare", "Backtest")
    reader.page.get_by_role("tabpanel").get_by_role("button").first.click()
    reader.text(translated("Is it worth planning again each quarter?")).wait_for()
    reader.read_every_page()
    assert english(reader, names_in(case)) == {}


def test_todays_plan_rules_and_a_scenario(reader):
    case = china8(min_direct_cars=20)
    case = case.with_rules(pins=[("ZZ", "AK")], bans=[("AK", "HF")], baseline=solve(china8()).plan)
    start(reader, case, (Scenario("Winter", (Change("demand", 5), Change("tracks", -1, "XA"))),))
    use(reader, "What-if", "Scenarios", "Solve the scenarios")
    use(reader, "What-if", "Saving by changes", "Work out the savings")
    reader.read_every_page()
    use(reader, "Compare", "Any two plans")
    reader.choose(translated("Second inputs"), "Winter")
    reader.text(translated("What changed in the inputs?")).wait_for()
    reader.read_all_in(reader.page.get_by_role("tabpanel").first)
    assert english(reader, [*names_in(case), "Winter"]) == {}


def test_uploads_and_edits_with_faults(reader, tmp_path):
    start(reader, case := china8())
    reader.go(translated("Demand"))
    for n, name in enumerate(["flows_unknown_station.csv", "flows_bracket_cell.csv", "flows_gbk_totals.csv"]):
        reader.upload(shutil.copy(next((ROOT / "tests/data").rglob(name)), tmp_path / f"{n}.csv"))
        reader.read()
    assert translated("The file cannot be used, and nothing has changed.") in reader.texts
    reader.read_all_in(reader.page.get_by_role("tabpanel").first)
    reader.press(translated("Apply"))
    reader.type_in_cell(0, 1, "-2,5")
    reader.paste("\tHFF\nYL\t9")
    reader.read()
    reader.go(translated("Network"))
    reader.remove_row(7)
    reader.read()
    reader.press(translated("Leave it as it is"))
    reader.select_cell(0, 0)
    reader.paste("ЛЛ\t11,6\t2,7\t3,7\t740\nAK\t11\t2\t3\t500")
    reader.read()
    reader.press(translated("Yes, rename"))
    reader.type_in_cell(0, 1, "много")
    reader.read()
    reader.go(translated("Plan"))
    reader.read()
    reader.press(translated("Show the problems"))
    reader.read()
    assert english(reader, [*names_in(case), "ZDM", "HFF"]) == {}
