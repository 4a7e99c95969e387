"""Cells pasted into the flow matrix: by the names among them if there are any, and else from the cursor on."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import grid_of
from tfp_core.io.log import Ambiguous, Log
from tfp_core.io.parsing.numerals import is_number
from tfp_core.io.recognisers import recognised
from tfp_core.io.tables.matrix_corner import end_named, origins_in_columns
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import Names
from tfp_core.words import Message

# An origin, a destination and the text for their flow.
Cell = tuple[str, str, str]


class _Headings(NamedTuple):
    """Whether a pasted matrix has stations along its top, and down its side."""

    top: bool = False
    side: bool = False


class _Edges(NamedTuple):
    """The cells that could be a pasted matrix's headings."""

    corner: str
    along: list[str]
    down: list[str]
    names: Names


def pasted_flows(
    block: Sequence[Sequence[str]], names: Names, origins: Sequence[str], destinations: Sequence[str]
) -> list[Cell]:
    """Where each cell of a list or a matrix belongs. `origins` and `destinations` run on from the cursor."""
    width = max(map(len, block))
    lines = [[*line, *[""] * (width - len(line))] for line in block]
    return _as_list(lines, names) or _as_matrix(lines, names, origins, destinations)


def _as_list(lines: list[list[str]], names: Names) -> list[Cell]:
    """Rows of origin, destination and cars, if that is what they are."""
    has_header = all(names.find(cell) is None for cell in lines[0][:2])
    rows = lines[has_header:]
    if not all(map(_could_be_a_flow, rows)) or all(names.find(row[0]) is None for row in rows):
        return []
    if unknown := dict.fromkeys(cell for row in rows for cell in row[:2] if names.find(cell) is None):
        raise InputError(Fault(names.unknown(cell)) for cell in unknown)
    turned = has_header and end_named(lines[0][0]) == "destination"
    cells = [(_station(row[turned], names), _station(row[not turned], names), row[2]) for row in rows]
    if len({cell[:2] for cell in cells}) < len(cells):
        template = "A pair is in the list twice. Upload it as a file to add them up."
        raise InputError(Message("pasted_pair_twice", template))
    return cells


def _could_be_a_flow(row: list[str]) -> bool:
    return len(row) == 3 and bool(row[1]) and not is_number(row[1]) and (is_number(row[2]) or not row[2])


def _as_matrix(lines: list[list[str]], names: Names, origins: Sequence[str], destinations: Sequence[str]) -> list[Cell]:
    """An axis with no headings runs on from the cursor."""
    start = _past_titles(lines, names)
    edges = _Edges(lines[start][0], lines[start][1:], [line[0] for line in lines[start + 1 :]], names)
    top, side = recognised((_a_corner_cell, _stations_along_an_edge, _one_station), edges) or _Headings()
    body = lines[start + top :]
    rows = _matched(body, names) if side else origins
    columns = _matched(list(zip(*lines[start:], strict=True))[side:], names) if top else destinations
    if len(body) > len(rows) or len(lines[0]) - side > len(columns):
        template = "{height:,} by {width:,} cells do not fit from there. Paste nearer the top left, or with headings."
        raise InputError(Message("paste_too_large", template, height=len(body), width=len(lines[0]) - side))
    cells = [
        (row, column, text)
        for row, line in zip(rows, body, strict=False)
        for column, text in zip(columns, line[side:], strict=False)
        if row and column
    ]
    turned = top and side and cells and _origins_along(lines, start)
    return [(column, row, text) for row, column, text in cells] if turned else cells


def _past_titles(lines: list[list[str]], names: Names) -> int:
    """The first row with stations along it, unless there are numbers above that."""
    start = next((r for r, line in enumerate(lines) if _any_station(line[1:], names)), 0)
    return 0 if any(is_number(cell) for line in lines[:start] for cell in line[1:]) else start


def _a_corner_cell(edges: _Edges) -> _Headings | None:
    """Words in the corner and stations on one edge, so that the other is misspelt. Or station codes on both."""
    corner, along, down, names = edges
    if is_number(corner) or not (along and down):
        return None
    coded = None not in map(names.find, [*along, *down])
    misspelt = names.find(corner) is None and _any_station([*along, *down], names)
    return _Headings(top=True, side=True) if coded or misspelt else None


def _stations_along_an_edge(edges: _Edges) -> _Headings | None:
    found = _Headings(_any_station(edges.along, edges.names), _any_station(edges.down, edges.names))
    return found if any(found) else None


def _one_station(edges: _Edges) -> _Headings | None:
    """A station in the first cell alone heads the row that it starts, or else its column."""
    return _Headings(not edges.along, bool(edges.along)) if _any_station([edges.corner], edges.names) else None


def _any_station(cells: Sequence[str], names: Names) -> bool:
    """A number proves nothing, even if a station has it for a name."""
    return any(names.find(cell) is not None and not is_number(cell) for cell in cells)


def _station(text: str, names: Names) -> str:
    return "" if (place := names.find(text)) is None else names.names[place]


def _matched(lines: Sequence[Sequence[str]], names: Names) -> list[str]:
    """The station that heads each row or column, and nothing for one that is a total or is empty."""
    if any(any(line) and not line[0].strip() for line in lines):
        raise InputError(Message("heading_missing", "A row or a column has no station as its heading. Give it one."))
    found, log = [_station(line[0], names) for line in lines], Log("")
    for (text, *_), name in zip(lines, found, strict=True):
        if text.strip() and not (name or vocabulary.is_total(text)):
            log.fault(names.unknown(text))
    for name, times in Counter(filter(None, found)).items():
        if times > 1:
            log.fault(Message("heading_twice", "'{name}' is among the headings twice. Add its figures up.", name=name))
    log.check()
    return found


def _origins_along(lines: list[list[str]], top: int) -> bool:
    grid = grid_of(lines, Log(""))
    try:
        titles = [" ".join(line) for line in lines[:top]]
        return origins_in_columns(grid, list(grid.rows).index(top + 1), 0, "", titles, Log(""))
    except Ambiguous:
        template = "The corner '{corner}' leaves open whether origins are in rows. Change it to From, or to To \\ From."
        raise InputError(Message("pasted_corner_unclear", template, corner=lines[top][0])) from None
