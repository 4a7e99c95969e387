"""Draws a diagram's layout with pyvis, as one page that needs no network."""

import json
import re
from pathlib import Path

from jinja2.utils import htmlsafe_json_dumps
from pyvis.network import Network as Canvas

from tfp_core.report import pictures

_SCRIPT = (Path(__file__).parent / "page.js").read_text(encoding="utf-8")
# This must come first: pyvis has a <center> in its head, after which a browser takes no policy.
_POLICY = """<head><meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">"""
# The frame around the page puts its own colours in place of THEME.
_HEAD = """<style>
:root {/*THEME*/} body, h1 {margin: 0} center {display: none}
html, #mynetwork {background: var(--paper) !important; overflow: hidden}
#mynetwork {border: 0 !important; height: 100vh !important} .vis-network {outline: none}
div.vis-tooltip {white-space: pre-line !important; max-width: 340px; font: 13px sans-serif !important}
</style></head>"""
# Each canvas would otherwise compile the templates again, with all of vis in them.
_TEMPLATES = Canvas().templateEnv
_OPTIONS = {
    "physics": {"enabled": False},
    "layout": {"improvedLayout": False},
    "edges": {"chosen": False},
    "nodes": {"chosen": False},
    "interaction": {
        "hover": True,
        "dragNodes": False,
        "zoomView": False,
        "tooltipDelay": 80,
        "selectConnectedEdges": False,
    },
}


def page(diagram: pictures.Diagram) -> str:
    """Hover texts travel as `tip`, not `title`: pyvis writes all titles as HTML if one of them contains "href"."""
    canvas = Canvas(height="100%", width="100%", directed=True, cdn_resources="in_line")
    canvas.templateEnv = _TEMPLATES
    for number, yard in enumerate(diagram.yards):
        canvas.add_node(
            number,
            label="\n".join(yard.lines) if yard.box else " ",
            shape="box" if yard.box else "dot",
            size=4.5,
            margin=4,
            x=yard.place[0],
            y=yard.place[1],
            tip=yard.tip,
            look=yard.look,
            lines=yard.lines,
            spot=yard.spot,
        )
    for ends in diagram.track:
        canvas.add_edge(*ends, width=diagram.text_size / 2, arrows="", smooth=False, look="track")
    for arc in diagram.arcs:
        canvas.add_edge(
            *arc.ends,
            width=arc.width,
            dashes=[0.1, 1.8 * arc.width] if arc.dotted else False,
            arrows="",
            smooth={"type": "curvedCW", "roundness": arc.bend},
            look=arc.kind,
            heads=arc.heads,
            tip=arc.tip,
            cars=arc.cars,
            spot=arc.spot,
        )
    canvas.set_options(json.dumps(_OPTIONS))
    # Even in-line, pyvis links Bootstrap from the internet.
    html = re.sub(
        r'<link\s+href="https://cdn[^>]*>|<script\s+src="https://cdn[^>]*>\s*</script>', "", canvas.generate_html()
    )
    head, _, rest = html.replace("<head>", _POLICY, 1).partition("</head>")
    body, _, tail = rest.rpartition("</body>")
    layout = htmlsafe_json_dumps(
        {
            "frame": diagram.frame,
            "letters": diagram.text_size,
            "cars_size": pictures.CARS_SIZE,
            "heads_at": pictures.HEADS_AT,
        }
    )
    return f"{head}{_HEAD}{body}<script>const layout = {layout};\n{_SCRIPT}</script></body>{tail}"
