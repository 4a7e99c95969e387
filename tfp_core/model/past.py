"""A case as it stood at past dates, and what came after each. This is the only place that cuts a history in two."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.forecast import can_forecast

# The latest so many past dates are planned for.
_MOST_DATES = 40
# Each gets this share of the case's effort, or of its time limit, as counted effort, and no less than the second.
EFFORT_SHARE, _LEAST_EFFORT = 0.05, 0.1


class Period(NamedTuple):
    """`known` has the history up to a past date, and `later` has only the horizon's months after it."""

    known: Case
    later: Case


def periods(case: Case, months: int | None = None) -> list[Period]:
    """One horizon after another up to the end of the history, oldest first, and within its last `months`.

    A plan needs a whole window of history before it. If no date has that, any will do that can be forecast from, and
    failing those the earliest that can, with less than a horizon after it.
    """
    history, horizon = case.active_history, case.settings.horizon
    if history is None or horizon is None:
        return []
    ago = history.months_ago
    span = int(ago.max()) + 1

    def usable(cut: int) -> bool:
        has_later = ((ago < cut) & (ago >= cut - horizon)).any()
        return bool(has_later) and can_forecast(history.on(ago >= cut), horizon, case.window)

    cuts = [cut for cut in range(horizon, min(span, (months or span) + 1), horizon)[:_MOST_DATES] if usable(cut)]
    cuts = [cut for cut in cuts if span - cut >= case.window or months] or cuts
    cuts = cuts or [cut for cut in range(1, min(horizon, span)) if usable(cut)][-1:]
    budget = case.settings.effort or case.settings.time_limit
    effort = max(_LEAST_EFFORT, round(EFFORT_SHARE * budget, 2))
    # Today's plan and the planner's own levels were not known then. A limit on changes needs the first.
    baseline = None if case.settings.max_changes is None else case.baseline
    then = replace(case, overrules=(), baseline=baseline).with_settings(effort=effort, allow_overloads="yes")
    return [
        Period(replace(then, history=history.on(ago >= cut)), as_it_was(case, (ago < cut) & (ago >= cut - horizon)))
        for cut in reversed(cuts)
    ]


def as_it_was(case: Case, dates: np.ndarray) -> Case:
    """The case with just the marked dates of its history, as they were and with none kept back."""
    assert case.history is not None
    return replace(case, history=case.history.on(dates), overrules=()).with_settings(horizon=None, held_out_share=0)
