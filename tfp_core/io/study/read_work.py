"""Reading the sheets that only `write_study` writes: solutions, scenarios and the draft.

Their cells are taken as they stand, in fixed places, because a draft's mistakes must come back as they were made.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from tfp_core.io.formats.grid import text_of
from tfp_core.io.formats.read_excel import Workbook
from tfp_core.io.options import ReadOptions
from tfp_core.io.tables.finding import sheet_log
from tfp_core.io.tables.history_building import history_in
from tfp_core.io.tables.history_files import history_parts
from tfp_core.model.case import Case
from tfp_core.model.column import MODELS
from tfp_core.model.errors import InputError
from tfp_core.model.plan import UNSET, Plan
from tfp_core.model.schema import MAX_YARDS
from tfp_core.model.shortfalls import LimitKind, Shortfall
from tfp_core.model.study import (
    Change,
    ChangeKind,
    Ending,
    Origin,
    RateClaim,
    Run,
    Scenario,
    Solution,
    Status,
    TrackRecord,
)
from tfp_core.model.unchecked import Tables
from tfp_core.words import Message, verbatim
from tfp_core.words.saved import restored

SOLUTIONS = "saved solutions"
RUNS = "saved runs"
SHORTFALLS = "saved shortfalls"
REASONS = "saved reasons"
RECORDS = "saved records"
SCENARIOS = "saved scenarios"
DRAFT = "draft"
DRAFT_TABLES = ("stations", "sections", "ranges", "rules")
# These have a sheet only if they have rows.
OPTIONAL_DRAFT_TABLES = ("shipments", "aliases", "commodities", "routes", "overrules")
SOLUTION_HEADERS = ("Key", "Model", "Status", "Bound", "Fingerprint", "Seconds", "Best rate", "Plan sheet")
RUN_HEADERS = (
    *("Key", "Best rate is", "Ended by", "Seed", "Effort", "Workers", "Time limit"),
    *("Repeatable", "Started from", "Bettered by"),
)
SHORTFALL_HEADERS = ("Key", "Limit", "Station", "Short by", "To", "Proved least")
RECORD_HEADERS = ("Key", "History known until", "Held", "Tested", "Past plans")
REASON_HEADERS = ("Key", "Reason", "Its parts, for other languages")
SCENARIO_HEADERS = ("No.", "Scenario", "Change", "Amount", "Station", "Other station", "Commodity")
AS_THE_CASE = "as the case"


@contextmanager
def _cells(book: Workbook, file: str, name: str, width: int = 1) -> Iterator[np.ndarray]:
    """A sheet's cells, at least `width` wide. A failure to make sense of them becomes a fault of that sheet."""
    log = sheet_log(file, name)
    if name not in book.named:
        log.stop(Message("saved_sheet_missing", "The sheet is missing. Open a copy of the saved case that has it."))
    cells = book.grid(book.named[name], log).dense()
    padded = np.full((max(1, len(cells)), max(width, cells.shape[1])), None, dtype=object)
    padded[: len(cells), : cells.shape[1]] = cells
    try:
        yield padded
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError):
        template = "The program writes this sheet, and it has been changed. Undo that, or open an earlier copy."
        log.stop(Message("saved_sheet_changed", template))


def _text(cell: Any) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else text_of(cell)


def _number(cell: Any) -> float | None:
    return None if cell is None else float(cell)


def _one_of(cell: Any, choices: tuple[Any, ...]) -> Any:
    return choices[choices.index(cell)]


def _filled(cells: np.ndarray) -> list[list[Any]]:
    return [row for row in cells[1:].tolist() if any(cell is not None for cell in row)]


def read_solutions(book: Workbook, file: str) -> dict[str, Solution]:
    """A saved case's solutions by key, each with its plan, reasons, shortfalls and the record of its run."""
    solutions, forms = {}, _forms_of_reasons(book, file)
    with _cells(book, file, SOLUTIONS, len(SOLUTION_HEADERS)) as cells:
        for key, model, status, bound, fingerprint, seconds, rate, sheet, *reasons in _filled(cells):
            texts = [_text(reason) for reason in reasons if reason is not None]
            solutions[_text(key)] = Solution(
                _one_of(model, MODELS),
                _one_of(status, get_args(Status)),
                None if sheet is None else _plan(book, file, _text(sheet)),
                _number(bound),
                _text(fingerprint),
                _number(seconds) or 0.0,
                tuple(verbatim(restored(text, forms.get((_text(key), text)))) for text in texts),
                _number(rate),
            )
    if any(solution.status == "overloaded" for solution in solutions.values()):
        solutions = _with_shortfalls(book, file, solutions)
    if RECORDS in book.named:
        solutions = _with_records(book, file, solutions)
    return _with_runs(book, file, solutions) if RUNS in book.named else solutions


def _forms_of_reasons(book: Workbook, file: str) -> dict[tuple[str, str], Any]:
    """By the solution's key and the reason's English, which is enough if this sheet is absent or damaged."""
    with suppress(InputError), _cells(book, file, REASONS, len(REASON_HEADERS)) as cells:
        return {(_text(key), _text(reason)): form for key, reason, form, *_ in _filled(cells)}
    return {}


def _with_shortfalls(book: Workbook, file: str, solutions: dict[str, Solution]) -> dict[str, Solution]:
    with _cells(book, file, SHORTFALLS, len(SHORTFALL_HEADERS)) as cells:
        for key, limit, station, short_by, to, least, *_ in _filled(cells):
            each = Shortfall(_one_of(limit, get_args(LimitKind)), _text(station), float(short_by), _text(to))
            if own := solutions.get(_text(key)):
                solutions[_text(key)] = replace(own, shortfalls=(*own.shortfalls, each), least_shortfall=least == "yes")
    return solutions


