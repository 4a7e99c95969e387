"""The trains on each section, in each direction, with all traffic on its default path."""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import RangeDemand, demand_of
from tfp_core.model.paths import Journeys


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
        """The directions that some day could overload."""
        if not np.isfinite(self.capacity).any():
            return np.zeros(0, dtype=int)
        flows = self.demand.everything
        days = flows.half_width[:, None] if isinstance(flows, RangeDemand) else np.hstack([flows.seen, flows.held_out])
        return np.flatnonzero(self.trains + self.trains_for(days).max(axis=1) > self.capacity + TOLERANCE)

    @cached_property
    def weights(self) -> sparse.csr_array:
        """Sums the entries of `everything` into the trains in the directions `at_risk`."""
        planned, off_plan, rows = self._planned, self.demand.off_plan, self.at_risk
        blocks = sparse.csr_array(planned.track[rows] @ planned.stretches / self.case.settings.train_size)
        blocks.resize(len(rows), len(self.demand.everything.mean))
        return sparse.csr_array(blocks + off_plan.track[rows] @ off_plan.trains)

    @cached_property
    def running_cost(self) -> float:
        """Car-hours a day for all cars, planned or not."""
        reduction = self.demand.reduction
        costs = reduction.journeys.total(self.case.network.paths.cost)
        return float(
            reduction.cars(self.demand.amounts)[reduction.carried] @ costs[reduction.journey[reduction.carried]]
        )


@lru_cache(maxsize=4)
def lines_of(case: Case) -> Lines:
    return Lines(case)
