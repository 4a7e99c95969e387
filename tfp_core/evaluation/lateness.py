"""The flows that take longer from door to door than their commodity allows, and what would bring them in."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.journey_hours import Hours, between_yards, door_to_door, ride_waits
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.plan import UNSET
from tfp_core.model.reduction import Fate
from tfp_core.model.routes import Ends
from tfp_core.model.trains import HALF_WEEK_HOURS, WEEK
from tfp_core.words import Message, listed

# Trains a week. No remedy asks for more: first up to daily on the flow's own way, then up to this on any.
_MOST_OFTEN = 28


class Late(NamedTuple):
    """An entry for each late move of the demand's reduction, the most cars first. `allowed` is in hours."""

    move: np.ndarray
    cars: np.ndarray
    allowed: np.ndarray
    hours: Hours

    @property
    def late_by(self) -> np.ndarray:
        return np.asarray(np.sum(self.hours, axis=0) - self.allowed)


def late_flows(traffic: Traffic) -> Late:
    limits = [commodity.max_hours for commodity in traffic.case.railway.commodities]
    if not any(limits):
        return Late(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), Hours(*np.zeros((3, 0))))
    reduction, hours = traffic.demand.reduction, np.array(door_to_door(traffic))
    cars, allowed = (
        each[reduction.carried] for each in (reduction.cars(traffic.demand.amounts), reduction.of_loaded(limits))
    )
    late = np.flatnonzero((hours.sum(axis=0) > allowed + TOLERANCE) & (cars > 0))
    late = late[np.argsort(-cars[late], kind="stable")]
    return Late(reduction.carried[late], cars[late], allowed[late], Hours(*hours[:, late]))


def remedies(traffic: Traffic, late: Late) -> Iterator[Message]:
    """For each late flow, a change that would bring it in with all else left as it is."""
    reduction, ways = traffic.demand.reduction, _Ways(traffic)
    for move, late_by in zip(late.move.tolist(), late.late_by.tolist(), strict=True):
        if reduction.fate[move] == Fate.PLANNED:
            origin, destination = (yards.item(reduction.flow[move]) for yards in reduction.pairs)
            yield ways.remedy((origin, destination), late_by)
        else:
            yield Message("late_off_plan", "No plan can: it rides no block. It needs faster running, or more hours.")


class _Ways:
    """The rides of each pair of yards, and the hours that other trains would save on them."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic, self.network, demand = traffic, traffic.case.network, traffic.demand
        self.waits, self.hours = ride_waits(traffic), np.sum(between_yards(traffic), axis=0)
        self.through = self.network.along(traffic.case.railway.figures("district_hours"))
        # However often a pickup runs, its cars wait for the yard's pickup wait.
        by_pickup = traffic.pickup[traffic.ride_from, traffic.ride_to]
        self.least_waits = self.network.column("pickup_assembling_hours")[traffic.ride_from] * by_pickup
        self.pair = np.full(traffic.runs.shape, UNSET)
        self.pair[demand.origin, demand.destination] = np.arange(len(demand.mean))
        order = np.argsort(traffic.ride_pair, kind="stable")
        self.rides = np.split(order, np.searchsorted(traffic.ride_pair[order], np.arange(1, len(demand.mean))))

    def remedy(self, ends: Ends, late_by: float) -> Message:
        """More trains on its way, up to daily; else a train of its own; else still more trains on its way."""
        pair = self.pair[ends]
        rides, weekly = self.rides[pair], np.arange(1, _MOST_OFTEN + 1)
        saved = (self.waits[rides] - np.maximum(HALF_WEEK_HOURS / weekly[:, None], self.least_waits[rides])).clip(min=0)
        enough = weekly[saved.sum(axis=1) >= late_by - TOLERANCE]
        spare = self.hours[pair] - late_by - self.through[ends]
        own = math.ceil(HALF_WEEK_HOURS / spare - TOLERANCE) if spare > 0 else math.inf
        already_own = len(rides) == 1 and not self.traffic.pickup[ends]
        if len(enough) and (enough[0] <= max(own, WEEK) or already_own):
            slow = rides[saved[enough[0] - 1] > 0]
            blocks = map(self.network.block_name, self.traffic.ride_from[slow], self.traffic.ride_to[slow])
            one, many = "{count} train a week on {blocks}.", "{count} trains a week on {blocks}."
            return Message("late_more_trains", one, many, count=int(enough[0]), blocks=listed(blocks))
        if own <= _MOST_OFTEN:
            one = "A train of its own {block}, {count} time a week."
            many = "A train of its own {block}, {count} times a week."
            return Message("late_own_train", one, many, count=own, block=self.network.block_name(*ends))
        template = "Not even {count} trains a week of its own would. It needs faster running, or more hours."
        return Message("late_whatever", template, count=_MOST_OFTEN)
