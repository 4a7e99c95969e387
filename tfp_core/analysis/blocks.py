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
from tfp_core.model.messages import Message
from tfp_core.model.plan import UNSET, Pair, Plan
from tfp_core.rules.registry import without_rules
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
    plain = replace(without_rules(case), baseline=None).with_settings(workers=ROUTING_WORKERS)
    sorting = [name for name, limit in zip(case.stations, sorting_limits(case), strict=True) if limit >= LEAST_SORTING]
    unlimited = plain.with_stations({name: {"classification_capacity": None, "tracks": None} for name in sorting})
    wanted = case.network.mask(listed)
    quickest = Traffic(plain, completed(plain, wanted))
    pins = tuple(pair for pair in listed if quickest.runs[case.network.ends(pair)])
    for bare in () if quickest.demand.mean[quickest.uncarried].any() else (plain, unlimited):
        problem = Problem(replace(bare, pins=pins), "omad", only=wanted | case.network.adjacent)
        if plan := run(Scoreboard(problem, Clock(case.settings.time_limit, ROUTING_EFFORT)), quickest.plan).plan:
            return plan
    return quickest.plan


def with_block_closed(evaluation: Evaluation, block: Pair) -> Evaluation:
    """The plan without a block. Its cars take the way with the least sorting, and nothing else changes."""
    case, traffic = evaluation.case, evaluation.traffic
    start, end = (case.network.index[name] for name in block)
    if case.network.adjacent[start, end]:
        raise InputError(
            Message(
                "neighbours_have_one_train",
                "{start} and {end} are neighbours, so the cars between them have no other train.",
                start=block[0],
                end=block[1],
            )
        )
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
