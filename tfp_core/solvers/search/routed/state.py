"""What the search's state gains with routes, and the two elementary changes: of a cell, and of a block's route.

Block i→k is open exactly when next[i, k] = k. Every cell with cars has a way over open blocks that is simple and
short enough for all of them. A cell without cars may point anywhere, so a way is checked before cars are put on it.
"""

import math
from typing import Any

import numpy as np

from tfp_core.model.schema import MAX_STATIONS, MAX_YARDS
from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.parameters import CHARGES, DETOURS
from tfp_core.solvers.search.pricing import NONE
from tfp_core.solvers.search.state import (
    DIRECT,
    FIELDS,
    FORBIDDEN,
    SCANNED,
    SLACK,
    at_wall,
    count_excess,
    energy,
    load_block,
    margin,
    touch,
)

# A route follows the default path to its end, but for this many turns onto another edge.
TURNS = 10
# One more bit of `flags`: the block is forbidden whatever its route.
BANNED = 32
# In the journal, in place of a next station: the entry is a change of route.
NEW_ROUTE = -2
# In `prescribed`: the block must take its default path.
ON_DEFAULT = -1
_MOST_EDGES, _MOST_PRESCRIBED_EDGES, _ROUTES_IN_A_MOVE = 100_000, 2_000_000, 16

_ONE, _STATION, _PAIR = (), (MAX_YARDS,), (MAX_YARDS, MAX_YARDS)
_NODE, _EDGE, _TO_YARDS = (MAX_STATIONS + 1,), (_MOST_EDGES,), (MAX_YARDS * MAX_STATIONS,)
_TURNS = (MAX_YARDS, MAX_YARDS, TURNS + 1)

