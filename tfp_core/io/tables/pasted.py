"""Cells pasted into the flow matrix: by the names among them if there are any, and else from the cursor on."""

from collections.abc import Sequence

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import grid_of
from tfp_core.io.log import Ambiguous, Log
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.tables.matrix_corner import end_named, origins_in_columns
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import Names
from tfp_core.words import Message


def pasted_flows(
    block: Sequence[Sequence[str]], names: Names, origins: Sequence[str], destinations: Sequence[str]
) -> list[tuple[str, str, str]]:
    """Origin, destination and text for each cell. `origins` and `destinations` run on from the cursor."""
    width = max(map(len, block))
    lines = [[*line, *[""] * (width - len(line))] for line in block]
    if width == 3 and (listed := _as_list(lines, names)):
        return listed

    def are_names(cells: Sequence[str]) -> bool:
        return any(names.find(cell) is not None and not is_number(cell) for cell in cells)

    # Above the headings there may be a title.
    top = next((r for r, line in enumerate(lines) if are_names(line[1:])), 0)
    if any(is_number(cell) for line in lines[:top] for cell in line[1:]):
        top = 0
    (corner, *along), down = lines[top], [line[0] for line in lines[top + 1 :]]
    coded = bool(along and down) and not is_number(corner) and None not in map(names.find, [*along, *down])
    has_top, has_side = coded or are_names(along), coded or are_names(down)
    if names.find(corner) is not None and not is_number(corner) and not (has_top or has_side):
        has_top, has_side = not along, bool(along)
    elif (has_top or has_side) and names.find(corner) is None and not is_number(corner) and along and down:
        # A corner cell, so the other headings are there too, but misspelt.
        has_top = has_side = True
    body = [line[has_side:] for line in lines[top + has_top :]]
    rows = _matched(lines[top + has_top :], names) if has_side else origins
    columns = _matched(list(zip(*lines[top:], strict=True))[has_side:], names) if has_top else destinations
    if len(body) > len(rows) or width - has_side > len(columns):
        template = "{height} rows of {width} cells do not fit from there. Paste nearer the top left, or with headings."
        raise InputError(Message("paste_too_large", template, height=len(body), width=width - has_side))
    cells = [
        (row, column, text)
        for row, line in zip(rows, body, strict=False)
        for column, text in zip(columns, line, strict=False)
        if row and column
    ]
    turned = has_top and has_side and cells and _origins_along(lines, top)
    return [(column, row, text) for row, column, text in cells] if turned else cells


def _as_list(lines: list[list[str]], names: Names) -> list[tuple[str, str, str]]:
    """Rows of origin, destination and cars, if that is what they are."""
    head, *rest = lines
    rows = rest if names.find(head[0]) is None and names.find(head[1]) is None else lines
    if (
        not rows
        or any(is_number(row[1]) or not row[1] for row in rows)
        or all(names.find(row[0]) is None for row in rows)
    ):
        return []
    if not all(is_number(row[2]) or not row[2] for row in rows):
        return []
    ends = [[names.find(cell) for cell in row[:2]] for row in rows]
    unknown = dict.fromkeys(cell for row in rows for cell in row[:2] if names.find(cell) is None)
    if unknown:
        raise InputError(Fault(names.unknown(cell)) for cell in unknown)
    if len(set(map(tuple, ends))) < len(ends):
        raise InputError(
            Message("pasted_pair_twice", "A pair is in the list twice. Upload it as a file to add them up.")
        )
    step = -1 if rows is rest and end_named(head[0]) == "destination" else 1
    pairs = [[names.names[place or 0] for place in pair][::step] for pair in ends]
    return [(origin, destination, row[2]) for (origin, destination), row in zip(pairs, rows, strict=True)]


def _matched(lines: Sequence[Sequence[str]], names: Names) -> list[str]:
    """The station that heads each row or column, and nothing for one that is a total or is empty."""
    if any(any(line) and not line[0].strip() for line in lines):
        raise InputError(Message("heading_missing", "A row or a column has no station as its heading. Give it one."))
    headings = [line[0] for line in lines]
    places = [names.find(text) for text in headings]
    found = ["" if place is None else names.names[place] for place in places]
    faults = [
        Fault(names.unknown(text))
        for text, name in zip(headings, found, strict=True)
        if text.strip() and not name and not vocabulary.is_total(text)
    ]
    template = "'{name}' is among the headings twice. Add its figures up."
    twice = dict.fromkeys(name for name in found if name and found.count(name) > 1)
    if faults := faults + [Fault(Message("heading_twice", template, name=name)) for name in twice]:
        raise InputError(faults)
    return found


def _origins_along(lines: list[list[str]], top: int) -> bool:
    grid = grid_of(lines, Log(""))
    try:
        titles = [" ".join(line) for line in lines[:top]]
        return origins_in_columns(grid, list(grid.rows).index(top + 1), 0, "", titles, Log(""))
    except Ambiguous:
        template = "The corner '{corner}' leaves open whether origins are in rows. Change it to From, or to To \\ From."
        raise InputError(Message("pasted_corner_unclear", template, corner=lines[top][0])) from None
