"""Puts the search, the bound and the MILP to work on all the cores."""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial

from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.bound.relaxation import Relaxation
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip.exact import Exact
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.parameters import DIVISION, WITH_ROUTES
from tfp_core.solvers.search.population import Population
from tfp_core.solvers.search.rounds import Lane, Onlooker, Rounds
from tfp_core.solvers.search.scouting import Scouts
from tfp_core.solvers.search.worker import Worker


class ParallelSolve:
    """`exact` makes the MILP, for a problem small enough that it may prove a plan optimal."""

    def __init__(
        self, board: Scoreboard, chance: Chance, starts: list[Traffic], exact: Callable[[], Exact] | None
    ) -> None:
        self.board, self.chance, self.starts, self.exact = board, chance, starts, exact
        self.layout = Layout(board.problem)
        self.proof: Scoreboard | None = None
        self.exhausted = False

    def run(self, workers: int) -> None:
        board, clock = self.board, self.board.clock
        board.searching = True
        board.enter("searching")
        if workers > 1:
            self._search(clock, workers, beside=True)
            return
        # One core takes turns.
        for bound in self._bounds(clock, DIVISION.bound_share / 2):
            board.raise_bound(bound)
        if self.exact:
            self._search(clock.part(min(DIVISION.before_proof, DIVISION.before_proof_share * clock.remaining)), 1)
            side = board.branch(clock.part(DIVISION.proof_share * clock.remaining))
            board.absorb(side, not board.over and self.exact().run(side))
            self.starts = [board.best] if board.best else []
        self._search(clock, 1)

    def _bounds(self, clock: Clock, share: float) -> Iterator[float]:
        if self.board.problem.elastic:
            return
        relaxation = Relaxation(self.board.problem)
        effort = min(share * clock.remaining, DIVISION.sweeps * relaxation.sweep_effort)
        for bound in relaxation.climb(clock.part(effort)):
            yield bound
            if self.board.decided:
                return

    def _search(self, clock: Clock, workers: int, beside: bool = False) -> None:
        """With `beside`, the last worker first raises the bound, and then turns to the MILP if there is one."""
        board = self.board
        if board.decided or clock.over:
            return
        searchers = workers - bool(beside and self.exact)
        scouts = Scouts(board.problem, searchers, clock.remaining) if board.problem.needs_scouts else None
        longer = WITH_ROUTES.longer_runs if board.problem.routed else 1
        population = Population(self.layout, self.starts, searchers, scouts.keep if scouts else clock.remaining, longer)
        rounds = Rounds(board, workers, population.round)
        lanes = [Lane(rounds, number, clock) for number in range(workers)]

        def work(lane: Lane) -> None:
            try:
                worker = Worker(population, self.chance, lane)
                if beside and lane is lanes[-1]:
                    best = 0.0
                    for bound in self._bounds(lane, DIVISION.bound_share):
                        best = max(best, bound)
                        lane.post(partial(board.raise_bound, bound))
                    if self.exact:
                        if worker.refits and board.problem.rides > WITH_ROUTES.slow_proof:
                            first = max(WITH_ROUTES.before_proof, WITH_ROUTES.before_proof_share * lane.remaining)
                            worker.evolve(keep=max(lane.remaining - first, 0))
                        self._prove(lane, self.exact, best)
                        return
                if scouts:
                    scouts.lead(worker)
                worker.run(opened=scouts is not None)
            finally:
                rounds.leave(lane.number)

        _in_threads([partial(work, lane) for lane in lanes], board)
        if self.proof:
            clock.spend(self.proof.clock.spent)
            self._take_in(self.proof)
        else:
            clock.spend(max(lane.spent for lane in lanes))

    def _prove(self, lane: Lane, exact: Callable[[], Exact], bound: float) -> None:
        board, rounds = self.board, lane.rounds
        rounds.leave(lane.number)
        # Not a branch, which would begin with whatever the search has at this very moment.
        side = Scoreboard(
            board.problem,
            Onlooker(lane, lambda plan: side.offer(plan)),
            lambda now: board.show(now.objective, now.bound),
        )
        side.searching = True
        side.raise_bound(bound)
        side.clock.spend(0)
        self.proof, self.exhausted = side, side.proved or exact().run(side)
        if self.exhausted and (side.proved or side.best):
            board.finish()

    def _take_in(self, proof: Scoreboard) -> None:
        board = self.board
        if board.finished and self.exhausted and board.clock.effort is not None:
            # How far the search had got when the MILP ended it depends on the machine, so only the MILP's view counts.
            board.best, board.objective, board.nearest, board.bound = None, math.inf, None, proof.bound
        board.absorb(proof, self.exhausted)


def _in_threads(jobs: list[Callable[[], None]], board: Scoreboard) -> None:
    """Run the jobs side by side. An error in one, or Ctrl+C, ends them all.

    A thread pool would do, but Python waits for its threads on the way out, which would hold up Ctrl+C.
    """
    errors: list[BaseException] = []

    def guarded(job: Callable[[], None]) -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)
            board.finish()

    threads = [threading.Thread(target=guarded, args=(job,), daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        for thread in threads:
            # On Windows, Ctrl+C cannot break a wait that has no end.
            while thread.is_alive():
                thread.join(0.1)
    except BaseException:
        board.finish()
        raise
    if errors:
        raise errors[0]
