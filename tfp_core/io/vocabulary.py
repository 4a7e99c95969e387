"""The words that planners put around their numbers: headers, units, totals and notes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from tfp_core.io.units import CLOCK, MINUTES, factor, span_in, words
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.model.names import fold
from tfp_core.words import Phrase, in_every_language

SETTINGS_TABLE = (
    Column("setting", Phrase("Setting"), "", kind="text", aliases=("name", "parameter", "key", "参数", "параметр")),
    Column("value", Phrase("Value"), "", may_be_blank=True, aliases=("值", "数值", "取值", "значение")),
)
BLOCKS = tuple(
    replace(end, aliases=(*end.aliases, *more))
    for end, more in zip(schema.RULES[1:], (("origin", "yard"), ("destination", "train to")), strict=True)
)

# The Chinese characters, as a range for a pattern.
HAN = "\u3400-\u9fff"
_TOTALS = ("total", "totals", "sum", "合计", "总计", "小计", "共计", "итого", "всего", "сумма", "итог")
_TOTAL = re.compile(rf"(grand |sub[- ]?|общий )?({'|'.join(_TOTALS)}|计|σ|∑|all)[:.]?")
_TOTAL_OF = re.compile(r"(total|итого|всего)\b.*|.* (total|итог)|.*(合计|总计|小计|汇总)")
_NOTE = re.compile(r"[#*※]|```|//|(notes?|sources?|remarks?|примечани[ея]|источник)\b|注|备注|说明|[^:]+:")
_ROW_NUMBERS = {"no", "nr", "n", "number", "serialnumber", "row", "index", "序号", "编号", "noпп", "пп", "номер"}
_REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments", "备注", "примечание"}
_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|,(.*)|(%))")

TONNES = re.compile(r"\b(t|tu|kt|tons?|tonnes?|tonnage|toneladas|т|тонны?)\b|吨")
CAR_WORDS = re.compile(r"cars?(?![a-z])|carload|wag[oe]n|车|辆|вагон")
PER_MONTH = re.compile(r"month|月|мес")
LOADED = re.compile(r"loaded|laden|\bloads\b|carloads|\bfull\b|重车|^重$|груж|carregad|beladen")
EMPTY = re.compile(r"empt(y|ies)|\bmty\b|空车|^空$|порож|\bпор\b|vazio|\bleer")
OF_WHICH = re.compile(r"of which|thereof|\bincl(\.|uding|\b)|в т\.? ?ч\b|в том числе|из них|其中|davon")
VERSION_SETTING = Column(
    "format_version", Phrase("Format version"), Phrase("The version of this file's layout."), kind="whole", low=1
)
# Values of a column that say which version of a figure a row holds, or that it does not count.
VERSIONS = re.compile(
    r"\b(plan(ned)?|actuals?|fact|forecast|budget|target|estimated?|draft|revised|cancell?ed|rejected|scenario|variant)\b"
    r"|план|факт|прогноз|отмен|вариант|计划|实际|实绩|预测|取消|方案"
)
CAR_NUMBER = re.compile(r"(car|wagon|vehicle)s? ?(no\b|nr\b|num|id\b|#|initial)|车号|(номер|no) ?вагона")
DATE_WORDS = re.compile(
    r"\b(date|year|yr|month|week|quarter|period)\b|дата|\bгод\b|месяц|период|日期|年份|年度|月份|^年$"
)
ORIGIN_WORDS = re.compile(
    r"\b(from|de|von|o)\b|orig|source|\bsend|shipp|dispatch|depart|forward|consignor|\bloading|отправ|откуда|погруз|发|始|起"
)
DESTINATION_WORDS = re.compile(
    r"\b(to|para|nach|d)\b|dest|receiv|consignee|arriv|unload|назнач|\bкуда|получ|прибыт|выгруз|到|终|目的"
)
_CODE = re.compile(
    r"(station|yard|stn)?(id|code|key)|(station|yard|stn)(no|nr|number)|uic|esr|(код|номер)станции|код|(код)?еср"
    r"|(车站)?(代码|站码|站号)|电报码|略码"
)
# A unit that follows a header's words without brackets.
_UNIT_TAIL = re.compile(
    r"(.+?)[ _]*((?:/|\b(?:per|an?|in|в|за) |每).+|\b(?:min(?:ute)?s?|мин\w*|yearly|monthly|weekly))"
)
# Units that are sure to be wrong. Any other that is not understood gets a warning.
_WRONG_UNITS = {
    "h": re.compile(r"km|км"),
    "trains/day": re.compile(r"shift|смен|班|hour|/h|car"),
    "s": re.compile(r"min|^h|^ms|分|时|мин|^ч"),
    "cars/day": re.compile(r"shift|смен|班|hour|/h|train|列|поезд"),
}


def key(text: str) -> str:
    """The form in which two spellings of a header compare equal."""
    return "".join(filter(str.isalnum, fold(text)))


class Match(NamedTuple):
    """The `rank` is 0 for the column's own name, 1 for another word for it, and 2 for a translation of its label."""

    column: Column
    unit: str
    rank: int


