"""The plan book: one page of HTML that needs nothing else, and prints on A4."""

import datetime
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from tfp_core.analysis.changes import against_today
from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.names import fold
from tfp_core.model.route_names import route_text
from tfp_core.report import delays, detours, frequency, plan_tables, railway_tables, rates, sentences, shortfalls
from tfp_core.report.headings import headings_of
from tfp_core.report.verdict import risk, verdict_on
from tfp_core.words import Series, current_language, number, paragraph, said, say

if TYPE_CHECKING:
    from jinja2 import Template

# What a reader can use on paper. The workbook has the rest.
MOST_LINES, MOST_RISKS, ROWS_ON_A_PAGE = 6, 15, 36
# The page's width, in units of the letters' size.
_PAGE_LETTERS = 52


class Table(NamedTuple):
    """`numeric` says of each column whether it is set to the right."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    left_out: int


class Figure(NamedTuple):
    """A large number on the first page, and the words under it."""

    value: str
    caption: str


class Lookup(NamedTuple):
    """A line of a yard's page: the block that takes the cars for a destination. It is `idle` if there are none."""

    destination: str
    block: str
    idle: bool


@cache
def _template() -> "Template":
    """What `say` and `said` give is escaped like any other text, so a sentence holds no markup."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).parent / "templates")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return pages.get_template("plan_book.html", globals={"say": say, "said": said})


def plan_book_bytes(subject: Result | Evaluation) -> bytes:
    """The book in the current language. A result with no plan gets one page, with the reasons."""
    result = subject if isinstance(subject, Result) else None
    evaluation = subject.evaluation if isinstance(subject, Result) else subject
    about = {
        "language": current_language().code.replace("_", "-"),
        "case": subject.case.name,
        "model": said(sentences.MODEL_NAMES[result.model]) if result else say("A given plan"),
        "meaning": said(sentences.MODEL_MEANINGS[result.model]) if result else say("It was priced, not solved."),
        "date": say("{today:date}", today=datetime.date.today()),
        "basis": _basis(subject.case),
        "status": sentences.status_text(result) if result else "",
        "stale": bool(result and result.stale),
        "reasons": result.reasons if result else (),
        "footer_title": _css_content(say("Train formation plan")),
        "footer_page": _css_content(say("Page {page} of {pages}", page="\0page\0", pages="\0pages\0")),
        "plan": _plan(evaluation, result) if evaluation else None,
        "drawn": _drawings(evaluation) if evaluation else None,
    }
    return _template().render(about).encode(errors="replace")


def _css_content(text: str) -> str:
    """Text as a value of CSS's `content`, with every mark escaped. A name between two NULs is that counter."""
    escaped = (re.sub(r"[^\w ]", lambda mark: f"\\{ord(mark[0]):x} ", part) for part in text.split("\0"))
    return " ".join(f"counter({part})" if place % 2 else f'"{part}"' for place, part in enumerate(escaped))


def _basis(case: Case) -> str:
    yards = say("{count:,} yard", "{count:,} yards", count=len(case.stations))
    return say("{labels:, }", labels=Series([yards, sentences.train_size_text(case), rates.demand_text(case)]))


def _table(frame: pd.DataFrame, most: int | None = None) -> Table:
    headings = list(headings_of(frame).values())
    rows = [[h.show(cell) for cell, h in zip(row, headings, strict=True)] for row in frame.to_numpy()[:most]]
    return Table([h.text for h in headings], [h.decimals is not None for h in headings], rows, len(frame) - len(rows))


def _plan(evaluation: Evaluation, result: Result | None) -> dict[str, Any]:
    """The book's sentences and tables about a plan."""
    case, short, (today, changes) = evaluation.case, shortfalls.of(evaluation, result), against_today(evaluation)
    sections = railway_tables.sections(case, evaluation)
    risks = {
        say("Yards that are overloaded"): plan_tables.failures(evaluation),
        say("Lines that are overloaded"): plan_tables.failures(evaluation, on_lines=True),
        say("Cars that the plan cannot carry"): plan_tables.uncarried(evaluation),
    }
    return {
        "verdict": verdict_on(evaluation, result),
        "figures": _figures(evaluation),
        "method": paragraph(
            *rates.rate_lines(evaluation, bool(result and result.model == "joint")),
            rates.rate_meaning(case),
            sentences.cost_text(evaluation),
            delays.delay_text(evaluation),
            delays.method_text(case),
        ),
        "against_today": today and paragraph(sentences.versus(evaluation, today), delays.pays_text(evaluation, today)),
        "changes": changes if case.baseline else None,
        "short_of": shortfalls.meaning(result),
        "shortfalls": _table(shortfalls.table(case, short), MOST_RISKS),
        "notes": list(filter(None, [*evaluation.broken_rules, *evaluation.notes, detours.summary(evaluation)])),
        "risks": [(title, _table(frame, MOST_RISKS)) for title, frame in risks.items() if len(frame)],
        "late": frequency.late_lines(evaluation, MOST_RISKS),
        "fullest": _table(sections.head(5)) if "full" in sections else None,
        "yards": list(_yards(evaluation)),
    }


