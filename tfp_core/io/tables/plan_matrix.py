"""A plan as a matrix of next yards."""

from tfp_core.io.formats.grid import HEAD_ROWS, Grid
from tfp_core.io.parsing.headers import end_of_table, note_unread
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.plan_sheet import NOTHING, PlanSheet
from tfp_core.io.tables.plans import Rows
from tfp_core.words import Message, Phrase


def matrix_top(grid: Grid, labels: Labels) -> int | None:
    """The row with yards along it, if each row below starts with one and most of its other cells are yards too."""
    for top in range(min(grid.height - 1, HEAD_ROWS)):
        corner, *along = grid.line(top)
        if sum(map(labels.has, along)) > max(1, len(along) / 2) and not labels.has(corner):
            cells = [cell for row in grid.below(top) for cell in grid.line(row) if not NOTHING.fullmatch(cell)]
            return top if sum(map(labels.has, cells)) > len(cells) / 2 else None
    return None


def a_matrix(sheet: PlanSheet) -> Rows | None:
    """A next yard in each cell. A direct train names its destination there, which tells the rows from the columns."""
    grid, header, labels, _, log = sheet
    if header.has("yard", "train_to") or (top := matrix_top(grid, labels)) is None:
        return None
    along, lines = (
        grid.line(top),
        {r: grid.line(r) for r in range(top + 1, end_of_table(grid, top + 1, (), labels.has, log))},
    )
    remarks = {
        c for c, name in enumerate(along) if not any(map(labels.has, (name, *(line[c] for line in lines.values()))))
    }
    note_unread([along[c] for c in sorted(remarks)], log)
    cells = [
        (int(grid.rows[r]), line[0], along[c], text)
        for r, line in lines.items()
        for c, text in enumerate(line)
        if c not in (0, *remarks)
        and not NOTHING.fullmatch(text)
        and (labels.named(line[0]) != labels.named(along[c]) or not labels.has(line[0]))
    ]
    by_row, by_column = (sum(labels.named(cell[3]) == labels.named(cell[end]) for cell in cells) for end in (1, 2))
    turned = by_row > by_column
    template = "Layout: a matrix of next yards, with its destinations {where}."
    log.note(Message("plan_matrix", template, where=Phrase("down the side") if turned else Phrase("along the top")))
    rows = [(top_name, name, text) if turned else (name, top_name, text) for _, name, top_name, text in cells]
    return Rows([cell[0] for cell in cells], ("", "", ""), rows, is_derived=True)
