"""The seconds that working out a plan's delay adds to a solve, for each model: the median of five runs."""

import argparse
import statistics
import time

from benchmarks.networks import named
from tfp_core import evaluate, solve
from tfp_core.model.column import MODELS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=["china8", "net150"])
    print("| Case | Method | Delay (car-hours/day) | Time (s) |\n| --- | --- | --- | --- |")
    for name in parser.parse_args().cases:
        case = named(name).with_settings(fluctuation=0.2)
        for model in MODELS:
            plan, times = solve(case, model, effort=5).plan, []
            assert plan is not None
            for _ in range(5):
                evaluation, started = evaluate(case, plan), time.perf_counter()
                delay = evaluation.delay
                times.append(time.perf_counter() - started)
            print(f"| {name} | {model} | {delay:,.0f} | {statistics.median(times):.2f} |", flush=True)


if __name__ == "__main__":
    main()
