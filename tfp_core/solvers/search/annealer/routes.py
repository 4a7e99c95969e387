"""The track that a block takes: its edges, what they make of the block, and the search for the cheapest route."""

import math

from tfp_core.model.trains import break_even
from tfp_core.solvers.compiling.compiler import inlined, inner, single_use
from tfp_core.solvers.search.annealer.basics import uniform
from tfp_core.solvers.search.annealer.energy import block_price, charge_for, excess_on
from tfp_core.solvers.search.annealer.rules import is_barred
from tfp_core.solvers.search.annealer.state import NONE, SLACK, TURNS, State
from tfp_core.solvers.search.annealer.tuning import STEPS


@inlined
def to_go(s: State, node: int, goal: int) -> float:
    """The running cost of the default path from a node to a yard."""
    return s.track.to_go[goal * s.track.node_count + node]


@inner
def trace(s: State, i: int, k: int) -> int:
    """Put the edges of a block's route in the track's `path`, and count them."""
    track, route = s.track, s.routes[i, k]
    count, at, turn = 0, i, 0
    while at != k:
        edge = route.turns.edges[turn] - 1
        if route.prescribed > 0:
            edge = track.prescribed[route.prescribed + count]
        elif edge != NONE and track.edges[edge].start == at:
            turn += 1
        else:
            edge = track.first_edge[k * track.node_count + at]
        track.path[count], at, count = edge, track.edges[edge].end, count + 1
    s.work.scanned += count
    return count


@inner
def price_route(s: State, i: int, k: int) -> None:
    """Bring the price of a block's running up to the edges' prices."""
    total = 0.0
    for step in range(trace(s, i, k)):
        total += s.track.edges[s.track.path[step]].price
    s.routes[i, k].price = total


@inner
def describe(s: State, i: int, k: int) -> None:
    """Work out what its route makes of a block that has no cars: its kind of train, its running, and if it may run."""
    track, block, route, start = s.track, s.blocks[i, k], s.routes[i, k], s.yards[i]
    cost, slower, sections, direct, wait, block.trip_cost = 0.0, 0.0, 0, False, start.pickup_wait, 0.0
    for step in range(trace(s, i, k)):
        edge = track.edges[track.path[step]]
        cost, slower, sections = cost + edge.cost, slower + edge.slower, sections + edge.sections
        wait, block.trip_cost = max(wait, edge.pickup_wait), block.trip_cost + edge.trip_cost
        direct |= step > 0 and edge.start < s.problem.size
    hours = critical = 0.0
    if not (direct or math.isnan(slower)):
        hours, critical = wait + slower if wait + slower > SLACK else 0.0, track.edges[track.path[0]].critical
        if math.isnan(critical):
            critical = break_even(
                hours, s.problem.train_size, start.accumulation, block.trip_cost, s.problem.min_trains
            )
    block.direct, block.forbidden = direct, block.banned or is_barred(s, direct, sections)
    block.critical, block.pickup_hours = max(critical - 2 * SLACK, 0.0), hours * s.problem.dearer
    block.price = block_price(s, start, block)
    route.cost, route.length = cost, to_go(s, i, k) if route.prescribed else cost
    price_route(s, i, k)


@inner
def _shift_edges(s: State, a: int, b: int, cars: float) -> None:
    for step in range(trace(s, a, b)):
        s.track.edges[s.track.path[step]].load.cars += cars


@single_use
def _take_nearest(s: State, count: int, goal: int) -> int:
    """Take from the waiting nodes the one that promises the cheapest route."""
    track, first, least = s.track, 0, math.inf
    for place in range(count):
        promise = track.nodes[track.waiting[place]].so_far + to_go(s, track.waiting[place], goal)
        if promise < least:
            first, least = place, promise
    node, track.waiting[first] = track.waiting[first], track.waiting[count - 1]
    return node


@single_use
def _edge_price(s: State, number: int, cars: float, noise: float) -> float:
    """The running and the charges for each of this many more cars on an edge."""
    edge = s.track.edges[number]
    price = edge.cost * (1 + noise * uniform(s))
    if edge.room < math.inf:
        now = charge_for(s, edge.limit, excess_on(s, number, edge.load.cars))
        price += (charge_for(s, edge.limit, excess_on(s, number, edge.load.cars + cars)) - now) / cars
    return price


@inner
def find_route(s: State, a: int, b: int, cars: float, noise: float, avoid: int) -> bool:
    """Put in the move's `new_turns` the cheapest route for this many cars of a block, by A*. Returns if there is one.

    Each edge seems dearer by up to a share `noise` of its running cost. The block's present cars load no edge.
    """
    track, nodes = s.track, s.track.nodes
    _shift_edges(s, a, b, -s.blocks[a, b].load.cars)
    track.look += 2
    reached, done = track.look - 1, track.look
    track.waiting[0], nodes[a].so_far, nodes[a].seen, count = a, 0.0, reached, 1
    while count and nodes[b].seen != done:
        at, count = _take_nearest(s, count, b), count - 1
        nodes[at].seen = done
        s.work.scanned += count + STEPS.for_an_edge * (nodes[at + 1].first_out - nodes[at].first_out)
        for edge in range(nodes[at].first_out, nodes[at + 1].first_out):
            end = track.edges[edge].end
            if edge == avoid or nodes[end].seen == done or to_go(s, end, b) == math.inf:
                continue
            price = nodes[at].so_far + _edge_price(s, edge, cars, noise)
            if nodes[end].seen != reached:
                nodes[end].seen, track.waiting[count], count = reached, end, count + 1
            elif price >= nodes[end].so_far:
                continue
            nodes[end].so_far, nodes[end].came_by = price, edge
    _shift_edges(s, a, b, s.blocks[a, b].load.cars)
    return nodes[b].seen == done and _as_turns(s, a, b)


@single_use
def _as_turns(s: State, a: int, b: int) -> bool:
    """Store the route just found. Returns whether it has few enough turns, and is short enough for the a→b flow."""
    track, count, at, length = s.track, 0, b, 0.0
    while at != a:
        edge = track.nodes[at].came_by
        at, length = track.edges[edge].start, length + track.edges[edge].cost
        if edge != track.first_edge[b * track.node_count + at]:
            track.path[count], count = edge, count + 1
    for turn in range(TURNS + 1):
        s.move.new_turns.edges[turn] = track.path[count - 1 - turn] + 1 if turn < count else 0
    return count <= TURNS and (length <= s.cells[a, b].allowance or s.flows[a, b].load.cars == 0)
