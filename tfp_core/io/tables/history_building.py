"""From a history's rows to its table of dates and pairs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import TOO_MANY_ROWS, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ALL, ReadOptions
from tfp_core.io.parsing.dates import date_of_sheet, likely_year, read_dates, year_assumed
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.finding import Part, ask_which_sheet
from tfp_core.io.tables.goods import Amounts, Sums, warn_of_left_out
from tfp_core.io.tables.history_rows import Observed, Period, has_dates, observed_in, one_period_in
from tfp_core.io.tables.odd_series import as_increases, strays_among
from tfp_core.io.tables.periods import cars_from, check_period, spans_in_titles
from tfp_core.io.units import RUNNING, span_in, words
from tfp_core.io.vocabulary import is_load_state
from tfp_core.model.arrays import distinct
from tfp_core.model.history import Goods, History
from tfp_core.model.names import fold
from tfp_core.model.plan import UNSET, Pair
from tfp_core.model.schema import MOST_CARS
from tfp_core.words import Message, Phrase, listed


class _Calendar(NamedTuple):
    """The history's dates, each row's place among them, and the days that each date's cars are spread over."""

    dates: np.ndarray
    of_row: np.ndarray
    days: np.ndarray
    period: Period


def history_in(parts: Sequence[Part], labels: Labels | None, options: ReadOptions) -> History | None:
    """The history in one grid, or in several that continue each other. It is None if they have no rows.

    Everything is reported to the first grid's log.
    """
    log = parts[0].log
    if (rows := _joined(parts, labels, options)) is None:
        return None
    calendar = _calendar(rows, options, log)
    names, ends = _spelt(rows.entries.names, rows.entries.ends, labels, log)
    if labels:
        warn_of_left_out(names, ends, rows.amounts, labels, log)
    kept = _kept(names, ends, len(calendar.dates), labels)
    column, pairs, goods, source = _columns(names, ends, rows, kept)
    table = _summed(calendar.of_row[kept], column, rows.amounts.amount[kept], (len(calendar.dates), len(pairs)), log)
    strays = strays_among(calendar.dates, calendar.of_row, rows.entries.rows, log)
    says_running = any(RUNNING.search(words(text)) for text in (rows.entries.heading, *rows.entries.around))
    own, table = as_increases(calendar.dates, table, says_running, options, log)
    calendar = calendar._replace(dates=calendar.dates[own], days=calendar.days[own])
    table /= calendar.days[:, None]
    in_tonnes, means = np.array([each.in_tonnes for each in goods], dtype=bool), table.mean(axis=0)
    cars = cars_from([origin for origin, _ in pairs], np.arange(len(pairs)), means * ~in_tonnes, labels)
    around = [text for text in rows.entries.around if calendar.period == "day" or span_in(text) != "month"]
    check_period(cars, means[in_tonnes].sum(), spans_in_titles(rows.entries.heading, around), labels, options, log)
    _report(calendar, pairs, table * ~in_tonnes, log)
    if rows.span == 1:
        _warn_of_absent(calendar.dates[~strays[own]], calendar.period, log)
    if means.any():
        first = pairs[int(np.argmax(means > 0))]
        same = np.array([pair == first for pair in pairs])
        log.note(Sums(means[same & ~in_tonnes].sum(), means[same & in_tonnes].sum()).example(*first))
    return History(calendar.dates, pairs, table, calendar.period, goods, source)


def _kept(names: Sequence[str], ends: np.ndarray, dates: int, labels: Labels | None) -> np.ndarray:
    """Rows of places that match no station are kept for an alias to bring in, if there is room for them."""
    named = np.array(list(map(bool, names)), dtype=bool)
    known = labels.directory.places(names) != UNSET if labels else named
    if (known != named).any() and dates * len(pd.unique(ends @ [len(names), 1])) > size_limits.HISTORY_VALUES:
        named = known
    return np.asarray(named[ends].all(axis=1))


def _columns(
    names: Sequence[str], ends: np.ndarray, rows: Observed, kept: np.ndarray
) -> tuple[np.ndarray, tuple[Pair, ...], tuple[Goods, ...], tuple[int, ...]]:
    """Each kept row's column, and each column's pair, goods and first row."""
    # In the order that `History` wants, which spares it the sorting.
    commodities = sorted(set(rows.amounts.commodities))
    shape = len(names), len(names), 2 * len(commodities)
    commodity = pd.Index(commodities).get_indexer(pd.Index(rows.amounts.commodities))[rows.amounts.commodity]
    kinds = [Goods(name, in_tonnes) for name in commodities for in_tonnes in (False, True)]
    kind_of_row = (2 * commodity + rows.amounts.in_tonnes)[kept]
    codes, column = distinct(np.ravel_multi_index((*ends[kept].T, kind_of_row), shape))
    origin, destination, kind = np.unravel_index(codes, shape)
    source = np.zeros(len(codes), dtype=int)
    source[column[::-1]] = rows.entries.rows[kept][::-1]
    pairs = tuple((names[a], names[b]) for a, b in zip(origin.tolist(), destination.tolist(), strict=True))
    return column, pairs, tuple(kinds[each] for each in kind.tolist()), tuple(source.tolist())


