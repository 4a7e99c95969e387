"""The plan book: one page of HTML that needs nothing else, and prints on A4."""

import datetime
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from tfp_core.analysis.changes import against_baseline
from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.result import Result
from tfp_core.model.errors import InputError
from tfp_core.model.names import fold
from tfp_core.model.route_names import route_text
from tfp_core.report import delays, detours, pictures, plan_tables, railway_tables, sentences, shortfalls
from tfp_core.report.headings import headings_of
from tfp_core.report.verdict import verdict_on
from tfp_core.words import cars_text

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


@cache
def _template() -> "Template":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).parent / "templates")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return pages.get_template("plan_book.html")


def plan_book_bytes(subject: Result | Evaluation) -> bytes:
    result = subject if isinstance(subject, Result) else None
    evaluation = subject.evaluation if isinstance(subject, Result) else subject
    case = subject.case
    about = {
        "case": case.name,
        "model": sentences.MODEL_NAMES[result.model] if result else "A given plan",
        "meaning": sentences.MODEL_MEANINGS[result.model] if result else "It was priced, not solved.",
        "date": f"{datetime.date.today():%d %B %Y}".lstrip("0"),
        "basis": f"{len(case.stations):,} yards, trains of {case.settings.train_size:g} cars, "
        + sentences.demand_text(case),
        "status": sentences.status_text(result) if result else "",
        "stale": bool(result and result.stale),
        "reasons": result.reasons if result else (),
        "picture_style": pictures.STYLE,
        "plan": _plan(evaluation, result) if evaluation else None,
    }
    return _template().render(about).encode(errors="replace")


def _table(frame: pd.DataFrame, most: int | None = None) -> Table:
    headings = list(headings_of(frame).values())
    rows = [[h.show(cell) for cell, h in zip(row, headings, strict=True)] for row in frame.to_numpy()[:most]]
    return Table([h.text for h in headings], [h.decimals is not None for h in headings], rows, len(frame) - len(rows))


def _plan(evaluation: Evaluation, result: Result | None) -> dict[str, Any]:
    case, short = evaluation.case, shortfalls.of(evaluation, result)
    lines, sections = pictures.main_lines(case.network), railway_tables.sections(case, evaluation)
    risks = {
        "Yards that are overloaded": plan_tables.failures(evaluation),
        "Lines that are overloaded": plan_tables.failures(evaluation, on_lines=True),
        "Cars that the plan cannot carry": plan_tables.uncarried(evaluation),
    }
    return {
        "verdict": verdict_on(evaluation, result),
        "figures": [
            (f"{evaluation.cost:,.1f}", "car-hours a day", sentences.money_text(case, evaluation.cost)),
            (f"{evaluation.total:,.0f}", "with delay", sentences.money_text(case, evaluation.total)),
            (sentences.rate_figure(evaluation), "satisfying rate", ""),
            (f"{len(evaluation.blocks):,}", "blocks", ""),
        ],
        "method": [
            *sentences.rate_lines(evaluation, bool(result and result.model == "joint")),
            sentences.RATE_MEANING,
            sentences.cost_text(evaluation),
            delays.delay_text(evaluation),
            delays.method_text(case),
        ],
        "diagram": pictures.diagram_svg(evaluation),
        "load_map": pictures.load_map(evaluation),
        "strips": [
            (
                f"{case.stations[line[0]]} – {case.stations[line[-1]]}",
                pictures.strip_charts(evaluation, line, ROWS_ON_A_PAGE),
            )
            for line in lines[:MOST_LINES]
        ],
        "lines_left_out": len(lines[MOST_LINES:]),
        "against_today": _against_today(evaluation),
        "changes": against_baseline(evaluation) if case.baseline else None,
        "shortfalls": (shortfalls.meaning(result), _table(shortfalls.table(case, short), MOST_RISKS))
        if short
        else None,
        "broken": list(evaluation.broken_rules),
        "notes": list(filter(None, [*evaluation.notes, detours.summary(evaluation)])),
        "risks": [(title, _table(frame, MOST_RISKS)) for title, frame in risks.items() if len(frame)],
        "fullest": _table(sections.head(5)) if "full" in sections else None,
        "lookup_columns": _lookup_columns(case.stations),
        "yards": list(_yards(evaluation)),
    }


def _lookup_columns(names: Sequence[str]) -> int:
    """As many as leave two names and an arrow on one line."""
    widest = max((pictures.text_size([f"{name} → {name}"], 1)[0] for name in names), default=1)
    return int(max(1, min(_PAGE_LETTERS // widest, 5, len(names) // 6 + 1)))


def _against_today(evaluation: Evaluation) -> str:
    try:
        today = evaluation.case.baseline and evaluate(evaluation.case, evaluation.case.baseline)
    except InputError:
        return ""
    return f"{sentences.versus(evaluation, today)} {delays.pays_text(evaluation, today)}".strip() if today else ""


def _yards(evaluation: Evaluation) -> Iterator[dict[str, Any]]:
    """The lookup has every destination, also those with no cars on an average day."""
    names, traffic = evaluation.case.stations, evaluation.traffic
    in_order = sorted(range(len(names)), key=lambda k: fold(names[k]))
    made_up: dict[str, list[Any]] = {name: [] for name in names}
    for block in evaluation.blocks:
        made_up[block.start].append(block)
    for k, name in enumerate(names):
        blocks = sorted(made_up[name], key=lambda block: fold(block.end))
        rows = [
            [
                b.end,
                b.type,
                cars_text(b.cars),
                plan_tables.frequency_text(b),
                *([route_text(b.detour)] if traffic.routes else []),
            ]
            for b in blocks
        ]
        headings = [
            "Block to",
            "Train",
            "Cars a day",
            "Leaves",
            *(["Route, if not the usual"] if traffic.routes else []),
        ]
        onward, runs, cars = traffic.following[k].tolist(), traffic.runs[k].tolist(), traffic.standing_cars[k].tolist()
        title, *load = sentences.yard_text(evaluation, k).split("\n")
        yield {
            "name": name,
            "title": title,
            "load": " ".join(load),
            "risk": pictures.risk(evaluation.outcome.station_chance[k]),
            "blocks": Table(headings, [heading == "Cars a day" for heading in headings], rows, 0),
            "lookup": [
                (names[j], names[onward[j]] + "*" * (not runs[onward[j]]) if onward[j] >= 0 else "no way", not cars[j])
                for j in in_order
                if j != k
            ],
            "has_idle": any(j != k and step >= 0 and not runs[step] for j, step in enumerate(onward)),
        }
