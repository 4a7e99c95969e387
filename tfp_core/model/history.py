"""Observed flows, one row for each day or month."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from tfp_core.model.arrays import frozen
from tfp_core.model.column import DECIMALS
from tfp_core.model.shipments import Shipments

_DAYS_A_MONTH = 365.25 / 12


class Goods(NamedTuple):
    commodity: str = ""
    in_tonnes: bool = False


@dataclass(frozen=True, eq=False)
class History:
    """`cars[t, p]` is the cars a day of `pairs[p]` on `dates[t]`. A month is dated by its first day.

    With `goods`, a pair has a column for each commodity, which may hold tonnes. `source` is the row of the file on
    which each column first stood. Dates and columns are sorted on the way in, and columns that never carry a car are
    dropped, so two readings of the same days compare equal.
    """

    dates: np.ndarray
    pairs: tuple[tuple[str, str], ...]
    cars: np.ndarray
    period: Literal["day", "month"] = "day"
    goods: tuple[Goods, ...] = ()
    source: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        dates = np.asarray(self.dates, dtype="datetime64[D]")
        cars = np.asarray(self.cars, dtype=float).reshape(len(dates), len(self.pairs)).round(DECIMALS)
        keys = list(zip(self.pairs, self.goods or [Goods()] * len(self.pairs), strict=True))
        kept = sorted(np.flatnonzero(cars.any(axis=0)).tolist(), key=keys.__getitem__)
        days, columns = np.argsort(dates), np.array(kept, dtype=int)
        cars = cars[np.ix_(days, columns)]
        # Renaming can make two columns alike.
        first = [place for place, p in enumerate(kept) if not place or keys[p] != keys[kept[place - 1]]]
        if len(first) < len(kept):
            cars, kept = np.add.reduceat(cars, first, axis=1).round(DECIMALS), [kept[place] for place in first]
        goods = tuple(keys[p][1] for p in kept)
        object.__setattr__(self, "dates", frozen(dates[days]))
        object.__setattr__(self, "cars", frozen(cars))
        object.__setattr__(self, "pairs", tuple(self.pairs[p] for p in kept))
        object.__setattr__(self, "goods", goods if any(map(any, goods)) else ())
        object.__setattr__(self, "source", tuple(self.source[p] for p in kept) if self.source else ())

    @cached_property
    def shipments(self) -> Shipments:
        """A row for each column, in their order, with its mean over all dates."""
        rows = pd.DataFrame(list(self.pairs), self.source or [0] * len(self.pairs), ["origin", "destination"], object)
        goods = self.goods or [Goods()] * len(self.pairs)
        rows["commodity"], rows["in_tonnes"] = [g.commodity for g in goods], [g.in_tonnes for g in goods]
        return Shipments.of(rows.assign(amount=self.cars.mean(axis=0)))

    @cached_property
    def months_ago(self) -> np.ndarray:
        """For each date, the whole months before the last. Days are counted back in twelfths of a year."""
        if self.period == "month":
            months = self.dates.astype("datetime64[M]").astype(int)
            return frozen(months[-1] - months)
        return frozen(((self.dates[-1] - self.dates).astype(int) / _DAYS_A_MONTH).astype(int))

    def on(self, dates: np.ndarray) -> "History":
        """With only the marked dates, and so only the flows that have cars on them."""
        return replace(self, dates=self.dates[dates], cars=self.cars[dates])

    def followed_by(self, newer: "History") -> "History":
        """With the dates of another history of the same period, which wins where both have one."""
        old = self.on(~np.isin(self.dates, newer.dates))
        cars = block_diag(old.cars, newer.cars).reshape(len(old.dates) + len(newer.dates), -1)
        goods = tuple(each for part in (old, newer) for each in part.goods or [Goods()] * len(part.pairs))
        return History(np.concatenate([old.dates, newer.dates]), old.pairs + newer.pairs, cars, self.period, goods)

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.pairs, self.period, *map(tuple, self.goods))).encode())
        digest.update(self.dates.tobytes())
        digest.update(self.cars.tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, History) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def renamed(self, names: Mapping[str, str], gone: Collection[str]) -> "History":
        """The history under new station names, without the pairs of stations that are gone."""
        if not any(names.get(name, name) != name or name in gone for name in self.shipments.places):
            return self
        pairs = tuple((names.get(a, a), names.get(b, b)) for a, b in self.pairs)
        return replace(self, pairs=pairs, cars=self.cars * [a not in gone and b not in gone for a, b in self.pairs])
