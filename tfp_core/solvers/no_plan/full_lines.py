"""Lines that are too small for any plan, and whether detours would relieve them."""

import math
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from tfp_core.evaluation.reliability import CHOOSE, load_on_share, stream
from tfp_core.model.arrays import summing
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE, Model
from tfp_core.model.demand import RangeDemand
from tfp_core.model.plan import UNSET
from tfp_core.model.schema import SETTING
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.problem import Problem
from tfp_core.words import Message, Phrase, listed, option_keys, together

_MOST_LINES, _MOST_EXAMINED = 12, 200
# Simulated days from which a margin is read.
_MARGIN_DAYS = 20_000
# Standard deviations. A line with more room than this is taken to hold often enough.
_BUSY_DAY = 4.0
# The maximum detour that is offered: at least this, in these steps.
_USUAL_DETOUR, _DETOUR_STEP = 1.2, 0.1
# What a line's trains were counted for: mean flows, mean flows on any routes, or the model's share of days.
_Need = Literal["at_mean", "by_any_routes", "at_level"]


def full_lines(problem: Problem) -> list[Message]:
    needed, when = _trains_needed(problem)
    limits, short = problem.limits, _short(problem, needed)
    # Each way along a stretch is named once, by its tightest section.
    tightest = sorted({limits.queue[row]: row for row in reversed(short)}.values(), key=list(short).index)
    said = [_over_capacity(problem, row, needed[row], when) for row in tightest[:_MOST_LINES]]
    if rest := tightest[_MOST_LINES:]:
        named = (Phrase("{section} ({trains:trains})", section=limits.where(row), trains=short[row]) for row in rest)
        said.append(Message("more_lines_short", "Also short of trains: {sections}.", sections=listed(named)))
    if factor := _detour_for(problem, short):
        template = (
            "The maximum detour is {now:g}, which keeps these trains on the full lines. There are other ways: to allow "
            "them, raise it to {factor:g} or more."
        )
        advice = Message("detours_may_help", template, now=problem.settings.max_detour, factor=factor)
        said.append(together(advice, option_keys("max_detour")))
    return said


def _over_capacity(problem: Problem, row: int, needed: float, when: _Need) -> Message:
    """What one line needs and takes, what it therefore lacks, and what to do about that."""
    section, capacity = problem.limits.where(row), problem.limits.allowed[row]
    if when == "at_level":
        one = "{section}: to hold {level:.1%} of the time it needs {count:trains} train a day and takes {has:trains}."
        many = "{section}: to hold {level:.1%} of the time it needs {count:trains} trains a day and takes {has:trains}."
        level = problem.settings.gamma
        need = Message("line_needs_at_level", one, many, section=section, level=level, count=needed, has=capacity)
    elif when == "by_any_routes":
        need = Message(
            "line_needs_by_any_routes",
            "{section}: at mean flows, whatever the routes, it needs {count:trains} train a day and takes "
            "{has:trains}.",
            "{section}: at mean flows, whatever the routes, it needs {count:trains} trains a day and takes "
            "{has:trains}.",
            section=section,
            count=needed,
            has=capacity,
        )
    else:
        one = "{section}: at mean flows it needs {count:trains} train a day and takes {has:trains}."
        many = "{section}: at mean flows it needs {count:trains} trains a day and takes {has:trains}."
        need = Message("line_needs", one, many, section=section, count=needed, has=capacity)
    one = "{need} So the line is short by {count:trains} train. Raise its capacity, or lower these flows."
    many = "{need} So the line is short by {count:trains} trains. Raise its capacity, or lower these flows."
    return Message("line_over_capacity", one, many, need=need, count=needed - capacity)


def helpful_detour(case: Case, model: Model) -> float | None:
    """A maximum detour at which enough cars could leave each line that is too small. It may still not be enough."""
    problem = Problem(case, model)
    return _detour_for(problem, _short(problem, _trains_needed(problem)[0]))


def _short(problem: Problem, needed: np.ndarray) -> dict[int, float]:
    """The trains too many by row of the limits, the most first."""
    short = np.where(problem.limits.on_line, needed - problem.limits.allowed, 0)
    return {row: short[row] for row in np.argsort(-short, kind="stable").tolist() if short[row] > TOLERANCE}


