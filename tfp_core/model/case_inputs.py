"""The values that make up a case, without what is worked out from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tfp_core.model.history import History
from tfp_core.model.plan import Pair, Plan
from tfp_core.model.railway import Railway
from tfp_core.model.schema import Settings
from tfp_core.model.shipments import Shipments

# Months of history that a forecast is made from, unless the case says, and the horizons that they span at least.
_USUAL_WINDOW, _HORIZONS_IN_A_WINDOW = 36, 3


class Overrule(NamedTuple):
    """The planner's own level for a flow between two stations, a day. A `commodity` of "" stands for all."""

    origin: str
    destination: str
    commodity: str
    amount: float
    in_tonnes: bool


@dataclass(frozen=True, eq=False)
class CaseInputs:
    """All that a fingerprint may depend on. `Case` adds the network, the costs and the ways to change it.

    `flows[i, j]` is cars a day from yard i to j: as given or, where the flows are given as `shipments`, the planned
    part of those. `ranges[i, j]` is that flow's own fluctuation, or NaN where the setting applies; `other_ranges` has
    those of pairs that are not two yards. `baseline` is today's plan, and `routes` are the prescribed ones.
    `overrules` apply to the demand that is taken from the history.
    """

    name: str
    railway: Railway
    flows: np.ndarray
    ranges: np.ndarray
    settings: Settings
    history: History | None = None
    pins: tuple[Pair, ...] = ()
    bans: tuple[Pair, ...] = ()
    baseline: Plan | None = None
    shipments: Shipments | None = None
    other_ranges: tuple[tuple[str, str, float], ...] = ()
    routes: tuple[tuple[str, ...], ...] = ()
    overrules: tuple[Overrule, ...] = ()

    @property
    def has_flows(self) -> bool:
        """Without any, the means of a history stand in for them."""
        return bool(self.shipments or self.flows.any())

    @property
    def active_history(self) -> History | None:
        """The history, if demand is to be taken from it."""
        return self.history if self.settings.demand == "history" else None

    @property
    def uses_history(self) -> bool:
        """Whether demand comes from the history: its dates or, for want of other flows, its means."""
        return bool(self.history and (self.active_history or not self.has_flows))

    @property
    def window(self) -> int:
        """The latest months of the history that a forecast is made from."""
        return self.settings.window or max(_USUAL_WINDOW, _HORIZONS_IN_A_WINDOW * (self.settings.horizon or 0))
