"""The annealer's moves: which block or cell to change, and in what way."""

import math

from tfp_core.solvers.compiling.compiler import inlined, inner, single_use
from tfp_core.solvers.search.annealer import ways
from tfp_core.solvers.search.annealer.basics import passes, pick, uniform, uphill
from tfp_core.solvers.search.annealer.blocks import (
    close_block,
    divert,
    edge_to_avoid,
    may_close,
    may_open,
    open_block,
    try_opening,
)
from tfp_core.solvers.search.annealer.changes import begin_move, link, repoint, undo
from tfp_core.solvers.search.annealer.energy import energy
from tfp_core.solvers.search.annealer.routes import trace
from tfp_core.solvers.search.annealer.rules import rules_press
from tfp_core.solvers.search.annealer.state import NO_WAY, NONE, SLACK, PairList, State
from tfp_core.solvers.search.annealer.tuning import DETOURS, MOVES


@inlined
def _any(s: State, blocks: PairList) -> tuple[int, int]:
    block = blocks.pairs[pick(s, blocks.count)]
    s.work.drawn += 1
    return int(block.first), int(block.second)


@inner
def _any_open_block(s: State) -> tuple[int, int]:
    """One that could be changed. Its ends are NONE if none was found."""
    for _ in range(MOVES.draws if s.plan.open.count else 0):
        a, b = _any(s, s.plan.open)
        if s.problem.routed or s.blocks[a, b].direct:
            return a, b
    return NONE, NONE


@single_use
def _thin_open_block(s: State, most_draws: int) -> tuple[int, int]:
    """The open block with the fewest cars among a few. A thin one is far likelier to be worth changing."""
    a, b = _any_open_block(s)
    for _ in range(pick(s, most_draws) if a != NONE else 0):
        i, k = _any(s, s.plan.open)
        if s.blocks[i, k].load.cars < s.blocks[a, b].load.cars and may_close(s, i, k):
            a, b = i, k
    return a, b


@single_use
def _shifted(s: State, a: int, b: int) -> tuple[int, int]:
    """The block a→b with one end, or both, moved to a sorting yard nearby."""
    kind = uniform(s)
    start = ways.nearby(s, a) if kind < MOVES.shift_start + MOVES.shift_both else a
    return start, ways.nearby(s, b) if kind > MOVES.shift_start else b


@single_use
def _recut(s: State, a: int, b: int) -> tuple[int, int]:
    """A block from a, or to b, whose other end is elsewhere on the way of the cars of a→b.

    Now and then the block onward from that end to b is opened here, so that two take the place of one.
    """
    j = ways.goal(s, a, b, pick(s, ways.goal_count(s, a, b)))
    j = j if s.plan.next[a, j] == b and s.cells[a, j].smallest > 0 else b
    k = ways.stop_between(s, a, j)
    if not may_open(s, k, b) or (j != b and passes(s, a, b, k)):
        return a, k
    is_open = s.plan.next[a, k] == k
    if not is_open and uniform(s) < MOVES.split and try_opening(s, k, b, math.inf):
        return a, k
    return (k, b) if is_open or pick(s, 2) else (a, k)


@single_use
def _shortcut(s: State) -> tuple[int, int]:
    """A block that skips a sorting which some cars have now or, blindly, any block on their way."""
    following = s.plan.next
    for _ in range(MOVES.cell_draws):
        a, j = _any(s, s.problem.block_list)
        if s.cells[a, j].load.cars > 0:
            break
    if s.cells[a, j].load.cars == 0 or uniform(s) > MOVES.skip_sorting:
        return a, ways.stop_between(s, a, j)
    if following[a, j] == j:
        return a, j
    if following[following[a, j], j] != j and pick(s, 2):
        a = following[a, j]
    return a, following[following[a, j], j]


