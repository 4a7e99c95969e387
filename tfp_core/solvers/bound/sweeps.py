"""The bound's compiled loops over all flows."""

import math
from typing import NamedTuple

import numpy as np

from tfp_core.model.trains import own_train_cost
from tfp_core.solvers.bound.rides import Flows, Rides
from tfp_core.solvers.compiling.compiler import compiled, single_use

# In place of a ride: the flow takes the pickup, and pays no share.
_NO_SHARE = -1


@compiled
def rescale(rides: Rides, floor: np.ndarray, shares: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """Turn the shares into car-hours, none below its flow's floor. Returns each block's total."""
    totals = np.zeros(rate.shape)
    for f in range(len(floor)):
        for stop in range(rides.first[f], rides.first[f + 1]):
            i = rides.yards[stop]
            for ride in range(rides.first_ride[stop], rides.first_ride[stop + 1]):
                k = rides.heads[ride]
                shares[ride] = max(shares[ride] * rate[i, k], floor[f])
                totals[i, k] += shares[ride]
    return totals


class Prices(NamedTuple):
    """What a flow pays in one sweep.

    By a block's ends: its cost to share out, that for each unit of share, its pickup's hours, its priced running, and
    the cost of a trip if short trains could be cheaper. By yard: the hours of sorting, and the price of the limit. If
    it is `plain`, trains are full, no way pays for its running, and only the nearest ride from a stop can be a pickup.
    """

    fixed: np.ndarray
    rate: np.ndarray
    pickup: np.ndarray
    run: np.ndarray
    trip_cost: np.ndarray
    hours: np.ndarray
    multiplier: np.ndarray
    plain: bool
    train_size: float
    min_trains: float


@single_use
def _short_share(prices: Prices, i: int, k: int, cars: float, share: float) -> float:
    """What a flow pays for its share of a block's own train, which may leave short."""
    if prices.trip_cost[i, k] == 0:
        return float(share * prices.rate[i, k])
    fixed = prices.fixed[i, k]
    part = share * prices.rate[i, k] / fixed
    return float(
        part * own_train_cost(cars / part, prices.train_size, fixed, prices.trip_cost[i, k], prices.min_trains)
    )


@compiled
def sweep(
    flows: Flows,
    rides: Rides,
    prices: Prices,
    shares: np.ndarray,
    totals: np.ndarray,
    growth: float,
    sorted_cars: np.ndarray,
    block_cars: np.ndarray,
) -> float:
    """Route every flow at its cheapest, and grow its share of the blocks that it rides. Returns the total paid."""
    size, paid = len(sorted_cars), 0.0
    run, rate, pickup, heads, short = prices.run, prices.rate, prices.pickup, rides.heads, prices.trip_cost.any()
    least, left = np.empty(size), np.empty(size, np.bool_)
    came_from, came_by = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for f in range(len(flows.cars)):
        o, d, cars, weight = flows.origin[f], flows.destination[f], flows.cars[f], flows.weights[f]
        stops = range(rides.first[f], rides.first[f + 1])
        for stop in stops:
            least[rides.yards[stop]], left[rides.yards[stop]] = math.inf, False
        least[o], least[d], again = 0.0, flows.escape[f], True
        while again:
            again = False
            for stop in stops:
                i = rides.yards[stop]
                if left[i]:
                    continue
                left[i] = True
                here = least[i] + (weight * prices.hours[i] + cars * prices.multiplier[i] if i != o else 0.0)
                if here + cars * run[i, d] >= least[d]:
                    continue
                nearest = rides.first_ride[stop]
                for ride in range(nearest, rides.first_ride[stop + 1]):
                    k = heads[ride]
                    cost, shared = here + shares[ride] * rate[i, k], np.int64(ride)
                    if ride == nearest or not prices.plain:
                        cost = here + _short_share(prices, i, k, cars, shares[ride]) if short else cost
                        by_pickup = here + weight * pickup[i, k]
                        shared = np.int64(_NO_SHARE) if by_pickup <= cost else shared
                        cost = min(cost, by_pickup) + cars * run[i, k]
                    if cost < least[k]:
                        least[k], came_from[k], came_by[k] = cost, i, shared
                        again |= left[k] and k != d
                        left[k] = False
        paid += least[d]
        k = d if least[d] < flows.escape[f] else o
        while k != o:
            i, ride = came_from[k], came_by[k]
            if growth > 0 and ride != _NO_SHARE:
                before = np.float64(shares[ride])
                shares[ride] = before * (1 + growth)
                totals[i, k] += shares[ride] - before
                rate[i, k] = prices.fixed[i, k] / totals[i, k]
            block_cars[i, k] += cars
            sorted_cars[i] += cars * (i != o)
            k = i
    return paid
