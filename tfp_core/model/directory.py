"""The names that a case knows: its stations with their other spellings, its yards and its commodities."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tfp_core.model.names import Names, fold
from tfp_core.model.plan import UNSET, Pair
from tfp_core.words import Message


@dataclass(frozen=True)
class Directory:
    """`others` pairs each long name and alias with its station. `loaded` lists the commodities that have a load.

    Flows are kept row by row, with their own names, where they are `detailed`; otherwise they become a matrix.
    """

    stations: tuple[str, ...]
    yards: tuple[str, ...]
    others: tuple[Pair, ...] = ()
    commodities: tuple[str, ...] = ()
    loaded: tuple[str, ...] = ()
    keeps_rows: bool = False
    # Cars a day that each yard's tracks take, for a reader to judge flows by. Empty if they are not to be judged.
    track_room: tuple[float, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, stations: "Directory | Sequence[str]") -> "Directory":
        return stations if isinstance(stations, Directory) else cls(tuple(stations), tuple(stations))

    @property
    def detailed(self) -> bool:
        return self.keeps_rows or bool(self.commodities) or len(self.yards) < len(self.stations)

    @property
    def words(self) -> tuple[str, ...]:
        """Every name, which tells a file's encoding."""
        return *self.stations, *(other for other, _ in self.others), *self.commodities

    @cached_property
    def lookup(self) -> Names:
        return Names(self.stations, self.others)

    @cached_property
    def yard_lookup(self) -> Names:
        return _Yards(self)

    def places(self, names: Iterable[str]) -> np.ndarray:
        """The station of each name, or UNSET."""
        return np.array(
            [UNSET if (found := self.lookup.find(name)) is None else found for name in names], dtype=np.int32
        )


class _Yards(Names):
    def __init__(self, directory: Directory) -> None:
        super().__init__(directory.yards, directory.others)
        self._stations = directory.lookup

    def unknown(self, text: str) -> Message:
        if self._stations.find(text) is None:
            return super().unknown(text)
        template = "'{name}' is not a yard, so no block starts or ends there. Name a yard, or make it one."
        return Message("not_a_yard", template, name=text)


def track_room(tracks: float | None, cars_per_track: float | None) -> float:
    """Cars a day that a yard's tracks take when pooled. Without both figures there is no limit."""
    return math.inf if tracks is None or cars_per_track is None else tracks * cars_per_track


def spellings(long_names: Iterable[tuple[str | None, str]], aliases: Iterable[Pair] = ()) -> tuple[Pair, ...]:
    """A long name that two stations share stands for neither, unless an alias says which."""
    named = [(long, station) for long, station in long_names if long]
    count = Counter(fold(long) for long, _ in named)
    found = {fold(long): (long, station) for long, station in named if count[fold(long)] == 1}
    return tuple((found | {fold(alias): (alias, station) for alias, station in aliases}).values())