def _joined(parts: Sequence[Part], labels: Labels | None, options: ReadOptions) -> Observed | None:
    """The rows of all a history's sheets, end to end. None if there are no rows."""
    log, seen = parts[0].log, []
    dated, months = _dates_of_sheets(parts, labels, options)
    for place, (grid, own) in enumerate(parts):
        if labels and place in dated:
            seen.append(one_period_in(grid, dated[place], months, labels, options, own))
        else:
            seen.append(observed_in(grid, labels, options, own))
        log.absorb(own)
        if sum(len(part.dates) for part in seen) > size_limits.HISTORY_ROWS:
            log.stop(TOO_MANY_ROWS)
    _check_overlap(seen, [own for _, own in parts], options)
    if not (seen := [part for part in seen if len(part.dates)]):
        return None
    if len({(part.period, part.per_day) for part in seen}) > 1:
        template = "The history's sheets differ in whether they hold days or months. Give them the same headers."
        log.stop(Message("history_sheets_differ", template))
    return _end_to_end(seen)


def _end_to_end(seen: list[Observed]) -> Observed:
    """The rows of several sheets as one. Each sheet's names and commodities follow those of the sheets before it."""
    names, goods, columns = list[Any](), list[str](), []
    for dates, entries, (amount, in_tonnes, commodity, own), *_ in seen:
        columns.append((dates, entries.rows, entries.ends + len(names), amount, in_tonnes, commodity + len(goods)))
        names, goods = names + entries.names, goods + own
    dates, rows, ends, amount, in_tonnes, commodity = map(np.concatenate, zip(*columns, strict=True))
    entries = replace(seen[0].entries, rows=rows, names=names, ends=ends)
    return seen[0]._replace(dates=dates, entries=entries, amounts=Amounts(amount, in_tonnes, commodity, goods))


def _dates_of_sheets(
    parts: Sequence[Part], labels: Labels | None, options: ReadOptions
) -> tuple[dict[int, np.ndarray], bool]:
    """By their places, the dates of the sheets that have no column of them, and whether those are months."""
    log = parts[0].log
    year, names = likely_year(parts[0].grid, log.file), {}
    for place, (grid, own) in enumerate(parts if labels else ()):
        if own.sheet and (text := date_of_sheet(own.sheet, grid, year)) and not has_dates(labels, options, grid):
            names[place] = text
    if not names:
        return {}, False
    if any(date_of_sheet(parts[place].log.sheet, parts[place].grid, year + 1) != text for place, text in names.items()):
        log.warn(year_assumed(year))
    dates, months = read_dates(list(names.values()), lambda _: 1, "", options, log)
    log.note(Message("sheet_for_each_date", "Layout: one sheet for each date."))
    return dict(zip(names, dates, strict=True)), months


def _check_overlap(seen: list[Observed], logs: list[Log], options: ReadOptions) -> None:
    """Sheets that continue each other share at most the date at which one ends. Others may be copies, or versions."""
    names = [log.sheet for log in logs]
    if len(seen) < 2 or options.sheet == ALL or options.added(names) or all(map(is_load_state, names[1:])):
        return
    dates = [pd.unique(part.dates) for part in seen]
    shared = sum(map(len, dates)) - len(pd.unique(np.concatenate(dates)))
    if shared > sum(len(each) > 1 for each in dates[1:]):
        ask_which_sheet(names, Log(logs[0].file, "history"), or_all=True)
    logs[0].note(Message("sheets_joined", "Read together: the sheets {sheets}.", sheets=listed(names)))


def _calendar(rows: Observed, options: ReadOptions, log: Log) -> _Calendar:
    """The days or months that the rows fall in, and what to divide each one's total by to get cars a day."""
    dates, day = distinct(rows.dates)
    dates = dates.astype("datetime64[D]")
    period = _period(dates, rows.period or ("day" if rows.span > 1 else None), rows.per_day, options, log)
    one, many = "Total of {count:,} row: {amount}.", "Total of {count:,} rows: {amount}."
    log.note(Message("history_total", one, many, count=len(rows.dates), amount=rows.amounts.sums().phrase))
    if period == "day":
        return _Calendar(dates, day, np.ones(len(dates)), period)
    months, month = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
    dates, covered = months.astype("datetime64[D]"), np.bincount(month)
    # Daily rows gathered into months are averaged over the days that are there.
    if rows.per_day or covered.max() > 1:
        log.note(Message("month_is_mean", "Each month is the mean of its dates."))
        return _Calendar(dates, month[day], covered.astype(float), period)
    log.note(Message("month_divided", "Each month's total was divided by its days."))
    lengths = ((months + np.timedelta64(1, "M")).astype("datetime64[D]") - dates).astype(float)
    return _Calendar(dates, month[day], lengths, period)


