"""Which file or sheet of a case holds which table, and what is left over."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from pathlib import Path, PurePath

from tfp_core.io.formats.source import Source, legible
from tfp_core.io.log import Log
from tfp_core.io.tables.finding import TABLES, table_named
from tfp_core.io.tables.history_files import HISTORY_SHEET
from tfp_core.model.errors import Fault
from tfp_core.model.names import Names, fold
from tfp_core.words import Message, listed

REQUIRED = TABLES[:4]
_TABLE_FILES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
# Files that cannot change a plan.
_PAPERS = (".md", ".rst", ".pdf", ".png", ".jpg", ".jpeg", ".svg", ".doc", ".docx", ".odt", ".ini", ".db")


def folder_files(path: Path) -> list[tuple[str, Source]]:
    try:
        return [(legible(file.name), file) for file in sorted(path.iterdir()) if not file.is_dir()]
    except OSError as error:
        template = "The folder cannot be opened ({error})."
        Log(legible(str(path))).stop(Message("folder_unreadable", template, error=error.strerror))


def worth_naming(name: str) -> bool:
    """Spreadsheets leave lock files beside the ones that they have open."""
    return not name.startswith(("~", ".")) and PurePath(name).suffix.lower() not in _PAPERS


def _table_of_file(name: str, or_titled: bool) -> str | None:
    """The table that a file's name gives, also with a word or a download's number around it."""
    found = {table_named(word, or_titled) for word in re.split(r"[\W_]+", PurePath(name).stem)} - {None}
    return found.pop() if len(found) == 1 else None


def _files_for(table: str, names: Sequence[str], uploaded: bool, or_titled: bool) -> list[str]:
    """Files that were picked one by one may have looser names than those of a folder."""
    names = [name for name in names if uploaded or PurePath(name).suffix.lower() in _TABLE_FILES]
    exact = [name for name in names if table_named(PurePath(name).stem, or_titled) == table]
    loosely = uploaded or table in REQUIRED
    return exact or [name for name in names if loosely and _table_of_file(name, or_titled) == table]


def _sheets_for(table: str, names: Sequence[str], or_titled: bool) -> list[str]:
    """The table's own name wins over the others that it may have."""
    found = [name for name in names if table_named(name, or_titled) == table]
    return [name for name in found if fold(name) in (table, HISTORY_SHEET)] or found


def places_of(names: Sequence[str], are_sheets: bool, uploaded: bool, log: Log) -> tuple[dict[str, str], set[str]]:
    """The sheet or the file of each table that has one, and the tables that were found only by their titles."""
    places, by_title = {}, set()

    def places_for(table: str, titled: bool) -> list[str]:
        return _sheets_for(table, names, titled) if are_sheets else _files_for(table, names, uploaded, titled)

    for table in TABLES:
        if not (found := places_for(table, False)) and (found := places_for(table, True)):
            by_title.add(table)
        if found:
            places[table] = found[0]
        if len(found) > 1:
            message = Message("table_twice", "It could be any of these: {places}. Keep one.", places=listed(found))
            log.faults.append(Fault(message, table, file=log.file))
    return places, by_title


def warn_of_unread(name: str, is_sheet: bool, places: Iterable[str], log: Log) -> None:
    """Say that a file or sheet was not read, and suggest the missing table whose name is nearest to its own."""
    stem = name if is_sheet else PurePath(name).stem
    nearest = Names(table for table in TABLES if table not in places).nearest(stem)
    if nearest and (nearest in fold(stem) or SequenceMatcher(a=nearest, b=fold(stem)).ratio() >= 0.8):
        hint = Message("rename_hint", "If it holds the table '{table}', name it so.", table=nearest)
    else:
        hint = Message("table_names", "Tables are named {tables}.", tables=listed(TABLES, len(TABLES)))
    if not is_sheet and PurePath(name).suffix.lower() not in _TABLE_FILES:
        hint = Message("table_formats", "A table must be a CSV file or a workbook.")
    if is_sheet:
        log.warn(Message("sheet_not_read", "The sheet '{sheet}' was not read. {hint}", sheet=name, hint=hint))
    else:
        log.warn(Message("file_not_read", "{file} was not read. {hint}", file=name, hint=hint))
