"""The search: short annealing runs, bred with one another.

Annealing settles early on which stations are the hubs, and two runs can differ by 2% for that alone. Opening all the
blocks of two good plans and annealing again keeps the better hubs of each.
"""

import itertools
import math
import threading
import time
from dataclasses import dataclass

import numpy as np

from tfp_core.reliability import SEARCH, seconds_to_simulate, stream
from tfp_core.solve.chance import Chance
from tfp_core.solve.exact import Exact
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Race
from tfp_core.solve.search.chain import WALL, Chain
from tfp_core.solve.search.margins import Margins
from tfp_core.solve.search.moves import FEW_STATIONS
from tfp_core.traffic import Traffic

# Phases of the schedule: where a bred plan starts, and where plans are compared.
REHEAT, SETTLED = 0.48, 0.85
REFIT_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Member:
    energy: float
    following: np.ndarray
    multiplier: np.ndarray

    @property
    def blocks(self) -> np.ndarray:
        return self.following == np.arange(len(self.following))


class Population:
    """Shared by the workers. `unit` is the length of one annealing run, in seconds."""

    def __init__(self, race: Race, starts: list[Traffic], workers: int) -> None:
        self.race, self.starts = race, starts
        cells, seconds = race.problem.size**2, max(race.remaining, 0.1)
        self.unit = min(float(np.clip(seconds / 80, 1e-5 * cells, 4e-5 * cells + 0.02)), seconds / 8)
        self.capacity = int(np.clip(workers * seconds / self.unit / 12, 3, 40))
        self.members: list[Member] = []
        self.lock = threading.Lock()

    @property
    def best(self) -> Member | None:
        return min(self.members, key=lambda member: member.energy, default=None)

    def admit(self, child: Member, parents: list[Member]) -> None:
        """A child takes the place of its worse parent, not of the worst member, which keeps the hubs varied."""
        with self.lock:
            if len(self.members) < self.capacity:
                self.members.append(child)
                return
            rival = max([m for m in parents if m in self.members] or self.members, key=lambda member: member.energy)
            twin = min(self.members, key=lambda member: np.count_nonzero(member.blocks != child.blocks))
            if np.count_nonzero(twin.blocks != child.blocks) < 0.04 * np.count_nonzero(child.blocks):
                rival = twin
            if child.energy < rival.energy:
                self.members[self.members.index(rival)] = child


