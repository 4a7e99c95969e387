"""The chapters that say what can go wrong: shortfalls, overloads and delay, rare trains, and how often a plan holds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tfp_core.analysis.backtesting import TODAY, Backtest
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.model.accounting import omissions
from tfp_core.model.column import DECIMALS
from tfp_core.model.stretches import stretches_of
from tfp_core.report import backtests, delays, frequency, pictures, plan_tables, rates, shortfalls
from tfp_core.report.book.parts import MOST_ROWS, Drawing, Part, Points, Text, table
from tfp_core.report.headings import keyed
from tfp_core.report.naming import StationNames
from tfp_core.words import Message, Phrase, paragraph, said, say

# What each model plans for, in place of its name.
PLANNED_FOR = {
    "omad": Phrase("Planned for an average day"),
    "omdd": Phrase("Planned for each yard's busy days"),
    "joint": Phrase("Planned for the whole network's busy days"),
    TODAY: Phrase("Today's plan"),
}
# Messages that tell the program's user what to type, which is nothing to the book's reader.
_FOR_THE_USER = {
    "allow_overloads_flag",
    "closed_lines_remedy",
    "detours_may_help",
    "horizon_unused",
    "option_keys",
    "overrules_unused",
    "rare_trains_remedy",
}
_ON_FREQUENCY = {"rare_trains", "very_rare_trains", "thin_pickups", "short_trains_overfill", "late_flows"}
# The lines that are listed even if none is overloaded, and the most pixels that the load map is tall.
_FULLEST, _SMALL_MAP, _LARGE_MAP = 5, 380, 620


def for_the_reader(*messages: Message) -> list[Message]:
    """The messages sentence by sentence, without those on how to use the program."""
    parts = (part for each in messages for part in (each.values["parts"] if each.kind == "sentences" else [each]))
    return [part for part in parts if part.kind not in _FOR_THE_USER]


def short(evaluation: Evaluation, result: Result | None, names: StationNames) -> Iterator[Part]:
    frame = shortfalls.table(evaluation.case, shortfalls.of(evaluation, result), names.told)
    if len(frame):
        yield Text(shortfalls.meaning(result))
        has_stretches = "sections" in frame and frame["sections"].max() > 1
        yield table(
            frame.drop(columns=["sections", *["tightest"] * (not has_stretches)], errors="ignore"), look="brief"
        )


def loads(evaluation: Evaluation, names: StationNames) -> Iterator[Part]:
    """Where the load is, what is overloaded, and the delay that comes of it."""
    case, delay = evaluation.case, delays.delay_text(evaluation)
    told_before = {evaluation.routing_note, *omissions(case)}
    notes = [note for note in for_the_reader(*evaluation.notes) if note.kind not in _ON_FREQUENCY]
    yield Points([names.told(note) for note in (*evaluation.broken_rules, *notes) if note not in told_before])
    if delay:
        yield Text(paragraph(delay, delays.method_text(case)))
    elif case.has_limits and not evaluation.outcome.failed.any():
        yield Text(say("No limit was broken on the {days}.", days=rates.days_label(evaluation)))
    yield table(_overloaded_yards(evaluation, names), MOST_ROWS, title=say("Yards that are overloaded"))
    remark = say("The worst section and direction of each stretch between junctions, with an average day's trains.")
    yield table(_tightest_lines(evaluation, names), MOST_ROWS, title=say("The tightest lines"), remark=remark)
    frame = pictures.map_frame(
        case.railway, pictures.FRAME[0], _LARGE_MAP if pictures.is_large(evaluation) else _SMALL_MAP
    )
    yield Drawing(say("Where is the load?"), pictures.load_map(evaluation, name=names.short, frame=frame))


def _overloaded_yards(evaluation: Evaluation, names: StationNames) -> pd.DataFrame:
    """On one kind of days, which a heading names."""
    frame = plan_tables.failures(evaluation)
    when, chance = frame.columns[2:4]
    frame = frame[frame[when] == plan_tables.days_name(evaluation.case, evaluation.outcome.basis)]
    frame = frame.drop(columns=when).rename(columns={chance: plan_tables.chance_key(evaluation)})
    return frame.assign(station=frame["station"].map(names.full))


def _tightest_lines(evaluation: Evaluation, names: StationNames) -> pd.DataFrame:
    """Each stretch that was ever overloaded, the most often and then the furthest first, then the fullest others."""
    railway, trains, chances = evaluation.case.railway, evaluation.section_trains, evaluation.line_chances
    capacity, stretch = evaluation.traffic.limits.lines.capacity, stretches_of(railway).number
    worst: dict[int, int] = {}
    over = (trains - capacity).clip(min=0)
    # Of two directions that are alike, the one that the cover names.
    is_named = np.isin(np.arange(len(trains)), evaluation.overloaded_stretches)
    full = trains / capacity.clip(min=1e-9)
    for direction in np.lexsort([~is_named, -full.round(DECIMALS), -over.round(DECIMALS), -chances]).tolist():
        if np.isfinite(capacity[direction]) and (trains[direction] or chances[direction]):
            worst.setdefault(stretch[direction], direction)
    rows = []
    for rank, d in enumerate(worst.values()):
        if rank < _FULLEST or chances[d]:
            start, end = (names.short(railway.names[place]) for place in railway.directions[d][:2])
            rows.append((f"{start} → {end}", trains[d], capacity[d], 100 * chances[d]))
    return keyed(rows, "section", "trains", "line_capacity", plan_tables.chance_key(evaluation))


def departures(evaluation: Evaluation, names: StationNames) -> Iterator[Part]:
    """Trains that leave seldom or short, and the flows that are late."""
    least, count = evaluation.case.settings.min_trains_a_week, sum(block.short for block in evaluation.blocks)
    points = [names.told(note) for note in for_the_reader(*evaluation.notes) if note.kind in _ON_FREQUENCY]
    if count:
        one = "The trains of {count:,} block leave before they are full."
        points.insert(0, say(one, "The trains of {count:,} blocks leave before they are full.", count=count))
    if least:
        one = "Each direct and district train leaves at least {count:g} time a week."
        points.insert(
            0, say(one, "Each direct and district train leaves at least {count:g} times a week.", count=least)
        )
    yield Points(points)
    yield Points(frequency.late_lines(evaluation, MOST_ROWS, names.told), say("Late flows"))


def record(evaluation: Evaluation, result: Result | None, test: Backtest | None) -> Iterator[Part]:
    """How often the plan held and on which days, and a backtest if there is one."""
    lines = rates.rate_lines(evaluation, bool(result and result.model == "joint"))
    meaning = say("A plan holds when every yard and line stays within its limits.")
    yield Text(paragraph(meaning if evaluation.case.has_limits else "", *lines))
    if test and test.plans:
        yield from _backtest(test)


def _backtest(test: Backtest) -> Iterator[Part]:
    one = "At {count:,} past date, a plan was made each way from what was known then, and tried on what came after."
    many = "At {count:,} past dates, a plan was made each way from what was known then, and tried on what came after."
    frame = backtests.table(test).assign(plan=[said(PLANNED_FOR[each.plan]) for each in test.plans])
    remark = paragraph(say(one, many, count=len(test.plans[0].stints)), *backtests.cautions(test))
    yield table(frame, title=say("Backtest: would this have worked in the past?"), remark=remark, look="brief")
    if test.replanning:
        title, remark = say("Is it worth planning again each quarter?"), say("For the whole network's busy days.")
        yield table(backtests.replanning_table(test), title=title, remark=remark, look="brief")
