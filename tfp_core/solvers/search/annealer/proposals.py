"""Which cars should move when a block opens or closes, by the prices, and roughly what that would gain."""

import math

from tfp_core.solvers.compiling.compiler import inlined, inner, single_use
from tfp_core.solvers.search.annealer import ways
from tfp_core.solvers.search.annealer.basics import add_change, add_yard, passes, pick, uniform
from tfp_core.solvers.search.annealer.energy import block_cost, train_cost, train_price
from tfp_core.solvers.search.annealer.rules import faults_by_way, rules_press
from tfp_core.solvers.search.annealer.state import JOURNAL, NO_WAY, NONE, State
from tfp_core.solvers.search.annealer.tuning import CHARGES, MOVES

# A move stops proposing changes from further back at this many, so that the journal holds them all.
_MOST_PROPOSED = JOURNAL // 8


@single_use
def _list_feeders(s: State, a: int, b: int) -> None:
    """List the yards with an open block to a, from which cars could go on by a→b."""
    into = s.plan.into[a]
    s.work.scanned += into.count
    for place in range(into.count):
        if s.problem.routed or passes(s, into.yards[place], a, b):
            add_yard(s.move.feeders, into.yards[place])


@inlined
def _fault_change(s: State, i: int, via: int, k: int, j: int) -> float:
    """The price of the faults that the flows at i for j gain or lose by going to k, sorted first at `via` or NONE."""
    if not s.rules.on_flows or s.cells[i, j].load.cars == 0:
        return 0.0
    faults = faults_by_way(s, i, via, k, j) - faults_by_way(s, i, NONE, s.plan.next[i, j], j)
    return CHARGES.forbidden_price * faults


@single_use
def _propose_feeding(s: State, a: int, b: int, j: int, onward: float) -> float:
    """Send to a the feeders' cars for j that gain by taking a→b there, at this price. Returns the estimated change."""
    feeders, estimate = s.move.feeders, 0.0
    room = s.yards[a].room if j == b else min(s.yards[a].room, s.yards[b].room)
    s.work.scanned += feeders.count
    for place in range(feeders.count):
        h = feeders.yards[place]
        if s.plan.next[h, j] in (a, j) or not ways.could_feed(s, h, a, b, j):
            continue
        cell = s.cells[h, j]
        change = ways.ride_price(s, h, a) + onward - ways.price_now(s, h, j)
        if change < 0 and max(cell.load.cars, cell.smallest) <= room and _fault_change(s, h, a, b, j) <= 0:
            add_change(s.move.proposed, h, j, a)
            estimate += cell.load.cars * change
    return estimate


@single_use
def _cost_of_opening(s: State, a: int, b: int) -> float:
    """What a new block is taken to cost beyond the price of each car.

    For short trains both depend on how many cars will come, so it is priced as if it had those of any open block.
    """
    start, block, cell = s.yards[a], s.blocks[a, b], s.cells[a, b]
    if block.trip_cost == 0:
        return start.accumulation if block.critical == 0 else 0.0
    like = s.plan.open.pairs[pick(s, s.plan.open.count)]
    cars = max(cell.load.cars, s.problem.least_flow, s.blocks[like.first, like.second].load.cars)
    if cars < block.critical:
        block.price = block.pickup_hours
        return 0.0
    block.price = train_price(s, start, block, cars)
    return train_cost(s, start, block, cars) - block.price * cars


@inner
def propose_opening(s: State, a: int, b: int) -> float:
    """Put on a→b the cars that gain by it, at a or one block before. Returns the estimated change in energy."""
    move, least_flow = s.move, s.problem.least_flow
    move.proposed.count = move.feeders.count = 0
    alone = rules_press(s) and uniform(s) < MOVES.open_alone
    if not alone and s.yards[a].room >= least_flow:
        _list_feeders(s, a, b)
    goals = 1 if alone or s.yards[b].room < least_flow else ways.goal_count(s, a, b)
    estimate = _cost_of_opening(s, a, b)
    s.work.scanned += goals
    for number in range(goals):
        j = ways.goal(s, a, b, number)
        if j != b and (s.plan.next[a, j] == j or not ways.could_ride(s, a, b, j)):
            continue
        new = ways.way_price(s, a, b, j)
        old = ways.price_now(s, a, j) if new < NO_WAY else 0.0
        if j != b and (new >= NO_WAY or new + _fault_change(s, a, NONE, b, j) >= old):
            continue
        add_change(move.proposed, a, j, b)
        estimate += s.cells[a, j].load.cars * (new - old)
        if move.proposed.count < _MOST_PROPOSED:
            estimate += _propose_feeding(s, a, b, j, new)
    return estimate


@single_use
def _propose_bypassing(s: State, a: int, j: int, onward: float) -> float:
    """Send elsewhere the cars for j that would no longer gain by going to a, at this price from there.

    Returns the estimated change against their going on.
    """
    sender, estimate = s.cells[a, j].first_sender, 0.0
    while sender != NONE:
        s.work.scanned += 1
        if s.cells[sender, j].load.cars > 0 or not s.problem.routed:
            other, price = ways.cheapest(s, sender, j, a, False)
            change = price - ways.ride_price(s, sender, a) - onward
            if other != NONE and change < 0:
                add_change(s.move.proposed, sender, j, other)
                estimate += s.cells[sender, j].load.cars * change
        sender = s.cells[sender, j].next_sender
    return estimate


@inner
def propose_closing(s: State, a: int, b: int, give_up: float) -> float:
    """Find the cars of a→b other ways, from a or one block before. Returns the estimated change in energy."""
    block, goals = s.blocks[a, b], ways.goal_count(s, a, b)
    s.move.proposed.count = 0
    estimate = block.price * block.load.cars - block_cost(s, s.yards[a], block)
    s.work.scanned += goals
    for number in range(goals):
        j = ways.goal(s, a, b, number)
        if s.plan.next[a, j] != b:
            continue
        k, cars = NONE, s.cells[a, j].load.cars
        if cars > 0 or not s.problem.routed:
            (k, new), old = ways.cheapest(s, a, j, b, False), ways.price_now(s, a, j)
            estimate += cars * (min(new, MOVES.no_way) - old)
            if new > old and s.move.proposed.count < _MOST_PROPOSED:
                estimate += _propose_bypassing(s, a, j, min(new, MOVES.no_way))
        add_change(s.move.proposed, a, j, ways.last_resort(s, a, j) if k == NONE else k)
        if estimate > give_up:
            return math.inf
    return estimate
