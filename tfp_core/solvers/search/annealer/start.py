"""Makes a whole state from a table of next yards that may have gaps, or ways that cars may not take."""

import numpy as np

from tfp_core.solvers.compiling.compiler import compiled, inlined, inner, single_use
from tfp_core.solvers.search.annealer import ways
from tfp_core.solvers.search.annealer.changes import link, send
from tfp_core.solvers.search.annealer.energy import block_price, energy, touch_edge, touch_yard
from tfp_core.solvers.search.annealer.routes import describe, price_route
from tfp_core.solvers.search.annealer.rules import count_block, count_faults, flow_faults, list_sorts
from tfp_core.solvers.search.annealer.state import NO_WAY, NONE, TURNS, Load, State
from tfp_core.solvers.search.annealer.tuning import CHARGES

# With routes: passes over the cells of one destination in which a faulty way is mended on the open blocks. After
# them its flow gets a block of its own, which ends the matter.
_MENDING_PASSES = 3


@inlined
def _clear(load: Load) -> None:
    load.cars = load.variance = load.reach = 0.0


@inner
def _clear_loads(s: State) -> None:
    """Leave each flow's cars in the cell where they start, and none anywhere else."""
    for i in range(s.problem.size):
        yard = s.yards[i]
        _clear(yard.sorted)
        yard.blocks = yard.tracks_used = yard.limit.charge = 0.0
        touch_yard(s, i)
        for j in range(s.problem.size):
            cell, own, block = s.cells[i, j].load, s.flows[i, j].load, s.blocks[i, j]
            cell.cars, cell.variance, cell.reach = own.cars, own.variance, own.reach
            _clear(block.load)
            block.price = block_price(s, yard, block)
    for number in range(s.track.edge_count):
        _clear(s.track.edges[number].load)
        s.track.edges[number].limit.charge = 0.0
        touch_edge(s, number)


@single_use
def _renew_route(s: State, i: int, j: int, is_new: bool, is_open: bool) -> None:
    """Describe a block whose route is new. One that is too long for the block's own flow goes back to the default."""
    if is_new:
        describe(s, i, j)
    if s.flows[i, j].load.cars > 0 and s.routes[i, j].length > s.cells[i, j].allowance:
        for turn in range(TURNS + 1):
            s.routes[i, j].turns.edges[turn] = 0
        describe(s, i, j)
    if is_open:
        price_route(s, i, j)


@single_use
def _has_way(s: State, i: int, j: int) -> bool:
    k = s.plan.next[i, j]
    return k != NONE and s.plan.next[i, k] == k and ways.way_price(s, i, k, j) < NO_WAY and ways.may_take(s, i, j, k)


@single_use
def _mend(s: State, j: int, last_chance: bool) -> bool:
    """Give each cell for j that has no way its cheapest, or its flow a block of its own. Returns if any was changed."""
    changed = False
    for place in range(1, s.problem.size):
        i = s.paths.inward.order[j, place]
        old, has_flow = s.plan.next[i, j], s.flows[i, j].load.cars > 0
        if old == j or (last_chance and not has_flow):
            continue
        k, price = NONE, NO_WAY
        if s.cells[i, j].smallest > 0:
            if _has_way(s, i, j):
                continue
            k, price = (NONE, NO_WAY) if last_chance else ways.cheapest(s, i, j, NONE, True)
        k = ways.last_resort(s, i, j) if k == NONE else k
        if has_flow and (k == NONE or (price >= CHARGES.forbidden_price and not s.blocks[i, j].forbidden)):
            k = j
        changed |= k != old
        link(s, i, j, k)
    return changed


@inner
def _send_flows(s: State) -> None:
    """Derive the loads, counts and cost from `next`."""
    plan, rules, size = s.plan, s.rules, s.problem.size
    plan.cost, plan.charges, rules.changes, rules.fault_size, rules.faults = -s.problem.base_cost, 0.0, 0.0, 0.0, 0
    for i in range(size if rules.in_force else 0):
        for k in range(size):
            count_block(s, s.yards[i], s.blocks[i, k], 1)
    for i in range(size):
        for j in range(size):
            if s.flows[i, j].load.cars > 0:
                send(s, i, j, plan.next[i, j], j, s.flows[i, j].load, 1.0)
                if rules.on_flows:
                    list_sorts(s, plan.next[i, j], j)
                    count_faults(s, flow_faults(s, i, j, s.move.sorted_at))
    energy(s)


@compiled
def start(state: np.ndarray, given: np.ndarray, new_routes: np.ndarray) -> None:
    """Start from the given next yards, where NONE is a gap. `new_routes` marks the blocks whose turns were changed."""
    s: State = state[0]
    _clear_loads(s)
    plan, size, s.plan.open.count = s.plan, s.problem.size, 0
    for i in range(size):
        plan.out[i].count = plan.into[i].count = 0
        for j in range(size):
            plan.next[i, j] = s.cells[i, j].first_sender = NONE
    for i in range(size):
        for j in range(size):
            if s.problem.routed:
                _renew_route(s, i, j, new_routes[i, j], given[i, j] == j)
            link(s, i, j, given[i, j])
    for j in range(size):
        passes_made = 0
        while _mend(s, j, passes_made >= _MENDING_PASSES) and s.problem.routed:
            passes_made += 1
    _send_flows(s)


@compiled
def recount(state: np.ndarray) -> None:
    """Work out the loads, counts and cost again, after a change in the yards' figures or margins."""
    _clear_loads(state[0])
    _send_flows(state[0])
