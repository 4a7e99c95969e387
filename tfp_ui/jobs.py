"""Work that runs in the background, so that pages stay usable and a solve outlives a page switch."""

import logging
import threading
import time
from collections.abc import Callable, MutableMapping

from tfp_core import InputError
from tfp_core.analysis.sweep import Executor, Point
from tfp_core.solve.race import Progress
from tfp_core.study import Solution


class Job:
    """`automatic` marks work that a page began unasked, which gives way to anything the planner starts."""

    def __init__(
        self,
        title: str,
        work: Callable[[Executor], object],
        known: MutableMapping[tuple[str, int], Solution],
        on_point: Callable[[Point], None],
        automatic: bool = False,
    ) -> None:
        self.title, self.automatic = title, automatic
        self.started = time.monotonic()
        self.trace: list[Progress] = []
        self.points_done = 0
        self.error = ""
        self._on_point = on_point
        self.executor = Executor(known=known, on_point=self._point, progress=self._progress)
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Executor], object]) -> None:
        try:
            work(self.executor)
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception(self.title)
            self.error = f"{self.title} failed ({type(error).__name__}: {error}). Your inputs are unchanged."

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
