"""One block on one of its routes, with its variables in the MILP."""

from functools import cached_property
from typing import Any

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.case import Case
from tfp_core.model.routes import Ends, Places, Route
from tfp_core.rules.rule import Term
from tfp_core.solvers.mip.timetables import Terms


class Train:
    """`places` is () for the default path.

    runs       binary: the block runs, and by this route.
    riders     for each pair that could ride it, terms that sum to 1 if it does.
    district   binary, where its cars may or may not reach θ: it is a train of its own.
    on_pickup  the same as `riders`, for riding it as a pickup.
    """

    def __init__(self, case: Case, mean: np.ndarray, ends: Ends, places: Places) -> None:
        self.ends, self.places, self._case, self._mean = ends, places, case, mean
        self.direct = not case.network.adjacent[ends]
        self.pickup_cost, self.critical_flow = float(case.pickup_cost[ends]), float(case.critical_flow[ends])
        trip_cost, settings = float(case.trip_cost[ends]), case.settings
        if places:
            route = self.route
            self.direct, self.pickup_cost, self.critical_flow = route.direct, route.pickup_cost, route.critical_flow
            trip_cost = route.trip_cost
        self.terms = Terms(
            settings.train_size, float(case.accumulation[ends[0]]), trip_cost, settings.min_trains_a_week
        )
        self.runs: Any = None
        self.district: Any = None
        self.riders: dict[int, list[Term]] = {}
        self.on_pickup: dict[int, list[Term]] = {}

    @cached_property
    def route(self) -> Route:
        book = self._case.route_book
        return book.route(self.places) if self.places else book.default(*self.ends)

    @property
    def section_count(self) -> int:
        return len(self.route.directions)

    @property
    def cars(self) -> list[Term]:
        return [(share, self._mean[p]) for p, shares in self.riders.items() for share, _ in shares]

    def is_in(self, traffic: Traffic) -> bool:
        return bool(traffic.runs[self.ends]) and traffic.routes.get(self.ends, ()) == self.places
