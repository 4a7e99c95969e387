"""Where a plan's cars run: each block's route, each flow's way over them, and the running that these add."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from tfp_core.model.arrays import summing
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS, TOLERANCE
from tfp_core.model.demand import demand_of
from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places, Route
from tfp_core.words import Message, listed

_MOST_NAMED = 10


class Ways:
    """For rides of the demand's `pair` from `start` to `end`. A prescribed route takes the place of a `given` one.

    routes     those that are no default path, for the blocks with rides.
    usual      whether all cars keep their default paths.
    direct, trip_cost, pickup_cost, critical_flow  as each block's route makes them.
    """

    def __init__(
        self, case: Case, given: Mapping[Ends, Places], pair: np.ndarray, start: np.ndarray, end: np.ndarray
    ) -> None:
        self.case, self.demand, network = case, demand_of(case), case.network
        self._pair, self._start, self._end = pair, start, end
        self.routes: dict[Ends, Route] = {}
        self.direct, self.pickup_cost, self.critical_flow = ~network.adjacent, case.pickup_cost, case.critical_flow
        self.trip_cost = case.trip_cost
        if given or case.routes:
            ridden, book = network.mask(()), case.route_book
            ridden[start, end] = True
            taken = {ends: book.route(places) for ends, places in given.items()} | book.for_blocks
            self.routes = {
                ends: route for ends, route in sorted(taken.items()) if ridden[ends] and not route.is_default
            }
            self.pickup_cost, self.critical_flow = self.pickup_cost.copy(), self.critical_flow.copy()
            self.trip_cost = self.trip_cost.copy()
        for ends, route in self.routes.items():
            self.direct[ends], self.pickup_cost[ends] = route.direct, route.pickup_cost
            self.critical_flow[ends], self.trip_cost[ends] = route.critical_flow, route.trip_cost
        aside = case.allows_detours and not network.on_path(start, end, self.demand.destination[pair]).all()
        self.usual = not (self.routes or aside)

    def route(self, start: int, end: int) -> Route:
        return self.routes.get((start, end)) or self.case.route_book.default(start, end)

    def along(self, figures: np.ndarray) -> np.ndarray:
        """A figure for each direction, summed along each block's route."""
        total = self.case.network.along(figures)
        for ends, route in self.routes.items():
            total[ends] = figures[route.directions].sum()
        return total

    def _ride_detours(self, routes: Mapping[Ends, Route]) -> np.ndarray:
        running, goal = self.case.network.running, self.demand.destination[self._pair]
        block = running.copy()
        for ends, route in routes.items():
            block[ends] += route.extra
        extra = block[self._start, self._end] + running[self._end, goal] - running[self._start, goal]
        return np.asarray(extra.round(DECIMALS).clip(min=0))

    @cached_property
    def ride_detour(self) -> np.ndarray:
        """The running cost that each ride adds for one car. Over a flow's rides it sums to the flow's detour."""
        return np.zeros(len(self._pair)) if self.usual else self._ride_detours(self.routes)

    @cached_property
    def detour(self) -> np.ndarray:
        """For each of the demand's pairs."""
        return np.bincount(self._pair, self.ride_detour, len(self.demand.mean)).astype(float)

    @cached_property
    def _blocks(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Which directions (rows) each block with rides (columns) runs over, and each ride's column."""
        network, size = self.case.network, len(self.direct)
        column = np.full((size, size), UNSET)
        column[self._start, self._end] = 0
        for place, ends in enumerate(self.routes, 1):
            column[ends] = place
        start, end = np.nonzero(column == 0)
        column[start, end] = len(self.routes) + 1 + np.arange(len(start))
        own = self.case.route_book.track(list(self.routes.values()))
        track = sparse.hstack([own, network.paths.track(network.places[start], network.places[end])], format="csr")
        return track, column[self._start, self._end] - 1

    @cached_property
    def track(self) -> sparse.csr_array:
        """How often each of the demand's pairs (columns) runs in each direction (rows)."""
        track, column = self._blocks
        return sparse.csr_array(track @ summing(column, self._pair, (track.shape[1], len(self.demand.mean))))

    def on_lines(self, by_block: np.ndarray) -> np.ndarray:
        """A figure for each block with rides, summed over those that run in each direction."""
        track, column = self._blocks
        figures = np.zeros(track.shape[1])
        figures[column] = by_block[self._start, self._end]
        return np.asarray(track @ figures)

    def passing(self, direction: int, rides: np.ndarray) -> np.ndarray:
        """Those of the rides that run in one direction."""
        track, column = self._blocks
        return rides[np.isin(column[rides], track.indices[track.indptr[direction] : track.indptr[direction + 1]])]

    def violations(self) -> Iterator[Message]:
        if self.usual:
            return
        case, demand, network = self.case, self.demand, self.case.network
        chosen = {ends: route for ends, route in self.routes.items() if ends not in case.route_book.for_blocks}
        if chosen and not case.allows_detours:
            template = "The maximum detour is 1, but these blocks leave their default paths: {blocks}."
            yield Message("detours_not_allowed", template, blocks=listed(network.block_name(*ends) for ends in chosen))
        elif case.allows_detours:
            usual = network.running[demand.origin, demand.destination]
            way = usual + np.bincount(self._pair, self._ride_detours(chosen), len(usual))
            far = np.flatnonzero((way > case.settings.max_detour * usual + TOLERANCE) & (demand.mean > 0))
            for pair in far[:_MOST_NAMED].tolist():
                template = "Maximum detour ({maximum:g}): the way of {flow} is {times:.3f} times its default path."
                yield Message(
                    "detour_too_long",
                    template,
                    flow=self._flow_name(pair),
                    maximum=case.settings.max_detour,
                    times=way[pair] / usual[pair],
                )
        for pair, station in self._visited_twice()[:_MOST_NAMED]:
            template = "The cars of {flow} pass {station} twice."
            yield Message("station_twice", template, flow=self._flow_name(pair), station=case.railway.names[station])

    def _flow_name(self, pair: int) -> str:
        return self.case.network.block_name(self.demand.origin[pair], self.demand.destination[pair])

    def _visited_twice(self) -> list[tuple[int, int]]:
        network, demand = self.case.network, self.demand
        pairs = np.flatnonzero((self.detour > 0) & (demand.mean > 0))
        paths, shape = network.paths, (network.paths.size, len(pairs))
        arrivals = summing(paths.end, np.arange(len(paths.end)), (paths.size, len(paths.end))) @ self.track[:, pairs]
        visits = (arrivals + summing(network.places[demand.origin[pairs]], np.arange(len(pairs)), shape)).tocoo()
        twice = visits.data > 1
        return sorted(dict(zip(pairs[visits.col[twice]].tolist(), visits.row[twice].tolist(), strict=True)).items())
