"""The railway from above, with a plan's loads, or with one yard's blocks along the track."""

import itertools
from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.report import rates, sentences
from tfp_core.report.naming import Telling
from tfp_core.report.pictures import svg
from tfp_core.report.pictures.callouts import Callouts
from tfp_core.report.pictures.diagram import MOST_ARROWS
from tfp_core.report.pictures.geography import MAP_MARGIN, fitted, positions, sections_of
from tfp_core.report.pictures.spacing import wrapped
from tfp_core.report.pictures.svg import FRAME, Picture
from tfp_core.report.verdict import PROBLEM, risk
from tfp_core.words import Phrase, number, say

# The most stations that a diagram suits, and the most yards that are named before the map is zoomed.
_MOST_STATIONS, _MOST_NAMED = 40, 36
# The share of its capacity from which a line is nearly full.
_NEARLY_FULL = 0.8
_WIDEST, _ALARM = 9, 8
_LINE_KEY = {
    "roomy": Phrase("line has room"),
    "at-risk": Phrase("over {share:.0%} full", share=_NEARLY_FULL),
    "problem": Phrase("line overloaded on some days (!)"),
}


def is_large(evaluation: Evaluation) -> bool:
    """Whether the map tells more about it than the diagram."""
    return len(evaluation.blocks) > MOST_ARROWS or len(evaluation.case.railway.names) > _MOST_STATIONS


def load_map(
    evaluation: Evaluation,
    yard: str | None = None,
    way: Sequence[str] = (),
    name: Telling = str,
    frame: np.ndarray = FRAME,
) -> Picture:
    """A `way` is drawn over it, with its default path dotted."""
    places = fitted(*positions(evaluation.case.railway), frame, MAP_MARGIN)
    picture, (ends, section) = svg.canvas(say("Load map"), frame), sections_of(evaluation.case.railway)
    callouts = Callouts(frame, places[ends[section[evaluation.section_trains > 0]]], _WIDEST / 2)
    world = svg.add(picture, "g", "world")
    looks, alarms = _sections(world, evaluation, places, faded=bool(yard))
    arriving = _blocks(world, evaluation, places, yard) if yard and not way else {}
    if way:
        taken = evaluation.case.route_book.places(way)
        usual = evaluation.case.network.paths.path(taken[0], taken[-1])
        svg.stroke(world, "way default", places[list(usual)], 2.5)
        svg.stroke(world, "way", places[list(taken)], 3.5)
    callouts.keep_clear(alarms, np.full(2, 2 * _ALARM))
    _yards(world, evaluation, places[evaluation.case.network.places], callouts, yard, arriving, way, name)
    for place in alarms:
        svg.add(mark := svg.pin(world, place), "path", "alarm", d=f"{svg.path([(0, -9), (9, 7), (-9, 7)])}Z")
        svg.add(mark, "path", d="M0 -3V2M0 4V5.5", stroke="#fff", stroke_width=1.8)
    if way:
        return Picture(svg.markup(picture), svg.key(svg.yard_key(evaluation), say("The default path is dotted.")))
    if yard:
        entries = [("section carried", say("blocks from {yard}", yard=yard))]
        remark = say("Width shows cars. In brackets, the cars a day of each block.")
    else:
        entries = [(f"section {look}", meaning) for look, meaning in _LINE_KEY.items() if look in looks]
        remark = say("Width shows trains, and a yard's size the cars that it sorts.")
    return Picture(svg.markup(picture), svg.key([*svg.yard_key(evaluation), *entries], remark))


