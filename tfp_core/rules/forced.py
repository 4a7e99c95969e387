"""The blocks that every plan must run, and those that none may."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import demand_of
from tfp_core.words import Message, Series


class NamesBlocks(Protocol):
    """What is needed here of a rule: the blocks that it requires and forbids, and its name for each."""

    def required(self) -> np.ndarray: ...

    def forbidden(self) -> np.ndarray: ...

    def name_at(self, start: int, end: int) -> Message: ...


class Forced:
    def __init__(self, case: Case, rules: Sequence[NamesBlocks]) -> None:
        self._network, self._demand = case.network, demand_of(case)
        self._requiring = [(rule, rule.required()) for rule in rules]
        self._forbidding = [(rule, rule.forbidden()) for rule in rules]
        none = case.network.mask(())
        self.required = np.logical_or.reduce([none, *(blocks for _, blocks in self._requiring)])
        self.forbidden = np.logical_or.reduce([none, *(blocks for _, blocks in self._forbidding)])
        # Without detours, cars between neighbours have only one block to ride.
        neighbours = case.network.adjacent & (self._demand.matrix(self._demand.mean) > 0)
        self._max_detour = case.settings.max_detour if case.is_routed else 1
        self.running = self.required | (neighbours & (self._max_detour == 1))

    def why_running(self, start: int, end: int) -> Message:
        names = (rule.name_at(start, end) for rule, blocks in self._requiring if blocks[start, end])
        block = self._network.block_name(start, end)
        return next(names, Message("neighbours_train", "the train {block} between neighbours", block=block))

    def why_forbidden(self, start: int, end: int) -> Message:
        return next(rule.name_at(start, end) for rule, blocks in self._forbidding if blocks[start, end])

    def possible_cars(self, start: int, end: int) -> float:
        """The cars a day whose ways could pass both yards in this order."""
        network, demand = self._network, self._demand
        if self._max_detour > 1:
            running = network.running
            way = running[demand.origin, start] + running[start, end] + running[end, demand.destination]
            return float(
                demand.mean[way <= self._max_detour * running[demand.origin, demand.destination] + TOLERANCE].sum()
            )
        passing = (demand.origin == start) | network.on_path(demand.origin, start, demand.destination)
        return float(demand.mean[passing & network.on_path(start, end, demand.destination)].sum())

    def contradictions(self) -> Iterator[Message]:
        for i, k in np.argwhere(self.running & self.forbidden):
            against = self.why_forbidden(i, k)
            if self.required[i, k]:
                yield Message(
                    "rules_contradict",
                    "{first} and {second} cannot both hold. Remove one.",
                    first=self.why_running(i, k),
                    second=against,
                )
            else:
                yield Message(
                    "neighbours_need_block",
                    "{rule} cannot hold: the yards are neighbours, so the cars between them have no other train.",
                    rule=against,
                )


def cannot_hold_with(rule: Message, others: Sequence[Message]) -> Message:
    return Message("rule_against", "{rule} cannot hold together with: {others:, }.", rule=rule, others=Series(others))
