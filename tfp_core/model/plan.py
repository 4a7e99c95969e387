"""A formation plan: where the cars at each station go next."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tfp_core.model.arrays import frozen

UNSET = -1


Pair = tuple[str, str]


def circling(following: np.ndarray) -> np.ndarray:
    """Which cells of a table of next stations send their cars round in a circle, so that they never arrive."""
    goal = np.arange(len(following))
    onward = np.where(following == UNSET, goal, following)
    for _ in range(len(goal).bit_length()):
        onward = onward[onward, goal]
    return np.asarray(onward != goal)


@dataclass(frozen=True, eq=False)
class Plan:
    """For each station and destination, the next station at which the cars are sorted.

    `next[i, j]` indexes `stations`, and is UNSET where the plan says nothing. `routes` has every station, ends
    included, of each block that leaves its default path. `routed_by_us` says that only its blocks were given, and
    the program chose the cars that go in each.
    """

    stations: tuple[str, ...]
    next: np.ndarray
    routes: tuple[tuple[str, ...], ...] = ()
    routed_by_us: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "next", frozen(np.array(self.next, dtype=np.int32)))
        object.__setattr__(self, "routes", tuple(sorted(map(tuple, self.routes))))

    @classmethod
    def from_routing(cls, rows: Iterable[tuple[str, str, str]], routes: Iterable[Sequence[str]] = ()) -> "Plan":
        """A plan from rows of station, destination and next station, and the routes of its blocks."""
        rows = list(rows)
        index = {name: i for i, name in enumerate(dict.fromkeys(name for row in rows for name in row))}
        following = np.full((len(index), len(index)), UNSET)
        for station, destination, onward in rows:
            following[index[station], index[destination]] = index[onward]
        return cls(tuple(index), following, tuple(map(tuple, routes)))

    @cached_property
    def routing(self) -> tuple[tuple[str, str, str], ...]:
        """Rows of station, destination and next station."""
        at, goal = np.nonzero(self.next != UNSET)
        names = np.array(self.stations, dtype=object)
        return tuple(zip(names[at], names[goal], names[self.next[at, goal]], strict=True))

    @cached_property
    def blocks(self) -> frozenset[Pair]:
        return frozenset((station, onward) for station, _, onward in self.routing)

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr([*sorted(self.routing), *self.routes]).encode()).hexdigest()

    @cached_property
    def digest(self) -> bytes:
        """Quicker than `fingerprint`, but equal only for plans that also list their stations alike."""
        return hashlib.sha256(repr((self.stations, self.routes)).encode() + self.next.tobytes()).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def renamed(self, names: Mapping[str, str]) -> "Plan":
        """The plan under new station names. Rows and routes with a station that `names` lacks are dropped."""
        routes = (tuple(map(names.__getitem__, route)) for route in self.routes if all(s in names for s in route))
        kept = [name for name in self.stations if name in names]
        return Plan(tuple(names[name] for name in kept), self.aligned(kept), tuple(routes), self.routed_by_us)

    def aligned(self, names: Sequence[str]) -> np.ndarray:
        """`next`, indexed by `names`. Rows with a station that `names` lacks are dropped."""
        index = {name: i for i, name in enumerate(names)}
        place = np.array([index.get(name, UNSET) for name in self.stations] + [UNSET])
        known = np.flatnonzero(place[:-1] != UNSET)
        following = np.full((len(names), len(names)), UNSET, dtype=np.int32)
        following[np.ix_(place[known], place[known])] = place[self.next[np.ix_(known, known)]]
        return following
