"""Runs a PuLP model on HiGHS with a warm start, progress and cancelling, under PuLP 3 and 4 alike."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from tfp_core.model.study import PROOF_TOLERANCE
from tfp_core.solvers.pacing.clock import Clock

Values = Mapping[str, float]

# HiGHS does not say how much work it has done, so effort is counted from what it does report. For each thousand
# columns: handing the model over, a step before the tree that raises the bound, and one that does not.
_HANDING_OVER, _RAISING_STEP, _OTHER_STEP = 0.02, 0.034, 0.006
# A node of the tree, times the square root of the columns in thousands. Deep in the tree they cost less: after this
# many, this share of that.
_NODE, _FIRST_NODES, _LATER_NODE = 0.013, 300, 0.3
# The usual number of steps that raise the bound before the tree.
_ROOT_STEPS = 30


@dataclass(frozen=True)
class Outcome:
    """`finished` means that the search ran to its end. `bound` is infinite if there is no solution."""

    finished: bool
    bound: float
    values: Values | None


def _worth_since(before: int, now: int) -> float:
    """The nodes between two counts, in first nodes."""
    first = min(now, _FIRST_NODES) - min(before, _FIRST_NODES)
    return max(0.0, first + _LATER_NODE * (now - before - first))


def _nodes_worth(first_nodes: float) -> float:
    return min(first_nodes, _FIRST_NODES) + max(first_nodes - _FIRST_NODES, 0) / _LATER_NODE


class _Solver(pulp.HiGHS):
    """PuLP 3 reports 'Optimal' after a time limit and ignores warm starts, so this asks HiGHS itself."""

    outcome: Outcome
    clock: Clock
    node_weight: float
    start: Callable[[], Values | None]
    cancelled: Callable[[], bool]
    on_solution: Callable[[Values], None] | None
    on_bound: Callable[[float], None] | None

    def findSolutionValues(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().findSolutionValues(*arguments, **options)
        except KeyError:
            # PuLP 3 has no word for a limit on nodes. This says "not solved", and `outcome` has the truth.
            return 0, 0

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs, names = lp.solverModel, [variable.name for variable in lp.variables()]

        def columns(values: Values) -> tuple[np.ndarray, np.ndarray]:
            given = np.array([i for i, name in enumerate(names) if name in values], dtype=np.int32)
            return given, np.array([values[names[i]] for i in given], dtype=float)

        def hand_in(event: Any) -> None:
            if better := self.start():
                event.data_in.setSolution(*columns(better))
                event.data_in.repairSolution()

        if first := self.start():
            given, start = columns(first)
            highs.setSolution(len(given), given, start)
        highs.cbMipUserSolution.subscribe(hand_in)

        size, nodes, bound = len(names) / 1000, 0, -math.inf
        node = self.node_weight * _NODE * math.sqrt(size)
        if self.clock.effort is not None:
            # Inside the tree HiGHS seldom asks whether to go on.
            in_tree = max(self.clock.remaining - _ROOT_STEPS * _RAISING_STEP * size, self.clock.remaining / 4)
            highs.setOptionValue("mip_max_nodes", int(np.clip(_nodes_worth(in_tree / node), 2, 1e9)))

        def poll(event: Any) -> None:
            nonlocal nodes, bound
            now = event.data_out
            step = size * (_RAISING_STEP if now.mip_dual_bound != bound else _OTHER_STEP)
            self.clock.spend(node * _worth_since(nodes, now.mip_node_count) if now.mip_node_count > 1 else step)
            nodes, bound = max(nodes, now.mip_node_count), now.mip_dual_bound
            if self.on_bound and math.isfinite(event.data_out.mip_dual_bound):
                self.on_bound(event.data_out.mip_dual_bound)
            if self.cancelled() or self.clock.over:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(poll)
        if report := self.on_solution:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: report(dict(zip(names, event.data_out.mip_solution, strict=True)))
            )
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        self.clock.spend(_HANDING_OVER * (size + 0.1) + node * _worth_since(nodes, info.mip_node_count))
        if status == highspy.HighsModelStatus.kTimeLimit:
            self.clock.run_out()
        if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
            self.outcome = Outcome(True, math.inf, None)
            return
        values = (
            dict(zip(names, highs.getSolution().col_value, strict=True)) if info.primal_solution_status == 2 else None
        )
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) and info.mip_node_count >= 0 else -math.inf
        self.outcome = Outcome(status == highspy.HighsModelStatus.kOptimal, bound, values)


def run(
    lp: pulp.LpProblem,
    clock: Clock,
    cancelled: Callable[[], bool] = lambda: False,
    start: Callable[[], Values | None] = lambda: None,
    on_solution: Callable[[Values], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    node_weight: float = 1.0,
    **options: Any,
) -> Outcome:
    """Minimise `lp`, whose objective must have no constant: PuLP 3 would leave it out of the bound.

    `start` is asked again and again for a solution that HiGHS has not seen. `node_weight` is for a model whose
    nodes take less effort than its size suggests.
    """
    # The default gap of 0.01% is wider than what separates some plans.
    seconds = max(clock.seconds_left, 0.01)
    solver = _Solver(msg=False, timeLimit=seconds, gapRel=0, gapAbs=PROOF_TOLERANCE / 10, **options)
    solver.clock, solver.node_weight = clock, node_weight
    solver.start, solver.cancelled, solver.on_solution, solver.on_bound = start, cancelled, on_solution, on_bound
    lp.solve(solver)
    return solver.outcome
