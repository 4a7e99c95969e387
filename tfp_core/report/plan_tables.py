"""One plan as tables, with stations by name. `headings` explains the columns."""

import itertools
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.evaluation.reliability import Basis
from tfp_core.io.formats.write_excel import CELL_LETTERS
from tfp_core.io.study.write_case import routes_beside
from tfp_core.model.case import Case
from tfp_core.model.route_names import route_text
from tfp_core.model.trains import WEEK, break_even
from tfp_core.report.headings import keyed
from tfp_core.report.rates import ByDays, is_monthly
from tfp_core.report.sentences import LIMIT_NAMES, TRAIN_TYPES
from tfp_core.words import Phrase, number, said, say

MOST_FLOWS_LISTED = 40
# A list of flows fits a cell of a workbook, with room to count the rest.
_MOST_LETTERS = CELL_LETTERS - 200
VERDICTS = {False: Phrase("holds"), True: Phrase("fails")}
_DAYS = {"simulated": Phrase("simulated"), "held_out": Phrase("kept for the test"), "seen": Phrase("used for planning")}


def flows_text(block: Block, most: int = MOST_FLOWS_LISTED) -> str:
    """The flows that a block carries, with their cars: first those that end with it, and then by size."""
    flows = sorted(
        block.flows, key=lambda flow: (flow.destination != block.end, flow.origin != block.start, -flow.cars)
    )
    texts = [f"{flow.origin}→{flow.destination} ({number(flow.cars, 'cars')})" for flow in flows[:most]]
    fitting = sum(end <= _MOST_LETTERS for end in itertools.accumulate(len(text) + len(" + ") for text in texts))
    named = " + ".join(texts[:fitting])
    if not (rest := len(flows) - fitting):
        return named
    return say("{flows} + {count:,} smaller flow", "{flows} + {count:,} smaller flows", flows=named, count=rest)


def frequency_text(block: Block) -> str:
    """How often a block's train leaves."""
    days = block.days_apart
    if days is None:
        return say("with the pickup")
    if days <= 1 + 1e-9:
        return say("every {hours:amount} h", hours=round(24 * days, 1))
    if days > WEEK:
        return say("every {days:,.1f} days: less than weekly", days=days)
    return say("every {days:,.1f} days: less than daily", days=days)


def blocks(evaluation: Evaluation, most_flows: int = MOST_FLOWS_LISTED) -> pd.DataFrame:
    """The plan as in the paper's Table 10."""
    rows = [
        (
            n,
            block.start,
            block.end,
            said(TRAIN_TYPES[block.type]),
            block.cars,
            block.trains,
            flows_text(block, most_flows),
        )
        for n, block in enumerate(evaluation.blocks, start=1)
    ]
    frame = keyed(rows, "number", "from", "to", "train", "cars", "trains", "flows_carried")
    if evaluation.case.has_frequencies:
        _add_frequencies(frame, evaluation.blocks)
    elif evaluation.case.is_whole_railway or any((block.days_apart or 0) > 1 for block in evaluation.blocks):
        frame.insert(frame.shape[1] - 1, "leaves", list(map(frequency_text, evaluation.blocks)))
    if evaluation.plan.routes:
        frame.insert(frame.shape[1] - 1, "route", [route_text(block.detour) for block in evaluation.blocks])
    return frame


def _add_frequencies(frame: pd.DataFrame, blocks: Sequence[Block]) -> None:
    """Put each block's trains a week and cars a train before the last column."""
    added = keyed([(block.trains_a_week, block.cars_a_train) for block in blocks], "trains_a_week", "cars_a_train")
    for key in added:
        frame.insert(frame.shape[1] - 1, key, added[key])


def routing(evaluation: Evaluation) -> pd.DataFrame:
    frame = keyed(list(evaluation.plan.routing), "station", "destination", "next")
    cars = evaluation.traffic.standing_cars
    frame = frame.assign(cars=cars[cars > 0])
    return (
        frame.assign(route=pd.Series(routes_beside(evaluation.plan), dtype=object)) if evaluation.plan.routes else frame
    )


