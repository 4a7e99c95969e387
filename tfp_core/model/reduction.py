"""From stations to yards: which of a railway's cars enter the plan, and between which yards.

docs/railway.md has the rules.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from tfp_core.model.arrays import distinct, summing
from tfp_core.model.directory import Directory
from tfp_core.model.names import Names
from tfp_core.model.paths import Journeys, Paths
from tfp_core.model.plan import UNSET
from tfp_core.model.schema import Commodity
from tfp_core.model.shipments import Shipments


class Fate(IntEnum):
    PLANNED = 0
    UNIT = 1
    LOCAL = 2
    # Left out: an end that matches no station, or both ends at one.
    UNKNOWN = 3
    SAME_STATION = 4
    # A checked case has none of these: tonnes with no load, and no path.
    NO_LOAD = 5
    STRANDED = 6


CARRIED = (Fate.PLANNED, Fate.UNIT, Fate.LOCAL)


@dataclass(frozen=True, eq=False)
class Reduction:
    """A move is the loaded cars of one row of shipments, or their empty return. Each array has an entry for each.

    row         of the shipments. The loaded moves come first, in the order of the rows.
    share       its cars for each car or tonne of that row.
    kind        its place in the commodities table, or the place after the last.
    unit_size   the cars in its unit train, or 0.
    journey     its place in `journeys`, or UNSET if it is not carried.
    flow        likewise among the flows: the `pairs` of yards, then each unit flow, then each local one.
    """

    row: np.ndarray
    is_empty: np.ndarray
    share: np.ndarray
    fate: np.ndarray
    kind: np.ndarray
    unit_size: np.ndarray
    journey: np.ndarray
    flow: np.ndarray
    journeys: Journeys
    # The first and last yard of each planned flow, by their places among the yards.
    pairs: tuple[np.ndarray, np.ndarray]

    def cars(self, amounts: np.ndarray) -> np.ndarray:
        """Those of each move, given the amount of each row."""
        return np.asarray(self.share * amounts[self.row])

    @cached_property
    def carried(self) -> np.ndarray:
        return np.flatnonzero(self.journey != UNSET)

    @property
    def flow_count(self) -> int:
        return int(self.flow.max(initial=UNSET)) + 1

    @cached_property
    def to_flows(self) -> sparse.csr_array:
        """Sums the rows' amounts into each flow's cars."""
        moves, shape = self.carried, (self.flow_count, int((~self.is_empty).sum()))
        return summing(self.flow[moves], self.row[moves], shape, self.share[moves])

    def of_loaded(self, limits: Sequence[float | None]) -> np.ndarray:
        """For each move, the limit of its commodity. Empty cars, and a commodity with None, have an infinite one."""
        by_kind = np.array([math.inf if limit is None else limit for limit in (*limits, None)])
        return np.where(self.is_empty, np.inf, by_kind[self.kind])

    def on_routes(self, ends: Sequence[tuple[int, int]]) -> np.ndarray:
        """For each move of unit or local traffic between two stations that are listed, its place in the list."""
        journeys, size = self.journeys, self.journeys.paths.size
        listed = pd.Index([start * size + end for start, end in ends], dtype=int)
        place = np.append(listed.get_indexer(pd.Index(journeys.origin * size + journeys.destination)), UNSET)
        return np.where(np.isin(self.fate, (Fate.UNIT, Fate.LOCAL)), place[self.journey], UNSET)

    def trains(self, cars: np.ndarray, train_size: float) -> np.ndarray:
        return np.asarray(cars / np.where(self.unit_size > 0, self.unit_size, train_size))

    def off_plan(self, column: np.ndarray, cars: np.ndarray, count: int, train_size: float) -> sparse.csr_array:
        """The trains on each stretch (rows) that are no blocks of the plan, for `cars` of each move in its `column`.

        Those are unit trains, local cars, and planned cars before their first yard and after their last.
        """
        journeys, trains = self.journeys, self.trains(cars, train_size)

        def on_stretches(chosen: np.ndarray) -> sparse.csr_array:
            return summing(self.journey[chosen], column[chosen], (len(journeys.origin), count), trains[chosen])

        beyond = sparse.diags_array((~journeys.between_yards).astype(float)) @ journeys.stretches
        whole_way = journeys.stretches @ on_stretches(np.isin(self.fate, (Fate.UNIT, Fate.LOCAL)))
        return sparse.csr_array(whole_way + beyond @ on_stretches(self.fate == Fate.PLANNED))


@lru_cache(maxsize=4)
def reduce(shipments: Shipments, paths: Paths, directory: Directory, commodities: tuple[Commodity, ...]) -> Reduction:
    """It depends on nothing but its arguments, and not on the amounts."""
    kind = _commodities_of(shipments, commodities)
    load, unit_size, returning = _figures(commodities)[:, kind]
    station = directory.places(shipments.places)
    origin, destination = station[shipments.origin], station[shipments.destination]
    share = np.where(shipments.in_tonnes, 1 / load, 1.0)
    fate = np.select(
        [(origin == UNSET) | (destination == UNSET), origin == destination, share == 0],
        [Fate.UNKNOWN, Fate.SAME_STATION, Fate.NO_LOAD],
        np.where(unit_size > 0, Fate.UNIT, Fate.PLANNED),
    )

    back = np.flatnonzero((returning > 0) & np.isin(fate, CARRIED))
    row = np.concatenate([np.arange(len(shipments)), back])
    origin, destination = np.concatenate([origin, destination[back]]), np.concatenate([destination, origin[back]])
    share, fate = np.concatenate([share, (share * returning)[back]]), fate[row]
    moving = np.flatnonzero(np.isin(fate, CARRIED))
    fate[moving[~paths.reaches(origin[moving], destination[moving])]] = Fate.STRANDED
    moving = moving[fate[moving] != Fate.STRANDED]

    is_yard = np.isin(np.arange(paths.size), directory.places(directory.yards))
    journey = np.full(len(row), UNSET)
    codes, journey[moving] = distinct(destination[moving] * paths.size + origin[moving])
    journeys = Journeys(paths, is_yard, codes % paths.size, codes // paths.size)
    few_yards = (journeys.first_yard == journeys.last_yard)[journey[moving]]
    fate[moving[few_yards & (fate[moving] == Fate.PLANNED)]] = Fate.LOCAL
    flow, pairs = _flows(fate, journey, kind[row], journeys, is_yard)
    return Reduction(
        row,
        np.arange(len(row)) >= len(shipments),
        share,
        fate,
        kind[row],
        unit_size[row],
        journey,
        flow,
        journeys,
        pairs,
    )


def _commodities_of(shipments: Shipments, commodities: tuple[Commodity, ...]) -> np.ndarray:
    """Each row's place in the commodities table. One that is not there gets the place after the last."""
    lookup = Names(commodity.name for commodity in commodities)
    places = [len(commodities) if (found := lookup.find(name)) is None else found for name in shipments.commodities]
    return np.array(places, dtype=int)[shipments.commodity]


def _figures(commodities: tuple[Commodity, ...]) -> np.ndarray:
    """The load, unit train size and empty return (rows) of each commodity (columns), and of any other."""
    rows = [(c.tonnes_per_car or math.inf, c.unit_train_size or 0, c.empty_return) for c in commodities]
    return np.array([*rows, (math.inf, 0, 0)]).T


def _flows(
    fate: np.ndarray, journey: np.ndarray, commodity: np.ndarray, journeys: Journeys, is_yard: np.ndarray
) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
    flow, yard, yards = np.full(len(fate), UNSET), is_yard.cumsum() - 1, int(is_yard.sum())
    planned, unit, local = (fate == each for each in CARRIED)
    pair = yard[journeys.first_yard] * yards + yard[journeys.last_yard]
    pairs, flow[planned] = distinct(pair[journey[planned]])
    units, place = distinct(commodity[unit] * len(journeys.origin) + journey[unit])
    flow[unit] = len(pairs) + place
    flow[local] = len(pairs) + len(units) + distinct(journey[local])[1]
    return flow, (pairs // yards, pairs % yards)
