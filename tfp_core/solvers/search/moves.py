"""The annealer's moves. Each is proposed from station prices, and then accepted or undone on its exact effect."""

import math
from typing import Any

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.parameters import EFFORT, MOVES
from tfp_core.solvers.search.pricing import (
    NONE,
    cheapest,
    load_of,
    make_proposed,
    onward_price,
    propose_closing,
    propose_opening,
)
from tfp_core.solvers.search.state import (
    DIRECT,
    DRAWN,
    FORBIDDEN,
    JOURNAL,
    REQUIRED,
    SCANNED,
    USEFUL,
    energy,
    pick,
    reroute,
    undo,
    uniform,
)

# Car-hours: a change that is no worse than this is no worse.
_EVEN = 1e-9


@inlined
def may_close(s: Any, a: int, b: int) -> bool:
    return s.next[a, b] == b and s.flags[a, b] & (DIRECT | REQUIRED) == DIRECT


@inlined
def may_open(s: Any, a: int, b: int) -> bool:
    return s.next[a, b] != b and s.flags[a, b] & (USEFUL | FORBIDDEN) == USEFUL


@inlined
def begin_move(s: Any) -> None:
    s.move += 1
    s.n_journal = s.n_drained = 0


@inlined
def doubt(s: Any) -> float:
    """How far an estimate may be too high. Prices know nothing of the rules, or of the wall."""
    return math.inf if s.ruled else s.scale * (MOVES.doubt if s.overloaded == 0 or s.wall == 0 else 1.0)


@compiled
def close_block(s: Any, a: int, b: int, ceiling: float) -> None:
    """Close a→b if that leaves the energy below the ceiling."""
    room, mark = ceiling - energy(s) + doubt(s), s.n_journal
    if mark < JOURNAL // 2 and propose_closing(s, a, b, room) < room:
        make_proposed(s)
        if energy(s) >= ceiling:
            undo(s, mark)


@compiled
def open_block(s: Any, a: int, b: int, old_a: int, old_b: int, ceiling: float, hopeless: float) -> None:
    """Open a→b, then close what it replaces: the blocks that it drains, and old_a→old_b. Or undo the whole move."""
    chance = MOVES.try_hopeless_ruled if s.ruled else MOVES.try_hopeless
    if not may_open(s, a, b) or (propose_opening(s, a, b) > hopeless and uniform(s) > chance):
        undo(s, np.int64(0))
        return
    make_proposed(s)
    for entry in range(s.n_drained):
        i, k = np.int64(s.drained[entry, 0]), np.int64(s.drained[entry, 1])
        emptier = s.block_cars[i, k] <= MOVES.drained * s.cars_before[i, k]
        if emptier and may_close(s, i, k) and (i != old_a or k != old_b):
            close_block(s, i, k, energy(s) + _EVEN)
    if old_a != NONE and may_close(s, old_a, old_b):
        close_block(s, old_a, old_b, min(ceiling, energy(s) + s.temperature))
    if energy(s) >= ceiling or (s.block_cars[a, b] == 0 and uniform(s) > MOVES.keep_empty):
        undo(s, np.int64(0))


@compiled
def random_stop(s: Any, i: int, j: int) -> Any:
    """A station after i that could sort cars for j, or j."""
    count, k = 0, np.int64(i)
    while k != j:
        k, count = np.int64(s.stop[k, j]), count + 1
    k = np.int64(i)
    for _ in range(1 + pick(s, count)):
        k = np.int64(s.stop[k, j])
    s.steps[SCANNED] += EFFORT.stop_steps * count
    return k


@inlined
def nearby(s: Any, i: int) -> Any:
    k = np.int64(s.neighbours[i, pick(s, s.degree[i])])
    return k if uniform(s) > MOVES.two_steps else np.int64(s.neighbours[k, pick(s, s.degree[k])])


@inlined
def shifted(s: Any, a: int, b: int) -> tuple[Any, Any]:
    """The block a→b with one end, or both, moved to a sorting station nearby."""
    kind = uniform(s)
    start = nearby(s, a) if kind < MOVES.shift_start + MOVES.shift_both else a
    return start, nearby(s, b) if kind > MOVES.shift_start else b


