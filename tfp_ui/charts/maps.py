"""The railway from above, before there is a plan."""

import numpy as np
import plotly.graph_objects as go

from tfp_core.model import Railway
from tfp_core.report import pictures
from tfp_ui.charts.style import BLUE, GREY, figure
from tfp_ui.text import label

# The most yards that still get their names on the map.
_NAMED = 45


def network_map(railway: Railway) -> go.Figure:
    (places, to_scale), yards = pictures.positions(railway), railway.is_yard
    # Where two names would overlap, only the first yard has its own.
    room, named = np.ptp(places, axis=0).max() * np.array([0.08, 0.04]), np.zeros(len(places), dtype=bool)
    for k in np.flatnonzero(yards):
        named[k] = named.sum() < _NAMED and not (np.abs(places[named] - places[k]) < room).all(axis=1).any()
    titles = np.array([label(railway.title(name)) for name in railway.names], dtype=object)

    # A trace with one look for all its points is drawn much sooner.
    def dots(chosen: np.ndarray, colour: str, size: int) -> go.Scatter:
        marker = {"color": colour, "size": size, "opacity": 1, "line": {"width": 0}}
        x, y = places[chosen].T
        return go.Scatter(
            x=x, y=y, mode="markers", marker=marker, hovertext=titles[chosen], hoverinfo="text", cliponaxis=False
        )

    sorting = dots(yards, BLUE, 11 if yards.sum() <= _NAMED else 7)
    names = [label(railway.names[k]) * bool(named[k]) for k in np.flatnonzero(yards)]
    sorting.update(mode="markers+text", text=names, textposition="top center")
    ends = places[[each[:2] for each in railway.directions]]
    x, y = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
    track = go.Scatter(x=x, y=y, mode="lines", line={"color": GREY}, hoverinfo="skip")
    scale = {"scaleanchor": "x"} if to_scale else {}
    return figure(
        [track, dots(~yards, GREY, 4), sorting],
        350,
        showlegend=False,
        xaxis={"visible": False},
        yaxis={"visible": False} | scale,
    )
