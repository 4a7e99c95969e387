"""The benchmark's cases: the stored ones, and generated ones of any size and tightness."""

import string
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from benchmarks.shapes import SHAPES, shaped
from tfp_core import Case, load_case
from tfp_core.model.schema import SECTIONS, STATIONS
from tfp_core.model.unchecked import Tables, table_of
from tfp_core.model.validation import build_case

# The best OMAD costs known before this benchmark. Those up to net20, mrs, rms, fca and net12_lines are proved.
# The real railways have theirs with no months held out, and fca and brazil with overloads allowed.
REFERENCE = {
    "china8": 32662.2,
    "net12": 51687.7,
    "net20": 111148.2,
    "net40": 285927.6,
    "net80": 694125.4,
    "net150": 1379360.3,
    "thin50": 69788.8,
    "sparse120": 253571.8,
    "mrs216": 91287.3,
    "ras2026": 452514.5,
    "mrs": 17226.19,
    "rms": 34275.89,
    "fca": 12678.79,
    "brazil": 95814.49,
    "net12_lines": 52264.85,
    "grid16_lines": 129496.3,
    "net40_lines": 285880.3,
    "net150_lines": 1383951.6,
}
# A station's sorting capacity, as a share of the cars that pass it.
TIGHTNESS = {"tight": 0.12, "usual": 0.3, "loose": 1.0}


def named(name: str) -> Case:
    """A stored case, a folder, or a generated case such as tight80 or corridor200."""
    if (stored := Path(__file__).parent / "cases" / name).is_dir():
        return load_case(stored)
    kind = name.rstrip(string.digits)
    if kind in TIGHTNESS:
        return generated(int(name.removeprefix(kind)), TIGHTNESS[kind])
    return shaped(kind, int(name.removeprefix(kind))) if kind in SHAPES else load_case(name)


def generated(size: int, share: float, seed: int = 0) -> Case:
    """A planar network with 1.4 sections and 1,000 cars a day for each station, and gravity flows."""
    rng = np.random.default_rng([size, seed])
    places, names = rng.uniform(0, 100 * np.sqrt(size), (size, 2)).round(), [f"G{i:03}" for i in range(size)]
    distance = np.linalg.norm(places[:, None] - places, axis=2) + 1
    planar = nx.Graph(
        (int(a), int(b), {"weight": distance[a, b]})
        for t in Delaunay(places).simplices
        for a, b in zip(t, np.roll(t, 1), strict=True)
    )
    graph = nx.minimum_spanning_tree(planar)
    spare = sorted(nx.difference(planar, graph).edges, key=lambda edge: distance[edge] * rng.uniform(0.5, 1.5))
    graph.add_weighted_edges_from((a, b, distance[a, b]) for a, b in spare[: int(0.4 * size)])
    weight = rng.lognormal(0, 0.5, size)
    flows = np.outer(weight, weight) * rng.lognormal(0, 0.5, (size, size)) / np.sqrt(distance + 100)
    np.fill_diagonal(flows, 0)
    flows = (flows * 1000 * size / flows.sum()).round()
    passing = np.zeros(size)
    for origin, paths in nx.all_pairs_dijkstra_path(graph):
        for destination, path in paths.items():
            passing[path[1:-1]] += flows[origin, destination]
    capacity = (share * passing * rng.uniform(0.7, 1.3, size) + 100).round()
    tracks = np.ceil((1.15 * flows.sum(axis=1) + capacity * rng.uniform(0.8, 1.2, size)) / 200)
    hours = [rng.uniform(low, high, size).round(1) for low, high in ((10.5, 12), (2.2, 3), (3.4, 4.6))]
    stations = [
        (names[i], *(h[i] for h in hours), capacity[i], 1, tracks[i], 200, *places[i], None) for i in range(size)
    ]
    sections = [(names[a], names[b], km / 50, km / 50 + 2, None, None) for a, b, km in graph.edges(data="weight")]
    matrix = pd.DataFrame(flows, index=names, columns=names)
    return build_case(
        Tables(
            f"generated {size}", table_of(STATIONS, stations), table_of(SECTIONS, sections), matrix, {"train_size": 55}
        )
    )
