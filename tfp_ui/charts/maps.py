"""The railway from above: as it is, and with a plan's loads."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from tfp_core import Evaluation
from tfp_core.model import Railway, cars_text
from tfp_core.report import sentences
from tfp_ui.charts.style import BLUE, GREY, ORANGE, SKY, VERMILION, figure
from tfp_ui.positions import positions
from tfp_ui.text import label

# The most stations, or yards, that still get their names on the map.
_NAMED = 45
_WIDTHS, _SHADES = 6, 10
_SCALE = [[0, SKY], [0.6, "#F0E442"], [0.8, ORANGE], [1, VERMILION]]


def _lines(places: np.ndarray, ends: np.ndarray, **line: Any) -> go.Scatter:
    points = np.concatenate([places[ends], np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)
    return go.Scatter(x=points[:, 0], y=points[:, 1], mode="lines", line=line, hoverinfo="skip")


def _ends(railway: Railway) -> np.ndarray:
    return np.array([(each.start, each.end) for each in railway.directions])


def _titles(railway: Railway, chosen: np.ndarray) -> list[str]:
    return [label(railway.title(railway.names[place])) for place in np.flatnonzero(chosen)]


def _yards(railway: Railway, hover: list[str], marker: dict[str, Any], weight: np.ndarray) -> go.Scatter:
    """Where two names would overlap, only the yard with more `weight` has its own."""
    places = positions(railway).places[railway.is_yard]
    room, named = (
        np.ptp(positions(railway).places, axis=0).max() * np.array([0.045, 0.025]),
        np.zeros(len(places), dtype=bool),
    )
    for k in np.argsort(-weight, kind="stable"):
        named[k] = named.sum() < _NAMED and not (np.abs(places[named] - places[k]) < room).all(axis=1).any()
    return go.Scatter(
        x=places[:, 0],
        y=places[:, 1],
        mode="markers+text",
        text=[label(name) * shown for name, shown in zip(railway.directory.yards, named.tolist(), strict=True)],
        textposition="top center",
        textfont={"color": "#263238", "shadow": "auto"},
        hovertext=hover,
        hoverinfo="text",
        cliponaxis=False,
        marker=marker,
    )


def _map(railway: Railway, traces: list[go.Scatter], height: int, **layout: Any) -> go.Figure:
    scale = {"scaleanchor": "x"} if positions(railway).to_scale else {}
    return figure(
        traces, height, showlegend=False, xaxis={"visible": False}, yaxis={"visible": False} | scale, **layout
    )


def network_map(railway: Railway) -> go.Figure:
    places, others = positions(railway).places, ~railway.is_yard
    stations = go.Scatter(
        x=places[others, 0],
        y=places[others, 1],
        mode="markers",
        text=_titles(railway, others),
        hoverinfo="text",
        marker={"color": GREY, "size": 4},
    )
    count = int(railway.is_yard.sum())
    yards = _yards(
        railway,
        _titles(railway, railway.is_yard),
        {"color": BLUE, "size": 11 if count <= _NAMED else 7},
        np.zeros(count),
    )
    return _map(railway, [_lines(places, _ends(railway), color=GREY), stations, yards], 350)


def load_map(evaluation: Evaluation, way: Sequence[str] = ()) -> go.Figure:
    """Each section is drawn once, as wide as its trains both ways and coloured by its fuller direction.

    A `way` is drawn over them, with its default path dotted.
    """
    railway, traffic, trains = evaluation.case.railway, evaluation.traffic, evaluation.section_trains
    places, capacity = positions(railway).places, railway.figures("line_capacity")
    ends, section = np.unique(np.sort(_ends(railway)), axis=0, return_inverse=True)
    both_ways, full = np.bincount(section, trains), np.full(len(ends), np.nan)
    np.fmax.at(full, section, trains / capacity.clip(min=1e-9))
    width = np.ceil(_WIDTHS * both_ways / max(both_ways.max(), 1e-9))
    shade = np.where(np.isnan(full) | (width == 0), -1, np.floor(np.nan_to_num(full).clip(max=1) * _SHADES))
    colours = [*sample_colorscale(_SCALE, np.linspace(0, 1, _SHADES + 1).tolist()), "#B8C0C8"]
    track = [
        _lines(places, ends[(shade == s) & (width == w)], color=colours[int(s)], width=1 + 1.6 * w)
        for s, w in np.unique(np.column_stack([shade, width]), axis=0).tolist()
    ]
    hover: list[list[str]] = [[] for _ in ends]
    for direction, place in enumerate(section.tolist()):
        limit = "" if np.isnan(capacity[direction]) else f" of {capacity[direction]:g}"
        hover[place].append(f"{label(railway.direction_name(direction))}: {trains[direction]:,.2f}{limit} trains/day")
    x, y = places[ends].mean(axis=1).T
    middles = go.Scatter(
        x=x, y=y, mode="markers", marker={"opacity": 0}, text=list(map("<br>".join, hover)), hoverinfo="text"
    )
    outcome = evaluation.reliability or evaluation.seen_reliability
    assert outcome is not None
    notes = [
        f"{title}<br>sorts {cars_text(cars)} cars/day<br>overloaded on {sentences.percent(chance)} of days"
        for title, cars, chance in zip(
            _titles(railway, railway.is_yard), traffic.sorted_cars, outcome.station_chance, strict=True
        )
    ]
    marker = {
        "size": 7 + 15 * np.sqrt(traffic.sorted_cars / max(traffic.sorted_cars.max(), 1e-9)),
        "color": 100 * outcome.station_chance,
        "colorscale": [[0, "#FFFFFF"], [0.2, ORANGE], [1, VERMILION]],
        "cmin": 0,
        "cmax": 25,
        "opacity": 1,
        "line": {"color": "#263238", "width": 1.5},
        "colorbar": _bar(
            f"Yard overloaded<br>(% of {sentences.DAYS_OF[outcome.basis]})", 0.24, [0, 5, 25], ["0", "5", "25+"]
        ),
    }
    traces = [*track, *_way(evaluation, way), middles, _yards(railway, notes, marker, traffic.sorted_cars)]
    # A short section would be hidden under the yards at its ends.
    at_risk = np.bincount(section, evaluation.line_chances > 0) > 0
    warning = {"symbol": "x", "size": 11, "color": VERMILION, "line": {"color": "#FFFFFF", "width": 1}}
    traces.append(go.Scatter(x=x[at_risk], y=y[at_risk], mode="markers", marker=warning, hoverinfo="skip"))
    if np.isfinite(full).any():
        key = {
            "color": [0],
            "colorscale": _SCALE,
            "cmin": 0,
            "cmax": 100,
            "colorbar": _bar("Line full<br>(% of capacity)", 0.76, [0, 50, 100], ["0", "50", "100"]),
        }
        traces.append(go.Scatter(x=[None], y=[None], mode="markers", marker=key, hoverinfo="skip"))
    return _map(railway, traces, 500)


def _way(evaluation: Evaluation, way: Sequence[str]) -> list[go.Scatter]:
    if not way:
        return []
    case, taken = evaluation.case, evaluation.case.route_book.places(way)
    usual = tuple(case.network.paths.path(taken[0], taken[-1]))
    styles = {
        usual: ("default path", {"color": "#263238", "width": 2, "dash": "dot"}),
        taken: ("route", {"color": "#263238", "width": 4}),
    }
    places = positions(case.railway).places
    return [
        _lines(places, np.array(list(itertools.pairwise(stations))), **line).update(name=name)
        for stations, (name, line) in styles.items()
    ]


def _bar(title: str, height: float, values: list[int], texts: list[str]) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 12}},
        "y": height,
        "len": 0.45,
        "thickness": 10,
        "tickvals": values,
        "ticktext": texts,
    }
