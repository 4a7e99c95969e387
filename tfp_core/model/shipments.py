"""Flows as a railway records them: between any places, by commodity, in cars or in tonnes."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tfp_core.model.arrays import distinct
from tfp_core.model.column import DECIMALS


@dataclass(frozen=True, eq=False)
class Shipments:
    """Each array has an entry for each row. `amount` is for one day, and `source` is the row that a fault quotes.

    `origin` and `destination` index `places`, which need not be stations, and `commodity` indexes `commodities`,
    where "" stands for none.
    """

    places: tuple[str, ...]
    commodities: tuple[str, ...]
    origin: np.ndarray
    destination: np.ndarray
    commodity: np.ndarray
    in_tonnes: np.ndarray
    amount: np.ndarray
    source: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Shipments":
        """From checked rows with an `amount` and `in_tonnes`. They are sorted, and those that are alike summed."""
        places, place = _sorted(np.concatenate([rows[end].to_numpy(dtype=object) for end in ("origin", "destination")]))
        commodities, commodity = _sorted(rows["commodity"].to_numpy(dtype=object))
        shape = (len(places) + 1, len(places) + 1, len(commodities) + 1, 2)
        keys = (place[: len(rows)], place[len(rows) :], commodity, rows["in_tonnes"].to_numpy(dtype=int))
        codes, row = distinct(np.ravel_multi_index(keys, shape))
        origin, destination, commodity, in_tonnes = np.unravel_index(codes, shape)
        amount = np.bincount(row, rows["amount"].to_numpy(dtype=float), len(codes)).round(DECIMALS)
        source = np.zeros(len(codes), dtype=int)
        source[row[::-1]] = rows.index[::-1]
        return cls(places, commodities, origin, destination, commodity, in_tonnes == 1, amount, source)

    def __len__(self) -> int:
        return len(self.amount)

    def frame(self) -> pd.DataFrame:
        """The rows, with the columns of `SHIPMENTS`."""
        places, commodities = pd.Index(self.places, dtype=object), pd.Index(self.commodities, dtype=object)
        columns = {
            "origin": pd.Categorical.from_codes(self.origin, places),
            "destination": pd.Categorical.from_codes(self.destination, places),
            "commodity": pd.Categorical.from_codes(self.commodity, commodities),
            "cars": np.where(self.in_tonnes, np.nan, self.amount),
            "tonnes": np.where(self.in_tonnes, self.amount, np.nan),
        }
        return pd.DataFrame(columns, index=range(1, len(self) + 1))

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.places, self.commodities)).encode())
        for column in (self.origin, self.destination, self.commodity, self.in_tonnes, self.amount):
            digest.update(column.astype("<f8").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shipments) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)


def _sorted(texts: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
    """The texts in use in Python's order, and each cell's place among them."""
    place, names = pd.factorize(texts)
    order = np.argsort(names)
    return tuple(names[order]), np.argsort(order)[place]
