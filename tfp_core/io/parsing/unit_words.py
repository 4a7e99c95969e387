"""The words that stand beside an amount. No list of units is complete, so all that is not understood is quoted back."""

import re
from collections.abc import Iterable, Sequence

from tfp_core.io import vocabulary
from tfp_core.io.log import Log
from tfp_core.io.parsing.dates import month_number
from tfp_core.io.units import MEASURES, MINUTES, RUNNING, scale_in, words
from tfp_core.io.vocabulary import HAN
from tfp_core.model.column import Column
from tfp_core.words import Message, in_every_language, listed

# Chinese has no spaces, so each of its characters counts as a word.
_WORD = re.compile(rf"[{HAN}]|[^\W\d_{HAN}]+")
_HAN_RUN = re.compile(rf"(?<=[{HAN}]) (?=[{HAN}])")
_FILLERS = re.compile(
    r"\b(per|pro|par|por|an?|the|of|in|on|for|by|and|all|each|every|no|nr|num(ber)?|count|qty|quantity|amount|total|sum|average|avg"
    r"|mean|net|units?|value|share|fraction|ratio|decimal|percent|[odn]|from|to|version|rev|final|в|за|на|по|кол|во|ед|шт"
    r"|изм|г|всего|итого|число|количество|средн\w*|дол[яи]|нетто)\b|单位|平均|数量|合计|[均数量每总计的]"
)
_CARS = re.compile(
    r"\b((rail)?cars?|wagons?|wag|wagen|waggons?|carloads?|vehicles?|flows?|volume|traffic|freight|demand|shipped|sent"
    r"|offered|ваг\w*|поток\w*)\b|[车辆流货]"
)
_TONNES = re.compile(rf"{vocabulary.TONNES.pattern}|\b(metric|weight|volume|freight|traffic|flows?|вес)\b|[运重货]")
# By a column's unit, the words that say the same.
_OWN = {
    "cars/day": _CARS,
    "cars": re.compile(rf"{_CARS.pattern}|\b(train|поезд\w*|состав\w*)\b|列"),
    "t/day": _TONNES,
    "t": re.compile(rf"{_TONNES.pattern}|{_CARS.pattern}"),
    "trains/day": re.compile(
        r"\b(freight|trains?|paths?|pairs?|поезд\w*|пары?)\b|[列对]|(each|per|one) (direction|way)|каждом направлении"
    ),
    "h": re.compile(r"\b(h|hrs?|hours?|ч|час\w*|time)\b|小?时间?"),
    "km": re.compile(r"\b(km|kilomet\w+|км)\b|公里|千米"),
    "s": re.compile(r"\b(s|secs?|seconds?|сек\w*)\b|秒"),
}
# Where a title states a unit: after the word unit, around per, and after a count of cars.
_STATED = re.compile(
    r"(?:\bunits?|单位|ед\.? ?изм\.?|единица измерения) ?[:：] ?([^;,，；]+)|(\w+ (?:per|pro|par|por) (?:\d+ )?\w+)"
    r"|(每\w)|(\w+) ?/ ?(?:day\b|сут|[日天])|(\b[x×] ?10+\b)|\bin (hundreds|tens)\b"
    r"|\b(?:cars|wagons|вагонов|ваг\.?) ?(?:an? |each |в |за |/) ?(\w+)",
    re.IGNORECASE,
)
# Where a unit may stand, but so may a place or a remark: in brackets, or last after a comma or an "in".
_APPENDED = re.compile(r"[(\[（]([^)\]）]*)|(?:,|，| in| в) ?((?:[\w./]+ ?){1,3})$")
_AN_AMOUNT = re.compile(rf"{_CARS.pattern}|capacit|times?\b|способност|врем|能力|时间")
# What else a railway counts. A title that names one, and no cars, needs no bracket to be doubted.
_OTHER_THINGS = re.compile(
    r"\b(tons|tonne[sn]?|tonnage|teus?|containers|trains|axles|тонны?|поездов|контейнеров|осей)\b|吨|列数|箱"
)
_CUT_SHORT = re.compile(
    r"\b(limit|omitted|truncated|incomplete|exceeded|first \d+|more rows|\d+ of \d+ (rows|records))\b"
    r"|\bpage (?P<page>\d+) of (?!(?P=page)\b)|обреза|не ?полн|превыш|截断|超出|过多|仅(显示|导出)"
)
# A note of this many words, with no label such as "Source:", is more than a signature.
_A_SENTENCE = 9


