"""A yard makes up no more blocks than its maximum, pickups included."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import numpy as np

from tfp_core.model.case import Case
from tfp_core.rules.forced import Forced, cannot_hold_with
from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message


class MaxBlocks(Rule):
    rank = 3

    @cached_property
    def maximum(self) -> np.ndarray:
        """For each yard; infinite where it has none."""
        return self.network.column("max_blocks")

    @property
    def _limited(self) -> list[int]:
        return np.flatnonzero(np.isfinite(self.maximum)).tolist()

    @property
    def in_force(self) -> bool:
        return bool(self._limited)

    def describe(self) -> Message:
        return Message("max_blocks", "a maximum of blocks at a yard")

    def _name(self, station: int) -> Message:
        return Message(
            "max_blocks_at",
            "Maximum blocks at {station} ({maximum:.0f})",
            station=self.network.names[station],
            maximum=self.maximum[station],
        )

    def violations(self, plan: PlanView) -> Iterator[Message]:
        count = plan.runs.sum(axis=1)
        for k in np.flatnonzero(count > self.maximum).tolist():
            yield Message("max_blocks_broken", "{rule}: it makes up {count}.", rule=self._name(k), count=count[k])

    def parts(self) -> Mapping[Message, Lift]:
        return {self._name(k): partial(_without, self.network.names[k]) for k in self._limited}

    def constrain(self, model: PlanModel) -> None:
        """Σ_k runs[i, k] ≤ maximum at i"""
        for i in self._limited:
            model.at_most([(model.runs(*block), 1.0) for block in model.blocks if block[0] == i], self.maximum[i])

    def obstacles(self, forced: Forced) -> Iterator[Message]:
        for i in np.flatnonzero(forced.running.sum(axis=1) > self.maximum).tolist():
            ends = np.flatnonzero(forced.running[i]).tolist()
            yield cannot_hold_with(self._name(i), [forced.why_running(i, k) for k in ends])


def _without(station: str, case: Case) -> Case:
    return case.with_stations({station: {"max_blocks": None}})
