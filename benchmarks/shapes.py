"""Networks shaped like real railways: long chains, few yards, and few flows of very different sizes."""

from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from tfp_core import Case
from tfp_core.model.schema import SECTIONS, STATIONS
from tfp_core.model.unchecked import Tables, table_of
from tfp_core.model.validation import build_case


class Layout(NamedTuple):
    """`sidings` is the cars a day that a station which is no yard may be able to sort; one is drawn for each."""

    track: nx.Graph
    yards: set[int]
    sidings: tuple[float, ...]


def _sparse(size: int, rng: np.random.Generator) -> Layout:
    """Chains that branch now and then, with a few loops. One station in six is a yard, junctions first."""
    track = nx.Graph((i, i - 1 if rng.random() < 0.8 else int(rng.integers(i))) for i in range(1, size))
    track.add_edges_from(rng.choice(size, 2, replace=False).tolist() for _ in range(size // 60))
    ranked = sorted(track, key=lambda i: -track.degree[i] - 2 * rng.random())
    return Layout(track, set(ranked[: size // 6]), (0,))


def _corridor(size: int, rng: np.random.Generator) -> Layout:
    """One line, with a yard about every twelfth station."""
    return Layout(
        nx.path_graph(size), set(rng.choice(size, max(1, size // 12), replace=False).tolist()), (0, 0, 0, 0.05)
    )


def _hubs(size: int, rng: np.random.Generator) -> Layout:
    """A ring of yards, each with long branches whose stations can sort a few cars at most."""
    hubs = max(3, size // 25)
    track = nx.cycle_graph(hubs)
    for i in range(hubs, size):
        track.add_edge(i, i - 1 if i > hubs and rng.random() < 0.87 else int(rng.integers(hubs)))
    return Layout(track, set(range(hubs)), (0, 0, 0.5, 3))


SHAPES: dict[str, Callable[[int, np.random.Generator], Layout]] = {
    "sparse": _sparse,
    "corridor": _corridor,
    "hubs": _hubs,
}


def shaped(shape: str, size: int, seed: int = 0, flows_per_station: int = 5) -> Case:
    """Flows run from 0.003 to 400 cars a day. A yard can sort from a twentieth to a third of the cars that pass it."""
    rng = np.random.default_rng([size, seed])
    track, yards, sidings = SHAPES[shape](size, rng)
    names = [f"S{i:03}" for i in range(size)]
    for edge in track.edges:
        track.edges[edge]["weight"] = round(rng.uniform(0.3, 3), 4)
    weight = rng.lognormal(0, 1, size) * [4 if i in yards else 1 for i in range(size)]
    chance = (np.outer(weight, weight) * (1 - np.eye(size))).ravel()
    pairs = rng.choice(size**2, min(flows_per_station, size - 1) * size, replace=False, p=chance / chance.sum())
    flows, passing = np.zeros((size, size)), np.zeros(size)
    flows.flat[pairs] = rng.lognormal(-0.5, 2.2, len(pairs)).clip(0.003, 400).round(3)
    for origin, destination in np.argwhere(flows).tolist():
        passing[nx.dijkstra_path(track, origin, destination)[1:-1]] += flows[origin, destination]
    capacity = [
        round(passing[i] * rng.uniform(0.05, 0.33) + 20) if i in yards else rng.choice(sidings) for i in range(size)
    ]
    stations = [
        (
            name,
            round(rng.uniform(9.5, 12), 1),
            3,
            round(rng.uniform(3, 5.5), 1),
            capacity[i],
            1,
            None,
            200,
            None,
            None,
            None,
        )
        for i, name in enumerate(names)
    ]
    sections = [(names[a], names[b], hours, hours + 2, None, None) for a, b, hours in track.edges(data="weight")]
    tables = table_of(STATIONS, stations), table_of(SECTIONS, sections), pd.DataFrame(flows, names, names)
    return build_case(Tables(f"{shape} {size}", *tables, {"train_size": 45}))
