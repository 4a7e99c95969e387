"""Results as --json prints them, in English in any language. Programs depend on these keys: add, never rename."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from tfp_core.analysis.backtesting import Backtest, Strategy
from tfp_core.analysis.comparison import Comparison, least_total
from tfp_core.analysis.effects import effect
from tfp_core.analysis.points import Point, by_demand, omad_counterpart
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.limits import Overload
from tfp_core.evaluation.lines import lines_of
from tfp_core.evaluation.reliability import Reliability
from tfp_core.evaluation.result import Result
from tfp_core.model.accounting import account, strangers_in
from tfp_core.model.case import Case
from tfp_core.model.railway import Railway
from tfp_core.model.reduction import CARRIED, Fate
from tfp_core.model.shortfalls import Shortfall
from tfp_core.report import frequency, railway_tables, sentences
from tfp_core.words import ENGLISH, speaking


def _number(value: float | None) -> float | int | None:
    if value is None:
        return None
    rounded = round(float(value), 6)
    return int(rounded) if rounded.is_integer() else rounded


def _reliability(outcome: Reliability | None) -> dict[str, Any] | None:
    if outcome is None:
        return None
    return {
        "basis": outcome.basis,
        "days": outcome.days,
        "rate": _number(outcome.rate),
        "interval": [_number(end) for end in outcome.interval],
        "failures": [
            {
                "station": outcome.limits.where(row),
                "limit": outcome.limits.what(row),
                "share_of_days": _number(outcome.chance[row]),
                "mean_excess": _number(outcome.mean_excess[row]),
                "worst_excess": _number(outcome.worst_excess[row]),
            }
            for row in outcome.chance.nonzero()[0].tolist()
        ],
    }


def _overload(overload: Overload) -> dict[str, Any]:
    found = {"station": overload.station, "limit": overload.limit, "cars": _number(overload.cars)}
    return found if overload.trains is None else found | {"trains": _number(overload.trains)}


def _shortfall(each: Shortfall) -> dict[str, Any]:
    where = {"from": each.station, "to": each.to} if each.limit == "line" else {"station": each.station}
    return {"limit": each.limit, **where, "short_by": _number(each.short_by)}


def _delay(evaluation: Evaluation | None) -> dict[str, Any]:
    if evaluation is None:
        return dict.fromkeys(("delay", "unavoidable_delay", "total", "money_a_year"))
    hours = {name: getattr(evaluation, name) for name in ("delay", "unavoidable_delay", "total")}
    for_one = sentences.money_a_year(evaluation.case, 1)
    priced = {"cost": evaluation.cost, **hours}
    money = None if for_one is None else {name: _number(for_one * each) for name, each in priced.items()}
    return {name: _number(each) for name, each in hours.items()} | {"money_a_year": money}


def _raised(result: Result) -> dict[str, Any]:
    least = result.solution.least_shortfall if result.shortfalls else None
    return {"shortfalls": list(map(_shortfall, result.shortfalls)), "least_shortfall": least}


def _section(railway: Railway, direction: int, trains: float) -> dict[str, Any]:
    each = railway.directions[direction]
    ends = {"from": railway.names[each.start], "to": railway.names[each.end]}
    return ends | {"trains": _number(trains), "capacity": _number(each.section.line_capacity)}


def _railway(case: Case, trains: np.ndarray) -> dict[str, Any]:
    lines, shares, unmatched = lines_of(case), account(case), strangers_in(case)
    return {
        "sections": [_section(case.railway, d, count) for d, count in enumerate(trains.tolist()) if count > 0],
        "traffic": {fate.name.lower(): _number(shares[fate].cars) for fate in CARRIED},
        "left_out": {
            "unknown_names": _number(shares[Fate.UNKNOWN].cars),
            "same_station": _number(shares[Fate.SAME_STATION].cars),
            "names": [each.name for each in unmatched.places],
        },
        "running_cost": _number(lines.running_cost),
    }


def _flows(evaluation: Evaluation) -> list[dict[str, Any]]:
    frame, reduction = railway_tables.moves(evaluation.case, evaluation), evaluation.traffic.demand.reduction
    given = evaluation.case.rows_in_use
    columns = {
        "origin": frame["origin"].tolist(),
        "destination": frame["destination"].tolist(),
        "commodity": [given.commodities[each] or None for each in given.commodity[reduction.row[frame.index]].tolist()],
        "empty": reduction.is_empty[frame.index].tolist(),
        "cars": frame["thin_cars"].round(6).tolist(),
        "traffic": [
            Fate(fate).name.lower() if fate in CARRIED else "left_out" for fate in reduction.fate[frame.index].tolist()
        ],
        "hours": [None if math.isnan(hours) else hours for hours in frame["door_to_door"].round(3).tolist()],
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _overfilled(evaluation: Evaluation) -> list[dict[str, Any]]:
    railway, trains = evaluation.case.railway, evaluation.traffic.running_trains
    return [_section(railway, direction, trains[direction]) for direction in evaluation.traffic.overfilled.tolist()]


def _late_flows(evaluation: Evaluation) -> list[dict[str, Any]]:
    keys = {"thin_cars": "cars", "allowed_hours": "max_hours", "brings_in": "remedy"}
    with speaking(ENGLISH):
        rows = frequency.late_flows(evaluation).round(6).rename(columns=keys).to_dict("records")
    return [{str(key): value for key, value in row.items()} for row in rows]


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
        **_delay(evaluation),
        "reliability": _reliability(evaluation.reliability),
        "seen_days": None if evaluation.case.plans_ahead else _reliability(evaluation.seen_reliability),
        "backtest": evaluation.record and evaluation.record._asdict(),
        "overloads": [_overload(o) for o in evaluation.overloads],
        "shortfalls": list(map(_shortfall, evaluation.shortfalls)),
        "broken_rules": list(evaluation.broken_rules),
        "notes": list(evaluation.notes),
        "routed_by_us": evaluation.routing_note is not None,
        "changes": traffic.changes,
        "stations": [
            {"station": name, "sorted": _number(traffic.sorted_cars[k]), "on_tracks": _number(traffic.track_cars[k])}
            for k, name in enumerate(stations)
        ],
        "blocks": [
            {
                "from": b.start,
                "to": b.end,
                "type": b.type,
                "cars": _number(b.cars),
                "trains": _number(b.trains),
                "days_apart": _number(b.days_apart),
                "trains_a_week": _number(b.trains_a_week),
                "cars_a_train": _number(b.cars_a_train),
                "short": b.short,
                "route": evaluation.route(b.start, b.end),
            }
            for b in evaluation.blocks
        ],
        **_railway(evaluation.case, evaluation.section_trains),
        "overfilled_lines": _overfilled(evaluation),
        "flows": _flows(evaluation),
        "late_flows": _late_flows(evaluation),
        "routing": [{"station": i, "destination": j, "next": k} for i, j, k in evaluation.plan.routing],
        "other_routing": [{"station": i, "destination": j, "next": k} for i, j, k in evaluation.other_routing],
        "uncarried": [
            asdict(pair) | {"cars": _number(pair.cars), "held_out_cars": _number(pair.held_out_cars)}
            for pair in evaluation.uncarried
        ],
    }


def of_result(result: Result) -> dict[str, Any]:
    evaluation, solution = result.evaluation, result.solution
    empty: dict[str, Any] = {
        "status": None,
        "cost": None,
        "satisfying_rate": None,
        "blocks": [],
        "routing": [],
    } | _delay(None)
    return {"status": None, "model": result.model, "seconds": solution.seconds} | (
        (of_evaluation(evaluation) if evaluation else empty | _railway(result.case, lines_of(result.case).trains))
        | {
            "status": result.status,
            "objective": _number(result.objective),
            "bound": _number(result.bound),
            "gap": _number(result.gap),
            "target_met": evaluation.meets_target if evaluation and result.model == "joint" else None,
            "best_rate": _number(solution.best_rate),
            "best_rate_is": solution.rate_claim,
            "reasons": list(result.reasons),
            **_raised(result),
            **_repeating(result),
        }
    )


def _repeating(result: Result) -> dict[str, Any]:
    run = result.solution.run
    with speaking(ENGLISH):
        repeat = sentences.repeat_text(result)
    return {
        "repeatable": result.repeatable,
        "repeat": repeat,
        "seed": run and run.seed,
        "effort": run and _number(run.effort),
        "workers": run and run.workers,
        "ended_by": run and run.ending,
    }


def of_point(point: Point) -> dict[str, Any]:
    case, model = point.task.case, point.task.model
    row = {
        "model": model,
        "fluctuation": point.fluctuation,
        "target": case.settings.target if model == "joint" else None,
    }
    if point.result is None:
        return row | {"status": "error", "cost": None, "satisfying_rate": None, "reasons": [point.error]}
    result = point.result
    outcome = result.evaluation.tested if result.evaluation else None
    figures = {name: _number(getattr(result, name)) for name in ("cost", "objective", "bound", "satisfying_rate")}
    interval = [_number(end) for end in outcome.interval] if outcome else None
    figures |= _delay(result.evaluation) | _raised(result)
    return row | {"status": result.status, **figures, "reasons": list(result.reasons), "interval": interval}


def _against_omad(point: Point, points: tuple[Point, ...]) -> dict[str, Any] | None:
    base = omad_counterpart(point, points) if point.task.model != "omad" else None
    if not (point.result and base and base.result and (found := effect(point.result, base.result))):
        return None
    return {"trust": found.kind, "difference": _number(found.difference), "noise": _number(found.noise)}


def of_comparison(comparison: Comparison) -> dict[str, Any]:
    return {"points": _side_by_side(comparison.points), "frontier": _side_by_side(comparison.frontier)}


def _side_by_side(points: tuple[Point, ...]) -> list[dict[str, Any]]:
    best = [least_total(same_demand) for same_demand in by_demand(points)]
    return [
        of_point(point)
        | {"against_omad": _against_omad(point, points), "least_total": any(point is each for each in best)}
        for point in points
    ]


def _strategy(strategy: Strategy) -> dict[str, Any]:
    figures = {
        name: _number(getattr(strategy, name)) for name in ("held", "tested", "cost", "delay", "total", "changes")
    }
    periods = [
        {
            "from": stint.dates[0],
            "to": stint.dates[-1],
            "held": sum(stint.held),
            "tested": len(stint.held),
            "cost": _number(stint.cost),
            "delay": _number(stint.delay),
            "failed": [date for date, held in zip(stint.dates, stint.held, strict=True) if not held],
        }
        for stint in strategy.stints
    ]
    rate = _number(strategy.held / strategy.tested)
    return {"plan": strategy.plan, "every": strategy.every, "rate": rate, **figures, "periods": periods}


def of_backtest(test: Backtest) -> dict[str, Any]:
    about = {name: getattr(test, name) for name in ("horizon", "window", "period", "complete")}
    return about | {"plans": list(map(_strategy, test.plans)), "replanning": list(map(_strategy, test.replanning))}