def other_routing(evaluation: Evaluation) -> pd.DataFrame:
    """For the pairs with no cars at mean flows: each station's next stations, and the destinations that go there."""
    groups: dict[tuple[str, str | None], list[str]] = {}
    for station, destination, onward in evaluation.other_routing:
        groups.setdefault((station, onward), []).append(destination)
    rows = [(station, onward or say("(no way)"), ", ".join(goals)) for (station, onward), goals in groups.items()]
    return keyed(rows, "cars_at", "go_next_to", "bound_for")


def uncarried(evaluation: Evaluation) -> pd.DataFrame:
    frame = keyed(
        map(astuple, evaluation.uncarried), "origin", "destination", "mean_flow", "held_out_cars", "held_out_days"
    )
    return frame if evaluation.case.active_history else frame.drop(columns=["held_out_cars", "held_out_days"])


def chance_key(evaluation: Evaluation) -> str:
    """The column for how often something is overloaded, which names the kind of days."""
    keys = "overloaded", "overloaded_held_out", "overloaded_later_months", "overloaded_seen", "overloaded_seen_months"
    return ByDays(*keys, "overloaded_scenarios").of(evaluation)


def days_name(case: Case, basis: Basis) -> str:
    """The use that was made of some days, for a cell or a legend."""
    return say("scenarios of the forecast") if case.plans_ahead else said(_DAYS[basis])


def loads(evaluation: Evaluation) -> pd.DataFrame:
    """Each yard on an average day. Whole tracks have no limit in cars: the tracks needed stand against its tracks."""
    traffic, network = evaluation.traffic, evaluation.case.network
    outcome, is_pooled = evaluation.outcome, evaluation.case.settings.track_rule == "pooled"
    frame = keyed(
        {
            "station": network.names,
            chance_key(evaluation): 100 * outcome.station_chance,
            "sorted": traffic.sorted_cars,
            "sorting_limit": network.classification_limit,
            "on_tracks": traffic.track_cars,
            "track_limit": network.track_limit if is_pooled else np.nan,
            "tracks_needed": traffic.tracks_needed,
            "tracks": network.column("tracks"),
            "blocks": traffic.runs.sum(axis=1),
        }
    )
    return frame.replace(np.inf, np.nan)


def failures(evaluation: Evaluation, on_lines: bool = False) -> pd.DataFrame:
    """Each limit that broke on some day, the most often first. A history's two kinds of day are counted apart."""
    rows = []
    for outcome in filter(None, (evaluation.reliability, evaluation.seen_reliability)):
        for row in (row for row in outcome.worst_first() if outcome.limits.on_line[row] == on_lines):
            sizes = 100 * outcome.chance[row], outcome.mean_excess[row], outcome.worst_excess[row]
            limit = said(LIMIT_NAMES[outcome.limits.what(row)])
            rows.append((outcome.limits.where(row), limit, days_name(evaluation.case, outcome.basis), *sizes))
    when = ("months", "overloaded_months") if is_monthly(evaluation.case) else ("days", "overloaded")
    if on_lines:
        return keyed(rows, "section", "limit", *when, "usual_trains", "worst_trains")
    return keyed(rows, "station", "limit", *when, "usual_excess", "worst_excess")


def days_tried(evaluation: Evaluation) -> list[tuple[Basis, bool]]:
    """For each date of a history: its use, and whether the plan failed."""
    outcomes = (evaluation.seen_reliability, evaluation.reliability) if evaluation.case.active_history else ()
    return [(outcome.basis, failed) for outcome in outcomes if outcome for failed in outcome.failed.tolist()]


def calendar(evaluation: Evaluation) -> pd.DataFrame:
    """Whether the plan held on each date of the history."""
    history, days = evaluation.case.active_history, days_tried(evaluation)
    if history is None or evaluation.case.plans_ahead:
        return keyed([], "date", "use", "plan")
    return keyed(
        {
            "date": history.dates.astype(str),
            "use": [days_name(evaluation.case, basis) for basis, _ in days],
            "plan": [said(VERDICTS[failed]) for _, failed in days],
        }
    )


