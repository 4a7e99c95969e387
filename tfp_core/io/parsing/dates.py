"""Dates as a file spells them."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, NoReturn

import numpy as np

from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.model.names import fold
from tfp_core.words import Message, Phrase, together

_ENGLISH = "january february march april may june july august september october november december"
_RUSSIAN = "январ феврал март апрел ма[йя] июн июл август сентябр октябр ноябр декабр"
_MONTHS = [
    re.compile(rf"{name}|{name[:3]}|{name[:4]}|{russian}[аья]?|{russian if '[' in russian else russian[:3]}")
    for name, russian in zip(_ENGLISH.split(), _RUSSIAN.split(), strict=True)
]
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*")
_FILLER = re.compile(
    r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|(?<=\d)(st|nd|rd|th)\b|\bde\b|г(ода)?\.?$"
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_年月日号]+")
_IN_A_NAME = re.compile(r"\d{4}[-._]\d\d([-._]\d\d)?|(\d\d?[-._])?\d\d?[-._]\d{4}|[^\W\d]{3,} \d{4}$")
_IN_A_TITLE = re.compile(r"\d{4}[-./年]\d\d?[-./月]\d\d?|\d\d?[./-]\d\d?[./-]\d{4}|\d\d? [^\W\d]{3,} \d{4}")
_WITHIN_A_MONTH = re.compile(
    r"\b(\d\d?) ?(?:[-–—]|to|по) ?(\d\d?) ([^\W\d]{3,})|(\d\d?)月(\d\d?)日? ?[-–—~至到] ?(?:\4月)?(\d\d?)日"
)
_SERIAL_ZERO = datetime.date(1899, 12, 30)
# Spreadsheet day numbers from 1954 to 2119. Smaller numbers are likelier to be years or counts.
_SERIALS = range(20_000, 80_000)
# Where the year, the month and the day stand in a date, by its shape: Y has four digits, n up to two, and m is a word.
_SHAPES: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("Ynn", "Ymn"), (0, 1, 2)),
    **dict.fromkeys(("nnY", "nnn", "nmY", "nmn"), (2, 1, 0)),
    **dict.fromkeys(("mnY", "mnn"), (2, 0, 1)),
    **dict.fromkeys(("Yn", "Ym"), (0, 1)),
    **dict.fromkeys(("nY", "mY", "mn"), (1, 0)),
}
_ORDERS = {"dmy": Phrase("Dates have the day first."), "mdy": Phrase("Dates have the month first.")}
_ENTER_A_DATE = Message("enter_a_date", "Enter a date such as 2025-01-31, or a month such as 2025-01.")


class Spelled(NamedTuple):
    """A date's parts as if the day came first. `day` is None for a month; `swappable` if the order is open."""

    year: int
    month: int
    day: int | None = None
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
    """The parts of a date cell, a spreadsheet's day number or a written date. None if it is none of those."""
    if isinstance(value, datetime.date):
        return Spelled(value.year, value.month, value.day)
    text = _FILLER.sub("", _TIME.sub("", fold(text_of(value))[:60])).strip()
    if (serial := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text)) and int(serial[1]) in _SERIALS:
        return spelled(_SERIAL_ZERO + datetime.timedelta(int(serial[1])))
    if compact := re.fullmatch(r"([0-9]{4})([0-9]{2})(?:([0-9]{2})(?:[0-9]{6})?)?(\.0)?", text):
        return Spelled(int(compact[1]), int(compact[2]), int(compact[3]) if compact[3] else None)
    if month := re.fullmatch(r"([0-9]{4})[- ]?m([0-9]{1,2})(?:d([0-9]{2}))?", text):
        return Spelled(int(month[1]), int(month[2]), int(month[3]) if month[3] else None)
    # As a number, 2023.1 may be January or what is left of 2023.10.
    return _in_parts(text) if isinstance(value, str) and not re.fullmatch(r"\d{4}\.1", text) else None


def _in_parts(text: str) -> Spelled | None:
    """A date of two or three numbers and words."""
    tokens = _TOKEN.findall(text)
    shape = "".join({1: "n", 2: "n", 4: "Y"}.get(len(token), "?") if token.isdigit() else "m" for token in tokens)
    if shape == "nnn" and "年" in text:
        shape = "Ynn"
    # Jan-23 is how a spreadsheet shows a month; Jan 23 is a day with no year.
    if shape not in _SHAPES or (shape == "mn" and " " in text):
        return None
    year, month, *day = (
        int(tokens[i]) if tokens[i].isdigit() else month_in_any_language(tokens[i]) for i in _SHAPES[shape]
    )
    return Spelled(year, month, day[0] if day else None, swappable=shape in ("nnY", "nnn"))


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


