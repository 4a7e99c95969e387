"""Stretches: sections in a row, with no yard or junction between them. People read a railway by these."""

import itertools
from functools import lru_cache

import numpy as np

from tfp_core.model.railway import Railway


class Stretches:
    """`chains` lists each stretch's stations in order. The arrays have an entry for each of the railway's directions.

    number    the place of its stretch in `chains`.
    position  the place of its section along that chain.
    way       2 × number if it runs along the chain, and one more if it runs against it.
    """

    def __init__(self, railway: Railway) -> None:
        self.railway, self.chains = railway, _chains(railway)
        found = {}
        for number, chain in enumerate(self.chains):
            for position, (a, b) in enumerate(itertools.pairwise(chain)):
                found[a, b], found[b, a] = (number, position, 2 * number), (number, position, 2 * number + 1)
        self.number, self.position, self.way = np.array([found[each[:2]] for each in railway.directions]).T

    def ends(self, directions: np.ndarray) -> tuple[str, str]:
        """The two stations between which these directions of one stretch lie, in the order that the first one runs."""
        chain, along = self.chains[self.number[directions[0]]], self.position[directions]
        start, end = self.railway.names[chain[along.min()]], self.railway.names[chain[along.max() + 1]]
        return (end, start) if self.way[directions[0]] % 2 else (start, end)

    def name(self, directions: np.ndarray) -> str:
        """Their ends, joined by an arrow if they all run one way and by a dash if not."""
        return ("–" if len(set(self.way[directions])) > 1 else "→").join(self.ends(directions))


def _chains(railway: Railway) -> list[list[int]]:
    track, chains, walked = railway.track, [], set[tuple[int, int]]()
    is_end = [yard or track.degree[place] != 2 for place, yard in enumerate(railway.is_yard.tolist())]
    # Other stations come last, and start only a ring that has no yard or junction.
    for start in sorted(track, key=lambda place: not is_end[place]):
        for first in (neighbour for neighbour in track[start] if (start, neighbour) not in walked):
            chain = [start, first]
            while not is_end[chain[-1]] and chain[-1] != start:
                chain.append(next(onward for onward in track[chain[-1]] if onward != chain[-2]))
            walked.update(itertools.pairwise(chain), itertools.pairwise(reversed(chain)))
            chains.append(chain)
    return chains


@lru_cache(maxsize=4)
def stretches_of(railway: Railway) -> Stretches:
    return Stretches(railway)
