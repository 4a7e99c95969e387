"""The railway from above with all its trains: the unit trains by commodity, and the others together."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.model.case import Case
from tfp_core.model.trains import WEEK
from tfp_core.report.formation import UnitTrain, unit_trains
from tfp_core.report.naming import Telling
from tfp_core.report.pictures import svg
from tfp_core.report.pictures.callouts import Callouts
from tfp_core.report.pictures.geography import MAP_MARGIN, fitted, positions, sections_of
from tfp_core.report.pictures.spacing import wrapped
from tfp_core.report.pictures.svg import FRAME, Picture
from tfp_core.words import paragraph, say

# The commodities that get a colour of their own, and the stations that are named before the map is zoomed.
_MOST_COLOURS, _MOST_NAMED = 4, 30
# In pixels: the busiest line, and the thinnest band, below which colours would only blur.
_WIDEST, _THINNEST = 15, 2.4
_LETTERS, _LINE, _DOT = 14, 22, 4.0
# Trains a week. Fewer than the first are what rounding leaves, and fewer than the second do not colour a busier line.
_NONE, _RARE = 1e-6, 1


class _Band(NamedTuple):
    """One colour of the map. `trains` are a week's on each section, both ways together."""

    look: str
    meaning: str
    trains: np.ndarray


def traffic_map(evaluation: Evaluation, name: Telling = str, frame: np.ndarray = FRAME) -> Picture:
    """A line is as wide as its trains. Each kind of train is a band of it, with the unit trains in the middle."""
    railway, units = evaluation.case.railway, unit_trains(evaluation)
    places, (ends, _) = fitted(*positions(railway), frame, MAP_MARGIN), sections_of(railway)
    picture = svg.canvas(say("Map of the trains"), frame)
    world, bands = svg.add(picture, "g", "world"), _bands(evaluation, units)
    widths = _widths(np.array([band.trains for band in bands]))
    for pair in ends[~widths.any(axis=0)]:
        svg.stroke(world, "section aside", places[pair], 1.5)
    for number, band in enumerate(bands):
        for section in np.flatnonzero(widths[number]).tolist():
            tip = _tip(evaluation.case, ends[section], band, section, name)
            svg.stroke(world, f"section {band.look}", places[ends[section]], widths[number:, section].sum(), tip)
    names = Callouts(frame, places[ends[widths.any(axis=0)]], _WIDEST / 2)
    has_all = _stations(world, evaluation, units, places, name, names)
    entries = [(f"section {band.look}", band.meaning) for band in bands] + [("yard", say("yard"))]
    if any(end not in evaluation.case.network.index for train in units for end in train[:2]):
        entries.append(("yard stop", say("other station of unit trains")))
    brackets = (
        say("Colours are a line's main unit trains, with the railway's loaded ones a week in brackets.")
        if units
        else ""
    )
    some = "" if has_all else say("Only the busiest stations are marked.")
    return Picture(svg.markup(picture), svg.key(entries, paragraph(say("Width shows trains."), brackets, some)))


def _widths(trains: np.ndarray) -> np.ndarray:
    """Of each band (rows) on each section (columns). Of its thin unit bands, a section keeps only the busiest."""
    widths = _WIDEST * trains / trains.sum(axis=0).max(initial=_NONE)
    busiest = trains == trains[1:].max(axis=0, initial=0)
    seen = (widths >= _THINNEST) | (busiest & (trains >= trains[0].clip(max=_RARE)))
    seen[0] = True
    return np.where(seen & (trains > _NONE), widths.clip(min=_THINNEST), 0)


def _bands(evaluation: Evaluation, units: Sequence[UnitTrain]) -> list[_Band]:
    """All trains but the unit trains, and then those of the heaviest commodities, and of the rest together."""
    case, bands = evaluation.case, []
    _, section = sections_of(case.railway)
    commodities = list(dict.fromkeys(train.commodity for train in units))
    groups = [[each] for each in commodities[:_MOST_COLOURS]] + [commodities[_MOST_COLOURS:]]
    for number, group in enumerate(filter(None, groups)):
        own = [train for train in units if train.commodity in group]
        goods = group[0] if len(group) == 1 else say("other unit trains")
        weekly = sum(train.trains_a_week for train in own if not train.is_empty)
        meaning = say("{commodity} ({trains:cars})", commodity=goods, trains=weekly)
        bands.append(_Band(f"goods-{number}", meaning, np.bincount(section, _along_the_track(case, own))))
    others = WEEK * np.bincount(section, evaluation.section_trains) - sum(band.trains for band in bands)
    if not bands:
        return [_Band("carried", say("trains"), others)]
    return [_Band("behind", say("the yards' trains and local cars"), others), *bands]


def _along_the_track(case: Case, trains: Sequence[UnitTrain]) -> np.ndarray:
    """Trains a week in each of the railway's directions, on their prescribed routes where they have them."""
    paths, index, weekly = case.network.paths, case.railway.index, np.zeros(len(case.railway.directions))
    prescribed = {(route.places[0], route.places[-1]): route.places for route in case.route_book.prescribed}
    for train in trains:
        ends = index[train.origin], index[train.destination]
        weekly[paths.directions_along(prescribed.get(ends) or paths.path(*ends))] += train.trains_a_week
    return weekly


def _tip(case: Case, ends: np.ndarray, band: _Band, section: int, name: Telling) -> str:
    start, end = (name(case.railway.names[place]) for place in ends)
    one, many = "{start} – {end}: {count:cars} train a week", "{start} – {end}: {count:cars} trains a week"
    return say(one, many, start=start, end=end, count=band.trains[section])


def _stations(
    world: Element,
    evaluation: Evaluation,
    units: Sequence[UnitTrain],
    places: np.ndarray,
    name: Telling,
    names: Callouts,
) -> bool:
    """Mark and name the busiest stations at which trains start or end, and say whether those are all of them.

    The others show when the map is zoomed.
    """
    railway, cars = evaluation.case.railway, defaultdict[int, float](float)
    for start, end, daily in [(b.start, b.end, b.cars) for b in evaluation.blocks] + [(*u[:2], u.cars) for u in units]:
        cars[railway.index[start]] += daily
        cars[railway.index[end]] += daily
    busiest = sorted(cars, key=lambda place: -cars[place])
    names.keep_clear(places[busiest[:_MOST_NAMED]], np.full(2, _DOT))
    named = set[int]()
    for place in busiest:
        label = places[place], _DOT, wrapped(name(railway.names[place]), _LINE), _LETTERS
        if len(named) >= _MOST_NAMED:
            names.add_zoomed(*label)
        elif names.add(*label):
            named.add(place)
    for place in reversed(busiest):
        look, tip = "yard" if railway.is_yard[place] else "yard stop", railway.title(railway.names[place])
        svg.add(svg.pin(world, places[place], data_zoom=1 if place in named else 2), "circle", look, tip=tip, r=_DOT)
    names.draw(world)
    return len(named) == len(busiest)
