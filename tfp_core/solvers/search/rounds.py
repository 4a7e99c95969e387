"""Keeps several workers in step by their counted effort, so that what they find does not depend on their speed.

A worker does not change what the others can see. It posts the change, and when every worker has spent the round's
effort, the changes are made in the workers' order. Where seconds steer the solve, they are made at once.
"""

import threading
from collections.abc import Callable

from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard


class Rounds:
    def __init__(self, board: Scoreboard, workers: int, length: float) -> None:
        self.board, self.length = board, length
        self.counted = board.clock.effort is not None
        self._present, self._arrived = set(range(workers)), set[int]()
        self._posted: list[list[Callable[[], None]]] = [[] for _ in range(workers)]
        # The best plan at the start, and after each round so far.
        self._bests = [board.best]
        self._turn = threading.Condition()

    def post(self, worker: int, change: Callable[[], None]) -> None:
        with self._turn:
            if self.counted:
                self._posted[worker].append(change)
            else:
                change()

    def reach(self, worker: int, spent: float) -> None:
        """Wait until the others have done the rounds that this much effort completes."""
        with self._turn:
            while self.counted and spent >= (done := len(self._bests)) * self.length:
                self._arrived.add(worker)
                self._close_if_full()
                while len(self._bests) == done:
                    self._turn.wait()

    def leave(self, worker: int) -> None:
        with self._turn:
            self._present.discard(worker)
            self._close_if_full()

    def best_at(self, spent: float) -> Traffic | None:
        """For one who has left: the best plan as it stood, or will stand, after this much effort."""
        if not self.counted:
            return self.board.best
        wanted = int(spent / self.length)
        with self._turn:
            self._turn.wait_for(lambda: len(self._bests) > wanted or not self._present)
            return self._bests[min(wanted, len(self._bests) - 1)]

    def _close_if_full(self) -> None:
        if not self._arrived >= self._present:
            return
        try:
            for changes in self._posted:
                while changes:
                    changes.pop(0)()
        finally:
            self._arrived.clear()
            self._bests.append(self.board.best)
            self._turn.notify_all()


class Lane(Clock):
    """One worker's clock. Spending on it is where the worker waits for the others."""

    def __init__(self, rounds: Rounds, number: int, clock: Clock) -> None:
        super().__init__(float("inf"), None if clock.effort is None else clock.remaining, parent=clock)
        self.rounds, self.number = rounds, number

    @property
    def over(self) -> bool:
        return self.rounds.board.decided or super().over

    def spend(self, effort: float) -> None:
        self.spent += effort
        self.rounds.reach(self.number, self.spent)

    def post(self, change: Callable[[], None]) -> None:
        self.rounds.post(self.number, change)


class Onlooker(Clock):
    """The clock of the MILP beside the search. Spending on it hands in the search's best plan as of that effort.

    The search never waits for the MILP, whose effort says little about its seconds.
    """

    def __init__(self, lane: Lane, hand_in: Callable[[Traffic], None]) -> None:
        super().__init__(float("inf"), lane.effort, parent=lane.parent)
        self.rounds, self.spent, self.hand_in = lane.rounds, lane.spent, hand_in

    @property
    def over(self) -> bool:
        return self.rounds.board.finished or super().over

    def spend(self, effort: float) -> None:
        self.spent += effort
        if best := self.rounds.best_at(self.spent):
            self.hand_in(best)
