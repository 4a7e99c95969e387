"""The annealer's moves with routes. As without, prices propose each, and its exact effect decides."""

import math
from typing import Any

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.moves import any_block, begin_move, doubt, nearby, random_stop, shifted
from tfp_core.solvers.search.parameters import DETOURS, MOVES
from tfp_core.solvers.search.pricing import NONE, propose
from tfp_core.solvers.search.routed.state import (
    BANNED,
    TURNS,
    change_turns,
    link,
    price_route,
    repoint,
    total_energy,
    trace,
    undo,
)
from tfp_core.solvers.search.routed.ways import (
    NO_WAY,
    cheapest,
    find_route,
    may_take,
    move_off,
    price_now,
    ride_price,
    way_price,
)
from tfp_core.solvers.search.state import (
    DIRECT,
    DRAWN,
    FORBIDDEN,
    JOURNAL,
    REQUIRED,
    SCANNED,
    SLACK,
    USEFUL,
    block_cost,
    passes,
    pick,
    uniform,
)

# Car-hours: a change that is no worse than this is no worse.
_EVEN = 1e-9
# A move stops proposing changes from further back at this many, so that the journal holds them all.
_MOST_PROPOSED = JOURNAL // 8


@inlined
def begin(s: Any) -> None:
    begin_move(s)
    s.n_old_turns = 0


@inlined
def may_close(s: Any, a: int, b: int) -> bool:
    """An empty block between neighbours stays open, as cars may come to need it."""
    flags = s.flags[a, b]
    return s.next[a, b] == b and not flags & REQUIRED and (flags & (DIRECT | FORBIDDEN) > 0 or s.block_cars[a, b] > 0)


@inlined
def may_open(s: Any, a: int, b: int) -> bool:
    return s.next[a, b] != b and s.flags[a, b] & (USEFUL | BANNED) == USEFUL


@compiled
def propose_opening(s: Any, a: int, b: int) -> float:
    """Put on a→b the cars that gain by it, at a or one block before. Returns the estimated change in energy."""
    s.n_proposed = 0
    estimate = s.accumulation[a] if s.critical[a, b] == 0 else 0.0
    alone = s.ruled and uniform(s) < MOVES.open_alone
    s.steps[SCANNED] += s.size
    for turn in range(1 if alone or s.room[b] < s.least_flow else s.size):
        j = b + turn if b + turn < s.size else b + turn - s.size
        least = s.length[a, b] + s.to_go[j * s.n_nodes + b]
        if j != b and (least > s.allowance[a, j] or s.next[a, j] == j or j == a):
            continue
        new = way_price(s, a, b, j, s.allowance[a, j] if j != b else math.inf)
        old = price_now(s, a, j) if new < NO_WAY else 0.0
        if j != b and new >= old:
            continue
        propose(s, a, j, b)
        estimate += s.cars[a, j] * (new - old)
        feeders = s.n_into[a] if not alone and s.room[a] >= s.least_flow and s.n_proposed < _MOST_PROPOSED else 0
        s.steps[SCANNED] += feeders
        for place in range(feeders):
            h = np.int64(s.into[a, place])
            if s.length[h, a] + least > s.allowance[h, j] or s.next[h, j] in (a, j) or s.cars[h, j] == 0:
                continue
            gain = ride_price(s, h, a) + s.price[a] + new - price_now(s, h, j)
            if gain < 0 and s.cars[h, j] <= s.room[a]:
                propose(s, h, j, a)
                estimate += s.cars[h, j] * gain
    return estimate


@compiled
def make_opening(s: Any, a: int) -> bool:
    """Make those of the proposed changes that are allowed. The first opens the block, and must be."""
    taken = False
    for entry in range(s.n_proposed):
        i, j, k = np.int64(s.proposed[entry, 0]), np.int64(s.proposed[entry, 1]), np.int64(s.proposed[entry, 2])
        allowed = (i == a or taken) and may_take(s, i, j, k)
        taken = allowed if i == a else taken
        if allowed:
            repoint(s, i, j, k)
        elif entry == 0:
            return False
    return True


