"""Pictures over the dates of a history."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tfp_core import Case
from tfp_core.analysis import Backtest
from tfp_core.model import History, Shipments
from tfp_core.report import backtests
from tfp_core.words import say
from tfp_ui.charts.style import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION, figure

# The share of the forecast's scenarios that lie below its band, and the same above.
_OUTSIDE_BAND = 0.05


def _in_tonnes(rows: Shipments) -> bool:
    """Totals are in cars, or in tonnes where most flows are given so."""
    return bool(2 * rows.in_tonnes.sum() > len(rows))


def history_totals(history: History, seen: int) -> go.Figure:
    """The first `seen` dates are used for planning."""
    weighed = _in_tonnes(history.shipments)
    totals = history.cars @ (history.shipments.in_tonnes == weighed)
    later = (
        say("Later months, kept for the test") if history.period == "month" else say("Later days, kept for the test")
    )
    parts = ((slice(seen), say("Used for planning"), BLUE), (slice(seen, None), later, ORANGE))
    return _totals_chart(history, [_line(history.dates[part], totals[part], *look) for part, *look in parts])


def _line(dates: np.ndarray, totals: np.ndarray, name: str, colour: str) -> go.Scatter:
    mode = "lines" if len(totals) > 60 else "lines+markers"
    return go.Scatter(x=dates, y=totals, name=name, mode=mode, line={"color": colour})


def _totals_chart(history: History, traces: list[go.Scatter]) -> go.Figure:
    in_cars = say("Flows in cars (cars/day)") if history.shipments.in_tonnes.any() else say("All flows (cars/day)")
    title = say("Flows in tonnes (t/day)") if _in_tonnes(history.shipments) else in_cars
    return figure(traces, 260, yaxis={"title": title, "rangemode": "tozero", "tickformat": ",.0f"})


def forecast_chart(case: Case, history: History) -> go.Figure:
    """The total over time, and after it the forecast with the band of its scenarios."""
    outlook, weighed, used = case.outlook, _in_tonnes(history.shipments), history.months_ago < case.window
    totals, counted = history.cars @ (history.shipments.in_tonnes == weighed), outlook.rows.in_tonnes == weighed
    low, high = np.quantile(outlook.amounts @ counted, [_OUTSIDE_BAND, 1 - _OUTSIDE_BAND])
    start = pd.Timestamp(history.dates[-1])
    end = start + pd.DateOffset(months=case.settings.horizon or 0)
    band = go.Scatter(
        x=[start, end, end, start],
        y=[low, low, high, high],
        name=say("{share:.0%} of its scenarios", share=1 - 2 * _OUTSIDE_BAND),
        mode="none",
        fill="toself",
        fillcolor="rgba(0, 158, 115, 0.2)",
        hoverinfo="skip",
    )
    level = _line(np.array([start, end]), np.full(2, outlook.level @ counted), say("Forecast"), GREEN)
    older = [] if used.all() else [_line(history.dates[~used], totals[~used], say("Older, for the backtest"), GREY)]
    learnt = _line(history.dates[used], totals[used], say("Used for planning"), BLUE)
    return _totals_chart(history, [*older, learnt, level, band])


def backtest_chart(test: Backtest) -> go.Figure:
    """A row for each way of planning, with a mark for each date: did every limit hold?"""
    rows = [f"<b>{backtests.name_of(each)}</b><br>{backtests.held_by(test, each)}" for each in test.plans]
    dates = np.array([date for stint in test.plans[0].stints for date in stint.dates])
    held = np.array([[flag for stint in each.stints for flag in stint.held] for each in test.plans])
    size, marks = float(np.clip(750 / len(dates), 4, 16)), []
    for flag, name, colour, symbol in ((True, say("Held"), SKY, "square"), (False, say("Overloaded"), VERMILION, "x")):
        row, date = np.nonzero(held == flag)
        marker = {"color": colour, "symbol": symbol, "size": size}
        marks.append(go.Scatter(x=dates[date], y=row, name=name, mode="markers", marker=marker, hoverinfo="x+name"))
    side = {"tickvals": list(range(len(rows))), "ticktext": rows, "range": [len(rows) - 0.5, -0.5], "zeroline": False}
    title = say("A dotted line marks each new plan")
    chart = figure(marks, 100 + 44 * len(rows), xaxis={"title": title}, yaxis=side, showlegend=True)
    half_a_step = np.timedelta64(15 if test.period == "month" else 0, "D")
    for stint in test.plans[0].stints:
        chart.add_vline(
            str(np.datetime64(stint.dates[0]) - half_a_step), line={"color": GREY, "dash": "dot", "width": 1}
        )
    return chart
