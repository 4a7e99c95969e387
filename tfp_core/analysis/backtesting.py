"""Would it have worked? Plan at each past date from what was known then, and run that plan until the next."""

import itertools
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.hindsight import Stint, record_of, run_through
from tfp_core.model.case import Case
from tfp_core.model.column import MODELS, Model
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.forecast import QUARTER, SPARE_MONTHS, YEAR
from tfp_core.model.past import Period, periods
from tfp_core.model.plan import Plan
from tfp_core.words import Message

TODAY = "today"
# Months. A case with no horizon is tried with the first of these that its history is long enough for.
_HORIZONS = (YEAR, 6, QUARTER, 1)


@dataclass(frozen=True)
class Strategy:
    """One way of planning, run through the past. `plan` is a model, or "today" for today's plan, kept throughout.

    `changes` is the mean of the blocks opened or closed at each re-planning, if there was any.
    """

    plan: str
    every: int
    stints: tuple[Stint, ...]
    changes: float | None

    @property
    def held(self) -> int:
        """The days or months on which every limit held."""
        return record_of(self.stints).held

    @property
    def tested(self) -> int:
        return record_of(self.stints).tested

    @property
    def cost(self) -> float | None:
        """Car-hours a day, over the dates that had a plan."""
        return _mean(self.stints, [stint.cost for stint in self.stints])

    @property
    def delay(self) -> float | None:
        return _mean(self.stints, [stint.delay for stint in self.stints])

    @property
    def total(self) -> float | None:
        return None if self.cost is None or self.delay is None else self.cost + self.delay


def _mean(stints: Sequence[Stint], figures: Sequence[float | None]) -> float | None:
    known = [(figure, len(stint.dates)) for stint, figure in zip(stints, figures, strict=True) if figure is not None]
    return float(np.average([figure for figure, _ in known], weights=[days for _, days in known])) if known else None


@dataclass(frozen=True)
class Backtest:
    """`plans` has each model and any plan of today. `replanning` has the joint model each year and each quarter.

    The latter is empty if the history is too short for it, or after a Stop. `plans` then has the dates that were
    finished.
    """

    horizon: int
    window: int
    period: str
    plans: tuple[Strategy, ...]
    replanning: tuple[Strategy, ...]
    complete: bool

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> "Backtest":
        """The reverse of `dataclasses.asdict`, also after a journey through JSON."""

        def strategies(key: str) -> tuple[Strategy, ...]:
            return tuple(
                Strategy(**each | {"stints": tuple(Stint(*s) for s in each["stints"])}) for each in values[key]
            )

        return cls(**{**values, "plans": strategies("plans"), "replanning": strategies("replanning")})


class Backtester:
    """The solves of one backtest. Raises InputError if the case has no history that is long enough."""

    def __init__(self, case: Case) -> None:
        case, self.own = _with_horizon(case)
        self.case, self.yearly = case, self.own if case.settings.horizon == YEAR else periods(_lasting(case, YEAR))
        self.quarterly: list[Period] = []
        if self.yearly and (first := self.yearly[0].later.history) and case.history:
            months = int(case.history.months_ago[case.history.dates >= first.dates[0]].max()) + 1
            self.quarterly = periods(_lasting(case, QUARTER), months)
            self.yearly, self.quarterly = (self.yearly, self.quarterly) if months % YEAR == 0 else ([], [])
        wanted = [(each, model) for each in self.own for model in MODELS]
        wanted += [(each, "joint") for each in (*self.yearly, *self.quarterly)]
        self.tasks = list({(task := _task(*each)).key: task for each in wanted}.values())

    def run(self, executor: Executor) -> Backtest:
        """Each solve starts afresh, and no plan is tried on another date's problem: that would let the future in."""
        points = {point.task.key: point for point in executor.run(self.tasks) if not _was_stopped(point)}

        def solved(each: Period, model: Model) -> bool:
            return _task(each, model).key in points

        def strategy(among: Sequence[Period], model: Model, every: int) -> Strategy:
            return _strategy(model, every, among, [_plan(points[_task(each, model).key]) for each in among])

        if (failed := next((point for point in points.values() if point.error), None)) and failed.error:
            raise InputError(failed.error)
        case, horizon, complete = self.case, self.case.settings.horizon or YEAR, len(points) == len(self.tasks)
        done = [each for each in self.own if all(solved(each, model) for model in MODELS)]
        plans = [strategy(done, model, horizon) for model in MODELS if done]
        if case.baseline and done:
            plans.append(_strategy(TODAY, horizon, done, [case.baseline] * len(done)))
        rhythms = ((self.yearly, YEAR), (self.quarterly, QUARTER)) if complete and self.yearly else ()
        replanning = tuple(strategy(among, "joint", every) for among, every in rhythms)
        assert case.history is not None
        return Backtest(horizon, case.window, case.history.period, tuple(plans), replanning, complete)


def _with_horizon(case: Case) -> tuple[Case, list[Period]]:
    """The case with a horizon that its history is long enough for, and the past periods of that length."""
    if case.active_history is None:
        template = "A backtest needs a history of the flows. Add one, and take demand from it."
        raise InputError(Fault(Message("backtest_needs_history", template), "history"))
    horizons = [case.settings.horizon] if case.settings.horizon else _HORIZONS
    for each in (case.with_settings(horizon=horizon) for horizon in horizons):
        if found := periods(each):
            return each, found
    template = (
        "The history is too short for a backtest. A plan for {horizon} months needs {needed} months and twelve dates "
        "before it, within the window, and some after it. Load a longer history, or shorten the horizon."
    )
    message = Message("backtest_too_short", template, horizon=horizons[-1], needed=horizons[-1] + SPARE_MONTHS)
    raise InputError(Fault(message, "history"))


def _lasting(case: Case, months: int) -> Case:
    """With another horizon and the same window. Where that is the same problem, it keeps the same fingerprint."""
    other = case.with_settings(horizon=months)
    return other if other.window == case.window else other.with_settings(window=case.window)


def _task(period: Period, model: Model) -> Task:
    return Task(period.known, model, tested=False)


def _was_stopped(point: Point) -> bool:
    run = point.result.solution.run if point.result else None
    return run is not None and run.ending == "stopped"


def _plan(point: Point) -> Plan | None:
    return point.result.plan if point.result else None


def _strategy(name: str, every: int, among: Sequence[Period], plans: Sequence[Plan | None]) -> Strategy:
    stints = tuple(run_through(each.later, plan) for each, plan in zip(among, plans, strict=True))
    changes = [len(old.blocks ^ new.blocks) for old, new in itertools.pairwise(filter(None, plans))]
    return Strategy(name, every, stints, float(np.mean(changes)) if changes and name != TODAY else None)


def backtest(
    case: Case,
    *,
    horizon: int | None = None,
    window: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
) -> Backtest:
    """Run each model, and today's plan if there is one, through the case's own history.

    `horizon` and `window` are months, and override the case's settings. `scheduler` is the address of a Dask cluster
    to solve on. Setting `stop` ends it with the dates that are finished.
    """
    given = {name: months for name, months in (("horizon", horizon), ("window", window)) if months is not None}
    return Backtester(case.with_settings(**given)).run(Executor(scheduler, stop or threading.Event()))
