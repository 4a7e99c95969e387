"""What to make of a sheet's hidden, struck and uncalculated cells. They are read, and the planner is told."""

import numpy as np

from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.words import Message, Phrase, listed, together


def as_marked(grid: Grid, options: ReadOptions, log: Log) -> Grid:
    """The grid, without its hidden rows if the planner has said so."""
    if (hidden := _among(grid.rows, grid.marks.hidden_rows)).any():
        _tell_of_hidden(grid.rows[hidden], options.hidden_rows, log)
        grid = grid.only(~hidden) if options.hidden_rows == "skip" else grid
    if columns := list(map(grid.letter, np.flatnonzero(_among(grid.columns, grid.marks.hidden_columns)).tolist())):
        one = "Column {columns} is hidden, and was treated like the others."
        many = "Columns {columns} are hidden, and were treated like the others."
        log.warn(Message("hidden_columns", one, many, count=len(columns), columns=listed(columns)))
    if len(rows := grid.rows[np.isin(grid.rows, list(grid.marks.struck_rows))]):
        one = "Row {rows} is struck through, and was read all the same. Delete it if it does not count."
        many = "Rows {rows} are struck through, and were read all the same. Delete them if they do not count."
        log.warn(Message("struck_rows", one, many, count=len(rows), rows=listed(rows)))
    if len(rows := grid.rows[np.isin(grid.rows, list(grid.marks.zero_formulas))]):
        template = (
            "Every formula has the result 0, as if it had never been calculated (rows: {rows}). If that is wrong, "
            "calculate the workbook again and save it."
        )
        log.warn(Message("zero_formulas", template, rows=listed(rows)))
    return grid


def _tell_of_hidden(rows: np.ndarray, answer: str | None, log: Log) -> None:
    """A filter may be meant, or may have been left on, so the rows count unless the planner says otherwise."""
    one, many = (
        "{count:,} row is hidden or filtered out ({rows}).",
        "{count:,} rows are hidden or filtered out ({rows}).",
    )
    hidden = Message("hidden_rows", one, many, count=len(rows), rows=listed(rows))
    if answer == "skip":
        log.note(together(hidden, Message("hidden_rows_skipped", "Hidden rows were left out.")))
    elif answer == "keep":
        log.note(together(hidden, Message("hidden_rows_kept", "Hidden rows were counted.")))
    else:
        template = "Hidden rows were read all the same. To leave them out, set hidden_rows to skip."
        choices = {"keep": Phrase("Count the hidden rows"), "skip": Phrase("Leave them out")}
        log.doubt(hidden, Message("hidden_rows_read", template), "hidden_rows", choices)


def _among(places: np.ndarray, runs: list[range]) -> np.ndarray:
    starts, stops = np.sort([run.start for run in runs]), np.sort([run.stop for run in runs])
    return np.asarray(np.searchsorted(starts, places, "right") > np.searchsorted(stops, places, "right"))
