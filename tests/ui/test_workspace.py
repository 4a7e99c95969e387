"""Edits to the stations, undo and the result cache, without a browser."""

import contextlib
import itertools
import random

import pytest

from tests.cases import railway_tables, tiny
from tfp_core import InputError, Plan, load_case, solve
from tfp_core.analysis.points import Task
from tfp_core.io import Upload, pasted_flows, read_study, write_study
from tfp_core.library import Library, Step
from tfp_core.model.accounting import account
from tfp_core.model.names import Names
from tfp_core.model.study import Change, Scenario, Study
from tfp_core.model.validation import build_case
from tfp_ui.editing.edits import GridEdit
from tfp_ui.state.session import is_private
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain


@pytest.fixture
def work():
    case = tiny().with_rules(pins=[("A", "C")], baseline=Plan.from_routing([("A", "C", "B")]))
    return opened(Study(case, scenarios=(Scenario("half", (Change("capacity", -50, "A"),)),)))


def rows_of(work):
    return work.state.inputs.tables.stations.index.tolist()


def name_rows(work, *names, **figures):
    cells = [(row, "station", name or "") for row, name in zip(rows_of(work), names, strict=True)]
    work.apply(GridEdit("stations", cells + [(rows_of(work)[0], *figure) for figure in figures.items()]))


def opened(study):
    return Workspace(Library().add(study))


def reopened(work):
    return Workspace(Library().open(work.id))


def through_a_workbook(work):
    return opened(read_study(Upload("saved.xlsx", write_study(work.study))).value)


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
@pytest.mark.parametrize("again", [reopened, through_a_workbook])
def test_an_empty_or_repeated_name_loses_no_flows_even_across_a_restart(work, slip, again):
    name_rows(work, slip, "B", "C")
    assert work.faults
    work = again(work)
    assert work.case.stations == ("A", "B", "C")
    name_rows(work, "West", "B", "C")
    assert (work.faults, work.case.stations) == ((), ("West", "B", "C"))
    assert (work.case.flows == tiny().flows).all()


def test_pasting_the_same_names_in_another_order_moves_no_flows(work):
    name_rows(work, "C", "A", "B")
    assert work.case.flows[work.case.network.index["C"], work.case.network.index["A"]] == 200


def test_removing_a_station_takes_its_rows_and_can_be_undone(work):
    before = work.case
    work.apply(GridEdit("stations", removed=rows_of(work)[2:]))
    assert (work.case.flows.tolist(), work.case.pins, len(work.case.railway.sections)) == ([[0, 120], [0, 0]], (), 1)
    work.set(train_size=40)
    work.take(Step("undo"))
    work = reopened(work)
    assert (work.journal.to_undo, work.journal.to_redo) == ("removing C", "Train size 50 to 40")
    work.take(Step("undo"))
    assert work.case == before
    work.take(Step("redo"), Step("redo"))
    assert (work.case.stations, work.case.settings.train_size) == (("A", "B"), 40)


def test_a_plan_goes_stale_and_comes_back_with_its_inputs(work):
    work.solve("omad")
    work.jobs.latest.wait(None)
    work.set(train_size=40)
    assert work.result("omad").stale
    assert reopened(work).result("omad").stale
    work.set(train_size=50)
    assert not work.result("omad").stale


def test_a_rename_alone_leaves_the_plan_current(work):
    work.solve("omad")
    work.jobs.latest.wait(None)
    name_rows(work, "West", "B", "C")
    assert not work.result("omad").stale
    assert ("West", "C") in work.result("omad").plan.blocks
    work.take(Step("undo"))
    assert not work.result("omad").stale and ("A", "C") in work.result("omad").plan.blocks
    name_rows(work, "East", "B", "C", tracks="9")
    assert work.result("omad").stale


def test_a_rename_reaches_a_plans_shortfalls():
    work = opened(Study(tiny().with_stations({"A": {"tracks": 0}})))
    work.solve("omad")
    work.jobs.latest.wait(None)
    name_rows(work, "West", "B", "C")
    result = through_a_workbook(work).result("omad")
    assert not result.stale and [each.station for each in result.shortfalls] == ["West"]


