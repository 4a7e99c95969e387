"""Pictures of one plan."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tfp_core import Evaluation
from tfp_core.analysis import tightest
from tfp_core.report import plan_tables, sentences
from tfp_ui.charts.style import BLUE, GREY, SKY, VERMILION, figure
from tfp_ui.text import label


def station_loads(evaluation: Evaluation, most: int = 20) -> go.Figure:
    """Mean loads as a share of their limits, the tightest station first, each with its chance of overload."""
    traffic, order = evaluation.traffic, tightest(evaluation, most)
    outcome = evaluation.outcome
    limits = traffic.limits
    loads = np.where(limits.by_block, traffic.tracks_needed[limits.station], traffic.loads)
    allowed = np.where(limits.by_block, evaluation.case.network.column("tracks")[limits.station], limits.allowed)
    names = [label(evaluation.case.stations[k]) for k in order]
    kinds = (("Sorting", BLUE, limits.of("classification")[order]), ("Tracks", GREY, limits.of("tracks")[order]))
    bars = [
        go.Bar(
            x=names,
            y=100 * loads[rows] / allowed[rows].clip(min=1e-9),
            name=name,
            marker_color=colour,
            hovertext=[
                f"{loads[row]:,.0f} of {allowed[row]:,.0f} {'tracks' if limits.by_block[row] else 'cars/day'}; "
                f"over on {sentences.percent(outcome.chance[row])} of days"
                for row in rows
            ],
            hovertemplate="%{x}: %{hovertext}<extra></extra>",
        )
        for name, colour, rows in kinds
    ]
    chances = [
        sentences.percent(outcome.station_chance[k], 0).replace("under ", "&lt;").replace("over ", "&gt;")
        for k in order
    ]
    ticks = [f"{name}<br>{chance}" for name, chance in zip(names, chances, strict=True)]
    days = sentences.days_text(evaluation)
    stations = {
        "type": "category",
        "tickvals": names,
        "ticktext": ticks,
        "title": f"Station, and share of {days} overloaded",
    }
    result = figure(bars, xaxis=stations, yaxis={"title": "Mean load (% of limit)"})
    return result.add_hline(100, line={"color": VERMILION, "dash": "dash"})


def calendar(evaluation: Evaluation) -> go.Figure:
    """Each date of the history, by week and weekday or by month and year."""
    days, history = plan_tables.calendar(evaluation), evaluation.case.active_history
    dates = pd.to_datetime(days["date"])
    x: pd.Series
    if history and history.period == "month":
        x, y, rows = dates.dt.month, dates.dt.year.astype(str), sorted(set(dates.dt.year.astype(str)))
    else:
        x, y = dates - pd.to_timedelta(dates.dt.weekday, unit="D"), dates.dt.strftime("%a")
        rows = pd.date_range("2024-01-01", periods=7).strftime("%a").tolist()
    kinds = (
        (False, "seen", "rgba(138, 146, 155, 0.3)", "square"),
        (False, "held_out", SKY, "square"),
        (True, "seen", GREY, "x"),
        (True, "held_out", VERMILION, "x"),
    )
    tried = plan_tables.days_tried(evaluation)
    size = int(np.clip(5000 / len(days), 4, 14))
    marks = [
        go.Scatter(
            x=x[chosen],
            y=y[chosen],
            text=days["date"][chosen],
            hoverinfo="text+name",
            mode="markers",
            name=f"{plan_tables.VERDICTS[failed].capitalize()} ({plan_tables.DAYS[basis]})",
            marker={"color": colour, "symbol": symbol, "size": size},
        )
        for failed, basis, colour, symbol in kinds
        if (chosen := np.array([day == (basis, failed) for day in tried])).any()
    ]
    weekdays = {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": rows,
        "autorange": "reversed",
        "showgrid": False,
    }
    return figure(marks, 230, yaxis=weekdays, showlegend=True)
