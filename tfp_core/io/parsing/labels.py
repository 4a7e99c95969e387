"""Finding the station that a cell names."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from tfp_core.io.formats.grid import text_of
from tfp_core.io.log import Log
from tfp_core.io.parsing.numerals import whole_number
from tfp_core.model.column import LONGEST_NAME
from tfp_core.model.directory import Directory
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

UNKNOWN = -1


class Labels:
    """Stations by name or, in a table that uses nothing else, by their place in the stations table."""

    def __init__(self, stations: Directory | Sequence[str], yards_only: bool = False) -> None:
        self.directory = Directory.of(stations)
        self.lookup = self.directory.yard_lookup if yards_only else self.directory.lookup
        self.names = self.lookup.names
        # A spreadsheet turns the code 007 into 7.
        spellings = [*self.names, *(other for other, _ in self.directory.others if self.lookup.find(other) is not None)]
        codes = [whole_number(name) for name in spellings]
        repeats = Counter(codes)
        self._codes = {
            code: self.lookup.find(name)
            for name, code in zip(spellings, codes, strict=True)
            if code is not None and repeats[code] == 1
        }
        self._numeric_names = any(code is not None for code in codes)

    def named(self, value: Any) -> int:
        found = self.lookup.find(text_of(value))
        if found is None and self._codes and (code := whole_number(value)) is not None:
            found = self._codes.get(code)
        return UNKNOWN if found is None else found

    def numbered(self, value: Any) -> int:
        number = None if self._numeric_names else whole_number(value)
        return number - 1 if number and 1 <= number <= len(self.names) else UNKNOWN

    def has(self, value: Any) -> bool:
        return self.named(value) != UNKNOWN

    def places(self, values: Sequence[Any], log: Log) -> list[int]:
        """The station of each value: all by name, or all by number."""
        filled = [value for value in values if value != ""]
        if filled and all(self.numbered(value) != UNKNOWN for value in filled):
            self.warn_of_numbers(log)
            return [self.numbered(value) for value in values]
        return [self.named(value) for value in values]

    def spelling(self, value: Any, place: int) -> str:
        """How a cell is kept: under its station's name, unless it is another name for it or matches none."""
        text = text_of(value)
        is_other = place == UNKNOWN or (fold(text) != fold(self.names[place]) and self.lookup.find(text) is not None)
        return text if is_other else self.names[place]

    def may_keep(self, value: Any) -> bool:
        """Whether a name that matches no station is kept, for the planner to give it an alias."""
        return self.directory.detailed and 0 < len(text_of(value)) <= LONGEST_NAME

    def warn_of_numbers(self, log: Log) -> None:
        order = listed((f"{i} = {name}" for i, name in enumerate(self.names, 1)), 8)
        template = "Stations are given by number, and were taken in the order of the stations table: {order}."
        log.warn(Message("stations_by_number", template, order=order))

    def unknown(self, value: Any) -> Message:
        """The fault for a cell that names no station."""
        text = text_of(value)[:100]
        if not text:
            return Message("station_cell_empty", "The cell is empty. Enter the station.")
        if whole_number(value) is not None and not self._numeric_names:
            template = "'{text}' is not a station. Give all stations by name, or all by number from 1 to {last}."
            return Message("unknown_station_number", template, text=text, last=len(self.names))
        return self.lookup.unknown(text)
