"""Edits to the stations, undo and the result cache, without a browser."""

import numpy as np
import pytest

from tests.cases import railway_tables, tiny
from tfp_core import Plan, load_case, solve
from tfp_core.analysis.points import Task
from tfp_core.io import Upload, read_study, write_study
from tfp_core.model.accounting import account
from tfp_core.model.study import Change, Scenario, Study
from tfp_core.model.validation import build_case
from tfp_ui.text import plain
from tfp_ui.workspace import Workspace


@pytest.fixture
def work():
    case = tiny().with_rules(pins=[("A", "C")], baseline=Plan.from_routing([("A", "C", "B")]))
    return Workspace(Study(case, scenarios=(Scenario("half", (Change("capacity", -50, "A"),)),)))


def name_rows(work, *names):
    work.edit_stations(work.tables.stations.assign(station=names), list(range(len(names))))


def reopened(work):
    return Workspace(read_study(Upload("saved.xlsx", write_study(work.study))).value)


def test_a_rename_reaches_every_table(work):
    name_rows(work, "West", "B", "C")
    case = work.case
    assert (case.flows == tiny().flows).all()
    assert (case.railway.sections[0].start, case.pins, case.baseline.routing) == (
        "West",
        (("West", "C"),),
        (("West", "C", "B"),),
    )
    assert work.scenarios[0].changes[0].station == "West"


@pytest.mark.parametrize("slip", [None, "B", "b "])
def test_an_empty_or_repeated_name_loses_no_flows_even_across_a_restart(work, slip):
    name_rows(work, slip, "B", "C")
    assert work.faults
    work = reopened(work)
    name_rows(work, "West", "B", "C")
    assert (work.faults, work.case.stations) == ((), ("West", "B", "C"))
    assert (work.case.flows == tiny().flows).all()


def test_pasting_the_same_names_in_another_order_moves_no_flows(work):
    name_rows(work, "C", "A", "B")
    assert work.case.flows[work.case.network.index["C"], work.case.network.index["A"]] == 200


def test_removing_a_station_takes_its_rows_and_can_be_undone(work):
    before = work.case
    work.edit_stations(work.tables.stations.iloc[:2], [0, 1])
    assert (work.case.flows.tolist(), work.case.pins, len(work.case.railway.sections)) == ([[0, 120], [0, 0]], (), 1)
    work.set(train_size=40)
    work.undo()
    assert work.case == before
    work.redo()
    assert (work.case.stations, work.case.settings.train_size) == (("A", "B"), 40)


def test_a_plan_goes_stale_and_comes_back_with_its_inputs(work):
    work.solve("Solving", "omad")
    work.jobs.latest.wait(None)
    work.set(train_size=40)
    assert work.result("omad").stale
    assert reopened(work).result("omad").stale
    work.set(train_size=50)
    assert not work.result("omad").stale


def test_a_rename_alone_leaves_the_plan_current(work):
    work.solve("Solving", "omad")
    work.jobs.latest.wait(None)
    name_rows(work, "West", "B", "C")
    assert not work.result("omad").stale
    assert ("West", "C") in work.result("omad").plan.blocks
    work.edit_stations(work.tables.stations.assign(station=["East", "B", "C"], tracks=9), [0, 1, 2])
    assert work.result("omad").stale


def test_a_rename_reaches_a_whole_railways_rows_and_aliases_and_a_removal_takes_them():
    tables = railway_tables(1)
    work = Workspace(Study(build_case(tables)))
    before, names = work.case, work.tables.stations["station"].tolist()
    name_rows(work, *(f"New {name}" for name in names))
    assert (work.faults, work.tables.flows.empty) == ((), True)
    assert (work.case.flows == before.flows).all() and account(work.case) == account(before)
    station = work.case.railway.aliases[0][1]
    kept = work.tables.stations["station"] != station
    work.edit_stations(work.tables.stations[kept], np.flatnonzero(kept).tolist())
    assert work.tables.aliases.empty and station not in work.tables.shipments.to_numpy().ravel().tolist()
    work.undo()
    assert account(work.case) == account(before)


def solved(work):
    work.solve("Solving", "omad")
    work.jobs.latest.wait(None)
    return work.result("omad")


def test_solving_twice_gives_the_plan_that_the_command_line_gives():
    case = load_case("net40").with_settings(effort=0.5, time_limit=600)
    work = Workspace(Study(case))
    assert solved(work).plan == solved(work).plan == solve(case).plan
    assert reopened(work).result("omad").repeatable


def test_a_better_plan_is_offered_and_not_put_in_unasked():
    case = load_case("net40").with_settings(effort=0.1, time_limit=600)
    work = Workspace(Study(case))
    own, task = solved(work), Task(case, "omad")
    assert work.better("omad") is None
    work.known.pool.add(task, solve(case, effort=3, start=own.plan).solution)
    assert work.result("omad").plan == own.plan
    better = work.better("omad")
    assert better.cost < own.cost
    work.use(better.solution)
    assert (work.result("omad").plan, work.better("omad")) == (better.plan, None)


def test_an_impossible_row_of_todays_plan_is_saved_as_typed(work):
    work.edit(baseline=Plan.from_routing([("A", "B", "C")]))
    assert reopened(work).case.baseline.routing == (("A", "B", "C"),)


def test_markdown_in_a_name_is_escaped():
    assert plain("![x](y) *a* $b$") == r"\!\[x\]\(y\) \*a\* \$b\$"


def test_looking_at_a_result_changes_and_saves_nothing(work, monkeypatch):
    work.known.pool.add(Task(work.case, "omad"), solve(work.case).solution)
    with monkeypatch.context() as patch:
        patch.setattr(work, "save", lambda: pytest.fail("It was saved."))
        assert (work.result("omad"), work.better("omad"), work.solutions) == (None, None, {})
    work.catch_up()
    assert work.result("omad").status == "optimal"
