"""Several plans side by side, and one plan's headline figures."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from tfp_core.analysis.changes import differences
from tfp_core.analysis.comparison import least_total, shown_rate
from tfp_core.analysis.effects import effect, extra_running
from tfp_core.analysis.points import Point, omad_counterpart
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.lines import lines_of
from tfp_core.evaluation.result import Result
from tfp_core.model.accounting import account
from tfp_core.model.case import Case
from tfp_core.model.reduction import CARRIED
from tfp_core.report import delays, sentences, shortfalls
from tfp_core.report.headings import keyed
from tfp_core.report.railway_tables import FATES
from tfp_core.report.verdict import verdict_on, weak_spots


def headline(evaluation: Evaluation | None, result: Result | None = None) -> list[tuple[str, Any, str]]:
    """Rows of item, value and unit or remark."""
    rows: list[tuple[str, Any, str]] = []
    if result:
        rows += [
            ("Case", result.case.name, ""),
            ("Model", sentences.MODEL_NAMES[result.model], sentences.MODEL_MEANINGS[result.model]),
            ("Status", "stale" if result.stale else result.status.replace("_", " "), sentences.status_text(result)),
            *(("Reason", None, reason) for reason in result.reasons),
            ("Repeating it", None, sentences.repeat_text(result)),
        ]
    elif evaluation:
        rows += [("Case", evaluation.case.name, ""), ("Plan", "as given", "Priced, not solved.")]
    if (subject := result or evaluation) and subject.case.is_whole_railway:
        rows += _traffic(subject.case)
    if evaluation is None:
        return rows
    rows.append(("Verdict", None, " ".join(verdict_on(evaluation, result)[1:])))
    rows.append(("Cost", evaluation.cost, "car-hours/day at mean flows"))
    rows += [(f"  {part}", cost, "car-hours/day") for part, cost in evaluation.cost_parts.items()]
    if (money := sentences.money_a_year(evaluation.case, evaluation.cost)) is not None:
        rows.append(("In money", money, f"{evaluation.case.settings.currency or ''} a year".strip()))
    rows += _delay(evaluation) if evaluation.case.has_limits else []
    if result and result.model == "omdd":
        confidence = f"{evaluation.case.settings.alpha * 100:g}%"
        rows.append(("G", evaluation.cost_quantile, f"car-hours/day, not exceeded on {confidence} of days"))
    if result and not result.proved and result.bound is not None:
        rows.append(
            (
                "Lower bound",
                result.bound,
                "car-hours/day: no plan's "
                + ("G" if result.model == "omdd" else "cost")
                + " is lower"
                + " within the raised limits" * bool(result.shortfalls),
            )
        )
    if evaluation.satisfying_rate is not None and evaluation.case.has_limits:
        rows.append(("Satisfying rate", 100 * evaluation.satisfying_rate, "% of days on which every limit holds"))
    rows += [
        ("Reliability", None, line)
        for line in sentences.rate_lines(evaluation, bool(result and result.model == "joint"))
    ]
    kinds = [block.type for block in evaluation.blocks]
    rows.append(
        (
            "Blocks",
            len(kinds),
            "of which " + ", ".join(f"{kinds.count(k):,} {k}" for k in ("direct", "district", "pickup")),
        )
    )
    if evaluation.traffic.changes is not None:
        rows.append(("Changes", evaluation.traffic.changes, "blocks opened plus closed against the baseline plan"))
    short = shortfalls.lines(evaluation.case, shortfalls.of(evaluation, result), 3)
    rows += [("Broken limit", None, line) for line in short]
    rows += [("Broken rule", None, rule) for rule in evaluation.broken_rules]
    return rows + [("Note", None, note) for note in evaluation.notes]


def _delay(evaluation: Evaluation) -> list[tuple[str, Any, str]]:
    case, unit = evaluation.case, f"car-hours/day on {sentences.days_text(evaluation)}"
    rows = [
        ("Delay", evaluation.delay, f"{unit if case.active_history else 'car-hours/day'}. {delays.method_text(case)}")
    ]
    if evaluation.unavoidable_delay >= delays.SHOWN:
        rows.append(("  that no plan can avoid", evaluation.unavoidable_delay, "car-hours/day"))
    rows.append(("Total", evaluation.total, "car-hours/day: cost plus delay"))
    if (money := sentences.money_a_year(case, evaluation.total)) is not None:
        rows.append(("Total in money", money, f"{case.settings.currency or ''} a year".strip()))
    return rows


def _traffic(case: Case) -> list[tuple[str, Any, str]]:
    shares = {fate: share for fate, share in account(case).items() if fate in CARRIED or share.cars}
    tonnes = sum(share.tonnes for share in shares.values())
    unit = f"cars/day, empties included, for {tonnes:,.0f} tonnes/day" if tonnes else "cars/day"
    return [
        ("Traffic", sum(share.cars for share in shares.values()), unit),
        *((f"  {FATES[fate]}", share.cars, "cars/day") for fate, share in shares.items()),
        (
            "Running cost",
            lines_of(case).running_cost,
            "car-hours/day for all traffic on default paths, which is no part of the cost",
        ),
    ]


def _figures(point: Point) -> dict[str, Any]:
    result, rate = point.result, shown_rate(point)
    evaluation = result.evaluation if result else None
    limited = point.task.case.has_limits
    fresh = evaluation.reliability if evaluation and limited else None
    row: dict[str, Any] = {"cost": point.cost, "rate": 100 * fresh.rate if fresh else None}
    row["rate_low"], row["rate_high"] = [100 * end for end in fresh.interval] if fresh else [None, None]
    if rate is not None and limited and not fresh:
        row["seen_rate"] = 100 * rate
    row["blocks"] = len(evaluation.plan.blocks) if evaluation else None
    row["status"] = sentences.status_text(result) if result and evaluation else f"No plan. {point.why_no_plan}"
    if evaluation and evaluation.held_out_uncarried.any():
        row["status"] += " Its rate leaves out cars for which it has no way."
    return row


def _with_totals(frame: pd.DataFrame, points: Sequence[Point]) -> pd.DataFrame:
    """With the delay and total of each row's point. They come last, as programs may read the others by position."""
    if not points:
        return frame
    totals = keyed([(p.result and p.result.delay, p.result and p.result.total) for p in points], "delay", "total")
    if (for_one := sentences.money_a_year(points[0].task.case, 1)) is not None:
        totals["total_money"] = totals["total"] * for_one
    return frame.join(totals)


