"""Turns cells pasted into a table of rows into an edit: columns by their headings, and rows by their keys."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tfp_core import InputError
from tfp_core.library import Inputs
from tfp_core.model import Column, fold
from tfp_core.words import Message, Phrase, listed, said, say
from tfp_ui.editing.columns import COLUMNS, KEYS, TODAYS_PLAN, as_text, row_name
from tfp_ui.editing.edits import Cell, GridEdit
from tfp_ui.editing.matching import Matching, Pairs
from tfp_ui.editing.renaming import labels_of

_FIGURE = re.compile(r"[-+=]?[\d\s.,:%]+")


class Proposal(NamedTuple):
    """An edit, and the `doubts` that the planner must hear before it is made.

    `adding` is the same paste with new rows in place of the guessed ones, and `rows` are those that it surely names.
    `counts` and `warning` are for telling the planner what was pasted and what was not.
    """

    edit: GridEdit
    doubts: Sequence[Phrase] = ()
    adding: GridEdit | None = None
    rows: frozenset[int] = frozenset()
    counts: Message | None = None
    warning: Message | None = None


class _Layout(NamedTuple):
    """The pasted lines with a cell for each of the `columns`, and the headings of the columns that were left out."""

    columns: list[Column]
    lines: list[list[str]]
    left_out: list[str]


@dataclass(frozen=True)
class Paste:
    """`columns` are all that the grid shows, and the cursor is in the one at `left`. `rows` run on from the cursor.

    Today's plan also sends the cells that it has `shown`, since not all of those are stored.
    """

    table: str
    block: Sequence[Sequence[str]]
    rows: Sequence[Any] = ()
    columns: Sequence[str] = ()
    left: int = 0
    shown: Sequence[Sequence[str]] = ()

    def proposal(self, inputs: Inputs) -> Proposal:
        """Raises InputError if the cells do not fit."""
        layout = self._layout(inputs)
        names = {column.name for column in layout.columns}
        has_key = names >= set(KEYS[self.table][:2])
        if has_key:
            layout = layout._replace(lines=[line for line in layout.lines if any(map(str.strip, line))])
        if self.table == "baseline":
            return Proposal(GridEdit(self.table, list(self._of_todays_plan(layout, has_key))))
        matching = Matching(inputs, self.table, layout.columns, layout.lines, self.rows)
        matching = matching.by_key() if has_key else matching.by_position()
        edit = self._edit(layout, matching, matching.sure | matching.guessed)
        doubts = _doubts_by_key(matching) if has_key else _doubts_by_position(matching, layout)
        adding = self._edit(layout, matching, matching.sure) if matching.guessed else None
        counts = _counts(edit, len(layout.lines)) if has_key else None
        named = frozenset(matching.sure.values() if has_key else ())
        return Proposal(edit, list(doubts), adding, named, counts, _left_out(layout.left_out))

    def _edit(self, layout: _Layout, matching: Matching, pairs: Pairs) -> GridEdit:
        """A line with no row gets a new one. Of the others, only the cells that differ are written."""
        new = [line for line, texts in enumerate(layout.lines) if line not in pairs and any(map(str.strip, texts))]
        added = dict(zip(new, Inputs.new_ids(len(new)), strict=True))
        cells: list[Cell] = []
        for line, row in sorted((pairs | added).items()):
            texts = {column.name: text for column, text in zip(layout.columns, layout.lines[line], strict=True)}
            cells += [(row, name, texts[name]) for name in (texts if line in added else matching.changes(line, row))]
        return GridEdit(self.table, cells, list(added.values()))

    def _of_todays_plan(self, layout: _Layout, has_key: bool) -> Iterator[Cell]:
        if not has_key and len(layout.lines) > len(self.rows):
            raise _no_fit()
        shown = {f"{yard}\t{end}": cars_for for yard, end, cars_for, *_ in self.shown}
        for place, line in enumerate(layout.lines):
            texts = {column.name: text for column, text in zip(layout.columns, line, strict=True)}
            row = f"{texts['yard']}\t{texts['train_to']}" if has_key else self.rows[place]
            if texts.get("cars_for") not in (None, shown.get(row)) and texts.get("type") != say("unit"):
                yield row, "cars_for", texts["cars_for"]

    def _layout(self, inputs: Inputs) -> _Layout:
        width = max((c + 1 for line in self.block for c, text in enumerate(line) if text.strip()), default=1)
        declared = {column.name: column for column in COLUMNS.get(self.table, TODAYS_PLAN)}
        lines = [[*line, *[""] * (max(map(len, self.block)) - len(line))] for line in self.block]
        known = self._known_names(inputs)
        places = self._by_headings(lines[0], list(declared.values()), known)
        if places:
            headings, lines = lines[0], lines[1:]
            unread = (c for c in range(width) if c not in places and any(line[c].strip() for line in lines))
            left_out = [headings[c] for c in unread]
        else:
            names = self.columns[0 if self._are_whole_rows(lines, width, known) else self.left :]
            if width > len(names):
                raise _no_fit()
            places, left_out = {c: declared[name] for c, name in enumerate(names[: len(lines[0])])}, []
        return _Layout(list(places.values()), [[line[c] for c in places] for line in lines], left_out)

    def _known_names(self, inputs: Inputs) -> set[str]:
        """The names of stations, and whatever else stands in this table's key."""
        frame = getattr(inputs.tables, self.table) if self.table in COLUMNS else {}
        cells = [cell for name in KEYS[self.table] if name in frame for cell in frame[name].unique()]
        return {fold(text) for cell in (*cells, *labels_of(inputs)) if (text := as_text(cell))}

    def _by_headings(self, line: Sequence[str], declared: Sequence[Column], known: set[str]) -> dict[int, Column]:
        """The column that each cell of a line names, if it is a line of headings."""
        spelt = {fold(alias): column for column in declared for alias in column.aliases}
        for column in declared:
            own = (*column.spellings, column.brief, *map(said, (column.label, column.title, column.brief)))
            spelt |= {fold(text): column for text in own if text}
        texts = [fold(text) for text in line]
        found = {spelt[text].name: c for c, text in reversed(list(enumerate(texts))) if text in spelt}
        if self.table == "stations" and "station" not in found and "name" in found and len(found) > 1:
            # Beside figures, and with no other column of names, "Name" is the station's own.
            found["station"] = found.pop("name")
        has_key = found.keys() >= set(KEYS[self.table][:2])
        is_data = any(map(_FIGURE.fullmatch, texts)) or known >= {texts[c] for c in found.values()}
        if is_data or not (2 * len(found) > sum(map(bool, texts)) or (has_key and texts[0] not in known)):
            return {}
        return {found[column.name]: column for column in declared if column.name in found}

    def _are_whole_rows(self, lines: Sequence[Sequence[str]], width: int, known: set[str]) -> bool:
        """Whether the lines start at the table's first column, wherever the cursor is."""
        key = [self.columns.index(name) for name in KEYS[self.table][:2]]
        if len(lines[0]) == len(self.columns):
            return True
        if width <= max(key) + 1:
            return False
        # A number proves nothing, even if a station has it for a name.
        named = [all(fold(line[c]) in known and not _FIGURE.fullmatch(line[c]) for c in key) for line in lines]
        return 2 * sum(named) >= len(lines)


