"""What it would take for a plan to reach the target as it is: the fewest places to improve, and by the least."""

import math
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.limits import Limits
from tfp_core.evaluation.reliability import ANALYSIS, MEASURE, Trial, breakable, stream
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import HistoryDemand, RangeDemand
from tfp_core.model.stretches import stretches_of
from tfp_core.model.study import Change, Scenario
from tfp_core.solvers.overloads.cover import cheapest_cover
from tfp_core.words import Phrase

# Cars a day: sorting capacity is added in steps of this.
SORTING_STEP = 10
# Simulated days: as many as this many draws allow, within this range.
_DRAWS, _DAYS = 4e7, (4000, 40_000)
# An improvement of up to this many units is also shown unit by unit, if the table then has no more rows than this.
_FEW_UNITS, _MOST_ROWS = 5, 10


class Step(NamedTuple):
    """`rate` is the satisfying rate once this and all the steps before it are taken."""

    place: str
    what: Phrase
    rate: float


class Upgrades(NamedTuple):
    """`scenario` has all the `improvements`, which may be proved the `smallest` set.

    The rates are on fresh simulated days, or on the tested days of a history, for which the set was also chosen.
    """

    rate_now: float
    steps: list[Step]
    improvements: int
    smallest: bool
    scenario: Scenario


class _Sites:
    """What could be improved: a yard's sorting, its tracks, or a stretch. Each has one or more rows of the limits."""

    def __init__(self, case: Case, limits: Limits, rows: np.ndarray) -> None:
        self.case, self.limits, self.rows = case, limits, rows
        on_line, stretches = limits.on_line[rows], stretches_of(case.railway)
        key = np.where(on_line, len(limits) + stretches.number[limits.direction[rows]], rows)
        _, self.first, self.site = np.unique(key, return_index=True, return_inverse=True)
        per_track = case.network.column("cars_per_track")[limits.station[rows]]
        # For each row, the load that one unit adds room for: a train, the cars of a track, or a step of sorting.
        self.unit = np.select([on_line, limits.counts_own[rows]], [1, per_track], SORTING_STEP)
        self.cars = (self.unit * limits.cars_each[rows])[self.first]

    def units(self, shortage: np.ndarray) -> np.ndarray:
        """The whole units that each row lacks on each day."""
        return np.ceil((shortage - TOLERANCE) / self.unit[:, None]).clip(min=0)

    def most(self, by_row: np.ndarray) -> np.ndarray:
        """For each site, the largest figures of its rows."""
        return np.array([by_row[self.site == site].max(axis=0) for site in range(len(self.first))])

    def described(self, site: int, units: int, given: np.ndarray) -> tuple[str, Phrase]:
        """Where a site is, and what it gains. `given` has the units of each row."""
        row = self.rows[self.first[site]]
        if self.limits.on_line[row]:
            directions = self.limits.direction[self.rows[(self.site == site) & (given > 0)]]
            one, many = "{count:,} more train path a day, both ways", "{count:,} more train paths a day, both ways"
            ends = stretches_of(self.case.railway).ends(directions)
            return "–".join(ends), Phrase(one, many, count=units)
        if self.limits.counts_own[row]:
            return self.limits.where(row), Phrase("{count:,} more track", "{count:,} more tracks", count=units)
        one, many = "sorting for {count:,} more car a day", "sorting for {count:,} more cars a day"
        return self.limits.where(row), Phrase(one, many, count=units * SORTING_STEP)

    def changes(self, given: np.ndarray) -> tuple[Change, ...]:
        limits, railway = self.limits, self.case.railway
        at_yards, on_sections = [], dict[tuple[str, ...], float]()
        for row, units in zip(self.rows[given > 0].tolist(), given[given > 0].tolist(), strict=True):
            if limits.on_line[row]:
                ends = tuple(sorted(railway.names[place] for place in railway.directions[limits.direction[row]][:2]))
                on_sections[ends] = max(units, on_sections.get(ends, 0))
            elif limits.counts_own[row]:
                at_yards.append(Change("tracks", units, limits.where(row)))
            else:
                at_yards.append(Change("sorting_cars", units * SORTING_STEP, limits.where(row)))
        return *at_yards, *(Change("train_paths", units, *ends) for ends, units in on_sections.items())


