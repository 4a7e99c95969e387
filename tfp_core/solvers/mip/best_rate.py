"""How reliable a plan can be, for a joint target that no plan meets."""

import math
from dataclasses import dataclass

from tfp_core.evaluation.reliability import Reliability
from tfp_core.model.demand import HistoryDemand
from tfp_core.model.study import RateClaim
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.diagnosis import failures, on_choosing_days
from tfp_core.solvers.mip.exact import PROVABLE, Exact
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.scoreboard import Scoreboard

# The lowest target that a case can have, and the precision of a simulated rate.
LOWEST, PRECISION = 0.01, 0.005


@dataclass(frozen=True)
class Reach:
    """`found` is the most reliable plan found, on the choosing days. No plan's rate is above `ceiling`.

    `cap` is the plan that sorts nothing, whether the rules allow it or not.
    """

    cap: Reliability
    found: Reliability | None
    ceiling: float

    @property
    def claim(self) -> RateClaim:
        if self.found is None:
            return "at_most"
        slack = 0 if self.found.basis == "seen" else PRECISION
        return "proved" if self.ceiling - self.found.rate <= slack + 1e-9 else "found"

    @property
    def rate(self) -> float:
        return self.found.rate if self.found else self.ceiling

    def reasons(self, problem: Problem, infeasible: bool) -> list[str]:
        days = "the days of history that the solver saw" if self.cap.basis == "seen" else "days"
        target = problem.settings.target
        if self.rate >= target or (not infeasible and self.claim == "proved" and self.ceiling >= target):
            verdict = "is too close to the best rate found to be confirmed"
        else:
            verdict = "is out of reach" if infeasible or self.ceiling < target else "was not reached"
        best = {
            "proved": f"The best reachable satisfying rate is {self.rate:.1%} of {days}.",
            "found": f"The best satisfying rate found is {self.rate:.1%} of {days}. There may be a better plan, "
            f"but none above {self.ceiling:.1%}.",
            "at_most": f"No plan holds on more than {self.ceiling:.1%} of {days}.",
        }[self.claim]
        shown = self.found or self.cap
        cause = "Even with no sorting at all:" if shown is self.cap else "In the most reliable plan found:"
        lines = failures(problem.case, shown)
        return [f"The target of {target:.1%} {verdict}. {best}", *(f"{cause} {line}" for line in lines)]


def most_reliable(board: Scoreboard, chance: Chance, cap: Reliability) -> Reach:
    """Halve the range between the best rate found and the lowest that is out of reach, while there is time."""
    problem, found = board.problem, None
    if problem.fits(problem.unsorted):
        if not problem.whole:
            return Reach(cap, cap, cap.rate)
        found = on_choosing_days(problem.unsorted, chance)
    ceiling = high = cap.rate
    if problem.rides > PROVABLE:
        return Reach(cap, found, ceiling)
    history = isinstance(problem.demand, HistoryDemand)
    step = 1 / chance.days if history else PRECISION
    lenient = Problem(problem.case.with_settings(target=LOWEST), "joint")
    low = found.rate if found else -math.inf
    while not board.clock.over and high - low > (step / 2 if history else step) + 1e-9:
        # First any plan at all. A history's rates come in whole days.
        wanted = 0.0 if found is None else low + step * max(1, round((high - low) / 2 / step))
        probe = Scoreboard(lenient, board.clock.part(board.clock.remaining / 2))
        probe.first_plan_wins = True
        Exact(lenient, Chance(lenient, wanted)).run(probe)
        if probe.best:
            outcome = on_choosing_days(probe.best, chance)
            found = outcome if found is None or outcome.rate > found.rate else found
            low = max(outcome.rate, wanted)
        elif found is None:
            break
        else:
            high = wanted - step * history
            ceiling = high if probe.bound == math.inf else ceiling
    return Reach(cap, found, max(ceiling, found.rate if found else 0))
