"""Flows and their ranges: one number for each pair of stations, as a matrix or as rows."""

from collections.abc import Sequence

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.delimited import text_field
from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.source import Source
from tfp_core.io.log import MOST_FAULTS, Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.headers import Header
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.tables.finding import open_grid
from tfp_core.io.tables.long_form import long_header, read_entries, tonnes_in_a_car
from tfp_core.io.tables.matrix import find_matrix, read_matrix
from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS, Column, show_number
from tfp_core.model.messages import Message, amount, together
from tfp_core.model.names import fold
from tfp_core.model.schema import MOST_CARS

CORNER = "Origin \\ Destination"


def read_flows(source: Source, stations: Sequence[str], options: ReadOptions = NO_OPTIONS) -> Reading[np.ndarray]:
    """Cars a day from each station (row) to each other (column), in the order of `stations`."""
    labels = Labels(stations)
    grid, log = open_grid(source, "flows", options, stations, lambda g: holds_pairs(g, schema.FLOWS, labels, options))
    return log.finish(flows_in(grid, labels, options, log))


def read_ranges(source: Source, stations: Sequence[str], options: ReadOptions = NO_OPTIONS) -> Reading[np.ndarray]:
    """Each pair's fluctuation as a share, and NaN where none is given."""
    labels = Labels(stations)
    grid, log = open_grid(source, "ranges", options, stations, lambda g: holds_pairs(g, schema.RANGES, labels, options))
    return log.finish(ranges_in(grid, labels, options, log))


def holds_pairs(grid: Grid, declared: Sequence[Column], labels: Labels, options: ReadOptions) -> bool:
    return len(long_header(grid, declared, options).places) == len(declared) or find_matrix(grid, labels) is not None


def flows_in(grid: Grid, labels: Labels, options: ReadOptions, log: Log) -> np.ndarray:
    matrix, header = _pairs_in(grid, schema.FLOWS, labels, options, log)
    flows = np.nan_to_num(matrix) / tonnes_in_a_car(header, options, log)
    if header and vocabulary.PER_MONTH.search(header.units["cars"]):
        log.fault(
            Message("flows_for_a_month", "The amounts are for a month. Convert them to cars a day."),
            column=header.title("cars"),
        )
    for i, j in np.argwhere(flows > MOST_CARS)[:MOST_FAULTS]:
        log.fault(
            Message(
                "flow_too_large",
                "{origin}→{destination} has {cars} cars a day, and the maximum is {limit:,.0f}. Check the unit and "
                "the decimal mark.",
                origin=labels.names[i],
                destination=labels.names[j],
                cars=amount(flows[i, j]),
                limit=MOST_CARS,
            )
        )
    flows = _mirrored(flows, flows > 0, options, log).round(DECIMALS) + 0.0
    log.note(
        Message(
            "flows_total",
            "Total: {cars} cars a day in {count:,} flows.",
            cars=amount(flows.sum()),
            count=np.count_nonzero(flows),
        )
    )
    return flows


def ranges_in(grid: Grid, labels: Labels, options: ReadOptions, log: Log) -> np.ndarray:
    ranges, _ = _pairs_in(grid, schema.RANGES, labels, options, log)
    ranges = _mirrored(ranges, ~np.isnan(ranges), options, log).round(DECIMALS) + 0.0
    log.note(
        Message("own_ranges", "{count:,} pairs have a range of their own.", count=np.count_nonzero(~np.isnan(ranges)))
    )
    return ranges


def _pairs_in(
    grid: Grid, declared: Sequence[Column], labels: Labels, options: ReadOptions, log: Log
) -> tuple[np.ndarray, Header | None]:
    header = long_header(grid, declared, options)
    named = len(header.places) == len(declared) and not all(labels.has(header.title(c.name)) for c in declared[1:])
    if not named and (layout := find_matrix(grid, labels)):
        _warn_of_titles(grid, layout.top, layout.side, declared, options, log)
        return read_matrix(grid, layout, labels, declared[-1], options, log), None
    if not named and sum(map(labels.has, header.texts)) > 2:
        message = Message(
            "origins_missing",
            "Station names were found along the top, but not down the side. Start each row with its origin. "
            "The header needs a corner cell above those names.",
        )
        log.stop(message, grid.rows[header.row])
    return _summed_rows(grid, header, declared, labels, options, log), header


def _warn_of_titles(
    grid: Grid, top: int, side: int, declared: Sequence[Column], options: ReadOptions, log: Log
) -> None:
    """A matrix has no header for its numbers, so any unit is in its title or its corner."""
    if declared[-1] is not schema.CARS:
        return
    for text in (*(text for row in range(top) for text in grid.line(row)), grid.text(top, side)):
        if vocabulary.NOT_DAILY.search(fold(text)) or (
            options.tonnes_per_car is None and vocabulary.TONNES.search(fold(text))
        ):
            log.warn(
                Message(
                    "other_unit_suggested",
                    "'{text}' suggests another unit, but the numbers were read as cars a day. Check that.",
                    text=text[:60],
                )
            )


