"""A plan as rows of station, destination and next station, or as a list of blocks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import MOST_FAULTS, Log
from tfp_core.io.parsing.headers import Header, body_rows, find_header, other_columns, refuse_rivals
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.model import schema
from tfp_core.model.column import BadCell, Column
from tfp_core.model.network import Network
from tfp_core.model.plan import UNSET, Pair, Plan, circling
from tfp_core.model.route_names import not_a_path, route_text, stations_in, with_ends
from tfp_core.words import Message, Series, listed

ROUTING_KEYS = ("station", "destination", "next")
BLOCK_KEYS = ("from", "to")
# The export's further columns beside a plan. They are worked out from it, so nothing is lost by passing over them.
WORKED_OUT = (
    *("Train", "Cars (cars/day)", "Trains (trains/day)", "Flows carried (cars/day)"),
    *("Leaves", "Trains a week", "Cars a train"),
)
# The header of a column that marks a saved plan whose cars the program chose.
ROUTED_BY = "Cars routed by"
# A list of blocks. Each is its two ends or, where it is given a route, every station of that.
BlockList = tuple[tuple[str, ...], ...]


class RouteRow(NamedTuple):
    """A block's route as it was written: one text, or a list of names."""

    number: int
    title: str
    start: Any
    end: Any
    route: Any


class Rows(NamedTuple):
    """Row numbers, the titles of the two or three columns, each row's cells, and the routes that are given."""

    numbers: Sequence[int]
    titles: Sequence[str]
    cells: Sequence[Sequence[Any]]
    routes: Sequence[RouteRow] = ()
    routed_by_us: bool = False
    # Whether they were worked out from another form, and are not the file's own cells.
    is_derived: bool = False


def holds_plan(grid: Grid) -> bool:
    return find_header(grid, schema.ROUTING).has(*ROUTING_KEYS) or find_header(grid, vocabulary.BLOCKS).has(*BLOCK_KEYS)


def _plan_header(grid: Grid, log: Log) -> tuple[Sequence[Column], Header]:
    """That of a routing table, or of a list of blocks, for which a routing table that lacks a column must not pass."""
    declared: Sequence[Column] = schema.ROUTING
    header = find_header(grid, (*declared, schema.ROUTE))
    if not header.has("next") and "station" not in map(vocabulary.key, header.texts):
        declared = vocabulary.BLOCKS
        header = find_header(grid, (*declared, schema.ROUTE))
    if missing := [column.name for column in declared if not header.has(column.name)]:
        template = (
            "There is no column for {columns}. A plan needs the headers yard, train to and cars for; or station, "
            "destination and next; or from and to, for a list of blocks."
        )
        log.stop(Message("plan_column_missing", template, columns=listed(missing)), grid.rows[header.row])
    return declared, header


def plan_rows(grid: Grid, labels: Labels, log: Log) -> Rows:
    """The cells of a routing table or a list of blocks, with any routes, and without a last row of totals."""
    if grid.height > 2 * schema.MAX_YARDS**2:
        template = "The table runs to row {row:,}, and no plan is that long. Check that it is the right file."
        log.stop(Message("plan_too_long", template, row=grid.rows[-1]))
    declared, header = _plan_header(grid, log)
    refuse_rivals(grid, header, log)
    rows = body_rows(grid, header, declared, labels.has, log)
    lacking = None if declared is schema.ROUTING else (*declared, schema.ROUTE)
    other_columns(grid, header, rows, lacking, log, [c for c, text in enumerate(header.texts) if text in WORKED_OUT])
    places = [header.places[column.name] for column in declared]
    cells = {int(grid.rows[r]): [grid.value(r, c) for c in places] for r in rows}
    last = grid.line(rows[-1]) if len(rows) else []
    if any(map(vocabulary.is_total, last)) and not any(labels.has(last[c]) for c in places):
        cells.popitem()
    routes = [
        RouteRow(number, header.title("route"), row[0], row[-1], text)
        for r, (number, row) in zip(rows if header.has("route") else (), cells.items(), strict=False)
        if (text := grid.text(r, header.places["route"]))
    ]
    return Rows(list(cells), [header.texts[c] for c in places], list(cells.values()), routes, ROUTED_BY in header.texts)


class _Next(NamedTuple):
    """Where the cars of a pair go next, and the row that says so."""

    station: int
    row: int


