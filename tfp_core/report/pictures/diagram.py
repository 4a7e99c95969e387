"""The block-train diagram: where each yard, curve and label goes. The dashboard draws the same layout with pyvis."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.model.railway import Railway
from tfp_core.report import rates, sentences
from tfp_core.report.formation import UnitTrain, unit_trains
from tfp_core.report.naming import Telling
from tfp_core.report.pictures import curves, svg
from tfp_core.report.pictures.geography import fitted, positions
from tfp_core.report.pictures.spacing import ZOOMS, Space, Spot, around, overlap, spread, text_size, wrapped
from tfp_core.report.pictures.svg import FRAME, Picture
from tfp_core.report.plan_tables import flows_text
from tfp_core.report.verdict import PROBLEM, risk
from tfp_core.words import Phrase, Series, number, paragraph, say

# More blocks than this cannot be read in one diagram.
MOST_ARROWS = 120
# The same for unit trains, which each have a label.
MOST_UNITS, _UNIT_WIDTH = 8, 2.4
# The most yards that are moved apart so that each name fits in a box.
_MOST_BOXED = 45
_MARGIN, _PADDING, _DOT, CARS_SIZE, HEADS_AT = np.array([45.0, 60.0]), np.array([12.0, 9.0]), 4.5, 12, 0.68
_CARS_AT = np.array([[0.5], [0.42], [0.82], [0.34], [0.58], [0.9], [0.26], [0.18]])
_WIDTH = Phrase("Width shows a block's cars.")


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
    """`cars` is its label, if it has one, and `weight` its cars a day."""

    ends: tuple[int, int]
    kind: str
    dotted: bool
    heads: int
    width: float
    tip: str
    cars: str
    weight: float
    bend: float = 0
    spot: Spot | None = None


class Diagram(NamedTuple):
    yards: list[Yard]
    track: list[tuple[int, int]]
    arcs: list[Arc]
    text_size: int
    frame: list[float]


def arrows_of(blocks: Sequence[Block]) -> list[Arrow]:
    return [Arrow(block, block.type) for block in blocks]


def heaviest_units(evaluation: Evaluation, start: str | None = None) -> tuple[list[UnitTrain], str]:
    """The loaded unit trains that a diagram has room for, or those from one station, and a remark on them."""
    loaded = [train for train in unit_trains(evaluation) if not train.is_empty and start in (None, train.origin)]
    shown = sorted(loaded, key=lambda train: -train.cars)[:MOST_UNITS]
    one = "Of {count:,} flow in unit trains, these are the {shown} heaviest."
    many = "Of {count:,} flows in unit trains, these are the {shown} heaviest."
    return shown, say(one, many, shown=len(shown), count=len(loaded)) if len(shown) < len(loaded) else ""


def lay_out(
    evaluation: Evaluation,
    arrows: Sequence[Arrow],
    focus: str | None = None,
    risks: bool = True,
    units: Sequence[UnitTrain] = (),
    name: Telling = str,
) -> Diagram:
    """With a station in `focus`, each block shows its cars. `risks` marks the overloaded yards.

    Stations at which only the `units` start or end are drawn too, and come after the yards.
    """
    network = evaluation.case.network
    stations = list(dict.fromkeys([*network.names, *(end for train in units for end in train[:2])]))
    chances = np.pad(evaluation.outcome.station_chance * risks, (0, len(stations) - len(network.names)))
    lines = [
        wrapped(name(station)) + [rates.percent(chance, 0)] * bool(chance >= PROBLEM)
        for station, chance in zip(stations, chances, strict=True)
    ]
    sizes = np.array([text_size(each, 1) for each in lines])
    # Large letters, if the names side by side would leave a good part of the width free.
    size = 15 if 15 * sizes[:, 0].sum() < FRAME[0] / 2 else 11
    sizes *= size
    places, boxed = _places(network.railway, stations, sizes + _PADDING)
    space = Space(FRAME, ZOOMS)
    space.block(places, sizes + _PADDING if boxed else np.full(2, 2 * _DOT))
    arcs = [*_unit_arcs(units, stations), *_block_arcs(evaluation, arrows, labelled=bool(focus))]
    served, spots = Counter(k for arc in arcs for k in arc.ends), dict[int, Spot | None]()
    for k in sorted(range(len(places)), key=lambda k: (stations[k] != focus, -chances[k], -served[k])):
        least_zoom = 1 if served[k] or chances[k] >= PROBLEM else 2
        spots[k] = None if boxed else space.claim(around(places[k], _DOT, sizes[k]), sizes[k], least_zoom)
    yards = [
        Yard(
            (float(places[k, 0]), float(places[k, 1])),
            lines[k],
            f"{risk(chances[k])}{' chosen' * (station == focus)}" if station in network.index else "stop",
            sentences.yard_text(evaluation, k) if station in network.index else network.railway.title(station),
            tuple((sizes[k] + _PADDING).tolist()) if boxed else None,
            spots[k],
        )
        for k, station in enumerate(stations)
    ]
    joined = network.adjacent | network.mask(network.railway.ways)
    track = [(int(i), int(k)) for i, k in np.argwhere(np.triu(joined | joined.T))]
    return Diagram(yards, track, _arranged(arcs, places, space), size, FRAME.tolist())


def _places(railway: Railway, stations: Sequence[str], boxes: np.ndarray) -> tuple[np.ndarray, bool]:
    """And whether each name fits in a box there. Yards on a straight line stay on it."""
    margin = np.maximum(_MARGIN, boxes.max(axis=0) / 2 + 2)
    places = fitted(positions(railway).places[[railway.index[each] for each in stations]], False, FRAME, margin)
    if len(places) > _MOST_BOXED:
        return places, False
    # The gap that would fill about a third of the frame.
    gap = np.clip(np.sqrt(FRAME.prod() / 3 / len(places)) - boxes.mean(), 6, 45)
    moved = spread(places, boxes, FRAME, gap)
    if not np.ptp(places[:, 1]):
        moved[:, 1] = places[:, 1]
    return (places, False) if overlap(moved, boxes) else (moved, True)


def _block_arcs(evaluation: Evaluation, arrows: Sequence[Arrow], labelled: bool) -> Iterator[Arc]:
    """A curve for each arrow, wider for more cars."""
    case, heaviest = evaluation.case, max((arrow.block.cars for arrow in arrows), default=1)
    # Direct trains go underneath: they are the most numerous, and the longest.
    for block, kind in sorted(arrows, key=lambda arrow: arrow.block.type != "direct"):
        ends, dotted = case.network.ends((block.start, block.end)), block.type == "pickup"
        # Dots carry less ink than a line, and need more width to be seen at all.
        width, label = 0.6 + 3.8 * block.cars / heaviest + 1.8 * dotted, _label(block, case.has_frequencies) * labelled
        yield Arc(ends, kind, dotted, 1 + (block.type == "direct"), width, _tip(block, kind), label, block.cars)


def _unit_arcs(units: Sequence[UnitTrain], stations: list[str]) -> Iterator[Arc]:
    """They are all as wide: on the scale of their cars, the blocks would be too thin to see."""
    for train in units:
        start, end, goods, _, cars, weekly = train
        label = say("{commodity} ×{trains:cars}", commodity=goods[:24], trains=weekly)
        template = "{start} → {end}: unit train, {commodity}\n{cars:cars} cars/day, {trains:cars} trains a week"
        tip = say(template, start=start, end=end, commodity=goods, cars=cars, trains=weekly)
        yield Arc((stations.index(start), stations.index(end)), "unit", False, 1, _UNIT_WIDTH, tip, label, cars)


def _arranged(arcs: Sequence[Arc], places: np.ndarray, space: Space) -> list[Arc]:
    """The same with their bends. The heaviest are first to get room for their labels."""
    bends = curves.bends(places, [arc.ends for arc in arcs], FRAME)
    bent = [arc._replace(bend=bend) for arc, bend in zip(arcs, bends, strict=True)]
    for n, arc in sorted(enumerate(bent), key=lambda each: -each[1].weight):
        if arc.cars:
            along = curves.points(places[arc.ends[0]], places[arc.ends[1]], arc.bend, _CARS_AT)
            choices = np.hstack([along, np.zeros_like(along)])
            bent[n] = arc._replace(spot=space.claim(choices, text_size([arc.cars], CARS_SIZE) + 2))
    return bent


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


def diagram_key(
    evaluation: Evaluation | None, arrows: Sequence[Arrow], remark: str = _WIDTH, units: bool = False
) -> str:
    """With an evaluation, its risks are explained too."""
    counts = Counter(arrow.kind for arrow in arrows)
    kinds = [
        (kind, say("{kind} ({count:,})", kind=name, count=counts[kind]))
        for kind, name in (sentences.TRAIN_TYPES | sentences.BLOCK_CHANGES).items()
        if counts[kind]
    ]
    kinds += [("unit", say("loaded unit train, × times a week"))] * units
    return svg.key([*kinds, *(svg.yard_key(evaluation) if evaluation else ())], remark)


def diagram_svg(evaluation: Evaluation, name: Telling = str) -> Picture:
    """Of a large plan, only the heaviest blocks and unit trains."""
    arrows = arrows_of(sorted(evaluation.blocks, key=lambda block: -block.cars)[:MOST_ARROWS])
    units, more_units = heaviest_units(evaluation)
    diagram, picture = (
        lay_out(evaluation, arrows, units=units, name=name),
        svg.canvas(say("Block-train diagram"), FRAME),
    )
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
    for arc in diagram.arcs:
        if arc.spot and arc.spot.zoom == 1:
            svg.label(picture, arc.spot, [arc.cars], CARS_SIZE, "goods")
    one, many = (
        "These are the {shown} heaviest of {count:,} block.",
        "These are the {shown} heaviest of {count:,} blocks.",
    )
    count = len(evaluation.blocks)
    remark = paragraph(
        _WIDTH, say(one, many, shown=len(arrows), count=count) if len(arrows) < count else "", more_units
    )
    return Picture(svg.markup(picture), diagram_key(evaluation, arrows, remark, bool(units)))