def _summed(date: np.ndarray, pair: np.ndarray, cars: np.ndarray, shape: tuple[int, int], log: Log) -> np.ndarray:
    """The rows' cars by date and pair."""
    if (size := shape[0] * shape[1]) > size_limits.HISTORY_VALUES:
        template = (
            "The history is over the limit of {limit:,} values (dates: {dates:,}, pairs: {pairs:,}). "
            "Export a shorter period, or read it by month."
        )
        limit = size_limits.HISTORY_VALUES
        log.stop(Message("history_too_large", template, dates=shape[0], pairs=shape[1], limit=limit))
    cells = date.astype(np.int64) * shape[1] + pair
    filled = np.zeros(size, dtype=bool)
    filled[cells] = True
    if len(cells) > (count := int(filled.sum())):
        template = "Several rows for one date and pair were summed (rows: {rows:,}, sums: {cells:,})."
        log.note(Message("history_rows_summed", template, rows=len(cells), cells=count))
    return np.bincount(cells, cars, size).astype(float, copy=False).reshape(shape)


def _report(calendar: _Calendar, pairs: Sequence[Pair], table: np.ndarray, log: Log) -> None:
    """Note the history's span, and refuse a flow that is too large to be cars."""
    dates, period = calendar.dates, calendar.period
    for t, p in np.argwhere(table > MOST_CARS)[:20]:
        template = (
            "{pair} has {count:amount} cars a day on {date}, and the maximum is {limit:,.0f}. "
            "If the amounts are tonnes, give the tonnes per car."
        )
        pair, cars = "→".join(pairs[p]), table[t, p]
        log.fault(Message("day_too_large", template, template, pair=pair, count=cars, date=dates[t], limit=MOST_CARS))
    template = "From {first} to {last}: {length}. Stations: {stations:,}. Pairs: {pairs:,}."
    first, last, length = dates[0], dates[-1], _periods(len(dates), period)
    ends, ways = len(set().union(*pairs)), len(set(pairs))
    log.note(Message("history_span", template, first=first, last=last, length=length, stations=ends, pairs=ways))


def _warn_of_absent(dates: np.ndarray, period: Period, log: Log) -> None:
    steps = dates.astype("datetime64[M]") if period == "month" else dates
    if len(absent := np.setdiff1d(np.arange(steps[0], steps[-1]), steps)):
        template = "Left out for having no rows, and not taken as zero: {length} ({dates})."
        log.warn(Message("dates_absent", template, length=_periods(len(absent), period), dates=listed(absent, 5)))


def _periods(count: int, period: Period) -> Phrase:
    if period == "month":
        return Phrase("{count:,} month", "{count:,} months", count=count)
    return Phrase("{count:,} day", "{count:,} days", count=count)


def _period(dates: np.ndarray, stated: Period | None, per_day: bool, options: ReadOptions, log: Log) -> Period:
    if stated == "month" or options.period == "month":
        return "month"
    if not (stated or options.period) and looks_monthly(dates):
        template = "There is one date in each month, such as {date}. Say whether a row holds a day or a whole month."
        choices = {"month": Phrase("Each row is a month's total"), "day": Phrase("Each row is one day")}
        log.ask(Message("period_unclear", template, date=dates[0]), "period", choices)
    steps = np.diff(dates).astype(int)
    if len(dates) > 2 and not per_day and ((steps == 7).all() or ((steps >= 8) & (steps <= 11)).all()):
        template = "The dates are {days} days apart, and each was read as one day. For totals, say the period."
        log.warn(Message("dates_weekly", template, days=7 if steps[0] == 7 else 10))
    return "day"


def looks_monthly(dates: np.ndarray) -> bool:
    """A spreadsheet turns the month 01/2023 into its first day, and some exports date a month by its last."""
    months = dates.astype("datetime64[M]")
    at_an_end = (dates == months) | ((dates + np.timedelta64(1, "D")).astype("datetime64[M]") != months)
    return len(np.unique(months)) == len(dates) and (len(dates) > 2 or bool(at_an_end.all()))


def _spelt(cells: list[Any], ends: np.ndarray, labels: Labels | None, log: Log) -> tuple[list[str], np.ndarray]:
    """The names as they are to be kept, and each row's two places among them."""
    texts = list(map(labels.spelling, cells, labels.places(cells, log)) if labels else map(text_of, cells))
    # The commonest spelling of a name stands for the others.
    uses = np.bincount(ends.ravel(), minlength=len(texts))
    spelling = {fold(texts[i]): texts[i] for i in np.argsort(uses, kind="stable")}
    names = sorted(spelling.values())
    index = {fold(name): i for i, name in enumerate(names)}
    return names, np.array([index[fold(text)] for text in texts], dtype=np.int32)[ends]
