"""Default paths between any two stations: the lowest running cost, then the fewest sections, then by names.

No two paths rank the same, so every part of a default path is itself one, whatever the order of the rows.
"""

import itertools
from collections.abc import Sequence
from functools import cached_property, lru_cache

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from tfp_core.model.arrays import distinct, summing
from tfp_core.model.column import DECIMALS
from tfp_core.model.plan import UNSET

# Cells of the table of paths that are worked out at once.
_CHUNK = 1_000_000


class Paths:
    """`hop[d, i]` is the station after i on the path to d, or UNSET. Its rows are worked out as they are asked for."""

    def __init__(self, names: tuple[str, ...], directions: tuple[tuple[int, int, float], ...]) -> None:
        self.size = size = len(names)
        self.start, self.end = (np.array([each[end] for each in directions], dtype=np.int32) for end in (0, 1))
        self.cost = np.array([cost for _, _, cost in directions], dtype=float)
        # Whole numbers add up exactly, so equal paths are seen to be equal.
        self._weight = (self.cost * 10**DECIMALS).round()
        self._backwards = sparse.csr_array((self._weight, (self.end, self.start)), shape=(size, size))
        self._by_ends = pd.Index(self.start.astype(np.int64) * size + self.end)
        self._names = names
        self._hop, self._known = np.empty((size, size), dtype=np.int16), np.zeros(size, dtype=bool)

    def hop(self, destinations: np.ndarray | int) -> np.ndarray:
        """The table, with at least these rows filled."""
        wanted = np.zeros(self.size, dtype=bool)
        wanted[destinations] = True
        missing, step = np.flatnonzero(wanted & ~self._known), max(1, _CHUNK // self.size)
        for first in range(0, len(missing), step):
            goals = missing[first : first + step]
            self._hop[goals] = self._trees(goals)
            self._known[goals] = True
        return self._hop

    def _trees(self, goals: np.ndarray) -> np.ndarray:
        distance, hop = dijkstra(self._backwards, indices=goals, return_predecessors=True)
        hop = hop.clip(min=UNSET)
        hop[np.arange(len(goals)), goals] = goals
        start, end = self.start[self._in_loops], self.end[self._in_loops]
        left = distance[:, start]
        rivals = (left == distance[:, end] + self._weight[self._in_loops]) & (hop[:, start] != end) & np.isfinite(left)
        for row in np.flatnonzero(rivals.any(axis=1)):
            tied = np.flatnonzero(rivals[row])
            tied = tied[np.argsort(left[row, tied])]
            self._break_ties(hop[row], int(goals[row]), start[tied].tolist(), end[tied].tolist())
        return hop

    @cached_property
    def _in_loops(self) -> np.ndarray:
        """The directions that can tie with another. A section that is the only link between two parts cannot."""
        bridges = set(map(frozenset, nx.bridges(nx.Graph(zip(self.start.tolist(), self.end.tolist(), strict=True)))))
        return np.flatnonzero(
            [{a, b} not in bridges for a, b in zip(self.start.tolist(), self.end.tolist(), strict=True)]
        )

    @cached_property
    def _tie_weight(self) -> dict[tuple[int, int], int]:
        """Each section counts for one, above a power of two of its own by the order of its names."""
        ends = list(zip(self.start.tolist(), self.end.tolist(), strict=True))
        named = [tuple(sorted(self._names[station] for station in pair)) for pair in ends]
        rank = {pair: place for place, pair in enumerate(sorted(set(named)))}
        return {pair: (1 << len(rank)) + (1 << rank[names]) for pair, names in zip(ends, named, strict=True)}

    def _break_ties(self, hop: np.ndarray, goal: int, stations: list[int], rivals: list[int]) -> None:
        """Each of `stations`, the nearest first, could go on to its rival at the same running cost."""
        weight, known = self._tie_weight, {goal: 0}

        def onward(station: int) -> int:
            way = [station]
            while way[-1] not in known:
                way.append(hop.item(way[-1]))
            for here, there in zip(way[-2::-1], way[:0:-1], strict=True):
                known[here] = weight[here, there] + known[there]
            return known[station]

        for station, rival in zip(stations, rivals, strict=True):
            usual = hop.item(station)
            if weight[station, rival] + onward(rival) < weight[station, usual] + onward(usual):
                hop[station] = rival

    def path(self, origin: int, destination: int) -> list[int]:
        """Every station, ends included. Empty if there is no way."""
        hop, stations = self._hop if self._known[destination] else self.hop(destination), [origin]
        while stations[-1] not in (destination, UNSET):
            stations.append(hop.item(destination, stations[-1]))
        return stations if stations[-1] == destination else []

    def reaches(self, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
        return np.asarray(self.hop(destination)[destination, origin] != UNSET)

    def direction(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The direction from each station to the next, or UNSET if trains cannot run there."""
        return self._by_ends.get_indexer(pd.Index(np.asarray(start, dtype=np.int64) * self.size + end))

    def directions_along(self, stations: Sequence[int]) -> np.ndarray:
        return np.array([self._between[pair] for pair in itertools.pairwise(stations)], dtype=int)

    @cached_property
    def _between(self) -> dict[tuple[int, int], int]:
        return {pair: place for place, pair in enumerate(zip(self.start.tolist(), self.end.tolist(), strict=True))}

    def cut(
        self, origin: np.ndarray, destination: np.ndarray, stops: np.ndarray, first_only: bool = False
    ) -> np.ndarray:
        """Paths cut at the stations marked in `stops`: the path, the start and the end of each piece, in order."""
        hop = self.hop(destination).ravel()
        path = np.flatnonzero((origin != destination) & self.reaches(origin, destination)).astype(np.int32)
        goal = destination[path].astype(np.int16)
        row, at = goal.astype(np.int32) * self.size, origin[path].astype(np.int16)
        since, pieces = at.copy(), [np.zeros((3, 0), dtype=np.int32)]
        while len(path):
            at = hop.take(row + at)
            arrived = at == goal
            ended = np.flatnonzero(arrived | stops.take(at))
            pieces.append(np.array([path[ended], since[ended], at[ended]]))
            since[ended] = at[ended]
            if first_only:
                arrived[ended] = True
            if arrived.any():
                path, goal, row, at, since = (each[~arrived] for each in (path, goal, row, at, since))
        return np.concatenate(pieces, axis=1)

    def track(self, origin: np.ndarray, destination: np.ndarray) -> sparse.csr_array:
        """Which directions (rows) each path (columns) runs over."""
        path, start, end = self.cut(origin, destination, np.ones(self.size, dtype=bool))
        return summing(self.direction(start, end), path, (len(self.start), len(origin)))


@lru_cache(maxsize=4)
def paths_of(names: tuple[str, ...], directions: tuple[tuple[int, int, float], ...]) -> Paths:
    """Shared among cases, so that an edit of anything else does not search the network again."""
    return Paths(names, directions)


class Journeys:
    """Default paths, cut at the yards into stretches. Many paths share a stretch, which keeps them small to store.

    stretches      which stretches (rows) each journey (columns) has.
    between_yards  whether a stretch has a yard at both ends.
    first_yard, last_yard  the stations of those on each journey, or UNSET.
    """

    def __init__(self, paths: Paths, is_yard: np.ndarray, origin: np.ndarray, destination: np.ndarray) -> None:
        self.paths, self.origin, self.destination = paths, origin, destination
        journey, start, end = paths.cut(origin, destination, is_yard)
        codes, stretch = distinct(start * paths.size + end)
        self._start, self._end = np.divmod(codes, paths.size)
        self.stretches = summing(stretch, journey, (len(codes), len(origin)))
        self.between_yards = is_yard[self._start] & is_yard[self._end]
        self.first_yard = np.where(is_yard[origin], origin, UNSET)
        self.last_yard = np.where(is_yard[destination], destination, UNSET)
        # Only the first stretch can start away from a yard, and only the last can end so.
        reaching, leaving = ~is_yard[start] & is_yard[end], is_yard[start] & ~is_yard[end]
        self.first_yard[journey[reaching]], self.last_yard[journey[leaving]] = end[reaching], start[leaving]

    @cached_property
    def track(self) -> sparse.csr_array:
        """Which directions (rows) each stretch (columns) runs over."""
        return self.paths.track(self._start, self._end)

    def total(self, figures: np.ndarray) -> np.ndarray:
        """A figure for each direction, summed along each journey."""
        return np.asarray(figures @ self.track @ self.stretches)

    def beyond_yards(self, figures: np.ndarray) -> np.ndarray:
        """The same, before the first yard and after the last."""
        return np.asarray((figures @ self.track * ~self.between_yards) @ self.stretches)
