"""The ways of a cell where routes are chosen: any chain of open blocks that is short enough, and has no loop."""

from tfp_core.solvers.compiling.compiler import inlined, inner
from tfp_core.solvers.search.annealer.basics import passes
from tfp_core.solvers.search.annealer.routes import to_go, trace
from tfp_core.solvers.search.annealer.rules import rule_price
from tfp_core.solvers.search.annealer.state import NO_WAY, NONE, State


@inner
def way_price(s: State, i: int, k: int, j: int, allowed: float) -> float:
    """The price for each car at i for j, by k and on along the plan, with no more running than `allowed`."""
    cell, following = s.cells[i, j], s.plan.next
    cars, total, length, at = max(cell.load.cars, cell.smallest), 0.0, 0.0, i
    s.work.priced += 1
    if not (s.problem.detours or passes(s, i, k, j)):
        return NO_WAY
    for _ in range(s.problem.size):
        total, length = total + s.blocks[at, k].price + s.routes[at, k].price, length + s.routes[at, k].length
        if k == j:
            return total if length <= allowed else NO_WAY
        at, k = k, following[k, j]
        if k in (NONE, i) or cars > s.yards[at].room or length > allowed or following[at, k] != k:
            break
        total += s.yards[at].price
    return NO_WAY


@inner
def price_now(s: State, i: int, j: int) -> float:
    """The price for each car at i for j on the way that the plan gives them."""
    k = s.plan.next[i, j]
    if s.cells[i, j].load.cars == 0:
        return way_price(s, i, k, j, NO_WAY) if k != NONE and s.plan.next[i, k] == k else NO_WAY
    total = s.blocks[i, k].price + s.routes[i, k].price
    s.work.priced += 1
    while k != j:
        i, k = k, s.plan.next[k, j]
        total += s.yards[i].price + s.blocks[i, k].price + s.routes[i, k].price
    return total


@inlined
def _has_others_cars(s: State, i: int, j: int) -> bool:
    return s.cells[i, j].load.cars > s.flows[i, j].load.cars


@inner
def _look_back(s: State, i: int, j: int) -> float:
    """Mark the nodes that the cars at i for j have passed, and return the running that they all still may do."""
    track, nodes = s.track, s.track.nodes
    track.look += 1
    nodes[i].behind = track.looked_back = track.look
    allowed, count = s.cells[i, j].allowance, int(_has_others_cars(s, i, j))
    track.waiting[0], nodes[i].so_far = i, 0.0
    while count:
        count -= 1
        at = track.waiting[count]
        sender = s.cells[at, j].first_sender
        while sender != NONE:
            s.work.scanned += 1
            if s.cells[sender, j].load.cars > 0:
                nodes[sender].so_far = nodes[at].so_far + s.routes[sender, at].length
                if s.flows[sender, j].load.cars > 0:
                    allowed = min(allowed, s.cells[sender, j].allowance - nodes[sender].so_far)
                for step in range(trace(s, sender, at)):
                    nodes[track.edges[track.path[step]].start].behind = track.look
                track.waiting[count] = sender
                count += _has_others_cars(s, sender, j)
            sender = s.cells[sender, j].next_sender
    return allowed


@inner
def _is_simple(s: State, i: int, k: int, j: int) -> bool:
    """After `_look_back`: whether a way that has a price passes no node twice, and none that the cars have passed."""
    track = s.track
    track.look += 1
    while i != j:
        for step in range(trace(s, i, k)):
            node = track.nodes[track.edges[track.path[step]].end]
            if node.behind == track.looked_back or node.seen == track.look:
                return False
            node.seen = track.look
        i, k = k, s.plan.next[k, j]
    return True


@inner
def may_take(s: State, i: int, j: int, k: int) -> bool:
    """Whether the cars at i for j may go to k. The block is open, or this opens it."""
    if k == j and s.cells[i, j].load.cars == 0:
        return True
    is_open = k == j or s.plan.next[i, k] == k
    return is_open and way_price(s, i, k, j, _look_back(s, i, j)) < NO_WAY and _is_simple(s, i, k, j)


@inner
def cheapest(s: State, i: int, j: int, avoid: int, checked: bool) -> tuple[int, float]:
    """As `ways.cheapest`, among all the open blocks from i."""
    allowed = _look_back(s, i, j) if checked else s.cells[i, j].allowance
    out, best, least = s.plan.out[i], NONE, NO_WAY
    s.work.scanned += out.count
    for place in range(out.count):
        k = out.yards[place]
        route, rest = s.routes[i, k], to_go(s, k, j)
        if k == avoid or route.length + rest > allowed or route.price + rest >= least:
            continue
        price = way_price(s, i, k, j, allowed)
        price += rule_price(s, i, k, j) if price < least else 0.0
        if price < least and (not checked or _is_simple(s, i, k, j)):
            best, least = k, price
    return best, least
