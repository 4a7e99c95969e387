"""One plan's headline figures, which open the workbook and the command line's answer."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tfp_core.analysis.changes import against_today
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.lines import lines_of
from tfp_core.evaluation.result import Result
from tfp_core.model.accounting import account
from tfp_core.model.case import Case
from tfp_core.model.reduction import CARRIED
from tfp_core.report import delays, rates, sentences, shortfalls
from tfp_core.report.headings import CAR_HOURS_A_DAY, CARS_A_DAY
from tfp_core.report.railway_tables import FATES
from tfp_core.report.verdict import verdict_on
from tfp_core.words import Phrase, paragraph, said, say

_STATUSES = {
    "optimal": Phrase("optimal"),
    "feasible": Phrase("feasible"),
    "overloaded": Phrase("overloaded"),
    "infeasible": Phrase("infeasible"),
    "no_plan": Phrase("no plan"),
}
_COST_PARTS = {
    "accumulation": Phrase("accumulation"),
    "reclassification": Phrase("sorting"),
    "pickup": Phrase("pickup"),
    "short_trains": Phrase("empty places in short trains"),
    "detour": Phrase("detour"),
}
_MOST_LIMITS = 3


class Row(NamedTuple):
    """`remark` is the value's unit, or says more about it. A row that is only a sentence has no value.

    A row with `in_words` is told that way where its value need not be a number.
    """

    item: str
    value: float | str | None
    remark: str
    in_words: str = ""


def headline(evaluation: Evaluation | None, result: Result | None = None) -> list[Row]:
    """The rows in the current language. A result with no plan has no evaluation, and a given plan no result."""
    subject = result or evaluation
    assert subject is not None
    rows = [Row(say("Case"), subject.case.name, "")]
    rows += _solve(result) if result else [Row(say("Plan"), say("as given"), say("Priced, not solved."))]
    if subject.case.is_whole_railway:
        rows += _traffic(subject.case)
    if evaluation is None:
        return rows
    verdict = verdict_on(evaluation, result)
    return [
        *rows,
        Row(say("Verdict"), None, paragraph(verdict.headline, verdict.reason)),
        *_cost(evaluation),
        *_delay(evaluation),
        *(_objective(evaluation, result) if result else ()),
        *_reliability(evaluation, result),
        *_blocks(evaluation),
        *_warnings(evaluation, result),
    ]


def _part(item: str, value: float, unit: Phrase) -> Row:
    """A part of the row above it."""
    return Row(f"  {said(item)}", value, said(unit))


def _in_money(item: str, case: Case, car_hours: float) -> Iterator[Row]:
    if (money := sentences.money_a_year(case, car_hours)) is not None:
        currency = case.settings.currency
        yield Row(item, money, say("{currency} a year", currency=currency) if currency else say("a year"))


def _solve(result: Result) -> Iterator[Row]:
    yield Row(say("Model"), said(sentences.MODEL_NAMES[result.model]), said(sentences.MODEL_MEANINGS[result.model]))
    status = say("stale") if result.stale else said(_STATUSES[result.status])
    yield Row(say("Status"), status, sentences.status_text(result))
    yield from (Row(say("Reason"), None, said(reason)) for reason in result.reasons)
    yield Row(say("Repeating it"), None, sentences.repeat_text(result))


def _traffic(case: Case) -> Iterator[Row]:
    shares, unit = (
        {fate: share for fate, share in account(case).items() if fate in CARRIED or share.cars},
        say("cars/day"),
    )
    if tonnes := sum(share.tonnes for share in shares.values()):
        unit = say("cars/day, empties included, for {tonnes:,.0f} tonnes/day", tonnes=tonnes)
    yield Row(say("Traffic"), sum(share.cars for share in shares.values()), unit)
    yield from (_part(FATES[fate], share.cars, CARS_A_DAY) for fate, share in shares.items())
    unit = say("car-hours/day for all traffic on default paths, which is no part of the cost")
    yield Row(say("Running cost"), lines_of(case).running_cost, unit)


def _cost(evaluation: Evaluation) -> Iterator[Row]:
    yield Row(say("Cost"), evaluation.cost, say("car-hours/day at mean flows"))
    if evaluation.routing_note:
        yield Row(say("Routing"), None, said(evaluation.routing_note))
    yield from (_part(_COST_PARTS[part], cost, CAR_HOURS_A_DAY) for part, cost in evaluation.cost_parts.items())
    yield from _in_money(say("In money"), evaluation.case, evaluation.cost)


def _delay(evaluation: Evaluation) -> Iterator[Row]:
    case = evaluation.case
    if not case.has_limits:
        return
    about = paragraph(say("car-hours/day."), delays.basis_text(evaluation), delays.method_text(case))
    yield Row(say("Delay"), evaluation.delay, about)
    if evaluation.unavoidable_delay >= delays.SHOWN:
        yield _part(say("that no plan can avoid"), evaluation.unavoidable_delay, CAR_HOURS_A_DAY)
    yield Row(say("Total"), evaluation.total, say("car-hours/day: cost plus delay"))
    yield from _in_money(say("Total in money"), case, evaluation.total)


def _objective(evaluation: Evaluation, result: Result) -> Iterator[Row]:
    """G, which OMDD minimises, and the bound on what any model minimises unless the plan is proved."""
    if result.model == "omdd":
        unit = say("car-hours/day, not exceeded {alpha:g}% of the time", alpha=100 * evaluation.case.settings.alpha)
        yield Row(say("G"), evaluation.cost_quantile, unit)
    if not result.proved and result.bound is not None:
        yield Row(say("Lower bound"), result.bound, _bound_text(result))


def _bound_text(result: Result) -> str:
    if result.model == "omdd" and result.shortfalls:
        return say("car-hours/day: no plan's G is lower within the raised limits")
    if result.model == "omdd":
        return say("car-hours/day: no plan's G is lower")
    if result.shortfalls:
        return say("car-hours/day: no plan's cost is lower within the raised limits")
    return say("car-hours/day: no plan's cost is lower")


def _reliability(evaluation: Evaluation, result: Result | None) -> Iterator[Row]:
    if evaluation.satisfying_rate is not None and evaluation.case.has_limits:
        unit, in_words = say("% of days on which every limit holds"), ""
        if rates.is_monthly(evaluation.case):
            held = rates.rate_figure(evaluation)
            unit = say("% of months in which every limit holds: {held}", held=held)
            in_words = say("Every limit holds in {held} months.", held=held)
        yield Row(say("Satisfying rate"), 100 * evaluation.satisfying_rate, unit, in_words)
    for line in rates.rate_lines(evaluation, bool(result and result.model == "joint")):
        yield Row(say("Reliability"), None, line)


def _blocks(evaluation: Evaluation) -> Iterator[Row]:
    types = Counter(block.type for block in evaluation.blocks)
    template = "of which {direct:,} direct, {district:,} district, {pickup:,} pickup"
    kinds = say(template, direct=types["direct"], district=types["district"], pickup=types["pickup"])
    yield Row(say("Blocks"), len(evaluation.blocks), kinds)
    if evaluation.traffic.changes is not None:
        unit = say("blocks opened plus closed against today's plan. Moving cars between blocks counts as none.")
        yield Row(say("Changes"), evaluation.traffic.changes, unit)
    if today := against_today(evaluation).today:
        saving = say("car-hours/day. This plan against it: {versus}", versus=sentences.versus(evaluation, today))
        yield Row(say("Today's plan"), today.cost, paragraph(saving, today.routing_note))


def _warnings(evaluation: Evaluation, result: Result | None) -> Iterator[Row]:
    limits, rules = shortfalls.broken(evaluation, result, _MOST_LIMITS)
    notes = [note for note in evaluation.notes if note != evaluation.routing_note]
    for item, lines in ((say("Broken limit"), limits), (say("Broken rule"), rules), (say("Note"), notes)):
        yield from (Row(item, None, said(line)) for line in lines)
