"""Rows of origin, destination and an amount: the long form of flows, ranges and history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import MOST_FAULTS, Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header, body_rows, cells_where, find_header, other_columns, words_around
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import Numbers, read_numbers, read_totals
from tfp_core.io.parsing.numerals import differ, is_number
from tfp_core.io.tables.row_choice import kept_rows, row_weights
from tfp_core.io.units import DAYS_IN, scale_in, span_in
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Message, amount, listed, together

_MOST_HEADERS = 100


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
        likely = [c for c, text in enumerate(header.texts) if vocabulary.TONNES.search(fold(text).replace("_", " "))]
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
    names = [column.name for column in declared]
    present = set(map(fold, header.texts))
    absent = {name: text for name, text in options.columns.items() if name in names and fold(text) not in present}
    unclear = [name for name in names if name not in header.places or name in header.rivals]
    row = grid.rows[header.row]
    if not unclear:
        for name, text in absent.items():
            log.warn(
                Message(
                    "mapped_column_absent",
                    "There is no column '{wanted}', so '{found}' was read as {name}.",
                    wanted=text,
                    found=header.title(name),
                    name=name,
                ),
                row,
            )
        return
    choices = {text: text for text in header.texts[:_MOST_HEADERS] if text}
    if len(choices) < len(names) or (any(map(is_number, choices)) and not header.has("origin", "destination")):
        log.stop(
            Message(
                "no_header", "No header was found. Put a row with {needed} above the data.", needed=", ".join(names)
            ),
            row,
        )
    missing = Message("no_such_column", "There is no column {names}.", names=listed(map(repr, absent.values())))
    template = "It is not clear which column holds {needed}. Choose from {headers}."
    question = Message("columns_unclear", template, needed=listed(unclear), headers=listed(choices, 20))
    message = together(missing if absent else None, question)
    log.ask(message, "columns", choices, row, needed=unclear)


def read_entries(
    grid: Grid, header: Header, declared: Sequence[Column], labels: Labels | None, options: ReadOptions, log: Log
) -> Entries:
    """The rows that are neither totals nor notes. The last declared column holds the amounts."""
    require_columns(grid, header, declared, options, log)
    meanings = {c.name: "tonnes" if c is schema.CARS and says_tonnes(header, options) else c.name for c in declared}
    places = (Message("column_in", "{name} in '{title}'", name=v, title=header.title(k)) for k, v in meanings.items())
    log.note(Message("layout_row_for_flow", "Layout: one row for each flow, with {places}.", places=listed(places)))
    quantity, keys = declared[-1], [header.places[column.name] for column in declared[:-1]]
    both = [*declared, schema.TONNES] if header.has("tonnes") else declared
    rows = body_rows(grid, header, both, labels.has if labels else lambda _: False, log)
    around = words_around(grid, header.row, rows)
    rows = kept_rows(grid, header, rows, options, log)
    commodity = commodity_column(header, labels, options) if quantity is schema.CARS else None
    read = header if commodity is None else replace(header, places=header.places | {"commodity": commodity})
    place, title = header.places[quantity.name], header.title(quantity.name)
    totals, weights, accounted = _total_rows(grid, rows, keys, labels, log), np.ones(len(rows)), list[int]()
    amounts, gross = np.full((2, len(rows)), np.nan)
    numbers = read_numbers(grid, rows[~totals], [place], [title], options, log, brackets=quantity.name == "cars")
    where, in_percent = (rows[~totals], [place], [title]), header.units[quantity.name] == "%"
    amounts[~totals] = checked(grid, *where, numbers, quantity, np.ones((1, 1), dtype=bool), log, in_percent)[:, 0]
    gross[~totals], kept = numbers.gross[:, 0], ~totals
    if quantity.name == "cars":
        kept &= ~_subtotals(grid, rows, header, keys, np.nan_to_num(amounts), log)
        apart_by = keys if commodity is None else [*keys, commodity]
        weights[kept], accounted = row_weights(grid, read, rows[kept], apart_by, options, log)
        kept &= weights > 0
        _check_totals(grid, rows, gross, read_totals(grid, rows[totals], [place], options), totals, kept, title, log)
    read = replace(read, places=read.places | {str(c): c for c in accounted})
    other_columns(grid, read, rows, declared, log, expected=quantity.name == "cars")
    rows, amounts, weights = rows[kept], amounts[kept], weights[kept]
    units = [
        grid.text(rows[0], c)
        for c, text in enumerate(header.texts)
        if len(rows) and vocabulary.key(text) in ("unit", "单位", "едизм")
    ]
    heading = " ".join(dict.fromkeys([title, header.units[quantity.name], *units])).strip()
    names, ends = grid.distinct(grid.codes[np.ix_(rows, keys[-2:])])
    if not (header.has("tonnes") and (blank := ~(amounts > 0)).any()):
        return Entries(rows, names, ends, amounts * weights, None, heading, around)
    # Tonnes count only in the rows that give no cars.
    where, tonnes = (rows[blank], [header.places["tonnes"]], [header.title("tonnes")]), np.zeros(len(rows))
    numbers = read_numbers(grid, *where, options, log)
    tonnes[blank] = checked(grid, *where, numbers, quantity, np.ones((1, 1), dtype=bool), log)[:, 0]
    own = f"{header.title('tonnes')} {header.units['tonnes']}"
    tonnes *= (
        scale_in(own)
        / scale_in(heading)
        * DAYS_IN[span_in(heading) or "day"]
        / DAYS_IN[span_in(own) or span_in(heading) or "day"]
    )
    return Entries(rows, names, ends, amounts * weights, np.nan_to_num(tonnes) * weights, heading, around)


def says_tonnes(header: Header, options: ReadOptions) -> bool:
    """Whether the column that is read as `cars` holds tonnes."""
    words = f"{fold(header.title('cars')).replace('_', ' ')} {header.units['cars']}" if header.has("cars") else ""
    named = bool(words) and bool(vocabulary.match(header.title("cars"), (schema.TONNES,)))
    return named or "tonnes" in options.columns or bool(vocabulary.TONNES.search(words))


def commodity_column(header: Header, labels: Labels | None, options: ReadOptions) -> int | None:
    """Its place, if the commodity matters: on a whole railway, or for the load of a car."""
    needs_load = options.tonnes_per_car is None and "cars" not in options.columns and says_tonnes(header, options)
    matters = needs_load or "commodity" in options.columns or (labels and labels.directory.detailed)
    return extra_column(header, schema.COMMODITY, options) if matters else None


def checked(
    grid: Grid,
    rows: np.ndarray,
    columns: Sequence[int],
    headers: Sequence[str],
    numbers: Numbers,
    quantity: Column,
    counted: np.ndarray,
    log: Log,
    in_percent: bool = False,
) -> np.ndarray:
    """The numbers, with a fault and NaN for each `counted` cell that cannot be cars, or a range."""
    share = quantity.kind == "share"
    values = np.where(numbers.percent, numbers.values, numbers.values / 100) if share and in_percent else numbers.values
    unreadable = numbers.bad | (numbers.percent & (not share))
    # Cars are held to their limit later, when tonnes and months have been converted.
    wrong = unreadable | (values < 0) | (values > (quantity.high if share else 1e15))
    for r, c in np.argwhere(wrong & counted)[:MOST_FAULTS]:
        text = grid.text(rows[r], columns[c])[:40]
        wanted = (
            Message("a_share", "a share from 0 to 1, such as 0.2 or 20%")
            if share
            else Message("a_number_of_cars", "the number of cars, 0 or more")
        )
        if unreadable[r, c]:
            problem = Message("cell_not_a_number", "'{text}' is not a number.", text=text)
        else:
            problem = Message("cell_out_of_range", "'{text}' is out of range.", text=text)
        advice = Message("enter_or_clear", "Enter {wanted}, or leave the cell empty.", wanted=wanted)
        log.fault(together(problem, advice), grid.rows[rows[r]], headers[c])
    return np.where(wrong, np.nan, values)


def _total_rows(grid: Grid, rows: np.ndarray, keys: list[int], labels: Labels | None, log: Log) -> np.ndarray:
    def is_total(text: str) -> bool:
        return vocabulary.is_total(text) and not (labels and labels.has(text))

    marked = np.column_stack([cells_where(grid, rows, c, is_total) for c in keys])
    totals = np.asarray(marked.any(axis=1))
    incomplete = np.asarray((grid.codes[:, keys][rows] == 0).any(axis=1))
    if labels is None:
        # With no network to ask, a full row from or to "Total" may be a station's.
        named = totals & ~incomplete & ~marked[:, 0] & (grid.codes[rows, keys[-2]] != grid.codes[rows, keys[-1]])
        if named.any():
            log.warn(
                Message("total_taken_as_station", "A name that reads like a total was taken as a station."),
                grid.rows[rows[named][0]],
            )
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
    group = np.zeros(len(rows), dtype=np.int64)
    for c in keys:
        values, places = grid.distinct(grid.codes[rows, c])
        spelling = np.unique([fold(str(value)) for value in values], return_inverse=True)[1]
        group = np.unique(group * len(values) + spelling[places], return_inverse=True)[1]
    others = np.bincount(group, np.where(marked, 0, amounts))[group]
    repeated = marked & (others > 0) & ~differ(amounts, others)
    if repeated.any():
        log.note(
            Message(
                "subtotals_left_out",
                "{count:,} rows repeat the sum of their pair's other rows and were left out.",
                count=repeated.sum(),
            )
        )
    for r in np.flatnonzero(marked & ~repeated & (others > 0))[:20]:
        log.warn(
            Message(
                "subtotal_added",
                "The row reads like a total, but holds {stated} where the pair's other rows add up to {summed}. "
                "It was added to them; remove it if it is a total.",
                stated=amount(amounts[r]),
                summed=amount(others[r]),
            ),
            grid.rows[rows[r]],
        )
    return repeated


def _check_totals(
    grid: Grid,
    rows: np.ndarray,
    values: np.ndarray,
    readings: list[np.ndarray],
    totals: np.ndarray,
    kept: np.ndarray,
    title: str,
    log: Log,
) -> None:
    """A total must match all the rows, or the rows back to the total before it, or on to the next."""
    if not len(at := np.flatnonzero(totals)):
        return
    running = np.where(kept, np.nan_to_num(values), 0).cumsum()
    runs = np.diff(running[at], prepend=0, append=running[-1])
    wrong, stated = min(
        (
            (differ(each, runs[:-1]) & differ(each, runs[1:]) & differ(each, running[-1]), each)
            for each in (r[:, 0] for r in readings)
        ),
        key=lambda found: found[0].sum(),
    )
    log.note(
        Message("totals_left_out", "Totals in row {rows} were checked and left out.", rows=listed(grid.rows[rows[at]]))
    )
    for i in np.flatnonzero(wrong)[:20]:
        summed = amount(runs[i] or running[-1])
        message = Message(
            "total_disagrees",
            "The total is {stated}, but the rows add up to {summed}. The rows were used.",
            stated=amount(stated[i]),
            summed=summed,
        )
        log.warn(message, grid.rows[rows[at[i]]], title)
