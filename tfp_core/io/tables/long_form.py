"""Rows of origin, destination and an amount: the long form of flows, ranges and history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import MOST_FAULTS, Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import (
    Header,
    body_rows,
    cells_where,
    find_header,
    other_columns,
    refuse_headless,
    words_around,
)
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import Numbers, read_numbers, read_totals
from tfp_core.io.parsing.numerals import differ, is_number
from tfp_core.io.tables.row_choice import groups_of, kept_rows, row_weights
from tfp_core.io.units import DAYS_IN, scale_in, span_in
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
    # What stands over the amounts, and the titles and notes around the table.
    heading: str = ""
    around: Sequence[str] = ()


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
    around = words_around(grid, header.row, rows)
    rows = kept_rows(grid, header, rows, options, log)
    column, in_percent = {header.places[quantity.name]: header.title(quantity.name)}, header.units[quantity.name] == "%"
    totals, (amounts, gross) = _total_rows(grid, rows, keys, labels, log), np.full((2, len(rows), 1), np.nan)
    amounts[~totals], numbers = read_amounts(grid, rows[~totals], column, quantity, options, log, in_percent)
    gross[~totals], kept, weights, read = numbers.gross, ~totals, np.ones(len(rows)), list[int]()
    if quantity is schema.CARS:
        kept &= ~_subtotals(grid, rows, header, keys, np.nan_to_num(amounts[:, 0]), log)
        goods = [] if (commodity := commodity_column(header, labels, options)) is None else [commodity]
        weights[kept], read = row_weights(grid, header, rows[kept], keys + goods, options, log)
        kept &= weights > 0
        _check_totals(grid, rows, np.where(kept, gross[:, 0], 0), totals, header, options, log)
    other_columns(grid, header, rows, None if quantity is schema.CARS else declared, log, read)
    rows, own, weights = rows[kept], amounts[kept, 0], weights[kept]
    heading = _heading(grid, header, quantity.name, rows)
    names, ends = grid.distinct(grid.codes[np.ix_(rows, keys[-2:])])
    tonnes = _tonnes(grid, header, rows, ~(own > 0), heading, options, log)
    return Entries(rows, names, ends, own * weights, None if tonnes is None else tonnes * weights, heading, around)


def _note_layout(header: Header, declared: Sequence[Column], options: ReadOptions, log: Log) -> None:
    meanings = {c.name: schema.TONNES if c is schema.CARS and says_tonnes(header, options) else c for c in declared}
    places = (Phrase("{column}: '{title}'", column=c.label, title=header.title(name)) for name, c in meanings.items())
    log.note(Message("layout_row_for_flow", "Layout: one row for each flow ({places}).", places=listed(places)))


def _heading(grid: Grid, header: Header, name: str, rows: np.ndarray) -> str:
    """All that says what the amounts are: their header, its unit, and the first cell of any column of units."""
    places = [c for c, text in enumerate(header.texts) if vocabulary.key(text) in ("unit", "单位", "едизм")]
    units = [grid.text(row, c) for row in rows[:1] for c in places]
    return " ".join(dict.fromkeys([header.title(name), header.units[name], *units])).strip()


def _tonnes(
    grid: Grid, header: Header, rows: np.ndarray, blank: np.ndarray, heading: str, options: ReadOptions, log: Log
) -> np.ndarray | None:
    """A column of tonnes beside the cars, for their period and scale. It counts only in rows that are `blank`."""
    if not (header.has("tonnes") and blank.any()):
        return None
    column, tonnes = {header.places["tonnes"]: header.title("tonnes")}, np.zeros(len(rows))
    tonnes[blank] = read_amounts(grid, rows[blank], column, schema.TONNES, options, log)[0][:, 0]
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


def _total_rows(grid: Grid, rows: np.ndarray, keys: list[int], labels: Labels | None, log: Log) -> np.ndarray:
    """Which of the rows are totals: a cell among the `keys` says so, or a key is blank and another cell says so."""

    def is_total(text: str) -> bool:
        return vocabulary.is_total(text) and not (labels and labels.has(text))

    marked = np.column_stack([cells_where(grid, rows, c, is_total) for c in keys])
    totals = np.asarray(marked.any(axis=1))
    incomplete = np.asarray((grid.codes[:, keys][rows] == 0).any(axis=1))
    if labels is None:
        # With no network to ask, a full row from or to "Total" may be a station's.
        named = totals & ~incomplete & ~marked[:, 0] & (grid.codes[rows, keys[-2]] != grid.codes[rows, keys[-1]])
        if named.any():
            template = "A name that reads like a total was taken as a station."
            log.warn(Message("total_taken_as_station", template), grid.rows[rows[named][0]])
        totals &= ~named
    if incomplete.any():
        for c in set(range(grid.width)) - set(keys):
            totals[incomplete] |= cells_where(grid, rows[incomplete], c, is_total)
    return totals


def _subtotals(
    grid: Grid, rows: np.ndarray, header: Header, keys: list[int], amounts: np.ndarray, log: Log
) -> np.ndarray:
    """Rows such as commodity `Total` that repeat the sum of their pair's other rows, and would count twice."""
    marked = np.zeros(len(rows), dtype=bool)
    for c in set(range(grid.width)) - set(header.places.values()):
        marked |= cells_where(grid, rows, c, lambda text: vocabulary.is_total(text, alone=True))
    if not marked.any():
        return marked
    cells, places = grid.distinct(grid.codes[:, keys][rows])
    group = groups_of(np.unique([fold(str(cell)) for cell in cells], return_inverse=True)[1][places])
    others = np.bincount(group, np.where(marked, 0, amounts))[group]
    repeated = marked & (others > 0) & ~differ(amounts, others)
    if repeated.any():
        one = "{count:,} row repeats the sum of its pair's other rows and was left out."
        many = "{count:,} rows repeat the sum of their pair's other rows and were left out."
        log.note(Message("subtotals_left_out", one, many, count=repeated.sum()))
    for r in np.flatnonzero(marked & ~repeated & (others > 0))[:20]:
        template = (
            "The row reads like a total, but holds {stated:amount} where the pair's other rows add up to "
            "{summed:amount}. It was added to them; remove it if it is a total."
        )
        log.warn(Message("subtotal_added", template, stated=amounts[r], summed=others[r]), grid.rows[rows[r]])
    return repeated


def _check_totals(
    grid: Grid, rows: np.ndarray, cars: np.ndarray, totals: np.ndarray, header: Header, options: ReadOptions, log: Log
) -> None:
    """A total must match all the rows, or the rows back to the total before it, or on to the next."""
    if not totals.any():
        return
    running, numbers = np.nan_to_num(cars).cumsum(), grid.rows[rows[totals]]
    runs = np.diff(running[totals], prepend=0, append=running[-1])

    def wrong(stated: np.ndarray) -> np.ndarray:
        return np.flatnonzero(differ(stated, runs[:-1]) & differ(stated, runs[1:]) & differ(stated, running[-1]))

    readings = (each[:, 0] for each in read_totals(grid, rows[totals], [header.places["cars"]], options))
    stated = min(readings, key=lambda each: len(wrong(each)))
    one, many = "The total in row {rows} was checked and left out.", "Totals in rows {rows} were checked and left out."
    log.note(Message("totals_left_out", one, many, count=len(numbers), rows=listed(numbers)))
    for i in wrong(stated)[:20]:
        template = "The total is {stated:amount}, but the rows add up to {summed:amount}. The rows were used."
        message = Message("total_disagrees", template, stated=stated[i], summed=runs[i] or running[-1])
        log.warn(message, numbers[i], header.title("cars"))