def for_reading(frame: pd.DataFrame) -> pd.DataFrame:
    """A table of plans with the delay and total after the cost and its difference."""
    moved = [key for key in ("delay", "total", "total_money") if key in frame]
    others = [key for key in frame if key not in moved]
    place = max(
        (n + 1 for n, key in enumerate(others) if key in ("cost", "difference", "costs_more", "money")), default=0
    )
    return frame[[*others[:place], *moved, *others[place:]]]


def least_total_text(points: Iterable[Point]) -> str:
    """Names the plan among these whose cost plus delay is the least."""
    if not (best := least_total(points)) or not (best.result and (evaluation := best.result.evaluation)):
        return ""
    name = f"the {sentences.MODEL_NAMES[best.task.model]} plan"
    if best.task.model == "joint":
        name += f" for a target of {sentences.percent(best.task.case.settings.target)}"
    return (
        f"With {sentences.demand_text(evaluation.case)}, {name} has the least total of these: {evaluation.cost:,.1f} "
        f"car-hours a day and {evaluation.delay:,.1f} of delay. It holds on "
        f"{sentences.percent(evaluation.outcome.rate)} of {sentences.days_text(evaluation)}."
    )


def comparison(points: Iterable[Point]) -> pd.DataFrame:
    """The paper's Tables 12 and 13. Unless all is proved, each says how far to trust its difference from OMAD."""
    rows, points = [], list(points)
    for point in points:
        case = point.task.case
        demand = {"demand": "history"} if case.active_history else {"fluctuation": 100 * case.settings.fluctuation}
        rows.append(demand | {"model": sentences.MODEL_NAMES[point.task.model]} | _figures(point))
        if _any_unproved(points):
            rows[-1]["trust"] = trust(point, omad_counterpart(point, points))
    return _with_totals(keyed(rows), points)


def _any_unproved(points: list[Point]) -> bool:
    return any(point.result and point.result.plan and not point.result.proved for point in points)


def trust(point: Point, base: Point | None) -> str:
    if base is None or base is point or point.result is None or base.result is None:
        return ""
    return sentences.trust_text(effect(point.result, base.result))


