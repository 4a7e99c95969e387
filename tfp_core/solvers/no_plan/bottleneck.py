"""Lines that are too small together, though each alone could be avoided.

Put a price from 0 to 1 on each line. If the flows' cheapest ways still cost more than the lines' room is worth, the
difference is a least number of cars too many in any plan. A small linear program proposes the prices, by mixing the
ways found so far with the least overload.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import dijkstra

from tfp_core.model.column import TOLERANCE
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message, Phrase, listed

# Rounds at most, and flows times rounds.
_ROUNDS, _WORK = 60, 1_000_000
# The maximum detour is priced too. Each flow takes the best of these prices for the running of a mean edge.
_DETOUR_PRICES = (1e-6, 0.1, 0.5)
# The search ends once the proved overload is this share of the least found.
_CLOSE = 0.9
# Seconds on the benchmark machine for a round, and for each flow in it.
_ROUND_EFFORT, _FLOW_EFFORT = 3e-3, 1e-6
_MOST_NAMED = 30


def bottleneck(problem: Problem, clock: Clock) -> list[Message]:
    """Empty unless it is proved that no routes fit."""
    limited = np.flatnonzero(np.isfinite(problem.line_room))
    room, prices = problem.line_room[limited], np.zeros(problem.junctions.count)
    loads, penalties, proved, over = [], [], 0.0, np.zeros(len(limited))
    for _ in range(min(_ROUNDS, _WORK // len(problem.demand.mean)) if len(limited) else 0):
        cars, penalty = _cheapest_ways(problem, prices)
        clock.spend(_ROUND_EFFORT + _FLOW_EFFORT * len(problem.demand.mean))
        proved = max(proved, prices[limited] @ (cars[limited] - room) + penalty)
        loads.append(cars[limited])
        penalties.append(penalty)
        mixed = linprog(
            np.append(np.ones(len(limited)), penalties),
            sparse.hstack([-sparse.eye_array(len(limited)), sparse.csr_array(np.transpose(loads))]),
            room,
            np.append(np.zeros(len(limited)), np.ones(len(loads)))[None],
            [1],
        )
        if not mixed.success or mixed.fun < 1 or clock.over:
            break
        prices[limited], over = (-mixed.ineqlin.marginals).clip(0, 1), mixed.x[: len(limited)]
        if proved >= _CLOSE * mixed.fun:
            break
    return [_said(problem, limited, over, prices[limited], proved)] if proved >= 1 else []


def _cheapest_ways(problem: Problem, prices: np.ndarray) -> tuple[np.ndarray, float]:
    """The cars on each edge, and what the flows pay for running beyond their maximum, or gain for staying within."""
    junctions, demand = problem.junctions, problem.demand
    allowed = problem.settings.max_detour * problem.network.running[demand.origin, demand.destination]
    # A prescribed route may be longer than the maximum.
    free = any(not route.is_default for route in problem.case.route_book.for_blocks.values())
    rates = np.array([0.0] if free else _DETOUR_PRICES) / junctions.cost.mean()
    graphs = (junctions.graph(prices + rate * junctions.cost + 1e-15) for rate in rates)
    found = [dijkstra(graph, indices=np.arange(problem.size), return_predecessors=True) for graph in graphs]
    paid = np.array([distance[demand.origin, demand.destination] for distance, _ in found]) - np.outer(rates, allowed)
    before = np.concatenate([each for _, each in found])
    cars = junctions.loads(before, paid.argmax(axis=0) * problem.size + demand.origin, demand.destination, demand.mean)
    return cars, float(demand.mean @ paid.max(axis=0) - prices @ cars)


def _said(problem: Problem, edges: np.ndarray, over: np.ndarray, prices: np.ndarray, proved: float) -> Message:
    lines, junctions, size = problem.limits.lines, problem.junctions, problem.settings.train_size
    named = []
    for place in np.lexsort((-prices, -over))[: np.count_nonzero(prices > TOLERANCE)].tolist():
        directions = np.flatnonzero(junctions.edge_of == edges[place])
        name = problem.case.railway.direction_name(
            directions[(lines.capacity - lines.off_plan_trains)[directions].argmin()]
        )
        with_trains = Phrase("{section} ({trains:trains})", section=name, trains=over[place] / size)
        named.append(with_trains if over[place] > TOLERANCE else name)
    return Message(
        "lines_short_together",
        "No routes fit the lines. Together these are short by at least {count:trains} train a day; the figures show "
        "one way in which that could fall: {sections}. Raise their capacity or the maximum detour, or lower the flows.",
        "No routes fit the lines. Together these are short by at least {count:trains} trains a day; the figures show "
        "one way in which that could fall: {sections}. Raise their capacity or the maximum detour, or lower the flows.",
        count=proved / size,
        sections=listed(named, _MOST_NAMED),
    )
