"""What overloads cost, in words and tables."""

import pandas as pd

from tfp_core.evaluation.backlog import Played
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.model.case import Case
from tfp_core.report.headings import keyed
from tfp_core.report.rates import ByDays, is_monthly
from tfp_core.report.sentences import money_text
from tfp_core.words import number, paragraph, said, say

# Car-hours a day. Less than this is shown as 0.0.
SHOWN = 0.05
# A difference in total within this share of the two simulated delays may be chance.
_CHANCE = 0.03


def method_text(case: Case) -> str:
    """What delay is, and what is assumed in counting it."""
    one = "Each backlog is taken to be cleared every day."
    many = "Each backlog is taken to be cleared every {count:,} days."
    by_month = say("Each backlog is taken to be cleared every month.")
    return paragraph(
        say("Delay is the wait of cars that an overloaded yard or line cannot take until a later day."),
        by_month if is_monthly(case) else say(one, many, count=case.settings.backlog_days),
        say("Held cars are not followed on to later yards."),
        _tracks_text(case),
    )


def _tracks_text(case: Case) -> str:
    """Empty unless the case is judged by a limit that delay does not count."""
    if case.settings.track_rule != "whole":
        return ""
    return say("Plans are judged by whole tracks here, but delay counts tracks as pooled, so it may be too low.")


def _hours(case: Case, car_hours: float) -> str:
    """An amount of car-hours a day, with its money if the case has a price."""
    if car_hours < 10:
        hours = say("{hours:,.1f} car-hours a day", hours=car_hours)
    else:
        hours = say("{count:,.0f} car-hour a day", "{count:,.0f} car-hours a day", count=car_hours)
    money = money_text(case, car_hours)
    return say("{hours} ({money})", hours=hours, money=money) if money else hours


def basis_text(evaluation: Evaluation) -> str:
    """Empty for simulated days. The days of a history are named, since those that chose the plan are no forecast."""
    return ByDays(
        "",
        say("That figure is for the later days."),
        say("That figure is for the later months."),
        say("That figure is for the days used for planning."),
        say("That figure is for the months used for planning."),
        say("That figure is for the forecast's scenarios, which plans are made for."),
    ).of(evaluation)


def delay_text(evaluation: Evaluation) -> str:
    """How much delay a plan has, and how much of it every plan has. Empty if there is none to speak of."""
    delay, unavoidable = evaluation.delay, evaluation.unavoidable_delay
    if delay < SHOWN:
        return ""
    lines = [say("Overloads add a delay of {hours}.", hours=_hours(evaluation.case, delay))]
    if delay - unavoidable < SHOWN:
        lines.append(say("No plan can avoid it."))
    elif unavoidable >= SHOWN:
        hours = number(unavoidable, ",.1f" if unavoidable < 10 else ",.0f")
        lines.append(say("No plan can avoid {hours} of them.", hours=hours))
    return paragraph(lines[0], basis_text(evaluation), *lines[1:])


def pays_text(plan: Evaluation, reference: Evaluation) -> str:
    """Whether a plan pays against another, once delay is counted. Empty if there is no delay to count."""
    if plan.plan == reference.plan or max(plan.delay, reference.delay) < SHOWN:
        return ""
    if uncounted := _tracks_text(plan.case):
        return uncounted
    saving = reference.total - plan.total
    chance = 0 if plan.case.active_history else _CHANCE * (plan.delay + reference.delay - 2 * plan.unavoidable_delay)
    if abs(saving) < SHOWN + abs(chance):
        pays = say("Counting delay, the two cost about the same.")
    elif saving > 0:
        pays = say("Counting delay, it pays: it saves {hours}.", hours=_hours(plan.case, saving))
    else:
        pays = say("Counting delay, it does not pay: it costs {hours} more.", hours=_hours(plan.case, -saving))
    return paragraph(pays, basis_text(plan))


def clearing_text(played: Played, plan: int, place: int) -> str:
    """How long a place's longest backlog took to clear."""
    days, cleared = played.longest_wait(plan, place)
    if not days:
        return say("no backlog")
    if cleared:
        return say("clears within {count:,} day", "clears within {count:,} days", count=days)
    return say("not cleared in {count:,} day", "not cleared in {count:,} days", count=days)


def clearing(played: Played, names: list[str]) -> pd.DataFrame:
    """For each place and each of the plans played: the largest backlog, and how long the longest lasted."""
    rows = [
        (where, said(name), played.backlogs[plan, place].max(), clearing_text(played, plan, place))
        for place, where in enumerate(played.places)
        for plan, name in enumerate(names)
    ]
    return keyed(rows, "place", "plan", "most_waiting", "to_clear")
