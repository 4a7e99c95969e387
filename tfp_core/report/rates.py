"""Sentences on how often a plan holds, and on the days, months or scenarios for which it was made and tried."""

from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.reliability import Reliability
from tfp_core.model.case import Case
from tfp_core.model.outlook import days_seen
from tfp_core.model.study import TrackRecord
from tfp_core.words import Phrase, listed, number, paragraph, said, say

NO_LIMITS = Phrase("No yard or line of this case has a limit, so it is not known how often the plan would hold.")


class ByDays(NamedTuple):
    """One sentence, written out for each kind of day on which a plan can be tried."""

    simulated: str
    later_days: str
    later_months: str
    planning_days: str
    planning_months: str
    scenarios: str

    def of(self, evaluation: Evaluation) -> str:
        """The sentence for the days of the evaluation's `outcome`."""
        basis, monthly = evaluation.outcome.basis, is_monthly(evaluation.case)
        if basis == "held_out":
            return self.later_months if monthly else self.later_days
        if evaluation.case.plans_ahead:
            return self.scenarios
        if basis == "seen":
            return self.planning_months if monthly else self.planning_days
        return self.simulated


def is_monthly(case: Case) -> bool:
    """Whether its demand is a history of months."""
    return case.active_history is not None and case.active_history.period == "month"


def rate_meaning(case: Case) -> str:
    if is_monthly(case):
        return say("The satisfying rate is the share of months in which every yard and line stays within its limits.")
    return say("The satisfying rate is the share of days on which every yard and line stays within its limits.")


def scenario_caveat(case: Case) -> str:
    """Empty for simulated days. Room that was chosen to fit a history is not tested by that history."""
    template = "If a scenario's extra room was sized on this history, as on the Relieve tab, its rate is no forecast."
    return say(template) if case.active_history and case.has_limits else ""


def share_text(evaluation: Evaluation, share: float, decimals: int = 1) -> str:
    """A share of the days of the evaluation's `outcome`. Real months are too few for per cent, and are counted."""
    if is_monthly(evaluation.case) and not evaluation.case.plans_ahead:
        return counted(share, evaluation.outcome.days)
    return percent(share, decimals)


def counted(share: float, count: int) -> str:
    """Such as '2 of 9'."""
    return say("{held:,} of {count:,}", held=round(share * count), count=count)


def percent(rate: float, decimals: int = 1, brief: bool = False) -> str:
    """A rate that is not quite all days, or none, is never rounded to look so. A `brief` one uses < and > for that."""
    step, style = 10.0**-decimals / 100, f".{decimals}%"
    if 1 > rate > 1 - step / 2:
        return f">{number(1 - step, style)}" if brief else say("over {rate}", rate=number(1 - step, style))
    if 0 < rate < step / 2:
        return f"<{number(step, style)}" if brief else say("under {rate}", rate=number(step, style))
    return number(rate, style)


def demand_text(case: Case) -> str:
    """The demand that plans are made for, as a label that stands alone."""
    if case.plans_ahead:
        return say("a forecast for {count:,} month", "a forecast for {count:,} months", count=case.settings.horizon)
    if history := case.active_history:
        count = len(history.dates)
        if is_monthly(case):
            return say("a history of {count:,} month", "a history of {count:,} months", count=count)
        return say("a history of {count:,} day", "a history of {count:,} days", count=count)
    labels = [say("flows ±{percent:g}%", percent=100 * case.settings.fluctuation)]
    if np.isfinite(case.ranges).any():
        labels.append(say("some pairs with their own range"))
    if case.settings.correlation:
        labels.append(say("moving together by {correlation:g}", correlation=case.settings.correlation))
    return said(listed(labels))


def days_label(evaluation: Evaluation) -> str:
    """The days on which a plan was tried, as a label that stands alone."""
    return ByDays(
        say("simulated days"),
        say("later days, kept for the test"),
        say("later months, kept for the test"),
        say("days used for planning"),
        say("months used for planning"),
        say("scenarios of the forecast"),
    ).of(evaluation)


def holds_text(evaluation: Evaluation, decimals: int = 1) -> str:
    """Say how often a plan holds, naming the kind of days that it was tried on."""
    if evaluation.record:
        return record_text(evaluation.case, evaluation.record)
    rate = share_text(evaluation, evaluation.outcome.rate, decimals)
    return ByDays(
        say("It holds on {rate} of days.", rate=rate),
        say("It holds on {rate} of later days.", rate=rate),
        say("It holds in {rate} later months.", rate=rate),
        say("It holds on {rate} of the days used for planning.", rate=rate),
        say("It holds in {rate} months used for planning.", rate=rate),
        say("How often it will hold has not been tested."),
    ).of(evaluation)


