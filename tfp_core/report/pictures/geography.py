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
# The pixels that a map leaves free at its sides, and at its top and bottom. And its least height.
MAP_MARGIN, _LOWEST = np.array([60.0, 32.0]), 200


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
    nowhere = np.full((len(railway.names), 2), np.nan)
    return Positions(_with_networks_laid_out(nowhere, railway), False)


def fitted(places: np.ndarray, to_scale: bool, frame: np.ndarray, margin: np.ndarray) -> np.ndarray:
    """In the pixels of a frame, from its top left."""
    places = places * [1, -1]
    scale = (frame - 2 * margin) / np.ptp(places, axis=0).clip(min=1e-12)
    scale = scale.clip(max=scale.min() * (1 if to_scale else _MOST_STRETCH))
    return np.asarray((places - (places.min(axis=0) + places.max(axis=0)) / 2) * scale + frame / 2)


def map_frame(railway: Railway, width: float, tallest: float) -> np.ndarray:
    """A frame that is no taller than the railway needs to fill its width."""
    drawn = fitted(*positions(railway), np.array([width, tallest]), MAP_MARGIN)
    return np.array([width, max(np.ptp(drawn[:, 1]) + 2 * MAP_MARGIN[1], _LOWEST)]).round()


def sections_of(railway: Railway) -> tuple[np.ndarray, np.ndarray]:
    """The two stations of each section, and the section of each of the railway's directions."""
    ends, section = np.unique(np.sort([each[:2] for each in railway.directions]), axis=0, return_inverse=True)
    return ends, section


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
    places = _with_networks_laid_out(places, railway)
    missing = ~np.isfinite(places).all(axis=1)
    if not missing.any():
        return places
    km, size = railway.figures("km"), len(places)
    length = km if (km > 0).all() else railway.figures("district_hours")
    pull = sparse.csr_array(
        (1 / length, tuple(np.array([each[:2] for each in railway.directions]).T)), shape=(size, size)
    )
    springs = sparse.csr_array(laplacian(pull.maximum(pull.T)))
    places[missing] = spsolve(springs[missing][:, missing].tocsc(), -springs[missing][:, ~missing] @ places[~missing])
    # A branch with no position at its end would shrink to a point, so it is drawn out a little.
    crowded = pd.DataFrame(places.round(9)).iloc[np.argsort(missing, kind="stable")]
    behind = crowded.groupby([0, 1]).cumcount().sort_index().to_numpy() * missing
    return np.asarray(places + 0.004 * np.ptp(places, axis=0).max() * np.sqrt(behind)[:, None])


def _with_networks_laid_out(places: np.ndarray, railway: Railway) -> np.ndarray:
    """Lay out each separate network in which no station has a position, in rows below all that is placed."""
    places, known = places.copy(), np.isfinite(places).all(axis=1)
    drawn = {part: _drawing(railway, part) for part in np.setdiff1d(railway.part, railway.part[known]).tolist()}
    if not known.any():
        known = railway.part == 0
        places[known] = drawn.pop(0)
    low, extent = places[known].min(axis=0), np.ptp(places[known], axis=0).max()
    # About the length of a section, if the placed stations filled a square.
    step = extent / math.sqrt(np.isin(railway.part, railway.part[known]).sum())
    left, top, tallest = 0.0, low[1] - step, 0.0
    for part, own in drawn.items():
        own = (own - own.min(axis=0)) * step * math.sqrt(len(own) - 1) / max(np.ptp(own, axis=0).max(), 1e-9)
        width, height = own.max(axis=0)
        if left and left + width > extent:
            left, top, tallest = 0.0, top - tallest - step, 0.0
        places[railway.part == part] = own + np.array([low[0] + left, top - height])
        left, tallest = left + width + step, max(tallest, height)
    return places


def _drawing(railway: Railway, part: int) -> np.ndarray:
    """A layout of one separate network, with a row for each of its stations."""
    inside = (s for s in railway.sections if railway.part[railway.index[s.start]] == part)
    if not (sections := tuple(sorted({(min(s.start, s.end), max(s.start, s.end)) for s in inside}))):
        return np.zeros((1, 2))
    places = _layout(sections)
    return np.array([places[railway.names[place]] for place in np.flatnonzero(railway.part == part)])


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
