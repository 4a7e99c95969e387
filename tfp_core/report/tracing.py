"""One flow followed from the planner's row to the yards that take it, in sentences."""

from collections.abc import Iterator

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.plan import UNSET
from tfp_core.model.reduction import Fate
from tfp_core.model.route_names import route_text
from tfp_core.words import Message, listed


def trace(case: Case, move: int, evaluation: Evaluation | None = None) -> list[Message]:
    """`move` is a place in the reduction of the case's demand."""
    return [*_amount(case, move), *_names(case, move), *_way(case, move, evaluation)]


def _amount(case: Case, move: int) -> Iterator[Message]:
    demand, rows = demand_of(case), case.rows_in_use
    reduction, row = demand.reduction, demand.reduction.row[move]
    cars = reduction.share[move] * demand.amounts[row]
    if reduction.is_empty[move]:
        one = "{count:cars} empty car a day returns, {share:g} for each loaded one."
        many = "{count:cars} empty cars a day return, {share:g} for each loaded one."
        yield Message("trace_empties", one, many, count=cars, share=reduction.share[move] / reduction.share[row])
    elif rows.in_tonnes[row] and reduction.share[row]:
        one = "{tonnes:amount} tonnes a day, at {load:g} a car, fill {count:cars} car."
        many = "{tonnes:amount} tonnes a day, at {load:g} a car, fill {count:cars} cars."
        yield Message("trace_tonnes", one, many, tonnes=demand.amounts[row], load=1 / reduction.share[row], count=cars)
    elif not rows.in_tonnes[row]:
        yield Message("trace_cars", "{count:cars} car a day.", "{count:cars} cars a day.", count=cars)


def _names(case: Case, move: int) -> Iterator[Message]:
    rows, row, railway = case.rows_in_use, demand_of(case).reduction.row[move], case.railway
    for name in dict.fromkeys((rows.places[rows.origin[row]], rows.places[rows.destination[row]])):
        if (place := railway.directory.lookup.find(name)) is None:
            yield Message(
                "trace_unknown", "'{name}' matches no station, so they are left out. Give it an alias.", name=name
            )
        elif name != railway.names[place]:
            template = "'{name}' stands for the station {station}."
            yield Message("trace_alias", template, name=name, station=railway.title(railway.names[place]))


def _way(case: Case, move: int, evaluation: Evaluation | None) -> Iterator[Message]:
    """Sentences on how some cars travel: their path, and what kind of train takes them."""
    reduction, railway = demand_of(case).reduction, case.railway
    fate, journey = reduction.fate[move], reduction.journey[move]
    if fate == Fate.SAME_STATION:
        yield Message("trace_same_station", "Both ends are one station, so they are left out.")
    if journey == UNSET:
        return
    path = case.network.paths.path(reduction.journeys.origin[journey], reduction.journeys.destination[journey])
    yards = [railway.names[station] for station in path if railway.is_yard[station]]
    yield _path(len(path) - 1, yards)
    if (place := demand_of(case).prescribed[move]) != UNSET:
        yield Message(
            "trace_prescribed", "They take a prescribed route instead: {route}.", route=route_text(case.routes[place])
        )
    if fate == Fate.UNIT:
        one = "Their commodity has unit trains of {count:g} car, which run through. No yard takes them."
        many = "Their commodity has unit trains of {count:g} cars, which run through. No yard takes them."
        yield Message("trace_unit", one, many, count=reduction.unit_size[move])
    elif fate == Fate.LOCAL:
        yield Message(
            "trace_local", "With fewer than two yards on the way they are local, and ride no block of the plan."
        )
    else:
        template = "So they are planned from the first, {first}, to the last, {last}."
        yield Message("trace_planned", template, first=railway.title(yards[0]), last=railway.title(yards[-1]))
        if evaluation:
            yield _sorting(evaluation.stops(yards[0], yards[-1]))


def _path(sections: int, yards: list[str]) -> Message:
    if not yards:
        one = "Their default path has {count:,} section, and no yard."
        many = "Their default path has {count:,} sections, and no yard."
        return Message("trace_path_without_yards", one, many, count=sections)
    one = "Their default path has {count:,} section, and these yards: {yards}."
    many = "Their default path has {count:,} sections, and these yards: {yards}."
    return Message("trace_path", one, many, count=sections, yards=listed(yards, 30))


def _sorting(stops: list[str]) -> Message:
    if not stops:
        return Message("trace_no_way", "The plan has no way for them by yards that can sort them.")
    if len(stops) == 2:
        return Message("trace_unsorted", "The plan takes them there on one block.")
    return Message("trace_sorted", "The plan sorts them at {yards}.", yards=listed(stops[1:-1], 30))
