"""Dates as a file spells them."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.model.names import fold
from tfp_core.words import Message, together

_ENGLISH = "january february march april may june july august september october november december"
_RUSSIAN = "январ феврал март апрел ма[йя] июн июл август сентябр октябр ноябр декабр"
_MONTHS = [
    re.compile(
        rf"{english}|{english[:3]}|{english[:4]}|{russian}[аья]?|{russian[:3] if '[' not in russian else russian}"
    )
    for english, russian in zip(_ENGLISH.split(), _RUSSIAN.split(), strict=True)
]
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*")
_FILLER = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|(?<=\d)(st|nd|rd|th)\b|г(ода)?\.?$")
_TOKEN = re.compile(r"[0-9]+|[^\W\d_年月日号]+")
_IN_A_NAME = re.compile(r"\d{4}[-._]\d\d([-._]\d\d)?|(\d\d?[-._])?\d\d?[-._]\d{4}|[^\W\d]{3,} \d{4}$")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
# Spreadsheet day numbers from 1954 to 2119. Smaller numbers are likelier to be years or counts.
_SERIALS = range(20_000, 80_000)
_FIRST = {"dmy": Message("day", "day"), "mdy": Message("month", "month")}
_ENTER_A_DATE = Message("enter_a_date", "Enter a date such as 2025-01-31, or a month such as 2025-01.")


class Spelled(NamedTuple):
    """A date's parts as if the day came first. `day` is None for a month; `swappable` if the order is open."""

    year: int
    month: int
    day: int | None
    swappable: bool = False

    def date(self, order: str) -> datetime.date | None:
        month, day = self.month, 1 if self.day is None else self.day
        if self.swappable and order == "mdy":
            month, day = day, month
        year = self.year + (0 if self.year > 99 else 2000 if self.year < 70 else 1900)
        with suppress(ValueError):
            return datetime.date(year, month, day) if 1900 <= year < 2200 else None
        return None


def spelled(value: Any) -> Spelled | None:
    if isinstance(value, datetime.date):
        return Spelled(value.year, value.month, value.day)
    text = _FILLER.sub("", _TIME.sub("", fold(text_of(value))[:60])).strip()
    if (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)) and int(serial[1]) in _SERIALS:
        return spelled(_SERIAL_ZERO + datetime.timedelta(int(serial[1])))
    if compact := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})?(\.0)?", text):
        return Spelled(int(compact[1]), int(compact[2]), int(compact[3]) if compact[3] else None)
    # As a number, 2023.1 may be January or what is left of 2023.10.
    if not isinstance(value, str) or re.fullmatch(r"\d{4}\.1", text):
        return None
    tokens = _TOKEN.findall(text)
    shape = "".join("m" if not t.isdigit() else "Y" if len(t) == 4 else "n" if len(t) <= 2 else "?" for t in tokens)
    parts = [int(t) if t.isdigit() else month_number(t) for t in tokens]
    if shape in ("Ynn", "Ymn") or (shape == "nnn" and "年" in text):
        return Spelled(parts[0], parts[1], parts[2])
    if shape in ("nnY", "nnn", "nmY", "nmn"):
        return Spelled(parts[2], parts[1], parts[0], swappable="m" not in shape)
    if shape in ("mnY", "mnn"):
        return Spelled(parts[2], parts[0], parts[1])
    if shape in ("Yn", "Ym"):
        return Spelled(parts[0], parts[1], None)
    # Jan-23 is how a spreadsheet shows a month; Jan 23 is a day with no year.
    if shape in ("nY", "mY") or (shape == "mn" and " " not in text):
        return Spelled(parts[1], parts[0], None)
    return None


def is_date(value: Any) -> bool:
    return bool((parts := spelled(value)) and (parts.date("dmy") or parts.date("mdy")))


