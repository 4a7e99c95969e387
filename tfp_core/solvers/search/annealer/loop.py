"""The annealer's loop: set prices, draw moves, and keep the best plan that fits."""

import math

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined, inner, single_use
from tfp_core.solvers.search.annealer.basics import copy_turns, pick, uniform
from tfp_core.solvers.search.annealer.energy import (
    adapted_weight,
    block_price,
    energy,
    surcharge,
    touch_edge,
    touch_yard,
)
from tfp_core.solvers.search.annealer.moves import change_blocks, change_way, relieve_line, relieve_yard
from tfp_core.solvers.search.annealer.routes import price_route
from tfp_core.solvers.search.annealer.rules import keeps_rules
from tfp_core.solvers.search.annealer.state import SLACK, State
from tfp_core.solvers.search.annealer.tuning import CHARGES, MOVES, STEPS

# Car-hours: a gain below this is rounding.
_ROUNDING = 1e-7


@inner
def _keep_if_best(s: State) -> None:
    energy(s)
    plan, size = s.plan, s.problem.size
    cost = plan.cost + CHARGES.raise_price * plan.short
    if cost >= plan.best_cost - _ROUNDING or plan.overloaded or not keeps_rules(s):
        return
    plan.best_cost = cost
    s.work.scanned += size * size // STEPS.cells_copied
    for i in range(size):
        for j in range(size):
            plan.best_next[i, j] = plan.next[i, j]
        for place in range(plan.out[i].count if s.problem.routed else 0):
            route = s.routes[i, plan.out[i].yards[place]]
            copy_turns(route.best_turns, route.turns)


@inlined
def _reprice_block(s: State, i: int, k: int) -> None:
    """Enough extra cars turn a pickup or a short train into a full one, on which they ride free.

    Where flows are large or such trains are dear, a few moves can do that, so at times it is priced as if they had.
    """
    block, problem = s.blocks[i, k], s.problem
    price = block_price(s, s.yards[i], block)
    if problem.has_frequencies and (
        block.load.cars >= block.critical or price > MOVES.dear_pickup * problem.usual_hours
    ):
        hopeful = uniform(s) <= MOVES.hopeful_trains
    else:
        hopeful = problem.size <= MOVES.few_yards and not block.direct and uniform(s) <= MOVES.hopeful_pickups
    block.price = min(price, 0.0) if hopeful else price


@single_use
def _reprice_yards(s: State) -> None:
    """Raise the price of sorting at overloaded yards, lower it at those with room, and adapt the rules' weights."""
    rules, size = s.rules, s.problem.size
    for k in range(size):
        yard = s.yards[k]
        yard.price = yard.sorting_hours + surcharge(s, yard.limit)
        yard.shortage_weight = adapted_weight(s, yard.shortage_weight, yard.shortage)
        touch_yard(s, k)
        for end in range(size if size <= MOVES.few_yards else 0):
            _reprice_block(s, k, end)
        if s.problem.has_frequencies and s.plan.out[k].count:
            _reprice_block(s, k, s.plan.out[k].yards[pick(s, s.plan.out[k].count)])
    rules.fault_weight = adapted_weight(s, rules.fault_weight, 1.0 * (rules.faults > 0))
    rules.change_weight = adapted_weight(s, rules.change_weight, 1.0 * (rules.changes > rules.max_changes))


@single_use
def _reprice_lines(s: State) -> None:
    """The same for running on the edges, and so for the routes of the open blocks."""
    changed = False
    for number in range(s.track.edge_count):
        edge = s.track.edges[number]
        if edge.room < math.inf:
            price = edge.cost + surcharge(s, edge.limit)
            changed |= price != edge.price
            edge.price = price
            touch_edge(s, number)
    s.work.scanned += 2 * s.track.edge_count
    for i in range(s.problem.size if changed else 0):
        for place in range(s.plan.out[i].count):
            price_route(s, i, s.plan.out[i].yards[place])


@single_use
def _relieve(s: State) -> None:
    """Choose a yard and an edge, and work on them for as long as either is overloaded."""
    k, edge = pick(s, s.problem.size), pick(s, s.track.edge_count)
    for _ in range(MOVES.reliefs):
        energy(s)
        if s.yards[k].limit.excess > SLACK:
            relieve_yard(s, k)
        elif s.track.edges[edge].limit.excess > SLACK:
            relieve_line(s, edge)
        else:
            return


@inlined
def _effort_spent(s: State) -> float:
    work = s.work
    steps = STEPS.scanning * work.scanned + STEPS.pricing * work.priced
    steps += STEPS.loading * work.loaded + STEPS.drawing * work.drawn
    return steps * (STEPS.with_routes if s.problem.routed else 1.0)


@compiled
def anneal(state: np.ndarray, effort: float) -> float:
    """Run at the state's heat for about this effort, and return the effort spent.

    A tick is a few moves for each yard, after new prices.
    """
    s: State = state[0]
    before, cells = _effort_spent(s), s.problem.cell_list
    ticks, total = 0, 0.0
    while _effort_spent(s) - before <= effort:
        energy(s)
        _reprice_lines(s)
        _reprice_yards(s)
        for _ in range(s.problem.size):
            s.work.drawn += STEPS.for_a_move
            if s.problem.block_list.count:
                change_blocks(s)
            first = pick(s, cells.count)
            for entry in range(first, first + min(s.heat.ways_a_move, cells.count)):
                cell = cells.pairs[entry - cells.count * (entry >= cells.count)]
                change_way(s, cell.first, cell.second)
            if s.heat.wall > 0:
                _relieve(s)
            if s.problem.size <= MOVES.few_yards:
                _keep_if_best(s)
        _keep_if_best(s)
        ticks, total = ticks + 1, total + energy(s)
    s.plan.mean_energy = total / ticks
    return _effort_spent(s) - before
