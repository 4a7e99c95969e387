"""A plan as rows of station, destination and next station, or as a list of blocks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import MOST_FAULTS, Log
from tfp_core.io.parsing.headers import body_rows, find_header, other_columns, refuse_rivals
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.model import schema
from tfp_core.model.column import BadCell, Column
from tfp_core.model.network import Network
from tfp_core.model.plan import UNSET, Pair, Plan
from tfp_core.model.route_names import not_a_path, route_text, stations_in, with_ends
from tfp_core.words import Message, listed

ROUTING_KEYS = ("station", "destination", "next")
BLOCK_KEYS = ("from", "to")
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


def holds_plan(grid: Grid) -> bool:
    return find_header(grid, schema.ROUTING).has(*ROUTING_KEYS) or find_header(grid, vocabulary.BLOCKS).has(*BLOCK_KEYS)


def plan_rows(grid: Grid, labels: Labels, log: Log) -> Rows:
    if grid.height > 2 * schema.MAX_YARDS**2:
        log.stop(
            Message(
                "plan_too_long",
                "There are {count:,} rows, more than any plan has. Check that it is the right file.",
                count=grid.height,
            )
        )
    declared: Sequence[Column] = schema.ROUTING
    header = find_header(grid, (*declared, schema.ROUTE))
    # A routing table that lacks a column must not pass for a list of blocks.
    if not header.has("next") and not any(vocabulary.key(text) == "station" for text in header.texts):
        declared = vocabulary.BLOCKS
        header = find_header(grid, (*declared, schema.ROUTE))
    if missing := [column.name for column in declared if not header.has(column.name)]:
        log.stop(
            Message(
                "plan_column_missing",
                "There is no column for {columns}. A plan needs the headers station, destination and next, or "
                "from and to for a list of blocks.",
                columns=listed(missing),
            ),
            grid.rows[header.row],
        )
    refuse_rivals(grid, header, log)
    rows = body_rows(grid, header, declared, labels.has, log)
    other_columns(grid, header, rows, (*declared, schema.ROUTE), log, expected=declared is schema.ROUTING)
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
    return Rows(list(cells), [header.texts[c] for c in places], list(cells.values()), routes)


def plan_of(rows: Rows, labels: Labels, network: Network | None, log: Log, detours: bool = False) -> Plan | BlockList:
    """With a `network`, the next stations and the routes are checked against it."""
    numbers, titles, cells, _ = rows
    values = list(dict.fromkeys(cell for row in cells for cell in row))
    place = dict(zip(values, labels.places(values, log), strict=True))
    names = labels.names
    unknown: dict[str, Message] = {}
    found: dict[tuple[int, int], tuple[int, int]] = {}
    for number, row in zip(numbers, cells, strict=True):
        at = [place[cell] for cell in row]
        if len(log.faults) >= MOST_FAULTS:
            break
        if UNKNOWN in at:
            for cell, title in zip(row, titles, strict=True):
                if place[cell] == UNKNOWN:
                    unknown[text_of(cell)] = unknown.get(text_of(cell)) or labels.unknown(cell)
                    log.fault(unknown[text_of(cell)], number, title)
        elif len(at) == 3 and len(set(at)) == 1:
            continue  # The diagonal of a full table: these cars have arrived.
        elif at[0] in at[1:]:
            log.fault(
                Message(
                    "sent_to_itself", "Cars at {station} are sent to it. Name another station.", station=names[at[0]]
                ),
                number,
                titles[at.index(at[0], 1)],
            )
        elif (first := found.setdefault((at[0], at[1]), (at[-1], number)))[0] != at[-1]:
            message = Message(
                "plan_row_twice",
                "Row {row} sends the cars at {station} for {destination} to {onward}. Keep one of the two rows.",
                row=first[1],
                station=names[at[0]],
                destination=names[at[1]],
                onward=names[first[0]],
            )
            log.fault(message, number, titles[-1])
    routes = _routes(rows.routes, labels, network, log)
    if len(titles) == 2:
        log.note(Message("list_of_blocks", "A list of {count:,} blocks.", count=len(found)))
        return tuple(routes.get(ends, ends) for ends in ((names[start], names[end]) for start, end in found))
    following = np.full((len(names), len(names)), UNSET)
    for pair, (onward, _) in found.items():
        following[pair] = onward
    if network is not None and found:
        _check_paths(found, labels, network, titles[-1], log, detours)
    log.note(Message("plan_pairs", "The next station for {count:,} pairs.", count=len(found)))
    if network is not None:
        routes = {ends: route for ends, route in routes.items() if list(route) != network.route(*network.ends(ends))}
    return Plan(names, following, tuple(routes.values()))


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


def _check_paths(
    found: dict[tuple[int, int], tuple[int, int]], labels: Labels, network: Network, title: str, log: Log, detours: bool
) -> None:
    place = np.array([network.index[name] for name in labels.names])
    table = np.array([(*pair, *rest) for pair, rest in found.items()])
    at, goal, via = place[table[:, :3]].T
    for i in np.flatnonzero(~network.may_go(at, via, goal, detours))[:MOST_FAULTS]:
        log.fault(network.off_path(at[i], via[i], goal[i]), table[i, 3], title)