def date_in(name: str, year: int) -> str | None:
    """The date or month in a sheet's name or a title, as `spelled` takes it, with this year if it has none."""
    if name.strip().isdigit():
        return name if len(name.strip()) > 5 and is_date(name) else None
    texts = [
        name,
        *(found[0] for found in _IN_A_NAME.finditer(fold(name[:200]))),
        f"{year}年{name}" if "月" in name else f"{name}.{year}",
    ]
    return next(filter(is_date, texts), None)


def likely_year(grid: Grid, file: str = "") -> int:
    """For dates without one: that in the file's name or its first cell, or else last year."""
    stated = re.search(r"(?<!\d)20\d\d(?!\d)", f"{file} {grid.text(0, 0)}")
    return int(stated[0]) if stated else datetime.date.today().year - 1


def year_assumed(year: int) -> Message:
    return Message("year_assumed", "The dates do not name their year, so {year} was taken.", year=year)


def date_of_sheet(name: str, grid: Grid, year: int) -> str | None:
    """From its name or its title. One that is named by a day's number alone is put in January."""
    title = grid.text(0, 0) if np.count_nonzero(grid.codes[0]) == 1 else ""
    day = f"{year}-01-{name.strip()}" if re.fullmatch(r"[0-9]{1,2}", name.strip()) else ""
    return date_in(name, year) or (title and date_in(title, year)) or (day if is_date(day) else None)


def month_number(word: str) -> int:
    return next((number for number, names in enumerate(_MONTHS, 1) if names.fullmatch(word)), 0)


def read_dates(
    cells: Sequence[Any], row_of: Callable[[int], int], title: str, options: ReadOptions, log: Log
) -> tuple[np.ndarray, bool]:
    """Each distinct cell's date, and whether they are all spelled as months. Raises if any is no date."""
    found = [spelled(cell) for cell in cells]
    read = {order: [parts and parts.date(order) for parts in found] for order in ("dmy", "mdy")}
    order = options.date_order or min(read, key=lambda order: read[order].count(None))
    if options.date_order is None and None not in read["dmy"] + read["mdy"] and read["dmy"] != read["mdy"]:
        i = next(i for i in range(len(cells)) if read["dmy"][i] != read["mdy"][i])
        first, second = (f"{read[order][i]:%d %B %Y}".lstrip("0") for order in read)
        log.ask(
            Message(
                "date_order_unclear",
                "'{text}' could be {first} or {second}. Say whether the day or the month comes first.",
                text=cells[i],
                first=first,
                second=second,
            ),
            "date_order",
            {
                "dmy": Message("day_first", "Day first: {date}", date=first),
                "mdy": Message("month_first", "Month first: {date}", date=second),
            },
            row_of(i),
            title,
        )
    for i in [i for i, date in enumerate(read[order]) if date is None][:50]:
        parts, text = found[i], text_of(cells[i])[:40]
        log.fault(
            together(_no_date(text, order if parts and parts.swappable else None), _ENTER_A_DATE), row_of(i), title
        )
    log.check()
    good = [parts for parts in found if parts]
    months = [parts.day is None for parts in good]
    if any(months) and not all(months):
        i = months.index(not months[0])
        log.stop(
            Message(
                "days_and_months",
                "'{text}' mixes days with months. Give every row a day, or a month.",
                text=text_of(cells[i]),
            ),
            row_of(i),
            title,
        )
    if any(parts.swappable for parts in good):
        log.note(Message("date_order", "Dates have the {part} first.", part=_FIRST[order]))
    if short := [i for i, parts in enumerate(good) if parts.year < 100]:
        message = Message(
            "two_digit_year",
            "The year has two digits: '{text}' was read as {date}. Check that.",
            text=cells[short[0]],
            date=read[order][short[0]],
        )
        log.warn(message, row_of(short[0]), title)
    return np.array(read[order], dtype="datetime64[D]"), any(months)


def _no_date(text: str, order: str | None) -> Message:
    if not text:
        return Message("date_empty", "The cell is empty.")
    if order is None:
        return Message("not_a_date", "'{text}' is not a date.", text=text)
    return Message(
        "not_a_date_in_order", "'{text}' is not a date with the {part} first.", text=text, part=_FIRST[order]
    )
