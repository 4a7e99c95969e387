"""The PuLP model: one function for each family of constraints. Numbers in brackets are the paper's equations."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pulp

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import DECIMALS, TOLERANCE
from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places
from tfp_core.rules.rule import PlanView, Term
from tfp_core.solvers.mip.highs import Values
from tfp_core.solvers.mip.timetables import Timetable, timetables
from tfp_core.solvers.mip.trains import Train
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.ways.legs import Leg, Legs, legs_between

# Cars a day: a difference that the solver's tolerances cannot blur, even in a sum of thousands.
_CLEAR = 0.005


def total(terms: Iterable[Term]) -> Any:
    return pulp.lpSum(variable * float(weight) for variable, weight in terms)


class Milp:
    """Variables are named by index, because PuLP folds some station names together.

    next[i, j, k]   binary: the cars at i for j go to k. With k = j it also means that block i→j runs (14).
    ride            the share of a pair on one of its legs. Each `Train` holds those on it, and its own variables.
    raised[row]     for an elastic problem, the cars a day by which a limit is raised.

    The rules add theirs, through the methods of `PlanModel`.
    """

    def __init__(self, problem: Problem, legs: Legs | None = None) -> None:
        self.problem = problem
        self.lp = pulp.LpProblem("formation", pulp.LpMinimize)
        legs = legs or (problem.legs() if problem.routed else legs_between(problem.stops))
        assert legs is not None
        self.legs = legs
        self.next: dict[tuple[int, int, int], Any] = {}
        self.by_block: dict[Ends, dict[Places, Train]] = defaultdict(dict)
        # For each station and each edge, and each pair: terms that sum to 1 if it is sorted there, or runs over it.
        self.sorted_at: dict[int, dict[int, list[Term]]] = defaultdict(lambda: defaultdict(list))
        self.running_on: dict[int, dict[int, list[Term]]] = defaultdict(lambda: defaultdict(list))
        # For each pair, its rides that add running cost, with how much.
        self.detours: dict[int, list[Term]] = defaultdict(list)
        self._counts: list[tuple[Any, Callable[[PlanView], float]]] = []
        self._with_cars: set[Ends] = set()
        self.costs: list[Term] = []
        self.impossible = False
        # False if some block's cost is only bounded from below.
        self.exact = True
        self._names = itertools.count()
        limited = np.flatnonzero(np.isfinite(problem.limits.allowed) & problem.elastic)
        self.raised = {row: self.variable(None) for row in limited.tolist()}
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
        return [term for train in self.by_block[start, end].values() for term in train.cars]

    @property
    def blocks(self) -> Iterable[Ends]:
        return self.by_block.keys()

    @property
    def trains(self) -> list[Train]:
        return [train for trains in self.by_block.values() for train in trains.values()]

    def train(self, ends: Ends, places: Places) -> Train:
        if places not in self.by_block[ends]:
            self.by_block[ends][places] = Train(self.problem.case, self.problem.demand.mean, ends, places)
        return self.by_block[ends][places]

    def sortings(self) -> dict[Ends, dict[int, list[Term]]]:
        demand, by_flow = self.problem.demand, defaultdict[Ends, dict[int, list[Term]]](dict)
        for yard, by_pair in self.sorted_at.items():
            for pair, terms in by_pair.items():
                by_flow[demand.origin.item(pair), demand.destination.item(pair)][yard] = terms
        return by_flow

    def need_cars(self, start: int, end: int) -> None:
        """runs[i, k] ≤ Σ_p ride[p, i, k], which a block with a flow of its own keeps anyway"""
        if not self.problem.flows[start, end] and (start, end) not in self._with_cars:
            self._with_cars.add((start, end))
            self.lp += self.runs(start, end) <= total((share, 1.0) for share, _ in self.cars(start, end))

    def count(self, in_plan: Callable[[PlanView], float]) -> Any:
        self._counts.append((variable := self.variable(None, integer=True), in_plan))
        return variable

    def added_tracks(self, station: int) -> list[Term]:
        limits = self.problem.limits
        row = limits.of("tracks").item(station)
        return [(self.raised[row], 1 / limits.step[row])] if row in self.raised else []

    def behind(self, row: int) -> dict[int, list[Term]]:
        """For each pair that the plan could add to the load of a limit, terms that sum to 1 if it does."""
        limits = self.problem.limits
        if not limits.on_line[row]:
            return self.sorted_at[limits.station[row]]
        return self.running_on[self.problem.junctions.edge_of[limits.direction[row]]] if limits.routed else {}

    def riding(self, traffic: Traffic, ride: int) -> list[Term]:
        """Terms that sum to 1 if one of a plan's rides is ridden."""
        ends = traffic.ride_from.item(ride), traffic.ride_to.item(ride)
        return self.by_block[ends][traffic.routes.get(ends, ())].riders[traffic.ride_pair[ride]]

    def traffic(self, values: Values) -> Traffic:
        """The plan in a solution. Only pairs that carry no cars may be left without a next station."""
        size = self.problem.size
        given = np.full((size, size), UNSET)
        for (i, j, k), variable in self.next.items():
            if values.get(variable.name, 0) > 0.5:
                given[i, j] = k
        routes = {t.ends: t.places for t in self.trains if t.places and values.get(t.runs.name, 0) > 0.5}
        return Traffic(self.problem.case, given, routes)

    def start(self, traffic: Traffic) -> Values:
        """A plan as values of the integer variables; HiGHS fills in the rest."""
        values = {}
        for (i, j, k), variable in self.next.items():
            chosen = traffic.runs[i, k] if j == k else traffic.standing_cars[i, j] > 0 and traffic.following[i, j] == k
            values[variable.name] = float(chosen)
        for train in self.trains:
            values[train.runs.name] = float(train.is_in(traffic))
            if train.district is not None:
                values[train.district.name] = float(train.is_in(traffic) and not traffic.pickup[train.ends])
        return values | {variable.name: in_plan(traffic) for variable, in_plan in self._counts}


