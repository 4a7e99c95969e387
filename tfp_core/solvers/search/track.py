"""Where routes are chosen: the annealer's view of the track, and its routes as the rest of the program writes them."""

import itertools
from collections.abc import Mapping

import numpy as np

from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places
from tfp_core.model.trains import HALF_WEEK_HOURS
from tfp_core.solvers.compiling.records import View
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.annealer.state import ON_DEFAULT, SLACK, TURNS
from tfp_core.solvers.search.annealer.tuning import CHARGES, DETOURS
from tfp_core.solvers.search.parameters import SCHEDULE


class Track:
    """Fills in the state's track, and what depends on it. `edges` and `routes` are those of the state."""

    def __init__(self, problem: Problem, state: View) -> None:
        self.problem, self.junctions, size = problem, problem.junctions, problem.size
        self.edges, self.routes = state.track.edges[: self.junctions.count], state.routes[:size, :size]
        self._fill_edges(state.track)
        self._prescribe(state.track)
        if problem.elastic:
            self._count_every_section(state.track)
        network, cells, has_cars = problem.network, state.cells[:size, :size], problem.flows > 0
        usual, reach = np.where(network.reachable, network.running, 0), problem.settings.max_detour
        slack = ((reach - 1) * usual * has_cars).max(axis=0)
        cells.allowance = np.where(cells.smallest > 0, np.where(has_cars, reach * usual, usual + slack) + SLACK, -1)
        state.problem.base_cost = (state.flows[:size, :size].load.cars * usual).sum() - problem.least_cost
        # The blocks that the annealer has yet to describe.
        self._new = network.reachable & (network.distance > 0)

    def _fill_edges(self, track: View) -> None:
        junctions, railway, room = self.junctions, self.problem.case.railway, self.problem.line_room
        book = self.problem.case.route_book
        critical = [railway.directions[first].critical_flow for first in junctions.first_direction.tolist()]
        track.set(node_count=junctions.size, edge_count=junctions.count)
        track.set(to_go=junctions.to_go.ravel(), first_edge=junctions.first_edge.ravel())
        track.nodes.first_out = junctions.first_out
        self.edges.set(
            start=junctions.start,
            end=junctions.end,
            cost=junctions.cost,
            price=junctions.cost,
            slower=junctions.total(book.slower),
            pickup_wait=HALF_WEEK_HOURS / junctions.least(book.pickups_a_week),
            trip_cost=junctions.total(book.trip_cost),
            critical=np.array(critical, dtype=float),
            sections=junctions.total(np.ones(len(railway.directions))),
            room=room,
        )
        magnifier = CHARGES.usual_room / room.clip(DETOURS.least_room, CHARGES.usual_room)
        self.edges.limit.set(magnifier=magnifier, stiffening=CHARGES.stiffening, stiffness=SCHEDULE.stiffness)

    def _prescribe(self, track: View) -> None:
        edges = [0]
        for ends, route in self.problem.case.route_book.for_blocks.items():
            self.routes.prescribed[ends] = ON_DEFAULT if route.is_default else len(edges)
            edges += [] if route.is_default else self.junctions.edges(route)
        track.prescribed = edges

    def _count_every_section(self, track: View) -> None:
        """A raise is the sum over all the sections of an edge, car for car."""
        edge_of, lines = self.junctions.edge_of, self.problem.limits.lines
        room = ((lines.capacity - lines.off_plan_trains) * self.problem.settings.train_size).clip(min=0)
        limited = np.flatnonzero(np.isfinite(room) & (edge_of != UNSET))
        limited = limited[np.lexsort((room[limited], edge_of[limited]))]
        wider = limited[np.diff(edge_of[limited], prepend=UNSET) == 0]
        track.edges.first_wider = np.searchsorted(edge_of[wider], np.arange(self.junctions.count + 1))
        track.wider = room[wider] - self.problem.line_room[edge_of[wider]]
        self.edges.limit.magnifier = 1

    def read(self, turns: np.ndarray, is_open: np.ndarray) -> dict[Ends, Places]:
        """The routes of the open blocks that leave their default paths."""
        junctions, found = self.junctions, {}
        for i, k in np.argwhere(is_open & (turns[:, :, 0] > 0)).tolist():
            taken = {junctions.start.item(edge - 1): edge - 1 for edge in turns[i, k].tolist() if edge}
            edges, at = [], i
            while at != k:
                edges.append(taken.get(at, junctions.first_edge.item(k, at)))
                at = junctions.end.item(edges[-1])
            found[i, k] = junctions.stations(edges)
        return found

    def write(self, routes: Mapping[Ends, Places]) -> np.ndarray:
        """Give these blocks their routes, and all others the default path. Returns the blocks to describe anew."""
        junctions, case, turns = self.junctions, self.problem.case, self.routes.turns.edges
        turning = turns[:, :, 0] > 0
        new, self._new, turns[turning] = self._new | turning, np.zeros_like(turning), 0
        for (i, k), places in routes.items() if case.allows_detours else ():
            nodes = [junctions.node[place] for place in places if place in junctions.node]
            edges = map(junctions.between.__getitem__, itertools.pairwise(nodes))
            own = [edge + 1 for edge, at in zip(edges, nodes, strict=False) if edge != junctions.first_edge.item(k, at)]
            if len(own) <= TURNS and (i, k) not in case.route_book.for_blocks:
                turns[i, k, : len(own)], new[i, k] = own, True
        return new
