"""What each command does."""

import argparse
import io
import itertools
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from tfp_core.analysis import comparison as compared
from tfp_core.analysis.backtesting import Backtester
from tfp_core.analysis.comparison import Comparison
from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.api import load_plan, log
from tfp_core.cli import arguments, output
from tfp_core.cli.inputs import case_from, how_to_answer, plan_options
from tfp_core.cli.overwriting import refuse_overwriting
from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.result import Result
from tfp_core.io.log import Ambiguous
from tfp_core.library.catalogue import Library
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.errors import InputError
from tfp_core.model.shortfalls import total_cars
from tfp_core.report import as_json, rates, sentences, shortfalls
from tfp_core.report.headings import keyed
from tfp_core.report.plan_book import write_book
from tfp_core.report.workbook import export, leading, save, workbook_bytes
from tfp_core.solvers.entry import solve
from tfp_core.words import Message, in_this_language, number, said, say, speaking

BAD_INPUT, NO_PLAN = 2, 3
_ALLOW_OVERLOADS = Message(
    "allow_overloads_flag",
    "If the limits are in the way, add --allow-overloads for the plan that overloads them least, and what is short.",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one `tfp` command, and give its exit code. Bad input is reported on standard error, and not raised."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    with speaking(arguments.language_in(argv)):
        return _run(argv)


def _run(argv: Sequence[str]) -> int:
    try:
        args, rest = arguments.parsed(argv)
    finally:
        # The parser leaves its help, or its complaint, waiting to be written.
        output.write("", sys.stdout)
        output.write("", sys.stderr)
    if args.command == "app":
        from tfp_ui.launch import launch

        return launch(args.port, rest, args.language)
    try:
        with output.messages_on_stderr() as args.warnings, _stop_on_interrupt() as stop:
            refuse_overwriting(args)
            commands = {
                "solve": _solve,
                "compare": _compare,
                "evaluate": _evaluate,
                "backtest": _backtest,
                "cases": _cases,
            }
            return commands[args.command](args, stop)
    except InputError as error:
        output.write(f"{said(error.placed)}\n", sys.stderr)
        if isinstance(error, Ambiguous):
            output.write(f"{how_to_answer(error)}\n", sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130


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


def _solve(args: argparse.Namespace, stop: threading.Event) -> int:
    """Solve one model, print its plan or why there is none, and write the files that were asked for."""
    case = case_from(args)
    if args.seeds or args.scheduler:
        result = _best_of_seeds(case, args, stop)
    else:
        with output.progress() as progress:
            result = solve(case, args.model, stop=stop, progress=in_this_language(progress))
    if _could_allow_overloads(result):
        result.solution = replace(result.solution, reasons=(*result.reasons, _ALLOW_OVERLOADS))
    if args.json:
        for reason in (*result.reasons, *shortfalls.lines(case, result.shortfalls)):
            log.info(reason)
        output.show_json(as_json.of_result(result) | {"warnings": args.warnings})
    else:
        output.show_plan(result.evaluation, result)
    if args.excel:
        save(workbook_bytes(result, Comparison(case, _beside_other_models(result, stop))), args.excel)
    _report(args, result)
    return 0 if result.plan else NO_PLAN


def _best_of_seeds(case: Case, args: argparse.Namespace, stop: threading.Event) -> Result:
    """Solve once for each seed, here or on a cluster."""
    tasks = [Task(case.with_settings(seed=seed), args.model) for seed in args.seeds or [case.settings.seed]]
    points = Executor(args.scheduler, stop, on_point=_announce).run(tasks)
    if not points:
        raise InputError(Message("stopped_before_any", "Stopped before any solve had finished."))
    if not (results := [point.result for point in points if point.result]):
        raise InputError(points[0].error or points[0].why_no_plan)
    return min(results, key=_rank)


def _beside_other_models(result: Result, stop: threading.Event) -> tuple[Point, ...]:
    """For the workbook's comparison: OMAD, OMDD and the result's own model, if the case is solved in an instant."""
    if not compared.is_instant(result.case):
        return ()
    models: list[Model] = list(dict.fromkeys(["omad", "omdd", result.model]))
    executor = Executor(stop=stop)
    executor.pool.add(Task(result.case, result.model), result.solution)
    return tuple(executor.shared(executor.run(compared.range_tasks(result.case, None, models))))


def _rank(result: Result) -> tuple[bool, float, float]:
    """Any plan comes before none, and then the least raise of the limits before the best objective."""
    short = round(total_cars(result.shortfalls, result.case.settings.train_size), 6)
    return result.plan is None, short, result.objective or 0


def _could_allow_overloads(result: Result) -> bool:
    case, run = result.case, result.solution.run
    stopped = run is not None and run.ending == "stopped"
    return result.plan is None and case.has_limits and case.settings.allow_overloads == "no" and not stopped


def _report(args: argparse.Namespace, subject: Result | Evaluation) -> None:
    if args.report:
        write_book(subject, args.report)


def _announce(point: Point) -> None:
    case, model = point.task.case, sentences.MODEL_NAMES[point.task.model]
    outcome = point.why_no_plan if point.cost is None else number(point.cost, ",.1f")
    template = "{model}, {demand}, seed {seed}: {outcome}"
    log.info(say(template, model=model, demand=rates.demand_text(case), seed=case.settings.seed, outcome=outcome))


def _compare(args: argparse.Namespace, stop: threading.Event) -> int:
    case = case_from(args)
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
        raise InputError(points[0].error or points[0].why_no_plan)
    if args.json:
        output.show_json(as_json.of_comparison(comparison) | {"warnings": args.warnings})
    elif points:
        output.show_comparison(points, frontier)
    if any(map(_could_allow_overloads, comparison.results)):
        log.info(_ALLOW_OVERLOADS)
    if args.excel:
        export(comparison, args.excel)
    if args.report:
        _report(args, leading(comparison))
    return 0 if any(result.plan for result in comparison.results) else NO_PLAN


def _backtest(args: argparse.Namespace, stop: threading.Event) -> int:
    tester = Backtester(case_from(args))
    test = tester.run(Executor(args.scheduler, stop, on_point=output.counter(len(tester.tasks))))
    if not test.plans:
        raise InputError(Message("stopped_before_any", "Stopped before any solve had finished."))
    if args.json:
        output.show_json(as_json.of_backtest(test) | {"warnings": args.warnings})
    else:
        output.show_backtest(test, tester.case.settings.target)
    return 0


def _evaluate(args: argparse.Namespace, _: threading.Event) -> int:
    case = case_from(args)
    evaluation = evaluate(case, load_plan(args.plan, case, options=plan_options(args)))
    if args.json:
        for line in itertools.chain(*shortfalls.broken(evaluation)):
            log.info(line)
        output.show_json(as_json.of_evaluation(evaluation) | {"warnings": args.warnings})
    else:
        output.show_plan(evaluation)
    if args.excel:
        export(evaluation, args.excel)
    _report(args, evaluation)
    return 0


def _cases(args: argparse.Namespace, _: threading.Event) -> int:
    """List the library's cases that are not deleted."""
    library = Library()
    for warning in filter(None, (library.risk, *library.adopt_autosaves())):
        log.warning(warning)
    entries = [entry for entry in (library.entries() if library.database.path.exists() else ()) if not entry.deleted]
    found = [(entry, datetime.fromtimestamp(entry.changed).astimezone()) for entry in entries]
    if args.json:
        cases = [
            {"id": entry.id, "name": entry.name, "stations": entry.stations, "changed": at.isoformat("T", "seconds")}
            for entry, at in found
        ]
        output.show_json({"library": str(library.database.path), "cases": cases, "warnings": args.warnings})
    elif found:
        rows = [(entry.name, entry.stations, f"{at:%Y-%m-%d %H:%M}") for entry, at in found]
        output.show(output.table(keyed(rows, "case", "stations", "changed")))
    else:
        output.show(say("There are no cases yet. Start one with: tfp app"))
    return 0
