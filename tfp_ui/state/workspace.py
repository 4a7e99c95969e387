"""One open case: the tables being edited, the last valid case, and what has been solved."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from tfp_core import Case, Evaluation, InputError, Plan, Result
from tfp_core.analysis import Executor, Point, Task, attempt
from tfp_core.io import Flows
from tfp_core.library import OWN, Edit, Inputs, Journal, Step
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
)
from tfp_core.report import MODEL_NAMES
from tfp_core.words import Message, Phrase
from tfp_ui.editing import edits, undo_labels
from tfp_ui.editing.edits import GridEdit
from tfp_ui.editing.name_slips import as_labelled, without_echoes
from tfp_ui.editing.questions import Question, Questions
from tfp_ui.editing.renaming import Labels, Renaming, labels_of
from tfp_ui.state.effort import counted
from tfp_ui.state.jobs import Jobs
from tfp_ui.state.result_store import ResultStore, simulate

# Car-hours. A saving below this would be shown as 0.0.
WORTH_OFFERING = 0.05


class State(NamedTuple):
    """`case` is the last state of the inputs that passed the checks, and `faults` what is wrong with them now.

    `seen` has the number of each sender's last step that they include.
    """

    inputs: Inputs
    case: Case | None
    faults: tuple[Fault, ...]
    seen: Mapping[str, int]


class Workspace:
    """Tabs share one. `changes` counts all that should make them draw their page again."""

    def __init__(self, journal: Journal) -> None:
        self.journal, self.id, self.changes = journal, journal.case, 0
        # Whether the planner has asked for the columns and tabs of a whole railway.
        self.wants_detail = False
        self.model: Model = "omad"
        self.solutions: dict[str, Solution] = {}
        self.store = ResultStore()
        self.questions = Questions()
        self.jobs = Jobs(self.store.pool, self._take_point)
        self._lock = threading.RLock()
        self._exchanged: dict[str, Any] = {}
        self._outlook: object = None
        self.state = self._checked(None)
        self._take_results()
        self.store.add_own(self.solutions.values(), self.case.settings.seed if self.case else 0)
        if self.solutions and self.model not in self.solutions and "model" not in journal.results:
            self.model = next(iter(self.solutions.values())).model

    @property
    def case(self) -> Case | None:
        return self.state.case

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self.state.faults

    @property
    def tables(self) -> Tables:
        return self.state.inputs.numbered

    @property
    def labelled(self) -> Tables:
        """The tables for looking names up: a station keeps its last name while its cell is empty or repeated."""
        inputs = self.state.inputs
        return self.store.cached(("labelled", inputs), lambda: as_labelled(inputs)) if self.faults else self.tables

    @property
    def labels(self) -> Labels:
        return labels_of(self.state.inputs)

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        return self.state.inputs.scenarios

    @property
    def study(self) -> Study:
        named = {f": {scenario.name}" for scenario in self.scenarios}
        solutions = {key: s for key, s in dict(self.solutions).items() if key.removeprefix(s.model) in ("", *named)}
        return Study(self.case, self.tables if self.faults else None, solutions, self.scenarios)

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

    @property
    def can_solve(self) -> bool:
        """Whether the inputs have no faults, and nothing that the planner asked for is still running."""
        return not (self.faults or self.jobs.busy)

    def take(self, *steps: Step) -> list[Message]:
        """Read what others have stored, and then store these steps. Returns why any was refused."""
        with self._lock:
            refusals = self.journal.sync()
            self._follow_journal()
            if steps:
                refusals += self.journal.take(steps)
                self._follow_journal()
            return refusals

    def _follow_journal(self) -> None:
        journal, before = self.journal, self.state
        if journal.inputs is not before.inputs:
            self.state = self._checked(before.case)
            self._follow_renaming(before)
        elif journal.seen != before.seen:
            self.state = before._replace(seen=dict(journal.seen))
        outlook = journal.deleted, str(journal.problem), journal.to_redo, self.questions.waiting, self.questions.remark
        self.changes += self.state is not before or outlook != self._outlook
        self._outlook = outlook
        self._take_results()
        self.catch_up()

    def _checked(self, last: Case | None) -> State:
        journal = self.journal
        try:
            last, faults = build_case(journal.inputs.numbered), tuple[Fault, ...]()
            journal.passed()
        except InputError as error:
            faults = without_echoes(journal.inputs, error.faults)
            with suppress(InputError):
                if not journal.problem:
                    sound = journal.last_sound()
                    last = self.store.cached(sound, lambda: build_case(sound.numbered)) if sound else None
        return State(journal.inputs, last, faults, dict(journal.seen))

    def _follow_renaming(self, before: State) -> None:
        """Plans take the new names, and stay current if nothing else has changed."""
        if labels_of(before.inputs) == self.labels:
            return
        change, old, new = Renaming.between(before.inputs, self.state.inputs.tables.stations), before.case, self.case
        current = [
            m for m in MODELS if old and (s := self.solutions.get(m)) and s.plan and s.fingerprint == old.fingerprint(m)
        ]
        self.solutions = {name: change.solution(solution) for name, solution in self.solutions.items()}
        if old and new and not self.faults and change.is_all_between(old, new):
            for model in current:
                solution = replace(self.solutions[model], fingerprint=new.fingerprint(model))
                self.store.pool.solutions[Task(new, model).key] = self.solutions[model] = solution
        self.save()

    def save(self) -> None:
        """Store the results that are new. Inputs are stored as they are edited."""
        with self._lock:
            # First what others have stored, or older results of ours would replace it.
            self._take_results()
            own = {OWN + key: solution for key, solution in dict(self.solutions).items()}
            results = self.store.results() | own | {"model": self.model}
            self._exchanged |= results
            self.journal.keep(results)

    def _take_results(self) -> None:
        news = {key: value for key, value in self.journal.results.items() if self._exchanged.get(key) is not value}
        self._exchanged |= news
        self.solutions |= {key.removeprefix(OWN): value for key, value in news.items() if key.startswith(OWN)}
        self.model = news.get("model", self.model)
        self.store.restore(news)
        self.changes += bool(news)

    def apply(self, edit: Edit) -> None:
        if refusals := self.take(Step(edit)):
            raise InputError(map(Fault, refusals))

    def answer(self, question: Question, edit: GridEdit | None) -> None:
        """Make the edit that the planner chose, if any. A question that another tab has answered is left alone."""
        with self._lock:
            if self.questions.withdraw(question) and edit:
                self.questions.spare(frozenset(row for row, _, _ in edit.cells))
                self.apply(lambda inputs: question.for_now(edit, inputs)(inputs))

    def change(self, action: Phrase, make: Callable[[Tables], Tables]) -> None:
        """`action` is what Undo calls it."""
        self.apply(lambda inputs: (action, replace(inputs, tables=make(inputs.tables))))

    def edit(self, action: Phrase, settings: Mapping[str, Any] | None = None, **tables: Any) -> None:
        """Replace some of the tables, and some of the settings."""
        self.change(action, lambda old: replace(old, settings={**old.settings, **(settings or {})}, **tables))

    def edit_flows(self, flows: Flows, action: Phrase) -> None:
        self.change(action, lambda tables: tables.with_flows(flows))

    def set(self, **settings: Any) -> None:
        self.apply(lambda inputs: edits.of_settings(inputs, settings))

    def set_scenario(self, name: str, scenario: Scenario | None) -> None:
        def edit(inputs: Inputs) -> tuple[str, Inputs]:
            others = tuple(other for other in inputs.scenarios if other.name != name)
            action = undo_labels.adding(name) if scenario else undo_labels.removing([name])
            return action, replace(inputs, scenarios=(*others, scenario) if scenario else others)

        self.apply(edit)

    def go_back_to(self, earlier: Inputs, action: Phrase) -> None:
        self.apply(lambda inputs: (action, earlier.with_tables(name=inputs.tables.name)))

    def discard_faulty_edits(self) -> None:
        if sound := self.journal.last_sound():
            self.go_back_to(replace(sound, scenarios=self.scenarios), Phrase("discarding the edits"))

    def name_version(self, name: str) -> None:
        with self._lock:
            self.journal.name_version(name)
            self.changes += 1

    def catch_up(self) -> None:
        """Where a model has no current plan, take what is known for the present inputs.

        A plan that is current stays until the planner solves again or takes a better one.
        """
        case = self.case
        for model in MODELS:
            own, known = self.solutions.get(model), case and self.store.pool.solutions.get(Task(case, model).key)
            if known and known is not own and not (own and own.plan and own.fingerprint == known.fingerprint):
                self.use(known)

    def _take_point(self, point: Point) -> None:
        self.store.take_point(point)
        self.catch_up()
        self.save()

    def result(self, model: Model) -> Result | None:
        """The model's plan for the current case or, failing that, its latest plan, which is stale."""
        case, solution = self.case, self.solutions.get(model)
        if case is None or solution is None:
            return None
        if (plan := solution.plan) and not set(plan.stations).union(*plan.routes) <= set(names := case.railway.names):
            # Without the stations that have been removed since.
            key = "remaining", model, solution.fingerprint, plan.digest, names
            solution = self.store.cached(key, partial(replace, solution, plan=plan.renamed({n: n for n in names})))
        return self.store.result(case, solution)

    @property
    def today(self) -> Evaluation | None:
        """Today's plan on the current case, if there is one that can be priced."""
        with suppress(InputError):
            return self.store.priced(self.case, self.case.baseline) if self.case and self.case.baseline else None
        return None

    def better(self, model: Model) -> Result | None:
        """A plan for the current case that beats the planner's own, found while solving something else."""
        own = self.result(model)
        known = own and self.store.pool.solutions.get(Task(own.case, model).key)
        if not (own and known and known.plan and known is not own.solution and own.objective is not None):
            return None
        other = self.store.result(own.case, known)
        return other if (other.objective or 0) < own.objective - WORTH_OFFERING else None

    def use(self, solution: Solution) -> None:
        self.solutions[solution.model] = solution
        self.changes += 1
        self.save()

    def solve(self, model: Model) -> None:
        """Solve the current case from nothing, so that it can be repeated. A proved plan is not sought twice."""
        if self.case is None or self.jobs.busy:
            return
        last = self.result(model)
        current = last if last and not last.stale else None
        if current and current.proved and (current.solution.least_shortfall or not current.shortfalls):
            return
        work = partial(self._solve, Task(counted(self.case), model), current.plan if current else None)
        self.jobs.start(Phrase("Solving {model}", model=MODEL_NAMES[model]), work)

    def _solve(self, task: Task, current: Plan | None, executor: Executor) -> None:
        """On a job's thread. A solve that was stopped replaces the `current` plan only if it has found a better one."""
        solution, pool = attempt(task, executor.stop, executor.progress), self.store.pool
        if isinstance(solution, str):
            raise InputError(solution)
        stopped = solution.run is not None and solution.run.ending == "stopped"
        if not executor.keep_stopped or (
            stopped and pool.objective(task, solution.plan) >= pool.objective(task, current)
        ):
            return
        pool.add(task, solution)
        self.use(solution)
        simulate(self.result(task.model))

    def analyse(
        self,
        name: str,
        title: Phrase,
        inputs: str,
        work: Callable[[Executor], Any],
        automatic: bool = False,
        solves: int = 0,
    ) -> None:
        """Run an analysis, and keep its outcome under `name` with a digest of its inputs.

        The outcome is made of plain values. Its plans are in the pool, where it can find them again.
        """

        def run(executor: Executor) -> None:
            outcome = work(executor)
            if executor.keep_stopped:
                self.store.keep_analysis(name, inputs, outcome)
            self.save()

        self.jobs.start(title, run, automatic, solves)
