"""From the trains of a formation plan, with what each says that it takes, to a next yard for each destination."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tfp_core.io.log import Log
from tfp_core.io.parsing.contents import Contents, Term
from tfp_core.io.parsing.labels import Labels
from tfp_core.model.column import BadCell
from tfp_core.model.errors import InputError
from tfp_core.model.network import Network
from tfp_core.model.plan import UNSET
from tfp_core.words import Message, Phrase, listed


class Train(NamedTuple):
    """One row of a yard's plan. `end` is the place among the yards of the one that it runs to."""

    row: int
    end: int
    terms: Sequence[Term]


class Claims:
    """The train that takes each destination from one yard. A row's claim goes by how directly it is made:

    it names the yard; it names a station that the yard serves; it says "and beyond" of a station on the way, the
    nearest first; it takes the rest; or the train merely runs there.
    """

    def __init__(self, network: Network, yard: int, trains: Sequence[Train], log: Log, title: str = "") -> None:
        self.network, self.yard, self.trains, self.log, self.title = network, yard, trains, log, title
        self.start, self.names = int(network.places[yard]), network.railway.names
        # The stations that are named for another train than their yard, which the model cannot tell apart.
        self.overruled: list[Phrase] = []

    def by_destination(self) -> dict[int, Train]:
        named = self._named()
        found = {int(self.network.yard_at[s]): train for s, train in named.items() if self.network.railway.is_yard[s]}
        implied = dict(self._implied())
        for station, train in named.items():
            goal = self._serving(station)
            if goal == self.yard or self.network.railway.is_yard[station]:
                continue
            other = found.get(goal) or implied.get(goal) or train
            if self.network.on_path(self.yard, train.end, goal) or other is train:
                found.setdefault(goal, train)
            if other.end != train.end:
                template = "{station} with {yard} (row {row})"
                self.overruled.append(
                    Phrase(template, station=self.names[station], yard=self.network.names[goal], row=train.row)
                )
        return {goal: train for goal, train in (implied | found).items() if goal != self.yard}

    def _named(self) -> dict[int, Train]:
        """By their places on the railway. A station that two trains claim is a fault."""
        found: dict[int, Train] = {}
        for train in self.trains:
            for term in train.terms:
                for station in (s for s in term.stations if s != self.start and not self._is_excepted(s, term)):
                    if (first := found.setdefault(station, train)).end != train.end:
                        self._claimed_twice(station, first, train)
        return found

    def _claimed_twice(self, station: int, first: Train, second: Train) -> None:
        template = "Rows {first} and {second} both take the cars at {yard} for {station}. Keep them in one train."
        yard, name = self.names[self.start], self.names[station]
        message = Message("claimed_twice", template, first=first.row, second=second.row, yard=yard, station=name)
        self.log.fault(message, second.row, self.title)

    def _implied(self) -> Iterator[tuple[int, Train]]:
        """The claims that name no station, the weakest first."""
        yield from ((train.end, train) for train in self.trains)
        sweeping = [
            (len(self._path(head)) * bool(term.stations), head, term, train)
            for train in self.trains
            for term in train.terms
            if term.beyond
            for head in term.stations or [int(self.network.places[train.end])]
        ]
        for _, head, term, train in sorted(sweeping, key=lambda claim: claim[0]):
            behind = (goal for goal in self._behind(head) if not self._is_excepted(self.network.places[goal], term))
            yield from ((goal, train) for goal in behind)

    def _is_excepted(self, station: int, term: Term) -> bool:
        return any(
            station in other.stations or (other.beyond and not set(other.stations).isdisjoint(self._path(station)))
            for other in term.exceptions
        )

    def _path(self, station: int) -> list[int]:
        return self.network.paths.path(self.start, station)

    def _serving(self, station: int) -> int:
        """The last yard on the way to a station, which is as far as the plan takes its cars."""
        yards = self.network.yard_at[[self.start, *self._path(station)]]
        return int(yards[yards != UNSET][-1])

    def _behind(self, station: int) -> list[int]:
        """The yards whose default paths pass a station, or end there."""
        if (yard := self.network.yard_at[station]) == UNSET:
            return [goal for goal, path in enumerate(self._paths) if station in path]
        enter, leave = (places[:, self.yard] for places in self.network.tour_from)
        within = (enter[yard] <= enter) & (enter < leave[yard]) & self.network.reachable[self.yard]
        return [] if yard == self.yard else list(np.flatnonzero(within).tolist())

    @cached_property
    def _paths(self) -> list[set[int]]:
        return [set(self._path(place)) for place in self.network.places.tolist()]


def destinations_in(text: str, network: Network, yard: int, end: int) -> tuple[list[int], list[int]]:
    """The yards that one train's contents name, and all that they cover. Raises InputError."""
    try:
        terms = Contents(Labels(network.railway.directory)).terms(text)
    except BadCell as error:
        raise InputError(error.message) from None
    named = [term._replace(beyond=False) for term in terms]
    first, second = (Claims(network, yard, [Train(0, end, each)], Log("")).by_destination() for each in (named, terms))
    return (list(first), list(second)) if terms else ([], [])


def warn_of_overruled(overruled: Sequence[Phrase], log: Log) -> None:
    if overruled:
        template = (
            "Cars for a station travel with those for the last yard on its way, though the plan has them in different "
            "trains: {stations}. The cost is for one train, and may differ from that of the real plan."
        )
        log.warn(Message("stations_overruled", template, stations=listed(overruled)))
