"""Reading a plan: a JSON result, a workbook, a routing table or a list of blocks."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfp_core import columns
from tfp_core.io import limits, words
from tfp_core.io.decoding import to_utf8
from tfp_core.io.grid import Grid, text_of
from tfp_core.io.labels import UNKNOWN, Labels
from tfp_core.io.opening import choose_sheet, open_grid
from tfp_core.io.reading import MOST_FAULTS, NO_OPTIONS, Log, Reading, ReadOptions, listed
from tfp_core.io.records import body_rows, find_header, other_columns, refuse_rivals
from tfp_core.io.saved import SOLUTIONS, read_solutions
from tfp_core.io.source import Source, Upload, fetch
from tfp_core.io.workbook import Workbook, is_workbook
from tfp_core.names import fold
from tfp_core.network import Network
from tfp_core.plan import UNSET, Pair, Plan

_ROUTING = ("station", "destination", "next")
_BLOCK = ("from", "to")
# Row numbers, the titles of the two or three columns, and each row's cells.
Rows = tuple[Sequence[int], Sequence[str], Sequence[Sequence[Any]]]


def read_plan(
    source: Source, stations: Sequence[str], options: ReadOptions = NO_OPTIONS, *, network: Network | None = None
) -> Reading[Plan | tuple[Pair, ...]]:
    """A plan or, from a bare list of blocks, its pairs. With a `network`, each next station must be on the path."""
    upload, labels = fetch(source), Labels(stations)
    log = Log(upload.name, "plan")
    if is_workbook(upload.data):
        rows, log = _from_workbook(upload, labels, options, log)
    elif upload.data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[")) and _is_json(upload):
        rows = _from_json(upload, labels, options, log)
    else:
        grid, log = open_grid(upload, "plan", options, stations, holds_plan)
        rows = plan_rows(grid, labels, log)
    if not rows[0]:
        log.stop("The plan has no rows. Add them, or check that the result holds a plan.")
    return log.finish(plan_of(rows, labels, network, log))


def _is_json(upload: Upload) -> bool:
    """A table's title may start with a bracket too."""
    head = bytes(byte for byte in upload.data[:400] if byte > 32 and byte < 128)
    return upload.name.lower().endswith(".json") or head.startswith((b"{", b"[{", b"[]"))


def holds_plan(grid: Grid) -> bool:
    return find_header(grid, columns.ROUTING).has(*_ROUTING) or find_header(grid, words.BLOCKS).has(*_BLOCK)


def plan_rows(grid: Grid, labels: Labels, log: Log) -> Rows:
    if grid.height > 2 * columns.MAX_STATIONS**2:
        log.stop(f"There are {grid.height:,} rows, more than any plan has. Check that it is the right file.")
    declared: Sequence[columns.Column] = columns.ROUTING
    header = find_header(grid, declared)
    # A routing table that lacks a column must not pass for a list of blocks.
    if not header.has("next") and not any(words.key(text) == "station" for text in header.texts):
        declared = words.BLOCKS
        header = find_header(grid, declared)
    if missing := [column.name for column in declared if not header.has(column.name)]:
        log.stop(
            f"There is no column for {listed(missing)}. A plan needs the headers station, destination and next, "
            "or from and to for a list of blocks.",
            grid.rows[header.row],
        )
    refuse_rivals(grid, header, log)
    rows = body_rows(grid, header, declared, labels.has, log)
    other_columns(grid, header, rows, declared, log, expected=declared is columns.ROUTING)
    places = [header.places[column.name] for column in declared]
    cells = {int(grid.rows[r]): [grid.value(r, c) for c in places] for r in rows}
    last = grid.line(rows[-1]) if len(rows) else []
    if any(map(words.is_total, last)) and not any(labels.has(last[c]) for c in places):
        cells.popitem()
    return list(cells), [header.texts[c] for c in places], list(cells.values())


