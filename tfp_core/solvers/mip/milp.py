"""The PuLP model: one function for each family of constraints. Numbers in brackets are the paper's equations."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pulp

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import DECIMALS, TOLERANCE
from tfp_core.model.plan import UNSET
from tfp_core.rules.rule import Blocks, Ends, Term
from tfp_core.solvers.mip.highs import Values
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.stops import Stops

# Cars a day: a difference that the solver's tolerances cannot blur, even in a sum of thousands.
_CLEAR = 0.005


def total(terms: Iterable[Term]) -> Any:
    return pulp.lpSum(variable * float(weight) for variable, weight in terms)


class Milp:
    """Variables are named by index, because PuLP folds some station names together.

    next[i, j, k]   binary: the cars at i for j go to k. With k = j it also means that block i→j runs (14).
    ride[p, i, k]   the share of pair p on block i→k.
    district[i, k]  binary: the adjacent block has a train of its own.
    on_pickup[p, i, k]  the share of pair p on the pickup train.

    The rules add their own, through the methods of `BlockModel`.

    With `elastic` stops in place of the problem's, loads may pass their limits and `overload` sums by how much.
    """

    def __init__(self, problem: Problem, elastic: Stops | None = None) -> None:
        self.problem, self.elastic = problem, elastic
        self.lp = pulp.LpProblem("formation", pulp.LpMinimize)
        # Each flow's possible stops, from its origin to its destination.
        self.paths = (elastic or problem.stops).by_pair()
        self.next: dict[tuple[int, int, int], Any] = {}
        self.ride: dict[tuple[int, int, int], Any] = {}
        self.riders: dict[tuple[int, int], list[int]] = defaultdict(list)
        self.district: dict[tuple[int, int], Any] = {}
        self.on_pickup: dict[tuple[int, int, int], Any] = {}
        self._counts: list[tuple[Any, Callable[[Blocks], float]]] = []
        self._with_cars: set[Ends] = set()
        self.costs: list[Term] = []
        self.overload: list[Term] = []
        self.impossible = False
        self._names = itertools.count()
        for family in FAMILIES:
            family(self)
        self.cost = total(self.costs)

    def variable(self, high: float | None = 1, integer: bool = False) -> Any:
        return self.lp.add_variable(f"v{next(self._names)}", 0, high, "Integer" if integer else "Continuous")

    def at_most(self, terms: Iterable[Term], limit: float) -> None:
        if terms := list(terms):
            self.lp += total(terms) <= float(limit)
        elif limit < 0:
            self.impossible = True

    def runs(self, start: int, end: int) -> Any:
        return self.next[start, end, end]

    def cars(self, start: int, end: int) -> list[Term]:
        return [(self.ride[p, start, end], self.problem.demand.mean[p]) for p in self.riders[start, end]]

    @property
    def blocks(self) -> Iterable[Ends]:
        return self.riders.keys()

    def need_cars(self, start: int, end: int) -> None:
        """runs[i, k] ≤ Σ_p ride[p, i, k], which a block with a flow of its own keeps anyway"""
        if not self.problem.flows[start, end] and (start, end) not in self._with_cars:
            self._with_cars.add((start, end))
            self.lp += self.runs(start, end) <= total((share, 1.0) for share, _ in self.cars(start, end))

    def count(self, in_plan: Callable[[Blocks], float]) -> Any:
        self._counts.append((variable := self.variable(None, integer=True), in_plan))
        return variable

    def slack(self, cars_each: float) -> list[Term]:
        if not self.elastic:
            return []
        self.overload.append((slack := self.variable(None), cars_each))
        return [(slack, -1.0)]

    def sorted_at(self, pair: int, station: int) -> list[Term]:
        """Terms that sum to 1 if the pair is sorted at a station inside its path."""
        path = self.paths[pair]
        before = path[: path.index(station)] if station in path else []
        return [(self.ride[key], 1.0) for i in before if (key := (pair, i, station)) in self.ride]

    def passing(self, station: int) -> list[int]:
        """The pairs that could be sorted at a station."""
        return [p for p, path in self.paths.items() if station in path[1:-1]]

    def following(self, values: Values) -> np.ndarray:
        """The next stations in a solution. Only pairs that carry no cars may be left unset."""
        size = self.problem.size
        given = np.full((size, size), UNSET)
        for (i, j, k), variable in self.next.items():
            if values.get(variable.name, 0) > 0.5:
                given[i, j] = k
        return given

    def start(self, traffic: Traffic) -> Values:
        """A plan as values of the integer variables; HiGHS fills in the rest."""
        values = {}
        for (i, j, k), variable in self.next.items():
            chosen = traffic.runs[i, k] if j == k else traffic.standing_cars[i, j] > 0 and traffic.following[i, j] == k
            values[variable.name] = float(chosen)
        for (i, k), variable in self.district.items():
            values[variable.name] = float(traffic.runs[i, k] and not traffic.pickup[i, k])
        return values | {variable.name: in_plan(traffic) for variable, in_plan in self._counts}


def _routes(m: Milp) -> None:
    """Each flow rides a chain of blocks along its path, and follows the next station of wherever it stands (17).

    Σ_k ride[p, i, k] = Σ_h ride[p, h, i], which is 1 at the origin;  ride[p, i, k] ≤ next[i, j, k]
    """
    for p, path in m.paths.items():
        arriving: dict[int, list[Term]] = defaultdict(list)
        for place, i in enumerate(path[:-1]):
            leaving = []
            for k in path[place + 1 :]:
                if m.problem.forbidden[i, k]:
                    continue
                for key in ((i, path[-1], k), (i, k, k)):
                    if key not in m.next:
                        m.next[key] = m.variable(integer=True)
                choice = m.next[i, path[-1], k]
                m.ride[p, i, k] = share = m.variable() if place else choice
                if place:
                    m.lp += share <= choice
                m.riders[i, k].append(p)
                leaving.append((share, 1.0))
                arriving[k].append((share, -1.0))
            if leaving or arriving[i]:
                m.lp += total(leaving + arriving[i]) == (0 if place else 1)
            elif not place:
                m.impossible = True


def _one_next_station(m: Milp) -> None:
    """All cars at i for j are treated alike (12), on a block that runs (14).

    Σ_k next[i, j, k] ≤ 1;  next[i, j, k] ≤ next[i, k, k]
    """
    choices: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (i, j, k), variable in m.next.items():
        choices[i, j].append((variable, 1.0))
        if k != j:
            m.lp += variable <= m.runs(i, k)
    own_choices = Counter((i, m.paths[p][-1]) for p, i, _ in m.ride if i == m.paths[p][0])
    for (i, j), terms in choices.items():
        # A flow that starts here has the sum at 1 already, unless there are stations that only others could stop at.
        if len(terms) > max(1, own_choices[i, j]):
            m.at_most(terms, 1)


def _train_types(m: Milp) -> None:
    """A train of its own costs c·g. An adjacent block has one exactly when its cars reach θ (13, 15).

    θ·district ≤ cars;  pickup cars < θ·(1 − district);  ride − on_pickup ≤ district;  on_pickup ≤ 1 − district
    """
    case, mean = m.problem.case, m.problem.demand.mean
    for (i, k), riders in m.riders.items():
        critical, most = case.critical_flow[i, k] - TOLERANCE, mean[riders].sum()
        if m.problem.flows[i, k] >= critical:
            m.costs.append((m.runs(i, k), case.accumulation[i]))
            continue
        if most < critical:
            m.on_pickup.update({(p, i, k): m.ride[p, i, k] for p in riders})
        else:
            m.district[i, k] = district = m.variable(integer=True)
            m.costs.append((district, case.accumulation[i]))
            for p in riders:
                m.on_pickup[p, i, k] = share = m.variable()
                m.lp += share <= m.ride[p, i, k]
                m.lp += m.ride[p, i, k] - share <= district
                m.lp += share + district <= 1
            below, least = _either_side(case.critical_flow[i, k], mean[riders])
            pickup_cars = [(m.on_pickup[p, i, k], mean[p]) for p in riders]
            m.lp += total(m.cars(i, k)) - total(pickup_cars) >= float(least) * district
            m.at_most([*pickup_cars, (district, below)], below)
        m.costs += [(m.on_pickup[p, i, k], mean[p] * case.pickup_cost[i, k]) for p in riders]


def _either_side(critical: float, flows: np.ndarray) -> tuple[float, float]:
    """The most cars that may ride a pickup, and the least that make a district train.

    Sums of the flows come in steps of their common divisor, and a wide step keeps the two clear of the solver's
    tolerances. With a narrow one they overlap instead, and `Exact` corrects a solution that falls in between.
    """
    step = np.gcd.reduce(np.round(flows * 10**DECIMALS).astype(np.int64)) / 10**DECIMALS
    if step < _CLEAR:
        return critical + _CLEAR, critical - _CLEAR
    steps = math.ceil((critical - TOLERANCE) / step)
    return (steps - 1) * step, steps * step


def _sorting(m: Milp) -> None:
    """Each car sorted at k costs t_k, and the cars sorted there fit its capacity (11) and pooled tracks (10).

    Σ_p mean_p · sorted[p, k] ≤ room_k
    """
    problem = m.problem
    for k in range(problem.size):
        cars = [(share, problem.demand.mean[p]) for p in m.passing(k) for share, _ in m.sorted_at(p, k)]
        m.costs += [(share, mean * problem.sorting_hours[k]) for share, mean in cars]
        if math.isfinite(problem.room[k]):
            m.at_most(cars + m.slack(1), problem.room[k] + TOLERANCE / 2)


def _rules(m: Milp) -> None:
    """Each rule adds its own constraints. A forbidden block is not in the model, and a required one runs."""
    for rule in m.problem.rules:
        rule.constrain(m)
    for i, k in np.argwhere(m.problem.required).tolist():
        if (i, k) in m.riders:
            m.need_cars(i, k)
            m.lp += m.runs(i, k) >= 1
        else:
            m.impossible = True


FAMILIES = (_routes, _one_next_station, _train_types, _sorting, _rules)