@single_use
def change_blocks(s: State) -> None:
    """Divert, close, shift or recut an open block, or open a shortcut."""
    begin_move(s)
    ceiling = energy(s) + uphill(s, s.heat.temperature)
    old_a, old_b, unpaid = NONE, NONE, 0.0
    if uniform(s) > MOVES.from_open_block:
        a, b = _shortcut(s)
    else:
        only_close = uniform(s) < MOVES.only_close
        old_a, old_b = _thin_open_block(s, MOVES.closing_draws if only_close else MOVES.moving_draws)
        if old_a != NONE and s.problem.detours and uniform(s) < DETOURS.divert:
            divert(s, old_a, old_b, edge_to_avoid(s, old_a, old_b), ceiling)
            return
        if old_a == NONE or not may_close(s, old_a, old_b):
            return
        if only_close:
            close_block(s, old_a, old_b, ceiling)
            return
        # A thin block does not pay for itself, so closing it can pay for a new one that gains nothing.
        saved = s.blocks[old_a, old_b].load.cars * s.problem.usual_hours / MOVES.hopeless
        unpaid = max(0.0, s.yards[old_a].accumulation - saved)
        recuts = uniform(s) < (MOVES.recut_thin if unpaid else MOVES.recut_full)
        a, b = _recut(s, old_a, old_b) if recuts else _shifted(s, old_a, old_b)
    open_block(s, a, b, old_a, old_b, ceiling, MOVES.hopeless * s.yards[a].accumulation + unpaid)


@inner
def change_way(s: State, i: int, j: int) -> None:
    """Send the cars at i for j on another open block."""
    old, cars = s.plan.next[i, j], s.cells[i, j].load.cars
    s.work.drawn += 1
    k, price = (NONE, NO_WAY) if old == j else ways.cheapest(s, i, j, old, False)
    if k == NONE:
        return
    now = ways.price_now(s, i, j)
    if cars == 0:
        if price < now:
            link(s, i, j, k)
        return
    if uniform(s) < MOVES.blind_way:
        other = ways.any_next(s, i, j)
        blind = ways.way_price(s, i, other, j) if other != old and s.plan.next[i, other] == other else NO_WAY
        if blind < NO_WAY:
            k, price = other, blind - MOVES.blind_doubt
    allowed, doubt = uphill(s, s.heat.way_temperature), MOVES.way_doubt + min(s.heat.wall, MOVES.way_wall_doubt)
    if cars * (price - now - doubt) >= allowed and not rules_press(s):
        return
    k = k if ways.may_take(s, i, j, k) else ways.cheapest(s, i, j, old, True)[0]
    if k != NONE:
        begin_move(s)
        ceiling = energy(s) + allowed
        repoint(s, i, j, k)
        if energy(s) >= ceiling:
            undo(s, 0)


@inner
def _take_cars_off(s: State, i: int, j: int, new_end: int) -> None:
    """Try another block for the cars at i for j. Failing that, at a high wall, try a new one to `new_end`."""
    old = s.plan.next[i, j]
    change_way(s, i, j)
    if s.plan.next[i, j] == old and new_end != NONE and s.heat.wall > MOVES.relief_wall:
        begin_move(s)
        open_block(s, i, new_end, NONE, NONE, energy(s), math.inf)


@single_use
def relieve_yard(s: State, k: int) -> None:
    """Take some cars off an overloaded yard."""
    for _ in range(MOVES.relief_draws):
        j = pick(s, s.problem.size)
        s.work.drawn += 1
        chosen, count, sender = NONE, 0, s.cells[k, j].first_sender
        while sender != NONE:
            s.work.scanned += 2
            if s.cells[sender, j].load.cars > 0:
                count += 1
                chosen = sender if pick(s, count) == 0 else chosen
            sender = s.cells[sender, j].next_sender
        if chosen != NONE:
            _take_cars_off(s, chosen, j, s.plan.next[k, j])
            return


@single_use
def _loads_edge(s: State, a: int, b: int, edge: int) -> bool:
    on_it = False
    for step in range(trace(s, a, b) if s.blocks[a, b].load.cars > 0 else 0):
        on_it |= s.track.path[step] == edge
    return on_it


@single_use
def relieve_line(s: State, edge: int) -> None:
    """Take some cars off an overloaded edge: a whole block, or a cell, which may get a block of its own."""
    size = s.problem.size
    for _ in range(DETOURS.relief_draws):
        a, b = _any_open_block(s)
        if a == NONE or not _loads_edge(s, a, b, edge):
            continue
        begin_move(s)
        divert(s, a, b, edge, energy(s))
        first = pick(s, size)
        for turn in range(size):
            j = (first + turn) % size
            energy(s)
            if s.track.edges[edge].limit.excess > SLACK and s.plan.next[a, j] == b and s.cells[a, j].load.cars > 0:
                _take_cars_off(s, a, j, j if j != b and uniform(s) < DETOURS.relief_opens else NONE)
        return
