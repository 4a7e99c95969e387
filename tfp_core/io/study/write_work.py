"""Writing a study as one workbook. `read_case` and `read_work` read it back."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io.formats.write_excel import new_workbook, write_sheet
from tfp_core.io.study import read_work
from tfp_core.io.study.write_case import Sheet, frame_of, input_sheets, long_sheets, matrix_frame, settings_frame
from tfp_core.io.tables.flows import CORNER
from tfp_core.io.tables.history_files import history_rows
from tfp_core.model.case import Case
from tfp_core.model.plan import Plan
from tfp_core.model.study import Change, Scenario, Solution, Study
from tfp_core.model.unchecked import Tables
from tfp_core.words import ENGLISH, Phrase, speaking
from tfp_core.words.saved import saved_form

_YES = {True: "yes", False: "no"}


@speaking(ENGLISH)
def write_study(study: Study) -> bytes:
    """The case, its plans and scenarios and any draft, as a workbook that `read_study` gives back unchanged."""
    case = study.case
    sheets = input_sheets(case, case.baseline) if case else [Sheet("settings", settings_frame({}))]
    sheets += _solution_sheets(study.solutions)
    if study.scenarios:
        sheets.append(Sheet(read_work.SCENARIOS, _scenarios(study.scenarios)))
    if study.draft is not None:
        sheets += _draft_sheets(study.draft, case)
    with new_workbook(buffer := io.BytesIO()) as workbook:
        for sheet in sheets:
            write_sheet(workbook, sheet.name, sheet.frame, large=sheet.large)
    return buffer.getvalue()


def _solution_sheets(solutions: Mapping[str, Solution]) -> list[Sheet]:
    """The list of solutions, the sheets that say more about some of them, and their plans."""
    rows, runs, shortfalls, forms, plans = [], [], [], [], dict[str, Plan]()
    for key, s in solutions.items():
        sheet = None
        if s.plan is not None:
            plans[sheet := f"saved plan {len(plans) + 1}"] = s.plan
        rows.append([key, s.model, s.status, s.bound, s.fingerprint, s.seconds, s.best_rate, sheet, *s.reasons])
        if run := s.run:
            runs.append((key, s.rate_claim, *astuple(run)[:5], _YES[run.repeatable], run.origin, run.bettered_by))
        shortfalls += [(key, *each, _YES[s.least_shortfall]) for each in s.shortfalls]
        forms += [(key, reason, saved_form(reason)) for reason in s.reasons if isinstance(reason, Phrase)]
    records = [(key, s.known_until, *(s.record or [None] * 3)) for key, s in solutions.items() if s.known_until]
    more: list[tuple[str, Sequence[str], Sequence[Any]]] = [
        (read_work.RUNS, read_work.RUN_HEADERS, runs),
        (read_work.SHORTFALLS, read_work.SHORTFALL_HEADERS, shortfalls),
        (read_work.REASONS, read_work.REASON_HEADERS, forms),
        (read_work.RECORDS, read_work.RECORD_HEADERS, records),
    ]
    return [
        Sheet(read_work.SOLUTIONS, _ragged(read_work.SOLUTION_HEADERS, "Reason", rows)),
        *(Sheet(name, frame_of(headers, lines)) for name, headers, lines in more if lines),
        *(sheet for name, plan in plans.items() for sheet in _plan_sheets(name, plan)),
    ]


def _ragged(headers: Sequence[str], further: str, rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    """Rows of any length. The columns beyond the `headers` are numbered after the word `further`."""
    width = max([len(headers), *map(len, rows)])
    titles = [*headers, *(f"{further} {number + 1}" for number in range(width - len(headers)))]
    return frame_of(titles, ([*row, *[None] * (width - len(row))] for row in rows))


def _plan_sheets(name: str, plan: Plan) -> list[Sheet]:
    # UNSET is -1, which picks the last entry.
    cells = np.array([*plan.stations, None], dtype=object)[plan.next]
    sheet = Sheet(name, matrix_frame("Station \\ Destination", plan.stations, plan.stations, cells), True)
    return [sheet, Sheet(f"{name} routes", _ragged((), "Station", plan.routes), True)] if plan.routes else [sheet]


def _scenarios(scenarios: tuple[Scenario, ...]) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for number, scenario in enumerate(scenarios, 1):
        changes: list[tuple[Any, ...]] = [astuple(change) for change in scenario.changes]
        rows += [(number, scenario.name, *change) for change in changes or [(None,) * len(fields(Change))]]
    return frame_of(read_work.SCENARIO_HEADERS, rows)


def _draft_sheets(draft: Tables, case: Case | None) -> list[Sheet]:
    """The sheets that keep edits which do not pass the checks yet, cell for cell as they were typed."""

    def grid(corner: str, frame: pd.DataFrame) -> pd.DataFrame:
        return matrix_frame(corner, frame.index, frame.columns, frame.to_numpy())

    tables = [*read_work.DRAFT_TABLES, *(t for t in read_work.OPTIONAL_DRAFT_TABLES if len(getattr(draft, t)))]
    frames = {table: grid("Row", getattr(draft, table)) for table in tables}
    frames["flows"] = grid(CORNER, draft.flows)
    frames["settings"] = pd.DataFrame(draft.settings.items(), None, ["Setting", "Value"], object)
    sheets = [Sheet(f"{read_work.DRAFT} {table}", frame, True) for table, frame in frames.items()]
    about = [("name", draft.name), *((f"file of {table}", file) for table, file in draft.files.items())]
    if draft.baseline is not None:
        sheets += _plan_sheets(f"{read_work.DRAFT} baseline", draft.baseline)
    if draft.history is not None and case is not None and draft.history == case.history:
        about.append(("history", read_work.AS_THE_CASE))
    elif draft.history is not None:
        sheets += long_sheets(f"{read_work.DRAFT} history", history_rows(draft.history))
    return [Sheet(read_work.DRAFT, frame_of(("Edits that do not pass the checks yet", "Value"), about)), *sheets]
