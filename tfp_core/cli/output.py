"""What the command prints: results on standard output, and progress and warnings on standard error."""

import errno
import itertools
import json
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import pandas as pd
from rich import box
from rich.console import Console, RenderableType
from rich.progress import Progress as Display
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from tfp_core.analysis.backtesting import Backtest
from tfp_core.analysis.changes import against_today
from tfp_core.analysis.points import Point, by_demand
from tfp_core.api import log
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.report import backtests, detours, frequency, plan_tables, railway_tables, shortfalls, summaries
from tfp_core.report.headings import headings_of
from tfp_core.report.headline import Row, headline
from tfp_core.solvers.pacing.scoreboard import Progress
from tfp_core.words import Phrase, number, paragraph, said, say

# Wide enough that no line is wrapped on its way to a file or another program.
_UNWRAPPED = 10_000
_SECONDS_BETWEEN_LINES = 2


def _console(stderr: bool = False) -> Console:
    """Users' text is never read as markup."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _UNWRAPPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def write(text: str, stream: TextIO) -> None:
    """If the reader has gone, as `head` does, the rest is dropped. The command goes on, and still writes its files."""
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def show_json(output: dict[str, Any]) -> None:
    write(json.dumps(output, allow_nan=False) + "\n", sys.stdout)


def show(*parts: RenderableType) -> None:
    console = _console()
    for part in parts:
        with console.capture() as captured:
            console.print(part)
        write("\n".join(line.rstrip() for line in captured.get().splitlines()) + "\n", sys.stdout)


def table(frame: pd.DataFrame) -> Table:
    """A table of results for a terminal, with its keys as headings and its numbers set to the right."""
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    headings = headings_of(frame).values()
    for heading in headings:
        shown.add_column(heading.text, justify="left" if heading.decimals is None else "right", overflow="fold")
    for row in frame.itertuples(index=False):
        shown.add_row(*(heading.show(cell) for heading, cell in zip(headings, row, strict=True)))
    return shown


def show_plan(evaluation: Evaluation | None, result: Result | None = None) -> None:
    """The headline figures and, if there is a plan, what is short, what changes, where it fails and its blocks."""
    rows = Table.grid(padding=(0, 2))
    rows.add_column(no_wrap=True)
    rows.add_column(overflow="fold")
    for row in headline(evaluation, result):
        rows.add_row(row.item, row.in_words or paragraph(_value(row), row.remark))
    show(rows)
    if evaluation:
        _show_shortfalls(evaluation, result)
        _show_details(evaluation)


def _value(row: Row) -> str:
    """A word is set apart from the remark that follows it."""
    if isinstance(row.value, str):
        return say("{value}.", value=row.value) if row.remark else row.value
    return "" if row.value is None else number(row.value, ",.1f" if isinstance(row.value, float) else ",")


def _show_shortfalls(evaluation: Evaluation, result: Result | None) -> None:
    if short := shortfalls.of(evaluation, result):
        frame = shortfalls.table(evaluation.case, short)
        show("", shortfalls.meaning(result), table(frame.head(shortfalls.MOST_SHOWN)))
        if rest := len(frame[shortfalls.MOST_SHOWN :]):
            show(say("And {count:,} more, which --json and --excel list.", count=rest))


def _show_details(evaluation: Evaluation) -> None:
    if changes := against_today(evaluation).changes:
        show("", *map(said, changes))
    for on_lines in (False, True):
        if len(failures := plan_tables.failures(evaluation, on_lines)):
            show("", table(failures.head(10)))
    if evaluation.case.is_whole_railway:
        show("", table(railway_tables.sections(evaluation.case, evaluation).head(10)))
    if summary := detours.summary(evaluation):
        show("", summary, *(table(frame.head(10)) for frame in [detours.trains(evaluation)] if len(frame)))
    if len(late := frequency.late_flows(evaluation, 10)):
        show("", table(late))
    show("", table(plan_tables.blocks(evaluation, most_flows=4)))


def show_comparison(points: list[Point], frontier: list[Point]) -> None:
    """The plans side by side and, if it was traced, the frontier with its cheapest plan once delay is counted."""
    show(table(summaries.for_reading(summaries.comparison(points))))
    if frontier:
        show(
            "",
            say("Frontier of cost against satisfying rate"),
            table(summaries.for_reading(summaries.frontier(frontier))),
        )
        if frontier[0].task.case.has_limits:
            show("", *filter(None, map(summaries.least_total_text, by_demand(frontier))))


def show_backtest(test: Backtest, target: float) -> None:
    _, *sentences = backtests.verdict(test, target)
    show(paragraph(*sentences), "", table(backtests.table(test)), "", backtests.method_text(test))
    if test.replanning:
        show("", backtests.replanning_text(test), "", table(backtests.replanning_table(test)))


class _Messages(logging.Handler):
    """Says each message in the current language. It marks a warning as one, and keeps its English for the JSON."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        write(f"{self.format(record)}\n", sys.stderr)

    def format(self, record: logging.LogRecord) -> str:
        message = record.msg if isinstance(record.msg, Phrase) else record.getMessage()
        if record.levelno < logging.WARNING:
            return said(message)
        self.warnings.append(message)
        return say("Warning: {message}", message=message)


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
        task = display.add_task(say("Solving"), total=None)
        yield lambda now: display.update(task, description=paragraph(_stage(now), _figures(now)))


def counter(solves: int) -> Callable[[Point], None]:
    """A function to call after each of so many solves. It says now and then how many are done."""
    done, told = itertools.count(1), [time.monotonic()]

    def one_more(_: Point) -> None:
        count = next(done)
        if time.monotonic() - told[-1] >= _SECONDS_BETWEEN_LINES:
            told.append(time.monotonic())
            log.info(
                say("{done:,} of {count:,} solve done", "{done:,} of {count:,} solves done", done=count, count=solves)
            )

    return one_more


def _stage(now: Progress) -> str:
    return say("{stage}.", stage=now.message)


def _figures(now: Progress) -> str:
    if now.objective is None:
        return ""
    return say("Best {objective:,.1f}, bound {bound:,.1f}", objective=now.objective, bound=now.bound or 0)


class _Lines:
    def __init__(self) -> None:
        self.seconds, self.stage = 0.0, ""

    def __call__(self, now: Progress) -> None:
        is_news = now.stage in ("compiling", "raising", "testing") and now.stage != self.stage
        self.stage = now.stage
        if is_news:
            log.info(_stage(now))
        elif abs(now.seconds - self.seconds) >= _SECONDS_BETWEEN_LINES and now.objective is not None:
            self.seconds = now.seconds
            template = "{seconds:5.0f} s: best {objective:,.1f}, bound {bound:,.1f}"
            log.info(say(template, seconds=now.seconds, objective=now.objective, bound=now.bound or 0))
