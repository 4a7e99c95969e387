"""How often a plan holds when the flows move, and where it fails."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from tfp_core.evaluation.limits import Limits
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import Demand, HistoryDemand, RangeDemand

Z_95 = 1.959964
# A sum of independent uniforms passes this many standard deviations on under 1 day in 10¹⁰.
NEVER = 7.0
Basis = Literal["simulated", "held_out", "seen"]

# Random streams. Days that choose a plan and days that measure it never share one.
PILOT, MEASURE, COST, CHOOSE, SEARCH, ANALYSIS, SCOUT, BACKLOG, PLAYED = range(9)


def stream(seed: int, purpose: int, *more: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64([seed, purpose, *more]))


def load_on_share(loads: np.ndarray, share: float) -> float:
    """The least load that this share of the days stay within. Rounding keeps 0.81 of 300 days from becoming 244."""
    return float(np.sort(loads)[max(math.ceil(round(share * len(loads), 6)), 1) - 1])


def wilson(rate: float, count: int) -> tuple[float, float]:
    """Wilson's 95% confidence interval for a rate on so many independent days."""
    pull = Z_95**2 / count
    centre = (rate + pull / 2) / (1 + pull)
    half = Z_95 * math.sqrt((rate * (1 - rate) + pull / 4) / count) / (1 + pull)
    return max(0.0, min(centre - half, rate)), min(1.0, max(centre + half, rate))


class Tested(NamedTuple):
    """A rate on so many days or months that had no part in choosing the plan."""

    rate: float
    days: int

    @property
    def interval(self) -> tuple[float, float]:
        return wilson(self.rate, self.days)


@dataclass(frozen=True, eq=False)
class Reliability:
    """A plan tried on a set of days.

    `failed` has an entry for each day and `station_chance` one for each station. The other arrays have one for
    each row of `limits`; excesses are in cars, over the days on which that limit broke.
    """

    basis: Basis
    limits: Limits
    failed: np.ndarray
    station_chance: np.ndarray
    chance: np.ndarray
    mean_excess: np.ndarray
    worst_excess: np.ndarray

    @property
    def days(self) -> int:
        return len(self.failed)

    @property
    def rate(self) -> float:
        return 1 - int(self.failed.sum()) / self.days

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% confidence interval for the rate."""
        return wilson(self.rate, self.days)

    def worst_first(self) -> list[int]:
        """The limits that broke on some day, the most often first."""
        return sorted(np.flatnonzero(self.chance).tolist(), key=lambda row: -self.chance[row])


def breakable(traffic: Traffic, reach: float = NEVER, pooled: bool = False) -> np.ndarray:
    """The rows of the limits that a day could break, or could if every yard's tracks were `pooled`."""
    demand, limits = traffic.limits.flows, traffic.limits
    possible = np.isfinite(limits.allowed)
    if isinstance(demand, RangeDemand):
        rise = traffic.load_weights @ demand.half_width
        if demand.correlation == 0 and math.isfinite(reach):
            rise = np.minimum(rise, reach * demand.spread(traffic.load_weights))
        possible &= (limits.by_block & (not pooled)) | (traffic.loads + rise > limits.allowed + TOLERANCE)
    return np.flatnonzero(possible)


