"""The part of the network that the search needs to look at, worked out once from where each flow could stop."""

import numpy as np

from tfp_core.model.column import TOLERANCE
from tfp_core.solvers.compiling.compiler import compiled
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.annealer.state import NEIGHBOURS
from tfp_core.solvers.search.parameters import TINY


@compiled
def _mark_rides(first: np.ndarray, stations: np.ndarray, useful: np.ndarray) -> None:
    for flow in range(len(first) - 1):
        for start in range(first[flow], first[flow + 1]):
            for end in range(start + 1, first[flow + 1]):
                useful[stations[start], stations[end]] = True


class Layout:
    """Arrays by station and destination, or by a block's start and end.

    smallest  cars a day: the smallest flow that could stand in a cell, or 0 if none could.
    stop      the first station after i that could sort any cars for j, or j.
    useful    whether any flow could ride a block.
    hops      how many flows would ride a block if each were sorted wherever it could be.
    sorts     whether a station could sort any flow.
    """

    def __init__(self, problem: Problem) -> None:
        stops, network, size = problem.stops, problem.network, problem.size
        self.distance, self.flows_a_yard = network.distance, len(stops.pairs) / size
        leaving = np.ones(len(stops.stations), dtype=bool)
        leaving[stops.first[1:] - 1] = False
        at, onward = stops.stations[leaving], stops.stations[np.roll(leaving, 1)]
        pairs = stops.pairs[stops.flow[leaving]]

        smallest = np.full((size, size), np.inf)
        np.minimum.at(smallest, (at, problem.demand.destination[pairs]), problem.demand.mean[pairs])
        self.smallest = np.where(np.isfinite(smallest), smallest, 0.0)
        self.sorts = np.zeros(size, dtype=bool)
        self.sorts[at[at != problem.demand.origin[pairs]]] = True
        self.hops = np.zeros((size, size))
        np.add.at(self.hops, (at, onward), 1)
        self.useful = np.zeros((size, size), dtype=bool)
        _mark_rides(stops.first, stops.stations, self.useful)

        goal = np.arange(size)
        sorting = np.zeros((size, size), dtype=bool)
        inside = at != problem.demand.origin[pairs]
        sorting[at[inside], problem.demand.destination[pairs[inside]]] = True
        sorting[goal, goal] = True
        self.stop = np.array(network.hop)
        for station in np.argsort(network.distance, axis=0, kind="stable")[1:]:
            hop = network.hop[station, goal]
            self.stop[station, goal] = np.where(sorting[hop, goal], hop, self.stop[hop, goal])
        if problem.routed and problem.case.allows_detours:
            self._widen(problem)
            self.hops += TINY * network.adjacent
        self.neighbours, self.degree = self._neighbours()

    def _widen(self, problem: Problem) -> None:
        """With detours, a flow could stop at any station that can sort it."""
        flows, joined = problem.flows, problem.network.reachable & (self.distance > 0)
        least = np.where(flows > 0, flows, np.inf).min(axis=0)
        could_sort = least <= problem.room[:, None] + TOLERANCE
        self.smallest = np.where(flows > 0, flows, np.where(could_sort & joined & np.isfinite(least), least, 0))
        self.sorts = (could_sort & np.isfinite(least)).any(axis=1)
        self.useful = joined & ((flows > 0) | np.outer(self.sorts | flows.any(axis=1), self.sorts | flows.any(axis=0)))
        self.useful &= (flows > 0) | self.sorts | self.sorts[:, None]

    def _neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """For each station, those that most often come next to it among the flows' stops, and how many there are."""
        closeness = (self.hops + self.hops.T) * (self.sorts | (self.distance == 1))
        nearest = np.argsort(-closeness, axis=1, kind="stable")[:, :NEIGHBOURS]
        return nearest, np.count_nonzero(closeness, axis=1).clip(1, NEIGHBOURS)
