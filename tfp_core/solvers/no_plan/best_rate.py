"""How reliable a plan can be, for a joint target that no plan meets."""

import math
from dataclasses import dataclass

from tfp_core.evaluation.reliability import Reliability, Trial
from tfp_core.model.demand import HistoryDemand
from tfp_core.model.study import RateClaim
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip.exact import PROVABLE, Exact
from tfp_core.solvers.no_plan.diagnosis import failures
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message, together

# The lowest target that a case can have, and the precision of a simulated rate.
LOWEST, PRECISION = 0.01, 0.005


@dataclass(frozen=True)
class Reach:
    """`found` is the most reliable plan found, on the choosing days. No plan's rate is above `ceiling`.

    `cap` is the plan that sorts nothing, whatever the rules, and without the lines that routes could avoid.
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

    def reasons(self, problem: Problem, infeasible: bool) -> list[Message]:
        target = problem.settings.target
        if self.rate >= target or (not infeasible and self.claim == "proved" and self.ceiling >= target):
            template = "The target of {target:.1%} is too close to the best rate found to be confirmed."
            verdict = Message("target_too_close", template, target=target)
        elif infeasible or self.ceiling < target:
            verdict = Message("target_out_of_reach", "The target of {target:.1%} is out of reach.", target=target)
        else:
            verdict = Message("target_not_reached", "The target of {target:.1%} was not reached.", target=target)
        if self.found is None or self.found is self.cap:
            template = "Even with no sorting at all: {fault}"
            causes = [Message("fails_unsorted", template, fault=fault) for fault in failures(self.cap)]
        else:
            template = "In the most reliable plan found: {fault}"
            causes = [Message("most_reliable_fails", template, fault=fault) for fault in failures(self.found)]
        return [together(verdict, self._best()), *causes]

    def _best(self) -> Message:
        """How often the best plan holds, and how sure that is."""
        if self.claim == "proved":
            best = Message("best_rate_proved", "The best reachable satisfying rate is {rate:.1%}.", rate=self.rate)
        elif self.claim == "at_most":
            best = Message("best_rate_at_most", "No plan holds more than {rate:.1%} of the time.", rate=self.ceiling)
        else:
            template = (
                "The best satisfying rate found is {rate:.1%}. There may be a better plan, but none above "
                "{ceiling:.1%}."
            )
            best = Message("best_rate_found", template, rate=self.rate, ceiling=self.ceiling)
        of_history = Message("on_planning_days", "Those are the days of history used for planning.")
        return together(best, of_history if self.cap.basis == "seen" else None)


def most_reliable(board: Scoreboard, chance: Chance, cap: Reliability) -> Reach:
    """Halve the range between the best rate found and the lowest that is out of reach, while there is time."""
    problem, found = board.problem, None
    if problem.fits(problem.unsorted):
        if problem.limits.summed and not (problem.routed and problem.limits.on_line.any()):
            return Reach(cap, cap, cap.rate)
        found = chance.on_choosing_days(Trial(problem.unsorted))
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
            outcome = chance.on_choosing_days(Trial(probe.best))
            found = outcome if found is None or outcome.rate > found.rate else found
            low = max(outcome.rate, wanted)
        elif found is None:
            break
        else:
            high = wanted - step * history
            ceiling = high if probe.bound == math.inf else ceiling
    return Reach(cap, found, max(ceiling, found.rate if found else 0))
