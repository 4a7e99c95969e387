"""The months ahead: a level for each flow, and scenarios made from the errors that such levels had in the past.

1. A level is the last year's mean, blended with up to half of the last quarter's, by the blend that erred least.
2. For each earlier month, the level as it stood then is set against each date of the following horizon.
3. Those errors are widened by Student's t over the normal curve at 98%. The more of an error lasts through the horizon,
   the fewer independent ones there are. The factor is about 1.1 for a steady history, and up to 1.8 for a drifting one.
4. A scenario is the level plus or minus one error, and not below 0. In three of four, each pair has a sign of its own
   for what does not move with all the traffic, or a search would lean on flows whose errors happened to cancel.

A flow that has vanished keeps a tenth of its mean over the scenarios, so that the plan gives it a way.

Arrays have a column for each column of the history.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from tfp_core.model.history import History

# Months. A level is a blend of the means over the last year and the last quarter.
YEAR, QUARTER = 12, 3
_BLENDS = (0.0, 0.25, 0.5)
# A history must be this many months longer than the horizon, and have this many dates.
SPARE_MONTHS, _LEAST_DATES = 6, 12
# Errors are widened by Student's t over the normal curve at this level, for the independent errors that there are.
_WIDENING_LEVEL = 0.98
# The share of the scenarios in which each pair of places goes its own way.
_SHUFFLED = 0.75
# There are as many scenarios as make this many figures, within this range.
_FIGURES, _SCENARIOS = 1e7, (200, 1200)
# A flow that has vanished but may return is planned for at this share of its mean over the scenarios.
_DORMANT = 0.1


class Forecast(NamedTuple):
    """`scenarios` has a row for each possible day or month. `width` is the factor on the past errors in them."""

    level: np.ndarray
    scenarios: np.ndarray
    width: float


def can_forecast(history: History, horizon: int, window: int) -> bool:
    """Whether the last `window` months are enough to measure errors as far ahead as the horizon."""
    ago = history.months_ago[history.months_ago < window]
    return len(ago) >= _LEAST_DATES and len(np.unique(ago)) >= horizon + SPARE_MONTHS


def forecast(history: History, cars_each: np.ndarray, horizon: int, window: int) -> Forecast:
    """From the last `window` months. `cars_each` weighs the columns against one another."""
    past = _Past(history, cars_each, horizon, window)
    blend = min(_BLENDS, key=lambda each: past.squared_errors(each)[0])
    squared, lasting = past.squared_errors(blend)
    # An error that lasts through the horizon counts once in it, and one that does not counts in each month.
    independent = len(past.origins) * squared / (horizon * lasting) if lasting else math.inf
    width = float(stdtrit(np.clip(independent, 2, 1e6), _WIDENING_LEVEL) / ndtri(_WIDENING_LEVEL))

    rng, level = np.random.default_rng(0), past.level(len(past.means), blend)
    errors = past.errors(blend, int(np.clip(_FIGURES / max(len(level), 1), *_SCENARIOS)) // 2, rng)
    # A search would find flows whose few errors happen to cancel. So but for what moves with all the traffic, the
    # errors of each pair of places often get a sign of their own.
    common = np.outer(errors @ cars_each / max(level @ cars_each, 1e-9), level)
    places = pd.factorize(pd.Series(list(map(frozenset, history.pairs)), dtype=object))[0]
    signs = rng.choice([-1, 1], (len(errors), places.max(initial=0) + 1))
    signs[rng.random(len(errors)) > _SHUFFLED] = 1
    errors = width * (common + (errors - common) * signs[:, places])
    scenarios = (level + np.vstack([errors, -errors])).clip(min=0)
    return Forecast(np.maximum(level, _DORMANT * scenarios.mean(axis=0)), scenarios, width)


class _Past:
    """The months that have any dates, oldest first. An origin is one at whose start a level could have been set."""

    def __init__(self, history: History, cars_each: np.ndarray, horizon: int, window: int) -> None:
        recent, self.horizon, self.weights = history.months_ago < window, horizon, cars_each**2
        self.days, self.month = history.cars[recent], np.unique(-history.months_ago[recent], return_inverse=True)[1]
        by_month = np.split(self.days, np.flatnonzero(np.diff(self.month)) + 1)
        self.means = np.array([days.mean(axis=0) for days in by_month])
        self.within = np.array([days.var(axis=0) @ self.weights for days in by_month])
        self.origins = range(min(YEAR, (len(by_month) - horizon) // 2), len(by_month))

    def level(self, origin: int, blend: float) -> np.ndarray:
        year, quarter = (self.means[max(0, origin - months) : origin].mean(axis=0) for months in (YEAR, QUARTER))
        return np.asarray((1 - blend) * year + blend * quarter)

    def squared_errors(self, blend: float) -> tuple[float, float]:
        """Over the origins with a whole horizon after them: of single dates, and of the horizon's mean."""
        single = lasting = 0.0
        for origin in self.origins[: len(self.origins) - self.horizon + 1]:
            ahead = slice(origin, origin + self.horizon)
            errors = self.means[ahead] - self.level(origin, blend)
            single += (errors**2).mean(axis=0) @ self.weights + self.within[ahead].mean()
            lasting += errors.mean(axis=0) ** 2 @ self.weights
        return single, lasting

    def errors(self, blend: float, count: int, rng: np.random.Generator) -> np.ndarray:
        """So many of the errors of a date within the horizon of an origin, in order, and each about equally often."""
        ahead = self.month - np.array(self.origins)[:, None]
        origin, date = np.nonzero((ahead >= 0) & (ahead < self.horizon))
        chosen = np.sort(np.resize(rng.permutation(len(date)), count))
        levels = np.array([self.level(each, blend) for each in self.origins])
        return np.asarray(self.days[date[chosen]] - levels[origin[chosen]])
