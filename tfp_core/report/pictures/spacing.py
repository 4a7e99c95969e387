"""Finds each label a place where it covers no other."""

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Zooming in moves places apart and leaves labels their size, so more of them fit.
ZOOMS = (1, 2, 4, 8)
LINE_HEIGHT = 1.2
_NARROW, _WIDE = "ijlft.,:;'!|()- ", "MWmw%@…ШЩЖЮФМЫшщжюфмы"
_GAP = 2.0
# Stands for the second half of a double letter while a name is wrapped.
_HALF = "\0"


def _is_double(letter: str) -> bool:
    """Whether it is as wide as two Latin letters, as Chinese ones are."""
    return unicodedata.east_asian_width(letter) in "WF"


def text_size(lines: Sequence[str], size: float) -> np.ndarray:
    """Width and height in pixels. It errs on the wide side, since the reader's fonts are not known."""

    def width(letter: str) -> float:
        if letter in _WIDE or _is_double(letter):
            return 1.02
        return 0.4 if letter in _NARROW else 0.78 if letter.isupper() else 0.66

    return size * np.array([max(sum(map(width, line)) for line in lines), LINE_HEIGHT * len(lines)])


def wrapped(name: str, letters: int = 14) -> list[str]:
    """At most three lines, each about as wide as so many Latin letters."""
    padded = "".join(_HALF * _is_double(letter) + letter for letter in name)
    lines = textwrap.wrap(padded, letters, max_lines=3, placeholder="…")
    return [line.replace(_HALF, "") for line in lines] or [name]


class Spot(NamedTuple):
    """A label's middle is `offset` pixels from its `anchor` in the picture. It shows from this `zoom` on."""

    anchor: tuple[float, float]
    offset: tuple[float, float]
    zoom: int


def around(anchor: np.ndarray, radius: float, size: np.ndarray) -> np.ndarray:
    """Places for a mark's label, as rows of anchor and offset: above, below, beside, and at its corners."""
    sides = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
    offsets = sides * (size / 2 + radius + _GAP + 0.1)
    return np.column_stack([np.tile(anchor, (len(sides), 1)), offsets])


class Space:
    """The boxes that are taken within a frame."""

    def __init__(self, frame: np.ndarray, zooms: Sequence[int] = (1,)) -> None:
        self.frame, self.zooms = frame, zooms
        # Anchor, offset, size and least zoom.
        self._taken = np.zeros((0, 7))

    def block(self, anchors: np.ndarray, sizes: np.ndarray) -> None:
        count = len(anchors)
        rows = np.column_stack([anchors, np.zeros((count, 2)), np.broadcast_to(sizes, (count, 2)), np.ones(count)])
        self._taken = np.vstack([self._taken, rows])

    def claim(self, choices: np.ndarray, size: np.ndarray, least_zoom: int = 1) -> Spot | None:
        """The first of the choices that is free from the lowest zoom on."""
        from_there = np.logical_and.accumulate(self._free(choices, size)[::-1])[::-1]
        for zoom, fits in zip(self.zooms, from_there, strict=True):
            if zoom >= least_zoom and fits.any():
                return self.take(choices[fits.argmax()], size, zoom)
        return None

    def fits(self, choices: np.ndarray, size: np.ndarray) -> np.ndarray:
        """Whether each of the choices is free at every zoom."""
        return np.asarray(self._free(choices, size).all(axis=0))

    def take(self, choice: np.ndarray, size: np.ndarray, zoom: int = 1) -> Spot:
        """Take one choice from this zoom on, whether it is free or not."""
        x, y, across, down = choice.tolist()
        self._taken = np.vstack([self._taken, [x, y, across, down, *size, zoom]])
        return Spot((x, y), (across, down), zoom)

    def _free(self, choices: np.ndarray, size: np.ndarray) -> np.ndarray:
        """For each zoom and choice. Only boxes that are near at the lowest zoom can be in the way at any."""
        taken, zooms = self._taken, np.array(self.zooms)[:, None, None]
        reach = np.abs(choices[:, 2:]).max(axis=0) + np.abs(taken[:, 2:4]) + (size + taken[:, 4:6]) / 2 + _GAP
        low, high = choices[:, :2].min(axis=0), choices[:, :2].max(axis=0)
        taken = taken[((taken[:, :2] > low - reach) & (taken[:, :2] < high + reach)).all(axis=1)]
        middles, others = choices[:, :2] * zooms + choices[:, 2:], taken[:, :2] * zooms + taken[:, 2:4]
        apart = (np.abs(middles[:, :, None] - others[:, None]) >= (size + taken[:, 4:6]) / 2 + _GAP).any(axis=3)
        inside = ((middles >= size / 2) & (middles <= self.frame * zooms - size / 2)).all(axis=2)
        return np.asarray((apart | (taken[:, 6] > zooms)).all(axis=2) & inside)


def spread(places: np.ndarray, sizes: np.ndarray, frame: np.ndarray, gap: float, steps: int = 150) -> np.ndarray:
    """Moves boxes that are less than `gap` apart away from each other, within the frame."""
    places, room = places.copy(), (sizes[:, None] + sizes) / 2 + gap
    nudge = np.random.default_rng(0).normal(0, 0.01, places.shape)
    for _ in range(steps):
        apart = ((places + nudge)[:, None] - (places + nudge)) / room
        distance = np.abs(apart).max(axis=2, keepdims=True).clip(min=1e-9)
        push = (apart / distance * (1 - distance).clip(min=0) * room).sum(axis=1)
        places = (places + push / 3).clip(sizes / 2 + 1, frame - sizes / 2 - 1)
        if np.abs(push).max() < 0.5:
            break
    return places


def overlap(places: np.ndarray, sizes: np.ndarray) -> bool:
    touching = (np.abs(places[:, None] - places) < (sizes[:, None] + sizes) / 2 + _GAP).all(axis=2)
    return bool(np.triu(touching, 1).any())
