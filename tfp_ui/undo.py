"""The states that a planner can go back to."""

from typing import NamedTuple

from tfp_core.model import Study
from tfp_ui.renaming import Labels

MOST_STEPS = 20


class Step(NamedTuple):
    """The work as it was before `action`."""

    action: str
    study: Study
    labels: Labels


class UndoStack:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        # What the last undo took away, later edits included.
        self.undone: Step | None = None

    def push(self, step: Step) -> None:
        self.steps, self.undone = [*self.steps[1 - MOST_STEPS :], step], None

    def back(self, study: Study, labels: Labels) -> Step:
        """Swap the present state for the last one remembered."""
        step = self.steps.pop()
        self.undone = Step(step.action, study, labels)
        return step
