"""The search's working plan, and the elementary change that every move is made of.

Everything lives in one record of fixed-size arrays, so compiled functions pass a single pointer around.

Two things always hold. Block i→k is open exactly when next[i, k] = k, and adjacent blocks always are. Every entry of
`next`, with cars or without, points along an open block. An open block costs nothing while it has no cars.
"""

import math
from typing import Any

import numpy as np

from tfp_core.model.schema import MAX_YARDS
from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.parameters import CHARGES

# Flows are rounded to this grid, so adding and removing them is exact and an emptied block has exactly no cars.
GRID = 2.0**-26
# Cars by which a load may pass its limit: half the evaluator's tolerance.
SLACK = 5e-7
JOURNAL = 1 << 16
# The bits of `flags`. A block is USEFUL if some flow could ride it.
REQUIRED, FORBIDDEN, BASELINE, DIRECT, USEFUL = 1, 2, 4, 8, 16
# The entries of `steps`: stations looked at, routes priced, blocks loaded, and moves drawn.
SCANNED, PRICED, LOADED, DRAWN = range(4)
NEIGHBOURS = 8

_ONE, _STATION, _PAIR = (), (MAX_YARDS,), (MAX_YARDS, MAX_YARDS)
_LIST, _REROUTES = (MAX_YARDS**2, 2), (JOURNAL, 3)

