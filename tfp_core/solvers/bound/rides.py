"""The blocks that each flow could ride, for the bound: any that leaves the flow within its maximum detour.

Where those would be too many, only the rides are listed whose detour and sorting take few hours. A way with any other
ride costs at least those hours, so a flow may pay just them instead.
"""

from typing import NamedTuple

import numpy as np

from tfp_core.model.column import TOLERANCE
from tfp_core.solvers.bound.parameters import BOUND
from tfp_core.solvers.compiling.compiler import compiled
from tfp_core.solvers.problem import Problem


class Flows(NamedTuple):
    """`weights` are what an hour for each car adds to the objective, and `escape` is what any unlisted way costs."""

    origin: np.ndarray
    destination: np.ndarray
    cars: np.ndarray
    weights: np.ndarray
    most_sorts: np.ndarray
    escape: np.ndarray


class Rides(NamedTuple):
    """Flow f could stop at `yards[first[f] : first[f + 1]]`, the nearest to its origin first.

    From stop s it could ride to `heads[first_ride[s] : first_ride[s + 1]]`.
    """

    first: np.ndarray
    yards: np.ndarray
    first_ride: np.ndarray
    heads: np.ndarray


class _Ground(NamedTuple):
    """`nearest` lists all yards by their running from each. Without `detours`, the tour says which are on a path."""

    running: np.ndarray
    nearest: np.ndarray
    room: np.ndarray
    hours: np.ndarray
    enter: np.ndarray
    leave: np.ndarray
    max_detour: float
    detours: bool


@compiled
def _list(flows: Flows, ground: _Ground, most_hours: float, every: int, rides: Rides) -> tuple[int, int]:
    """Count the stops and the rides of every so many flows, and store them if `rides` has room."""
    running, hours, store, stops, count = ground.running, ground.hours, len(rides.first) > 0, 0, 0
    inside = np.empty(len(hours), np.int64)
    for f in range(0, len(flows.cars), every):
        o, d, found = flows.origin[f], flows.destination[f], 0
        longest, dearest = ground.max_detour * running[o, d] + TOLERANCE, running[o, d] + most_hours
        for k in ground.nearest[o]:
            way, on_path = running[o, k] + running[k, d], ground.enter[k, d] <= ground.enter[o, d] < ground.leave[k, d]
            could_stop = way <= longest and way + hours[k] <= dearest and flows.cars[f] <= ground.room[k]
            inside[found] = k
            found += k in (o, d) or (could_stop and (ground.detours or on_path))
        for start in range(found):
            i = inside[start]
            for end in range(1, found if i != d else 0):
                k = inside[end]
                way = running[o, i] + running[i, k] + running[k, d]
                allowed = k != i and way <= longest and (i != o) + (k != d) <= flows.most_sorts[f]
                if allowed and way + hours[i] * (i != o) + hours[k] * (k != d) <= dearest:
                    if store:
                        rides.heads[count] = k
                    count += 1
            if store:
                rides.yards[stops], rides.first_ride[stops + 1] = i, count
            stops += 1
        if store:
            rides.first[f + 1] = stops
    return stops, count


def rides_of(problem: Problem) -> tuple[Flows, Rides]:
    """The flows with cars, and their rides."""
    demand, network, hours = problem.demand, problem.network, problem.sorting_hours
    pairs, running = np.flatnonzero(demand.mean > 0), np.array(network.running)
    origin, destination = demand.origin[pairs].astype(int), demand.destination[pairs].astype(int)
    cars, weights, usual = demand.mean[pairs], problem.weights[pairs], running[origin, destination]
    # A detour is weighed by its cars alone, which is too much if a flow's weight is less than they.
    weights = cars if problem.routed and (weights < cars).any() else weights
    most_sorts = np.full(len(cars), np.inf)
    for rule in problem.rules:
        most_sorts = np.minimum(most_sorts, rule.most_sorts()[origin, destination])
    flows = Flows(origin, destination, cars, weights, most_sorts, np.full(len(cars), np.inf))
    max_detour = float(problem.settings.max_detour) if problem.routed else 1.0
    enter, leave = (np.array(each, dtype=np.int16, order="C") for each in network.tour)
    nearest = np.argsort(running, axis=1, kind="stable")
    ground = _Ground(running, nearest, problem.room + TOLERANCE, hours, enter, leave, max_detour, problem.routed)

    most_rides = BOUND.most_routed_rides if problem.routed else BOUND.most_rides
    most_hours = float((max_detour - 1) * usual.max() + 2 * hours.max() + 1)
    every, nowhere = len(pairs) // BOUND.sampled_flows + 1, _room_for(-1, 0, 0)
    while _list(flows, ground, most_hours, every, nowhere)[1] * every > most_rides and most_hours >= 0:
        most_hours = most_hours * BOUND.narrowing - BOUND.least_narrowing
        flows = flows._replace(
            escape=cars * usual * problem.routed + np.minimum(cars, weights) * max(most_hours - TOLERANCE, 0)
        )
    rides = _room_for(len(pairs), *_list(flows, ground, most_hours, 1, nowhere))
    _list(flows, ground, most_hours, 1, rides)
    return flows, rides


def _room_for(flows: int, stops: int, rides: int) -> Rides:
    return Rides(
        np.zeros(flows + 1, np.int64),
        np.zeros(stops, np.uint16),
        np.zeros(stops + 1, np.uint32),
        np.zeros(rides, np.uint16),
    )
