"""A solution together with its evaluation."""

from functools import cached_property

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.traffic import follow
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.plan import Plan
from tfp_core.model.shortfalls import Shortfall
from tfp_core.model.study import PROOF_TOLERANCE, Solution, Status
from tfp_core.words import Message


class Result:
    """What `solve` returns. Without a plan the figures are None, and `reasons` says why."""

    def __init__(self, case: Case, solution: Solution) -> None:
        self.case, self.solution = case, solution

    @property
    def model(self) -> Model:
        return self.solution.model

    @property
    def status(self) -> Status:
        """optimal (proved), feasible, overloaded (limits were raised), infeasible (proved) or no_plan (none found)."""
        return self.solution.status

    @property
    def plan(self) -> Plan | None:
        return self.solution.plan

    @property
    def reasons(self) -> tuple[Message, ...]:
        return self.solution.reasons

    @property
    def shortfalls(self) -> tuple[Shortfall, ...]:
        """The limits that were raised for this plan, and by how much. A stale result has none to state."""
        return () if self.stale else self.solution.shortfalls

    @property
    def proved(self) -> bool:
        """Whether no plan is better: within the limits or, if it is overloaded, within the raised ones."""
        bound, objective = self.solution.bound, self.objective
        if self.status != "overloaded" or self.stale or bound is None or objective is None:
            return self.status == "optimal"
        return bound >= objective - PROOF_TOLERANCE

    @property
    def repeatable(self) -> bool:
        """Whether the same call gives the same plan, however busy the machine."""
        return bool(self.solution.run and self.solution.run.repeatable)

    @property
    def stale(self) -> bool:
        """Whether the plan was solved for other inputs than `case`, on which it is priced."""
        return self.solution.fingerprint != self.case.fingerprint(self.model)

    @cached_property
    def evaluation(self) -> Evaluation | None:
        record = self.solution.record if self.solution.record and not self.stale else None
        return Evaluation(follow(self.case, self.plan), self.plan, record=record) if self.plan else None

    @property
    def cost(self) -> float | None:
        return self.evaluation.cost if self.evaluation else None

    @property
    def delay(self) -> float | None:
        return self.evaluation.delay if self.evaluation else None

    @property
    def total(self) -> float | None:
        return self.evaluation.total if self.evaluation else None

    @property
    def objective(self) -> float | None:
        """What the model minimises: G for OMDD, else the cost."""
        return self.evaluation.cost_quantile if self.evaluation and self.model == "omdd" else self.cost

    @property
    def bound(self) -> float | None:
        """No plan has a lower objective than this. For an overloaded plan, that is within the raised limits."""
        if self.stale or self.solution.bound is None or self.objective is None:
            return None
        return self.objective if self.proved else self.solution.bound

    @property
    def gap(self) -> float | None:
        """The most by which another plan could be better, as a share of the objective."""
        if self.bound is None or self.objective is None:
            return None
        return 1 - self.bound / self.objective if self.objective else 0.0

    @property
    def satisfying_rate(self) -> float | None:
        return self.evaluation.satisfying_rate if self.evaluation else None

    def __repr__(self) -> str:
        return f"Result(model={self.model!r}, status={self.status!r}, cost={self.cost!r})"
