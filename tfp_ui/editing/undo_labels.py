"""What Undo and Redo call each edit. The labels are stored, so they are phrases and are said only when shown."""

from typing import Any

from tfp_core.model import Column, is_blank
from tfp_core.words import Phrase, listed
from tfp_ui.editing.columns import TITLES, as_phrase

BLANK = Phrase("blank")


def value(cell: Any, column: Column) -> str:
    return BLANK if is_blank(cell) else as_phrase(cell, column)


def changed(what: str, before: str, after: str) -> Phrase:
    """One value that was changed. `what` is a pair of stations, or the label of a column or a setting."""
    return Phrase("{what} {before} to {after}", what=what, before=before, after=after)


def cell_changed(column: Column, row: str, before: Any, after: Any) -> Phrase:
    """One cell of a table, in the row that has this name if it has any."""
    old, new = value(before, column), value(after, column)
    if not row:
        return changed(column.label, old, new)
    return Phrase("{column} ({row}) {before} to {after}", column=column.label, row=row, before=old, after=new)


def setting_changed(column: Column, before: Any, after: Any) -> Phrase:
    def shown(setting: Any) -> str:
        in_per_cent = column.kind == "share" and isinstance(setting, float)
        return Phrase("{share:g}%", share=100 * setting) if in_per_cent else value(setting, column)

    return changed(column.label, shown(before), shown(after))


def many_cells(table: str, count: int, cleared: bool) -> Phrase:
    if cleared:
        one, many = "clearing {count:,} cell of “{table}”", "clearing {count:,} cells of “{table}”"
        return Phrase(one, many, count=count, table=TITLES[table])
    one, many = "pasting {count:,} cell of “{table}”", "pasting {count:,} cells of “{table}”"
    return Phrase(one, many, count=count, table=TITLES[table])


def adding(name: str) -> Phrase:
    """A row or a scenario. A new row may have no name yet."""
    return Phrase("adding {name}", name=name) if name else Phrase("adding a row")


def removing(names: list[str]) -> Phrase:
    """Rows or scenarios, by name if they all have one."""
    if all(names):
        return Phrase("removing {names}", names=listed(names, 3))
    return Phrase("removing {count:,} row", "removing {count:,} rows", count=len(names))


def loading(file: str) -> Phrase:
    return Phrase("loading {file}", file=file)