# fmt: off
ROUTED_STATE = np.dtype([
    *FIELDS,
    # The track, as in `Junctions`.
    ("n_nodes", "i8", _ONE),            # The number of yards and junctions.
    ("n_edges", "i8", _ONE),            # The number of edges.
    ("first_out", "i4", _NODE),         # The first edge that leaves each node.
    ("edge_start", "i4", _EDGE),        # The node that an edge leaves.
    ("edge_end", "i4", _EDGE),          # The node that it reaches.
    ("edge_cost", "f8", _EDGE),         # Hours of running cost for one car.
    ("edge_slower", "f8", _EDGE),       # Hours that a pickup takes more than a district train, or NaN.
    ("edge_critical", "f8", _EDGE),     # Cars/day: the critical flow given for its first section, or NaN.
    ("edge_sections", "i4", _EDGE),     # Its number of sections.
    ("to_go", "f8", _TO_YARDS),         # Hours of running cost from a node to yard k, at k · n_nodes + node.
    ("first_edge", "i4", _TO_YARDS),    # Likewise the first edge of the default path.
    # Each edge's load, and what it is charged.
    ("edge_room", "f8", _EDGE),         # Cars/day that it takes, less the margin that `edge_z` does not cover.
    ("first_wider", "i4", _EDGE),       # Where an edge's entries start in `wider`, which is empty unless `elastic`.
    ("wider", "f8", _EDGE),             # Cars/day more that each of its other sections takes, the least first.
    ("edge_cars", "f8", _EDGE),         # Cars/day on it.
    ("edge_variance", "f8", _EDGE),     # (Cars/day)²: their variance, were the flows independent.
    ("edge_reach", "f8", _EDGE),        # Cars/day: their reach.
    ("edge_z", "f8", _EDGE),            # Standard deviations of them to leave free.
    ("edge_excess", "f8", _EDGE),       # Cars/day too many; below 0 if there is room.
    ("edge_magnifier", "f8", _EDGE),    # How many cars of overload one car counts as.
    ("edge_multiplier", "f8", _EDGE),   # Hours charged for each magnified car of excess.
    ("edge_charge", "f8", _EDGE),       # Car-hours/day charged in all.
    ("edge_price", "f8", _EDGE),        # Hours that one more car on it is taken to cost, running included.
    ("touched_edges", "i4", _EDGE),     # The edges whose charge is out of date.
    ("n_touched_edges", "i8", _ONE),    # How many there are.
    ("edge_is_touched", "u1", _EDGE),   # Whether an edge is among them.
    # Each block's route.
    ("turns", "i4", _TURNS),            # The edges by which it leaves the default path, plus 1, and then 0.
    ("best_turns", "i4", _TURNS),       # The same for the blocks of `best_next`.
    ("prescribed", "i4", _PAIR),        # Where its edges start in `prescribed_edges`, or ON_DEFAULT, or 0 if free.
    ("prescribed_edges", "i4", (_MOST_PRESCRIBED_EDGES,)),  # The edges of those routes, one route after another.
    ("length", "f8", _PAIR),            # Hours of running cost that count against the maximum detour.
    ("run_cost", "f8", _PAIR),          # Hours of running cost that are paid.
    ("run_price", "f8", _PAIR),         # The same at the edges' prices.
    # The open blocks and the cells, as lists.
    ("out", "i2", _PAIR),               # `out[i]` lists the ends of the open blocks from i.
    ("n_out", "i8", _STATION),          # How many there are.
    ("out_place", "i2", _PAIR),         # The place of block i→k in that list.
    ("into", "i2", _PAIR),              # `into[k]` lists the starts of the open blocks to k.
    ("n_into", "i8", _STATION),         # How many there are.
    ("into_place", "i2", _PAIR),        # The place of block i→k in that list.
    ("child", "i2", _PAIR),             # At [j, k], the first station that sends its cars for j to k.
    ("after", "i2", _PAIR),             # At [j, i], the next station that sends them where i does.
    ("before", "i2", _PAIR),            # And the one before.
    # The problem.
    ("own", "f8", _PAIR),               # Cars/day that start in the cell.
    ("allowance", "f8", _PAIR),         # Hours of running cost that the way from the cell may have, at most.
    ("detours", "i8", _ONE),            # Whether next stations and routes may leave the default paths.
    ("pickup_wait", "f8", _STATION),    # Hours that a car waits for a pickup.
    ("dearer", "f8", _ONE),             # What an hour for each car adds to the objective, for each car.
    ("min_sections", "i8", _ONE),       # The rule's minimum for a direct block.
    ("base_cost", "f8", _ONE),          # Car-hours/day: the running on default paths, which is no part of the cost.
    # Scratch space.
    ("path", "i4", _NODE),              # The edges of the route that was last traced.
    ("new_turns", "i4", (TURNS + 1,)),  # The route that a block is to take.
    ("old_turns", "i4", (_ROUTES_IN_A_MOVE, TURNS + 1)),  # The routes that the current move has replaced.
    ("n_old_turns", "i8", _ONE),        # How many there are.
    ("look", "i8", _ONE),               # The number of the latest look at the nodes.
    ("behind", "i8", _NODE),            # The look in which the cars of a cell were found to have passed a node.
    ("looked_back", "i8", _ONE),        # The number of the latest of those.
    ("seen", "i8", _NODE),              # The look in which a way, or the search for a route, reached a node.
    ("waiting", "i4", _NODE),           # The nodes still to be looked at.
    ("so_far", "f8", _NODE),            # Hours up to each of them.
    ("came_by", "i4", _NODE),           # The edge by which the search for a route reached a node.
], align=True)
# fmt: on


@inlined
def trace(s: Any, i: int, k: int) -> int:
    """Put the edges of a block's route in `path`, and count them."""
    count, at, turn, fixed = 0, np.int64(i), 0, s.prescribed[i, k]
    while at != k:
        edge = s.turns[i, k, turn] - 1
        if fixed > 0:
            edge = s.prescribed_edges[fixed + count]
        elif edge != NONE and s.edge_start[edge] == at:
            turn += 1
        else:
            edge = s.first_edge[k * s.n_nodes + at]
        s.path[count], at, count = edge, np.int64(s.edge_end[edge]), count + 1
    s.steps[SCANNED] += count
    return count


@inlined
def price_route(s: Any, i: int, k: int) -> None:
    total = 0.0
    for step in range(trace(s, i, k)):
        total += s.edge_price[s.path[step]]
    s.run_price[i, k] = total


