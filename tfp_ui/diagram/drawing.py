"""Draws blocks over the track with pyvis, as one page that needs no network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyvis.network import Network as Canvas

from tfp_core.evaluation import Block
from tfp_core.model import Network, cars_text
from tfp_core.report import flows_text
from tfp_ui.charts.style import BLUE, GREEN, VERMILION
from tfp_ui.diagram.curves import bends
from tfp_ui.positions import positions

TYPE_COLOURS = {"direct": BLUE, "district": VERMILION, "pickup": GREEN}
WIDTH, HEIGHT = 1000, 420
# The pixels that a yard's label needs, and the most yards that can each be given so many.
_LABEL, _MOST_SPREAD, _SPREADING_STEPS = np.array([58.0, 38.0]), 60, 80
_SCRIPT = (Path(__file__).parent / "page.js").read_text(encoding="utf-8")
_HEAD = """<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<style>
body, h1 {margin: 0} center {display: none} #mynetwork {border: 0 !important; height: 100vh !important}
div.vis-tooltip {white-space: pre-line !important; max-width: 340px; font: 13px sans-serif !important}
</style></head>"""
_OPTIONS = """{"physics": {"enabled": false}, "layout": {"improvedLayout": false},
"interaction": {"hover": true, "dragNodes": false, "zoomView": false, "tooltipDelay": 80,
"selectConnectedEdges": false}}"""


@dataclass(frozen=True)
class Arrow:
    block: Block
    colour: str
    remark: str = ""


def _places(network: Network) -> np.ndarray:
    """In pixels. A map keeps its proportions, but for yards that are moved apart so that their names can be read."""
    places, to_scale = positions(network.railway)
    places = places[network.places] * [1, -1]
    span = np.ptp(places, axis=0).clip(min=np.ptp(places, axis=0).max() / 4 + 1e-12) / [WIDTH, HEIGHT]
    places = (places - places.min(axis=0)) / (span.max() if to_scale else span)
    if len(places) > _MOST_SPREAD or network.railway.is_yard.all():
        return np.asarray(places)
    places = places + np.random.default_rng(0).normal(0, 0.1, places.shape)
    for _ in range(_SPREADING_STEPS):
        apart = (places[:, None] - places) / _LABEL
        distance = np.linalg.norm(apart, axis=2, keepdims=True).clip(min=1e-6)
        places += (apart / distance * (1 - distance).clip(min=0)).sum(axis=1) * _LABEL / 3
    return np.asarray(places)


def _joined(network: Network) -> np.ndarray:
    """The yards with a section between them, even one that no path uses."""
    joined = network.mask(network.railway.ways)
    return np.asarray(joined | joined.T)


def page(network: Network, arrows: Sequence[Arrow], notes: Sequence[str], focus: str | None = None) -> str:
    """`notes` has the hover text of each station.

    Hover texts travel as `tip`, not `title`: pyvis writes all titles as HTML if one of them contains "href".
    """
    places = _places(network)
    used = {name for arrow in arrows for name in (arrow.block.start, arrow.block.end)}
    canvas = Canvas(height="100%", width="100%", directed=True, cdn_resources="in_line")
    for i, name in enumerate(network.names):
        lit = name in used or len(places) <= 20
        look = {"background": "#FFE9A8" if name == focus else "#FFFFFF", "border": "#263238" if lit else "#C3C9CF"}
        canvas.add_node(
            i,
            label=name if lit else " ",
            shape="box" if lit else "dot",
            size=4,
            x=float(places[i, 0]),
            y=float(places[i, 1]),
            color=look,
            borderWidth=1.5,
            font={"size": 16 if len(places) <= 20 else 11},
            tip=notes[i],
            margin=6 if len(places) <= 20 else 3,
        )
    for ends in np.argwhere(np.triu(network.adjacent | network.adjacent.T | _joined(network))).tolist():
        canvas.add_edge(
            *ends,
            width=9 if len(places) <= 20 else 5,
            color={"color": "#E6E9EC"},
            arrows="",
            smooth=False,
            chosen=False,
        )
    heaviest = max((arrow.block.cars for arrow in arrows), default=1)
    # Direct trains go underneath: they are the most numerous, and the longest.
    arrows = sorted(arrows, key=lambda arrow: arrow.block.type != "direct")
    pairs = [(network.index[arrow.block.start], network.index[arrow.block.end]) for arrow in arrows]
    for arrow, pair, bend in zip(arrows, pairs, bends(places, pairs), strict=True):
        block = arrow.block
        trains = "" if block.trains is None else f", {block.trains:.2f} trains/day"
        tip = f"{block.start} → {block.end}: {arrow.remark}{block.type} train\n{cars_text(block.cars)} cars/day{trains}"
        width = 0.6 + 4.4 * block.cars / heaviest
        # Dots carry less ink than a line, and need more width to be seen at all.
        width = width + 2 if block.type == "pickup" else width
        canvas.add_edge(
            *pair,
            width=width,
            color={"color": arrow.colour, "highlight": arrow.colour, "hover": arrow.colour},
            dashes=[0.1, 1.8 * width] if block.type == "pickup" else False,
            arrows="",
            smooth={"type": "curvedCW", "roundness": bend},
            heads=2 if block.type == "direct" else 1,
            tip=f"{tip}\n{flows_text(block, 8)}",
        )
    canvas.set_options(_OPTIONS)
    html = canvas.generate_html()
    # Even in-line, pyvis links Bootstrap from the internet.
    html = re.sub(r'<link\s+href="https://cdn[^>]*>|<script\s+src="https://cdn[^>]*>\s*</script>', "", html)
    head, _, rest = html.partition("</head>")
    body, _, tail = rest.rpartition("</body>")
    return f"{head}{_HEAD}{body}<script>{_SCRIPT}</script></body>{tail}"