def upgrades_for(evaluation: Evaluation) -> Upgrades:
    """Improvements with which the plan fits an average day, and holds on the case's target share of days."""
    traffic, case = evaluation.traffic, evaluation.case
    name = Phrase("Room for {target:g}%", target=100 * case.settings.target)
    trial = Trial(traffic, breakable(traffic))
    if not len(trial.watched):
        return Upgrades(1.0, [], 0, True, Scenario(name, ()))
    sites = _Sites(case, traffic.limits, trial.watched)
    choosing, testing, target = _days(trial)
    choosing, testing, at_mean = map(sites.units, (choosing, testing, traffic.shortage[trial.watched, None]))
    needs, least = sites.most(choosing), sites.most(at_mean)
    # One place fewer outweighs any size.
    fee = float(sites.cars @ needs.max(axis=1)) + 1
    spare_days = math.floor(round(max(0.0, 1 - target) * needs.shape[1], 6))
    cover = cheapest_cover(needs, sites.cars, spare_days, fee, least[:, 0])
    # A section of a stretch gains no more than it ever needs.
    given = np.minimum(cover.amounts[sites.site], np.hstack([choosing, at_mean]).max(axis=1))
    order = _in_order(needs, cover.amounts, _FEW_UNITS)
    order = order if len(order) <= _MOST_ROWS else _in_order(needs, cover.amounts, 1)
    failing, steps = testing > 0, []
    rate_now = float(1 - failing.any(axis=0).mean())
    for site, units in order:
        own = sites.site == site
        failing[own] = testing[own] > np.minimum(given[own], units)[:, None]
        steps.append(Step(*sites.described(site, units, given), float(1 - failing.any(axis=0).mean())))
    smallest = cover.proved_cheapest and case.active_history is not None
    return Upgrades(
        rate_now, steps, int(np.count_nonzero(cover.amounts)), smallest, Scenario(name, sites.changes(given))
    )


def _days(trial: Trial) -> tuple[np.ndarray, np.ndarray, float]:
    """The shortages on the days that choose the improvements, those on the days that test them, and the rate to seek.

    On simulated days that is above the target, by two standard errors of the difference from the fresh ones.
    """
    flows, settings = trial.limits.flows, trial.traffic.case.settings
    if isinstance(flows, HistoryDemand):
        shortage = trial.shortage(flows.tested[trial.pairs])
        return shortage, shortage, settings.target
    assert isinstance(flows, RangeDemand)
    days = int(np.clip(_DRAWS / max(len(trial.pairs), 1), *_DAYS))
    choosing, testing = (
        np.hstack(
            [trial.shortage(chunk) for chunk in flows.simulate(trial.pairs, days, stream(settings.seed, purpose))]
        )
        for purpose in (ANALYSIS, MEASURE)
    )
    return choosing, testing, settings.target + 2 * math.sqrt(2 * settings.target * (1 - settings.target) / days)


def _in_order(needs: np.ndarray, amounts: np.ndarray, few: int) -> list[tuple[int, int]]:
    """Steps of a site and its units so far. Each gains the most days for its units, or else mends the most often.

    An amount of up to `few` units may be reached in several steps.
    """
    have, order = np.zeros(len(amounts), dtype=int), []
    while (left := np.flatnonzero(have < amounts)).size:
        failing = needs > have[:, None]
        alone, worth = failing & (failing.sum(axis=0) == 1), {}
        for site, whole in zip(left.tolist(), amounts[left].astype(int).tolist(), strict=True):
            for units in range(have[site] + 1 if whole <= few else whole, whole + 1):
                mended = needs[site] <= units
                gained = np.count_nonzero(alone[site] & mended) / (units - have[site])
                worth[site, units] = gained, np.count_nonzero(failing[site] & mended), units
        site, units = max(worth, key=worth.__getitem__)
        have[site] = units
        order.append((site, units))
    return order