class Worker:
    def __init__(self, population: Population, chance: Chance, number: int) -> None:
        self.population, self.race, self.problem = population, population.race, population.race.problem
        self.rng = stream(self.problem.settings.seed, SEARCH, number)
        self.chain, self.chance, self.number = Chain(self.problem, self.rng), chance, number
        self.margins = Margins(chance) if self.problem.fluctuates else None
        self.checking_seconds = 0.0
        self.refitted: set[bytes] = set()
        self.refit_after = time.monotonic() + 0.5

    def run(self) -> None:
        population, race, unit = self.population, self.race, self.population.unit
        if self.number == 0:
            for start in population.starts:
                self.chain.load(start.runs, start.following)
                self.cool(0.75, SETTLED, unit / 3)
                population.admit(self.snapshot(), [])
                self.finish(unit / 3)
            quick = max(unit / 4, min(3e-6 * self.problem.size**2, race.remaining / 3))
            self.fresh(quick)
            self.finish(quick)
        closing = max(0.08 * race.seconds, 1.5 * unit)
        while not race.over and race.remaining > closing + unit + 2 * self.checking_seconds:
            best = population.best
            if len(population.members) < population.capacity:
                parents: list[Member] = []
                self.fresh(unit)
            else:
                parents = self.breed(unit)
            child = self.snapshot()
            population.admit(child, parents)
            promising = best is None or child.energy < best.energy + 0.1 * self.chain.scale
            if promising or self.rng.random() < 0.05:
                self.finish(unit / 2)
            if self.problem.size <= FEW_STATIONS and self.margins is None:
                self.refit()
        while not race.over and race.remaining > self.checking_seconds:
            self.polish(min(max(closing / 4, unit), race.remaining - self.checking_seconds))

    def refit(self) -> None:
        """Let the MILP route the cars over the best plans' blocks. Filling a station to the car is its strength."""
        race, problem, started = self.race, self.problem, time.monotonic()
        best, member = race.best, self.population.best
        if started < self.refit_after or member is None or best is None or best is problem.unsorted:
            return
        blocks = (best.runs | member.blocks | problem.network.adjacent) & ~problem.banned
        if (key := blocks.tobytes()) in self.refitted:
            return
        self.refitted.add(key)
        side = race.spawn(Problem(problem.case, problem.model, only=blocks), REFIT_SECONDS)
        side.searching = True
        side.offer(best)
        Exact(side.problem, Chance(side.problem)).run(side)
        race.offer(side.best or best)
        # At least two thirds of the time stays with the search.
        self.refit_after = time.monotonic() + 2 * (time.monotonic() - started)

    def snapshot(self) -> Member:
        return Member(self.chain.energy, self.chain.get("next").astype(np.int32), self.chain.get("multiplier"))

    def cool(self, begin: float, end: float, seconds: float) -> None:
        stops = np.linspace(begin, end, 7 if self.margins and end < WALL else 2)
        for start, stop in itertools.pairwise(stops):
            if self.margins:
                self.margins.apply(self.chain)
            self.chain.cool(start, stop, seconds / (len(stops) - 1), lambda: self.race.over)

    def fresh(self, seconds: float) -> None:
        """Anneal from the blocks that pay for themselves alone or, if changes are limited, from the baseline."""
        problem = self.problem
        alone = problem.flows * problem.sorting_hours.mean() * 2 > problem.case.accumulation[:, None]
        self.chain.load(problem.baseline if math.isfinite(problem.max_changes) else alone)
        self.cool(REHEAT if math.isfinite(problem.max_changes) else 0.1, SETTLED, seconds)

    def breed(self, seconds: float) -> list[Member]:
        members, rng, distance = list(self.population.members), self.rng, self.problem.network.distance
        first, second = (members[i] for i in rng.choice(len(members), 2, replace=False))
        self.chain.set(multiplier=(first.multiplier + second.multiplier) / 2)
        kind = rng.random()
        if kind < 0.25:
            self.chain.load(first.blocks, first.following)
            self.move_a_hub(0.3 * seconds)
            self.cool(REHEAT, SETTLED, 0.7 * seconds)
            return [first]
        if kind < 0.45:
            # One parent's blocks inside a region, and the other's outside.
            reach = distance[rng.integers(len(distance))] + rng.random(len(distance))
            inside = reach < np.quantile(reach, rng.uniform(0.2, 0.5))
            self.chain.load((first.blocks & (inside[:, None] | inside)) | (second.blocks & ~(inside[:, None] & inside)))
        else:
            self.chain.load(first.blocks | second.blocks)
        self.cool(REHEAT, SETTLED, seconds)
        return [first, second]

    def move_a_hub(self, seconds: float) -> None:
        """For a while, make sorting dear at a busy station and cheap at one nearby."""
        hours, load = self.chain.sorting_hours.copy(), self.chain.get("sorted") + 1
        hub = self.rng.choice(len(load), p=load / load.sum())
        distance = self.problem.network.distance[hub]
        hours[hub] *= 2
        hours[self.rng.choice(np.flatnonzero((distance > 0) & (distance <= self.rng.integers(1, 3))))] *= 0.3
        self.chain.set(sorting_hours=hours)
        self.chain.refresh()
        self.cool(REHEAT, REHEAT, seconds)
        self.chain.set(sorting_hours=self.chain.sorting_hours)
        self.chain.refresh()

    def polish(self, seconds: float) -> None:
        """Anneal the best plan gently, and fit it inside its limits."""
        best, plan = self.population.best, self.race.best
        if best and (plan in (None, self.problem.unsorted) or self.rng.random() < 0.5):
            self.chain.set(multiplier=best.multiplier)
            self.chain.load(best.blocks, best.following)
        elif plan and plan is not self.problem.unsorted:
            self.chain.load(plan.runs, plan.following)
        else:
            self.fresh(0)
        self.cool(self.rng.uniform(0.6, 0.8), SETTLED, seconds / 2)
        self.finish(seconds / 2)

    def finish(self, seconds: float) -> None:
        """Raise the wall, and offer the plan if it passes. One that misses a probability gets wider margins."""
        chain, race = self.chain, self.race
        for _ in range(4 if self.margins else 1):
            chain.set(best_cost=math.inf)
            self.cool(WALL, 1.0, min(seconds, race.remaining - self.checking_seconds))
            if math.isinf(chain.get("best_cost")) and race.best in (None, self.problem.unsorted):
                chain.cool(1, 1, 2 * seconds, lambda: race.over or math.isfinite(chain.get("best_cost")))
            found = math.isfinite(chain.get("best_cost"))
            traffic = Traffic(self.problem.case, chain.get("best_next" if found else "next").astype(int))
            if not self.problem.fits(traffic):
                race.nearest = min(race.nearest or traffic, traffic, key=_trouble)
                break
            if self.problem.objective(traffic) >= race.objective and self.rng.random() < 0.7:
                break
            if self.passes(traffic):
                race.offer(traffic)
                break
            race.nearest = traffic
            if self.margins and self.chance.joint:
                self.cool(0.8, SETTLED, seconds / 2)
        # The weights rose with the wall, and would freeze the next run.
        weight = chain.scale / 2
        chain.set(shortage_weight=chain.get("shortage_weight").clip(max=2 * weight))
        chain.set(fault_weight=weight, change_weight=weight)

    def passes(self, traffic: Traffic) -> bool:
        if self.margins is None:
            return True
        if not self.chance.exact:
            self.checking_seconds = seconds_to_simulate(traffic, self.chance.days)
            if self.race.stopped or self.checking_seconds > self.race.remaining + 0.5:
                return False
        started = time.monotonic()
        passed = self.margins.check(traffic)
        self.checking_seconds = time.monotonic() - started
        return passed


def _trouble(traffic: Traffic) -> tuple[int, float]:
    return len(traffic.broken_rules), sum(overload.cars for overload in traffic.overloads)
