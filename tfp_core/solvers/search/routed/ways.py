"""The way from a cell: its price, whether its cars may take it, the cheapest one, and a route for a block."""

import math
from typing import Any

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.parameters import CHARGES, EFFORT
from tfp_core.solvers.search.pricing import NONE, load_of
from tfp_core.solvers.search.routed.state import TURNS, charge_for, repoint, trace
from tfp_core.solvers.search.state import FORBIDDEN, PRICED, SCANNED, passes, uniform

# Hours a car for a way that cannot be taken.
NO_WAY = 1e12


@inlined
def ride_price(s: Any, i: int, k: int) -> float:
    return s.block_price[i, k] + s.run_price[i, k]


@inlined
def way_price(s: Any, i: int, k: int, j: int, allowed: float) -> float:
    """For each car at i for j, by k and on along the plan, with no more running than `allowed`."""
    total, length, at, cars = ride_price(s, i, k), s.length[i, k], np.int64(k), load_of(s, i, j)
    s.steps[PRICED] += 1
    if not (s.detours or passes(s, i, k, j)):
        return NO_WAY
    for _ in range(s.size):
        if at == j:
            return total if length <= allowed else NO_WAY
        onward = np.int64(s.next[at, j])
        if onward in (NONE, i) or cars > s.room[at] or length > allowed or s.next[at, onward] != onward:
            break
        total, length, at = total + s.price[at] + ride_price(s, at, onward), length + s.length[at, onward], onward
    return NO_WAY


@inlined
def price_now(s: Any, i: int, j: int) -> float:
    if s.cars[i, j] == 0:
        k = s.next[i, j]
        return way_price(s, i, k, j, math.inf) if k != NONE and s.next[i, k] == k else NO_WAY
    total, at = -s.price[i], np.int64(i)
    s.steps[PRICED] += 1
    while at != j:
        onward = np.int64(s.next[at, j])
        total, at = total + s.price[at] + ride_price(s, at, onward), onward
    return total


@compiled
def look_back(s: Any, i: int, j: int) -> float:
    """Mark the nodes that the cars at i for j have passed, and return the running that they all still may do."""
    s.look += 1
    s.behind[i] = s.looked_back = s.look
    allowed, count = s.allowance[i, j], np.int64(s.cars[i, j] > s.own[i, j])
    s.waiting[0], s.so_far[i] = i, 0.0
    while count:
        count -= 1
        at = s.waiting[count]
        h = np.int64(s.child[j, at])
        while h != NONE:
            s.steps[SCANNED] += 1
            if s.cars[h, j] > 0:
                s.so_far[h] = s.so_far[at] + s.length[h, at]
                if s.own[h, j] > 0:
                    allowed = min(allowed, s.allowance[h, j] - s.so_far[h])
                for step in range(trace(s, h, at)):
                    s.behind[s.edge_start[s.path[step]]] = s.look
                if s.cars[h, j] > s.own[h, j]:
                    s.waiting[count] = h
                    count += 1
            h = np.int64(s.after[j, h])
    return allowed


@compiled
def is_simple(s: Any, i: int, k: Any, j: int) -> bool:
    """After `look_back`: whether a way that has a price passes no node twice, and none that the cars have passed."""
    s.look += 1
    while i != j:
        for step in range(trace(s, i, k)):
            node = s.edge_end[s.path[step]]
            if s.behind[node] == s.looked_back or s.seen[node] == s.look:
                return False
            s.seen[node] = s.look
        i, k = k, np.int64(s.next[k, j])
    return True


@compiled
def may_take(s: Any, i: int, j: int, k: int) -> bool:
    """Whether the cars at i for j may go to k. The block is open, or this opens it."""
    allowed = look_back(s, i, j)
    if k == j and s.cars[i, j] == 0:
        return True
    return (k == j or s.next[i, k] == k) and way_price(s, i, k, j, allowed) < NO_WAY and is_simple(s, i, k, j)


