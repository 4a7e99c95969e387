"""Stations, sections, and the paths that cars follow between them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import networkx as nx
import numpy as np

from tfp_core.model.column import DECIMALS
from tfp_core.model.names import Names
from tfp_core.model.schema import Section, Station


def frozen(array: np.ndarray) -> np.ndarray:
    array.setflags(write=False)
    return array


class Tour(NamedTuple):
    """The paths into j form a tree. Listed depth first, station i and all behind it span `enter[i, j]:leave[i, j]`."""

    enter: np.ndarray
    leave: np.ndarray


@dataclass(frozen=True)
class Network:
    """A connected railway. Arrays are indexed by a station's place in `stations`."""

    stations: tuple[Station, ...]
    sections: tuple[Section, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def lookup(self) -> Names:
        return Names(self.names)

    def ends(self, block: tuple[str, str]) -> tuple[int, int]:
        return self.index[block[0]], self.index[block[1]]

    def block_name(self, start: int, end: int) -> str:
        return f"{self.names[start]}→{self.names[end]}"

    def mask(self, blocks: Iterable[tuple[str, str]]) -> np.ndarray:
        """The blocks as a matrix of their ends. Those at a station that is not in the network are left out."""
        result = np.zeros((len(self.names),) * 2, dtype=bool)
        for start, end in blocks:
            if start in self.index and end in self.index:
                result[self.index[start], self.index[end]] = True
        return result

    def column(self, name: str) -> np.ndarray:
        """One field of every station, with infinity for a blank limit."""
        values = (getattr(station, name) for station in self.stations)
        return np.array([math.inf if value is None else value for value in values], dtype=float)

    @cached_property
    def classification_limit(self) -> np.ndarray:
        """Cars a day that each station may re-sort."""
        capacity = self.column("classification_capacity")
        return frozen(capacity * np.where(np.isfinite(capacity), self.column("capacity_utilization"), 1))

    @cached_property
    def track_limit(self) -> np.ndarray:
        """Cars a day that each station's tracks take when pooled."""
        return frozen(self.column("tracks") * self.column("cars_per_track"))

    @cached_property
    def hop(self) -> np.ndarray:
        """`hop[i, j]` is the first station after i on the path to j."""
        return _first_hops(self.names, tuple((s.start, s.end, s.district_hours) for s in self.sections))

    @cached_property
    def adjacent(self) -> np.ndarray:
        """Whether the path from i to j is one section. A section that a shorter path bypasses is not."""
        return frozen(self.distance == 1)

    @cached_property
    def distance(self) -> np.ndarray:
        """The number of sections on the path from i to j."""
        at, goal = np.indices(self.hop.shape)
        count = np.zeros(self.hop.shape, dtype=np.int32)
        while (moving := at != goal).any():
            count += moving
            at = self.hop[at, goal]
        return frozen(count)

    def path(self, origin: int, destination: int) -> list[int]:
        stops = [origin]
        while stops[-1] != destination:
            stops.append(int(self.hop[stops[-1], destination]))
        return stops

    @cached_property
    def tour(self) -> Tour:
        size = len(self.names)
        goal = np.arange(size)
        # Each column of `nearest` lists the stations by distance from one destination, so parents come first.
        nearest = np.argsort(self.distance, axis=0, kind="stable")
        span = np.ones((size, size), dtype=np.int32)
        for at in nearest[:0:-1]:
            span[self.hop[at, goal], goal] += span[at, goal]
        enter, taken = np.zeros_like(span), np.ones_like(span)
        for at in nearest[1:]:
            parent = self.hop[at, goal]
            enter[at, goal] = enter[parent, goal] + taken[parent, goal]
            taken[parent, goal] += span[at, goal]
        return Tour(frozen(enter), frozen(enter + span))

    def on_path(self, origin: np.ndarray | int, via: np.ndarray | int, destination: np.ndarray | int) -> np.ndarray:
        """Whether each `via` comes after its origin on the path to its destination."""
        enter, leave = self.tour
        place = enter[origin, destination]
        return (enter[via, destination] < place) & (place < leave[via, destination])


@lru_cache(maxsize=8)
def _first_hops(names: tuple[str, ...], sections: tuple[tuple[str, str, float], ...]) -> np.ndarray:
    """Shortest paths by district hours, then by fewest sections, then by station names.

    Each section adds a power of two of its own to an exact integer weight. No two paths then weigh the same, so
    every part of a chosen path is itself a chosen path, whatever the order of the rows.
    """
    index = {name: i for i, name in enumerate(names)}
    graph = nx.Graph()
    graph.add_nodes_from(range(len(names)))
    for rank, (start, end, hours) in enumerate(sorted(sections, key=lambda s: sorted(s[:2]))):
        weight = (round(hours * 10**DECIMALS) * len(names) + 1 << len(sections)) + (1 << rank)
        graph.add_edge(index[start], index[end], weight=weight)
    hop = np.empty((len(names), len(names)), dtype=np.int32)
    for goal in graph:
        before, _ = nx.dijkstra_predecessor_and_distance(graph, goal)
        hop[:, goal] = [before[i][0] if i != goal else goal for i in range(len(names))]
    return frozen(hop)
