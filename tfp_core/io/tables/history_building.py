"""From a history's rows to its table of dates and pairs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.grid import TOO_MANY_ROWS, Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.tables.history_rows import Observed, Period, observed_in
from tfp_core.model.history import History
from tfp_core.model.messages import Message, amount, counted, listed
from tfp_core.model.names import fold
from tfp_core.model.plan import Pair
from tfp_core.model.schema import MOST_CARS


class _Calendar(NamedTuple):
    """The history's dates, each row's place among them, and the days that each date's cars are spread over."""

    dates: np.ndarray
    of_row: np.ndarray
    days: np.ndarray
    period: Period


def history_in(parts: Sequence[tuple[Grid, Log]], labels: Labels | None, options: ReadOptions) -> History | None:
    """The history in one grid, or in several that continue each other. It is None if they have no rows.

    Everything is reported to the first grid's log.
    """
    log = parts[0][1]
    if (rows := _joined(parts, labels, options)) is None:
        return None
    calendar = _calendar(rows, options, log)
    names, ends, kept = _stations(rows.names, rows.ends, rows.cars, labels, log)
    codes, pair = _ranked(ends[kept, 0].astype(np.int64) * len(names) + ends[kept, 1])
    pairs = tuple((names[code // len(names)], names[code % len(names)]) for code in codes.tolist())
    table = _summed(calendar.of_row[kept], pair, rows.cars[kept], (len(calendar.dates), len(pairs)), log)
    table /= calendar.days[:, None]
    _report(calendar, pairs, table, log)
    return History(calendar.dates, pairs, table, calendar.period)


def _joined(parts: Sequence[tuple[Grid, Log]], labels: Labels | None, options: ReadOptions) -> Observed | None:
    log, seen = parts[0][1], []
    for grid, own in parts:
        seen.append(observed_in(grid, labels, options, own))
        own.check()
        log.warnings += own.warnings if own is not log else []
        if sum(len(part.cars) for part in seen) > size_limits.HISTORY_ROWS:
            log.stop(TOO_MANY_ROWS)
    if not (seen := [part for part in seen if len(part.cars)]):
        return None
    if len({(part.period, part.per_day) for part in seen}) > 1:
        template = "The history's sheets differ in whether they hold days or months. Give them the same headers."
        log.stop(Message("history_sheets_differ", template))
    starts = np.cumsum([0] + [len(part.names) for part in seen]).tolist()
    return replace(
        seen[0],
        dates=np.concatenate([part.dates for part in seen]),
        names=[name for part in seen for name in part.names],
        ends=np.concatenate([part.ends + start for part, start in zip(seen, starts, strict=False)]),
        cars=np.concatenate([part.cars for part in seen]),
    )


def _calendar(rows: Observed, options: ReadOptions, log: Log) -> _Calendar:
    dates, day = _ranked(rows.dates)
    dates = dates.astype("datetime64[D]")
    period = _period(dates, rows.period, options, log)
    count, cars = counted(len(rows.cars), "row"), amount(rows.cars.sum())
    log.note(Message("history_total", "{rows} with {cars} cars in all.", rows=count, cars=cars))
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
            "{dates:,} dates of {pairs:,} pairs are over the limit of {limit:,} values. "
            "Export a shorter period, or read it by month."
        )
        log.stop(
            Message("history_too_large", template, dates=shape[0], pairs=shape[1], limit=size_limits.HISTORY_VALUES)
        )
    cells = date.astype(np.int64) * shape[1] + pair
    filled = np.zeros(size, dtype=bool)
    filled[cells] = True
    if len(cells) > (distinct := int(filled.sum())):
        template = "Several rows for one date and pair were summed: {rows:,} rows gave {cells:,}."
        log.note(Message("history_rows_summed", template, rows=len(cells), cells=distinct))
    return np.bincount(cells, cars, size).astype(float, copy=False).reshape(shape)


def _report(calendar: _Calendar, pairs: Sequence[Pair], table: np.ndarray, log: Log) -> None:
    dates, period = calendar.dates, calendar.period
    for t, p in np.argwhere(table > MOST_CARS)[:20]:
        template = (
            "{pair} has {cars} cars a day on {date}, and the maximum is {limit:,.0f}. "
            "If the amounts are tonnes, give the tonnes per car."
        )
        pair, cars = "→".join(pairs[p]), amount(table[t, p])
        log.fault(Message("day_too_large", template, pair=pair, cars=cars, date=dates[t], limit=MOST_CARS))
    log.note(
        Message(
            "history_span",
            "{count} from {first} to {last}, {stations}, {pairs}.",
            count=counted(len(dates), period),
            first=dates[0],
            last=dates[-1],
            stations=counted(len({name for ends in pairs for name in ends}), "station"),
            pairs=counted(len(pairs), "pair"),
        )
    )
    steps = dates.astype("datetime64[M]") if period == "month" else dates
    if len(absent := np.setdiff1d(np.arange(steps[0], steps[-1]), steps)):
        template = "Left out, not taken as zero: {count} with no rows ({dates})."
        log.warn(Message("dates_absent", template, count=counted(len(absent), period), dates=listed(absent, 5)))


def _ranked(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse, in linear time where the numbers lie close together."""
    low, high = (int(numbers.min()), int(numbers.max())) if len(numbers) else (0, 0)
    if high - low > 10_000_000:
        return np.unique(numbers, return_inverse=True)
    seen = np.zeros(high - low + 1, dtype=bool)
    seen[numbers - low] = True
    return np.flatnonzero(seen) + low, (seen.cumsum(dtype=np.int32) - 1)[numbers - low]


def _period(dates: np.ndarray, stated: Period | None, options: ReadOptions, log: Log) -> Period:
    if stated == "month" or options.period == "month":
        return "month"
    if not (stated or options.period) and looks_monthly(dates):
        log.ask(
            Message(
                "period_unclear",
                "There is one date in each month, such as {date}. Say whether a row holds a day or a whole month.",
                date=dates[0],
            ),
            "period",
            {
                "month": Message("row_is_month", "Each row is a month's total"),
                "day": Message("row_is_day", "Each row is one day"),
            },
        )
    if len(dates) > 2 and (np.diff(dates) == np.timedelta64(7, "D")).all():
        log.warn(
            Message(
                "dates_weekly",
                "The dates are a week apart, and each was read as one day. If they are weekly totals, divide by 7.",
            )
        )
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
            log.stop(
                Message(
                    "history_of_strangers",
                    "No row joins two stations of this network. Check the names: {names}.",
                    names=listed(names),
                )
            )
        log.warn(
            Message(
                "rows_outside",
                "Left out: {rows} with {cars} cars, for {count} outside the network: {names}.",
                rows=counted(outside.sum(), "row"),
                cars=amount(cars[outside].sum()),
                count=counted(len(names), "station"),
                names=listed(names, 20),
            )
        )
    ends = places[ends]
    own = kept & (ends[:, 0] == ends[:, 1])
    if cars[own].any():
        log.warn(
            Message(
                "rows_to_themselves",
                "Left out: {rows} with {cars} cars that start and end at one station: {names}.",
                rows=counted(own.sum(), "row"),
                cars=amount(cars[own].sum()),
                names=listed(labels.names[i] for i in np.unique(ends[own, 0])),
            )
        )
    return labels.names, ends, kept & ~own
