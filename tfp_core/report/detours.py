"""The trains and the flows that leave their default paths: by which way, at what cost, and what they avoid."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.routes import Places
from tfp_core.report.headings import keyed
from tfp_core.report.sentences import TRAIN_TYPES
from tfp_core.words import paragraph, said, say

# A line counts as full for some trains if they would take it past this share of its capacity.
_NEARLY_FULL = 0.9


def trains(evaluation: Evaluation) -> pd.DataFrame:
    """Blocks, and unit and local traffic on prescribed routes. The dearest come first."""
    case, traffic, rows = evaluation.case, evaluation.traffic, []
    book, size = case.route_book, case.settings.train_size
    for ends, places in traffic.routes.items():
        route, cars = book.route(places), float(traffic.block_cars[ends])
        why = say("prescribed") if ends in book.for_blocks else _avoided(evaluation, places, cars / size)
        rows.append(_row(book.names(places), said(TRAIN_TYPES[traffic.train_type(*ends)]), cars, route.extra, why))
    for place, route in enumerate(book.prescribed):
        cars = float(traffic.demand.reduction.cars(traffic.demand.amounts)[traffic.demand.prescribed == place].sum())
        if cars and not route.is_default:
            rows.append(_row(book.names(route.places), say("unit or local"), cars, route.extra, say("prescribed")))
    frame = keyed(rows, "from", "to", "train", "cars", "detour_hours", "detour_cost", "why", "via")
    return frame.sort_values("detour_cost", ascending=False, ignore_index=True)


def flows(evaluation: Evaluation) -> pd.DataFrame:
    """The same for flows between yards. One may leave its path on blocks that keep theirs, by a yard to one side."""
    case, demand, ways, rows = evaluation.case, evaluation.traffic.demand, evaluation.traffic.ways, []
    for pair in np.flatnonzero((ways.detour > 0) & (demand.mean > 0)).tolist():
        ends, cars = (case.stations[demand.origin[pair]], case.stations[demand.destination[pair]]), demand.mean[pair]
        way, sorted_at = evaluation.way(*ends), ", ".join(evaluation.stops(*ends)[1:-1])
        why = _avoided(evaluation, case.route_book.places(way), cars / case.settings.train_size)
        if any(
            case.network.ends(block) in case.route_book.for_blocks
            for block in itertools.pairwise(evaluation.stops(*ends))
        ):
            why = say("prescribed")
        rows.append(_row(way, sorted_at, cars, ways.detour[pair], why))
    frame = keyed(rows, "origin", "destination", "sorted_at", "cars", "detour_hours", "detour_cost", "why", "via")
    return frame.sort_values("detour_cost", ascending=False, ignore_index=True)


def _row(way: Sequence[str], about: str, cars: float, extra: float, why: str) -> tuple[object, ...]:
    return way[0], way[-1], about, cars, extra, cars * extra, why, ", ".join(way[1:-1])


def _avoided(evaluation: Evaluation, places: Places, count: float) -> str:
    """The section of the default path that would be the fullest with these trains back on it."""
    paths, capacity = evaluation.case.network.paths, lines_of(evaluation.case).capacity
    left = np.setdiff1d(paths.directions_along(paths.path(places[0], places[-1])), paths.directions_along(places))
    full = (evaluation.section_trains[left] + count) / capacity[left].clip(min=1e-9)
    if not len(left) or full.max() < _NEARLY_FULL:
        return say("avoids no full line, but suits the plan's blocks")
    worst = left[full.argmax()]
    return say(
        "avoids {section}, which has {count:trains} train a day of {capacity:trains}",
        "avoids {section}, which has {count:trains} trains a day of {capacity:trains}",
        section=evaluation.case.railway.direction_name(worst),
        count=evaluation.section_trains[worst],
        capacity=capacity[worst],
    )


def summary(evaluation: Evaluation) -> str:
    """Empty if all cars keep their default paths."""
    traffic = evaluation.traffic
    if traffic.ways.usual and not traffic.detour_cost:
        return ""
    blocks, longer = len(traffic.routes), ((traffic.ways.detour > 0) & (traffic.demand.mean > 0)).sum()
    return paragraph(
        say("{count:,} block leaves its default path.", "{count:,} blocks leave their default paths.", count=blocks),
        say("{count:,} flow has a longer way.", "{count:,} flows have a longer way.", count=longer),
        say("The detours cost {hours:,.1f} car-hours a day in extra running.", hours=traffic.detour_cost),
    )
