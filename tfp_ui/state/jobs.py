"""Work that runs in the background, so that pages stay usable and a solve outlives a page switch."""

import atexit
import logging
import threading
import time
import weakref
from collections.abc import Callable

from tfp_core import InputError
from tfp_core.analysis import Executor, Point, Pool
from tfp_core.model import unexpected
from tfp_core.solvers import Progress
from tfp_core.words import Phrase

# Seconds that a program which is ending gives its solves to stop.
_LAST_WAIT = 2
_jobs: weakref.WeakSet["Job"] = weakref.WeakSet()


class Job:
    """`automatic` marks work that a page began unasked, which gives way to anything the planner starts.

    `solves` is how many it will take, if that is known. The title and the `errors` are phrases, since every tab that
    has the case open shows them, each in its own language.
    """

    def __init__(
        self,
        title: Phrase,
        work: Callable[[Executor], object],
        pool: Pool,
        on_point: Callable[[Point], None],
        automatic: bool = False,
        solves: int = 0,
    ) -> None:
        self.title, self.automatic, self.solves = title, automatic, solves
        self.started = time.perf_counter()
        self.trace: list[Progress] = []
        self.points_done = 0
        self.errors: list[Phrase] = []
        self._on_point = on_point
        self.executor = Executor(pool=pool, on_point=self._point, progress=self._progress)
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()
        _jobs.add(self)

    def _run(self, work: Callable[[Executor], object]) -> None:
        try:
            work(self.executor)
        except InputError as error:
            self.errors = [fault.placed for fault in error.faults]
        except Exception as error:
            logging.getLogger(__name__).exception(self.title)
            template = "“{job}” failed ({error}). Your inputs are unchanged."
            self.errors = [Phrase(template, job=self.title, error=unexpected(error))]

    def _point(self, point: Point) -> None:
        self._on_point(point)
        self.points_done += 1
        self.trace = []

    def _progress(self, now: Progress) -> None:
        self.trace.append(now)

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def stopped(self) -> bool:
        return self.executor.stop.is_set()

    def wait(self, seconds: float | None) -> None:
        self._thread.join(seconds)

    def stop(self) -> None:
        """End early, keeping the best plan so far."""
        self.executor.stop.set()

    def cancel(self) -> None:
        """End early, keeping only what was finished."""
        self.executor.keep_stopped = False
        self.stop()
        self.wait(10)


class Jobs:
    """A visitor runs one job at a time. `latest` may have finished."""

    def __init__(self, pool: Pool, on_point: Callable[[Point], None]) -> None:
        self.latest: Job | None = None
        self._pool, self._on_point = pool, on_point

    @property
    def running(self) -> bool:
        return bool(self.latest and self.latest.running)

    @property
    def busy(self) -> bool:
        """Whether something that the planner asked for is still running."""
        return bool(self.latest and self.latest.running and not self.latest.automatic)

    def cancel(self) -> None:
        if self.latest and self.latest.running:
            self.latest.cancel()
        self.latest = None

    def start(
        self, title: Phrase, work: Callable[[Executor], object], automatic: bool = False, solves: int = 0
    ) -> None:
        """Begin a job, and wait a moment, so that a quick one shows no progress bar at all."""
        if not self.busy:
            self.cancel()
            self.latest = Job(title, work, self._pool, self._on_point, automatic, solves)
            self.latest.wait(0.2 if automatic else 0.7)


@atexit.register
def _stop_all() -> None:
    """Ctrl+C ends the server. Solves that went on as Python shuts down could crash it."""
    for job in (jobs := list(_jobs)):
        job.stop()
    for job in jobs:
        job.wait(_LAST_WAIT)
