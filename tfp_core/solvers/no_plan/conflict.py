"""Which rules are to blame when the MILP finds that there is no plan."""

import math
from functools import reduce

import numpy as np

from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip import highs
from tfp_core.solvers.mip.exact import PROVABLE, Exact
from tfp_core.solvers.mip.milp import Milp, total
from tfp_core.solvers.no_plan.diagnosis import nearest_miss, plain_obstacles
from tfp_core.solvers.overloads.elastic import Elastic
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message, Series, together

CANNOT_ALL_HOLD = Message("cannot_all_hold", "The limits and rules cannot all hold.")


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


def conflict(board: Scoreboard) -> list[Message]:
    """For a problem proved infeasible: rules that cannot hold together and of which none can be spared.

    A rule is named only if lifting it is shown to allow a plan. Rules are lifted many at a time, then fewer.
    """
    case, model = board.problem.case, board.problem.model
    lifts = {name: lift for rule in board.problem.rules if not rule.is_limit for name, lift in rule.parts().items()}
    needed: list[Message] = []
    untested: list[Message] = []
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
    closest = closest_plan(Problem(case, model), board, under_rules=bool(needed or untested))
    return [*_blame(needed, len(untested)), *closest]


def _blame(needed: list[Message], untested: int) -> list[Message]:
    rules = Series(needed)
    if not untested and len(needed) > 1:
        return [Message("rules_conflict", "These rules cannot all hold: {rules:; }.", rules=rules)]
    if not untested:
        return [Message("rule_fails", "This rule cannot hold: {rules}.", rules=rules)] if needed else []
    if not needed:
        one = "It is not settled for {count:,} rule: allow more time to find out."
        many = "It is not settled for {count:,} rules: allow more time to find out."
        return [together(CANNOT_ALL_HOLD, Message("conflict_unsettled", one, many, count=untested))]
    one = "Part of the conflict: {rules:; }. It is not settled for {count:,} other rule: allow more time to find out."
    many = "Part of the conflict: {rules:; }. It is not settled for {count:,} other rules: allow more time to find out."
    return [together(CANNOT_ALL_HOLD, Message("conflict_in_part", one, many, rules=rules, count=untested))]


def closest_plan(problem: Problem, board: Scoreboard, under_rules: bool = False) -> list[Message]:
    """What is wrong with the plan that keeps the rules and overloads the yards and lines least."""
    mean = Problem(problem.case, "omad")
    # Cars may be sorted anywhere or, if that makes the model too large, wherever any can be.
    rooms = (np.full(problem.size, np.inf), np.where(mean.room > 0, np.inf, 0))
    legs = next(filter(None, (mean.legs(room, PROVABLE) for room in rooms)), None)
    if legs is None or board.stopped:
        return []
    milp = Milp(Elastic(problem.case, "omad"), legs)
    if milp.impossible or not milp.raised:
        return []
    # Among plans that fit at mean flows, the one that sorts least comes closest to fitting on a busy day.
    sorting = [
        (x, 1e-4 * problem.demand.mean[p]) for at in milp.sorted_at.values() for p, xs in at.items() for x, _ in xs
    ]
    milp.lp.setObjective(total([*((raised, 1.0) for raised in milp.raised.values()), *sorting]))
    if not (values := highs.run(milp.lp, board.clock.part()).values):
        return []
    closest = milp.traffic(values)
    faults = nearest_miss(closest, Chance(problem))
    if under_rules:
        template = "The closest plan found that keeps the rules fails. {fault}"
        return [Message("closest_under_rules_fails", template, fault=fault) for fault in faults]
    return [Message("closest_fails", "The closest plan found fails. {fault}", fault=fault) for fault in faults]
