"""Estimates from station prices: which cars a move should reroute, and roughly what that would gain."""

import math
from typing import Any

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.parameters import CHARGES, MOVES
from tfp_core.solvers.search.state import FORBIDDEN, JOURNAL, PRICED, SCANNED, block_cost, passes, reroute, uniform

# Typed, so that numba compiles each function once and not again for a literal.
NONE: Any = np.int64(-1)
# Hours a car for a way by a station that could not sort these cars even if it sorted nothing else.
NO_ROOM = 1e12
# A move stops proposing reroutes from further back at this many, so that the journal holds them all.
_MOST_PROPOSED = JOURNAL // 8


@inlined
def load_of(s: Any, i: int, j: int) -> float:
    """The cars that a way from i to j needs room for. An empty cell is routed for the fewest that could come."""
    return max(s.cars[i, j], s.smallest[i, j])


@inlined
def onward_price(s: Any, i: int, k: int, j: int, cars: float) -> float:
    """The price for each of the cars at i for j, if they go to k and follow the plan from there."""
    total = np.float64(s.block_price[i, k])
    at = np.int64(k)
    s.steps[PRICED] += 1
    while at != j:
        if cars > s.room[at]:
            return NO_ROOM
        following = np.int64(s.next[at, j])
        total += s.price[at] + s.block_price[at, following]
        at = following
    return total


@compiled
def cheapest(s: Any, i: int, j: int, avoid: int) -> tuple[int, float]:
    """The open block, other than the one to `avoid`, that is cheapest for the cars at i for j, or NONE."""
    best, least, cars = NONE, NO_ROOM, load_of(s, i, j)
    k, scanned = np.int64(i), 0
    while k != j:
        k, scanned = np.int64(s.stop[k, j]), scanned + 1
        if s.next[i, k] == k and k != avoid:
            price = onward_price(s, i, k, j, cars)
            if s.ruled and s.flags[i, k] & FORBIDDEN:
                price += CHARGES.forbidden_price
            if price <= least and price < NO_ROOM:
                best, least = k, price
    s.steps[SCANNED] += 2 * scanned
    return best, least


@inlined
def propose(s: Any, i: int, j: int, k: int) -> None:
    s.proposed[s.n_proposed, 0], s.proposed[s.n_proposed, 1], s.proposed[s.n_proposed, 2] = i, j, k
    s.n_proposed += 1


@compiled
def make_proposed(s: Any) -> None:
    for entry in range(s.n_proposed):
        reroute(s, s.proposed[entry, 0], s.proposed[entry, 1], s.proposed[entry, 2])


@inlined
def find_feeders(s: Any, a: int, b: int) -> int:
    """List the stations with an open block to a whose path to b leads through a."""
    count = 0
    for place in range(s.enter[a, b] + 1, s.leave[a, b] if s.room[a] >= s.least_flow else 0):
        i = s.order[b, place]
        s.feeders[count] = i
        count += s.next[i, a] == a
        s.steps[SCANNED] += 1
    return count


@compiled
def propose_opening(s: Any, a: int, b: int) -> float:
    """Put on a→b the cars that gain by it, at a or one block before. Returns the estimated change in energy."""
    s.n_proposed = 0
    feeders = find_feeders(s, a, b)
    estimate = s.accumulation[a]
    alone = s.ruled and uniform(s) < MOVES.open_alone
    # The first destination is b itself.
    first, last = (
        s.enter_from[b, a],
        s.enter_from[b, a] + 1 if alone or s.room[b] < s.least_flow else s.leave_from[b, a],
    )
    s.steps[SCANNED] += last - first
    for place in range(first, last):
        j = np.int64(s.order_from[a, place])
        if j != b and (s.smallest[a, j] == 0 or s.next[a, j] == j):
            continue
        cars = load_of(s, a, j)
        new, old = onward_price(s, a, b, j, cars), onward_price(s, a, s.next[a, j], j, cars)
        if j != b and new >= old:
            continue
        propose(s, a, j, b)
        estimate += s.cars[a, j] * (new - old)
        s.steps[SCANNED] += feeders
        for f in range(feeders if not alone and s.n_proposed < _MOST_PROPOSED else 0):
            i = s.feeders[f]
            k = s.next[i, j]
            if k != a and k != j and s.smallest[i, j] > 0 and passes(s, i, a, j):
                cars = load_of(s, i, j)
                gain = s.block_price[i, a] + s.price[a] + new - onward_price(s, i, k, j, cars)
                if gain < 0 and cars <= s.room[a] and (j == b or cars <= s.room[b]):
                    propose(s, i, j, a)
                    estimate += s.cars[i, j] * gain
    return estimate


@compiled
def propose_closing(s: Any, a: int, b: int, give_up: float) -> float:
    """Find the cars of a→b other ways, from a or one block before. Returns the estimated change in energy."""
    s.n_proposed = 0
    feeders = find_feeders(s, a, b)
    estimate = -block_cost(s, a, b, s.block_cars[a, b])
    for place in range(s.enter_from[b, a], s.leave_from[b, a]):
        j = np.int64(s.order_from[a, place])
        s.steps[SCANNED] += 1
        if s.next[a, j] != b:
            continue
        k, new = cheapest(s, a, j, b)
        old, cars = onward_price(s, a, b, j, load_of(s, a, j)), s.cars[a, j]
        s.steps[SCANNED] += feeders
        for f in range(feeders if new > old and s.n_proposed < _MOST_PROPOSED else 0):
            i = s.feeders[f]
            if s.next[i, j] == a and s.smallest[i, j] > 0:
                other, price = cheapest(s, i, j, a)
                arriving = s.block_price[i, a] + s.price[a]
                if other != NONE and price < arriving + new:
                    propose(s, i, j, other)
                    estimate += s.cars[i, j] * (price - arriving - old)
                    cars -= s.cars[i, j]
        # With no other way, the cell is left on the block to its neighbour, which is always open.
        propose(s, a, j, np.int64(s.hop[a, j]) if k == NONE else k)
        estimate += cars * (new - old)
        if estimate > give_up:
            return math.inf
    return estimate


@compiled
def route_the_rest(state: np.ndarray, flows: np.ndarray) -> None:
    """Give each cell without a next station its cheapest way. A flow that has none gets a block of its own."""
    s = state[0]
    for j in range(s.size):
        for place in range(1, s.size):
            i = np.int64(s.order[j, place])
            s.cars[i, j] = flows[i, j]
            if s.next[i, j] != NONE:
                continue
            k = cheapest(s, i, j, NONE)[0] if s.smallest[i, j] > 0 else NONE
            if k == NONE:
                k = np.int64(j if flows[i, j] > 0 and not s.flags[i, j] & FORBIDDEN else s.hop[i, j])
            s.next[i, j] = k
