"""The units and periods that a header, a title or a footnote states, and what they do to its numbers."""

import re

from tfp_core.model.column import Column
from tfp_core.model.names import fold

DAYS_IN = {"day": 1.0, "week": 7.0, "ten_days": 10.0, "month": 30.0, "quarter": 91.25, "year": 365.0}
_PER = r"(?:^|/ ?|\b(?:per|an?|each|every|the|в|за|на) |每)"
_SPANS = {
    "ten_days": re.compile(r"\b(ten|10)[ -]?days?\b|de[ck]ad|декад|10 (сут|дн)|旬"),
    "day": re.compile(
        r"(/ ?|per ?|\ba |average )(day|d)\b|daily|[/每][日天]|日均|(?<!\d)日车流|сут|в день"
        r"|pro tag|par jour|por d[ií]a"
    ),
    "week": re.compile(rf"{_PER}(week\b|wk\b|нед|周)|weekly|недельн"),
    "quarter": re.compile(rf"{_PER}(quarter\b|квартал|季)|quarterly|квартальн|季度"),
    "month": re.compile(rf"{_PER}(month\b|mo\b|мес|月)|monthly|месячн|全月|月度|月(运量|车流|合计)"),
    "year": re.compile(
        rf"{_PER}(year\b|yr\b|annum|год|年)|/a\b|p\.a\.|annual|yearly|годов|全年|年度|年(运量|合计|总)|за \d{{4}}"
        r"|totals? (for |in |of )?\d{4}|\d{4} totals?"
    ),
}
_SCALES = {
    1e6: re.compile(r"million|\b(mio|mln)\b|млн|百万"),
    1e4: re.compile("万"),
    1e3: re.compile(r"thous|tausend|\b(ths|thsd|tsd|kt)\b|\b000s?\b|\b1[ ,.]?000\b|тыс|千(?![克米])"),
}
# All that `span_in` and `scale_in` understand.
MEASURES = [*_SPANS.values(), *_SCALES.values()]
RUNNING = re.compile(
    r"((month|year|week)[ -])?to[ -]date|\b[my]td\b|cumulative|running totals?|(月|年)?累计|нарастающ\w+ итог\w*"
    r"|с начала (месяца|года)"
)
# Hours and minutes in one number, as in 2.48 for 2 h 48 min, or parted by a colon.
CLOCK = re.compile(r"(h+|hrs?|hours?|ч+|час\w*|时)\.? ?([.,:]) ?(m+|min\w*|м+|мин\w*|分)\.?(:s+)?")
MINUTES = re.compile(r"\bmin(s|utes?)?\b|分钟|^分$|\bмин(ут\w*)?\b")
_IN_HOURS = {
    MINUTES: 1 / 60,
    re.compile(r"^(s|sec\w*|秒|сек\w*)$"): 1 / 3600,
    re.compile(r"^(d|days?|天|сут\w*)$"): 24.0,
}
_IN_TONNES = {re.compile(r"^(kgs?|кг|公斤|千克)\b"): 0.001, re.compile(r"^(lbs?|pounds)\b"): 0.00045359237}
_IN_KM = {re.compile(r"^mi(les?)?$|英里"): 1.609344, re.compile(r"^(m|met(er|re)s?)$"): 0.001}
# What a daily figure cannot be converted from.
_OTHER_THINGS = {"cars/day": r"hour|/h\b|train|列|поезд", "trains/day": r"hour|/h\b|\bcars?\b", "t/day": r"hour|/h\b"}


def words(text: str) -> str:
    """Only its letter case tells Mt, a million tonnes, from the metric tonne."""
    return fold(re.sub(r"\bMt\b", "million t", text[:300])).replace("_", " ")


def span_in(text: str) -> str | None:
    """The key of DAYS_IN that a text gives its amounts for. A daily mean over a year is for a day."""
    said = RUNNING.sub("", words(text))
    return next((span for span, pattern in _SPANS.items() if pattern.search(said)), None)


def days_in(span: str | None) -> float:
    """A span is a key of DAYS_IN, or a number of days. With none, amounts are for a day."""
    return DAYS_IN.get(span or "day") or float(span or 1)


def scale_in(text: str) -> float:
    return next((scale for scale, pattern in _SCALES.items() if pattern.search(words(text))), 1.0)


def factor(column: Column, unit: str) -> float | None:
    """What turns a number in `unit` into the column's own unit. None if the unit says nothing that can be converted."""
    if column.unit in _OTHER_THINGS:
        span, scale = span_in(unit), scale_in(unit)
        usable = (span or scale != 1) and not re.search(_OTHER_THINGS[column.unit], unit)
        return scale / DAYS_IN[span or "day"] if usable else None
    if CLOCK.fullmatch(unit):
        return None
    known = {"h": _IN_HOURS, "km": _IN_KM, "t": _IN_TONNES}.get(column.unit, {})
    return next((times for pattern, times in known.items() if pattern.search(unit)), None)