def record_text(case: Case, record: TrackRecord) -> str:
    """How plans made in the same way fared in the past."""
    if is_monthly(case):
        one = "Plans made this way held in {held:,} of {count:,} past month."
        many = "Plans made this way held in {held:,} of {count:,} past months."
        return say(one, many, held=record.held, count=record.tested)
    one = "Plans made this way held on {held:,} of {count:,} past day."
    many = "Plans made this way held on {held:,} of {count:,} past days."
    return say(one, many, held=record.held, count=record.tested)


def overloaded_text(evaluation: Evaluation, chance: float) -> str:
    """Say on what share of the days a yard or line is overloaded, naming the kind of days."""
    rate = share_text(evaluation, chance)
    return ByDays(
        say("Overloaded on {rate} of days.", rate=rate),
        say("Overloaded on {rate} of later days.", rate=rate),
        say("Overloaded in {rate} later months.", rate=rate),
        say("Overloaded on {rate} of the days used for planning.", rate=rate),
        say("Overloaded in {rate} months used for planning.", rate=rate),
        say("Overloaded in {rate} of the forecast's scenarios.", rate=rate),
    ).of(evaluation)


def means_text(case: Case) -> str:
    """Where the mean flows come from."""
    if not (history := case.active_history):
        return (
            say("Means a day, from the flows table.") if case.has_flows else say("Means a day, from the whole history.")
        )
    if case.plans_ahead:
        return say("Levels a day, as forecast from the history.")
    count = days_seen(history, case.settings.held_out_share)
    if is_monthly(case):
        return say(
            "Means a day, from the {count:,} month of history that plans are made for.",
            "Means a day, from the {count:,} months of history that plans are made for.",
            count=count,
        )
    return say(
        "Means a day, from the {count:,} day of history that plans are made for.",
        "Means a day, from the {count:,} days of history that plans are made for.",
        count=count,
    )


def rate_figure(evaluation: Evaluation) -> str:
    """The satisfying rate as a headline figure."""
    if not evaluation.case.has_limits:
        return say("no limits")
    if (tested := evaluation.tested) is None:
        return say("unknown")
    return counted(*tested) if is_monthly(evaluation.case) else percent(tested.rate)


def rate_label(evaluation: Evaluation) -> str:
    """What that figure is."""
    if evaluation.case.plans_ahead:
        return say("Past months held") if is_monthly(evaluation.case) else say("Rate on past days")
    if evaluation.case.active_history:
        return say("Later months held") if is_monthly(evaluation.case) else say("Rate on later days")
    return say("Satisfying rate")


def uncarried_text(evaluation: Evaluation) -> str:
    """The cars of the later days that the satisfying rate leaves out. Empty if there are none."""
    cars, traffic = evaluation.held_out_uncarried, evaluation.traffic
    if not cars.any():
        return ""
    some, count = cars.any(axis=1), cars.any(axis=0).sum()
    if is_monthly(evaluation.case):
        others = say("In {count:,} of those months there are others.", count=count)
    else:
        others = say("In {count:,} of those days there are others.", count=count)
    no_way = traffic.no_way_text(np.flatnonzero(traffic.uncarried)[some], cars[some].mean(axis=1))
    return paragraph(say("That rate is for the cars that it can carry."), others, no_way)


def rate_lines(evaluation: Evaluation, against_target: bool = False) -> list[str]:
    """The satisfying rate, and on which days it was measured."""
    if not evaluation.case.has_limits:
        return list(filter(None, [said(NO_LIMITS), uncarried_text(evaluation)]))
    if evaluation.case.plans_ahead:
        return [*_record_lines(evaluation), *[target_text(evaluation)] * against_target]
    lines, fresh, seen = [], evaluation.reliability, evaluation.seen_reliability
    if fresh:
        lines += [_fresh_rate_text(evaluation.case, fresh), uncarried_text(evaluation)]
    if seen:
        lines.append(paragraph(_planning_rate_text(evaluation.case, seen), say("That is not a forecast.")))
    if not fresh:
        of_months = say("This history keeps no later months for the test, so the rate in new months is unknown.")
        of_days = say("This history keeps no later days for the test, so the rate on new days is unknown.")
        lines.append(of_months if is_monthly(evaluation.case) else of_days)
    if against_target:
        lines.append(target_text(evaluation))
    return list(filter(None, lines))