# fmt: off
FIELDS = [
    # The network. A cell [i, j] is the cars at station i for destination j.
    ("size", "i8", _ONE),               # The number of stations.
    ("hop", "i2", _PAIR),               # The first station after i on the path to j.
    ("stop", "i2", _PAIR),              # The first station after i that could sort any cars for j, or j itself.
    ("enter", "i2", _PAIR),             # The place of i in `order[j]`; see `network.Tour`.
    ("leave", "i2", _PAIR),             # The place after the last station whose path to j leads through i.
    ("order", "i2", _PAIR),             # `order[j]` lists the tree of paths into j, depth first.
    ("enter_from", "i2", _PAIR),        # The place of j in `order_from[i]`, at [j, i].
    ("leave_from", "i2", _PAIR),        # The place after the last station whose path from i leads through j.
    ("order_from", "i2", _PAIR),        # `order_from[i]` lists the tree of paths out of i, depth first.
    ("neighbours", "i2", (MAX_YARDS, NEIGHBOURS)),  # The sorting stations next to each station.
    ("degree", "i8", _STATION),         # How many of them there are.
    ("smallest", "f8", _PAIR),          # Cars/day: the smallest flow that could stand in a cell, or 0 if none could.
    # What the moves are drawn from.
    ("block_list", "i2", _LIST),        # Start and end of the direct blocks that may be opened, closed or moved.
    ("n_blocks", "i8", _ONE),           # How many there are.
    ("cell_list", "i2", _LIST),         # Station and destination of the cells that may be rerouted.
    ("n_cells", "i8", _ONE),            # How many there are.
    # The plan, by cell.
    ("next", "i2", _PAIR),              # The next station that sorts the cell's cars.
    ("best_next", "i2", _PAIR),         # The same in the cheapest plan so far that kept every limit and rule.
    ("cars", "f8", _PAIR),              # Cars/day in the cell, wherever they came from.
    ("variance", "f8", _PAIR),          # (Cars/day)²: their variance, were the flows independent.
    ("reach", "f8", _PAIR),             # Cars/day: the most by which they could be above their mean.
    # The plan, by block.
    ("flags", "u1", _PAIR),             # REQUIRED, FORBIDDEN, BASELINE, DIRECT and USEFUL.
    ("critical", "f8", _PAIR),          # Cars/day below which the block is a pickup.
    ("pickup_hours", "f8", _PAIR),      # Hours for each car on that pickup.
    ("block_cars", "f8", _PAIR),        # Cars/day on the block.
    ("block_variance", "f8", _PAIR),    # (Cars/day)²: their variance. Kept only with `block_margins`.
    ("block_reach", "f8", _PAIR),       # Cars/day: their reach. Likewise.
    ("block_price", "f4", _PAIR),       # Hours that one more car on the block is taken to cost.
    ("stamp", "i8", _PAIR),             # The last move in which the block lost cars.
    ("cars_before", "f8", _PAIR),       # Cars/day that it had when that move began.
    # Each station's data.
    ("accumulation", "f8", _STATION),   # Car-hours/day for one train of its own.
    ("sorting_hours", "f8", _STATION),  # Hours for each car sorted.
    ("room", "f8", _STATION),           # Cars/day that no plan sorts more than.
    ("capacity", "f8", _STATION),       # Cars/day: the classification limit.
    ("spare_track", "f8", _STATION),    # Cars/day that the pooled tracks take beyond the station's own.
    ("own_variance", "f8", _STATION),   # (Cars/day)²: the variance of its own cars.
    ("own_reach", "f8", _STATION),      # Cars/day: their reach.
    ("z_capacity", "f8", _STATION),     # Standard deviations to leave free under the classification limit.
    ("z_track", "f8", _STATION),        # The same on the tracks.
    ("per_track", "f8", _STATION),      # Cars/day that one track takes.
    ("tracks", "f8", _STATION),         # The number of tracks.
    ("max_blocks", "f8", _STATION),     # The rule's maximum of blocks.
    ("magnifier", "f8", _STATION),      # How many cars of overload one car counts as: more than 1 at a small station.
    # Each station's load, and what it is charged.
    ("sorted", "f8", _STATION),         # Cars/day sorted.
    ("sorted_variance", "f8", _STATION),  # (Cars/day)²: their variance.
    ("sorted_reach", "f8", _STATION),   # Cars/day: their reach.
    ("tracks_used", "f8", _STATION),    # Whole tracks that its blocks take.
    ("blocks", "f8", _STATION),         # Blocks that it makes up. Kept only under rules.
    ("excess", "f8", _STATION),         # Cars/day over the tighter limit, margin included; below 0 if there is room.
    ("shortage", "f8", _STATION),       # Blocks plus whole tracks too many.
    ("multiplier", "f8", _STATION),     # Hours charged for each magnified car of excess.
    ("shortage_weight", "f8", _STATION),  # Car-hours/day charged for each unit of shortage.
    ("charge", "f8", _STATION),         # Car-hours/day charged in all.
    ("price", "f8", _STATION),          # Hours that sorting one more car is taken to cost.
    # The whole plan.
    ("cost", "f8", _ONE),               # Car-hours/day.
    ("best_cost", "f8", _ONE),          # Car-hours/day of `best_next`, with the price of its raise.
    ("charges", "f8", _ONE),            # Car-hours/day: the sum of `charge`.
    ("overloaded", "i8", _ONE),         # The shortages, and the excesses over limits that must hold.
    ("short", "f8", _ONE),              # Cars/day: the sum of the excesses, where limits may be raised.
    ("faults", "i8", _ONE),             # Blocks that break a rule.
    ("fault_size", "f8", _ONE),         # The same, with a block that nearly has its minimum of cars counted as less.
    ("changes", "f8", _ONE),            # Blocks opened plus closed against the baseline.
    # The problem.
    ("ruled", "i8", _ONE),              # Whether any rule is in force.
    ("whole", "i8", _ONE),              # Whether blocks take whole tracks.
    ("fluctuates", "i8", _ONE),         # Whether limits need margins.
    ("block_margins", "i8", _ONE),      # Whether blocks do too: for their whole tracks, or on the lines they take.
    ("elastic", "i8", _ONE),            # Whether limits may be raised.
    ("most_multiplier", "f8", _ONE),    # Hours that no multiplier passes.
    ("rule_cars", "f8", _ONE),          # Cars/day: a broken rule weighs at least as much as this excess at the wall.
    ("max_changes", "f8", _ONE),        # The rule's maximum of changes.
    ("min_direct", "f8", _ONE),         # Cars/day: the rule's minimum for a direct block.
    ("scale", "f8", _ONE),              # Car-hours/day: the cost of a typical block.
    ("usual_hours", "f8", _ONE),        # Hours to sort a car at a typical station.
    ("least_flow", "f8", _ONE),         # Cars/day: the smallest flow. A station with less room sorts nothing.
    # The annealing.
    ("temperature", "f8", _ONE),        # Car-hours/day by which a move of blocks may typically go uphill.
    ("stiffness", "f8", _ONE),          # Hours by which each magnified car of excess raises the next one's charge.
    ("wall", "f8", _ONE),               # Further hours for each such car, once the limits are being enforced.
    ("fault_weight", "f8", _ONE),       # Car-hours/day charged for each unit of `fault_size`.
    ("change_weight", "f8", _ONE),      # Car-hours/day charged for each change too many.
    ("random", "u8", _ONE),             # The random generator's state.
    ("steps", "i8", (4,)),              # The work done so far, by kind.
    # Scratch space of the current move.
    ("move", "i8", _ONE),               # Its number.
    ("proposed", "i2", _REROUTES),      # Station, destination and next station of the reroutes that it may make.
    ("n_proposed", "i8", _ONE),         # How many there are.
    ("journal", "i2", _REROUTES),       # Those that it has made, with the next station as it was.
    ("n_journal", "i8", _ONE),          # How many there are.
    ("drained", "i2", _REROUTES),       # Start and end of the blocks that have lost cars.
    ("n_drained", "i8", _ONE),          # How many there are.
    ("touched", "i8", _STATION),        # The stations whose charge is out of date.
    ("n_touched", "i8", _ONE),          # How many there are.
    ("is_touched", "i8", _STATION),     # Whether a station is among them.
    ("feeders", "i8", _STATION),        # The stations with an open block to the start of the block in question.
]
# fmt: on
STATE = np.dtype(FIELDS, align=True)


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
def margin(z: float, variance: float, reach: float) -> float:
    """The cars to leave room for above the mean: z standard deviations, but no more than the flows can reach."""
    return min(z * math.sqrt(variance), reach)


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
    if flags & (FORBIDDEN if runs else REQUIRED):
        s.faults += sign
        s.fault_size += sign
    elif runs and flags & DIRECT and cars < s.min_direct:
        s.faults += sign
        s.fault_size += sign * (1 - CHARGES.nearly_enough * cars / s.min_direct)
    if runs and s.whole:
        peak = cars + margin(s.z_track[i], s.block_variance[i, k], s.block_reach[i, k])
        s.tracks_used[i] += sign * math.ceil((peak - SLACK) / s.per_track[i])
    touch(s, i)


