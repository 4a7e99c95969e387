"""The best solution known for each problem, and the sharing of plans among related ones.

A search that runs longer finds more, so two solves differ even where their problems do not. Trying every plan on
every related problem takes most of that out of a comparison: a looser problem is then never the dearer.
"""

import math
import threading
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial

from tfp_core.analysis.points import Key, Task
from tfp_core.evaluation.traffic import adapted
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Plan
from tfp_core.model.shortfalls import raised, total_cars
from tfp_core.model.study import PROOF_TOLERANCE, Solution, Status
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.pacing.scoreboard import ROUNDING
from tfp_core.solvers.problem import Problem

# A plan is priced and then, if it is cheaper, checked.
_traffic = lru_cache(maxsize=1)(adapted)
_raised = lru_cache(maxsize=4)(raised)


def _cars_short(task: Task, solution: Solution) -> float:
    return total_cars(solution.shortfalls, task.case.settings.train_size) if solution.plan else math.inf


class Pool:
    """Threads may share one."""

    def __init__(self) -> None:
        self.solutions: dict[Key, Solution] = {}
        # By problem and plan: its objective there, and the plan as that problem's cars use it, once it has passed.
        self._objectives: dict[tuple[Key, bytes], float] = {}
        self._passed: dict[tuple[Key, bytes], Plan | None] = {}
        self._lock = threading.RLock()

    def settles(self, task: Task) -> bool:
        """Whether solving this task again could add nothing. A stopped solve never settles one."""
        solution = self.solutions.get(task.key)
        return solution is not None and solution.settles(task.case.settings)

    def add(self, task: Task, solution: Solution) -> None:
        """Keep a new solution, with the better plan and bound of the one before. A stopped one adds only its plan."""
        with self._lock:
            earlier = self.solutions.get(task.key)
            if earlier and earlier.status == "infeasible" and solution.status == "no_plan":
                return
            stopped = solution.run is not None and solution.run.ending == "stopped"
            if earlier and earlier.plan and solution.status != "optimal" and (stopped or earlier.status == "optimal"):
                if solution.plan:
                    self._offer(task, solution.plan)
                return
            if earlier and earlier.plan and earlier.shortfalls != solution.shortfalls:
                # Their bounds are for different limits, so they cannot be merged.
                self.solutions[task.key] = min(solution, earlier, key=partial(_cars_short, task))
                for plan in filter(None, (solution.plan, earlier.plan)):
                    self._offer(task, plan)
                return
            self.solutions[task.key] = solution
            if earlier and earlier.plan:
                self.solutions[task.key] = replace(solution, bound=max(solution.bound or 0, earlier.bound or 0) or None)
                self._offer(task, earlier.plan)
                self._note_gain(task, earlier)

    def share(self, tasks: Iterable[Task], reference: Task | None = None) -> None:
        """Try each task's plan on all the others. Where the reference's plan is as good as another's, it is taken."""
        with self._lock:
            solved = list({task.key: task for task in tasks if task.key in self.solutions}.values())
            offered: set[bytes] = set()
            # A plan changes a little when other flows use it, and is then offered in its turn.
            while plans := [p for t in solved if (p := self.solutions[t.key].plan) and p.digest not in offered]:
                offered.update(plan.digest for plan in plans)
                for task in solved:
                    for plan in plans if reference or self.solutions[task.key].status != "optimal" else ():
                        self._offer(task, plan)
            if reference and (known := self.solutions.get(reference.key)) and known.plan:
                for task in solved:
                    self._offer(task, known.plan, wins_ties=True)

    def objective(self, task: Task, plan: Plan | None) -> float:
        """What the task's model minimises, whether or not the plan keeps its limits."""
        if plan is None:
            return math.inf
        key = task.key, plan.digest
        if key not in self._objectives:
            self._objectives[key] = Problem(task.case, task.model).objective(_traffic(task.case, plan))
        return self._objectives[key]

    def _accepted(self, task: Task, plan: Plan) -> Plan | None:
        key = task.key, plan.digest
        if key not in self._passed:
            traffic, chance = _traffic(task.case, plan), Chance(Problem(task.case, task.model))
            self._passed[key] = traffic.plan if chance.accepts(traffic) else None
        return self._passed[key]

    def _offer(self, task: Task, plan: Plan, wins_ties: bool = False) -> None:
        """Take a plan that needs no limit raised where the own one does, or that is better within the same limits."""
        own = self.solutions[task.key]
        if own.status == "infeasible" or (own.plan and own.plan.digest == plan.digest):
            return
        try:
            objective = self.objective(task, plan)
            gain = self.objective(task, own.plan) - objective
            taken = self._accepted(task, plan) if own.shortfalls and not own.least_shortfall else None
            shortfalls = () if taken else own.shortfalls
            if taken is None and gain > (-ROUNDING if wins_ties else ROUNDING):
                within = Task(_raised(task.case, shortfalls), task.model) if shortfalls else task
                taken = self._accepted(within, plan)
        except InputError:
            return  # The problem itself is faulty, which its own solve has said.
        if taken is None or (own.plan and own.plan.digest == taken.digest):
            return
        run = own.run and replace(own.run, repeatable=False, origin="related_solve")
        proved = own.bound is not None and own.bound >= objective - PROOF_TOLERANCE
        bound = None if own.bound is None else min(own.bound, round(objective, 6))
        status: Status = "overloaded" if shortfalls else "optimal" if proved else "feasible"
        solution = Solution(own.model, status, taken, bound, own.fingerprint, own.seconds, run=run)
        solution = replace(solution, known_until=own.known_until, record=own.record)
        self.solutions[task.key] = replace(solution, shortfalls=shortfalls, least_shortfall=own.least_shortfall)
        self._note_gain(task, own)

    def _note_gain(self, task: Task, earlier: Solution) -> None:
        now = self.solutions[task.key]
        if now.run and earlier.plan and earlier.run and earlier.run.ending != "stopped":
            gain = earlier.run.bettered_by + self.objective(task, earlier.plan) - self.objective(task, now.plan)
            self.solutions[task.key] = replace(now, run=replace(now.run, bettered_by=max(gain, now.run.bettered_by)))
