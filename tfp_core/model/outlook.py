"""What a case's history says of its demand: its days as they are or a forecast, with the planner's own levels."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tfp_core.model.case_inputs import CaseInputs, Overrule
from tfp_core.model.column import DECIMALS
from tfp_core.model.forecast import can_forecast, forecast
from tfp_core.model.history import Goods, History
from tfp_core.model.names import fold
from tfp_core.model.paths import Paths
from tfp_core.model.railway import Railway
from tfp_core.model.reduction import Fate, reduce
from tfp_core.model.shipments import Shipments

# A test on a week or less says nothing, so a history shorter than this is all used for planning.
SHORTEST_SPLIT = 30


class Outlook(NamedTuple):
    """`amounts` has a row for each day, month or scenario, and a column for each of the `rows`, as `level` has.

    Plans are made for the `level` and the first `planned` rows, and tested on the rest. A forecast has a `width`.
    """

    rows: Shipments
    level: np.ndarray
    amounts: np.ndarray
    planned: int
    width: float | None = None


def days_seen(history: History, held_out_share: float) -> int:
    """The dates that are used for planning where there is no forecast."""
    days = len(history.dates)
    return days - (int(days * held_out_share) if days >= SHORTEST_SPLIT else 0)


def plans_ahead(case: CaseInputs) -> bool:
    """Whether the case has a horizon, and a history in use that is long enough for it."""
    history, horizon = case.active_history, case.settings.horizon
    return bool(history and horizon and can_forecast(history, horizon, case.window))


@lru_cache(maxsize=4)
def outlook_of(case: CaseInputs, paths: Paths) -> Outlook:
    """A history that is switched off gives its means over all dates."""
    assert case.history is not None
    history, railway = _with_new_flows(case.history, case.overrules, case.railway), case.railway
    rows = history.shipments
    reduction = reduce(rows, paths, railway.directory, railway.commodities)
    cars_each, planned = reduction.share[: len(rows)], reduction.fate[: len(rows)] == Fate.PLANNED
    weights = cars_each * planned if planned.any() else cars_each
    if case.settings.horizon and plans_ahead(case):
        level, scenarios, width = forecast(history, weights, case.settings.horizon, case.window)
        found = Outlook(rows, level, scenarios, len(scenarios), width)
    else:
        seen = days_seen(history, case.settings.held_out_share if case.active_history else 0)
        found = Outlook(rows, np.asarray(history.cars[:seen].mean(axis=0)), history.cars, seen)
    return _overruled(found, case, cars_each, weights) if case.overrules else found


def columns_of(overrule: Overrule, rows: Shipments, railway: Railway) -> np.ndarray:
    """Which rows a planner's level is for: those between its stations, under any names, of its commodity or of any."""
    station, index = railway.directory.places(rows.places), railway.index
    ends = (station[rows.origin] == index[overrule.origin]) & (station[rows.destination] == index[overrule.destination])
    carried = np.array([fold(overrule.commodity) in ("", fold(name)) for name in rows.commodities], dtype=bool)
    return np.asarray(ends & carried[rows.commodity])


def _with_new_flows(history: History, overrules: tuple[Overrule, ...], railway: Railway) -> History:
    """With a column of next to no cars for each level that is for no flow of the history."""
    if not (new := [each for each in overrules if not columns_of(each, history.shipments, railway).any()]):
        return history
    return History(
        history.dates,
        (*history.pairs, *((each.origin, each.destination) for each in new)),
        np.hstack([history.cars, np.full((len(history.dates), len(new)), 10.0**-DECIMALS)]),
        history.period,
        (*(history.goods or [Goods()] * len(history.pairs)), *(Goods(each.commodity) for each in new)),
    )


def _overruled(found: Outlook, case: CaseInputs, cars_each: np.ndarray, weights: np.ndarray) -> Outlook:
    """A lowered flow keeps its own ups and downs. Cars that are added rise and fall with all the traffic."""
    level, amounts, totals = found.level.copy(), found.amounts.copy(), found.amounts @ weights
    usual = totals[: found.planned].mean()
    with_all = totals / usual if usual > 0 else np.ones(len(totals))
    loads = {fold(each.name): each.tonnes_per_car for each in case.railway.commodities}
    for overrule in case.overrules:
        own = columns_of(overrule, found.rows, case.railway)
        wanted = overrule.amount / ((loads.get(fold(overrule.commodity)) or np.inf) if overrule.in_tonnes else 1)
        shares = level[own] if level[own].any() else np.ones(own.sum())
        new = shares * wanted / max(shares @ cars_each[own], 1e-300)
        kept = np.minimum(1, np.divide(new, level[own], out=np.sign(new), where=level[own] > 0))
        amounts[:, own] = amounts[:, own] * kept + np.outer(with_all, (new - level[own]).clip(min=0))
        level[own] = new
    rows = replace(found.rows, amount=level.round(DECIMALS))
    return found._replace(rows=rows, level=level, amounts=amounts)
