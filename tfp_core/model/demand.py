"""How the flows of a case move from day to day."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS
from tfp_core.model.history import History

# A backtest on a week or less says nothing, so a history shorter than this is all given to the solver.
SHORTEST_SPLIT = 30
_CHUNK_CELLS = 1 << 20
_LEVELS = 1 << 16


def _random_bits(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    """Sixteen bits a draw: several times faster than floats, and true to a flow's distribution to 1 in 100,000."""
    count = shape[0] * shape[1]
    return rng.bit_generator.random_raw(count // 4 + 1).view(np.uint16)[:count].reshape(shape)


class Demand(ABC):
    """The pairs that carry cars. Every array has one entry for each pair."""

    def __init__(self, size: int, origin: np.ndarray, destination: np.ndarray, mean: np.ndarray) -> None:
        self.size, self.origin, self.destination, self.mean = size, origin, destination, mean

    def matrix(self, values: np.ndarray) -> np.ndarray:
        """Values for each pair, laid out with origins in rows."""
        result = np.zeros((self.size, self.size))
        result[self.origin, self.destination] = values
        return result

    @property
    @abstractmethod
    def variance(self) -> np.ndarray: ...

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
        origin, destination = np.nonzero(case.flows)
        super().__init__(len(case.stations), origin, destination, case.flows[origin, destination])
        share = np.nan_to_num(case.ranges[origin, destination], nan=case.settings.fluctuation)
        # Rounding first keeps 0.07 · 100 from becoming 8.
        self.half_width = np.minimum(np.ceil((share * self.mean).round(DECIMALS)), np.floor(self.mean))
        self.correlation = case.settings.correlation

    @cached_property
    def variance(self) -> np.ndarray:
        return self.half_width * (self.half_width + 1) / 3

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


class HistoryDemand(Demand):
    """Whole observed days. The solver sees the earlier ones, which also give the means; the rest test its plan."""

    def __init__(self, case: Case, history: History) -> None:
        days = len(history.dates)
        kept = days - (int(days * case.settings.held_out_share) if days >= SHORTEST_SPLIT else 0)
        ends = np.array([[case.network.index[name] for name in pair] for pair in history.pairs], dtype=int)
        origin, destination = ends.reshape(-1, 2).T
        super().__init__(len(case.stations), origin, destination, history.cars[:kept].mean(axis=0).round(DECIMALS))
        departures = (history.cars - self.mean).T
        self.seen, self.held_out = np.ascontiguousarray(departures[:, :kept]), departures[:, kept:].copy()
        self.dates, self.period = history.dates, history.period

    @cached_property
    def variance(self) -> np.ndarray:
        return self.seen.var(axis=1)

    def spread(self, weights: sparse.csr_array) -> np.ndarray:
        return (weights @ self.seen).std(axis=1)

    def covariance_with(self, weights: np.ndarray) -> np.ndarray:
        return self.seen @ (weights @ self.seen) / self.seen.shape[1]


@lru_cache(maxsize=4)
def demand_of(case: Case) -> RangeDemand | HistoryDemand:
    history = case.active_history
    return HistoryDemand(case, history) if history else RangeDemand(case)
