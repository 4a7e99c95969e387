"""Where cars go when a plan does not say: the cheapest way on its trains, by stations that can sort them."""

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.plan import UNSET

# Hours a car that put a way behind all those on which no station is too small for the flow.
_CRAMPED = 1e9
# Cars a day. A station that sorts fewer than this, and fewer than a flow's own, is no way for that flow at all.
LEAST_SORTING = 1.0


def sorting_limits(case: Case) -> np.ndarray:
    """Cars a day that each station could sort if it had no others."""
    return np.minimum(case.network.classification_limit, case.network.track_limit)


def completed(case: Case, blocks: np.ndarray, given: np.ndarray | None = None) -> np.ndarray:
    """The table of next stations, with the least sorting time wherever `given` is unset.

    Cars ride the `blocks` and the trains between neighbours. A pair that has no way on those stays UNSET.
    """
    network, demand = case.network, demand_of(case)
    size = len(network.names)
    following = np.full((size, size), UNSET) if given is None else given.copy()
    np.fill_diagonal(following, np.arange(size))
    sorting, limit = network.column("reclassification_hours"), sorting_limits(case)
    # A pair with no cars yet is routed for a flow of the usual size.
    flows = demand.matrix(demand.mean)
    wanted = np.where(flows > 0, flows, max(LEAST_SORTING, flows.sum() / max(np.count_nonzero(flows), 1)))
    starts, ends = np.nonzero(blocks | network.adjacent)
    first = np.searchsorted(starts, np.arange(size + 1))
    # For a car that arrives at k on its way to j: the hours that it still costs, and the smallest limit that it meets.
    hours, narrowest = np.zeros((size, size)), np.where(np.eye(size), np.inf, -1)

    def follow(at: np.ndarray, goal: np.ndarray) -> None:
        onward = following[at, goal]
        hours[at, goal] = sorting[at] + hours[onward, goal]
        narrowest[at, goal] = np.where(onward == UNSET, -1, np.minimum(limit[at], narrowest[onward, goal]))

    # With detours a given next station may be the farther one, so the given ways are followed first.
    while case.allows_detours:
        ready = (following != UNSET) & (narrowest < 0) & (narrowest[following, np.arange(size)] >= 0)
        if not ready.any():
            break
        follow(*np.nonzero(ready))
    cells = np.argsort(network.distance, axis=None, kind="stable")
    for group in np.split(cells, np.cumsum(np.bincount(network.distance.ravel()))[:-1])[1:]:
        at, goal = np.divmod(group, size)
        unset = following[at, goal] == UNSET
        # Each unset cell with each block from its station.
        count = np.diff(first)[at[unset]]
        i, j = np.repeat(at[unset], count), np.repeat(goal[unset], count)
        k = ends[first[i] + np.arange(len(i)) - np.repeat(np.cumsum(count) - count, count)]
        way = network.on_path(i, k, j) & (narrowest[k, j] >= np.minimum(wanted[i, j], LEAST_SORTING))
        i, j, k = i[way], j[way], k[way]
        # Among equal ways, the one that goes furthest.
        ranked = np.lexsort((network.distance[k, j], hours[k, j] + _CRAMPED * (narrowest[k, j] < wanted[i, j])))
        best = ranked[np.unique((i * size + j)[ranked], return_index=True)[1]]
        following[i[best], j[best]] = k[best]
        follow(at, goal)
    return following


def with_own_trains(following: np.ndarray, where: np.ndarray) -> np.ndarray:
    """The same table, in which the marked pairs that have no way get a train straight to their destination."""
    return np.where((following == UNSET) & where, np.arange(len(following)), following)
