"""The search's working plan, and the elementary change that every move is made of.

Everything lives in one record of fixed-size arrays, so compiled functions pass a single pointer around.

Two things always hold. Block i→k is open exactly when next[i, k] = k, and adjacent blocks always are. Every entry of
`next`, with cars or without, points along an open block. An open block costs nothing while it has no cars.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from tfp_core.columns import MAX_STATIONS as N

compiled = njit(cache=True, nogil=True, error_model="numpy")
inlined = njit(cache=True, nogil=True, error_model="numpy", forceinline=True)

# Flows are rounded to this grid, so adding and removing them is exact and an emptied block has exactly no cars.
GRID = 2.0**-26
SLACK = 5e-7
JOURNAL = 1 << 16
PINNED, BANNED, BASELINE, DIRECT = 1, 2, 4, 8


def _fields(kind: str, shape: tuple[int, ...], names: str) -> list[tuple[str, str, tuple[int, ...]]]:
    return [(name, kind, shape) for name in names.split()]


STATE = np.dtype(
    # The paths. Those into j form a tree; `order[j]` lists it depth first, where i spans enter[i, j] to leave[i, j].
    _fields("i2", (N, N), "hop order enter leave")
    + _fields("i2", (N, 8), "neighbours")
    # The plan: by station and destination, then by block.
    + _fields("i2", (N, N), "next best_next")
    + _fields("f8", (N, N), "cars variance block_cars block_variance critical pickup_hours cars_before")
    + _fields("f4", (N, N), "block_price")
    + _fields("u1", (N, N), "flags")
    + _fields("i8", (N, N), "stamp")
    # Stations: their data, their loads, and what the loads are charged.
    + _fields("f8", (N,), "accumulation sorting_hours capacity spare_track own_variance z_capacity z_track")
    + _fields("f8", (N,), "per_track tracks max_blocks sorted sorted_variance tracks_used blocks")
    + _fields("f8", (N,), "excess shortage charge multiplier price shortage_weight")
    + _fields("i8", (N,), "degree touched is_touched feeders")
    # Reroutes that are proposed, those made so far by the current move, and the blocks that lost cars in it.
    + _fields("i2", (JOURNAL, 3), "proposed journal drained")
    + _fields("i8", (), "size n_proposed n_journal n_drained n_touched move ruled fluctuates whole overloaded faults")
    + _fields("f8", (), "cost charges best_cost fault_size changes max_changes min_direct fault_weight change_weight")
    + _fields("f8", (), "temperature stiffness wall scale")
    + _fields("u8", (), "random"),
    align=True,
)


@inlined
def uniform(s: Any) -> float:
    """xorshift64*, on [0, 1)."""
    x = s.random
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    s.random = x
    return ((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inlined
def pick(s: Any, count: int) -> int:
    return int(uniform(s) * count)


@inlined
def passes(s: Any, start: int, via: int, goal: int) -> bool:
    """Whether the path from start to goal includes via."""
    return s.enter[via, goal] <= s.enter[start, goal] < s.leave[via, goal]


@inlined
def block_cost(s: Any, i: int, k: int, cars: float) -> float:
    if cars < s.critical[i, k]:
        return s.pickup_hours[i, k] * cars
    return s.accumulation[i] if cars > 0 else 0.0


@inlined
def touch(s: Any, k: int) -> None:
    if not s.is_touched[k]:
        s.is_touched[k] = 1
        s.touched[s.n_touched] = k
        s.n_touched += 1


@compiled
def count_rules(s: Any, i: int, k: int, sign: int) -> None:
    """Add a block's part in every rule to the running counts, or with sign −1 take it out."""
    cars, flags = s.block_cars[i, k], s.flags[i, k]
    runs = cars > 0
    s.blocks[i] += sign * runs
    s.changes += sign * (runs != (flags & BASELINE > 0))
    if flags & (BANNED if runs else PINNED):
        s.faults += sign
        s.fault_size += sign
    elif runs and flags & DIRECT and cars < s.min_direct:
        s.faults += sign
        s.fault_size += sign * (1 - 0.5 * cars / s.min_direct)
    if runs and s.whole:
        peak = cars + s.z_track[i] * math.sqrt(s.block_variance[i, k])
        s.tracks_used[i] += sign * math.ceil((peak - SLACK) / s.per_track[i])
    touch(s, i)


@inlined
def load_block(s: Any, i: int, k: int, cars: float, variance: float) -> None:
    before = s.block_cars[i, k]
    if s.ruled:
        count_rules(s, i, k, -1)
    after = before + cars
    s.block_cars[i, k] = after
    if s.ruled:
        s.block_variance[i, k] += variance
        count_rules(s, i, k, 1)
    if s.flags[i, k] & DIRECT:
        s.cost += s.accumulation[i] * ((after > 0) - (before > 0))
    else:
        s.cost += block_cost(s, i, k, after) - block_cost(s, i, k, before)
        s.block_price[i, k] = s.pickup_hours[i, k] if after < s.critical[i, k] else 0.0
    if cars < 0 and s.stamp[i, k] != s.move and s.n_drained < JOURNAL:
        s.stamp[i, k] = s.move
        s.cars_before[i, k] = before
        s.drained[s.n_drained, 0], s.drained[s.n_drained, 1] = i, k
        s.n_drained += 1


