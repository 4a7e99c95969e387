"""A case: everything that a solve depends on, frozen and checked. `build_case` makes one."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tfp_core.model.column import DECIMALS, Model
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.fingerprint import Fingerprints
from tfp_core.model.history import History
from tfp_core.model.messages import Message
from tfp_core.model.network import Network, frozen
from tfp_core.model.plan import Pair, Plan
from tfp_core.model.schema import Settings, parse_settings


@dataclass(frozen=True, eq=False)
class Case:
    """A network, its demand, the planner's rules and the settings.

    `flows[i, j]` is cars a day from station i to j. `ranges[i, j]` is that flow's own fluctuation, or NaN where the
    setting applies. The `with_` methods return a changed copy.
    """

    name: str
    network: Network
    flows: np.ndarray
    ranges: np.ndarray
    settings: Settings
    history: History | None = None
    pins: tuple[Pair, ...] = ()
    bans: tuple[Pair, ...] = ()
    baseline: Plan | None = None

    def __post_init__(self) -> None:
        for field in ("flows", "ranges"):
            object.__setattr__(self, field, frozen(np.array(getattr(self, field), dtype=float).round(DECIMALS) + 0.0))

    @property
    def stations(self) -> tuple[str, ...]:
        return self.network.names

    @property
    def active_history(self) -> History | None:
        """The history, if demand is to be taken from it."""
        return self.history if self.settings.demand == "history" else None

    def with_settings(self, **changes: Any) -> "Case":
        return replace(self, settings=parse_settings(asdict(self.settings) | changes))

    def with_stations(self, changes: Mapping[str, Mapping[str, Any]]) -> "Case":
        """`changes` holds, for some stations, new values for some of their fields. They are not checked."""
        stations = tuple(replace(s, **changes[s.name]) if s.name in changes else s for s in self.network.stations)
        return replace(self, network=replace(self.network, stations=stations))

    def with_rules(
        self, *, pins: Iterable[Pair] | None = None, bans: Iterable[Pair] | None = None, baseline: Plan | None = None
    ) -> "Case":
        """Replace the pinned blocks, the banned blocks or the baseline plan; what is not given stays."""
        return replace(
            self,
            pins=self.pins if pins is None else self._blocks(pins),
            bans=self.bans if bans is None else self._blocks(bans),
            baseline=baseline or self.baseline,
        )

    def _blocks(self, pairs: Iterable[Pair]) -> tuple[Pair, ...]:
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
                            "{start}→{end} is no block. Name two different stations.",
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
        network = self.network
        cost, critical = np.zeros(self.flows.shape), np.zeros(self.flows.shape)
        for section in network.sections:
            a, b = network.index[section.start], network.index[section.end]
            if section.pickup_hours is None or not network.adjacent[a, b]:
                continue
            for i, k, given in ((a, b, section.critical_flow_forward), (b, a, section.critical_flow_backward)):
                waiting = network.stations[i].pickup_assembling_hours
                cost[i, k] = hours = round(waiting + section.pickup_hours - section.district_hours, DECIMALS)
                break_even = round(self.accumulation[i] / hours, DECIMALS) if hours > 0 else math.inf
                critical[i, k] = break_even if given is None else given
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
