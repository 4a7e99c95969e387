"""The cars that a plan moves at mean flows: its blocks, loads and cost, and the limits and rules that it breaks."""

from collections.abc import Mapping
from functools import cache, cached_property, lru_cache, partial
from typing import Literal

import numpy as np
from scipy import sparse

from tfp_core.evaluation.departures import Departures
from tfp_core.evaluation.limits import STATION_LIMITS, Overload, limits_of
from tfp_core.evaluation.routing import completed, with_own_trains
from tfp_core.evaluation.ways import Ways
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import demand_of
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.plan import UNSET, Pair, Plan, circling
from tfp_core.model.route_names import not_a_path
from tfp_core.model.routes import Ends, Places
from tfp_core.rules.registry import rules_in_force
from tfp_core.rules.rule import Rule, Sortings
from tfp_core.rules.whole_tracks import whole_tracks
from tfp_core.words import Message, listed

TrainType = Literal["direct", "district", "pickup"]


class Traffic:
    """A table of next stations, followed by every flow.

    A ride is one flow on one block: `ride_pair` indexes the demand's pairs, and the ride is from `ride_from`
    to `ride_to`. `ride_sorted` marks the rides that begin with a reclassification. A flow that meets an UNSET entry,
    or goes round in a circle, is `uncarried`: it has no rides, and loads no station.
    """

    def __init__(self, case: Case, following: np.ndarray, routes: Mapping[Ends, Places] | None = None) -> None:
        self.case, self.following, self.demand = case, following, demand_of(case)
        self.size = size = len(case.stations)
        pair, at = np.arange(len(self.demand.mean)), self.demand.origin
        rides = [np.zeros((3, 0), dtype=int)]
        self.uncarried = np.zeros(len(pair), dtype=bool)
        while len(pair) and len(rides) <= size:
            onward = following[at, self.demand.destination[pair]]
            self.uncarried[pair[onward == UNSET]] = True
            rides.append(np.array([pair, at, onward]))
            going_on = (onward != self.demand.destination[pair]) & (onward != UNSET)
            pair, at = pair[going_on], onward[going_on]
        self.uncarried[pair] = True
        ridden = np.concatenate(rides, axis=1)
        self.ride_pair, self.ride_from, self.ride_to = ridden[:, ~self.uncarried[ridden[0]]]
        self.ride_sorted = self.ride_from != self.demand.origin[self.ride_pair]
        self.ride_cars = self.demand.mean[self.ride_pair]
        self.ways = ways = Ways(case, routes or {}, self.ride_pair, self.ride_from, self.ride_to)
        self.limits, self.direct = limits_of(case, case.is_routed or not ways.usual), ways.direct

        self.block_cars = self._by_pair(self.ride_to)
        self.runs = self.block_cars > 0
        self.pickup = self.block_cars < ways.critical_flow - TOLERANCE
        self.sorted_cars = np.bincount(self.ride_from, self.ride_cars * self.ride_sorted, size).astype(float)
        self.track_cars = self.block_cars.sum(axis=1)

        self.sorting_hours = case.network.column("reclassification_hours")
        self.departures = Departures(ways, self.block_cars, self.pickup)
        self.accumulation_cost, self.short_trains_cost = self.departures.costs()
        self.reclassification_cost = float(self.sorting_hours @ self.sorted_cars)
        self.pickup_cost = float((ways.pickup_cost * self.block_cars)[self.pickup].sum())
        self.detour_cost = float(ways.ride_detour @ self.ride_cars) + self.limits.lines.off_plan_detour
        self.cost = self.accumulation_cost + self.reclassification_cost + self.pickup_cost + self.detour_cost
        self.cost += self.short_trains_cost

    def _by_pair(self, second: np.ndarray) -> np.ndarray:
        cells = np.bincount(self.ride_from * self.size + second, self.ride_cars, self.size**2)
        return cells.astype(float).reshape(self.size, self.size)

    @cached_property
    def standing_cars(self) -> np.ndarray:
        """Cars a day at station i for destination j, wherever they came from."""
        return self._by_pair(self.demand.destination[self.ride_pair])

    @cached_property
    def plan(self) -> Plan:
        """The rows that carry cars."""
        routes = tuple(map(self.case.route_book.names, self.routes.values())) if self.routes else ()
        return Plan(self.case.stations, np.where(self.standing_cars > 0, self.following, UNSET), routes)

    @cached_property
    def routes(self) -> dict[Ends, Places]:
        """Those of the blocks that run and leave their default paths."""
        return {ends: route.places for ends, route in self.ways.routes.items() if self.runs[ends]}

    @cached_property
    def section_count(self) -> np.ndarray:
        count = self.case.network.section_count.copy()
        for ends, places in self.routes.items():
            count[ends] = len(places) - 1
        return count

    @cached_property
    def sortings(self) -> Sortings:
        """Where each flow with cars is sorted."""
        rides = self.ride_sorted & (self.ride_cars > 0)
        pairs = self.ride_pair[rides]
        return Sortings(self.demand.origin[pairs], self.demand.destination[pairs], self.ride_from[rides])

    @cached_property
    def section_trains(self) -> np.ndarray:
        """Trains a day in each of the railway's `directions`."""
        lines = self.limits.lines
        if not self.limits.routed:
            return lines.trains
        return np.asarray(self.ways.track @ self.demand.mean / self.case.settings.train_size + lines.off_plan_trains)

    @cached_property
    def running_trains(self) -> np.ndarray:
        """The same with each short train counted as a whole one."""
        empty = self.departures.empty
        return self.section_trains + (self.ways.on_lines(empty) if empty.any() else 0)

    @cached_property
    def overfilled(self) -> np.ndarray:
        """The directions that would take the plan's cars in full trains, but not in its short ones. The worst first."""
        capacity = self.limits.lines.capacity + TOLERANCE
        over = np.flatnonzero((self.running_trains > capacity) & (self.section_trains <= capacity))
        return over[np.argsort((capacity - self.running_trains)[over], kind="stable")]

    def train_type(self, start: int, end: int) -> TrainType:
        if self.pickup[start, end]:
            return "pickup"
        return "direct" if self.direct[start, end] else "district"

    @cached_property
    def ride_hours(self) -> np.ndarray:
        """What each ride costs for one car."""
        riding = (self.ways.pickup_cost * self.pickup)[self.ride_from, self.ride_to]
        return self.sorting_hours[self.ride_from] * self.ride_sorted + riding + self.ways.ride_detour

    @cached_property
    def hours_per_car(self) -> np.ndarray:
        return np.bincount(self.ride_pair, self.ride_hours, len(self.demand.mean)).astype(float)

    @cached_property
    def cost_spread(self) -> float:
        """The standard deviation of the daily cost."""
        return float(np.sqrt(max(0.0, self.hours_per_car @ self.demand.covariance_with(self.hours_per_car))))

    @cached_property
    def tracks_needed(self) -> np.ndarray:
        """Tracks at each station if every block takes whole ones."""
        return whole_tracks(self.block_cars, self.case.network.column("cars_per_track")[:, None]).sum(axis=1)

    def incidence(self, rides: np.ndarray, rows: np.ndarray, count: int) -> sparse.csr_array:
        """A matrix that sums the flows of the chosen rides into the given rows."""
        pairs = self.ride_pair[rides]
        shape = (count, len(self.limits.flows.mean))
        return sparse.csr_array((np.ones(len(pairs), dtype=np.float32), (rows[rides], pairs)), shape=shape)

    @cached_property
    def loads(self) -> np.ndarray:
        """The mean load against each of the `limits`."""
        limits = self.limits
        loads = np.where(limits.counts_own, self.track_cars[limits.station], self.sorted_cars[limits.station])
        if limits.on_line.any():
            loads[limits.on_line] = self.section_trains[limits.directions]
        return loads

    def behind(self, row: int, rides: np.ndarray) -> np.ndarray:
        """Those of the rides that count against one of the limits."""
        if self.limits.on_line[row] and self.limits.routed:
            return self.ways.passing(self.limits.direction[row], rides)
        here = rides[self.ride_from[rides] == self.limits.station[row]]
        return here if self.limits.counts_own[row] else here[self.ride_sorted[here]]

    @cached_property
    def load_weights(self) -> sparse.csr_array:
        """Sums the limits' `flows` into `loads`."""
        limits, parts = self.limits, []
        for kind in STATION_LIMITS:
            rides = self.ride_sorted | limits.counts_own[limits.of(kind)][self.ride_from]
            parts.append(self.incidence(rides, self.ride_from, self.size))
        if limits.on_line.any() and limits.routed:
            blocks = self.ways.track[limits.directions] / self.case.settings.train_size
            blocks.resize(limits.off_plan_weights.shape)
            parts.append(blocks + limits.off_plan_weights)
        elif limits.on_line.any():
            parts.append(limits.default_weights)
        return sparse.vstack(parts, format="csr")

    @cached_property
    def overloads(self) -> tuple[Overload, ...]:
        limits = self.limits
        excess = self.loads - limits.allowed
        for row in np.flatnonzero(limits.by_block & np.isfinite(limits.allowed)).tolist():
            k = limits.station[row]
            excess[row] = limits.excess_by_block(row, self.block_cars[k, self.runs[k], None])[0]
        broken = sorted(np.flatnonzero(excess > TOLERANCE).tolist(), key=limits.station.__getitem__)
        return tuple(limits.overload(row, float(excess[row])) for row in broken)

    @cached_property
    def shortage(self) -> np.ndarray:
        """By how much each of the `limits` would have to be raised for the mean flows, or 0."""
        limits = self.limits
        loads = np.where(limits.by_block, self.tracks_needed[limits.station] * limits.step, self.loads)
        return np.where(loads > limits.allowed + TOLERANCE, loads - limits.allowed, 0)

    @cached_property
    def changes(self) -> int | None:
        """Blocks opened plus blocks closed against today's plan."""
        return len(self.plan.blocks ^ baseline_blocks(self.case)) if self.case.baseline else None

    @cached_property
    def broken_rules(self) -> tuple[Message, ...]:
        """The planner's rules, and then the model's own."""
        names = self.case.stations
        broken = [violation for rule in rules_of(self.case) for violation in rule.violations(self)]
        for i, k in np.argwhere(self.runs & (self.standing_cars > 0) & (self.following != np.arange(self.size))):
            template = "Block {start}→{end} runs, so the cars at {start} for {end} should ride it."
            broken.append(Message("block_bypassed", template, start=names[i], end=names[k]))
        if len(left := np.flatnonzero(self.uncarried & (self.demand.mean > 0))):
            template = "Every flow must be carried. {no_way} They are not in the cost."
            broken.append(Message("flows_uncarried", template, no_way=self.no_way_text(left, self.demand.mean[left])))
        return *broken, *self.ways.violations()

    def no_way_text(self, pairs: np.ndarray, cars: np.ndarray) -> Message:
        """Says that these pairs of the demand, with these cars a day, are not carried. It names the largest."""
        demand, largest = self.demand, pairs[np.argsort(-cars, kind="stable")]
        names = (self.case.network.block_name(demand.origin[p], demand.destination[p]) for p in largest)
        return Message(
            "no_way",
            "The plan has no way, by yards that can sort, for {cars:cars} cars a day of {count:,} pair ({names}).",
            "The plan has no way, by yards that can sort, for {cars:cars} cars a day of {count:,} pairs ({names}).",
            cars=cars.sum(),
            count=len(pairs),
            names=listed(names, 5),
        )


