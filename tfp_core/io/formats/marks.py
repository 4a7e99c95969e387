"""What a sheet shows besides its cells: which are merged, and which are hidden."""

from dataclasses import dataclass, field
from typing import Any

# A merged number is filled down only this far from the table's left edge, where it is a code and not an amount.
_KEY_COLUMNS = 2
_MOST_FILLED = 20_000_000


@dataclass
class Marks:
    """Places count from 1. `merged` has the column, first row and last row of each cell that spans rows."""

    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    def fill_down(self, lines: list[list[Any]]) -> None:
        left = min((c for line in lines[:200] for c, cell in enumerate(line[:200]) if cell != ""), default=0)
        budget = _MOST_FILLED
        for column, first, last in self.merged:
            if not (0 < first <= len(lines) and 0 < column <= len(lines[first - 1])) or budget < 0:
                continue
            value = lines[first - 1][column - 1]
            is_amount = isinstance(value, int | float) or (isinstance(value, str) and value.strip().isdigit())
            for line in lines[first:last] if not is_amount or column <= left + _KEY_COLUMNS else ():
                budget -= 1
                if column <= len(line) and line[column - 1] == "":
                    line[column - 1] = value
