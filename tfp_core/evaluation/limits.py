"""A case's limits as labelled rows: what is limited, where, and to how much. Every load is a sum of flows."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from tfp_core.evaluation.lines import lines_of
from tfp_core.model.arrays import summing
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS, TOLERANCE, Model
from tfp_core.model.plan import UNSET
from tfp_core.model.shortfalls import LimitKind, Shortfall, short_text
from tfp_core.model.stretches import stretches_of
from tfp_core.rules.whole_tracks import WholeTracks, whole_tracks
from tfp_core.words import Message

STATION_LIMITS: tuple[LimitKind, ...] = ("classification", "tracks")


class Limits:
    """Each array has an entry for each row. `flows` is the demand whose entries the loads are sums of.

    With `routed`, the trains on a line depend on the plan. `directions` lists the lines that have a row.

    kind        what is limited.
    station     where, or UNSET for a line.
    direction   where a line's limit is, or UNSET. A stretch that no day could overload may have no rows.
    allowed     cars a day, or trains a day on a line, or infinity.
    counts_own  whether the cars that start at the station count, beside those that it sorts.
    by_block    whether the load depends on how the cars fall into blocks, and not on their sum alone.
    """

    def __init__(self, case: Case, routed: bool) -> None:
        network, size = case.network, len(case.stations)
        self._case, self.routed = case, routed
        self.lines = lines = lines_of(case)
        self.directions = watched = np.flatnonzero(np.isfinite(lines.capacity)) if routed else lines.at_risk
        self.flows = lines.demand.everything if len(watched) else lines.demand
        self.kind = np.repeat([*STATION_LIMITS, "line"], [size, size, len(watched)])
        self.station = np.concatenate([np.arange(size), np.arange(size), np.full(len(watched), UNSET)])
        self.direction = np.concatenate([np.full(2 * size, UNSET), watched])
        self.allowed = np.concatenate([network.classification_limit, network.track_limit, lines.capacity[watched]])
        self.on_line = self.kind == "line"
        self.counts_own = self.kind == "tracks"
        self._whole = WholeTracks(case, frozenset)
        self.by_block = self.counts_own & self._whole.in_force

    def __len__(self) -> int:
        return len(self.kind)

    @property
    def summed(self) -> bool:
        """Whether every load is a plain sum, so that more cars at a station never help, whatever their blocks."""
        return not self.by_block.any()

    @cached_property
    def off_plan_weights(self) -> sparse.csr_array:
        """Sums `flows` into the trains in each of `directions` that are no blocks of the plan."""
        off_plan = self.lines.demand.off_plan
        return sparse.csr_array(off_plan.track[self.directions] @ off_plan.trains)

    @cached_property
    def default_weights(self) -> sparse.csr_array:
        """The same for all trains, with the plan's cars on their default paths."""
        return sparse.csr_array(self.lines.planned_weights(self.directions) + self.off_plan_weights)

    @cached_property
    def fixed_weights(self) -> sparse.csr_array:
        """Sums `flows` into each limit's load in every plan: a yard's own cars, and trains that have no choice."""
        origin, size = self.lines.demand.origin, len(self._case.stations)
        parts = [summing(size + origin, np.arange(len(origin)), (2 * size, len(self.flows.mean)))]
        if self.on_line.any():
            parts.append(self.off_plan_weights if self.routed else self.default_weights)
        return sparse.vstack(parts, format="csr")

    @cached_property
    def fixed_loads(self) -> np.ndarray:
        return np.asarray(self.fixed_weights @ self.flows.mean)

    @cached_property
    def of_whole_flows(self) -> np.ndarray:
        """The rows that the solvers judge as plain sums of the plan's flows, in cars."""
        whole = ~self.on_line
        if self.routed and self.on_line.any():
            whole[self.on_line] = self.off_plan_weights.sum(axis=1) == 0
        return whole

    @cached_property
    def cars_each(self) -> np.ndarray:
        """The cars in one unit of each row's load: a train's on a line, and 1 at a yard."""
        return np.where(self.on_line, self._case.settings.train_size, 1)

    @cached_property
    def cars_allowed(self) -> np.ndarray:
        return np.asarray(self.cars_each * self.allowed)

    @cached_property
    def step(self) -> np.ndarray:
        """The cars of one track for a row that is `by_block`, which is raised by whole ones, and otherwise 0."""
        return np.where(self.by_block, self._case.network.column("cars_per_track")[self.station], 0)

    @cached_property
    def queue(self) -> np.ndarray:
        """Where each row's cars too many wait: at its yard or, numbered after the yards, for its stretch's way."""
        queue = self.station.copy()
        if self.on_line.any():
            queue[self.on_line] = len(self._case.stations) + stretches_of(self._case.railway).way[self.directions]
        return queue

    def of(self, kind: LimitKind) -> np.ndarray:
        """The rows of one kind, in the order of their places."""
        return np.flatnonzero(self.kind == kind)

    def what(self, row: int) -> LimitKind:
        kind: LimitKind = self.kind[row].item()
        return kind

    def where(self, row: int) -> str:
        if self.on_line[row]:
            return self._case.railway.direction_name(self.direction[row])
        return self._case.stations[self.station[row]]

    def levels(self, model: Model) -> np.ndarray:
        """The share of days on which each limit must hold."""
        settings = self._case.settings
        if model == "joint":
            return np.full(len(self), settings.target)
        return np.where(self.kind == "tracks", settings.beta, settings.gamma)

    def overload(self, row: int, excess: float) -> "Overload":
        if self.on_line[row]:
            return Overload(self.where(row), "line", excess * self._case.settings.train_size, excess)
        return Overload(self.where(row), self.what(row), excess)

    def shortfalls(self, short_by: np.ndarray) -> tuple[Shortfall, ...]:
        """Name the rows that are short, given by how much each is, in its own unit."""
        railway, found = self._case.railway, []
        for row in np.flatnonzero(short_by > TOLERANCE).tolist():
            amount = round(float(short_by[row]), DECIMALS)
            if self.on_line[row]:
                start, end = (railway.names[place] for place in railway.directions[self.direction[row]][:2])
                found.append(Shortfall("line", start, amount, end))
            else:
                found.append(Shortfall(self.what(row), self.where(row), amount))
        return tuple(found)

    def load_by_block(self, row: int, block_cars: np.ndarray) -> np.ndarray:
        """For a row that is `by_block`: the cars that its blocks' (rows) whole tracks would take each day (columns)."""
        return np.asarray(whole_tracks(block_cars, self.step[row]).sum(axis=0) * self.step[row])

    def excess_by_block(self, row: int, block_cars: np.ndarray) -> np.ndarray:
        """For a row that is `by_block`: the cars too many on each day (columns), given those of each block (rows)."""
        return self._whole.excess(self.station[row], block_cars)


@lru_cache(maxsize=4)
def limits_of(case: Case, routed: bool) -> Limits:
    return Limits(case, routed)


@dataclass(frozen=True)
class Overload:
    """A limit broken at mean flows, and by how many cars a day. For a line, `station` names the section."""

    station: str
    limit: LimitKind
    cars: float
    trains: float | None = None

    @property
    def message(self) -> Message:
        return short_text(self.limit, self.station, self.cars if self.trains is None else self.trains)

    def __str__(self) -> str:
        return self.message