def row_name(case: Case, yard: int, destination: int) -> Message:
    """How a message names one row of a plan's routing."""
    names = case.stations
    return Message("cars_at_for", "{station} for {destination}", station=names[yard], destination=names[destination])


def follow(case: Case, plan: Plan) -> Traffic:
    """The traffic of a plan. Where the plan is silent, cars take the cheapest way on the blocks that it has."""
    network, following = case.network, plan.aligned(case.stations)
    strangers = [name for name in plan.stations if name not in network.index]
    faults = [Fault(network.lookup.unknown(name), "plan") for name in strangers if _mentions(plan, name)]
    for i, j in np.argwhere(_astray(case, following)):
        faults.append(Fault(network.off_path(i, following[i, j], j), "plan", row_name(case, i, j), "next"))
    for i, j in np.argwhere(circling(np.where(_astray(case, following), UNSET, following))):
        template = "These cars go round in a circle and never arrive. Choose another next yard."
        faults.append(Fault(Message("cars_circle", template), "plan", row_name(case, i, j), "next"))
    for route in plan.routes:
        if fault := not_a_path(case.railway, route):
            faults.append(Fault(fault, "plan", f"{route[0]}→{route[-1]}", "route"))
    if faults:
        raise InputError(faults)
    return adapted(case, plan)


