"""What each command does."""

import argparse
import io
import json
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from tfp_core import Case, Comparison, Evaluation, InputError, ReadOptions, Result, evaluate, export, solve
from tfp_core.analysis import comparison as compared
from tfp_core.analysis.changes import against_baseline
from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.api import load_case, load_plan, log
from tfp_core.cli import arguments
from tfp_core.io.log import Ambiguous
from tfp_core.model.case import Model
from tfp_core.model.plan import Pair
from tfp_core.model.unchecked import tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import as_json, plan_tables, sentences, summaries
from tfp_core.report.workbook import save, workbook_bytes
from tfp_core.solvers.scoreboard import Progress

BAD_INPUT, NO_PLAN = 2, 3


def main(argv: Sequence[str] | None = None) -> int:
    parser = arguments.parser()
    args, rest = parser.parse_known_args(argv)
    if args.command == "app":
        from tfp_ui.launch import launch

        return launch(args.port, rest)
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _messages_on_stderr(), _stop_on_interrupt() as stop:
            return {"solve": _solve, "compare": _compare, "evaluate": _evaluate}[args.command](args, stop)
    except InputError as error:
        print(error, file=sys.stderr)
        if isinstance(error, Ambiguous):
            print(_how_to_answer(error), file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130


@contextmanager
def _messages_on_stderr() -> Iterator[None]:
    handler, level = logging.StreamHandler(sys.stderr), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl+C ends a solve with its best plan so far; the second ends the program."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def _how_to_answer(question: Ambiguous) -> str:
    flag = arguments.flag(question.option)
    if question.option == "columns":
        mapping = ",".join(f"{name}=HEADER" for name in question.needed)
        return f"Add {flag} {mapping}, and --tonnes-per-car N if the file counts tonnes."
    if question.option == "origins_in_columns":
        return f"Add {flag} or --no-origins-in-columns."
    choices = [f"{flag} {value} ({label})" for value, label in question.choices.items()]
    return f"Add {' or '.join(choices) or flag}."


def _options(args: argparse.Namespace) -> ReadOptions:
    names = (*arguments.READING, "origins_in_columns", "columns", "tonnes_per_car")
    return ReadOptions(**{name: getattr(args, name) for name in names})


def _plan_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions() if args.flows or args.history or args.ranges else _options(args)


def _case(args: argparse.Namespace) -> Case:
    case = load_case(args.case, flows=args.flows, history=args.history, ranges=args.ranges, options=_options(args))
    given = {name: getattr(args, name) for name in arguments.DEMAND + arguments.SOLVING}
    case = case.with_settings(**{name: value for name, value in given.items() if value is not None})
    for text in args.max_blocks:
        name, _, most = text.rpartition(":")
        if (place := case.network.lookup.find(name)) is None:
            raise InputError(
                f"--max-blocks {text}: " + (case.network.lookup.unknown(name) if name else "write STATION:N.")
            )
        changed = tables_of(case)
        changed.stations.loc[place + 1, "max_blocks"] = most
        case = build_case(replace(changed, files={"stations": f"--max-blocks {text}"}))
    return case.with_rules(
        pins=[*case.pins, *(_block(case, text) for text in args.pin)],
        bans=[*case.bans, *(_block(case, text) for text in args.ban)],
        baseline=load_plan(args.baseline, case, options=_plan_options(args)) if args.baseline else None,
    )


def _block(case: Case, text: str) -> Pair:
    """A:B, where a station's name may itself hold a colon."""
    splits = [(text[:i], text[i + 1 :]) for i, character in enumerate(text) if character == ":"]
    if not splits:
        raise InputError(f"'{text}' is not a block. Write two stations with a colon between them, such as ZZ:AK.")
    return max(splits, key=lambda pair: sum(case.network.lookup.find(name) is not None for name in pair))


class _Ticker:
    """Progress on standard error, at most every two seconds."""

    def __init__(self) -> None:
        self.seconds, self.stage = 0.0, ""

    def __call__(self, now: Progress) -> None:
        compiling = now.stage == "compiling" != self.stage
        self.stage = now.stage
        if compiling:
            log.info(f"{now.message}.")
        elif abs(now.seconds - self.seconds) >= 2 and now.objective is not None:
            self.seconds = now.seconds
            log.info(f"{now.seconds:5.0f} s: best {now.objective:,.1f}, bound {now.bound or 0:,.1f}")


def _solve(args: argparse.Namespace, stop: threading.Event) -> int:
    case = _case(args)
    if args.seeds or args.scheduler:
        tasks = [Task(case.with_settings(seed=seed), args.model) for seed in args.seeds or [case.settings.seed]]
        points = Executor(args.scheduler, stop, on_point=_announce).run(tasks)
        results = [point.result for point in points if point.result]
        if not results:
            raise InputError(points[0].error if points else "Stopped before any solve had finished.")
        result = min(results, key=lambda result: (result.plan is None, result.objective))
    else:
        result = solve(case, args.model, stop=stop, progress=_Ticker())
    for reason in result.reasons if args.json else ():
        log.warning(reason)
    _show(as_json.of_result(result) if args.json else _text(result.evaluation, result))
    if args.excel:
        quick = compared.is_instant(case)
        models: list[Model] = list(dict.fromkeys(["omad", "omdd", args.model]))
        executor = Executor(stop=stop)
        executor.pool.add(Task(result.case, result.model), result.solution)
        points = executor.shared(executor.run(compared.range_tasks(result.case, None, models))) if quick else []
        save(workbook_bytes(result, Comparison(case, tuple(points))), args.excel)
    return 0 if result.plan else NO_PLAN


def _announce(point: Point) -> None:
    case, model = point.task.case, sentences.MODEL_NAMES[point.task.model]
    outcome = point.why_no_plan if point.cost is None else f"{point.cost:,.1f}"
    log.info(f"{model}, {sentences.demand_text(case)}, seed {case.settings.seed}: {outcome}")


def _compare(args: argparse.Namespace, stop: threading.Event) -> int:
    case = _case(args)
    own = case.active_history or args.fluctuation is not None
    tasks = compared.range_tasks(case, args.fluctuations or (None if own else compared.FLUCTUATIONS), ("omad", "omdd"))
    executor = Executor(args.scheduler, stop, on_point=_announce)
    points = executor.run(tasks, chained=True)
    frontier: list[Point] = []
    if args.targets or (compared.is_instant(case) if args.frontier is None else args.frontier):
        executor.on_point = None
        for each in dict.fromkeys(task.case for task in tasks):
            frontier += compared.trace_frontier(each, executor, args.targets)
    best = executor.shared(points + frontier)
    points, frontier = best[: len(points)], best[len(points) :]
    comparison = Comparison(case, tuple(points), tuple(frontier))
    if points and not comparison.results:
        raise InputError(points[0].error)
    if args.json:
        _show(as_json.of_comparison(comparison))
    elif points:
        _show(_table(summaries.comparison(points)))
        if frontier:
            _show("\nFrontier of cost against satisfying rate\n" + _table(summaries.frontier(frontier)))
    if args.excel:
        export(comparison, args.excel)
    return 0 if any(result.plan for result in comparison.results) else NO_PLAN


def _evaluate(args: argparse.Namespace, _: threading.Event) -> int:
    case = _case(args)
    evaluation = evaluate(case, load_plan(args.plan, case, options=_plan_options(args)))
    for line in (*evaluation.overloads, *evaluation.broken_rules) if args.json else ():
        log.warning(line)
    _show(as_json.of_evaluation(evaluation) if args.json else _text(evaluation))
    if args.excel:
        export(evaluation, args.excel)
    return 0


def _show(output: str | dict[str, Any]) -> None:
    print(output if isinstance(output, str) else json.dumps(output, allow_nan=False), flush=True)


def _table(frame: pd.DataFrame) -> str:
    shown = frame.astype(object)
    for heading in frame.select_dtypes("number"):
        shown[heading] = [
            "" if pd.isna(cell) else f"{cell:,.{plan_tables.decimals(heading)}f}" for cell in frame[heading]
        ]
    widths = [max(len(str(cell)) for cell in [heading, *shown[heading]]) for heading in shown]
    aligned = [str.ljust if frame[heading].dtype.kind not in "fi" else str.rjust for heading in frame]
    rows = [list(shown.columns), *shown.to_numpy().tolist()]
    return "\n".join(
        "  ".join(align(str(cell), width) for align, cell, width in zip(aligned, row, widths, strict=True)).rstrip()
        for row in rows
    )


def _text(evaluation: Evaluation | None, result: Result | None = None) -> str:
    lines = []
    for item, value, remark in summaries.headline(evaluation, result):
        shown = (
            f"{value:,.1f}" if isinstance(value, float) else f"{value}." if isinstance(value, str) and remark else value
        )
        lines.append(f"{item:<20}{'' if value is None else f'{shown} '}{remark}".rstrip())
    if evaluation:
        if changes := against_baseline(evaluation):
            lines += ["", *changes]
        failures = plan_tables.failures(evaluation)
        lines += ["", _table(failures.head(10))] if len(failures) else []
        lines += ["", _table(plan_tables.blocks(evaluation, most_flows=4))]
    return "\n".join(lines)
