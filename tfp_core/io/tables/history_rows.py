"""Reading a history of flows: rows of date, origin, destination and cars, or a column for each pair."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import HEAD_ROWS, Grid, text_of
from tfp_core.io.log import Log, amount, counted, listed
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.dates import read_dates
from tfp_core.io.parsing.headers import Header, body_rows, cells_where, other_columns
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.parsing.numerals import read_numbers
from tfp_core.io.tables.long_form import Entries, checked, long_header, read_entries, tonnes_in_a_car
from tfp_core.model import schema
from tfp_core.model.history import History
from tfp_core.model.names import fold
from tfp_core.model.schema import LONGEST_NAME, MOST_CARS

Period = Literal["day", "month"]
_JOINS = (re.compile(r"\s*(?:→|->|=>|>)\s*"), re.compile(r"\s*(?:[-–—:/_]| to )\s*"))


@dataclass(frozen=True)
class Observed:
    """The rows of one grid: a date, the places in `names` of two stations, and cars for each."""

    dates: np.ndarray
    names: list[Any]
    ends: np.ndarray
    cars: np.ndarray
    period: Period | None
    per_day: bool


def holds_history(grid: Grid, labels: Labels | None, options: ReadOptions) -> bool:
    header = long_header(grid, schema.HISTORY, options)
    return len(header.places) >= 3 or _wide_header(grid, labels, options) is not None


def history_in(parts: Sequence[tuple[Grid, Log]], labels: Labels | None, options: ReadOptions) -> History | None:
    """The history in one grid, or in several that continue each other. It is None if they have no rows.

    Everything is reported to the first grid's log.
    """
    log = parts[0][1]
    seen = []
    for grid, own in parts:
        seen.append(_observed(grid, labels, options, own))
        own.check()
        log.warnings += own.warnings if own is not log else []
        if sum(len(part.cars) for part in seen) > size_limits.HISTORY_ROWS:
            log.stop(f"There are over {size_limits.HISTORY_ROWS:,} rows, which is the limit. Export a shorter period.")
    if not (seen := [part for part in seen if len(part.cars)]):
        return None
    if len({(part.period, part.per_day) for part in seen}) > 1:
        log.stop("The history's sheets differ in whether they hold days or months. Give them the same headers.")
    starts = np.cumsum([0] + [len(part.names) for part in seen]).tolist()
    ends = np.concatenate([part.ends + start for part, start in zip(seen, starts, strict=False)])
    cars = np.concatenate([part.cars for part in seen])
    dates, day = _ranked(np.concatenate([part.dates for part in seen]))
    dates = dates.astype("datetime64[D]")
    period = _period(dates, seen[0].period, options, log)
    log.note(f"{counted(len(cars), 'row')} with {amount(cars.sum())} cars in all.")

    days_in = np.ones(len(dates))
    if period == "month":
        months, month = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
        covered = np.bincount(month)
        dates, day = months.astype("datetime64[D]"), month[day]
        lengths = ((months + np.timedelta64(1, "M")).astype("datetime64[D]") - dates).astype(float)
        # Daily rows gathered into months are averaged over the days that are there.
        daily = seen[0].per_day or covered.max() > 1
        days_in = covered.astype(float) if daily else lengths
        log.note("Each month is the mean of its dates." if daily else "Each month's total was divided by its days.")

    names, ends, kept = _stations([name for part in seen for name in part.names], ends, cars, labels, log)
    codes, pair = _ranked(ends[kept, 0].astype(np.int64) * len(names) + ends[kept, 1])
    if len(dates) * len(codes) > size_limits.HISTORY_VALUES:
        limit = size_limits.HISTORY_VALUES
        log.stop(
            f"{len(dates):,} dates of {len(codes):,} pairs are over the limit of {limit:,} values. "
            "Export a shorter period, or read it by month."
        )
    cells = day[kept].astype(np.int64) * len(codes) + pair
    table = np.bincount(cells, cars[kept], len(dates) * len(codes)).reshape(len(dates), len(codes)) / days_in[:, None]
    filled = np.zeros(table.size, dtype=bool)
    filled[cells] = True
    if repeats := len(cells) - int(filled.sum()):
        log.note(f"Several rows for one date and pair were summed: {len(cells):,} rows gave {len(cells) - repeats:,}.")
    pairs = tuple((names[code // len(names)], names[code % len(names)]) for code in codes.tolist())
    for t, p in np.argwhere(table > MOST_CARS)[:20]:
        log.fault(
            f"{'→'.join(pairs[p])} has {amount(table[t, p])} cars a day on {dates[t]}, and the most is "
            f"{MOST_CARS:,.0f}. If the amounts are tonnes, give the tonnes per car."
        )
    stations = len({name for ends_of_pair in pairs for name in ends_of_pair})
    log.note(
        f"{counted(len(dates), period)} from {dates[0]} to {dates[-1]}, "
        f"{counted(stations, 'station')}, {counted(len(pairs), 'pair')}."
    )
    steps = dates.astype("datetime64[M]") if period == "month" else dates
    if len(absent := np.setdiff1d(np.arange(steps[0], steps[-1]), steps)):
        log.warn(f"Left out, not taken as zero: {counted(len(absent), period)} with no rows ({listed(absent, 5)}).")
    return History(dates, pairs, table, period)


def _ranked(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse, in linear time where the numbers lie close together."""
    low, high = (int(numbers.min()), int(numbers.max())) if len(numbers) else (0, 0)
    if high - low > 10_000_000:
        return np.unique(numbers, return_inverse=True)
    seen = np.zeros(high - low + 1, dtype=bool)
    seen[numbers - low] = True
    return np.flatnonzero(seen) + low, (seen.cumsum(dtype=np.int32) - 1)[numbers - low]


