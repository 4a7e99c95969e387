"""A lower bound at any size, by Lagrangian relaxation.

Each block's accumulation cost is shared out among the flows that could ride it, and each station's limit becomes a
price on sorting there. Every flow then takes its cheapest route alone. No plan pays less than the sum of those
routes, less the value of the limits, so any shares and prices give a bound. Shares grow where flows ride, which
climbs towards the bound of the linear relaxation.
"""

import math
import time

import numpy as np

from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Race
from tfp_core.solve.search.state import compiled

# One float for each possible ride. Beyond this, the shares stay in proportion to the cars and are not stored.
MOST_LEGS = 60_000_000
# No share falls below this many hours a car, or it could not grow back in time.
_LEAST_SHARE = 1e-4
_SECONDS_PER_SHARE = 8e-9


@compiled
def _trace(hop: np.ndarray, origin: int, destination: int, path: np.ndarray) -> int:
    length, path[0] = 0, origin
    while path[length] != destination:
        path[length + 1] = hop[path[length], destination]
        length += 1
    return length


@compiled
def _rescale(hop: np.ndarray, ends: np.ndarray, cars: np.ndarray, shares: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """Turn the shares into car-hours. Returns each block's total."""
    path, totals, leg = np.empty(len(hop) + 1, np.int64), np.zeros(hop.shape), 0
    for p in range(len(cars)):
        for end in range(1, _trace(hop, ends[p, 0], ends[p, 1], path) + 1):
            for start in range(end):
                i, k = path[start], path[end]
                shares[leg] = max(shares[leg] * rate[i, k], _LEAST_SHARE * cars[p])
                totals[i, k] += shares[leg]
                leg += 1
    return totals


@compiled
def _sweep(
    hop: np.ndarray,
    ends: np.ndarray,
    cars: np.ndarray,
    weights: np.ndarray,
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
    """Route every flow at its cheapest, and grow its share of the blocks that it rides. Returns the total paid."""
    size = len(hop) + 1
    path, came_from, least = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros(size)
    first, paid = 0, 0.0
    for p in range(len(cars)):
        length = _trace(hop, ends[p, 0], ends[p, 1], path)
        leg = first
        for end in range(1, length + 1):
            k = path[end]
            best, choice = pickup[path[end - 1], k], -1
            if best < math.inf:
                best = least[end - 1] + weights[p] * best
            for start in range(end):
                cost = least[start] + shares[leg + start] * rate[k, path[start]]
                if cost < best:
                    best, choice = cost, start
            leg += end
            sorting = weights[p] * hours[k] + cars[p] * multiplier[k] if end < length else 0.0
            least[end], came_from[end] = best + sorting, choice
        paid += least[length]
        end = length
        while end > 0:
            start = came_from[end]
            if start < 0:
                start = end - 1
            elif growth > 0:
                i, k, used = path[start], path[end], first + end * (end - 1) // 2 + start
                before = np.float64(shares[used])
                shares[used] = before * (1 + growth)
                totals[i, k] += shares[used] - before
                rate[k, i] = fixed[i, k] / totals[i, k]
            if start > 0:
                load[path[start]] += cars[p]
            end = start
        first = leg
    return paid


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.problem, case, demand = problem, problem.case, problem.demand
        self.hop, carried = np.array(problem.network.hop), demand.mean > 0
        self.ends = np.stack([demand.origin, demand.destination], axis=1)[carried].astype(np.int64)
        self.cars, self.weights = demand.mean[carried], problem.weights[carried]
        # An adjacent block costs at least the cheaper of its two train types. A pinned direct block is paid for.
        paid_for = problem.pinned & (case.critical_flow == 0) & ~problem.banned
        accumulation = np.broadcast_to(case.accumulation[:, None], paid_for.shape)
        self.constant = float(accumulation[paid_for].sum())
        self.fixed = np.where(problem.banned, np.inf, np.where(paid_for, 0.0, accumulation))
        self.pickup = np.where((case.critical_flow > 0) & ~problem.banned, case.pickup_cost, np.inf)
        self.limited = np.isfinite(problem.room)
        self.room = np.where(self.limited, problem.room, 0.0)
        self.multiplier = np.zeros(problem.size)
        self.shares = np.zeros(problem.legs if problem.legs <= MOST_LEGS else 0, dtype=np.float32)
        self.totals = np.ones(self.hop.shape)

    def climb(self, race: Race, seconds: float) -> None:
        """Raise the race's bound for about this long, in steps that shrink as the time runs out."""
        started, sweeps = time.monotonic(), 0
        race.raise_bound(self.proportional_bound())
        guess = seconds / (_SECONDS_PER_SHARE * max(len(self.shares), 1))
        batch = int(np.clip(guess / 8, 1, 10))
        # A batch cannot be interrupted, so it is begun only if there is time to finish it.
        while len(self.shares) and not race.over and race.remaining > (batch + 2) * seconds / guess:
            phase = (time.monotonic() - started) / seconds
            if phase >= 1:
                break
            # The more sweeps there is time for, the smaller the steps can afford to be.
            expected = sweeps / phase if sweeps else guess
            first, last = np.clip(200 / expected, 1.2, 10), np.clip(10 / expected, 0.001, 0.5)
            race.raise_bound(self.improve(float(first * (last / first) ** phase), batch))
            sweeps += batch

    def improve(self, growth: float, sweeps: int) -> float:
        """Grow the shares in use by this factor in each sweep, and return a valid bound."""
        in_car_hours = np.where(np.isfinite(self.fixed) & (self.fixed > 0), self.fixed, 1) / self.totals
        self.totals = _rescale(self.hop, self.ends, self.cars, self.shares, in_car_hours).clip(min=1e-30)
        rate = np.ascontiguousarray((self.fixed / self.totals).T)
        for _ in range(sweeps):
            load = self._sweep(rate, growth)[1]
            step = ((load - self.room) / (self.room + 200)).clip(-1, 1) * self.limited
            self.multiplier = np.maximum(0, self.multiplier + min(growth, 0.5) * step)
        return self._sweep(rate, 0.0)[0] + self.constant - float(self.multiplier @ self.room)

    def _sweep(self, rate: np.ndarray, growth: float) -> tuple[float, np.ndarray]:
        load, flows = np.zeros(self.problem.size), (self.hop, self.ends, self.cars, self.weights)
        costs = (self.fixed, self.pickup, self.problem.sorting_hours, self.multiplier)
        paid = _sweep(*flows, self.shares, self.totals, rate, *costs, growth, load)
        return paid, load

    def proportional_bound(self) -> float:
        """The bound when each block's cost is shared in proportion to all the cars that could ride it."""
        distance, flows, hours = self.problem.network.distance.copy(), self.problem.flows, self.problem.sorting_hours
        return _proportional(self.hop, distance, flows, self.fixed, self.pickup, hours) + self.constant


@compiled
def _proportional(
    hop: np.ndarray, distance: np.ndarray, flows: np.ndarray, fixed: np.ndarray, pickup: np.ndarray, hours: np.ndarray
) -> float:
    n = len(hop)
    passing, could_ride = flows.copy(), np.zeros((n, n))
    for length in range(distance.max(), 0, -1):
        for i in range(n):
            for j in range(n):
                if distance[i, j] == length:
                    passing[hop[i, j], j] += passing[i, j]
                    k = i
                    while k != j:
                        k = hop[k, j]
                        could_ride[i, k] += passing[i, j]
    onward, paid = np.zeros((n, n)), 0.0
    for length in range(1, distance.max() + 1):
        for i in range(n):
            for j in range(n):
                if distance[i, j] == length and passing[i, j] > 0:
                    least, k = math.inf, i
                    while k != j:
                        k = hop[k, j]
                        least = min(least, min(fixed[i, k] / could_ride[i, k], pickup[i, k]) + onward[k, j])
                    onward[i, j] = hours[i] + least
                    if flows[i, j] > 0:
                        paid += flows[i, j] * least
    return paid
