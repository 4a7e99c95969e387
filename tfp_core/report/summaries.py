"""Several plans side by side, and one plan's headline figures."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from tfp_core.analysis.changes import differences
from tfp_core.analysis.comparison import shown_rate
from tfp_core.analysis.effects import effect
from tfp_core.analysis.points import Point
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.report import sentences

COST = "Cost (car-hours/day)"
RATE = "Satisfying rate (%)"
TRUST = "How far to trust the difference"
SEEN_RATE = "Rate on days seen by the solver (%)"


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
    if evaluation is None:
        return rows
    rows.append(("Cost", evaluation.cost, "car-hours/day at mean flows"))
    rows += [(f"  {part}", cost, "car-hours/day") for part, cost in evaluation.cost_parts.items()]
    if result and result.model == "omdd":
        confidence = f"{evaluation.case.settings.alpha * 100:g}%"
        rows.append(("G", evaluation.cost_quantile, f"car-hours/day, not exceeded on {confidence} of days"))
    if result and result.status == "feasible" and result.bound is not None:
        rows.append(
            (
                "Lower bound",
                result.bound,
                "car-hours/day: no plan's " + ("G" if result.model == "omdd" else "cost") + " is lower",
            )
        )
    if evaluation.satisfying_rate is not None:
        rows.append(("Satisfying rate", 100 * evaluation.satisfying_rate, "% of days on which every limit holds"))
    rows += [
        ("Reliability", None, line)
        for line in sentences.rate_lines(evaluation, bool(result and result.model == "joint"))
    ]
    kinds = [block.type for block in evaluation.blocks]
    rows.append(("Blocks", len(kinds), ", ".join(f"{kinds.count(k):,} {k}" for k in ("direct", "district", "pickup"))))
    if evaluation.traffic.changes is not None:
        rows.append(("Changes", evaluation.traffic.changes, "blocks opened plus closed against the baseline plan"))
    rows += [("Broken limit", None, str(overload)) for overload in evaluation.overloads]
    rows += [("Broken rule", None, rule) for rule in evaluation.broken_rules]
    return rows + [("Note", None, note) for note in evaluation.notes]


def _figures(point: Point) -> dict[str, Any]:
    result, rate = point.result, shown_rate(point)
    evaluation = result.evaluation if result else None
    fresh = evaluation.reliability if evaluation else None
    row: dict[str, Any] = {COST: point.cost, RATE: 100 * fresh.rate if fresh else None}
    row["Interval from (%)"], row["Interval to (%)"] = [100 * end for end in fresh.interval] if fresh else [None, None]
    if rate is not None and not fresh:
        row[SEEN_RATE] = 100 * rate
    row["Blocks"] = len(evaluation.plan.blocks) if evaluation else None
    row["Status"] = sentences.status_text(result) if result and evaluation else f"No plan. {point.why_no_plan}"
    if evaluation and evaluation.held_out_uncarried.any():
        row["Status"] += " Its rate leaves out cars for which it has no way."
    return row


def _frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(rows)
    return frame.astype({heading: float for heading in frame.columns if "(" in heading or heading == "Blocks"})


def comparison(points: Iterable[Point]) -> pd.DataFrame:
    """The paper's Tables 12 and 13. Unless all is proved, each says how far to trust its difference from OMAD."""
    rows, points = [], list(points)
    average = {point.task.case: point for point in points if point.task.model == "omad"}
    for point in points:
        case = point.task.case
        demand = {"Demand": "history"} if case.active_history else {"Fluctuation (±%)": 100 * case.settings.fluctuation}
        rows.append(demand | {"Model": sentences.MODEL_NAMES[point.task.model]} | _figures(point))
        if _any_unproved(points):
            rows[-1][TRUST] = trust(point, average.get(case))
    return _frame(rows)


def _any_unproved(points: list[Point]) -> bool:
    return any(point.result and point.result.status == "feasible" for point in points)


def trust(point: Point, base: Point | None) -> str:
    if base is None or base is point or point.result is None or base.result is None:
        return ""
    return sentences.trust_text(effect(point.result, base.result))


def frontier(points: Iterable[Point]) -> pd.DataFrame:
    rows, points = [], list(points)
    average = {point.task.case.settings.fluctuation: point for point in points if point.task.model == "omad"}
    for point in sorted(points, key=lambda p: (p.task.case.settings.fluctuation, p.cost is None, p.cost)):
        case, model = point.task.case, point.task.model
        target = 100 * case.settings.target if model == "joint" else None
        labels = {"Model": sentences.MODEL_NAMES[model], "Demand": sentences.demand_text(case), "Target (%)": target}
        rows.append(labels | _figures(point))
        if _any_unproved(points):
            rows[-1][TRUST] = trust(point, average.get(case.settings.fluctuation))
    return _frame(rows)


def side_by_side(
    points: Mapping[str, Point], heading: str = "Scenario", reference: Evaluation | None = None
) -> pd.DataFrame:
    """Named plans against a given plan or else, with how far to trust each difference, against the first."""
    first, rows, given = next(iter(points.values())), [], reference is not None
    reference = reference or (first.result.evaluation if first.result else None)
    for name, point in points.items():
        evaluation = point.result.evaluation if point.result else None
        figures = _figures(point)
        row = {heading: name, COST: figures.pop(COST)}
        row["Difference (car-hours/day)"] = evaluation.cost - reference.cost if evaluation and reference else None
        changed = len(evaluation.plan.blocks ^ reference.plan.blocks) if evaluation and reference else None
        rows.append(
            row | {"Blocks opened or closed": changed} | figures | ({} if given else {TRUST: trust(point, first)})
        )
    return _frame(rows).astype({"Blocks opened or closed": float})


def differing_blocks(before: Evaluation, after: Evaluation, names: tuple[str, str]) -> pd.DataFrame:
    rows = [
        (*d.pair, d.kind, *(value for b in (d.before, d.after) for value in ((b.type, b.cars) if b else ("", None))))
        for d in differences(before, after)
    ]
    headers = [heading for name in names for heading in (f"Train in {name}", f"Cars in {name} (cars/day)")]
    frame = pd.DataFrame(rows, columns=["From", "To", "Change", *headers])
    return frame.astype(dict.fromkeys(headers[1::2], float))
