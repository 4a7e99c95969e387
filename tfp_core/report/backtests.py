"""A backtest in words and tables, and what has happened to a plan since it was made."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from tfp_core.analysis.backtesting import TODAY, Backtest, Strategy
from tfp_core.evaluation.hindsight import Since
from tfp_core.evaluation.reliability import wilson
from tfp_core.evaluation.result import Result
from tfp_core.model.forecast import YEAR
from tfp_core.report.headings import keyed
from tfp_core.report.rates import is_monthly
from tfp_core.report.sentences import MODEL_NAMES
from tfp_core.report.verdict import Tone, Verdict
from tfp_core.words import paragraph, said, say

# How far below its target a backtest may be, and still be taken to have kept it.
_NEAR_TARGET = 0.03


def name_of(strategy: Strategy) -> str:
    return say("Today's plan") if strategy.plan == TODAY else said(MODEL_NAMES[strategy.plan])


def held_text(monthly: bool, held: int, tested: int) -> str:
    """Such as '85 of 96 months'."""
    if monthly:
        return say("{held:,} of {count:,} month", "{held:,} of {count:,} months", held=held, count=tested)
    return say("{held:,} of {count:,} day", "{held:,} of {count:,} days", held=held, count=tested)


def held_by(test: Backtest, strategy: Strategy) -> str:
    return held_text(test.period == "month", strategy.held, strategy.tested)


def _rows(test: Backtest, strategies: Sequence[Strategy]) -> pd.DataFrame:
    rows = [(held_by(test, each), each.cost, each.delay, each.total, each.changes) for each in strategies]
    return keyed(rows, "held", "cost", "delay", "total", "changed_each_time")


def table(test: Backtest) -> pd.DataFrame:
    """The models and today's plan side by side."""
    return keyed({"plan": list(map(name_of, test.plans))}).join(_rows(test, test.plans))


def replanning_table(test: Backtest) -> pd.DataFrame:
    """The joint model each year and each quarter."""
    frame = keyed({"replanned": [say("each year"), say("each quarter")]}).join(_rows(test, test.replanning))
    return frame.assign(changed_a_year=frame["changed_each_time"] * [YEAR / each.every for each in test.replanning])


def verdict(test: Backtest, target: float) -> Verdict:
    """Whether the joint model kept its target, and which way of planning cost least once delay is counted."""
    omad, _, joint, *_ = test.plans
    rate = joint.held / joint.tested
    tone: Tone = "good" if rate >= target - _NEAR_TARGET else "caution" if rate >= target / 2 else "problem"
    template = "Joint plans for {target:g}% held in {joint}, and plans for the average day in {omad}."
    headline = say(template, target=100 * target, joint=held_by(test, joint), omad=held_by(test, omad))
    priced = [each for each in test.plans if each.total is not None]
    least = min(priced, key=lambda each: each.total or 0, default=None)
    template = "Counting delay, {plan} cost least: {total:,.0f} car-hours a day."
    cheapest = say(template, plan=name_of(least), total=least.total) if least else ""
    return Verdict(tone, headline, paragraph(cheapest, cautions(test).unplanned))


class Cautions(NamedTuple):
    """What a reader of the figures must know. Each is empty if it does not apply."""

    stopped: str
    unplanned: str
    today: str


def cautions(test: Backtest) -> Cautions:
    gaps = any(stint.cost is None for each in test.plans for stint in each.stints)
    return Cautions(
        "" if test.complete else say("It was stopped, and has only the dates that were finished."),
        say("At some dates the rules left no plan. Those count as not held, and are in no cost.") if gaps else "",
        say("Today's plan may have been made with those months in mind.") if test.plans[3:] else "",
    )


def method_text(test: Backtest) -> str:
    """How it was run, and how far it can be trusted."""
    joint = test.plans[2]
    low, high = wilson(joint.held / joint.tested, joint.tested)
    one = "At {count:,} past date, each model planned from what was known then."
    many = "At each of {count:,} past dates, each model planned from what was known then."
    lasting = say(
        "That plan ran for up to {count} month.", "That plan ran for up to {count} months.", count=test.horizon
    )
    template = (
        "The joint model's true rate is likely to be {low:.0%} to {high:.0%}, or further off, since bad spells come in "
        "runs."
    )
    stopped, _, today = cautions(test)
    planned = say(one, many, count=len(joint.stints))
    return paragraph(stopped, planned, lasting, say(template, low=low, high=high), today)


def replanning_text(test: Backtest) -> str:
    """What planning again each quarter gains over each year."""
    yearly, quarterly = test.replanning
    template = "Planned again each quarter, joint plans held in {quarterly}, against {yearly:,} if planned each year."
    lines = [say(template, quarterly=held_by(test, quarterly), yearly=yearly.held)]
    saving = (yearly.total or 0) - (quarterly.total or 0)
    if saving > 0:
        lines.append(say("Counting delay, that saves {hours:,.0f} car-hours a day.", hours=saving))
    else:
        lines.append(say("Counting delay, that costs {hours:,.0f} car-hours a day more.", hours=-saving))
    if quarterly.changes is not None:
        one, many = (
            "It opens or closes {count:,.0f} block each time.",
            "It opens or closes {count:,.0f} blocks each time.",
        )
        lines.append(say(one, many, count=quarterly.changes))
    return paragraph(*lines)


def since_verdict(result: Result, since: Since) -> Verdict:
    """Whether a plan still holds after the dates that were added to its history, or it is time to plan again."""
    settings, held, tested = result.case.settings, sum(since.stint.held), len(since.stint.held)
    fared = say("Since it was made, it has held in {held}.", held=held_text(is_monthly(result.case), held, tested))
    if held < settings.target * tested:
        why = ""
    elif result.evaluation and (result.evaluation.overloads or result.evaluation.broken_rules):
        why = say("But it no longer fits the flows that are now to be planned for.")
    elif settings.horizon and since.months >= settings.horizon:
        one, many = "But it was made to last {count} month.", "But it was made to last {count} months."
        why = say(one, many, count=settings.horizon)
    else:
        return Verdict("good", say("The plan still holds."), fared)
    return Verdict("caution" if why else "problem", say("It is time to plan again."), paragraph(fared, why))
