"""Runs independent solves, here or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field, replace

from tfp_core.case import Case, Model
from tfp_core.errors import InputError
from tfp_core.plan import Plan
from tfp_core.result import Result
from tfp_core.solve.engine import solve
from tfp_core.solve.race import Progress
from tfp_core.study import Solution

CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Task:
    case: Case
    model: Model
    start: Plan | None = None

    @property
    def key(self) -> tuple[str, int]:
        """Tasks with one key are the same solve."""
        return self.case.fingerprint(self.model), self.case.settings.seed


@dataclass(frozen=True)
class Point:
    """A task and what came of it: a result, or the error that ended it."""

    task: Task
    result: Result | None = None
    error: str = ""

    @property
    def cost(self) -> float | None:
        return self.result.cost if self.result else None

    @property
    def satisfying_rate(self) -> float | None:
        return self.result.satisfying_rate if self.result else None

    @property
    def why_no_plan(self) -> str:
        return " ".join(self.result.reasons) if self.result else f"The solve failed: {self.error}"


@dataclass
class Executor:
    """Solves locally, one at a time since a solve uses both cores, or on the Dask cluster at `scheduler`.

    Solutions go into `known`, and a task that is already there is not solved again.
    """

    scheduler: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    known: MutableMapping[tuple[str, int], Solution] = field(default_factory=dict)
    on_point: Callable[[Point], None] | None = None
    progress: Callable[[Progress], None] | None = None
    # Whether a solve that Stop cuts short still counts, with its best plan so far.
    keep_stopped: bool = True

    def run(self, tasks: Sequence[Task], *, chained: bool = False) -> list[Point]:
        """A point for each task, in order; after a Stop, for those that were solved.

        With `chained`, a local solve starts from the plan of the one before.
        """
        points: dict[int, Point] = {}

        def deliver(key: tuple[str, int], outcome: Solution | str) -> None:
            for i, task in enumerate(tasks):
                if task.key == key and i not in points:
                    failed = isinstance(outcome, str)
                    points[i] = (
                        Point(task, error=str(outcome)) if failed else Point(task, Result(task.case, self.known[key]))
                    )
                    if self.on_point:
                        self.on_point(points[i])

        waiting: dict[tuple[str, int], Task] = {}
        for task in tasks:
            if task.key in self.known:
                deliver(task.key, self.known[task.key])
            else:
                waiting.setdefault(task.key, task)
        remote = self.scheduler and waiting
        for task, outcome in self._remote(list(waiting.values())) if remote else self._local(tasks, waiting, chained):
            if isinstance(outcome, Solution):
                if self.stop.is_set() and (outcome.status == "no_plan" or not self.keep_stopped):
                    continue
                self.known[task.key] = outcome
            deliver(task.key, outcome)
        return [points[i] for i in sorted(points)]

    def _local(
        self, tasks: Sequence[Task], waiting: dict[tuple[str, int], Task], chained: bool
    ) -> Iterator[tuple[Task, Solution | str]]:
        previous: Plan | None = None
        for task in tasks:
            if self.stop.is_set():
                return
            if waiting.pop(task.key, None):
                started = replace(task, start=task.start or previous) if chained else task
                yield task, attempt(started, self.stop, self.progress)
            if (solution := self.known.get(task.key)) and solution.plan and (task.model != "omad" or not previous):
                previous = solution.plan

    def _remote(self, tasks: list[Task]) -> Iterator[tuple[Task, Solution | str]]:
        try:
            from distributed import Client, as_completed
        except ImportError:
            raise InputError('A scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
        try:
            client = Client(self.scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {self.scheduler}. Check the address. ({error})") from None
        with client:
            if not client.nthreads():
                raise InputError(
                    f"The Dask scheduler at {self.scheduler} has no workers. Start one with `dask worker`."
                )
            futures = {client.submit(attempt, task, pure=False): task for task in tasks}
            for future in as_completed(futures, loop=client.loop):
                try:
                    yield futures[future], future.result()
                except Exception as error:
                    yield futures[future], f"{type(error).__name__}: {error}"
                if self.stop.is_set():
                    return


def attempt(
    task: Task, stop: threading.Event | None = None, progress: Callable[[Progress], None] | None = None
) -> Solution | str:
    """A task's solution, or what went wrong: one failed point must not cost a sweep the others."""
    try:
        return solve(task.case, task.model, start=task.start, stop=stop, progress=progress).solution
    except InputError as error:
        return str(error)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
