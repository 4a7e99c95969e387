"""One visitor's work: the tables being edited, the last valid case, and what has been solved."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from tfp_core import Case, Evaluation, InputError, Plan, Result, evaluate
from tfp_core.analysis import Executor, Key, Point, Pool, Task, attempt
from tfp_core.model import MODELS, Fault, Model, Scenario, Solution, Study, Tables, build_case, tables_of
from tfp_ui import edits
from tfp_ui.autosaver import Autosaver
from tfp_ui.effort import counted
from tfp_ui.jobs import Job

MOST_UNDO, MOST_CACHED = 20, 48
# Car-hours. A saving below this would be shown as 0.0.
WORTH_OFFERING = 0.05


class Workspace:
    """`case` is the last state of `tables` that passed the checks; `faults` is what is wrong with them now."""

    def __init__(self, study: Study) -> None:
        self.autosaver: Autosaver | None = None
        self.notice = ""
        self.model: Model = "omad"
        self.job: Job | None = None
        self.undo_steps: list[tuple[str, Study, edits.Labels]] = []
        # What the last undo took away, later edits included.
        self.undone: tuple[str, Study, edits.Labels] | None = None
        # The best solutions known, by their inputs, and why a solve for some inputs failed.
        self.pool = Pool()
        self.errors: dict[Key, str] = {}
        self._analyses: dict[str, tuple[str, Any]] = {}
        self._cache: OrderedDict[Any, Any] = OrderedDict()
        self._lock = threading.RLock()
        self._adopt(study)

    def _adopt(self, study: Study, labels: edits.Labels | None = None) -> None:
        self.case = study.case
        self.tables = study.draft or (tables_of(study.case) if study.case else Tables())
        self.labels = labels or edits.labels_of(self.tables)
        self.solutions, self.scenarios = dict(study.solutions), study.scenarios
        self.faults: tuple[Fault, ...] = ()
        self._check()
        seed = self.case.settings.seed if self.case else 0
        for solution in self.solutions.values():
            if solution.status != "no_plan":
                self.pool.solutions.setdefault(
                    (solution.fingerprint, solution.run.seed if solution.run else seed), solution
                )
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

    def save(self) -> None:
        with self._lock:
            if self.autosaver:
                self.autosaver.keep(self.study)

    def remember(self, action: str) -> None:
        """Make the next change one that can be undone."""
        self.undo_steps = [*self.undo_steps[1 - MOST_UNDO :], (action, self.study, self.labels)]
        self.undone = None

    def undo(self) -> None:
        if self.undo_steps:
            self._cancel_job()
            action, study, labels = self.undo_steps.pop()
            self.undone = (action, self.study, self.labels)
            self._adopt(study, labels)
            self.save()

    def redo(self) -> None:
        if self.undone:
            action, study, labels = self.undone
            self._cancel_job()
            self.remember(action)
            self._adopt(study, labels)
            self.save()

    def open(self, study: Study, action: str) -> None:
        self._cancel_job()
        self.remember(action)
        self._analyses.clear()
        self._adopt(study)
        self.save()

    def edit(self, action: str = "", **changes: Any) -> None:
        """Replace some of the tables. With an `action`, the change can be undone under that name."""
        if action:
            self.remember(action)
        self.tables = replace(self.tables, **changes)
        self._check()
        self.save()

    def set(self, **settings: Any) -> None:
        self.edit(settings={**self.tables.settings, **settings})

    def discard_faulty_edits(self) -> None:
        self.open(replace(self.study, draft=None), "discarding the edits")

    def edit_stations(self, stations: pd.DataFrame, sources: list[int | None], action: str = "") -> None:
        """`sources` gives each row's place in the old table, or None for a new row."""
        before = [self.labels[place] if place is not None and place < len(self.labels) else None for place in sources]
        old = self.case
        current = [m for m in MODELS if (result := self.result(m)) and result.plan and not result.stale]
        after = edits.usable_names(stations)
        labels, renames = edits.relabel(before, after)
        renames |= {name: name for name in self.labels if name and name in after and name not in renames}
        gone = {name for name in self.labels if name and name not in renames}
        if gone or action:
            self.remember(action or f"removing {', '.join(sorted(gone)[:3])}")
        if labels == self.labels:
            self.tables = replace(self.tables, stations=stations)
        else:
            self.tables = edits.carried(self.tables, stations, labels, renames, gone)
            self.scenarios = tuple(edits.scenario_renamed(scenario, renames) for scenario in self.scenarios)
            for name, solution in list(self.solutions.items()):
                if solution.plan and any(renames.get(old) != old for old in solution.plan.stations):
                    # Its fingerprint stood for the old names.
                    self.solutions[name] = replace(solution, plan=solution.plan.renamed(renames), fingerprint="renamed")
        self.labels = labels
        self.edit()
        if old and self.case and not self.faults and edits.only_renamed(old, self.case, renames):
            for model in current:
                solution = replace(self.solutions[model], fingerprint=self.case.fingerprint(model))
                self.pool.solutions[Task(self.case, model).key] = self.solutions[model] = solution
            self.save()

    def set_scenarios(self, scenarios: tuple[Scenario, ...], action: str = "") -> None:
        if action:
            self.remember(action)
        self.scenarios = scenarios
        self.save()

    def _cached(self, key: Any, make: Callable[[], Any]) -> Any:
        with self._lock:
            if key not in self._cache:
                self._cache[key] = make()
            self._cache.move_to_end(key)
            if len(self._cache) > MOST_CACHED:
                self._cache.popitem(last=False)
            return self._cache[key]

    def _result(self, case: Case, solution: Solution) -> Result:
        result: Result = self._cached((case.fingerprint(), case.name, id(solution)), lambda: Result(case, solution))
        return result

    def priced(self, case: Case, plan: Plan) -> Evaluation:
        evaluation: Evaluation = self._cached((case.fingerprint(), case.name, plan), lambda: evaluate(case, plan))
        return evaluation

    def point(self, task: Task) -> Point | None:
        """What is known for exactly these inputs."""
        if solution := self.pool.solutions.get(task.key):
            return Point(task, self._result(task.case, solution))
        return Point(task, error=self.errors[task.key]) if task.key in self.errors else None

    def points(self, tasks: Sequence[Task], reference: Task | None = None) -> list[Point | None]:
        """What is known for related problems, once each one's plan has been tried on the others."""
        self.pool.share(tasks, reference)
        return [self.point(task) for task in tasks]

    def result(self, model: Model) -> Result | None:
        """The model's plan for the current case or, failing that, its latest plan, which is stale.

        A plan that is current stays until the planner solves again or takes a better one.
        """
        if self.case is None:
            return None
        own, known = self.solutions.get(model), self.pool.solutions.get(Task(self.case, model).key)
        if known and known is not own and not (own and own.plan and own.fingerprint == known.fingerprint):
            self.use(known)
        return self._result(self.case, self.solutions[model]) if model in self.solutions else None

    def better(self, model: Model) -> Result | None:
        """A plan for the current case that beats the planner's own, found while solving something else."""
        own = self.result(model)
        known = own and self.pool.solutions.get(Task(own.case, model).key)
        if not (own and known and known.plan and known is not own.solution and own.objective is not None):
            return None
        other = self._result(own.case, known)
        return other if (other.objective or 0) < own.objective - WORTH_OFFERING else None

    def use(self, solution: Solution) -> None:
        self.solutions[solution.model] = solution
        self.save()

    @property
    def busy(self) -> bool:
        """Whether something that the planner asked for is still running."""
        return bool(self.job and self.job.running and not self.job.automatic)

    def _cancel_job(self) -> None:
        if self.job and self.job.running:
            self.job.cancel()
        self.job = None

    def start(self, title: str, work: Callable[[Executor], object], automatic: bool = False) -> None:
        """Begin a job, and wait a moment, so that a quick one shows no progress bar at all."""
        if self.busy:
            return
        self._cancel_job()
        self.job = Job(title, work, self.pool, self._finished_point, automatic)
        self.job.wait(0.2 if automatic else 0.7)

    def _finished_point(self, point: Point) -> None:
        if point.result is None:
            self.errors[point.task.key] = point.error
        else:
            # Simulate the rate here in the background, not on the page that shows it.
            _ = self._result(point.task.case, point.result.solution).satisfying_rate

    def solve(self, title: str, model: Model) -> None:
        """Solve the current case from nothing, so that it can be repeated. A proved plan is not sought twice."""
        if self.case is None or self.busy:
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
            if stopped and self.pool.objective(task, solution.plan) >= self.pool.objective(
                task, current.plan if current else None
            ):
                return
            self.pool.add(task, solution)
            self.use(solution)
            # Simulate the rate here in the background, not on the page that shows it.
            _ = (result := self.result(model)) and result.satisfying_rate

        if not (current and current.status == "optimal"):
            self.start(title, work)

    def analyse(
        self, name: str, title: str, inputs: str, work: Callable[[Executor], Any], automatic: bool = False
    ) -> None:
        """Run an analysis, and keep its outcome under `name` with a digest of its inputs."""

        def run(executor: Executor) -> None:
            outcome = work(executor)
            if executor.keep_stopped:
                self._analyses[name] = (inputs, outcome)

        self.start(title, run, automatic)

    def analysis(self, name: str, inputs: str) -> Any:
        """An analysis's outcome, only if it was made for these inputs."""
        made_for, outcome = self._analyses.get(name, ("", None))
        return outcome if made_for == inputs else None
