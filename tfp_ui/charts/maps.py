"""The railway from above, before there is a plan."""

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from tfp_core.model import Railway
from tfp_core.report import pictures
from tfp_ui.charts.style import BLUE, GREY, figure
from tfp_ui.text import label

# The most yards that still get their names on the map.
_NAMED = 45
# The most other stations that still get a dot. More would merge into their line, and take a second to draw.
_DOTTED = 300
# In a list of stations, where the pen is lifted.
_GAP = -1


def network_map(railway: Railway) -> go.Figure:
    """The track and its yards. Pointing at any station gives its name."""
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
    others = [dots(~yards, GREY, 4)] if (~yards).sum() <= _DOTTED else []
    walk = _strokes(railway)
    x, y = np.where(walk[:, None] == _GAP, np.nan, places[walk]).T
    track = go.Scatter(x=x, y=y, mode="lines", line={"color": GREY}, hovertext=titles[walk], hoverinfo="text")
    scale = {"scaleanchor": "x"} if to_scale else {}
    return figure(
        [track, *others, sorting],
        350,
        showlegend=False,
        xaxis={"visible": False},
        yaxis={"visible": False} | scale,
    )


def _strokes(railway: Railway) -> np.ndarray:
    """Stations along every section once, in long strokes with a gap between them: the browser pays for each stroke."""
    walk: list[int] = []
    for start, end in nx.edge_dfs(nx.Graph(each[:2] for each in railway.directions)):
        walk += [end] if walk and walk[-1] == start else [_GAP, start, end]
    return np.array(walk[1:], dtype=int)
