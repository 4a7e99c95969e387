"""Why there is no plan, in a planner's words."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from tfp_core.case import Case
from tfp_core.demand import HistoryDemand
from tfp_core.reliability import CHOOSE, Reliability, Trial, stream
from tfp_core.solve import highs
from tfp_core.solve.chance import Chance
from tfp_core.solve.exact import Exact
from tfp_core.solve.milp import Milp, total
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Race
from tfp_core.traffic import LIMITS, TOLERANCE, Traffic, cars_text, cars_without_track, whole_tracks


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
    return float(np.quantile(np.concatenate(loads), surely, method="inverted_cdf")) - spare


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


def _rules(case: Case) -> dict[str, Callable[[Case], Case]]:
    """Each rule by name, with the way to lift it."""

    def without_most_blocks(name: str, case: Case) -> Case:
        stations = tuple(replace(s, max_blocks=None) if s.name == name else s for s in case.network.stations)
        return replace(case, network=replace(case.network, stations=stations))

    rules: dict[str, Callable[[Case], Case]] = {}
    for pair in case.pins:
        rules["Pin {}→{}".format(*pair)] = partial(lambda p, c: c.with_rules(pins=set(c.pins) - {p}), pair)
    for pair in case.bans:
        rules["Ban {}→{}".format(*pair)] = partial(lambda p, c: c.with_rules(bans=set(c.bans) - {p}), pair)
    for station in case.network.stations:
        if station.max_blocks is not None:
            rules[f"Most blocks at {station.name} ({station.max_blocks})"] = partial(without_most_blocks, station.name)
    if least := case.settings.min_direct_cars:
        rules[f"Least cars for a direct block ({cars_text(least)})"] = lambda c: c.with_settings(min_direct_cars=0)
    if case.settings.max_changes is not None:
        rules[f"Most changes ({case.settings.max_changes})"] = lambda c: c.with_settings(max_changes=None)
    return rules


def conflict(race: Race) -> list[str]:
    """For a problem that the MILP found infeasible: a least set of rules to blame, and the limits they run into."""
    case, model, needed = race.problem.case, race.problem.model, []
    for name, lift in _rules(case).items():
        side = race.spawn(Problem(lift(case), model), race.remaining / 2)
        side.first_plan_wins = True
        if not side.over:
            Exact(side.problem, Chance(side.problem)).run(side)
        if side.bound == math.inf:
            case = side.problem.case
        else:
            needed.append(name)
    reasons = []
    if needed:
        opening = "These rules cannot all hold" if len(needed) > 1 else "This rule cannot hold"
        reasons.append(f"{opening}: {'; '.join(needed)}.")
    problem = Problem(case, model)
    if closest := _least_overloaded(Problem(case, "omad"), race):
        lead = "The closest plan that keeps the rules" if needed else "The closest plan"
        reasons += [f"{lead} fails at {line}" for line in nearest_miss(closest, Chance(problem))]
    return reasons


def _least_overloaded(problem: Problem, race: Race) -> Traffic | None:
    milp = Milp(problem, elastic=True)
    if milp.impossible or not milp.overload:
        return None
    # Among plans that fit at mean flows, the one that sorts least comes closest to fitting on a busy day.
    sorting = [(x, 1e-4 * problem.demand.mean[p]) for (p, i, _), x in milp.ride.items() if i != milp.paths[p][0]]
    milp.lp.setObjective(total(milp.overload + sorting))
    values = highs.run(milp.lp, max(race.remaining, 0.5), lambda: race.stopped).values
    return Traffic(problem.case, milp.following(values)) if values else None
