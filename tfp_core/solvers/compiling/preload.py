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


def _exercise() -> None:
    """Call every compiled function once, on the least case there is."""
    from tfp_core.solvers.bound.relaxation import Relaxation
    from tfp_core.solvers.search.chain import Chain
    from tfp_core.solvers.search.layout import Layout

    stations = table_of(STATIONS, [(name, 10, 1, 1) for name in "AB"])
    sections = table_of(SECTIONS, [("A", "B", 1)])
    flows = pd.DataFrame([[1.0]], index=["A"], columns=["B"])
    problem = Problem(build_case(Tables("", stations, sections, flows, {"train_size": 1, "max_detour": 2})), "omad")
    chain = Chain(problem, Layout(problem), stream(0, SEARCH))
    chain.load(problem.required)
    chain.step(0, 0)
    chain.refresh()
    Relaxation(problem).improve(0.1, 1)


def _exercise_despite_damage() -> None:
    """A crash or a full disk can leave a file of numba's cache damaged, and reading it may raise almost anything."""
    try:
        _exercise()
    except Exception:
        from tfp_core.solvers.compiling.compiler import drop_cache

        drop_cache()
        _exercise()


@cache
def _loaded() -> Future[None]:
    done: Future[None] = Future()

    def load() -> None:
        try:
            _exercise_despite_damage()
            done.set_result(None)
        except Exception as error:
            done.set_exception(error)

    threading.Thread(target=load, daemon=True).start()
    return done


def load_in_background() -> Future[None]:
    """Begin loading, unless that has been done. The future is done when the search and the bound are ready."""
    with _starting:
        return _loaded()


def wait_until_loaded(board: Scoreboard) -> None:
    """Time spent compiling is added to the limit."""
    loading, started, announced = load_in_background(), time.perf_counter(), False
    while not (loading.done() or board.stopped):
        time.sleep(0.02)
        if not announced and time.perf_counter() - started > _LOADING:
            announced = True
            board.enter("compiling")
    if announced:
        board.clock.extend(time.perf_counter() - started)
    if loading.done():
        loading.result()
