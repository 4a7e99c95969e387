"""No flow is sorted more often on its way than a maximum."""

from collections.abc import Iterator, Mapping

import numpy as np

from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message, listed

_NAMED = 5


class MaxSorts(Rule):
    @property
    def maximum(self) -> int:
        return self.settings.max_sorts or 0

    @property
    def in_force(self) -> bool:
        return self.settings.max_sorts is not None

    def describe(self) -> Message:
        one, many = "a maximum of {count} sort for a flow", "a maximum of {count} sorts for a flow"
        return Message("max_sorts", one, many, count=self.maximum)

    @property
    def _name(self) -> Message:
        return Message("max_sorts_name", "Maximum sorts ({maximum})", maximum=self.maximum)

    def most_sorts(self) -> np.ndarray:
        return np.full(self.flows.shape, float(self.maximum))

    def required(self) -> np.ndarray:
        """A flow that may not be sorted at all has a block of its own."""
        return (self.flows > 0) & (self.maximum == 0)

    def violations(self, plan: PlanView) -> Iterator[Message]:
        """One for all the flows that are sorted too often, as there may be thousands. It names the largest."""
        sorts = np.zeros(self.flows.shape)
        np.add.at(sorts, (plan.sortings.origin, plan.sortings.destination), 1)
        too_often = sorted(map(tuple, np.argwhere(sorts > self.maximum).tolist()), key=lambda ends: -self.flows[ends])
        if too_often:
            yield Message(
                "max_sorts_broken",
                "{rule}: {count:,} flow is sorted more often ({names}).",
                "{rule}: {count:,} flows are sorted more often ({names}).",
                rule=self._name,
                count=len(too_often),
                names=listed((self.network.block_name(*ends) for ends in too_often), _NAMED),
            )

    def parts(self) -> Mapping[Message, Lift]:
        return {self._name: lambda case: case.with_settings(max_sorts=None)}

    def constrain(self, model: PlanModel) -> None:
        """Σ_k sorted[p, k] ≤ maximum, for each flow p"""
        for by_yard in model.sortings().values():
            if len(by_yard) > self.maximum:
                model.at_most([term for terms in by_yard.values() for term in terms], self.maximum)
