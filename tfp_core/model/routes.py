"""A route, which is every station that a train passes, and what it means for a block to take one."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfp_core.model.arrays import summing
from tfp_core.model.column import DECIMALS
from tfp_core.model.network import Network
from tfp_core.model.schema import Settings
from tfp_core.model.trains import HALF_WEEK_HOURS, break_even

# Stations by their places in the railway, ends included.
Places = tuple[int, ...]
# A block's two stations, by their places among the yards.
Ends = tuple[int, int]


class Route(NamedTuple):
    """`extra` is the running cost for one car above that of the default path. The last three are K, q and θ, or 0."""

    places: Places
    directions: np.ndarray
    extra: float
    is_default: bool
    direct: bool
    trip_cost: float
    pickup_cost: float
    critical_flow: float


class RouteBook:
    """Works each route out once. Of the `prescribed` ones, `for_blocks` has those between two yards.

    For each of the railway's directions, `slower` has the pickup's hours above the district train's, or NaN where none
    runs; `pickups_a_week` is infinite where it is not given; and `trip_cost` has the car-hours of one train's run.
    """

    def __init__(self, network: Network, settings: Settings, prescribed: Iterable[Sequence[str]]) -> None:
        self.network, self.railway, self._settings = network, network.railway, settings
        hours = self.railway.figures("district_hours")
        self.slower = self.railway.figures("pickup_hours") - hours
        self.trip_cost = (settings.train_hour_cost or 0.0) * hours
        self.pickups_a_week = self.railway.figures("pickups_a_week", settings.pickups_a_week or math.inf)
        self._known: dict[Places, Route] = {}
        self.prescribed = [self.route(self.places(names)) for names in prescribed]
        between = ((self.ends(route.places), route) for route in self.prescribed)
        self.for_blocks = {ends: route for ends, route in between if min(ends) >= 0}

    def pickup_wait(self, start: int, directions: np.ndarray) -> float:
        """The hours that a car waits at a yard for the pickup over these directions."""
        between_two = HALF_WEEK_HOURS / float(self.pickups_a_week[directions].min())
        return max(self.network.stations[start].pickup_assembling_hours, between_two)

    def pickup_terms(self, start: int, first: int, directions: np.ndarray) -> tuple[float, float]:
        """q and θ from a yard over these directions, of which `first` leaves it. Both are 0 where no pickup runs."""
        if math.isnan(slower := float(self.slower[directions].sum())):
            return 0.0, 0.0
        hours = round(self.pickup_wait(start, directions) + slower, DECIMALS)
        if (given := self.railway.directions[first].critical_flow) is not None:
            return hours, given
        size, minimum = self._settings.train_size, self._settings.min_trains_a_week
        accumulation, trip_cost = self.network.stations[start].assembling_parameter * size, self.trip_cost[directions]
        return hours, round(break_even(hours, size, accumulation, float(trip_cost.sum()), minimum), DECIMALS)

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
            hours, critical = self.pickup_terms(start, directions[0], directions)
        # Only default paths are checked for a pickup that would be the faster train.
        costs = float(self.trip_cost[directions].sum()), max(hours, 0.0), critical
        return Route(places, directions, max(extra, 0.0), list(places) == usual, direct, *costs)

    def track(self, routes: Sequence[Route]) -> sparse.csr_array:
        """Which directions (rows) each route (columns) runs over."""
        directions = np.concatenate([np.zeros(0, dtype=int), *(route.directions for route in routes)])
        owner = np.repeat(np.arange(len(routes)), [len(route.directions) for route in routes])
        return summing(directions, owner, (len(self.railway.directions), len(routes)))
