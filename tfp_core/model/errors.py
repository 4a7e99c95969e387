"""The one error that bad input raises, and the faults it lists."""

from collections.abc import Iterable
from dataclasses import dataclass

from tfp_core.model.table_titles import table_name
from tfp_core.words import Message, Series

MOST_SHOWN = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, and what to do about it."""

    message: Message
    table: str = ""
    row: int | str | None = None
    column: str = ""
    file: str = ""

    @property
    def placed(self) -> Message:
        """The message after its place."""
        place = Series(
            filter(
                None,
                [
                    self.file,
                    self.table and Message("in_table", "{table} table", table=table_name(self.table)),
                    self.row is not None and Message("in_row", "row {row}", row=self.row),
                    self.column and Message("in_column", "column {column}", column=self.column),
                ],
            )
        )
        return Message("placed", "{place:, }: {message}", place=place, message=self.message) if place else self.message

    def __str__(self) -> str:
        return self.placed


class InputError(ValueError):
    """The input cannot be used. `faults` holds everything found wrong with it."""

    def __init__(self, faults: Iterable[Fault] | Fault | Message) -> None:
        if isinstance(faults, Message):
            faults = Fault(faults)
        self.faults: tuple[Fault, ...] = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    @property
    def placed(self) -> Message:
        """The first faults, each on a line of its own after its place."""
        lines = [fault.placed for fault in self.faults[:MOST_SHOWN]]
        if more := len(self.faults[MOST_SHOWN:]):
            lines.append(Message("more_faults", "… and {count:,} more.", count=more))
        return Message("faults", "{lines:\n}", lines=Series(lines))

    def __str__(self) -> str:
        return str(self.placed)


def unexpected(error: Exception) -> Message:
    """An error that is no fault of the input."""
    return Message("unexpected_error", "{type}: {error}", type=type(error).__name__, error=str(error))
