"""The annealer's loop with routes, and making a state whole from a table that may not be."""

import math
from typing import Any

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled
from tfp_core.solvers.search.annealing import effort_spent, keep_if_best, reprice
from tfp_core.solvers.search.parameters import CHARGES, DETOURS, EFFORT, MOVES
from tfp_core.solvers.search.pricing import NONE
from tfp_core.solvers.search.routed.moves import change_blocks, change_way, relieve, relieve_line
from tfp_core.solvers.search.routed.state import (
    TURNS,
    describe,
    edge_overload,
    link,
    price_route,
    send,
    total_energy,
    touch_edge,
)
from tfp_core.solvers.search.routed.ways import NO_WAY, cheapest, is_simple, look_back, way_price
from tfp_core.solvers.search.state import DRAWN, SCANNED, SLACK, count_rules, pick, touch

# Passes over the cells of one destination in which a faulty way is mended on the open blocks. After them its flow
# gets a block of its own, which ends the matter.
_MENDING_PASSES = 3


@compiled
def keep_best(s: Any) -> None:
    total_energy(s)
    before = s.best_cost
    keep_if_best(s)
    for i in range(s.size if s.best_cost < before else 0):
        for place in range(s.n_out[i]):
            for turn in range(TURNS + 1):
                s.best_turns[i, s.out[i, place], turn] = s.turns[i, s.out[i, place], turn]


@compiled
def reprice_lines(s: Any) -> None:
    """As `reprice` does for the stations."""
    total_energy(s)
    changed = False
    for edge in range(s.n_edges):
        if s.edge_room[edge] == math.inf:
            continue
        pressure = s.stiffness * DETOURS.stiffness * edge_overload(s, edge, s.edge_cars[edge])
        step = min(max(CHARGES.multiplier_rate * pressure, -CHARGES.multiplier_step), CHARGES.multiplier_step)
        s.edge_multiplier[edge] = min(max(0.0, s.edge_multiplier[edge] + step), s.most_multiplier)
        hours = max(0.0, s.edge_multiplier[edge] + pressure) + (s.edge_excess[edge] > 0) * min(
            s.wall, CHARGES.wall_price
        )
        price = s.edge_cost[edge] + s.edge_magnifier[edge] * hours
        changed |= price != s.edge_price[edge]
        s.edge_price[edge] = price
        touch_edge(s, edge)
    s.steps[SCANNED] += 2 * s.n_edges
    for i in range(s.size if changed else 0):
        for place in range(s.n_out[i]):
            price_route(s, i, s.out[i, place])


@compiled
def anneal(state: np.ndarray, effort: float, reroutes: int, reroute_temperature: float) -> float:
    """Run at the state's temperature for about this effort, and return the effort spent."""
    s = state[0]
    before = effort_spent(s)
    while effort_spent(s) - before <= effort:
        reprice_lines(s)
        reprice(s)
        for _ in range(s.size):
            s.steps[DRAWN] += EFFORT.move_steps
            change_blocks(s)
            first = pick(s, s.n_cells)
            for entry in range(first, first + min(reroutes, s.n_cells)):
                i, j = s.cell_list[entry % s.n_cells, 0], s.cell_list[entry % s.n_cells, 1]
                change_way(s, np.int64(i), np.int64(j), reroute_temperature)
            k, edge = np.int64(pick(s, s.size)), np.int64(pick(s, s.n_edges))
            for _ in range(MOVES.reliefs if s.wall > 0 else 0):
                total_energy(s)
                if s.excess[k] > SLACK:
                    relieve(s, k, reroute_temperature)
                elif s.edge_excess[edge] > SLACK:
                    relieve_line(s, edge, reroute_temperature)
                else:
                    break
            if s.size <= MOVES.few_stations:
                keep_best(s)
        keep_best(s)
    return effort_spent(s) - before


@compiled
def settle(state: np.ndarray, given: np.ndarray, renew: np.ndarray) -> None:
    """Start from the given next stations, as far as their ways are allowed. Blocks to `renew` have a new route."""
    s = state[0]
    n = s.size
    for i in range(n):
        s.n_out[i] = s.n_into[i] = 0
        for j in range(n):
            s.next[i, j] = s.child[i, j] = NONE
            s.cars[i, j] = 0.0
    for i in range(n):
        for j in range(n):
            if renew[i, j]:
                describe(s, np.int64(i), np.int64(j))
            if s.own[i, j] > 0 and s.length[i, j] > s.allowance[i, j]:
                for turn in range(TURNS + 1):
                    s.turns[i, j, turn] = 0
                describe(s, np.int64(i), np.int64(j))
            if given[i, j] == j:
                price_route(s, i, j)
            link(s, np.int64(i), np.int64(j), given[i, j])
    for j in range(n):
        passes_made = 0
        while _mend(s, np.int64(j), passes_made):
            passes_made += 1


@compiled
def _mend(s: Any, j: int, passes_made: int) -> bool:
    """Returns whether any cell was changed."""
    changed = False
    for place in range(1, s.size):
        i = np.int64(s.order[j, place])
        k, late = np.int64(s.next[i, j]), passes_made >= _MENDING_PASSES
        if k == j or s.allowance[i, j] < 0 or (late and s.own[i, j] == 0):
            continue
        allowed = look_back(s, i, j)
        if k != NONE and s.next[i, k] == k and way_price(s, i, k, j, allowed) < NO_WAY and is_simple(s, i, k, j):
            continue
        onward = NONE if late else cheapest(s, i, j, NONE, np.bool_(True))[0]
        onward = j if onward == NONE and s.own[i, j] > 0 else onward
        changed |= onward != k
        link(s, i, j, onward)
    return changed


@compiled
def rebuild(state: np.ndarray, variance: np.ndarray, reach: np.ndarray) -> None:
    """Derive the loads, counts and cost from `next`."""
    s = state[0]
    n = s.size
    s.cost, s.charges, s.changes, s.fault_size, s.faults = -s.base_cost, 0.0, 0.0, 0.0, 0
    for edge in range(s.n_edges):
        s.edge_cars[edge] = s.edge_variance[edge] = s.edge_reach[edge] = s.edge_charge[edge] = 0.0
        touch_edge(s, edge)
    for i in range(n):
        s.sorted[i] = s.sorted_variance[i] = s.sorted_reach[i] = s.blocks[i] = s.tracks_used[i] = s.charge[i] = 0.0
        touch(s, i)
        for j in range(n):
            s.cars[i, j], s.variance[i, j], s.reach[i, j] = s.own[i, j], variance[i, j], reach[i, j]
            s.block_cars[i, j] = s.block_variance[i, j] = s.block_reach[i, j] = 0.0
            s.block_price[i, j] = s.pickup_hours[i, j] if s.critical[i, j] > 0 else 0.0
            if s.ruled:
                count_rules(s, i, j, np.int64(1))
    for i in range(n):
        for j in range(n):
            if s.own[i, j] > 0:
                goal, onward = np.int64(j), np.int64(s.next[i, j])
                send(s, np.int64(i), goal, onward, goal, s.own[i, j], variance[i, j], reach[i, j])
    total_energy(s)
