"""What a sheet shows besides its cells: which are merged, hidden or struck through, and footnotes' marks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

# A merged number is filled down only this far from the table's left edge, where it is a code and not an amount.
_KEY_COLUMNS = 2
_MOST_FILLED = 20_000_000
RAISED_DIGITS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def with_raised_marks(runs: Sequence[tuple[bool, str]]) -> str | None:
    """The text of a cell whose `runs` say whether each is raised, if its mark could pass for one more digit."""
    plain = "".join(text for _, text in runs)
    shown = "".join(text.translate(RAISED_DIGITS) if is_raised else text for is_raised, text in runs)
    return shown if shown != plain and re.fullmatch(r"[\d\s.,]+", plain) else None


@dataclass
class Marks:
    """Places count from 1. `merged` has the column, first row and last row of each cell that spans rows.

    `zero_formulas` are the rows that have a formula, if every formula of the sheet has the result 0.
    """

    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)
    zero_formulas: set[int] = field(default_factory=set)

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
