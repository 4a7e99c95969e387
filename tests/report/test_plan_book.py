"""The verdict, the pictures and the plan book."""

import datetime
import html
import itertools
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.cases import china8, long_names
from tests.conftest import ROOT
from tfp_core import Plan, evaluate, load_case, solve
from tfp_core.analysis.scenarios import kept_in, scenario_case
from tfp_core.cli import main
from tfp_core.io import sample_history
from tfp_core.model.study import Change, Scenario
from tfp_core.report import pictures, sentences, summaries
from tfp_core.report.naming import StationNames
from tfp_core.report.pictures import curves
from tfp_core.report.plan_book import plan_book_bytes
from tfp_core.report.verdict import verdict_on
from tfp_core.words import language_codes, language_of, speaking

OMAD = solve(china8())


def random_plan(case, seed):
    """About a fifth of the pairs have a direct train."""
    network = case.network
    direct = np.random.default_rng(seed).random(network.hop.shape) < 0.2
    following = np.where(direct, np.arange(len(direct)), network.hop)
    return evaluate(case, Plan(case.stations, np.where(network.distance > 0, following, -1)), days=200)


@pytest.fixture(scope="module")
def plans():
    cases = [load_case(name) for name in ("china8", "net12", "net40", "coastline", ROOT / "benchmarks/cases/thin50")]
    return [random_plan(case, seed) for seed, case in enumerate([*cases, long_names(6), long_names(25)])]


def test_the_verdict_follows_the_rate_and_names_the_yard():
    assert verdict_on(OMAD.evaluation)[:2] == ("caution", "It holds on 61% of days.")
    assert verdict_on(OMAD.evaluation).reason.startswith("Overloaded: XA on 36% of days, ZMD on")
    assert verdict_on(evaluate(china8(fluctuation=0.5), OMAD.plan))[:2] == ("problem", "It holds on only 28% of days.")
    assert verdict_on(solve(china8(), "omdd").evaluation).tone == "good"
    unseen = load_case("china8", history=sample_history()).with_settings(held_out_share=0)
    assert verdict_on(evaluate(unseen, OMAD.plan)).headline == "How often it holds is unknown."


def test_a_price_puts_a_difference_into_money_and_leaves_plans_current():
    case = china8().with_settings(car_hour_price=2, currency="EUR")
    assert case.fingerprint("omad") == china8().fingerprint("omad")
    said = sentences.versus(solve(case, "omdd").evaluation, evaluate(case, OMAD.plan))
    assert said.startswith(f"0.14% more car-hours ({46.6 * 2 * 365:,.0f} EUR a year). It holds")


def test_a_scenario_is_first_shown_with_the_plan_unchanged():
    halved = scenario_case(china8(), Scenario("half", (Change("capacity", -50, "XA"),)))
    rows = summaries.coping({"now": OMAD.evaluation, "half": kept_in(halved, OMAD.plan)})
    assert (rows["rate"].round().tolist(), rows["difference"].tolist()) == ([61, 0], [0, 0])
    assert f"short by {721 - 375} cars" in rows["trouble"][1]


def test_curves_stay_in_the_frame_and_a_line_is_straight(plans):
    for plan in plans:
        diagram = pictures.lay_out(plan, pictures.arrows_of(plan.blocks[:120]))
        places, along = np.array([yard.place for yard in diagram.yards]), np.linspace(0, 1, 50)[:, None]
        drawn = np.vstack([curves.points(*places[list(arc.ends)], arc.bend, along) for arc in diagram.arcs])
        assert ((drawn > 0) & (drawn < diagram.frame)).all()
        if plan.case.name.startswith("R&D"):
            assert not np.ptp(places[:, 1]) and len(set(np.sign(np.diff(places[:, 0])))) == 1


def test_the_strip_charts_show_every_block_with_its_cars(plans):
    for plan in plans:
        network, shown = plan.case.network, set()
        lines = pictures.main_lines(network)
        links = {frozenset(pair) for line in lines for pair in itertools.pairwise(line)}
        assert links == set(map(frozenset, np.argwhere(network.adjacent).tolist()))
        for chart in (chart for line in lines for chart in pictures.strip_charts(plan, line, 10)):
            tips = (title.text for title in ElementTree.fromstring(chart.svg).iterfind("g/title"))
            shown |= {line for tip in tips for line in tip.split("\n")}
        assert {line.split(":")[0] for line in shown} == {f"{block.start} → {block.end}" for block in plan.blocks}
    (chart,) = pictures.strip_charts(OMAD.evaluation, (0, 1, 2, 6, 7))
    texts = [text.text for text in ElementTree.fromstring(chart.svg).iter("text")]
    assert texts[:5] == ["AK", "XA", "ZZ", "ZMD", "HF"] and {"189", "448", "390", "242", "to YL 186"} <= set(texts)