@cache
def _spellings(declared: tuple[Column, ...]) -> dict[str, tuple[Column, int]]:
    translations = {key(label): (column, 2) for column in declared for label in column.translations}
    aliases = {key(alias): (column, 1) for column in declared for alias in column.aliases}
    return translations | aliases | {key(word): (c, 0) for c in declared for word in c.spellings}


@lru_cache(maxsize=None, typed=True)
def keys_of(words: str) -> frozenset[str]:
    """The keys of a name that the program writes, in every language that it may have been written in."""
    return frozenset(map(key, in_every_language(words)))


def match(text: str, declared: Sequence[Column]) -> Match | None:
    """The declared column that a header names, and the unit written after it."""
    if len(text) > 200:
        return None
    spellings = _spellings(tuple(declared))
    if (split := _UNIT.fullmatch(fold(text))) and (found := spellings.get(key(split[1]))):
        return Match(found[0], (split[2] or split[3] or split[4] or "").strip(), found[1])
    if found := spellings.get(key(text)):
        return Match(found[0], "", found[1])
    tail = _UNIT_TAIL.fullmatch(words(text))
    if tail and (span_in(tail[2]) or MINUTES.search(tail[2])):
        found = spellings.get(key(tail[1])) or spellings.get(key(tail[1]) + "hours")
    return Match(found[0], tail[2], max(1, found[1])) if tail and found and found[0].unit else None


def wrong_unit(column: Column, unit: str) -> bool:
    """Whether `unit` is one that would change the meaning of the column's numbers, and cannot be converted."""
    pattern = _WRONG_UNITS.get(column.unit)
    return bool(pattern and pattern.search(unit)) and factor(column, unit) is None and not CLOCK.fullmatch(unit)


def is_total(text: str, *, alone: bool = False) -> bool:
    """Whether a cell labels a sum: `Total`, or unless `alone` also `AK total`."""
    folded = fold(text[:200])
    folded = folded if folded.isascii() or len(folded) > 3 else folded.replace(" ", "")
    return bool(_TOTAL.fullmatch(folded) or (not alone and _TOTAL_OF.fullmatch(folded)))


def starts_note(text: str) -> bool:
    return bool(_NOTE.match(fold(text[:200])))


def is_row_number(header: str) -> bool:
    return header == "#" or key(header) in _ROW_NUMBERS


def is_code(header: str) -> bool:
    return bool(_CODE.fullmatch(key(header)))


def is_unit(header: str) -> bool:
    return key(header) in {"units", "uom", "计量单位", "едизм", "einheit", *keys_of(Phrase("Unit"))}


def is_remark(header: str) -> bool:
    return key(header) in _REMARKS | keys_of(Phrase("Note")) or is_unit(header)


@cache
def known_words() -> frozenset[str]:
    """Every word whose presence shows that a file was decoded and split rightly."""
    railway = (*schema.STATIONS, *schema.SECTIONS, *schema.ALIASES, *schema.COMMODITIES, *schema.SETTINGS)
    flows = (*schema.HISTORY, *schema.SHIPMENTS, *schema.RANGES)
    declared = (*railway, *flows, *schema.RULES, *schema.ROUTING, *SETTINGS_TABLE)
    known = [word for c in declared for word in (*c.spellings, *c.aliases, *c.translations)]
    return frozenset(map(fold, [*known, *_TOTALS]))


def is_load_state(name: str) -> bool:
    return bool(LOADED.search(words(name)) or EMPTY.search(words(name)))


def speaks_of_tonnes(text: str) -> bool:
    return bool(TONNES.search(words(text)))


def is_numeric(column: Column) -> bool:
    return column.kind not in ("text", "choice")
