import socket
import sys
import threading
import time

import pytest

from tests.cases import china8, tiny
from tfp_core import InputError, compare, load_case
from tfp_core.analysis.comparison import range_tasks, trace_frontier
from tfp_core.analysis.points import Task
from tfp_core.analysis.sweep import Executor

# A limit on changes with no baseline makes the solve itself fail.
TASKS = [Task(china8(), "omad"), Task(tiny(max_changes=1), "omad"), Task(china8(fluctuation=0.2), "omdd")]


def check(points):
    assert [point.cost for point in points] == [pytest.approx(32662.2), None, pytest.approx(32736.3)]
    assert "today's plan" in points[1].error


def test_a_failed_point_is_reported_and_the_others_are_kept():
    check(Executor().run(TASKS, chained=True))


def test_the_same_on_a_real_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        check(Executor(cluster.scheduler_address).run(TASKS))
        assert cluster.scheduler.n_tasks == 3


def test_stop_reaches_a_solve_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    # Left alone, either would outlast the test run.
    endless = [Task(load_case("net40").with_settings(time_limit=86400, seed=seed), "omad") for seed in (0, 1)]
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        executor = Executor(cluster.scheduler_address)

        def stop_once_it_solves():
            while not any(client.run(lambda: "tfp_core.solvers.parallel" in sys.modules).values()):
                time.sleep(0.1)
            executor.stop.set()

        threading.Thread(target=stop_once_it_solves, daemon=True).start()
        points = executor.run(endless)
        assert [(p.result.status, p.result.solution.run.ending) for p in points] == [("feasible", "stopped")]
        assert client.submit(len, "free").result(timeout=60) == 4


def test_a_scheduler_that_does_not_answer_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("tfp_core.analysis.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            compare(tiny(), scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_equal_inputs_are_solved_once_and_stop_keeps_what_is_done():
    stop = threading.Event()
    executor = Executor(stop=stop, on_point=lambda _: stop.set())
    points = executor.run([Task(tiny(), "omad"), Task(tiny(), "omdd"), Task(tiny(fluctuation=0.3), "omad")])
    assert [point.task.model for point in points] == ["omad", "omad"]
    assert len(executor.pool.solutions) == 1


def test_the_frontier_of_china8():
    found = {
        round(point.cost, 1): point.satisfying_rate for point in trace_frontier(china8(fluctuation=0.3), Executor())
    }
    wanted = {32662.2: 0.34, 32689.7: 0.47, 32708.8: 0.68, 32736.3: 0.96, 32780.4: 0.999}
    assert found == pytest.approx(wanted, abs=0.012)


def test_solves_are_counted_once_for_each_problem():
    tasks = range_tasks(china8(), [0.1, 0.2, 0.3], ("omad", "omdd"))
    executor = Executor()
    assert (len(executor.run(tasks)), executor.solves, len({task.key for task in tasks})) == (6, 4, 4)
