"""How often a plan's trains really leave, and what that costs."""

import math
from functools import cached_property

import numpy as np

from tfp_core.evaluation.ways import Ways
from tfp_core.model.column import TOLERANCE
from tfp_core.model.routes import Ends
from tfp_core.model.trains import WEEK, short_trains_cost, trains_a_week


class Departures:
    """Arrays are indexed by a block's ends: its `cars` a day, and whether it would be a `pickup`."""

    def __init__(self, ways: Ways, cars: np.ndarray, pickup: np.ndarray) -> None:
        self._ways, self._case, self._cars = ways, ways.case, cars
        self._own, self._pickups = (cars > 0) & ~pickup, (cars > 0) & pickup

    @cached_property
    def trains(self) -> np.ndarray:
        """The trains a day that each direct or district block has."""
        settings, own = self._case.settings, self._own
        trains = np.where(own, self._cars / settings.train_size, 0.0)
        if settings.train_hour_cost and own.any():
            trains[own] = np.vectorize(trains_a_week)(*self._terms, settings.min_trains_a_week) / WEEK
        return trains

    @property
    def _terms(self) -> tuple[np.ndarray, float, np.ndarray, np.ndarray]:
        """Those blocks' first arguments for `model.trains`."""
        case, own = self._case, self._own
        return self._cars[own], case.settings.train_size, case.accumulation[own.nonzero()[0]], self._ways.trip_cost[own]

    @cached_property
    def empty(self) -> np.ndarray:
        """Their empty places, in trains a day. It is 0 for a block whose trains leave full."""
        spare = self.trains - self._cars / self._case.settings.train_size
        return np.where(spare > TOLERANCE / WEEK, spare, 0.0)

    @cached_property
    def pickups_a_week(self) -> dict[Ends, float]:
        """For each pickup block, the fewest on any of its sections. Infinite where the case does not say."""
        weekly, blocks = self._case.route_book.pickups_a_week, np.argwhere(self._pickups).tolist()
        given = np.isfinite(weekly).any()
        return {
            (i, k): float(weekly[self._ways.route(i, k).directions].min()) if given else math.inf for i, k in blocks
        }

    def costs(self) -> tuple[float, float]:
        """What waiting for the direct and district trains costs, and what their empty places do."""
        if self._case.settings.train_hour_cost is None:
            return float(self._case.accumulation @ self._own.sum(axis=1)), 0.0
        whole = float(np.sum(short_trains_cost(*self._terms, WEEK * self.trains[self._own])))
        empty = float(self._ways.trip_cost[self._own] @ self.empty[self._own])
        return whole - empty, empty
