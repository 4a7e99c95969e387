"""Writing a study as one workbook. `read_case` and `read_work` read it back."""

import io
from collections.abc import Mapping
from dataclasses import astuple, fields
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io.formats.write_excel import new_workbook, write_sheet
from tfp_core.io.study import read_work
from tfp_core.io.study.write_case import Sheet, frame_of, history_sheet_list, input_sheets, matrix_frame, settings_frame
from tfp_core.io.tables.flows import CORNER
from tfp_core.model.case import Case
from tfp_core.model.plan import Plan
from tfp_core.model.study import Change, Scenario, Solution, Study
from tfp_core.model.unchecked import Tables


def write_study(study: Study) -> bytes:
    """The case, its plans and scenarios and any draft, as a workbook that `read_study` gives back unchanged."""
    case = study.case
    sheets = input_sheets(case, case.baseline) if case else [Sheet("settings", lambda: settings_frame({}))]
    sheets += _solution_sheets(study.solutions)
    if study.scenarios:
        sheets.append(Sheet(read_work.SCENARIOS, partial(_scenarios, study.scenarios)))
    if study.draft is not None:
        sheets += _draft_sheets(study.draft, case)
    with new_workbook(buffer := io.BytesIO()) as workbook:
        for sheet in sheets:
            write_sheet(workbook, sheet.name, sheet.frame(), large=sheet.large)
    return buffer.getvalue()


def _solution_sheets(solutions: Mapping[str, Solution]) -> list[Sheet]:
    most = max((len(solution.reasons) for solution in solutions.values()), default=0)
    rows, plans, count = [], list[Sheet](), 0
    for key, s in solutions.items():
        if s.plan is not None:
            name = f"saved plan {(count := count + 1)}"
            plans += _plan_sheets(name, s.plan)
        row = [key, s.model, s.status, s.bound, s.fingerprint, s.seconds, s.best_rate, s.plan and name]
        rows.append([*row, *s.reasons, *[None] * (most - len(s.reasons))])
    titles = [*read_work.SOLUTION_HEADERS, *(f"Reason {number + 1}" for number in range(most))]
    runs = [
        (key, s.rate_claim, *astuple(s.run)[:5], "yes" if s.run.repeatable else "no", s.run.origin, s.run.bettered_by)
        for key, s in solutions.items()
        if s.run
    ]
    about = [Sheet(read_work.RUNS, lambda: frame_of(read_work.RUN_HEADERS, runs))] if runs else []
    if short := [
        (key, *each, "yes" if s.least_shortfall else "no") for key, s in solutions.items() for each in s.shortfalls
    ]:
        about.append(Sheet(read_work.SHORTFALLS, lambda: frame_of(read_work.SHORTFALL_HEADERS, short)))
    return [Sheet(read_work.SOLUTIONS, lambda: frame_of(titles, rows)), *about, *plans]


def _plan_sheets(name: str, plan: Plan) -> list[Sheet]:
    def frame() -> pd.DataFrame:
        # UNSET is -1, which picks the last entry.
        cells = np.array([*plan.stations, None], dtype=object)[plan.next]
        return matrix_frame("Station \\ Destination", plan.stations, plan.stations, cells)

    def routes() -> pd.DataFrame:
        longest = max(map(len, plan.routes))
        rows = [[*route, *[None] * (longest - len(route))] for route in plan.routes]
        return frame_of([f"Station {number + 1}" for number in range(longest)], rows)

    sheets = [Sheet(name, frame, True)]
    return sheets + [Sheet(f"{name} routes", routes, True)] * bool(plan.routes)


def _scenarios(scenarios: tuple[Scenario, ...]) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for number, scenario in enumerate(scenarios, 1):
        changes: list[tuple[Any, ...]] = [astuple(change) for change in scenario.changes]
        rows += [(number, scenario.name, *change) for change in changes or [(None,) * len(fields(Change))]]
    return frame_of(read_work.SCENARIO_HEADERS, rows)


def _draft_sheets(draft: Tables, case: Case | None) -> list[Sheet]:
    def grid(corner: str, frame: pd.DataFrame) -> pd.DataFrame:
        return matrix_frame(corner, frame.index, frame.columns, frame.to_numpy())

    tables = [*read_work.DRAFT_TABLES, *(t for t in read_work.OPTIONAL_DRAFT_TABLES if len(getattr(draft, t)))]
    about = [("name", draft.name), *((f"file of {table}", file) for table, file in draft.files.items())]
    sheets = [
        Sheet(read_work.DRAFT, lambda: frame_of(("Edits that do not pass the checks yet", "Value"), about)),
        *(Sheet(f"{read_work.DRAFT} {t}", partial(grid, "Row", getattr(draft, t)), True) for t in tables),
        Sheet(f"{read_work.DRAFT} flows", partial(grid, CORNER, draft.flows), True),
        Sheet(
            f"{read_work.DRAFT} settings",
            lambda: pd.DataFrame(draft.settings.items(), None, ["Setting", "Value"], object),
            True,
        ),
    ]
    if draft.baseline is not None:
        sheets += _plan_sheets(f"{read_work.DRAFT} baseline", draft.baseline)
    if draft.history is not None and case is not None and draft.history == case.history:
        about.append(("history", read_work.AS_THE_CASE))
    elif draft.history is not None:
        sheets += history_sheet_list(draft.history, f"{read_work.DRAFT} history")
    return sheets
