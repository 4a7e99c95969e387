"""Pictures of the inputs."""

import numpy as np
import plotly.graph_objects as go

from tfp_core.model import History, Network
from tfp_ui.charts.style import BLUE, GREY, ORANGE, figure
from tfp_ui.positions import positions
from tfp_ui.text import label


def network_map(network: Network) -> go.Figure:
    places, names = positions(network), [label(name) for name in network.names]
    ends = np.array(
        [[places[network.index[s.start]], places[network.index[s.end]], [np.nan] * 2] for s in network.sections]
    )
    track = go.Scatter(
        x=ends[:, :, 0].ravel(), y=ends[:, :, 1].ravel(), mode="lines", line={"color": GREY}, hoverinfo="skip"
    )
    room = 0.25 * np.ptp(places)
    few = len(names) <= 45
    stations = go.Scatter(
        x=places[:, 0],
        y=places[:, 1],
        mode="markers+text" if few else "markers",
        text=names,
        textposition="top center",
        hoverinfo="text",
        cliponaxis=False,
        marker={"color": BLUE, "size": 11 if few else 7},
    )
    return figure(
        [track, stations],
        350,
        showlegend=False,
        xaxis={"visible": False, "range": [places[:, 0].min() - room, places[:, 0].max() + room]},
        yaxis={"visible": False},
    )


def heat_map(names: tuple[str, ...], flows: np.ndarray) -> go.Figure:
    labels = [label(name) for name in names]
    cells = go.Heatmap(
        z=flows.astype(np.float32),
        x=labels,
        y=labels,
        colorscale="Blues",
        colorbar={"title": "cars/day"},
        texttemplate="%{z:.0f}" if len(names) <= 16 else None,
        hovertemplate="%{y} → %{x}: %{z:,.1f} cars/day<extra></extra>",
    )
    origins = {"title": "From", "type": "category", "autorange": "reversed"}
    return figure(
        [cells],
        380 if len(names) <= 16 else 620,
        xaxis={"title": "To", "type": "category", "side": "top"},
        yaxis=origins,
    )


def history_totals(history: History, seen: int) -> go.Figure:
    totals = history.cars.sum(axis=1)
    parts = ((slice(seen), "Used for solving", BLUE), (slice(seen, None), "Held out to test plans", ORANGE))
    mode = "lines" if len(totals) > 60 else "lines+markers"
    lines = [
        go.Scatter(x=history.dates[part], y=totals[part], name=name, mode=mode, line={"color": colour})
        for part, name, colour in parts
    ]
    return figure(lines, 260, yaxis={"title": "All flows (cars/day)", "rangemode": "tozero", "tickformat": ",.0f"})
