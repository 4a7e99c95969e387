"""Plans from blocks: routing a given list, and closing or opening one."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.routing import LEAST_SORTING, completed, sorting_limits
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.case import Case
from tfp_core.model.errors import InputError
from tfp_core.model.plan import UNSET, Pair, Plan
from tfp_core.solvers.clock import Clock
from tfp_core.solvers.engine import run
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.scoreboard import Scoreboard

# Counted, so that one list of blocks always gives one plan.
ROUTING_EFFORT, ROUTING_WORKERS = 4.0, 2


def route_blocks(case: Case, blocks: Iterable[Pair]) -> Plan:
    """The cheapest plan found that runs these blocks: within the limits if there is one, else regardless of them.

    Trains between neighbours may run whether listed or not, since their own cars have no other way. Even regardless
    of the limits, cars do not go by a station that cannot sort; with no other way they are left uncarried.
    """
    listed = case.with_rules(pins=blocks).pins
    stations = tuple(replace(station, max_blocks=None) for station in case.network.stations)
    unlimited = tuple(
        replace(station, classification_capacity=None, tracks=None) if limit >= LEAST_SORTING else station
        for station, limit in zip(stations, sorting_limits(case), strict=True)
    )
    plain = case.with_settings(min_direct_cars=0, max_changes=None, workers=ROUTING_WORKERS)
    plain = replace(plain, pins=(), bans=(), baseline=None)
    wanted = Problem(plain, "omad").mask(listed)
    quickest = Traffic(plain, completed(plain, wanted))
    pins = tuple(pair for pair in listed if quickest.runs[case.network.index[pair[0]], case.network.index[pair[1]]])
    for kept in () if quickest.demand.mean[quickest.uncarried].any() else (stations, unlimited):
        bare = replace(plain, network=replace(case.network, stations=kept), pins=pins)
        problem = Problem(bare, "omad", only=wanted | case.network.adjacent)
        if plan := run(Scoreboard(problem, Clock(case.settings.time_limit, ROUTING_EFFORT)), quickest.plan).plan:
            return plan
    return quickest.plan


def with_block_closed(evaluation: Evaluation, block: Pair) -> Evaluation:
    """The plan without a block. Its cars take the way with the least sorting, and nothing else changes."""
    case, traffic = evaluation.case, evaluation.traffic
    start, end = (case.network.index[name] for name in block)
    if case.network.adjacent[start, end]:
        raise InputError(f"{block[0]} and {block[1]} are neighbours, so the cars between them have no other train.")
    available, given = traffic.runs.copy(), traffic.plan.next.copy()
    available[start, end] = False
    given[start, given[start] == end] = UNSET
    return evaluate(case, Traffic(case, completed(case, available, given)).plan)


def with_block_opened(evaluation: Evaluation, block: Pair) -> Evaluation:
    """The plan with one more block, ridden by the cars at its station that it saves sorting time."""
    case, traffic = evaluation.case, evaluation.traffic
    start, end = (case.network.index[name] for name in block)
    following, goals = traffic.following.copy(), np.arange(traffic.size)

    sorts = sorting_limits(case) >= LEAST_SORTING

    def sorting_after(station: int, goal: int) -> float:
        hours = 0.0
        while station != goal:
            if station == UNSET or not (sorts[station] or traffic.standing_cars[station, goal]):
                return math.inf
            hours, station = hours + traffic.sorting_hours[station], following[station, goal]
        return hours

    for goal in goals[case.network.on_path(start, end, goals)]:
        if goal == end or sorting_after(end, goal) < sorting_after(following[start, goal], goal):
            following[start, goal] = end
    return evaluate(case, Traffic(case, following).plan)
