"""Time the reading and reduction of a whole railway, and of ten times as many rows of flows.

Run from the project's root: python -m benchmarks.railways
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.solving import peak_megabytes
from tfp_core import load_case
from tfp_core.evaluation.lines import lines_of

STATIONS, YARDS, ROWS = 5000, 150, 200_000


def write_railway(folder: Path, stations: int, yards: int, rows: int, months: int = 0, seed: int = 0) -> None:
    """Long chains that branch, with one-way loops. The flows are in tonnes between random stations, under any name."""
    rng = np.random.default_rng(seed)
    track = nx.Graph((i, i - 1 if rng.random() < 0.95 else int(rng.integers(i))) for i in range(1, stations))
    loops = [pair for pair in rng.integers(stations, size=(stations // 100, 2)).tolist() if pair[0] != pair[1]]
    loops = list({frozenset(pair): pair for pair in loops if not track.has_edge(*pair)}.values())
    codes, names = (np.array([f"{prefix}{i}" for i in range(stations)]) for prefix in ("S", "Station "))
    is_yard = np.isin(np.arange(stations), rng.choice(stations, yards, replace=False))
    figures = {"assembling_parameter": 11, "pickup_assembling_hours": 3, "reclassification_hours": 4}
    tables = {
        "settings": pd.DataFrame({"setting": ["train_size"], "value": [50]}),
        "stations": pd.DataFrame(
            {"station": codes, "name": names, "kind": np.where(is_yard, "yard", "station")}
            | {name: np.where(is_yard, hours, np.nan) for name, hours in figures.items()}
            | {"classification_capacity": None, "tracks": None}
        ),
        "aliases": pd.DataFrame({"alias": [f"Siding {i}" for i in range(0, stations, 10)], "station": codes[::10]}),
        "commodities": pd.DataFrame(
            [(f"Goods {i}", 60 + i, 80 if i < 3 else None, i % 2) for i in range(20)],
            columns=["commodity", "tonnes_per_car", "unit_train_size", "empty_return"],
        ),
    }
    ends = np.array([*track.edges, *loops])
    km = rng.uniform(3, 20, len(ends)).round(1)
    tables["sections"] = pd.DataFrame(
        {"from": codes[ends[:, 0]], "to": codes[ends[:, 1]], "km": km, "district_hours": (km / 50).round(3)}
        | {"pickup_hours": (km / 30).round(3), "line_capacity": 900}
        | {"one_way": ["no"] * len(track.edges) + ["yes"] * len(loops)}
    )
    places = np.concatenate([codes, names, tables["aliases"]["alias"]])
    flows = pd.DataFrame({end: rng.choice(places, rows) for end in ("origin", "destination")})
    flows["commodity"] = rng.choice(tables["commodities"]["commodity"].to_numpy(), rows)
    flows["tonnes"] = (rng.lognormal(1.5, 1.5, rows) * ROWS / rows).round(2) + 0.01
    if months:
        flows.insert(0, "date", np.datetime64("2024-01") + rng.integers(months, size=rows).astype("timedelta64[M]"))
        flows["date"] = flows["date"].dt.strftime("%Y-%m")
    for name, frame in (tables | {"history" if months else "flows": flows}).items():
        frame.to_csv(folder / f"{name}.csv", index=False)


def timed(folder: Path) -> tuple[float, float]:
    """Up to the flows between yards and the trains on every section."""
    started = time.perf_counter()
    if not lines_of(load_case(folder)).trains.any():
        raise SystemExit("Nothing was carried.")
    return time.perf_counter() - started, peak_megabytes()


def main() -> None:
    print("| Table | Rows | Time (s) | Memory (MB) |\n| --- | --- | --- | --- |")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for months in (0, 12):
            for rows in (ROWS, 10 * ROWS):
                with tempfile.TemporaryDirectory() as folder:
                    pool.submit(write_railway, Path(folder), STATIONS, YARDS, rows, months).result()
                    seconds, megabytes = pool.submit(timed, Path(folder)).result()
                table = f"{months} months of history" if months else "flows"
                print(f"| {table} | {rows:,} | {seconds:.1f} | {megabytes:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
