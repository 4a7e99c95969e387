"""One annealing chain: fills the compiled state from a problem, and steers its temperature and charges."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.annealing import anneal
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.parameters import CHARGES, EFFORT, ELASTIC_LAST_WALL, SCHEDULE
from tfp_core.solvers.search.pricing import route_the_rest
from tfp_core.solvers.search.rules import search_rules
from tfp_core.solvers.search.state import BASELINE, DIRECT, FORBIDDEN, GRID, REQUIRED, SLACK, STATE, USEFUL, rebuild

# Variances are rounded to this many bits of their total, so that their sums are exact like those of flows.
_VARIANCE_BITS = 50
# Where trains cost little or nothing, a typical block is taken to cost as much as sorting this many cars.
_LEAST_BLOCK_CARS, _LEAST_SCALE = 10, 1e-3


class Chain:
    kind, schedule = STATE, SCHEDULE

    def __init__(self, problem: Problem, layout: Layout, rng: np.random.Generator) -> None:
        self.problem, self.layout, case, network, n = problem, layout, problem.case, problem.network, problem.size
        self.state = np.zeros(1, dtype=self.kind)
        self.spent = 0.0
        self.flows = np.ceil(problem.flows / GRID) * GRID
        variance = problem.demand.matrix(problem.demand.variance * problem.fluctuates)
        grid = 2.0 ** (math.frexp(variance.sum())[1] - _VARIANCE_BITS)
        self.variance = np.round(variance / grid) * grid
        self.reach = np.floor(problem.demand.matrix(problem.demand.reach * problem.fluctuates) / GRID) * GRID
        self.usual_hours = float(problem.sorting_hours[layout.sorts].mean()) if layout.sorts.any() else 0.0
        self.scale = max(float(case.accumulation.mean()), self.usual_hours * _LEAST_BLOCK_CARS, _LEAST_SCALE)
        # Under OMDD an hour for each car also widens the spread of the cost.
        self.dearer = dearer = problem.weights.sum() / problem.demand.mean.sum()
        self.sorting_hours = problem.sorting_hours * dearer
        self.rules = rules = search_rules(problem)
        flags = REQUIRED * problem.required + FORBIDDEN * problem.forbidden + BASELINE * rules.today
        self.neighbours, self.degree = layout.neighbours()
        self.set(
            size=n,
            hop=network.hop,
            stop=layout.stop,
            enter=network.tour.enter,
            leave=network.tour.leave,
            order=np.argsort(network.tour.enter, axis=0).T,
            enter_from=network.tour_from.enter,
            leave_from=network.tour_from.leave,
            order_from=np.argsort(network.tour_from.enter, axis=0).T,
            neighbours=self.neighbours,
            degree=self.degree,
            smallest=layout.smallest,
            least_flow=layout.smallest[layout.smallest > 0].min(),
            flags=flags + DIRECT * (network.distance > 1) + USEFUL * layout.useful,
            critical=np.maximum(case.critical_flow - TOLERANCE, 0),
            pickup_hours=case.pickup_cost * dearer,
            accumulation=case.accumulation,
            sorting_hours=self.sorting_hours,
            usual_hours=self.usual_hours,
            price=self.sorting_hours,
            room=problem.room + TOLERANCE,
            magnifier=CHARGES.usual_room / problem.room.clip(CHARGES.least_room, CHARGES.usual_room),
            capacity=network.classification_limit,
            spare_track=network.track_limit - problem.flows.sum(axis=1),
            own_variance=self.variance.sum(axis=1),
            own_reach=self.reach.sum(axis=1),
            per_track=network.column("cars_per_track"),
            tracks=network.column("tracks"),
            max_blocks=rules.max_blocks,
            max_changes=rules.max_changes,
            min_direct=rules.min_direct_cars - SLACK,
            ruled=bool(problem.rules) or problem.forbidden.any() or problem.elastic,
            elastic=problem.elastic,
            most_multiplier=CHARGES.most_raise_multiplier if problem.elastic else math.inf,
            rule_cars=problem.flows.sum() * problem.elastic,
            whole=rules.whole_tracks,
            fluctuates=problem.fluctuates,
            block_margins=problem.fluctuates and (rules.whole_tracks or problem.routed),
            shortage_weight=np.full(n, self.scale * CHARGES.rule_weight),
            scale=self.scale,
            stiffness=1.0,
            best_cost=math.inf,
            random=rng.integers(1, 2**63),
        )
        self.relax_rules()
        blocks, cells = np.argwhere(layout.useful & (network.distance > 1)), np.argwhere(layout.smallest > 0)
        self.set(block_list=blocks, n_blocks=len(blocks), cell_list=cells, n_cells=len(cells))
        self._loaded = False

    def set(self, **fields: Any) -> None:
        for name, value in fields.items():
            field: Any = self.state[name]
            field[(0, *(slice(size) for size in np.shape(value)))] = value

    def get(self, name: str) -> np.ndarray:
        field: Any = self.state[name]
        return field[(0, *(slice(self.problem.size) for _ in field.shape[1:]))].copy()

    def take_spent(self) -> float:
        """The effort of all that the chain has done since this was last asked."""
        spent, self.spent = self.spent, 0.0
        return spent

    def relax_rules(self, shortage_weight: np.ndarray | float = 0.0) -> None:
        """The weights of the rules rise with the wall, and would freeze the next run.

        Each station keeps up to the `shortage_weight` given: what one more block is worth there is slow to learn.
        """
        weight = self.scale * CHARGES.rule_weight
        self.set(shortage_weight=self.get("shortage_weight").clip(max=np.maximum(self.scale, shortage_weight)))
        self.set(fault_weight=weight, change_weight=weight)

    def hold_rules(self) -> None:
        """Weigh the rules so heavily that no move breaks one."""
        weight = self.scale * CHARGES.most_rule_weight
        self.set(shortage_weight=np.full(self.problem.size, weight), fault_weight=weight, change_weight=weight)

    def routes(self, best: bool = False) -> dict[Ends, Places]:
        """Those that the plan, or the best one so far, has chosen for its open blocks."""
        return {}

    def traffic(self, best: bool = False) -> Traffic:
        return Traffic(self.problem.case, self.get("best_next" if best else "next").astype(int))

    def load(
        self, blocks: np.ndarray, following: np.ndarray | None = None, routes: Mapping[Ends, Places] | None = None
    ) -> None:
        """Start from a set of open blocks, and from the given next stations (UNSET for none) that use them."""
        problem, layout, n = self.problem, self.layout, self.problem.size
        is_open = ((blocks | problem.required) & ~problem.forbidden & layout.useful) | (problem.network.distance <= 1)
        given = np.full((n, n), UNSET) if following is None else following
        usable = (given != UNSET) & np.take_along_axis(is_open, given, axis=1) & (layout.smallest > 0)
        self.set(next=np.where(is_open, np.arange(n), np.where(usable, given, UNSET)))
        route_the_rest(self.state, self.flows)
        self.refresh()
        self._loaded = True

    def refresh(self) -> None:
        rebuild(self.state, self.flows, self.variance, self.reach)
        self.spent += EFFORT.call + EFFORT.cell * self.problem.size**2

    @property
    def energy(self) -> float:
        """The cost plus what the overloads and broken rules are charged."""
        s = self.state[0]
        extra_changes = max(0.0, s["changes"] - s["max_changes"])
        broken = s["fault_size"] + extra_changes + self.get("shortage").sum()
        return float(s["cost"] + s["charges"] + self.scale * broken)

    def step(self, phase: float, effort: float) -> None:
        """Anneal at one phase of the schedule."""
        s, plan = self.state[0], self.schedule
        # The moves follow next stations to their end, and an unloaded table has none.
        assert self._loaded
        soft, hard = min(phase / plan.wall, 1.0), max(0.0, (phase - plan.wall) / (1 - plan.wall))
        temperature = self.scale * plan.hot * (plan.cold / plan.hot) ** soft * plan.freezing**hard
        s["temperature"], s["stiffness"] = temperature, plan.stiffness * plan.stiffening**soft
        if hard:
            last_wall = (ELASTIC_LAST_WALL if self.problem.elastic else plan.last_wall) * self.scale
            s["wall"] = plan.first_wall * (max(last_wall, plan.least_last_wall) / plan.first_wall) ** (hard**2)
            reroutes, heat = plan.reroutes_at_wall, plan.reroute_heat_at_wall * self.scale * plan.reroute_freezing**hard
        else:
            s["wall"] = 0.0
            reroutes, heat = plan.reroutes, plan.reroute_heat * temperature
        self.spent += EFFORT.call + self._anneal(float(effort), reroutes, float(heat))

    def _anneal(self, effort: float, reroutes: int, heat: float) -> float:
        return float(anneal(self.state, effort, reroutes, heat))
