"""Sentences about results, shared by the dashboard, the workbook and the command line."""

import numpy as np

from tfp_core.analysis.effects import Effect
from tfp_core.analysis.points import Point
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.reliability import Reliability
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.model.demand import HistoryDemand, days_seen
from tfp_core.words import cars_text

DAYS_A_YEAR = 365
MODEL_NAMES = {"omad": "OMAD", "omdd": "OMDD", "joint": "Joint"}
MODEL_MEANINGS = {
    "omad": "The cheapest plan that fits on an average day.",
    "omdd": "The cheapest plan in which each station, taken alone, copes on nearly all days.",
    "joint": "The cheapest plan in which all stations cope at once on your target share of days.",
}
DAYS_OF = {"simulated": "days", "held_out": "held-out days", "seen": "days seen by the solver"}
_COST_PARTS = {
    "accumulation": "go to waiting for full trains",
    "reclassification": "to sorting on the way",
    "pickup": "to the slower pickup trains",
    "detour": "to detours",
}
RATE_MEANING = "The satisfying rate is the share of days on which every station and line stays within its limits."
NO_LIMITS = "No yard or line of this case has a limit, so it is not known how often the plan would hold."


def percent(rate: float, decimals: int = 1) -> str:
    """A rate that is not quite all days, or none, is never rounded to look so."""
    step = 10.0**-decimals
    if 1 > rate > 1 - step / 200:
        return f"over {100 - step:.{decimals}f}%"
    return f"under {step:.{decimals}f}%" if 0 < rate < step / 200 else f"{rate:.{decimals}%}"


def money_a_year(case: Case, car_hours: float) -> float | None:
    """For so many car-hours a day. None unless the case has a price."""
    return None if case.settings.car_hour_price is None else car_hours * case.settings.car_hour_price * DAYS_A_YEAR


def money_text(case: Case, car_hours: float) -> str:
    if (money := money_a_year(case, car_hours)) is None:
        return ""
    figure = f"{money / 1e6:,.2f} million" if money >= 1e6 else f"{money:,.0f}"
    return " ".join(filter(None, (figure, case.settings.currency, "a year")))


def cost_text(evaluation: Evaluation) -> str:
    parts = (f"{cost:,.1f} {_COST_PARTS[part]}" for part, cost in evaluation.cost_parts.items())
    return f"Of the car-hours a day, {', '.join(parts)}."


def yard_text(evaluation: Evaluation, yard: int) -> str:
    """Three lines about one yard's load."""
    traffic, outcome, case = evaluation.traffic, evaluation.outcome, evaluation.case

    def load(cars: np.ndarray, limits: np.ndarray) -> str:
        return cars_text(cars[yard]) + (f" of {cars_text(limits[yard])}" if np.isfinite(limits[yard]) else "")

    limited = np.isfinite([case.network.classification_limit[yard], case.network.track_limit[yard]]).any()
    overloaded = f"Overloaded on {percent(outcome.station_chance[yard])} of {days_text(evaluation)}."
    return (
        f"{case.railway.title(case.stations[yard])}\n"
        f"Sorts {load(traffic.sorted_cars, case.network.classification_limit)} cars a day, "
        f"and has {load(traffic.track_cars, case.network.track_limit)} on its tracks.\n"
        f"{overloaded if limited else 'It has no limits.'}"
    )


def demand_text(case: Case) -> str:
    if history := case.active_history:
        return f"a history of {len(history.dates):,} {history.period}s"
    settings = case.settings
    own = ", some pairs with their own range" if np.isfinite(case.ranges).any() else ""
    together = f", moving together by {settings.correlation:g}" if settings.correlation else ""
    return f"flows ±{settings.fluctuation * 100:g}%{own}{together}"


def days_text(evaluation: Evaluation) -> str:
    """What the shares of its outcome are shares of."""
    history = evaluation.case.active_history
    return DAYS_OF[evaluation.outcome.basis].replace("days", f"{history.period}s" if history else "days")


def source_text(case: Case) -> str:
    """Where the mean flows come from."""
    if history := case.active_history:
        seen = days_seen(history, case.settings.held_out_share)
        return f"the {seen:,} {history.period}s of history that plans are made for"
    return "the flows table" if case.has_flows else "the whole history"


def status_text(result: Result) -> str:
    if result.stale:
        return "Stale: solved for earlier inputs."
    if result.status == "optimal":
        return "Proved optimal."
    if result.status == "overloaded":
        return _overloaded_text(result)
    if result.status == "feasible":
        return f"{_stopped_text(result)}A workable plan, {_unproved_text(result)}."
    if result.solution.best_rate is not None and result.status == "infeasible":
        return "No plan meets the target."
    return "No plan exists for these inputs." if result.status == "infeasible" else "No plan was found."


def _stopped_text(result: Result) -> str:
    return "Stopped early. " * bool(result.solution.run and result.solution.run.ending == "stopped")


def _unproved_text(result: Result) -> str:
    if result.gap is None:
        return "not proved optimal"
    return f"not proved optimal: no plan can be more than {max(result.gap, 0.0001):.2%} better"


def _overloaded_text(result: Result) -> str:
    if result.solution.least_shortfall:
        raised = "It breaks limits, by the least that any plan can."
    else:
        raised = "It breaks limits, by the least that was found."
    within = "proved optimal" if result.proved else _unproved_text(result)
    return f"{_stopped_text(result)}{raised} With those limits raised it is {within}."


def rate_figure(evaluation: Evaluation) -> str:
    """The satisfying rate as a headline figure."""
    if not evaluation.case.has_limits:
        return "no limits"
    return "unknown" if evaluation.satisfying_rate is None else percent(evaluation.satisfying_rate)


