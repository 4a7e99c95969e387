"""A plan's cover, its chapters in their order with their numbers, and the index."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tfp_core.analysis.backtesting import Backtest
from tfp_core.analysis.changes import against_today
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.report import delays, formation, pictures, rates, sentences
from tfp_core.report.book import risks, trains
from tfp_core.report.book.parts import Chapter, Drawing, Table, chapter
from tfp_core.report.naming import StationNames, alphabetical
from tfp_core.report.verdict import Verdict, verdict_on
from tfp_core.words import number, paragraph, say

# A book of more yards than this has a contents page and an index.
_FEW_YARDS = 12
# The most pixels that the map of the trains is tall: on the cover, and in a chapter.
_COVER_HEIGHT, _MAP_HEIGHT = 760, 480


class Figure(NamedTuple):
    """A large number on the cover, and the words under it."""

    value: str
    caption: str


class Cover(NamedTuple):
    verdict: Verdict
    against_today: str
    figures: list[Figure]
    routing_note: str
    meaning: str
    drawing: Drawing


class Entry(NamedTuple):
    """A line of the index: a station, and the numbers of the tables that have its trains."""

    name: str
    is_yard: bool
    numbers: list[str]


class Book(NamedTuple):
    """A small book has no `entries`, and needs no contents page either."""

    cover: Cover
    chapters: list[Chapter]
    entries: list[Entry]


def bind(evaluation: Evaluation, result: Result | None, backtest: Backtest | None) -> Book:
    """A chapter with nothing to say is left out."""
    case, (today, changes) = evaluation.case, against_today(evaluation)
    names = StationNames(case.railway)
    units = list(trains.units(evaluation, names))
    if units and not pictures.is_large(evaluation):
        units.append(Drawing(say("Where do they run?"), _map(evaluation, names, _MAP_HEIGHT)))
    chapters = [
        chapter(say("The traffic"), trains.traffic(evaluation, names)),
        chapter(say("Changes from today's plan"), trains.changes(changes, names) if case.baseline else ()),
        chapter(say("The formation plan, yard by yard"), trains.yards(evaluation, names)),
        chapter(say("Unit trains"), units),
        chapter(say("What is short?"), risks.short(evaluation, result, names)),
        chapter(say("Risks and delay"), risks.loads(evaluation, names)),
        chapter(say("How often do trains leave?"), risks.departures(evaluation, names)),
        chapter(say("How often does the plan hold?"), risks.record(evaluation, result, backtest)),
        chapter(say("Strip charts"), trains.strips(evaluation, names)),
    ]
    chapters = [_numbered(each, place) for place, each in enumerate((each for each in chapters if each.parts), 1)]
    entries = _index(evaluation, chapters, names) if len(case.stations) > _FEW_YARDS else []
    return Book(_cover(evaluation, result, today, names), chapters, entries)


def _numbered(whole: Chapter, place: int) -> Chapter:
    parts, count = list(whole.parts), 0
    for position, part in enumerate(parts):
        if isinstance(part, Table) and part.stations:
            count += 1
            parts[position] = part._replace(number=say("{chapter}-{table}", chapter=place, table=count))
    return Chapter(whole.title, parts)


def _index(evaluation: Evaluation, chapters: Sequence[Chapter], names: StationNames) -> list[Entry]:
    """Every yard, and every other station at which a unit train starts or ends."""
    numbers = defaultdict[str, list[str]](list, {yard: [] for yard in evaluation.case.stations})
    for table in (part for each in chapters for part in each.parts if isinstance(part, Table)):
        for station in table.stations:
            numbers[station].append(table.number)
    entries = (Entry(names.full(code), code in evaluation.case.network.index, own) for code, own in numbers.items())
    return sorted(entries, key=lambda entry: alphabetical(entry.name))


def _cover(evaluation: Evaluation, result: Result | None, today: Evaluation | None, names: StationNames) -> Cover:
    against = ""
    if today:
        doubt = today.routing_note and say("About today's plan: {note}", note=names.told(today.routing_note))
        against = paragraph(sentences.versus(evaluation, today), delays.pays_text(evaluation, today), doubt)
    if pictures.is_large(evaluation):
        drawing = Drawing(say("Where do the trains run?"), _map(evaluation, names, _COVER_HEIGHT))
    else:
        drawing = Drawing(say("Which trains run?"), pictures.diagram_svg(evaluation, names.short))
    verdict, note = verdict_on(evaluation, result, names.told), names.told(evaluation.routing_note or "")
    meaning = paragraph(trains.shares_text(evaluation), _later_text(evaluation))
    return Cover(verdict, against, _figures(evaluation), note, meaning, drawing)


def _later_text(evaluation: Evaluation) -> str:
    if evaluation.outcome.basis != "held_out" or not evaluation.case.has_limits:
        return ""
    if rates.is_monthly(evaluation.case):
        return say("The later months are the end of the history, which is kept back to test the plan.")
    return say("The later days are the end of the history, which is kept back to test the plan.")


def _map(evaluation: Evaluation, names: StationNames, tallest: int) -> pictures.Picture:
    frame = pictures.map_frame(evaluation.case.railway, pictures.FRAME[0], tallest)
    return pictures.traffic_map(evaluation, names.short, frame)


def _figures(evaluation: Evaluation) -> list[Figure]:
    cost, total = (sentences.money_text(evaluation.case, hours) for hours in (evaluation.cost, evaluation.total))
    cost = say("car-hours a day, or {money}", money=cost) if cost else say("car-hours a day")
    total = say("with delay, or {money}", money=total) if total else say("with delay")
    figures = [Figure(number(evaluation.cost, ",.1f"), cost)]
    if evaluation.case.has_limits:
        figures.append(Figure(number(evaluation.total, ",.0f"), total))
        figures.append(Figure(rates.rate_figure(evaluation), _rate_caption(evaluation)))
    figures.append(Figure(number(len(evaluation.blocks)), say("block", "blocks", count=len(evaluation.blocks))))
    if weekly := sum(train.trains_a_week for train in formation.unit_trains(evaluation) if not train.is_empty):
        figures.append(Figure(number(weekly, "cars"), say("loaded unit trains a week")))
    return figures


def _rate_caption(evaluation: Evaluation) -> str:
    monthly = rates.is_monthly(evaluation.case)
    if evaluation.case.plans_ahead:
        return say("past months held") if monthly else say("of past days held")
    if evaluation.case.active_history:
        return say("later months held") if monthly else say("of later days held")
    return say("of days held")
