"""A solve as it runs."""

from collections.abc import Sequence

import plotly.graph_objects as go

from tfp_core.solvers import Progress
from tfp_core.words import say
from tfp_ui.charts.style import BLUE, GREY, figure


def convergence(trace: Sequence[Progress], now: float) -> go.Figure:
    seconds = [step.seconds for step in trace] + [max(now, trace[-1].seconds)] if trace else []
    steps = [*trace, *trace[-1:]]
    lines = [
        go.Scatter(
            x=seconds,
            y=[getattr(s, field) or None for s in steps],
            name=name,
            mode="lines",
            line={"shape": "hv", "color": colour},
        )
        for field, name, colour in (("objective", say("Best plan"), BLUE), ("bound", say("No plan is below"), GREY))
    ]
    # The first plan can cost ten times the last, and would flatten the rest.
    best = trace[-1].objective if trace else None
    span = [max((trace[-1].bound or 0) * 0.97, best * 0.8), best * 1.04] if best else None
    axis = {"title": say("car-hours/day"), "range": span, "tickformat": ",.0f"}
    return figure(lines, 170, xaxis={"ticksuffix": f" {say('s')}"}, yaxis=axis)
