"""A railway's own tables: every station and section, other names for the stations, and what is carried."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from tfp_core.model.arrays import frozen
from tfp_core.model.directory import Directory, spellings, track_room
from tfp_core.model.plan import Pair
from tfp_core.model.schema import Commodity, Section, Station


class Direction(NamedTuple):
    """One way along a section, between two places in `Railway.stations`."""

    start: int
    end: int
    section: Section
    critical_flow: float | None


class StationList:
    """Gives a class that has `stations` their names in order, and the place of each name."""

    stations: tuple[Station, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}


@dataclass(frozen=True, eq=False)
class Railway(StationList):
    stations: tuple[Station, ...]
    sections: tuple[Section, ...]
    aliases: tuple[Pair, ...] = ()
    commodities: tuple[Commodity, ...] = ()

    @cached_property
    def is_yard(self) -> np.ndarray:
        return frozen(np.array([station.kind == "yard" for station in self.stations]))

    @cached_property
    def directory(self) -> Directory:
        yards = [station for station in self.stations if station.kind == "yard"]
        return Directory(
            self.names,
            tuple(yard.name for yard in yards),
            spellings(((station.long_name, station.name) for station in self.stations), self.aliases),
            tuple(commodity.name for commodity in self.commodities),
            tuple(commodity.name for commodity in self.commodities if commodity.tonnes_per_car),
            track_room=tuple(track_room(yard.tracks, yard.cars_per_track) for yard in yards),
        )

    @cached_property
    def directions(self) -> tuple[Direction, ...]:
        """Every way that trains may run. A row serves the way back too, unless it is one-way or that has its own."""
        rows = {(section.start, section.end): section for section in self.sections}
        found = []
        for section in self.sections:
            a, b, back = self.index[section.start], self.index[section.end], rows.get((section.end, section.start))
            critical = section.critical_flow_forward
            found.append(
                Direction(a, b, section, back.critical_flow_backward if back and critical is None else critical)
            )
            if back is None and section.one_way == "no":
                found.append(Direction(b, a, section, section.critical_flow_backward))
        return tuple(found)

    @cached_property
    def direction_of(self) -> dict[Pair, int]:
        """The place of each of the `directions`, by the names of its two ends."""
        return {(self.names[each.start], self.names[each.end]): place for place, each in enumerate(self.directions)}

    @cached_property
    def ways(self) -> frozenset[Pair]:
        return frozenset(self.direction_of)

    @cached_property
    def track(self) -> nx.Graph:
        """The stations, by their places, and the sections between them, whichever way those run."""
        graph = nx.empty_graph(len(self.stations))
        graph.add_edges_from((each.start, each.end) for each in self.directions)
        return graph

    @property
    def section_count(self) -> int:
        """Two rows for the two directions of one section count once."""
        return int(self.track.number_of_edges())

    @cached_property
    def part(self) -> np.ndarray:
        """For each station, the number of the separate network that it belongs to. The largest is 0."""
        part = np.zeros(len(self.stations), dtype=int)
        for number, places in enumerate(sorted(nx.connected_components(self.track), key=len, reverse=True)):
            part[list(places)] = number
        return frozen(part)

    @property
    def has_loop(self) -> bool:
        """Whether any two stations are joined in more than one way."""
        return bool(self.section_count > len(self.stations) - (self.part.max() + 1))

    def figures(self, field: str, blank: float = math.nan) -> np.ndarray:
        """One field of the sections, for each of the `directions`."""
        values = (getattr(direction.section, field) for direction in self.directions)
        return np.array([blank if value is None else value for value in values], dtype=float)

    def with_line_capacities(self, capacities: np.ndarray) -> "Railway":
        """The same railway with a row for each of the `directions`, and its own capacity. Infinity is no limit."""
        rows = (
            replace(
                each.section,
                start=self.names[each.start],
                end=self.names[each.end],
                one_way="yes",
                critical_flow_forward=each.critical_flow,
                critical_flow_backward=None,
                line_capacity=capacity if math.isfinite(capacity) else None,
            )
            for each, capacity in zip(self.directions, capacities.tolist(), strict=True)
        )
        return replace(self, sections=tuple(rows))

    def direction_name(self, direction: int) -> str:
        return f"{self.names[self.directions[direction].start]}→{self.names[self.directions[direction].end]}"

    def title(self, name: str) -> str:
        """A station's name, with its long one if it has one."""
        long_name = self.stations[self.index[name]].long_name
        return f"{name} ({long_name})" if long_name and long_name != name else name