def _with_records(book: Workbook, file: str, solutions: dict[str, Solution]) -> dict[str, Solution]:
    with _cells(book, file, RECORDS, len(RECORD_HEADERS)) as cells:
        for key, known_until, held, tested, plans, *_ in _filled(cells):
            record = TrackRecord(int(held), int(tested), int(plans)) if tested else None
            if own := solutions.get(_text(key)):
                date = str(np.datetime64(_text(known_until), "D"))
                solutions[_text(key)] = replace(own, known_until=date, record=record)
    return solutions


def _with_runs(book: Workbook, file: str, solutions: dict[str, Solution]) -> dict[str, Solution]:
    with _cells(book, file, RUNS, len(RUN_HEADERS)) as cells:
        for key, claim, ending, seed, effort, workers, limit, repeatable, origin, gain, *_ in _filled(cells):
            budget = int(seed), _number(effort), int(workers), float(limit)
            how = repeatable == "yes", _one_of(origin, get_args(Origin)), float(gain)
            run = Run(_one_of(ending, get_args(Ending)), *budget, *how)
            if _text(key) in solutions:
                claim = _one_of(claim, (None, *get_args(RateClaim)))
                solutions[_text(key)] = replace(solutions[_text(key)], rate_claim=claim, run=run)
    return solutions


def _plan(book: Workbook, file: str, sheet: str) -> Plan:
    """A matrix of next stations. It names its own stations, which may since have left the case."""
    routes: tuple[tuple[str, ...], ...] = ()
    if f"{sheet} routes" in book.named:
        with _cells(book, file, f"{sheet} routes") as cells:
            routes = tuple(tuple(_text(cell) for cell in row if cell is not None) for row in _filled(cells))
            if any(len(route) < 2 for route in routes):
                raise ValueError
    with _cells(book, file, sheet) as cells:
        stations = tuple(map(_text, cells[0, 1:]))
        if stations != tuple(map(_text, cells[1:, 0])) or len(stations) > 2 * MAX_YARDS:
            raise ValueError
        index: dict[Any, int] = {None: UNSET} | {name: i for i, name in enumerate(stations)}
        following = [index[cell] for cell in cells[1:, 1:].ravel().tolist()]
        return Plan(stations, np.reshape(following, (len(stations), len(stations))), routes)


def read_scenarios(book: Workbook, file: str) -> tuple[Scenario, ...]:
    """A saved case's scenarios. Each change has a row, and a scenario with no changes has one without a kind."""
    if SCENARIOS not in book.named:
        return ()
    found: dict[tuple[Any, str], list[Change]] = {}
    with _cells(book, file, SCENARIOS, len(SCENARIO_HEADERS)) as cells:
        for number, name, kind, amount, station, other, commodity, *_ in _filled(cells):
            changes = found.setdefault((number, _text(name)), [])
            if kind is not None:
                names = _text(station), _text(other), _text(commodity)
                changes.append(Change(_one_of(kind, get_args(ChangeKind)), _number(amount) or 0.0, *names))
    return tuple(Scenario(name, tuple(changes)) for (_, name), changes in found.items())


def read_draft(book: Workbook, file: str, case: Case | None) -> Tables | None:
    """The edits that did not pass the checks when the case was saved, if there were any."""
    if DRAFT not in book.named:
        return None
    with _cells(book, file, DRAFT, 2) as cells:
        about = {_text(row[0]): _text(row[1]) for row in _filled(cells)}
    with _cells(book, file, f"{DRAFT} settings", 2) as cells:
        parts: dict[str, Any] = {"settings": {_text(row[0]): row[1] for row in _filled(cells)}}
    for table in (*DRAFT_TABLES, *(t for t in OPTIONAL_DRAFT_TABLES if f"{DRAFT} {t}" in book.named), "flows"):
        with _cells(book, file, f"{DRAFT} {table}") as cells:
            parts[table] = _draft_flows(cells) if table == "flows" else _draft_rows(cells)
    if sheets := history_parts(book, file, f"{DRAFT} history"):
        parts["history"] = history_in(sheets, None, ReadOptions(running_totals=False))
        sheets[0].log.check()
    elif case and about.get("history") == AS_THE_CASE:
        parts["history"] = case.history
    if f"{DRAFT} baseline" in book.named:
        parts["baseline"] = _plan(book, file, f"{DRAFT} baseline")
    files = {key.removeprefix("file of "): name for key, name in about.items() if key.startswith("file of ")}
    return Tables(about.get("name", ""), files=files, **parts)


def _draft_rows(cells: np.ndarray) -> pd.DataFrame:
    index = [int(n) if isinstance(n, float) else r if n is None else n for r, n in enumerate(cells[1:, 0], 1)]
    return pd.DataFrame(cells[1:, 1:], index, list(map(_text, cells[0, 1:])), dtype=object)


def _draft_flows(cells: np.ndarray) -> pd.DataFrame:
    flows = pd.DataFrame(cells[1:, 1:], list(map(_text, cells[1:, 0])), list(map(_text, cells[0, 1:])), dtype=object)
    are_numbers = all(cell is None or isinstance(cell, int | float) for cell in cells[1:, 1:].ravel().tolist())
    return flows.astype(float) if are_numbers else flows
