"""What a reader asks, and what it reports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NoReturn, TypeVar

from tfp_core.model.errors import Fault, InputError
from tfp_core.model.table_titles import table_name
from tfp_core.words import Message, together

T = TypeVar("T")

# A file that is wrong in every one of a million rows needs no million messages.
MOST_FAULTS = 1000


class Ambiguous(InputError):
    """The file can be read in more than one way. Set `option` of ReadOptions to a key of `choices`.

    For the option `columns`, `choices` holds the file's headers and `needed` the names to map onto them.
    With no `choices`, the answer is a number.
    """

    def __init__(
        self,
        faults: Iterable[Fault] | Fault | Message,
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
    """What a file held. `notes` say how it was read; `warnings` what the planner should check.

    `offers` has what the options `add` and `keep` could name in this file. `doubts` are questions that were not
    waited for: a warning says what was assumed instead, and the dashboard asks them.
    """

    value: T
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    offers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    doubts: tuple[Ambiguous, ...] = ()


@dataclass
class Log:
    """Gathers the notes, warnings and faults of one table."""

    file: str
    table: str = ""
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    offers: dict[str, list[str]] = field(default_factory=dict)
    sheet: str = ""
    doubts: list[Ambiguous] = field(default_factory=list)

    def _placed(self, message: Message, row: Any, column: str) -> Fault:
        return Fault(message, self.table, None if row is None else int(row), column, self.file)

    def note(self, message: Message) -> None:
        self.notes.append(message)

    def warn(self, message: Message, row: Any = None, column: str = "") -> None:
        if len(self.warnings) < MOST_FAULTS:
            self.warnings.append(self._placed(message, row, column).placed)

    def offer(self, option: str, answers: Iterable[str]) -> None:
        self.offers[option] = list(dict.fromkeys([*self.offers.get(option, ()), *answers]))

    def absorb(self, other: "Log") -> None:
        """Take in what was said about another sheet, or about one table of a case."""
        other.check()
        if other is not self:
            self.warnings += other.warnings
            self.doubts += other.doubts
            for option, answers in other.offers.items():
                self.offer(option, answers)

    def fault(self, message: Message, row: Any = None, column: str = "") -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(self._placed(message, row, column))

    def stop(self, message: Message, row: Any = None, column: str = "") -> NoReturn:
        raise InputError([*self.faults, self._placed(message, row, column)]) from None

    def ask(
        self,
        message: Message,
        option: str,
        choices: Mapping[str, str],
        row: Any = None,
        column: str = "",
        needed: Iterable[str] = (),
    ) -> NoReturn:
        raise Ambiguous(self._placed(message, row, column), option, choices, needed)

    def doubt(
        self, question: Message, assumed: Message | None, option: str, choices: Mapping[str, str], column: str = ""
    ) -> None:
        """A question that does not stop the reading, since earlier releases read such a file without it.

        It becomes a warning with what was `assumed`. Leave that out only if another warning says it.
        """
        self.doubts.append(Ambiguous(self._placed(question, None, column), option, choices))
        if assumed:
            self.warn(together(question, assumed), column=column)

    def check(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def finish(self, value: T) -> Reading[T]:
        self.check()
        return Reading(value, tuple(self.notes), tuple(self.warnings), self.offers, tuple(self.doubts))


def table_note(table: str, note: Message) -> Message:
    return Message("table_note", "{table}: {note}", table=table_name(table), note=note)


def by_table(notes: Sequence[Message]) -> list[Message]:
    """The notes about each table of a whole case become one."""
    tables: dict[str, list[Message]] = {}
    for note in (note for note in notes if note.kind == "table_note"):
        tables.setdefault(note.values["table"], []).append(note.values["note"])
    joined = [table_note(table, together(*said)) for table, said in tables.items()]
    return [*(note for note in notes if note.kind != "table_note"), *joined]
