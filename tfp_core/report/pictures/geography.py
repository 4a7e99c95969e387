"""Where stations are drawn."""

import math
from functools import lru_cache
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import laplacian, shortest_path
from scipy.sparse.linalg import spsolve

from tfp_core.model.railway import Railway

# Up to this many stations, a layout is refined by springs. Beyond the second, it is worked out from a sample of them.
_REFINED, _LANDMARKS = 150, 400
# How much more one axis of a layout may be stretched than the other, to fill a frame.
_MOST_STRETCH = 2.5


class Positions(NamedTuple):
    """A row of x and y for each station of the railway. If they are `to_scale`, both are in the same unit."""

    places: np.ndarray
    to_scale: bool


@lru_cache(maxsize=4)
def positions(railway: Railway) -> Positions:
    """By longitude and latitude, else by x and y, else a layout that depends only on the sections."""

    def given(*fields: str) -> np.ndarray:
        return np.array([[getattr(station, field) for field in fields] for station in railway.stations], dtype=float)

    degrees, plain = given("longitude", "latitude"), given("x", "y")
    if _spans(degrees) and not (np.abs(degrees) > [360, 90]).any():
        return Positions(_between_neighbours(_projected(degrees), railway), True)
    if _spans(plain := np.where(np.isnan(plain), degrees, plain)):
        return Positions(_between_neighbours(plain, railway), False)
    places = _layout(tuple(sorted({(min(s.start, s.end), max(s.start, s.end)) for s in railway.sections})))
    return Positions(np.array([places[name] for name in railway.names]), False)


def fitted(places: np.ndarray, to_scale: bool, frame: np.ndarray, margin: np.ndarray) -> np.ndarray:
    """In the pixels of a frame, from its top left."""
    places = places * [1, -1]
    scale = (frame - 2 * margin) / np.ptp(places, axis=0).clip(min=1e-12)
    scale = scale.clip(max=scale.min() * (1 if to_scale else _MOST_STRETCH))
    return np.asarray((places - (places.min(axis=0) + places.max(axis=0)) / 2) * scale + frame / 2)


def _spans(places: np.ndarray) -> bool:
    known = places[np.isfinite(places).all(axis=1)]
    return len(known) > 1 and bool(np.ptp(known, axis=0).any())


def _projected(degrees: np.ndarray) -> np.ndarray:
    """Azimuthal, about the middle of the railway: true in shape at its scale, also across the date line."""
    east, north = np.radians(degrees).T
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    middle = np.nanmean(points, axis=0)
    middle /= np.linalg.norm(middle)
    eastward = np.cross([0, 0, 1], middle)
    eastward /= max(np.linalg.norm(eastward), 1e-12)
    return np.asarray(points @ np.column_stack([eastward, np.cross(middle, eastward)]) / (1 + points @ middle)[:, None])


def _between_neighbours(places: np.ndarray, railway: Railway) -> np.ndarray:
    """A station with no position lies along its line, by the sections' lengths or else their times."""
    missing = ~np.isfinite(places).all(axis=1)
    if not missing.any():
        return places
    km, size = railway.figures("km"), len(places)
    length = km if (km > 0).all() else railway.figures("district_hours")
    pull = sparse.csr_array(
        (1 / length, tuple(np.array([each[:2] for each in railway.directions]).T)), shape=(size, size)
    )
    springs = sparse.csr_array(laplacian(pull.maximum(pull.T)))
    places = places.copy()
    places[missing] = spsolve(springs[missing][:, missing].tocsc(), -springs[missing][:, ~missing] @ places[~missing])
    # A branch with no position at its end would shrink to a point, so it is drawn out a little.
    crowded = pd.DataFrame(places.round(9)).iloc[np.argsort(missing, kind="stable")]
    behind = crowded.groupby([0, 1]).cumcount().sort_index().to_numpy() * missing
    return np.asarray(places + 0.004 * np.ptp(places, axis=0).max() * np.sqrt(behind)[:, None])


@lru_cache(maxsize=8)
def _layout(sections: tuple[tuple[str, str], ...]) -> dict[str, np.ndarray]:
    graph = nx.Graph(sections)
    if len(ends := sorted(name for name, degree in graph.degree if degree != 2)) == 2 and nx.is_tree(graph):
        return {name: np.array([place, 0.0]) for place, name in enumerate(nx.shortest_path(graph, *ends))}
    # Classical scaling of the distances gives a start that is free of crossings and lies along the page.
    sample = np.arange(0, len(graph), math.ceil(len(graph) / _LANDMARKS))
    distance = shortest_path(nx.to_scipy_sparse_array(graph), indices=sample) ** 2
    among = distance[:, sample]
    values, vectors = np.linalg.eigh(-(among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()) / 2)
    axes = vectors[:, :-3:-1] / np.sqrt(values[:-3:-1].clip(min=1e-9)) * (values[:-3:-1] > 1e-9)
    start = (among.mean(axis=1) - distance.T) @ axes / 2
    start += np.random.default_rng(0).normal(0, 0.02, start.shape)
    places = dict(zip(graph, start, strict=True))
    return dict(nx.kamada_kawai_layout(graph, pos=places)) if len(graph) <= _REFINED else places