@inlined
def load_block(s: Any, i: int, k: int, cars: float, variance: float, reach: float) -> None:
    before = s.block_cars[i, k]
    s.steps[LOADED] += 1
    if s.ruled:
        count_rules(s, i, k, np.int64(-1))
    after = before + cars
    s.block_cars[i, k] = after
    if s.block_margins:
        s.block_variance[i, k] += variance
        s.block_reach[i, k] += reach
    if s.ruled:
        count_rules(s, i, k, np.int64(1))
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
    variance, reach = (s.variance[i, j], s.reach[i, j]) if s.fluctuates else (0.0, 0.0)
    load_block(s, i, old, -cars, -variance, -reach)
    load_block(s, i, new, cars, variance, reach)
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
            s.reach[at, j] += sign * reach
            s.sorted_reach[at] += sign * reach
        touch(s, at)
        load_block(s, at, onward, sign * cars, sign * variance, sign * reach)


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


@inlined
def magnified(s: Any, k: int, excess: float) -> float:
    """An excess as the charges count it. A huge one grows only slowly, which keeps the running sums precise."""
    cars = excess * s.magnifier[k]
    return cars if cars < CHARGES.huge_excess else CHARGES.huge_excess * (1 + math.log(cars / CHARGES.huge_excess))


@inlined
def at_wall(s: Any, over: float) -> float:
    """What the wall charges for a magnified excess. A limit that must hold is charged one car more for being passed."""
    return s.wall * (over if s.elastic else over + 1)


