"""Proves a plan optimal: solves the MILP, and cuts off each solution that the probabilities reject."""

import math
from collections import Counter
from functools import partial

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.column import TOLERANCE
from tfp_core.model.demand import RangeDemand
from tfp_core.rules.rule import Term
from tfp_core.solvers.chance import Chance, Cover
from tfp_core.solvers.mip import highs
from tfp_core.solvers.mip.milp import Milp
from tfp_core.solvers.mip.objectives import objective_for
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.ways.legs import Legs

# Sizes in `Problem.rides`. Up to the first, the MILP usually finishes before the search would have loaded; past the
# second, it proves less in a minute than the relaxation does in a second.
SMALL, PROVABLE = 1500, 7000

# HiGHS's heuristics and restarts cost more than they save on a tiny model, or when the search supplies the plans.
_LEAN: dict[str, object] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
# With a near-optimal plan in hand, many cheap nodes prove it sooner than fewer well-chosen ones.
_PROVING = _LEAN | {
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
}
# With the blocks all but given, presolve leaves little of the model, and a node takes this share of the usual effort.
_ROUTING_NODE = 0.06


class Exact:
    """Cuts stay between runs, so the frontier can raise `chance.target` and run again.

    With `legs` it chooses among those alone, and its bound holds only for them.
    """

    def __init__(self, problem: Problem, chance: Chance, legs: Legs | None = None) -> None:
        self.problem, self.chance = problem, chance
        self.milp = Milp(problem, legs)
        self.narrowed = legs is not None or problem.only is not None
        self.objective = objective_for(self.milp)
        # False once a plan too close to call has been cut off: the MILP's bound then proves nothing more.
        self.sound = True
        self._cuts: set[tuple[frozenset[tuple[str, int]], int]] = set()

    def run(self, board: Scoreboard) -> bool:
        """Work until the solve is over. Returns whether the MILP has nothing more to offer."""
        if self.milp.impossible or not self.milp.legs:
            board.raise_bound(math.inf if self.milp.impossible else self.problem.least_cost)
            return True
        while not board.over:
            outcome, solutions = self._solve(board)
            self._prove(board, outcome.bound)
            if outcome.values is None:
                return outcome.finished or board.proved
            earlier = [self._examine(values, board, in_the_way=False) for values in solutions[-3:-1]]
            changed = self._examine(outcome.values, board, in_the_way=outcome.finished) or any(earlier)
            if not outcome.finished:
                return board.proved
            if not changed and not self.objective.advance():
                return self.milp.exact or board.proved
        return board.proved

    def _solve(self, board: Scoreboard) -> tuple[highs.Outcome, list[highs.Values]]:
        """One run of HiGHS, which trades plans with the other solvers as it goes."""
        solutions: list[highs.Values] = []
        known = [self.problem.unsorted]

        def on_solution(values: highs.Values) -> None:
            solutions.append(values)
            traffic = self.milp.traffic(values)
            if self.problem.objective(traffic) < board.objective and self._plainly_fine(traffic):
                known.append(traffic)
                board.offer(traffic)

        def news() -> highs.Values | None:
            best = board.best
            if best is None or best in known:
                return None
            known.append(best)
            return self.milp.start(best)

        self.milp.lp.setObjective(self.objective.expression())
        options = _LEAN if self.problem.rides < 500 else _PROVING if board.searching else {}
        weight = _ROUTING_NODE if self.narrowed else 1.0
        on_bound = partial(self._prove, board)
        outcome = highs.run(
            self.milp.lp, board.clock, lambda: board.decided, news, on_solution, on_bound, weight, **options
        )
        return outcome, solutions

    def _plainly_fine(self, traffic: Traffic) -> bool:
        """Accepted, where finding that out needs no simulation."""
        return (self.chance.exact or not self.problem.fluctuates) and self.chance.accepts(traffic)

    def _prove(self, board: Scoreboard, bound: float) -> None:
        if self.sound:
            board.raise_bound(self.objective.bound(bound))

    def _examine(self, values: highs.Values, board: Scoreboard, in_the_way: bool) -> bool:
        """Offer a solution, or cut it off. Returns whether the model has changed.

        A solution too close to call is cut off only if it is in the way, since that ends the proof.
        """
        traffic = self.milp.traffic(values)
        changed = self.objective.refine(traffic, values) | self._correct_train_types(traffic, values)
        if not self.problem.fits(traffic):
            # It only fitted within the solver's tolerances.
            rides = np.flatnonzero(traffic.ride_cars > 0)
            return self._forbid(
                [term for ride in rides.tolist() for term in self.milp.riding(traffic, ride)], len(rides)
            )
        before = self.chance.spent
        covers = self.chance.covers(traffic)
        board.clock.spend(self.chance.spent - before)
        cuts = [cover for cover in covers if cover.sure or in_the_way]
        for cover in cuts:
            self._cut(traffic, cover)
        if not covers:
            board.offer(traffic)
        return changed or bool(cuts)

    def _correct_train_types(self, traffic: Traffic, values: highs.Values) -> bool:
        """Where a block's cars are too close to θ for the MILP to tell, tell it. Returns whether there was one.

        These flows, or more, make a district train; or else these flows, or fewer, do not.
        """
        milp, corrected = self.milp, False
        for train in (train for train in milp.trains if train.district is not None):
            (i, k), runs = train.ends, train.is_in(traffic)
            enough = runs and not traffic.pickup[i, k]
            if enough == (values.get(train.district.name, 0) > 0.5):
                continue
            riding = set(traffic.ride_pair[(traffic.ride_from == i) & (traffic.ride_to == k) & runs].tolist())
            pairs, sign = [p for p in train.riders if (p in riding) == enough], 1.0 if enough else -1.0
            shares = [(share, sign) for p in pairs for share, _ in train.riders[p]]
            milp.at_most([*shares, (train.district, -sign)], len(pairs) - 1 if enough else 0)
            corrected = True
        return corrected

    def _forbid(self, terms: list[Term], count: int) -> bool:
        key = frozenset(Counter(variable.name for variable, _ in terms).items()), count
        if key not in self._cuts:
            self._cuts.add(key)
            # With no terms the failure needs no choice at all, and the model must say so itself.
            self.milp.at_most(terms or [(self.milp.variable(integer=True), 1.0)], count - 1)
        return True

    def _cut(self, traffic: Traffic, cover: Cover) -> None:
        """More cars never help a limit, so no plan may hold all the rides of a cover."""
        self.sound &= cover.sure
        limits, demand = self.problem.limits, self.problem.demand
        if limits.by_block[list(cover.rows)].any() or not (limits.summed or limits.routed):
            self._forbid([term for ride in cover.rides for term in self.milp.riding(traffic, ride)], len(cover.rides))
            return
        # A pair and a limit that it loads. Limits at one place have the same terms.
        members = {}
        for row in cover.rows:
            rides = traffic.behind(row, cover.rides)
            for pair in traffic.ride_pair[rides[traffic.ride_sorted[rides] | limits.on_line[row]]].tolist():
                members[pair, self.problem.limit_places[row]] = pair, row
        loading, count, row = list(members.values()), len(members), cover.rows[0]
        alone = len(cover.rows) == 1 and limits.of_whole_flows[row]
        if alone and members and self.problem.independent and isinstance(demand, RangeDemand):
            pairs = [pair for pair, _ in loading]
            self._margin_cut(demand, pairs, row)
            # A flow that is at least as large at both ends of its range fails in the place of any of these.
            low, high = demand.mean - demand.half_width, demand.mean + demand.half_width
            larger = (low >= low[pairs].max()) & (high >= high[pairs].max())
            loading += [(p, row) for p in self.milp.behind(row) if larger[p] and p not in pairs]
        self._forbid([term for pair, row in loading for term in self.milp.behind(row)[pair]], count)

    def _margin_cut(self, demand: RangeDemand, pairs: list[int], row: int) -> None:
        """Mean load + margin ≤ limit, where the margin is at least that of any of the flows behind the limit.

        Dropping a flow narrows the margin by no more than its half-width.
        """
        limits, level = self.problem.limits, self.chance.level(row)
        if not 0.5 <= level < 1:
            return
        own = np.flatnonzero(demand.origin == limits.station[row]).tolist() if limits.counts_own[row] else []
        margin = demand.margin(np.array(own + pairs), level)
        spare = limits.cars_allowed[row] - demand.mean[own].sum()
        terms = [
            (share, demand.mean[p] + (demand.half_width[p] if p in pairs else 0))
            for p, shares in self.milp.behind(row).items()
            for share, _ in shares
        ]
        self.milp.at_most(terms, spare - margin + demand.half_width[pairs].sum() + TOLERANCE)
