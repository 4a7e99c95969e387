"""Every way that each flow could go, as legs from one sorting to the next. The MILP chooses among these."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS, TOLERANCE
from tfp_core.model.demand import demand_of
from tfp_core.model.routes import Ends, Places, Route
from tfp_core.solvers.ways.junctions import junctions_of
from tfp_core.solvers.ways.stops import Stops

# Listing the ways is given up after this many steps for each leg that is wanted at most.
_STEPS_FOR_A_LEG = 6
_LONGEST_WAY = 300


class Leg(NamedTuple):
    """A ride on a block by one route: () for the default path. `detour` is what it adds to the flow's running cost."""

    head: int
    ends: Ends
    places: Places = ()
    detour: float = 0.0


# For each of the demand's pairs with cars, the legs that leave each of its states. The first is its origin, and one
# with no legs is its destination.
Legs = dict[int, list[list[Leg]]]


def legs_between(stops: Stops) -> Legs:
    """On default paths, where a state is a stop."""
    return {
        pair: [[Leg(head, (i, path[head])) for head in range(tail + 1, len(path))] for tail, i in enumerate(path)]
        for pair, path in stops.by_pair().items()
    }


def leg_count(legs: Legs) -> int:
    return sum(len(leaving) for states in legs.values() for leaving in states)


@lru_cache(maxsize=2)
def legs_by_any_route(case: Case, room: tuple[float, ...], most: int) -> Legs | None:
    """None if there are more than `most`. `room` is the most cars that each yard could sort."""
    demand, found, count = demand_of(case), {}, 0
    pairs = np.flatnonzero(demand.mean > 0)
    if len(pairs) > most:
        return None
    finder = _Finder(case, _STEPS_FOR_A_LEG * most)
    try:
        for pair in pairs[np.argsort(-case.network.distance[demand.origin, demand.destination][pairs])].tolist():
            sorts = (demand.mean[pair] <= np.array(room) + TOLERANCE).tolist()
            found[pair] = finder.runs(demand.origin.item(pair), demand.destination.item(pair), sorts)
            if (count := count + sum(map(len, found[pair]))) > most:
                return None
    except _TooMany:
        return None
    return {pair: [finder.legs(runs, demand.destination.item(pair)) for runs in found[pair]] for pair in sorted(found)}


class _TooMany(Exception):
    pass


class _Step(NamedTuple):
    """One edge, or a whole block on its prescribed route. `counted` is its running cost against the maximum detour."""

    nodes: tuple[int, ...]
    edges: tuple[int, ...]
    counted: float
    prescribed: bool


class _Run(NamedTuple):
    """A leg whose route is not worked out yet, which takes far longer than counting it."""

    head: int
    edges: tuple[int, ...]
    prescribed: bool


class _State(NamedTuple):
    """A node, with all the ways on from it. Cars that came by different ways share it if they have the same choice."""

    node: int
    onward: tuple[tuple[_Step, int], ...]


class _Finder:
    def __init__(self, case: Case, steps: int) -> None:
        self.case, self.steps_left = case, steps
        self.junctions = junctions = junctions_of(case.network)
        self.steps: list[list[_Step]] = [[] for _ in range(junctions.size)]
        for edge, (start, end) in enumerate(zip(junctions.start.tolist(), junctions.end.tolist(), strict=True)):
            self.steps[start].append(_Step((end,), (edge,), junctions.cost.item(edge), False))
        for ends, route in case.route_book.for_blocks.items():
            if not route.is_default:
                edges = junctions.edges(route)
                nodes = tuple(junctions.end[edges].tolist())
                self.steps[ends[0]].append(_Step(nodes, tuple(edges), case.network.running.item(ends), True))
        self._routes: dict[tuple[int, ...], Route] = {}

    def _spend(self) -> None:
        self.steps_left -= 1
        if self.steps_left < 0:
            raise _TooMany

    def _allowed(self, node: int, step: _Step, goal: int) -> bool:
        if self.case.allows_detours:
            return True
        if step.prescribed:
            return bool(self.case.network.on_path(node, step.nodes[-1], goal))
        return bool(self.junctions.first_edge[goal, node] == step.edges[0])

    def _states(self, origin: int, goal: int) -> list[_State]:
        """Each comes after those that it leads to, so the last is the origin."""
        to_go, numbers = self.junctions.to_go[goal].tolist(), dict[_State, int]()

        def from_here(node: int, left: float, visited: frozenset[int]) -> int | None:
            self._spend()
            if len(visited) > _LONGEST_WAY:
                raise _TooMany
            onward = []
            for step in self.steps[node] if node != goal else ():
                near = step.counted + to_go[step.nodes[-1]] <= left
                if near and visited.isdisjoint(step.nodes) and self._allowed(node, step, goal):
                    state = from_here(step.nodes[-1], left - step.counted, visited.union(step.nodes))
                    onward += [] if state is None else [(step, state)]
            return numbers.setdefault(_State(node, tuple(onward)), len(numbers)) if onward or node == goal else None

        from_here(origin, self.case.settings.max_detour * to_go[origin] + TOLERANCE / 2, frozenset([origin]))
        return list(numbers)

    def _rides(self, states: list[_State], tail: int) -> Iterator[_Run]:
        """To every later state."""
        waiting: list[tuple[int, tuple[int, ...]]] = [(tail, ())]
        while waiting:
            at, edges = waiting.pop()
            for step, head in states[at].onward:
                self._spend()
                if not step.prescribed:
                    waiting.append((head, edges + step.edges))
                if not (step.prescribed and edges):
                    yield _Run(head, edges + step.edges, step.prescribed)

    def runs(self, origin: int, goal: int, sorts: list[bool]) -> list[list[_Run]]:
        """Between the states at which the cars could stop, numbered from the origin."""
        states = self._states(origin, goal)
        stopping = [
            n for n, (node, _) in enumerate(states) if node in (origin, goal) or (node < len(sorts) and sorts[node])
        ]
        number = dict(zip(reversed(stopping), itertools.count()))
        return [
            [run._replace(head=number[run.head]) for run in self._rides(states, tail) if run.head in number]
            for tail in number
        ]

    def legs(self, runs: list[_Run], goal: int) -> list[Leg]:
        book, running, found = self.case.route_book, self.case.network.running, []
        for head, edges, prescribed in runs:
            if edges not in self._routes:
                self._routes[edges] = book.route(self.junctions.stations(edges))
            route = self._routes[edges]
            fixed = book.for_blocks.get(ends := book.ends(route.places))
            if prescribed or fixed is None or (fixed.is_default and route.is_default):
                detour = running.item(ends) + route.extra + running.item(ends[1], goal) - running.item(ends[0], goal)
                found.append(
                    Leg(head, ends, () if route.is_default else route.places, max(round(detour, DECIMALS), 0.0))
                )
        return found