def _record_lines(evaluation: Evaluation) -> list[str]:
    """For a plan made for the months ahead. Its scenarios chose it, so they give no rate."""
    if not (evaluation.record and evaluation.tested):
        return [say("It is priced on the forecast. How often it will hold has not been tested.")]
    low, high = evaluation.tested.interval
    one = "That is a backtest of {count:,} plan, made at a past date from what was known then."
    many = "That is a backtest of {count:,} plans, each made at a past date from what was known then."
    template = "The true rate is likely to be {low:.0%} to {high:.0%}, or further off, since bad spells come in runs."
    facts = record_text(evaluation.case, evaluation.record), say(one, many, count=evaluation.record.plans)
    return [paragraph(*facts, say(template, low=low, high=high)), say("This plan also uses the latest months.")]


def _fresh_rate_text(case: Case, outcome: Reliability) -> str:
    """The rate with its interval, on days that had no part in choosing the plan."""
    low, high = outcome.interval
    style, rate, count = ".1%" if high - low >= 0.001 else ".3%", percent(outcome.rate), outcome.days
    interval = say("95% interval {low} to {high}", low=number(low, style), high=number(high, style))
    if outcome.basis == "simulated":
        one = "Holds on {rate} ({interval}) of {count:,} fresh simulated day ({demand})."
        many = "Holds on {rate} ({interval}) of {count:,} fresh simulated days ({demand})."
        return say(one, many, rate=rate, interval=interval, count=count, demand=demand_text(case))
    if is_monthly(case):
        one = "Holds in {held:,} of the {count:,} later month, kept for the test ({interval})."
        many = "Holds in {held:,} of the {count:,} later months, kept for the test ({interval})."
        return say(one, many, held=round(outcome.rate * count), interval=interval, count=count)
    one = "Holds on {rate} ({interval}) of the {count:,} later day, kept for the test."
    many = "Holds on {rate} ({interval}) of the {count:,} later days, kept for the test."
    return say(one, many, rate=rate, interval=interval, count=count)


def _planning_rate_text(case: Case, outcome: Reliability) -> str:
    if is_monthly(case):
        one = "Holds in {held:,} of the {count:,} month used for planning."
        many = "Holds in {held:,} of the {count:,} months used for planning."
        return say(one, many, held=round(outcome.rate * outcome.days), count=outcome.days)
    one = "Holds on {rate} of the {count:,} day used for planning."
    many = "Holds on {rate} of the {count:,} days used for planning."
    return say(one, many, rate=percent(outcome.rate), count=outcome.days)


def target_text(evaluation: Evaluation) -> str:
    """Whether the joint model's target is met, missed or unconfirmed on days that did not choose the plan."""
    fresh, target = evaluation.tested, 100 * evaluation.case.settings.target
    if evaluation.meets_target:
        return say("The target of {target:g}% is met: even the low end of the interval reaches it.", target=target)
    if fresh and fresh.interval[1] < evaluation.case.settings.target:
        return say("The target of {target:g}% is missed in the test.", target=target)
    return say("The target of {target:g}% is unconfirmed: the test is too short to be sure.", target=target)


def rate_against(plan: Evaluation, reference: Evaluation) -> str:
    """Empty unless both were tried on fresh days. Rates that round alike get a decimal."""
    new, old = plan.satisfying_rate, reference.satisfying_rate
    if new is None or old is None or not plan.case.has_limits:
        return ""
    if plan.record and reference.record:
        other = say("For the other it was {held:,}.", held=reference.record.held)
        return paragraph(record_text(plan.case, plan.record), other)
    if percent(new) == percent(old):
        return paragraph(holds_text(plan, int(0.995 <= new < 1)), say("So does the other."))
    decimals = int(round(new, 2) == round(old, 2) or 0.995 <= max(new, old) < 1)
    rate, other = percent(new, decimals), percent(old, decimals)
    if not plan.case.active_history:
        return say("It holds on {rate} of days instead of {other}.", rate=rate, other=other)
    if is_monthly(plan.case):
        rate, other = share_text(plan, new), number(round(old * reference.outcome.days))
        return say("It holds in {rate} later months instead of {other}.", rate=rate, other=other)
    return say("It holds on {rate} of later days instead of {other}.", rate=rate, other=other)