def test_a_rename_reaches_a_whole_railways_rows_and_aliases_and_a_removal_takes_them():
    tables = railway_tables(1)
    work = opened(Study(build_case(tables)))
    before, names = work.case, work.tables.stations["station"].tolist()
    name_rows(work, *(f"New {name}" for name in names))
    assert (work.faults, work.tables.flows.empty) == ((), True)
    assert (work.case.flows == before.flows).all() and account(work.case) == account(before)
    station = work.case.railway.aliases[0][1]
    work.apply(GridEdit("stations", removed=[rows_of(work)[work.labels.index(station)]]))
    assert work.tables.aliases.empty and station not in work.tables.shipments.to_numpy().ravel().tolist()
    work.take(Step("undo"))
    assert account(work.case) == account(before)


def solved(work):
    work.solve("omad")
    work.jobs.latest.wait(None)
    return work.result("omad")


def test_solving_twice_gives_the_plan_that_the_command_line_gives():
    case = load_case("net40").with_settings(effort=0.5, time_limit=600)
    work = opened(Study(case))
    assert solved(work).plan == solved(work).plan == solve(case).plan
    assert reopened(work).result("omad").repeatable


def test_a_better_plan_is_offered_and_not_put_in_unasked():
    case = load_case("net40").with_settings(effort=0.1, time_limit=600)
    work = opened(Study(case))
    own, task = solved(work), Task(case, "omad")
    assert work.better("omad") is None
    work.store.pool.add(task, solve(case, effort=3, start=own.plan).solution)
    assert work.result("omad").plan == own.plan
    better = work.better("omad")
    assert better.cost < own.cost
    work.use(better.solution)
    assert (work.result("omad").plan, work.better("omad")) == (better.plan, None)


def test_an_impossible_row_of_todays_plan_is_saved_as_typed(work):
    work.edit("planning", baseline=Plan.from_routing([("A", "B", "C")]))
    assert reopened(work).case.baseline.routing == (("A", "B", "C"),)


def test_markdown_in_a_name_is_escaped():
    assert plain("![x](y) *a* $b$") == r"\!\[x\]\(y\) \*a\* \$b\$"


def test_looking_at_a_result_changes_and_saves_nothing(work, monkeypatch):
    work.store.pool.add(Task(work.case, "omad"), solve(work.case).solution)
    with monkeypatch.context() as patch:
        patch.setattr(work, "save", lambda: pytest.fail("It was saved."))
        assert (work.result("omad"), work.better("omad"), work.solutions) == (None, None, {})
    work.catch_up()
    assert work.result("omad").status == "optimal"


def test_a_row_is_found_after_another_server_has_removed_one_above_it(work):
    other, (a, _, c) = reopened(work), rows_of(work)
    other.apply(GridEdit("stations", removed=[a]))
    work.apply(GridEdit("stations", [(c, "tracks", "8")]))
    assert [(s.name, s.tracks) for s in work.case.railway.stations] == [("B", 3), ("C", 8)]
    assert work.journal.to_undo == "Tracks (C) 3 to 8"
    assert "removed or renamed meanwhile: '7'" in work.take(Step(GridEdit("stations", [(a, "tracks", "7")])))[0]


def test_the_results_of_analyses_are_kept_and_reach_another_server(work):
    other, tasks = reopened(work), [Task(work.case.with_settings(fluctuation=f), "omdd") for f in (0.05, 0.15)]
    work.analyse("sweep", "Sweeping", "digest", lambda executor: [point.cost for point in executor.run(tasks)])
    work.jobs.latest.wait(None)
    other.take()
    for each in (other, reopened(work)):
        assert each.store.analysis("sweep", "digest") == [point.cost for point in each.store.points(tasks)]
        assert all(map(each.store.pool.settles, tasks))


