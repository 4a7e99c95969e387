"""What a planner should make of a plan, in two sentences."""

from typing import Literal, NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.model.messages import cars_text, counted
from tfp_core.report.pictures.svg import AT_RISK
from tfp_core.report.sentences import days_text, percent

Tone = Literal["good", "caution", "problem"]
# A plan that holds on fewer days than the first is a problem, and than the second is not good, whatever the target.
MOST_DAYS, NEARLY_ALL_DAYS = 0.5, 0.9
# How far below its target the low end of a rate's interval may be before that is mentioned.
_DOUBT = 0.03


class Verdict(NamedTuple):
    tone: Tone
    headline: str
    reason: str


def verdict_on(evaluation: Evaluation) -> Verdict:
    said = _on_limits(evaluation)
    if any("places_left_out" in note.kinds for note in evaluation.notes):
        reason = f"{said.reason} It leaves out cars whose places match no station."
        return Verdict("caution" if said.tone == "good" else said.tone, said.headline, reason)
    return said


def _on_limits(evaluation: Evaluation) -> Verdict:
    if broken := [*map(str, evaluation.overloads), *evaluation.broken_rules]:
        more = f" And {len(broken) - 1:,} more." * (len(broken) > 1)
        what = "limit" if evaluation.overloads else "rule"
        return Verdict("problem", f"It breaks a {what} even on an average day.", broken[0] + more)
    if stranded := [pair for pair in evaluation.uncarried if pair.cars]:
        cars, flows = cars_text(sum(pair.cars for pair in stranded)), counted(len(stranded), "flow")
        return Verdict("problem", f"It has no way for {cars} cars a day.", f"They are in {flows}, and not in the cost.")
    if (fresh := evaluation.reliability) is None:
        reason = "The history is too short to test the plan on days that the solver did not see."
        return Verdict("caution", "How often it holds is unknown.", reason)
    target = max(evaluation.case.settings.target, NEARLY_ALL_DAYS)
    holds = f"holds on {percent(fresh.rate, int(0.995 <= fresh.rate < 1))} of {days_text(evaluation)}"
    if fresh.rate < MOST_DAYS:
        return Verdict("problem", f"It {holds.replace('on', 'on only', 1)}.", weak_spots(evaluation))
    if round(fresh.rate, 2) < round(target, 2):
        return Verdict("caution", f"It {holds}.", weak_spots(evaluation))
    if fresh.interval[0] < target - _DOUBT:
        reason = f"There are only {fresh.days:,} of them, so the true rate may be as low as {fresh.interval[0]:.0%}."
        return Verdict("caution", f"It {holds}.", reason)
    return Verdict("good", f"It {holds}.", weak_spots(evaluation))


def weak_spots(evaluation: Evaluation) -> str:
    """The two yards or lines that are overloaded most often, and how many more are."""
    case = evaluation.case
    # A line is named once, by its worse direction.
    worse = {frozenset(case.railway.directions[d][:2]): d for d in np.argsort(evaluation.line_chances).tolist()}
    chances = [
        *zip(case.stations, evaluation.outcome.station_chance, strict=True),
        *((f"the line {case.railway.direction_name(d)}", evaluation.line_chances[d]) for d in worse.values()),
    ]
    if not (weak := sorted((spot for spot in chances if spot[1]), key=lambda spot: -spot[1])):
        return "No yard or line was overloaded on any day tried."
    first, *second = (f"{name} on {percent(chance, int(chance < 0.1))}" for name, chance in weak[:2])
    others = sum(chance >= AT_RISK for _, chance in weak[2:])
    rest = [*second, *[f"{others:,} more on over {AT_RISK:.0%}"] * bool(others)]
    return f"Overloaded: {', '.join([f'{first} of {days_text(evaluation)}', *rest])}."