def _observed(grid: Grid, labels: Labels | None, options: ReadOptions, log: Log) -> Observed:
    header = long_header(grid, schema.HISTORY, options)
    if not header.has("origin", "destination") and (wide := _wide_header(grid, labels, options)):
        header = wide[0]
        entries = _wide_entries(grid, *wide, options, log)
    else:
        entries = read_entries(grid, header, schema.HISTORY, labels, options, log)
    cars = np.nan_to_num(entries.amounts) / tonnes_in_a_car(header, options, log)
    rows = grid.rows[entries.rows]
    texts = list(map(text_of, entries.names))
    unnamed = np.array([not 0 < len(text) <= LONGEST_NAME for text in texts], dtype=bool)[entries.ends]
    # A row with a date, no stations and no cars records a day on which nothing moved.
    for r, c in np.argwhere(unnamed & ~(unnamed.all(axis=1) & (cars == 0))[:, None])[:100]:
        end = ("origin", "destination")[c]
        title = header.title(end) if header.has(end) else ""
        log.fault(f"Enter the {end}, as a name of 1 to {LONGEST_NAME} characters.", rows[r], title)
    cells, places = grid.distinct(grid.codes[entries.rows, header.places["date"]])
    title = header.title("date")
    dates, months = read_dates(cells, lambda i: rows[np.argmax(places == i)], title, options, log)

    unit = f"{fold(header.title('cars'))} {header.units['cars']}" if header.has("cars") else ""
    period: Period | None = None
    if months or vocabulary.PER_MONTH.search(unit) or vocabulary.key(title) in ("month", "月份", "месяц"):
        period = "month"
    elif vocabulary.key(title) in ("day", "день"):
        period = "day"
    per_day = bool(vocabulary.PER_DAY.search(unit)) or (months and options.period == "day")
    return Observed(dates.astype(np.int32)[places], entries.names, entries.ends, cars, period, per_day)


def _period(dates: np.ndarray, stated: Period | None, options: ReadOptions, log: Log) -> Period:
    if stated == "month" or options.period == "month":
        return "month"
    if not (stated or options.period) and looks_monthly(dates):
        log.ask(
            f"There is one date in each month, such as {dates[0]}. Say whether a row holds a day or a whole month.",
            "period",
            {"month": "Each row is a month's total", "day": "Each row is one day"},
        )
    if len(dates) > 2 and (np.diff(dates) == np.timedelta64(7, "D")).all():
        log.warn("The dates are a week apart, and each was read as one day. If they are weekly totals, divide by 7.")
    return "day"


def looks_monthly(dates: np.ndarray) -> bool:
    """A spreadsheet turns the month 01/2023 into its first day, and some exports date a month by its last."""
    months = dates.astype("datetime64[M]")
    at_an_end = (dates == months) | ((dates + np.timedelta64(1, "D")).astype("datetime64[M]") != months)
    return len(np.unique(months)) == len(dates) and (len(dates) > 2 or bool(at_an_end.all()))


