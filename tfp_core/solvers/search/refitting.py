"""Where routes are chosen among few yards, the MILP recombines the best plans. It can fill a line to the car."""

from functools import partial

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip.exact import Exact
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.parameters import EFFORT, WITH_ROUTES
from tfp_core.solvers.search.rounds import Lane


class Refitter:
    def __init__(self, problem: Problem, lane: Lane, rng: np.random.Generator) -> None:
        self.problem, self.lane, self.rng = problem, lane, rng
        # The cheapest plan fitted with each set of blocks, and the choices that the MILP has had.
        self.fitted: dict[bytes, Traffic] = {}
        self.tried: set[int] = set()
        self.not_before = WITH_ROUTES.first_refit

    def keep(self, traffic: Traffic) -> None:
        if traffic.cost <= self.fitted.get(key := traffic.runs.tobytes(), traffic).cost:
            self.fitted[key] = traffic

    def run(self) -> None:
        lane, board = self.lane, self.lane.rounds.board
        if (best := board.best) is None or not self.fitted or lane.spent < self.not_before:
            return
        elite = sorted(self.fitted.values(), key=lambda plan: plan.cost)[: WITH_ROUTES.refit_elite]
        self.fitted = {plan.runs.tobytes(): plan for plan in elite}
        if (exact := self._among_rides_of(best, [plan for plan in elite if plan is not best])) is None:
            return
        before = lane.spent
        side = Scoreboard(self.problem, lane.part(WITH_ROUTES.refit))
        side.searching = True
        side.offer(best)
        exact.run(side)
        lane.post(partial(board.offer, side.best or best))
        self.not_before = lane.spent + WITH_ROUTES.rest_after_refit * (lane.spent - before)

    def _among_rides_of(self, best: Traffic, elite: list[Traffic]) -> Exact | None:
        """A MILP in which each flow has only its rides in the best plan and a few others, unless that was tried."""
        count = min(len(elite), int(self.rng.integers(1, WITH_ROUTES.refit_others + 1)))
        rides = set()
        for plan in (best, *(elite[place] for place in self.rng.choice(len(elite), count, replace=False))):
            ends = zip(plan.ride_from.tolist(), plan.ride_to.tolist(), strict=True)
            rides |= {
                (p, block, plan.routes.get(block, ())) for p, block in zip(plan.ride_pair.tolist(), ends, strict=True)
            }
        if (key := hash(frozenset(rides))) in self.tried:
            return None
        self.tried.add(key)
        legs = {
            p: [[leg for leg in leaving if (p, leg.ends, leg.places) in rides] for leaving in states]
            for p, states in (self.problem.legs() or {}).items()
        }
        self.lane.spend(EFFORT.refit_legs * self.problem.rides)
        return Exact(self.problem, Chance(self.problem), legs)
