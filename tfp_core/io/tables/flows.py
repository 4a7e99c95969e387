"""The table of mean flows."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from tfp_core.io.formats.delimited import text_field
from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.source import Source
from tfp_core.io.log import MOST_FAULTS, Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.finding import Part, open_table
from tfp_core.io.tables.goods import Amounts, Sums, amounts_of, warn_of_left_out
from tfp_core.io.tables.long_form import Entries
from tfp_core.io.tables.pairs import holds_pairs, is_mirrored, pairs_in
from tfp_core.io.tables.periods import cars_from, check_period, daily_factor, spans_in_titles
from tfp_core.io.units import span_in
from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS, show_number
from tfp_core.model.directory import Directory
from tfp_core.model.schema import MOST_CARS
from tfp_core.words import Message, listed

CORNER = "Origin \\ Destination"
# A matrix of cars a day with origins in rows, in the order of the stations, or rows with the columns of `SHIPMENTS`.
Flows = np.ndarray | pd.DataFrame


def read_flows(
    source: Source, stations: Directory | Sequence[str], options: ReadOptions = NO_OPTIONS
) -> Reading[Flows]:
    """Read a file of flows between these stations, as a matrix or a list, adding up the sheets that hold them."""
    labels = Labels(stations)
    fits = partial(holds_pairs, schema.FLOWS, labels, options)
    parts = open_table(source, "flows", options, labels.directory.words, fits)
    return parts[0].log.finish(added_flows(parts, labels, options))


def added_flows(parts: Sequence[Part], labels: Labels, options: ReadOptions) -> Flows:
    """Those of one sheet or several. Everything is reported to the first one's log."""
    log, found = parts[0].log, []
    if len(parts) > 1:
        sheets = listed(part.log.sheet for part in parts)
        log.note(Message("sheets_added", "Added up: the sheets {sheets}.", sheets=sheets))
    for grid, own in parts:
        found.append(flows_in(grid, labels, options, own))
        log.absorb(own)
    frames = [each for each in found if isinstance(each, pd.DataFrame)]
    if 0 < len(frames) < len(found):
        log.stop(Message("sheets_differ", "Some of the sheets count cars and some tonnes. Put them in one table."))
    flows = found[0] if len(found) == 1 else pd.concat(frames) if frames else np.sum(found, axis=0).round(DECIMALS)
    if len(found) > 1:
        log.notes[:] = [note for note in log.notes if note.kind not in ("flows_total", "rows_total")]
    if said := _example(flows, labels.names):
        log.note(said)
    return flows


def _example(flows: Flows, names: Sequence[str]) -> Message | None:
    """The first pair whose flow differs from the one back, so that a planner would see them swapped."""
    if isinstance(flows, np.ndarray):
        cells = np.argwhere((flows > 0) & ((flows != flows.T) | np.array_equal(flows, flows.T)))
        return next((Sums(flows[i, j]).example(names[i], names[j]) for i, j in cells), None)
    if flows.empty:
        return None
    origin, destination = flows["origin"].iloc[0], flows["destination"].iloc[0]
    rows = flows[(flows["origin"] == origin) & (flows["destination"] == destination)]
    return Sums(rows["cars"].sum(), rows["tonnes"].sum()).example(origin, destination)


def flows_in(grid: Grid, labels: Labels, options: ReadOptions, log: Log) -> Flows:
    """A matrix, unless the case keeps its flows in detail or they are in tonnes."""
    grid, entries, header = pairs_in(grid, schema.FLOWS, labels, options, log)
    amounts = amounts_of(grid, header, entries, labels, options, log)
    if header:
        _check_rows(entries, log)
    log.check()
    span = options.amounts_per or span_in(entries.heading)
    amounts = amounts._replace(amount=amounts.amount * daily_factor(entries.heading, span, options, log))
    cars = cars_from(entries.names, entries.ends[:, 0], amounts.amount * ~amounts.in_tonnes, labels)
    spans = spans_in_titles(entries.heading, entries.around, by_dates=True)
    check_period(cars, amounts.sums().tonnes, spans, labels, options, log)
    warn_of_left_out(entries.names, entries.ends, amounts, labels, log)
    rows = np.flatnonzero(amounts.amount > 0)
    ends = entries.ends[rows]
    if is_mirrored(ends, labels, options, log):
        rows, ends = np.tile(rows, 2), np.vstack([ends, ends[:, ::-1]])
    if labels.directory.detailed or amounts.in_tonnes.any():
        one, many = "Total for a day, in {count:,} row: {amount}.", "Total for a day, in {count:,} rows: {amount}."
        log.note(Message("rows_total", one, many, count=len(rows), amount=amounts.sums(rows).phrase))
        return _as_rows(entries.names, ends, amounts, rows).set_axis(grid.rows[entries.rows[rows]])
    return _as_matrix(labels.directory.places(entries.names)[ends], amounts.amount[rows], labels.names, log)


