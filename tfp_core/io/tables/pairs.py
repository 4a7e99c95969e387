"""One number for each pair of stations, as a matrix or as rows: what flows and ranges share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import MOST_FAULTS, Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.tables.long_form import Entries, long_header, read_entries
from tfp_core.io.tables.matrix import find_matrix, read_matrix
from tfp_core.io.tables.reshaping import long_table
from tfp_core.io.tables.shorthand import with_pairs_apart
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.words import Message, option_keys, together


def holds_pairs(declared: Sequence[Column], labels: Labels, options: ReadOptions, grid: Grid) -> bool:
    header = long_header(grid := with_pairs_apart(grid, labels, Log("")), declared, options)
    names = [column.name for column in declared if column is not schema.CARS]
    has_amounts = schema.CARS not in declared or header.has("cars") or sum(map(bool, header.texts)) > len(names)
    return (header.has(*names) and has_amounts) or find_matrix(grid, labels) is not None


def pairs_in(
    grid: Grid, declared: Sequence[Column], labels: Labels, options: ReadOptions, log: Log
) -> tuple[Grid, Entries, Header | None]:
    """The grid as it was read, and entries whose names are as they are to be kept. A matrix has no header."""
    header = long_header(grid := with_pairs_apart(grid, labels, log), declared, options)
    named = header.has(*(c.name for c in declared)) and not all(labels.has(header.title(c.name)) for c in declared[1:])
    if header.has("origin", "destination") and not named:
        cells = (grid.value(row, header.places["destination"]) for row in grid.below(header.row))
        named = not labels.has(header.title("destination")) and any(labels.has(c) and not is_number(c) for c in cells)
    if not named and (layout := find_matrix(grid, labels)):
        return grid, swapped(read_matrix(grid, layout, labels, declared[-1], options, log), options, log), None
    if not named and sum(map(labels.has, header.texts)) > 2:
        template = (
            "Station names were found along the top, but not down the side. Start each row with its origin. "
            "The header needs a corner cell above those names."
        )
        log.stop(Message("origins_missing", template), grid.rows[header.row])
    grid, header = long_table(grid, declared, labels, options, log)
    return grid, swapped(_named_rows(grid, header, declared, labels, options, log), options, log), header


def swapped(entries: Entries, options: ReadOptions, log: Log) -> Entries:
    if options.swap:
        log.note(Message("ends_swapped", "Origins and destinations were swapped."))
    return replace(entries, ends=entries.ends[:, ::-1]) if options.swap else entries


def _named_rows(
    grid: Grid, header: Header, declared: Sequence[Column], labels: Labels, options: ReadOptions, log: Log
) -> Entries:
    """A list's entries with their ends spelled as the stations are. An unknown name is one fault, at its first row."""
    entries = read_entries(grid, header, declared, labels, options, log)
    rows, places = grid.rows[entries.rows], labels.places(entries.names, log)
    kept = [
        place != UNKNOWN or (declared[-1] is schema.CARS and labels.may_keep(cell))
        for cell, place in zip(entries.names, places, strict=True)
    ]
    unknown = ~np.array(kept, dtype=bool)[entries.ends]
    _, firsts, repeats = np.unique(entries.ends[unknown], return_index=True, return_counts=True)
    for (r, c), times in sorted(zip(np.argwhere(unknown)[firsts].tolist(), repeats.tolist(), strict=True))[:100]:
        cell = entries.names[entries.ends[r, c]]
        log.fault(_stranger(cell, times, labels), rows[r], header.title(declared[c].name))
    spelt, names = pd.factorize(np.array(list(map(labels.spelling, entries.names, places)), dtype=object))
    ends = spelt[entries.ends]
    own = (ends[:, 0] == ends[:, 1]) & ~unknown[:, 0] & (entries.amounts > 0)
    for r in np.flatnonzero(own & (declared[-1] is not schema.CARS) & (not labels.directory.detailed))[:MOST_FAULTS]:
        template = "Both ends are the same station. Correct or remove the row."
        log.fault(Message("row_to_itself", template), rows[r], header.title("destination"))
    return replace(entries, names=list(names), ends=ends)


def _stranger(cell: Any, times: int, labels: Labels) -> Message:
    alias = Message("alias_hint", "If a station serves it, give it an alias.")
    again = Message("occurs", "It occurs {count:,} time.", "It occurs {count:,} times.", count=times)
    is_a_name = cell != "" and not is_number(cell)
    return together(labels.unknown(cell), alias if is_a_name else None, again if times > 1 else None)


def is_mirrored(ends: np.ndarray, labels: Labels, options: ReadOptions, log: Log) -> bool:
    """A table with no pair in both directions may be a triangle that stands for both."""
    ends = ends[ends[:, 0] != ends[:, 1]].astype(np.int64)
    size = int(ends.max(initial=0)) + 1
    given = pd.Index(pd.unique(ends @ [size, 1]))
    one_way = len(given) > 0 and not given.isin(ends @ [1, size]).any()
    if options.triangle == "both_ways" and one_way:
        log.note(Message("triangle_mirrored", "Each pair is given in one direction, and was copied to the other."))
        return True
    if options.triangle == "both_ways" and len(given):
        template = "Some pairs are given in both directions, so this is no triangle and nothing was mirrored."
        log.warn(Message("no_triangle", template))
    elif options.triangle is None and one_way and len(given) >= max(2, len(labels.names) - 1):
        template = (
            "Each pair is given in one direction only, as in a triangle, and was read so. If the numbers hold in both "
            "directions, have the matrix read as the same both ways."
        )
        log.warn(together(Message("triangle_one_way", template), option_keys("triangle=both_ways")))
    return False
