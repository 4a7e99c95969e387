"""Reading a history of flows: rows of date, origin, destination and cars, or a column for each pair."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import HEAD_ROWS, Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.dates import is_date, read_dates
from tfp_core.io.parsing.headers import Header, body_rows, cells_where, other_columns, words_around
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.goods import Amounts, amounts_of
from tfp_core.io.tables.long_form import Entries, long_header, read_amounts, read_entries
from tfp_core.io.tables.pairs import pairs_in, swapped
from tfp_core.io.tables.periods import daily_factor
from tfp_core.io.tables.reshaping import date_columns, long_table
from tfp_core.io.tables.shorthand import ARROW, pairs_named, with_date_joined, with_pairs_apart
from tfp_core.io.tables.sums import is_sum_of
from tfp_core.io.units import RUNNING, days_in, span_in, words
from tfp_core.model import schema
from tfp_core.model.column import LONGEST_NAME, Column
from tfp_core.model.names import fold
from tfp_core.words import Message

Period = Literal["day", "month"]
# The headers of a column of dates that say what each stands for.
_PERIODS: dict[str, Period] = {"month": "month", "月份": "month", "месяц": "month", "day": "day", "день": "day"}


class Observed(NamedTuple):
    """The `entries` of one grid, whose rows are numbered as in the file, with a date and an amount for each.

    `span` is the days that an amount was for, where that is neither one nor a month.
    """

    dates: np.ndarray
    entries: Entries
    amounts: Amounts
    period: Period | None
    per_day: bool = False
    span: float = 1


def has_dates(labels: Labels | None, options: ReadOptions, grid: Grid) -> bool:
    header = long_header(grid := with_pairs_apart(grid, labels, Log("")), schema.HISTORY, options)
    across = header.has("origin", "destination") and bool(date_columns(grid, header))
    return header.has("date", "origin", "destination") or across or _wide_header(grid, labels, options) is not None


def observed_in(grid: Grid, labels: Labels | None, options: ReadOptions, log: Log) -> Observed:
    """The dated amounts of one sheet, which has a row for each flow or else a column for each pair."""
    grid = with_pairs_apart(grid, labels, log)
    if "date" not in options.columns:
        grid = with_date_joined(grid, long_header(grid, schema.HISTORY, options), log)
    header = long_header(grid, schema.HISTORY, options)
    if not header.has("origin", "destination") and (wide := _wide_header(grid, labels, options)):
        header = wide[0]
        entries = _wide_entries(grid, *wide, options, log)
    else:
        grid, header = long_table(grid, schema.HISTORY, labels, options, log)
        entries = read_entries(grid, header, schema.HISTORY, labels, options, log)
    entries = swapped(entries, options, log)
    amounts = amounts_of(grid, header, entries, labels, options, log)
    rows = grid.rows[entries.rows]
    texts = list(map(text_of, entries.names))
    unnamed = np.array([not 0 < len(text) <= LONGEST_NAME for text in texts], dtype=bool)[entries.ends]
    # A row with a date, no stations and no cars records a day on which nothing moved.
    for r, c in np.argwhere(unnamed & ~(unnamed.all(axis=1) & (amounts.amount == 0))[:, None])[:100]:
        end, template = ("origin", "destination")[c], "Enter the station, as a name of 1 to {limit} characters."
        title = header.title(end) if header.has(end) else ""
        log.fault(Message("name_missing", template, limit=LONGEST_NAME), rows[r], title)
    cells, places = grid.distinct(grid.codes[entries.rows, header.places["date"]])
    title = header.title("date")
    dates, months = read_dates(cells, lambda i: rows[np.argmax(places == i)], title, options, log)
    stated = "month" if months else _PERIODS.get(vocabulary.key(title))
    return _for_a_day(grid, Observed(dates.astype(np.int32)[places], entries, amounts, stated), months, options, log)


def one_period_in(
    grid: Grid, date: np.ndarray, is_month: bool, labels: Labels, options: ReadOptions, log: Log
) -> Observed:
    """A sheet with one day's or one month's flows, as a matrix or as rows."""
    grid, entries, header = pairs_in(grid, schema.FLOWS, labels, options, log)
    amounts = amounts_of(grid, header, entries, labels, options, log)
    dates = np.full(len(entries.rows), date.astype(np.int32))
    return _for_a_day(grid, Observed(dates, entries, amounts, "month" if is_month else "day"), is_month, options, log)


def _for_a_day(grid: Grid, seen: Observed, months: bool, options: ReadOptions, log: Log) -> Observed:
    """With a day's amounts and the file's row numbers. Months stay whole, to be divided each by its own days."""
    entries, amounts, period = replace(seen.entries, rows=grid.rows[seen.entries.rows]), seen.amounts, seen.period
    span = options.amounts_per or span_in(entries.heading)
    if not span and months and any(span_in(text) == "day" for text in entries.around):
        template = "A title or note says that the amounts are for a day, so they were not divided."
        log.warn(Message("title_says_daily", template))
        span = "day"
    if span == "month" or (not span and vocabulary.PER_MONTH.search(RUNNING.sub("", words(entries.heading)))):
        period, span = "month", None
    per_day = bool(span) or (months and options.period == "day")
    amounts = amounts._replace(amount=amounts.amount * daily_factor(entries.heading, span, options, log))
    return Observed(seen.dates, entries, amounts, period, per_day, days_in(span))


def _wide_header(
    grid: Grid, labels: Labels | None, options: ReadOptions
) -> tuple[Header, dict[int, tuple[str, str]]] | None:
    for row in range(min(grid.height, HEAD_ROWS)):
        texts = grid.line(row)
        mapped = fold(options.columns.get("date", ""))
        dates = [c for c, t in enumerate(texts) if t and (fold(t) == mapped or vocabulary.match(t, (schema.DATE,)))]
        if not dates:
            continue
        pairs = {c: pair for c, t in enumerate(texts) if c != dates[0] and (pair := next(pairs_named(t, labels), None))}
        # With no network to ask, an export's Estacao_Origem would pass for a pair.
        if labels is None and any("_" in texts[c] and not ARROW.search(texts[c]) for c in pairs):
            continue
        if len(pairs) > (sum(map(bool, texts)) - 1) / 2:
            return Header(row, texts, {"date": dates[0]}, {"date": ""}, {}), pairs
    return None


def _wide_entries(
    grid: Grid, header: Header, pairs: dict[int, tuple[str, str]], options: ReadOptions, log: Log
) -> Entries:
    """One entry for each cell of a table with a row for each date. `pairs` has the ends of each column's flow."""
    log.note(Message("layout_column_for_pair", "Layout: one row for each date and one column for each pair."))
    places = header.places | {str(c): c for c in pairs}
    read = replace(header, places=places, units=dict.fromkeys(places, ""))
    amounts = [Column(str(c), "", "") for c in pairs]
    rows = body_rows(grid, read, [schema.DATE, *amounts], lambda _: False, log)
    other_columns(grid, read, rows, (), log)
    rows = rows[~cells_where(grid, rows, header.places["date"], vocabulary.is_total)]
    if len(rows) * len(pairs) > size_limits.HISTORY_ROWS:
        template = "There are over {limit:,} flows, which is the limit. Export a shorter period."
        log.stop(Message("too_many_flows", template, limit=size_limits.HISTORY_ROWS))
    cars, _ = read_amounts(grid, rows, {c: header.texts[c] for c in pairs}, schema.CARS, options, log)
    if len(rows) and not is_date(grid.value(rows[-1], header.places["date"])) and is_sum_of(cars[-1], cars[:-1]):
        rows, cars = rows[:-1], cars[:-1]
    ends = np.tile(np.arange(2 * len(pairs), dtype=np.int32).reshape(-1, 2), (len(rows), 1))
    names, around = [name for pair in pairs.values() for name in pair], words_around(grid, header.row, rows)
    return Entries(np.repeat(rows, len(pairs)), names, ends, cars.ravel(), around=around)
