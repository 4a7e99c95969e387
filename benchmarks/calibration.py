"""Do stated rates, intervals and targets agree with a simulation that shares no code with the engine?"""

import argparse
import importlib
import itertools
from dataclasses import dataclass, replace

import numpy as np

from tfp_core import Plan, evaluate, load_case, solve
from tfp_core.io import sample_history
from tfp_core.model.history import History

# The independent simulation is the tests' own, and like them has no type annotations.
Oracle = importlib.import_module("tests.brute_force").Oracle
random_case = importlib.import_module("tests.cases").random_case

KINDS: tuple[dict[str, object], ...] = ({}, {"correlation": 0.4}, {"track_rule": "whole"})


@dataclass(frozen=True)
class Coverage:
    cases: int
    covered: int
    mean_error: float


def intervals(count: int) -> Coverage:
    """Plans that fail now and then, each measured on 2,000 days and compared with 60,000 independent ones."""
    errors, covered = [], 0
    for seed in itertools.count():
        case = random_case(1000 + seed, 100, fluctuation=0.4, seed=seed, **KINDS[seed % 3])
        oracle = Oracle(case)
        few = oracle.days(200, seed)
        stops = next((stops for stops in oracle.plans() if 0.1 < oracle.rate(stops, few) < 0.97), None)
        if stops is None:
            continue
        rows = {(i, route[-1], k) for route in stops.values() for i, k in itertools.pairwise(route)}
        stated = evaluate(case, Plan.from_routing(sorted(rows)), days=2000).reliability
        assert stated is not None
        truth = oracle.rate(stops, oracle.days(60_000, seed + 1))
        errors.append(stated.rate - truth)
        covered += stated.interval[0] <= truth <= stated.interval[1]
        if len(errors) == count:
            break
    return Coverage(count, covered, float(np.mean(errors)))


def promises(count: int) -> tuple[int, int]:
    """How many joint plans were said to meet their target, and how many of those do on independent days."""
    said = kept = 0
    for seed in range(count):
        target = (0.7, 0.9)[seed % 2]
        case = random_case(2000 + seed, fluctuation=0.3, target=target, seed=seed, **KINDS[seed % 3])
        result, oracle = solve(case, "joint"), Oracle(case)
        if result.evaluation and result.evaluation.meets_target:
            said += 1
            kept += oracle.rate(oracle.of_plan(result.plan), oracle.days(100_000, seed)) >= target
    return said, kept


def histories(count: int, target: float = 0.85) -> list[float]:
    """The rate on new days of joint plans, each solved on a year drawn from a normal fit to the sample history."""
    case = load_case("china8", history=sample_history()).with_settings(target=target)
    assert case.history is not None
    mean, covariance, rates = case.history.cars.mean(axis=0), np.cov(case.history.cars.T), []
    for seed in range(count):
        days = np.random.default_rng(seed).multivariate_normal(mean, covariance, 365 + 20_000).round().clip(min=0)
        result = solve(replace(case, history=History(case.history.dates, case.history.pairs, days[:365])), "joint")
        if result.plan:
            oracle = Oracle(case)
            rates.append(
                oracle.rate(oracle.of_plan(result.plan), dict(zip(case.history.pairs, days[365:].T, strict=True)))
            )
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=600)
    count = parser.parse_args().cases
    found = intervals(count)
    print(f"95% intervals that cover the independent rate: {found.covered} of {found.cases}")
    print(f"Mean error of the stated rate: {100 * found.mean_error:+.3f} points")
    print("Joint plans said to meet their target: {}; that do: {}".format(*promises(count // 4)))
    rates = histories(count // 20)
    low, middle, high = np.quantile(rates, [0, 0.5, 1])
    print(f"History, target 85%, {len(rates)} plans on new days: median {middle:.1%}, from {low:.1%} to {high:.1%}")


if __name__ == "__main__":
    main()
