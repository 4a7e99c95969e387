"""A planner's whole piece of work, as it is saved and opened."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from tfp_core.case import Case, Model
from tfp_core.plan import Plan
from tfp_core.tables import Tables

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
ChangeKind = Literal["demand", "capacity", "tracks", "close_section"]


@dataclass(frozen=True)
class Solution:
    """What a solve found. It holds no cost: every figure comes from evaluating the plan.

    `fingerprint` is `Case.fingerprint(model)` of the inputs that it was solved for. `reasons` say why there is no
    plan, and `best_rate` is the best satisfying rate within reach when the joint model's target is not.
    """

    model: Model
    status: Status
    plan: Plan | None
    bound: float | None
    fingerprint: str
    seconds: float = 0.0
    reasons: tuple[str, ...] = ()
    best_rate: float | None = None


@dataclass(frozen=True)
class Change:
    """One way in which a scenario differs from its case.

    demand: flows to and from `station` (all flows if it is blank) change by `amount` per cent.
    capacity: the classification capacity of `station` (of all if blank) changes by `amount` per cent.
    tracks: `station` (each if blank) gains `amount` tracks, or loses them if it is negative.
    close_section: the section between `station` and `other` is closed.
    """

    kind: ChangeKind
    amount: float = 0.0
    station: str = ""
    other: str = ""


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...]


@dataclass(frozen=True, eq=False)
class Study:
    """A case with its solved plans and scenarios.

    `draft` holds edits that do not pass the checks yet, and `case` is then the last state that did, or None.
    `solutions` is keyed by model for the case itself, and by `scenario_key` for a scenario.
    """

    case: Case | None
    draft: Tables | None = None
    solutions: Mapping[str, Solution] = field(default_factory=dict)
    scenarios: tuple[Scenario, ...] = ()


def scenario_key(scenario: Scenario, model: Model) -> str:
    return f"{model}: {scenario.name}"
