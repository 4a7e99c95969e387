"""Random numbers, and the little operations on the state's lists and loads."""

import math

import numpy as np

from tfp_core.solvers.compiling.compiler import inlined
from tfp_core.solvers.search.annealer.state import TURNS, ChangeList, Load, PairList, State, Turns, YardList


@inlined
def uniform(s: State) -> float:
    """A number from 0 up to 1, by xorshift64*."""
    x = s.random
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    s.random = x
    return np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inlined
def pick(s: State, count: int) -> int:
    """A whole number from 0 up to the count."""
    return int(uniform(s) * count)


@inlined
def uphill(s: State, temperature: float) -> float:
    """How much worse the next move may make the energy, by Metropolis's rule."""
    return -temperature * math.log(1 - uniform(s))


@inlined
def add_yard(to: YardList, yard: int) -> None:
    to.yards[to.count] = yard
    to.count += 1


@inlined
def add_pair(to: PairList, first: int, second: int) -> None:
    pair = to.pairs[to.count]
    pair.first, pair.second = first, second
    to.count += 1


@inlined
def add_change(to: ChangeList, at: int, goal: int, onward: int) -> None:
    change = to.changes[to.count]
    change.at, change.goal, change.onward = at, goal, onward
    to.count += 1


@inlined
def add_load(s: State, to: Load, load: Load, sign: float) -> None:
    """Add one load to another, or with sign −1 take it away."""
    to.cars += sign * load.cars
    if s.problem.fluctuates:
        to.variance += sign * load.variance
        to.reach += sign * load.reach


@inlined
def copy_turns(to: Turns, turns: Turns) -> bool:
    """Returns whether that changed them."""
    changed = False
    for turn in range(TURNS + 1):
        changed |= to.edges[turn] != turns.edges[turn]
        to.edges[turn] = turns.edges[turn]
    return changed


@inlined
def margin(z: float, variance: float, reach: float) -> float:
    """The cars to leave room for above the mean: z standard deviations, but no more than the flows can reach."""
    return min(z * math.sqrt(variance), reach)


@inlined
def passes(s: State, start: int, via: int, goal: int) -> bool:
    """Whether the default path from start to goal includes via."""
    tour = s.paths.inward
    return tour.enter[via, goal] <= tour.enter[start, goal] < tour.leave[via, goal]
