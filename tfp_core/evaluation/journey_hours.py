"""How long each flow's cars take from door to door."""

from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.railway import Railway
from tfp_core.model.reduction import Fate

# A train that leaves once a day keeps its cars waiting this long on average.
_HALF_DAY = 12.0


class Hours(NamedTuple):
    running: np.ndarray
    sorting: np.ndarray
    waiting: np.ndarray


def door_to_door(traffic: Traffic) -> Hours:
    """For each carried move of the demand's reduction; NaN where the plan has no way or runs no train for it.

    A car waits half the time between two of its trains, or the pickup wait for a pickup train. Away from the yards,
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


def between_yards(traffic: Traffic) -> Hours:
    """For each of the demand's pairs."""
    district, slow = _speeds(traffic.case.railway)
    network, blocks = traffic.case.network, (traffic.ride_from, traffic.ride_to)
    by_pickup = traffic.pickup[blocks]
    running = np.where(by_pickup, traffic.ways.along(slow)[blocks], traffic.ways.along(district)[blocks])
    gathering = (
        _HALF_DAY * traffic.case.settings.train_size / np.where(traffic.runs, traffic.block_cars, np.nan)[blocks]
    )
    waiting = np.where(by_pickup, network.column("pickup_assembling_hours")[traffic.ride_from], gathering)
    parts = (running, traffic.sorting_hours[traffic.ride_from] * traffic.ride_sorted, waiting)
    pairs = len(traffic.uncarried)
    return Hours(*(np.where(traffic.uncarried, np.nan, np.bincount(traffic.ride_pair, part, pairs)) for part in parts))
