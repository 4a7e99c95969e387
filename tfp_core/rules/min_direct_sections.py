"""No direct block passes fewer sections than a minimum."""

from collections.abc import Iterator, Mapping

import numpy as np

from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message


class MinDirectSections(Rule):
    @property
    def minimum(self) -> int:
        return self.settings.min_direct_sections

    @property
    def in_force(self) -> bool:
        # Every direct block passes two.
        return self.minimum > 2

    def describe(self) -> Message:
        one, many = "direct blocks over {count} section or more", "direct blocks over {count} sections or more"
        return Message("min_direct_sections", one, many, count=self.minimum)

    @property
    def _name(self) -> Message:
        return Message(
            "min_direct_sections_name", "Minimum sections for a direct block ({minimum})", minimum=self.minimum
        )

    def forbidden(self) -> np.ndarray:
        """With a choice of routes none is, as it depends on the route."""
        return (self.network.distance > 1) & (self.network.section_count < self.minimum) & (not self.case.is_routed)

    def constrain(self, model: PlanModel) -> None:
        for train in model.trains:
            if train.direct and train.section_count < self.minimum:
                model.at_most([(train.runs, 1.0)], 0)

    def violations(self, plan: PlanView) -> Iterator[Message]:
        for i, k in np.argwhere(plan.runs & plan.direct & (plan.section_count < self.minimum)):
            block, count = self.network.block_name(i, k), plan.section_count[i, k]
            template = "{rule}: {block} passes {count}."
            yield Message("min_direct_sections_broken", template, rule=self._name, block=block, count=count)

    def parts(self) -> Mapping[Message, Lift]:
        return {self._name: lambda case: case.with_settings(min_direct_sections=0)}
