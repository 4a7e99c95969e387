"""Holds back an edit that would drop or move data in another table, or that rests on a guess, until it is agreed to."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from tfp_core import InputError
from tfp_core.library import Edit, Inputs, Receipt
from tfp_core.words import Phrase, together
from tfp_ui.editing.columns import as_text
from tfp_ui.editing.consequences import consequences
from tfp_ui.editing.edits import GridEdit
from tfp_ui.editing.pasting import Paste, Proposal


@dataclass(frozen=True, eq=False)
class Question:
    """`asked` is what the browser sent, and `basis` the inputs at that time. Later edits are made meanwhile."""

    asked: GridEdit | Paste
    receipt: Receipt
    proposal: Proposal
    basis: Inputs

    def for_now(self, edit: GridEdit, inputs: Inputs) -> GridEdit:
        """The edit without the cells that were typed in or removed since, so that it overwrites no later work."""
        then, now = (getattr(each.tables, edit.table) for each in (self.basis, inputs))

        def is_as_it_was(row: int, name: str) -> bool:
            if row not in then.index or row not in now.index:
                return row in edit.added
            old, new = (as_text(frame.at[row, name]) if name in frame else None for frame in (then, now))
            return old == new

        return replace(edit, cells=[cell for cell in edit.cells if is_as_it_was(*cell[:2])])

    def lines(self, inputs: Inputs) -> list[Phrase]:
        """What agreeing would do to the inputs as they are now."""
        edit = self.for_now(self.proposal.edit, inputs)
        lines = [*consequences(inputs, edit(inputs)[1], edit.table), *self.proposal.doubts]
        return lines or [Phrase("After your later edits, it no longer touches any other table.")]


class Remark(NamedTuple):
    """What became of a paste, for the grid that it was made in."""

    table: str
    receipt: Receipt
    text: str
    is_warning: bool


class Questions:
    """The questions that wait for an answer, the latest last. They are not stored: one that is lost changes nothing."""

    def __init__(self) -> None:
        self.waiting: tuple[Question, ...] = ()
        self.remark: Remark | None = None

    def guarded(self, asked: GridEdit | Paste, receipt: Receipt) -> Edit:
        """An edit for the journal, which does what was asked or else leaves a question.

        The journal may run an edit again. It then gets the same new rows, and asks nothing twice.
        """
        decided: list[Edit] = []

        def edit(inputs: Inputs) -> tuple[str, Inputs]:
            if not decided:
                decided.append(self._decide(asked, receipt, inputs))
            return decided[0](inputs)

        return edit

    def _decide(self, asked: GridEdit | Paste, receipt: Receipt, inputs: Inputs) -> Edit:
        try:
            proposal = asked.proposal(inputs) if isinstance(asked, Paste) else Proposal(asked)
        except InputError as error:
            self.remark = Remark(asked.table, receipt, error.faults[0].message, True)
            return _nothing
        self.spare(proposal.rows)
        if proposal.doubts or _reaches_other_tables(proposal.edit, inputs, typed=isinstance(asked, GridEdit)):
            others = (each for each in self.waiting if not _is_repeated(each.asked, asked))
            self.waiting = (*others, Question(asked, receipt, proposal, inputs))
            return _nothing
        if proposal.counts or proposal.warning:
            text = together(proposal.counts, proposal.warning)
            self.remark = Remark(asked.table, receipt, text, bool(proposal.warning))
        return proposal.edit

    def spare(self, rows: frozenset[int]) -> None:
        """Rows that are pasted while their removal waits are wanted after all. The question keeps the others."""
        waiting = []
        for question in self.waiting:
            edit = question.proposal.edit
            if rows.isdisjoint(edit.removed):
                waiting.append(question)
            elif removed := [row for row in edit.removed if row not in rows]:
                waiting.append(replace(question, proposal=Proposal(replace(edit, removed=removed))))
        self.waiting = tuple(waiting)

    def withdraw(self, question: Question) -> bool:
        """Returns whether it was still waiting."""
        before, self.waiting = self.waiting, tuple(each for each in self.waiting if each is not question)
        return question in before

    def taking_back(self, inputs: Inputs) -> Edit | None:
        """What Ctrl+Z does if a question is the last thing that happened: it declines that, and undoes nothing."""
        if not self.waiting or (question := self.waiting[-1]).basis is not inputs:
            return None

        def edit(inputs: Inputs) -> tuple[str, Inputs]:
            self.withdraw(question)
            return _nothing(inputs)

        return edit


def _nothing(inputs: Inputs) -> tuple[str, Inputs]:
    return "", inputs


def _is_repeated(earlier: GridEdit | Paste, later: GridEdit | Paste) -> bool:
    if isinstance(earlier, Paste) and isinstance(later, Paste):
        return (earlier.table, earlier.block) == (later.table, later.block)
    return earlier == later


def _reaches_other_tables(edit: GridEdit, inputs: Inputs, typed: bool) -> bool:
    """One name that is typed is a plain rename, and an alias that is typed over is being corrected."""
    names = sum(name == "station" for _, name, _ in edit.cells)
    if not ((edit.table == "stations" and names) or (edit.table in ("stations", "aliases") and edit.removed)):
        return False
    return bool(consequences(inputs, edit(inputs)[1], edit.table, renames_too=not typed or names > 1))
