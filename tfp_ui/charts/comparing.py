"""Pictures of several plans."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from tfp_core.analysis import Point, least_total, shown_rate
from tfp_core.report import MODEL_NAMES, percent, pictures
from tfp_ui.charts.style import BLUE, COST_AXIS, GREY, MODEL_COLOURS, MODEL_SYMBOLS, RATE_AXIS, figure

_HOVER = "%{y:,.1f} car-hours/day<br>holds on %{x:.1f}% of days"
# In pixels: the smallest plot that labels are arranged for, how far they may stand from their points, and their size.
_LEAST_PLOT, _DISTANCES, _LETTERS = np.array([760.0, 290.0]), (8, 26, 48), 13


def _percent(point: Point) -> float | None:
    rate = shown_rate(point)
    return None if rate is None else 100 * rate


def _total(point: Point) -> str:
    return f"{(point.result and point.result.total) or 0:,.0f} with delay"


def _marker(model: str, size: int) -> dict[str, object]:
    return {"color": MODEL_COLOURS[model], "symbol": MODEL_SYMBOLS[model], "size": size}


def _rate_axis(points: Sequence[Point]) -> dict[str, Any]:
    held_out = any(point.task.case.active_history for point in points)
    in_sample = any(point.cost is not None and point.satisfying_rate is None for point in points)
    return (
        RATE_AXIS | {"title": "Rate on the days that the solver saw (%), not a forecast"}
        if in_sample
        else RATE_AXIS | {"title": f"Satisfying rate (% of {'held-out ' * held_out}days)"}
    )


def _cost_axis(points: Sequence[Point]) -> dict[str, Any]:
    """At least 20 car-hours tall, so that equal costs do not give every tick the same label."""
    costs = [point.cost for point in points if point.cost is not None] or [0]
    margin = max(10, 0.15 * (max(costs) - min(costs)))
    return COST_AXIS | {"range": [min(costs) - margin, max(costs) + margin]}


def trails(points: Sequence[Point], chosen: float) -> go.Figure:
    """The paper's Table 13 as each model's path through cost and satisfying rate. The chosen range is drawn large."""
    lines, labels = [], []
    for model in dict.fromkeys(point.task.model for point in points):
        own = [point for point in points if point.task.model == model and point.cost is not None]
        leading = [point.fluctuation in (None, chosen) for point in own]
        ranges = ["" if point.fluctuation is None else f"±{100 * point.fluctuation:g}%" for point in own]
        names = [f"{MODEL_NAMES[model]} {text}".strip() for text in ranges]
        lines.append(
            go.Scatter(
                x=[_percent(point) for point in own],
                y=[point.cost for point in own],
                mode="lines+markers",
                hovertext=[f"{name}: {_total(point)}" for name, point in zip(names, own, strict=True)],
                hovertemplate="%{hovertext}<br>" + _HOVER + "<extra></extra>",
                line={"width": 1.5},
                marker=_marker(model, 8) | {"size": [16 if large else 8 for large in leading], "opacity": 1},
                cliponaxis=False,
            )
        )
        named = [large or (not n and not any(leading)) for n, large in enumerate(leading)]
        labels += [
            _Label(point, f"{name}: {_total(point)}" if in_full else text, in_full)
            for point, name, text, in_full in zip(own, names, ranges, named, strict=True)
        ]
    return _labelled(figure(lines, 390, xaxis=_rate_axis(points), yaxis=_cost_axis(points), showlegend=False), labels)


class _Label(NamedTuple):
    point: Point
    text: str
    leading: bool


def _labelled(chart: go.Figure, labels: list[_Label], steps: bool = False) -> go.Figure:
    """Each label stands clear of the others and of the points, further off on a leader line if it must.

    With `steps`, labels also keep off the level part of a stepped line through the points.
    """
    ranges = np.array([chart.layout.xaxis.range, chart.layout.yaxis.range]).T
    values = np.array([(_percent(label.point) or 0, label.point.cost) for label in labels]).reshape(-1, 2)
    places, space = (values - ranges[0]) / (ranges[1] - ranges[0]) * _LEAST_PLOT, pictures.Space(_LEAST_PLOT)
    space.block(places, np.full(2, 2 * _DISTANCES[0]))
    for (left, _), (right, level) in itertools.pairwise(places if steps else ()):
        space.block(np.array([[(left + right) / 2, level]]), np.array([abs(right - left), 2]))
    for n in sorted(range(len(labels)), key=lambda n: not labels[n].leading):
        point, text, leading = labels[n]
        size = pictures.text_size([text], _LETTERS)
        choices = np.vstack([pictures.around(places[n], distance, size) for distance in _DISTANCES])
        if spot := space.claim(choices * [1, 1, 1, 1 if leading else -1], size):
            colour, far = MODEL_COLOURS[point.task.model], (np.abs(spot.offset) - size / 2).max() > _DISTANCES[1]
            chart.add_annotation(
                x=values[n, 0],
                y=values[n, 1],
                text=f"<b>{text}</b>" if leading else text,
                font={"color": colour, "size": _LETTERS},
                ax=spot.offset[0],
                ay=-spot.offset[1],
                arrowcolor=colour if far else "rgba(0, 0, 0, 0)",
                arrowwidth=0.7,
                borderpad=0,
            )
    return chart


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
    marks = go.Scatter(
        x=[_percent(point) for _, point in placed],
        y=[point.cost for _, point in placed],
        customdata=[[i] for i, _ in placed],
        mode="markers",
        marker={
            "color": [MODEL_COLOURS[point.task.model] for _, point in placed],
            "symbol": [MODEL_SYMBOLS[point.task.model] for _, point in placed],
            "size": [16 if i < marked else 11 for i, _ in placed],
        },
        hovertext=[_total(point) for _, point in placed],
        hovertemplate=_HOVER + "<br>%{hovertext}<br>Click to open this plan<extra></extra>",
    )
    best_total, labels = least_total(points), []
    for i, point in placed:
        text = MODEL_NAMES[point.task.model] if i < marked else percent(shown_rate(point) or 0)
        if point is best_total:
            text += f": least total, {_total(point)}"
        labels.append(_Label(point, text, i < marked or point is best_total))
    lowest = min((_percent(point) or 0 for _, point in placed), default=0)
    margin = 0.08 * max(100 - lowest, 10)
    axes = {"xaxis": _rate_axis(points) | {"range": [lowest - margin, 100 + margin]}, "yaxis": _cost_axis(points)}
    return _labelled(
        figure([line, marks], 390, **axes, dragmode=False, clickmode="event+select", showlegend=False),
        labels,
        steps=True,
    )


def saving_by_changes(savings: Mapping[str, float]) -> go.Figure:
    """A bar for each number of changes that was solved, and nothing between them."""
    bars = go.Bar(
        x=list(savings),
        y=list(savings.values()),
        marker_color=BLUE,
        texttemplate="%{y:,.1f}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    counted = {"title": "Changes allowed (blocks opened plus blocks closed)", "type": "category"}
    return figure(
        [bars],
        300,
        xaxis=counted,
        yaxis={"title": "Saving (car-hours/day)", "rangemode": "tozero", "tickformat": ",.0f"},
        bargap=0.5,
    )