@compiled
def point(s: Any, i: int, j: int, k: int) -> None:
    """Send the cars at i for j to k. Only the stations up to where the old and new routes meet are affected."""
    old, new = np.int64(s.next[i, j]), np.int64(k)
    s.next[i, j] = k
    cars = s.cars[i, j]
    if cars == 0 or old == new:
        return
    variance = s.variance[i, j] if s.fluctuates else 0.0
    load_block(s, i, old, -cars, -variance)
    load_block(s, i, new, cars, variance)
    while old != new:
        if s.enter[old, j] > s.enter[new, j]:
            at, sign = old, -1.0
            onward = old = np.int64(s.next[at, j])
        else:
            at, sign = new, 1.0
            onward = new = np.int64(s.next[at, j])
        s.cars[at, j] += sign * cars
        s.sorted[at] += sign * cars
        s.cost += sign * cars * s.sorting_hours[at]
        if s.fluctuates:
            s.variance[at, j] += sign * variance
            s.sorted_variance[at] += sign * variance
        touch(s, at)
        load_block(s, at, onward, sign * cars, sign * variance)


@inlined
def reroute(s: Any, i: int, j: int, k: int) -> None:
    s.journal[s.n_journal, 0], s.journal[s.n_journal, 1], s.journal[s.n_journal, 2] = i, j, s.next[i, j]
    s.n_journal += 1
    point(s, np.int64(i), np.int64(j), np.int64(k))


@compiled
def undo(s: Any, mark: int) -> None:
    while s.n_journal > mark:
        s.n_journal -= 1
        entry = s.n_journal
        point(s, np.int64(s.journal[entry, 0]), np.int64(s.journal[entry, 1]), np.int64(s.journal[entry, 2]))


@compiled
def energy(s: Any) -> float:
    """The cost plus the charges for overloads and broken rules, after updating the stations that changed.

    An overload e is charged λ·e + stiffness·e²/2 (an augmented Lagrangian, which also rewards leaving room at a
    tight station) plus wall·e, which finally forces the plan inside its limits.
    """
    for t in range(s.n_touched):
        k = s.touched[t]
        s.is_touched[k] = 0
        load = s.sorted[k]
        over_capacity, over_track = load - s.capacity[k], load - s.spare_track[k]
        if s.fluctuates:
            over_capacity += s.z_capacity[k] * math.sqrt(s.sorted_variance[k])
            over_track += s.z_track[k] * math.sqrt(s.sorted_variance[k] + s.own_variance[k])
        # A station that sorts nothing has done all it can.
        excess = min(load, max(over_capacity, over_track))
        shortage = max(0.0, s.blocks[k] - s.max_blocks[k]) + max(0.0, s.tracks_used[k] - s.tracks[k])
        counted = max(excess, -s.multiplier[k] / s.stiffness)
        charge = counted * (s.multiplier[k] + 0.5 * s.stiffness * counted) + shortage * s.shortage_weight[k]
        if excess > SLACK:
            charge += s.wall * (excess + 1)
        s.overloaded += (excess > SLACK or shortage > 0) - (s.excess[k] > SLACK or s.shortage[k] > 0)
        s.charges += charge - s.charge[k]
        s.excess[k], s.shortage[k], s.charge[k] = excess, shortage, charge
    s.n_touched = 0
    total = s.cost + s.charges
    if s.ruled:
        total += s.fault_weight * s.fault_size + s.change_weight * max(0.0, s.changes - s.max_changes)
    return total


@compiled
def rebuild(state: np.ndarray, flows: np.ndarray, variance: np.ndarray) -> None:
    """Derive the loads, counts and cost from `next`."""
    s = state[0]
    n = s.size
    s.cost = s.changes = s.fault_size = 0.0
    s.faults = 0
    for i in range(n):
        s.sorted[i] = s.sorted_variance[i] = s.blocks[i] = s.tracks_used[i] = 0.0
        for j in range(n):
            s.cars[i, j], s.variance[i, j] = flows[i, j], variance[i, j]
            s.block_cars[i, j] = s.block_variance[i, j] = 0.0
    for j in range(n):
        for place in range(n - 1, 0, -1):
            i = s.order[j, place]
            k = s.next[i, j]
            s.block_cars[i, k] += s.cars[i, j]
            s.block_variance[i, k] += s.variance[i, j]
            if k != j:
                s.cars[k, j] += s.cars[i, j]
                s.variance[k, j] += s.variance[i, j]
                s.sorted[k] += s.cars[i, j]
                s.sorted_variance[k] += s.variance[i, j]
    for i in range(n):
        s.cost += s.sorted[i] * s.sorting_hours[i]
        touch(s, i)
        for k in range(n):
            s.cost += block_cost(s, i, k, s.block_cars[i, k])
            s.block_price[i, k] = s.pickup_hours[i, k] if s.block_cars[i, k] < s.critical[i, k] else 0.0
            if s.ruled:
                count_rules(s, i, k, 1)
    energy(s)
