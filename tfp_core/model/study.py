"""A planner's whole piece of work, as it is saved and opened."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.plan import Plan
from tfp_core.model.schema import Settings
from tfp_core.model.shortfalls import Shortfall
from tfp_core.model.unchecked import Tables
from tfp_core.words import Message

# A plan is optimal when no other can be better by this many car-hours; plans are shown to a tenth.
PROOF_TOLERANCE = 0.01

Status = Literal["optimal", "feasible", "overloaded", "infeasible", "no_plan"]
Ending = Literal["finished", "effort", "time_limit", "stopped"]
Origin = Literal["scratch", "given_plan", "related_solve"]
RateClaim = Literal["proved", "found", "at_most"]
ChangeKind = Literal[
    "demand", "capacity", "tracks", "close_section", "line_capacity", "commodity", "sorting_cars", "train_paths"
]


@dataclass(frozen=True)
class Run:
    """How a solution came about: what the solve was allowed, and what ended it.

    It is `repeatable` if one solve with the same inputs, start, seed, effort and workers gives the same plan.
    `bettered_by` is the car-hours that other solves have since taken off what this one found.
    """

    ending: Ending
    seed: int
    effort: float | None
    workers: int
    time_limit: float
    repeatable: bool
    origin: Origin = "scratch"
    bettered_by: float = 0.0


class TrackRecord(NamedTuple):
    """Plans made in the same way at so many past dates held on `held` of the `tested` days or months after them."""

    held: int
    tested: int
    plans: int


@dataclass(frozen=True)
class Solution:
    """What a solve found. It holds no cost: every figure comes from evaluating the plan.

    `fingerprint` is `Case.fingerprint(model)` of the inputs that it was solved for. `reasons` say why there is no
    plan, and `best_rate` is the best satisfying rate when the joint model's target is missed: proved to be the best,
    only the best found, or a ceiling, as `rate_claim` says. A solution saved by an earlier release has no `run`.

    An `overloaded` solution keeps the limits only once they are raised by its `shortfalls`, and its bound is for those
    raised limits. `least_shortfall` says whether it is proved that no plan needs less in all.

    With a history, `known_until` is its last date then. A plan for the months ahead has a `record` if that could be
    tested.
    """

    model: Model
    status: Status
    plan: Plan | None
    bound: float | None
    fingerprint: str
    seconds: float = 0.0
    reasons: tuple[Message, ...] = ()
    best_rate: float | None = None
    rate_claim: RateClaim | None = None
    run: Run | None = None
    shortfalls: tuple[Shortfall, ...] = ()
    least_shortfall: bool = False
    known_until: str = ""
    record: TrackRecord | None = None

    def settles(self, settings: Settings) -> bool:
        """Whether a solve under these settings would have no more to spend than this one had."""
        run = self.run
        if self.plan is None and settings.allow_overloads == "yes":
            return False
        if self.status == "optimal" or run is None:
            return self.status == "optimal"
        if run.ending == "effort":
            return (settings.effort or settings.time_limit) <= (run.effort or 0)
        if run.ending == "time_limit":
            return settings.effort is None and run.effort is None and settings.time_limit <= run.time_limit
        return run.ending == "finished"


@dataclass(frozen=True)
class Change:
    """One way in which a scenario differs from its case.

    demand: flows to and from `station` (all flows if it is blank) change by `amount` per cent.
    capacity: the classification capacity of `station` (of all if blank) changes by `amount` per cent.
    tracks: `station` (each if blank) gains `amount` tracks, or loses them if it is negative.
    close_section: the section between `station` and `other` is closed.
    line_capacity: the capacity of that section (of all if blank) changes by `amount` per cent, both ways.
    commodity: the flows of `commodity` change by `amount` per cent.
    sorting_cars: `station` (each if blank) may sort `amount` more cars a day, or fewer if it is negative.
    train_paths: the section between `station` and `other` (each if blank) gains `amount` trains a day, both ways.
    """

    kind: ChangeKind
    amount: float = 0.0
    station: str = ""
    other: str = ""
    commodity: str = ""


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
