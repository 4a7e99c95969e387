"""Colours and the layout that all charts share. The colours are near Okabe and Ito's, and suit light and dark."""

from typing import Any

import plotly.graph_objects as go
from babel import Locale

from tfp_core.words import Phrase, current_language, said
from tfp_ui.text import separators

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


def figure(traces: list[Any], height: int = 330, **layout: Any) -> go.Figure:
    """A chart in the shared layout, which writes numbers as the current language does."""
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0}
    shared = {"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "legend": legend}
    return go.Figure(traces, shared | {"separators": separators()} | layout)


def weekdays() -> list[str]:
    """The short names of the days in the current language, from Monday."""
    names = Locale.parse(current_language().code).days["format"]["abbreviated"]
    return [names[day] for day in range(7)]


def months() -> list[str]:
    """The short names of the months in the current language."""
    names = Locale.parse(current_language().code).months["stand-alone"]["abbreviated"]
    return [names[month] for month in range(1, 13)]


def plotly_config() -> dict[str, Any]:
    """The two buttons that a chart has, and the words that plotly adds by itself: on those, and on an axis of dates."""
    # Plotly finds each of its own words by their English.
    words = (
        Phrase("Download plot as a PNG"),
        Phrase("Reset axes"),
        Phrase("Double-click to zoom back out"),
        Phrase("Double-click on legend to isolate one trace"),
        Phrase("Taking snapshot - this may take a few seconds"),
        Phrase("Snapshot succeeded"),
    )
    locale = {"dictionary": {str(each): said(each) for each in words}, "format": {"shortMonths": months()}}
    buttons = [["toImage", "resetScale2d"]]
    return {"displaylogo": False, "modeBarButtons": buttons, "locale": "own", "locales": {"own": locale}}
