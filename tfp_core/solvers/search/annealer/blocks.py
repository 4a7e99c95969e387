"""Opening, closing and diverting one block. Prices propose which cars move, and the exact change in energy decides."""

import math

from tfp_core.solvers.compiling.compiler import inlined, inner, single_use
from tfp_core.solvers.search.annealer import ways
from tfp_core.solvers.search.annealer.basics import pick, uniform
from tfp_core.solvers.search.annealer.changes import repoint, reroute, undo
from tfp_core.solvers.search.annealer.energy import energy
from tfp_core.solvers.search.annealer.proposals import propose_closing, propose_opening
from tfp_core.solvers.search.annealer.routes import find_route, price_route, to_go, trace
from tfp_core.solvers.search.annealer.rules import rules_press
from tfp_core.solvers.search.annealer.state import JOURNAL, NONE, TURNS, State
from tfp_core.solvers.search.annealer.tuning import DETOURS, MOVES

# Car-hours: a change that is no worse than this is no worse.
_EVEN = 1e-9


@inlined
def may_open(s: State, a: int, b: int) -> bool:
    return s.plan.next[a, b] != b and s.blocks[a, b].useful and not s.blocks[a, b].banned


@inlined
def may_close(s: State, a: int, b: int) -> bool:
    """A block between neighbours closes only if its cars could go round. An empty one stays, for any to come."""
    block = s.blocks[a, b]
    avoidable = block.direct or (s.problem.routed and (block.forbidden or block.load.cars > 0))
    return s.plan.next[a, b] == b and avoidable and not block.required


@inlined
def _doubt(s: State) -> float:
    """How far an estimate may be too high. Prices know little of the rules, or of the wall."""
    if rules_press(s):
        return math.inf
    return s.problem.scale * (MOVES.doubt if s.plan.overloaded == 0 or s.heat.wall == 0 else 1.0)


@inner
def _move_off(s: State, i: int, j: int) -> bool:
    """Put the cars at i for j on another block. Returns whether that could be done."""
    k = ways.cheapest(s, i, j, s.plan.next[i, j], True)[0]
    if k == NONE and s.cells[i, j].load.cars > 0:
        return False
    repoint(s, i, j, k)
    return True


@inner
def close_block(s: State, a: int, b: int, ceiling: float) -> None:
    """Close a→b if that leaves the energy below the ceiling."""
    room, mark, proposed = ceiling - energy(s) + _doubt(s), s.move.journal.count, s.move.proposed
    if mark >= JOURNAL // 2 or propose_closing(s, a, b, room) >= room:
        return
    for entry in range(proposed.count):
        change = proposed.changes[entry]
        if change.onward != NONE and ways.may_take(s, change.at, change.goal, change.onward):
            repoint(s, change.at, change.goal, change.onward)
        elif change.at == a and not _move_off(s, a, change.goal):
            break
    if s.blocks[a, b].load.cars > 0 or energy(s) >= ceiling:
        undo(s, mark)


@inlined
def _noise(s: State, a: int, b: int) -> float:
    """The share by which edges may seem dearer. Where a rule bars the block's route, any other must be able to win."""
    return uniform(s) * (DETOURS.wild_noise if s.blocks[a, b].forbidden and pick(s, 2) else DETOURS.noise)


@inner
def edge_to_avoid(s: State, a: int, b: int) -> int:
    """Choose an edge of the block's route half the time, and NONE otherwise."""
    count = trace(s, a, b)
    return s.track.path[pick(s, count)] if pick(s, 2) else NONE


@single_use
def _choose_route(s: State, a: int, b: int) -> None:
    """Give a block that is about to open its route: mostly the one that it has, unless that has a price on it."""
    problem = s.problem
    price_route(s, a, b)
    if not problem.detours or s.routes[a, b].prescribed:
        return
    chance = DETOURS.blind_small if problem.size <= MOVES.few_yards else DETOURS.blind
    blind = uniform(s) < chance or s.blocks[a, b].forbidden
    if blind or s.routes[a, b].price > to_go(s, a, b) + DETOURS.priced:
        cars = max(
            s.cells[a, b].load.cars, problem.least_flow, uniform(s) * problem.scale / max(problem.usual_hours, 1)
        )
        noise, avoid = (_noise(s, a, b), edge_to_avoid(s, a, b)) if blind else (0.0, NONE)
        if not find_route(s, a, b, cars, noise, avoid):
            for turn in range(TURNS + 1):
                s.move.new_turns.edges[turn] = 0
        reroute(s, a, b)


@inner
def try_opening(s: State, a: int, b: int, hopeless: float) -> bool:
    """Open a→b for the cars that gain by it, and return whether it is open. Seldom if the estimate is `hopeless`."""
    if not may_open(s, a, b):
        return False
    if s.problem.routed:
        _choose_route(s, a, b)
    if s.blocks[a, b].forbidden:
        return False
    if propose_opening(s, a, b) > hopeless and uniform(s) * (1 + s.move.proposed.count) > MOVES.try_hopeless:
        return False
    # The first change opens the block. Each change at a is followed by those that send it more cars for that goal.
    taken = False
    for entry in range(s.move.proposed.count):
        change = s.move.proposed.changes[entry]
        allowed = (change.at == a or taken) and ways.may_take(s, change.at, change.goal, change.onward)
        taken = allowed if change.at == a else taken
        if allowed:
            repoint(s, change.at, change.goal, change.onward)
        elif entry == 0:
            return False
    return True


@inner
def open_block(s: State, a: int, b: int, old_a: int, old_b: int, ceiling: float, hopeless: float) -> None:
    """Open a→b, then close what it replaces: the blocks that it drains, and old_a→old_b. Or undo the whole move."""
    if not try_opening(s, a, b, hopeless):
        undo(s, 0)
        return
    for entry in range(s.move.drained.count):
        i, k = s.move.drained.pairs[entry].first, s.move.drained.pairs[entry].second
        block = s.blocks[i, k]
        emptier = block.load.cars <= MOVES.drained * block.cars_before
        if emptier and block.critical == 0 and may_close(s, i, k) and (i != old_a or k != old_b):
            close_block(s, i, k, energy(s) + _EVEN)
    if old_a != NONE and may_close(s, old_a, old_b):
        close_block(s, old_a, old_b, min(ceiling, energy(s) + s.heat.temperature))
    if energy(s) >= ceiling or (s.blocks[a, b].load.cars == 0 and uniform(s) > MOVES.keep_empty):
        undo(s, 0)


@inner
def divert(s: State, a: int, b: int, avoid: int, ceiling: float) -> None:
    """Give an open block another route, without one edge. Cars that may not take it move to other blocks."""
    if not s.problem.detours or s.routes[a, b].prescribed:
        return
    noise = _noise(s, a, b) if uniform(s) < DETOURS.noisy or s.blocks[a, b].forbidden else 0.0
    if not (
        find_route(s, a, b, max(s.blocks[a, b].load.cars, s.problem.least_flow), noise, avoid) and reroute(s, a, b)
    ):
        return
    allowed = energy(s) < ceiling + _doubt(s)
    for j in range(s.problem.size):
        if allowed and s.plan.next[a, j] == b and s.cells[a, j].load.cars > 0 and not ways.may_take(s, a, j, b):
            allowed = j != b and _move_off(s, a, j)
    if not allowed or energy(s) >= ceiling:
        undo(s, 0)
