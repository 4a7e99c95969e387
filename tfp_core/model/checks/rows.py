"""What the checks of all tables share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tfp_core.model.column import BadCell, Column, is_blank
from tfp_core.model.errors import Fault
from tfp_core.model.names import Names, fold
from tfp_core.model.plan import Pair
from tfp_core.model.unchecked import Tables
from tfp_core.words import Message


class Checker:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.faults: list[Fault] = []

    def fault(self, message: Message, table: str, row: Any = None, column: str = "") -> None:
        self.faults.append(Fault(message, table, row, column, self.tables.files.get(table, "")))

    def rows(self, table: str, declared: Sequence[Column]) -> list[tuple[Any, dict[str, Any]]]:
        """The row number and the good cells of each row that is not empty."""
        frame: pd.DataFrame = getattr(self.tables, table)
        absent = [c for c in declared if c.name not in frame.columns and not c.may_be_absent]
        for column in absent:
            self.fault(
                Message("column_missing", "The column is missing. Add it: {help}", help=column.help),
                table,
                column=column.name,
            )
        found = []
        present = [column for column in declared if column not in absent]
        for number, cells in zip(frame.index, frame.to_dict("records"), strict=True):
            if all(is_blank(cell) for cell in cells.values()):
                continue
            good: dict[str, Any] = {}
            no_yard = fold(str(cells.get("kind"))) == "station"
            for column in present:
                try:
                    needless = no_yard and column.of_yards and is_blank(cells.get(column.name))
                    good[column.name] = None if needless else column.parse(cells.get(column.name))
                except BadCell as error:
                    self.fault(error.message, table, number, column.name)
            found.append((number, good))
        return found

    def pair(self, table: str, number: Any, row: dict[str, Any], ends: Pair, names: Names) -> tuple[int, int] | None:
        found = [names.find(row[end]) if end in row else None for end in ends]
        for end, place in zip(ends, found, strict=True):
            if end in row and place is None and names.names:
                self.fault(names.unknown(row[end]), table, number, end)
        first, second = found
        if first is None or second is None:
            return None
        if first == second:
            self.fault(
                Message("same_ends", "Both ends are the same station. Name two different ones."), table, number, ends[1]
            )
            return None
        return first, second
