"""Colours and the layout that all charts share. The colours are near Okabe and Ito's, and suit light and dark."""

from typing import Any

import plotly.graph_objects as go

BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY = (
    "#2B83C6",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#B5609A",
    "#56B4E9",
    "#8A929B",
)
MODEL_COLOURS = {"omad": PURPLE, "omdd": BLUE, "joint": GREEN}
MODEL_SYMBOLS = {"omad": "square", "omdd": "circle", "joint": "diamond"}
COST_AXIS = {"title": "Cost (car-hours/day)", "tickformat": ",.0f"}
RATE_AXIS = {"title": "Satisfying rate (% of days)", "range": [-3, 108]}


def figure(traces: list[Any], height: int = 330, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0}
    return go.Figure(
        traces, {"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "legend": legend} | layout
    )