@compiled
def propose_closing(s: Any, a: int, b: int, give_up: float) -> float:
    """Find the cars of a→b other ways, from a or one block before. Returns the estimated change in energy."""
    s.n_proposed = 0
    estimate = -block_cost(s, a, b, s.block_cars[a, b]) + s.block_price[a, b] * s.block_cars[a, b]
    s.steps[SCANNED] += s.size
    for turn in range(s.size):
        j = b + turn if b + turn < s.size else b + turn - s.size
        if s.next[a, j] != b:
            continue
        k, new, old, cars = NONE, 0.0, 0.0, s.cars[a, j]
        if cars > 0:
            (k, new), old = cheapest(s, a, j, b, np.bool_(False)), price_now(s, a, j)
        h = np.int64(s.child[j, a]) if new > old and cars > s.own[a, j] and s.n_proposed < _MOST_PROPOSED else NONE
        while h != NONE:
            if s.cars[h, j] > 0:
                other, price = cheapest(s, h, j, a, np.bool_(False))
                arriving = ride_price(s, h, a) + s.price[a]
                if other != NONE and price < arriving + new:
                    propose(s, h, j, other)
                    estimate += s.cars[h, j] * (price - arriving - old)
                    cars -= s.cars[h, j]
            h = np.int64(s.after[j, h])
        propose(s, a, j, k)
        estimate += cars * (new - old)
        if estimate > give_up or (cars > 0 and k == NONE):
            return math.inf
    return estimate


@compiled
def close_block(s: Any, a: int, b: int, ceiling: float) -> None:
    """Close a→b if that leaves the energy below the ceiling."""
    room, mark = ceiling - total_energy(s) + doubt(s), s.n_journal
    if mark >= JOURNAL // 2 or propose_closing(s, a, b, room) >= room:
        return
    for entry in range(s.n_proposed):
        i, j, k = np.int64(s.proposed[entry, 0]), np.int64(s.proposed[entry, 1]), np.int64(s.proposed[entry, 2])
        if k != NONE and may_take(s, i, j, k):
            repoint(s, i, j, k)
        elif i == a and not move_off(s, i, j):
            break
    if s.block_cars[a, b] > 0 or total_energy(s) >= ceiling:
        undo(s, mark)


@compiled
def choose_route(s: Any, a: int, b: int) -> None:
    """Before a block opens: mostly its default path, unless that has a price on it."""
    if s.detours and not s.prescribed[a, b]:
        blind = uniform(s) < (DETOURS.blind_small if s.size <= MOVES.few_stations else DETOURS.blind)
        price_route(s, a, b)
        blind |= s.flags[a, b] & FORBIDDEN > 0
        if blind or s.run_price[a, b] > s.to_go[b * s.n_nodes + a] + DETOURS.priced:
            cars = max(s.cars[a, b], s.least_flow, uniform(s) * s.scale / max(s.usual_hours, 1.0))
            noise, avoid = (_noise(s, a, b), _an_edge(s, a, b)) if blind else (0.0, NONE)
            if find_route(s, a, b, cars, noise, avoid) == NO_WAY:
                for turn in range(TURNS + 1):
                    s.new_turns[turn] = 0
            change_turns(s, a, b)
    price_route(s, a, b)


@inlined
def _noise(s: Any, a: int, b: int) -> float:
    """The share by which edges may seem dearer. Where a rule bars the block's route, any other must be able to win."""
    return uniform(s) * (DETOURS.wild_noise if s.flags[a, b] & FORBIDDEN and pick(s, 2) else DETOURS.noise)


@inlined
def _an_edge(s: Any, a: int, b: int) -> Any:
    """Choose an edge of the block's route for it to avoid half the time, and NONE otherwise."""
    count = trace(s, a, b)
    return np.int64(s.path[pick(s, count)]) if pick(s, 2) else NONE


@compiled
def try_opening(s: Any, a: int, b: int, hopeless: float) -> bool:
    if not may_open(s, a, b):
        return False
    choose_route(s, a, b)
    chance = MOVES.try_hopeless_ruled if s.ruled else MOVES.try_hopeless
    if s.flags[a, b] & FORBIDDEN or (propose_opening(s, a, b) > hopeless and uniform(s) > chance):
        return False
    return make_opening(s, a)


