"""Results as the command line prints them with --json. Programs depend on these keys: add, never rename."""

from typing import Any

from tfp_core.analysis.comparison import Comparison
from tfp_core.analysis.sweep import Point
from tfp_core.evaluation import Evaluation
from tfp_core.reliability import Reliability
from tfp_core.result import Result
from tfp_core.traffic import LIMITS


def _number(value: float | None) -> float | int | None:
    if value is None:
        return None
    rounded = round(float(value), 6)
    return int(rounded) if rounded.is_integer() else rounded


def _reliability(outcome: Reliability | None, stations: tuple[str, ...]) -> dict[str, Any] | None:
    if outcome is None:
        return None
    return {
        "basis": outcome.basis,
        "days": outcome.days,
        "rate": _number(outcome.rate),
        "interval": [_number(end) for end in outcome.interval],
        "failures": [
            {
                "station": stations[k],
                "limit": LIMITS[limit],
                "share_of_days": _number(outcome.chance[limit, k]),
                "mean_excess": _number(outcome.mean_excess[limit, k]),
                "worst_excess": _number(outcome.worst_excess[limit, k]),
            }
            for limit, k in zip(*outcome.chance.nonzero(), strict=True)
        ],
    }


def of_evaluation(evaluation: Evaluation) -> dict[str, Any]:
    """A given plan is `feasible` if it keeps the rules and the limits at mean flows, else `infeasible`."""
    stations, traffic = evaluation.case.stations, evaluation.traffic
    return {
        "status": "infeasible" if evaluation.overloads or evaluation.broken_rules else "feasible",
        "cost": _number(evaluation.cost),
        "objective": _number(evaluation.cost),
        "bound": None,
        "satisfying_rate": _number(evaluation.satisfying_rate),
        "cost_parts": {part: _number(cost) for part, cost in evaluation.cost_parts.items()},
        "reliability": _reliability(evaluation.reliability, stations),
        "seen_days": _reliability(evaluation.seen_reliability, stations),
        "overloads": [{"station": o.station, "limit": o.limit, "cars": _number(o.cars)} for o in evaluation.overloads],
        "broken_rules": list(evaluation.broken_rules),
        "notes": list(evaluation.notes),
        "changes": traffic.changes,
        "stations": [
            {"station": name, "sorted": _number(traffic.sorted_cars[k]), "on_tracks": _number(traffic.track_cars[k])}
            for k, name in enumerate(stations)
        ],
        "blocks": [
            {"from": b.start, "to": b.end, "type": b.type, "cars": _number(b.cars), "trains": _number(b.trains)}
            for b in evaluation.blocks
        ],
        "routing": [{"station": i, "destination": j, "next": k} for i, j, k in evaluation.plan.routing],
    }


def of_result(result: Result) -> dict[str, Any]:
    evaluation, solution = result.evaluation, result.solution
    empty: dict[str, Any] = {"status": None, "cost": None, "satisfying_rate": None, "blocks": [], "routing": []}
    return {"status": None, "model": result.model, "seconds": solution.seconds} | (
        (of_evaluation(evaluation) if evaluation else empty)
        | {
            "status": result.status,
            "objective": _number(result.objective),
            "bound": _number(result.bound),
            "gap": _number(result.gap),
            "target_met": evaluation.meets_target if evaluation and result.model == "joint" else None,
            "best_rate": _number(solution.best_rate),
            "reasons": list(result.reasons),
        }
    )


def of_point(point: Point) -> dict[str, Any]:
    case, model = point.task.case, point.task.model
    row = {
        "model": model,
        "fluctuation": None if case.active_history else case.settings.fluctuation,
        "target": case.settings.target if model == "joint" else None,
    }
    if point.result is None:
        return row | {"status": "error", "cost": None, "satisfying_rate": None, "reasons": [point.error]}
    whole = of_result(point.result)
    keys = ("status", "cost", "objective", "bound", "satisfying_rate", "reasons")
    interval = whole["reliability"]["interval"] if whole.get("reliability") else None
    return row | {key: whole[key] for key in keys} | {"interval": interval}


def of_comparison(comparison: Comparison) -> dict[str, Any]:
    return {"points": [of_point(p) for p in comparison.points], "frontier": [of_point(p) for p in comparison.frontier]}
