"""What differs on other computers: a coarse clock, and compiled code that cannot be kept, or is damaged."""

import importlib.util
import pickle
import sys
import time

import numba
import pytest

from benchmarks.networks import named
from tfp_core import solve
from tfp_core.solvers.compiling import compiler, preload
from tfp_core.solvers.compiling.compiler import compiled
from tfp_core.solvers.compiling.preload import load_in_background
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.parameters import SCHEDULE


@pytest.mark.parametrize("name", ["net20", "net40", "net150"])
def test_a_clock_that_ticks_as_on_windows_does_no_harm(monkeypatch, name):
    load_in_background().result()
    fine, step, steps = time.perf_counter, Chain.step, []
    for clock in ("monotonic", "perf_counter"):
        monkeypatch.setattr(time, clock, lambda: fine() // 0.0156 * 0.0156)

    def counted_step(chain, phase, effort):
        before = chain.spent
        step(chain, phase, effort)
        steps.append(chain.spent - before)

    monkeypatch.setattr(Chain, "step", counted_step)
    result = solve(named(name), time_limit=3, workers=2)
    assert result.status in ("feasible", "optimal")
    # The limit is looked at between steps, so it is kept as long as they stay short.
    assert max(steps) < 2 * SCHEDULE.longest_step


def test_the_search_compiles_where_no_folder_can_be_written(monkeypatch, tmp_path):
    (tmp_path / "loop.py").write_text("def twice(x):\n    return 2 * x\n")
    # A file where each folder should be stops even an administrator.
    (tmp_path / "__pycache__").touch()
    spec = importlib.util.spec_from_file_location("loop", tmp_path / "loop.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "loop.py"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(module.twice)
    assert compiled(module.twice)(21) == 42


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40], ids=["emptied", "cut short"])
def test_a_damaged_cache_is_compiled_again_and_mended(monkeypatch, tmp_path, ending, kept):
    (tmp_path / "loop.py").write_text("def twice(x):\n    return 2 * x\n")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "_cached", [])

    def as_at_a_new_start():
        spec = importlib.util.spec_from_file_location("loop", tmp_path / "loop.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "loop", module)
        return compiled(module.twice)

    as_at_a_new_start()(21)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept])
    twice, answers = as_at_a_new_start(), []
    with pytest.raises((EOFError, pickle.UnpicklingError)):
        twice(21)
    monkeypatch.setattr(preload, "_exercise", lambda: answers.append(twice(21)))
    preload._loaded.__wrapped__().result()
    again = as_at_a_new_start()
    assert (answers, again(21), sum(again.stats.cache_hits.values())) == ([42], 42, 1)
