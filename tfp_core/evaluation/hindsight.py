"""How a plan fared on real dates that came after it was made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.evaluation.result import Result
from tfp_core.evaluation.routing import with_own_trains
from tfp_core.evaluation.traffic import Traffic, adapted
from tfp_core.model.case import Case
from tfp_core.model.past import as_it_was
from tfp_core.model.plan import Plan
from tfp_core.model.study import TrackRecord


class Stint(NamedTuple):
    """For each date, as text, whether every limit held. With no plan none did, and there is no cost or delay."""

    dates: list[str]
    held: list[bool]
    cost: float | None
    delay: float | None


def run_through(later: Case, plan: Plan | None) -> Stint:
    """Run a plan on all the dates of a case's history. Cars that have no way on it get a train of their own."""
    assert later.history is not None
    dates = later.history.dates.astype(str).tolist()
    if plan is None:
        return Stint(dates, [False] * len(dates), None, None)
    kept = adapted(later, plan)
    traffic = Traffic(later, with_own_trains(kept.following, later.network.reachable), kept.routes)
    evaluation = Evaluation(traffic, traffic.plan)
    return Stint(dates, (~evaluation.outcome.failed).tolist(), evaluation.cost, evaluation.delay)


def record_of(stints: Sequence[Stint]) -> TrackRecord:
    return TrackRecord(sum(sum(each.held) for each in stints), sum(len(each.held) for each in stints), len(stints))


class Since(NamedTuple):
    """What has happened since a plan was made: its `stint` on the dates added, which span so many `months`."""

    stint: Stint
    months: int


def since_solved(result: Result) -> Since | None:
    """None unless the history in use has gained dates after the last that the plan knew."""
    history, known_until = result.case.active_history, result.solution.known_until
    if not (history and known_until and result.plan and (new := history.dates > np.datetime64(known_until)).any()):
        return None
    return Since(run_through(as_it_was(result.case, new), result.plan), int(history.months_ago[new].max()) + 1)