@pytest.mark.parametrize(
    ("block", "flows"),
    [
        ([["Origin", "Destination", "Cars"], ["C", "b", "7"], ["B", "A", "8"]], {"CB": 7, "BA": 8}),
        ([["To", "From", "Cars"], ["C", "B", "7"]], {"BC": 7}),
        ([["C", "B", "7"]], {"CB": 7}),
        ([["7", "8"]], {"AB": 7, "AC": 8}),
        ([["", "C", "a"], ["B", "7", "8"], ["Total", "7", "8"]], {"BC": 7, "BA": 8}),
        ([["Cars a day"], ["To \\ From", "C"], ["B", "7"]], {"CB": 7}),
        ([["C", "B"], ["7", "8"]], {"AC": 7, "AB": 8}),
        ([["C", "7"], ["A", "8"]], {"CB": 7, "AB": 8}),
        ([["", "A", "B"], ["A", "x", "2,5"]], {"AB": 2.5}),
    ],
)
def test_a_pasted_matrix(work, block, flows):
    wanted = tiny().flows.copy()
    for pair, cars in flows.items():
        wanted[tuple(map("ABC".index, pair))] = cars
    work.apply(GridEdit("flows", block=block, rows="ABC", columns="BC"))
    assert (work.faults, work.case.flows.tolist()) == ((), wanted.tolist())


@pytest.mark.parametrize(
    ("block", "why"),
    [
        ([["1", "2", "3"]], "do not fit"),
        ([["", "B", "b"], ["A", "1", "2"]], "twice"),
        ([["", "Q"], ["A", "1"]], "'Q'"),
        ([["", "B"], ["Q", "1"]], "'Q'"),
        ([["", "B", ""], ["A", "1", "2"]], "no station"),
        ([["", "B"], ["A", "1"], ["Q", "2"]], "'Q'"),
    ],
)
def test_a_paste_that_cannot_be_placed_changes_nothing(work, block, why):
    (refusal,) = work.take(Step(GridEdit("flows", block=block, rows="ABC", columns="BC")))
    assert why in refusal and not work.journal.to_undo


@pytest.mark.parametrize(
    ("address", "headers", "private"),
    [
        ("localhost", {"Host": "localhost:8501", "Origin": "http://localhost:8501"}, True),
        ("::1", {"Host": "[::1]:8501"}, True),
        ("0.0.0.0", {"Host": "localhost:8501"}, False),
        (None, {"Host": "localhost:8501"}, False),
        ("localhost", {"Host": "localhost:8501", "Origin": "https://plans.example"}, False),
        ("localhost", {"Host": "localhost:8501", "X-Forwarded-For": "192.0.2.1"}, False),
    ],
)
def test_the_library_is_shared_only_where_no_one_else_can_reach_it(address, headers, private):
    assert is_private(address, headers) is private


def test_a_stale_plan_is_whole_again_after_a_removal_is_undone(work):
    plan = solved(work).plan
    work.set(train_size=40)
    work.apply(GridEdit("stations", removed=rows_of(work)[2:]))
    assert work.result("omad").evaluation.plan.blocks == {("A", "B")}
    work.take(Step("undo"))
    assert reopened(work).result("omad").plan == plan


def test_changing_a_long_name_that_the_flows_use_loses_no_cars():
    work = opened(Study(case := load_case("coastline")))
    work.apply(GridEdit("stations", [(rows_of(work)[work.labels.index("MIL")], "name", "Millbrook Yard")]))
    assert account(work.case) == account(case) and ("Millbrook", "MIL") in work.case.railway.aliases


def test_a_time_may_be_typed_as_hours_and_minutes(work):
    work.apply(GridEdit("sections", [(work.state.inputs.tables.sections.index[0], "district_hours", "1:45")]))
    assert work.case.railway.sections[0].district_hours == 1.75


def test_any_paste_is_placed_or_refused():
    rng, names = random.Random(14), Names(["A", "B", "7"])
    words = ["", " ", "A", "b", "7", "1", "Total", "To", "To \\ From", "x", "→"]
    placed = set()
    for _ in range(5000):
        block = [rng.choices(words, k=rng.randint(1, 4)) for _ in range(rng.randint(1, 4))]
        with contextlib.suppress(InputError):
            placed |= {cell[:2] for cell in pasted_flows(block, names, names.names, names.names[1:])}
    assert placed == set(itertools.product(names.names, repeat=2))
