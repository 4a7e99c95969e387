"""Pictures of the inputs."""

import numpy as np
import plotly.graph_objects as go

from tfp_core.model import History
from tfp_core.words import say
from tfp_ui.charts.style import BLUE, ORANGE, figure
from tfp_ui.text import label


def heat_map(names: tuple[str, ...], flows: np.ndarray) -> go.Figure:
    labels = [label(name) for name in names]
    cells = go.Heatmap(
        z=flows.astype(np.float32),
        x=labels,
        y=labels,
        colorscale="Blues",
        colorbar={"title": say("cars/day"), "tickformat": ",~f"},
        texttemplate="%{z:.0f}" if len(names) <= 16 else None,
        hovertemplate=say("{flow}: {cars} cars/day", flow="%{y} → %{x}", cars="%{z:,.1f}") + "<extra></extra>",
    )
    origins = {"title": say("From"), "type": "category", "autorange": "reversed"}
    return figure(
        [cells],
        380 if len(names) <= 16 else 620,
        xaxis={"title": say("To"), "type": "category", "side": "top"},
        yaxis=origins,
    )


def history_totals(history: History, seen: int) -> go.Figure:
    """Cars, or tonnes where most of it is given so."""
    in_tonnes = history.shipments.in_tonnes
    weighed = 2 * in_tonnes.sum() > len(in_tonnes)
    totals = history.cars @ (in_tonnes == weighed)
    later = (
        say("Later months, kept for the test") if history.period == "month" else say("Later days, kept for the test")
    )
    parts = ((slice(seen), say("Used for planning"), BLUE), (slice(seen, None), later, ORANGE))
    mode = "lines" if len(totals) > 60 else "lines+markers"
    lines = [
        go.Scatter(x=history.dates[part], y=totals[part], name=name, mode=mode, line={"color": colour})
        for part, name, colour in parts
    ]
    in_cars = say("Flows in cars (cars/day)") if in_tonnes.any() else say("All flows (cars/day)")
    title = say("Flows in tonnes (t/day)") if weighed else in_cars
    return figure(lines, 260, yaxis={"title": title, "rangemode": "tozero", "tickformat": ",.0f"})
