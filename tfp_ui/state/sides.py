"""The two sides of a comparison: some inputs, as they are now or in a scenario or version, and a plan for them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal, NamedTuple

from tfp_core import Case, Evaluation, InputError, Result, evaluate
from tfp_core.analysis import InputChange, Task, input_changes, scenario_case
from tfp_core.library import Inputs, LibraryError
from tfp_core.model import MODELS, Fault, Model, Scenario, Tables, build_case, tables_of
from tfp_core.words import Phrase
from tfp_ui.editing.renaming import Renaming
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace

PlanKey = Model | Literal["today"]


class Source(NamedTuple):
    """Where a side's inputs come from. A version is found by its `revision`."""

    kind: Literal["now", "scenario", "version"] = "now"
    name: str = ""
    revision: str = ""

    @property
    def title(self) -> Phrase:
        if self.kind == "version":
            return Phrase("Version: {name}", name=self.name)
        return Phrase("Scenario: {name}", name=self.name) if self.kind == "scenario" else Phrase("The case as it is")


NOW = Source()


@dataclass(frozen=True, eq=False)
class Basis:
    """A source's case, or else its faults. `inputs` are as they were typed: for a scenario, those that it varies."""

    inputs: Inputs
    case: Case | None
    faults: tuple[Fault, ...] = ()
    is_scenario: bool = False

    @property
    def typed(self) -> Tables:
        return self.tables if self.is_scenario else self.inputs.tables

    @cached_property
    def tables(self) -> Tables:
        return tables_of(self.case) if self.case else self.inputs.tables


class Side(NamedTuple):
    """With no `evaluation` it has no plan to show, and `faults` say why if that is more than a want of solving."""

    source: Source
    plan: PlanKey
    basis: Basis
    evaluation: Evaluation | None = None
    result: Result | None = None
    faults: tuple[Fault, ...] = ()


def sources(work: Workspace) -> list[Source]:
    found = [NOW, *(Source("scenario", scenario.name) for scenario in work.scenarios)]
    with suppress(LibraryError):
        found += [Source("version", name, revision) for name, revision, _ in work.journal.versions()]
    return found


def basis_of(work: Workspace, case: Case, source: Source) -> Basis:
    """Raises LibraryError if a version cannot be read."""
    if source.kind == "version":
        return work.store.cached(("version", source.revision), lambda: _version(work, case, source.revision))
    inputs = (work.journal.last_sound() if work.faults else None) or work.state.inputs
    if scenario := next((each for each in work.scenarios if source == Source("scenario", each.name)), None):
        return work.store.cached(("basis", inputs, scenario), lambda: _scenario(work, inputs, case, scenario))
    return work.store.cached(("basis", inputs), lambda: Basis(inputs, case))


def _version(work: Workspace, case: Case, revision: str) -> Basis:
    inputs = work.journal.inputs_at(revision).with_tables(name=case.name)
    try:
        return Basis(inputs, build_case(inputs.numbered))
    except InputError as error:
        return Basis(inputs, None, tuple(error.faults))


def _scenario(work: Workspace, inputs: Inputs, case: Case, scenario: Scenario) -> Basis:
    try:
        changed = work.store.cached((case, case.name, scenario), partial(scenario_case, counted(case), scenario))
    except InputError as error:
        return Basis(inputs, None, tuple(error.faults))
    # The effort with which the dashboard solves it is no change of the planner's.
    return Basis(inputs, replace(changed, settings=case.settings), is_scenario=True)


def plans_of(basis: Basis) -> list[PlanKey]:
    return ["today", *MODELS] if basis.inputs.tables.baseline else [*MODELS]


def solved_model(work: Workspace, basis: Basis, wanted: Model) -> Model:
    """The wanted model, unless only another has a plan for these inputs."""
    case, solutions = basis.case, work.store.pool.solutions
    return next((m for m in (wanted, *MODELS) if case and Task(case, m).key in solutions), wanted)


def side_of(work: Workspace, source: Source, basis: Basis, plan: PlanKey) -> Side:
    """Only the planner's own plan for the case as it is can be stale."""
    side, case = Side(source, plan, basis, faults=basis.faults), basis.case
    if case is None:
        return side
    try:
        if plan == "today":
            return side._replace(evaluation=work.store.priced(case, case.baseline) if case.baseline else None)
        point = work.store.point(Task(case, plan))
        result = work.result(plan) if source == NOW else point and point.result
        if result and result.evaluation:
            return side._replace(evaluation=result.evaluation, result=result)
    except InputError as error:
        return side._replace(faults=tuple(error.faults))
    return side._replace(faults=(Fault(point.why_no_plan),) if point else ())


def _renamed(before: Basis, after: Basis) -> dict[str, str]:
    """The stations whose rows have got another name."""
    renames = Renaming.between(before.inputs, after.inputs.tables.stations).renames
    return {old: new for old, new in renames.items() if old != new}


def changed_inputs(work: Workspace, before: Basis, after: Basis) -> list[InputChange]:
    """Checked tables spell some cells in their own way, so where one side has faults, both are taken as typed."""

    def compare() -> list[InputChange]:
        old, new = (each.tables if before.case and after.case else each.typed for each in (before, after))
        return input_changes(old, new, _renamed(before, after))

    return [] if before is after else work.store.cached(("changed inputs", before, after), compare)


def under_later_names(work: Workspace, plan: Evaluation, before: Basis, after: Basis) -> Evaluation:
    """A plan with its stations named as on the other side, so that a renamed yard's trains count as the same."""

    def rename() -> Evaluation:
        if not (new := _renamed(before, after)):
            return plan
        names = {name: new.get(name, name) for name in plan.case.railway.names}
        stations = before.tables.stations.assign(station=list(names.values()))
        try:
            case = build_case(Renaming(list(names.values()), names, set()).tables(before.tables, stations))
            return evaluate(case, plan.plan.renamed(names))
        except InputError:
            # Names break ties between paths, so the plan may not fit under the new ones.
            return plan

    return plan if before is after else work.store.cached(("renamed", plan, before, after), rename)
