"""A lower bound at any size, by Lagrangian relaxation.

Each block's accumulation cost is shared out among the flows that could ride it, and each limit of a yard or a line
becomes a price. Every flow then takes its cheapest way alone, and each block its cheapest route, prescribed or not. No
plan pays less than the sum of those ways, less the value of the limits, so any shares and prices give a bound. Shares
grow where flows ride, which climbs towards the bound of the linear relaxation.

Where short trains make a block's cost f concave in its cars, a flow of n cars with a part s of it pays s·f(n/s). Any
set of flows then pays no more than f of their sum.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from tfp_core.model.arrays import summing
from tfp_core.model.trains import HALF_WEEK_HOURS, gains_by_short_trains
from tfp_core.solvers.bound.parameters import BOUND
from tfp_core.solvers.bound.rides import rides_of
from tfp_core.solvers.bound.sweeps import Prices, rescale, sweep
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem

# Hours. A graph has no edges of weight 0.
_NO_TIME = 1e-15


class _PricedLimits:
    """The limits of the yards, or of the lines, each with a price for a car that follows its overload."""

    def __init__(self, room: np.ndarray, usual_hours: float, gain: float = 1.0) -> None:
        self.limited, self.usual_hours, self.gain = np.isfinite(room), usual_hours, gain
        self.room, self.price = np.where(self.limited, room, 0.0), np.zeros(len(room))

    def reprice(self, load: np.ndarray, growth: float) -> None:
        """Steps grow with the price: a small yard is wanted by small flows, each car of which would pay far more."""
        overload = (self.gain * (load - self.room) / (self.room + BOUND.least_room)).clip(-1, 1) * self.limited
        step = min(growth, BOUND.most_price_step) * BOUND.price_step * (self.usual_hours + self.price)
        self.price = np.maximum(0, self.price + step * overload)

    @property
    def value(self) -> float:
        return float(self.price @ self.room)


class Relaxation:
    """`shares` has each ride's part of its block's cost, in units of which the block has `totals`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, hours = problem, problem.sorting_hours.mean()
        self.flows, self.rides = rides_of(problem)
        self.yards, self.lines = _PricedLimits(problem.room, hours), _PricedLimits(np.zeros(0), hours)
        if problem.routed:
            self.lines = _PricedLimits(problem.line_room, max(hours, problem.junctions.cost.mean()), BOUND.line_gain)
        # A block costs at least the cheaper of its two types of train. A required direct one is paid for already.
        self.pickup = np.where(problem.forbidden, np.inf, _least_pickup_hours(problem))
        self.trip_cost = _least_trip_costs(problem)
        paid_for = problem.required & np.isinf(self.pickup) & ~problem.forbidden & (self.trip_cost == 0)
        accumulation = np.broadcast_to(problem.case.accumulation[:, None], paid_for.shape)
        self.fixed = np.where(problem.forbidden, np.inf, np.where(paid_for, 0.0, accumulation))
        usual = problem.routed * self.flows.cars @ problem.network.running[self.flows.origin, self.flows.destination]
        self.constant = float(accumulation[paid_for].sum() - usual) + problem.least_cost
        self.floor = (BOUND.least_share * self.flows.cars).astype(np.float32)
        self.shares, self.totals = np.zeros(len(self.rides.heads), dtype=np.float32), np.ones(self.fixed.shape)
        self.sweep_effort = (
            BOUND.sweep_effort
            + BOUND.ride_effort * len(self.shares) * (BOUND.short_trains if self.trip_cost.any() else 1)
            + BOUND.stop_effort * len(self.rides.yards)
            + problem.routed * (BOUND.routing_effort + BOUND.edge_effort * problem.size * len(self.lines.room))
        )

    def climb(self, clock: Clock) -> Iterator[float]:
        """Bounds, from steps that shrink as the clock runs down."""
        whole = clock.remaining
        sweeps = max(whole / self.sweep_effort, 1.0)
        batch = int(np.clip(sweeps / BOUND.least_batches, 1, BOUND.batch))
        # The more sweeps there is time for, the smaller the steps can afford to be.
        first = np.clip(BOUND.first_growth / sweeps, *BOUND.first_growth_range)
        last = np.clip(BOUND.last_growth / sweeps, *BOUND.last_growth_range)
        yield self.improve(0.0, 0)
        clock.spend(2 * self.sweep_effort)
        # A batch cannot be interrupted, so it is begun only if there is time to finish it.
        while not clock.over and clock.remaining > (batch + 2) * self.sweep_effort:
            phase = 1 - clock.remaining / whole
            yield self.improve(float(first * (last / first) ** phase), batch)
            clock.spend((batch + 2) * self.sweep_effort + BOUND.block_effort * self.problem.size**2)

    def improve(self, growth: float, sweeps: int) -> float:
        """Grow the shares in use by this factor in each sweep, and return a valid bound."""
        in_car_hours = np.where(np.isfinite(self.fixed) & (self.fixed > 0), self.fixed, 1) / self.totals
        self.totals = rescale(self.rides, self.floor, self.shares, in_car_hours).clip(min=1e-30)
        rate = self.fixed / self.totals
        for _ in range(sweeps):
            self._sweep(rate, growth)
        return self._sweep(rate, 0.0) + self.constant - self.yards.value - self.lines.value

    def _sweep(self, rate: np.ndarray, growth: float) -> float:
        """Send every flow its cheapest way, move the prices in step with the growth, and return what the flows paid."""
        problem, size, run = self.problem, self.problem.size, np.zeros(rate.shape)
        if problem.routed:
            graph = problem.junctions.graph(problem.junctions.cost + self.lines.price)
            distance, before = dijkstra(graph, indices=np.arange(size), return_predecessors=True)
            run = distance[:, :size].copy()
        by_block, by_yard = (
            (self.fixed, rate, self.pickup, run, self.trip_cost),
            (problem.sorting_hours, self.yards.price),
        )
        plain, settings = not (problem.routed or problem.settings.train_hour_cost), problem.settings
        prices = Prices(*by_block, *by_yard, plain, settings.train_size, settings.min_trains_a_week)
        sorted_cars, block_cars = np.zeros(size), np.zeros((size, size))
        paid = sweep(self.flows, self.rides, prices, self.shares, self.totals, growth, sorted_cars, block_cars)
        self.yards.reprice(sorted_cars, growth)
        if problem.routed:
            start, end = np.nonzero(block_cars)
            self.lines.reprice(problem.junctions.loads(before, start, end, block_cars[start, end]), growth)
        return paid


