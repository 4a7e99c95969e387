"""A pinned block runs, so it has cars."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.plan import Pair
from tfp_core.rules.forced import Forced
from tfp_core.rules.rule import Lift, PlanView, Rule
from tfp_core.words import Message


class Pins(Rule):
    rank = 1

    @property
    def in_force(self) -> bool:
        return bool(self.case.pins)

    def describe(self) -> Message:
        return Message("pins", "{count} pinned", count=len(self.case.pins))

    def name_at(self, start: int, end: int) -> Message:
        return Message("pin", "Pin {block}", block=self.network.block_name(start, end))

    def required(self) -> np.ndarray:
        return self.network.mask(self.case.pins)

    def violations(self, plan: PlanView) -> Iterator[Message]:
        for ends in map(self.network.ends, self.case.pins):
            if not plan.runs[ends]:
                yield Message("pin_broken", "{rule}: the block does not run.", rule=self.name_at(*ends))

    def parts(self) -> Mapping[Message, Lift]:
        return {self.name_at(*self.network.ends(pair)): partial(_without, pair) for pair in self.case.pins}

    def obstacles(self, forced: Forced) -> Iterator[Message]:
        for ends in map(self.network.ends, self.case.pins):
            if not (self.flows[ends] or forced.possible_cars(*ends)):
                yield Message(
                    "pin_without_cars",
                    "{rule} cannot hold: no flow's path passes both yards in that order.",
                    rule=self.name_at(*ends),
                )


def _without(pair: Pair, case: Case) -> Case:
    return replace(case, pins=tuple(other for other in case.pins if other != pair))
