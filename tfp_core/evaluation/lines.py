"""The trains on each section, in each direction, with all planned cars on their default paths."""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import RangeDemand, demand_of
from tfp_core.model.paths import Journeys
from tfp_core.model.stretches import stretches_of


class Lines:
    """Arrays have an entry for each of the railway's `directions`. Trains and `capacity` are for one day."""

    def __init__(self, case: Case) -> None:
        self.case, self.demand = case, demand_of(case)
        self.capacity = case.railway.figures("line_capacity", math.inf)

    @cached_property
    def _planned(self) -> Journeys:
        network, demand = self.case.network, self.demand
        ends = network.places[demand.origin], network.places[demand.destination]
        return Journeys(network.paths, self.case.railway.is_yard, *ends)

    def trains_for(self, flows: np.ndarray) -> np.ndarray:
        """For a value of each entry of the demand's `everything`, or a column of them for each day."""
        planned, off_plan = self._planned, self.demand.off_plan
        cars = planned.track @ (planned.stretches @ flows[: len(self.demand.mean)])
        return np.asarray(cars / self.case.settings.train_size + off_plan.track @ (off_plan.trains @ flows))

    @cached_property
    def trains(self) -> np.ndarray:
        return self.trains_for(self.demand.everything.mean)

    @cached_property
    def at_risk(self) -> np.ndarray:
        """The directions with a limit on each way along a stretch that some day could overload."""
        if not np.isfinite(self.capacity).any():
            return np.zeros(0, dtype=int)
        flows = self.demand.everything
        days = flows.half_width[:, None] if isinstance(flows, RangeDemand) else np.hstack([flows.seen, flows.held_out])
        over = self.trains + self.trains_for(days).max(axis=1) > self.capacity + TOLERANCE
        way = stretches_of(self.case.railway).way
        return np.flatnonzero(np.isin(way, way[over]) & np.isfinite(self.capacity))

    @cached_property
    def off_plan_trains(self) -> np.ndarray:
        """Those that are the same in every plan."""
        off_plan = self.demand.off_plan
        return np.asarray(off_plan.track @ (off_plan.trains @ self.demand.everything.mean))

    def planned_weights(self, rows: np.ndarray) -> sparse.csr_array:
        """Sums the entries of `everything` into the trains of the plan in some directions."""
        blocks = sparse.csr_array(self._planned.track[rows] @ self._planned.stretches / self.case.settings.train_size)
        blocks.resize(len(rows), len(self.demand.everything.mean))
        return blocks

    @cached_property
    def off_plan_detour(self) -> float:
        """Car-hours a day of extra running for the unit and local traffic that has a prescribed route."""
        if not self.case.routes:
            return 0.0
        extra = np.array([*(route.extra for route in self.case.route_book.prescribed), 0])
        return float(self.demand.reduction.cars(self.demand.amounts) @ extra[self.demand.prescribed])

    @cached_property
    def running_cost(self) -> float:
        """Car-hours a day for all cars, planned or not, on their default paths."""
        reduction = self.demand.reduction
        costs = reduction.journeys.total(self.case.network.paths.cost)
        return float(
            reduction.cars(self.demand.amounts)[reduction.carried] @ costs[reduction.journey[reduction.carried]]
        )


@lru_cache(maxsize=4)
def lines_of(case: Case) -> Lines:
    return Lines(case)