def _least_trip_costs(problem: Problem) -> np.ndarray:
    """No route that a block may take has a lower K. It is 0 where short trains could not beat full ones."""
    case, trip_cost = problem.case, problem.case.trip_cost
    if not problem.settings.train_hour_cost:
        return np.array(trip_cost)
    if problem.routed:
        graph = problem.junctions.graph(problem.junctions.total(case.route_book.trip_cost))
        trip_cost = dijkstra(graph, indices=np.arange(problem.size))[:, : problem.size]
    gains = np.vectorize(gains_by_short_trains)(case.accumulation[:, None], trip_cost, case.settings.min_trains_a_week)
    return np.ascontiguousarray(np.where(gains & ~problem.forbidden, trip_cost, 0.0))


def _least_pickup_hours(problem: Problem) -> np.ndarray:
    """No route that a block may take has a lower q as a pickup. Infinite where none of them has a pickup."""
    if not problem.routed:
        return np.where(problem.case.critical_flow > 0, problem.case.pickup_cost, np.inf)
    junctions, size, book = problem.junctions, problem.size, problem.case.route_book
    slower, most_often = junctions.total(book.slower), book.pickups_a_week.max()
    has = ~np.isnan(slower)
    # Edges into a yard end at a copy of it, which none leaves.
    end = np.where(junctions.end < size, junctions.size + junctions.end, junctions.end)
    graph = summing(junctions.start[has], end[has], (junctions.size + size,) * 2, slower[has].clip(min=_NO_TIME))
    least = dijkstra(graph, indices=np.arange(size))[:, junctions.size :]
    if (slower[has] < 0).any():
        return np.where(np.isfinite(least), 0.0, np.inf)
    wait = problem.network.column("pickup_assembling_hours").clip(min=HALF_WEEK_HOURS / most_often)
    return np.asarray(least + wait[:, None])
