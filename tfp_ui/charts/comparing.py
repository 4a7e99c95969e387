"""Pictures of several plans."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from tfp_core.analysis import Point, least_total, shown_rate
from tfp_core.report import MODEL_NAMES, percent, pictures, rates
from tfp_core.words import said, say
from tfp_ui.charts.style import BLUE, GREY, MODEL_COLOURS, MODEL_SYMBOLS, figure

# In pixels: the smallest plot that labels are arranged for, how far they may stand from their points, and their size.
_LEAST_PLOT, _DISTANCES, _LETTERS = np.array([760.0, 290.0]), (8, 26, 48), 13


def _percent(point: Point) -> float | None:
    rate = shown_rate(point)
    return None if rate is None else 100 * rate


def _total(point: Point) -> float:
    return (point.result and point.result.total) or 0


def _hover() -> str:
    return say("{cost} car-hours/day<br>holds {rate}% of the time", cost="%{y:,.1f}", rate="%{x:.1f}")


def _marker(model: str, size: int) -> dict[str, object]:
    return {"color": MODEL_COLOURS[model], "symbol": MODEL_SYMBOLS[model], "size": size}


def _rate_axis(points: Sequence[Point]) -> dict[str, Any]:
    """Its title says on which days the rates were measured."""
    if any(point.cost is not None and point.satisfying_rate is None for point in points):
        title = say("Rate on the demand planned for (%), not a forecast")
    elif any(point.task.case.plans_ahead for point in points):
        title = say("Satisfying rate in the backtest (%)")
    elif any(rates.is_monthly(point.task.case) for point in points):
        title = say("Satisfying rate (% of later months)")
    elif any(point.task.case.active_history for point in points):
        title = say("Satisfying rate (% of later days)")
    else:
        title = say("Satisfying rate (% of days)")
    return {"title": title, "range": [-3, 108]}


def _cost_axis(points: Sequence[Point]) -> dict[str, Any]:
    """At least 20 car-hours tall, so that equal costs do not give every tick the same label."""
    costs = [point.cost for point in points if point.cost is not None] or [0]
    margin = max(10, 0.15 * (max(costs) - min(costs)))
    span = [min(costs) - margin, max(costs) + margin]
    return {"title": say("Cost (car-hours/day)"), "tickformat": ",.0f", "range": span}


def trails(points: Sequence[Point], chosen: float) -> go.Figure:
    """The paper's Table 13 as each model's path through cost and satisfying rate. The chosen range is drawn large."""
    lines, labels = [], []
    for model in dict.fromkeys(point.task.model for point in points):
        own = [point for point in points if point.task.model == model and point.cost is not None]
        leading = [point.fluctuation in (None, chosen) for point in own]
        lines.append(_trail(model, own, leading))
        for n, point in enumerate(own):
            in_full = leading[n] or not (n or any(leading))
            labels.append(_Label(point, _in_full(point) if in_full else range_text(point), in_full))
    return _labelled(figure(lines, 390, xaxis=_rate_axis(points), yaxis=_cost_axis(points), showlegend=False), labels)


def _trail(model: str, points: Sequence[Point], leading: Sequence[bool]) -> go.Scatter:
    return go.Scatter(
        x=[_percent(point) for point in points],
        y=[point.cost for point in points],
        mode="lines+markers",
        hovertext=[_in_full(point) for point in points],
        hovertemplate="%{hovertext}<br>" + _hover() + "<extra></extra>",
        line={"width": 1.5},
        marker=_marker(model, 8) | {"size": [16 if large else 8 for large in leading], "opacity": 1},
        cliponaxis=False,
    )


def range_text(point: Point) -> str:
    """A point's fluctuation, such as ±10%. Empty for a history."""
    return "" if point.fluctuation is None else say("±{range:g}%", range=100 * point.fluctuation)


def _in_full(point: Point) -> str:
    name = f"{said(MODEL_NAMES[point.task.model])} {range_text(point)}".strip()
    return say("{plan}: {total:,.0f} with delay", plan=name, total=_total(point))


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
    places = sorted((i for i, point in enumerate(points) if point.cost is not None), key=lambda i: points[i].cost or 0)
    placed = {i: points[i] for i in places}
    percents = [_percent(point) or 0 for point in placed.values()]
    line = go.Scatter(
        x=np.maximum.accumulate(percents),
        y=[point.cost for point in placed.values()],
        mode="lines",
        line={"color": GREY, "shape": "vh", "width": 1},
        hoverinfo="skip",
        showlegend=False,
    )
    best, lowest = least_total(points), min(percents, default=0)
    labels = [_frontier_label(point, i < marked, point is best) for i, point in placed.items()]
    margin = 0.08 * max(100 - lowest, 10)
    axes = {"xaxis": _rate_axis(points) | {"range": [lowest - margin, 100 + margin]}, "yaxis": _cost_axis(points)}
    chart = figure(
        [line, _marks(placed, marked)], 390, **axes, dragmode=False, clickmode="event+select", showlegend=False
    )
    return _labelled(chart, labels, steps=True)


def _marks(placed: Mapping[int, Point], marked: int) -> go.Scatter:
    points = placed.values()
    return go.Scatter(
        x=[_percent(point) for point in points],
        y=[point.cost for point in points],
        customdata=[[i] for i in placed],
        mode="markers",
        marker={
            "color": [MODEL_COLOURS[point.task.model] for point in points],
            "symbol": [MODEL_SYMBOLS[point.task.model] for point in points],
            "size": [16 if i < marked else 11 for i in placed],
        },
        hovertext=[say("{total:,.0f} with delay", total=_total(point)) for point in points],
        hovertemplate="<br>".join([_hover(), "%{hovertext}", say("Click to open this plan")]) + "<extra></extra>",
    )


def _frontier_label(point: Point, own_plan: bool, least: bool) -> _Label:
    """A model's own plan goes by the model's name, and any other by its rate."""
    text = said(MODEL_NAMES[point.task.model]) if own_plan else percent(shown_rate(point) or 0)
    if least:
        text = say("{plan}: least total, {total:,.0f} with delay", plan=text, total=_total(point))
    return _Label(point, text, own_plan or least)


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
    counted = {"title": say("Changes allowed"), "type": "category"}
    return figure(
        [bars],
        300,
        xaxis=counted,
        yaxis={"title": say("Saving (car-hours/day)"), "rangemode": "tozero", "tickformat": ",.0f"},
        bargap=0.5,
    )
