"""Pictures of the inputs."""

import numpy as np
import plotly.graph_objects as go

from tfp_core.words import say
from tfp_ui.charts.style import figure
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
