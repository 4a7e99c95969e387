"""The chapters that say which trains run: all the traffic, the changes, each yard's trains, and the unit trains."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.model.accounting import account, omissions
from tfp_core.model.reduction import CARRIED, Fate
from tfp_core.model.route_names import route_text
from tfp_core.report import detours, formation, pictures, plan_tables, railway_tables, sentences
from tfp_core.report.book.parts import MOST_ROWS, Drawing, Part, Points, Table, Text, table
from tfp_core.report.formation import UnitTrain
from tfp_core.report.headings import keyed
from tfp_core.report.naming import StationNames, alphabetical
from tfp_core.report.verdict import risk
from tfp_core.words import Series, paragraph, said, say

# The lines that get a strip chart, and the rows of one that take about half a page.
_MOST_LINES, _STRIP_ROWS = 6, 22
# The yards of one strip chart, if any name is wider than the second, in the height of its letters.
_FEWER_YARDS, _SHORT_NAME = 8, 6


def shares_text(evaluation: Evaluation) -> str:
    """Where all the cars go, in one sentence."""
    cars = {fate: share.cars for fate, share in account(evaluation.case).items()}
    left_out, total = sum(each for fate, each in cars.items() if fate not in CARRIED), sum(cars.values())
    if total == cars[Fate.PLANNED]:
        return say("The traffic is {count:,.0f} car a day.", "The traffic is {count:,.0f} cars a day.", count=total)
    shares = [
        (cars[Fate.UNIT], say("{cars:cars} in unit trains", cars=cars[Fate.UNIT])),
        (cars[Fate.PLANNED], say("{cars:cars} planned for the yards' trains", cars=cars[Fate.PLANNED])),
        (cars[Fate.LOCAL], say("{cars:cars} local", cars=cars[Fate.LOCAL])),
        (left_out, say("{cars:cars} left out", cars=left_out)),
    ]
    one, many = (
        "The traffic is {count:cars} car a day: {shares:, }.",
        "The traffic is {count:cars} cars a day: {shares:, }.",
    )
    return paragraph(
        say(one, many, count=total, shares=Series(text for amount, text in shares if amount)),
        say("The cost, in car-hours, is that of the planned cars alone."),
    )


def traffic(evaluation: Evaluation, names: StationNames) -> Iterator[Part]:
    """Every car of the input, the kinds of train, and what they cost."""
    if any(share.cars for fate, share in account(evaluation.case).items() if fate != Fate.PLANNED):
        yield Text(
            paragraph(
                say("Planned cars ride the trains that the yards make up."),
                say("A unit train carries one commodity straight through, and is never sorted."),
                say("Local cars pass fewer than two yards, so no yard's train takes them."),
                say("All three count towards the load on the lines."),
            )
        )
        yield table(railway_tables.traffic(evaluation.case), look="summed")
    yield Points(list(map(said, omissions(evaluation.case))))
    uncarried = plan_tables.uncarried(evaluation)
    uncarried = uncarried.assign(**{end: uncarried[end].map(names.full) for end in ("origin", "destination")})
    yield table(uncarried, MOST_ROWS, title=say("Cars that the plan cannot carry"))
    yield table(_kinds_of_train(evaluation), title=say("The yards' trains"))
    yield Text(paragraph(sentences.cost_text(evaluation), detours.summary(evaluation)))


def _kinds_of_train(evaluation: Evaluation) -> pd.DataFrame:
    """Trains a week are summed only if each block's are known."""
    rows = []
    for kind, title in sentences.TRAIN_TYPES.items():
        if blocks := [block for block in evaluation.blocks if block.type == kind]:
            weekly = [block.trains_a_week for block in blocks if block.trains_a_week is not None]
            rows.append((said(title), len(blocks), sum(weekly) if len(weekly) == len(blocks) else None))
    return keyed(rows, "type", "blocks", "trains_a_week")


def changes(lines: Sequence[str], names: StationNames) -> Iterator[Part]:
    yield Points(list(map(names.told, lines)), numbered=True)
    yield Text("" if lines else say("None: it runs the same blocks with the same cars."))


def yards(evaluation: Evaluation, names: StationNames) -> Iterator[Part]:
    """The formation plan: a table for each yard that makes up a train, in the order of their names."""
    case, blocks = evaluation.case, evaluation.blocks
    frame = formation.table(evaluation, names.short).head(len(blocks)).drop(columns="yard")
    if "route" in frame:
        frame["cars_for"] = list(map(_with_route, frame["cars_for"], frame.pop("route")))
    if case.has_frequencies:
        frame["cars_a_train"] = [block.cars_a_train for block in blocks]
    whole, rows = table(frame), defaultdict[str, list[list[str]]](list)
    for block, row in sorted(zip(blocks, whole.rows, strict=True), key=lambda each: alphabetical(each[1][0])):
        rows[block.start].append(row)
    yield Text(_how_to_read(evaluation))
    in_order = sorted(case.stations, key=lambda yard: alphabetical(names.full(yard)))
    for yard in filter(rows.get, in_order):
        place = case.network.index[yard]
        look = f"formation {risk(evaluation.outcome.station_chance[place])}"
        remark = _load_text(evaluation, place)
        yield whole._replace(rows=rows[yard], title=names.full(yard), remark=remark, look=look, stations=[yard])
    if idle := [names.full(yard) for yard in in_order if yard not in rows]:
        yield Text(say("No train is made up at {yards:, }.", yards=Series(idle)))


