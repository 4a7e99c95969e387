"""Names on a map. Each stands clear of the track, with a thin line to its station if it cannot stand beside it."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from tfp_core.report.pictures import svg
from tfp_core.report.pictures.spacing import ZOOMS, Space, around, text_size

# In pixels: how far from its mark a name may stand, and the steps in which a line is followed.
_DISTANCES, _STEP = (3, 16, 32, 52, 76, 104), 4
# Sixteen directions, the level ones first, since a name reads best to the right or left of its mark.
_ANGLES = np.pi / 8 * np.array([0, 8, 1, -1, 7, -7, 4, -4, 2, -2, 6, -6, 3, -3, 5, -5])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# Where a name's middle lies from the end of its line, in halves of its width and height.
_SIDES = np.column_stack([np.sign(_DIRECTIONS[:, 0].round(6)), _DIRECTIONS[:, 1]])


def _along(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Points of a straight line, at most a step apart."""
    return np.linspace(start, end, int(np.hypot(*(end - start)) / _STEP) + 2)


class Callouts:
    """Finds room for names in the order in which they are added. `sections` are pairs of places, as drawn."""

    def __init__(self, frame: np.ndarray, sections: np.ndarray, width: float) -> None:
        self._space, self._track, self._words = Space(frame, ZOOMS), Space(frame), Space(frame)
        self._drawn = Element("g")
        points = np.vstack([np.zeros((0, 2)), *(_along(*ends) for ends in sections)])
        self._track.block(np.unique((points / _STEP).round(), axis=0) * _STEP, np.full(2, width))

    def keep_clear(self, places: np.ndarray, sizes: np.ndarray) -> None:
        """No name will cover these marks."""
        self._space.block(places, sizes)

    def add(self, place: np.ndarray, radius: float, lines: Sequence[str], letters: float, kind: str = "") -> bool:
        """Name a mark, and say whether there was room for that before the map is zoomed."""
        size = _size(lines, letters, kind)
        tips = np.vstack([_DIRECTIONS * (radius + distance) for distance in _DISTANCES])
        offsets = tips + np.tile(_SIDES, (len(_DISTANCES), 1)) * size / 2
        choices = np.column_stack([np.tile(place, (len(tips), 1)), offsets])
        for n in np.flatnonzero(self._track.fits(choices, size) & self._space.fits(choices, size)).tolist():
            start = _DIRECTIONS[n % len(_DIRECTIONS)] * radius
            leader = _along(start, tips[n]) if n >= len(_DIRECTIONS) else np.zeros((0, 2))
            if self._take(place, leader, choices[n], size):
                if len(leader):
                    svg.add(svg.pin(self._drawn, place), "path", "leader", d=svg.path(leader[[0, -1]]))
                svg.label(self._drawn, self._space.take(choices[n], size), lines, letters, kind)
                return True
        self.add_zoomed(place, radius, lines, letters, kind)
        return False

    def add_zoomed(
        self, place: np.ndarray, radius: float, lines: Sequence[str], letters: float, kind: str = ""
    ) -> None:
        """Name a mark only once the map is zoomed, if there is room then."""
        size = _size(lines, letters, kind)
        if spot := self._space.claim(around(place, radius, size), size, least_zoom=2):
            svg.label(self._drawn, spot, lines, letters, kind)

    def draw(self, world: Element) -> None:
        """Put the names over all that is drawn so far."""
        world.extend(self._drawn)

    def _take(self, place: np.ndarray, leader: np.ndarray, choice: np.ndarray, size: np.ndarray) -> bool:
        """Take the room for a name's line, unless that would cross another name or its line."""
        points = np.column_stack([np.tile(place, (len(leader), 1)), leader])
        if len(points) and not self._words.fits(points, np.zeros(2)).all():
            return False
        self._words.take(choice, size)
        for space in (self._words, self._track):
            space.block(place + leader, np.ones(2))
        return True


def _size(lines: Sequence[str], letters: float, kind: str) -> np.ndarray:
    """A name of any special kind is bold, and so wider."""
    return np.asarray(text_size(lines, letters) * [1.08 if kind else 1, 1])
