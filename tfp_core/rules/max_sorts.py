"""No flow is sorted more often on its way than the setting allows, or than any of its loaded commodities does."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.reduction import Fate
from tfp_core.rules.rule import Lift, PlanModel, PlanView, Rule
from tfp_core.words import Message, listed

_NAMED = 5


class MaxSorts(Rule):
    @cached_property
    def _maxima(self) -> dict[str | None, int]:
        """By commodity. That of the setting is under None."""
        given = {None: self.settings.max_sorts} | {each.name: each.max_sorts for each in self.case.railway.commodities}
        return {name: maximum for name, maximum in given.items() if maximum is not None}

    @property
    def in_force(self) -> bool:
        return bool(self._maxima)

    def describe(self) -> Message:
        return listed(_described(*each) for each in self._maxima.items())

    @cached_property
    def _by_part(self) -> dict[Message, np.ndarray]:
        """For each maximum, by its name: how often it lets each flow be sorted."""
        return {
            _name(commodity, maximum): np.where(self._carrying(commodity), maximum, math.inf)
            for commodity, maximum in self._maxima.items()
        }

    def _carrying(self, commodity: str | None) -> np.ndarray:
        """Which pairs of yards have loaded cars of a commodity. None stands for any cars."""
        carrying = np.full(self.flows.shape, commodity is None)
        if commodity is not None:
            demand, names = demand_of(self.case), [each.name for each in self.case.railway.commodities]
            moves = demand.reduction
            loaded = (moves.kind == names.index(commodity)) & ~moves.is_empty & (moves.cars(demand.amounts) > 0)
            flows = moves.flow[loaded & (moves.fate == Fate.PLANNED)]
            carrying[moves.pairs[0][flows], moves.pairs[1][flows]] = True
        return carrying

    def most_sorts(self) -> np.ndarray:
        return np.min(list(self._by_part.values()), axis=0)

    def required(self) -> np.ndarray:
        """A flow that may not be sorted at all has a block of its own."""
        return np.asarray((self.flows > 0) & (self.most_sorts() == 0))

    def name_at(self, start: int, end: int) -> Message:
        return min(self._by_part, key=lambda name: self._by_part[name][start, end])

    def violations(self, plan: PlanView) -> Iterator[Message]:
        """One for each maximum, as thousands of flows may be sorted too often. It names the largest."""
        sorts = np.zeros(self.flows.shape)
        np.add.at(sorts, (plan.sortings.origin, plan.sortings.destination), 1)
        for name, most in self._by_part.items():
            if too_often := sorted(map(tuple, np.argwhere(sorts > most).tolist()), key=lambda ends: -self.flows[ends]):
                yield Message(
                    "max_sorts_broken",
                    "{rule}: {count:,} flow is sorted more often ({names}).",
                    "{rule}: {count:,} flows are sorted more often ({names}).",
                    rule=name,
                    count=len(too_often),
                    names=listed((self.network.block_name(*ends) for ends in too_often), _NAMED),
                )

    def parts(self) -> Mapping[Message, Lift]:
        return {_name(commodity, maximum): partial(_lifted, commodity) for commodity, maximum in self._maxima.items()}

    def constrain(self, model: PlanModel) -> None:
        """Σ_k sorted[p, k] ≤ maximum[p], for each flow p"""
        most = self.most_sorts()
        for ends, by_yard in model.sortings().items():
            if len(by_yard) > most[ends]:
                model.at_most([term for terms in by_yard.values() for term in terms], most[ends])


def _described(commodity: str | None, maximum: int) -> Message:
    if commodity is None:
        one, many = "a maximum of {count} sort for a flow", "a maximum of {count} sorts for a flow"
        return Message("max_sorts", one, many, count=maximum)
    one, many = "a maximum of {count} sort for {commodity}", "a maximum of {count} sorts for {commodity}"
    return Message("max_sorts_of_commodity", one, many, count=maximum, commodity=commodity)


def _name(commodity: str | None, maximum: int) -> Message:
    if commodity is None:
        return Message("max_sorts_name", "Maximum sorts ({maximum})", maximum=maximum)
    template = "Maximum sorts of {commodity} ({maximum})"
    return Message("max_sorts_of_commodity_name", template, commodity=commodity, maximum=maximum)


def _lifted(commodity: str | None, case: Case) -> Case:
    if commodity is None:
        return case.with_settings(max_sorts=None)
    rows = (replace(each, max_sorts=None) if each.name == commodity else each for each in case.railway.commodities)
    return replace(case, railway=replace(case.railway, commodities=tuple(rows)))