@compiled
def describe(s: Any, i: int, k: int) -> None:
    """Work out what its route makes of a block that has no cars."""
    cost, slower, sections, direct = 0.0, 0.0, 0, False
    for step in range(trace(s, i, k)):
        edge = s.path[step]
        cost, slower, sections = (
            cost + s.edge_cost[edge],
            slower + s.edge_slower[edge],
            sections + s.edge_sections[edge],
        )
        direct |= step > 0 and s.edge_start[edge] < s.size
    hours = critical = 0.0
    if not (direct or math.isnan(slower)):
        hours, critical = max(s.pickup_wait[i] + slower, 0.0), s.edge_critical[s.path[0]]
        if math.isnan(critical):
            critical = s.accumulation[i] / hours if hours > SLACK else math.inf
    barred = s.flags[i, k] & BANNED or (direct and sections < s.min_sections)
    s.flags[i, k] = (s.flags[i, k] & ~(DIRECT | FORBIDDEN)) | (DIRECT if direct else 0) | (FORBIDDEN if barred else 0)
    s.critical[i, k], s.pickup_hours[i, k] = max(critical - 2 * SLACK, 0.0), hours * s.dearer
    s.block_price[i, k] = s.pickup_hours[i, k] if s.critical[i, k] > 0 else 0.0
    s.run_cost[i, k], s.length[i, k] = cost, s.to_go[k * s.n_nodes + i] if s.prescribed[i, k] else cost
    price_route(s, i, k)


@inlined
def touch_edge(s: Any, edge: int) -> None:
    if not s.edge_is_touched[edge] and s.edge_room[edge] < math.inf:
        s.edge_is_touched[edge] = 1
        s.touched_edges[s.n_touched_edges] = edge
        s.n_touched_edges += 1


@compiled
def carry(s: Any, i: int, k: int, cars: float, variance: float, reach: float) -> None:
    load_block(s, i, k, cars, variance, reach)
    s.cost += cars * s.run_cost[i, k]
    for step in range(trace(s, i, k)):
        edge = s.path[step]
        s.edge_cars[edge] += cars
        if s.fluctuates:
            s.edge_variance[edge] += variance
            s.edge_reach[edge] += reach
        touch_edge(s, edge)


@inlined
def sort_at(s: Any, at: int, j: int, cars: float, variance: float, reach: float) -> None:
    s.cars[at, j] += cars
    s.sorted[at] += cars
    s.cost += cars * s.sorting_hours[at]
    s.variance[at, j] += variance
    s.sorted_variance[at] += variance
    s.reach[at, j] += reach
    s.sorted_reach[at] += reach
    touch(s, at)


@compiled
def send(s: Any, i: int, j: int, k: Any, until: int, cars: float, variance: float, reach: float) -> None:
    """Add cars for j to the way from i by k, as far as a station on it."""
    carry(s, i, k, cars, variance, reach)
    while k != until:
        sort_at(s, k, j, cars, variance, reach)
        i, k = k, np.int64(s.next[k, j])
        carry(s, i, k, cars, variance, reach)


@compiled
def link(s: Any, i: int, j: int, k: int) -> None:
    """Make k the next station of a cell, in the table and in the lists."""
    old = s.next[i, j]
    if old != NONE:
        before, after = s.before[j, i], s.after[j, i]
        if before == NONE:
            s.child[j, old] = after
        else:
            s.after[j, before] = after
        if after != NONE:
            s.before[j, after] = before
    if old == j:
        s.n_out[i] -= 1
        s.n_into[j] -= 1
        last_end, last_start = s.out[i, s.n_out[i]], s.into[j, s.n_into[j]]
        s.out[i, s.out_place[i, j]], s.out_place[i, last_end] = last_end, s.out_place[i, j]
        s.into[j, s.into_place[i, j]], s.into_place[last_start, j] = last_start, s.into_place[i, j]
    s.next[i, j] = k
    if k != NONE:
        s.before[j, i], s.after[j, i] = NONE, s.child[j, k]
        if s.child[j, k] != NONE:
            s.before[j, s.child[j, k]] = i
        s.child[j, k] = i
    if k == j:
        s.out[i, s.n_out[i]], s.out_place[i, j] = j, s.n_out[i]
        s.into[j, s.n_into[j]], s.into_place[i, j] = i, s.n_into[j]
        s.n_out[i] += 1
        s.n_into[j] += 1


@inlined
def meeting(s: Any, first: Any, second: Any, j: int) -> int:
    """The first station on both ways to j."""
    while first != j:
        at = second
        while at != j and at != first:
            at = np.int64(s.next[at, j])
        if at == first:
            break
        first = np.int64(s.next[first, j])
    return first