@compiled
def cheapest(s: Any, i: int, j: int, avoid: int, checked: bool) -> tuple[int, float]:
    """The open block, other than the one to `avoid`, that is cheapest for the cars at i for j, or NONE.

    Unless `checked`, the cars may turn out not to be allowed on it.
    """
    allowed = look_back(s, i, j) if checked else s.allowance[i, j]
    best, least, row = NONE, NO_WAY, j * s.n_nodes
    s.steps[SCANNED] += s.n_out[i]
    for place in range(s.n_out[i]):
        k = np.int64(s.out[i, place])
        if k == avoid or s.length[i, k] + s.to_go[row + k] > allowed or s.run_price[i, k] + s.to_go[row + k] >= least:
            continue
        price = way_price(s, i, k, j, allowed) + (CHARGES.forbidden_price if s.flags[i, k] & FORBIDDEN else 0.0)
        if price < least and (not checked or is_simple(s, i, k, j)):
            best, least = k, price
    return best, least


@compiled
def move_off(s: Any, i: int, j: int) -> bool:
    """Put the cars at i for j on another block. Returns whether that could be done."""
    k = cheapest(s, i, j, np.int64(s.next[i, j]), np.bool_(True))[0]
    if k == NONE and s.cars[i, j] > 0:
        return False
    repoint(s, i, j, k)
    return True


@compiled
def find_route(s: Any, a: int, b: int, cars: float, noise: float, avoid: int) -> float:
    """Put in `new_turns` the cheapest route for this many cars of a block, by A*, and return its price for each.

    Each edge seems dearer by up to a share `noise` of its running cost. The block's present cars load no edge.
    """
    present, row = s.block_cars[a, b], b * s.n_nodes
    for step in range(trace(s, a, b)):
        s.edge_cars[s.path[step]] -= present
    s.look += 2
    s.waiting[0], s.so_far[a], s.seen[a], count = a, 0.0, s.look - 1, 1
    while count and s.seen[b] != s.look:
        first = 0
        for place in range(1, count):
            one, other = s.waiting[place], s.waiting[first]
            first = place if s.so_far[one] + s.to_go[row + one] < s.so_far[other] + s.to_go[row + other] else first
        at, count = s.waiting[first], count - 1
        s.waiting[first], s.seen[at] = s.waiting[count], s.look
        s.steps[SCANNED] += count + EFFORT.edge_steps * (s.first_out[at + 1] - s.first_out[at])
        for edge in range(s.first_out[at], s.first_out[at + 1]):
            node = s.edge_end[edge]
            if edge == avoid or s.seen[node] == s.look or s.to_go[row + node] == math.inf:
                continue
            price = s.so_far[at] + s.edge_cost[edge] * (1 + noise * uniform(s))
            if s.edge_room[edge] < math.inf:
                price += (charge_for(s, edge, s.edge_cars[edge] + cars) - charge_for(s, edge, s.edge_cars[edge])) / cars
            if s.seen[node] != s.look - 1:
                s.seen[node], s.waiting[count], count = s.look - 1, node, count + 1
            elif price >= s.so_far[node]:
                continue
            s.so_far[node], s.came_by[node] = price, edge
    for step in range(trace(s, a, b)):
        s.edge_cars[s.path[step]] += present
    return s.so_far[b] if s.seen[b] == s.look and _as_turns(s, a, b) else NO_WAY


@inlined
def _as_turns(s: Any, a: int, b: int) -> bool:
    """Whether the route just found has few enough turns, and is short enough for the block's own cars."""
    count, at, length = 0, np.int64(b), 0.0
    while at != a:
        edge = s.came_by[at]
        at, length = np.int64(s.edge_start[edge]), length + s.edge_cost[edge]
        if edge != s.first_edge[b * s.n_nodes + at]:
            s.path[count], count = edge, count + 1
    for turn in range(TURNS + 1):
        s.new_turns[turn] = s.path[count - 1 - turn] + 1 if turn < count else 0
    return count <= TURNS and (length <= s.allowance[a, b] or s.own[a, b] == 0)
