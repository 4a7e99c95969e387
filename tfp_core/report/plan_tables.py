"""One plan as tables, with stations by name and units in the headers."""

import itertools
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.evaluation.traffic import LIMITS, cars_text
from tfp_core.model.case import Case

MOST_FLOWS_LISTED = 40
_DAYS = {"simulated": "simulated", "held_out": "held out", "seen": "seen by the solver"}


def flows_text(block: Block, most: int = MOST_FLOWS_LISTED) -> str:
    flows = sorted(
        block.flows, key=lambda flow: (flow.destination != block.end, flow.origin != block.start, -flow.cars)
    )
    listed = " + ".join(f"{flow.origin}→{flow.destination} ({cars_text(flow.cars)})" for flow in flows[:most])
    return listed + (f" + {len(flows) - most:,} smaller flows" if len(flows) > most else "")


def blocks(evaluation: Evaluation, most_flows: int = MOST_FLOWS_LISTED) -> pd.DataFrame:
    """The plan as in the paper's Table 10."""
    rows = [
        (number, block.start, block.end, block.type, block.cars, block.trains, flows_text(block, most_flows))
        for number, block in enumerate(evaluation.blocks, start=1)
    ]
    headers = ["No.", "From", "To", "Train", "Cars (cars/day)", "Trains (trains/day)", "Flows carried (cars/day)"]
    return pd.DataFrame(rows, columns=headers).astype({"Trains (trains/day)": float})


def routing(evaluation: Evaluation) -> pd.DataFrame:
    frame = pd.DataFrame(list(evaluation.plan.routing), columns=["Station", "Destination", "Next"])
    cars = evaluation.traffic.standing_cars
    return frame.assign(**{"Cars (cars/day)": cars[cars > 0]})


def other_routing(evaluation: Evaluation) -> pd.DataFrame:
    """For the pairs with no cars at mean flows: each station's next stations, and the destinations that go there."""
    groups: dict[tuple[str, str | None], list[str]] = {}
    for station, destination, onward in evaluation.other_routing:
        groups.setdefault((station, onward), []).append(destination)
    rows = [(station, onward or "(no way)", ", ".join(goals)) for (station, onward), goals in groups.items()]
    return pd.DataFrame(rows, columns=["Cars at", "Go next to", "If they are bound for"])


def uncarried(evaluation: Evaluation) -> pd.DataFrame:
    headers = [
        "Origin",
        "Destination",
        "Mean flow (cars/day)",
        "On held-out days (cars/day)",
        "Held-out days with cars",
    ]
    frame = pd.DataFrame(map(astuple, evaluation.uncarried), columns=headers)
    return frame if evaluation.case.active_history else frame[headers[:3]]


def _chance_heading(evaluation: Evaluation) -> str:
    if evaluation.reliability is None:
        return "Overloaded (% of days seen by the solver)"
    return "Overloaded (% of held-out days)" if evaluation.seen_reliability else "Overloaded (% of days)"


def loads(evaluation: Evaluation) -> pd.DataFrame:
    traffic, network = evaluation.traffic, evaluation.case.network
    outcome = evaluation.reliability or evaluation.seen_reliability
    assert outcome is not None
    frame = pd.DataFrame(
        {
            "Station": network.names,
            _chance_heading(evaluation): 100 * outcome.station_chance,
            "Sorted (cars/day)": traffic.sorted_cars,
            "Sorting limit (cars/day)": network.classification_limit,
            "On tracks (cars/day)": traffic.track_cars,
            "Track limit (cars/day)": network.track_limit,
            "Whole tracks needed": traffic.tracks_needed,
            "Tracks": network.column("tracks"),
            "Blocks": traffic.runs.sum(axis=1),
        }
    )
    return frame.replace(np.inf, np.nan)


def failures(evaluation: Evaluation) -> pd.DataFrame:
    """Each limit that broke on some day, the most often first. A history's two kinds of day are counted apart."""
    rows = []
    for outcome in filter(None, (evaluation.reliability, evaluation.seen_reliability)):
        for limit, k in sorted(np.argwhere(outcome.chance).tolist(), key=lambda s: -outcome.chance[s[0], s[1]]):
            sizes = 100 * outcome.chance[limit, k], outcome.mean_excess[limit, k], outcome.worst_excess[limit, k]
            rows.append((evaluation.case.stations[k], LIMITS[limit], _DAYS[outcome.basis], *sizes))
    headers = ["Station", "Limit", "Days", "Overloaded (% of days)", "Usual excess (cars)", "Worst excess (cars)"]
    return pd.DataFrame(rows, columns=headers)


