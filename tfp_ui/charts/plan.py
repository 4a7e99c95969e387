"""Pictures of one plan."""

from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tfp_core import Evaluation
from tfp_core.analysis import tightest
from tfp_core.report import plan_tables, rates
from tfp_core.words import paragraph, say
from tfp_ui.charts.style import BLUE, GREY, SKY, VERMILION, figure, months, weekdays
from tfp_ui.text import label


def yard_loads(evaluation: Evaluation, most: int = 20) -> go.Figure:
    """Mean loads as a share of their limits, the tightest yard first, each with its chance of overload."""
    order, limits = tightest(evaluation, most), evaluation.traffic.limits
    names = [label(evaluation.case.stations[k]) for k in order]
    bars = [
        _load_bars(evaluation, limits.of("classification")[order]).update(
            x=names, name=say("Sorting"), marker_color=BLUE
        ),
        _load_bars(evaluation, limits.of("tracks")[order]).update(x=names, name=say("Tracks"), marker_color=GREY),
    ]
    chances = [label(rates.percent(evaluation.outcome.station_chance[k], 0, brief=True)) for k in order]
    title = rates.ByDays(
        say("Yard, and share of days overloaded"),
        say("Yard, and share of later days overloaded"),
        say("Yard, and share of later months overloaded"),
        say("Yard, and share of the days used for planning on which it is overloaded"),
        say("Yard, and share of the months used for planning in which it is overloaded"),
        say("Yard, and share of the forecast's scenarios in which it is overloaded"),
    ).of(evaluation)
    ticks = [f"{name}<br>{chance}" for name, chance in zip(names, chances, strict=True)]
    yards = {"type": "category", "tickvals": names, "ticktext": ticks, "title": title}
    result = figure(bars, xaxis=yards, yaxis={"title": say("Mean load (% of limit)")})
    return result.add_hline(100, line={"color": VERMILION, "dash": "dash"})


def _load_bars(evaluation: Evaluation, rows: np.ndarray) -> go.Bar:
    """A bar for each of these rows of the limits. Where each block needs whole tracks, the load is in tracks."""
    traffic, limits = evaluation.traffic, evaluation.traffic.limits
    loads = np.where(limits.by_block, traffic.tracks_needed[limits.station], traffic.loads)
    allowed = np.where(limits.by_block, evaluation.case.network.column("tracks")[limits.station], limits.allowed)

    def tip(row: int) -> str:
        if not np.isfinite(allowed[row]):
            return say("It has no limit.")
        if limits.by_block[row]:
            one, many = "{load:,.0f} of {count:,.0f} track.", "{load:,.0f} of {count:,.0f} tracks."
            load = say(one, many, load=loads[row], count=allowed[row])
        else:
            load = say("{load:,.0f} of {limit:,.0f} cars/day.", load=loads[row], limit=allowed[row])
        return paragraph(load, rates.overloaded_text(evaluation, evaluation.outcome.chance[row]))

    return go.Bar(
        y=100 * loads[rows] / allowed[rows].clip(min=1e-9),
        hovertext=[tip(row) for row in rows],
        hovertemplate="%{x}: %{hovertext}<extra></extra>",
    )


def calendar(evaluation: Evaluation) -> go.Figure:
    """Each date of the history, by week and weekday or by month and year."""
    days, history = plan_tables.calendar(evaluation), evaluation.case.active_history
    dates = pd.to_datetime(days["date"])
    x: pd.Series
    foot = {}
    if history and history.period == "month":
        x, y, rows = dates.dt.month, dates.dt.year.astype(str), sorted(set(dates.dt.year.astype(str)))
        foot = {"tickvals": list(range(1, 13)), "ticktext": months()}
    else:
        rows = weekdays()
        x, y = dates - pd.to_timedelta(dates.dt.weekday, unit="D"), dates.dt.weekday.map(rows.__getitem__)
    kinds: tuple[tuple[bool, Literal["seen", "held_out"], str, str], ...] = (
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
            name=_verdict_on_days(failed, plan_tables.days_name(evaluation.case, basis)),
            marker={"color": colour, "symbol": symbol, "size": size},
        )
        for failed, basis, colour, symbol in kinds
        if (chosen := np.array([day == (basis, failed) for day in tried])).any()
    ]
    side = {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": rows,
        "autorange": "reversed",
        "showgrid": False,
    }
    return figure(marks, 230, xaxis=foot, yaxis=side, showlegend=True)


def _verdict_on_days(failed: bool, days: str) -> str:
    return say("Fails ({days})", days=days) if failed else say("Holds ({days})", days=days)
