"""Pictures of several plans."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tfp_core import Evaluation
from tfp_core.analysis import Point, shown_rate
from tfp_core.model import Model
from tfp_core.report import MODEL_NAMES
from tfp_ui.charts.style import BLUE, COST_AXIS, GREY, MODEL_COLOURS, MODEL_SYMBOLS, RATE_AXIS, VERMILION, figure

_HOVER = "%{y:,.1f} car-hours/day<br>holds on %{x:.1f}% of days"


def _percent(point: Point) -> float | None:
    rate = shown_rate(point)
    return None if rate is None else 100 * rate


def _marker(model: str, size: int) -> dict[str, object]:
    return {"color": MODEL_COLOURS[model], "symbol": MODEL_SYMBOLS[model], "size": size}


def _rate_axis(points: Sequence[Point]) -> dict[str, Any]:
    in_sample = any(point.cost is not None and point.satisfying_rate is None for point in points)
    return (
        RATE_AXIS | {"title": "Rate on the days that the solver saw (%), not a forecast"}
        if in_sample
        else dict(RATE_AXIS)
    )


def _cost_axis(points: Sequence[Point]) -> dict[str, Any]:
    """At least 20 car-hours tall, so that equal costs do not give every tick the same label."""
    costs = [point.cost for point in points if point.cost is not None] or [0]
    margin = max(10, 0.15 * (max(costs) - min(costs)))
    return COST_AXIS | {"range": [min(costs) - margin, max(costs) + margin]}


def at_one_point(points: Sequence[Point]) -> go.Figure:
    """The paper's Table 12."""
    marks = [
        go.Scatter(
            x=[_percent(p)],
            y=[p.cost],
            name=MODEL_NAMES[p.task.model],
            mode="markers",
            hovertemplate=_HOVER,
            marker=_marker(p.task.model, 20 if p.task.model == "omad" else 15),
        )
        for p in points
        if p.cost is not None
    ]
    return figure(marks, 300, xaxis=_rate_axis(points), yaxis=_cost_axis(points), showlegend=True)


def across_ranges(points: Sequence[Point], chosen: float, cost: bool) -> go.Figure:
    """The paper's Table 13: the cost, or else the satisfying rate, at each fluctuation range."""
    lines = []
    for model in dict.fromkeys(point.task.model for point in points):
        own = sorted((p for p in points if p.task.model == model), key=lambda p: p.task.case.settings.fluctuation)
        ranges = [100 * p.task.case.settings.fluctuation for p in own]
        values = [p.cost if cost else _percent(p) for p in own]
        hover = "±%{x:g}%: %{y:,.1f}" + (" car-hours/day" if cost else "% of days")
        lines.append(
            go.Scatter(
                x=ranges,
                y=values,
                name=MODEL_NAMES[model],
                mode="lines+markers",
                marker=_marker(model, 8),
                hovertemplate=hover,
            )
        )
    ranges_axis = {
        "title": "Fluctuation",
        "tickprefix": "±",
        "ticksuffix": "%",
        "range": [-2, max(52, 100 * chosen + 2)],
    }
    result = figure(lines, 300, xaxis=ranges_axis, yaxis=_cost_axis(points) if cost else RATE_AXIS, showlegend=True)
    for point in points:
        if point.cost is None and point.task.model != "omad":
            x = 100 * point.task.case.settings.fluctuation
            result.add_annotation(
                x=x, y=0.5, yref="paper", text="no plan", textangle=-90, showarrow=False, font={"color": VERMILION}
            )
    return result.add_vline(100 * chosen, line={"color": GREY, "dash": "dot"})


