"""What the solvers of one solve share: the clock, the best plan and the best bound."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from tfp_core.reliability import seconds_to_simulate
from tfp_core.solve.problem import Problem
from tfp_core.traffic import Traffic

# A plan is optimal when no other can be better by this many car-hours; plans are shown to a tenth.
PROOF_TOLERANCE = 0.01


@dataclass(frozen=True)
class Progress:
    """A solve so far. `objective` is that of the best plan, as the evaluator prices it."""

    seconds: float
    objective: float | None
    bound: float | None
    message: str


class Race:
    def __init__(
        self,
        problem: Problem,
        seconds: float,
        stop: threading.Event | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem, self._stop, self._progress = problem, stop or threading.Event(), progress
        self.started = time.monotonic()
        self.seconds = seconds
        # Time kept back for measuring the best plan's satisfying rate.
        self.reserve = 0.0
        self.best: Traffic | None = None
        self.nearest: Traffic | None = None
        self.objective, self.bound = math.inf, -math.inf
        self.finished = self.searching = False
        self.first_plan_wins = False
        self._message = "Solving"
        self._lock = threading.Lock()

    @property
    def remaining(self) -> float:
        return self.started + self.seconds - self.reserve - time.monotonic()

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def proved(self) -> bool:
        """Whether the best plan is optimal or, with an infinite bound, there can be none."""
        return self.bound >= self.objective - PROOF_TOLERANCE

    @property
    def over(self) -> bool:
        won = self.first_plan_wins and self.best is not None
        return self.finished or won or self.proved or self.stopped or self.remaining <= 0

    def offer(self, traffic: Traffic) -> None:
        """Keep a plan that has passed every check, if it is the best so far."""
        objective = self.problem.objective(traffic)
        with self._lock:
            if objective < self.objective:
                self.best, self.objective = traffic, objective
                self.reserve = min(seconds_to_simulate(traffic), 0.4 * self.seconds)
                self._report()

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._report()

    def spawn(self, problem: Problem, seconds: float) -> "Race":
        """A race for a side question, which the same Stop ends."""
        return Race(problem, min(seconds, self.remaining), self._stop)

    def say(self, message: str) -> None:
        self._message = message
        self._report()

    def _report(self) -> None:
        if self._progress:
            objective = self.objective if math.isfinite(self.objective) else None
            bound = min(self.bound, self.objective) if math.isfinite(self.bound) else None
            self._progress(Progress(time.monotonic() - self.started, objective, bound, self._message))
