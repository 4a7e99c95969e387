"""The backlog of two plans, day by day."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from tfp_core.evaluation import Played
from tfp_core.report import delays
from tfp_core.words import say
from tfp_ui.charts.style import figure
from tfp_ui.text import label

MOST_PLACES, _COLUMNS = 4, 2


def backlogs(played: Played, colours: Mapping[str, str], first: int = 0) -> go.Figure:
    """A panel for each of a few places, from the `first`. `colours` has the plans' names in the order played."""
    places = range(len(played.places))[first : first + MOST_PLACES]
    columns = min(len(places), _COLUMNS)
    rows, titles = math.ceil(len(places) / columns), [_title(played, place, colours) for place in places]
    days = np.arange(played.backlogs.shape[2]) + 1 if played.dates is None else played.dates
    chart = make_subplots(
        rows, columns, subplot_titles=titles, vertical_spacing=0.24, horizontal_spacing=0.07, figure=figure([], 390)
    )
    for panel, place in enumerate(places):
        for plan, (name, colour) in enumerate(colours.items()):
            line = go.Scatter(
                x=days,
                y=played.backlogs[plan, place],
                name=label(name),
                legendgroup=name,
                showlegend=False,
                mode="lines",
                # The second is thinner, so that both show where they are the same.
                line={"color": colour, "width": 1.8 if plan else 3.5},
                hovertemplate=say("{cars} cars waiting", cars="%{y:,.0f}"),
            )
            chart.add_trace(line, panel // columns + 1, panel % columns + 1)
    chart.update_annotations(font_size=13, opacity=1)
    chart.update_yaxes(rangemode="tozero", tickformat=",.0f").update_yaxes(title=say("Cars waiting"), col=1)
    chart.update_xaxes(title=say("Day") if played.dates is None else None, row=rows)
    return chart.update_layout(hovermode="x unified", margin={"t": 45})


def _title(played: Played, place: int, colours: Mapping[str, str]) -> str:
    """The place, and under it how long each plan's backlog takes to clear, in that plan's colour."""
    plans = (
        f'<span style="color:{colour}">{label(name)}: {delays.clearing_text(played, plan, place)}</span>'
        for plan, (name, colour) in enumerate(colours.items())
    )
    return f"<b>{label(played.places[place])}</b><br>{' · '.join(plans)}"