def trails(points: Sequence[Point], chosen: float) -> go.Figure:
    """The paper's Table 13 as each model's path through cost and satisfying rate. The chosen range is drawn large."""
    lines = []
    for model in dict.fromkeys(point.task.model for point in points):
        own = [point for point in points if point.task.model == model and point.cost is not None]
        ranges = [point.task.case.settings.fluctuation for point in own]
        names = [f"±{100 * fluctuation:g}%" for fluctuation in ranges]
        lines.append(
            go.Scatter(
                x=[_percent(point) for point in own],
                y=[point.cost for point in own],
                name=MODEL_NAMES[model],
                mode="lines+markers+text",
                text=[name if f in (chosen, ranges[-1]) else "" for name, f in zip(names, ranges, strict=True)],
                textposition="top left",
                hovertext=names,
                hovertemplate="%{hovertext}: " + _HOVER,
                line={"width": 1},
                marker=_marker(model, 7) | {"size": [15 if f == chosen else 7 for f in ranges], "opacity": 1},
            )
        )
    return figure(lines, 300, xaxis=RATE_AXIS, yaxis=_cost_axis(points), showlegend=True)


def daily_costs(plans: Mapping[Model, Evaluation]) -> go.Figure:
    """By model."""
    edges = np.histogram_bin_edges(np.concatenate([plan.daily_costs for plan in plans.values()]), 40)
    curves = [
        go.Scatter(
            x=(edges[1:] + edges[:-1]) / 2,
            y=100 * np.histogram(plan.daily_costs, edges)[0] / len(plan.daily_costs),
            name=MODEL_NAMES[model],
            mode="lines",
            fill="tozeroy",
            line={"color": MODEL_COLOURS[model], "shape": "hvh"},
            hovertemplate="about %{x:,.0f} car-hours on %{y:.1f}% of days",
        )
        for model, plan in plans.items()
    ]
    return figure(
        curves, 300, xaxis=COST_AXIS | {"title": "Cost of one day (car-hours)"}, yaxis={"title": "Share of days (%)"}
    )


def frontier(points: Sequence[Point], marked: int) -> go.Figure:
    """The first `marked` points are the models' own plans. Each mark's customdata is its place in `points`."""
    placed = sorted(((i, p) for i, p in enumerate(points) if p.cost is not None), key=lambda entry: entry[1].cost or 0)
    best = np.maximum.accumulate([_percent(p) or 0 for _, p in placed])
    line = go.Scatter(
        x=best,
        y=[p.cost for _, p in placed],
        mode="lines",
        line={"color": GREY, "shape": "vh", "width": 1},
        hoverinfo="skip",
        showlegend=False,
    )
    groups = [("Joint, other targets", [e for e in placed if e[0] >= marked], _marker("joint", 11) | {"opacity": 0.6})]
    sizes = {"omad": 20, "omdd": 20, "joint": 13}
    for i, point in sorted(entry for entry in placed if entry[0] < marked):
        model = point.task.model
        name = MODEL_NAMES[model] + (f", target {100 * point.task.case.settings.target:g}%" if model == "joint" else "")
        groups.append((name, [(i, point)], _marker(model, sizes[model])))
    marks = [
        go.Scatter(
            x=[_percent(p) for _, p in members],
            y=[p.cost for _, p in members],
            customdata=[[i] for i, _ in members],
            name=name,
            mode="markers",
            marker=marker,
            hovertemplate=_HOVER + "<br>Click to open this plan",
        )
        for name, members, marker in groups
    ]
    return figure(
        [line, *marks],
        360,
        xaxis=_rate_axis(points),
        yaxis=_cost_axis(points),
        dragmode=False,
        clickmode="event+select",
    )


def saving_by_changes(changes: Sequence[int], savings: Sequence[float]) -> go.Figure:
    steps = go.Scatter(
        x=list(changes),
        y=list(savings),
        mode="lines+markers",
        line={"color": BLUE, "shape": "hv"},
        hovertemplate="%{x} changes save %{y:,.1f} car-hours/day<extra></extra>",
    )
    counted = {
        "title": "Changes (blocks opened plus blocks closed)",
        "dtick": 1 if max(changes, default=0) <= 16 else None,
    }
    return figure([steps], 300, xaxis=counted, yaxis={"title": "Saving (car-hours/day)", "rangemode": "tozero"})
