"""What differs between two states of a case's inputs, as a table to read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import pandas as pd

from tfp_core.analysis.input_differences import InputChange
from tfp_core.model.column import Column
from tfp_core.model.schema import CARS, TONNES
from tfp_core.report.headings import keyed
from tfp_core.words import Phrase, listed, number, said, say

_TITLES = {
    "settings": Phrase("Settings"),
    "stations": Phrase("Stations"),
    "sections": Phrase("Sections"),
    "commodities": Phrase("Commodities"),
    "aliases": Phrase("Aliases"),
    "ranges": Phrase("Ranges"),
    "overrules": Phrase("Your own levels"),
    "rules": Phrase("Rules"),
    "routes": Phrase("Routes"),
    "flows": Phrase("Flows"),
    "dates": Phrase("Dates of history"),
    "history": Phrase("History, mean of the dates in both"),
    "baseline": Phrase("Today's plan"),
    "baseline_routes": Phrase("Routes of today's plan"),
}
_KEYS = "input_table", "place", "change", "before", "after"
_OF_AMOUNTS = ("flows", "history")
# A table with more changes than this is summed up, and so many examples follow.
_MOST_LISTED, _EXAMPLES = 5, 2
# A row that was added or removed shows its cells if it has no more than this.
_MOST_CELLS = 2
_Line = tuple[str, str, str, str]


def summary(changes: Sequence[InputChange]) -> pd.DataFrame:
    """A few rows for each table, however much of it differs. Every setting that differs is listed."""
    rows = []
    for table, group in _by_table(changes):
        if len(group) <= _MOST_LISTED or table == "settings":
            lines = list(map(_line, group))
        elif table == "dates":
            lines = list(_spans(group))
        else:
            lines = [*(_sums(group) if table in _OF_AMOUNTS else [_counts(group)]), *map(_line, group[:_EXAMPLES])]
        rows += [("" if n else said(_TITLES[table]), *line) for n, line in enumerate(lines)]
    return keyed(rows, *_KEYS)


def in_full(changes: Sequence[InputChange], most: int) -> pd.DataFrame:
    """A row for each change, up to `most` of each table."""
    rows = [(said(_TITLES[table]), *_line(change)) for table, group in _by_table(changes) for change in group[:most]]
    return keyed(rows, *_KEYS)


def is_summed_up(changes: Sequence[InputChange]) -> bool:
    """Whether the `summary` leaves any change out."""
    counts = Counter(change.table for change in changes if change.table != "settings")
    return max(counts.values(), default=0) > _MOST_LISTED


def _by_table(changes: Sequence[InputChange]) -> Iterator[tuple[str, list[InputChange]]]:
    """Among flows, the largest change comes first."""
    for table, group in groupby(changes, lambda change: change.table):
        yield table, sorted(group, key=_size, reverse=True)


def _size(change: InputChange) -> float:
    """A faulty cell counts as larger than any number, so that it is shown. Other tables keep their order."""
    if change.table not in _OF_AMOUNTS:
        return 0.0
    faulty = isinstance(change.before, str) or isinstance(change.after, str)
    return float("inf") if faulty else float(abs(change.after - change.before))


def _line(change: InputChange) -> _Line:
    place, column = _place(change.row), change.column
    if column:
        return place, said(column.title), *_both(column, change.before, change.after)
    what = say("added") if change.before is None else say("removed")
    return place, what, _cells(change.before), _cells(change.after)


def _place(row: Sequence[str]) -> str:
    """A name, two stations, or two stations and a commodity."""
    pair = "→".join(row[:2])
    return say("{pair}, {commodity}", pair=pair, commodity=row[2]) if row[2:] else pair


def _both(column: Column, before: Any, after: Any) -> tuple[str, str]:
    """Cars and tonnes are rounded to a tenth, unless that would hide the difference or a small flow."""
    if column in (CARS, TONNES):
        short = [round(each, 1) if isinstance(each, float) and each >= 1 else each for each in (before, after)]
        before, after = short if short[0] != short[1] else (before, after)
    return _cell(column, before), _cell(column, after)


def _cell(column: Column, value: Any) -> str:
    if value is None:
        return say("blank")
    if isinstance(value, str):
        return said(column.shown_choices.get(value, value))
    if column.kind == "share":
        return say("{share:.10g}%", share=100 * value)
    return number(value, ",.10g")


def _cells(cells: dict[Column, Any] | None) -> str:
    if not cells or len(cells) > _MOST_CELLS:
        return ""
    shown = (say("{label}: {value}", label=column.title, value=_cell(column, cell)) for column, cell in cells.items())
    return said(listed(shown))


def _counts(changes: Sequence[InputChange]) -> _Line:
    changed = len({change.row for change in changes if change.column})
    added = sum(change.before is None for change in changes if not change.column)
    removed = sum(change.after is None for change in changes if not change.column)
    parts = {
        say("{count:,} changed", "{count:,} changed", count=changed): changed,
        say("{count:,} added", "{count:,} added", count=added): added,
        say("{count:,} removed", "{count:,} removed", count=removed): removed,
    }
    rows = say("{count:,} row", "{count:,} rows", count=changed + added + removed)
    return rows, said(listed(text for text, count in parts.items() if count)), "", ""


def _sums(changes: Sequence[InputChange]) -> Iterator[_Line]:
    """The flows that differ, added up: those in cars, and those in tonnes."""
    for column in (CARS, TONNES):
        if flows := [change for change in changes if change.column is column]:
            sides = [change.before for change in flows], [change.after for change in flows]
            before, after = (sum(each for each in side if not isinstance(each, str)) for side in sides)
            place = say("{count:,} flow in all", "{count:,} flows in all", count=len(flows))
            yield place, said(column.title), *_both(column, before, after)


def _spans(changes: Sequence[InputChange]) -> Iterator[_Line]:
    """The first and last of the dates that were added, and of those that were removed."""
    added = [change.row[0] for change in changes if change.before is None]
    removed = [change.row[0] for change in changes if change.after is None]
    for dates, what in (
        (added, say("{count:,} added", "{count:,} added", count=len(added))),
        (removed, say("{count:,} removed", "{count:,} removed", count=len(removed))),
    ):
        if dates:
            yield say("{first} to {last}", first=dates[0], last=dates[-1]) if dates[1:] else dates[0], what, "", ""