def journey(evaluation: Evaluation, origin: str, destination: str) -> pd.DataFrame:
    """The trains that one flow rides."""
    traffic, index = evaluation.traffic, evaluation.case.network.index
    rows = []
    for start, end in itertools.pairwise(evaluation.stops(origin, destination)):
        i, k = index[start], index[end]
        passed = ", ".join(name for name in evaluation.route(start, end)[1:-1] if name in index)
        hours = traffic.ways.pickup_cost[i, k] * traffic.pickup[i, k] + (end != destination) * traffic.sorting_hours[k]
        then = say("arrives") if end == destination else say("sorted")
        rows.append((start, end, said(TRAIN_TYPES[traffic.train_type(i, k)]), passed, then, hours))
    return keyed(rows, "from", "to", "train", "passes", "then", "extra_time")


def sorted_at(evaluation: Evaluation, station: str) -> pd.DataFrame:
    """The flows that a yard sorts, the largest first."""
    traffic, names = evaluation.traffic, np.array(evaluation.case.stations, dtype=object)
    rides = (
        (traffic.ride_from == evaluation.case.network.index[station]) & traffic.ride_sorted & (traffic.ride_cars > 0)
    )
    pairs = traffic.ride_pair[rides]
    frame = keyed(
        {
            "origin": names[traffic.demand.origin[pairs]],
            "destination": names[traffic.demand.destination[pairs]],
            "leaves_to": names[traffic.ride_to[rides]],
            "cars": traffic.ride_cars[rides],
        }
    )
    return frame.sort_values("cars", ascending=False, ignore_index=True)


def formation(evaluation: Evaluation, station: str) -> pd.DataFrame:
    """The blocks that a yard makes up, and the destinations in each."""
    traffic, names = evaluation.traffic, evaluation.case.stations
    index, rows = evaluation.case.network.index, []
    i, made_up = index[station], [block for block in evaluation.blocks if block.start == station]
    for block in made_up:
        k = index[block.end]
        goals = sorted(np.flatnonzero(traffic.plan.next[i] == k), key=lambda j: (j != k, -traffic.standing_cars[i, j]))
        destinations = ", ".join(f"{names[j]} ({number(traffic.standing_cars[i, j], 'cars')})" for j in goals)
        rows.append((block.end, said(TRAIN_TYPES[block.type]), block.cars, block.trains, destinations))
    frame = keyed(rows, "block_to", "train", "cars", "trains", "destinations")
    if evaluation.case.has_frequencies:
        _add_frequencies(frame, made_up)
    return frame


def critical_flows(case: Case) -> pd.DataFrame:
    """Between neighbouring yards, and for each section between two yards that no path uses."""
    network, railway, settings, rows = case.network, case.railway, case.settings, []
    blocks = dict.fromkeys(
        (int(network.yard_at[d.start]), int(network.yard_at[d.end]))
        for d in railway.directions
        if railway.is_yard[[d.start, d.end]].all()
    )
    has_pickup = ~np.isnan(network.along(railway.figures("pickup_hours")))
    for pair in blocks | dict.fromkeys(map(tuple, np.argwhere(network.adjacent).tolist())):
        critical, hours = case.critical_flow[pair], case.pickup_cost[pair]
        terms = settings.train_size, case.accumulation[pair[0]], case.trip_cost[pair], settings.min_trains_a_week
        note = say("calculated") if hours and np.isclose(critical, break_even(hours, *terms)) else say("as entered")
        if not network.adjacent[pair]:
            critical, hours, note = np.nan, np.nan, say("unused: a shorter path bypasses this section")
        elif not has_pickup[pair]:
            critical, hours, note = np.nan, np.nan, say("no pickup train: always a district train")
        elif np.isinf(critical):
            critical, note = np.nan, say("the pickup train costs nothing extra, so it is always used")
        rows.append((network.names[pair[0]], network.names[pair[1]], critical, hours, note))
    return keyed(rows, "from", "to", "critical_flow", "pickup_extra", "note")
