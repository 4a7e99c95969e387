"""One annealing chain: fills the compiled state from a problem, and steers its temperature and charges."""

import math
from collections.abc import Mapping

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places
from tfp_core.solvers.compiling.records import View, dtype_of
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.annealer.loop import anneal
from tfp_core.solvers.search.annealer.rules import FILLING, UNRULED
from tfp_core.solvers.search.annealer.start import recount, start
from tfp_core.solvers.search.annealer.state import GRID, State
from tfp_core.solvers.search.annealer.tuning import CHARGES, MOVES
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.parameters import EFFORT, ELASTIC_LAST_WALL, SCHEDULE, SMALL_SCHEDULE
from tfp_core.solvers.search.track import Track

# Variances are rounded to this many bits of their total, so that their sums are exact like those of flows.
_VARIANCE_BITS = 50
# Where trains cost little or nothing, a typical block is taken to cost as much as sorting this many cars.
_LEAST_BLOCK_CARS, _LEAST_SCALE = 10, 1e-3


class Chain:
    """`plan`, `rules`, `yards`, `flows` and `blocks` are the groups of the annealer's `State`, cut to size."""

    def __init__(self, problem: Problem, layout: Layout, rng: np.random.Generator) -> None:
        self.problem, self.layout, size = problem, layout, problem.size
        self._memory = np.zeros(1, dtype=dtype_of(State))
        self._state = state = View(self._memory.reshape(()))
        self.plan, self.rules, self.yards = state.plan, state.rules, state.yards[:size]
        self.flows, self.blocks = state.flows[:size, :size], state.blocks[:size, :size]
        self.usual_hours = float(problem.sorting_hours[layout.sorts].mean()) if layout.sorts.any() else 0.0
        self.scale = max(float(problem.case.accumulation.mean()), self.usual_hours * _LEAST_BLOCK_CARS, _LEAST_SCALE)
        # Under OMDD an hour for each car also widens the spread of the cost.
        self.dearer = problem.weights.sum() / problem.demand.mean.sum()
        self.sorting_hours = problem.sorting_hours * self.dearer
        self.schedule = SMALL_SCHEDULE if problem.routed and size <= MOVES.few_yards else SCHEDULE
        self._way_heat = np.clip(self.schedule.reroute_heat / layout.flows_a_yard, *self.schedule.reroute_heat_range)
        self.spent = 0.0
        state.random, self.plan.best_cost = rng.integers(1, 2**63), math.inf
        for fill in (self._fill_problem, self._fill_paths, self._fill_traffic, self._fill_yards, self._fill_rules):
            fill()
        self.track = Track(problem, state) if problem.routed else None

    def _fill_problem(self) -> None:
        problem, layout, group = self.problem, self.layout, self._state.problem
        group.set(
            size=problem.size,
            routed=problem.routed,
            detours=problem.routed and problem.case.allows_detours,
            fluctuates=problem.fluctuates,
            elastic=problem.elastic,
            scale=self.scale,
            has_frequencies=problem.case.has_frequencies,
            train_size=problem.settings.train_size,
            min_trains=problem.settings.min_trains_a_week,
            usual_hours=self.usual_hours,
            least_flow=layout.smallest[layout.smallest > 0].min(),
            dearer=self.dearer,
            most_multiplier=CHARGES.most_raise_multiplier if problem.elastic else math.inf,
        )
        movable = layout.useful & ((problem.network.distance > 1) | problem.routed)
        for pairs, chosen in ((group.block_list, movable), (group.cell_list, layout.smallest > 0)):
            first, second = np.nonzero(chosen)
            pairs.count, pairs.pairs.first, pairs.pairs.second = len(first), first, second

    def _fill_paths(self) -> None:
        network, layout, paths = self.problem.network, self.layout, self._state.paths
        paths.set(hop=network.hop, stop=layout.stop, neighbours=layout.neighbours, degree=layout.degree)
        for group, tour in ((paths.inward, network.tour), (paths.outward, network.tour_from)):
            group.set(enter=tour.enter, leave=tour.leave, order=np.argsort(tour.enter, axis=0).T)

    def _fill_traffic(self) -> None:
        problem, demand, case = self.problem, self.problem.demand, self.problem.case
        variance = demand.matrix(demand.variance * problem.fluctuates)
        grid = 2.0 ** (math.frexp(variance.sum())[1] - _VARIANCE_BITS)
        self.flows.load.set(
            cars=np.ceil(problem.flows / GRID) * GRID,
            variance=np.round(variance / grid) * grid,
            reach=np.floor(demand.matrix(demand.reach * problem.fluctuates) / GRID) * GRID,
        )
        self._state.cells.smallest = self.layout.smallest
        self.blocks.set(
            direct=problem.network.distance > 1,
            useful=self.layout.useful,
            critical=np.maximum(case.critical_flow - TOLERANCE, 0),
            trip_cost=case.trip_cost,
            pickup_hours=case.pickup_cost * self.dearer,
        )

    def _fill_yards(self) -> None:
        problem, network, yards = self.problem, self.problem.network, self.yards
        yards.set(
            accumulation=problem.case.accumulation,
            sorting_hours=self.sorting_hours,
            price=self.sorting_hours,
            pickup_wait=network.column("pickup_assembling_hours"),
            room=problem.room + TOLERANCE,
            capacity=network.classification_limit,
            spare_track=network.track_limit - problem.flows.sum(axis=1),
            per_track=network.column("cars_per_track"),
            tracks=network.column("tracks"),
        )
        yards.own.set(variance=self.flows.load.variance.sum(axis=1), reach=self.flows.load.reach.sum(axis=1))
        magnifier = CHARGES.usual_room / problem.room.clip(CHARGES.least_room, CHARGES.usual_room)
        largeness = 1 if problem.elastic else problem.room.clip(*CHARGES.stiffening_rooms) / CHARGES.stiffening_rooms[0]
        yards.limit.set(
            magnifier=magnifier, stiffening=CHARGES.stiffening / largeness, stiffness=self.schedule.stiffness
        )

    def _fill_rules(self) -> None:
        problem, fields = self.problem, dict(UNRULED)
        for rule in problem.rules:
            fields |= FILLING[type(rule)](rule)
        for name, value in fields.items():
            group, field = name.split(".")
            setattr(getattr(self, group), field, value)
        self.blocks.set(required=problem.required, banned=problem.forbidden, forbidden=problem.forbidden)
        self.rules.in_force = bool(problem.rules) or problem.forbidden.any() or problem.elastic
        self.rules.weight_in_cars = problem.flows.sum() * problem.elastic
        self._weigh_rules(CHARGES.rule_weight, self.scale * CHARGES.rule_weight)

    def take_spent(self) -> float:
        """The effort of all that the chain has done since this was last asked."""
        spent, self.spent = self.spent, 0.0
        return spent

    def _weigh_rules(self, share: float, at_yards: np.ndarray | float) -> None:
        self.rules.fault_weight = self.rules.change_weight = self.scale * share
        self.yards.shortage_weight = at_yards

    def relax_rules(self, shortage_weight: np.ndarray) -> None:
        """The weights of the rules rise with the wall, and would freeze the next run.

        Each yard keeps up to the `shortage_weight` given: what one more block is worth there is slow to learn.
        """
        most = np.maximum(self.scale, shortage_weight)
        self._weigh_rules(CHARGES.rule_weight, self.yards.shortage_weight.clip(max=most))

    def hold_rules(self) -> None:
        """Weigh the rules so heavily that no move breaks one."""
        self._weigh_rules(CHARGES.most_rule_weight, self.scale * CHARGES.most_rule_weight)

    def set_prices(self, multiplier: np.ndarray) -> None:
        """Take over what another run has learnt of the yards' limits, for the next plan to be loaded by."""
        self.yards.limit.multiplier = multiplier
        self.yards.price = self.sorting_hours + multiplier * self.yards.limit.magnifier

    def following(self, best: bool = False) -> np.ndarray:
        """A copy of the next yards of the plan, or of the best one so far."""
        size = self.problem.size
        return np.array((self.plan.best_next if best else self.plan.next)[:size, :size])

    def routes(self, best: bool = False) -> dict[Ends, Places]:
        """Likewise the routes that it has chosen for its open blocks."""
        if self.track is None:
            return {}
        turns = self.track.routes.best_turns if best else self.track.routes.turns
        found = self.track.read(turns.edges, self.following(best) == np.arange(self.problem.size))
        self.spent += EFFORT.route * len(found)
        return found

    def traffic(self, best: bool = False) -> Traffic:
        """The plan, or the best one so far, as the evaluator follows it."""
        self.spent += (EFFORT.traffic + EFFORT.traffic_cell * self.problem.size**2) * (1 + self.problem.routed)
        return Traffic(self.problem.case, self.following(best).astype(int), self.routes(best))

    def load(
        self, blocks: np.ndarray, following: np.ndarray | None = None, routes: Mapping[Ends, Places] | None = None
    ) -> None:
        """Start from a set of open blocks, with the given next yards (UNSET for none) and routes if usable."""
        problem, layout, goals = self.problem, self.layout, np.arange(self.problem.size)
        given = np.where(layout.smallest > 0, UNSET if following is None else following, UNSET)
        is_open = (blocks | problem.required) & layout.useful & ~problem.forbidden
        if self.track:
            is_open |= problem.network.adjacent & (given == UNSET) & layout.useful & ~problem.forbidden
        else:
            is_open |= problem.network.distance == 1
        new_routes = self.track.write(routes or {}) if self.track else is_open
        table = np.where(is_open, goals, np.where(given == goals, UNSET, given))
        start(self._memory, np.ascontiguousarray(table, dtype=np.int16), np.ascontiguousarray(new_routes))
        self.spent += EFFORT.route * len(routes or ()) + self._pass_effort * 2

    def refresh(self) -> None:
        """Take in a change of the yards' figures or of the margins."""
        recount(self._memory)
        self.spent += self._pass_effort

    @property
    def _pass_effort(self) -> float:
        return EFFORT.call + EFFORT.cell * self.problem.size**2 * (EFFORT.routed_cells if self.track else 1)

    @property
    def broken_by(self) -> float:
        """How far the plan breaks the rules, in blocks, tracks and sorts. It is 0 exactly if it keeps them."""
        rules = self.rules
        faults = rules.fault_size if rules.faults else 0.0
        return float(faults + max(0.0, rules.changes - rules.max_changes) + self.yards.shortage.sum())

    @property
    def energy(self) -> float:
        """The cost plus what the overloads and broken rules are charged, on average over the last step."""
        return float(self.plan.mean_energy + self.scale * self.broken_by)

    def step(self, phase: float, effort: float) -> None:
        """Anneal at one phase of the schedule."""
        heat, plan = self._state.heat, self.schedule
        # The moves follow next yards to their end, and an unloaded table has none.
        assert self.plan.open.count
        soft, hard = min(phase / plan.wall, 1.0), max(0.0, (phase - plan.wall) / (1 - plan.wall))
        temperature = self.scale * plan.hot * (plan.cold / plan.hot) ** soft * plan.freezing**hard
        heat.set(temperature=temperature, stiffness=plan.stiffness * plan.stiffening**soft)
        if hard:
            last_wall = (ELASTIC_LAST_WALL if self.problem.elastic else plan.last_wall) * self.scale
            heat.set(
                wall=plan.first_wall * (max(last_wall, plan.least_last_wall) / plan.first_wall) ** (hard**2),
                ways_a_move=plan.reroutes_at_wall,
                way_temperature=plan.reroute_heat_at_wall * self.scale * plan.reroute_freezing**hard,
            )
        else:
            heat.set(wall=0.0, ways_a_move=plan.reroutes, way_temperature=self._way_heat * temperature)
        self.spent += EFFORT.call + anneal(self._memory, float(effort))