def adapted(case: Case, plan: Plan) -> Traffic:
    """The traffic of a plan that may have been made for another network: rows that do not fit this one are dropped."""
    following = plan.aligned(case.stations)
    at, goal = np.nonzero(following != UNSET)
    blocks = np.zeros(following.shape, dtype=bool)
    blocks[at, following[at, goal]] = True
    following[_astray(case, following)] = UNSET
    if case.allows_detours:
        following[circling(following)] = UNSET
    kept = [case.route_book.places(route) for route in plan.routes if not not_a_path(case.railway, route)]
    routes = {ends: places for places in kept if min(ends := case.route_book.ends(places)) != UNSET}
    following = completed(case, blocks, following)
    if case.plans_ahead:
        demand = demand_of(case)
        following = with_own_trains(following, case.network.reachable & (demand.matrix(demand.mean) == 0))
    return Traffic(case, following, routes)


def _astray(case: Case, following: np.ndarray) -> np.ndarray:
    goal = np.arange(len(following))
    return (following != UNSET) & ~case.network.may_go(goal[:, None], following, goal, case.allows_detours)


@lru_cache(maxsize=4)
def baseline_blocks(case: Case) -> frozenset[Pair]:
    """The blocks that today's plan runs with this case's flows or, if its paths are gone, those that it lists."""
    if case.baseline is None:
        return frozenset()
    try:
        return follow(case, case.baseline).plan.blocks
    except InputError:
        return case.baseline.blocks


@lru_cache(maxsize=4)
def rules_of(case: Case) -> tuple[Rule, ...]:
    return rules_in_force(case, cache(partial(baseline_blocks, case)))


def _mentions(plan: Plan, name: str) -> bool:
    i = plan.stations.index(name)
    return bool((plan.next[i] != UNSET).any() or (plan.next[:, i] != UNSET).any() or (plan.next == i).any())
