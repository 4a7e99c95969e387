"""What a reader asks, and what it reports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NoReturn, TypeVar

from tfp_core.model.errors import Fault, InputError

T = TypeVar("T")

# A file that is wrong in every one of a million rows needs no million messages.
MOST_FAULTS = 1000


class Ambiguous(InputError):
    """The file can be read in more than one way. Set `option` of ReadOptions to a key of `choices`.

    For the option `columns`, `choices` holds the file's headers and `needed` the names to map onto them.
    """

    def __init__(
        self,
        faults: Iterable[Fault] | Fault | str,
        option: str = "",
        choices: Mapping[str, str] | None = None,
        needed: Iterable[str] = (),
    ) -> None:
        super().__init__(faults)
        self.option = option
        self.choices: Mapping[str, str] = dict(choices or {})
        self.needed = tuple(needed)


@dataclass(frozen=True)
class Reading(Generic[T]):
    """What a file held. `notes` say how it was read; `warnings` what the planner should check."""

    value: T
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass
class Log:
    """Gathers the notes, warnings and faults of one table."""

    file: str
    table: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def _placed(self, message: str, row: Any, column: str) -> Fault:
        return Fault(message, self.table, None if row is None else int(row), column, self.file)

    def note(self, message: str) -> None:
        self.notes.append(message)

    def warn(self, message: str, row: Any = None, column: str = "") -> None:
        if len(self.warnings) < MOST_FAULTS:
            self.warnings.append(str(self._placed(message, row, column)))

    def fault(self, message: str, row: Any = None, column: str = "") -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(self._placed(message, row, column))

    def stop(self, message: str, row: Any = None, column: str = "") -> NoReturn:
        raise InputError([*self.faults, self._placed(message, row, column)])

    def ask(
        self,
        message: str,
        option: str,
        choices: Mapping[str, str],
        row: Any = None,
        column: str = "",
        needed: Iterable[str] = (),
    ) -> NoReturn:
        raise Ambiguous(self._placed(message, row, column), option, choices, needed)

    def check(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def finish(self, value: T) -> Reading[T]:
        self.check()
        return Reading(value, tuple(self.notes), tuple(self.warnings))


def listed(items: Iterable[object], most: int = 10) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def amount(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")
