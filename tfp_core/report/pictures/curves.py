"""Bends each block's curve so that it passes through no other station and lies on no other curve."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

# Flatter curves than the usual one are only for where nothing else stays inside the frame, by this many pixels.
_BENDS, _USUAL, _EDGE = np.linspace(0, 0.5, 26), 0.099, 8
_ALONG = np.linspace(0.15, 0.85, 15)[:, None]
# Beyond this many curves there is no clear way left for any of them.
_MOST_ARRANGED = 70


def control(start: np.ndarray, end: np.ndarray, bend: float) -> np.ndarray:
    """The control point of the curve that vis draws for `curvedCW` with this roundness."""
    dx, dy = end[0] - start[0], start[1] - end[1]
    reach = (bend + 1) / 2
    angle = np.arctan2(dy, dx) + reach * np.pi
    return np.asarray(start + reach * np.hypot(dx, dy) * np.array([np.sin(angle), np.cos(angle)]))


def points(start: np.ndarray, end: np.ndarray, bend: float, along: np.ndarray = _ALONG) -> np.ndarray:
    """`along` is a column of shares of the way."""
    return np.asarray((1 - along) ** 2 * start + 2 * along * (1 - along) * control(start, end, bend) + along**2 * end)


# Each bend's curve from 0 to 1 in the complex plane, which one multiplication turns and stretches to fit any two ends.
_SHAPES = np.array([points(np.zeros(2), np.array([1.0, 0.0]), bend) @ [1, 1j] for bend in _BENDS])


def bends(places: np.ndarray, ends: Sequence[tuple[int, int]], frame: np.ndarray) -> list[float]:
    """The roundness of each curve, which stays in the frame. Short ones choose first, as they have the least room."""
    chosen, drawn = [0.0] * len(ends), np.zeros((0, 2))
    for n in sorted(range(len(ends)), key=lambda n: np.hypot(*(places[ends[n][0]] - places[ends[n][1]]))):
        start, end = places[list(ends[n])]
        options = _SHAPES * complex(*(end - start)) + complex(*start)
        options = np.stack([options.real, options.imag], axis=2)
        cost = 9 * np.abs(_BENDS - _USUAL)
        if len(ends) <= _MOST_ARRANGED:
            cost += 8 * _nearness(options, np.delete(places, ends[n], axis=0), 32) + _nearness(options, drawn, 13)
        cost += 1e3 * (_BENDS < _USUAL) + 1e6 * ((options < _EDGE) | (options > frame - _EDGE)).any(axis=(1, 2))
        best = int(np.argmin(cost))
        chosen[n], drawn = float(_BENDS[best]), np.concatenate([drawn, options[best]])
    return chosen


def _nearness(curves: np.ndarray, obstacles: np.ndarray, radius: float) -> np.ndarray:
    squared = cdist(curves.reshape(-1, 2), obstacles, "sqeuclidean").reshape(len(curves), -1)
    return (1 - squared / radius**2).clip(min=0).sum(axis=1)
