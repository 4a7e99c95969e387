"""A banned block has no cars."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.plan import Pair
from tfp_core.rules.rule import Lift, PlanView, Rule
from tfp_core.words import Message


class Bans(Rule):
    rank = 2

    @property
    def in_force(self) -> bool:
        return bool(self.case.bans)

    def describe(self) -> Message:
        return Message("bans", "{count} banned", count=len(self.case.bans))

    def name_at(self, start: int, end: int) -> Message:
        return Message("ban", "Ban {block}", block=self.network.block_name(start, end))

    def forbidden(self) -> np.ndarray:
        return self.network.mask(self.case.bans)

    def violations(self, plan: PlanView) -> Iterator[Message]:
        for ends in map(self.network.ends, self.case.bans):
            if plan.runs[ends]:
                yield Message("ban_broken", "{rule}: the block runs.", rule=self.name_at(*ends))

    def parts(self) -> Mapping[Message, Lift]:
        return {self.name_at(*self.network.ends(pair)): partial(_without, pair) for pair in self.case.bans}


def _without(pair: Pair, case: Case) -> Case:
    return replace(case, bans=tuple(other for other in case.bans if other != pair))
