"""Why there is no plan, in a planner's words."""

import math
from collections.abc import Iterator

import numpy as np

from tfp_core.evaluation.reliability import CHOOSE, Reliability, Trial, load_on_share, stream
from tfp_core.evaluation.traffic import LIMITS, TOLERANCE, Traffic, cars_text, cars_without_track, whole_tracks
from tfp_core.model.case import Case
from tfp_core.model.demand import HistoryDemand
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.problem import Problem


def plain_obstacles(problem: Problem) -> list[str]:
    """What rules out every plan and can be seen without solving, at any size."""
    return [*_own_cars(problem), *_contradictions(problem)]


def _own_cars(problem: Problem) -> Iterator[str]:
    own, limit = problem.flows.sum(axis=1), problem.network.track_limit
    for k in np.flatnonzero(np.isfinite(limit)).tolist():
        name, takes = problem.case.stations[k], f"its tracks take {cars_text(limit[k])}"
        if own[k] > limit[k] + TOLERANCE:
            yield (
                f"{name}: {cars_text(own[k])} cars a day start here and {takes}, so the tracks are short by "
                f"{cars_text(own[k] - limit[k])} cars before any sorting. Add tracks or lower these flows."
            )
        elif problem.model == "omdd" and problem.fluctuates and (short := _short_at_level(problem, k)) > TOLERANCE:
            yield (
                f"{name}: to hold on {problem.levels[1]:.1%} of days, the cars that start here need room for "
                f"{cars_text(limit[k] + short)} and {takes}, so the tracks are short by {cars_text(short)} cars "
                "before any sorting. Add tracks or lower β."
            )


def _short_at_level(problem: Problem, station: int) -> float:
    demand, level = problem.demand, problem.levels[1]
    spare = problem.network.track_limit[station] - problem.flows[station].sum()
    if problem.independent or isinstance(demand, HistoryDemand):
        return problem.own_margin(station) - spare
    pairs, days = np.flatnonzero(demand.origin == station), 20_000
    if demand.half_width[pairs].sum() <= spare:
        return 0.0
    loads = [chunk.sum(axis=0) for chunk in demand.simulate(pairs, days, stream(problem.settings.seed, CHOOSE))]
    surely = level - 4 * math.sqrt(level * (1 - level) / days)
    return load_on_share(np.concatenate(loads), surely) - spare


def _contradictions(problem: Problem) -> Iterator[str]:
    names, network, settings = problem.case.stations, problem.network, problem.settings
    # Cars between neighbours have only one block to ride.
    forced = problem.pinned | (network.adjacent & (problem.flows > 0))
    for i, k in np.argwhere(forced & problem.banned):
        block = f"{names[i]}→{names[k]}"
        if problem.pinned[i, k]:
            yield f"Pin {block} and Ban {block} cannot both hold. Remove one."
        else:
            yield f"Ban {block} cannot hold: the stations are neighbours, so the cars between them have no other train."
    for i, k in np.argwhere(problem.pinned & (problem.flows < max(settings.min_direct_cars, TOLERANCE))):
        demand, block = problem.demand, f"{names[i]}→{names[k]}"
        start, end = np.full(len(demand.mean), i), np.full(len(demand.mean), k)
        passing = (demand.origin == i) | network.on_path(demand.origin, start, demand.destination)
        most = demand.mean[passing & network.on_path(start, end, demand.destination)].sum()
        if most == 0:
            yield f"Pin {block} cannot hold: no flow's path passes both stations in that order."
        elif most < settings.min_direct_cars - TOLERANCE and not network.adjacent[i, k]:
            least = f"Least cars for a direct block ({cars_text(settings.min_direct_cars)})"
            yield f"Pin {block} and {least} cannot both hold: at most {cars_text(most)} cars could ride it."
    for i in np.flatnonzero(forced.sum(axis=1) > problem.max_blocks):
        needs = ", ".join(
            f"Pin {names[i]}→{names[k]}" if problem.pinned[i, k] else f"the train to its neighbour {names[k]}"
            for k in np.flatnonzero(forced[i])
        )
        yield f"Most blocks at {names[i]} ({problem.max_blocks[i]:.0f}) cannot hold together with: {needs}."
    opened, closed = np.argwhere(forced & ~problem.baseline), np.argwhere(problem.banned & problem.baseline)
    if len(opened) + len(closed) > problem.max_changes:
        needs = ", ".join(
            [f"{'Pin' if problem.pinned[i, k] else 'the train'} {names[i]}→{names[k]}" for i, k in opened[:10]]
            + [f"Ban {names[i]}→{names[k]}" for i, k in closed[:10]]
        )
        yield f"Most changes ({settings.max_changes}) cannot hold together with: {needs or 'the removed stations'}."
    for i, station in enumerate(network.stations if problem.whole else ()):
        # Cars that leave by different sections cannot share a block, so they cannot share a track.
        by_section = np.bincount(network.hop[i], problem.flows[i])
        needed = whole_tracks(by_section, station.cars_per_track).sum()
        if station.tracks is not None and needed > station.tracks and by_section.sum() <= network.track_limit[i]:
            short = cars_without_track(by_section[by_section > 0, None], station.cars_per_track, station.tracks)[0]
            yield (
                f"{station.name}: its own cars need {needed:.0f} whole tracks and it has {station.tracks}, so the "
                f"tracks are short by {cars_text(short)} cars. Add tracks or pool them."
            )


def on_choosing_days(traffic: Traffic, chance: Chance) -> Reliability:
    trial, demand = Trial(traffic), traffic.demand
    if isinstance(demand, HistoryDemand):
        return trial.run([demand.seen[trial.pairs]], "seen")
    return trial.simulate(demand, chance.days, stream(traffic.case.settings.seed, CHOOSE))


def failures(case: Case, outcome: Reliability, among: np.ndarray | None = None) -> list[str]:
    """The limits that break most often."""
    chance = outcome.chance if among is None else outcome.chance * among
    worst = sorted(np.argwhere(chance > 0).tolist(), key=lambda spot: -chance[spot[0], spot[1]])[:8]
    return [
        f"{case.stations[k]}: the {LIMITS[limit]} limit breaks on {chance[limit, k]:.1%} of days, "
        f"by {cars_text(outcome.mean_excess[limit, k])} cars on average."
        for limit, k in worst
        if chance[limit, k] >= min(0.0005, chance.max())
    ]


def least_loaded(problem: Problem) -> Traffic:
    """Each station with only its own cars, on pooled tracks. No plan holds on a day when this does not."""
    return Traffic(problem.case.with_settings(track_rule="pooled"), problem.unsorted.following)


def nearest_miss(traffic: Traffic, chance: Chance) -> list[str]:
    """What is wrong with the closest plan found."""
    wrong = [*traffic.broken_rules[:10], *map(str, traffic.overloads[:10])]
    if wrong or not chance.problem.fluctuates:
        return wrong
    outcome = on_choosing_days(traffic, chance)
    return failures(traffic.case, outcome, None if chance.joint else chance.failing(1 - outcome.chance))