def _sections(world: Element, evaluation: Evaluation, places: np.ndarray, faded: bool) -> tuple[set[str], np.ndarray]:
    """Each is as wide as its trains both ways, and coloured by its fuller direction.

    Returns the looks in use, and the middle of each stretch's most overloaded section, which may be too short to see.
    """
    railway, trains = evaluation.case.railway, evaluation.section_trains
    capacity = railway.figures("line_capacity")
    ends, section = sections_of(railway)
    both_ways, full = np.bincount(section, trains), np.full(len(ends), np.nan)
    np.fmax.at(full, section, trains / capacity.clip(min=1e-9))
    overloaded = np.bincount(section, evaluation.line_chances > 0) > 0
    looks = np.select([overloaded, full > _NEARLY_FULL, full > 0], ["problem", "at-risk", "roomy"], "")
    tips: list[list[str]] = [[] for _ in ends]
    for direction, place in enumerate(section.tolist()):
        tips[place].append(_trains_tip(railway.direction_name(direction), trains[direction], capacity[direction]))
    widths = 1 + _WIDEST * both_ways / max(both_ways.max(), 1e-9)
    for s in np.argsort(np.nan_to_num(full), kind="stable").tolist():
        look, width = ("aside", 2.0) if faded else (looks[s], widths[s])
        svg.stroke(world, f"section {look}", places[ends[s]], width, "\n".join(tips[s]))
    alarms = section[[] if faded else evaluation.overloaded_stretches]
    return set(looks.tolist()), places[ends[alarms]].mean(axis=1)


def _trains_tip(section: str, trains: float, capacity: float) -> str:
    if np.isnan(capacity):
        return say("{section}: {trains:,.2f} trains/day", section=section, trains=trains)
    return say("{section}: {trains:,.2f} of {capacity:g} trains/day", section=section, trains=trains, capacity=capacity)


def _blocks(world: Element, evaluation: Evaluation, places: np.ndarray, yard: str) -> dict[str, float]:
    """Returns the cars for each block's end."""
    blocks, carried = [block for block in evaluation.blocks if block.start == yard], dict[tuple[int, int], float]()
    count: Counter[tuple[int, int]] = Counter()
    for block in blocks:
        for section in itertools.pairwise(evaluation.case.route_book.places(evaluation.route(yard, block.end))):
            carried[section] = carried.get(section, 0) + block.cars
            count[section] += 1
    for section, cars in carried.items():
        one = "{count:cars} car a day from {yard}, in {blocks:,} of its blocks"
        many = "{count:cars} cars a day from {yard}, in {blocks:,} of its blocks"
        tip = say(one, many, count=cars, yard=yard, blocks=count[section])
        svg.stroke(world, "section carried", places[list(section)], 1.5 + _WIDEST * cars / max(carried.values()), tip)
    return {block.end: block.cars for block in blocks}


def _yards(
    world: Element,
    evaluation: Evaluation,
    places: np.ndarray,
    callouts: Callouts,
    chosen: str | None,
    arriving: dict[str, float],
    way: Sequence[str],
    name: Telling,
) -> None:
    """Draw each yard, larger the more it sorts and coloured by its risk, and name those that there is room for."""
    names, chances, cars = evaluation.case.stations, evaluation.outcome.station_chance, evaluation.traffic.sorted_cars
    # Many yards have smaller marks, which would otherwise hide the track.
    radii = (4 + 8 * np.sqrt(cars / max(cars.max(), 1e-9))) * np.sqrt(_MOST_NAMED / len(names)).clip(0.6, 1)
    callouts.keep_clear(places, 2 * radii[:, None])
    letters = 14 if len(names) <= _MOST_NAMED / 3 else 12
    wanted = [not chosen or yard == chosen or yard in arriving or yard in way for yard in names]
    first = sorted(
        range(len(names)),
        key=lambda k: (names[k] != chosen, not wanted[k], -arriving.get(names[k], 0), -round(chances[k], 2), -cars[k]),
    )
    for k in reversed(first):
        look = f"yard {risk(chances[k])}{' chosen' * (names[k] == chosen)}{' aside' * (not wanted[k])}"
        svg.add(
            svg.pin(world, places[k]), "circle", look, tip=sentences.yard_text(evaluation, k), r=radii[k], data_yard=k
        )
    for rank, k in enumerate(first):
        lines, is_problem = wrapped(name(names[k]), 18), chances[k] >= PROBLEM
        if names[k] in arriving:
            lines[-1] += f" ({number(arriving[names[k]], 'cars')})"
        elif is_problem:
            lines[-1] += f" {rates.percent(chances[k], 0)}"
        add = callouts.add if wanted[k] and (rank < _MOST_NAMED or chosen) else callouts.add_zoomed
        add(places[k], radii[k], lines, letters, "cars" if names[k] in arriving else "strong" * bool(is_problem))
    callouts.draw(world)
