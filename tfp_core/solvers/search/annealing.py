"""The annealer's loop: set prices, draw moves, and keep the best plan that fits."""

from typing import Any

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined
from tfp_core.solvers.search.moves import change_blocks, change_route, relieve
from tfp_core.solvers.search.parameters import CHARGES, EFFORT, MOVES
from tfp_core.solvers.search.state import DIRECT, DRAWN, SCANNED, SLACK, energy, magnified, pick, touch, uniform

# Car-hours: a gain below this is rounding.
_ROUNDING = 1e-7


@compiled
def keep_if_best(s: Any) -> None:
    energy(s)
    cost = s.cost + CHARGES.raise_price * s.short
    if cost < s.best_cost - _ROUNDING and s.overloaded == 0 and s.faults == 0 and s.changes <= s.max_changes:
        s.best_cost = cost
        s.steps[SCANNED] += s.size * s.size // EFFORT.cells_a_step
        for i in range(s.size):
            for j in range(s.size):
                s.best_next[i, j] = s.next[i, j]


@inlined
def adapt(s: Any, weight: float, broken_by: float) -> float:
    """A rule's weight grows the faster the further it is broken and, until the wall goes up, fades while it is kept."""
    if broken_by > 0:
        growth = CHARGES.rule_growth if s.wall == 0 else CHARGES.rule_growth_at_wall
        growth **= min(broken_by, CHARGES.far_broken)
        weight = min(weight * growth + CHARGES.rule_weight_step * s.scale, CHARGES.most_rule_weight * s.scale)
    elif s.wall == 0:
        weight *= CHARGES.rule_fading
    return max(weight, s.wall * s.rule_cars)


@compiled
def reprice(s: Any) -> None:
    """Raise the price of sorting at overloaded stations, and lower it at those with room."""
    energy(s)
    for k in range(s.size):
        pressure = s.stiffness * magnified(s, k, s.excess[k])
        step = min(max(CHARGES.multiplier_rate * pressure, -CHARGES.multiplier_step), CHARGES.multiplier_step)
        s.multiplier[k] = min(max(0.0, s.multiplier[k] + step), s.most_multiplier)
        s.price[k] = s.sorting_hours[k] + s.magnifier[k] * max(0.0, s.multiplier[k] + pressure)
        if s.excess[k] > 0:
            s.price[k] += s.magnifier[k] * min(s.wall, CHARGES.wall_price)
        s.shortage_weight[k] = adapt(s, s.shortage_weight[k], s.shortage[k])
        touch(s, k)
        # Enough extra cars turn a pickup into a district train, on which they ride free. With the large flows of a
        # small network one move can do that, so now and then a pickup is priced as if it had.
        for end in range(s.size if s.size <= MOVES.few_stations else 0):
            if not s.flags[k, end] & DIRECT:
                pays = s.block_cars[k, end] < s.critical[k, end] and uniform(s) > MOVES.hopeful_pickups
                s.block_price[k, end] = s.pickup_hours[k, end] if pays else 0.0
    s.fault_weight = adapt(s, s.fault_weight, 1.0 * (s.faults > 0))
    s.change_weight = adapt(s, s.change_weight, 1.0 * (s.changes > s.max_changes))


@inlined
def effort_spent(s: Any) -> float:
    total = 0.0
    for kind in range(len(EFFORT.steps)):
        total += s.steps[kind] * EFFORT.steps[kind]
    return total


@compiled
def anneal(state: np.ndarray, effort: float, reroutes: int, reroute_temperature: float) -> float:
    """Run at the state's temperature for about this effort, and return the effort spent.

    A tick is a few moves for each station, after new prices.
    """
    s = state[0]
    before = effort_spent(s)
    while effort_spent(s) - before <= effort:
        reprice(s)
        for _ in range(s.size):
            s.steps[DRAWN] += EFFORT.move_steps
            if s.n_blocks:
                change_blocks(s)
            first = pick(s, s.n_cells)
            for entry in range(first, first + min(reroutes, s.n_cells)):
                i, j = s.cell_list[entry % s.n_cells, 0], s.cell_list[entry % s.n_cells, 1]
                change_route(s, np.int64(i), np.int64(j), reroute_temperature)
            if s.wall > 0:
                k = pick(s, s.size)
                for _ in range(MOVES.reliefs):
                    energy(s)
                    if s.excess[k] <= SLACK:
                        break
                    relieve(s, k, reroute_temperature)
            if s.size <= MOVES.few_stations:
                keep_if_best(s)
        keep_if_best(s)
    return effort_spent(s) - before
