"""No direct block runs with fewer mean cars than a minimum."""

from collections.abc import Iterator, Mapping

import numpy as np

from tfp_core.model.column import TOLERANCE
from tfp_core.rules.forced import Forced
from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message


class MinDirectCars(Rule):
    rank = 4

    @property
    def minimum(self) -> float:
        return self.settings.min_direct_cars

    @property
    def in_force(self) -> bool:
        return self.minimum > 0

    def describe(self) -> Message:
        one, many = "direct blocks of {count:g} car or more", "direct blocks of {count:g} cars or more"
        return Message("min_direct_cars", one, many, count=self.minimum)

    @property
    def _name(self) -> Message:
        return Message("min_direct_cars_name", "Minimum cars for a direct block ({cars:cars})", cars=self.minimum)

    def violations(self, plan: PlanView) -> Iterator[Message]:
        for i, k in np.argwhere(plan.runs & plan.direct & (plan.block_cars < self.minimum - TOLERANCE)):
            block, cars = self.network.block_name(i, k), plan.block_cars[i, k]
            yield Message(
                "min_direct_cars_broken", "{rule}: {block} has {cars:cars}.", rule=self._name, block=block, cars=cars
            )

    def parts(self) -> Mapping[Message, Lift]:
        return {self._name: lambda case: case.with_settings(min_direct_cars=0)}

    def constrain(self, model: PlanModel) -> None:
        """minimum · runs[i, k] ≤ cars[i, k], for each direct train"""
        for train in model.trains:
            if train.direct and self.flows[train.ends] < self.minimum:
                cars = [(share, -mean) for share, mean in train.cars]
                model.at_most([(train.runs, self.minimum - TOLERANCE / 2), *cars], 0)

    def obstacles(self, forced: Forced) -> Iterator[Message]:
        # With a choice of routes, a block between any two yards might pass no other.
        direct = ~self.network.adjacent & (not self.case.is_routed)
        for i, k in np.argwhere(forced.required & direct & (self.flows < self.minimum)):
            if 0 < (possible := forced.possible_cars(i, k)) < self.minimum - TOLERANCE:
                yield Message(
                    "too_few_cars_for_pin",
                    "{other} and {rule} cannot both hold: at most {count:cars} car could ride it.",
                    "{other} and {rule} cannot both hold: at most {count:cars} cars could ride it.",
                    other=forced.why_running(i, k),
                    rule=self._name,
                    count=possible,
                )
