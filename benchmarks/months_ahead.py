"""Plans for the months ahead, run through later months: of given cases, and of steady and drifting synthetic ones."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.networks import named
from tfp_core import Case
from tfp_core.evaluation.hindsight import Stint, record_of, run_through
from tfp_core.model.history import History
from tfp_core.model.past import periods
from tfp_core.solvers.entry import solve_untested

YEAR = 12


def synthetic(case: Case, months: int, seed: int, drift: float = 0.0, churn: float = 0.0, noise: float = 0.1) -> Case:
    """The case with no limits on tracks, and with a monthly history around its flows in place of them.

    Each month a flow strays by about the share `noise`, its level wanders by about `drift`, and it stops or starts
    again with the chance `churn`. All flows also share a third as much of the first two.
    """
    rng, pairs = np.random.default_rng(seed), np.argwhere(case.flows)

    def shocks(size: float) -> np.ndarray:
        return size * (rng.standard_normal((months, len(pairs))) + rng.standard_normal((months, 1)) / 3)

    wander = np.cumsum(shocks(drift), axis=0)
    running = np.ones((months, len(pairs)), dtype=bool)
    for month in range(1, months):
        running[month] = running[month - 1] ^ (rng.random(len(pairs)) < np.where(running[month - 1], churn, 4 * churn))
    cars = case.flows[case.flows > 0] * np.exp(wander - wander.mean(axis=0)) * running * (1 + shocks(noise)).clip(min=0)
    dates = (np.datetime64("2026-01") - np.arange(months, 0, -1)).astype("datetime64[D]")
    history = History(dates, tuple((case.stations[i], case.stations[j]) for i, j in pairs), cars.round(1), "month")
    roomy = case.with_stations({name: {"tracks": None} for name in case.stations})
    return replace(roomy, flows=np.zeros(case.flows.shape), history=history)


def stints(case: Case, effort: float, ahead: bool) -> list[Stint]:
    """Joint plans from three years, each run for the next. Unless `ahead`, they take those years as they are."""
    found = []
    for known, later in periods(case.with_settings(horizon=YEAR, window=3 * YEAR)):
        if not ahead and known.history:
            known = replace(known, history=known.history.on(known.history.months_ago < 3 * YEAR))
        known = known.with_settings(effort=effort, horizon=YEAR if ahead else None, held_out_share=0, time_limit=3600)
        found.append(run_through(later, solve_untested(known, "joint").plan))
    return found


def row(name: str, ahead: bool, found: list[Stint]) -> str:
    held, tested, _ = record_of(found)
    cost, delay = np.mean([(each.cost or 0, each.delay or 0) for each in found], axis=0)
    cells = [name, "months ahead" if ahead else "history as it is", f"{held} of {tested} ({held / tested:.1%})"]
    return "| " + " | ".join([*cells, *(f"{each:,.0f}" for each in (cost, delay, cost + delay))]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=[], help="Folders with long monthly histories.")
    parser.add_argument("--effort", type=float, default=3)
    parser.add_argument("--target", type=float, default=0.9)
    parser.add_argument("--drop", type=int, default=0, help="Leave out so many last months, to move the dates.")
    parser.add_argument("--seeds", type=int, default=4, help="Of each synthetic history.")
    parser.add_argument("--only-ahead", action="store_true", help="Leave out the plans for the history as it is.")
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    kinds = {"steady": (0.0, 0.0), "drifting": (0.04, 0.0), "drifting, with flows that come and go": (0.04, 0.01)}
    groups = {", ".join(Path(each).name for each in args.cases): list(map(named, args.cases))} if args.cases else {}
    for kind, (drift, churn) in kinds.items() if args.seeds else ():
        groups[kind] = [synthetic(named("net12"), 11 * YEAR, seed, drift, churn) for seed in range(args.seeds)]
    print("| Histories | Planned for | Months held | Cost | Delay | Total |\n" + "| --- " * 6 + "|")
    for name, cases in groups.items():
        cut = [replace(c, history=c.history.on(c.history.months_ago >= args.drop)) for c in cases if c.history]
        for ahead in (True,) if args.only_ahead else (False, True):
            found = [
                each for case in cut for each in stints(case.with_settings(target=args.target), args.effort, ahead)
            ]
            print(row(name, ahead, found), flush=True)


if __name__ == "__main__":
    main()
