"""One solve that an analysis asks for, and what came of it."""

from collections.abc import Iterable
from dataclasses import dataclass

from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.plan import Plan
from tfp_core.words import Message, together

Key = tuple[str, int]


@dataclass(frozen=True)
class Task:
    """Unless `tested`, a plan for the months ahead gets no track record."""

    case: Case
    model: Model
    start: Plan | None = None
    tested: bool = True

    @property
    def key(self) -> Key:
        """Tasks with one key are the same problem."""
        return self.case.fingerprint(self.model), self.case.settings.seed


@dataclass(frozen=True)
class Point:
    """A task and what came of it: a result, or the error that ended it."""

    task: Task
    result: Result | None = None
    error: Message | None = None

    @property
    def cost(self) -> float | None:
        return self.result.cost if self.result else None

    @property
    def fluctuation(self) -> float | None:
        """None where demand comes from a history."""
        return None if self.task.case.active_history else self.task.case.settings.fluctuation

    @property
    def satisfying_rate(self) -> float | None:
        return self.result.satisfying_rate if self.result else None

    @property
    def why_no_plan(self) -> Message:
        return (
            together(*self.result.reasons)
            if self.result
            else Message("solve_failed", "The solve failed: {error}", error=self.error)
        )


def omad_counterpart(point: Point, points: Iterable[Point]) -> Point | None:
    """The OMAD point for the same demand."""
    return next(
        (other for other in points if other.task.model == "omad" and other.fluctuation == point.fluctuation), None
    )


def by_demand(points: Iterable[Point]) -> list[list[Point]]:
    """The points of each fluctuation range, or of the history."""
    groups: dict[float | None, list[Point]] = {}
    for point in points:
        groups.setdefault(point.fluctuation, []).append(point)
    return list(groups.values())
