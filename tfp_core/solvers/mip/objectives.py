"""Linear lower estimates of the spread of the daily cost, through which the MILP minimises OMDD's G = mean + z·σ."""

import itertools
import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.rules.rule import Term
from tfp_core.solvers.mip.highs import Values
from tfp_core.solvers.mip.milp import Milp, total


class Charge(NamedTuple):
    """Hours for one car, which it pays if the terms sum to 1."""

    terms: list[Term]
    hours: float


class Objective:
    """The cost at mean flows, which the MILP minimises as it stands."""

    def __init__(self, milp: Milp) -> None:
        self.milp = milp

    def expression(self) -> Any:
        return self.milp.cost

    def refine(self, traffic: Traffic, values: Values) -> bool:
        """Tighten the estimate at a solution; say whether it was too low there."""
        return False

    def bound(self, milp_bound: float) -> float:
        """What a bound on `expression` proves about the model's objective."""
        return milp_bound

    def advance(self) -> bool:
        """Move to the next expression to minimise; say whether there is one."""
        return False

    @cached_property
    def charges(self) -> dict[int, list[Charge]]:
        """Everything that a car of each pair could pay for."""
        milp, found = self.milp, {p: list[Charge]() for p in self.milp.legs}
        for k, by_pair in milp.sorted_at.items():
            for p, shares in by_pair.items():
                found[p].append(Charge(shares, float(milp.problem.sorting_hours[k])))
        for train in milp.trains:
            for p, shares in train.on_pickup.items():
                found[p].append(Charge(shares, train.pickup_cost))
        for p, detours in milp.detours.items():
            found[p] += [Charge([(share, 1.0)], hours) for share, hours in detours]
        return found


class IndependentQuantile(Objective):
    """With independent flows σ² = Σ variance · (hours per car)², which is linear in the plan but for cross terms.

    G is concave in (mean, σ²). Each solve of mean + w·σ² puts all plans above a line in that plane, and the least G
    over the corners of those lines is a bound. The next w aims at the worst corner, until it is no better than the
    best plan.
    """

    def __init__(self, milp: Milp) -> None:
        super().__init__(milp)
        variance = milp.problem.demand.variance
        self.paid = {p: charges for p, charges in self.charges.items() if variance[p] > 0}
        self.cross = {p: milp.variable(None) for p, charges in self.paid.items() if len(charges) > 1}
        terms = [(x, variance[p] * hours**2) for p, paid in self.paid.items() for xs, hours in paid for x, _ in xs]
        self.variance = total(terms + [(x, variance[p]) for p, x in self.cross.items()])
        self.known: set[tuple[int, tuple[int, ...]]] = set()
        self.weight = 0.0
        self.lines: dict[float, float] = {}
        self.points: list[tuple[float, float]] = []
        self.latest = (0.0, 0.0)
        for p, charges in self.paid.items():
            if len(charges) <= 8:
                for two in itertools.combinations(range(len(charges)), 2):
                    self._add_cross_terms(p, two)

    def _add_cross_terms(self, pair: int, chosen: tuple[int, ...]) -> bool:
        """cross ≥ Σ 2·a·b·(pays a + pays b − 1), over each two of the charges"""
        key, charges = (pair, chosen), [self.paid[pair][place] for place in chosen]
        if len(charges) < 2 or key in self.known:
            return False
        self.known.add(key)
        hours = sum(each for _, each in charges)
        terms = [(x, 2 * each * (hours - each)) for xs, each in charges for x, _ in xs]
        self.milp.at_most([*terms, (self.cross[pair], -1.0)], hours**2 - sum(each**2 for _, each in charges))
        return True

    def expression(self) -> Any:
        return self.milp.cost + self.weight * self.variance

    def refine(self, traffic: Traffic, values: Values) -> bool:
        added = [
            self._add_cross_terms(
                p, tuple(n for n, c in enumerate(charges) if sum(values.get(x.name, 0) for x, _ in c.terms) > 0.5)
            )
            for p, charges in self.paid.items()
        ]
        self.latest = (traffic.cost, traffic.cost_spread**2)
        return any(added) and self.weight > 0

    def _worst_corner(self) -> tuple[float, float]:
        """The least G that the lines allow, and the σ² at which they allow it."""
        lines = [(0.0, 0.0), *self.lines.items()]
        crossings = [(c - d) / (v - w) for (v, c), (w, d) in itertools.combinations(lines, 2) if v != w]
        z = self.milp.problem.cost_z
        return min((max(c - w * x for w, c in lines) + z * math.sqrt(x), x) for x in [0.0, *crossings] if x >= 0)

    def bound(self, milp_bound: float) -> float:
        if not math.isfinite(milp_bound):
            return milp_bound
        self.lines[self.weight] = max(milp_bound, self.lines.get(self.weight, 0))
        return self._worst_corner()[0]

    def advance(self) -> bool:
        self.points.append(self.latest)
        corner, z = self._worst_corner()[1], self.milp.problem.cost_z
        # The slope of the chord of z·√σ² between the solutions on either side of the corner usually settles the
        # whole stretch between them. The slope of the line through those solutions settles it or finds a new one.
        mean = {x: cost for cost, x in sorted(self.points, reverse=True)}
        low = max((x for x in mean if x < corner), default=0.0)
        high = min((x for x in mean if x >= corner), default=corner)
        weights = [z / (math.sqrt(low) + math.sqrt(high))] if high > 0 else []
        if low in mean and high in mean and low < high:
            weights.append((mean[low] - mean[high]) / (high - low))
        for weight in weights:
            if weight > 0 and all(abs(weight - known) > 1e-9 * weight for known in self.lines):
                self.weight = weight
                return True
        return False


class CorrelatedQuantile(Objective):
    """σ is a norm of the hours per car, so its tangent at any plan is below it at every other."""

    def __init__(self, milp: Milp) -> None:
        super().__init__(milp)
        self.sigma = milp.variable(None)
        self.known: set[bytes] = set()

    def expression(self) -> Any:
        return self.milp.cost + self.milp.problem.cost_z * self.sigma

    def refine(self, traffic: Traffic, values: Values) -> bool:
        key = np.round(traffic.hours_per_car, 6).tobytes()
        if key in self.known or traffic.cost_spread < values.get(self.sigma.name, 0) + 1e-4:
            return False
        self.known.add(key)
        slope = traffic.demand.covariance_with(traffic.hours_per_car) / traffic.cost_spread
        terms = [(x, slope[p] * hours) for p, paid in self.charges.items() for xs, hours in paid for x, _ in xs]
        self.milp.at_most([*terms, (self.sigma, -1.0)], 0)
        return True


def objective_for(milp: Milp) -> Objective:
    problem = milp.problem
    if not (problem.fluctuates and problem.cost_z):
        return Objective(milp)
    return IndependentQuantile(milp) if problem.independent else CorrelatedQuantile(milp)