def _no_fit() -> InputError:
    return InputError(Message("paste_does_not_fit", "Nothing was pasted: the cells do not fit from there."))


def _doubts_by_key(matching: Matching) -> Iterator[Phrase]:
    """The renames themselves are among the consequences of an edit."""
    frame = getattr(matching.inputs.tables, matching.table)
    if matching.table == "stations":
        if matching.by_place:
            names = listed(row_name(frame, matching.guessed[line]) for line in matching.by_place)
            yield Phrase("Only their places in the paste tie the new names to {names}. Check each pair.", names=names)
        elif matching.guessed:
            yield Phrase(
                "That is a guess from the figures and the other names. A new name could also be a new station."
            )
        return
    if matching.guessed:
        one = "Changes the row {names}. That is a guess: several rows have those names, or an alias stands for one."
        many = "Changes the rows {names}. That is a guess: several rows have those names, or an alias stands for one."
        names = listed(row_name(frame, row) for row in matching.guessed.values())
        yield Phrase(one, many, count=len(matching.guessed), names=names)
    keys = set(map(matching.key_of, matching.rows.values()))
    if again := sum(matching.key_of(matching.lines[line]) in keys for line in matching.free_lines()):
        one = "Adds {count:,} row with the same names as one that is there already."
        many = "Adds {count:,} rows with the same names as ones that are there already."
        yield Phrase(one, many, count=again)


def _doubts_by_position(matching: Matching, layout: _Layout) -> Iterator[Phrase]:
    """Without the whole key, a line goes to the row under it, which may be another than the planner thinks."""
    changed = [(row, names) for line, row in matching.sure.items() if (names := matching.changes(line, row))]
    if count := sum(any(matching.rows[row][name] for name in names if name in matching.key) for row, names in changed):
        one = "Overwrites names in {count:,} row from the cursor on, as the paste lacks a column to match it by."
        many = "Overwrites names in {count:,} rows from the cursor on, as the paste lacks a column to match them by."
        yield Phrase(one, many, count=count)
    elif changed and layout.left_out:
        one = "Changes {count:,} row from the cursor on, as no heading was found for the names."
        many = "Changes {count:,} rows from the cursor on, as no heading was found for the names."
        yield Phrase(one, many, count=len(changed))


def _counts(edit: GridEdit, lines: int) -> Message:
    """Rows that are matched by name may be anywhere, so the planner is told how many there were."""
    changed, added = len({row for row, _, _ in edit.cells}) - len(edit.added), len(edit.added)
    template = "Rows matched by name: {changed:,} changed, {same:,} the same, {added:,} added."
    return Message("rows_pasted", template, changed=changed, same=lines - changed - added, added=added)


def _left_out(headings: Sequence[str]) -> Message | None:
    template = "Left out, as no column has that heading: {headings}."
    return (
        Message("columns_left_out", template, headings=listed(f"“{text}”" for text in headings)) if headings else None
    )
