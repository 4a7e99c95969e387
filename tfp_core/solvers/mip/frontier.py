"""The cheapest plan for each satisfying rate in turn, on cases small enough for the MILP."""

from collections.abc import Iterator

from tfp_core.evaluation.reliability import Trial
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.demand import HistoryDemand
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip.exact import Exact
from tfp_core.solvers.no_plan.best_rate import LOWEST
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem

# Simulated rates are climbed by at most a point a step, up to here. A history's are climbed a day at a time.
STEP, HIGHEST = 0.01, 0.9985


def cheapest_for_each_rate(board: Scoreboard) -> Iterator[tuple[Traffic, float, Scoreboard]]:
    """Each plan, with its target, holds on more days than the last. Cuts carry over, as the target only rises."""
    problem = Problem(board.problem.case.with_settings(target=LOWEST), "joint")
    chance = Chance(problem)
    exact, history = Exact(problem, chance), isinstance(problem.demand, HistoryDemand)
    bound = 0.0
    while True:
        step = board.spawn(problem)
        # No plan for a higher target can cost less.
        step.raise_bound(bound)
        exact.run(step)
        if step.best is None:
            return
        bound = min(step.bound, step.objective)
        yield step.best, chance.target, step
        rate = chance.on_choosing_days(Trial(step.best)).rate
        if rate >= (1 if history else HIGHEST) or step.clock.over:
            return
        if history:
            chance.target = max(chance.target, chance.target_needing(rate + 0.5 / chance.days))
        else:
            chance.target = max(rate, chance.target) + min(STEP, (1 - rate) / 4)