@compiled
def open_block(s: Any, a: int, b: int, old_a: int, old_b: int, ceiling: float, hopeless: float) -> None:
    """Open a→b, then close what it replaces: the blocks that it drains, and old_a→old_b. Or undo the whole move."""
    if not try_opening(s, a, b, hopeless):
        undo(s, np.int64(0))
        return
    for entry in range(s.n_drained):
        i, k = np.int64(s.drained[entry, 0]), np.int64(s.drained[entry, 1])
        emptier = s.block_cars[i, k] <= MOVES.drained * s.cars_before[i, k]
        if emptier and may_close(s, i, k) and s.critical[i, k] == 0 and (i != old_a or k != old_b):
            close_block(s, i, k, total_energy(s) + _EVEN)
    if old_a != NONE and may_close(s, old_a, old_b):
        close_block(s, old_a, old_b, min(ceiling, total_energy(s) + s.temperature))
    if total_energy(s) >= ceiling or (s.block_cars[a, b] == 0 and uniform(s) > MOVES.keep_empty):
        undo(s, np.int64(0))


@compiled
def divert(s: Any, a: int, b: int, avoid: int, ceiling: float) -> None:
    """Give an open block another route. Cars that may not take it move to other blocks."""
    if not s.detours or s.prescribed[a, b]:
        return
    noise = _noise(s, a, b) if uniform(s) < DETOURS.noisy or s.flags[a, b] & FORBIDDEN else 0.0
    if find_route(s, a, b, max(s.block_cars[a, b], s.least_flow), noise, avoid) == NO_WAY:
        return
    if not change_turns(s, a, b):
        return
    allowed = total_energy(s) < ceiling + doubt(s)
    for j in range(s.size if allowed else 0):
        if s.next[a, j] == b and s.cars[a, j] > 0 and not may_take(s, a, np.int64(j), b):
            allowed = j != b and move_off(s, a, np.int64(j))
            if not allowed:
                break
    if not allowed or total_energy(s) >= ceiling:
        undo(s, np.int64(0))


@inlined
def stop_between(s: Any, a: int, j: int) -> Any:
    """A station on the default path from a to j, or near it."""
    k = random_stop(s, a, j)
    return nearby(s, k) if s.detours and uniform(s) < DETOURS.aside else k


@inlined
def recut(s: Any, a: int, b: int) -> tuple[Any, Any]:
    """A block from a, or to b, whose other end is elsewhere on the way of the cars of a→b. Or both of those."""
    j = np.int64(pick(s, s.size))
    k = stop_between(s, a, j if s.next[a, j] == b else b)
    if not may_open(s, k, b) or (s.next[a, j] == b and j != b and passes(s, a, b, k)):
        return a, k
    if s.next[a, k] != k and uniform(s) < MOVES.split and try_opening(s, k, b, math.inf):
        return a, k
    return (k, b) if s.next[a, k] == k or pick(s, 2) else (a, k)


@inlined
def shortcut(s: Any) -> tuple[Any, Any]:
    """A block that skips a sorting which some cars have now or, blindly, any block near their way."""
    a, j = any_block(s)
    if s.cars[a, j] == 0 or uniform(s) > MOVES.skip_sorting:
        return a, stop_between(s, a, j)
    if s.next[a, j] == j:
        return a, j
    if s.next[s.next[a, j], j] != j and pick(s, 2):
        a = np.int64(s.next[a, j])
    return a, np.int64(s.next[s.next[a, j], j])


@inlined
def open_one(s: Any) -> tuple[Any, Any]:
    """Any block that is open, or NONE."""
    for _ in range(MOVES.draws * s.size):
        a, b = any_block(s)
        if s.next[a, b] == b:
            return a, b
    return NONE, NONE


