"""The methods of sections 4 and 5.2 of the paper, which the solvers do not need but planners may want to see."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tfp_core.analysis.points import Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.limits import limits_of
from tfp_core.evaluation.reliability import ANALYSIS, Trial, stream
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import HistoryDemand, demand_of
from tfp_core.model.errors import InputError
from tfp_core.model.history import History
from tfp_core.model.railway import Railway
from tfp_core.words import Message

MOST_EXPANDED = 10_000_000


def deviation_share(series: Sequence[float] | np.ndarray) -> float:
    """The paper's fluctuation range: mean absolute deviation over the mean. A uniform with it has twice that range."""
    values = np.asarray(series, dtype=float)
    if len(values) < 2 or values.mean() <= 0:
        raise InputError(Message("series_too_short", "A range needs at least two values, not all zero. Enter more."))
    return float(np.abs(values - values.mean()).mean() / values.mean())


def expand(history: History, days: int, seed: int = 0) -> History:
    """Made-up days after the history's last: each flow on its own, uniform between its least and greatest value."""
    if days * len(history.pairs) > MOST_EXPANDED:
        raise InputError(
            Message(
                "too_many_made_up_days",
                "That would be over {limit:,} rows. Ask for {days:,} days or fewer.",
                limit=MOST_EXPANDED,
                days=MOST_EXPANDED // len(history.pairs),
            )
        )
    low, high = history.cars.min(axis=0), history.cars.max(axis=0)
    draws = stream(seed, ANALYSIS).random((days, len(low)))
    whole = (history.cars % 1 == 0).all(axis=0)
    cars = np.where(
        whole, low + np.floor(draws * (high - low + 1)), (low + draws * (high - low)).round(3).clip(low, high)
    )
    return History(history.dates[-1] + 1 + np.arange(days), history.pairs, cars, goods=history.goods)


@dataclass(frozen=True)
class Ranking:
    """OMAD solved for each sampled day. Costs are over the days that have a plan."""

    days: int
    daily_costs: np.ndarray
    position: int
    ranked: Evaluation | None
    proved: bool
    fixed_plan_cost: float | None
    fixed_plan_held: int


def rank_days(case: Case, days: int, executor: Executor) -> Ranking:
    """Solve each sampled day and take the plan ranked at α (section 4, part 2). Days with no plan rank last.

    Nothing in this enforces β or γ, so the plan's own rate must be measured afterwards.
    """
    limits, pairs, rng = limits_of(case, case.is_routed), demand_of(case), stream(case.settings.seed, ANALYSIS)
    demand = limits.flows
    if isinstance(demand, HistoryDemand):
        departures = demand.seen[:, rng.permutation(demand.seen.shape[1])[:days]]
    else:
        departures = np.hstack(list(demand.simulate(np.arange(len(demand.mean)), days, rng)))
    strict = case.with_settings(fluctuation=0, allow_overloads="no")
    steady = replace(strict, history=None, shipments=None, ranges=np.full(case.flows.shape, np.nan))
    flows = (demand.mean[:, None] + departures)[: len(pairs.mean)].clip(min=0)
    trains = np.zeros((0, flows.shape[1]))
    if limits.on_line.any():
        # Those that no plan can move. None helps a day on which they overload a line.
        weights = limits.off_plan_weights if case.is_routed else limits.default_weights
        trains = weights @ (demand.mean[:, None] + departures)
    possible = np.flatnonzero((trains <= limits.allowed[limits.on_line, None] + TOLERANCE).all(axis=0))
    tasks = []
    for day in possible:
        busy = case.is_routed and trains[:, day].any()
        railway = _with_less_room(case.railway, limits.directions, trains[:, day]) if busy else case.railway
        tasks.append(Task(replace(steady, railway=railway, flows=pairs.matrix(flows[:, day])), "omad"))
    points = executor.run(tasks, chained=True)
    solved = [
        (p.cost + limits.lines.off_plan_detour, day, p.result)
        for day, p in zip(possible, points, strict=False)
        if p.result and p.cost is not None and not p.result.shortfalls
    ]
    solved.sort(key=lambda entry: entry[:2])
    count = len(points) + flows.shape[1] - len(possible)
    position = min(count, count - math.ceil(round(count - count * case.settings.alpha, 9)) + 1)
    costs, proved = np.array([cost for cost, _, _ in solved]), all(r.status == "optimal" for _, _, r in solved)
    plan = solved[position - 1][2].plan if 0 < position <= len(solved) else None
    if plan is None:
        return Ranking(count, costs, position, None, proved, None, 0)
    ranked = evaluate(case, plan)
    planned, trial = departures[:, [day for _, day, _ in solved]], Trial(ranked.traffic)
    fixed_cost = ranked.cost + float((ranked.traffic.hours_per_car @ planned[: len(pairs.mean)]).mean())
    held = int((~trial.run([planned[trial.pairs]], "seen").failed).sum())
    return Ranking(count, costs, position, ranked, proved, fixed_cost, held)


def _with_less_room(railway: Railway, directions: np.ndarray, trains: np.ndarray) -> Railway:
    """With these trains taken off the capacities of some directions."""
    capacities = railway.figures("line_capacity", math.inf)
    capacities[directions] -= trains
    return railway.with_line_capacities(capacities.clip(min=0))