@cache
def _other_months() -> dict[str, int]:
    """Roman numerals, and the names in other languages. They are tried only within a date, as some are plain words."""
    from babel.dates import get_month_names

    names = {
        numeral: number
        for number, numeral in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1)
    }
    for language in ("de", "fr", "es", "pt", "it", "nl", "pl", "uk", "tr"):
        for width in ("wide", "abbreviated"):
            forms = [
                *get_month_names(width, "format", language).items(),
                *get_month_names(width, "stand-alone", language).items(),
            ]
            names |= {fold(name).rstrip("."): number for number, name in forms}
    return names


def month_in_any_language(word: str) -> int:
    return month_number(word) or _other_months().get(word, 0)


def days_named(text: str) -> int | None:
    """How many days a title covers, if it names a first and a last."""
    if within := _WITHIN_A_MONTH.search(text := fold(text[:200])):
        start, end, month = within.groups()[:3] if within[1] else (within[5], within[6], "")
        if not month or month_number(month):
            return max(int(end) - int(start) + 1, 0) or None
    found = _IN_A_TITLE.findall(text)
    if len(found) != 2 or not (first := spelled(found[0])) or not (last := spelled(found[1])):
        return None
    spans = [(b - a).days + 1 for order in _ORDERS if (a := first.date(order)) and (b := last.date(order))]
    return min((days for days in spans if days > 0), default=None)


def read_dates(
    cells: Sequence[Any], row_of: Callable[[int], int], title: str, options: ReadOptions, log: Log
) -> tuple[np.ndarray, bool]:
    """Each distinct cell's date, and whether they are all spelled as months. Raises if any is no date."""
    found = [spelled(cell) for cell in cells]
    read = {order: [parts and parts.date(order) for parts in found] for order in _ORDERS}
    if options.date_order is None and None not in read["dmy"] + read["mdy"] and read["dmy"] != read["mdy"]:
        i = int(np.argmax(np.not_equal(np.array(read["dmy"]), np.array(read["mdy"]))))
        _ask_order(cells[i], read["dmy"][i], read["mdy"][i], row_of(i), title, log)
    order = options.date_order or min(read, key=lambda order: read[order].count(None))
    for i in np.flatnonzero(np.isnat(dates := np.array(read[order], dtype="datetime64[D]")))[:50].tolist():
        log.fault(_no_date(text_of(cells[i])[:40], found[i], order), row_of(i), title)
    log.check()
    good = list(filter(None, found))
    months = [parts.day is None for parts in good]
    if len(set(months)) > 1:
        i, template = months.index(not months[0]), "'{text}' mixes days with months. Give every row a day, or a month."
        log.stop(Message("days_and_months", template, text=text_of(cells[i])), row_of(i), title)
    if any(parts.swappable for parts in good):
        log.note(Message("date_order", "{order}", order=_ORDERS[order]))
    if short := [i for i, parts in enumerate(good) if parts.year < 100]:
        i, template = short[0], "The year has two digits: '{text}' was read as {date}. Check that."
        log.warn(Message("two_digit_year", template, text=cells[i], date=dates[i]), row_of(i), title)
    return dates, any(months)


def _ask_order(text: str, first: Any, second: Any, row: int, title: str, log: Log) -> NoReturn:
    template = "'{text}' could be {first:date} or {second:date}. Say whether the day or the month comes first."
    choices = {"dmy": Phrase("Day first: {day:date}", day=first), "mdy": Phrase("Month first: {day:date}", day=second)}
    question = Message("date_order_unclear", template, text=text, first=first, second=second)
    log.ask(question, "date_order", choices, row, title)


def _no_date(text: str, parts: Spelled | None, order: str) -> Message:
    if not text:
        return together(Message("date_empty", "The cell is empty."), _ENTER_A_DATE)
    problem = Message("not_a_date", "'{text}' is not a date.", text=text)
    if parts and parts.swappable:
        template = "'{text}' is not a date in this file's order. {order}"
        problem = Message("not_a_date_in_order", template, text=text, order=_ORDERS[order])
    return together(problem, _ENTER_A_DATE)