def _ways(m: Milp) -> None:
    """Each flow rides a chain of its legs, and follows the next station of wherever it stands (17).

    Σ rides that leave a state = Σ those that reach it, which is 1 at the origin;  Σ rides on i→k ≤ next[i, j, k]
    """
    for p, states in m.legs.items():
        j = m.problem.demand.destination.item(p)
        arriving: dict[int, list[Term]] = defaultdict(list)
        on_block = Counter(leg.ends for legs in states for leg in legs)
        shared: dict[tuple[int, int], list[Term]] = defaultdict(list)
        for state, legs in enumerate(states[:-1]):
            leaving = []
            for leg in legs if arriving[state] or not state else ():
                i, k = leg.ends
                if m.problem.forbidden[i, k]:
                    continue
                for key in ((i, j, k), (i, k, k)):
                    if key not in m.next:
                        m.next[key] = m.variable(integer=True)
                share = m.variable() if state or on_block[i, k] > 1 else m.next[i, j, k]
                if on_block[i, k] > 1:
                    shared[i, k].append((share, 1.0))
                elif state:
                    m.lp += share <= m.next[i, j, k]
                _record(m, p, leg, share)
                leaving.append((share, 1.0))
                arriving[leg.head].append((share, -1.0))
            if leaving or arriving[state]:
                m.lp += total(leaving + arriving[state]) == (0 if state else 1)
            elif not state:
                m.impossible = True
        for (i, k), shares in shared.items():
            own = i == m.problem.demand.origin[p]
            m.lp += total(shares) == m.next[i, j, k] if own else total(shares) <= m.next[i, j, k]


def _record(m: Milp, pair: int, leg: Leg, share: Any) -> None:
    m.train(leg.ends, leg.places).riders.setdefault(pair, []).append((share, 1.0))
    if leg.ends[1] != m.problem.demand.destination[pair]:
        m.sorted_at[leg.ends[1]][pair].append((share, 1.0))
    if leg.detour:
        m.detours[pair].append((share, leg.detour))


def _one_next_station(m: Milp) -> None:
    """All cars at i for j are treated alike (12), on a block that runs (14).

    Σ_k next[i, j, k] ≤ 1;  next[i, j, k] ≤ next[i, k, k]
    """
    demand = m.problem.demand
    choices: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (i, j, k), variable in m.next.items():
        choices[i, j].append((variable, 1.0))
        if k != j:
            m.lp += variable <= m.runs(i, k)
    own_choices = {
        (demand.origin[p], demand.destination[p]): len({leg.ends for leg in states[0] if leg.ends in m.by_block})
        for p, states in m.legs.items()
    }
    for (i, j), terms in choices.items():
        # A flow that starts here has the sum at 1 already, unless there are stations that only others could stop at.
        if len(terms) > max(1, own_choices.get((i, j), 0)):
            m.at_most(terms, 1)


def _one_route(m: Milp) -> None:
    """A block that runs takes one of its routes, with all its cars, and each car pays for its detour.

    Σ_r takes[i, k, r] = next[i, k, k];  Σ a pair's rides on r ≤ takes[i, k, r]
    """
    for ends, trains in m.by_block.items():
        for train in trains.values():
            train.runs = m.variable(integer=True) if len(trains) > 1 else m.runs(*ends)
            for shares in train.riders.values() if len(trains) > 1 else ():
                m.lp += total(shares) <= train.runs
        if len(trains) > 1:
            m.lp += total((train.runs, 1.0) for train in trains.values()) == m.runs(*ends)
    mean = m.problem.demand.mean
    m.costs += [(share, mean[p] * detour) for p, shares in m.detours.items() for share, detour in shares]
    if m.problem.least_cost:
        # The objective can have no constant.
        m.costs.append((always := m.variable(), m.problem.least_cost))
        m.lp += always >= 1


