"""What the solvers of one solve share: the clock, the best plan and the best bound."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from tfp_core.evaluation.reliability import seconds_to_simulate
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.study import PROOF_TOLERANCE
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem
from tfp_core.words import Phrase

# Car-hours. A plan that is better by no more than this is as good, and the one in hand stays.
ROUNDING = 1e-6
# The share of the time limit that may be kept back for measuring the best plan's satisfying rate.
_MOST_RESERVE = 0.4

Stage = Literal["solving", "compiling", "searching", "raising", "testing"]
_MESSAGES: dict[Stage, Phrase] = {
    "solving": Phrase("Solving"),
    "compiling": Phrase("Compiling the search. This happens once, and takes under a minute"),
    "searching": Phrase("Searching"),
    "raising": Phrase("No plan was found within the limits. Looking for the least overload"),
    "testing": Phrase("Testing this way of planning on the past"),
}


@dataclass(frozen=True)
class Progress:
    """A solve so far. `objective` is that of the best plan, as the evaluator prices it."""

    seconds: float
    objective: float | None
    bound: float | None
    stage: Stage

    @property
    def message(self) -> Phrase:
        return _MESSAGES[self.stage]


class Scoreboard:
    def __init__(self, problem: Problem, clock: Clock, progress: Callable[[Progress], None] | None = None) -> None:
        self.problem, self.clock, self._progress = problem, clock, progress
        self.best: Traffic | None = None
        self.nearest: Traffic | None = None
        self.objective, self.bound = math.inf, -math.inf
        # Whether the search supplies plans, and whether any plan will do.
        self.searching = self.first_plan_wins = False
        self._stage: Stage = "solving"
        self._shown = (math.inf, -math.inf)
        self._finished = threading.Event()
        self._lock = threading.RLock()

    def finish(self) -> None:
        """Nothing more is to be found, or something has gone wrong. This cannot be taken back."""
        self._finished.set()

    @property
    def finished(self) -> bool:
        return self._finished.is_set()

    @property
    def stopped(self) -> bool:
        return self.clock.stop.is_set()

    @property
    def proved(self) -> bool:
        """Whether the best plan is optimal or, with an infinite bound, there can be none."""
        return self.bound >= self.objective - PROOF_TOLERANCE

    @property
    def decided(self) -> bool:
        return self.finished or self.proved or (self.first_plan_wins and self.best is not None)

    @property
    def over(self) -> bool:
        return self.decided or self.clock.over

    def offer(self, traffic: Traffic) -> None:
        """Keep a plan that has passed every check, if it is the best so far."""
        objective = self.problem.objective(traffic)
        with self._lock:
            if objective < self.objective - ROUNDING:
                self.best, self.objective = traffic, objective
                if self.clock.parent is None:
                    self.clock.patience = math.inf
                    self.clock.reserve = min(seconds_to_simulate(traffic), _MOST_RESERVE * self.clock.seconds)
                self.show(objective, None)

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self.show(None, bound)

    def spawn(self, problem: Problem, amount: float = math.inf) -> "Scoreboard":
        """A scoreboard for a side question, with at most this much of what remains."""
        return Scoreboard(problem, self.clock.part(amount))

    def branch(self, clock: Clock) -> "Scoreboard":
        """The same scoreboard on a clock of its own. What it finds is shown at once, and counts once it is absorbed."""
        side = Scoreboard(self.problem, clock, lambda now: self.show(now.objective, now.bound))
        side.searching, side.best, side.objective, side.bound = self.searching, self.best, self.objective, self.bound
        return side

    def absorb(self, side: "Scoreboard", exhausted: bool) -> None:
        if side.best:
            self.offer(side.best)
        self.raise_bound(side.bound)
        if exhausted:
            self.finish()

    def enter(self, stage: Stage) -> None:
        self._stage = stage
        self.show(None, None)

    def show(self, objective: float | None, bound: float | None) -> None:
        """Report progress, which may include figures that the solvers have not shared with each other yet."""
        if self._progress is None:
            return
        with self._lock:
            least = min(self._shown[0], math.inf if objective is None else objective)
            most = max(self._shown[1], -math.inf if bound is None else bound)
            self._shown = least, most
            shown_bound = min(most, least) if math.isfinite(most) else None
            self._progress(
                Progress(self.clock.elapsed, least if math.isfinite(least) else None, shown_bound, self._stage)
            )
