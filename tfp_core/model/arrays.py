"""Small helpers for arrays."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse


def frozen(array: np.ndarray) -> np.ndarray:
    array.setflags(write=False)
    return array


def distinct(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different codes in order, and each code's place among them. Hashing keeps that linear in their number."""
    places, found = pd.factorize(codes, sort=True)
    return np.asarray(found), places


def summing(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int], weights: Any = 1.0) -> sparse.csr_array:
    """A matrix that adds each of `columns`, with its weight, into the matching one of `rows`."""
    # The graph routines of older scipy take no wider indices.
    places = np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32)
    return sparse.csr_array((np.broadcast_to(weights, len(rows)).astype(float), places), shape=shape)
