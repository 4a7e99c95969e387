"""Time the loading of a year of daily history for 40 stations, and of ten times as many rows.

Run from the project's root: python -m benchmarks.history
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from tfp_core.api import load_case
from tfp_core.io import read_history, write_history
from tfp_core.model.history import History


def main() -> None:
    case = load_case("net40")
    pairs = tuple((a, b) for a in case.stations for b in case.stations if a != b)
    means = case.flows[~np.eye(len(case.stations), dtype=bool)]
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        for days in (365, 3650):
            # At least one car in every cell, so that each date and pair has a row.
            cars = 1 + random.poisson(means, (days, len(pairs)))
            history = History(np.datetime64("2015-01-01") + np.arange(days).astype("timedelta64[D]"), pairs, cars)
            path.write_bytes(write_history(history))
            start = time.perf_counter()
            loaded = read_history(path, case.stations).value
            seconds = time.perf_counter() - start
            if loaded != history:
                raise SystemExit("The history read back differently.")
            print(f"{cars.size:>9,} rows, {path.stat().st_size / 1e6:5.1f} MB: {seconds:5.2f} s")


if __name__ == "__main__":
    main()
