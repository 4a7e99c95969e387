"""The cheapest amounts that cover the needs of all days but a few."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

# The MILP is tried for up to this many needs, over the days that differ, and takes up to this many nodes.
_MOST_NEEDS, _MOST_NODES = 1500, 300
# The greedy choice counts each step as losing this share of the spare days more, which keeps the steps few.
_STEP = 0.02


class Cover(NamedTuple):
    amounts: np.ndarray
    proved_cheapest: bool


def cheapest_cover(
    needs: np.ndarray, price: np.ndarray, spare_days: int, fee: float = 0.0, floor: np.ndarray | float = 0.0
) -> Cover:
    """Choose an amount for each row of `needs`, so that at most `spare_days` of its columns have a need unmet.

    An amount costs its row's `price` for each unit, and the `fee` if it is above 0. None is below its `floor`.
    """
    # A day with no need at the end makes 0 an amount that can be chosen.
    needs = np.pad(needs.clip(min=0), ((0, 0), (0, 1)))
    spare_days = min(spare_days, needs.shape[1] - 1)
    least = np.maximum(floor, -np.partition(-needs, spare_days, axis=1)[:, spare_days])
    beyond = (needs - least[:, None]).clip(min=0)
    rows = np.flatnonzero(beyond.any(axis=1))
    beyond, price, fees = beyond[rows][:, beyond.any(axis=0)], price[rows], fee * (least[rows] == 0)
    if beyond.shape[1] <= spare_days:
        return Cover(least, True)
    found = [Cover(_greedy(beyond, price, fees, spare_days), False)]
    days, counts = np.unique(beyond, axis=1, return_counts=True)
    if np.count_nonzero(days) <= _MOST_NEEDS and (exact := _exact(days, counts, price, fees, spare_days)):
        found = [exact] if exact.proved_cheapest else [*found, exact]
    best = min(found, key=lambda cover: price @ cover.amounts + fees @ (cover.amounts > 0))
    least[rows] += best.amounts
    return Cover(least, best.proved_cheapest)


def _greedy(needs: np.ndarray, price: np.ndarray, fees: np.ndarray, spare_days: int) -> np.ndarray:
    """Start by covering every day, and lower whichever amount saves the most for each further day that it loses."""
    worst = np.argsort(-needs, axis=1, kind="stable")[:, : spare_days + 1]
    # Column n has the amount, and its cost, that leaves a row's n worst days unmet.
    amounts = np.take_along_axis(needs, worst, axis=1)
    costs = price[:, None] * amounts + fees[:, None] * (amounts > 0)
    rows, chosen = np.arange(len(needs)), np.zeros(len(needs), dtype=int)
    lost = np.zeros(needs.shape[1], dtype=bool)
    while True:
        further = np.pad(np.cumsum(~lost[worst[:, :-1]], axis=1), ((0, 0), (1, 0)))
        saving = (costs[rows, chosen][:, None] - costs) * (further <= spare_days - lost.sum())
        row, step = np.unravel_index(np.argmax(saving / (further + _STEP * spare_days)), saving.shape)
        if saving[row, step] <= 0:
            return np.asarray(amounts[rows, chosen])
        chosen[row], lost[worst[row, :step]] = step, True


def _exact(needs: np.ndarray, counts: np.ndarray, price: np.ndarray, fees: np.ndarray, spare_days: int) -> Cover | None:
    """Each column of `needs` stands for `counts` days. The variables are lost[day], then reaches[row, level].

    reaches[row, its need on a day] + lost[day] ≥ 1;  reaches[row, n] ≥ reaches[row, n + 1];  Σ counts · lost ≤ spare
    """
    costs, pairs, least = [0.0] * len(counts), list[tuple[int, int, int]](), list[int]()
    for row, own in enumerate(needs):
        days, first = np.flatnonzero(own), len(costs)
        levels, level = np.unique(own[days], return_inverse=True)
        costs += (price[row] * np.diff(levels, prepend=0)).tolist()
        costs[first] += fees[row]
        pairs += [(first + n, day, 1) for day, n in zip(days.tolist(), level.tolist(), strict=True)]
        pairs += [(n, n + 1, -1) for n in range(first, len(costs) - 1)]
        least += [1] * len(days) + [0] * (len(levels) - 1)
    one, other, sign = np.array(pairs, dtype=np.int32).T
    places = np.tile(np.arange(len(pairs), dtype=np.int32), 2), np.concatenate([one, other])
    linked = sparse.csr_array((np.concatenate([np.ones(len(one)), sign]), places), shape=(len(pairs), len(costs)))
    is_day = np.arange(len(costs)) < len(counts)
    limits = LinearConstraint(linked, least), LinearConstraint(np.resize(counts, len(costs)) * is_day, ub=spare_days)
    options = {"node_limit": _MOST_NODES, "mip_rel_gap": 0}
    found = milp(costs, integrality=is_day, bounds=Bounds(0, 1), constraints=limits, options=options)
    if found.x is None:
        return None
    return Cover(needs[:, found.x[is_day] < 0.5].max(axis=1, initial=0), bool(found.success))
