"""The ways that a cell's cars could take, and their prices. The moves ask here, and need not know if routes are chosen.

On default paths a way is some of the stops on one path, which is quick to find. Otherwise `detours.py` answers.
"""

from tfp_core.solvers.compiling.compiler import inlined, inner
from tfp_core.solvers.search.annealer import detours
from tfp_core.solvers.search.annealer.basics import passes, pick, uniform
from tfp_core.solvers.search.annealer.routes import to_go
from tfp_core.solvers.search.annealer.rules import rule_price
from tfp_core.solvers.search.annealer.state import NO_WAY, NONE, State
from tfp_core.solvers.search.annealer.tuning import DETOURS, MOVES, STEPS


@inlined
def _price_on_path(s: State, i: int, k: int, j: int) -> float:
    # An empty cell needs room for the fewest cars that could come.
    cars, total = max(s.cells[i, j].load.cars, s.cells[i, j].smallest), s.blocks[i, k].price
    s.work.priced += 1
    while k != j:
        i, k = k, s.plan.next[k, j]
        if cars > s.yards[i].room:
            return NO_WAY
        total += s.yards[i].price + s.blocks[i, k].price
    return total


@inlined
def ride_price(s: State, i: int, k: int) -> float:
    """The price for each car of riding a block and being sorted at its end."""
    return s.blocks[i, k].price + s.yards[k].price + (s.routes[i, k].price if s.problem.routed else 0.0)


@inlined
def way_price(s: State, i: int, k: int, j: int) -> float:
    """The price for each car at i for j, if they go to k and follow the plan from there. It may be NO_WAY."""
    if s.problem.routed:
        return detours.way_price(s, i, k, j, NO_WAY if k == j else s.cells[i, j].allowance)
    return _price_on_path(s, i, k, j)


@inlined
def price_now(s: State, i: int, j: int) -> float:
    """The same on the way that the plan gives them."""
    return detours.price_now(s, i, j) if s.problem.routed else _price_on_path(s, i, s.plan.next[i, j], j)


@inlined
def may_take(s: State, i: int, j: int, k: int) -> bool:
    """Whether the cars at i for j may go to k, though its price was right. With detours, they may have been there."""
    return not s.problem.routed or detours.may_take(s, i, j, k)


@inner
def cheapest(s: State, i: int, j: int, avoid: int, checked: bool) -> tuple[int, float]:
    """The open block, other than the one to `avoid`, that is cheapest for the cars at i for j, and the way's price.

    That is NONE if there is none. Unless `checked`, `may_take` could still refuse it.
    """
    if s.problem.routed:
        return detours.cheapest(s, i, j, avoid, checked)
    best, least, k, scanned = NONE, NO_WAY / 2, i, 0
    while k != j:
        k, scanned = s.paths.stop[k, j], scanned + 1
        if s.plan.next[i, k] == k and k != avoid:
            price = _price_on_path(s, i, k, j)
            price += rule_price(s, i, k, j) if price <= least else 0.0
            if price <= least:
                best, least = k, price
    s.work.scanned += 2 * scanned
    return best, NO_WAY if best == NONE else least


@inlined
def last_resort(s: State, i: int, j: int) -> int:
    """The next yard of a cell that has no way. On default paths that is its neighbour, whose block is always open."""
    return NONE if s.problem.routed else s.paths.hop[i, j]


@inlined
def goal_count(s: State, a: int, b: int) -> int:
    """How many destinations could have cars on a→b: those beyond b, or with routes any."""
    return s.problem.size if s.problem.routed else s.paths.outward.leave[b, a] - s.paths.outward.enter[b, a]


@inlined
def goal(s: State, a: int, b: int, number: int) -> int:
    """One of those. The first is b."""
    if s.problem.routed:
        return b + number - s.problem.size * (b + number >= s.problem.size)
    return s.paths.outward.order[a, s.paths.outward.enter[b, a] + number]


@inlined
def could_ride(s: State, a: int, b: int, j: int) -> bool:
    """Whether any cars at a for one of the block's goals could take a→b."""
    cell = s.cells[a, j]
    return s.routes[a, b].length + to_go(s, b, j) <= cell.allowance if s.problem.routed else cell.smallest > 0


@inlined
def could_feed(s: State, h: int, a: int, b: int, j: int) -> bool:
    """Whether the cars at h for j could go to a, and take a→b from there."""
    cell = s.cells[h, j]
    if s.problem.routed:
        return cell.load.cars > 0 and s.routes[h, a].length + s.routes[a, b].length + to_go(s, b, j) <= cell.allowance
    return cell.smallest > 0 and passes(s, h, a, j)


@inner
def nearby(s: State, i: int) -> int:
    """A sorting yard one or two steps from i."""
    paths = s.paths
    k = paths.neighbours[i, pick(s, paths.degree[i])]
    return k if uniform(s) > MOVES.two_steps else paths.neighbours[k, pick(s, paths.degree[k])]


@inner
def stop_between(s: State, i: int, j: int) -> int:
    """A yard after i that could sort cars for j, or j. With detours, it is sometimes one near that path."""
    count, k = 0, i
    while k != j:
        k, count = s.paths.stop[k, j], count + 1
    k = i
    for _ in range(1 + pick(s, count)):
        k = s.paths.stop[k, j]
    s.work.scanned += STEPS.for_a_stop * count
    return nearby(s, k) if s.problem.detours and uniform(s) < DETOURS.aside else k


@inlined
def any_next(s: State, i: int, j: int) -> int:
    """A yard that the cars at i for j might go to next, whatever its price."""
    out = s.plan.out[i]
    return out.yards[pick(s, out.count)] if s.problem.routed else stop_between(s, i, j)