def _stations(
    cells: list[Any], ends: np.ndarray, cars: np.ndarray, labels: Labels | None, log: Log
) -> tuple[Sequence[str], np.ndarray, np.ndarray]:
    """The station names, each row's two places among them, and which rows are kept."""
    texts = list(map(text_of, cells))
    if labels is None:
        # The commonest spelling of a name stands for the others.
        uses = np.bincount(ends.ravel(), minlength=len(texts))
        spelling = {fold(texts[i]): texts[i] for i in np.argsort(uses, kind="stable") if texts[i]}
        index = {key: i for i, key in enumerate(spelling)}
        ends = np.array([index.get(fold(text), UNKNOWN) for text in texts], dtype=np.int32)[ends]
        return list(spelling.values()), ends, (ends != UNKNOWN).all(axis=1)

    places = np.array(labels.places(cells, log), dtype=np.int32)
    strangers = (places == UNKNOWN) & np.array(list(map(bool, texts)))
    outside = strangers[ends].any(axis=1)
    kept = (places != UNKNOWN)[ends].all(axis=1)
    if outside.any():
        weight = np.bincount(ends[outside].ravel(), np.repeat(cars[outside], 2), len(texts))
        names = list(dict.fromkeys(texts[i] for i in np.argsort(-weight, kind="stable") if strangers[i]))
        for i, name in enumerate(names[:10]):
            names[i] += f" (is it {nearest}?)" if (nearest := labels.lookup.nearest(name)) else ""
        if not kept.any():
            log.stop(f"No row joins two stations of this network. Check the names: {listed(names)}.")
        log.warn(
            f"Left out: {counted(outside.sum(), 'row')} with {amount(cars[outside].sum())} cars, for "
            f"{counted(len(names), 'station')} outside the network: {listed(names, 20)}."
        )
    ends = places[ends]
    own = kept & (ends[:, 0] == ends[:, 1])
    if cars[own].any():
        log.warn(
            f"Left out: {counted(own.sum(), 'row')} with {amount(cars[own].sum())} cars that start and end at "
            f"one station: {listed(labels.names[i] for i in np.unique(ends[own, 0]))}."
        )
    return labels.names, ends, kept & ~own


def _splits(text: str, labels: Labels | None) -> Iterator[tuple[str, str]]:
    """The ways in which a header such as AK→XA names two stations, likeliest first."""
    for join in _JOINS:
        found = [(text[: at.start()], text[at.end() :]) for at in join.finditer(text[:300])]
        found = [pair for pair in found if all(pair)]
        yield from (pair for pair in found if labels and all(map(labels.has, pair)))
        if len(found) == 1 and (join is _JOINS[0] or labels is None or any(map(labels.has, found[0]))):
            yield found[0]


def _wide_header(
    grid: Grid, labels: Labels | None, options: ReadOptions
) -> tuple[Header, dict[int, tuple[str, str]]] | None:
    for row in range(min(grid.height, HEAD_ROWS)):
        texts = grid.line(row)
        mapped = fold(options.columns.get("date", ""))
        dates = [c for c, t in enumerate(texts) if t and (fold(t) == mapped or vocabulary.match(t, (schema.DATE,)))]
        if not dates:
            continue
        pairs = {c: pair for c, t in enumerate(texts) if c != dates[0] and (pair := next(_splits(t, labels), None))}
        # With no network to ask, an export's Estacao_Origem would pass for a pair.
        if labels is None and any("_" in texts[c] and not _JOINS[0].search(texts[c]) for c in pairs):
            continue
        if len(pairs) > (sum(map(bool, texts)) - 1) / 2:
            return Header(row, texts, {"date": dates[0]}, {"date": ""}, {}), pairs
    return None


def _wide_entries(
    grid: Grid, header: Header, pairs: dict[int, tuple[str, str]], options: ReadOptions, log: Log
) -> Entries:
    log.note("Layout: one row for each date and one column for each pair.")
    read = Header(header.row, header.texts, header.places | {str(c): c for c in pairs}, header.units, {})
    read.units.update(dict.fromkeys(map(str, pairs), ""))
    amounts = [schema.Column(str(c), "", "") for c in pairs]
    rows = body_rows(grid, read, [schema.DATE, *amounts], lambda _: False, log)
    other_columns(grid, read, rows, (), log)
    rows = rows[~cells_where(grid, rows, header.places["date"], vocabulary.is_total)]
    if len(rows) * len(pairs) > size_limits.HISTORY_ROWS:
        log.stop(f"There are over {size_limits.HISTORY_ROWS:,} flows, which is the limit. Export a shorter period.")
    titles = [header.texts[c] for c in pairs]
    numbers = read_numbers(grid, rows, list(pairs), titles, options, log, brackets=True)
    cars = checked(grid, rows, list(pairs), titles, numbers, schema.CARS, np.ones((1, 1), dtype=bool), log)
    ends = np.tile(np.arange(2 * len(pairs), dtype=np.int32).reshape(-1, 2), (len(rows), 1))
    return Entries(np.repeat(rows, len(pairs)), [name for pair in pairs.values() for name in pair], ends, cars.ravel())
