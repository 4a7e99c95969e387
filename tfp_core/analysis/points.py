"""One solve that an analysis asks for, and what came of it."""

from dataclasses import dataclass

from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case, Model
from tfp_core.model.plan import Plan

Key = tuple[str, int]


@dataclass(frozen=True)
class Task:
    case: Case
    model: Model
    start: Plan | None = None

    @property
    def key(self) -> Key:
        """Tasks with one key are the same problem."""
        return self.case.fingerprint(self.model), self.case.settings.seed


@dataclass(frozen=True)
class Point:
    """A task and what came of it: a result, or the error that ended it."""

    task: Task
    result: Result | None = None
    error: str = ""

    @property
    def cost(self) -> float | None:
        return self.result.cost if self.result else None

    @property
    def satisfying_rate(self) -> float | None:
        return self.result.satisfying_rate if self.result else None

    @property
    def why_no_plan(self) -> str:
        return " ".join(self.result.reasons) if self.result else f"The solve failed: {self.error}"
