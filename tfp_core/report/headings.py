"""The columns of every table of results. A table names its columns by key, and gets their headings when shown."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from tfp_core.words import Phrase, number, said, say

CARS_A_DAY, CAR_HOURS_A_DAY = Phrase("cars/day"), Phrase("car-hours/day")
_TRAINS_A_DAY, _PER_CENT = Phrase("trains/day"), Phrase("%")


class Heading(NamedTuple):
    """`label` and `unit` are phrases. `decimals` is None for a column of text."""

    label: str
    unit: str = ""
    decimals: int | None = None

    @property
    def text(self) -> str:
        """The label with its unit, in the current language."""
        return say("{label} ({unit})", label=self.label, unit=self.unit) if self.unit else said(self.label)

    def show(self, cell: Any, as_text: Callable[[Any], str] = str) -> str:
        """One cell of its column, in the current language."""
        if pd.isna(cell):
            return ""
        if self.decimals is None:
            return as_text(said(cell) if isinstance(cell, Phrase) else cell)
        return number(cell, f",.{self.decimals}f")


def _cars(label: Phrase) -> Heading:
    return Heading(label, CARS_A_DAY, 1)


def _count(label: Phrase) -> Heading:
    return Heading(label, decimals=0)


HEADINGS: dict[str, Heading] = {
    # Places
    "station": Heading(Phrase("Yard")),
    "from": Heading(Phrase("From")),
    "to": Heading(Phrase("To")),
    "origin": Heading(Phrase("Origin")),
    "destination": Heading(Phrase("Destination")),
    "next": Heading(Phrase("Next")),
    "cars_at": Heading(Phrase("Cars at")),
    "go_next_to": Heading(Phrase("Go next to")),
    "bound_for": Heading(Phrase("If they are bound for")),
    "yard": Heading(Phrase("Yard")),
    "train_to": Heading(Phrase("Train to")),
    "cars_for": Heading(Phrase("Cars for")),
    "type": Heading(Phrase("Type")),
    "block_to": Heading(Phrase("Block to")),
    "leaves_to": Heading(Phrase("Leaves on the block to")),
    "passes": Heading(Phrase("Passes")),
    # Blocks and flows
    "number": _count(Phrase("No.")),
    "train": Heading(Phrase("Train")),
    "cars": _cars(Phrase("Cars")),
    "trains": Heading(Phrase("Trains"), _TRAINS_A_DAY, 2),
    "trains_a_week": Heading(Phrase("Trains a week"), decimals=1),
    "empty_trains": Heading(Phrase("Empty trains back"), decimals=1),
    "cars_a_train": Heading(Phrase("Cars a train"), decimals=1),
    "flows_carried": Heading(Phrase("Flows carried"), CARS_A_DAY),
    "destinations": Heading(Phrase("Destinations in the block"), CARS_A_DAY),
    "mean_flow": _cars(Phrase("Mean flow")),
    "held_out_cars": _cars(Phrase("On later days")),
    "held_out_days": _count(Phrase("Later days with cars")),
    "then": Heading(Phrase("Then")),
    "extra_time": Heading(Phrase("Extra time"), Phrase("h/car"), 2),
    "critical_flow": _cars(Phrase("Critical flow")),
    "pickup_extra": Heading(Phrase("Pickup costs extra"), Phrase("h/car"), 2),
    "note": Heading(Phrase("Note")),
    "leaves": Heading(Phrase("Leaves")),
    "route": Heading(Phrase("Route")),
    "via": Heading(Phrase("Via")),
    "sorted_at": Heading(Phrase("Sorted at")),
    "detour_hours": Heading(Phrase("Detour"), Phrase("h/car"), 2),
    "detour_cost": Heading(Phrase("Costs"), CAR_HOURS_A_DAY, 1),
    "why": Heading(Phrase("Why")),
    # A whole railway
    "commodity": Heading(Phrase("Commodity")),
    "load": Heading(Phrase("Load")),
    "fate": Heading(Phrase("Goes as")),
    "first_yard": Heading(Phrase("First yard")),
    "last_yard": Heading(Phrase("Last yard")),
    "running": Heading(Phrase("Running"), Phrase("h"), 1),
    "sorting": Heading(Phrase("Sorting"), Phrase("h"), 1),
    "waiting": Heading(Phrase("Waiting"), Phrase("h"), 1),
    "door_to_door": Heading(Phrase("Door to door"), Phrase("h"), 1),
    "allowed_hours": Heading(Phrase("Allowed"), Phrase("h"), 0),
    "late_by": Heading(Phrase("Late by"), Phrase("h"), 1),
    "brings_in": Heading(Phrase("What would bring it in")),
    "late_cars": _cars(Phrase("Late")),
    "traffic": Heading(Phrase("Traffic")),
    "tonnes": Heading(Phrase("Tonnes"), Phrase("t/day"), 0),
    "loaded": _cars(Phrase("Loaded")),
    "empty": _cars(Phrase("Empty")),
    "thin_cars": Heading(Phrase("Cars"), CARS_A_DAY, 2),
    "name": Heading(Phrase("Name")),
    "suggestion": Heading(Phrase("Did you mean")),
    "line_capacity": Heading(Phrase("Capacity"), _TRAINS_A_DAY, 2),
    "running_trains": Heading(Phrase("With short trains"), _TRAINS_A_DAY, 2),
    "full": Heading(Phrase("Full"), _PER_CENT, 0),
    "extra_running": Heading(Phrase("Extra running"), CAR_HOURS_A_DAY, 1),
    # Loads
    "overloaded": Heading(Phrase("Overloaded"), Phrase("% of days"), 1),
    "overloaded_held_out": Heading(Phrase("Overloaded"), Phrase("% of later days"), 1),
    "overloaded_seen": Heading(Phrase("Overloaded"), Phrase("% of days used for planning"), 1),
    "overloaded_months": Heading(Phrase("Overloaded"), Phrase("% of months"), 1),
    "overloaded_later_months": Heading(Phrase("Overloaded"), Phrase("% of later months"), 1),
    "overloaded_seen_months": Heading(Phrase("Overloaded"), Phrase("% of months used for planning"), 1),
    "overloaded_scenarios": Heading(Phrase("Overloaded"), Phrase("% of scenarios"), 1),
    "sorted": _cars(Phrase("Sorted")),
    "sorting_limit": _cars(Phrase("Sorting limit")),
    "on_tracks": _cars(Phrase("On tracks")),
    "track_limit": _cars(Phrase("Track limit")),
    "tracks_needed": _count(Phrase("Whole tracks needed")),
    "tracks": _count(Phrase("Tracks")),
    "blocks": _count(Phrase("Blocks")),
    "limit": Heading(Phrase("Limit")),
    "days": Heading(Phrase("Days")),
    "months": Heading(Phrase("Months")),
    "section": Heading(Phrase("Section")),
    "usual_trains": Heading(Phrase("Usual excess"), Phrase("trains"), 2),
    "worst_trains": Heading(Phrase("Worst excess"), Phrase("trains"), 2),
    "usual_excess": Heading(Phrase("Usual excess"), Phrase("cars"), 1),
    "worst_excess": Heading(Phrase("Worst excess"), Phrase("cars"), 1),
    "date": Heading(Phrase("Date")),
    "use": Heading(Phrase("Use")),
    "plan": Heading(Phrase("Plan")),
    # Shortfalls and backlogs
    "place": Heading(Phrase("Where")),
    "short_cars": _cars(Phrase("Short by")),
    "short_trains": Heading(Phrase("Short by"), _TRAINS_A_DAY, 2),
    "takes": _cars(Phrase("Limit now")),
    "tightest": Heading(Phrase("Tightest section")),
    "delay": Heading(Phrase("Delay"), CAR_HOURS_A_DAY, 1),
    "total": Heading(Phrase("Total"), CAR_HOURS_A_DAY, 1),
    "total_money": Heading(Phrase("Total in money"), Phrase("a year"), 0),
    "most_waiting": Heading(Phrase("Most waiting"), Phrase("cars"), 0),
    "to_clear": Heading(Phrase("Longest backlog")),
    "then_holds": Heading(Phrase("Then it holds on")),
    # Several plans
    "model": Heading(Phrase("Model")),
    "demand": Heading(Phrase("Demand")),
    "scenario": Heading(Phrase("Scenario")),
    "allowed": Heading(Phrase("Allowed")),
    "at_least": Heading(Phrase("Trains leave at least")),
    "improvement": Heading(Phrase("Improvement")),
    "fluctuation": Heading(Phrase("Fluctuation"), Phrase("±%"), 1),
    "target": Heading(Phrase("Target"), _PER_CENT, 1),
    "cost": Heading(Phrase("Cost"), CAR_HOURS_A_DAY, 1),
    "difference": Heading(Phrase("Difference"), CAR_HOURS_A_DAY, 1),
    "saves": Heading(Phrase("Saves"), CAR_HOURS_A_DAY, 1),
    "rate": Heading(Phrase("Satisfying rate"), _PER_CENT, 1),
    "rate_low": Heading(Phrase("Interval from"), _PER_CENT, 1),
    "rate_high": Heading(Phrase("Interval to"), _PER_CENT, 1),
    "seen_rate": Heading(Phrase("Rate on the demand planned for"), _PER_CENT, 1),
    "rate_gained": Heading(Phrase("Rate gained, new plan"), Phrase("points"), 1),
    "rate_gained_same_plan": Heading(Phrase("Rate gained, same plan"), Phrase("points"), 1),
    "rate_kept": Heading(Phrase("Holds if kept"), _PER_CENT, 1),
    "rate_replanned": Heading(Phrase("Holds if re-planned"), _PER_CENT, 1),
    "seen_rate_kept": Heading(Phrase("Kept, on the demand planned for"), _PER_CENT, 1),
    "costs_more": Heading(Phrase("Against keeping"), CAR_HOURS_A_DAY, 1),
    "money": Heading(Phrase("In money"), Phrase("a year"), 0),
    "trouble": Heading(Phrase("Where it fails")),
    "status": Heading(Phrase("Status")),
    "trust": Heading(Phrase("How far to trust the difference")),
    "blocks_changed": _count(Phrase("Blocks opened or closed")),
    "change": Heading(Phrase("Change")),
    "baseline_change": Heading(Phrase("Change against today's plan")),
    "train_before": Heading(Phrase("Train before")),
    "cars_before": _cars(Phrase("Cars before")),
    "train_after": Heading(Phrase("Train after")),
    "cars_after": _cars(Phrase("Cars after")),
    "priced_on": Heading(Phrase("Priced on")),
    "holds": Heading(Phrase("Satisfying rate")),
    "input_table": Heading(Phrase("Table")),
    "before": Heading(Phrase("Before")),
    "after": Heading(Phrase("After")),
    # The months ahead
    "held": Heading(Phrase("Held")),
    "replanned": Heading(Phrase("Planned again")),
    "changed_each_time": Heading(Phrase("Blocks changed each time"), decimals=0),
    "changed_a_year": Heading(Phrase("Blocks changed a year"), decimals=0),
    "level": Heading(Phrase("Planned for"), CARS_A_DAY, 2),
    "earlier_cars": Heading(Phrase("The year before"), CARS_A_DAY, 2),
    "latest_cars": Heading(Phrase("Latest year"), CARS_A_DAY, 2),
    "trend": Heading(Phrase("Trend")),
    # A summary
    "item": Heading(Phrase("Item")),
    "value": Heading(Phrase("Value")),
    "remark": Heading(Phrase("Unit or remark")),
    # A case
    "case": Heading(Phrase("Case")),
    "changed": Heading(Phrase("Last changed")),
    "stations": _count(Phrase("Stations")),
    "sections": _count(Phrase("Sections")),
    "all_flows": _cars(Phrase("All flows")),
    "history_dates": _count(Phrase("Dates of history")),
    "plans": _count(Phrase("Plans")),
    "scenarios": _count(Phrase("Scenarios")),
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
