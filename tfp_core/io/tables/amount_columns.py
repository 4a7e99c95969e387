"""Which columns of a table of rows count the cars."""

import re

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header, holds_numbers
from tfp_core.io.parsing.numerals import is_number, whole_number
from tfp_core.io.units import words
from tfp_core.model.schema import MOST_CARS
from tfp_core.words import Message, listed

# Headers that speak of cars without counting them.
_OF_A_CAR = re.compile(
    r"(per|/|на) ?(car|wagon|вагон)|km|км|hour|час|type|load\b|weight|length|capacity|公里|小时|车[次种型]"
)
_ONE_CAR = re.compile(r"car|wagon|vehicle|вагон|车辆")


def amount_columns(grid: Grid, header: Header, options: ReadOptions, log: Log) -> list[int] | None:
    """Those to add up, or none if each row is one car. None leaves the header as it was understood."""
    body, texts = np.arange(header.row + 1, grid.height), header.texts
    keys = {c for name, c in header.places.items() if name not in ("cars", "tonnes")}
    numeric = [c for c, text in enumerate(texts) if text and c not in keys and holds_numbers(grid, body, c)]
    log.offer("add", (texts[c] for c in numeric) if len(numeric) > 1 else ())
    numbered = [c for c in range(len(texts)) if numbers_the_cars(grid, header, c)]
    if options.one_car_per_row:
        log.note(Message("row_is_a_car", "Each row was counted as one car."))
        return []
    if named := options.added(texts):
        return _added(header, [c for c, text in enumerate(texts) if text in named], log)
    if {"cars", "tonnes"} & set(options.columns):
        return None
    amounts = [c for c in numeric if c not in numbered and not vocabulary.TONNES.search(words(texts[c]))]
    if (parts := _loaded_and_empty(grid, header, amounts, log)) is not None:
        return parts
    counts = [
        c for c in amounts if vocabulary.CAR_WORDS.search(words(texts[c])) and not _OF_A_CAR.search(words(texts[c]))
    ]
    own = words(header.title("cars")) if header.has("cars") else ""
    if len(counts) == 1 and not vocabulary.TONNES.search(own) and not (own and options.tonnes_per_car):
        return None if header.places.get("cars") == counts[0] and "cars" not in header.rivals else counts
    if not header.has("cars") and options.one_car_per_row is None:
        if numbered and not counts:
            template = "There is no column of cars, so each row was counted as one car, by its '{column}'."
            log.warn(Message("rows_counted", template, column=texts[numbered[0]]))
            return []
        if not numeric and len(body) and not any(is_number(text) for text in grid.line(body[0])):
            question = Message("no_amounts", "No column counts the cars. Add one, or say that each row is one car.")
            choices = {"true": Message("each_row_a_car", "Each row is one car")}
            log.ask(question, "one_car_per_row", choices, grid.rows[header.row])
    return None


def numbers_the_cars(grid: Grid, header: Header, column: int) -> bool:
    """By its header, or because a column of cars holds numbers that no flow could have."""
    title, first = words(header.texts[column]), range(header.row + 1, min(grid.height, header.row + 4))
    huge = bool(first) and all((whole_number(grid.value(row, column)) or 0) > MOST_CARS for row in first)
    return bool(vocabulary.CAR_NUMBER.search(title) or (huge and _ONE_CAR.fullmatch(title)))


def _added(header: Header, columns: list[int], log: Log) -> list[int]:
    if len(columns) > 1:
        log.note(Message("columns_added", "Added up: {columns}.", columns=listed(header.texts[c] for c in columns)))
    return columns


def _loaded_and_empty(grid: Grid, header: Header, amounts: list[int], log: Log) -> list[int] | None:
    """Empty cars beside loaded ones are added. Beside plain cars they may be a part of those, so that is asked."""
    titles = {c: words(header.texts[c]) for c in amounts}
    empty = [c for c in amounts if vocabulary.EMPTY.search(titles[c])]
    loaded = [c for c in amounts if vocabulary.LOADED.search(titles[c]) and c not in empty]
    whole = header.places.get("cars")
    if not empty or (whole is None and not loaded) or any(vocabulary.OF_WHICH.search(titles[c]) for c in empty):
        return None
    if len(loaded) == len(empty) == 1 and whole in (None, *loaded, *empty):
        return _added(header, sorted(loaded + empty), log)
    if whole is None or loaded:
        return None
    names = [header.texts[c] for c in (whole, *empty)]
    template = "'{empty}' may be more cars, or a part of '{whole}'. Say which columns to add up."
    choices = {
        "+".join(names): Message("add_both", "Add them up"),
        names[0]: Message("this_alone", "'{name}' alone", name=names[0]),
    }
    log.ask(Message("empties_unclear", template, empty=names[1], whole=names[0]), "add", choices, grid.rows[header.row])
