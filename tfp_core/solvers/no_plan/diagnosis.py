"""Why there is no plan, in a planner's words."""

import math
from collections.abc import Iterator

import numpy as np

from tfp_core.evaluation.reliability import CHOOSE, Reliability, Trial, breakable, load_on_share, stream
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import HistoryDemand
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.no_plan.full_lines import full_lines
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message, cars_text, trains_text


def plain_obstacles(problem: Problem) -> list[Message]:
    """What rules out every plan and can be seen without solving, at any size."""
    of_rules = [obstacle for rule in problem.rules for obstacle in rule.obstacles(problem.forced)]
    return [*full_lines(problem), *_own_cars(problem), *problem.forced.contradictions(), *of_rules]


def _own_cars(problem: Problem) -> Iterator[Message]:
    own, limit = problem.flows.sum(axis=1), problem.network.track_limit
    for k in np.flatnonzero(np.isfinite(limit)).tolist():
        if own[k] > limit[k] + TOLERANCE:
            yield Message(
                "own_cars_over_tracks",
                "{station}: {cars} cars a day start here and its tracks take {limit}, so the tracks are short by "
                "{short} cars before any sorting. Add tracks or lower these flows.",
                station=problem.case.stations[k],
                cars=cars_text(own[k]),
                limit=cars_text(limit[k]),
                short=cars_text(own[k] - limit[k]),
            )
        elif problem.model == "omdd" and problem.fluctuates and (short := _short_at_level(problem, k)) > TOLERANCE:
            yield Message(
                "own_cars_over_tracks_at_level",
                "{station}: to hold on {level:.1%} of days, the cars that start here need room for {cars} and its "
                "tracks take {limit}, so the tracks are short by {short} cars before any sorting. "
                "Add tracks or lower β.",
                station=problem.case.stations[k],
                level=problem.track_level,
                cars=cars_text(limit[k] + short),
                limit=cars_text(limit[k]),
                short=cars_text(short),
            )


def _short_at_level(problem: Problem, station: int) -> float:
    demand, level = problem.demand, problem.track_level
    spare = problem.network.track_limit[station] - problem.flows[station].sum()
    if problem.independent or isinstance(demand, HistoryDemand):
        return problem.own_margin(station) - spare
    pairs, days = np.flatnonzero(demand.origin == station), 20_000
    if demand.half_width[pairs].sum() <= spare:
        return 0.0
    loads = [chunk.sum(axis=0) for chunk in demand.simulate(pairs, days, stream(problem.settings.seed, CHOOSE))]
    surely = level - 4 * math.sqrt(level * (1 - level) / days)
    return load_on_share(np.concatenate(loads), surely) - spare


def failures(outcome: Reliability, among: np.ndarray | None = None) -> list[Message]:
    """The limits that break most often."""
    worst = [row for row in outcome.worst_first() if among is None or among[row]][:8]
    return [
        Message(
            "limit_breaks",
            "{place}: the {limit} limit breaks on {chance:.1%} of days, by {excess} on average.",
            place=outcome.limits.where(row),
            limit=outcome.limits.what(row),
            chance=outcome.chance[row],
            excess=_quantity(outcome.mean_excess[row], outcome.limits.on_line[row]),
        )
        for row in worst
        if outcome.chance[row] >= min(0.0005, outcome.chance[worst[0]])
    ]


def _quantity(excess: float, in_trains: bool) -> Message:
    if in_trains:
        return Message("trains", "{trains} trains", trains=trains_text(excess))
    return Message("cars", "{cars} cars", cars=cars_text(excess))


def least_loaded(problem: Problem) -> Trial:
    """Each station with only its own cars, on pooled tracks. No plan holds on a day when this does not.

    So it leaves out the lines that another plan could avoid.
    """
    traffic = Traffic(problem.case.with_settings(track_rule="pooled"), problem.unsorted.following)
    rows = breakable(traffic)
    return Trial(traffic, rows[problem.limit_places[rows] < problem.size])


def judge_of(problem: Problem) -> tuple[Chance, Reliability | None]:
    """The judge of a problem's plans and, for the joint model, the outcome that no plan can better."""
    chance = Chance(problem)
    if problem.model != "joint" or not problem.fluctuates:
        return chance, None
    cap = chance.on_choosing_days(least_loaded(problem))
    chance.ceiling = max(cap.rate, chance.target)
    return chance, cap


def nearest_miss(traffic: Traffic, chance: Chance) -> list[Message]:
    """What is wrong with the closest plan found."""
    wrong = [*traffic.broken_rules[:10], *(overload.message for overload in traffic.overloads[:10])]
    if wrong or not chance.problem.fluctuates:
        return wrong
    outcome = chance.on_choosing_days(Trial(traffic))
    return failures(outcome, None if chance.joint else chance.failing(1 - outcome.chance))
