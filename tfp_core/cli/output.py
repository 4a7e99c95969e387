"""What the command prints: results on standard output, and progress and warnings on standard error."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console, RenderableType
from rich.progress import Progress as Display
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from tfp_core.analysis.changes import against_baseline
from tfp_core.analysis.points import Point, by_demand
from tfp_core.api import log
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.report import detours, plan_tables, railway_tables, shortfalls, summaries
from tfp_core.report.headings import Heading, headings_of
from tfp_core.solvers.scoreboard import Progress

# Wide enough that no line is wrapped on its way to a file or another program.
_UNWRAPPED = 10_000
_SECONDS_BETWEEN_LINES = 2


def _console(stderr: bool = False) -> Console:
    """Users' text is never read as markup."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _UNWRAPPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def show_json(output: dict[str, Any]) -> None:
    print(json.dumps(output, allow_nan=False), flush=True)


def show(*parts: RenderableType) -> None:
    console = _console()
    for part in parts:
        with console.capture() as captured:
            console.print(part)
        print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def table(frame: pd.DataFrame) -> Table:
    shown, headings = (
        Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True),
        headings_of(frame).values(),
    )
    for heading in headings:
        if heading.decimals is None:
            shown.add_column(heading.text, overflow="fold")
        else:
            shown.add_column(heading.text, justify="right", overflow="fold")
    for row in frame.itertuples(index=False):
        shown.add_row(*map(_cell, row, headings))
    return shown


def _cell(value: Any, heading: Heading) -> str:
    if pd.isna(value):
        return ""
    return str(value) if heading.decimals is None else f"{value:,.{heading.decimals}f}"


def show_plan(evaluation: Evaluation | None, result: Result | None = None) -> None:
    headline = Table.grid(padding=(0, 2))
    headline.add_column(no_wrap=True)
    headline.add_column(overflow="fold")
    for item, value, remark in summaries.headline(evaluation, result):
        shown = (
            f"{value:,.1f}" if isinstance(value, float) else f"{value}." if isinstance(value, str) and remark else value
        )
        headline.add_row(item, remark if value is None else f"{shown} {remark}")
    show(headline)
    if evaluation is None:
        return
    if short := shortfalls.of(evaluation, result):
        frame = shortfalls.table(evaluation.case, short)
        show("", shortfalls.meaning(result), table(frame.head(shortfalls.MOST_SHOWN)))
        if rest := len(frame[shortfalls.MOST_SHOWN :]):
            show(f"And {rest:,} more, which --json and --excel list.")
    if changes := against_baseline(evaluation):
        show("", *changes)
    for on_lines in (False, True):
        if len(failures := plan_tables.failures(evaluation, on_lines)):
            show("", table(failures.head(10)))
    if evaluation.case.is_whole_railway:
        show("", table(railway_tables.sections(evaluation.case, evaluation).head(10)))
    if said := detours.summary(evaluation):
        show("", said, *(table(frame.head(10)) for frame in [detours.trains(evaluation)] if len(frame)))
    show("", table(plan_tables.blocks(evaluation, most_flows=4)))


def show_comparison(points: list[Point], frontier: list[Point]) -> None:
    show(table(summaries.for_reading(summaries.comparison(points))))
    if frontier:
        show("", "Frontier of cost against satisfying rate", table(summaries.for_reading(summaries.frontier(frontier))))
        if frontier[0].task.case.has_limits:
            show("", *filter(None, map(summaries.least_total_text, by_demand(frontier))))


class _Messages(logging.StreamHandler):
    """Marks each warning as one, and keeps it for the JSON."""

    def __init__(self) -> None:
        super().__init__(sys.stderr)
        self.warnings: list[str] = []

    def format(self, record: logging.LogRecord) -> str:
        if record.levelno < logging.WARNING:
            return record.getMessage()
        self.warnings.append(record.getMessage())
        return f"Warning: {record.getMessage()}"


@contextmanager
def messages_on_stderr() -> Iterator[list[str]]:
    """Gives the list of the warnings so far."""
    handler, level = _Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield handler.warnings
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def progress() -> Iterator[Callable[[Progress], None]]:
    """One line that is kept up to date on a terminal. Anywhere else, a new line now and then."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Display(*columns, console=_console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task("Solving", total=None)
        yield lambda now: display.update(task, description=f"{now.message}. {_figures(now)}")


def _figures(now: Progress) -> str:
    return "" if now.objective is None else f"Best {now.objective:,.1f}, bound {now.bound or 0:,.1f}"


class _Lines:
    def __init__(self) -> None:
        self.seconds, self.stage = 0.0, ""

    def __call__(self, now: Progress) -> None:
        is_news = now.stage in ("compiling", "raising") and now.stage != self.stage
        self.stage = now.stage
        if is_news:
            log.info(f"{now.message}.")
        elif abs(now.seconds - self.seconds) >= _SECONDS_BETWEEN_LINES and now.objective is not None:
            self.seconds = now.seconds
            log.info(f"{now.seconds:5.0f} s: {_figures(now).lower()}")
