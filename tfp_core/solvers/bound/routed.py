"""The lower bound where the plan chooses routes: the relaxation of `relaxation.py`, with a price on each line too.

A flow may ride any block that leaves it within its maximum detour, and each block, prescribed or not, runs by its
cheapest route at the lines' prices. Where that would be too many rides, only those are stored whose detour and sorting
take few hours. A way with any other ride costs at least those hours, so a flow may pay just them instead.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from tfp_core.model.arrays import summing
from tfp_core.model.column import TOLERANCE
from tfp_core.solvers.bound.climb import Climb
from tfp_core.solvers.bound.parameters import BOUND
from tfp_core.solvers.compiling.compiler import compiled
from tfp_core.solvers.problem import Problem

_KINDS = (np.int64, np.int16, np.int64, np.int16)
# Hours. A graph has no edges of weight 0.
_NO_TIME = 1e-15


class Rides(NamedTuple):
    """Flow f could stop at `stations[first[f] : first[f + 1]]`, the nearest to its origin first. From stop s it could
    ride to `heads[first_ride[s] : first_ride[s + 1]]`."""

    first: np.ndarray
    stations: np.ndarray
    first_ride: np.ndarray
    heads: np.ndarray


class Flows(NamedTuple):
    """`weights` are what an hour for each car adds to the objective, and `slack` is the detour that a flow may make."""

    origin: np.ndarray
    destination: np.ndarray
    cars: np.ndarray
    weights: np.ndarray
    slack: np.ndarray
    escape: np.ndarray


@compiled
def _list_rides(
    flows: Flows,
    running: np.ndarray,
    nearest: np.ndarray,
    room: np.ndarray,
    hours: np.ndarray,
    most: float,
    rides: Rides,
    every: int,
) -> tuple[int, int]:
    """Count the stops and the rides of every so many flows, and store them if there is a place."""
    store, stops, count = len(rides.first) > 0, 0, 0
    inside = np.empty(len(room), np.int64)
    for f in range(0, len(flows.cars), every):
        o, d, found = flows.origin[f], flows.destination[f], 0
        longest, dearest = running[o, d] + flows.slack[f], running[o, d] + most
        for k in nearest[o]:
            way = running[o, k] + running[k, d]
            if k in (o, d) or (way <= longest and way + hours[k] <= dearest and flows.cars[f] <= room[k]):
                inside[found] = k
                found += 1
        for i in inside[:found]:
            for k in inside[1:found] if i != d else inside[:0]:
                way = running[o, i] + running[i, k] + running[k, d]
                if k != i and way <= longest and way + hours[i] * (i != o) + hours[k] * (k != d) <= dearest:
                    if store:
                        rides.heads[count] = k
                    count += 1
            if store:
                rides.stations[stops], rides.first_ride[stops + 1] = i, count
            stops += 1
        if store:
            rides.first[f + 1] = stops
    return stops, count


@compiled
def _rescale(rides: Rides, floor: np.ndarray, shares: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """Turn the shares into car-hours, none below its flow's floor. Returns each block's total."""
    totals = np.zeros(rate.shape)
    for f in range(len(floor)):
        for stop in range(rides.first[f], rides.first[f + 1]):
            i = rides.stations[stop]
            for ride in range(rides.first_ride[stop], rides.first_ride[stop + 1]):
                k = rides.heads[ride]
                shares[ride] = max(shares[ride] * rate[i, k], floor[f])
                totals[i, k] += shares[ride]
    return totals


class Prices(NamedTuple):
    """By a block's ends: its cost to share out, that for each unit of share, its pickup's hours, and its priced
    running. By station: the hours of sorting, and the price of the limit."""

    fixed: np.ndarray
    rate: np.ndarray
    pickup: np.ndarray
    run: np.ndarray
    hours: np.ndarray
    multiplier: np.ndarray


@compiled
def _sweep(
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
    run, rate, pickup, heads = prices.run, prices.rate, prices.pickup, rides.heads
    least, left = np.empty(size), np.empty(size, np.bool_)
    came_from, came_by = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for f in range(len(flows.cars)):
        o, d, cars, weight = flows.origin[f], flows.destination[f], flows.cars[f], flows.weights[f]
        stops = range(rides.first[f], rides.first[f + 1])
        for stop in stops:
            least[rides.stations[stop]], left[rides.stations[stop]] = math.inf, False
        least[o], least[d], again = 0.0, flows.escape[f], True
        while again:
            again = False
            for stop in stops:
                i = rides.stations[stop]
                if left[i]:
                    continue
                left[i] = True
                here = least[i] + (weight * prices.hours[i] + cars * prices.multiplier[i] if i != o else 0.0)
                if here + cars * run[i, d] >= least[d]:
                    continue
                for ride in range(rides.first_ride[stop], rides.first_ride[stop + 1]):
                    k = heads[ride]
                    cost = here + cars * run[i, k] + min(shares[ride] * rate[i, k], weight * pickup[i, k])
                    if cost < least[k]:
                        least[k], came_from[k], came_by[k] = cost, i, ride
                        again |= left[k] and k != d
                        left[k] = False
        paid += least[d]
        k = d if least[d] < flows.escape[f] else o
        while k != o:
            i, ride = came_from[k], came_by[k]
            before = np.float64(shares[ride])
            if growth > 0 and before * rate[i, k] < weight * pickup[i, k]:
                shares[ride] = before * (1 + growth)
                totals[i, k] += shares[ride] - before
                rate[i, k] = prices.fixed[i, k] / totals[i, k]
            block_cars[i, k] += cars
            sorted_cars[i] += cars * (i != o)
            k = i
    return paid


@compiled
def _edge_cars(block_cars: np.ndarray, before: np.ndarray, first_out: np.ndarray, end: np.ndarray) -> np.ndarray:
    """`before[i, node]` is the last node on the way there from yard i."""
    cars = np.zeros(len(end))
    for i in range(len(block_cars)):
        for k in range(len(block_cars)):
            at = k if block_cars[i, k] else i
            while at != i:
                edge = first_out[before[i, at]]
                while end[edge] != at:
                    edge += 1
                cars[edge] += block_cars[i, k]
                at = before[i, at]
    return cars


class RoutedRelaxation(Climb):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.junctions, self.running = problem.junctions, np.array(problem.network.running)
        self.flows, self.rides = self._rides()
        self.pickup = np.where(problem.forbidden, np.inf, _least_pickup_hours(problem))
        paid_for = problem.required & np.isinf(self.pickup) & ~problem.forbidden
        accumulation = np.broadcast_to(problem.case.accumulation[:, None], paid_for.shape)
        self.fixed = np.where(problem.forbidden, np.inf, np.where(paid_for, 0.0, accumulation))
        usual = self.flows.cars @ self.running[self.flows.origin, self.flows.destination]
        self.constant = float(accumulation[paid_for].sum() - usual) + problem.least_cost
        self.full = np.isfinite(problem.line_room)
        self.line_room, self.line_price = np.where(self.full, problem.line_room, 0), np.zeros(self.junctions.count)
        self.floor = (BOUND.least_share * self.flows.cars).astype(np.float32)
        self.shares, self.totals = np.zeros(len(self.rides.heads), dtype=np.float32), np.ones(self.fixed.shape)
        self.sweep_effort = (
            BOUND.routed_sweep_effort
            + BOUND.routed_ride_effort * len(self.shares)
            + BOUND.stop_effort * len(self.rides.stations)
            + BOUND.edge_effort * problem.size * self.junctions.count
        )

    def _rides(self) -> tuple[Flows, Rides]:
        problem, demand = self.problem, self.problem.demand
        pairs = np.flatnonzero(demand.mean > 0)
        origin, destination = demand.origin[pairs].astype(int), demand.destination[pairs].astype(int)
        cars, weights, usual = demand.mean[pairs], problem.weights[pairs], self.running[origin, destination]
        # A detour is weighed by its cars alone, which is too much if a flow's weight is less than they.
        weights = weights if (weights >= cars).all() else cars
        slack = (problem.settings.max_detour - 1) * usual + TOLERANCE
        flows, hours = (
            Flows(origin, destination, cars, weights, slack, np.full(len(cars), np.inf)),
            problem.sorting_hours,
        )
        network = self.running, np.argsort(self.running, axis=1, kind="stable"), problem.room + TOLERANCE, hours
        nowhere = Rides(*(np.zeros(0, kind) for kind in _KINDS))
        most, every = float(slack.max() + 2 * hours.max() + 1), len(pairs) // BOUND.sampled_flows + 1
        while _list_rides(flows, *network, most, nowhere, every)[1] * every > BOUND.most_routed_rides and most >= 0:
            most = most * BOUND.narrowing - BOUND.least_narrowing
            flows = flows._replace(escape=cars * (usual + max(most - TOLERANCE, 0)))
        stops, count = _list_rides(flows, *network, most, nowhere, 1)
        rides = Rides(*map(np.zeros, (len(pairs) + 1, stops, stops + 1, count), _KINDS))
        _list_rides(flows, *network, most, rides, 1)
        return flows, rides

    def improve(self, growth: float, sweeps: int) -> float:
        in_car_hours = np.where(np.isfinite(self.fixed) & (self.fixed > 0), self.fixed, 1) / self.totals
        self.totals = _rescale(self.rides, self.floor, self.shares, in_car_hours).clip(min=1e-30)
        rate, hours = self.fixed / self.totals, self.problem.sorting_hours.mean()
        unit, line_unit = hours + self.multiplier, max(hours, self.junctions.cost.mean()) + self.line_price
        for _ in range(sweeps):
            _, sorted_cars, edge_cars = self._sweep(rate, growth)
            self.reprice(sorted_cars, growth, unit)
            overload = (BOUND.line_gain * (edge_cars - self.line_room) / (self.line_room + BOUND.least_room)).clip(
                -1, 1
            )
            step = min(growth, BOUND.most_price_step) * BOUND.price_step
            self.line_price = np.maximum(0, self.line_price + step * line_unit * overload * self.full)
        limits = self.multiplier @ self.room + self.line_price @ self.line_room
        return self._sweep(rate, 0.0)[0] + self.constant - float(limits)

    def _sweep(self, rate: np.ndarray, growth: float) -> tuple[float, np.ndarray, np.ndarray]:
        junctions, size = self.junctions, self.problem.size
        priced = junctions.cost + self.line_price
        distance, before = dijkstra(junctions.graph(priced), indices=np.arange(size), return_predecessors=True)
        run = distance[:, :size].copy()
        prices = Prices(self.fixed, rate, self.pickup, run, self.problem.sorting_hours, self.multiplier)
        sorted_cars, block_cars = np.zeros(size), np.zeros((size, size))
        paid = _sweep(self.flows, self.rides, prices, self.shares, self.totals, growth, sorted_cars, block_cars)
        return paid, sorted_cars, _edge_cars(block_cars, before, junctions.first_out, junctions.end)


def _least_pickup_hours(problem: Problem) -> np.ndarray:
    """No route between two yards that passes no other has a lower q. Infinite where none of those has a pickup."""
    junctions, railway, size = problem.junctions, problem.case.railway, problem.size
    slower = junctions.total(railway.figures("pickup_hours") - railway.figures("district_hours"))
    has = ~np.isnan(slower)
    # Edges into a yard end at a copy of it, which none leaves.
    end = np.where(junctions.end < size, junctions.size + junctions.end, junctions.end)
    graph = summing(junctions.start[has], end[has], (junctions.size + size,) * 2, slower[has].clip(min=_NO_TIME))
    least = dijkstra(graph, indices=np.arange(size))[:, junctions.size :]
    if (slower[has] < 0).any():
        return np.where(np.isfinite(least), 0.0, np.inf)
    return np.asarray(least + problem.network.column("pickup_assembling_hours")[:, None])
