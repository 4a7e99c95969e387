"""What a planner should make of a plan, in two sentences."""

from typing import Literal, NamedTuple

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.report import shortfalls
from tfp_core.report.pictures.svg import AT_RISK
from tfp_core.report.sentences import NO_LIMITS, days_text, percent
from tfp_core.words import cars_text, counted

Tone = Literal["good", "caution", "problem"]
# A plan that holds on fewer days than the first is a problem, and than the second is not good, whatever the target.
MOST_DAYS, NEARLY_ALL_DAYS = 0.5, 0.9
# How far below its target the low end of a rate's interval may be before that is mentioned.
_DOUBT = 0.03


class Verdict(NamedTuple):
    tone: Tone
    headline: str
    reason: str


def verdict_on(evaluation: Evaluation, result: Result | None = None) -> Verdict:
    """With its `result`, the verdict also says what a solve had to raise."""
    said = _on_raised_limits(evaluation, result) if result and result.shortfalls else _on_limits(evaluation)
    if any("places_left_out" in note.kinds for note in evaluation.notes):
        reason = f"{said.reason} It leaves out cars whose places match no station."
        return Verdict("caution" if said.tone == "good" else said.tone, said.headline, reason)
    return said


def _on_raised_limits(evaluation: Evaluation, result: Result) -> Verdict:
    worst = " ".join(shortfalls.lines(result.case, result.shortfalls, 1))
    proved = result.solution.least_shortfall
    if evaluation.overloads:
        none = "No plan keeps them." if proved else "No plan was found that keeps them."
        return Verdict("problem", "This plan breaks limits even on an average day.", f"{none} {worst}")
    none = "No plan is" if proved else "No plan was found that is"
    tone: Tone = "problem" if evaluation.outcome.rate < MOST_DAYS else "caution"
    return Verdict(tone, "This plan breaks limits on busy days.", f"{none} as steady as you asked. {worst}")


def _on_limits(evaluation: Evaluation) -> Verdict:
    if evaluation.overloads:
        worst = shortfalls.lines(evaluation.case, evaluation.shortfalls, 1)
        return Verdict("problem", "It breaks a limit even on an average day.", " ".join(worst))
    if broken := evaluation.broken_rules:
        more = f" And {len(broken) - 1:,} more." * (len(broken) > 1)
        return Verdict("problem", "It breaks a rule even on an average day.", broken[0] + more)
    if stranded := [pair for pair in evaluation.uncarried if pair.cars]:
        cars, flows = cars_text(sum(pair.cars for pair in stranded)), counted(len(stranded), "flow")
        return Verdict("problem", f"It has no way for {cars} cars a day.", f"They are in {flows}, and not in the cost.")
    if not evaluation.case.has_limits:
        reason = "Enter the capacities of yards or lines to see how often the plan holds."
        return Verdict("caution", "This case has no limits.", reason)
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
    """The two yards or lines that are overloaded most often, and how often the others are."""
    case, on_lines = evaluation.case, evaluation.line_chances
    if not case.has_limits:
        return NO_LIMITS
    chances = [
        *zip(case.stations, evaluation.outcome.station_chance, strict=True),
        *((f"the line {case.railway.direction_name(d)}", on_lines[d]) for d in evaluation.overloaded_stretches),
    ]
    if not (weak := sorted((spot for spot in chances if spot[1]), key=lambda spot: -spot[1])):
        return "No yard or line was overloaded on any day tried."
    first, *rest = (f"{name} on {_share(chance)}" for name, chance in weak[:2])
    if others := [_share(chance) for _, chance in weak[2:] if chance >= AT_RISK]:
        rest.append(f"{len(others):,} more on {' to '.join(dict.fromkeys([others[-1], others[0]]))}")
    return f"Overloaded: {', '.join([f'{first} of {days_text(evaluation)}', *rest])}."


def _share(chance: float) -> str:
    return percent(chance, int(chance < 0.1))
