"""Pictures of the inputs."""

import numpy as np
import plotly.graph_objects as go

from tfp_core.model import History
from tfp_ui.charts.style import BLUE, ORANGE, figure
from tfp_ui.text import label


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
    """Cars, or tonnes where most of it is given so."""
    in_tonnes = history.shipments.in_tonnes
    weighed = 2 * in_tonnes.sum() > len(in_tonnes)
    totals = history.cars @ (in_tonnes == weighed)
    parts = ((slice(seen), "Used for solving", BLUE), (slice(seen, None), "Held out to test plans", ORANGE))
    mode = "lines" if len(totals) > 60 else "lines+markers"
    lines = [
        go.Scatter(x=history.dates[part], y=totals[part], name=name, mode=mode, line={"color": colour})
        for part, name, colour in parts
    ]
    title = (
        "Flows in tonnes (t/day)" if weighed else f"{'Flows in cars' if in_tonnes.any() else 'All flows'} (cars/day)"
    )
    return figure(lines, 260, yaxis={"title": title, "rangemode": "tozero", "tickformat": ",.0f"})
