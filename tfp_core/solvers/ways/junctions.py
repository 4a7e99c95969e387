"""The railway as a choice of routes sees it: the yards, the stations where lines part, and the edges between them."""

import itertools
from collections.abc import Iterable
from functools import cached_property, lru_cache

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from tfp_core.model.network import Network
from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Places, Route


class Junctions:
    """The nodes are the yards, in their order, and then the junctions. No two edges have the same ends.

    Edges are sorted by `start`. A train between yards runs over all of an edge's sections, or none.
    """

    def __init__(self, network: Network) -> None:
        self.network, paths = network, network.paths
        track = _contracted(network)
        self.places = [*network.places.tolist(), *sorted(set(track) - set(network.places.tolist()))]
        self.node = {place: node for node, place in enumerate(self.places)}
        ways = set(zip(paths.start.tolist(), paths.end.tolist(), strict=True))
        chains = (each for _, _, chain in track.edges(data="chain") for each in (chain, chain[::-1]))
        runnable = (chain for chain in chains if ways.issuperset(itertools.pairwise(chain)))
        self.chains: list[Places] = sorted(runnable, key=lambda chain: (self.node[chain[0]], self.node[chain[-1]]))
        self.start, self.end = (np.array([self.node[c[end]] for c in self.chains], dtype=int) for end in (0, -1))
        self.size, count = len(self.places), len(self.chains)
        self.first_out = np.searchsorted(self.start, np.arange(self.size + 1))
        along = [paths.directions_along(chain) for chain in self.chains]
        self.first_direction = np.array([directions[0] for directions in along], dtype=int)
        # For each of the railway's directions, its edge or UNSET.
        self.edge_of = np.full(len(paths.cost), UNSET)
        for edge, directions in enumerate(along):
            self.edge_of[directions] = edge
        self._on_edge = np.flatnonzero(self.edge_of != UNSET)
        self.cost, self.count = self.total(paths.cost), count

    def total(self, figures: np.ndarray) -> np.ndarray:
        """A figure for each direction, summed along each edge."""
        return np.bincount(self.edge_of[self._on_edge], figures[self._on_edge], len(self.chains)).astype(float)

    def least(self, figures: np.ndarray) -> np.ndarray:
        """The same, the minimum."""
        found = np.full(self.count, np.inf)
        np.minimum.at(found, self.edge_of[self._on_edge], figures[self._on_edge])
        return found

    def edges(self, route: Route) -> list[int]:
        """Those of a route between two yards."""
        return list(dict.fromkeys(self.edge_of[route.directions].tolist()))

    def stations(self, edges: Iterable[int]) -> Places:
        first, *rest = (self.chains[edge] for edge in edges)
        return *first, *(place for chain in rest for place in chain[1:])

    @cached_property
    def between(self) -> dict[tuple[int, int], int]:
        return {ends: edge for edge, ends in enumerate(zip(self.start.tolist(), self.end.tolist(), strict=True))}

    def graph(self, costs: np.ndarray) -> sparse.csr_array:
        indices = self.end.astype(np.int32), self.first_out.astype(np.int32)
        return sparse.csr_array((costs, *indices), shape=(self.size, self.size))

    def loads(self, before: np.ndarray, tree: np.ndarray, end: np.ndarray, cars: np.ndarray) -> np.ndarray:
        """The cars on each edge, if each lot runs to its `end` along its `tree`: a row of Dijkstra's predecessors."""
        keys, loads = self.start * self.size + self.end, np.zeros(self.count)
        while len(end):
            last = before[tree, end]
            loads += np.bincount(np.searchsorted(keys, last * self.size + end), cars, self.count)
            onward = before[tree, last] >= 0
            tree, end, cars = tree[onward], last[onward], cars[onward]
        return loads

    @cached_property
    def to_go(self) -> np.ndarray:
        """The running cost to each yard (rows) from each node (columns)."""
        return np.asarray(dijkstra(self.graph(self.cost).T, indices=np.arange(len(self.network.places))))

    @cached_property
    def first_edge(self) -> np.ndarray:
        """Likewise the first edge of the default path, or UNSET."""
        paths, yards = self.network.paths, self.network.places
        onward = paths.hop(yards)[np.ix_(yards, np.array(self.places))]
        direction = paths.direction(np.tile(self.places, len(yards)), onward.ravel()).reshape(onward.shape)
        return np.where((onward == UNSET) | (direction == UNSET), UNSET, self.edge_of[direction])


def _contracted(network: Network) -> nx.Graph:
    """Without the dead ends that have no yard, and with each plain line as one edge that knows its `chain`."""
    track, is_yard = nx.empty_graph(network.paths.size), network.railway.is_yard
    pairs = zip(network.paths.start.tolist(), network.paths.end.tolist(), strict=True)
    track.add_edges_from((a, b, {"chain": (a, b)}) for a, b in pairs)
    waiting = np.flatnonzero(~is_yard).tolist()
    while waiting:
        if is_yard[station := waiting.pop()] or station not in track:
            continue
        around = list(track[station])
        if len(around) == 2 and not track.has_edge(*around):
            into, out = (track[station][other]["chain"] for other in around)
            into, out = into if into[-1] == station else into[::-1], out if out[0] == station else out[::-1]
            track.add_edge(*around, chain=into + out[1:])
            track.remove_node(station)
        elif len(around) < 2:
            track.remove_node(station)
            waiting += around
    return track


@lru_cache(maxsize=4)
def junctions_of(network: Network) -> Junctions:
    return Junctions(network)