@compiled
def change_blocks(s: Any) -> None:
    """Divert, close, shift or recut an open block, or open a shortcut."""
    begin(s)
    ceiling = total_energy(s) - s.temperature * math.log(1 - uniform(s))
    old_a, old_b, unpaid = NONE, NONE, 0.0
    if uniform(s) > MOVES.from_open_block:
        a, b = shortcut(s)
    else:
        old_a, old_b = open_one(s)
        if old_a == NONE:
            return
        if s.detours and uniform(s) < DETOURS.divert:
            divert(s, old_a, old_b, _an_edge(s, old_a, old_b), ceiling)
            return
        if not may_close(s, old_a, old_b):
            return
        if uniform(s) < MOVES.only_close:
            close_block(s, old_a, old_b, ceiling)
            return
        unpaid = max(0.0, s.accumulation[old_a] - s.block_cars[old_a, old_b] * s.usual_hours / MOVES.hopeless)
        if uniform(s) < (MOVES.recut_thin if unpaid else MOVES.recut_full):
            a, b = recut(s, old_a, old_b)
        else:
            a, b = shifted(s, old_a, old_b)
    open_block(s, a, b, old_a, old_b, ceiling, MOVES.hopeless * s.accumulation[a] + unpaid)


@compiled
def change_way(s: Any, i: int, j: int, temperature: float) -> None:
    """Send the cars at i for j on another open block."""
    old = np.int64(s.next[i, j])
    s.steps[DRAWN] += 1
    if old == j:
        return
    k, price = cheapest(s, i, j, old, np.bool_(False))
    if k == NONE:
        return
    change = price - price_now(s, i, j)
    if s.cars[i, j] == 0:
        if change < 0:
            link(s, i, j, k)
        return
    if uniform(s) < MOVES.blind_reroute:
        other = np.int64(s.out[i, pick(s, s.n_out[i])])
        price = way_price(s, i, other, j, s.allowance[i, j])
        if other != old and price < NO_WAY:
            k, change = other, price - price_now(s, i, j) - DETOURS.blind_doubt
    allowed = -temperature * math.log(1 - uniform(s))
    if not (s.ruled or s.cars[i, j] * (change - MOVES.reroute_doubt - min(s.wall, MOVES.reroute_wall_doubt)) < allowed):
        return
    if not may_take(s, i, j, k):
        k = cheapest(s, i, j, old, np.bool_(True))[0]
    if k != NONE:
        begin(s)
        ceiling = total_energy(s) + allowed
        repoint(s, i, j, k)
        if total_energy(s) >= ceiling:
            undo(s, np.int64(0))


@compiled
def relieve(s: Any, k: int, temperature: float) -> None:
    """Take some cars off an overloaded station: by another block or, at a high wall, by a new one that passes it."""
    for _ in range(MOVES.relief_draws):
        i, j = np.int64(s.into[k, pick(s, s.n_into[k])]), np.int64(pick(s, s.size))
        s.steps[DRAWN] += 1
        if j != k and s.next[i, j] == k and s.cars[i, j] > 0:
            change_way(s, i, j, temperature)
            if s.next[i, j] == k and s.wall > MOVES.relief_wall:
                begin(s)
                open_block(s, i, np.int64(s.next[k, j]), NONE, NONE, total_energy(s), math.inf)
            return


@compiled
def relieve_line(s: Any, edge: int, temperature: float) -> None:
    """Take some cars off an overloaded edge: a whole block, or a cell, which may get a block of its own."""
    for _ in range(DETOURS.relief_draws):
        a, b = open_one(s)
        on_it = False
        for step in range(trace(s, a, b) if a != NONE and s.block_cars[a, b] > 0 else 0):
            on_it |= s.path[step] == edge
        if not on_it:
            continue
        begin(s)
        divert(s, a, b, edge, total_energy(s))
        first = pick(s, s.size)
        for turn in range(s.size):
            j = np.int64((first + turn) % s.size)
            total_energy(s)
            if s.edge_excess[edge] > SLACK and s.next[a, j] == b and s.cars[a, j] > 0:
                change_way(s, a, j, temperature)
                if s.next[a, j] == b and j != b and s.wall > MOVES.relief_wall and uniform(s) < DETOURS.relief_opens:
                    begin(s)
                    open_block(s, a, j, NONE, NONE, total_energy(s), math.inf)
        return
