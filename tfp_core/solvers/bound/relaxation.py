"""A lower bound at any size, by Lagrangian relaxation.

Each block's accumulation cost is shared out among the flows that could ride it, and each station's limit becomes a
price on sorting there. Every flow then takes its cheapest route alone. No plan pays less than the sum of those
routes, less the value of the limits, so any shares and prices give a bound. Shares grow where flows ride, which
climbs towards the bound of the linear relaxation.
"""

import math

import numpy as np

from tfp_core.solvers.bound.climb import Climb
from tfp_core.solvers.bound.parameters import BOUND
from tfp_core.solvers.compiling.compiler import compiled
from tfp_core.solvers.problem import Problem


@compiled
def _rescale(
    first: np.ndarray, stations: np.ndarray, floor: np.ndarray, shares: np.ndarray, rate: np.ndarray
) -> np.ndarray:
    """Turn the shares into car-hours, none below its flow's floor. Returns each block's total."""
    totals, ride = np.zeros(rate.shape), 0
    for flow in range(len(floor)):
        stops = stations[first[flow] : first[flow + 1]]
        for end in range(1, len(stops)):
            for start in range(end):
                i, k, share = stops[start], stops[end], floor[flow]
                if len(shares):
                    shares[ride] = max(shares[ride] * rate[i, k], share)
                    share = shares[ride]
                totals[i, k] += share
                ride += 1
    return totals


@compiled
def _sweep(
    first: np.ndarray,
    stations: np.ndarray,
    cars: np.ndarray,
    weights: np.ndarray,
    floor: np.ndarray,
    shares: np.ndarray,
    totals: np.ndarray,
    rate: np.ndarray,
    fixed: np.ndarray,
    pickup: np.ndarray,
    hours: np.ndarray,
    multiplier: np.ndarray,
    growth: float,
    load: np.ndarray,
) -> float:
    """Route every flow at its cheapest, and grow its share of the blocks that it rides. Returns the total paid.

    With no `shares` stored, each is its flow's floor.
    """
    size = len(load) + 1
    came_from, least, unstored = np.empty(size, np.int64), np.zeros(size), np.empty(size, np.float32)
    ride, paid = 0, 0.0
    for p in range(len(cars)):
        stops, own = stations[first[p] : first[p + 1]], ride
        length = len(stops) - 1
        if not len(shares):
            unstored[:length] = floor[p]
        for end in range(1, length + 1):
            k = stops[end]
            best, choice = pickup[stops[end - 1], k], -1
            if best < math.inf:
                best = least[end - 1] + weights[p] * best
            for start in range(end):
                share = shares[ride + start] if len(shares) else unstored[start]
                cost = least[start] + share * rate[k, stops[start]]
                if cost < best:
                    best, choice = cost, start
            ride += end
            sorting = weights[p] * hours[k] + cars[p] * multiplier[k] if end < length else 0.0
            least[end], came_from[end] = best + sorting, choice
        paid += least[length]
        end = length
        while end > 0:
            start = came_from[end]
            if start < 0:
                start = end - 1
            elif growth > 0 and len(shares):
                i, k, used = stops[start], stops[end], own + end * (end - 1) // 2 + start
                before = np.float64(shares[used])
                shares[used] = before * (1 + growth)
                totals[i, k] += shares[used] - before
                rate[k, i] = fixed[i, k] / totals[i, k]
            if start > 0:
                load[stops[start]] += cars[p]
            end = start
    return paid


class Relaxation(Climb):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        case, self.stops = problem.case, problem.stops
        self.cars, self.weights = problem.demand.mean[self.stops.pairs], problem.weights[self.stops.pairs]
        # An adjacent block costs at least the cheaper of its two train types. A pinned direct block is paid for.
        paid_for = problem.required & (case.critical_flow == 0) & ~problem.forbidden
        accumulation = np.broadcast_to(case.accumulation[:, None], paid_for.shape)
        self.constant = float(accumulation[paid_for].sum()) + problem.least_cost
        self.fixed = np.where(problem.forbidden, np.inf, np.where(paid_for, 0.0, accumulation))
        self.pickup = np.where((case.critical_flow > 0) & ~problem.forbidden, case.pickup_cost, np.inf)
        self.floor = (BOUND.least_share * self.cars).astype(np.float32)
        self.shares = np.zeros(self.stops.rides if self.stops.rides <= BOUND.most_rides else 0, dtype=np.float32)
        self.totals = np.ones(self.fixed.shape)
        self.sweep_effort = (
            BOUND.sweep_effort + BOUND.ride_effort * self.stops.rides + BOUND.stop_effort * len(self.stops.stations)
        )

    def improve(self, growth: float, sweeps: int) -> float:
        in_car_hours = np.where(np.isfinite(self.fixed) & (self.fixed > 0), self.fixed, 1) / self.totals
        totals = _rescale(self.stops.first, self.stops.stations, self.floor, self.shares, in_car_hours)
        self.totals = totals.clip(min=1e-30)
        rate = np.ascontiguousarray((self.fixed / self.totals).T)
        # A small station is wanted by small flows, each car of which would pay far more to be sorted.
        unit = self.problem.sorting_hours.mean() + self.multiplier
        for _ in range(sweeps):
            self.reprice(self._sweep(rate, growth)[1], growth, unit)
        return self._sweep(rate, 0.0)[0] + self.constant - float(self.multiplier @ self.room)

    def _sweep(self, rate: np.ndarray, growth: float) -> tuple[float, np.ndarray]:
        load, flows = np.zeros(self.problem.size), (self.stops.first, self.stops.stations, self.cars, self.weights)
        costs = (self.fixed, self.pickup, self.problem.sorting_hours, self.multiplier)
        paid = _sweep(*flows, self.floor, self.shares, self.totals, rate, *costs, growth, load)
        return paid, load
