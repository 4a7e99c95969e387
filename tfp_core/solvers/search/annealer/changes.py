"""The two elementary changes that every move is made of, of a cell's next yard and of a block's route, and undoing."""

from tfp_core.solvers.compiling.compiler import inlined, inner, single_use
from tfp_core.solvers.search.annealer.basics import add_change, add_load, add_pair, add_yard, copy_turns
from tfp_core.solvers.search.annealer.energy import block_cost, block_price, touch_edge, touch_yard
from tfp_core.solvers.search.annealer.routes import describe, trace
from tfp_core.solvers.search.annealer.rules import count_block, count_faults, faults_by_way
from tfp_core.solvers.search.annealer.state import NEW_ROUTE, NONE, Load, State


@inlined
def begin_move(s: State) -> None:
    """Keep all changes so far."""
    move = s.move
    move.number += 1
    move.journal.count = move.drained.count = move.old_turn_count = 0


@inner
def _load_edges(s: State, i: int, k: int, load: Load, sign: float) -> None:
    s.plan.cost += sign * load.cars * s.routes[i, k].cost
    for step in range(trace(s, i, k)):
        add_load(s, s.track.edges[s.track.path[step]].load, load, sign)
        touch_edge(s, s.track.path[step])


@single_use
def _carry(s: State, i: int, k: int, load: Load, sign: float) -> None:
    """Put a load on a block, or with sign −1 take it off."""
    start, block, move = s.yards[i], s.blocks[i, k], s.move
    s.work.loaded += 1
    if sign < 0 and block.drained_in != move.number:
        block.drained_in, block.cars_before = move.number, block.load.cars
        add_pair(move.drained, i, k)
    if s.rules.in_force:
        count_block(s, start, block, -1)
    before = block_cost(s, start, block)
    add_load(s, block.load, load, sign)
    s.plan.cost += block_cost(s, start, block) - before
    block.price = block_price(s, start, block)
    if s.rules.in_force:
        count_block(s, start, block, 1)
        touch_yard(s, i)
    if s.problem.routed:
        _load_edges(s, i, k, load, sign)


@inner
def send(s: State, i: int, j: int, k: int, until: int, load: Load, sign: float) -> None:
    """Add a load for j to the way from i by k, as far as a yard on it."""
    while True:
        _carry(s, i, k, load, sign)
        if k == until:
            return
        yard = s.yards[k]
        add_load(s, s.cells[k, j].load, load, sign)
        add_load(s, yard.sorted, load, sign)
        s.plan.cost += sign * load.cars * yard.sorting_hours
        touch_yard(s, k)
        i, k = k, s.plan.next[k, j]


@single_use
def _unlist_block(s: State, i: int, k: int) -> None:
    out, into, block = s.plan.out[i], s.plan.into[k], s.blocks[i, k]
    out.count -= 1
    into.count -= 1
    last_end, last_start = out.yards[out.count], into.yards[into.count]
    out.yards[block.place_out], s.blocks[i, last_end].place_out = last_end, block.place_out
    into.yards[block.place_in], s.blocks[last_start, k].place_in = last_start, block.place_in
    s.plan.open.count -= 1
    last, freed = s.plan.open.pairs[s.plan.open.count], s.plan.open.pairs[block.place_open]
    freed.first, freed.second = last.first, last.second
    s.blocks[last.first, last.second].place_open = block.place_open


@inner
def link(s: State, i: int, j: int, k: int) -> None:
    """Make k the next yard of a cell, in the table and in the lists of senders and of open blocks. No cars move."""
    plan, cells, cell = s.plan, s.cells, s.cells[i, j]
    old, plan.next[i, j] = plan.next[i, j], k
    if old == j:
        _unlist_block(s, i, j)
    elif old != NONE:
        if cell.previous_sender == NONE:
            cells[old, j].first_sender = cell.next_sender
        else:
            cells[cell.previous_sender, j].next_sender = cell.next_sender
        if cell.next_sender != NONE:
            cells[cell.next_sender, j].previous_sender = cell.previous_sender
    if k == j:
        block = s.blocks[i, j]
        block.place_out, block.place_in, block.place_open = plan.out[i].count, plan.into[j].count, plan.open.count
        add_pair(plan.open, i, j)
        add_yard(plan.out[i], j)
        add_yard(plan.into[j], i)
    elif k != NONE:
        cell.previous_sender, cell.next_sender = NONE, cells[k, j].first_sender
        if cell.next_sender != NONE:
            cells[cell.next_sender, j].previous_sender = i
        cells[k, j].first_sender = i


@single_use
def _meeting(s: State, first: int, second: int, j: int) -> int:
    """The first yard on the ways to j from both of two yards."""
    while first != j:
        at = second
        while at != j and at != first:
            at = s.plan.next[at, j]
        if at == first:
            break
        first = s.plan.next[first, j]
    return first


@inner
def _point(s: State, i: int, j: int, k: int) -> None:
    """Send the cars at i for j to k. Only the yards up to where the old and the new way meet are affected."""
    old, load = s.plan.next[i, j], s.cells[i, j].load
    if load.cars > 0 and old != k:
        if s.rules.on_flows:
            count_faults(s, faults_by_way(s, i, NONE, k, j) - faults_by_way(s, i, NONE, old, j))
        until = _meeting(s, old, k, j)
        send(s, i, j, old, until, load, -1.0)
        send(s, i, j, k, until, load, 1.0)
    link(s, i, j, k)


@inlined
def repoint(s: State, i: int, j: int, k: int) -> None:
    """Send the cars at i for j to k, as a change that can be undone."""
    add_change(s.move.journal, i, j, s.plan.next[i, j])
    _point(s, i, j, k)


@inner
def _take_new_turns(s: State, i: int, k: int) -> None:
    lifted, load = s.move.lifted, s.blocks[i, k].load
    lifted.cars, lifted.variance, lifted.reach = load.cars, load.variance, load.reach
    if lifted.cars > 0:
        send(s, i, k, k, k, lifted, -1.0)
    copy_turns(s.routes[i, k].turns, s.move.new_turns)
    describe(s, i, k)
    if lifted.cars > 0:
        send(s, i, k, k, k, lifted, 1.0)


@inner
def reroute(s: State, i: int, k: int) -> bool:
    """Move a block, with its cars, onto the route in the move's `new_turns`. Returns whether that is another."""
    move, turns = s.move, s.routes[i, k].turns
    old = move.old_turns[move.old_turn_count]
    copy_turns(old, move.new_turns)
    if not copy_turns(old, turns):
        return False
    move.old_turn_count += 1
    add_change(move.journal, i, k, NEW_ROUTE)
    _take_new_turns(s, i, k)
    return True


@inner
def undo(s: State, mark: int) -> None:
    """Take back the move's changes, until its journal has only this many."""
    move = s.move
    while move.journal.count > mark:
        move.journal.count -= 1
        change = move.journal.changes[move.journal.count]
        if change.onward == NEW_ROUTE:
            move.old_turn_count -= 1
            copy_turns(move.new_turns, move.old_turns[move.old_turn_count])
            _take_new_turns(s, change.at, change.goal)
        else:
            _point(s, change.at, change.goal, change.onward)
