"""What the bounds share: the prices of the stations' limits, and steps that shrink as the clock runs down."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from tfp_core.solvers.bound.parameters import BOUND
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem


class Climb(ABC):
    sweep_effort: float

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limited = np.isfinite(problem.room)
        self.room = np.where(self.limited, problem.room, 0.0)
        self.multiplier = np.zeros(problem.size)

    @abstractmethod
    def improve(self, growth: float, sweeps: int) -> float:
        """Grow the shares in use by this factor in each sweep, and return a valid bound."""

    def climb(self, clock: Clock) -> Iterator[float]:
        """Bounds, from steps that shrink as the clock runs down."""
        whole = clock.remaining
        sweeps = max(whole / self.sweep_effort, 1.0)
        batch = int(np.clip(sweeps / BOUND.least_batches, 1, BOUND.batch))
        # The more sweeps there is time for, the smaller the steps can afford to be.
        first = np.clip(BOUND.first_growth / sweeps, *BOUND.first_growth_range)
        last = np.clip(BOUND.last_growth / sweeps, *BOUND.last_growth_range)
        yield self.improve(0.0, 0)
        clock.spend(2 * self.sweep_effort)
        # A batch cannot be interrupted, so it is begun only if there is time to finish it.
        while not clock.over and clock.remaining > (batch + 2) * self.sweep_effort:
            phase = 1 - clock.remaining / whole
            yield self.improve(float(first * (last / first) ** phase), batch)
            clock.spend((batch + 2) * self.sweep_effort + BOUND.block_effort * self.problem.size**2)

    def reprice(self, load: np.ndarray, growth: float, unit: np.ndarray) -> None:
        overload = ((load - self.room) / (self.room + BOUND.least_room)).clip(-1, 1) * self.limited
        step = min(growth, BOUND.most_price_step) * BOUND.price_step
        self.multiplier = np.maximum(0, self.multiplier + step * unit * overload)
