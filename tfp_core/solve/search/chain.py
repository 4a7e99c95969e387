"""One annealing chain: fills the compiled state from a problem, and steers its temperature and charges."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from tfp_core.solve.problem import Problem
from tfp_core.solve.search.moves import anneal
from tfp_core.solve.search.state import BANNED, BASELINE, DIRECT, GRID, PINNED, SLACK, STATE, rebuild
from tfp_core.traffic import TOLERANCE, cheapest_routes

# The phase at which limits stop being merely priced and start to be enforced.
WALL = 0.88
# Temperatures, as shares of the cost of a block: hubs still form and dissolve at the first.
HOT, COLD = 1.0, 0.035


class Chain:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, case, network, n = problem, problem.case, problem.network, problem.size
        self.state = np.zeros(1, dtype=STATE)
        self.flows = np.ceil(problem.flows / GRID) * GRID
        self.variance = np.round(problem.demand.matrix(problem.demand.variance * problem.fluctuates) * 1024) / 1024
        self.scale = max(float(case.accumulation.mean()), float(problem.sorting_hours.mean()) * 10, 1e-3)
        # Under OMDD an hour for each car also widens the spread of the cost.
        dearer = problem.weights.sum() / max(problem.demand.mean.sum(), 1e-9)
        self.sorting_hours = problem.sorting_hours * dearer
        flags = PINNED * problem.pinned + BANNED * problem.banned + BASELINE * problem.baseline
        self.set(
            size=n,
            hop=network.hop,
            flags=flags + DIRECT * (network.distance > 1),
            critical=np.maximum(case.critical_flow - TOLERANCE, 0),
            pickup_hours=case.pickup_cost * dearer,
            accumulation=case.accumulation,
            sorting_hours=self.sorting_hours,
            capacity=network.classification_limit,
            spare_track=network.track_limit - problem.flows.sum(axis=1),
            own_variance=self.variance.sum(axis=1),
            per_track=network.column("cars_per_track"),
            tracks=network.column("tracks"),
            max_blocks=problem.max_blocks,
            max_changes=problem.max_changes,
            min_direct=problem.settings.min_direct_cars - SLACK,
            ruled=problem.has_rules,
            whole=problem.whole,
            fluctuates=problem.fluctuates,
            shortage_weight=np.full(n, self.scale / 2),
            fault_weight=self.scale / 2,
            change_weight=self.scale / 2,
            scale=self.scale,
            stiffness=1.0,
            best_cost=math.inf,
            random=rng.integers(1, 2**63),
        )
        self._lay_out_paths()
        self._moves_per_second = 0.0
        self._loaded = False

    def set(self, **fields: Any) -> None:
        for name, value in fields.items():
            field: Any = self.state[name]
            field[(0, *(slice(size) for size in np.shape(value)))] = value

    def get(self, name: str) -> np.ndarray:
        field: Any = self.state[name]
        return field[(0, *(slice(self.problem.size) for _ in field.shape[1:]))].copy()

    def _lay_out_paths(self) -> None:
        network, n = self.problem.network, self.problem.size
        goal = np.arange(n)
        # Each column of `nearest` lists the stations by distance from one destination, so parents come first.
        nearest = np.argsort(network.distance, axis=0, kind="stable")
        span = np.ones((n, n), dtype=int)
        for at in nearest[:0:-1]:
            span[network.hop[at, goal], goal] += span[at, goal]
        enter, taken = np.zeros((n, n), dtype=int), np.ones((n, n), dtype=int)
        for at in nearest[1:]:
            parent = network.hop[at, goal]
            enter[at, goal] = enter[parent, goal] + taken[parent, goal]
            taken[parent, goal] += span[at, goal]
        neighbours = np.argsort(~network.adjacent, axis=1, kind="stable")[:, :8]
        degree = np.minimum(network.adjacent.sum(axis=1), 8)
        self.set(enter=enter, leave=enter + span, order=np.argsort(enter, axis=0).T, neighbours=neighbours)
        self.set(degree=degree)

    def load(self, blocks: np.ndarray, following: np.ndarray | None = None) -> None:
        """Start from a set of open blocks, and from the given next stations (−1 for none) that use them."""
        problem, n = self.problem, self.problem.size
        is_open = ((blocks | problem.pinned) & ~problem.banned) | problem.network.adjacent
        given = np.full((n, n), -1) if following is None else following
        given = np.where((given >= 0) & np.take_along_axis(is_open, given, axis=1), given, -1)
        self.set(next=cheapest_routes(problem.case, is_open, np.where(is_open, np.arange(n), given)))
        self.refresh()
        self._loaded = True

    def refresh(self) -> None:
        rebuild(self.state, self.flows, self.variance)

    @property
    def energy(self) -> float:
        """The cost plus what the overloads and broken rules are charged."""
        s = self.state[0]
        extra_changes = max(0.0, s["changes"] - s["max_changes"])
        broken = s["fault_size"] + extra_changes + self.get("shortage").sum()
        return float(s["cost"] + s["charges"] + self.scale * broken)

    def cool(self, begin: float, end: float, seconds: float, interrupted: Callable[[], bool]) -> None:
        """Run a stretch of the schedule, which goes from 0 (hot, soft limits) to 1 (frozen, hard limits)."""
        started = time.monotonic()
        while (done := (time.monotonic() - started) / max(seconds, 1e-3)) < 1 and not interrupted():
            self.step(begin + (end - begin) * done, min(0.02, seconds / 12))

    def step(self, phase: float, seconds: float) -> None:
        s = self.state[0]
        # The moves follow next stations to their end, and an unloaded table has none.
        assert self._loaded
        soft, hard = min(phase / WALL, 1.0), max(0.0, (phase - WALL) / (1 - WALL))
        s["temperature"] = self.scale * HOT * (COLD / HOT) ** soft * 0.03**hard
        s["stiffness"] = 0.0003 * 20**soft
        s["wall"] = 0.05 * (60 * self.scale + 100) ** (hard**2) if hard else 0.0
        # While blocks are being chosen the routes stay nearly cold. At the wall they do the fitting.
        routes = 15 if hard else 5
        temperature = 0.005 * self.scale * 0.02**hard if hard else 0.08 * s["temperature"]
        ticks = max(1, int(self._moves_per_second * seconds / (routes + 20)))
        started = time.monotonic()
        anneal(self.state, ticks, routes, float(temperature))
        self._moves_per_second = min(ticks * (routes + 20) / (time.monotonic() - started + 1e-6), 1e7)
