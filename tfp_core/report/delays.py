"""What overloads cost, in words and tables."""

import pandas as pd

from tfp_core.evaluation.backlog import Played
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.model.case import Case
from tfp_core.report.headings import keyed
from tfp_core.report.sentences import days_text, money_text
from tfp_core.words import counted

# Car-hours a day. Less than this is shown as 0.0.
SHOWN = 0.05
# A difference in total within this share of the two simulated delays may be chance.
_CHANCE = 0.03


def method_text(case: Case) -> str:
    history = case.active_history
    period = "month" if history and history.period == "month" else counted(case.settings.backlog_days, "day")
    return (
        "Delay is the wait of cars that an overloaded yard or line cannot take until a later day. Each backlog is "
        f"taken to be cleared every {period.removeprefix('1 ')}, and held cars are not followed on to later yards."
    )


def _hours(case: Case, car_hours: float) -> str:
    money = money_text(case, car_hours)
    return f"{car_hours:,.{int(car_hours < 10)}f} car-hours a day" + f" ({money})" * bool(money)


def _basis(evaluation: Evaluation) -> str:
    """Nothing for simulated days. The days of a history are named, since those that chose the plan are no forecast."""
    return f" on the {days_text(evaluation)}" * bool(evaluation.case.active_history)


def delay_text(evaluation: Evaluation) -> str:
    """Empty if there is none to speak of."""
    case, delay, unavoidable = evaluation.case, evaluation.delay, evaluation.unavoidable_delay
    if delay < SHOWN:
        return ""
    said = f"Overloads add a delay of {_hours(case, delay)}{_basis(evaluation)}."
    if delay - unavoidable < SHOWN:
        return f"{said} No plan can avoid it."
    return (
        f"{said} No plan can avoid {unavoidable:,.{int(unavoidable < 10)}f} of them." if unavoidable >= SHOWN else said
    )


def pays_text(plan: Evaluation, reference: Evaluation) -> str:
    """Whether a plan pays against another, once delay is counted. Empty if there is no delay to count."""
    if plan.plan == reference.plan or max(plan.delay, reference.delay) < SHOWN:
        return ""
    saving, counting = reference.total - plan.total, f"Counting delay{_basis(plan)},"
    chance = 0 if plan.case.active_history else _CHANCE * (plan.delay + reference.delay - 2 * plan.unavoidable_delay)
    if abs(saving) < SHOWN + abs(chance):
        return f"{counting} the two cost about the same."
    if saving > 0:
        return f"{counting} it pays: it saves {_hours(plan.case, saving)}."
    return f"{counting} it does not pay: it costs {_hours(plan.case, -saving)} more."


def clearing_text(played: Played, plan: int, place: int) -> str:
    """How long a place's longest backlog took to clear."""
    days, cleared = played.longest_wait(plan, place)
    if not days:
        return "no backlog"
    return f"clears within {counted(days, 'day')}" if cleared else f"not cleared in {counted(days, 'day')}"


def clearing(played: Played, names: list[str]) -> pd.DataFrame:
    """For each place and each of the plans played: the largest backlog, and how long the longest lasted."""
    rows = [
        (where, name, played.backlogs[plan, place].max(), clearing_text(played, plan, place))
        for place, where in enumerate(played.places)
        for plan, name in enumerate(names)
    ]
    return keyed(rows, "place", "plan", "most_waiting", "to_clear")