def frontier(points: Iterable[Point]) -> pd.DataFrame:
    rows, points = [], list(points)
    in_order = sorted(points, key=lambda p: (p.task.case.settings.fluctuation, p.cost is None, p.cost))
    for point in in_order:
        case, model = point.task.case, point.task.model
        target = 100 * case.settings.target if model == "joint" else None
        labels = {"model": sentences.MODEL_NAMES[model], "demand": sentences.demand_text(case), "target": target}
        rows.append(labels | _figures(point))
        if _any_unproved(points):
            rows[-1]["trust"] = trust(point, omad_counterpart(point, points))
    return _with_totals(keyed(rows), in_order)


def side_by_side(
    points: Mapping[str, Point], key: str = "scenario", reference: Evaluation | None = None
) -> pd.DataFrame:
    """Named plans against a given plan or else, with how far to trust each difference, against the first."""
    first, rows, given = next(iter(points.values())), [], reference is not None
    reference = reference or (first.result.evaluation if first.result else None)
    for name, point in points.items():
        evaluation = point.result.evaluation if point.result else None
        figures = _figures(point)
        row = {key: name, "cost": figures.pop("cost")}
        running = extra_running(evaluation.case, reference.case) if evaluation and reference else 0.0
        row["extra_running"] = running
        row["difference"] = evaluation.cost - reference.cost + running if evaluation and reference else None
        changed = len(evaluation.plan.blocks ^ reference.plan.blocks) if evaluation and reference else None
        rows.append(row | {"blocks_changed": changed} | figures | ({} if given else {"trust": trust(point, first)}))
    frame = _with_totals(with_money(keyed(rows), first.task.case, "difference"), list(points.values()))
    return frame if frame["extra_running"].any() else frame.drop(columns="extra_running")


def with_money(frame: pd.DataFrame, case: Case, key: str) -> pd.DataFrame:
    """If the case has a price, a column of car-hours a day gets one of money a year beside it."""
    if (for_one := sentences.money_a_year(case, 1)) is not None and key in frame:
        frame.insert(list(frame).index(key) + 1, "money", frame[key] * for_one)
    return frame


def _rate(plan: Evaluation) -> float | None:
    return 100 * plan.outcome.rate if plan.case.has_limits else None


def coping(plans: Mapping[str, Evaluation]) -> pd.DataFrame:
    """One plan in several scenarios, the first of which is the case as it is."""
    first, rows = next(iter(plans.values())), []
    for name, plan in plans.items():
        said = verdict_on(plan)
        difference = plan.cost - first.cost + extra_running(plan.case, first.case)
        rate = {"rate" if plan.reliability else "seen_rate": _rate(plan)}
        trouble = weak_spots(plan) if not plan.overloads else f"Even on an average day, {said.reason}"
        trouble = said.headline if any(pair.cars for pair in plan.uncarried) else trouble
        rows.append({"scenario": name, **rate, "cost": plan.cost, "difference": difference, "trouble": trouble})
        rows[-1]["delay"] = plan.delay
    return with_money(keyed(rows), first.case, "difference")


def replanning(points: Mapping[str, Point], kept: Mapping[str, Evaluation]) -> pd.DataFrame:
    """Each scenario's own plan against the kept one. The first point is the case as it is, which gets no row."""
    (_, base), *others = points.items()
    rows = []
    for name, point in others:
        new, old = point.result.evaluation if point.result else None, kept[name]
        rates = (_rate(old), new and _rate(new))
        keys = ("rate_kept", "rate_replanned") if old.reliability else ("seen_rate_kept", "seen_rate")
        rows.append(
            {
                "scenario": name,
                **dict(zip(keys, rates, strict=True)),
                "cost": point.cost,
                "costs_more": new and new.cost - old.cost,
                "blocks_changed": new and len(new.plan.blocks ^ old.plan.blocks),
                "status": _status(point.result) if point.result else "The solve failed.",
                "trust": trust(point, base),
                "delay": new and new.delay,
            }
        )
    return with_money(keyed(rows), base.task.case, "costs_more")


def _status(result: Result) -> str:
    if result.shortfalls:
        return " ".join(["It breaks limits.", *shortfalls.lines(result.case, result.shortfalls, 1)])
    return sentences.status_text(result)


def differing_blocks(before: Evaluation, after: Evaluation) -> pd.DataFrame:
    rows = [
        (*d.pair, d.kind, *(value for b in (d.before, d.after) for value in ((b.type, b.cars) if b else ("", None))))
        for d in differences(before, after)
    ]
    return keyed(rows, "from", "to", "change", "train_before", "cars_before", "train_after", "cars_after")