def why_not(point: Point) -> str:
    """The chief reasons why a point has no plan."""
    return " ".join(point.result.reasons[:2]) if point.result else point.why_no_plan


def repeat_text(result: Result) -> str:
    """Whether solving again gives the same plan, and how to do that."""
    run = result.solution.run
    if run is None:
        return "It was not recorded how this plan was solved."
    if run.repeatable:
        budget = (
            "" if run.effort is None else f", effort {run.effort:g} and {run.workers} worker{'s' * (run.workers > 1)}"
        )
        start = " and starting plan" if run.origin == "given_plan" else ""
        start += ", with overloads allowed," * bool(result.shortfalls)
        return f"Repeatable: the same inputs{start} give the same result with seed {run.seed}{budget}."
    if run.ending == "stopped":
        return "Not repeatable: the solve was stopped."
    if run.effort is None and (run.ending == "time_limit" or run.origin != "related_solve"):
        return "Not repeatable: the clock steered the solve. Set an effort to get the same result every time."
    if run.origin == "related_solve" and run.ending != "time_limit":
        return (
            "Not repeatable by one solve: it builds on a plan from a related one. The whole comparison can be repeated."
        )
    return (
        f"Not repeatable: the time limit of {run.time_limit:g} s came before the effort of {run.effort:g} was spent. "
        "Raise the limit, or lower the effort."
    )


def trust_text(effect: Effect | None) -> str:
    """How far a difference in cost is the difference between two problems, and not between two searches."""
    if effect is None:
        return ""
    if effect.kind == "proved":
        return "Proved."
    noise = f"the {effect.noise:,.0f} car-hours or so that searching alone tends to move it"
    said = {
        "same_plan": "Not proved. One plan is the best found for both, so no search noise is in this figure.",
        "within_noise": f"Not proved, and within {noise}.",
        "beyond_noise": f"Not proved, but more than {noise}.",
    }[effect.kind]
    if effect.low is None or effect.high is None:
        return said
    return f"{said} The true change in cost lies between {effect.low:+,.0f} and {effect.high:+,.0f}."


def uncarried_text(evaluation: Evaluation) -> str:
    """The cars of the held-out days that the satisfying rate leaves out. Empty if there are none."""
    cars, traffic = evaluation.held_out_uncarried, evaluation.traffic
    if not (isinstance(traffic.demand, HistoryDemand) and cars.any()):
        return ""
    some, days = cars.any(axis=1), f"{cars.any(axis=0).sum():,} of those {traffic.demand.period}s"
    no_way = traffic.no_way_text(np.flatnonzero(traffic.uncarried)[some], cars[some].mean(axis=1))
    return f"That rate is for the cars that it can carry. In {days} there are others: {no_way}"


def _basis(evaluation: Evaluation, outcome: Reliability) -> str:
    demand = evaluation.traffic.demand
    if not isinstance(demand, HistoryDemand):
        return f"{outcome.days:,} fresh simulated days, {demand_text(evaluation.case)}"
    if outcome.basis == "held_out":
        return f"the latest {outcome.days:,} {demand.period}s of history, held out from solving"
    return f"the {outcome.days:,} {demand.period}s of history that the solver sees"


def rate_lines(evaluation: Evaluation, against_target: bool = False) -> list[str]:
    """The satisfying rate, and on which days it was measured."""
    if not evaluation.case.has_limits:
        return list(filter(None, [NO_LIMITS, uncarried_text(evaluation)]))
    lines, fresh, seen = [], evaluation.reliability, evaluation.seen_reliability
    if fresh:
        low, high = fresh.interval
        digits = 1 if high - low >= 0.001 else 3
        interval = f"95% interval {low:.{digits}%} to {high:.{digits}%}"
        lines.append(f"Holds on {percent(fresh.rate)} ({interval}) of {_basis(evaluation, fresh)}.")
        lines += filter(None, [uncarried_text(evaluation)])
    if seen:
        lines.append(f"Holds on {percent(seen.rate)} of {_basis(evaluation, seen)}. That is not a forecast.")
        if not fresh:
            lines.append("No days are held out from this history, so the rate on new days is unknown.")
    return [*lines, target_text(evaluation)] if against_target else lines


def target_text(evaluation: Evaluation) -> str:
    fresh, target = evaluation.reliability, f"{evaluation.case.settings.target * 100:g}%"
    if evaluation.meets_target:
        return f"The target of {target} is met: even the low end of the interval reaches it."
    if fresh and fresh.interval[1] < evaluation.case.settings.target:
        return f"The target of {target} is missed on days that the solver did not see."
    return f"The target of {target} is unconfirmed: there are too few days that the solver did not see to be sure."


def versus(plan: Evaluation, reference: Evaluation) -> str:
    """One plan against another, such as '0.14% more car-hours; holds on 95% of days instead of 61%'."""
    if plan.plan == reference.plan and plan.case == reference.case:
        return "The same plan"
    extra = plan.cost - reference.cost
    share = f"{abs(extra) / reference.cost:.2%}" if reference.cost else f"{abs(extra):,.1f}"
    cost = "The same car-hours" if abs(extra) < 0.05 else f"{share} {'more' if extra > 0 else 'fewer'} car-hours"
    if abs(extra) >= 0.05 and (money := money_text(plan.case, abs(extra))):
        cost += f" ({money})"
    new, old = plan.satisfying_rate, reference.satisfying_rate
    if new is None or old is None or not plan.case.has_limits:
        return cost
    if percent(new) == percent(old):
        return f"{cost}; holds as often, on {percent(new, int(0.995 <= new < 1))} of {days_text(plan)}"
    decimals = int(round(new, 2) == round(old, 2) or 0.995 <= max(new, old) < 1)
    return f"{cost}; holds on {percent(new, decimals)} of {days_text(plan)} instead of {percent(old, decimals)}"