def _trains_needed(problem: Problem) -> tuple[np.ndarray, _Need]:
    """For each limit of a line, the trains that it has in every plan."""
    limits = problem.limits
    if not limits.on_line.any():
        return np.zeros(len(limits)), "at_mean"
    traffic, flows = problem.unsorted, limits.flows
    needed, weights = traffic.loads, traffic.load_weights
    fluctuates = problem.model == "omdd" and problem.fluctuates
    if problem.routed:
        busy = needed + fluctuates * _BUSY_DAY * flows.spread(weights)
        weights = _unavoidable(problem, list(_short(problem, busy))[:_MOST_EXAMINED])
        needed = weights @ flows.mean
    if fluctuates and not _short(problem, needed):
        return needed + _line_margins(problem, weights, needed), "at_level"
    return needed, "by_any_routes" if problem.routed else "at_mean"


def _unavoidable(problem: Problem, rows: list[int]) -> sparse.csr_array:
    """Sums the flows into the trains that are on each line in every plan. Only these rows count the plan's own."""
    limits = problem.limits
    bound = [np.flatnonzero(_ways_around(problem, row) > problem.settings.max_detour + TOLERANCE) for row in rows]
    pairs, shape = np.concatenate([np.zeros(0, dtype=int), *bound]), (len(limits), len(limits.flows.mean))
    planned = summing(np.repeat(rows, list(map(len, bound))).astype(int), pairs, shape, 1 / problem.settings.train_size)
    at_stations = sparse.csr_array((np.count_nonzero(~limits.on_line), shape[1]))
    return sparse.csr_array(planned + sparse.vstack([at_stations, limits.off_plan_weights]))


def _ways_around(problem: Problem, row: int) -> np.ndarray:
    """For each pair, its shortest way that avoids a line, as a multiple of its default path."""
    junctions, demand, running = problem.junctions, problem.demand, problem.network.running
    edge = junctions.edge_of[problem.limits.direction[row]]
    costs = {ends: junctions.cost[other] for ends, other in junctions.between.items() if other != edge}
    for ends, route in problem.case.route_book.for_blocks.items():
        if edge not in junctions.edges(route):
            costs[ends] = running[ends]
    start, end = np.reshape(list(costs), (-1, 2)).T.astype(np.int32)
    graph = summing(start, end, (junctions.size,) * 2, list(costs.values()))
    around = dijkstra(graph, indices=np.arange(problem.size))
    return np.asarray(around[demand.origin, demand.destination] / running[demand.origin, demand.destination])


def _detour_for(problem: Problem, short: dict[int, float]) -> float | None:
    limits, settings, least = problem.limits, problem.settings, 0.0
    lines = limits.lines
    for row in list(short)[:_MOST_EXAMINED]:
        edge = problem.junctions.edge_of[limits.direction[row]]
        if edge == UNSET:
            return None
        factors, cars = _ways_around(problem, row), problem.demand.mean
        if problem.routed:
            can_leave = factors > settings.max_detour + TOLERANCE
        else:
            can_leave = lines.planned_weights(limits.direction[[row]]).toarray()[0, : len(cars)] > 0
        order = np.flatnonzero(can_leave)[np.argsort(factors[can_leave])]
        enough = np.searchsorted(np.cumsum(cars[order]), (short[row] - TOLERANCE) * settings.train_size)
        least = max(least, np.append(factors[order], np.inf)[enough])
    if not 0 < least <= SETTING["max_detour"].high:
        return None
    return round(max(_USUAL_DETOUR, math.ceil(least / _DETOUR_STEP - 1e-9) * _DETOUR_STEP), 6)


def _line_margins(problem: Problem, weights: sparse.csr_array, mean: np.ndarray) -> np.ndarray:
    """For each limit of a line, the trains above its mean that it surely needs room for at the model's level."""
    limits, flows, level = problem.limits, problem.limits.flows, problem.settings.gamma
    margins, chance = np.zeros(len(limits)), Chance(problem)
    if isinstance(flows, RangeDemand) and level == 1:
        return np.asarray(weights @ flows.half_width)
    if problem.routed:
        rows = np.flatnonzero(limits.on_line & (mean + _BUSY_DAY * flows.spread(weights) > limits.allowed))
    else:
        rows = np.flatnonzero(1 - chance.lines.chance < level - chance.doubt(level) - 1e-12)
    pairs, simulated = np.unique(weights[rows].indices), min(chance.days, _MARGIN_DAYS)
    rng = stream(problem.settings.seed, CHOOSE)
    days = flows.simulate(pairs, simulated, rng) if isinstance(flows, RangeDemand) else [flows.seen[pairs]]
    for row, departures in zip(rows, np.hstack([weights[rows][:, pairs] @ chunk for chunk in days]), strict=True):
        spare = limits.allowed[row] - mean[row] + TOLERANCE
        if not problem.routed or chance.verdict(np.mean(departures <= spare), level, simulated) == "fails":
            margins[row] = max(load_on_share(departures, level), spare + TOLERANCE)
    return margins
