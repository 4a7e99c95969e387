"""The annealer's moves. Each is proposed from station prices, and then accepted or undone on its exact effect."""

import math
from typing import Any

import numpy as np

from tfp_core.solve.search.state import (
    BANNED,
    DIRECT,
    JOURNAL,
    PINNED,
    SLACK,
    block_cost,
    compiled,
    energy,
    inlined,
    passes,
    pick,
    reroute,
    touch,
    undo,
    uniform,
)

# Up to this size, single flows are large beside limits and critical flows, and the search takes more care over them.
FEW_STATIONS = 32
# Typed, so that numba compiles each function once and not again for a literal.
NONE: Any = np.int64(-1)


@inlined
def onward_price(s: Any, i: int, k: int, j: int) -> float:
    """The price for one car at i for j, if it goes to k and follows the plan from there."""
    total = np.float64(s.block_price[i, k])
    at = np.int64(k)
    while at != j:
        following = np.int64(s.next[at, j])
        total += s.price[at] + s.block_price[at, following]
        at = following
    return total


@compiled
def cheapest(s: Any, i: int, j: int, avoid: int) -> tuple[int, float]:
    """The open block, other than the one to `avoid`, that is cheapest for the cars at i for j."""
    best, least = NONE, math.inf
    k = np.int64(i)
    while k != j:
        k = np.int64(s.hop[k, j])
        if s.next[i, k] == k and k != avoid:
            price = onward_price(s, i, k, j)
            if s.ruled and s.flags[i, k] & BANNED:
                price += 1e3
            if price <= least:
                best, least = k, price
    return best, least


@inlined
def propose(s: Any, i: int, j: int, k: int) -> None:
    s.proposed[s.n_proposed, 0], s.proposed[s.n_proposed, 1], s.proposed[s.n_proposed, 2] = i, j, k
    s.n_proposed += 1


@compiled
def make_proposed(s: Any) -> None:
    for entry in range(s.n_proposed):
        reroute(s, s.proposed[entry, 0], s.proposed[entry, 1], s.proposed[entry, 2])


@inlined
def find_feeders(s: Any, a: int, b: int) -> int:
    """List the stations with an open block to a whose path to b leads through a."""
    count = 0
    for place in range(s.enter[a, b] + 1, s.leave[a, b]):
        i = s.order[b, place]
        s.feeders[count] = i
        count += s.next[i, a] == a
    return count


