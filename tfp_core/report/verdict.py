"""What a planner should make of a plan, in two sentences."""

from typing import Literal, NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.stretches import stretches_of
from tfp_core.report import shortfalls
from tfp_core.report.naming import Telling
from tfp_core.report.rates import NO_LIMITS, ByDays, holds_text, is_monthly, share_text
from tfp_core.words import Phrase, Series, paragraph, said, say

Tone = Literal["good", "caution", "problem"]
# A plan that holds on fewer days than the first is a problem, and than the second is not good, whatever the target.
MOST_DAYS, NEARLY_ALL_DAYS = 0.5, 0.9
# How far below its target the low end of a rate's interval may be before that is mentioned.
_DOUBT = 0.03
# The shares of days from which an overloaded yard or line is a problem, and is at risk.
PROBLEM, AT_RISK = 0.05, 0.01


class Verdict(NamedTuple):
    tone: Tone
    headline: str
    reason: str


def risk(chance: float) -> str:
    """The class that marks a yard overloaded on this share of days, in a picture or on a page. Empty for none."""
    return "problem" if chance >= PROBLEM else "at-risk" if chance >= AT_RISK else ""


def verdict_on(evaluation: Evaluation, result: Result | None = None, told: Telling = said) -> Verdict:
    """In the current language. With its `result`, the verdict also says what a solve had to raise."""
    if result and result.shortfalls:
        verdict = _on_raised_limits(evaluation, result, told)
    else:
        verdict = _on_an_average_day(evaluation, told) or _on_other_days(evaluation, told)
    if any("places_left_out" in note.kinds for note in evaluation.notes):
        reason = paragraph(verdict.reason, say("It leaves out cars whose places match no station."))
        return Verdict("caution" if verdict.tone == "good" else verdict.tone, verdict.headline, reason)
    return verdict


def _on_raised_limits(evaluation: Evaluation, result: Result, told: Telling) -> Verdict:
    worst, proved = map(told, shortfalls.lines(result.case, result.shortfalls, 1)), result.solution.least_shortfall
    if evaluation.overloads:
        none = say("No plan keeps them.") if proved else say("No plan was found that keeps them.")
        return Verdict("problem", say("This plan breaks limits even on an average day."), paragraph(none, *worst))
    none = (
        say("No plan is as steady as you asked.")
        if proved
        else say("No plan was found that is as steady as you asked.")
    )
    tone: Tone = "problem" if evaluation.outcome.rate < MOST_DAYS else "caution"
    in_months, on_days = say("This plan breaks limits in busy months."), say("This plan breaks limits on busy days.")
    return Verdict(tone, in_months if is_monthly(evaluation.case) else on_days, paragraph(none, *worst))


def _on_an_average_day(evaluation: Evaluation, told: Telling) -> Verdict | None:
    """None if the plan keeps every limit and rule at mean flows. Leaving cars behind breaks a rule."""
    limits, rules = shortfalls.broken(evaluation, most=1)
    if evaluation.overloads:
        return Verdict("problem", say("It breaks a limit even on an average day."), paragraph(*map(told, limits)))
    if rules:
        more = say("And {count:,} more.", count=len(rules) - 1) if rules[1:] else ""
        return Verdict("problem", say("It breaks a rule even on an average day."), paragraph(told(rules[0]), more))
    return None


