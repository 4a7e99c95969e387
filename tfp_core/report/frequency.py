"""How often trains leave, and what follows from it: why one runs short, what daily trains buy, and who is late."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tfp_core.analysis.frequency import DAILY
from tfp_core.analysis.points import Point
from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.evaluation.journey_hours import mean_hours
from tfp_core.evaluation.lateness import remedies
from tfp_core.model.trains import WEEK, short_trains, short_trains_cost
from tfp_core.report import railway_tables, sentences, summaries
from tfp_core.report.headings import keyed
from tfp_core.report.naming import Telling
from tfp_core.words import paragraph, said, say

# Hours from door to door. A smaller difference is not told.
_SAME_HOURS = 0.05
# The columns of the table of late flows.
LATE = (
    *("origin", "destination", "commodity", "thin_cars", "allowed_hours", "late_by"),
    *("running", "sorting", "waiting", "brings_in"),
)


def block_text(evaluation: Evaluation, block: Block) -> str:
    """How often a block's trains leave and, if they leave short, why. Empty for a pickup of unknown frequency."""
    if (weekly := block.trains_a_week) is None:
        return ""
    one = "It leaves {count:amount} time a week, with {cars:cars} cars."
    many = "It leaves {count:amount} times a week, with {cars:cars} cars."
    leaves = say(one, many, count=weekly, cars=block.cars_a_train)
    return paragraph(leaves, *_why_short(evaluation, block, weekly)) if block.short else leaves


def _why_short(evaluation: Evaluation, block: Block, weekly: float) -> list[str]:
    case, traffic, ends = evaluation.case, evaluation.traffic, evaluation.case.network.ends((block.start, block.end))
    size, minimum, full = case.settings.train_size, case.settings.min_trains_a_week, case.accumulation[ends[0]]
    terms = block.cars, size, full, traffic.ways.trip_cost[ends]
    cost, empty = short_trains_cost(*terms, weekly), traffic.ways.trip_cost[ends] * traffic.departures.empty[ends]
    template = "A full train of {size:g} would take {days:amount} days to gather."
    lines = [say(template, size=size, days=size / block.cars)]
    if cost < full:
        template = (
            "That wait would cost {full:,.1f} car-hours a day. Leaving short costs less: {waiting:,.1f} of waiting, "
            "and {empty:,.1f} for the empty places."
        )
        lines.append(say(template, full=full, waiting=cost - empty, empty=empty))
    else:
        lines.append(say("Its empty places cost {empty:,.1f} car-hours a day.", empty=empty))
    if cost >= full or short_trains(*terms, 0) < weekly:
        one = "It would leave less often, but for your minimum of {count:g} train a week."
        many = "It would leave less often, but for your minimum of {count:g} trains a week."
        lines.append(say(one, many, count=minimum))
    return lines


def late_flows(evaluation: Evaluation, most: int | None = None, told: Telling = said) -> pd.DataFrame:
    """The flows that take too long, the most cars first, with where their hours go and what would bring them in."""
    late = evaluation.late
    if not len(late.move):
        return keyed([], *LATE)
    moves = late.move[:most]
    frame = railway_tables.moves(evaluation.case).loc[moves, ["origin", "destination", "commodity", "thin_cars"]]
    hours = {"allowed_hours": late.allowed, "late_by": late.late_by, **late.hours._asdict()}
    advice = [told(remedy) for _, remedy in zip(moves, remedies(evaluation.traffic, late), strict=False)]
    columns = {key: figures[:most] for key, figures in hours.items()}
    return frame.reset_index(drop=True).assign(**columns, brings_in=advice)


def late_lines(evaluation: Evaluation, most: int, told: Telling = said) -> list[str]:
    """The same as sentences, for a page too narrow for the table."""
    lines = []
    for row in late_flows(evaluation, most, told).itertuples():
        flow = told(f"{row.origin!s}→{row.destination!s}")
        template = "{flow}, {commodity} ({cars:cars} cars/day) is late by {hours:,.1f} h."
        late = say(template, flow=flow, commodity=row.commodity, cars=row.thin_cars, hours=row.late_by)
        template = "It has {running:,.1f} h of running, {sorting:,.1f} of sorting and {waiting:,.1f} of waiting."
        hours = say(template, running=row.running, sorting=row.sorting, waiting=row.waiting)
        lines.append(paragraph(late, hours, say("Remedy: {remedy}", remedy=row.brings_in)))
    if rest := len(evaluation.late.move) - len(lines):
        lines.append(say("And {count:,} more, which the workbook lists.", count=rest))
    return lines


def _minimum_text(minimum: float) -> str:
    if minimum in (0, DAILY):
        return say("daily") if minimum else say("no minimum")
    return say("{count:g} time a week", "{count:g} times a week", count=minimum)


def comparison(points: Sequence[Point]) -> pd.DataFrame:
    """A plan for each minimum of trains a week, against the first."""
    named = {_minimum_text(point.task.case.settings.min_trains_a_week): point for point in points}
    frame = summaries.side_by_side(named, "at_least")
    plans = [point.result.evaluation if point.result else None for point in points]
    service = keyed([_service(plan) if plan else {} for plan in plans])
    shown = [key for key in ("at_least", "cost", "difference", "money") if key in frame]
    return pd.concat([frame[shown], service, frame[["status", "trust"]]], axis=1)


def _service(plan: Evaluation) -> dict[str, float | None]:
    own = [block for block in plan.blocks if block.trains is not None]
    weekly = sum(block.trains_a_week or 0 for block in own)
    row = {
        "door_to_door": mean_hours(plan.traffic),
        "trains_a_week": weekly,
        "cars_a_train": WEEK * sum(block.cars for block in own) / weekly if weekly else None,
    }
    has_deadlines = any(commodity.max_hours for commodity in plan.case.railway.commodities)
    return row | {"late_cars": float(np.sum(plan.late.cars))} if has_deadlines else row


def daily_text(thrice: Evaluation, daily: Evaluation) -> str:
    """What a plan with daily trains costs against one with three a week, and the hours that it buys."""
    extra, before, after = daily.cost - thrice.cost, mean_hours(thrice.traffic) or 0, mean_hours(daily.traffic) or 0
    if money := sentences.money_text(daily.case, abs(extra)):
        template = "Running daily costs {hours:,.1f} car-hours a day more than three times a week, or {money}."
        costs = say(template, hours=extra, money=money)
    else:
        costs = say("Running daily costs {hours:,.1f} car-hours a day more than three times a week.", hours=extra)
    if extra <= 0:
        costs = say("Running daily costs no more than three times a week.")
    if abs(before - after) < _SAME_HOURS:
        return paragraph(costs, say("The average loaded car takes {hours:,.1f} hours either way.", hours=after))
    if after < before:
        template = "The average loaded car arrives {gain:,.1f} hours sooner: {after:,.1f} in place of {before:,.1f}."
        return paragraph(costs, say(template, gain=before - after, after=after, before=before))
    template = (
        "It buys no time. Thin trains are given up for sorting or the pickup, and the average loaded car takes "
        "{after:,.1f} hours in place of {before:,.1f}."
    )
    return paragraph(costs, say(template, after=after, before=before))
