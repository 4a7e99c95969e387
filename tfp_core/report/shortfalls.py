"""Shortfalls as people read them: by yard and by stretch of line, the worst first."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.shortfalls import Shortfall, short_text
from tfp_core.model.stretches import stretches_of
from tfp_core.report.headings import keyed
from tfp_core.report.naming import Telling
from tfp_core.report.sentences import LIMIT_NAMES
from tfp_core.words import Message, said, say

# The rows of a table that is read at a glance.
MOST_SHOWN = 8


class Place(NamedTuple):
    """A yard's limit, or a stretch. `worst` is its largest shortfall, and `cars` the same in cars a day."""

    name: str
    worst: Shortfall
    cars: float
    sections: int = 0
    both_ways: bool = False

    @property
    def message(self) -> Message:
        return short_text(self.worst.limit, self.name, self.worst.short_by)


def of(evaluation: Evaluation, result: Result | None) -> tuple[Shortfall, ...]:
    """What a solve had to raise or, failing that, what the plan lacks at mean flows."""
    return result.shortfalls if result and result.shortfalls else evaluation.shortfalls


def meaning(result: Result | None) -> str:
    """What the shortfalls that `of` gives would be enough for."""
    if not (result and result.shortfalls) or result.model == "omad":
        return say("What each limit lacks on an average day.")
    if result.model == "omdd":
        return say("What each limit lacks to cope as often as you asked.")
    target = 100 * result.case.settings.target
    return say("What each limit lacks for the plan to hold {target:g}% of the time.", target=target)


def places(case: Case, shortfalls: Sequence[Shortfall]) -> list[Place]:
    found, by_stretch = [], dict[int, dict[int, Shortfall]]()
    for each in shortfalls:
        if each.limit == "line":
            direction = case.railway.direction_of[each.station, each.to]
            by_stretch.setdefault(stretches_of(case.railway).number[direction], {})[direction] = each
        else:
            found.append(Place(each.station, each, each.short_by))
    found += [_stretch(case, on_it) for on_it in by_stretch.values()]
    return sorted(found, key=lambda place: -round(place.cars, 6))


def _stretch(case: Case, by_direction: dict[int, Shortfall]) -> Place:
    """It is named by the ends of its sections that are short."""
    stretches, directions = stretches_of(case.railway), np.array(list(by_direction))
    worst = max(by_direction.values(), key=lambda each: each.short_by)
    both_ways = len(set(stretches.way[directions])) > 1
    cars = worst.short_by * case.settings.train_size
    return Place(stretches.name(directions), worst, cars, len(set(stretches.position[directions])), both_ways)


def lines(case: Case, shortfalls: Sequence[Shortfall], most: int = MOST_SHOWN) -> list[Message]:
    """A sentence for each of the worst places, and one that counts the rest."""
    found = places(case, shortfalls)
    worst = [place.message for place in found[:most]]
    if rest := len(found[most:]):
        worst.append(
            Message("more_places_short", "And {count:,} more place.", "And {count:,} more places.", count=rest)
        )
    return worst


class Broken(NamedTuple):
    """What a plan breaks, in sentences."""

    limits: list[Message]
    rules: list[Message]


def broken(evaluation: Evaluation, result: Result | None = None, most: int = MOST_SHOWN) -> Broken:
    """The `most` worst of the shortfalls that `of` gives, and every rule that the plan breaks."""
    return Broken(lines(evaluation.case, of(evaluation, result), most), list(evaluation.broken_rules))


def table(case: Case, shortfalls: Sequence[Shortfall], told: Telling | None = None) -> pd.DataFrame:
    """A stretch has the figures of its tightest section. The columns for lines are there only if one is short.

    `told` shows the stations, if not by their codes.
    """
    railway, network, rows = case.railway, case.network, []
    title = told or railway.title
    for place in places(case, shortfalls):
        worst = place.worst
        limit = say("line, both ways") if place.both_ways else said(LIMIT_NAMES[worst.limit])
        row = {"place": (told or str)(place.name), "limit": limit}
        if worst.limit == "line":
            capacity = railway.directions[railway.direction_of[worst.station, worst.to]].section.line_capacity
            tightest = f"{title(worst.station)} → {title(worst.to)}"
            figures = {"short_trains": worst.short_by, "line_capacity": capacity, "sections": place.sections}
            rows.append({**row, "short_cars": place.cars, **figures, "tightest": tightest})
        else:
            takes = network.track_limit if worst.limit == "tracks" else network.classification_limit
            rows.append({**row, "short_cars": place.cars, "takes": takes[network.index[worst.station]]})
    return keyed(rows) if rows else keyed([], "place", "limit", "short_cars")


def by_section(shortfalls: Sequence[Shortfall]) -> pd.DataFrame:
    rows = [(each.station, each.to, each.short_by) for each in shortfalls if each.limit == "line"]
    return keyed(rows, "from", "to", "short_trains")
