"""A route, which is every station that a train passes, and what it means for a block to take one."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfp_core.model.arrays import summing
from tfp_core.model.column import DECIMALS
from tfp_core.model.network import Network

# Stations by their places in the railway, ends included.
Places = tuple[int, ...]
# A block's two stations, by their places among the yards.
Ends = tuple[int, int]


class Route(NamedTuple):
    """`extra` is the running cost for one car above that of the default path. The last two are q and θ, or 0."""

    places: Places
    directions: np.ndarray
    extra: float
    is_default: bool
    direct: bool
    pickup_cost: float
    critical_flow: float


def pickup_terms(waiting: float, slower: float, accumulation: float, given: float | None) -> tuple[float, float]:
    """q and θ. `slower` is the pickup's hours above the district train's, or NaN where none runs."""
    if math.isnan(slower):
        return 0.0, 0.0
    hours = round(waiting + slower, DECIMALS)
    break_even = round(accumulation / hours, DECIMALS) if hours > 0 else math.inf
    return hours, break_even if given is None else given


class RouteBook:
    """Works each route out once. Of the `prescribed` ones, `for_blocks` has those between two yards."""

    def __init__(self, network: Network, accumulation: np.ndarray, prescribed: Iterable[Sequence[str]]) -> None:
        self.network, self.railway, self._accumulation = network, network.railway, accumulation
        self._slower = self.railway.figures("pickup_hours") - self.railway.figures("district_hours")
        self._known: dict[Places, Route] = {}
        self.prescribed = [self.route(self.places(names)) for names in prescribed]
        between = ((self.ends(route.places), route) for route in self.prescribed)
        self.for_blocks = {ends: route for ends, route in between if min(ends) >= 0}

    def places(self, names: Iterable[str]) -> Places:
        return tuple(self.railway.index[name] for name in names)

    def names(self, places: Places) -> tuple[str, ...]:
        return tuple(self.railway.names[place] for place in places)

    def ends(self, places: Places) -> Ends:
        return self.network.yard_at.item(places[0]), self.network.yard_at.item(places[-1])

    def default(self, start: int, end: int) -> Route:
        return self.route(
            tuple(self.network.paths.path(self.network.places.item(start), self.network.places.item(end)))
        )

    def route(self, places: Places) -> Route:
        if places not in self._known:
            self._known[places] = self._worked_out(places)
        return self._known[places]

    def _worked_out(self, places: Places) -> Route:
        paths, railway = self.network.paths, self.railway
        usual = paths.path(places[0], places[-1])
        directions = paths.directions_along(places)
        extra = round(float(paths.cost[directions].sum() - paths.cost[paths.directions_along(usual)].sum()), DECIMALS)
        direct = bool(railway.is_yard[list(places[1:-1])].any())
        hours, critical, start = 0.0, 0.0, self.ends(places)[0]
        if not direct and start >= 0:
            slower, given = float(self._slower[directions].sum()), railway.directions[directions[0]].critical_flow
            waiting = self.network.stations[start].pickup_assembling_hours
            # Only default paths are checked for a pickup that would be the faster train.
            hours, critical = pickup_terms(waiting, max(slower, -waiting), self._accumulation[start], given)
        return Route(places, directions, max(extra, 0.0), list(places) == usual, direct, hours, critical)

    def track(self, routes: Sequence[Route]) -> sparse.csr_array:
        """Which directions (rows) each route (columns) runs over."""
        directions = np.concatenate([np.zeros(0, dtype=int), *(route.directions for route in routes)])
        owner = np.repeat(np.arange(len(routes)), [len(route.directions) for route in routes])
        return summing(directions, owner, (len(self.railway.directions), len(routes)))
