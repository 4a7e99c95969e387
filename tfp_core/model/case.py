"""A case: everything that a solve depends on, frozen and checked. `build_case` makes one."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.model.arrays import frozen
from tfp_core.model.case_inputs import CaseInputs
from tfp_core.model.column import DECIMALS, Model
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.fingerprint import Fingerprints
from tfp_core.model.network import Network, network_of
from tfp_core.model.outlook import Outlook, outlook_of, plans_ahead
from tfp_core.model.plan import Pair, Plan
from tfp_core.model.reduction import Reduction, reduce
from tfp_core.model.routes import RouteBook
from tfp_core.model.schema import parse_settings
from tfp_core.model.shipments import Shipments
from tfp_core.words import Message


@dataclass(frozen=True, eq=False)
class Case(CaseInputs):
    """A railway, its demand, the planner's rules and the settings. The `with_` methods return a changed copy.

    `stations` are its yards, and `flows[i, j]` is cars a day from yard i to j.
    """

    def __post_init__(self) -> None:
        if self.shipments:
            object.__setattr__(self, "flows", self.planned(self.shipments))
        for field in ("flows", "ranges"):
            object.__setattr__(self, field, frozen(np.array(getattr(self, field), dtype=float).round(DECIMALS) + 0.0))

    @cached_property
    def network(self) -> Network:
        return network_of(self.railway, self.settings.car_km_cost)

    @cached_property
    def route_book(self) -> RouteBook:
        return RouteBook(self.network, self.settings, self.routes)

    @property
    def allows_detours(self) -> bool:
        return self.settings.max_detour > 1

    @cached_property
    def is_routed(self) -> bool:
        """Whether a plan that keeps the rules can take cars off their default paths."""
        if self.allows_detours and self.railway.has_loop:
            return True
        return bool(self.routes) and not all(route.is_default for route in self.route_book.for_blocks.values())

    def reduced(self, shipments: Shipments) -> Reduction:
        return reduce(shipments, self.network.paths, self.railway.directory, self.railway.commodities)

    def planned(self, shipments: Shipments) -> np.ndarray:
        """The matrix of cars a day between yards."""
        reduction, flows = self.reduced(shipments), np.zeros((len(self.stations),) * 2)
        flows[reduction.pairs] = (reduction.to_flows @ shipments.amount)[: len(reduction.pairs[0])]
        return flows

    @property
    def is_whole_railway(self) -> bool:
        """Whether it has more than the paper's yards and flows between them."""
        railway = self.railway
        limited = any(section.line_capacity is not None or section.one_way == "yes" for section in railway.sections)
        return bool(railway.directory.detailed or self.shipments or limited or self.routes or self.allows_detours)

    @cached_property
    def has_limits(self) -> bool:
        """Whether any yard or line has a limit. Without one, no day can overload anything."""
        at_yards = np.isfinite([self.network.classification_limit, self.network.track_limit]).any()
        return bool(at_yards or any(section.line_capacity is not None for section in self.railway.sections))

    @cached_property
    def matrix_rows(self) -> Shipments:
        origin, destination = np.nonzero(self.flows)
        names = np.array(self.stations, dtype=object)
        rows = {"origin": names[origin], "destination": names[destination], "amount": self.flows[origin, destination]}
        return Shipments.of(
            pd.DataFrame(rows, index=np.zeros(len(origin), dtype=int)).assign(commodity="", in_tonnes=False)
        )

    @property
    def rows_in_use(self) -> Shipments:
        """The demand that plans are made for, row by row. A history's amounts are its means over all dates."""
        if self.history and self.uses_history:
            return self.outlook.rows if self.overrules else self.history.shipments
        return self.shipments or self.matrix_rows

    @property
    def outlook(self) -> Outlook:
        """The demand that its history gives. It must have one. A forecast is large, so only the latest few are kept."""
        return outlook_of(self, self.network.paths)

    @cached_property
    def plans_ahead(self) -> bool:
        """Whether its plans are made for a forecast."""
        return plans_ahead(self)

    @property
    def stations(self) -> tuple[str, ...]:
        return self.network.names

    def with_settings(self, **changes: Any) -> "Case":
        return replace(self, settings=parse_settings(asdict(self.settings) | changes))

    def with_stations(self, changes: Mapping[str, Mapping[str, Any]]) -> "Case":
        """`changes` holds, for some yards, new values for some of their figures. They are not checked."""
        stations = tuple(replace(s, **changes[s.name]) if s.name in changes else s for s in self.railway.stations)
        return replace(self, railway=replace(self.railway, stations=stations))

    def with_rules(
        self, *, pins: Iterable[Pair] | None = None, bans: Iterable[Pair] | None = None, baseline: Plan | None = None
    ) -> "Case":
        """Replace the pinned blocks, the banned blocks or today's plan; what is not given stays."""
        return replace(
            self,
            pins=self.pins if pins is None else self._blocks(pins),
            bans=self.bans if bans is None else self._blocks(bans),
            baseline=baseline or self.baseline,
        )

    def _blocks(self, pairs: Iterable[Pair]) -> tuple[Pair, ...]:
        """Pairs of names as blocks, spelled as the yards are. Raises InputError unless each names two yards."""
        lookup, blocks, faults = self.network.lookup, [], []
        for pair in pairs:
            start, end = (lookup.find(name) for name in pair)
            if start is None or end is None:
                faults += [Fault(lookup.unknown(name), "rules") for name in pair if lookup.find(name) is None]
            elif start == end:
                faults.append(
                    Fault(
                        Message(
                            "block_to_itself",
                            "{start}→{end} is no block. Name two different yards.",
                            start=pair[0],
                            end=pair[1],
                        ),
                        "rules",
                    )
                )
            else:
                blocks.append((self.stations[start], self.stations[end]))
        if faults:
            raise InputError(faults)
        return tuple(dict.fromkeys(blocks))

    @cached_property
    def accumulation(self) -> np.ndarray:
        """Car-hours a day for one direct or district block from each station: c·g."""
        return frozen(self.network.column("assembling_parameter") * self.settings.train_size)

    @cached_property
    def trip_cost(self) -> np.ndarray:
        """Car-hours for one train's run from i to k: K. Zero where trains leave only when full."""
        if self.settings.train_hour_cost is None:
            return frozen(np.zeros(self.flows.shape))
        return frozen(self.network.along(self.route_book.trip_cost))

    @property
    def has_frequencies(self) -> bool:
        """Whether it says how often any trains leave, or lets them leave short."""
        return self.settings.train_hour_cost is not None or bool(np.isfinite(self.route_book.pickups_a_week).any())

    @property
    def pickup_cost(self) -> np.ndarray:
        """Extra hours for each car on the pickup train from i to k: q. Zero where there is none."""
        return self._pickups[0]

    @property
    def critical_flow(self) -> np.ndarray:
        """Cars a day from which block i→k gets a train of its own: θ. Zero where there is no pickup train."""
        return self._pickups[1]

    @cached_property
    def _pickups(self) -> tuple[np.ndarray, np.ndarray]:
        network, links = self.network, self.network.links
        cost, critical = np.zeros(self.flows.shape), np.zeros(self.flows.shape)
        starts, ends, track = network.places[links.start], network.places[links.end], links.track.tocsc()
        leaving = network.paths.direction(starts, network.paths.hop(ends)[ends, starts])
        directions = np.split(track.indices, track.indptr[1:])[:-1]
        for i, k, first, along in zip(links.start, links.end, leaving.tolist(), directions, strict=True):
            cost[i, k], critical[i, k] = self.route_book.pickup_terms(i, first, along)
        return frozen(cost), frozen(critical)

    def fingerprint(self, model: Model | None = None) -> str:
        """A digest of the inputs that the model's plan depends on; with no model, of all inputs."""
        return self._fingerprints.of(model)

    @cached_property
    def _fingerprints(self) -> Fingerprints:
        return Fingerprints(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.fingerprint() == other.fingerprint()

    def __hash__(self) -> int:
        return hash(self.fingerprint())
