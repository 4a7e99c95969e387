"""The plan book: one page of HTML that needs nothing else, and prints on A4. `book/` has its chapters."""

import datetime
import os
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from tfp_core.analysis.backtesting import Backtest
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.report import rates, sentences
from tfp_core.report.naming import StationNames
from tfp_core.report.workbook import save
from tfp_core.words import Series, current_language, said, say

if TYPE_CHECKING:
    from jinja2 import Template


@cache
def _template() -> "Template":
    """What `say` gives is escaped like any other text, so a sentence holds no markup."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).parent / "templates")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return pages.get_template("plan_book.html", globals={"say": say})


def write_book(subject: Result | Evaluation, path: str | os.PathLike) -> None:
    """Write a result or an evaluated plan as a plan book: one HTML file that prints on A4."""
    save(plan_book_bytes(subject), path)


def plan_book_bytes(subject: Result | Evaluation, backtest: Backtest | None = None) -> bytes:
    """The book in the current language, with a `backtest` of the same case if one is given.

    A result with no plan gets one page, with the reasons.
    """
    # These load the pictures' code, which a command that prints no book does without.
    from tfp_core.report import pictures
    from tfp_core.report.book import binding, risks

    result = subject if isinstance(subject, Result) else None
    evaluation = subject.evaluation if isinstance(subject, Result) else subject
    case, date = subject.case, say("{today:date}", today=datetime.date.today())
    about = {
        "language": current_language().code.replace("_", "-"),
        "case": case.name,
        "aim": said(risks.PLANNED_FOR[result.model]) if result else say("A given plan"),
        "date": date,
        "basis": _basis(case),
        "status": sentences.status_text(result) if result else say("It was priced, not solved."),
        "stale": bool(result and result.stale),
        "reasons": list(map(StationNames(case.railway).told, risks.for_the_reader(*result.reasons))) if result else (),
        "footer_title": _css_content(say("{case}: train formation plan, {date}", case=case.name[:60], date=date)),
        "footer_page": _css_content(say("Page {page} of {pages}", page="\0page\0", pages="\0pages\0"), counters=True),
        "book": binding.bind(evaluation, result, backtest) if evaluation else None,
        "picture_style": pictures.STYLE,
    }
    return _template().render(about).encode(errors="replace")


def _css_content(text: str, counters: bool = False) -> str:
    """Text as a value of CSS's `content`, with every mark escaped. `counters` are named between two NULs."""
    parts = text.split("\0") if counters else [text]
    escaped = (re.sub(r"[^\w ]", lambda mark: f"\\{ord(mark[0]):x} ", part) for part in parts)
    return " ".join(f"counter({part})" if place % 2 else f'"{part}"' for place, part in enumerate(escaped))


def _basis(case: Case) -> str:
    yards = say("{count:,} yard", "{count:,} yards", count=len(case.stations))
    return say("{labels:, }", labels=Series([yards, sentences.train_size_text(case), rates.demand_text(case)]))
