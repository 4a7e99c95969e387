"""How long each flow's cars take from door to door."""

from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.railway import Railway
from tfp_core.model.reduction import Fate
from tfp_core.model.trains import HALF_WEEK_HOURS, WEEK


class Hours(NamedTuple):
    running: np.ndarray
    sorting: np.ndarray
    waiting: np.ndarray


def door_to_door(traffic: Traffic) -> Hours:
    """For each carried move of the demand's reduction; NaN where the plan has no way or runs no train for it.

    A car waits half the time between two of its trains, and at least the pickup wait for a pickup. Away from the yards,
    sorted cars run at pickup speed, and no wait is counted. Unit traffic is loaded a trainload at a time, and never
    waits for its train to fill.
    """
    case, demand = traffic.case, traffic.demand
    reduction, journeys, (district, slow) = demand.reduction, demand.reduction.journeys, _speeds(case.railway)
    fate, journey, flow = (each[reduction.carried] for each in (reduction.fate, reduction.journey, reduction.flow))
    planned, unit = fate == Fate.PLANNED, fate == Fate.UNIT
    hours = Hours(*np.zeros((3, len(fate))))
    hours.running[:] = np.where(unit, journeys.total(district)[journey], journeys.total(slow)[journey])
    for place, route in enumerate(case.route_book.prescribed):
        taking = demand.prescribed[reduction.carried] == place
        hours.running[taking] = np.where(unit[taking], district[route.directions].sum(), slow[route.directions].sum())
    for part, by_pair in zip(hours, between_yards(traffic), strict=True):
        part[planned] = demand.matrix(by_pair)[reduction.pairs][flow[planned]]
    hours.running[planned] += journeys.beyond_yards(slow)[journey[planned]]
    return hours


def _speeds(railway: Railway) -> tuple[np.ndarray, np.ndarray]:
    """The hours in each direction for a through train, and for a pickup train where there is one."""
    district, pickup = railway.figures("district_hours"), railway.figures("pickup_hours")
    return district, np.where(np.isnan(pickup), district, pickup)


def ride_waits(traffic: Traffic) -> np.ndarray:
    """The hours that the cars of each ride wait for their train. NaN where none runs."""
    blocks, trains = (traffic.ride_from, traffic.ride_to), traffic.departures.trains
    waits = HALF_WEEK_HOURS / WEEK / np.where(trains > 0, trains, np.nan)
    for start, end in set(map(tuple, np.transpose(blocks)[traffic.pickup[blocks]].tolist())):
        waits[start, end] = traffic.case.route_book.pickup_wait(start, traffic.ways.route(start, end).directions)
    return np.asarray(waits[blocks])


def between_yards(traffic: Traffic) -> Hours:
    """For each of the demand's pairs."""
    district, slow = _speeds(traffic.case.railway)
    blocks = traffic.ride_from, traffic.ride_to
    running = np.where(traffic.pickup[blocks], traffic.ways.along(slow)[blocks], traffic.ways.along(district)[blocks])
    parts = (running, traffic.sorting_hours[traffic.ride_from] * traffic.ride_sorted, ride_waits(traffic))
    pairs = len(traffic.uncarried)
    return Hours(*(np.where(traffic.uncarried, np.nan, np.bincount(traffic.ride_pair, part, pairs)) for part in parts))


def mean_hours(traffic: Traffic) -> float | None:
    """From door to door, for the average loaded car that rides the plan. None if there is no such car."""
    reduction, hours = traffic.demand.reduction, np.sum(door_to_door(traffic), axis=0)
    cars = reduction.cars(traffic.demand.amounts) * (reduction.fate == Fate.PLANNED) * ~reduction.is_empty
    weights = np.where(np.isnan(hours), 0, cars[reduction.carried])
    return float(np.nan_to_num(hours) @ weights / weights.sum()) if weights.any() else None