@compiled
def point(s: Any, i: int, j: int, k: int) -> None:
    """Send the cars at i for j to k."""
    old, cars = np.int64(s.next[i, j]), s.cars[i, j]
    if cars > 0 and old != k:
        until = meeting(s, old, k, j)
        send(s, i, j, old, until, -cars, -s.variance[i, j], -s.reach[i, j])
        send(s, i, j, k, until, cars, s.variance[i, j], s.reach[i, j])
    link(s, i, j, k)


@inlined
def note(s: Any, i: int, j: int, was: int) -> None:
    s.journal[s.n_journal, 0], s.journal[s.n_journal, 1], s.journal[s.n_journal, 2] = i, j, was
    s.n_journal += 1


@inlined
def repoint(s: Any, i: int, j: int, k: int) -> None:
    note(s, i, j, s.next[i, j])
    point(s, np.int64(i), np.int64(j), np.int64(k))


@compiled
def _take_new_turns(s: Any, i: int, k: int) -> None:
    cars, variance, reach = s.block_cars[i, k], s.block_variance[i, k], s.block_reach[i, k]
    if cars > 0:
        carry(s, i, k, -cars, -variance, -reach)
    for turn in range(TURNS + 1):
        s.turns[i, k, turn] = s.new_turns[turn]
    describe(s, i, k)
    if cars > 0:
        carry(s, i, k, cars, variance, reach)


@compiled
def change_turns(s: Any, i: int, k: int) -> bool:
    """Move a block, with its cars, onto the route in `new_turns`. Returns whether that is another."""
    same = True
    for turn in range(TURNS + 1):
        same &= s.turns[i, k, turn] == s.new_turns[turn]
        s.old_turns[s.n_old_turns, turn] = s.turns[i, k, turn]
    if not same:
        s.n_old_turns += 1
        note(s, i, k, NEW_ROUTE)
        _take_new_turns(s, i, k)
    return not same


@compiled
def undo(s: Any, mark: int) -> None:
    while s.n_journal > mark:
        s.n_journal -= 1
        i, j, was = np.int64(s.journal[s.n_journal, 0]), np.int64(s.journal[s.n_journal, 1]), s.journal[s.n_journal, 2]
        if was == NEW_ROUTE:
            s.n_old_turns -= 1
            for turn in range(TURNS + 1):
                s.new_turns[turn] = s.old_turns[s.n_old_turns, turn]
            _take_new_turns(s, i, j)
        else:
            point(s, i, j, np.int64(was))


@inlined
def excess_on(s: Any, edge: int, cars: float) -> float:
    """The cars too many, margin included. Where limits may be raised, each wider section adds its own."""
    tightest = cars - s.edge_room[edge]
    if s.fluctuates:
        tightest += margin(s.edge_z[edge], s.edge_variance[edge], s.edge_reach[edge])
    # An edge with no cars has done all it can.
    excess = tightest if s.elastic else min(cars, tightest)
    for section in range(s.first_wider[edge], s.first_wider[edge + 1]):
        if tightest <= s.wider[section]:
            break
        excess += tightest - s.wider[section]
    return excess


@inlined
def edge_overload(s: Any, edge: int, cars: float) -> float:
    """The excess, magnified as at a station."""
    over = excess_on(s, edge, cars) * s.edge_magnifier[edge]
    return over if over < CHARGES.huge_excess else CHARGES.huge_excess * (1 + math.log(over / CHARGES.huge_excess))


@inlined
def charge_for(s: Any, edge: int, cars: float) -> float:
    """What an edge would be charged with this many cars."""
    over, stiffness = edge_overload(s, edge, cars), s.stiffness * DETOURS.stiffness
    counted = max(over, -s.edge_multiplier[edge] / stiffness)
    charge = counted * (s.edge_multiplier[edge] + 0.5 * stiffness * counted)
    return charge + at_wall(s, over) if over > SLACK * s.edge_magnifier[edge] else charge


@compiled
def total_energy(s: Any) -> float:
    """The `energy`, with the charges of the edges."""
    for t in range(s.n_touched_edges):
        edge = s.touched_edges[t]
        s.edge_is_touched[edge] = 0
        cars = s.edge_cars[edge]
        excess, charge = excess_on(s, edge, cars), charge_for(s, edge, cars)
        count_excess(s, s.edge_excess[edge], excess)
        s.charges += charge - s.edge_charge[edge]
        s.edge_excess[edge], s.edge_charge[edge] = excess, charge
    s.steps[SCANNED] += s.n_touched_edges
    s.n_touched_edges = 0
    return energy(s)
