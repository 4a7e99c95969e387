"""The cars that a plan moves at mean flows: its blocks, loads and cost, and the limits and rules that it breaks."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy import sparse

from tfp_core.evaluation.routing import completed
from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.plan import UNSET, Pair, Plan

# Sums of fractional flows are not exact, so a load this close to its limit is within it.
TOLERANCE = 1e-6

Limit = Literal["classification", "tracks"]
LIMITS: tuple[Limit, Limit] = ("classification", "tracks")
TrainType = Literal["direct", "district", "pickup"]


@dataclass(frozen=True)
class Overload:
    """A limit broken at mean flows, and by how many cars a day."""

    station: str
    limit: Limit
    cars: float

    def __str__(self) -> str:
        what = "classification capacity is" if self.limit == "classification" else "tracks are"
        return f"{self.station}: its {what} short by {cars_text(self.cars)} cars a day."


def cars_text(cars: float) -> str:
    return f"{cars:,.1f}".removesuffix(".0") if abs(cars) >= 1 else f"{cars:.2g}"


def whole_tracks(cars: np.ndarray, cars_per_track: np.ndarray | float) -> np.ndarray:
    return np.ceil((cars - TOLERANCE) / cars_per_track).clip(min=0)


def cars_without_track(block_cars: np.ndarray, cars_per_track: float, tracks: float) -> np.ndarray:
    """The fewest cars left over when blocks (rows) get whole tracks, for each day (columns)."""
    needed = whole_tracks(block_cars, cars_per_track)
    short = needed.sum(axis=0) - tracks
    left = np.zeros(len(short))
    if (over := short > 0).any():
        # The tracks to go without are the emptiest: each block's last one, then full ones.
        last = np.sort(block_cars[:, over] - (needed[:, over] - 1) * cars_per_track, axis=0)
        dropped = np.arange(len(last))[:, None] < short[over]
        left[over] = (last * dropped).sum(axis=0) + (short[over] - dropped.sum(axis=0)) * cars_per_track
    return left


class Traffic:
    """A table of next stations, followed by every flow.

    A ride is one flow on one block: `ride_pair` indexes the demand's pairs, and the ride is from `ride_from`
    to `ride_to`. `ride_sorted` marks the rides that begin with a reclassification. A flow that meets an UNSET entry
    is `uncarried`: it has no rides, and loads no station.
    """

    def __init__(self, case: Case, following: np.ndarray) -> None:
        self.case, self.following, self.demand = case, following, demand_of(case)
        self.size = size = len(case.stations)
        pair, at = np.arange(len(self.demand.mean)), self.demand.origin
        rides = [np.zeros((3, 0), dtype=int)]
        self.uncarried = np.zeros(len(pair), dtype=bool)
        while len(pair):
            onward = following[at, self.demand.destination[pair]]
            self.uncarried[pair[onward == UNSET]] = True
            rides.append(np.array([pair, at, onward]))
            going_on = (onward != self.demand.destination[pair]) & (onward != UNSET)
            pair, at = pair[going_on], onward[going_on]
        ridden = np.concatenate(rides, axis=1)
        self.ride_pair, self.ride_from, self.ride_to = ridden[:, ~self.uncarried[ridden[0]]]
        self.ride_sorted = self.ride_from != self.demand.origin[self.ride_pair]
        self.ride_cars = self.demand.mean[self.ride_pair]

        self.block_cars = self._by_pair(self.ride_to)
        self.runs = self.block_cars > 0
        self.pickup = self.block_cars < case.critical_flow - TOLERANCE
        self.sorted_cars = np.bincount(self.ride_from, self.ride_cars * self.ride_sorted, size).astype(float)
        self.track_cars = self.block_cars.sum(axis=1)

        self.sorting_hours = case.network.column("reclassification_hours")
        self.accumulation_cost = float(case.accumulation @ (self.runs & ~self.pickup).sum(axis=1))
        self.reclassification_cost = float(self.sorting_hours @ self.sorted_cars)
        self.pickup_cost = float((case.pickup_cost * self.block_cars)[self.pickup].sum())
        self.cost = self.accumulation_cost + self.reclassification_cost + self.pickup_cost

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
        return Plan(self.case.stations, np.where(self.standing_cars > 0, self.following, UNSET))

    def train_type(self, start: int, end: int) -> TrainType:
        if self.pickup[start, end]:
            return "pickup"
        return "district" if self.case.network.adjacent[start, end] else "direct"

    @cached_property
    def ride_hours(self) -> np.ndarray:
        """What each ride costs for one car."""
        riding = (self.case.pickup_cost * self.pickup)[self.ride_from, self.ride_to]
        return self.sorting_hours[self.ride_from] * self.ride_sorted + riding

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
        shape = (count, len(self.demand.mean))
        return sparse.csr_array((np.ones(len(pairs), dtype=np.float32), (rows[rides], pairs)), shape=shape)

    @cached_property
    def loads(self) -> np.ndarray:
        """Mean cars against each of LIMITS (rows) at each station (columns)."""
        return np.array([self.sorted_cars, self.track_cars])

    @cached_property
    def limits(self) -> np.ndarray:
        return np.array([self.case.network.classification_limit, self.case.network.track_limit])

    @cached_property
    def load_weights(self) -> sparse.csr_array:
        """Sums the flows into `loads`, flattened."""
        everything = np.ones(len(self.ride_pair), dtype=bool)
        parts = [self.incidence(rides, self.ride_from, self.size) for rides in (self.ride_sorted, everything)]
        return sparse.vstack(parts, format="csr")

    @cached_property
    def overloads(self) -> tuple[Overload, ...]:
        excess = self.loads - self.limits
        if self.case.settings.track_rule == "whole":
            for k in np.flatnonzero(self.tracks_needed > self.case.network.column("tracks")):
                station = self.case.network.stations[k]
                cars = self.block_cars[k, self.runs[k], None]
                excess[1, k] = cars_without_track(cars, station.cars_per_track, station.tracks or 0)[0]
        names = self.case.stations
        return tuple(
            Overload(names[k], LIMITS[limit], float(excess[limit, k])) for k, limit in np.argwhere(excess.T > TOLERANCE)
        )

    @cached_property
    def changes(self) -> int | None:
        """Blocks opened plus blocks closed against the baseline plan."""
        return len(self.plan.blocks ^ baseline_blocks(self.case)) if self.case.baseline else None

    @cached_property
    def broken_rules(self) -> tuple[str, ...]:
        case, settings, names, index = self.case, self.case.settings, self.case.stations, self.case.network.index
        broken = [f"Pin {a}→{b}: the block does not run." for a, b in case.pins if not self.runs[index[a], index[b]]]
        broken += [f"Ban {a}→{b}: the block runs." for a, b in case.bans if self.runs[index[a], index[b]]]
        count, most = self.runs.sum(axis=1), case.network.column("max_blocks")
        for k in np.flatnonzero(count > most):
            broken.append(f"Most blocks at {names[k]} ({most[k]:.0f}): it makes up {count[k]}.")
        thin = self.runs & ~case.network.adjacent & (self.block_cars < settings.min_direct_cars - TOLERANCE)
        for i, k in np.argwhere(thin):
            least, cars = cars_text(settings.min_direct_cars), cars_text(self.block_cars[i, k])
            broken.append(f"Least cars for a direct block ({least}): {names[i]}→{names[k]} has {cars}.")
        if settings.max_changes is not None and (self.changes or 0) > settings.max_changes:
            broken.append(f"Most changes ({settings.max_changes}): the plan makes {self.changes}.")
        bypassed = self.runs & (self.standing_cars > 0) & (self.following != np.arange(self.size))
        for i, k in np.argwhere(bypassed):
            broken.append(f"Block {names[i]}→{names[k]} runs, so the cars at {names[i]} for {names[k]} should ride it.")
        if len(left := np.flatnonzero(self.uncarried & (self.demand.mean > 0))):
            no_way = self.no_way_text(left, self.demand.mean[left])
            broken.append(f"Every flow must be carried, but {no_way} They are not in the cost.")
        return tuple(broken)

    def no_way_text(self, pairs: np.ndarray, cars: np.ndarray) -> str:
        names, demand = self.case.stations, self.demand
        largest = pairs[np.argsort(-cars, kind="stable")[:5]]
        examples = ", ".join(f"{names[demand.origin[p]]}→{names[demand.destination[p]]}" for p in largest)
        return (
            f"the plan has no way, by stations that can sort them, for {cars_text(cars.sum())} cars a day of "
            f"{len(pairs):,} pair{'s' * (len(pairs) > 1)} ({examples}{', …' * (len(pairs) > len(largest))})."
        )


def follow(case: Case, plan: Plan) -> Traffic:
    """The traffic of a plan. Where the plan is silent, cars take the cheapest way on the blocks that it has."""
    network, following = case.network, plan.aligned(case.stations)
    strangers = [name for name in plan.stations if name not in network.index]
    faults = [Fault(network.lookup.unknown(name), "plan") for name in strangers if _mentions(plan, name)]
    for i, j in np.argwhere(_astray(case, following)):
        station, destination, onward = (case.stations[k] for k in (i, j, following[i, j]))
        path = "–".join(case.stations[k] for k in network.path(i, j))
        message = f"{onward} is not on the way from {station} to {destination}. Choose a later station of {path}."
        faults.append(Fault(message, "plan", f"{station} for {destination}", "next"))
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
    return Traffic(case, completed(case, blocks, following))


def _astray(case: Case, following: np.ndarray) -> np.ndarray:
    goal = np.arange(len(following))
    return (following != UNSET) & ~case.network.on_path(goal[:, None], following, goal)


@lru_cache(maxsize=4)
def baseline_blocks(case: Case) -> frozenset[Pair]:
    """The blocks that the baseline plan runs with this case's flows or, if its paths are gone, those that it lists."""
    if case.baseline is None:
        return frozenset()
    try:
        return follow(case, case.baseline).plan.blocks
    except InputError:
        return case.baseline.blocks


def _mentions(plan: Plan, name: str) -> bool:
    i = plan.stations.index(name)
    return bool((plan.next[i] != UNSET).any() or (plan.next[:, i] != UNSET).any() or (plan.next == i).any())
