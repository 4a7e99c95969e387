"""Loads the compiled code in the background. The first time after installing, that means compiling it."""

import threading
import time
from concurrent.futures import Future
from functools import cache

import pandas as pd

from tfp_core.evaluation.reliability import SEARCH, stream
from tfp_core.model.schema import SECTIONS, STATIONS
from tfp_core.model.unchecked import Tables, table_of
from tfp_core.model.validation import build_case
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.problem import Problem

# Seconds. Loading code that is already compiled takes less than this.
_LOADING = 2.5
_starting = threading.Lock()


def _exercise(routed: bool) -> None:
    """Call every compiled function once, on the least case there is."""
    from tfp_core.solvers.bound.relaxation import Relaxation
    from tfp_core.solvers.bound.routed import RoutedRelaxation
    from tfp_core.solvers.search.chain import Chain
    from tfp_core.solvers.search.layout import Layout
    from tfp_core.solvers.search.routed.chain import RoutedChain

    stations = table_of(STATIONS, [(name, 10, 1, 1) for name in "AB"])
    sections = table_of(SECTIONS, [("A", "B", 1)])
    flows = pd.DataFrame([[1.0]], index=["A"], columns=["B"])
    problem = Problem(build_case(Tables("", stations, sections, flows, {"train_size": 1})), "omad")
    chain = (RoutedChain if routed else Chain)(problem, Layout(problem), stream(0, SEARCH))
    chain.load(problem.required)
    chain.step(0, 0)
    (RoutedRelaxation if routed else Relaxation)(problem).improve(0.1, 1)


def _exercise_despite_damage(routed: bool) -> None:
    """A crash or a full disk can leave a file of numba's cache damaged, and reading it may raise almost anything."""
    try:
        _exercise(routed)
    except Exception:
        from tfp_core.solvers.compiling.compiler import drop_cache

        drop_cache()
        _exercise(routed)


@cache
def _loaded(routed: bool) -> Future[None]:
    done: Future[None] = Future()

    def load() -> None:
        try:
            _exercise_despite_damage(routed)
            done.set_result(None)
        except Exception as error:
            done.set_exception(error)

    threading.Thread(target=load, daemon=True).start()
    return done


def load_in_background(routed: bool = False) -> Future[None]:
    """The code that chooses routes is compiled apart, when a case first needs it."""
    with _starting:
        return _loaded(routed)


def wait_until_loaded(board: Scoreboard) -> None:
    """Time spent compiling is added to the limit."""
    problem, started, announced = board.problem, time.perf_counter(), False
    # Scouting uses the search without routes.
    parts = [load_in_background(routed) for routed in {problem.routed, problem.routed and not problem.needs_scouts}]
    while not (all(part.done() for part in parts) or board.stopped):
        time.sleep(0.02)
        if not announced and time.perf_counter() - started > _LOADING:
            announced = True
            board.enter("compiling")
    if announced:
        board.clock.extend(time.perf_counter() - started)
    for part in parts:
        if part.done():
            part.result()
