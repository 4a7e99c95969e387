"""Blocks opened plus blocks closed against today's plan stay within a maximum."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from tfp_core.rules.forced import Forced, cannot_hold_with
from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message

_NAMED = 10


class MaxChanges(Rule):
    rank = 5

    @property
    def in_force(self) -> bool:
        return self.settings.max_changes is not None

    @cached_property
    def today(self) -> np.ndarray:
        """Which blocks today's plan runs."""
        return self.network.mask(self.baseline())

    @property
    def _gone(self) -> int:
        """A block at a yard that no longer exists is closed in every plan."""
        return len(self.baseline()) - int(self.today.sum())

    @property
    def allowed(self) -> int:
        """The changes that may be made among the yards that there are."""
        return (self.settings.max_changes or 0) - self._gone

    def describe(self) -> Message:
        one, many = "a maximum of {count:,} change", "a maximum of {count:,} changes"
        return Message("max_changes", one, many, count=self.settings.max_changes or 0)

    @property
    def _name(self) -> Message:
        return Message("max_changes_name", "Maximum changes ({maximum})", maximum=self.settings.max_changes)

    def violations(self, plan: PlanView) -> Iterator[Message]:
        if self.case.baseline and (made := int((plan.runs ^ self.today).sum())) > self.allowed:
            yield Message(
                "max_changes_broken", "{rule}: the plan makes {count}.", rule=self._name, count=made + self._gone
            )

    def parts(self) -> Mapping[Message, Lift]:
        return {self._name: lambda case: case.with_settings(max_changes=None)}

    def constrain(self, model: PlanModel) -> None:
        """Σ runs over new blocks + Σ (1 − runs) over today's ≤ maximum"""
        for block in model.blocks:
            if self.today[block]:
                model.need_cars(*block)
        terms = [(model.runs(*block), -1.0 if self.today[block] else 1.0) for block in model.blocks]
        model.at_most(terms, self.allowed - self.today.sum())

    def obstacles(self, forced: Forced) -> Iterator[Message]:
        opened, closed = np.argwhere(forced.running & ~self.today), np.argwhere(forced.forbidden & self.today)
        if len(opened) + len(closed) > self.allowed:
            causes = [forced.why_running(*block) for block in opened[:_NAMED]]
            causes += dict.fromkeys(forced.why_forbidden(*block) for block in closed[:_NAMED])
            yield cannot_hold_with(self._name, causes or [Message("removed_stations", "the removed yards")])