def _figures(evaluation: Evaluation) -> list[Figure]:
    cost, total = (sentences.money_text(evaluation.case, hours) for hours in (evaluation.cost, evaluation.total))
    cost = say("car-hours a day, or {money}", money=cost) if cost else say("car-hours a day")
    total = say("with delay, or {money}", money=total) if total else say("with delay")
    return [
        Figure(number(evaluation.cost, ",.1f"), cost),
        Figure(number(evaluation.total, ",.0f"), total),
        Figure(
            rates.rate_figure(evaluation),
            rates.rate_label(evaluation) if evaluation.case.active_history else say("satisfying rate"),
        ),
        Figure(number(len(evaluation.blocks)), say("block", "blocks", count=len(evaluation.blocks))),
    ]


def _drawings(evaluation: Evaluation) -> dict[str, Any]:
    """The book's pictures. Their code is loaded here, so that a command that prints no book does without it."""
    from tfp_core.report import pictures

    names, lines = evaluation.case.stations, pictures.main_lines(evaluation.case.network)
    widest = max(pictures.text_size([f"{name} → {name}"], 1)[0] for name in names)
    return {
        "style": pictures.STYLE,
        "diagram": pictures.diagram_svg(evaluation),
        "load_map": pictures.load_map(evaluation),
        "strips": [
            (f"{names[line[0]]} – {names[line[-1]]}", pictures.strip_charts(evaluation, line, ROWS_ON_A_PAGE))
            for line in lines[:MOST_LINES]
        ],
        "lines_left_out": len(lines[MOST_LINES:]),
        # As many as leave two names and an arrow on one line.
        "lookup_columns": int(max(1, min(_PAGE_LETTERS // widest, 5, len(names) // 6 + 1))),
    }


def _yards(evaluation: Evaluation) -> Iterator[dict[str, Any]]:
    """What each yard's page says. The lookup has every destination, also those with no cars on an average day."""
    case, traffic = evaluation.case, evaluation.traffic
    names, no_way = case.stations, say("no way")
    in_order = sorted(range(len(names)), key=lambda k: fold(names[k]))
    made_up: dict[str, list[Block]] = {name: [] for name in names}
    for block in sorted(evaluation.blocks, key=lambda block: fold(block.end)):
        made_up[block.start].append(block)
    for k, name in enumerate(names):
        onward, cars = traffic.following[k].tolist(), traffic.standing_cars[k].tolist()
        # UNSET is -1, which picks the last entry.
        blocks = [*(end if runs else f"{end}*" for end, runs in zip(names, traffic.runs[k], strict=True)), no_way]
        yield {
            "name": name,
            "title": case.railway.title(name),
            "load": sentences.yard_load(evaluation, k),
            "risk": risk(evaluation.outcome.station_chance[k]),
            "blocks": _block_table(made_up[name], case.has_frequencies, bool(traffic.routes)),
            "lookup": [Lookup(names[j], blocks[onward[j]], not cars[j]) for j in in_order if j != k],
            "has_idle": any(j != k and step >= 0 and not traffic.runs[k, step] for j, step in enumerate(onward)),
        }


def _block_table(blocks: Sequence[Block], with_frequencies: bool, with_routes: bool) -> Table:
    texts = {
        say("Block to"): [block.end for block in blocks],
        say("Train"): [said(sentences.TRAIN_TYPES[block.type]) for block in blocks],
    }
    figures: dict[str, list[float | None]] = {say("Cars a day"): [block.cars for block in blocks]}
    after = {say("Route, if not the usual"): [route_text(block.detour) for block in blocks]} if with_routes else {}
    if with_frequencies:
        figures[say("Trains a week")] = [block.trains_a_week for block in blocks]
        figures[say("Cars a train")] = [block.cars_a_train for block in blocks]
    else:
        after = {say("Leaves"): list(map(plan_tables.frequency_text, blocks))} | after
    shown = {
        title: ["" if each is None else number(each, "cars") for each in cells] for title, cells in figures.items()
    }
    columns = texts | shown | after
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), [title in figures for title in columns], rows, 0)
