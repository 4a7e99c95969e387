"""The flows of a history: what each is planned for, and which of them grew, appeared or vanished."""

import numpy as np
import pandas as pd

from tfp_core.model.case import Case
from tfp_core.model.forecast import YEAR
from tfp_core.model.outlook import columns_of
from tfp_core.model.shipments import Shipments
from tfp_core.report.headings import keyed
from tfp_core.words import say

# A flow has grown, or shrunk, if it has changed by more than this factor.
_CHANGED = 1.25


def cars_each(case: Case, rows: Shipments) -> np.ndarray:
    """The loaded cars for each car or tonne of the rows."""
    return case.reduced(rows).share[: len(rows)]


def _named(rows: Shipments) -> pd.DataFrame:
    frame = rows.frame()[["origin", "destination", "commodity"]].astype(object).reset_index(drop=True)
    return frame if any(rows.commodities) else frame.drop(columns="commodity")


def levels(case: Case) -> pd.DataFrame:
    """Each flow that is planned for, the largest first."""
    rows, own = case.outlook.rows, np.zeros(len(case.outlook.rows), dtype=bool)
    for overrule in case.overrules:
        own |= columns_of(overrule, rows, case.railway)
    cars = case.outlook.level * cars_each(case, rows)
    frame = _named(rows).assign(level=cars, note=np.where(own, say("your own level"), ""))
    return frame[(cars > 0) | own].sort_values("level", ascending=False, kind="stable", ignore_index=True)


def changed_flows(case: Case) -> pd.DataFrame:
    """The latest year against the one before, the largest change first. It is empty without two years."""
    history = case.history
    if history is None or history.months_ago.max() < 2 * YEAR - 1:
        return keyed([], "origin")
    years, each = history.months_ago // YEAR, cars_each(case, history.shipments)
    latest, earlier = (each * history.cars[years == ago].sum(axis=0) / max((years == ago).sum(), 1) for ago in (0, 1))
    kinds = {
        say("appeared"): (earlier == 0) & (latest > 0),
        say("vanished"): (earlier > 0) & (latest == 0),
        say("grew"): latest > _CHANGED * earlier,
        say("shrank"): _CHANGED * latest < earlier,
    }
    trend = np.select(list(kinds.values()), list(kinds), "")
    frame = _named(history.shipments).assign(trend=trend, earlier_cars=earlier, latest_cars=latest)
    order = np.argsort(-np.abs(latest - earlier), kind="stable")
    return frame.iloc[order[trend[order] != ""]].reset_index(drop=True)