def _train_types(m: Milp) -> None:
    """A block that passes no yard has a train of its own exactly when its cars reach θ (13, 15).

    θ·district ≤ cars;  pickup cars < θ·(1 − district);  ride − on_pickup ≤ district;  on_pickup ≤ 1 − district
    """
    mean = m.problem.demand.mean
    for train in m.trains:
        riders = list(train.riders)
        critical, most = train.critical_flow - TOLERANCE, mean[riders].sum()
        if m.problem.flows[train.ends] >= critical:
            _own_train(m, train, train.runs)
            continue
        if most < critical:
            train.on_pickup = train.riders
        else:
            train.district = district = m.variable(integer=True)
            for p, rides in train.riders.items():
                train.on_pickup[p] = [(share := m.variable(), 1.0)]
                m.lp += share <= total(rides)
                m.lp += total(rides) - share <= district
                m.lp += share + district <= 1
            below, least = _either_side(train.critical_flow, mean[riders])
            pickup_cars = _in_cars(m, train.on_pickup)
            m.lp += total(train.cars) - total(pickup_cars) >= float(least) * district
            m.at_most([*pickup_cars, (district, below)], below)
            _own_train(m, train, district)
        m.costs += [(share, cars * train.pickup_cost) for share, cars in _in_cars(m, train.on_pickup)]


def _own_train(m: Milp, train: Train, runs: Any) -> None:
    """A train of its own has one timetable t, which all its cars pay for. With full trains alone that costs c·g.

    Σ_t chosen[t] = runs;  Σ_t rides[p, t] = ride − on_pickup;  rides[p, t] ≤ chosen[t];  cars[t] within t's range
    """
    mean, least = m.problem.demand.mean, max(m.problem.flows[train.ends], train.critical_flow - TOLERANCE)
    choices = timetables(train.terms, least, mean[list(train.riders)].tolist())
    m.exact &= all(each.exact for each in choices)
    aboard = {p: [*rides, *((x, -1.0) for x, _ in train.on_pickup.get(p, ()))] for p, rides in train.riders.items()}
    if len(choices) == 1:
        m.costs.append((runs, choices[0].fixed))
        m.costs += [(x, cars * choices[0].per_car) for x, cars in _in_cars(m, aboard) if choices[0].per_car]
        return

    def in_plan(timetable: Timetable, plan: Any) -> float:
        cheapest = min(choices, key=lambda each: each.cost(plan.block_cars[train.ends]))
        return float(timetable is cheapest and train.is_in(plan) and not plan.pickup[train.ends])

    chosen = [m.count(partial(in_plan, timetable)) for timetable in choices]
    m.lp += total((each, 1.0) for each in chosen) == runs
    for timetable, is_chosen in zip(choices, chosen, strict=True):
        cars = []
        for p, terms in aboard.items():
            terms.append((share := m.variable(), -1.0))
            cars.append((share, mean[p]))
            m.lp += share <= is_chosen
        m.costs += [(is_chosen, timetable.fixed), *((share, each * timetable.per_car) for share, each in cars)]
        if timetable.least:
            m.lp += total(cars) >= timetable.least * is_chosen
        if timetable.most < math.inf:
            m.at_most([*cars, (is_chosen, -timetable.most)], 0)
    for terms in aboard.values():
        m.lp += total(terms) == 0


def _in_cars(m: Milp, by_pair: Mapping[int, list[Term]]) -> list[Term]:
    return [(share, m.problem.demand.mean[p] * sign) for p, shares in by_pair.items() for share, sign in shares]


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
        cars = _in_cars(m, m.sorted_at[k])
        m.costs += [(share, mean * problem.sorting_hours[k]) for share, mean in cars]
        if math.isfinite(problem.room[k]):
            m.at_most(cars, problem.room[k] + TOLERANCE / 2)


def _lines(m: Milp) -> None:
    """Where the plan chooses routes, the cars on each edge fit its line.

    Σ_p mean_p · runs_on[p, e] ≤ room_e
    """
    problem = m.problem
    if not (problem.routed and problem.limits.on_line.any()):
        return
    for train in m.trains:
        for edge in problem.junctions.edges(train.route):
            for p, shares in train.riders.items():
                m.running_on[edge][p] += shares
    for edge, by_pair in m.running_on.items():
        if not problem.elastic and problem.demand.mean[list(by_pair)].sum() > problem.line_room[edge]:
            m.at_most(_in_cars(m, by_pair), problem.line_room[edge] + TOLERANCE / 2)


def _raised_limits(m: Milp) -> None:
    """In an elastic problem each limit holds once it is raised. The rule of whole tracks raises its own.

    load in every plan + Σ_p mean_p · loads[p, limit] ≤ limit + raised[limit]
    """
    limits = m.problem.limits
    for row, raised in m.raised.items():
        if not limits.by_block[row]:
            spare = (limits.allowed[row] - limits.fixed_loads[row]) * limits.cars_each[row]
            m.at_most([*_in_cars(m, m.behind(row)), (raised, -1.0)], spare)


def _rules(m: Milp) -> None:
    """Each rule adds its own constraints. A forbidden block is not in the model, and a required one runs."""
    for rule in m.problem.rules:
        rule.constrain(m)
    for i, k in np.argwhere(m.problem.required).tolist():
        if (i, k) in m.by_block:
            m.need_cars(i, k)
            m.lp += m.runs(i, k) >= 1
        else:
            m.impossible = True


FAMILIES = (_ways, _one_next_station, _one_route, _train_types, _sorting, _lines, _raised_limits, _rules)
