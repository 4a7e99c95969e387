"""Sentences about results, in the current language, for the dashboard, the book, the workbook and the command line."""

import numpy as np

from tfp_core.analysis.effects import Effect
from tfp_core.analysis.points import Point
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.study import Run
from tfp_core.report.rates import overloaded_text, rate_against
from tfp_core.words import Phrase, number, paragraph, said, say

DAYS_A_YEAR = 365
MODEL_NAMES: dict[str, str] = {"omad": Phrase("OMAD"), "omdd": Phrase("OMDD"), "joint": Phrase("Joint")}
MODEL_MEANINGS: dict[str, str] = {
    "omad": Phrase("The cheapest plan that fits on an average day."),
    "omdd": Phrase("The cheapest plan in which each yard, taken alone, nearly always copes."),
    "joint": Phrase("The cheapest plan in which all yards cope at once as often as your target asks."),
}
TRAIN_TYPES = {"direct": Phrase("direct"), "district": Phrase("district"), "pickup": Phrase("pickup")}
TRAINS = {"direct": Phrase("direct train"), "district": Phrase("district train"), "pickup": Phrase("pickup train")}
ROUTED_TODAY = Phrase("Some cars of today's plan were routed by the program, so the real saving may be larger.")
BLOCK_CHANGES = {"opened": Phrase("opened"), "closed": Phrase("closed"), "changed": Phrase("changed")}
LIMIT_NAMES = {"classification": Phrase("sorting"), "tracks": Phrase("tracks"), "line": Phrase("line")}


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
    """Its load, in the units by which it is judged, and how often that is too much."""
    traffic, network = evaluation.traffic, evaluation.case.network
    limits = network.classification_limit[yard], network.track_limit[yard]
    sorts = _out_of(traffic.sorted_cars[yard], limits[0])
    if evaluation.case.settings.track_rule == "whole" and np.isfinite(limits[1]):
        load = say(
            "Sorts {sorted} cars a day. Its blocks need {count:,} whole track, and it has {tracks:g}.",
            "Sorts {sorted} cars a day. Its blocks need {count:,} whole tracks, and it has {tracks:g}.",
            sorted=sorts,
            count=int(traffic.tracks_needed[yard]),
            tracks=network.stations[yard].tracks,
        )
    else:
        standing = _out_of(traffic.track_cars[yard], limits[1])
        load = say("Sorts {sorted} cars a day, and has {standing} on its tracks.", sorted=sorts, standing=standing)
    if not np.isfinite(limits).any():
        return load, say("It has no limits.")
    return load, overloaded_text(evaluation, evaluation.outcome.station_chance[yard])


def _out_of(cars: float, limit: float) -> str:
    return say("{cars:cars} of {limit:cars}", cars=cars, limit=limit) if np.isfinite(limit) else number(cars, "cars")


def train_size_text(case: Case) -> str:
    """A label that stands alone."""
    return say("trains of {count:g} car", "trains of {count:g} cars", count=case.settings.train_size)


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


def versus(plan: Evaluation, reference: Evaluation) -> str:
    """One plan against another, such as '0.14% more car-hours. It holds on 95% of days instead of 61%.'"""
    if plan.plan == reference.plan and plan.case == reference.case:
        return say("The same plan.")
    return paragraph(_cost_against(plan, reference), rate_against(plan, reference))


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
