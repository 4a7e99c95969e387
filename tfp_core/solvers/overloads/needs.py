"""By how much each limit must be raised for a plan to pass its model."""

import math

import numpy as np

from tfp_core.evaluation.reliability import CHOOSE, Trial, load_on_share, stream
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import HistoryDemand, RangeDemand
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.overloads.cover import cheapest_cover

# Simulated days from which a need is read, and the standard errors by which it aims above its level.
_DAYS, _ERRORS = 40_000, 3
# The share of the joint model's risk that is spent on simulated days, so that cheaper plans still have some to spend.
_RISK_SPENT = 0.7


def are_exact(chance: Chance) -> bool:
    """Whether `needs` are the least that will do. Simulated ones are not, and nor are the joint model's."""
    if not chance.problem.fluctuates:
        return True
    by_convolution = chance.exact and bool(chance.limits.of_whole_flows.all())
    return not chance.joint and (by_convolution or isinstance(chance.demand, HistoryDemand))


def needs(chance: Chance, traffic: Traffic | None = None, caution: float = 0) -> np.ndarray:
    """The raise for each row of the limits, in its own unit. With no plan, that for the loads which every plan has.

    Needs that are read from simulated days may not pass on other days. More `caution` aims higher, and infinite
    caution covers the busiest day that there can be.
    """
    limits, plan = chance.limits, traffic or chance.problem.unsorted
    rows, found = np.flatnonzero(np.isfinite(limits.allowed)), np.zeros(len(limits))
    trial = Trial(plan, rows, fixed=traffic is None)
    at_mean, at_most = trial.shortage(np.outer(limits.flows.reach[trial.pairs], [0, 1])).clip(min=0).T
    found[rows] = at_mean
    if chance.problem.fluctuates and (moving := at_most > TOLERANCE).any():
        trial = Trial(plan, rows[moving], fixed=traffic is None)
        if math.isinf(caution):
            busy = at_most[moving]
        elif chance.joint:
            busy = _together(chance, trial, at_mean[moving], caution)
        else:
            busy = _each(chance, trial, at_most[moving], caution)
        found[trial.watched] = np.maximum(at_mean[moving], busy)
    found[found <= TOLERANCE] = 0
    whole = limits.by_block
    found[whole] = np.ceil((found[whole] - TOLERANCE) / limits.step[whole]).clip(min=0) * limits.step[whole]
    return found


def _shortages(chance: Chance, trial: Trial) -> np.ndarray:
    """What each watched limit (rows) lacks on each of the days that choose a plan (columns)."""
    flows = chance.demand
    if isinstance(flows, HistoryDemand):
        return trial.shortage(flows.seen[trial.pairs])
    assert isinstance(flows, RangeDemand)
    chunks = flows.simulate(trial.pairs, min(chance.days, _DAYS), stream(chance.problem.settings.seed, CHOOSE))
    return np.hstack([trial.shortage(chunk) for chunk in chunks])


def _each(chance: Chance, trial: Trial, at_most: np.ndarray, caution: float) -> np.ndarray:
    """Under OMDD, each limit needs its load on the share β or γ of days."""
    limits, flows, found = chance.limits, chance.demand, at_most.copy()
    exact = limits.of_whole_flows[trial.watched] & chance.exact
    by_day = None if exact.all() else _shortages(chance, trial)
    members = np.split(trial.pairs[trial.weights.indices], trial.weights.indptr[1:-1])
    for place, row in enumerate(trial.watched.tolist()):
        level = chance.level(row)
        if exact[place] and isinstance(flows, RangeDemand):
            margin = flows.margin(members[place], level) / limits.cars_each[row]
            found[place] = trial.mean[place] + margin - limits.allowed[row]
        elif by_day is not None:
            aim = level + (_ERRORS + caution) * chance.error(level, by_day.shape[1])
            if aim < 1 or isinstance(flows, HistoryDemand):
                found[place] = load_on_share(by_day[place], aim)
    return found


def _together(chance: Chance, trial: Trial, at_mean: np.ndarray, caution: float) -> np.ndarray:
    """Under the joint model, all limits fail on the same few days: those that would take the most to cover."""
    by_day = _shortages(chance, trial)
    by_day[by_day <= TOLERANCE] = 0
    if isinstance(chance.demand, HistoryDemand):
        risk = 1 - (chance.needed_rate if caution else chance.target)
    else:
        risk = (1 - chance.needed_rate) * _RISK_SPENT ** (1 + caution)
    spare_days = math.floor(round(risk * by_day.shape[1], 6))
    return cheapest_cover(by_day, chance.limits.cars_each[trial.watched], spare_days, floor=at_mean).amounts
