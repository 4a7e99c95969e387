"""Rows of origin, destination and an amount: the long form of flows, ranges and history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import MOST_FAULTS, Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import (
    Header,
    body_rows,
    find_header,
    other_columns,
    refuse_headless,
    words_around,
)
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import Numbers, read_numbers
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.tables.row_choice import kept_rows, row_weights
from tfp_core.io.tables.total_rows import (
    Listing,
    check_totals,
    named_totals,
    subtotals,
    with_summed_totals,
    without_reversals,
)
from tfp_core.io.units import DAYS_IN, days_in, scale_in, span_in
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Message, Phrase, listed, together

_MOST_HEADERS = 100
_ENTER_A_SHARE = Message("enter_a_share", "Enter a share from 0 to 1, such as 0.2 or 20%, or leave the cell empty.")
_CALCULATE = Message("calculate", "Open the workbook in a spreadsheet, calculate it, and save it again.")
_ENTER_CARS = Message("enter_cars", "Enter the number of cars, 0 or more, or leave the cell empty.")


@dataclass(frozen=True)
class Entries:
    """The data rows. `ends[i]` holds the places in `names` of row i's origin and destination cells."""

    rows: np.ndarray
    names: list[Any]
    ends: np.ndarray
    amounts: np.ndarray
    # Those in a column of tonnes beside the cars.
    tonnes: np.ndarray | None = None
    # The amounts' header or a matrix's corner, and the titles and notes around the table.
    title: str = ""
    around: Sequence[str] = ()
    # What a row or a column of units says. The amounts have been brought to the period and the scale of the first.
    units: Sequence[str] = ()
    is_listed: bool = False

    @property
    def heading(self) -> str:
        """All that says what the amounts are."""
        return " ".join([self.title, *self.units[:1]])


def long_header(grid: Grid, declared: Sequence[Column], options: ReadOptions) -> Header:
    """A column of tonnes takes the place of `cars` if there is no other, and else is `tonnes` beside it."""
    header = find_header(grid, declared, options.columns)
    if schema.CARS not in declared:
        return header
    place = extra_column(header, schema.TONNES, options)
    if place is None and options.tonnes_per_car is not None:
        likely = [c for c, text in enumerate(header.texts) if vocabulary.speaks_of_tonnes(text)]
        place = likely[0] if len(likely) == 1 and not header.has("cars") else None
    if place is None or not header.has("origin", "destination"):
        return header
    found = vocabulary.match(header.texts[place], (schema.TONNES,))
    name = "tonnes" if header.has("cars") and "tonnes" not in options.columns else "cars"
    places, units = header.places | {name: place}, header.units | {name: found.unit if found else ""}
    return replace(header, places=places, units=units)


def extra_column(header: Header, column: Column, options: ReadOptions) -> int | None:
    """The place of a column that a table of flows may have."""
    wanted = fold(options.columns.get(column.name, ""))
    fits = (fold(text) == wanted if wanted else vocabulary.match(text, (column,)) for text in header.texts)
    return next((c for c, found in enumerate(fits) if found and c not in header.places.values()), None)


def require_columns(grid: Grid, header: Header, declared: Sequence[Column], options: ReadOptions, log: Log) -> None:
    """Ask for a mapping unless each column has exactly one header."""
    names, present, row = [c.name for c in declared], set(map(fold, header.texts)), grid.rows[header.row]
    absent = {name: text for name, text in options.columns.items() if name in names and fold(text) not in present}
    if unclear := [name for name in names if name not in header.places or name in header.rivals]:
        choices = {text: text for text in filter(None, header.texts[:_MOST_HEADERS])}
        if len(choices) < len(names) or (any(map(is_number, choices)) and not header.has("origin", "destination")):
            refuse_headless(declared, row, log)
        missing = Message("no_such_column", "There is no column {names}.", names=listed(map(repr, absent.values())))
        template = "It is not clear which column holds {needed}. Choose from {headers}."
        question = Message("columns_unclear", template, needed=listed(map(repr, unclear)), headers=listed(choices, 20))
        log.ask(together(missing if absent else None, question), "columns", choices, row, needed=unclear)
    for name, text in absent.items():
        template = "There is no column '{wanted}', so '{found}' was read as '{name}'."
        log.warn(Message("mapped_column_absent", template, wanted=text, found=header.title(name), name=name), row)


