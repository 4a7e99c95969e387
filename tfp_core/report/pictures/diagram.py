"""The block-train diagram: where each yard, curve and label goes. The dashboard draws the same layout with pyvis."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.report import rates, sentences
from tfp_core.report.pictures import curves, svg
from tfp_core.report.pictures.geography import fitted, positions
from tfp_core.report.pictures.spacing import ZOOMS, Space, Spot, around, overlap, spread, text_size, wrapped
from tfp_core.report.pictures.svg import FRAME, Picture
from tfp_core.report.plan_tables import flows_text
from tfp_core.report.verdict import PROBLEM, risk
from tfp_core.words import Phrase, Series, number, paragraph, say

# More blocks than this cannot be read in one diagram.
MOST_ARROWS = 120
# The most yards that are moved apart so that each name fits in a box.
_MOST_BOXED = 45
_MARGIN, _PADDING, _DOT, CARS_SIZE, HEADS_AT = np.array([45.0, 60.0]), np.array([12.0, 9.0]), 4.5, 12, 0.68
_CARS_AT = np.array([[0.5], [0.42], [0.82], [0.34], [0.58], [0.9], [0.26], [0.18]])
_WIDTH = Phrase("Width shows cars.")


class Arrow(NamedTuple):
    """`kind` is the block's type, or says that it was opened or closed."""

    block: Block
    kind: str


class Yard(NamedTuple):
    """With a `box`, its lines stand in that. Otherwise it is a dot, with them at the `spot` if there is one."""

    place: tuple[float, float]
    lines: list[str]
    look: str
    tip: str
    box: tuple[float, float] | None
    spot: Spot | None


class Arc(NamedTuple):
    ends: tuple[int, int]
    kind: str
    dotted: bool
    heads: int
    width: float
    bend: float
    tip: str
    cars: str
    spot: Spot | None


class Diagram(NamedTuple):
    yards: list[Yard]
    track: list[tuple[int, int]]
    arcs: list[Arc]
    text_size: int
    frame: list[float]


def arrows_of(blocks: Sequence[Block]) -> list[Arrow]:
    return [Arrow(block, block.type) for block in blocks]


def lay_out(evaluation: Evaluation, arrows: Sequence[Arrow], focus: str | None = None, risks: bool = True) -> Diagram:
    """With a station in `focus`, each block shows its cars. `risks` marks the overloaded yards."""
    network, chances = evaluation.case.network, evaluation.outcome.station_chance * risks
    lines = [
        wrapped(name) + [rates.percent(chance, 0)] * bool(chance >= PROBLEM)
        for name, chance in zip(network.names, chances, strict=True)
    ]
    sizes = np.array([text_size(each, 1) for each in lines])
    # Large letters, if the names side by side would leave a good part of the width free.
    size = 15 if 15 * sizes[:, 0].sum() < FRAME[0] / 2 else 11
    sizes *= size
    places, boxed = _places(evaluation, sizes + _PADDING)
    space = Space(FRAME, ZOOMS)
    space.block(places, sizes + _PADDING if boxed else np.full(2, 2 * _DOT))
    # Direct trains go underneath: they are the most numerous, and the longest.
    arrows = sorted(arrows, key=lambda arrow: arrow.block.type != "direct")
    ends = [network.ends((arrow.block.start, arrow.block.end)) for arrow in arrows]
    served, spots = Counter(k for pair in ends for k in pair), dict[int, Spot | None]()
    for k in sorted(range(len(places)), key=lambda k: (network.names[k] != focus, -chances[k], -served[k])):
        least_zoom = 1 if served[k] or chances[k] >= PROBLEM else 2
        spots[k] = None if boxed else space.claim(around(places[k], _DOT, sizes[k]), sizes[k], least_zoom)
    yards = [
        Yard(
            (float(places[k, 0]), float(places[k, 1])),
            lines[k],
            f"{risk(chances[k])}{' chosen' * (name == focus)}",
            sentences.yard_text(evaluation, k),
            tuple((sizes[k] + _PADDING).tolist()) if boxed else None,
            spots[k],
        )
        for k, name in enumerate(network.names)
    ]
    joined = network.adjacent | network.mask(network.railway.ways)
    track = [(int(i), int(k)) for i, k in np.argwhere(np.triu(joined | joined.T))]
    labels = [_label(arrow.block, evaluation.case.has_frequencies) for arrow in arrows]
    return Diagram(yards, track, _arcs(arrows, labels, ends, places, space if focus else None), size, FRAME.tolist())


def _places(evaluation: Evaluation, boxes: np.ndarray) -> tuple[np.ndarray, bool]:
    """And whether each name fits in a box there. Yards on a straight line stay on it."""
    network = evaluation.case.network
    margin = np.maximum(_MARGIN, boxes.max(axis=0) / 2 + 2)
    places = fitted(positions(network.railway).places[network.places], False, FRAME, margin)
    if len(places) > _MOST_BOXED:
        return places, False
    # The gap that would fill about a third of the frame.
    gap = np.clip(np.sqrt(FRAME.prod() / 3 / len(places)) - boxes.mean(), 6, 45)
    moved = spread(places, boxes, FRAME, gap)
    if not np.ptp(places[:, 1]):
        moved[:, 1] = places[:, 1]
    return (places, False) if overlap(moved, boxes) else (moved, True)


