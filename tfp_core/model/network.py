"""The yards of a railway and the paths between them: all that the solvers see of it."""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfp_core.model.arrays import frozen
from tfp_core.model.directory import track_room
from tfp_core.model.names import Names
from tfp_core.model.paths import paths_of
from tfp_core.model.plan import UNSET
from tfp_core.model.railway import Railway, StationList
from tfp_core.words import Message, Series


class Tour(NamedTuple):
    """The paths into j form a tree. Listed depth first, station i and all behind it span `enter[i, j]:leave[i, j]`."""

    enter: np.ndarray
    leave: np.ndarray


class Links(NamedTuple):
    """The pairs of neighbouring yards, and which directions (rows) each (columns) runs over."""

    start: np.ndarray
    end: np.ndarray
    track: sparse.csr_array


class Network(StationList):
    """Arrays are indexed by a yard's place in `stations`. `places` has each yard's place in the railway."""

    def __init__(self, railway: Railway, car_km_cost: float) -> None:
        self.railway, self.places = railway, np.flatnonzero(railway.is_yard)
        self.stations = tuple(railway.stations[place] for place in self.places.tolist())
        costs = (railway.figures("district_hours") + car_km_cost * railway.figures("km", 0)).tolist()
        directions = tuple((d.start, d.end, cost) for d, cost in zip(railway.directions, costs, strict=True))
        self.paths = paths_of(railway.names, directions)

    @cached_property
    def lookup(self) -> Names:
        return self.railway.directory.yard_lookup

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
        """Cars a day that each yard may sort."""
        capacity = self.column("classification_capacity")
        return frozen(capacity * np.where(np.isfinite(capacity), self.column("capacity_utilization"), 1))

    @cached_property
    def track_limit(self) -> np.ndarray:
        """Cars a day that each yard's tracks take when pooled."""
        return frozen(np.array([track_room(yard.tracks, yard.cars_per_track) for yard in self.stations], dtype=float))

    @cached_property
    def yard_at(self) -> np.ndarray:
        """For each station of the railway, its place among the yards, or UNSET."""
        return frozen(np.where(self.railway.is_yard, self.railway.is_yard.cumsum() - 1, UNSET))

    @cached_property
    def reachable(self) -> np.ndarray:
        """Whether there is a path from i to j. One-way sections and separate networks may leave none."""
        return frozen(self.paths.reaches(self.places[:, None], self.places[None, :]))

    @cached_property
    def hop(self) -> np.ndarray:
        """`hop[i, j]` is the first yard after i on the path to j. Where there is no path it is j."""
        origin = np.broadcast_to(self.places[:, None], self.reachable.shape)
        hop = np.tile(np.arange(len(origin), dtype=np.int32), (len(origin), 1))
        ends = origin.ravel(), origin.T.ravel()
        cell, _, onward = self.paths.cut(*ends, self.railway.is_yard, first_only=True)
        hop.flat[cell] = self.yard_at[onward]
        return frozen(hop)

    @cached_property
    def adjacent(self) -> np.ndarray:
        """Whether the path from i to j passes no other yard. A section that a shorter path bypasses does not count."""
        return frozen((self.distance == 1) & self.reachable)

    @cached_property
    def links(self) -> Links:
        start, end = np.nonzero(self.adjacent)
        return Links(start, end, self.paths.track(self.places[start], self.places[end]))

    def along(self, figures: np.ndarray) -> np.ndarray:
        """A figure for each direction, summed along the path from i to j."""
        link, total = np.zeros((2, *self.hop.shape))
        link[self.links.start, self.links.end] = figures @ self.links.track
        goal = np.arange(len(total))
        for at in np.argsort(self.distance, axis=0, kind="stable")[1:]:
            total[at, goal] = link[at, self.hop[at, goal]] + total[self.hop[at, goal], goal]
        return total

    @cached_property
    def section_count(self) -> np.ndarray:
        return frozen(self.along(np.ones(len(self.railway.directions))).astype(int))

    @cached_property
    def running(self) -> np.ndarray:
        """The running cost for one car on the path from i to j, or infinity."""
        return frozen(np.where(self.reachable, self.along(self.paths.cost), np.inf))

    def route(self, start: int, end: int) -> list[str]:
        """Every station on the path between two yards, ends included."""
        return [self.railway.names[place] for place in self.paths.path(self.places[start], self.places[end])]

    @cached_property
    def distance(self) -> np.ndarray:
        """The steps from yard to yard on the path from i to j."""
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
        return _tour(self.hop, self.distance)

    @cached_property
    def last_before(self) -> np.ndarray:
        """`last_before[j, i]` is the last yard before j on the path from i."""
        goal = np.arange(len(self.names))[:, None]
        back = at = np.tile(goal.T, goal.shape)
        while (moving := at != goal).any():
            back, at = np.where(moving, at, back), self.hop[at, goal]
        return frozen(back)

    @cached_property
    def tour_from(self) -> Tour:
        """The same as `tour` for the tree of paths out of each yard, which one-way sections make another one."""
        return _tour(self.last_before, self.distance.T)

    def on_path(self, origin: np.ndarray | int, via: np.ndarray | int, destination: np.ndarray | int) -> np.ndarray:
        """Whether each `via` comes after its origin on the path to its destination."""
        enter, leave = self.tour
        place = enter[origin, destination]
        return (
            (enter[via, destination] < place) & (place < leave[via, destination]) & self.reachable[origin, destination]
        )

    def may_go(self, origin: np.ndarray, via: np.ndarray, destination: np.ndarray, detours: bool) -> np.ndarray:
        """Whether each `via` can be the next station: on the path or, with `detours`, anywhere that leads there."""
        if not detours:
            return self.on_path(origin, via, destination)
        return (
            (origin != via) & (origin != destination) & self.reachable[origin, via] & self.reachable[via, destination]
        )

    def off_path(self, origin: int, via: int, destination: int) -> Message:
        """The message for a next station to which cars may not go."""
        start, end = self.names[origin], self.names[destination]
        if not self.reachable[origin, destination]:
            template = "There is no path from {start} to {end}. Remove the row."
            return Message("no_path_for_row", template, start=start, end=end)
        template = "{onward} is not on the way from {start} to {end}. Choose a later yard of {path:→}."
        path = Series(self.names[k] for k in self.path(origin, destination))
        return Message("next_off_path", template, onward=self.names[via], start=start, end=end, path=path)


@lru_cache(maxsize=8)
def network_of(railway: Railway, car_km_cost: float) -> Network:
    return Network(railway, car_km_cost)


def _tour(hop: np.ndarray, distance: np.ndarray) -> Tour:
    goal = np.arange(len(hop))
    # Each column of `nearest` lists the stations by distance from one destination, so parents come first.
    nearest = np.argsort(distance, axis=0, kind="stable")
    span = np.ones(hop.shape, dtype=np.int32)
    for at in nearest[:0:-1]:
        span[hop[at, goal], goal] += span[at, goal]
    enter, taken = np.zeros_like(span), np.ones_like(span)
    for at in nearest[1:]:
        parent = hop[at, goal]
        enter[at, goal] = enter[parent, goal] + taken[parent, goal]
        taken[parent, goal] += span[at, goal]
    return Tour(frozen(enter), frozen(enter + span))