def not_understood(text: str, columns: Iterable[Column], measures: bool = True) -> list[str]:
    """The words of a text that are not those of the `columns` or their units, nor a date, a period or a scale."""
    said, columns = words(text), list(columns)
    patterns = [_FILLERS, vocabulary.VERSIONS, vocabulary.LOADED, vocabulary.EMPTY, RUNNING]
    patterns += [*MEASURES * measures, *(_OWN[column.unit] for column in columns if column.unit in _OWN)]
    known = {at for pattern in patterns for found in pattern.finditer(said) for at in range(*found.span())}
    names = [name for c in columns for name in (*c.spellings, *c.aliases, *c.translations, *in_every_language(c.unit))]
    own = {word for name in names for word in _WORD.findall(words(name))}
    left = [found[0] for found in _WORD.finditer(said) if known.isdisjoint(range(*found.span()))]
    return _HAN_RUN.sub("", " ".join(word for word in left if not (word in own or month_number(word)))).split()


def appended_to(text: str) -> str:
    """What a header has in brackets."""
    return " ".join(found[1] or "" for found in _APPENDED.finditer(text[:300]))


def quote_unit(
    text: str, left: Sequence[str], column: Column, log: Log, row: int | None = None, title: str = ""
) -> None:
    """Warn of the words that are `left` of a header or a unit cell."""
    if left:
        template = "In '{text}' this was not understood: {words}. The numbers were read as {unit}. Check that."
        unit = column.unit or column.label
        log.warn(Message("unit_not_understood", template, text=text[:60], words=listed(left, 5), unit=unit), row, title)


def quote_titles(around: Iterable[str], columns: Sequence[Column], log: Log) -> None:
    """Warn of each title or note that may give the `columns` another unit, or say that the table is not whole."""
    for text in around:
        if _names_another_unit(text[:300], columns):
            template = "'{text}' suggests another unit, but the numbers were read as {units}. Check that."
            units = listed(dict.fromkeys(column.unit for column in columns))
            log.warn(Message("other_unit_suggested", template, text=text[:80], units=units))
        elif _CUT_SHORT.search(words(text)) or _is_a_sentence(text):
            template = (
                "The file has this remark: '{text}' Check that its rows are all there, and mean what they seem to."
            )
            log.warn(Message("remark_quoted", template, text=text[:120]))


def _names_another_unit(text: str, columns: Sequence[Column]) -> bool:
    said = words(text)
    places = ["".join(parts) for parts in _STATED.findall(text)]
    if _AN_AMOUNT.search(said):
        # A word with a capital is a name, unless it is all capitals.
        appended = " ".join("".join(parts) for parts in _APPENDED.findall(text)).split()
        places += [word for word in appended if not word.istitle()]
    if not vocabulary.CAR_WORDS.search(said) or "吨" in said:
        places += [found[0] for found in _OTHER_THINGS.finditer(said)]
    has_times = any(column.unit == "h" for column in columns)
    stated = MINUTES.sub("", words(" ".join(places))) if has_times else " ".join(places)
    return scale_in(text) != 1 or bool(not_understood(stated, columns))


def _is_a_sentence(text: str) -> bool:
    is_long = len(re.findall(rf"[{HAN}]{{2}}|[^\W\d_{HAN}]+", text[:300])) >= _A_SENTENCE
    return is_long and text.endswith((".", "!", "。")) and not vocabulary.starts_note(text)
