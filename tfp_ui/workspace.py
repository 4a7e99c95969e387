"""One visitor's work: the tables being edited, the last valid case, and what has been solved."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from tfp_core import InputError, Result
from tfp_core.analysis import Executor, Point, Task, attempt
from tfp_core.io import Flows
from tfp_core.model import (
    MODELS,
    SECTIONS,
    SETTINGS,
    STATIONS,
    Fault,
    Model,
    Scenario,
    Solution,
    Study,
    Tables,
    build_case,
    in_use,
    tables_of,
)
from tfp_ui.autosaver import Autosaver
from tfp_ui.effort import counted
from tfp_ui.jobs import Jobs
from tfp_ui.known import Known
from tfp_ui.renaming import Labels, Renaming, labels_of
from tfp_ui.undo import Step, UndoStack

# Car-hours. A saving below this would be shown as 0.0.
WORTH_OFFERING = 0.05


class Workspace:
    """`case` is the last state of `tables` that passed the checks; `faults` is what is wrong with them now."""

    def __init__(self, study: Study) -> None:
        self.autosaver: Autosaver | None = None
        self.notice = ""
        # Whether the planner has asked for the columns and tabs of a whole railway.
        self.wants_detail = False
        self.model: Model = "omad"
        self.known, self.earlier = Known(), UndoStack()
        self.jobs = Jobs(self.known.pool, self._take_point)
        self._lock = threading.RLock()
        self._adopt(study)

    def _adopt(self, study: Study, labels: Labels | None = None) -> None:
        self.case = study.case
        self.tables = study.draft or (tables_of(study.case) if study.case else Tables())
        self.labels = labels or labels_of(self.tables)
        self.solutions, self.scenarios = dict(study.solutions), study.scenarios
        self.faults: tuple[Fault, ...] = ()
        self._check()
        self.known.restore(self.solutions.values(), self.case.settings.seed if self.case else 0)
        if self.solutions and self.model not in self.solutions:
            self.model = next(iter(self.solutions.values())).model

    def _check(self) -> None:
        try:
            self.case, self.faults = build_case(self.tables), ()
        except InputError as error:
            self.faults = error.faults

    @property
    def study(self) -> Study:
        return Study(self.case, self.tables if self.faults else None, dict(self.solutions), self.scenarios)

    @property
    def has_detail(self) -> bool:
        """Whether the tables hold anything that only a whole railway's columns and tabs would show."""
        tables = self.tables
        columns = len(in_use(STATIONS, tables.stations)) == len(STATIONS) or len(
            in_use(SECTIONS, tables.sections)
        ) == len(SECTIONS)
        settings = any(c.detail and tables.settings.get(c.name) not in (None, c.default) for c in SETTINGS)
        return columns or settings or bool(len(tables.shipments) or len(tables.commodities) or len(tables.routes))

    @property
    def detailed(self) -> bool:
        return self.wants_detail or self.has_detail

    def save(self) -> None:
        with self._lock:
            if self.autosaver:
                self.autosaver.keep(self.study)

    def remember(self, action: str) -> None:
        """Make the next change one that can be undone."""
        self.earlier.push(Step(action, self.study, self.labels))

    def undo(self) -> None:
        if self.earlier.steps:
            self.jobs.cancel()
            step = self.earlier.back(self.study, self.labels)
            self._adopt(step.study, step.labels)
            self.save()

    def redo(self) -> None:
        if step := self.earlier.undone:
            self._replace(step)

    def open(self, study: Study, action: str) -> None:
        self._replace(Step(action, study, []))
        self.known.forget_analyses()
        self.wants_detail = False

    def _replace(self, step: Step) -> None:
        self.jobs.cancel()
        self.remember(step.action)
        self._adopt(step.study, step.labels)
        self.save()

    def edit(self, action: str = "", **changes: Any) -> None:
        """Replace some of the tables. With an `action`, the change can be undone under that name."""
        if action:
            self.remember(action)
        self.tables = replace(self.tables, **changes)
        self._check()
        self.catch_up()
        self.save()

    def edit_flows(self, flows: Flows, action: str) -> None:
        changed = self.tables.with_flows(flows)
        self.edit(action, flows=changed.flows, shipments=changed.shipments)

    def set(self, **settings: Any) -> None:
        self.edit(settings={**self.tables.settings, **settings})

    def discard_faulty_edits(self) -> None:
        self.open(replace(self.study, draft=None), "discarding the edits")

    def edit_stations(self, stations: pd.DataFrame, sources: list[int | None], action: str = "") -> None:
        """`sources` gives each row's place in the old table, or None for a new row."""
        old, change = self.case, Renaming.between(self.labels, stations, sources)
        current = [m for m in MODELS if (result := self.result(m)) and result.plan and not result.stale]
        if change.gone or action:
            self.remember(action or f"removing {', '.join(sorted(change.gone)[:3])}")
        if change.labels == self.labels:
            self.tables = replace(self.tables, stations=stations)
        else:
            self.tables = change.tables(self.tables, stations)
            self.scenarios = tuple(map(change.scenario, self.scenarios))
            self.solutions = {name: change.solution(solution) for name, solution in self.solutions.items()}
        self.labels = change.labels
        self.edit()
        if old and self.case and not self.faults and change.is_all_between(old, self.case):
            for model in current:
                solution = replace(self.solutions[model], fingerprint=self.case.fingerprint(model))
                self.known.pool.solutions[Task(self.case, model).key] = self.solutions[model] = solution
            self.save()

    def set_scenarios(self, scenarios: tuple[Scenario, ...], action: str = "") -> None:
        if action:
            self.remember(action)
        self.scenarios = scenarios
        self.save()

    def catch_up(self) -> None:
        """Where a model has no current plan, take what is known for the present inputs.

        A plan that is current stays until the planner solves again or takes a better one.
        """
        case = self.case
        for model in MODELS:
            own, known = self.solutions.get(model), case and self.known.pool.solutions.get(Task(case, model).key)
            if known and known is not own and not (own and own.plan and own.fingerprint == known.fingerprint):
                self.use(known)

    def _take_point(self, point: Point) -> None:
        self.known.take_point(point)
        self.catch_up()

    def result(self, model: Model) -> Result | None:
        """The model's plan for the current case or, failing that, its latest plan, which is stale."""
        return self.known.result(self.case, self.solutions[model]) if self.case and model in self.solutions else None

    def better(self, model: Model) -> Result | None:
        """A plan for the current case that beats the planner's own, found while solving something else."""
        own = self.result(model)
        known = own and self.known.pool.solutions.get(Task(own.case, model).key)
        if not (own and known and known.plan and known is not own.solution and own.objective is not None):
            return None
        other = self.known.result(own.case, known)
        return other if (other.objective or 0) < own.objective - WORTH_OFFERING else None

    def use(self, solution: Solution) -> None:
        self.solutions[solution.model] = solution
        self.save()

    def solve(self, title: str, model: Model) -> None:
        """Solve the current case from nothing, so that it can be repeated. A proved plan is not sought twice."""
        if self.case is None or self.jobs.busy:
            return
        task, last = Task(counted(self.case), model), self.result(model)
        current = last.solution if last and not last.stale else None

        def work(executor: Executor) -> None:
            solution = attempt(task, executor.stop, executor.progress)
            if isinstance(solution, str):
                raise InputError(solution)
            if not executor.keep_stopped:
                return
            stopped = solution.run is not None and solution.run.ending == "stopped"
            if stopped and self.known.pool.objective(task, solution.plan) >= self.known.pool.objective(
                task, current.plan if current else None
            ):
                return
            self.known.pool.add(task, solution)
            self.use(solution)
            # Simulate the rate here in the background, not on the page that shows it.
            _ = (result := self.result(model)) and result.satisfying_rate

        if not (current and current.status == "optimal"):
            self.jobs.start(title, work)

    def analyse(
        self, name: str, title: str, inputs: str, work: Callable[[Executor], Any], automatic: bool = False
    ) -> None:
        """Run an analysis, and keep its outcome under `name` with a digest of its inputs."""

        def run(executor: Executor) -> None:
            outcome = work(executor)
            if executor.keep_stopped:
                self.known.keep_analysis(name, inputs, outcome)

        self.jobs.start(title, run, automatic)
