"""The figures of two plans side by side, each priced on its own inputs."""

from typing import Any, NamedTuple

import pandas as pd

from tfp_core.analysis.effects import effect
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.lines import lines_of
from tfp_core.evaluation.result import Result
from tfp_core.model.accounting import account
from tfp_core.report import delays, rates, sentences
from tfp_core.report.headings import keyed
from tfp_core.words import listed, paragraph, said, say

_HOURS = ("cost", "delay", "total")


class Priced(NamedTuple):
    """A plan's name, and that of the inputs on which it is priced. Only a solved plan has a `result`."""

    plan: str
    inputs: str
    evaluation: Evaluation
    result: Result | None = None

    @property
    def stale(self) -> bool:
        return bool(self.result and self.result.stale)


def figures(*plans: Priced) -> pd.DataFrame:
    """A row for each of one or two plans, and for two a row with the second less the first."""
    rows = list(map(_row, plans))
    if len(plans) == 2:
        first, second = rows
        hours = {key: _less(second[key], first[key]) for key in _HOURS}
        rate = _rate_difference(plans[0].evaluation, plans[1].evaluation)
        rows.append({"plan": say("Difference"), "priced_on": "", **hours, "holds": rate, "note": ""})
    frame = keyed(rows, "plan", "priced_on", *_HOURS, "holds", "note")
    return frame if frame["note"].any() else frame.drop(columns="note")


def _less(after: float | None, before: float | None) -> float | None:
    """A difference too small to show has no sign."""
    if after is None or before is None:
        return None
    return after - before if abs(after - before) >= delays.SHOWN else 0.0


def _row(plan: Priced) -> dict[str, Any]:
    evaluation, limited = plan.evaluation, plan.evaluation.case.has_limits
    return {
        "plan": say("{label} (stale)", label=plan.plan) if plan.stale else said(plan.plan),
        "priced_on": said(plan.inputs),
        "cost": evaluation.cost,
        "delay": evaluation.delay if limited else None,
        "total": evaluation.total if limited else None,
        "holds": _rate(evaluation),
        "note": _note(plan),
    }


def _test(evaluation: Evaluation) -> str:
    """The kind of days on which a plan was tested. Empty if it was tried only on those that it was made for."""
    if not (evaluation.case.has_limits and evaluation.tested):
        return ""
    if evaluation.record:
        return say("past months") if rates.is_monthly(evaluation.case) else say("past days")
    if evaluation.case.active_history:
        return say("later months") if rates.is_monthly(evaluation.case) else say("later days")
    return say("simulated days")


def _rate(evaluation: Evaluation) -> str:
    if days := _test(evaluation):
        return say("{rate} ({days})", rate=rates.rate_figure(evaluation), days=days)
    return say("not tested") if evaluation.case.has_limits else say("no limits")


def _rate_difference(before: Evaluation, after: Evaluation) -> str:
    """Rates from tests on different kinds of days have none."""
    if not (before.tested and after.tested and _test(before) and _test(before) == _test(after)):
        return ""
    return say("{points:+.1f} points", points=round(100 * (after.tested.rate - before.tested.rate), 1) + 0.0)


def _note(plan: Priced) -> str:
    """What must be known before its cost is believed."""
    evaluation = plan.evaluation
    left = sum(pair.cars for pair in evaluation.uncarried)
    one, many = "It has no way for {count:cars} car a day.", "It has no way for {count:cars} cars a day."
    return paragraph(
        say("Stale: solved for earlier inputs.") if plan.stale else "",
        evaluation.routing_note,
        say(one, many, count=left) if left else "",
        say("Its rate leaves out cars for which it has no way.") if evaluation.held_out_uncarried.any() else "",
        say("It breaks limits on an average day.") if evaluation.overloads else "",
        say("It breaks a rule.") if evaluation.broken_rules else "",
    )


def _same_track(before: Priced, after: Priced) -> bool:
    return before.evaluation.case.railway.ways == after.evaluation.case.railway.ways


def _trust(before: Priced, after: Priced) -> str:
    """How much of the difference between two solved plans may come from searching alone."""
    old, new = before.result, after.result
    if not (old and new) or old.stale or new.stale or (old.proved and new.proved):
        return ""
    trust = sentences.trust_text(effect(new, old)) if _same_track(before, after) else say("Not proved optimal.")
    return paragraph(say("How far to trust the difference in cost."), trust)


def caveats(before: Priced, after: Priced) -> str:
    """What the difference between their figures does and does not mean."""
    old, new = before.evaluation, after.evaluation
    lines = []
    if old.case != new.case:
        lines.append(say("Each plan is priced on its own inputs, so the difference includes what those changed."))
    cars = [sum(share.cars for share in account(plan.case).values()) for plan in (old, new)]
    if round(cars[0]) != round(cars[1]):
        lines.append(say("The traffic goes from {old:,.0f} to {new:,.0f} cars a day.", old=cars[0], new=cars[1]))
    running = lines_of(old.case).running_cost, lines_of(new.case).running_cost
    if not _same_track(before, after) and abs(running[0] - running[1]) >= delays.SHOWN:
        template = (
            "Running on default paths is no part of the cost. It goes from {old:,.0f} to {new:,.0f} car-hours a day."
        )
        lines.append(say(template, old=running[0], new=running[1]))
    limited = [plan for plan in (old, new) if plan.case.has_limits]
    if any(plan.case.active_history for plan in limited):
        days = listed(dict.fromkeys(map(rates.days_label, limited)))
        lines.append(say("Delay is counted on: {days}.", days=days))
    return paragraph(*lines, _trust(before, after))
