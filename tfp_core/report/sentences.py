"""Sentences about results, in the current language, for the dashboard, the book, the workbook and the command line."""

from typing import NamedTuple

import numpy as np

from tfp_core.analysis.effects import Effect
from tfp_core.analysis.points import Point
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.reliability import Reliability
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.outlook import days_seen
from tfp_core.model.study import Run, TrackRecord
from tfp_core.words import Phrase, listed, number, paragraph, said, say

DAYS_A_YEAR = 365
MODEL_NAMES: dict[str, str] = {"omad": Phrase("OMAD"), "omdd": Phrase("OMDD"), "joint": Phrase("Joint")}
MODEL_MEANINGS: dict[str, str] = {
    "omad": Phrase("The cheapest plan that fits on an average day."),
    "omdd": Phrase("The cheapest plan in which each yard, taken alone, nearly always copes."),
    "joint": Phrase("The cheapest plan in which all yards cope at once as often as your target asks."),
}
TRAIN_TYPES = {"direct": Phrase("direct"), "district": Phrase("district"), "pickup": Phrase("pickup")}
TRAINS = {"direct": Phrase("direct train"), "district": Phrase("district train"), "pickup": Phrase("pickup train")}
BLOCK_CHANGES = {"opened": Phrase("opened"), "closed": Phrase("closed"), "changed": Phrase("changed")}
LIMIT_NAMES = {"classification": Phrase("sorting"), "tracks": Phrase("tracks"), "line": Phrase("line")}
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


def money_a_year(case: Case, car_hours: float) -> float | None:
    """For so many car-hours a day. None unless the case has a price."""
    return None if case.settings.car_hour_price is None else car_hours * case.settings.car_hour_price * DAYS_A_YEAR


def money_text(case: Case, car_hours: float) -> str:
    """So many car-hours a day as an amount of money a year. Empty unless the case has a price."""
    if (money := money_a_year(case, car_hours)) is None:
        return ""
    figure = say("{millions:,.2f} million", millions=money / 1e6) if money >= 1e6 else number(money, ",.0f")
    if currency := case.settings.currency:
        return say("{amount} {currency} a year", amount=figure, currency=currency)
    return say("{amount} a year", amount=figure)


def cost_text(evaluation: Evaluation) -> str:
    """What the cost is made of."""
    parts = evaluation.cost_parts
    usual = say(
        "Of the car-hours a day, {accumulation:,.1f} go to waiting for trains, {sorting:,.1f} to sorting on the "
        "way, and {pickup:,.1f} to the slower pickup trains.",
        accumulation=parts["accumulation"],
        sorting=parts["reclassification"],
        pickup=parts["pickup"],
    )
    short = say("Empty places in short trains cost {hours:,.1f}.", hours=parts.get("short_trains", 0))
    detours = say("Detours take {hours:,.1f}.", hours=parts.get("detour", 0))
    return paragraph(usual, short if "short_trains" in parts else "", detours if "detour" in parts else "")


def yard_text(evaluation: Evaluation, yard: int) -> str:
    """A yard's name and its load, on three lines."""
    case = evaluation.case
    return "\n".join([case.railway.title(case.stations[yard]), *_yard_lines(evaluation, yard)])


def yard_load(evaluation: Evaluation, yard: int) -> str:
    """What a yard sorts and has on its tracks, and how often that is too much."""
    return paragraph(*_yard_lines(evaluation, yard))


def _yard_lines(evaluation: Evaluation, yard: int) -> tuple[str, str]:
    traffic, network = evaluation.traffic, evaluation.case.network
    limits = network.classification_limit[yard], network.track_limit[yard]
    load = say(
        "Sorts {sorted} cars a day, and has {standing} on its tracks.",
        sorted=_out_of(traffic.sorted_cars[yard], limits[0]),
        standing=_out_of(traffic.track_cars[yard], limits[1]),
    )
    if not np.isfinite(limits).any():
        return load, say("It has no limits.")
    return load, overloaded_text(evaluation, evaluation.outcome.station_chance[yard])


def _out_of(cars: float, limit: float) -> str:
    return say("{cars:cars} of {limit:cars}", cars=cars, limit=limit) if np.isfinite(limit) else number(cars, "cars")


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


def train_size_text(case: Case) -> str:
    """A label that stands alone."""
    return say("trains of {count:g} car", "trains of {count:g} cars", count=case.settings.train_size)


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
    else:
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


def status_text(result: Result) -> str:
    """Whether there is a plan, and how near to the best it is known to be."""
    if result.stale:
        return say("Stale: solved for earlier inputs.")
    if result.status == "optimal":
        return say("Proved optimal.")
    if result.status == "no_plan":
        return say("No plan was found.")
    if result.status == "infeasible":
        missed_target = result.solution.best_rate is not None
        return say("No plan meets the target.") if missed_target else say("No plan exists for these inputs.")
    run = result.solution.run
    stopped = say("Stopped early.") if run and run.ending == "stopped" else ""
    return paragraph(stopped, _workable_text(result) if result.status == "feasible" else _raised_text(result))


