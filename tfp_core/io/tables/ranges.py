"""The pairs of stations that have a fluctuation range of their own."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.source import Source
from tfp_core.io.log import MOST_FAULTS, Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.finding import open_table
from tfp_core.io.tables.pairs import holds_pairs, is_mirrored, pairs_in
from tfp_core.model import schema
from tfp_core.model.column import DECIMALS
from tfp_core.model.directory import Directory
from tfp_core.model.plan import UNSET
from tfp_core.model.unchecked import table_of
from tfp_core.words import Message


def read_ranges(
    source: Source, stations: Directory | Sequence[str], options: ReadOptions = NO_OPTIONS
) -> Reading[pd.DataFrame]:
    """Read a file that gives some pairs of these stations a fluctuation range of their own."""
    labels = Labels(stations)
    fits = partial(holds_pairs, schema.RANGES, labels, options)
    grid, log = open_table(source, "ranges", options, labels.directory.words, fits)[0]
    return log.finish(ranges_in(grid, labels, options, log))


def ranges_in(grid: Grid, labels: Labels, options: ReadOptions, log: Log) -> pd.DataFrame:
    """Rows of origin, destination and a share."""
    grid, entries, header = pairs_in(grid, schema.RANGES, labels, options, log)
    ends, found = labels.directory.places(entries.names)[entries.ends], dict[tuple[int, int], float]()
    for r in np.flatnonzero((ends == UNSET).any(axis=1) & (header is None))[:MOST_FAULTS]:
        log.fault(labels.unknown(entries.names[entries.ends[r, ends[r].argmin()]]), grid.rows[entries.rows[r]])
    given = np.flatnonzero((ends != UNSET).all(axis=1) & (ends[:, 0] != ends[:, 1]) & ~np.isnan(entries.amounts))
    for r, (origin, destination) in zip(given, ends[given].tolist(), strict=True):
        if found.setdefault((origin, destination), share := float(entries.amounts[r])) != share:
            message = Message("range_differs", "This pair already has another range. Remove one row.")
            log.fault(message, grid.rows[entries.rows[r]], header.title("range") if header else "")
    if is_mirrored(ends[given], labels, options, log):
        found |= {(j, i): share for (i, j), share in found.items()}
    one, many = "{count:,} pair has a range of its own.", "{count:,} pairs have a range of their own."
    log.note(Message("own_ranges", one, many, count=len(found)))
    rows = [(labels.names[i], labels.names[j], round(share, DECIMALS)) for (i, j), share in sorted(found.items())]
    return table_of(schema.RANGES, rows)