def _from_workbook(upload: Upload, labels: Labels, options: ReadOptions, log: Log) -> tuple[Rows, Log]:
    book = Workbook(upload.data, log)
    sheets = {fold(name): name for name in book.sheets}
    wanted = options.sheet
    if SOLUTIONS in sheets and (wanted is None or fold(wanted) not in sheets):
        plans = {key: s.plan for key, s in read_solutions(book, upload.name).items() if s.plan is not None}
        keys = [*plans, *(["baseline"] if "baseline" in sheets else [])]
        if not keys:
            log.stop("This saved case holds no plan. Solve it and save it again.")
        wanted = keys[0] if wanted is None and len(keys) == 1 else wanted
        if wanted not in keys:
            log.ask(f"The case holds these plans: {listed(keys)}. Choose one.", "sheet", {key: key for key in keys})
        if wanted in plans:
            log.note(f"The saved plan '{wanted}'.")
            return (range(1, len(plans[wanted].routing) + 1), _ROUTING, plans[wanted].routing), log
    if wanted is None:
        wanted = next((name for name in ("routing", "plan", "blocks", "baseline") if name in sheets), None)
    if wanted is None and {"stations", "sections"} <= set(sheets):
        log.stop("This workbook holds a case but no plan. Choose an exported result, or name the sheet.")
    grid, log = choose_sheet(book, log, ReadOptions(sheet=wanted), holds_plan)
    return plan_rows(grid, labels, log), log


def _from_json(upload: Upload, labels: Labels, options: ReadOptions, log: Log) -> Rows:
    if len(upload.data) > limits.JSON_BYTES:
        log.stop(f"The result is over the limit of {limits.JSON_BYTES // limits.MB} MB. Keep only its routing.")
    text = to_utf8(upload.data, options.encoding, set(map(fold, labels.names)), log)
    try:
        result = json.loads(text)
    except (ValueError, RecursionError) as error:
        log.stop("The JSON is broken here. Save the result again.", getattr(error, "lineno", None))
    items = result.get("routing") or result.get("blocks") if isinstance(result, dict) else result
    if not isinstance(items, list) or not items:
        log.stop("The result holds no plan. It needs a list 'routing' of station, destination and next.")
    titles = _BLOCK if isinstance(items[0], dict) and "from" in items[0] and "next" not in items[0] else _ROUTING
    log.note("A JSON result; a row is an item of its list.")
    cells = [[item.get(title) if isinstance(item, dict) else None for title in titles] for item in items]
    return range(1, len(items) + 1), titles, [["" if cell is None else str(cell) for cell in row] for row in cells]


def plan_of(rows: Rows, labels: Labels, network: Network | None, log: Log) -> Plan | tuple[Pair, ...]:
    numbers, titles, cells = rows
    values = list(dict.fromkeys(cell for row in cells for cell in row))
    place = dict(zip(values, labels.places(values, log), strict=True))
    names = labels.names
    unknown: dict[str, str] = {}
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
                f"Cars at {names[at[0]]} are sent to it. Name another station.", number, titles[at.index(at[0], 1)]
            )
        elif (first := found.setdefault((at[0], at[1]), (at[-1], number)))[0] != at[-1]:
            message = f"Row {first[1]} sends the cars at {names[at[0]]} for {names[at[1]]} to {names[first[0]]}."
            log.fault(f"{message} Keep one of the two rows.", number, titles[-1])
    if len(titles) == 2:
        log.note(f"A list of {len(found):,} blocks.")
        return tuple((names[start], names[end]) for start, end in found)
    following = np.full((len(names), len(names)), UNSET)
    for pair, (onward, _) in found.items():
        following[pair] = onward
    if network is not None and found:
        _check_paths(found, labels, network, titles[-1], log)
    log.note(f"The next station for {len(found):,} pairs.")
    return Plan(names, following)


def _check_paths(
    found: dict[tuple[int, int], tuple[int, int]], labels: Labels, network: Network, title: str, log: Log
) -> None:
    place = np.array([network.index[name] for name in labels.names])
    table = np.array([(*pair, *rest) for pair, rest in found.items()])
    at, goal, via = place[table[:, :3]].T
    for i in np.flatnonzero(~network.on_path(at, via, goal))[:MOST_FAULTS]:
        path = [network.names[stop] for stop in network.path(int(at[i]), int(goal[i]))]
        log.fault(
            f"{network.names[via[i]]} is not on the path from {path[0]} to {path[-1]}, which is {'→'.join(path)}. "
            "Choose a station on it.",
            table[i, 3],
            title,
        )