def _arcs(
    arrows: Sequence[Arrow], labels: list[str], ends: list[tuple[int, int]], places: np.ndarray, space: Space | None
) -> list[Arc]:
    """A curve for each arrow, wider for more cars. Given `space`, the heaviest are first to get room for a label."""
    heaviest, arcs = max((arrow.block.cars for arrow in arrows), default=1), []
    for (block, kind), cars, pair, bend in zip(arrows, labels, ends, curves.bends(places, ends, FRAME), strict=True):
        tip, dotted = _tip(block, kind), block.type == "pickup"
        # Dots carry less ink than a line, and need more width to be seen at all.
        width = 0.6 + 3.8 * block.cars / heaviest + 1.8 * dotted
        arcs.append(Arc(pair, kind, dotted, 1 + (block.type == "direct"), width, bend, tip, cars, None))
    if space is None:
        return arcs
    for n in sorted(range(len(arcs)), key=lambda n: -arrows[n].block.cars):
        along = curves.points(places[ends[n][0]], places[ends[n][1]], arcs[n].bend, _CARS_AT)
        choices = np.hstack([along, np.zeros_like(along)])
        arcs[n] = arcs[n]._replace(spot=space.claim(choices, text_size([arcs[n].cars], CARS_SIZE) + 2))
    return arcs


def _label(block: Block, with_frequency: bool) -> str:
    """What stands on a block's curve: its cars a day or, if the case plans those, its trains a week and their cars."""
    if not with_frequency or block.trains_a_week is None:
        return number(block.cars, "cars")
    return say("{trains:cars}×{load:cars}", trains=block.trains_a_week, load=block.cars_a_train)


def _tip(block: Block, kind: str) -> str:
    """A block's train, its size and its largest flows, on three lines."""
    labels = [sentences.TRAINS[block.type], *([] if kind == block.type else [sentences.BLOCK_CHANGES[kind]])]
    what = say("{start} → {end}: {labels:, }", start=block.start, end=block.end, labels=Series(labels))
    if block.trains_a_week is None:
        size = say("{cars:cars} cars/day", cars=block.cars)
    else:
        template = "{cars:cars} cars/day, {trains:amount} trains a week of {load:cars} cars"
        size = say(template, cars=block.cars, trains=block.trains_a_week, load=block.cars_a_train)
    return "\n".join([what, size, flows_text(block, 8)])


def diagram_key(evaluation: Evaluation | None, arrows: Sequence[Arrow], remark: str = _WIDTH) -> str:
    """With an evaluation, its risks are explained too."""
    counts = Counter(arrow.kind for arrow in arrows)
    kinds = [
        (kind, say("{kind} ({count:,})", kind=name, count=counts[kind]))
        for kind, name in (sentences.TRAIN_TYPES | sentences.BLOCK_CHANGES).items()
        if counts[kind]
    ]
    return svg.key([*kinds, *(svg.yard_key(evaluation) if evaluation else ())], remark)


def diagram_svg(evaluation: Evaluation) -> Picture:
    """Of a large plan, only the heaviest blocks."""
    arrows = arrows_of(sorted(evaluation.blocks, key=lambda block: -block.cars)[:MOST_ARROWS])
    diagram, picture = lay_out(evaluation, arrows), svg.canvas(say("Block-train diagram"), FRAME)
    places = np.array([yard.place for yard in diagram.yards])
    for pair in diagram.track:
        svg.add(picture, "path", "track", d=svg.path(places[list(pair)]), stroke_width=diagram.text_size / 2)
    for arc in diagram.arcs:
        start, end = places[list(arc.ends)]
        (x, y), group = curves.control(start, end, arc.bend), svg.add(picture, "g", f"block {arc.kind}", tip=arc.tip)
        shape = f"{svg.path([start])}Q{x:.1f} {y:.1f} {end[0]:.1f} {end[1]:.1f}"
        svg.add(group, "path", "run", d=shape, stroke_width=arc.width)
        before, at = curves.points(start, end, arc.bend, np.array([[HEADS_AT - 0.04], [HEADS_AT]]))
        svg.heads(group, at, np.degrees(np.arctan2(*(at - before)[::-1])), arc.heads, 5 + arc.width)
    for yard in diagram.yards:
        group = svg.pin(picture, yard.place, tip=yard.tip)
        if yard.box:
            width, height = yard.box
            svg.add(group, "rect", f"yard {yard.look}", x=-width / 2, y=-height / 2, width=width, height=height, rx=5)
            svg.write(group, yard.lines, diagram.text_size)
        else:
            svg.add(group, "circle", f"yard {yard.look}", r=_DOT)
    for yard in diagram.yards:
        if yard.spot and yard.spot.zoom == 1:
            svg.label(picture, yard.spot, yard.lines, diagram.text_size)
    one, many = (
        "These are the {shown} heaviest of {count:,} block.",
        "These are the {shown} heaviest of {count:,} blocks.",
    )
    count = len(evaluation.blocks)
    remark = paragraph(_WIDTH, say(one, many, shown=len(arrows), count=count) if len(arrows) < count else "")
    return Picture(svg.markup(picture), diagram_key(evaluation, arrows, remark))