def _shown_gap(result: Result) -> float | None:
    """A gap that is not closed is never rounded to look so."""
    return None if result.gap is None else max(result.gap, 0.0001)


def _workable_text(result: Result) -> str:
    if (gap := _shown_gap(result)) is None:
        return say("A workable plan, not proved optimal.")
    return say("A workable plan, not proved optimal: no plan can be more than {gap:.2%} better.", gap=gap)


def _raised_text(result: Result) -> str:
    if result.solution.least_shortfall:
        raised = say("It breaks limits, by the least that any plan can.")
    else:
        raised = say("It breaks limits, by the least that was found.")
    if result.proved:
        return paragraph(raised, say("With those limits raised it is proved optimal."))
    if (gap := _shown_gap(result)) is None:
        return paragraph(raised, say("With those limits raised it is not proved optimal."))
    template = "With those limits raised it is not proved optimal: no plan can be more than {gap:.2%} better."
    return paragraph(raised, say(template, gap=gap))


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


def why_not(point: Point) -> str:
    """The chief reasons why a point has no plan."""
    return paragraph(*point.result.reasons[:2]) if point.result else said(point.why_no_plan)


def repeat_text(result: Result) -> str:
    """Whether solving again gives the same plan, and how to do that."""
    run = result.solution.run
    if run is None:
        return say("It was not recorded how this plan was solved.")
    if not run.repeatable:
        return _why_not_repeatable(run)
    return paragraph(
        _repeatable_text(run),
        say("It needs the same starting plan.") if run.origin == "given_plan" else "",
        say("It needs overloads allowed.") if result.shortfalls else "",
    )


def _repeatable_text(run: Run) -> str:
    if run.effort is None:
        return say("Repeatable: the same inputs give the same result with seed {seed}.", seed=run.seed)
    return say(
        "Repeatable: the same inputs give the same result with seed {seed}, effort {effort:g} and {count} worker.",
        "Repeatable: the same inputs give the same result with seed {seed}, effort {effort:g} and {count} workers.",
        seed=run.seed,
        effort=run.effort,
        count=run.workers,
    )


def _why_not_repeatable(run: Run) -> str:
    if run.ending == "stopped":
        return say("Not repeatable: the solve was stopped.")
    if run.origin == "related_solve" and run.ending != "time_limit":
        return say(
            "Not repeatable by one solve: it builds on a plan from a related one. The whole comparison can be repeated."
        )
    if run.effort is None:
        return say("Not repeatable: the clock steered the solve. Set an effort to get the same result every time.")
    return say(
        "Not repeatable: the time limit of {seconds:g} s came before the effort of {effort:g} was spent. "
        "Raise the limit, or lower the effort.",
        seconds=run.time_limit,
        effort=run.effort,
    )


def trust_text(effect: Effect | None) -> str:
    """How far a difference in cost is the difference between two problems, and not between two searches."""
    if effect is None:
        return ""
    if effect.kind == "proved":
        return say("Proved.")
    if effect.kind == "same_plan":
        doubt = say("Not proved. One plan is the best found for both, so no search noise is in this figure.")
    elif effect.kind == "within_noise":
        doubt = say(
            "Not proved, and within the {count:,.0f} car-hour or so that searching alone tends to move it.",
            "Not proved, and within the {count:,.0f} car-hours or so that searching alone tends to move it.",
            count=effect.noise,
        )
    else:
        doubt = say(
            "Not proved, but more than the {count:,.0f} car-hour or so that searching alone tends to move it.",
            "Not proved, but more than the {count:,.0f} car-hours or so that searching alone tends to move it.",
            count=effect.noise,
        )
    if effect.low is None or effect.high is None:
        return doubt
    template = "The true change in cost lies between {low:+,.0f} and {high:+,.0f}."
    return paragraph(doubt, say(template, low=effect.low, high=effect.high))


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


def versus(plan: Evaluation, reference: Evaluation) -> str:
    """One plan against another, such as '0.14% more car-hours. It holds on 95% of days instead of 61%.'"""
    if plan.plan == reference.plan and plan.case == reference.case:
        return say("The same plan.")
    return paragraph(_cost_against(plan, reference), _rate_against(plan, reference))


def _cost_against(plan: Evaluation, reference: Evaluation) -> str:
    extra, size = plan.cost - reference.cost, abs(plan.cost - reference.cost)
    if size < 0.05:
        return say("The same car-hours.")
    share = number(size / reference.cost, ".2%") if reference.cost else number(size, ",.1f")
    if not (money := money_text(plan.case, size)):
        return (
            say("{share} more car-hours.", share=share) if extra > 0 else say("{share} fewer car-hours.", share=share)
        )
    if extra > 0:
        return say("{share} more car-hours ({money}).", share=share, money=money)
    return say("{share} fewer car-hours ({money}).", share=share, money=money)


def _rate_against(plan: Evaluation, reference: Evaluation) -> str:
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