@inlined
def recut(s: Any, a: int, b: int) -> tuple[Any, Any]:
    """A block from a, or to b, whose other end is elsewhere on the way of the cars of a→b.

    Now and then the block onward from that end to b is opened here, so that two take the place of one.
    """
    j = np.int64(s.order_from[a, s.enter_from[b, a] + pick(s, s.leave_from[b, a] - s.enter_from[b, a])])
    if s.smallest[a, j] == 0 or s.next[a, j] != b:
        j = np.int64(b)
    k = random_stop(s, a, j)
    if s.enter[k, j] <= s.enter[b, j] or not may_open(s, k, b):
        return a, k
    if s.next[a, k] != k and uniform(s) < MOVES.split:
        propose_opening(s, k, b)
        make_proposed(s)
        return a, k
    return (k, b) if s.next[a, k] == k or pick(s, 2) else (a, k)


@inlined
def any_block(s: Any) -> tuple[Any, Any]:
    entry = pick(s, s.n_blocks)
    s.steps[DRAWN] += 1
    return np.int64(s.block_list[entry, 0]), np.int64(s.block_list[entry, 1])


@inlined
def shortcut(s: Any) -> tuple[Any, Any]:
    """A block that skips a sorting which some cars have now or, blindly, any block on their way."""
    a, j = any_block(s)
    if s.smallest[a, j] == 0 or uniform(s) > MOVES.skip_sorting:
        return a, random_stop(s, a, j)
    if s.next[a, j] == j:
        return a, j
    if s.next[s.next[a, j], j] != j and pick(s, 2):
        a = np.int64(s.next[a, j])
    return a, np.int64(s.next[s.next[a, j], j])


@compiled
def change_blocks(s: Any) -> None:
    """Close, shift or recut an open block, or open a shortcut."""
    begin_move(s)
    ceiling = energy(s) - s.temperature * math.log(1 - uniform(s))
    old_a, old_b, unpaid = NONE, NONE, 0.0
    if uniform(s) > MOVES.from_open_block:
        a, b = shortcut(s)
    else:
        for _ in range(MOVES.draws * s.size):
            old_a, old_b = any_block(s)
            if may_close(s, old_a, old_b):
                break
        else:
            return
        if uniform(s) < MOVES.only_close:
            close_block(s, old_a, old_b, ceiling)
            return
        # A thin block does not pay for itself, so closing it can pay for a new one that gains nothing.
        unpaid = max(0.0, s.accumulation[old_a] - s.block_cars[old_a, old_b] * s.usual_hours / MOVES.hopeless)
        if uniform(s) < (MOVES.recut_thin if unpaid else MOVES.recut_full):
            a, b = recut(s, old_a, old_b)
        else:
            a, b = shifted(s, old_a, old_b)
    open_block(s, a, b, old_a, old_b, ceiling, MOVES.hopeless * s.accumulation[a] + unpaid)


@compiled
def change_route(s: Any, i: int, j: int, temperature: float) -> None:
    """Send the cars at i for j on another open block."""
    old = np.int64(s.next[i, j])
    s.steps[DRAWN] += 1
    if old == j:
        return
    k, price = cheapest(s, i, j, old)
    if k == NONE:
        return
    change = price - onward_price(s, i, old, j, load_of(s, i, j))
    if s.cars[i, j] == 0:
        if change < 0:
            s.next[i, j] = k
        return
    if uniform(s) < MOVES.blind_reroute:
        other = random_stop(s, i, j)
        if s.next[i, other] == other and other != old:
            k, change = other, 0.0
    allowed = -temperature * math.log(1 - uniform(s))
    if s.ruled or s.cars[i, j] * (change - MOVES.reroute_doubt - min(s.wall, MOVES.reroute_wall_doubt)) < allowed:
        s.n_journal = 0
        ceiling = energy(s) + allowed
        reroute(s, i, j, k)
        if energy(s) >= ceiling:
            undo(s, np.int64(0))


@compiled
def relieve(s: Any, k: int, temperature: float) -> None:
    """Take some cars off an overloaded station: by another block or, at a high wall, by a new one that passes it."""
    for _ in range(MOVES.relief_draws):
        j = pick(s, s.size)
        s.steps[DRAWN] += 1
        if j == k or s.cars[k, j] == 0:
            continue
        # Of the stations that send k cars for j, the first from a random place on.
        behind, i = s.leave[k, j] - s.enter[k, j], np.int64(k)
        offset = pick(s, behind)
        for step in range(behind):
            i = np.int64(s.order[j, s.enter[k, j] + (offset + step) % behind])
            s.steps[SCANNED] += 2
            if s.next[i, j] == k and s.cars[i, j] > 0:
                break
        else:
            continue
        change_route(s, i, j, temperature)
        if s.next[i, j] == k and s.wall > MOVES.relief_wall:
            begin_move(s)
            open_block(s, i, np.int64(s.next[k, j]), NONE, NONE, energy(s), math.inf)
        return