@compiled
def propose_opening(s: Any, a: int, b: int) -> float:
    """Put on a→b the cars that gain by it, at a or one block before. Returns the estimated change in energy."""
    s.n_proposed = 0
    feeders = find_feeders(s, a, b)
    estimate = s.accumulation[a]
    # A rule may need the block to run without drawing cars away from others. The first destination is b itself.
    alone = s.ruled and uniform(s) < 0.15
    for place in range(s.enter[b, a], s.enter[b, a] + 1 if alone else s.leave[b, a]):
        j = np.int64(s.order[a, place])
        new, old = onward_price(s, a, b, j), onward_price(s, a, s.next[a, j], j)
        if j != b and (new >= old or s.next[a, j] == j):
            continue
        propose(s, a, j, b)
        estimate += s.cars[a, j] * (new - old)
        for f in range(feeders if not alone and s.n_proposed < JOURNAL // 8 else 0):
            i = s.feeders[f]
            k = s.next[i, j]
            if k != a and k != j and passes(s, i, a, j):
                gain = s.block_price[i, a] + s.price[a] + new - onward_price(s, i, k, j)
                if gain < 0:
                    propose(s, i, j, a)
                    estimate += s.cars[i, j] * gain
    return estimate


@compiled
def propose_closing(s: Any, a: int, b: int, give_up: float) -> float:
    """Find the cars of a→b other ways, from a or one block before. Returns the estimated change in energy."""
    s.n_proposed = 0
    feeders = find_feeders(s, a, b)
    estimate = -block_cost(s, a, b, s.block_cars[a, b])
    for place in range(s.enter[b, a], s.leave[b, a]):
        j = np.int64(s.order[a, place])
        if s.next[a, j] != b:
            continue
        k, new = cheapest(s, a, j, b)
        old, cars = onward_price(s, a, b, j), s.cars[a, j]
        for f in range(feeders if new > old and s.n_proposed < JOURNAL // 8 else 0):
            i = s.feeders[f]
            if s.next[i, j] == a:
                other, price = cheapest(s, i, j, a)
                arriving = s.block_price[i, a] + s.price[a]
                if price < arriving + new:
                    propose(s, i, j, other)
                    estimate += s.cars[i, j] * (price - arriving - old)
                    cars -= s.cars[i, j]
        propose(s, a, j, k)
        estimate += cars * (new - old)
        if estimate > give_up:
            return math.inf
    return estimate


@inlined
def may_close(s: Any, a: int, b: int) -> bool:
    return s.next[a, b] == b and s.flags[a, b] & (DIRECT | PINNED) == DIRECT


@inlined
def doubt(s: Any) -> float:
    """How far an estimate may be too high. Prices know nothing of the rules, or of the wall."""
    return math.inf if s.ruled else s.scale * (0.05 if s.overloaded == 0 or s.wall == 0 else 1.0)


@compiled
def close_block(s: Any, a: int, b: int, ceiling: float) -> None:
    """Close a→b if that leaves the energy below the ceiling."""
    room, mark = ceiling - energy(s) + doubt(s), s.n_journal
    if mark < JOURNAL // 2 and propose_closing(s, a, b, room) < room:
        make_proposed(s)
        if energy(s) >= ceiling:
            undo(s, mark)


@compiled
def open_block(s: Any, a: int, b: int, old_a: int, old_b: int, ceiling: float, hopeless: float) -> None:
    """Open a→b, then close what it replaces: the blocks that it drains, and old_a→old_b."""
    if a == b or s.next[a, b] == b or s.flags[a, b] & BANNED:
        return
    estimate = propose_opening(s, a, b)
    if estimate > hopeless and uniform(s) > (0.3 if s.ruled else 0.05):
        return
    make_proposed(s)
    for entry in range(s.n_drained):
        i, k = np.int64(s.drained[entry, 0]), np.int64(s.drained[entry, 1])
        if s.block_cars[i, k] <= 0.7 * s.cars_before[i, k] and may_close(s, i, k) and (i != old_a or k != old_b):
            close_block(s, i, k, energy(s) + 1e-9)
    if old_a != NONE and may_close(s, old_a, old_b):
        close_block(s, old_a, old_b, min(ceiling, energy(s) + s.temperature))
    # An empty block costs nothing, but too many would mislead the prices; a few let sparse cases move on.
    if energy(s) >= ceiling or (s.block_cars[a, b] == 0 and uniform(s) > 0.05):
        undo(s, 0)


@inlined
def random_stop(s: Any, i: int, j: int) -> Any:
    """A station after i on the path to j."""
    count, k = 0, np.int64(i)
    while k != j:
        k, count = np.int64(s.hop[k, j]), count + 1
    k = np.int64(i)
    for _ in range(1 + pick(s, count)):
        k = np.int64(s.hop[k, j])
    return k


@inlined
def nearby(s: Any, i: int) -> Any:
    k = np.int64(s.neighbours[i, pick(s, s.degree[i])])
    return k if uniform(s) < 0.75 else np.int64(s.neighbours[k, pick(s, s.degree[k])])


@compiled
def change_blocks(s: Any) -> None:
    s.move += 1
    s.n_journal = s.n_drained = 0
    ceiling = energy(s) - s.temperature * math.log(1 - uniform(s))
    n, kind = s.size, uniform(s)
    a, b = pick(s, n), pick(s, n)
    new_a, new_b, old_a, old_b = a, b, NONE, NONE
    if kind < 0.7:
        for _ in range(4 * n):
            if may_close(s, a, b):
                break
            a, b = pick(s, n), pick(s, n)
        else:
            return
        kind = uniform(s)
        if kind < 0.2:
            close_block(s, a, b, ceiling)
            return
        # Move one end of the block, or both, to a station nearby or along the way.
        new_a, new_b, old_a, old_b = a, b, a, b
        kind = uniform(s)
        if kind < 0.45:
            new_a = nearby(s, a)
        if 0.4 < kind < 0.85:
            new_b = nearby(s, b)
        if 0.85 <= kind < 0.925:
            new_a = random_stop(s, b, a)
        if kind >= 0.925:
            new_b = random_stop(s, a, b)
    elif a == b:
        return
    elif uniform(s) < 0.6:
        # Skip a sorting that some cars have now.
        if s.next[a, b] == b:
            return
        if uniform(s) < 0.5 and s.next[s.next[a, b], b] != b:
            new_a = np.int64(s.next[a, b])
        new_b = np.int64(s.next[s.next[new_a, b], b])
    else:
        new_b = random_stop(s, a, b)
    # A block that wins back less than half its cost seldom pays, even after closing others.
    open_block(s, new_a, new_b, old_a, old_b, ceiling, 0.5 * s.accumulation[new_a])


@compiled
def change_route(s: Any, i: int, j: int, temperature: float) -> None:
    """Send the cars at i for j on another open block."""
    old = np.int64(s.next[i, j])
    if old == j or i == j:
        return
    k, price = cheapest(s, i, j, old)
    if k == NONE:
        return
    change = price - onward_price(s, i, old, j)
    if s.cars[i, j] == 0:
        if change < 0:
            s.next[i, j] = k
        return
    if uniform(s) < 0.2:
        # Prices are linear, so now and then try a block that they do not favour.
        other = random_stop(s, i, j)
        if s.next[i, other] == other and other != old:
            k, change = other, 0.0
    allowed = -temperature * math.log(1 - uniform(s))
    if s.ruled or s.cars[i, j] * (change - 0.3 - min(s.wall, 4.0)) < allowed:
        s.n_journal = 0
        ceiling = energy(s) + allowed
        reroute(s, i, j, k)
        if energy(s) >= ceiling:
            undo(s, 0)


@compiled
def relieve(s: Any, k: int, temperature: float) -> None:
    """Take some cars off an overloaded station: by another block or, at a high wall, by a new one that passes it."""
    for _ in range(20):
        j = pick(s, s.size)
        if j == k:
            continue
        i = np.int64(s.order[j, s.enter[k, j] + pick(s, s.leave[k, j] - s.enter[k, j])])
        if s.next[i, j] != k or s.cars[i, j] == 0:
            continue
        change_route(s, i, j, temperature)
        if s.next[i, j] == k and s.wall > 5:
            s.move += 1
            s.n_journal = s.n_drained = 0
            open_block(s, i, np.int64(s.next[k, j]), NONE, NONE, energy(s), math.inf)
        return


@compiled
def keep_if_best(s: Any) -> None:
    energy(s)
    if s.cost < s.best_cost - 1e-7 and s.overloaded == 0 and s.faults == 0 and s.changes <= s.max_changes:
        s.best_cost = s.cost
        for i in range(s.size):
            for j in range(s.size):
                s.best_next[i, j] = s.next[i, j]


@inlined
def adapt(s: Any, weight: float, broken: bool) -> float:
    """A rule's weight grows while it is broken and, until the wall goes up, fades while it is kept."""
    if broken:
        return min(weight * (1.02 if s.wall == 0 else 1.1) + 0.002 * s.scale, 1e4 * s.scale)
    return weight * 0.98 if s.wall == 0 else weight


@compiled
def reprice(s: Any) -> None:
    """Raise the price of sorting at overloaded stations, and lower it at those with room."""
    energy(s)
    for k in range(s.size):
        step = min(max(0.05 * s.stiffness * s.excess[k], -0.2), 0.2)
        s.multiplier[k] = max(0.0, s.multiplier[k] + step)
        s.price[k] = s.sorting_hours[k] + max(0.0, s.multiplier[k] + s.stiffness * s.excess[k])
        if s.excess[k] > 0:
            s.price[k] += min(s.wall, 1.0)
        s.shortage_weight[k] = adapt(s, s.shortage_weight[k], s.shortage[k] > 0)
        touch(s, k)
        # Enough extra cars turn a pickup into a district train, on which they ride free. With the large flows of a
        # small network one move can do that, so now and then a pickup is priced as if it had.
        for place in range(s.degree[k] if s.size <= FEW_STATIONS else 0):
            end = s.neighbours[k, place]
            pays = s.block_cars[k, end] < s.critical[k, end] and uniform(s) > 0.15
            s.block_price[k, end] = s.pickup_hours[k, end] if pays else 0.0
    s.fault_weight = adapt(s, s.fault_weight, s.faults > 0)
    s.change_weight = adapt(s, s.change_weight, s.changes > s.max_changes)


@compiled
def anneal(state: np.ndarray, ticks: int, routes_per_block: int, route_temperature: float) -> None:
    """Run at the state's temperature. A tick is a few moves for each station, after new prices."""
    s = state[0]
    n = s.size
    for _ in range(ticks):
        reprice(s)
        for _ in range(n):
            change_blocks(s)
            i = pick(s, n)
            for _ in range(routes_per_block):
                change_route(s, i, pick(s, n), route_temperature)
            if s.wall > 0:
                energy(s)
                for _ in range(8):
                    if s.excess[i] > SLACK:
                        relieve(s, i, route_temperature)
                        energy(s)
            if n <= FEW_STATIONS:
                keep_if_best(s)
        keep_if_best(s)
