"""The export's sheets of results: their names, their order and their columns.

What people read comes first. Programs find a sheet by its name, and a column by its heading or its place. So each sheet
is there even if it has no rows, a record is one row, and a new column goes at the end.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from tfp_core.analysis.changes import against_today, change_list
from tfp_core.analysis.points import Point
from tfp_core.analysis.scenarios import kept_in
from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.io.formats.write_excel import SHEET_ROWS
from tfp_core.report import detours, frequency, plan_tables, railway_tables, shortfalls, summaries
from tfp_core.report.formation import KEYS
from tfp_core.report.formation import table as formation_table
from tfp_core.report.headings import keyed
from tfp_core.words import ENGLISH, said, say, speaking

# The columns of the sheets that have no plan to take them from.
_BLOCKS = "number from to train cars trains flows_carried"
_LOADS = "station overloaded sorted sorting_limit on_tracks track_limit tracks_needed tracks blocks"
_RATES = "rate rate_low rate_high blocks status"
_DETOUR = "cars detour_hours detour_cost why via"
_SHORTFALLS = "place limit short_cars takes short_trains line_capacity sections tightest"


class ResultSheet(NamedTuple):
    """`labels` replace those of some columns. A sheet that `is_read_back` is English in every language."""

    name: str
    frame: pd.DataFrame
    labels: Mapping[str, str] | None = None
    is_read_back: bool = False


def _blank(keys: str) -> pd.DataFrame:
    return keyed([], *keys.split())


def result_sheets(
    plan: Evaluation | None, result: Result | None, points: Sequence[Point], frontier: Sequence[Point]
) -> Iterator[ResultSheet]:
    """The sheets that every export has after its summary."""

    def sheet(name: str, table: Callable[[Evaluation], pd.DataFrame], keys: str) -> ResultSheet:
        return ResultSheet(name, table(plan).head(SHEET_ROWS - 1) if plan else _blank(keys))

    with speaking(ENGLISH):
        routing = sheet("Routing", plan_tables.routing, "station destination next cars")._replace(is_read_back=True)
    short = shortfalls.of(plan, result) if plan else ()
    table = shortfalls.table(plan.case, short) if plan else _blank(_SHORTFALLS)
    yield sheet(say("Formation plan"), formation_table, " ".join(KEYS))
    yield sheet(say("Changes"), _changes, "baseline_change")
    yield ResultSheet(say("Shortfalls"), table.reindex(columns=_SHORTFALLS.split()))
    yield sheet(say("Blocks"), lambda plan: _blocks(plan, len(plan.case.stations) ** 2), _BLOCKS)
    yield routing
    yield sheet(say("Station loads"), plan_tables.loads, _LOADS)
    yield sheet(say("Where it fails"), plan_tables.failures, "station limit days overloaded usual_excess worst_excess")
    yield sheet(say("Other pairs"), plan_tables.other_routing, "cars_at go_next_to bound_for")
    yield sheet(say("Not carried"), plan_tables.uncarried, "origin destination mean_flow")
    yield sheet(say("Where lines fail"), _line_failures, "section limit days overloaded usual_trains worst_trains")
    yield sheet(say("Traffic"), lambda plan: railway_tables.traffic(plan.case), "traffic loaded empty cars")
    yield sheet(say("Line loads"), lambda plan: railway_tables.sections(plan.case, plan), "from to trains")
    yield sheet(say("Block routes"), railway_tables.routes, "from to route")
    yield sheet(say("Train detours"), detours.trains, f"from to train {_DETOUR}")
    yield sheet(say("Flow detours"), detours.flows, f"origin destination sorted_at {_DETOUR}")
    yield sheet(say("Door to door"), _moves, "origin destination thin_cars running sorting waiting door_to_door")
    yield sheet(say("Days"), plan_tables.calendar, "date use plan")
    yield ResultSheet(say("Comparison"), _plans(summaries.comparison(points), "fluctuation model cost"))
    yield ResultSheet(say("Frontier"), _plans(summaries.frontier(frontier), "model demand target cost"))
    yield ResultSheet(say("Shortfalls by section"), shortfalls.by_section(short))
    yield sheet(say("Late flows"), lambda plan: frequency.late_flows(plan, SHEET_ROWS - 1), " ".join(frequency.LATE))


def _at_the_end(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    return frame[[*(key for key in frame if key not in keys), *(key for key in keys if key in frame)]]


def _blocks(plan: Evaluation, most_flows: int = plan_tables.MOST_FLOWS_LISTED) -> pd.DataFrame:
    """Each column is where the first release that could plan such a case had it."""
    frame = plan_tables.blocks(plan, most_flows)
    if plan.case.has_frequencies:
        frame.insert(list(frame).index("trains") + 1, "leaves", list(map(plan_tables.frequency_text, plan.blocks)))
    if not (plan.case.is_whole_railway or plan.plan.routes):
        frame = _at_the_end(frame, "leaves")
    return _at_the_end(frame, "trains_a_week", "cars_a_train")


def formation(plan: Evaluation, yard: str) -> pd.DataFrame:
    return _at_the_end(plan_tables.formation(plan, yard), "trains_a_week", "cars_a_train")


def _line_failures(plan: Evaluation) -> pd.DataFrame:
    return plan_tables.failures(plan, on_lines=True)


def _moves(plan: Evaluation) -> pd.DataFrame:
    return railway_tables.moves(plan.case, plan)


def _changes(plan: Evaluation) -> pd.DataFrame:
    changes = [said(line) for line in against_today(plan).changes]
    return keyed((changes or [say("No change.")]) if plan.case.baseline else [], "baseline_change")


def _plans(frame: pd.DataFrame, first_keys: str) -> pd.DataFrame:
    """A table of plans. Its column on trust is there even if all is proved, so that the next ones keep their places."""
    if frame.empty:
        return _blank(f"{first_keys} {_RATES} trust delay total")
    if "trust" not in frame:
        frame.insert(list(frame).index("delay"), "trust", "")
    return frame


def scenario_sheets(scenarios: Mapping[str, Point]) -> Iterator[ResultSheet]:
    """The sheets that set each scenario beside the first, which is the case as it is."""
    yield ResultSheet(say("Scenario results"), summaries.side_by_side(scenarios))
    coping = _blank("scenario rate cost difference trouble delay")
    if (base := next(iter(scenarios.values())).result) and base.plan:
        coping = summaries.coping({name: kept_in(point.task.case, base.plan) for name, point in scenarios.items()})
    yield ResultSheet(say("Scenarios, same plan"), coping)
    plans = {name: p.result.evaluation for name, p in scenarios.items() if p.result and p.result.evaluation}
    yield ResultSheet(say("Scenario blocks"), _stacked(plans, _blocks, _BLOCKS))
    yield ResultSheet(say("Scenario loads"), _stacked(plans, plan_tables.loads, _LOADS))
    first, *others = plans or scenarios.keys()
    rows = [
        (said(name), said(line)) for name in others if name in plans for line in change_list(plans[first], plans[name])
    ]
    labels = {"change": say("Change against {scenario}", scenario=first)}
    yield ResultSheet(say("Scenario changes"), keyed(rows, "scenario", "change"), labels)


def _stacked(plans: Mapping[str, Evaluation], table: Callable[[Evaluation], pd.DataFrame], keys: str) -> pd.DataFrame:
    """One table of each scenario's plan, under one another."""
    if not plans:
        return _blank(f"scenario {keys}")
    frames = {said(name): table(plan) for name, plan in plans.items()}
    return pd.concat(frames, names=["scenario"]).reset_index(level=0)