def plan_of(rows: Rows, labels: Labels, network: Network | None, log: Log, detours: bool = False) -> Plan | BlockList:
    """With a `network`, the next stations and the routes are checked against it."""
    names, found = labels.names, _next_stations(rows, labels, log)
    routes = _routes(rows.routes, labels, network, log)
    if len(rows.titles) == 2:
        one, many = "This is a list of {count:,} block.", "This is a list of {count:,} blocks."
        log.note(Message("list_of_blocks", one, many, count=len(found)))
        return tuple(routes.get(ends, ends) for ends in ((names[start], names[end]) for start, end in found))
    following = np.full((len(names), len(names)), UNSET)
    for pair, onward in found.items():
        following[pair] = onward.station
    one, many = "The next yard is given for {count:,} pair.", "The next yard is given for {count:,} pairs."
    log.note(Message("plan_pairs", one, many, count=len(found)))
    if network is not None and found and not _has_circles(following, found, names, log):
        _check_paths(found, labels, network, rows.titles[-1], log, detours)
    if network is not None:
        routes = {ends: route for ends, route in routes.items() if list(route) != network.route(*network.ends(ends))}
    return Plan(names, following, tuple(routes.values()), rows.routed_by_us)


def _next_stations(rows: Rows, labels: Labels, log: Log) -> dict[tuple[int, int], _Next]:
    """By the places of each row's first two stations. In a list of blocks, the second is also the next."""
    values = list(dict.fromkeys(cell for row in rows.cells for cell in row))
    place, found = dict(zip(values, labels.places(values, log), strict=True)), dict[tuple[int, int], _Next]()
    for number, row in zip(rows.numbers, rows.cells, strict=True):
        at = [place[cell] for cell in row]
        if len(log.faults) >= MOST_FAULTS:
            break
        if UNKNOWN in at:
            for c in np.flatnonzero(np.equal(at, UNKNOWN)).tolist():
                log.fault(labels.unknown(row[c]), number, rows.titles[c])
        elif len(at) == 3 and len(set(at)) == 1:
            continue  # The diagonal of a full table: these cars have arrived.
        elif at[0] in at[1:]:
            template = "Cars at {station} are sent to it. Name another station."
            message = Message("sent_to_itself", template, station=labels.names[at[0]])
            log.fault(message, number, rows.titles[at.index(at[0], 1)])
        elif (first := found.setdefault((at[0], at[1]), _Next(at[-1], number))).station != at[-1]:
            station, goal, onward = (labels.names[i] for i in (*at[:2], first.station))
            template = "Row {row} sends the cars at {station} for {goal} to {onward}. Keep one of the two rows."
            message = Message("plan_row_twice", template, row=first.row, station=station, goal=goal, onward=onward)
            log.fault(message, number, rows.titles[-1])
    return found


def _routes(rows: Sequence[RouteRow], labels: Labels, network: Network | None, log: Log) -> dict[Pair, tuple[str, ...]]:
    lookup, found = labels.directory.lookup, dict[Pair, tuple[int, tuple[str, ...]]]()
    for number, title, *cells, written in rows:
        if len(log.faults) >= MOST_FAULTS:
            break
        if UNKNOWN in (places := labels.places(cells, log)):
            log.fault(labels.unknown(cells[list(places).index(UNKNOWN)]), number, title)
            continue
        ends = labels.names[places[0]], labels.names[places[1]]
        try:
            text = route_text(map(str, written)) if isinstance(written, list) else str(written)
            route = with_ends(ends[0], stations_in(text, lookup), ends[1])
        except BadCell as error:
            log.fault(error.message, number, title)
            continue
        if fault := network and not_a_path(network.railway, route):
            log.fault(fault, number, title)
        elif (first := found.setdefault(ends, (number, route)))[1] != route:
            template = "Row {row} gives the block {start}→{end} another route. Keep one."
            log.fault(Message("two_routes", template, row=first[0], start=ends[0], end=ends[1]), number, title)
    return {ends: route for ends, (_, route) in found.items()}


def _has_circles(following: np.ndarray, found: dict[tuple[int, int], _Next], names: Sequence[str], log: Log) -> bool:
    """Each circle is one fault, which names all its rows."""
    lost, seen = np.argwhere(circling(following)).tolist(), set()
    for at, goal in lost[:MOST_FAULTS]:
        way: dict[int, int] = {}
        while at not in way:
            way[at], at = found[at, goal].row, found[at, goal].station
        circle = list(way)[list(way).index(at) :]
        if (key := (goal, min(circle))) not in seen:
            seen.add(key)
            template = "Cars for {goal} go round in a circle, {yards:→}, by rows {rows}. Send them on in one of those."
            yards, rows = Series(names[yard] for yard in (*circle, at)), sorted({way[yard] for yard in circle})
            log.fault(Message("rows_circle", template, goal=names[goal], yards=yards, rows=listed(rows)), rows[-1])
    return bool(lost)


def _check_paths(
    found: dict[tuple[int, int], _Next], labels: Labels, network: Network, title: str, log: Log, detours: bool
) -> None:
    place = np.array([network.index[name] for name in labels.names])
    table = np.array([(*pair, *rest) for pair, rest in found.items()])
    at, goal, via = place[table[:, :3]].T
    for i in np.flatnonzero(~network.may_go(at, via, goal, detours))[:MOST_FAULTS]:
        log.fault(network.off_path(at[i], via[i], goal[i]), table[i, 3], title)
