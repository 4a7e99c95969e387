"""Several plans side by side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from tfp_core.analysis.changes import differences
from tfp_core.analysis.comparison import least_total
from tfp_core.analysis.effects import effect, extra_running
from tfp_core.analysis.points import Point, omad_counterpart
from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.case import Case
from tfp_core.report import rates, sentences, shortfalls
from tfp_core.report.headings import keyed
from tfp_core.report.verdict import verdict_on, weak_spots
from tfp_core.words import paragraph, said, say


def _figures(point: Point) -> dict[str, Any]:
    """The cells that every table of plans has for a point."""
    evaluation = point.result.evaluation if point.result else None
    row: dict[str, Any] = {"cost": point.cost, "rate": None, "rate_low": None, "rate_high": None}
    if point.result is None or evaluation is None:
        return row | {"blocks": None, "status": paragraph(say("No plan."), point.why_no_plan)}
    if evaluation.case.has_limits and (tested := evaluation.tested):
        row |= {"rate": 100 * tested.rate, "rate_low": 100 * tested.interval[0], "rate_high": 100 * tested.interval[1]}
    elif evaluation.case.has_limits and not evaluation.case.plans_ahead:
        row["seen_rate"] = 100 * evaluation.outcome.rate
    left_out = say("Its rate leaves out cars for which it has no way.") if evaluation.held_out_uncarried.any() else ""
    return row | {
        "blocks": len(evaluation.plan.blocks),
        "status": paragraph(sentences.status_text(point.result), left_out),
    }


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
    model, demand = sentences.MODEL_NAMES[best.task.model], rates.demand_text(evaluation.case)
    least = say("The {model} plan has the least total of these ({demand}).", model=model, demand=demand)
    if best.task.model == "joint":
        template = "The Joint plan for a target of {target} has the least total of these ({demand})."
        least = say(template, target=rates.percent(best.task.case.settings.target), demand=demand)
    template = "It costs {cost:,.1f} car-hours a day, and {delay:,.1f} of delay."
    costs = say(template, cost=evaluation.cost, delay=evaluation.delay)
    return paragraph(least, costs, rates.holds_text(evaluation))


def comparison(points: Iterable[Point]) -> pd.DataFrame:
    """The paper's Tables 12 and 13. Unless all is proved, each says how far to trust its difference from OMAD."""
    rows, points = [], list(points)
    for point in points:
        case = point.task.case
        demand = {"demand": say("history")} if case.active_history else {"fluctuation": 100 * case.settings.fluctuation}
        rows.append(demand | {"model": said(sentences.MODEL_NAMES[point.task.model])} | _figures(point))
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
    """A row for each point of the frontier, by range and then cheapest first."""
    rows, points = [], list(points)
    in_order = sorted(points, key=lambda p: (p.task.case.settings.fluctuation, p.cost is None, p.cost))
    for point in in_order:
        case, model = point.task.case, point.task.model
        target = 100 * case.settings.target if model == "joint" else None
        labels = {"model": said(sentences.MODEL_NAMES[model]), "demand": rates.demand_text(case), "target": target}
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
        row = {key: said(name), "cost": figures.pop("cost")}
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
        difference = plan.cost - first.cost + extra_running(plan.case, first.case)
        rate = {"rate" if plan.reliability else "seen_rate": _rate(plan)}
        figures = {"cost": plan.cost, "difference": difference, "trouble": _trouble(plan), "delay": plan.delay}
        rows.append({"scenario": said(name), **rate, **figures})
    return with_money(keyed(rows), first.case, "difference")


def _trouble(plan: Evaluation) -> str:
    """The worst that happens to a plan: cars left behind, a limit broken on an average day, or busy days."""
    if any(pair.cars for pair in plan.uncarried):
        return verdict_on(plan).headline
    if plan.overloads:
        return paragraph(say("It fails even on an average day."), verdict_on(plan).reason)
    return weak_spots(plan)


def replanning(points: Mapping[str, Point], kept: Mapping[str, Evaluation]) -> pd.DataFrame:
    """Each scenario's own plan against the kept one. The first point is the case as it is, which gets no row."""
    (_, base), *others = points.items()
    rows = []
    for name, point in others:
        new, old = point.result.evaluation if point.result else None, kept[name]
        both = (_rate(old), new and _rate(new))
        keys = ("rate_kept", "rate_replanned") if old.reliability else ("seen_rate_kept", "seen_rate")
        rows.append(
            {
                "scenario": said(name),
                **dict(zip(keys, both, strict=True)),
                "cost": point.cost,
                "costs_more": new and new.cost - old.cost,
                "blocks_changed": new and len(new.plan.blocks ^ old.plan.blocks),
                "status": _status(point.result) if point.result else say("The solve failed."),
                "trust": trust(point, base),
                "delay": new and new.delay,
            }
        )
    return with_money(keyed(rows), base.task.case, "costs_more")


def _status(result: Result) -> str:
    if result.shortfalls:
        return paragraph(say("It breaks limits."), *shortfalls.lines(result.case, result.shortfalls, 1))
    return sentences.status_text(result)


def differing_blocks(before: Evaluation, after: Evaluation) -> pd.DataFrame:
    """The blocks that were opened, closed or changed, with their trains and cars in each plan."""

    def cells(block: Block | None) -> tuple[str, float | None]:
        return (said(sentences.TRAIN_TYPES[block.type]), block.cars) if block else ("", None)

    rows = [
        (*d.pair, said(sentences.BLOCK_CHANGES[d.kind]), *cells(d.before), *cells(d.after))
        for d in differences(before, after)
    ]
    return keyed(rows, "from", "to", "change", "train_before", "cars_before", "train_after", "cars_after")
