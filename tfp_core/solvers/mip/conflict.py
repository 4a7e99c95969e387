"""Which rules are to blame when the MILP finds that there is no plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from tfp_core.evaluation.traffic import Traffic, cars_text
from tfp_core.model.case import Case
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.diagnosis import nearest_miss, plain_obstacles
from tfp_core.solvers.mip import highs
from tfp_core.solvers.mip.exact import PROVABLE, Exact
from tfp_core.solvers.mip.milp import Milp, total
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.scoreboard import Scoreboard
from tfp_core.solvers.stops import stops_of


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


def has_plan(problem: Problem, board: Scoreboard) -> bool | None:
    """None if that could not be settled with a third of what remains."""
    if plain_obstacles(problem):
        return False
    chance, side = Chance(problem), board.spawn(problem, board.clock.remaining / 3)
    side.first_plan_wins = True
    if chance.accepts(problem.unsorted):
        return True
    if not side.over:
        Exact(problem, chance).run(side)
    return True if side.best else False if side.bound == math.inf else None


def conflict(board: Scoreboard) -> list[str]:
    """For a problem proved infeasible: rules that cannot hold together and of which none can be spared.

    A rule is named only if lifting it is shown to allow a plan. Rules are lifted many at a time, then fewer.
    """
    case, model, lifts = board.problem.case, board.problem.model, _rules(board.problem.case)
    needed: list[str] = []
    untested: list[str] = []
    groups = [list(lifts)] if lifts else []
    while groups:
        group = groups.pop()
        if board.clock.over:
            untested += group
            continue
        lifted = reduce(lambda each, name: lifts[name](each), group, case)
        possible = has_plan(Problem(lifted, model), board)
        if possible is False:
            case = lifted
        elif len(group) > 1:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
        else:
            (needed if possible else untested).extend(group)
    lead = "The closest plan found that keeps the rules" if needed or untested else "The closest plan found"
    return [*_blame(needed, len(untested)), *closest_plan(Problem(case, model), board, lead)]


def _blame(needed: list[str], untested: int) -> list[str]:
    if not untested:
        opening = "These rules cannot all hold" if len(needed) > 1 else "This rule cannot hold"
        return [f"{opening}: {'; '.join(needed)}."] if needed else []
    known = f" Part of the conflict: {'; '.join(needed)}." if needed else ""
    rules = f"{untested:,} {'other ' * bool(needed)}rule{'s' * (untested > 1)}"
    return [f"The limits and rules cannot all hold.{known} It is not settled for {rules}: allow more time to find out."]


def closest_plan(problem: Problem, board: Scoreboard, lead: str) -> list[str]:
    """What is wrong with the plan that keeps the rules and overloads the stations least."""
    mean, network = Problem(problem.case, "omad"), problem.network
    # Cars may be sorted anywhere or, if that makes the model too large, wherever any can be.
    rooms = (np.full(problem.size, np.inf), np.where(mean.room > 0, np.inf, 0))
    stops = next((s for room in rooms if (s := stops_of(network, problem.demand, room)).rides <= PROVABLE), None)
    if stops is None or board.stopped:
        return []
    milp = Milp(mean, elastic=stops)
    if milp.impossible or not milp.overload:
        return []
    # Among plans that fit at mean flows, the one that sorts least comes closest to fitting on a busy day.
    sorting = [(x, 1e-4 * problem.demand.mean[p]) for (p, i, _), x in milp.ride.items() if i != milp.paths[p][0]]
    milp.lp.setObjective(total(milp.overload + sorting))
    if not (values := highs.run(milp.lp, board.clock.part()).values):
        return []
    closest = Traffic(problem.case, milp.following(values))
    return [f"{lead} fails at {line}" for line in nearest_miss(closest, Chance(problem))]
