"""How the flows of a case move from day to day."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse

from tfp_core.model.arrays import summing
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS
from tfp_core.model.history import History
from tfp_core.model.plan import UNSET
from tfp_core.model.reduction import Reduction

_CHUNK_CELLS = 1 << 20
_LEVELS = 1 << 16


def _random_bits(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    """Sixteen bits a draw: several times faster than floats, and true to a flow's distribution to 1 in 100,000."""
    count = shape[0] * shape[1]
    return rng.bit_generator.random_raw(count // 4 + 1).view(np.uint16)[:count].reshape(shape)


class OffPlan(NamedTuple):
    """The trains a day in each direction that are no blocks of the plan: `track @ trains @ flows`."""

    track: sparse.csr_array
    trains: sparse.csr_array


class Demand(ABC):
    """The pairs of yards that carry cars. Every array has one entry for each pair.

    `everything` is the same demand with further entries after the pairs, for what loads the lines but no yard.
    """

    origin: np.ndarray
    destination: np.ndarray
    mean: np.ndarray

    def __init__(self, case: Case) -> None:
        self.case, self.size = case, len(case.stations)

    @cached_property
    def reduction(self) -> Reduction:
        return self.case.reduced(self.case.rows_in_use)

    @property
    @abstractmethod
    def amounts(self) -> np.ndarray:
        """The mean cars or tonnes a day of each of the case's `rows_in_use`."""

    @property
    @abstractmethod
    def off_plan(self) -> OffPlan:
        """Over the entries of `everything`."""

    @property
    @abstractmethod
    def everything(self) -> Self: ...

    @cached_property
    def prescribed(self) -> np.ndarray:
        """For each of the reduction's moves, the place of the prescribed route that it takes whole, or UNSET."""
        return self.reduction.on_routes([(r.places[0], r.places[-1]) for r in self.case.route_book.prescribed])

    def _off_plan(self, column: np.ndarray, cars: np.ndarray, count: int) -> OffPlan:
        """For `cars` of each move, in its `column`."""
        reduction, size, book = self.reduction, self.case.settings.train_size, self.case.route_book
        if not book.prescribed:
            return OffPlan(reduction.journeys.track, reduction.off_plan(column, cars, count, size))
        moved, shape = self.prescribed != UNSET, (len(book.prescribed), count)
        trains = [
            reduction.off_plan(column, cars * ~moved, count, size),
            summing(self.prescribed[moved], column[moved], shape, reduction.trains(cars, size)[moved]),
        ]
        track = sparse.hstack([reduction.journeys.track, book.track(book.prescribed)], format="csr")
        return OffPlan(track, sparse.vstack(trains, format="csr"))

    def matrix(self, values: np.ndarray) -> np.ndarray:
        """Values for each pair, laid out with origins in rows."""
        result = np.zeros((self.size, self.size))
        result[self.origin, self.destination] = values
        return result

    @property
    @abstractmethod
    def variance(self) -> np.ndarray: ...

    @property
    @abstractmethod
    def reach(self) -> np.ndarray:
        """The most by which each flow is ever above its mean, on the days that the solver may know."""

    @abstractmethod
    def spread(self, weights: sparse.csr_array) -> np.ndarray:
        """The standard deviation of each row's weighted sum of the flows."""

    @abstractmethod
    def covariance_with(self, weights: np.ndarray) -> np.ndarray:
        """The covariance of each flow with a weighted sum of the flows."""


class RangeDemand(Demand):
    """A flow of mean n is uniform on the whole steps n − h … n + h, with h = min(ceil(f·n), floor(n)).

    With correlation ρ, each flow takes a draw common to the whole day with probability √ρ, and otherwise its own.
    That leaves each flow's distribution as it is and correlates any two by ρ.
    """

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.correlation = case.settings.correlation
        self._is_matrix = not case.shipments and (case.has_flows or case.history is None)
        if self._is_matrix:
            self.origin, self.destination = np.nonzero(case.flows)
            self._take(case.flows[self.origin, self.destination], case.settings.fluctuation)
        else:
            self.origin, self.destination = self.reduction.pairs
            self._take(self._all_cars[: len(self.origin)], self._all_ranges[: len(self.origin)])

    def _take(self, mean: np.ndarray, usual: np.ndarray | float) -> None:
        own = np.full(len(mean), np.nan)
        own[: len(self.origin)] = self.case.ranges[self.origin, self.destination]
        # Rounding first keeps 0.07 · 100 from becoming 8.
        reach = (np.where(np.isnan(own), usual, own) * mean).round(DECIMALS)
        self.mean, self.half_width = mean, np.minimum(np.ceil(reach), np.floor(mean))

    @property
    def amounts(self) -> np.ndarray:
        return self.case.rows_in_use.amount

    @cached_property
    def _all_cars(self) -> np.ndarray:
        return np.asarray(self.reduction.to_flows @ self.amounts).round(DECIMALS)

    @cached_property
    def _all_ranges(self) -> np.ndarray:
        """Each flow's range: that of the stations between which its cars run, on average over the cars."""
        case, reduction, journeys = self.case, self.reduction, self.reduction.journeys
        index, places, size = case.railway.index, case.network.places, len(case.railway.names)
        given = {index[a] * size + index[b]: share for a, b, share in case.other_ranges}
        given |= {places[i] * size + places[j]: case.ranges[i, j] for i, j in np.argwhere(case.ranges >= 0)}
        own = pd.Series(journeys.origin * size + journeys.destination).map(given).to_numpy(dtype=float)
        wider = np.nan_to_num(own - case.settings.fluctuation)[reduction.journey[reduction.carried]]
        cars = reduction.cars(self.amounts)[reduction.carried]
        summed = np.bincount(reduction.flow[reduction.carried], cars * wider, reduction.flow_count)
        return case.settings.fluctuation + summed / self._all_cars.clip(min=10.0**-DECIMALS)

    @cached_property
    def everything(self) -> Self:
        """With each unit flow and each local one."""
        if self._is_matrix:
            return self
        wider = type(self)(self.case)
        wider._take(self._all_cars, self._all_ranges)
        return wider

    @cached_property
    def off_plan(self) -> OffPlan:
        """Planned cars before their first yard and after their last rise and fall with their pair of yards."""
        if self._is_matrix:
            return OffPlan(
                sparse.csr_array((len(self.case.railway.directions), 0)), sparse.csr_array((0, len(self.mean)))
            )
        reduction, cars = self.reduction, self.reduction.cars(self.amounts)
        part = cars / np.append(self._all_cars, 1).clip(min=10.0**-DECIMALS)[reduction.flow]
        return self._off_plan(reduction.flow, part, reduction.flow_count)

    @cached_property
    def variance(self) -> np.ndarray:
        return self.half_width * (self.half_width + 1) / 3

    @property
    def reach(self) -> np.ndarray:
        return self.half_width

    def spread(self, weights: sparse.csr_array) -> np.ndarray:
        apart, together = weights.power(2) @ self.variance, (weights @ np.sqrt(self.variance)) ** 2
        return np.sqrt((1 - self.correlation) * apart + self.correlation * together)

    def covariance_with(self, weights: np.ndarray) -> np.ndarray:
        sigma = np.sqrt(self.variance)
        return (1 - self.correlation) * self.variance * weights + self.correlation * sigma * (sigma @ weights)

    def simulate(self, pairs: np.ndarray, days: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Departures from the mean, in chunks with a row for each of `pairs` and a column for each day."""
        half = self.half_width[pairs, None].astype(np.float32)
        scale = (2 * half + 1) / _LEVELS
        chunk = max(32, _CHUNK_CELLS // max(len(pairs), 64))
        follow = round(np.sqrt(self.correlation) * _LEVELS)
        for done in range(0, days, chunk):
            shape = len(pairs), min(chunk, days - done)
            bits = _random_bits(rng, shape)
            if follow:
                bits = np.where(_random_bits(rng, shape) <= follow - 1, _random_bits(rng, (1, shape[1])), bits)
            draws = np.add(bits, np.float32(0.5), dtype=np.float32)
            draws *= scale
            np.floor(draws, out=draws)
            draws -= half
            yield draws

    def distribution(self, pairs: np.ndarray) -> np.ndarray:
        """The exact distribution of the sum of independent flows: P(sum − mean ≤ d) for d = −H … H."""
        halves, counts = np.unique(self.half_width[pairs], return_counts=True)
        reach = int(halves @ counts)
        size = 1 << (2 * reach + 1).bit_length()
        # Convolution by Fourier transform; that of one uniform is the Dirichlet kernel.
        angle = np.pi * np.arange(1, size // 2 + 1) / size
        transform, base = np.ones(size // 2 + 1), np.sin(angle)
        for half, count in zip(halves, counts, strict=True):
            transform[1:] *= (np.sin((2 * half + 1) * angle) / ((2 * half + 1) * base)) ** int(count)
        mass = np.roll(np.fft.irfft(transform, size), reach)[: 2 * reach + 1]
        return np.clip(np.cumsum(mass), 0, 1)

    def margin(self, pairs: np.ndarray, level: float) -> float:
        """The cars above its mean that the sum of independent flows stays within on this share of days."""
        reach = self.half_width[pairs].sum()
        return float(reach if level == 1 else np.searchsorted(self.distribution(pairs), level - 1e-9) - reach)


class HistoryDemand(Demand):
    """Whole days, observed or forecast. Plans are made for the `seen` ones, and tested on those `held_out`.

    Both hold departures from the mean. A forecast has no `dates` and holds none out, and its mean is its level.
    """

    def __init__(self, case: Case, history: History, with_lines: bool = False) -> None:
        super().__init__(case)
        self.history, self.period, outlook = history, history.period, case.outlook
        self._level, self._kept = outlook.level, outlook.planned
        self.dates = None if case.plans_ahead else history.dates
        # A forecast's level goes through every sum as one more day, the first.
        self._amounts = np.vstack([outlook.level, outlook.amounts]) if case.plans_ahead else outlook.amounts
        origin, destination = self.reduction.pairs
        rank = np.argsort(np.argsort(np.array(case.stations, dtype=object)))
        by_name = np.lexsort((rank[destination], rank[origin]))
        self.origin, self.destination = origin[by_name], destination[by_name]
        between_yards = np.asarray(self.reduction.to_flows[by_name] @ self._amounts.T)
        self._take(np.vstack([between_yards, self._on_lines()]) if with_lines else between_yards)

    def _on_lines(self) -> np.ndarray:
        """The trains in each direction (rows) on each day that are no blocks of the plan."""
        days = self._amounts.T
        track, trains = self._off_plan(self.reduction.row, self.reduction.share, len(days))
        return np.asarray(track @ (trains @ days))

    def _take(self, days: np.ndarray) -> None:
        kept = self._kept
        if self.case.plans_ahead:
            self.mean, days = days[:, 0].round(DECIMALS), days[:, 1:]
        else:
            self.mean = np.ascontiguousarray(days.T[:kept]).mean(axis=0).round(DECIMALS)
        departures = days - self.mean[:, None]
        self.seen, self.held_out = departures[:, :kept].copy(), departures[:, kept:].copy()

    @property
    def tested(self) -> np.ndarray:
        """The departures on the days that a plan is judged by: those held out or, if there are none, those seen."""
        return self.held_out if self.held_out.shape[1] else self.seen

    @property
    def amounts(self) -> np.ndarray:
        return self._level

    @cached_property
    def everything(self) -> Self:
        """With the trains in each direction that are no blocks of the plan."""
        return type(self)(self.case, self.history, with_lines=True)

    @cached_property
    def off_plan(self) -> OffPlan:
        count, pairs = len(self.case.railway.directions), len(self.origin)
        return OffPlan(
            sparse.eye_array(count, format="csr"), sparse.eye_array(count, pairs + count, k=pairs, format="csr")
        )

    @cached_property
    def variance(self) -> np.ndarray:
        return np.asarray(np.square(self.seen).mean(axis=1))

    @cached_property
    def reach(self) -> np.ndarray:
        return self.seen.max(axis=1, initial=0)

    def spread(self, weights: sparse.csr_array) -> np.ndarray:
        return np.asarray(np.sqrt(np.square(weights @ self.seen).mean(axis=1)))

    def covariance_with(self, weights: np.ndarray) -> np.ndarray:
        return self.seen @ (weights @ self.seen) / self.seen.shape[1]


@lru_cache(maxsize=4)
def demand_of(case: Case) -> RangeDemand | HistoryDemand:
    history = case.active_history
    return HistoryDemand(case, history) if history else RangeDemand(case)
