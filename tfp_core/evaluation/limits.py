"""A case's limits as labelled rows: what is limited, where, and to how much. Every load is a sum of flows."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from tfp_core.evaluation.lines import lines_of
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.messages import Message, cars_text, trains_text
from tfp_core.model.plan import UNSET
from tfp_core.rules.whole_tracks import WholeTracks

LimitKind = Literal["classification", "tracks", "line"]
STATION_LIMITS: tuple[LimitKind, ...] = ("classification", "tracks")


class Limits:
    """Each array has an entry for each row. `flows` is the demand whose entries the loads are sums of.

    kind        what is limited.
    station     where, or UNSET for a line.
    direction   where a line's limit is, or UNSET. Only those that some day could break have a row.
    allowed     cars a day, or trains a day on a line, or infinity.
    counts_own  whether the cars that start at the station count, beside those that it sorts.
    by_block    whether the load depends on how the cars fall into blocks, and not on their sum alone.
    """

    def __init__(self, case: Case) -> None:
        network, size = case.network, len(case.stations)
        self._case = case
        self.lines = lines = lines_of(case)
        self.flows = lines.demand.everything if len(lines.at_risk) else lines.demand
        self.kind = np.repeat([*STATION_LIMITS, "line"], [size, size, len(lines.at_risk)])
        self.station = np.concatenate([np.arange(size), np.arange(size), np.full(len(lines.at_risk), UNSET)])
        self.direction = np.concatenate([np.full(2 * size, UNSET), lines.at_risk])
        self.allowed = np.concatenate(
            [network.classification_limit, network.track_limit, lines.capacity[lines.at_risk]]
        )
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

    def excess_by_block(self, row: int, block_cars: np.ndarray) -> np.ndarray:
        """For a row that is `by_block`: the cars too many on each day (columns), given those of each block (rows)."""
        return self._whole.excess(self.station[row], block_cars)


@lru_cache(maxsize=4)
def limits_of(case: Case) -> Limits:
    return Limits(case)


@dataclass(frozen=True)
class Overload:
    """A limit broken at mean flows, and by how many cars a day. For a line, `station` names the section."""

    station: str
    limit: LimitKind
    cars: float
    trains: float | None = None

    @property
    def message(self) -> Message:
        station, cars = self.station, cars_text(self.cars)
        if self.trains is not None:
            template = "{section}: the line is short by {trains} trains a day."
            return Message("line_short", template, section=station, trains=trains_text(self.trains))
        if self.limit == "tracks":
            return Message(
                "tracks_short", "{station}: its tracks are short by {cars} cars a day.", station=station, cars=cars
            )
        return Message(
            "sorting_short",
            "{station}: its classification capacity is short by {cars} cars a day.",
            station=station,
            cars=cars,
        )

    def __str__(self) -> str:
        return self.message
