"""Plans from blocks: routing a given list, and closing or opening one."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tfp_core.case import Case
from tfp_core.errors import InputError
from tfp_core.evaluation import Evaluation, evaluate
from tfp_core.plan import UNSET, Pair, Plan
from tfp_core.solve.engine import run
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Race
from tfp_core.traffic import Traffic, cheapest_routes

ROUTING_SECONDS = 4.0


def route_blocks(case: Case, blocks: Iterable[Pair]) -> Plan:
    """The cheapest plan that runs these blocks: within the limits if there is one, else regardless of them.

    Trains between neighbours may run whether listed or not, since their own cars have no other way.
    """
    listed = case.with_rules(pins=blocks).pins
    stations = tuple(replace(station, max_blocks=None) for station in case.network.stations)
    unlimited = tuple(replace(station, classification_capacity=None, tracks=None) for station in stations)
    plain = replace(case.with_settings(min_direct_cars=0, max_changes=None), pins=(), bans=(), baseline=None)
    wanted = Problem(plain, "omad").mask(listed)
    quickest = Traffic(plain, cheapest_routes(plain, wanted))
    pins = tuple(pair for pair in listed if quickest.runs[case.network.index[pair[0]], case.network.index[pair[1]]])
    for kept in (stations, unlimited):
        bare = replace(plain, network=replace(case.network, stations=kept), pins=pins)
        problem = Problem(bare, "omad", only=wanted | case.network.adjacent)
        if plan := run(Race(problem, min(ROUTING_SECONDS, case.settings.time_limit)), quickest.plan).plan:
            return plan
    return quickest.plan


def closed(evaluation: Evaluation, block: Pair) -> Evaluation:
    """The plan without a block. Its cars take the way with the least sorting, and nothing else changes."""
    case, traffic = evaluation.case, evaluation.traffic
    start, end = (case.network.index[name] for name in block)
    if case.network.adjacent[start, end]:
        raise InputError(f"{block[0]} and {block[1]} are neighbours, so the cars between them have no other train.")
    available, given = traffic.runs.copy(), traffic.plan.next.copy()
    available[start, end] = False
    given[start, given[start] == end] = UNSET
    return evaluate(case, Traffic(case, cheapest_routes(case, available, given)).plan)


def opened(evaluation: Evaluation, block: Pair) -> Evaluation:
    """The plan with one more block, ridden by the cars at its station that it saves sorting time."""
    case, traffic = evaluation.case, evaluation.traffic
    start, end = (case.network.index[name] for name in block)
    following, goals = traffic.following.copy(), np.arange(traffic.size)

    def sorting_after(station: int, goal: int) -> float:
        return (
            0.0 if station == goal else traffic.sorting_hours[station] + sorting_after(following[station, goal], goal)
        )

    for goal in goals[case.network.on_path(np.full(len(goals), start), np.full(len(goals), end), goals)]:
        if goal == end or sorting_after(end, goal) < sorting_after(following[start, goal], goal):
            following[start, goal] = end
    return evaluate(case, Traffic(case, following).plan)
