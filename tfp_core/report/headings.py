"""The columns of every table of results. A table names its columns by key, and gets their headings when shown."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd


class Heading(NamedTuple):
    """`decimals` is None for a column of text."""

    label: str
    unit: str = ""
    decimals: int | None = None

    @property
    def text(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def show(self, cell: Any, as_text: Callable[[Any], str] = str) -> str:
        if pd.isna(cell):
            return ""
        return as_text(cell) if self.decimals is None else f"{cell:,.{self.decimals}f}"


def _cars(label: str) -> Heading:
    return Heading(label, "cars/day", 1)


def _count(label: str) -> Heading:
    return Heading(label, decimals=0)


HEADINGS: dict[str, Heading] = {
    # Places
    "station": Heading("Station"),
    "from": Heading("From"),
    "to": Heading("To"),
    "origin": Heading("Origin"),
    "destination": Heading("Destination"),
    "next": Heading("Next"),
    "cars_at": Heading("Cars at"),
    "go_next_to": Heading("Go next to"),
    "bound_for": Heading("If they are bound for"),
    "block_to": Heading("Block to"),
    "leaves_to": Heading("Leaves on the block to"),
    "passes": Heading("Passes"),
    # Blocks and flows
    "number": _count("No."),
    "train": Heading("Train"),
    "cars": _cars("Cars"),
    "trains": Heading("Trains", "trains/day", 2),
    "flows_carried": Heading("Flows carried", "cars/day"),
    "destinations": Heading("Destinations in the block", "cars/day"),
    "mean_flow": _cars("Mean flow"),
    "held_out_cars": _cars("On held-out days"),
    "held_out_days": _count("Held-out days with cars"),
    "then": Heading("Then"),
    "extra_time": Heading("Extra time", "h/car", 2),
    "critical_flow": _cars("Critical flow"),
    "pickup_extra": Heading("Pickup costs extra", "h/car", 2),
    "note": Heading("Note"),
    "leaves": Heading("Leaves"),
    "route": Heading("Route"),
    "via": Heading("Via"),
    "sorted_at": Heading("Sorted at"),
    "detour_hours": Heading("Detour", "h/car", 2),
    "detour_cost": Heading("Costs", "car-hours/day", 1),
    "why": Heading("Why"),
    # A whole railway
    "commodity": Heading("Commodity"),
    "load": Heading("Load"),
    "fate": Heading("Goes as"),
    "first_yard": Heading("First yard"),
    "last_yard": Heading("Last yard"),
    "running": Heading("Running", "h", 1),
    "sorting": Heading("Sorting", "h", 1),
    "waiting": Heading("Waiting", "h", 1),
    "door_to_door": Heading("Door to door", "h", 1),
    "traffic": Heading("Traffic"),
    "tonnes": Heading("Tonnes", "t/day", 0),
    "loaded": _cars("Loaded"),
    "empty": _cars("Empty"),
    "thin_cars": Heading("Cars", "cars/day", 2),
    "name": Heading("Name"),
    "suggestion": Heading("Did you mean"),
    "line_capacity": Heading("Capacity", "trains/day", 2),
    "full": Heading("Full", "%", 0),
    "extra_running": Heading("Extra running", "car-hours/day", 1),
    # Loads
    "overloaded": Heading("Overloaded", "% of days", 1),
    "overloaded_held_out": Heading("Overloaded", "% of held-out days", 1),
    "overloaded_seen": Heading("Overloaded", "% of days seen by the solver", 1),
    "sorted": _cars("Sorted"),
    "sorting_limit": _cars("Sorting limit"),
    "on_tracks": _cars("On tracks"),
    "track_limit": _cars("Track limit"),
    "tracks_needed": _count("Whole tracks needed"),
    "tracks": _count("Tracks"),
    "blocks": _count("Blocks"),
    "limit": Heading("Limit"),
    "days": Heading("Days"),
    "section": Heading("Section"),
    "usual_trains": Heading("Usual excess", "trains", 2),
    "worst_trains": Heading("Worst excess", "trains", 2),
    "usual_excess": Heading("Usual excess", "cars", 1),
    "worst_excess": Heading("Worst excess", "cars", 1),
    "date": Heading("Date"),
    "use": Heading("Use"),
    "plan": Heading("Plan"),
    # Shortfalls and backlogs
    "place": Heading("Where"),
    "short_cars": _cars("Short by"),
    "short_trains": Heading("Short by", "trains/day", 2),
    "takes": _cars("Limit now"),
    "tightest": Heading("Tightest section"),
    "delay": Heading("Delay", "car-hours/day", 1),
    "total": Heading("Total", "car-hours/day", 1),
    "total_money": Heading("Total in money", "a year", 0),
    "most_waiting": Heading("Most waiting", "cars", 0),
    "to_clear": Heading("Longest backlog"),
    "then_holds": Heading("Then it holds on"),
    # Several plans
    "model": Heading("Model"),
    "demand": Heading("Demand"),
    "scenario": Heading("Scenario"),
    "allowed": Heading("Allowed"),
    "improvement": Heading("Improvement"),
    "fluctuation": Heading("Fluctuation", "±%", 1),
    "target": Heading("Target", "%", 1),
    "cost": Heading("Cost", "car-hours/day", 1),
    "difference": Heading("Difference", "car-hours/day", 1),
    "saves": Heading("Saves", "car-hours/day", 1),
    "rate": Heading("Satisfying rate", "%", 1),
    "rate_low": Heading("Interval from", "%", 1),
    "rate_high": Heading("Interval to", "%", 1),
    "seen_rate": Heading("Rate on days seen by the solver", "%", 1),
    "rate_gained": Heading("Rate gained, new plan", "points", 1),
    "rate_gained_same_plan": Heading("Rate gained, same plan", "points", 1),
    "rate_kept": Heading("Holds if kept", "% of days", 1),
    "rate_replanned": Heading("Holds if re-planned", "% of days", 1),
    "seen_rate_kept": Heading("Kept, on days seen by the solver", "%", 1),
    "costs_more": Heading("Against keeping", "car-hours/day", 1),
    "money": Heading("In money", "a year", 0),
    "trouble": Heading("Where it fails"),
    "status": Heading("Status"),
    "trust": Heading("How far to trust the difference"),
    "blocks_changed": _count("Blocks opened or closed"),
    "change": Heading("Change"),
    "baseline_change": Heading("Change against the baseline plan"),
    "train_before": Heading("Train before"),
    "cars_before": _cars("Cars before"),
    "train_after": Heading("Train after"),
    "cars_after": _cars("Cars after"),
    # A summary
    "item": Heading("Item"),
    "value": Heading("Value"),
    "remark": Heading("Unit or remark"),
    # A case
    "case": Heading("Case"),
    "changed": Heading("Last changed"),
    "stations": _count("Stations"),
    "sections": _count("Sections"),
    "all_flows": _cars("All flows"),
    "history_dates": _count("Dates of history"),
    "plans": _count("Plans"),
    "scenarios": _count("Scenarios"),
}


def keyed(rows: Any, *keys: str) -> pd.DataFrame:
    """A table of results, in which a column of numbers stays one even if it is empty or has gaps."""
    frame = pd.DataFrame(rows, columns=list(keys) or None)
    kinds = zip(frame.columns, frame.dtypes, strict=True)
    numeric = {key: float for key, kind in kinds if HEADINGS[key].decimals is not None and kind.kind not in "if"}
    return frame.astype(numeric) if numeric else frame


def headings_of(frame: pd.DataFrame, labels: Mapping[str, str] | None = None) -> dict[str, Heading]:
    """`labels` replace those of some columns."""
    return {key: HEADINGS[key]._replace(label=(labels or {}).get(key, HEADINGS[key].label)) for key in frame.columns}
