"""The words that planners put around their numbers: headers, units, totals and notes."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.model.names import fold

SETTING_NAME = Column(
    "setting",
    "Setting",
    "The name of a setting.",
    kind="text",
    aliases=("name", "parameter", "key", "参数", "параметр"),
)
SETTING_VALUE = Column("value", "Value", "Its value.", may_be_blank=True, aliases=("值", "数值", "取值", "значение"))
SETTINGS_TABLE = (SETTING_NAME, SETTING_VALUE)
BLOCKS = schema.RULES[1:]

_TOTALS = ("total", "totals", "sum", "合计", "总计", "小计", "共计", "итого", "всего", "сумма", "итог")
_TOTAL = re.compile(rf"(grand |sub[- ]?|общий )?({'|'.join(_TOTALS)}|计|σ|∑|all)[:.]?")
_TOTAL_OF = re.compile(r"(total|итого|всего)\b.*|.* (total|итог)|.*(合计|总计|小计|汇总)")
_NOTE = re.compile(r"[#*※]|```|//|(notes?|sources?|remarks?|примечани[ея]|источник)\b|注|备注|说明|[^:]+:")
_ROW_NUMBERS = {"no", "nr", "n", "number", "serialnumber", "row", "index", "序号", "编号", "noпп", "пп", "номер"}
_REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments", "unit", "备注", "примечание"}
_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|,(.*)|(%))")

TONNES = re.compile(r"\b(t|tu|kt|tons?|tonnes?|tonnage|toneladas|т|тонны?)\b|吨")
CAR_WORDS = re.compile(r"cars?(?![a-z])|carload|wagon|车|辆|вагон")
PER_DAY = re.compile(r"(/|per[ _]?|a )(day|d)\b|daily|/日|/天|日均|сут")
PER_MONTH = re.compile(r"month|月|мес")
NOT_DAILY = re.compile(r"(/|per |a |в |за )(month|year|week|月|年|мес|год)|monthly|annual|thousand|тыс|万")
_WRONG_UNITS = {
    "h": re.compile(r"min|sec|^[sd]$|day|分|秒|天|мин|сут|km|км"),
    "km": re.compile(r"^mi|^m$|^met|英里"),
    "trains/day": re.compile(r"year|annu|month|week|hour|/h|car|年|月|周|год|мес|нед"),
    "t/day": re.compile(r"year|annu|week|000|thous|kt|年|周|万|千|год|нед|тыс"),
    "s": re.compile(r"min|^h|^ms|分|时|мин|^ч"),
    "cars/day": re.compile(r"year|annu|week|hour|/h|000|thous|train|年|周|万|千|列|год|нед|тыс|поезд"),
}


def key(text: str) -> str:
    """The form in which two spellings of a header compare equal."""
    return "".join(filter(str.isalnum, fold(text)))


class Match(NamedTuple):
    column: Column
    unit: str
    by_alias: bool


@cache
def _spellings(declared: tuple[Column, ...]) -> dict[str, tuple[Column, bool]]:
    aliases = {key(alias): (column, True) for column in declared for alias in column.aliases}
    return aliases | {key(word): (c, False) for c in declared for word in (c.label, c.heading, c.name)}


def match(text: str, declared: Sequence[Column]) -> Match | None:
    """The declared column that a header names, and the unit written after it."""
    if len(text) > 200:
        return None
    spellings = _spellings(tuple(declared))
    if (split := _UNIT.fullmatch(fold(text))) and (found := spellings.get(key(split[1]))):
        return Match(found[0], (split[2] or split[3] or split[4] or "").strip(), found[1])
    found = spellings.get(key(text))
    return Match(found[0], "", found[1]) if found else None


def wrong_unit(column: Column, unit: str) -> bool:
    """Whether `unit` is one that would change the meaning of the column's numbers."""
    pattern = _WRONG_UNITS.get(column.unit)
    return bool(pattern and pattern.search(unit))


def is_total(text: str, *, alone: bool = False) -> bool:
    """Whether a cell labels a sum: `Total`, or unless `alone` also `AK total`."""
    folded = fold(text[:200])
    folded = folded if folded.isascii() or len(folded) > 3 else folded.replace(" ", "")
    return bool(_TOTAL.fullmatch(folded) or (not alone and _TOTAL_OF.fullmatch(folded)))


def starts_note(text: str) -> bool:
    return bool(_NOTE.match(fold(text[:200])))


def is_row_number(header: str) -> bool:
    return header == "#" or key(header) in _ROW_NUMBERS


def is_remark(header: str) -> bool:
    return key(header) in _REMARKS


@cache
def known_words() -> frozenset[str]:
    """Every word whose presence shows that a file was decoded and split rightly."""
    tables = (schema.STATIONS, schema.SECTIONS, schema.HISTORY, schema.RANGES, schema.RULES, schema.ROUTING)
    declared = [
        column
        for table in (*tables, schema.SHIPMENTS, schema.ALIASES, schema.COMMODITIES, schema.SETTINGS, SETTINGS_TABLE)
        for column in table
    ]
    words = [word for c in declared for word in (c.name, c.label, c.heading, *c.aliases)]
    return frozenset(map(fold, [*words, *_TOTALS]))
