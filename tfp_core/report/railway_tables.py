"""A whole railway as tables: where its tonnes and cars go, its flows from door to door, and its sections."""

from typing import Any

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.journey_hours import Hours, door_to_door
from tfp_core.evaluation.lines import lines_of
from tfp_core.model.accounting import Share, account
from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.plan import UNSET
from tfp_core.model.reduction import CARRIED, Fate
from tfp_core.model.route_names import route_text
from tfp_core.report.headings import keyed
from tfp_core.report.plan_tables import chance_key
from tfp_core.words import Phrase, said, say

# How a flow goes, in a cell beside it.
FATES = {
    Fate.PLANNED: Phrase("planned"),
    Fate.UNIT: Phrase("unit trains"),
    Fate.LOCAL: Phrase("local"),
    Fate.UNKNOWN: Phrase("left out: a name matches no station"),
    Fate.SAME_STATION: Phrase("left out: both ends are one station"),
}
# The same at the head of a row.
_TRAFFIC = {
    Fate.PLANNED: Phrase("Planned"),
    Fate.UNIT: Phrase("Unit trains"),
    Fate.LOCAL: Phrase("Local"),
    Fate.UNKNOWN: Phrase("Left out: a name matches no station"),
    Fate.SAME_STATION: Phrase("Left out: both ends are one station"),
}


def traffic(case: Case) -> pd.DataFrame:
    """The last row is the sum of the others."""
    shares = {said(_TRAFFIC[fate]): share for fate, share in account(case).items() if fate in CARRIED or any(share)}
    shares[say("All traffic")] = Share(*map(sum, zip(*shares.values(), strict=True)))
    frame = keyed(
        [(name, *share, share.cars) for name, share in shares.items()], "traffic", "tonnes", "loaded", "empty", "cars"
    )
    return frame if frame["tonnes"].any() else frame.drop(columns="tonnes")


def moves(case: Case, evaluation: Evaluation | None = None) -> pd.DataFrame:
    """Every flow as given, and its empty return, the largest first. The index is the reduction's move."""
    demand, rows = demand_of(case), case.rows_in_use
    reduction, places, names = (
        demand.reduction,
        np.array(rows.places, dtype=object),
        np.array([*case.railway.names, ""], dtype=object),
    )
    ends = places[rows.origin][reduction.row], places[rows.destination][reduction.row]
    planned, journeys = reduction.fate == Fate.PLANNED, reduction.journeys
    columns = {
        "origin": np.where(reduction.is_empty, ends[1], ends[0]),
        "destination": np.where(reduction.is_empty, ends[0], ends[1]),
        "commodity": np.array(rows.commodities, dtype=object)[rows.commodity[reduction.row]],
        "load": np.where(reduction.is_empty, say("empty"), say("loaded")),
        "thin_cars": reduction.cars(demand.amounts),
        "fate": np.array([said(FATES.get(fate, "")) for fate in Fate], dtype=object)[reduction.fate],
    }
    for key, yards in (("first_yard", journeys.first_yard), ("last_yard", journeys.last_yard)):
        columns[key] = names[np.append(yards, UNSET)[np.where(planned, reduction.journey, UNSET)]]
    if evaluation:
        hours = np.full((len(Hours._fields), len(planned)), np.nan)
        hours[:, reduction.carried] = door_to_door(evaluation.traffic)
        columns |= dict(zip(Hours._fields, hours, strict=True)) | {"door_to_door": hours.sum(axis=0)}
    frame = keyed(columns).sort_values("thin_cars", ascending=False, kind="stable")
    if case.is_whole_railway or not planned.all():
        return frame
    return frame.drop(columns=["commodity", "load", "fate", "first_yard", "last_yard"])


def sections(case: Case, evaluation: Evaluation | None = None) -> pd.DataFrame:
    """Each direction in use, the fullest first."""
    railway, capacity = case.railway, lines_of(case).capacity
    trains = evaluation.section_trains if evaluation else lines_of(case).trains
    limited = np.where(np.isfinite(capacity), capacity, np.nan)
    columns: dict[str, Any] = {
        "from": [railway.title(railway.names[each.start]) for each in railway.directions],
        "to": [railway.title(railway.names[each.end]) for each in railway.directions],
        "trains": trains,
    }
    if np.isfinite(capacity).any():
        columns |= {"line_capacity": limited, "full": 100 * trains / limited.clip(min=1e-9)}
        if evaluation:
            columns[chance_key(evaluation)] = 100 * evaluation.line_chances
    if evaluation and case.settings.train_hour_cost:
        columns["running_trains"] = evaluation.traffic.running_trains
    frame = keyed(columns)[trains > 0]
    frame = frame.sort_values(["full", "trains"] if "full" in columns else "trains", ascending=False, ignore_index=True)
    # A line with no capacity at all comes first, and has no share to state.
    return frame.assign(full=frame["full"].where(frame["line_capacity"] > 0)) if "full" in columns else frame


def routes(evaluation: Evaluation) -> pd.DataFrame:
    rows = [
        (block.start, block.end, route_text(evaluation.route(block.start, block.end))) for block in evaluation.blocks
    ]
    return keyed(rows, "from", "to", "route")