def _check_rows(entries: Entries, log: Log) -> None:
    if not len(entries.rows):
        log.fault(Message("no_flow_rows", "There are no rows below the header. Add the flows."))
    pairs = len(pd.unique(entries.ends.astype(np.int64) @ [len(entries.names), 1]))
    if len(entries.rows) > pairs:
        template = "Several rows for one pair were summed (rows: {rows:,}, pairs: {pairs:,})."
        log.note(Message("pair_rows_summed", template, rows=len(entries.rows), pairs=pairs))


def _as_rows(names: list[str], ends: np.ndarray, amounts: Amounts, rows: np.ndarray) -> pd.DataFrame:
    places, in_tonnes = pd.Index(names, dtype=object), amounts.in_tonnes[rows]
    return pd.DataFrame(
        {
            "origin": pd.Categorical.from_codes(ends[:, 0], places),
            "destination": pd.Categorical.from_codes(ends[:, 1], places),
            "commodity": pd.Categorical(amounts.commodities)[amounts.commodity[rows]],
            "cars": np.where(in_tonnes, np.nan, amounts.amount[rows]),
            "tonnes": np.where(in_tonnes, amounts.amount[rows], np.nan),
        }
    )


def _as_matrix(ends: np.ndarray, cars: np.ndarray, names: Sequence[str], log: Log) -> np.ndarray:
    size = len(names)
    flows = np.bincount(ends @ [size, 1], cars, size**2).astype(float).reshape(size, size).round(DECIMALS) + 0.0
    np.fill_diagonal(flows, 0)
    for i, j in np.argwhere(flows > MOST_CARS)[:MOST_FAULTS]:
        template = (
            "{pair} has {count:amount} cars a day, and the maximum is {limit:,.0f}. "
            "Check the unit and the decimal mark."
        )
        pair = f"{names[i]}→{names[j]}"
        log.fault(Message("flow_too_large", template, template, pair=pair, count=flows[i, j], limit=MOST_CARS))
    one, many = "Total for a day, in {count:,} flow: {amount}.", "Total for a day, in {count:,} flows: {amount}."
    log.note(Message("flows_total", one, many, count=np.count_nonzero(flows), amount=Sums(flows.sum()).phrase))
    return flows


def number_field(number: float) -> str:
    """A number that no reader can take for thousands, as one might 1.125."""
    text = show_number(number)
    return text + "0" if text[-4:-3] == "." else text


def csv_of(rows: pd.DataFrame) -> bytes:
    """The byte-order mark lets Excel read the names."""
    fields = []
    for _, column in rows.items():
        codes, values = pd.factorize(column)
        texts = [text_field(value) if isinstance(value, str) else number_field(value) for value in values]
        fields.append(np.array([*texts, ""], dtype=object)[codes].tolist())
    lines = chain([map(text_field, rows.columns)], zip(*fields, strict=True))
    return "\n".join([*map(",".join, lines), ""]).encode("utf-8-sig")


def write_flows(case: Case) -> bytes:
    """The case's flows as CSV: its rows, or a matrix with origins in rows."""
    if case.shipments:
        return csv_of(case.shipments.frame())
    matrix = pd.DataFrame(case.flows, pd.Index(case.stations, name=CORNER), case.stations)
    return csv_of(matrix.reset_index(allow_duplicates=True))
