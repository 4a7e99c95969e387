"""The formation plan as railways write it: a row for each train that a yard makes up, with the cars that go in it."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.io.parsing.contents import Contents
from tfp_core.io.parsing.labels import Labels
from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.formation import Clause, shortest_wording
from tfp_core.model.network import Network
from tfp_core.model.reduction import Fate
from tfp_core.model.route_names import route_text
from tfp_core.model.trains import WEEK
from tfp_core.report.headings import keyed
from tfp_core.report.sentences import TRAIN_TYPES
from tfp_core.words import Series, said, say

KEYS = ("yard", "train_to", "cars_for", "type", "cars", "trains_a_week")


class UnitTrain(NamedTuple):
    """The trains of one commodity that run through between two stations, loaded or empty. `cars` are a day's."""

    origin: str
    destination: str
    commodity: str
    is_empty: bool
    cars: float
    trains_a_week: float


def unit_trains(evaluation: Evaluation) -> list[UnitTrain]:
    """By commodity, the heaviest first, and each loaded train before the empty ones."""
    return list(_unit_trains(evaluation.case))


@lru_cache(maxsize=4)
def _unit_trains(case: Case) -> tuple[UnitTrain, ...]:
    """They are the same in every plan of a case."""
    demand = demand_of(case)
    reduction, names = demand.reduction, case.railway.names
    cars = reduction.cars(demand.amounts)
    moves = np.flatnonzero((reduction.fate == Fate.UNIT) & (cars > 0))
    sums = (
        pd.Series(cars[moves])
        .groupby([each[moves] for each in (reduction.kind, reduction.is_empty, reduction.journey)])
        .sum()
    )
    weight, found = np.bincount(reduction.kind[moves], cars[moves]), []
    for (kind, is_empty, journey), daily in zip(sums.index.tolist(), sums.tolist(), strict=True):
        goods, ends = case.railway.commodities[kind], reduction.journeys
        train = names[ends.origin[journey]], names[ends.destination[journey]], goods.name, is_empty, daily
        found.append(((-weight[kind], kind, is_empty, -daily), UnitTrain(*train, WEEK * daily / goods.unit_train_size)))
    return tuple(train for _, train in sorted(found))


def table(evaluation: Evaluation, name: Callable[[str], str] | None = None) -> pd.DataFrame:
    """The yards' trains and then the unit trains. `name` says how to show a station, if not as it is read back."""
    case, traffic, shown = evaluation.case, evaluation.traffic, name or str
    wording, rows = Wording(case.network, name), list[tuple[object, ...]]()
    for block in evaluation.blocks:
        start, end = case.network.ends((block.start, block.end))
        allowed = traffic.following[start] == end
        cars_for = wording.of(start, allowed & (traffic.standing_cars[start] > 0), allowed)
        figures = said(TRAIN_TYPES[block.type]), block.cars, block.trains_a_week
        rows.append((shown(block.start), shown(block.end), cars_for, *figures, route_text(map(shown, block.detour))))
    prescribed = {(route[0], route[-1]): route for route in case.routes}
    for train in unit_trains(evaluation):
        load = say("{commodity}, empty", commodity=train.commodity) if train.is_empty else train.commodity
        route = route_text(map(shown, prescribed.get(train[:2], ())))
        rows.append((*map(shown, train[:2]), load, say("unit"), train.cars, train.trains_a_week, route))
    frame = keyed(rows, *KEYS, "route")
    return frame if any(frame["route"]) else frame.drop(columns="route")


class Wording:
    """Puts into words which destinations go in a train. With no `name` to show yards by, the words read back."""

    def __init__(self, network: Network, name: Callable[[str], str] | None = None) -> None:
        self.network, self.names = network, list(map(name, network.names)) if name else _readable_names(network)
        self.letters = list(map(len, self.names))

    def of(self, yard: int, wanted: np.ndarray, allowed: np.ndarray) -> str:
        """For the destinations that are `wanted`. Those only `allowed` are covered too where that is shorter."""
        clauses = shortest_wording(self.network, yard, wanted, allowed, self.letters)
        plain = [clause for clause in clauses if not clause.exceptions]
        parts = [
            say("{some}, except {others}", some=self._listed([clause]), others=self._listed(clause.exceptions))
            for clause in clauses
            if clause.exceptions
        ]
        return say("{parts:; }", parts=Series([*parts, self._listed(plain)] if plain else parts))

    def _listed(self, clauses: Sequence[Clause]) -> str:
        names = ((self.names[clause.yard], clause.beyond) for clause in clauses)
        items = Series(say("{station} and beyond", station=name) if beyond else name for name, beyond in names)
        return say("{names:, }", names=items)


@lru_cache(maxsize=4)
def _readable_names(network: Network) -> list[str]:
    """Each yard's name, in quotation marks if in a list it could be taken for something else."""
    contents = Contents(Labels(network.railway.directory))
    return ['"{}"'.format(name.replace('"', '""')) if contents.needs_quotes(name) else name for name in network.names]
