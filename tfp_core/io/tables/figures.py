"""The figures of the stations and sections in the units that the model wants, and the stations' codes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header, words_around
from tfp_core.io.parsing.number_blocks import Numbers, read_numbers
from tfp_core.io.parsing.numerals import hours_in
from tfp_core.io.parsing.unit_words import not_understood, quote_titles, quote_unit
from tfp_core.io.units import CLOCK, MINUTES, factor, span_in, words
from tfp_core.model import schema
from tfp_core.model.column import DECIMALS, Column
from tfp_core.model.names import fold
from tfp_core.model.plan import Pair
from tfp_core.model.unchecked import table_of
from tfp_core.words import Message, Phrase, option_keys, together

# Hours. A typical trip or sorting that takes longer is likelier to be in minutes.
_IMPLAUSIBLE_HOURS = 36
# A typical time of no more than this is in minutes only if it is a section's, in whole numbers.
_FEW_MINUTES = 15
_MINUTES, _HOURS = Phrase("Minutes"), Phrase("Hours")
_TIMES = ("district_hours", "pickup_hours", "pickup_assembling_hours", "reclassification_hours")


def read_figures(
    grid: Grid, header: Header, rows: np.ndarray, columns: Sequence[Column], options: ReadOptions, log: Log
) -> Numbers:
    """The numbers of the `columns`, each in its own unit, whichever unit the file gives them in."""
    places, titles = [header.places[c.name] for c in columns], [header.title(c.name) for c in columns]
    numbers, around = read_numbers(grid, rows, places, titles, options, log), words_around(grid, header.row, rows)
    for c, column in enumerate(columns):
        values = numbers.values[:, c]
        if not np.isnan(values).all():
            values[:] = _converted(values, column, header, around, options, log).round(DECIMALS)
        for r in np.flatnonzero(numbers.bad[:, c] & (column.unit == "h")).tolist():
            if (hours := hours_in(grid.value(rows[r], places[c]))) is not None:
                values[r], numbers.bad[r, c] = round(hours, DECIMALS), False
    if measured := [column for column in columns if column.unit]:
        quote_titles(around, measured, log)
    if any(column.unit.endswith("/day") and not header.units[column.name] for column in columns):
        for text in (text for text in around if span_in(text) not in (None, "day")):
            template = "'{text}' suggests another unit, but capacities were read as a day's. Check that."
            log.warn(Message("capacity_unit_suggested", template, text=text[:60]))
    return numbers


def _converted(
    values: np.ndarray, column: Column, header: Header, around: list[str], options: ReadOptions, log: Log
) -> np.ndarray:
    """One column's numbers in its own unit. Words of the header's unit that change nothing are quoted back."""
    unit, title = header.units[column.name], header.title(column.name)
    clock = CLOCK.fullmatch(unit) if column.unit == "h" else None
    if clock and clock[2] != ":" and np.nanmax(minutes := (values % 1 * 100).round(6)) < 60:
        log.note(Message("hours_and_minutes", "'{column}' has minutes after its decimal mark.", column=title))
        return np.asarray(values // 1 + minutes / 60)
    times = factor(column, unit)
    if column.models and (times is None or "/" in column.unit) and not vocabulary.wrong_unit(column, unit):
        quote_unit(unit, not_understood(unit, [column], times is not None), column, log, title=title)
    if times is None and (sign := _in_minutes(column, header, values, around, options, log)):
        unit, times = sign, 1 / 60
    if times not in (None, 1):
        template = "'{unit}': the numbers were converted to '{needed}', at {times:.6g} each."
        log.warn(Message("unit_converted", template, unit=unit, needed=column.unit, times=times), column=title)
    return values * (times or 1)


def _in_minutes(
    column: Column, header: Header, values: np.ndarray, around: list[str], options: ReadOptions, log: Log
) -> str | None:
    """The answer or title which says that times with no unit of their own are minutes. Long ones are doubted."""
    if column.name not in _TIMES:
        return None
    typical = float(np.median(values[values > 0])) if (values > 0).any() else 0
    if options.time_unit is not None:
        # One answer serves a whole case, in which another table may plainly be in hours.
        could_be = typical > _FEW_MINUTES or (column in schema.SECTIONS and not np.nan_to_num(values % 1).any())
        return _MINUTES if could_be and options.time_unit == "minutes" else None
    if not header.units[column.name] and (titles := [text for text in around if MINUTES.search(words(text))]):
        return titles[0][:60]
    if typical > _IMPLAUSIBLE_HOURS:
        question = Message("hours_implausible", "A typical time here is {hours:g} h, which is long.", hours=typical)
        assumed = Message("hours_assumed", "It was read so. If the times are in minutes, set time_unit to minutes.")
        log.doubt(question, assumed, "time_unit", {"minutes": _MINUTES, "hours": _HOURS}, header.title(column.name))
    return None


def needs_speed(header: Header, declared: Sequence[Column]) -> bool:
    return declared is schema.SECTIONS and header.has("km") and not header.has("district_hours")


def with_times_from_km(frame: pd.DataFrame, has_pickups: bool, options: ReadOptions, log: Log) -> pd.DataFrame:
    """Work out the sections' trip times from their lengths, asking for the speed if it was not given."""
    if options.speed is None:
        template = "The sections have lengths but no trip times. Give the mean speed of a district train in km/h."
        log.ask(Message("speed_needed", template), "speed", {})
    speeds = {"district_hours": options.speed} | ({} if has_pickups else {"pickup_hours": options.pickup_speed})
    for name, speed in speeds.items():
        hours = [km / speed if speed and isinstance(km, float) else None for km in frame["km"]]
        frame[name] = pd.Series(hours, frame.index, object)
    log.note(Message("times_from_km", "Trip times are the lengths at {speed:g} km/h.", speed=options.speed))
    if not (has_pickups or options.pickup_speed):
        template = "No pickup trains run, as they have no times. To have them, give the speed of a pickup train."
        log.warn(together(Message("no_pickup_speed", template), option_keys("pickup_speed")))
    return frame


def code_columns(grid: Grid, header: Header, rows: np.ndarray) -> dict[int, list[Pair]]:
    """The columns with an id or a code for each station, as aliases. A code must stand for one station alone."""
    names = [grid.text(r, header.places["station"]) for r in rows]
    found, taken = {}, {fold(name): name for name in names}
    for c, text in enumerate(header.texts):
        if vocabulary.is_code(text) and c not in header.places.values():
            pairs = [(code, name) for r, name in zip(rows, names, strict=True) if (code := grid.text(r, c)) and name]
            trial = dict(taken)
            if all(trial.setdefault(fold(code), name) == name for code, name in pairs):
                found[c], taken = [(code, name) for code, name in pairs if fold(code) != fold(name)], trial
    return found


def with_codes(aliases: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """The aliases, and the codes of a stations table that was just read, unless an alias has that name already."""
    known = {fold(str(alias)) for alias in aliases["alias"]}
    if not (codes := [pair for pair in stations.attrs.get("codes", ()) if fold(pair[0]) not in known]):
        return aliases
    more = table_of(schema.ALIASES, codes)
    return pd.concat([aliases, more.set_axis(more.index + max(aliases.index, default=0))])
