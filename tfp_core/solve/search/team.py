"""Puts the search, the bound and the MILP to work on all the cores."""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial

from tfp_core.solve.chance import Chance
from tfp_core.solve.clock import Clock
from tfp_core.solve.exact import Exact
from tfp_core.solve.race import Race
from tfp_core.solve.search.layout import Layout
from tfp_core.solve.search.parameters import TEAM
from tfp_core.solve.search.population import Population
from tfp_core.solve.search.relaxation import Relaxation
from tfp_core.solve.search.rounds import Lane, Onlooker, Rounds
from tfp_core.solve.search.worker import Worker
from tfp_core.traffic import Traffic


class Team:
    """`exact` makes the MILP, for a problem small enough that it may prove a plan optimal."""

    def __init__(self, race: Race, chance: Chance, starts: list[Traffic], exact: Callable[[], Exact] | None) -> None:
        self.race, self.chance, self.starts, self.exact = race, chance, starts, exact
        self.layout = Layout(race.problem)
        self.proof: Race | None = None
        self.exhausted = False

    def run(self, workers: int) -> None:
        race, clock = self.race, self.race.clock
        race.searching = True
        race.enter("searching")
        if workers > 1:
            self._search(clock, workers, beside=True)
            return
        # One core takes turns.
        for bound in self._bounds(clock, TEAM.bound_share / 2):
            race.raise_bound(bound)
        if self.exact:
            self._search(clock.part(min(TEAM.before_proof, TEAM.before_proof_share * clock.remaining)), 1)
            side = race.branch(clock.part(TEAM.proof_share * clock.remaining))
            race.absorb(side, not race.over and self.exact().run(side))
            self.starts = [race.best] if race.best else []
        self._search(clock, 1)

    def _bounds(self, clock: Clock, share: float) -> Iterator[float]:
        relaxation = Relaxation(self.race.problem)
        sweeps = TEAM.sweeps_before_proof if self.exact else TEAM.sweeps
        for bound in relaxation.climb(clock.part(min(share * clock.remaining, sweeps * relaxation.sweep_effort))):
            yield bound
            if self.race.decided:
                return

    def _search(self, clock: Clock, workers: int, beside: bool = False) -> None:
        """With `beside`, the last worker first raises the bound, and then turns to the MILP if there is one."""
        race = self.race
        if race.decided or clock.over:
            return
        searchers = workers - bool(beside and self.exact)
        population = Population(self.layout, self.starts, searchers, clock.remaining)
        rounds = Rounds(race, workers, population.round)
        lanes = [Lane(rounds, number, clock) for number in range(workers)]

        def work(lane: Lane) -> None:
            try:
                worker = Worker(population, self.chance, lane)
                if beside and lane is lanes[-1]:
                    best = 0.0
                    for bound in self._bounds(lane, TEAM.bound_share):
                        best = max(best, bound)
                        lane.post(partial(race.raise_bound, bound))
                    if self.exact:
                        if worker.refits and race.problem.legs > TEAM.slow_proof:
                            worker.evolve(max(lane.remaining - TEAM.refitting, 0))
                        self._prove(lane, self.exact, best)
                        return
                worker.run()
            finally:
                rounds.leave(lane.number)

        _in_threads([partial(work, lane) for lane in lanes], race)
        if self.proof:
            clock.spend(self.proof.clock.spent)
            self._take_in(self.proof)
        else:
            clock.spend(max(lane.spent for lane in lanes))

    def _prove(self, lane: Lane, exact: Callable[[], Exact], bound: float) -> None:
        race, rounds = self.race, lane.rounds
        rounds.leave(lane.number)
        # Not a branch, which would begin with whatever the search has at this very moment.
        side = Race(
            race.problem, Onlooker(lane, lambda plan: side.offer(plan)), lambda now: race.show(now.objective, now.bound)
        )
        side.searching = True
        side.raise_bound(bound)
        side.clock.spend(0)
        self.proof, self.exhausted = side, side.proved or exact().run(side)
        if self.exhausted and (side.proved or side.best):
            race.finish()

    def _take_in(self, proof: Race) -> None:
        race = self.race
        if race.finished and self.exhausted and race.clock.effort is not None:
            # How far the search had got when the MILP ended it depends on the machine, so only the MILP's view counts.
            race.best, race.objective, race.nearest, race.bound = None, math.inf, None, proof.bound
        race.absorb(proof, self.exhausted)


def _in_threads(jobs: list[Callable[[], None]], race: Race) -> None:
    """Run the jobs side by side. An error in one, or Ctrl+C, ends them all.

    A thread pool would do, but Python waits for its threads on the way out, which would hold up Ctrl+C.
    """
    errors: list[BaseException] = []

    def guarded(job: Callable[[], None]) -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)
            race.finish()

    threads = [threading.Thread(target=guarded, args=(job,), daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        for thread in threads:
            # On Windows, Ctrl+C cannot break a wait that has no end.
            while thread.is_alive():
                thread.join(0.1)
    except BaseException:
        race.finish()
        raise
    if errors:
        raise errors[0]
