"""One annealing chain that also chooses routes."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.parameters import CHARGES, DETOURS, EFFORT, MOVES, SCHEDULE, SMALL_SCHEDULE
from tfp_core.solvers.search.routed import annealing
from tfp_core.solvers.search.routed.state import BANNED, ON_DEFAULT, ROUTED_STATE, TURNS
from tfp_core.solvers.search.state import SLACK


class RoutedChain(Chain):
    kind = ROUTED_STATE

    def __init__(self, problem: Problem, layout: Layout, rng: np.random.Generator) -> None:
        super().__init__(problem, layout, rng)
        self.junctions = junctions = problem.junctions
        network, railway, has_cars = problem.network, problem.case.railway, problem.flows > 0
        usual, reach = np.where(network.reachable, network.running, 0), problem.settings.max_detour
        slack = ((reach - 1) * usual * has_cars).max(axis=0)
        given = [railway.directions[first].critical_flow for first in junctions.first_direction.tolist()]
        blocks = np.argwhere(layout.useful)
        self.set(
            n_nodes=junctions.size,
            n_edges=junctions.count,
            first_out=junctions.first_out,
            edge_start=junctions.start,
            edge_end=junctions.end,
            edge_cost=junctions.cost,
            edge_price=junctions.cost,
            edge_slower=junctions.total(railway.figures("pickup_hours") - railway.figures("district_hours")),
            edge_critical=np.array(given, dtype=float),
            edge_sections=junctions.total(np.ones(len(railway.directions))),
            edge_room=problem.line_room,
            edge_magnifier=CHARGES.usual_room / problem.line_room.clip(DETOURS.least_room, CHARGES.usual_room),
            to_go=junctions.to_go.ravel(),
            first_edge=junctions.first_edge.ravel(),
            flags=self.get("flags") | BANNED * problem.forbidden,
            own=self.flows,
            allowance=np.where(layout.smallest > 0, np.where(has_cars, reach * usual, usual + slack) + SLACK, -1),
            detours=problem.case.allows_detours,
            pickup_wait=network.column("pickup_assembling_hours"),
            dearer=self.dearer,
            min_sections=self.rules.min_direct_sections,
            base_cost=(self.flows * usual).sum() - problem.least_cost,
            block_list=blocks,
            n_blocks=len(blocks),
            **self._prescribed(),
        )
        if problem.elastic:
            self._count_every_section()
        self.schedule = SMALL_SCHEDULE if problem.size <= MOVES.few_stations else SCHEDULE
        self._renew = network.reachable & (network.distance > 0)

    def _count_every_section(self) -> None:
        """A raise is the sum over all the sections of an edge, car for car."""
        junctions, lines = self.junctions, self.problem.limits.lines
        room = ((lines.capacity - lines.off_plan_trains) * self.problem.settings.train_size).clip(min=0)
        limited = np.flatnonzero(np.isfinite(room) & (junctions.edge_of != UNSET))
        limited = limited[np.lexsort((room[limited], junctions.edge_of[limited]))]
        wider = limited[np.diff(junctions.edge_of[limited], prepend=UNSET) == 0]
        edge = junctions.edge_of[wider]
        self.set(
            first_wider=np.searchsorted(edge, np.arange(junctions.count + 1)),
            wider=room[wider] - self.problem.line_room[edge],
            edge_magnifier=np.ones(junctions.count),
        )

    def _prescribed(self) -> dict[str, Any]:
        first, edges = np.zeros(self.flows.shape, dtype=int), [0]
        for ends, route in self.problem.case.route_book.for_blocks.items():
            first[ends] = ON_DEFAULT if route.is_default else len(edges)
            edges += [] if route.is_default else self.junctions.edges(route)
        return {"prescribed": first, "prescribed_edges": edges}

    def of_edges(self, name: str) -> np.ndarray:
        field: Any = self.state[name]
        return field[0, : self.junctions.count].copy()

    def _turns(self, name: str = "turns") -> np.ndarray:
        field: Any = self.state[name]
        return field[0, : self.problem.size, : self.problem.size]

    def routes(self, best: bool = False) -> dict[Ends, Places]:
        junctions, turns, found = self.junctions, self._turns("best_turns" if best else "turns"), {}
        is_open = self.get("best_next" if best else "next") == np.arange(self.problem.size)
        for i, k in np.argwhere(is_open & (turns[:, :, 0] > 0)).tolist():
            taken = {junctions.start.item(edge - 1): edge - 1 for edge in turns[i, k].tolist() if edge}
            edges, at = [], i
            while at != k:
                edges.append(taken.get(at, junctions.first_edge.item(k, at)))
                at = junctions.end.item(edges[-1])
            found[i, k] = junctions.stations(edges)
        self.spent += EFFORT.route * len(found)
        return found

    def traffic(self, best: bool = False) -> Traffic:
        self.spent += EFFORT.routed_traffic + EFFORT.routed_traffic_cell * self.problem.size**2
        return Traffic(self.problem.case, self.get("best_next" if best else "next").astype(int), self.routes(best))

    def load(
        self, blocks: np.ndarray, following: np.ndarray | None = None, routes: Mapping[Ends, Places] | None = None
    ) -> None:
        problem, junctions, turns, n = self.problem, self.junctions, self._turns(), self.problem.size
        book, renew = problem.case.route_book, self._renew | (turns[:, :, 0] > 0)
        turns[turns[:, :, 0] > 0] = 0
        for (i, k), places in (routes or {}).items() if problem.case.allows_detours else ():
            nodes = [junctions.node[place] for place in places if place in junctions.node]
            edges = map(junctions.between.__getitem__, itertools.pairwise(nodes))
            own = [edge + 1 for edge, at in zip(edges, nodes, strict=False) if edge != junctions.first_edge.item(k, at)]
            if len(own) <= TURNS and (i, k) not in book.for_blocks:
                turns[i, k, : len(own)], renew[i, k] = own, True
        given = np.full((n, n), UNSET) if following is None else np.where(self.layout.smallest > 0, following, UNSET)
        between_neighbours = problem.network.adjacent & (given == UNSET)
        is_open = (blocks | problem.required | between_neighbours) & ~problem.forbidden & self.layout.useful
        annealing.settle(
            self.state, np.where(is_open, np.arange(n), np.where(given == np.arange(n), UNSET, given)), renew
        )
        self.spent += EFFORT.route * len(routes or ()) + EFFORT.settled_cell * n**2
        self._renew = np.zeros((n, n), dtype=bool)
        self.refresh()
        self._loaded = True

    def refresh(self) -> None:
        annealing.rebuild(self.state, self.variance, self.reach)
        self.spent += EFFORT.call + EFFORT.routed_cell * self.problem.size**2

    def _anneal(self, effort: float, reroutes: int, heat: float) -> float:
        return float(annealing.anneal(self.state, effort / EFFORT.routed_steps, reroutes, heat)) * EFFORT.routed_steps