def calendar(evaluation: Evaluation) -> pd.DataFrame:
    """Whether the plan held on each date of the history."""
    history, outcomes = evaluation.case.active_history, (evaluation.seen_reliability, evaluation.reliability)
    if history is None:
        return pd.DataFrame(columns=["Date", "Use", "Plan"])
    days = [(outcome.basis, failed) for outcome in outcomes if outcome for failed in outcome.failed]
    return pd.DataFrame(
        {
            "Date": history.dates.astype(str),
            "Use": [_DAYS[basis] for basis, _ in days],
            "Plan": ["fails" if failed else "holds" for _, failed in days],
        }
    )


def journey(evaluation: Evaluation, origin: str, destination: str) -> pd.DataFrame:
    """The trains that one flow rides."""
    case, traffic, index = evaluation.case, evaluation.traffic, evaluation.case.network.index
    rows = []
    for start, end in itertools.pairwise(evaluation.stops(origin, destination)):
        i, k = index[start], index[end]
        passed = ", ".join(case.stations[via] for via in case.network.path(i, k)[1:-1])
        hours = case.pickup_cost[i, k] * traffic.pickup[i, k] + (end != destination) * traffic.sorting_hours[k]
        rows.append(
            (start, end, traffic.train_type(i, k), passed, "arrives" if end == destination else "sorted", hours)
        )
    return pd.DataFrame(rows, columns=["From", "To", "Train", "Passes", "Then", "Extra time (h/car)"])


def sorted_at(evaluation: Evaluation, station: str) -> pd.DataFrame:
    """The flows that a station sorts, the largest first."""
    traffic, names = evaluation.traffic, np.array(evaluation.case.stations, dtype=object)
    rides = (
        (traffic.ride_from == evaluation.case.network.index[station]) & traffic.ride_sorted & (traffic.ride_cars > 0)
    )
    pairs = traffic.ride_pair[rides]
    frame = pd.DataFrame(
        {
            "Origin": names[traffic.demand.origin[pairs]],
            "Destination": names[traffic.demand.destination[pairs]],
            "Leaves on the block to": names[traffic.ride_to[rides]],
            "Cars (cars/day)": traffic.ride_cars[rides],
        }
    )
    return frame.sort_values("Cars (cars/day)", ascending=False, ignore_index=True)


def formation(evaluation: Evaluation, station: str) -> pd.DataFrame:
    """The blocks that a station makes up, and the destinations in each."""
    traffic, names = evaluation.traffic, evaluation.case.stations
    i, rows = evaluation.case.network.index[station], []
    for k in np.flatnonzero(traffic.runs[i]).tolist():
        goals = sorted(np.flatnonzero(traffic.plan.next[i] == k), key=lambda j: (j != k, -traffic.standing_cars[i, j]))
        destinations = ", ".join(f"{names[j]} ({cars_text(traffic.standing_cars[i, j])})" for j in goals)
        cars = traffic.block_cars[i, k]
        trains = np.nan if traffic.pickup[i, k] else cars / evaluation.case.settings.train_size
        rows.append((names[k], traffic.train_type(i, k), cars, trains, destinations))
    headers = ["Block to", "Train", "Cars (cars/day)", "Trains (trains/day)", "Destinations in the block (cars/day)"]
    return pd.DataFrame(rows, columns=headers)


def critical_flows(case: Case) -> pd.DataFrame:
    network, rows = case.network, []
    for section in network.sections:
        directions = (
            (section.start, section.end, section.critical_flow_forward),
            (section.end, section.start, section.critical_flow_backward),
        )
        for start, end, given in directions:
            pair = network.index[start], network.index[end]
            critical, hours = case.critical_flow[pair], case.pickup_cost[pair]
            note = "calculated" if given is None else "as entered"
            if not network.adjacent[pair]:
                critical, hours, note = np.nan, np.nan, "unused: a shorter path bypasses this section"
            elif section.pickup_hours is None:
                critical, hours, note = np.nan, np.nan, "no pickup train: always a district train"
            elif np.isinf(critical):
                critical, note = np.nan, "the pickup train costs nothing extra, so it is always used"
            rows.append((start, end, critical, hours, note))
    return pd.DataFrame(rows, columns=["From", "To", "Critical flow (cars/day)", "Pickup costs extra (h/car)", "Note"])


def decimals(heading: Any) -> int:
    """How many decimals a column shows, from its unit."""
    if "trains/day" in heading or "h/car" in heading:
        return 2
    return 1 if "(" in heading else 0
