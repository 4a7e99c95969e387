"""The shortest exact wording for the destinations in a train: names, "and beyond", and exceptions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.model.network import Network

# The letters that ", ", " and beyond" and " except" add.
_COMMA, _BEYOND, _EXCEPT = 2, 11, 7


class Clause(NamedTuple):
    """A yard or, with `beyond`, also those whose default paths pass it, less the `exceptions`."""

    yard: int
    beyond: bool = False
    exceptions: tuple["Clause", ...] = ()


class _Wording(NamedTuple):
    """What some yards add to a text: `clauses` of their own, and `exceptions` to the "and beyond" that covers them."""

    letters: int = 0
    clauses: tuple[Clause, ...] = ()
    exceptions: tuple[Clause, ...] = ()

    def joined(self, other: "_Wording") -> "_Wording":
        return _Wording(self.letters + other.letters, self.clauses + other.clauses, self.exceptions + other.exceptions)


def shortest_wording(
    network: Network, yard: int, wanted: np.ndarray, allowed: np.ndarray, letters: Sequence[int]
) -> list[Clause]:
    """Clauses that cover each `wanted` destination and none that is not `allowed`, the nearest first.

    The default paths from the yard form a tree. Going up from its leaves, each destination gets the shortest wording
    for itself and all behind it, both where an "and beyond" covers it and where none does.
    """
    distance, names = network.distance[yard], np.flatnonzero(wanted).tolist()
    if sum(letters[name] + _COMMA for name in names[1:]) <= _BEYOND:
        return [Clause(name) for name in sorted(names, key=distance.__getitem__)]
    enter, leave = (places[:, yard] for places in network.tour_from)
    behind = ((enter[allowed, None] <= enter) & (enter < leave[allowed, None])).any(axis=0) & network.reachable[yard]
    bare, covered, whole = dict[int, _Wording](), dict[int, _Wording](), _Wording()
    for at in sorted(np.flatnonzero(behind).tolist(), key=distance.__getitem__, reverse=True):
        own = _own_wordings(
            at, letters[at] + _COMMA, wanted[at], allowed[at], bare.pop(at, _Wording()), covered.pop(at, _Wording())
        )
        if behind[parent := int(network.last_before[at, yard])]:
            bare[parent] = own[0].joined(bare.get(parent, _Wording()))
            covered[parent] = own[1].joined(covered.get(parent, _Wording()))
        else:
            whole = whole.joined(own[0])
    return sorted(whole.clauses, key=lambda clause: (distance[clause.yard], clause.yard))


def _own_wordings(
    at: int, letters: int, is_wanted: bool, is_allowed: bool, bare: _Wording, covered: _Wording
) -> tuple[_Wording, _Wording]:
    """For a destination and all behind it, given those for the ones behind it: not covered, and covered."""
    if not is_allowed:
        alone = _Wording(letters, (), (Clause(at),)).joined(covered)
        with_beyond = _Wording(letters + _BEYOND, (), (Clause(at, True),)).joined(bare)
        return bare, min(alone, with_beyond, key=_letters)
    named = _Wording(letters, (Clause(at),)).joined(bare) if is_wanted else bare
    length = letters + _BEYOND + covered.letters + _EXCEPT * bool(covered.exceptions)
    beyond = _Wording(length, (Clause(at, True, covered.exceptions), *covered.clauses))
    return min(named, beyond, key=_letters), covered


def _letters(wording: _Wording) -> int:
    return wording.letters
