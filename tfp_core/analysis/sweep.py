"""Runs independent solves, here or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from tfp_core.analysis.points import Key, Point, Task
from tfp_core.analysis.pool import Pool
from tfp_core.evaluation.result import Result
from tfp_core.model.errors import MOST_SHOWN, InputError, unexpected
from tfp_core.model.plan import Plan
from tfp_core.model.study import Solution
from tfp_core.solvers.entry import solve, solve_untested
from tfp_core.solvers.pacing.scoreboard import Progress
from tfp_core.words import Message, together


@dataclass
class Executor:
    """Solves locally, one at a time since a solve uses all the cores, or on the Dask cluster at `scheduler`.

    Solutions go into `pool`, and a task that the pool settles is not solved again.
    """

    scheduler: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    pool: Pool = field(default_factory=Pool)
    on_point: Callable[[Point], None] | None = None
    progress: Callable[[Progress], None] | None = None
    # Whether a solve that Stop cuts short still counts, with its best plan so far.
    keep_stopped: bool = True
    # The solves that have ended. Several tasks may need only one, and a settled task none.
    solves: int = 0
    _solved: set[Key] = field(default_factory=set)

    def run(self, tasks: Sequence[Task], *, chained: bool = False, again: bool = False) -> list[Point]:
        """A point for each task, in order; after a Stop, for those that were solved.

        With `chained`, a local solve starts from the plan of the one before. With `again`, each is solved anyway.
        """
        points: dict[int, Point] = {}

        def deliver(key: Key, error: Message | None = None) -> None:
            for i, task in enumerate(tasks):
                if task.key == key and i not in points:
                    points[i] = Point(task, error=error) if error else self._point(task)
                    if self.on_point:
                        self.on_point(points[i])

        waiting: dict[Key, Task] = {}
        for task in tasks:
            if not again and (task.key in self._solved or self.pool.settles(task)):
                deliver(task.key)
            else:
                waiting.setdefault(task.key, task)
        for task, outcome in self._outcomes(tasks, waiting, chained):
            self.solves += 1
            if isinstance(outcome, str):
                deliver(task.key, outcome)
            elif not (self.stop.is_set() and (outcome.status == "no_plan" or not self.keep_stopped)):
                self.pool.add(task, _as_part_of_a_sweep(outcome))
                self._solved.add(task.key)
                deliver(task.key)
        return [points[i] for i in sorted(points)]

    def shared(self, points: Sequence[Point], reference: Task | None = None) -> list[Point]:
        """The points after each one's plan has been tried on all the others."""
        self.pool.share([point.task for point in points if point.result], reference)
        return [
            self._point(p.task) if p.result and self.pool.solutions[p.task.key] is not p.result.solution else p
            for p in points
        ]

    def _point(self, task: Task) -> Point:
        return Point(task, Result(task.case, self.pool.solutions[task.key]))

    def _outcomes(
        self, tasks: Sequence[Task], waiting: dict[Key, Task], chained: bool
    ) -> Iterator[tuple[Task, Solution | Message]]:
        if self.scheduler and waiting:
            from tfp_core.analysis.cluster import on_cluster

            yield from on_cluster(self.scheduler, attempt, list(waiting.values()), self.stop)
            return
        previous: Plan | None = None
        for task in tasks:
            if self.stop.is_set():
                return
            if waiting.pop(task.key, None):
                started = replace(task, start=task.start or previous) if chained else task
                yield task, attempt(started, self.stop, self.progress)
            solution = self.pool.solutions.get(task.key)
            if solution and solution.plan and (task.model != "omad" or not previous):
                previous = solution.plan


def _as_part_of_a_sweep(solution: Solution) -> Solution:
    """A solve that began from another's plan cannot be repeated on its own."""
    if solution.run is None or solution.run.origin == "scratch" or solution.plan is None:
        return solution
    return replace(solution, run=replace(solution.run, repeatable=False, origin="related_solve"))


def attempt(
    task: Task, stop: threading.Event | None = None, progress: Callable[[Progress], None] | None = None
) -> Solution | Message:
    """A task's solution, or what went wrong: one failed point must not cost a sweep the others."""
    try:
        if not task.tested:
            return solve_untested(task.case, task.model, task.start, stop, progress).solution
        return solve(task.case, task.model, start=task.start, stop=stop, progress=progress).solution
    except InputError as error:
        return together(*(fault.placed for fault in error.faults[:MOST_SHOWN]))
    except Exception as error:
        return unexpected(error)