@inlined
def count_excess(s: Any, before: float, now: float) -> None:
    """Follow a change in the excess at a station or an edge, in the raise or in the count of what is overloaded."""
    if s.elastic:
        s.short += max(now, 0.0) - max(before, 0.0)
    else:
        s.overloaded += (now > SLACK) - (before > SLACK)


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
            variance, reach = s.sorted_variance[k], s.sorted_reach[k]
            over_capacity += margin(s.z_capacity[k], variance, reach)
            over_track += margin(s.z_track[k], variance + s.own_variance[k], reach + s.own_reach[k])
        shortage, tracks_short = max(0.0, s.blocks[k] - s.max_blocks[k]), s.tracks_used[k] - s.tracks[k]
        if s.elastic:
            over_track = tracks_short * s.per_track[k] if s.whole else over_track
            # If both limits are passed, both must be raised.
            excess = max(over_capacity, over_track, over_capacity + over_track)
        else:
            # A station that sorts nothing has done all it can.
            excess, shortage = min(load, max(over_capacity, over_track)), shortage + max(0.0, tracks_short)
        over = magnified(s, k, excess)
        counted = max(over, -s.multiplier[k] / s.stiffness)
        charge = counted * (s.multiplier[k] + 0.5 * s.stiffness * counted) + shortage * s.shortage_weight[k]
        if excess > SLACK:
            charge += at_wall(s, over)
        s.overloaded += (shortage > 0) - (s.shortage[k] > 0)
        count_excess(s, s.excess[k], excess)
        s.charges += charge - s.charge[k]
        s.excess[k], s.shortage[k], s.charge[k] = excess, shortage, charge
    s.n_touched = 0
    total = s.cost + s.charges
    if s.ruled:
        total += s.fault_weight * s.fault_size + s.change_weight * max(0.0, s.changes - s.max_changes)
    return total


@compiled
def rebuild(state: np.ndarray, flows: np.ndarray, variance: np.ndarray, reach: np.ndarray) -> None:
    """Derive the loads, counts and cost from `next`."""
    s = state[0]
    n = s.size
    s.cost = s.charges = s.changes = s.fault_size = 0.0
    s.faults = 0
    for i in range(n):
        s.sorted[i] = s.sorted_variance[i] = s.sorted_reach[i] = s.blocks[i] = s.tracks_used[i] = s.charge[i] = 0.0
        for j in range(n):
            s.cars[i, j], s.variance[i, j], s.reach[i, j] = flows[i, j], variance[i, j], reach[i, j]
            s.block_cars[i, j] = s.block_variance[i, j] = s.block_reach[i, j] = 0.0
    for j in range(n):
        for place in range(n - 1, 0, -1):
            i = s.order[j, place]
            k = s.next[i, j]
            s.block_cars[i, k] += s.cars[i, j]
            s.block_variance[i, k] += s.variance[i, j]
            s.block_reach[i, k] += s.reach[i, j]
            if k != j:
                s.cars[k, j] += s.cars[i, j]
                s.variance[k, j] += s.variance[i, j]
                s.sorted[k] += s.cars[i, j]
                s.sorted_variance[k] += s.variance[i, j]
                s.reach[k, j] += s.reach[i, j]
                s.sorted_reach[k] += s.reach[i, j]
    for i in range(n):
        s.cost += s.sorted[i] * s.sorting_hours[i]
        touch(s, i)
        for k in range(n):
            s.cost += block_cost(s, i, k, s.block_cars[i, k])
            s.block_price[i, k] = s.pickup_hours[i, k] if s.block_cars[i, k] < s.critical[i, k] else 0.0
            if s.ruled:
                count_rules(s, i, k, np.int64(1))
    energy(s)
