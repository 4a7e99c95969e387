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
from tfp_core.words import Message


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
                "{station}: {cars:cars} cars a day start here and its tracks take {limit:cars}, so the tracks are "
                "short by {count:cars} car before any sorting. Add tracks or lower these flows.",
                "{station}: {cars:cars} cars a day start here and its tracks take {limit:cars}, so the tracks are "
                "short by {count:cars} cars before any sorting. Add tracks or lower these flows.",
                station=problem.case.stations[k],
                cars=own[k],
                limit=limit[k],
                count=own[k] - limit[k],
            )
        elif problem.model == "omdd" and problem.fluctuates and (short := _short_at_level(problem, k)) > TOLERANCE:
            yield Message(
                "own_cars_over_tracks_at_level",
                "{station}: to hold {level:.1%} of the time, the cars that start here need room for {cars:cars} and "
                "its tracks take {limit:cars}, so the tracks are short by {count:cars} car before any sorting. "
                "Add tracks or lower β.",
                "{station}: to hold {level:.1%} of the time, the cars that start here need room for {cars:cars} and "
                "its tracks take {limit:cars}, so the tracks are short by {count:cars} cars before any sorting. "
                "Add tracks or lower β.",
                station=problem.case.stations[k],
                level=problem.track_level,
                cars=limit[k] + short,
                limit=limit[k],
                count=short,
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
    return [_failure(outcome, row) for row in worst if outcome.chance[row] >= min(0.0005, outcome.chance[worst[0]])]


def _failure(outcome: Reliability, row: int) -> Message:
    """How often one limit breaks, and by how much."""
    place, chance, excess = outcome.limits.where(row), outcome.chance[row], outcome.mean_excess[row]
    if outcome.limits.on_line[row]:
        one = "{place}: the line limit breaks {chance:.1%} of the time, by {count:trains} train on average."
        many = "{place}: the line limit breaks {chance:.1%} of the time, by {count:trains} trains on average."
        return Message("line_breaks", one, many, place=place, chance=chance, count=excess)
    if outcome.limits.what(row) == "tracks":
        one = "{place}: the tracks limit breaks {chance:.1%} of the time, by {count:cars} car on average."
        many = "{place}: the tracks limit breaks {chance:.1%} of the time, by {count:cars} cars on average."
        return Message("tracks_break", one, many, place=place, chance=chance, count=excess)
    one = "{place}: the sorting limit breaks {chance:.1%} of the time, by {count:cars} car on average."
    many = "{place}: the sorting limit breaks {chance:.1%} of the time, by {count:cars} cars on average."
    return Message("sorting_breaks", one, many, place=place, chance=chance, count=excess)


def least_loaded(problem: Problem) -> Trial:
    """Each yard with only its own cars, on pooled tracks. No plan holds on a day when this does not.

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
