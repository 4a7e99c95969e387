"""Where every tonne and car of the input goes, and the names that match nothing."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.directory import Directory
from tfp_core.model.names import fold
from tfp_core.model.plan import UNSET
from tfp_core.model.reduction import CARRIED, Fate
from tfp_core.model.shipments import Shipments
from tfp_core.words import Message, listed


class Share(NamedTuple):
    """Amounts a day. `loaded` includes the cars that the `tonnes` fill."""

    tonnes: float
    loaded: float
    empty: float

    @property
    def cars(self) -> float:
        return self.loaded + self.empty


def account(case: Case) -> dict[Fate, Share]:
    """At the mean flows that plans are made for."""
    demand, rows = demand_of(case), case.rows_in_use
    reduction, cars = demand.reduction, demand.reduction.cars(demand.amounts)
    parts = (
        (demand.amounts * rows.in_tonnes)[reduction.row] * ~reduction.is_empty,
        cars * ~reduction.is_empty,
        cars * reduction.is_empty,
    )
    sums = [np.bincount(reduction.fate, part, len(Fate)) for part in parts]
    return {fate: Share(*(float(each[fate]) for each in sums)) for fate in (*CARRIED, Fate.UNKNOWN, Fate.SAME_STATION)}


class Unmatched(NamedTuple):
    """A name in the flows, with its cars a day and with the tonnes a day for which no load is known."""

    name: str
    cars: float
    tonnes: float


class Strangers(NamedTuple):
    """The largest first. Commodities count only if some are listed, or they need a load."""

    places: list[Unmatched]
    commodities: list[Unmatched]


def strangers(rows: Shipments, directory: Directory, loads: Mapping[str, float]) -> Strangers:
    """`loads` has the tonnes per car of the commodities that have them."""
    by_fold, known = {fold(name): load for name, load in loads.items()}, set(map(fold, directory.commodities))
    load = np.array([by_fold.get(fold(name), np.inf) for name in rows.commodities])[rows.commodity]
    cars, tonnes = rows.amount / np.where(rows.in_tonnes, load, 1), rows.amount * (rows.in_tonnes & np.isinf(load))

    def ranked(names: tuple[str, ...], wanted: np.ndarray, *columns: np.ndarray) -> list[Unmatched]:
        sums = [
            sum(np.bincount(column, each, len(names)) for column in columns) + np.zeros(len(names))
            for each in (cars, tonnes)
        ]
        found = [Unmatched(names[i], float(sums[0][i]), float(sums[1][i])) for i in np.flatnonzero(wanted)]
        return sorted(found, key=lambda each: (-each.cars, -each.tonnes))

    places = ranked(rows.places, directory.places(rows.places) == UNSET, rows.origin, rows.destination)
    goods = ranked(
        rows.commodities, np.array([bool(n) and fold(n) not in known for n in rows.commodities]), rows.commodity
    )
    return Strangers(places, [each for each in goods if known or each.tonnes])


def strangers_in(case: Case) -> Strangers:
    loads = {each.name: each.tonnes_per_car for each in case.railway.commodities if each.tonnes_per_car}
    return strangers(case.rows_in_use, case.railway.directory, loads)


def omissions(case: Case) -> list[Message]:
    """What a planner must know about cars that are not in the plan, or that are in it on an assumption."""
    if not (case.shipments or case.history):
        return []
    found, shares, said = strangers_in(case), account(case), []
    if found.places:
        one = "Left out: {count:cars} car a day of places that match no station ({names}). Add aliases for them."
        many = "Left out: {count:cars} cars a day of places that match no station ({names}). Add aliases for them."
        names = listed((each.name for each in found.places), 5)
        said.append(Message("places_left_out", one, many, count=shares[Fate.UNKNOWN].cars, names=names))
    if cars := shares[Fate.SAME_STATION].cars:
        one = "Left out: {count:cars} car a day that starts and ends at one station."
        many = "Left out: {count:cars} cars a day that start and end at one station."
        said.append(Message("own_cars_left_out", one, many, count=cars))
    if names_of_goods := [each.name for each in found.commodities if each.cars]:
        said.append(unknown_commodities(names_of_goods))
    return said


def unknown_commodities(names: Sequence[str]) -> Message:
    template = "Not in the commodities table, and so taken as sorted cars with no empty return: {names}."
    return Message("commodities_unknown", template, names=listed(names))