def test_the_book_has_its_parts(tmp_path):
    path = tmp_path / "book.html"
    (tmp_path / "today.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in OMAD.plan.blocks))
    assert (
        main(["solve", "china8", "--model", "omdd", "--baseline", str(tmp_path / "today.csv"), "--report", str(path)])
        == 0
    )
    book = html.unescape(path.read_text(encoding="utf-8"))
    for said in (
        "Planned for each yard's busy days",
        f"{datetime.date.today():%B %Y}",
        "It holds on 95% of days",
        "About today's plan: The plan listed only its blocks",
        "Open a direct train ZZ→AK",
        "Risks",
    ):
        assert said in book
    assert set(re.findall(r'role="img" aria-label="([^"]+)"', book)) == {
        "Block-train diagram",
        "Load map",
        "Strip chart",
    }


def test_unit_trains_are_drawn_by_commodity_along_their_track():
    plan = random_plan(load_case("coastline"), 0)
    diagram = pictures.lay_out(plan, [], units=pictures.heaviest_units(plan)[0])
    drawn = {(*(diagram.yards[k].lines[0] for k in arc.ends), arc.cars) for arc in diagram.arcs}
    # 47,000 and 11,000 tonnes a day, at 95 a car and 90 cars a train.
    assert {("MIN", "PIE", "Iron ore ×38.5"), ("MIN", "STE", "Iron ore ×9")} < drawn and len(drawn) == 4
    picture = pictures.traffic_map(plan)
    paths = list(ElementTree.fromstring(picture.svg).iter("path"))
    ore, others = ({p[0].text for p in paths if p.get("class") == f"section {look}"} for look in ("goods-0", "behind"))
    assert "EAS – PIE: 77 trains a week" in ore and not any("WES" in tip for tip in ore)
    assert any("WES" in tip for tip in others) and not any("PIE" in tip for tip in others)
    assert "Iron ore (47.5)" in picture.key and "Grain (13)" in picture.key


@pytest.mark.parametrize(
    "command",
    [["compare", "--no-frontier", "--fluctuation", "0.1"], ["solve", "--model", "omdd", "--fluctuation", "0.9"]],
)
def test_other_commands_and_a_missing_plan_give_a_book(command, tmp_path):
    status = main([command[0], "china8", *command[1:], "--report", str(tmp_path / "book.html")])
    assert ("No plan exists" if status else "32,708.8") in (tmp_path / "book.html").read_text(encoding="utf-8")


OVERLAPS = """() => [...document.querySelectorAll("figure > svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const boxes = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    const shown = boxes.filter(([, box]) => box.width);
    const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
    const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 2;
    const outside = (box) =>
        shared(box, frame, "left", "right") < box.width - 1 || shared(box, frame, "top", "bottom") < box.height - 1;
    return shown.flatMap(([text, box], n) => [
        ...(outside(box) ? [text] : []),
        ...shown.slice(0, n).filter(([, other]) => meet(box, other)).map(([other]) => `${other} / ${text}`),
    ]);
})"""


def test_in_a_browser_no_label_overlaps_nothing_is_fetched_and_names_stay_text(chromium, plans):
    page, requests = chromium.new_page(), []
    page.route("**", lambda route: (requests.append(route.request.url), route.abort()))
    for plan in plans:
        page.set_content(plan_book_bytes(plan).decode())
        assert page.evaluate(OVERLAPS) == []
        assert page.locator("h1").all_text_contents() == [plan.case.name]
        names, titles = StationNames(plan.case.railway), page.locator(".formation h3").all_text_contents()
        assert {title.split(" ", 1)[1] for title in titles} == {names.full(block.start) for block in plan.blocks}
    assert (requests, page.locator("script, [src]").count()) == ([], 0)
    page.close()


BROKEN_WORDS = """() => [...document.querySelectorAll("th, td")].flatMap((cell) =>
    [...cell.childNodes].filter((node) => node.nodeType == Node.TEXT_NODE).flatMap((node) =>
        [...node.data.matchAll(/[a-zа-яё]+/gi)].filter((word) => {
            const range = new Range();
            range.setStart(node, word.index);
            range.setEnd(node, word.index + word[0].length);
            return range.getClientRects().length > 1;
        }).map((word) => word[0])))"""


@pytest.mark.parametrize("code", language_codes())
def test_no_word_of_a_printed_table_is_broken_even_in_a_wide_font(chromium, plans, code):
    a4_less_margins = {"width": 680, "height": 1000}
    page = chromium.new_page(viewport=a4_less_margins)
    page.emulate_media(media="print")
    for plan in (OMAD.evaluation, *plans[:4]):
        with speaking(language_of(code)):
            page.set_content(plan_book_bytes(plan).decode())
        page.add_style_tag(content='body { font-family: "DejaVu Sans", Verdana; }')
        assert page.evaluate(BROKEN_WORDS) == []
    page.close()
