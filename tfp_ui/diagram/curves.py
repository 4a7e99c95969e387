"""Bends each block's curve so that it passes through no other station and lies on no other curve."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

_BENDS = np.linspace(0.1, 0.42, 17)
_ALONG = np.linspace(0.15, 0.85, 15)[:, None]
# Beyond this many curves there is no clear way left for any of them.
MOST_ARRANGED = 130


def _points(start: np.ndarray, end: np.ndarray, bend: float) -> np.ndarray:
    """Points on the curve that vis draws for `curvedCW` with this roundness."""
    dx, dy = end[0] - start[0], start[1] - end[1]
    reach = (bend + 1) / 2
    angle = np.arctan2(dy, dx) + reach * np.pi
    control = start + reach * np.hypot(dx, dy) * np.array([np.sin(angle), np.cos(angle)])
    return (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * control + _ALONG**2 * end


def bends(places: np.ndarray, ends: Sequence[tuple[int, int]]) -> list[float]:
    """The roundness of each curve. Short ones choose first, as they have the least room."""
    chosen = [0.15] * len(ends)
    if len(ends) > MOST_ARRANGED:
        return chosen
    drawn = np.zeros((0, 2))
    for n in sorted(range(len(ends)), key=lambda n: np.hypot(*(places[ends[n][0]] - places[ends[n][1]]))):
        options = np.array([_points(places[ends[n][0]], places[ends[n][1]], bend) for bend in _BENDS])
        crowding = 8 * _nearness(options, np.delete(places, ends[n], axis=0), 32) + _nearness(options, drawn, 13)
        best = int(np.argmin(crowding + 9 * _BENDS))
        chosen[n], drawn = float(_BENDS[best]), np.concatenate([drawn, options[best]])
    return chosen


def _nearness(curves: np.ndarray, obstacles: np.ndarray, radius: float) -> np.ndarray:
    squared = cdist(curves.reshape(-1, 2), obstacles, "sqeuclidean").reshape(len(curves), -1)
    return (1 - squared / radius**2).clip(min=0).sum(axis=1)
