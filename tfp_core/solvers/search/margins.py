"""The room that the search leaves at each limit, in standard deviations, so that its plans pass the probabilities."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri

from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.parameters import EFFORT, MARGINS, TINY
from tfp_core.solvers.search.track import Track

_LEVELS = np.linspace(*MARGINS.levels)
_RISK = -log_ndtr(_LEVELS)
# The logarithm of how fast the risk falls as the level rises.
_LOG_SLOPE = -(_LEVELS**2) / 2 + _RISK
# Loads move in whole cars, so a limit reaches this much further than the normal curve has it.
_HALF_CAR = 0.5


class Margins:
    """Levels start from the normal approximation, and are corrected by every check of a finished plan.

    `nominal`, `extra` and `highest` have an entry for each row of the limits, and `shared` for each of their places.
    """

    def __init__(self, chance: Chance, rng: np.random.Generator) -> None:
        self.chance, self.problem, self.limits, self.rng = chance, chance.problem, chance.problem.limits, rng
        self.nominal = np.minimum(ndtri(self.problem.levels), MARGINS.highest_first_level)
        self.extra = -MARGINS.block_discount * self.nominal * (self.limits.by_block & (not chance.joint))
        self.allowed_risk = max(-math.log(chance.needed_rate), MARGINS.least_risk)
        self.budget = self.allowed_risk
        self.highest, self.any_passed = np.full(len(self.limits), np.inf), False
        self.on_edge = np.flatnonzero(self.problem.limit_places >= self.problem.size)
        edges = self.problem.junctions.count if len(self.on_edge) else 0
        self.shared = np.full(self.problem.size + edges, MARGINS.first_level)

    def apply(self, chain: Chain) -> None:
        """Set the chain's margins for the plan that it holds now."""
        limits, station = self.limits, self.limits.station
        sorting, tracks = limits.of("classification"), limits.of("tracks")
        apart = np.sqrt(chain.yards.sorted.variance[station] + chain.yards.own.variance[station] * limits.counts_own)
        # The search adds variances as if the flows were independent; the ratio puts the correlation back.
        ratio, sigma = np.ones(len(limits)), apart
        if len(self.on_edge) or not self.problem.independent:
            traffic = chain.traffic()
            chain.spent += EFFORT.traffic_cell * traffic.size**2
            sigma = limits.flows.spread(traffic.load_weights)
            ratio = np.divide(sigma, apart, out=ratio, where=(apart > 0) & (not self.problem.independent))
        if self.chance.joint:
            spread = apart * ratio
            worth = (
                chain.yards.limit.multiplier * chain.yards.limit.magnifier * ((spread[sorting] + spread[tracks]) / 2)
            )
            worth += chain.yards.shortage_weight * MARGINS.tracks_for_level * limits.by_block[tracks]
            worth = np.append(worth, self._worth_on_edges(chain, sigma))
            self.shared += MARGINS.smoothing * (self._share_risk(worth) - self.shared)
        levels = (self.shared[self.problem.limit_places] if self.chance.joint else self.nominal) + self.extra
        levels = np.minimum(levels, self.highest)
        if chain.track and len(self.on_edge):
            self._leave_room_on_edges(chain.track, levels[self.on_edge].clip(min=0), sigma[self.on_edge])
        if self.chance.exact:
            levels = levels - _HALF_CAR / apart.clip(min=1)
        chain.yards.set(z_capacity=(levels * ratio)[sorting], z_track=(levels * ratio)[tracks])
        chain.refresh()

    def _worth_on_edges(self, chain: Chain, sigma: np.ndarray) -> np.ndarray:
        spread, size = np.zeros(len(self.shared)), self.problem.size
        if not (chain.track and len(self.on_edge)):
            return spread[size:]
        np.maximum.at(spread, self.problem.limit_places[self.on_edge], sigma[self.on_edge])
        price = chain.track.edges.limit.multiplier * chain.track.edges.limit.magnifier
        return np.asarray(price * spread[size:] * self.problem.settings.train_size)

    def _leave_room_on_edges(self, track: Track, levels: np.ndarray, sigma: np.ndarray) -> None:
        """The chain follows the margin of its own flows. What other trains and correlation add comes off the room."""
        problem, lines, size = self.problem, self.limits.lines, self.problem.settings.train_size
        edges, highest = problem.limit_places[self.on_edge] - problem.size, np.zeros(problem.junctions.count)
        np.maximum.at(highest, edges, levels)
        rest = levels * sigma * size - (highest * np.sqrt(track.edges.load.variance))[edges]
        room = (lines.capacity - lines.off_plan_trains) * size
        room[self.limits.direction[self.on_edge]] -= rest.clip(min=0)
        track.edges.set(z=highest, room=problem.junctions.least(room).clip(min=0))

    def _share_risk(self, worth: np.ndarray) -> np.ndarray:
        """Levels that spend the budget so that the last bit of risk saves the same at every station.

        `worth` is what one standard deviation less of margin would save there.
        """
        log_worth = np.log(worth + TINY)
        low, high = MARGINS.log_price
        for _ in range(MARGINS.halvings):
            middle = (low + high) / 2
            levels = np.interp(middle - log_worth, -_LOG_SLOPE, _LEVELS)
            spent = np.interp(levels[worth > 0], _LEVELS, _RISK).sum()
            low, high = (middle, high) if spent > self.budget else (low, middle)
        return levels

    def check(self, traffic: Traffic) -> bool:
        """Whether a finished plan passes. Either way the next one is aimed better."""
        rates, overall = self.chance.rates(traffic)
        return self._check_together(rates, overall) if self.chance.joint else self._check_each(traffic, rates)

    def _check_together(self, rates: np.ndarray, overall: float) -> bool:
        spare = MARGINS.aim * self.allowed_risk / max(-math.log(max(overall, TINY)), TINY)
        factor = float(np.clip(spare ** (MARGINS.budget_power if spare > 1 else 1), *MARGINS.budget_factor))
        self.budget = min(self.budget * factor, max(MARGINS.most_budget * self.allowed_risk, 1))
        passed = self.chance.reaches_target(overall)
        if not passed and self.shared.min() > _LEVELS[-1] - MARGINS.large_step:
            # Heavy tails: even the widest normal margins are too narrow.
            self.extra += MARGINS.large_step * (rates < 1)
        self.any_passed |= passed
        if self.any_passed and not self.limits.summed:
            self._dare()
        return passed

    def _dare(self) -> None:
        """Give some of the yards with whole tracks a level that lets a block spill over on some days.

        A block has few flows, so all the usual levels stand for its busiest day, and no change of budget moves them.
        """
        chosen = self.limits.by_block & (self.rng.random(len(self.limits)) < MARGINS.daring)
        self.highest = np.where(chosen, self.rng.uniform(*MARGINS.daring_levels, len(self.limits)), np.inf)

    def _check_each(self, traffic: Traffic, rates: np.ndarray) -> bool:
        failing = self.chance.failing(rates)
        shortfall = self.nominal - ndtri(rates.clip(*MARGINS.rates))
        plainly_wrong = shortfall < -MARGINS.seeming_spare
        self.extra += failing * (shortfall.clip(min=0) + MARGINS.step + MARGINS.large_step * plainly_wrong)
        if self.chance.exact:
            # Where a limit held, learn how far the normal approximation was from the exact probability.
            near = ~failing & self.limits.of_whole_flows & (rates < MARGINS.near_rate)
            sigma = self.limits.flows.spread(traffic.load_weights)[near]
            half_car = _HALF_CAR * ~self.limits.on_line
            error = (self.limits.allowed - traffic.loads + half_car)[near] / sigma - ndtri(rates[near])
            self.extra[near] += MARGINS.smoothing * (error - self.extra[near])
        return not failing.any()
