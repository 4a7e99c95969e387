"""The plan book and the workbook in a made-up language."""

import io
from functools import cache
from html.parser import HTMLParser

import openpyxl
import pytest

from tests.words.cases import SUBJECTS, A, yards
from tests.words.made_up import escaped
from tfp_core import evaluate, load_case, load_plan, solve
from tfp_core.analysis import improvements, upgrades_for
from tfp_core.evaluation import play
from tfp_core.io.study.write_case import input_sheets
from tfp_core.model import Column, schema
from tfp_core.report import (
    HEADINGS,
    delays,
    pictures,
    plan_book_bytes,
    plan_tables,
    railway_tables,
    rates,
    sentences,
    summaries,
    trace,
    workbook_bytes,
)
from tfp_core.words import Language, said, speaking


@cache
def subject(name):
    """It is made in English, so what it holds must be said later."""
    return SUBJECTS[name]()


def evaluation_of(name):
    return getattr(subject(name)[0], "evaluation", subject(name)[0])


class Page(HTMLParser):
    """What a page shows, says in tooltips, and gives to a screen reader."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.tags = [], set()
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.texts += [value for name, value in attrs if name in ("aria-label", "title", "alt")]

    def handle_data(self, data):
        if self.cdata_elem != "style":
            self.texts.append(data)

    @property
    def text(self):
        return "\n".join(self.texts)


def workbook(name):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(*subject(name))))


def workbook_text(name):
    """All but the sheets that are read back, which keep their keys."""
    case = subject(name)[0].case
    kept = {"Routing", *(sheet.name for sheet in input_sheets(case, case.baseline))}
    sheets = [sheet for sheet in workbook(name) if sheet.title not in kept]
    around = [text for s in sheets for text in (s.title, s.oddHeader.left.text, s.oddFooter.right.text)]
    cells = [cell for sheet in sheets for row in sheet.values for cell in row if isinstance(cell, str)]
    return "\n".join([*around, *cells])


@pytest.mark.parametrize("name", SUBJECTS)
def test_no_text_of_the_book_escapes(made_up, name):
    plan = subject(name)[0]
    with speaking(made_up):
        html = plan_book_bytes(plan).decode()
    assert escaped(Page(html).text) == set()
    assert '<html lang="ru">' in html
    assert 'content: "Паге " counter(page) " оф " counter(pages)' in html and "Train formation" not in html


@pytest.mark.parametrize("name", SUBJECTS)
def test_no_text_of_the_workbook_escapes(made_up, name):
    subject(name)
    with speaking(made_up):
        assert escaped(workbook_text(name), schema.SETTING) == set()


def test_a_sentence_or_a_number_that_escapes_is_found(made_up, monkeypatch):
    plan = subject("today's plan")[0]
    monkeypatch.setattr(sentences, "status_text", lambda result: f"Within {0.25:.1%}.")
    with speaking(made_up):
        assert escaped(Page(plan_book_bytes(plan).decode()).text) == {"Within", "25.0"}
        assert escaped(workbook_text("today's plan"), schema.SETTING) == {"Within", "25.0"}


def test_a_translation_is_only_ever_text_in_the_book():
    class Marked:
        def gettext(self, template):
            return f'</style><script>"{template}'

        def ngettext(self, one, many, count):
            return self.gettext(many)

    plan = subject("today's plan")[0]
    with speaking(Language("en", Marked())):
        html = plan_book_bytes(plan).decode()
    assert "script" not in Page(html).tags and html.count("</style>") == 1
    assert '</style><script>"Which trains run?' in Page(html).texts


@pytest.mark.parametrize("name", ["today's plan", "a whole railway", "later days"])
def test_an_export_in_another_language_opens_again(made_up, name, tmp_path):
    (result,), path = subject(name), tmp_path / "plan.xlsx"
    with speaking(made_up):
        path.write_bytes(workbook_bytes(result))
        assert load_case(path) == result.case
    assert load_plan(path, load_case(path)) == result.plan


def test_every_label_of_the_schema_and_every_heading_is_in_the_catalogue(made_up):
    declared = [each for table in vars(schema).values() if isinstance(table, tuple) for each in table]
    columns = [column for column in [*declared, *vars(schema).values()] if isinstance(column, Column)]
    assert len(columns) > 70
    with speaking(made_up):
        texts = [said(text) for c in columns for text in (c.title, c.help, c.brief, *c.shown_choices.values())]
        assert escaped(" ".join([*texts, *(heading.text for heading in HEADINGS.values())])) == set()


def test_nothing_escapes_from_what_only_the_dashboard_shows(made_up):
    plan, whole, today = (evaluation_of(name) for name in ("today's plan", "a whole railway", "a broken rule"))
    tight, points = evaluate(yards(fluctuation=0.5), solve(yards()).plan), subject("scenarios")[2]
    upgrades, kept = upgrades_for(tight), dict.fromkeys(points, tight)
    with speaking(made_up):
        frames = [
            plan_tables.critical_flows(plan.case),
            plan_tables.journey(today, A, today.case.stations[-1]),
            summaries.differing_blocks(today, plan),
            summaries.replanning(points, kept),
            delays.clearing(play([tight.traffic]), [A]),
        ]
        texts = [HEADINGS[key].show(cell) for frame in frames for key in frame for cell in frame[key]]
        texts += [line for move in railway_tables.moves(whole.case).index for line in trace(whole.case, move, whole)]
        texts += [each.what for each in (*upgrades.steps, *improvements(tight), *improvements(whole))]
        texts += [upgrades.scenario.name, rates.means_text(evaluation_of("later months").case)]
        texts += [
            Page("".join(pictures.load_map(whole, A, way))).text for way in ((), whole.route(*whole.stops(A, "丁")[:2]))
        ]
        assert all(map(len, frames)) and upgrades.steps
        assert escaped(" ".join(map(said, texts))) == set()
