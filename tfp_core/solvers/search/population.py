"""The plans that the workers breed from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.routes import Ends, Places
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.parameters import BREEDING


@dataclass(frozen=True, eq=False)
class Member:
    """A chain's plan and prices at the settled phase, where it may still pass some limits by a little."""

    energy: float
    following: np.ndarray
    multiplier: np.ndarray
    sorted_cars: np.ndarray
    routes: Mapping[Ends, Places]

    @cached_property
    def blocks(self) -> np.ndarray:
        return self.following == np.arange(len(self.following))


class Population:
    """`unit` is the effort of an early run, and `round` the effort after which workers share what they found."""

    def __init__(self, layout: Layout, starts: list[Traffic], workers: int, effort: float, longer: float = 1) -> None:
        self.layout, self.starts, self.effort = layout, starts, max(effort, BREEDING.least_effort)
        self.choices = int(layout.useful.sum())
        shortest, longest = (self.choices * each for each in BREEDING.run_for_each_block)
        unit = np.clip(effort / BREEDING.runs, shortest, longest + BREEDING.least_run) * longer
        self.unit = float(np.clip(min(unit, effort / BREEDING.least_runs), BREEDING.least_unit, None))
        self.round = float(np.clip(effort / BREEDING.rounds, *BREEDING.round))
        self.capacity = int(np.clip(workers * effort / self.unit / BREEDING.generations, *BREEDING.members))
        # Replaced whole, never changed, so that a worker may read it at any time.
        self.members: tuple[Member, ...] = ()

    @property
    def best(self) -> Member | None:
        return min(self.members, key=lambda member: member.energy, default=None)

    def run_length(self, remaining: float) -> float:
        parts = np.clip(self.layout.flows_a_yard, *BREEDING.last_runs)
        last = min(self.effort / parts, self.choices * BREEDING.last_run_for_each_block)
        growth = max(1.0, last / self.unit)
        return float(self.unit * growth ** ((1 - remaining / self.effort) ** 2))

    def parents(self, remaining: float, rng: np.random.Generator) -> tuple[Member, Member]:
        """Two members. At first any will do, and then only the better ones, until the effort is spent."""
        ranked = sorted(self.members, key=lambda member: member.energy)
        share = min(remaining / self.effort, 1.0)
        first, second = rng.choice(max(BREEDING.members[0], round(share * len(ranked))), 2, replace=False)
        return ranked[first], ranked[second]

    def admit(self, child: Member, parents: list[Member]) -> None:
        """A child takes the place of its worse parent, not of the worst member, which keeps the hubs varied."""
        members = self.members
        if len(members) < self.capacity:
            self.members = (*members, child)
            return
        rival = max([m for m in parents if m in members] or members, key=lambda member: member.energy)
        twin = min(members, key=lambda member: np.count_nonzero(member.blocks != child.blocks))
        if np.count_nonzero(twin.blocks != child.blocks) < BREEDING.twins * np.count_nonzero(child.blocks):
            rival = twin
        if child.energy < rival.energy:
            self.members = tuple(child if member is rival else member for member in members)