def _summed_rows(
    grid: Grid, header: Header, declared: Sequence[Column], labels: Labels, options: ReadOptions, log: Log
) -> np.ndarray:
    entries = read_entries(grid, header, declared, labels, options, log)
    rows, size, is_cars = grid.rows[entries.rows], len(labels.names), declared[-1] is schema.CARS
    ends = np.array(labels.places(entries.names, log), dtype=int)[entries.ends]
    unknown = np.argwhere(ends == UNKNOWN)
    _, firsts, repeats = np.unique(entries.ends[ends == UNKNOWN], return_index=True, return_counts=True)
    for first, times in sorted(zip(firsts.tolist(), repeats.tolist(), strict=True))[:100]:
        r, c = unknown[first]
        again = Message("occurs", "It occurs {times:,} times.", times=times) if times > 1 else None
        log.fault(
            together(labels.unknown(entries.names[entries.ends[r, c]]), again), rows[r], header.title(declared[c].name)
        )
    known, own = (ends != UNKNOWN).all(axis=1), ends[:, 0] == ends[:, 1]
    for r in np.flatnonzero(known & own & (entries.amounts > 0))[:MOST_FAULTS]:
        log.fault(
            Message("row_to_itself", "Both ends are the same station. Correct or remove the row."),
            rows[r],
            header.title("destination"),
        )
    if is_cars and not len(rows):
        log.fault(Message("no_flow_rows", "There are no rows below the header. Add the flows."))

    given = known & ~own & ~np.isnan(entries.amounts)
    pairs, amounts = ends[given] @ [size, 1], entries.amounts[given]
    matrix = np.full(size * size, np.nan)
    if is_cars:
        matrix[pairs] = np.bincount(pairs, amounts, size * size)[pairs]
        if len(pairs) > (distinct := np.count_nonzero(~np.isnan(matrix))):
            log.note(
                Message(
                    "pair_rows_summed",
                    "Several rows for one pair were summed: {rows:,} rows gave {pairs:,} pairs.",
                    rows=len(pairs),
                    pairs=distinct,
                )
            )
            _warn_of_dates(grid, header, entries.rows, log)
    else:
        matrix[pairs[::-1]] = amounts[::-1]
        for row in rows[given][matrix[pairs] != amounts][:MOST_FAULTS]:
            log.fault(
                Message("range_differs", "This pair already has another range. Remove one row."),
                row,
                header.title("range"),
            )
    return matrix.reshape(size, size)


def _warn_of_dates(grid: Grid, header: Header, rows: np.ndarray, log: Log) -> None:
    for c, text in enumerate(header.texts):
        if vocabulary.match(text, (schema.DATE,)) and (dates := len(np.unique(grid.codes[rows, c]))) > 1:
            log.fault(
                Message(
                    "flows_of_several_dates",
                    "The rows are for {count:,} dates, whose sum is no day's flow. Load them as history.",
                    count=dates,
                ),
                column=text,
            )


def _mirrored(matrix: np.ndarray, given: np.ndarray, options: ReadOptions, log: Log) -> np.ndarray:
    """A table with no pair in both directions may be a triangle that stands for both."""
    one_way = given.any() and not (given & given.T).any()
    if options.triangle == "both_ways" and one_way:
        log.note(Message("triangle_mirrored", "Each pair is given in one direction, and was copied to the other."))
        return np.where(given.T, matrix.T, matrix)
    if options.triangle == "both_ways" and given.any():
        log.warn(
            Message(
                "no_triangle",
                "Some pairs are given in both directions, so this is no triangle and nothing was mirrored.",
            )
        )
    elif options.triangle is None and one_way and given.sum() >= max(2, len(matrix) - 1):
        log.warn(
            Message(
                "triangle_one_way",
                "Each pair is given in one direction only, as in a triangle, and was read so. If the numbers hold "
                "in both directions, set triangle to both_ways.",
            )
        )
    return matrix


def number_field(number: float) -> str:
    """A number that no reader can take for thousands, as one might 1.125."""
    text = show_number(number)
    return text + "0" if text[-4:-3] == "." else text


def write_flows(case: Case) -> bytes:
    """The case's flows as a CSV matrix with origins in rows. The byte-order mark lets Excel read the names."""
    names = [text_field(name) for name in case.stations]
    lines = [[CORNER, *names], *([name, *map(number_field, row)] for name, row in zip(names, case.flows, strict=True))]
    return "".join(",".join(line) + "\n" for line in lines).encode("utf-8-sig")
