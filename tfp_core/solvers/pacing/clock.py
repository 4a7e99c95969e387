"""What a piece of work may still do: seconds, or counted effort with the seconds as a cap.

One unit of effort is about a second on the benchmark machine. Work that is steered by effort alone does the same
things however busy the machine is.
"""

import math
import threading
import time


class Clock:
    """`effort` is None where the seconds steer. What a clock spends, its `parent` spends too."""

    def __init__(
        self,
        seconds: float,
        effort: float | None = None,
        stop: threading.Event | None = None,
        parent: "Clock | None" = None,
    ) -> None:
        # Unlike `time.monotonic`, this clock is fine-grained on Windows too.
        self.started = time.perf_counter()
        self.seconds, self.effort, self.parent = seconds, effort, parent
        self.stop: threading.Event = parent.stop if parent else stop or threading.Event()
        self.spent = 0.0
        # Seconds kept back for what must follow the work.
        self.reserve = 0.0
        # Seconds after which the work is over. A scoreboard lifts this as soon as it has a plan.
        self.patience = math.inf
        # Whether the seconds have ended any of the work, which then depended on the machine's speed.
        self.ran_out = False

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        own = self.seconds - self.reserve - self.elapsed
        return min(own, self.parent.seconds_left) if self.parent else own

    @property
    def remaining(self) -> float:
        """Effort or, where the seconds steer, seconds."""
        return self.seconds_left if self.effort is None else self.effort - self.spent

    @property
    def over(self) -> bool:
        if self.stop.is_set() or (self.effort is not None and self.spent >= self.effort):
            return True
        if self.seconds_left > 0 and not self._impatient:
            return False
        self.run_out()
        return True

    @property
    def _impatient(self) -> bool:
        return self.elapsed > self.patience or bool(self.parent and self.parent._impatient)

    def extend(self, seconds: float) -> None:
        """Allow for seconds that do not count, such as those of compiling."""
        self.seconds += seconds
        self.patience += seconds
        if self.parent:
            self.parent.extend(seconds)

    def renewed(self, effort: float | None) -> "Clock":
        """A clock for the next piece of work, with the same start and time limit, and this effort."""
        clock = Clock(self.seconds, effort, self.stop)
        clock.started = self.started
        return clock

    def run_out(self) -> None:
        self.ran_out = True
        if self.parent:
            self.parent.run_out()

    def spend(self, effort: float) -> None:
        self.spent += effort
        if self.parent:
            self.parent.spend(effort)

    def part(self, amount: float = math.inf) -> "Clock":
        """A clock for a part of the work, with at most this much of what remains."""
        amount = min(amount, self.remaining)
        return Clock(amount, parent=self) if self.effort is None else Clock(math.inf, amount, parent=self)