def _on_other_days(evaluation: Evaluation, told: Telling) -> Verdict:
    """By the satisfying rate, if that is known."""
    if not evaluation.case.has_limits:
        reason = say("Enter the capacities of yards or lines to see how often the plan holds.")
        return Verdict("caution", say("This case has no limits."), reason)
    if (fresh := evaluation.tested) is None:
        return Verdict("caution", say("How often it holds is unknown."), _untested_text(evaluation))
    if fresh.rate < MOST_DAYS:
        return Verdict("problem", _seldom_holds_text(evaluation), weak_spots(evaluation, told))
    target = max(evaluation.case.settings.target, NEARLY_ALL_DAYS)
    holds = holds_text(evaluation, int(0.995 <= fresh.rate < 1))
    if round(fresh.rate, 2) < round(target, 2):
        return Verdict("caution", holds, weak_spots(evaluation, told))
    if (low := fresh.interval[0]) < target - _DOUBT:
        one = "There is only {count:,} of them, so the true rate may be as low as {low:.0%}."
        many = "There are only {count:,} of them, so the true rate may be as low as {low:.0%}."
        return Verdict("caution", holds, say(one, many, count=fresh.days, low=low))
    return Verdict("good", holds, weak_spots(evaluation, told))


def _untested_text(evaluation: Evaluation) -> str:
    if evaluation.case.plans_ahead:
        return say("Only a backtest tells that. A solve runs one if the history is long enough and it is not stopped.")
    if is_monthly(evaluation.case):
        return say("No later months are kept for the test.")
    return say("The history is too short to keep later days for the test.")


def _seldom_holds_text(evaluation: Evaluation) -> str:
    if evaluation.record:
        return holds_text(evaluation)
    rate = share_text(evaluation, evaluation.outcome.rate, 0)
    if evaluation.outcome.basis == "simulated":
        return say("It holds on only {rate} of days.", rate=rate)
    if is_monthly(evaluation.case):
        return say("It holds in only {rate} later months.", rate=rate)
    return say("It holds on only {rate} of later days.", rate=rate)


class _Spot(NamedTuple):
    """A yard or a line, and the share of days on which it is overloaded."""

    name: str
    chance: float
    share: str


def weak_spots(evaluation: Evaluation, told: Telling = said) -> str:
    """The two yards or lines that are overloaded most often, and how often the others are."""
    if not evaluation.case.has_limits:
        return said(NO_LIMITS)
    if not (weak := _overloaded_spots(evaluation)):
        return say("No yard or line was overloaded in any trial.")
    name, share = told(weak[0].name), weak[0].share
    worst = ByDays(
        say("{name} on {share} of days", name=name, share=share),
        say("{name} on {share} of later days", name=name, share=share),
        say("{name} in {share} later months", name=name, share=share),
        say("{name} on {share} of the days used for planning", name=name, share=share),
        say("{name} in {share} months used for planning", name=name, share=share),
        say("{name} on {share} of the forecast's scenarios", name=name, share=share),
    )
    items = [
        worst.of(evaluation),
        *(say("{name} on {share}", name=told(spot.name), share=spot.share) for spot in weak[1:2]),
    ]
    if others := [spot.share for spot in weak[2:] if spot.chance >= AT_RISK]:
        count, low, high = len(others), others[-1], others[0]
        alike = say("{count:,} more on {share}", count=count, share=low)
        items.append(
            alike if low == high else say("{count:,} more on {low} to {high}", count=count, low=low, high=high)
        )
    if evaluation.case.plans_ahead:
        return say("Looking ahead, this plan overloads {places:, }.", places=Series(items))
    return say("Overloaded: {places:, }.", places=Series(items))


def _overloaded_spots(evaluation: Evaluation) -> list[_Spot]:
    """The yards, and the stretches, that were overloaded on some day. The worst comes first."""
    case = evaluation.case
    chances = list(zip(case.stations, evaluation.outcome.station_chance, strict=True))
    stretches, overloaded = stretches_of(case.railway), np.flatnonzero(evaluation.line_chances)
    for direction in evaluation.overloaded_stretches:
        on_stretch = overloaded[stretches.number[overloaded] == stretches.number[direction]]
        name = Phrase("the line {section}", section=stretches.name(on_stretch))
        chances.append((name, evaluation.line_chances[direction]))
    spots = (_Spot(name, each, share_text(evaluation, each, int(each < 0.1))) for name, each in chances if each)
    return sorted(spots, key=lambda spot: -spot.chance)
