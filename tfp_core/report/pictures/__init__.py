"""A plan's pictures as SVG, for the dashboard and the plan book alike."""

from tfp_core.report.pictures.diagram import (
    CARS_SIZE,
    HEADS_AT,
    MOST_ARROWS,
    Arrow,
    Diagram,
    arrows_of,
    diagram_key,
    diagram_svg,
    heaviest_units,
    lay_out,
)
from tfp_core.report.pictures.geography import map_frame, positions
from tfp_core.report.pictures.maps import is_large, load_map
from tfp_core.report.pictures.spacing import Space, around, text_size
from tfp_core.report.pictures.strip_chart import MOST_YARDS, main_lines, strip_charts
from tfp_core.report.pictures.svg import FRAME, STYLE, Picture
from tfp_core.report.pictures.traffic_map import traffic_map
from tfp_core.report.verdict import risk

__all__ = [
    "CARS_SIZE",
    "FRAME",
    "HEADS_AT",
    "MOST_ARROWS",
    "MOST_YARDS",
    "STYLE",
    "Arrow",
    "Diagram",
    "Picture",
    "Space",
    "around",
    "arrows_of",
    "diagram_key",
    "diagram_svg",
    "heaviest_units",
    "is_large",
    "lay_out",
    "load_map",
    "main_lines",
    "map_frame",
    "positions",
    "risk",
    "strip_charts",
    "text_size",
    "traffic_map",
]
