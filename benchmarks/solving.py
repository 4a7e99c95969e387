"""The engine beside the plain MILP, over several seeds: cost, gap, time and memory, as a Markdown table."""

import argparse
import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.networks import REFERENCE, named
from tfp_core import Case, solve
from tfp_core.model.column import MODELS, Model
from tfp_core.solvers.mip import highs
from tfp_core.solvers.mip.milp import Milp
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.problem import Problem

# Building the plain MILP for more rides than this takes longer than any limit measured here.
MOST_MILP_RIDES = 300_000
CASES = ["net20", "net40", "net80", "net150", "thin50", "sparse120"]


@dataclass(frozen=True)
class Run:
    cost: float | None
    gap: float | None
    rate: float | None
    seconds: float
    megabytes: float


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def engine(case: Case, model: Model) -> Run:
    started = time.perf_counter()
    result = solve(case, model)
    return Run(result.cost, result.gap, result.satisfying_rate, time.perf_counter() - started, peak_megabytes())


def plain_milp(case: Case, _: Model) -> Run:
    """OMAD on HiGHS's own settings, with no search and no start. Building the model comes on top of the limit."""
    started, problem = time.perf_counter(), Problem(case, "omad")
    milp = Milp(problem, problem.legs(most=MOST_MILP_RIDES))
    milp.lp.setObjective(milp.cost)
    outcome = highs.run(milp.lp, Clock(case.settings.time_limit))
    cost = milp.traffic(outcome.values).cost if outcome.values else None
    gap = max(0.0, 1 - max(outcome.bound, 0) / cost) if cost else None
    return Run(cost, gap, None, time.perf_counter() - started, peak_megabytes())


def milp_can_be_built(case: Case) -> bool:
    return Problem(case, "omad").legs(most=MOST_MILP_RIDES) is not None


def row(name: str, method: str, limit: float, runs: list[Run]) -> str:
    def span(values: list[float | None], style: str) -> str:
        known = sorted(value for value in values if value is not None)
        return " to ".join(dict.fromkeys(format(value, style) for value in known[:1] + known[-1:])) or "–"

    costs = [run.cost for run in runs if run.cost is not None]
    cost = f"{statistics.median(costs):,.1f}" if len(costs) == len(runs) else f"no plan in {len(runs) - len(costs)}"
    against = span([each / REFERENCE[name] - 1 + 1e-9 for each in costs] if name in REFERENCE else [], "+.2%")
    figures = [against, span([run.gap for run in runs], ".2%"), span([run.rate for run in runs], ".1%")]
    slowest, largest = max(run.seconds for run in runs), max(run.megabytes for run in runs)
    return "| " + " | ".join([name, method, f"{limit:g}", cost, *figures, f"{slowest:.1f}", f"{largest:,.0f}"]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cases", nargs="+", default=CASES, help="Also tight80, loose150, corridor200, hubs100, a folder…"
    )
    parser.add_argument("--limits", nargs="+", type=float, default=[10, 60], help="Seconds.")
    parser.add_argument("--effort", action="store_true", help="The limits are counted effort, not seconds.")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=["omad"])
    parser.add_argument("--fluctuation", type=float, default=0.2)
    parser.add_argument("--no-milp", action="store_true", help="Leave out the plain MILP.")
    parser.add_argument("--set", nargs="+", default=[], metavar="SETTING=VALUE", help="Such as allow_overloads=yes.")
    args = parser.parse_args()
    settings = {"fluctuation": args.fluctuation} | dict(each.split("=", 1) for each in args.set)
    print("| Case | Method | Limit | Median cost | Against reference | Proven gap | Rate | Time (s) | Memory (MB) |")
    print("| --- " * 9 + "|")
    # A process for each run, one at a time, so that each has both cores and its own peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        # Compiles the search.
        pool.submit(engine, named("net40").with_settings(time_limit=0.5), "omad").result()
        for given in args.cases:
            case, name = named(given).with_settings(**settings), Path(given).name
            for model in args.models:
                for limit in args.limits:
                    budget = {"effort": limit, "time_limit": 86400} if args.effort else {"time_limit": limit}
                    seeded = [case.with_settings(**budget, seed=seed) for seed in range(args.seeds)]
                    print(
                        row(name, model, limit, [pool.submit(engine, each, model).result() for each in seeded]),
                        flush=True,
                    )
            if not args.no_milp and pool.submit(milp_can_be_built, case).result():
                run = pool.submit(plain_milp, case.with_settings(time_limit=max(args.limits)), "omad").result()
                print(row(name, "plain MILP", max(args.limits), [run]), flush=True)


if __name__ == "__main__":
    main()
