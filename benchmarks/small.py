"""The paper's eight stations, after imports: the median of five runs of each job."""

import statistics
import time
from collections.abc import Callable
from functools import partial

from tfp_core import evaluate, load_case, solve
from tfp_core.analysis.comparison import trace_frontier
from tfp_core.analysis.sweep import Executor


def main() -> None:
    case = load_case("china8")
    plan = solve(case).plan
    assert plan is not None
    jobs: dict[str, Callable[[], object]] = {"OMAD": partial(solve, case)}
    jobs |= {
        f"OMDD at ±{f:.0%}": partial(solve, case.with_settings(fluctuation=f), "omdd") for f in (0.1, 0.2, 0.3, 0.5)
    }
    jobs["100,000 evaluation days"] = lambda: evaluate(case, plan, days=100_000).satisfying_rate
    jobs["Frontier at ±30%"] = lambda: [
        p.satisfying_rate for p in trace_frontier(case.with_settings(fluctuation=0.3), Executor())
    ]
    print("| Job | Time (s) |\n| --- | --- |")
    for name, job in jobs.items():
        times = []
        for _ in range(5):
            started = time.perf_counter()
            job()
            times.append(time.perf_counter() - started)
        print(f"| {name} | {statistics.median(times):.3f} |", flush=True)


if __name__ == "__main__":
    main()
