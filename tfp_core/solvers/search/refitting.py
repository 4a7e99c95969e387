"""Among few stations the MILP recombines the search's best plans. Filling a limit to the car is its strength."""

from functools import partial

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip.exact import Exact
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.parameters import BREEDING, EFFORT, WITH_ROUTES
from tfp_core.solvers.search.rounds import Lane


class Refitter:
    def __init__(self, problem: Problem, lane: Lane, rng: np.random.Generator) -> None:
        self.problem, self.lane, self.rng = problem, lane, rng
        # The cheapest plan fitted with each set of blocks, and the choices that the MILP has had.
        self.fitted: dict[bytes, Traffic] = {}
        self.tried: set[object] = set()
        self.not_before = BREEDING.first_refit

    def keep(self, traffic: Traffic) -> None:
        if traffic.cost <= self.fitted.get(key := traffic.runs.tobytes(), traffic).cost:
            self.fitted[key] = traffic

    def run(self) -> None:
        lane, board = self.lane, self.lane.rounds.board
        if (best := board.best) is None or not self.fitted or lane.spent < self.not_before:
            return
        tuning = WITH_ROUTES if self.problem.routed else BREEDING
        elite = sorted(self.fitted.values(), key=lambda plan: plan.cost)[: tuning.refit_elite]
        self.fitted = {plan.runs.tobytes(): plan for plan in elite}
        choose = self._among_ways if self.problem.routed else self._among_blocks
        if (exact := choose(best, elite)) is None:
            return
        before = lane.spent
        side = Scoreboard(exact.problem, lane.part(BREEDING.refit))
        side.searching = True
        side.offer(best)
        exact.run(side)
        lane.post(partial(board.offer, side.best or best))
        self.not_before = lane.spent + tuning.rest_after_refit * (lane.spent - before)

    def _is_new(self, key: object) -> bool:
        new = key not in self.tried
        self.tried.add(key)
        return new

    def _among_blocks(self, best: Traffic, elite: list[Traffic]) -> Exact | None:
        """The cars may take any way over the blocks of a few plans."""
        problem = self.problem
        chosen = [plan for plan in elite if self.rng.random() < BREEDING.refit_others]
        blocks = (
            np.any([problem.network.adjacent, *(plan.runs for plan in (best, *chosen))], axis=0) & ~problem.forbidden
        )
        if not self._is_new(blocks.tobytes()):
            return None
        narrower = Problem(problem.case, problem.model, only=blocks)
        return Exact(narrower, Chance(narrower))

    def _among_ways(self, best: Traffic, elite: list[Traffic]) -> Exact | None:
        """With routes that would be too wide a choice, so each flow has only the rides that it has in a few plans."""
        elite = [plan for plan in elite if plan is not best]
        count = min(len(elite), int(self.rng.integers(1, WITH_ROUTES.refit_others + 1)))
        rides = set()
        for plan in (best, *(elite[place] for place in self.rng.choice(len(elite), count, replace=False))):
            ends = zip(plan.ride_from.tolist(), plan.ride_to.tolist(), strict=True)
            rides |= {
                (p, block, plan.routes.get(block, ())) for p, block in zip(plan.ride_pair.tolist(), ends, strict=True)
            }
        if not self._is_new(hash(frozenset(rides))):
            return None
        legs = {
            p: [[leg for leg in leaving if (p, leg.ends, leg.places) in rides] for leaving in states]
            for p, states in (self.problem.legs() or {}).items()
        }
        self.lane.spend(EFFORT.refit_legs * self.problem.rides)
        return Exact(self.problem, Chance(self.problem), legs)
