"""The tables that can be edited: their titles, their columns, and how their rows and cells are named."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tfp_core.io import hours_in
from tfp_core.model import ROW_TABLES, TABLE_TITLES, Column, is_blank, show_number
from tfp_core.report import HEADINGS, formation
from tfp_core.words import Phrase
from tfp_ui.editing.arithmetic import worked_out

COLUMNS: dict[str, Sequence[Column]] = {table: columns for table, (columns, _) in ROW_TABLES.items()}
TITLES = TABLE_TITLES | {"shipments": TABLE_TITLES["flows"]}
# The columns that tell a table's rows apart. A paste that has them all, or all but the commodity, is matched by them.
KEYS = {table: naming for table, (_, naming) in ROW_TABLES.items()} | {"baseline": ("yard", "train_to")}
# Today's plan as its grid shows it. Only `cars_for` can be changed.
TODAYS_PLAN = tuple(Column(key, HEADINGS[key].label, "", HEADINGS[key].unit, kind="text") for key in formation.KEYS)
# The columns that give a row its name.
NAMING = ("alias", "station", "from", "to", "origin", "destination", "commodity")


def as_phrase(cell: Any, column: Column) -> str:
    """A cell that is not blank, for reading. What was typed and is no number or choice stays as it was typed."""
    if column.kind in ("text", "choice"):
        return column.shown_choices.get(cell) or as_text(cell) or ""
    try:
        return Phrase("{number:.12g}", number=float(cell))
    except ValueError:
        return str(cell)


def as_text(cell: Any) -> str | None:
    if is_blank(cell):
        return None
    return cell if isinstance(cell, str) else show_number(float(cell))


def as_stored(text: str, column: Column) -> str | None:
    """What a typed or pasted text puts in a cell. A name stays as it is, even if it starts with `=`."""
    if column.kind == "text":
        return as_text(text)
    if column.kind == "choice":
        return as_text(column.as_key(text))
    value = worked_out(text)
    if value is None and column.unit == "h":
        value = hours_in(text)
    return as_text(text if value is None else value)


def row_name(frame: pd.DataFrame, row: int) -> str:
    ends = [end for end in NAMING if end in frame and row in frame.index]
    return "–".join([name for end in ends if (name := as_text(frame.at[row, end]))][:2])