def read_entries(
    grid: Grid, header: Header, declared: Sequence[Column], labels: Labels | None, options: ReadOptions, log: Log
) -> Entries:
    """The rows that are neither totals nor notes. The last declared column holds the amounts."""
    require_columns(grid, header, declared, options, log)
    _note_layout(header, declared, options, log)
    quantity, keys = declared[-1], [header.places[column.name] for column in declared[:-1]]
    both = [*declared, schema.TONNES] if header.has("tonnes") else declared
    rows = body_rows(grid, header, both, labels.has if labels else lambda _: False, log)
    around, title = words_around(grid, header.row, rows), header.title(quantity.name)
    table = Listing(grid, header, kept_rows(grid, header, rows, options, log), keys, labels, options, log)
    if quantity is not schema.CARS:
        rows = table.rows[~named_totals(table)]
        column, in_percent = {header.places[quantity.name]: title}, header.units[quantity.name] == "%"
        shares = read_amounts(grid, rows, column, quantity, options, log, in_percent)[0][:, 0]
        other_columns(grid, header, table.rows, declared, log)
        return Entries(rows, *grid.distinct(grid.codes[np.ix_(rows, np.array(keys))]), shares)
    rows, own, weights = _counted(table)
    units, times = _units(grid, header, rows)
    if len(other := grid.rows[rows[np.flatnonzero(times != 1)]]):
        template = "Some rows have another unit than '{unit}', and were converted: {rows}."
        log.warn(Message("rows_converted", template, unit=units[0], rows=listed(other)))
    names, ends = grid.distinct(grid.codes[np.ix_(rows, np.array(keys[-2:]))])
    entries = Entries(rows, names, ends, own * weights * times, None, title, around, units, is_listed=True)
    tonnes = _tonnes(grid, header, rows, own, entries.heading, options, log)
    return entries if tonnes is None else replace(entries, tonnes=tonnes * weights)


def _counted(table: Listing) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows of flows that count, their amounts, and what each of those is multiplied by."""
    grid, header, _, keys, labels, options, log = table
    goods = [] if (commodity := extra_column(header, schema.COMMODITY, options)) is None else [commodity]
    table = table._replace(rows=(rows := without_reversals(table, keys + goods)))
    named, (amounts, gross) = named_totals(table), np.full((2, len(rows)), np.nan)
    read, numbers = read_amounts(
        grid, rows[~named], {header.places["cars"]: header.title("cars")}, schema.CARS, options, log
    )
    amounts[~named], gross[~named] = read[:, 0], numbers.gross[:, 0]
    totals = with_summed_totals(table, gross, named)
    kept, weights = ~totals & ~subtotals(table, np.where(totals, 0, np.nan_to_num(amounts))), np.zeros(len(rows))
    apart = keys + (goods if commodity_column(header, labels, options) is not None else [])
    weights[kept], accounted = row_weights(grid, header, rows[kept], apart, options, log)
    kept &= weights > 0
    check_totals(table, np.where(kept, gross, 0), totals, named)
    other_columns(grid, header, rows, None, log, accounted)
    _warn_of_blanks(grid, header, rows[kept], log)
    return rows[kept], amounts[kept], weights[kept]


def _warn_of_blanks(grid: Grid, header: Header, rows: np.ndarray, log: Log) -> None:
    """A row of the file may have become several here, one for each of its dates or amounts."""
    amounts = [header.places[name] for name in ("cars", "tonnes") if header.has(name)]
    blank = ~grid.codes[:, amounts][rows].any(axis=1) & (grid.codes[rows, header.places["origin"]] != 0)
    if blank.any() and len(numbers := np.setdiff1d(grid.rows[rows[blank]], grid.rows[rows[~blank]])):
        one = "Row {rows} has no amount, and was taken as no cars. Fill it in, or enter 0."
        many = "Rows {rows} have no amount, and were taken as no cars. Fill them in, or enter 0."
        log.warn(Message("rows_without_amount", one, many, count=len(numbers), rows=listed(numbers)))


def _note_layout(header: Header, declared: Sequence[Column], options: ReadOptions, log: Log) -> None:
    meanings = {c.name: schema.TONNES if c is schema.CARS and says_tonnes(header, options) else c for c in declared}
    places = (Phrase("{column}: '{title}'", column=c.label, title=header.title(name)) for name, c in meanings.items())
    log.note(Message("layout_row_for_flow", "Layout: one row for each flow ({places}).", places=listed(places)))


def _units(grid: Grid, header: Header, rows: np.ndarray) -> tuple[list[str], np.ndarray | float]:
    """The units that are stated, the commonest first, and what brings each row to that one's period and scale."""
    own = [unit] if (unit := header.units["cars"]) and unit not in fold(header.title("cars")) else []
    place = next((c for c, text in enumerate(header.texts) if vocabulary.is_unit(text)), None)
    if place is None or not len(rows):
        return own, 1.0
    cells, of_row = grid.distinct(grid.codes[rows, place])
    texts = [" ".join([*own, text_of(cell)]).strip() for cell in cells]
    order = np.argsort(-np.bincount(of_row), kind="stable")[:_MOST_HEADERS]
    headings = [f"{header.title('cars')} {text}" for text in texts]
    usual = span_in(headings[order[0]])
    daily = np.array([scale_in(h) / days_in(span_in(text) or usual) for h, text in zip(headings, texts, strict=True)])
    return [texts[i] for i in order], (daily / (scale_in(headings[order[0]]) / days_in(usual)))[of_row]


