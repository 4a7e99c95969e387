"""Small cases that between them bring out what the reports can say. No name in them has a Latin letter."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tfp_core import Comparison, Plan, compare, evaluate, solve
from tfp_core.analysis import Executor, Task, describe_change, scenario_case, solve_variants, trace_frontier
from tfp_core.model import Change, History, Scenario, Tables, build_case, schema, table_of

A, B, C, D, HALT = "甲", "乙", "丙", "丁", "戊"
# Each car is sorted at every yard on its way.
STOPPING = Plan.from_routing([(A, B, B), (A, C, B), (A, D, B), (B, C, C), (B, D, C), (C, D, D), (D, A, C)])
FLOWS = {(A, B): 120.5, (A, C): 60, (A, D): 70, (B, D): 30, (C, D): 4, (D, A): 200}


def yards(sorting=(400, 140, 400, 400), tracks=2, **settings):
    """Four yards in a row. The tracks of the first are enough on most days."""
    rows = [(name, 10, 3, 4, most, 1, tracks, 135) for name, most in zip((A, B, C, D), sorting, strict=True)]
    sections = table_of(schema.SECTIONS, [(A, B, 2, 4), (B, C, 3), (C, D, 3)])
    flows = pd.Series(FLOWS).unstack(fill_value=0)
    settings = {"train_size": 50, "fluctuation": 0.2, "car_hour_price": 2.5, "currency": "¥"} | settings
    return build_case(Tables("路", table_of(schema.STATIONS, rows), sections, flows, settings))


def with_history(case, count, unit):
    """So many days or months. On the last, cars appear for a pair that had none."""
    dates = (np.datetime64("2025-01", unit) + np.arange(count)).astype("datetime64[D]")
    cars = np.outer(1 + 0.1 * np.sin(np.arange(count) * 2), [*FLOWS.values(), 0])
    cars[-1, -1] = 5 * (count > 3)
    return replace(case, history=History(dates, (*FLOWS, (D, B)), cars, "day" if unit == "D" else "month"))


def railway(capacity=3.2, **settings):
    """A whole railway, with tonnes, unit trains, a strange name, and a way round its one limited line."""
    stations = table_of(schema.STATIONS, [*((name, 10, 2, 4) for name in (A, B, C, D)), (HALT,)])
    sections = table_of(schema.SECTIONS, [(A, B, 2), (B, D, 2), (A, HALT, 1), (HALT, C, 1), (C, D, 3)])
    flows = [(A, D, "", 100.5), (B, D, "粮", None, 7000), (A, C, "煤", None, 900), (A, HALT, "", 3), ("庚", D, "", 2)]
    tables = Tables(
        "铁路",
        stations.assign(kind=["yard"] * 4 + ["station"]),
        sections.assign(line_capacity=[None, capacity, None, None, None]),
        settings={"train_size": 50, "max_detour": 1.3, "fluctuation": 0.9} | settings,
        shipments=table_of(schema.SHIPMENTS, flows),
        commodities=table_of(schema.COMMODITIES, [("粮", 70), ("煤", 90, 40, 1)]),
        routes=table_of(schema.ROUTES, [(C, B, D)]),
    )
    return build_case(tables)


def short_trains():
    """With a late flow of each kind, and a line that only short trains overfill."""
    case = railway(4.3, train_hour_cost=20, min_trains_a_week=21, pickups_a_week=2, max_detour=1)
    commodities = tuple(replace(each, max_hours=2.5, max_sorts=1) for each in case.railway.commodities)
    return replace(case, railway=replace(case.railway, commodities=commodities))


def scenarios():
    """The case as it is, and then one change of each kind that it can take."""
    case = yards()
    changes = [Change("demand", -7.5), Change("demand", 90, A), Change("tracks", 1, A), Change("capacity", -99.5, B)]
    named = [Scenario(describe_change(change), (change,)) for change in changes]
    variants = [Task(scenario_case(case, replace(each, name="变")), "omad") for each in named]
    points = solve_variants(Task(case, "omad"), variants, Executor())
    return points[0].result, None, dict(zip(["原", *(each.name for each in named)], points, strict=True))


def comparison():
    case = yards(fluctuation=0.1, target=0.8)
    points = compare(case, [0.1, 0.9]).points
    return points[1].result, Comparison(case, points, trace_frontier(case, Executor(), [0.5]))


# For each, the arguments of `workbook_bytes`. The first of them is what a plan book is made of.
SUBJECTS = {
    "today's plan": lambda: (solve(yards(fluctuation=0.1).with_rules(baseline=STOPPING), "omdd"),),
    "later days": lambda: (solve(with_history(yards(target=0.5), 40, "D"), "joint"),),
    "later months": lambda: (evaluate(with_history(yards(sorting=(0, 140, 0, 0)), 48, "M"), STOPPING),),
    "months ahead": lambda: (solve(with_history(yards(horizon=3, effort=2), 20, "M"), "joint"),),
    "too few for that": lambda: (solve(with_history(yards(horizon=12), 14, "M")),),
    "few months": lambda: (evaluate(with_history(yards(), 6, "M"), STOPPING),),
    "a short history": lambda: (solve(with_history(yards(), 3, "D")),),
    "a broken rule": lambda: (evaluate(yards(tracks=3).with_rules(pins=[(A, D)], bans=[(B, C)]), STOPPING),),
    "no limits": lambda: (solve(yards([None] * 4, None, car_hour_price=None)),),
    "no plan": lambda: (solve(yards(tracks=1)),),
    "a whole railway": lambda: (solve(railway()),),
    "overloads": lambda: (solve(railway(0.5, allow_overloads="yes")),),
    "short trains": lambda: (solve(short_trains()),),
    "scenarios": scenarios,
    "a comparison": comparison,
}
