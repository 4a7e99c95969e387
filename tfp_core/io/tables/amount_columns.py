"""Which columns of a table of rows count the cars."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header, holds_numbers
from tfp_core.io.parsing.numerals import is_number, whole_number
from tfp_core.io.recognisers import recognised
from tfp_core.io.units import words
from tfp_core.model.schema import MOST_CARS
from tfp_core.words import Message, Phrase, listed

# Headers that speak of cars without counting them.
_OF_A_CAR = re.compile(
    r"(per|/|на) ?(car|wagon|вагон)|km|км|hour|час|type|load\b|weight|length|capacity|公里|小时|车[次种型]"
)
_ONE_CAR = re.compile(r"car|wagon|vehicle|вагон|车辆")
ADD_THEM_UP = Phrase("Add them up")
# The columns to add up, which are none if each row is one car. Or else the header stays as it was understood.
Choice = list[int] | Literal["as headed"]


class _Columns:
    """A table's `numeric` columns beside its pairs, and the `serials` with each car's own number.

    The `amounts` are the numeric ones that hold neither those nor tonnes. The `counts` among them speak of cars.
    """

    def __init__(self, grid: Grid, header: Header, options: ReadOptions, log: Log) -> None:
        self.grid, self.header, self.options, self.log = grid, header, options, log
        body, texts = np.arange(header.row + 1, grid.height), header.texts
        keys = {c for name, c in header.places.items() if name not in ("cars", "tonnes")}
        self.numeric = [c for c, text in enumerate(texts) if text and c not in keys and holds_numbers(grid, body, c)]
        self.serials = [c for c in range(len(texts)) if numbers_the_cars(grid, header, c)]
        self.amounts = [c for c in self.numeric if c not in self.serials and not vocabulary.speaks_of_tonnes(texts[c])]
        self.counts = [c for c in self.saying(vocabulary.CAR_WORDS) if c not in self.saying(_OF_A_CAR)]

    def saying(self, pattern: re.Pattern[str]) -> list[int]:
        return [c for c in self.amounts if pattern.search(words(self.header.texts[c]))]

    def added(self, columns: list[int]) -> list[int]:
        if len(columns) > 1:
            note_added([self.header.texts[c] for c in columns], self.log)
        return columns


def amount_columns(grid: Grid, header: Header, options: ReadOptions, log: Log) -> Choice:
    columns = _Columns(grid, header, options, log)
    log.offer("add", (header.texts[c] for c in columns.numeric) if len(columns.numeric) > 1 else ())
    found = recognised((_as_answered, _loaded_and_empty, _the_one_count, _a_row_for_each_car), columns)
    return "as headed" if found is None else found


def _as_answered(columns: _Columns) -> Choice | None:
    options, texts = columns.options, columns.header.texts
    if options.one_car_per_row:
        columns.log.note(Message("row_is_a_car", "Each row was counted as one car."))
        return []
    if named := options.added(texts):
        return columns.added([c for c, text in enumerate(texts) if text in named])
    return "as headed" if {"cars", "tonnes"} & set(options.columns) else None


def _loaded_and_empty(columns: _Columns) -> Choice | None:
    """Empty cars beside loaded ones are added. Beside plain cars they may be a part of those, so that is doubted."""
    header, empty = columns.header, columns.saying(vocabulary.EMPTY)
    loaded, whole = [c for c in columns.saying(vocabulary.LOADED) if c not in empty], header.places.get("cars")
    if not empty or set(empty) & set(columns.saying(vocabulary.OF_WHICH)):
        return None
    if len(loaded) == len(empty) == 1 and whole in (None, *loaded, *empty):
        return columns.added(sorted(loaded + empty))
    if whole is None or loaded:
        return None
    names = [header.texts[c] for c in (whole, *empty)]
    template = "'{empty}' may be more cars, or a part of '{whole}'. Say which columns to add up."
    question = Message("empties_unclear", template, empty=names[1], whole=names[0])
    # The empty cars are then a column of numbers that was not read, which has its own warning.
    columns.log.doubt(question, None, "add", {"+".join(names): ADD_THEM_UP, names[0]: alone(names[0])})
    return "as headed"


def _the_one_count(columns: _Columns) -> Choice | None:
    """One column that speaks of cars wins over a vaguer header such as `Volume`, unless that one holds tonnes."""
    header, title = columns.header, columns.header.title("cars") if columns.header.has("cars") else ""
    if len(columns.counts) != 1 or vocabulary.speaks_of_tonnes(title) or (title and columns.options.tonnes_per_car):
        return None
    is_headed = columns.counts == [header.places.get("cars")] and "cars" not in header.rivals
    return "as headed" if is_headed else columns.counts


def _a_row_for_each_car(columns: _Columns) -> Choice | None:
    """With no column of cars, a row that has a car's number is that car. Rows of words alone are asked about."""
    grid, header = columns.grid, columns.header
    if header.has("cars") or columns.options.one_car_per_row is not None:
        return None
    if columns.serials and not columns.counts:
        template = "There is no column of cars, so each row was counted as one car, by its '{column}'."
        columns.log.warn(Message("rows_counted", template, column=header.texts[columns.serials[0]]))
        return []
    if not columns.numeric and header.row + 1 < grid.height and not any(map(is_number, grid.line(header.row + 1))):
        question = Message("no_amounts", "No column counts the cars. Add one, or say that each row is one car.")
        columns.log.ask(question, "one_car_per_row", {"true": Phrase("Each row is one car")}, grid.rows[header.row])
    return None


def numbers_the_cars(grid: Grid, header: Header, column: int) -> bool:
    """By its header, or because a column of cars holds numbers that no flow could have."""
    title, first = words(header.texts[column]), grid.below(header.row)
    huge = bool(first) and all((whole_number(grid.value(row, column)) or 0) > MOST_CARS for row in first)
    return bool(vocabulary.CAR_NUMBER.search(title) or (huge and _ONE_CAR.fullmatch(title)))


def alone(title: str) -> Phrase:
    """The choice of one column, or one kind of row, without the others."""
    return Phrase("'{name}' alone", name=title)


def note_added(titles: Sequence[str], log: Log) -> None:
    log.note(Message("columns_added", "Added up: {columns}.", columns=listed(titles)))