def _tonnes(
    grid: Grid, header: Header, rows: np.ndarray, cars: np.ndarray, heading: str, options: ReadOptions, log: Log
) -> np.ndarray | None:
    """A column of tonnes beside the cars, for their period and scale. It counts only in rows with no `cars`."""
    if not (header.has("tonnes") and (blank := ~(cars > 0)).any()):
        return None
    column, tonnes = {header.places["tonnes"]: header.title("tonnes")}, np.zeros(len(rows))
    # Beside a plain 0 cars, a cell that is no number is not needed.
    needed = np.isnan(cars[blank, None])
    tonnes[blank] = read_amounts(grid, rows[blank], column, schema.TONNES, options, log, counted=needed)[0][:, 0]
    own, span = f"{header.title('tonnes')} {header.units['tonnes']}", span_in(heading) or "day"
    return np.nan_to_num(tonnes * (scale_in(own) / scale_in(heading) * DAYS_IN[span] / DAYS_IN[span_in(own) or span]))


def says_tonnes(header: Header, options: ReadOptions) -> bool:
    """Whether the column that is read as `cars` holds tonnes."""
    title, unit = (header.title("cars"), header.units["cars"]) if header.has("cars") else ("", "")
    named = "tonnes" in options.columns or vocabulary.match(title, (schema.TONNES,))
    return bool(named) or vocabulary.speaks_of_tonnes(f"{title} {unit}")


def commodity_column(header: Header, labels: Labels | None, options: ReadOptions) -> int | None:
    """Its place, if the commodity matters: on a whole railway, or for the load of a car."""
    needs_load = options.tonnes_per_car is None and "cars" not in options.columns and says_tonnes(header, options)
    matters = needs_load or "commodity" in options.columns or (labels and labels.directory.detailed)
    return extra_column(header, schema.COMMODITY, options) if matters else None


def read_amounts(
    grid: Grid,
    rows: np.ndarray,
    columns: Mapping[int, str],
    quantity: Column,
    options: ReadOptions,
    log: Log,
    in_percent: bool = False,
    counted: np.ndarray | bool = True,
) -> tuple[np.ndarray, Numbers]:
    """The cars, tonnes or ranges in some rows of the titled `columns`, and those cells as plain numbers.

    A cell that cannot be such an amount gives NaN, and a fault if it is `counted`.
    """
    places, titles, share = list(columns), list(columns.values()), quantity.kind == "share"
    numbers = read_numbers(grid, rows, places, titles, options, log, brackets=quantity is schema.CARS)
    values = np.where(numbers.percent, numbers.values, numbers.values / 100) if share and in_percent else numbers.values
    unreadable = numbers.bad | (numbers.percent & (not share))
    # Cars are held to their limit later, when tonnes and months have been converted.
    wrong = unreadable | (values < 0) | (values > (quantity.high if share else 1e15))
    for r, c in np.argwhere(wrong & counted)[:MOST_FAULTS]:
        text = grid.text(rows[r], places[c])[:40]
        if unreadable[r, c]:
            problem = Message("cell_not_a_number", "'{text}' is not a number.", text=text)
        else:
            problem = Message("cell_out_of_range", "'{text}' is out of range.", text=text)
        advice = _CALCULATE if text.startswith("=") else _ENTER_A_SHARE if share else _ENTER_CARS
        log.fault(together(problem, advice), grid.rows[rows[r]], titles[c])
    return np.where(wrong, np.nan, values), numbers
