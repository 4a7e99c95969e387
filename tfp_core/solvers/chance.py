"""Whether a plan meets the probabilities that OMDD or the joint model demands, and if not, which flows are to blame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from tfp_core.evaluation.reliability import (
    CHOOSE,
    NEVER,
    Z_95,
    Reliability,
    Trial,
    breakable,
    days_near_target,
    seconds_to_simulate,
    stream,
)
from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import HistoryDemand, RangeDemand
from tfp_core.solvers.problem import Problem

Verdict = Literal["holds", "unsure", "fails"]

# Standard errors by which a simulated rate must fall short before the failure counts towards a proof.
_SURE = 4.0
# Seconds on the benchmark machine: to judge one limit, and to add one flow on one day to its load.
_JUDGING, _FLOW_DAY = 1e-4, 1e-9


@dataclass(frozen=True)
class Cover:
    """Rides of a plan that cannot all be ridden, for the limits in `rows`. Unless `sure`, it was too close to tell."""

    rides: np.ndarray
    rows: tuple[int, ...]
    sure: bool


class Chance:
    """Judges on the distribution itself where it can, else on choosing days, which the evaluator never uses.

    With `bare_target`, a joint plan needs just that rate on the choosing days, and no margin for other days.
    """

    def __init__(self, problem: Problem, bare_target: float | None = None) -> None:
        self.problem, self.demand, self.limits = problem, problem.limits.flows, problem.limits
        self.joint = problem.model == "joint"
        # Whether the probabilities are exact, but for those of lines whose flows weigh differently.
        self.exact = (
            problem.independent and problem.limits.summed and not (self.joint and not self.limits.of_whole_flows.all())
        )
        self.bare = bare_target is not None
        self.target = problem.settings.target if bare_target is None else bare_target
        # No margin above the target goes beyond this: the best rate that any plan could have on the choosing days.
        self.ceiling = 1.0
        # The effort that `covers` has taken so far.
        self.spent = 0.0
        if isinstance(self.demand, HistoryDemand):
            self.days = self.demand.seen.shape[1]
        else:
            self.days = days_near_target(self.demand)

    def level(self, row: int) -> float:
        return self.target if self.joint else float(self.problem.levels[row])

    def error(self, level: float, days: int | None = None) -> float:
        """The standard error of a simulated rate. A history is the demand itself, and has none."""
        return 0.0 if isinstance(self.demand, HistoryDemand) else math.sqrt(level * (1 - level) / (days or self.days))

    def doubt(self, level: float) -> float:
        """How far a rate may fall short of a level before that counts as proof."""
        return _SURE * self.error(level)

    @property
    def needed_rate(self) -> float:
        """The rate at which a joint plan is accepted: the target, plus what fresh days need to confirm it.

        With a history, one standard error offsets the luck of choosing the plan that suits those very days.
        """
        if self.bare:
            return self.target
        error = math.sqrt(self.target * (1 - self.target) / self.days)
        if isinstance(self.demand, HistoryDemand):
            return min(self.target + error, self.ceiling)
        return min(self.target + error * (Z_95 + 2), 1 - (1 - self.target) / 10)

    def reaches_target(self, rate: float) -> bool:
        return rate >= self.needed_rate - 1e-12

    def target_needing(self, rate: float) -> float:
        """With a history, the target whose `needed_rate` is this."""
        pull = 1 / self.days
        return (rate + pull / 2 - math.sqrt(pull * (rate * (1 - rate) + pull / 4))) / (1 + pull)

    def verdict(self, rate: float, level: float, days: int | None = None) -> Verdict:
        """Judge a rate measured on the first `days` choosing days."""
        error = self.error(level, days)
        enough = self.needed_rate if self.joint else min(1.0, level + 2 * error)
        if rate >= enough + (_SURE * error if days and days < self.days else 0) - 1e-12:
            return "holds"
        return "fails" if rate < level - _SURE * error - 1e-12 else "unsure"

    def exact_rate(self, pairs: np.ndarray, limit: float) -> float:
        """The probability that independent flows stay within a limit."""
        assert isinstance(self.demand, RangeDemand)
        spare = limit + TOLERANCE - self.demand.mean[pairs].sum()
        reach = self.demand.half_width[pairs].sum()
        if not -reach <= spare < reach:
            return float(spare >= reach)
        # Short of 1 below the top of the range, however little, so that "on all days" is judged exactly.
        nearly = 1 - 2e-9
        if spare > NEVER * math.sqrt(self.demand.variance[pairs].sum()):
            return nearly
        return min(nearly, float(self.demand.distribution(pairs)[int(math.floor(spare) + reach)]))

    def rates(self, traffic: Traffic) -> tuple[np.ndarray, float]:
        """How often each limit holds, and how often all do.

        For independent flows the first is exact, and the second is their product: a lower bound, since every limit
        fails on high flows (Harris 1960).
        """
        if not self.exact:
            outcome = self.on_choosing_days(Trial(traffic))
            return 1 - outcome.chance, outcome.rate
        members = np.split(traffic.load_weights.indices, traffic.load_weights.indptr[1:-1])
        rates = np.ones(len(self.limits))
        if not self.limits.of_whole_flows.all():
            rates = 1 - (self._on_lines(traffic) if self.limits.routed else self.lines).chance
        for row in np.flatnonzero(self.limits.of_whole_flows):
            rates[row] = self.exact_rate(members[row], self.limits.cars_allowed[row])
        return rates, float(rates.prod())

    def on_choosing_days(self, trial: Trial) -> Reliability:
        if isinstance(self.demand, HistoryDemand):
            return trial.replay("seen")
        return trial.simulate(self.days, stream(self.problem.settings.seed, CHOOSE))

    @cached_property
    def lines(self) -> Reliability:
        """The lines alone, where they carry the same trains in every plan."""
        return self._on_lines(self.problem.unsorted)

    def _on_lines(self, traffic: Traffic) -> Reliability:
        rows = breakable(traffic)
        return self.on_choosing_days(Trial(traffic, rows[~self.limits.of_whole_flows[rows]]))

    def effort(self, traffic: Traffic) -> float:
        """Roughly the seconds that `rates` takes on the benchmark machine."""
        if self.exact and (self.limits.of_whole_flows.all() or not self.limits.routed):
            return _JUDGING * (traffic.size + self.limits.routed * self.limits.on_line.sum()) + 2e-7 * len(
                traffic.ride_pair
            )
        if isinstance(self.demand, HistoryDemand):
            return 1e-3 + 2e-9 * self.days * len(traffic.ride_pair)
        return 1e-3 + seconds_to_simulate(traffic, self.days)

    def failing(self, rates: np.ndarray) -> np.ndarray:
        """Which of `rates` fall short of OMDD's levels."""
        levels = self.problem.levels
        errors = np.array([self.error(level) for level in levels]) * (~self.limits.of_whole_flows | (not self.exact))
        return rates < np.minimum(1, levels + 2 * errors) - 1e-9

    def accepts(self, traffic: Traffic) -> bool:
        """A sufficient check at any size."""
        if not self.problem.fits(traffic):
            return False
        if not self.problem.fluctuates:
            return True
        rates, overall = self.rates(traffic)
        return self.reaches_target(overall) if self.joint else not self.failing(rates).any()

    @cached_property
    def _departures(self) -> np.ndarray:
        """The choosing days, kept whole. Only cases small enough for the MILP ask for them."""
        if isinstance(self.demand, HistoryDemand):
            return self.demand.seen
        pairs, rng = np.arange(len(self.demand.mean)), stream(self.problem.settings.seed, CHOOSE)
        return np.hstack(list(self.demand.simulate(pairs, self.days, rng)))

    def _load(self, pairs: np.ndarray, days: int) -> np.ndarray:
        return self._departures[pairs, :days].sum(axis=0).astype(float) + self.demand.mean[pairs].sum()

    def _line_holds(self, traffic: Traffic, row: int, rides: np.ndarray, days: int) -> np.ndarray:
        """Where routes are chosen, with only these `rides` of the plan on the line."""
        limits, place = self.limits, [row - self.limits.of("line")[0]]
        weights = (limits.off_plan_weights if limits.routed else limits.default_weights)[place]
        self.spent += _FLOW_DAY * days * weights.nnz
        trains = weights.data.astype(self._departures.dtype) @ self._departures[weights.indices, :days]
        planned = self._load(traffic.ride_pair[rides], days) / self.problem.settings.train_size
        return np.asarray(trains + weights @ self.demand.mean + planned <= limits.allowed[row] + TOLERANCE)

    def rate(self, traffic: Traffic, rides: np.ndarray, rows: Sequence[int], days: int) -> float:
        """The share of the first choosing days on which `rides` alone keep all of `rows`."""
        holds = np.ones(days, dtype=bool)
        for row in rows:
            here = traffic.behind(row, rides)
            self.spent += _JUDGING + _FLOW_DAY * days * (len(here) + 4)
            if self.limits.on_line[row]:
                holds &= self._line_holds(traffic, row, here, days)
            elif self.limits.by_block[row]:
                blocks = (here[traffic.ride_to[here] == end] for end in np.unique(traffic.ride_to[here]))
                loads = np.reshape([self._load(traffic.ride_pair[block], days) for block in blocks], (-1, days))
                holds &= self.limits.excess_by_block(row, loads) <= TOLERANCE
            else:
                holds &= self._load(traffic.ride_pair[here], days) <= self.limits.allowed[row] + TOLERANCE
        return float(holds.mean())

    def _judge(self, traffic: Traffic, rides: np.ndarray, rows: Sequence[int], level: float, most: int) -> Verdict:
        if (
            len(rows) == 1
            and self.problem.independent
            and (self.limits.of_whole_flows & ~self.limits.by_block)[rows[0]]
        ):
            pairs = traffic.ride_pair[traffic.behind(rows[0], rides)]
            rate = self.exact_rate(pairs, self.limits.cars_allowed[rows[0]])
            self.spent += _JUDGING
            return "fails" if rate < level - 1e-9 else "unsure" if self.joint and rate < self.needed_rate else "holds"
        # A few days settle most questions. No share of days can show that a limit holds on all of them.
        days = self.days if isinstance(self.demand, HistoryDemand) or level == 1 else 4000
        while True:
            verdict = self.verdict(self.rate(traffic, rides, rows, days), level, days)
            if verdict != "unsure" or days >= most:
                return verdict
            days = min(days * 10, self.days)

    def covers(self, traffic: Traffic) -> list[Cover]:
        """Why a plan falls short, as sets of rides that any plan must avoid. Empty if it passes."""
        if not self.problem.fluctuates:
            return []
        self.spent += _JUDGING * traffic.size
        if self.exact and self.accepts(traffic):
            return []
        rides, rows = np.flatnonzero(traffic.ride_cars > 0), breakable(traffic, math.inf).tolist()
        found: list[Cover] = []
        for group in [[row] for row in rows] + ([rows] if self.joint and len(rows) > 1 else []):
            if len(group) > 1 and any(cover.sure for cover in found):
                break
            level = self.level(group[0])
            verdict = self._judge(traffic, rides, group, level, self.days)
            if verdict != "holds":
                found.append(self._shrunk(traffic, rides, group, level, verdict == "fails"))
        return [cover for cover in found if cover.sure] or found

    def _shrunk(self, traffic: Traffic, rides: np.ndarray, rows: list[int], level: float, sure: bool) -> Cover:
        """Drop the limits and the smallest flows that the failure does not need, so that the cut covers more plans."""

        def still_fails(rides: np.ndarray, rows: list[int]) -> bool:
            verdict = self._judge(traffic, rides, rows, level, min(self.days, 40_000) if sure else self.days)
            return verdict == "fails" or (verdict == "unsure" and not sure)

        if len(rows) > 1:
            rates = {row: self.rate(traffic, rides, [row], self.days) for row in rows}
            rows = [row for row in rows if rates[row] < 1]
            for row in sorted(rows, key=rates.__getitem__, reverse=True):
                others = [other for other in rows if other != row]
                if others and still_fails(rides, others):
                    rows = others
        rides = np.unique(np.concatenate([traffic.behind(row, rides) for row in rows]))
        optional = self._chosen(traffic, rides, rows)
        for ride in optional[np.argsort(traffic.ride_cars[optional])] if sure else ():
            if still_fails(rides[rides != ride], rows):
                rides = rides[rides != ride]
        return Cover(self._chosen(traffic, rides, rows), tuple(rows), sure)

    def _chosen(self, traffic: Traffic, rides: np.ndarray, rows: list[int]) -> np.ndarray:
        """The rides whose load another plan could avoid. In a plain sum, a flow loads its origin in every plan."""
        on_lines = [ride for row in rows if self.limits.on_line[row] for ride in traffic.behind(row, rides)]
        return rides[traffic.ride_sorted[rides] | np.isin(rides, on_lines)] if self.limits.summed else rides