class Trial:
    """Checks a plan's limits on given days. Only the limits in `watched`, and the flows behind them, are computed.

    With `pooled`, all tracks are. With `fixed` too, and the loads are not the plan's but those that every plan has.
    """

    def __init__(
        self, traffic: Traffic, rows: np.ndarray | None = None, fixed: bool = False, pooled: bool = False
    ) -> None:
        self.traffic, self.limits, size = traffic, traffic.limits, traffic.size
        self.watched = breakable(traffic) if rows is None else rows
        weights, self.mean = traffic.load_weights[self.watched], traffic.loads[self.watched]
        if fixed:
            weights, self.mean = self.limits.fixed_weights[self.watched], self.limits.fixed_loads[self.watched]
        # The places in `watched` of the limits that need each block's cars, which then follow the loads.
        self.by_block = np.flatnonzero(self.limits.by_block[self.watched] & (not (fixed or pooled)))
        if len(self.by_block):
            blocks, rows = np.unique(traffic.ride_from * size + traffic.ride_to, return_inverse=True)
            needed = np.isin(traffic.ride_from, self.limits.station[self.watched[self.by_block]])
            weights = sparse.vstack([weights, traffic.incidence(needed, rows, len(blocks))], format="csr")
            self.mean = np.concatenate([self.mean, traffic.block_cars.ravel()[blocks]])
            self.first_block = len(self.watched) + np.searchsorted(blocks, np.arange(size + 1) * size)
        self.pairs = np.unique(weights.indices)
        self.weights = weights[:, self.pairs]

    def excess(self, departures: np.ndarray) -> np.ndarray:
        """Cars over each watched limit (rows) on each day (columns), given the departures of `pairs` from the mean."""
        return self._over(departures, self.limits.excess_by_block)

    def shortage(self, departures: np.ndarray) -> np.ndarray:
        """Like `excess`, but where blocks take whole tracks it is the cars of all the tracks that are missing."""
        limits = self.limits
        return self._over(departures, lambda row, cars: limits.load_by_block(row, cars) - limits.allowed[row])

    def _over(self, departures: np.ndarray, of_blocks: Callable[[int, np.ndarray], np.ndarray]) -> np.ndarray:
        loads = self.weights @ departures + self.mean[:, None]
        excess = loads[: len(self.watched)] - self.limits.allowed[self.watched, None]
        for place in self.by_block:
            k = self.limits.station[row := self.watched[place]]
            excess[place] = of_blocks(row, loads[self.first_block[k] : self.first_block[k + 1]])
        return excess

    def run(self, chunks: Iterable[np.ndarray], basis: Basis) -> Reliability:
        limits, watched = self.limits, self.watched
        count, total, worst = np.zeros((3, len(limits)))
        both = np.zeros(self.traffic.size)
        failed: list[np.ndarray] = []
        # A day on which both of a station's limits break is one day for that station.
        sorting, tracks = (np.flatnonzero(np.isin(watched, limits.of(kind))) for kind in ("classification", "tracks"))
        twice, first, second = np.intersect1d(
            limits.station[watched[sorting]], limits.station[watched[tracks]], return_indices=True
        )
        for departures in chunks:
            excess = self.excess(departures)
            over = excess > TOLERANCE
            excess *= over
            count[watched] += np.count_nonzero(over, axis=1)
            total[watched] += excess.sum(axis=1)
            worst[watched] = np.maximum(worst[watched], excess.max(axis=1))
            both[twice] += np.count_nonzero(over[sorting[first]] & over[tracks[second]], axis=1)
            failed.append(np.asarray(over.any(axis=0)))
        chance = count / (days := sum(map(len, failed)))
        at_station = chance[limits.of("classification")] + chance[limits.of("tracks")] - both / days
        return Reliability(basis, limits, np.concatenate(failed), at_station, chance, total / count.clip(min=1), worst)

    def simulate(self, days: int, rng: np.random.Generator) -> Reliability:
        flows = self.limits.flows
        assert isinstance(flows, RangeDemand)
        return self.run(flows.simulate(self.pairs, days, rng), "simulated")

    def replay(self, basis: Literal["held_out", "seen"]) -> Reliability:
        flows = self.limits.flows
        assert isinstance(flows, HistoryDemand)
        return self.run([(flows.seen if basis == "seen" else flows.held_out)[self.pairs]], basis)


def days_near_target(demand: Demand) -> int:
    """The days simulated for a plan whose rate is close to the target, where a narrow interval decides."""
    pairs = max(len(demand.mean), 1)
    return int(np.clip(25e6 / pairs, np.clip(3e8 / pairs, 4000, 20_000), 400_000))


def _days_needed(low: float, high: float) -> int:
    """Days that give a rate known to lie in this interval to ±0.5 points."""
    worst = min(max(0.5, low - 0.01), high + 0.01)
    return math.ceil(worst * (1 - worst) * (Z_95 / 0.005) ** 2) + 500


def seconds_to_simulate(traffic: Traffic, days: int | None = None) -> float:
    """Roughly how long `measure` takes, or simulating the given days, so that a solve can leave time for it."""
    demand = traffic.limits.flows
    if not isinstance(demand, RangeDemand):
        return 0.0
    trial = Trial(traffic)
    if days is None:
        spare = (traffic.limits.allowed - traffic.loads) / (demand.spread(traffic.load_weights) + 1e-9)
        guess = float(ndtr(spare).prod())
        days = _days_needed(guess, guess if demand.correlation == 0 and traffic.limits.summed else 1.0) + 1500
        if abs(guess - traffic.case.settings.target) < 0.04:
            days = max(days, days_near_target(demand))
    return days * (len(trial.pairs) * (6e-9 if demand.correlation else 2.5e-9) + trial.weights.shape[0] * 2e-8)


def measure(traffic: Traffic, days: int | None = None) -> Reliability:
    """Simulate fresh days: by default, enough to give the rate to ±0.5 points."""
    trial, settings, demand = Trial(traffic), traffic.case.settings, traffic.limits.flows
    if days is None:
        # The pilot only sets the number of days and is then dropped, so the interval keeps its meaning.
        low, high = trial.simulate(1500, stream(settings.seed, PILOT)).interval
        days = max(_days_needed(low, high), min(100_000, 6_000_000 // max(len(demand.mean), 1)))
        if low - 0.015 <= settings.target <= high + 0.015:
            days = max(days, days_near_target(demand))
    return trial.simulate(days, stream(settings.seed, MEASURE))