def _with_route(cars_for: str, route: str) -> str:
    """A page has no room for a column of routes, so each goes under its train's cars."""
    return "\n".join([cars_for, say("Route: {route}", route=route)]) if route else cars_for


def _how_to_read(evaluation: Evaluation) -> str:
    unknown = any(block.trains_a_week is None for block in evaluation.blocks)
    return paragraph(
        say("Each row is a block: the cars that travel together from one sorting to the next."),
        say("A direct train passes yards without being sorted, and a district train runs to a neighbour."),
        say("Too few cars for that ride the pickup train."),
        say("Where its trains a week are blank, they were not given.") if unknown else "",
        say(
            "“X and beyond” is X and every yard whose usual path from here passes X, unless another row names that "
            "yard, or one nearer to it."
        ),
        say("A yard that no row covers has no cars from here on an average day."),
        say("Cars for a station that is no yard go to the last yard on their way.")
        if not evaluation.case.railway.is_yard.all()
        else "",
    )


def _load_text(evaluation: Evaluation, yard: int) -> str:
    """A yard with no limits has only what it sorts."""
    network, cars = evaluation.case.network, evaluation.traffic.sorted_cars[yard]
    if min(network.classification_limit[yard], network.track_limit[yard]) < np.inf:
        return sentences.yard_load(evaluation, yard)
    return say("Sorts {count:cars} car a day.", "Sorts {count:cars} cars a day.", count=cars) if cars else ""


def units(evaluation: Evaluation, names: StationNames) -> Iterator[Part]:
    """A table for each commodity, the heaviest first."""
    by_commodity = defaultdict[str, list[UnitTrain]](list)
    for train in formation.unit_trains(evaluation):
        by_commodity[train.commodity].append(train)
    if by_commodity:
        yield Text(say("Trains a week are averages: 0.5 is a train every two weeks."))
    for trains in by_commodity.values():
        yield _unit_table(evaluation, trains, names)


def _unit_table(evaluation: Evaluation, trains: Sequence[UnitTrain], names: StationNames) -> Table:
    """In the order of the origins' names. Each loaded train has its empty return beside it."""
    case, goods = evaluation.case, trains[0].commodity
    loaded = [train for train in trains if not train.is_empty]
    loaded.sort(key=lambda train: alphabetical(names.full(train.origin)))
    back = {(train.destination, train.origin): train.trains_a_week for train in trains if train.is_empty}
    rows = [(*map(names.full, each[:2]), each.cars, each.trains_a_week, back.get(each[:2])) for each in loaded]
    frame = keyed(rows, "from", "to", "loaded", "trains_a_week", "empty_trains")
    ends = {train[:2] for train in trains}
    routes = [route_text(map(names.short, route)) for route in case.routes if (route[0], route[-1]) in ends]
    size = next(each.unit_train_size for each in case.railway.commodities if each.name == goods)
    one = "{count:cars} loaded train a week, of {size:g} cars."
    many = "{count:cars} loaded trains a week, of {size:g} cars."
    remark = paragraph(
        say(one, many, count=sum(train.trains_a_week for train in loaded), size=size),
        say("Prescribed routes: {routes:; }.", routes=Series(routes)) if routes else "",
    )
    return table(
        frame, title=goods, remark=remark, look="units", stations=sorted({end for pair in ends for end in pair})
    )


def strips(evaluation: Evaluation, names: StationNames) -> Iterator[Part]:
    """The strip charts of the lines whose yards exchange the most cars."""
    yards, cars = list(map(names.short, evaluation.case.stations)), evaluation.traffic.block_cars
    most = _FEWER_YARDS if pictures.text_size(yards, 1)[0] > _SHORT_NAME else pictures.MOST_YARDS
    lines = sorted(pictures.main_lines(evaluation.case.network, most), key=lambda line: -cars[np.ix_(line, line)].sum())
    if lines[_MOST_LINES:]:
        yield Text(say("These are the busiest lines only. The formation plan has every yard's trains."))
    for line in lines[:_MOST_LINES]:
        title = f"{yards[line[0]]} – {yards[line[-1]]}"
        for number, chart in enumerate(pictures.strip_charts(evaluation, line, _STRIP_ROWS, names.short)):
            yield Drawing(say("{line}, continued", line=title) if number else title, chart)
