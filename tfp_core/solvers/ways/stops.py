"""Where each flow could be sorted. On a real railway that is a few of the many stations that it passes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import Demand
from tfp_core.model.network import Network


@dataclass(frozen=True, eq=False)
class Stops:
    """For each flow with cars: its origin, the stations on its path with room for it alone, and its destination.

    No plan that fits sorts a flow anywhere else, so every solver looks only here. Flow f is the demand's pair
    `pairs[f]`, and its stops are `stations[first[f] : first[f + 1]]`.
    """

    pairs: np.ndarray
    first: np.ndarray
    stations: np.ndarray

    @cached_property
    def rides(self) -> int:
        count = np.diff(self.first)
        return int((count * (count - 1) // 2).sum())

    @cached_property
    def flow(self) -> np.ndarray:
        """The flow that each entry of `stations` belongs to."""
        return np.repeat(np.arange(len(self.pairs)), np.diff(self.first))

    def by_pair(self) -> dict[int, list[int]]:
        lists = np.split(self.stations, self.first[1:-1])
        return {pair: stops.tolist() for pair, stops in zip(self.pairs.tolist(), lists, strict=False)}


def stops_of(network: Network, demand: Demand, room: np.ndarray) -> Stops:
    """`room` is the most cars that each station could sort."""
    pairs = np.flatnonzero(demand.mean > 0)
    flow, at = np.arange(len(pairs), dtype=np.int32), demand.origin[pairs].astype(np.int16)
    flows, stations = [flow], [at]
    while len(flow):
        goal = demand.destination[pairs[flow]]
        at = network.hop[at, goal].astype(np.int16)
        stopping = (at == goal) | (demand.mean[pairs[flow]] <= room[at] + TOLERANCE)
        flows.append(flow[stopping])
        stations.append(at[stopping])
        flow, at = flow[at != goal], at[at != goal]
    owner = np.concatenate(flows)
    first = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=len(pairs)))]).astype(np.int64)
    return Stops(pairs, first, np.concatenate(stations)[np.argsort(owner, kind="stable")])
