"""The room that the search leaves at each limit, in standard deviations, so that its plans pass the probabilities."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri

from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.parameters import EFFORT

_LEVELS = np.linspace(-1, 4.2, 261)
_RISK = -log_ndtr(_LEVELS)
# The logarithm of how fast the risk falls as the level rises.
_LOG_SLOPE = -(_LEVELS**2) / 2 + _RISK


class Margins:
    """Levels start from the normal approximation, and are corrected by every check of a finished plan."""

    def __init__(self, chance: Chance) -> None:
        self.chance, self.problem = chance, chance.problem
        size = self.problem.size
        self.nominal = np.minimum(ndtri(np.array(self.problem.levels)), 3.5)[:, None]
        self.extra = np.zeros((2, size))
        if self.problem.whole and not chance.joint:
            # Blocks seldom all peak on one day, so each can start with less than the station needs.
            self.extra[1] = -0.4 * self.nominal[1]
        self.allowed_risk = max(-math.log(chance.needed_rate), 1e-5)
        self.budget = self.allowed_risk
        self.shared = np.full(size, 3.0)

    def apply(self, chain: Chain) -> None:
        """Set the chain's margins for the plan that it holds now."""
        variance = chain.get("sorted_variance")
        apart = np.sqrt([variance, variance + chain.get("own_variance")])
        # The search adds variances as if the flows were independent; the ratio puts the correlation back.
        ratio = np.ones(apart.shape)
        if not self.problem.independent:
            traffic = Traffic(self.problem.case, chain.get("next").astype(int))
            together = traffic.demand.spread(traffic.load_weights).reshape(apart.shape)
            chain.spent += EFFORT.traffic + 2 * EFFORT.traffic_cell * traffic.size**2
            ratio = np.divide(together, apart, out=ratio, where=apart > 0)
        if self.chance.joint:
            worth = chain.get("multiplier") * chain.get("magnifier") * (apart * ratio).mean(axis=0)
            if self.problem.whole:
                worth += chain.get("shortage_weight") * 0.2
            self.shared += 0.5 * (self._share_risk(worth) - self.shared)
        levels = (self.shared if self.chance.joint else self.nominal) + self.extra
        if self.chance.exact:
            # Loads move in whole cars, so a limit reaches half a car further than the normal curve has it.
            levels = levels - 0.5 / apart.clip(min=1)
        chain.set(z_capacity=levels[0] * ratio[0], z_track=levels[1] * ratio[1])
        chain.refresh()

    def _share_risk(self, worth: np.ndarray) -> np.ndarray:
        """Levels that spend the budget so that the last bit of risk saves the same at every station.

        `worth` is what one standard deviation less of margin would save there.
        """
        log_worth = np.log(worth + 1e-9)
        low, high = -5.0, 30.0
        for _ in range(30):
            middle = (low + high) / 2
            levels = np.interp(middle - log_worth, -_LOG_SLOPE, _LEVELS)
            spent = np.interp(levels[worth > 0], _LEVELS, _RISK).sum()
            low, high = (middle, high) if spent > self.budget else (low, middle)
        return levels

    def check(self, traffic: Traffic) -> bool:
        """Whether a finished plan passes. Either way the next one is aimed better."""
        rates, overall = self.chance.rates(traffic)
        if self.chance.joint:
            risk = -math.log(max(overall, 1e-9))
            step = 0.95 * self.allowed_risk / max(risk, 1e-9)
            self.budget = min(
                self.budget * float(np.clip(step ** (0.6 if step > 1 else 1), 0.4, 3)), max(60 * self.allowed_risk, 1)
            )
            passed = overall >= self.chance.needed_rate - 1e-12
            if not passed and self.shared.min() > _LEVELS[-1] - 0.3:
                # Heavy tails: even the widest normal margins are too narrow.
                self.extra += 0.3 * (rates < 1)
            return passed
        failing = self.chance.failing(rates)
        shortfall = self.nominal - ndtri(rates.clip(0.01, 1 - 1e-12))
        self.extra += failing * (shortfall.clip(min=0) + 0.03 + 0.3 * (shortfall < -0.2))
        if self.chance.exact:
            # Where a limit held, learn how far the normal approximation was from the exact probability.
            near = ~failing & (rates < 0.999)
            sigma = traffic.demand.spread(traffic.load_weights).reshape(rates.shape)[near]
            error = (traffic.limits - traffic.loads + 0.5)[near] / sigma - ndtri(rates[near])
            self.extra[near] += 0.5 * (error - self.extra[near])
        return not failing.any()
