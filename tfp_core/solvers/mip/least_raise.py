"""Proves which plan needs the least raise of the limits, and is the best of those that need no more."""

import math
from functools import partial
from typing import Any

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.rules.rule import Term
from tfp_core.solvers.mip import highs
from tfp_core.solvers.mip.milp import Milp, total
from tfp_core.solvers.mip.objectives import Objective, objective_for
from tfp_core.solvers.overloads.elastic import Elastic
from tfp_core.solvers.pacing.scoreboard import Scoreboard

# Cars a day. Two raises that differ by less are the same.
_SAME = 1e-4
# HiGHS stops within a thousandth of the optimum, so the raise is given to it in these parts of a car.
_PARTS = 100


class _TotalRaise(Objective):
    def expression(self) -> Any:
        return total((variable, _PARTS) for variable in self.milp.raised.values())


class LeastRaise:
    """The MILP knows the loads at mean flows. What OMDD's levels need beyond those, it learns from cuts."""

    def __init__(self, problem: Elastic, board: Scoreboard) -> None:
        self.problem, self.board, self.milp = problem, board, Milp(problem)
        self._cuts: set[tuple[int, bytes]] = set()

    def run(self) -> bool:
        """Offer the plans to the board. Returns whether the least raise is proved, or that the rules allow no plan."""
        milp, board = self.milp, self.board
        bound = math.inf if milp.impossible else self._minimise(_TotalRaise(milp)) / _PARTS
        if board.best is None:
            return bound == math.inf
        least = float(self.problem.cars_short(board.best).sum())
        if bound < least - 10 * _SAME:
            return False
        milp.at_most([(variable, 1.0) for variable in milp.raised.values()], least + _SAME)
        self._minimise(objective_for(milp))
        return True

    def _minimise(self, objective: Objective) -> float:
        """Solve and cut until the model holds no more surprises, or the clock is over. Returns the bound."""
        milp, board, bound = self.milp, self.board, -math.inf
        while not board.clock.over:
            milp.lp.setObjective(objective.expression())
            starts = [milp.start(board.best)] if board.best else []
            outcome = highs.run(milp.lp, board.clock, start=partial(next, iter(starts), None))
            bound = max(bound, objective.bound(outcome.bound))
            if outcome.values is None:
                break
            traffic = milp.traffic(outcome.values)
            if self.problem.fits(traffic):
                board.offer(traffic)
            board.clock.spend(self.problem.fluctuates * self.problem.chance.effort(traffic))
            changed = objective.refine(traffic, outcome.values) | self._cut(traffic, outcome.values)
            if not (outcome.finished and (changed or objective.advance())):
                break
        return bound

    def _cut(self, traffic: Traffic, values: highs.Values) -> bool:
        """Tell the model of each limit that a solution raises too little. Returns whether there was a new one."""
        short, count = self.problem.cars_short(traffic), len(self._cuts)
        for row, variable in self.milp.raised.items():
            if short[row] <= values.get(variable.name, 0) + _SAME:
                continue
            rides = traffic.behind(row, np.flatnonzero(traffic.ride_cars > 0))
            key = row, np.array([traffic.ride_pair[rides], traffic.ride_to[rides]]).tobytes()
            if key not in self._cuts:
                self._cuts.add(key)
                cut = self._by_rides if self.problem.limits.by_block[row] else self._by_flows
                terms, in_plan = cut(traffic, row, rides, short[row])
                self.milp.at_most([*terms, (variable, -1.0)], in_plan - short[row])
        return len(self._cuts) > count

    def _by_flows(self, traffic: Traffic, row: int, rides: np.ndarray, short: float) -> tuple[list[Term], float]:
        """raise ≥ short − Σ highest flow over the plan's pairs that leave + Σ mean over independent ones that come"""
        demand, behind = self.problem.demand, self.milp.behind(row)
        present = [pair for pair in traffic.ride_pair[rides].tolist() if pair in behind]
        weight = demand.mean * self.problem.independent
        weight[present] = (demand.mean + demand.reach)[present]
        return [(x, weight[pair]) for pair, shares in behind.items() for x, _ in shares], weight[present].sum()

    def _by_rides(self, traffic: Traffic, row: int, rides: np.ndarray, short: float) -> tuple[list[Term], float]:
        """raise ≥ short, while all the plan's rides from this yard are ridden"""
        return [(x, short) for ride in rides.tolist() for x, _ in self.milp.riding(traffic, ride)], short * len(rides)
