"""The cheapest plan for each satisfying rate in turn, on cases small enough for the MILP."""

from collections.abc import Iterator

from tfp_core.solve.chance import Chance
from tfp_core.solve.diagnosis import on_choosing_days
from tfp_core.solve.exact import Exact
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Race
from tfp_core.traffic import Traffic

LOWEST, HIGHEST = 0.01, 0.9985


def climb(race: Race) -> Iterator[tuple[Traffic, float, Race]]:
    """Each plan, with its target, holds on more days than the last. Cuts carry over, as the target only rises."""
    problem = Problem(race.problem.case.with_settings(target=LOWEST), "joint")
    chance = Chance(problem)
    exact = Exact(problem, chance)
    bound = 0.0
    while True:
        step = race.spawn(problem, race.remaining)
        # No plan for a higher target can cost less.
        step.raise_bound(bound)
        exact.run(step)
        if step.best is None:
            return
        bound = min(step.bound, step.objective)
        yield step.best, chance.target, step
        rate = on_choosing_days(step.best, chance).rate
        if rate >= HIGHEST or step.stopped or step.remaining <= 0:
            return
        chance.target = max(rate, chance.target) + min(0.01, (1 - rate) / 4)
