"""A block's own train as the MILP sees it: a choice among a few timetables, each with a cost linear in the cars."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.model.column import TOLERANCE
from tfp_core.model.trains import WEEK, gains_by_short_trains, own_train_cost, short_trains, short_trains_cost

# With up to this many flows, only the timetables for their possible sums are listed.
_FEW_FLOWS = 10
# A block has at most this many timetables, or as many as make this many choices for all its flows together.
_USUAL_MOST, _MOST_CHOICES = 12, 500


class Terms(NamedTuple):
    """What a train's cost depends on besides its cars, in the order of `model.trains`."""

    size: float
    accumulation: float
    trip_cost: float
    minimum: float


class Timetable(NamedTuple):
    """It costs `fixed` + `per_car` · cars, for `least` to `most` cars. One that is not `exact` may cost too little."""

    fixed: float
    per_car: float = 0.0
    least: float = 0.0
    most: float = math.inf
    exact: bool = True

    def cost(self, cars: float) -> float:
        return self.fixed + self.per_car * cars if self.least <= cars <= self.most else math.inf


def timetables(terms: Terms, least: float, flows: Sequence[float]) -> list[Timetable]:
    """The cheapest of these is the train's cost, for any sum of the `flows` that reaches `least`."""
    size, accumulation, trip_cost, minimum = terms
    least, most, full = max(least, min(flows)), sum(flows), Timetable(accumulation)
    if gains_by_short_trains(accumulation, trip_cost, minimum):
        return _concave(terms, min(least, most), flows)
    if least >= (enough := (minimum - TOLERANCE) * size / WEEK):
        return [full]
    # Only the minimum of trains makes these run short, and it is met by the fewest.
    short = _short(terms, max(1, math.ceil(minimum - TOLERANCE)))
    return [short] if most < enough else [short._replace(most=enough), full._replace(least=enough)]


def _short(terms: Terms, trains: float) -> Timetable:
    fixed, with_a_car = (short_trains_cost(cars, *terms[:3], trains) for cars in (0.0, 1.0))
    return Timetable(fixed, with_a_car - fixed)


def _concave(terms: Terms, least: float, flows: Sequence[float]) -> list[Timetable]:
    """None needs a range here, as too few trains cost more than full ones. Too many give way to chords from below."""
    most, most_trains = sum(flows), math.floor(WEEK * terms.accumulation / terms.trip_cost)
    counts: Sequence[float] = range(
        int(short_trains(least, *terms)), min(int(short_trains(most, *terms)), most_trains) + 1
    )
    if len(flows) <= _FEW_FLOWS:
        sums = {sum(some) for some in itertools.product(*((0, cars) for cars in flows))}
        counts = sorted(
            {n for cars in sums if cars >= least - TOLERANCE and (n := short_trains(cars, *terms)) <= most_trains}
        )
    if len(counts) <= max(_USUAL_MOST, _MOST_CHOICES // len(flows)):
        ever_full = not counts or own_train_cost(most, *terms) >= terms.accumulation - TOLERANCE
        return [_short(terms, trains) for trains in counts] + [Timetable(terms.accumulation)] * ever_full
    cars = np.linspace(math.sqrt(least), math.sqrt(most), _USUAL_MOST + 1) ** 2
    costs = np.array([own_train_cost(each, *terms) for each in cars.tolist()])
    slopes = np.diff(costs) / np.diff(cars)
    return [Timetable(*line, exact=False) for line in zip(costs[1:] - slopes * cars[1:], slopes, strict=True)]
