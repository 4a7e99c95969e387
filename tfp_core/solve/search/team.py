"""Puts the search and the bound to work on both cores."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pandas as pd

from tfp_core.columns import SECTIONS, STATIONS
from tfp_core.reliability import SEARCH, stream
from tfp_core.solve.chance import Chance
from tfp_core.solve.problem import Problem
from tfp_core.solve.race import Race
from tfp_core.solve.search.chain import Chain
from tfp_core.solve.search.population import Population, Worker
from tfp_core.solve.search.relaxation import Relaxation
from tfp_core.solve.search.state import rebuild
from tfp_core.tables import Tables, build_case, table_of
from tfp_core.traffic import Traffic

# Seconds. Loading compiled code takes less than the first; the second is how far a first plan may run over the limit.
LOADING, GRACE = 2.0, 1.0


def _exercise() -> None:
    """Call every compiled function once, on the least case there is."""
    stations = table_of(STATIONS, [(name, 10, 1, 1, *[None] * (len(STATIONS) - 4)) for name in "AB"])
    sections = table_of(SECTIONS, [("A", "B", 1, None, None, None)])
    flows = pd.DataFrame([[1.0]], index=["A"], columns=["B"])
    problem = Problem(build_case(Tables("", stations, sections, flows, {"train_size": 1})), "omad")
    chain = Chain(problem, stream(0, SEARCH))
    chain.load(problem.pinned)
    chain.step(0, 0)
    relaxation = Relaxation(problem)
    relaxation.improve(0.1, 1)
    relaxation.proportional_bound()


@cache
def _loader() -> threading.Thread:
    thread = threading.Thread(target=_exercise, daemon=True)
    thread.start()
    return thread


def wait_until_compiled(race: Race) -> None:
    """Load the compiled code. The first time after installing, it is compiled, and that is added to the limit."""
    loader, started = _loader(), time.monotonic()
    announced = False
    while loader.is_alive() and not (race.stopped or race.finished or race.proved):
        loader.join(0.05)
        if not announced and (rebuild.stats.cache_misses or time.monotonic() - started > LOADING):
            announced = True
            race.say("Compiling the search. This happens once, and takes under a minute")
    if announced:
        race.seconds += time.monotonic() - started
    race.say("Searching")


def run(race: Race, chance: Chance, starts: list[Traffic], prove: Callable[[], None] | None, cores: int) -> None:
    """Search until the race is over. The last core first raises the bound, and then tries `prove` if given."""
    wait_until_compiled(race)
    race.seconds += min(GRACE, max(0.0, 0.3 + 8e-6 * race.problem.size**2 - race.remaining))
    if race.over:
        return
    race.searching = True
    population = Population(race, starts, 1 if prove else cores)
    seconds = min(0.4 * race.remaining, 0.05 + (5e-5 if prove else 1.5e-4) * race.problem.legs)

    def guarded(work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException:
            race.finished = True
            raise

    def second_core() -> None:
        Relaxation(race.problem).climb(race, seconds)
        if prove:
            prove()
        if cores > 1 and not race.over:
            Worker(population, chance, 1).run()

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(guarded, second_core)
        guarded(Worker(population, chance, 0).run)
        other.result()
