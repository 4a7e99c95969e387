"""Observed flows, one row for each day or month."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from tfp_core.model.column import DECIMALS
from tfp_core.model.network import frozen


@dataclass(frozen=True, eq=False)
class History:
    """`cars[t, p]` is the cars a day of `pairs[p]` on `dates[t]`. A month is dated by its first day.

    Dates and pairs are sorted on the way in, and pairs that never carry a car are dropped, so two readings of the
    same days compare equal.
    """

    dates: np.ndarray
    pairs: tuple[tuple[str, str], ...]
    cars: np.ndarray
    period: Literal["day", "month"] = "day"

    def __post_init__(self) -> None:
        dates = np.asarray(self.dates, dtype="datetime64[D]")
        cars = np.asarray(self.cars, dtype=float).reshape(len(dates), len(self.pairs))
        days = np.argsort(dates)
        kept = sorted(np.flatnonzero(cars.any(axis=0)).tolist(), key=self.pairs.__getitem__)
        object.__setattr__(self, "dates", frozen(dates[days]))
        object.__setattr__(self, "cars", frozen(cars[np.ix_(days, np.array(kept, dtype=int))].round(DECIMALS)))
        object.__setattr__(self, "pairs", tuple(self.pairs[p] for p in kept))

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.pairs, self.period)).encode())
        digest.update(self.dates.tobytes())
        digest.update(self.cars.tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, History) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def renamed(self, names: Mapping[str, str]) -> "History":
        """The history under new station names. Pairs with a station that `names` lacks are dropped."""
        if all(names.get(name) == name for pair in self.pairs for name in pair):
            return self
        kept = [p for p, (a, b) in enumerate(self.pairs) if a in names and b in names]
        pairs = tuple((names[self.pairs[p][0]], names[self.pairs[p][1]]) for p in kept)
        return replace(self, pairs=pairs, cars=self.cars[:, kept])
