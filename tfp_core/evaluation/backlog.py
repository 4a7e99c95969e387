"""What overloads cost: cars that a yard or a stretch of line cannot take today wait for tomorrow.

    backlog today = max(0, backlog yesterday + cars beyond the tightest limit today)

Every backlog starts at 0 in each period. Held cars are not followed on to the yards that they reach later.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.limits import Limits
from tfp_core.evaluation.reliability import BACKLOG, PLAYED, Trial, breakable, stream
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import HistoryDemand, RangeDemand
from tfp_core.model.stretches import stretches_of

HOURS_A_DAY, _DAYS_A_MONTH = 24, 30
# The periods of a forecast's scenarios that are played.
_SCENARIO_PERIODS = 12
# Periods are simulated until the delay's standard error is this share of it, or this many car-hours.
_SHARE_OF_ERROR, _LEAST_ERROR = 0.01, 0.02
# But no fewer than this many, and no more than this many draws allow, which take about half a second.
_LEAST_PERIODS, _MOST_DRAWS = 40, 2e8
# The draws in one batch of periods. Following one limit's load and backlog through a day counts as this many.
_BATCH_DRAWS, _DRAWS_FOR_A_LIMIT = 6e6, 12
# A sum of independent flows passes this many standard deviations too seldom to add any delay that is shown.
_RARE = 5.5


class Delay(NamedTuple):
    """Car-hours a day. No plan has less than the `unavoidable` part: that of the cars which have no other way."""

    in_all: float
    unavoidable: float


class _Queues:
    """The yards and the ways along stretches at which a plan could have a backlog. `numbers` are as in `Limits`."""

    def __init__(self, traffic: Traffic, fixed: bool = False) -> None:
        self.limits = limits = traffic.limits
        at_risk = breakable(traffic, _RARE, pooled=True)
        if fixed:
            highest = limits.fixed_loads + limits.fixed_weights @ _highest(limits)
            at_risk = at_risk[(highest > limits.allowed + TOLERANCE)[at_risk]]
        # A limit that never breaks may still be the tightest on a quiet day, and so slow the clearing.
        rows = np.flatnonzero(np.isin(limits.queue, limits.queue[at_risk]) & np.isfinite(limits.allowed))
        rows = rows[np.argsort(limits.queue[rows], kind="stable")]
        self.trial = Trial(traffic, rows, fixed, pooled=True)
        self.numbers, self._first = np.unique(limits.queue[rows], return_index=True)

    def _by_row(self, departures: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        trial = self.trial
        own = departures if len(pairs) == len(trial.pairs) else departures[np.searchsorted(pairs, trial.pairs)]
        cars = trial.excess(own) * self.limits.cars_each[trial.watched, None]
        cars[np.abs(cars) <= TOLERANCE] = 0
        return np.asarray(cars)

    def excess(self, departures: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """The cars beyond each queue's (rows) tightest limit on each day (columns), given the departures of `pairs`."""
        cars = self._by_row(departures, pairs)
        return np.maximum.reduceat(cars, self._first) if len(self.numbers) else cars

    def overloaded(self, departures: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """The railway's directions that are overloaded on any of these days."""
        rows = self.trial.watched[(self._by_row(departures, pairs) > 0).any(axis=1)]
        return self.limits.direction[rows[self.limits.on_line[rows]]]


def _highest(limits: Limits) -> np.ndarray:
    """The most by which each flow is above its mean on any day, tested or not."""
    flows = limits.flows
    return (
        np.maximum(flows.reach, flows.held_out.max(axis=1, initial=0))
        if isinstance(flows, HistoryDemand)
        else flows.reach
    )


def _accumulated(excess: np.ndarray) -> np.ndarray:
    """The backlog at the end of each day of a period, which is the last axis."""
    running = np.cumsum(excess, axis=-1)
    return np.asarray(running - np.minimum.accumulate(running, axis=-1).clip(max=0))


class _Days(NamedTuple):
    """The departures of the flows (rows) on dates in a row (columns), each of which stands for `repeats` days.

    `starts` has the first day of each period, and `dates` the date of each day if they are real.
    """

    departures: np.ndarray
    repeats: np.ndarray
    starts: np.ndarray
    dates: np.ndarray | None

    def some(self, periods: int) -> "_Days":
        """So many of its periods, evenly spread. It must have no dates, and repeat each column equally often."""
        columns = np.split(np.arange(len(self.repeats)), self.starts[1:] // self.repeats[0])
        chosen = columns[:: math.ceil(len(columns) / periods)]
        kept = np.concatenate(chosen)
        return _Days(self.departures[:, kept], self.repeats[kept], self.starts[: len(chosen)], None)

    def backlog(self, excess: np.ndarray) -> np.ndarray:
        """Each queue's (rows) backlog on each day (columns), given its excess on each date."""
        periods = np.split(np.repeat(excess, self.repeats, axis=1), self.starts[1:], axis=1)
        return np.hstack([_accumulated(period) for period in periods])


def _tested_days(flows: HistoryDemand, pairs: np.ndarray) -> _Days:
    """The days of a history that the rate uses, or its scenarios. A month is its days, all alike, and one period."""
    departures = flows.tested[pairs]
    if flows.dates is None:
        count, length = departures.shape[1], _DAYS_A_MONTH if flows.period == "month" else 1
        period = _DAYS_A_MONTH if flows.period == "month" else flows.case.settings.backlog_days
        return _Days(departures, np.full(count, length), np.arange(0, count * length, period), None)
    dates = flows.dates[-departures.shape[1] :]
    if flows.period == "day":
        starts = np.arange(0, len(dates), flows.case.settings.backlog_days)
        return _Days(departures, np.ones(len(dates), dtype=int), starts, dates)
    lengths = ((dates.astype("datetime64[M]") + 1).astype("datetime64[D]") - dates).astype(int)
    days = np.concatenate([first + np.arange(length) for first, length in zip(dates, lengths, strict=True)])
    return _Days(departures, lengths, np.cumsum(lengths) - lengths, days)


def delay_of(traffic: Traffic) -> Delay:
    """24 × the mean sum of the backlogs, on the days of a history that the rate uses, or on fresh simulated ones."""
    queues, flows = (_Queues(traffic), _Queues(traffic, fixed=True)), traffic.limits.flows
    if not len(queues[0].numbers):
        return Delay(0.0, 0.0)
    pairs = np.union1d(*(each.trial.pairs for each in queues))
    if isinstance(flows, HistoryDemand):
        days = _tested_days(flows, pairs)
        waiting = [days.backlog(each.excess(days.departures, pairs)).sum(axis=0).mean() for each in queues]
        return Delay(*(HOURS_A_DAY * float(cars) for cars in waiting))
    assert isinstance(flows, RangeDemand)
    periods = np.zeros((len(queues), 0))
    for batch in _simulated_periods(flows, queues, pairs):
        periods = np.hstack([periods, batch])
        error = periods[0].std() / math.sqrt(periods.shape[1])
        if periods.shape[1] >= _LEAST_PERIODS and 0 < error <= max(_SHARE_OF_ERROR * periods[0].mean(), _LEAST_ERROR):
            break
    return Delay(*periods.mean(axis=1).tolist())


def _simulated_periods(flows: RangeDemand, queues: Sequence[_Queues], pairs: np.ndarray) -> Iterator[np.ndarray]:
    """Batches with the delay of each set of queues (rows) in each period (columns), until the draws are spent."""
    settings = flows.case.settings
    rng, length = stream(settings.seed, BACKLOG), settings.backlog_days
    for_a_day = len(pairs) * (2.5 if flows.correlation else 1)
    draws = length * (for_a_day + _DRAWS_FOR_A_LIMIT * sum(len(each.trial.watched) for each in queues))
    count = math.ceil(_BATCH_DRAWS / draws)
    for _ in range(math.ceil(max(_MOST_DRAWS / draws, _LEAST_PERIODS) / count)):
        chunks = [
            [each.excess(chunk, pairs) for each in queues] for chunk in flows.simulate(pairs, count * length, rng)
        ]
        by_period = (np.hstack(parts).reshape(len(parts[0]), count, length) for parts in zip(*chunks, strict=True))
        yield HOURS_A_DAY * np.array([_accumulated(excess).mean(axis=2).sum(axis=0) for excess in by_period])


class Played(NamedTuple):
    """Several plans on the same `_Days`. `backlogs[plan, place, day]` is in cars."""

    places: list[str]
    backlogs: np.ndarray
    starts: np.ndarray
    dates: np.ndarray | None

    def longest_wait(self, plan: int, place: int) -> tuple[int, bool]:
        """The most days in a row with a backlog, and whether that spell cleared before its period ended."""
        periods = np.split(self.backlogs[plan, place] > TOLERANCE, self.starts[1:])
        edges = (np.flatnonzero(np.diff(period, prepend=False, append=False)) for period in periods)
        spells = [
            (end - start, end < len(period))
            for period, at in zip(periods, edges, strict=True)
            for start, end in at.reshape(-1, 2)
        ]
        days, cleared = max(spells, key=lambda spell: (spell[0], not spell[1]), default=(0, True))
        return int(days), bool(cleared)


def play(plans: Sequence[Traffic], periods: int = 3) -> Played:
    """Run plans for one case through its tested days, or this many simulated periods. The worst place is first."""
    queues, limits = [_Queues(traffic) for traffic in plans], max((t.limits for t in plans), key=len)
    pairs, flows = np.unique(np.concatenate([each.trial.pairs for each in queues])), limits.flows
    if isinstance(flows, HistoryDemand):
        days = _tested_days(flows, pairs)
        days = days.some(_SCENARIO_PERIODS) if flows.dates is None else days
    else:
        assert isinstance(flows, RangeDemand)
        length, rng = flows.case.settings.backlog_days, stream(flows.case.settings.seed, PLAYED)
        # Every flow is drawn, so that a plan meets the same days whatever it is played against.
        drawn = np.hstack(list(flows.simulate(np.arange(len(flows.mean)), periods * length, rng)))
        days = _Days(drawn[pairs], np.ones(periods * length, dtype=int), length * np.arange(periods), None)
    numbers = np.unique(np.concatenate([each.numbers for each in queues]))
    backlogs = np.zeros((len(plans), len(numbers), days.repeats.sum()))
    for own, each in zip(backlogs, queues, strict=True):
        own[np.searchsorted(numbers, each.numbers)] = days.backlog(each.excess(days.departures, pairs))
    waiting = backlogs.sum(axis=(0, 2))
    order = [place for place in np.argsort(-waiting, kind="stable").tolist() if waiting[place] > 0]
    overloaded = np.concatenate([each.overloaded(days.departures, pairs) for each in queues])
    names = [_name(plans[0].case, numbers[place], overloaded) for place in order]
    return Played(names, backlogs[:, order], days.starts, days.dates)


def _name(case: Case, queue: int, overloaded: np.ndarray) -> str:
    """A yard's name, or the ends of a stretch's sections that are among the `overloaded` directions."""
    if (way := queue - len(case.stations)) < 0:
        return case.stations[queue]
    stretches = stretches_of(case.railway)
    return "→".join(stretches.ends(overloaded[stretches.way[overloaded] == way]))
