"""Where stations are drawn."""

from functools import lru_cache

import networkx as nx
import numpy as np

from tfp_core.model import Network


def positions(network: Network) -> np.ndarray:
    """The planner's own x and y if every station has them, else a layout that depends only on the sections."""
    given = np.column_stack([network.column("x"), network.column("y")])
    if np.isfinite(given).all() and np.ptp(given, axis=0).any():
        return given
    places = _layout(tuple(sorted((min(s.start, s.end), max(s.start, s.end)) for s in network.sections)))
    return np.array([places[name] for name in network.names])


@lru_cache(maxsize=8)
def _layout(sections: tuple[tuple[str, str], ...]) -> dict[str, np.ndarray]:
    graph = nx.Graph(sections)
    # Classical scaling of the distances gives a start that is free of crossings and lies along the page.
    distance = nx.floyd_warshall_numpy(graph) ** 2
    centred = distance - distance.mean(axis=0) - distance.mean(axis=1)[:, None] + distance.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    start = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(min=0))
    start += np.random.default_rng(0).normal(0, 0.02, start.shape)
    places = dict(zip(graph, start, strict=True))
    return dict(nx.kamada_kawai_layout(graph, pos=places)) if len(graph) <= 150 else places
