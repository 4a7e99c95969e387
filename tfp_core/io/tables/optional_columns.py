"""Optional columns that cannot be used. A railway's own table may use one of our headers for something else."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.log import Log
from tfp_core.io.parsing.headers import Header
from tfp_core.model import schema
from tfp_core.model.column import BadCell, Column, is_blank
from tfp_core.words import Message, listed, together

# These only label and draw the network, unless a case says that it needs them.
_DESCRIPTIVE = ("name", "longitude", "latitude", "km")
_PASSED_OVER = Message("column_passed_over", "The column cannot be used, and was passed over.")


class _Bad(NamedTuple):
    row: int
    cell: Any
    why: Message


def _is_optional(column: Column) -> bool:
    """Whether an earlier release solved a case without reading it."""
    return column.detail or column.name in ("max_sorts", "max_hours")


def drop_unusable_headers(header: Header, declared: Sequence[Column], needed: Collection[str], log: Log) -> list[int]:
    """Take from the header the optional columns that it names twice, or in another unit. Returns their places."""
    dropped = []
    for column in declared:
        if not (_is_optional(column) and header.has(name := column.name)) or name in needed:
            continue
        if name in header.rivals and name in _DESCRIPTIVE:
            why = Message("column_has_rival", "Another column seems to hold the same.")
        elif vocabulary.wrong_unit(column, unit := header.units[name]):
            why = Message(
                "column_unit", "The unit is '{unit}', and '{needed}' is needed.", unit=unit, needed=column.unit
            )
        else:
            continue
        log.warn(together(_PASSED_OVER, why), column=header.title(name))
        dropped += [header.places.pop(name), *header.rivals.pop(name, ())]
    return dropped


def without_unusable_cells(
    frame: pd.DataFrame, header: Header, declared: Sequence[Column], needed: Collection[str], log: Log
) -> pd.DataFrame:
    """Blank each optional column that has bad cells. They stay, to become faults, where the answer needs the column."""
    frame = frame.copy()
    for column in filter(_is_optional, declared):
        bad, sets_something = _tried(column, frame[column.name])
        if column.name == "kind" and all(column.as_key(str(cell)) == "station" for cell in frame["kind"]):
            # With no yard at all, the word cannot mean what it means here.
            bad = [_Bad(row, cell, _PASSED_OVER) for row, cell in zip(frame.index, frame["kind"], strict=True)]
        if not bad or column.name in needed:
            continue
        if column.name == "kind":
            _tell_kinds_by_figures(frame, bad, header.title("kind"), log)
        elif column.name in _DESCRIPTIVE or not (sets_something or any(map(_is_a_wrong_figure, bad))):
            log.warn(together(_PASSED_OVER, bad[0].why), bad[0].row, header.title(column.name))
            frame[column.name] = None
    return frame


def _tried(column: Column, cells: pd.Series) -> tuple[list[_Bad], bool]:
    """The cells that the column does not take, and whether any other holds more than the default."""
    bad, sets_something = [], False
    for row, cell in zip(cells.index, cells, strict=True):
        try:
            sets_something |= column.parse(cell) != column.default
        except BadCell as error:
            bad.append(_Bad(row, cell, error.message))
    return bad, sets_something


def _is_a_wrong_figure(bad: _Bad) -> bool:
    return not isinstance(bad.cell, str)


def _tell_kinds_by_figures(stations: pd.DataFrame, unknown: list[_Bad], title: str, log: Log) -> None:
    """Whatever a railway calls its stations, one that has a yard's figures is a yard."""
    figures = [column.name for column in schema.STATIONS if column.of_yards]
    for row, _, _ in unknown:
        stations.at[row, "kind"] = "station" if all(map(is_blank, stations.loc[row, figures])) else "yard"
    yards = sum(stations.at[row, "kind"] == "yard" for row, _, _ in unknown)
    template = (
        "Not understood: {words}. Of those rows, {yards:,} with a yard's figures were taken as yards, and {others:,} "
        "without as stations. To say otherwise, enter yard or station."
    )
    words = listed(dict.fromkeys(repr(bad.cell[:40]) for bad in unknown), 5)
    log.warn(Message("kinds_by_figures", template, words=words, yards=yards, others=len(unknown) - yards), column=title)
