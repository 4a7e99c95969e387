"""Plans from blocks: routing a given list, and closing or opening one."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.routing import LEAST_SORTING, completed, sorting_limits
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.case import Case
from tfp_core.model.errors import InputError
from tfp_core.model.plan import UNSET, Pair, Plan
from tfp_core.rules.registry import without_rules
from tfp_core.solvers.engine import run
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message

# Counted, so that one list of blocks always gives one plan.
ROUTING_EFFORT, ROUTING_WORKERS = 4.0, 2


def route_blocks(case: Case, blocks: Iterable[Sequence[str]]) -> Plan:
    """The cheapest plan found that runs these blocks: within the limits if there is one, else regardless of them.

    A block is its two ends, for its default path, or every station of its route. Trains between neighbours may run
    whether listed or not, since their own cars have no other way. Even regardless of the limits, cars do not go by a
    station that cannot sort; with no other way they are left uncarried.
    """
    routes, network = {(block[0], block[-1]): tuple(block) for block in blocks}, case.network
    listed = case.with_rules(pins=routes).pins
    wanted = network.mask(listed)
    allowed = (wanted | network.adjacent) & network.reachable
    plain = replace(without_rules(case), baseline=None).with_settings(workers=ROUTING_WORKERS)
    given = {ends: route for ends, route in routes.items() if len(route) > 2}
    if given or case.allows_detours:
        usual = (tuple(network.route(i, k)) for i, k in np.argwhere(allowed).tolist())
        fixed = {(route[0], route[-1]): route for route in (*usual, *given.values(), *case.routes)}
        plain = replace(plain, routes=tuple(fixed.values()))
    sorting = [name for name, limit in zip(case.stations, sorting_limits(case), strict=True) if limit >= LEAST_SORTING]
    unlimited = plain.with_stations({name: {"classification_capacity": None, "tracks": None} for name in sorting})
    sections = tuple(replace(section, line_capacity=None) for section in case.railway.sections)
    unlimited = replace(unlimited, railway=replace(unlimited.railway, sections=sections))
    quickest = Traffic(plain, completed(plain, wanted))
    pins = tuple(pair for pair in listed if quickest.runs[network.ends(pair)])
    for bare in () if quickest.demand.mean[quickest.uncarried].any() else (plain, unlimited):
        problem = Problem(replace(bare, pins=pins), "omad", only=allowed)
        if plan := run(Scoreboard(problem, Clock(case.settings.time_limit, ROUTING_EFFORT)), quickest.plan).plan:
            return replace(plan, routed_by_us=True)
    return replace(quickest.plan, routed_by_us=True)


def with_block_closed(evaluation: Evaluation, block: Pair) -> Evaluation:
    """The plan without a block. Its cars take the way with the least sorting, and nothing else changes."""
    case, traffic = evaluation.case, evaluation.traffic
    start, end = (case.network.index[name] for name in block)
    if case.network.adjacent[start, end] and case.allows_detours:
        template = "{start} and {end} are neighbours. Ban the block and solve, to see whether their cars can go round."
        raise InputError(Message("neighbours_could_go_round", template, start=block[0], end=block[1]))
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
    return evaluate(case, Traffic(case, completed(case, available, given), traffic.routes).plan)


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
            if station == start:
                return math.inf
            hours, station = hours + traffic.sorting_hours[station], following[station, goal]
        return hours

    for goal in goals[case.network.on_path(start, end, goals)]:
        if goal == end or sorting_after(end, goal) < sorting_after(following[start, goal], goal):
            following[start, goal] = end
    return evaluate(case, Traffic(case, following, traffic.routes).plan)
