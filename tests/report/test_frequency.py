"""What a planner reads about short trains, rare pickups and late flows."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

from tests.cases import line
from tfp_core import Plan, evaluate, load_case, solve
from tfp_core.analysis import Executor, frequency_tasks, solve_variants
from tfp_core.cli import main
from tfp_core.evaluation import between_yards, mean_hours
from tfp_core.io import template
from tfp_core.io.formats.source import Upload
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.write_work import write_study
from tfp_core.model import schema
from tfp_core.model.study import Study
from tfp_core.model.unchecked import table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import frequency, pictures, plan_book_bytes, plan_tables, workbook_bytes

THROUGH = Plan.from_routing([("A", "C", "C"), ("C", "A", "A"), ("A", "B", "B")])


def thin(**settings):
    """A–B–C, 2 hours a section by district train and 4 by pickup; c = 10, g = 50, and sorting takes 4 hours."""
    return line("ABC", [None] * 3, {("A", "C"): 5, ("C", "A"): 200, ("A", "B"): 0.5}, **settings)


def changed(case, table, **fields):
    rows = tuple(replace(row, **fields) for row in getattr(case.railway, table))
    return replace(case, railway=replace(case.railway, **{table: rows}))


@pytest.fixture(scope="module")
def uplands():
    return solve(load_case("uplands"))


def test_trains_and_waits_are_those_that_really_run():
    evaluation = evaluate(thin(train_hour_cost=100, min_trains_a_week=3, pickups_a_week=2), THROUGH)
    shown = [(b.name, b.short, b.trains_a_week, b.cars_a_train) for b in evaluation.blocks]
    assert shown == [("A→B", False, 2, 1.75), ("A→C", True, 3, pytest.approx(35 / 3)), ("C→A", False, 28, 50)]
    assert between_yards(evaluation.traffic).waiting == pytest.approx([42, 28, 3])
    assert mean_hours(evaluation.traffic) == pytest.approx((0.5 * 46 + 5 * 32 + 200 * 7) / 205.5)
    assert evaluation.cost_parts == pytest.approx(
        {"accumulation": 500 + 350 / 3, "reclassification": 0, "pickup": 22, "short_trains": 400 * (3 / 7 - 0.1)}
    )
    assert evaluation.notes == ()


@pytest.mark.parametrize(
    ("cost", "minimum", "cheaper", "forced"), [(100, 0, True, False), (100, 5, True, True), (1000, 3, False, True)]
)
def test_a_block_says_why_it_runs_short(cost, minimum, cheaper, forced):
    evaluation = evaluate(thin(train_hour_cost=cost, min_trains_a_week=minimum), THROUGH)
    pickup, short, full = (frequency.block_text(evaluation, block) for block in evaluation.blocks)
    assert "A full train of 50 would take 10 days to gather." in short
    assert ("Leaving short costs less" in short, "but for your minimum" in short) == (cheaper, forced)
    assert (pickup, full) == ("", "It leaves 28 times a week, with 50 cars.")


def test_a_thin_pickup_is_flagged_until_its_frequency_is_given():
    case = line("ABC", [None] * 3, {("A", "B"): 0.08, ("B", "C"): 8})
    (note,) = solve(case).evaluation.notes
    assert "1 pickup would not fill a train in a week (A→B)" in note and "pickups_a_week" in note
    assert solve(changed(case, "sections", pickups_a_week=2)).evaluation.notes == ()


def test_a_line_that_only_short_trains_overfill_is_named():
    case = changed(line("AB", [None] * 2, {("A", "B"): 30, ("B", "A"): 45}), "sections", line_capacity=0.95)
    case = changed(case, "sections", pickup_hours=None)
    assert not solve(case).evaluation.traffic.overfilled.size
    result = solve(case.with_settings(train_hour_cost=5000, min_trains_a_week=6))
    assert (result.status, result.evaluation.notes) == ("optimal", ())
    (note,) = solve(case.with_settings(train_hour_cost=5000, min_trains_a_week=7)).evaluation.notes
    assert "A→B has 1 and takes 0.95, B→A has 1 and takes 0.95" in note


def with_deadline(hours, **settings):
    """Two cars of fruit a day from A to C, which return empty. They ride two pickups, and are sorted at B."""
    tables = replace(
        tables_of(thin(**settings)),
        flows=tables_of(thin()).flows.iloc[:0, :0],
        shipments=table_of(schema.SHIPMENTS, [("A", "C", "fruit", 2), ("A", "C", "stone", 1)]),
        commodities=table_of(schema.COMMODITIES, [("fruit", None, None, 1, None, hours), ("stone",)]),
    )
    stopping = [("A", "C", "B"), ("B", "C", "C"), ("C", "A", "B"), ("B", "A", "A")]
    return evaluate(build_case(tables), Plan.from_routing(stopping))


@pytest.mark.parametrize(
    ("hours", "remedy"),
    [
        (68, None),
        (54, "4 trains a week on A→B, B→C."),
        (36, "7 trains a week on A→B, B→C."),
        (25, "A train of its own A→C, 4 times a week."),
        (5, "Not even 28 trains a week of its own would. It needs faster running, or more hours."),
    ],
)
def test_a_late_flow_is_listed_with_its_hours_and_what_would_bring_it_in(hours, remedy):
    # 8 hours of running, 4 of sorting, and twice 28 of waiting. A train of its own runs for 4.
    rows = frequency.late_flows(with_deadline(hours, pickups_a_week=3)).to_numpy().tolist()
    assert rows == ([["A", "C", "fruit", 2, hours, 68 - hours, 8, 4, 56, remedy]] if remedy else [])
    if remedy and remedy[0].isdigit():
        weekly = int(remedy[0])
        assert [len(with_deadline(hours, pickups_a_week=each).late.move) for each in (weekly - 1, weekly)] == [1, 0]


def test_a_deadline_changes_no_plan_but_a_maximum_of_sorts_does(uplands):
    case = uplands.case
    assert changed(case, "commodities", max_hours=5).fingerprint("omad") == case.fingerprint("omad")
    assert changed(case, "commodities", max_hours=5) != case
    for other in (changed(case, "commodities", max_sorts=2), changed(case, "sections", pickups_a_week=9)):
        assert other.fingerprint("omad") != case.fingerprint("omad")
    assert read_study(Upload("case.xlsx", write_study(Study(case)))).value.case == case


def test_a_commodity_is_named_where_its_maximum_is_broken_or_cannot_hold(uplands):
    case = uplands.case
    free = solve(changed(case, "commodities", max_sorts=None))
    assert free.cost < uplands.cost
    assert any("Maximum sorts of Containers (0)" in rule for rule in evaluate(case, free.plan).broken_rules)
    reasons = solve(case.with_rules(bans=[("HAR", "FAR")])).reasons
    assert "Maximum sorts of Containers (0) and Ban HAR→FAR cannot both hold. Remove one." in reasons


def test_the_sample_shows_it_all_in_the_tables_the_diagram_the_workbook_and_the_book(uplands):
    evaluation = uplands.evaluation
    assert {(b.type == "pickup", b.short) for b in evaluation.blocks} == {(True, False), (False, False), (False, True)}
    assert all(block.trains_a_week >= 3 for block in evaluation.blocks if block.type != "pickup")
    cars = frequency.late_flows(evaluation)["thin_cars"].tolist()
    assert len(cars) > 2 and cars == sorted(cars, reverse=True)
    row = plan_tables.blocks(evaluation).set_index(["from", "to"]).loc["HAR", "FAR"]
    assert (row["cars"], row["trains_a_week"], row["cars_a_train"]) == pytest.approx((7, 3, 49 / 3))
    arcs = pictures.lay_out(evaluation, pictures.arrows_of(evaluation.blocks), "HAR").arcs
    assert any(arc.cars == "3×16.3" and "3 trains a week of 16.3 cars" in arc.tip for arc in arcs)
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(uplands)))
    for sheet in ("Blocks", "F1 HAR"):
        assert {"Trains a week", "Cars a train"} <= {cell for row in book[sheet].values for cell in row}
    assert book["Late flows"].max_row == 1 + len(cars)
    page = plan_book_bytes(uplands).decode()
    assert all(
        words in page for words in ("Trains a week", "Cars a train", "Late flows", "week on Harbour → Far Mills")
    )


def test_running_daily_is_set_against_three_times_a_week(uplands):
    base, *others = frequency_tasks(uplands.case.with_settings(min_trains_a_week=2), "omad")
    points = solve_variants(base, others, Executor())
    daily = solve(uplands.case.with_settings(min_trains_a_week=7))
    frame = frequency.comparison(points)
    assert frame["at_least"].tolist() == ["3 times a week", "daily", "2 times a week"]
    assert frame["difference"][1] == pytest.approx(daily.cost - uplands.cost)
    gain = mean_hours(uplands.evaluation.traffic) - mean_hours(daily.evaluation.traffic)
    text = frequency.daily_text(uplands.evaluation, daily.evaluation)
    assert f"costs {daily.cost - uplands.cost:,.1f} car-hours a day more" in text and f"{gain:.1f} hours sooner" in text


def test_the_command_line_has_the_flags_and_keys(capsys):
    flags = ["--train-hour-cost", "50", "--min-trains-a-week", "7", "--pickups-a-week", "2"]
    assert main(["solve", "uplands", "--json", *flags]) == 0
    output = json.loads(capsys.readouterr().out)
    assert output["cost_parts"]["short_trains"] > 0
    assert min(block["trains"] for block in output["blocks"] if block["type"] != "pickup") == pytest.approx(1)
    assert main(["solve", "uplands", "--json"]) == 0
    late = json.loads(capsys.readouterr().out)["late_flows"][0]
    assert (late["commodity"], late["cars"], late["max_hours"], late["waiting"]) == ("Containers", 7, 36, 28)
    assert main(["solve", "china8", "--min-trains-a-week", "3"]) == 2
    assert "needs the cost of a train-hour" in capsys.readouterr().err


def test_the_templates_have_the_new_inputs():
    simple, whole = (openpyxl.load_workbook(io.BytesIO(template(each))) for each in (False, True))
    assert {"train_hour_cost", "min_trains_a_week", "pickups_a_week"} <= {row[0] for row in simple["settings"].values}
    assert ["Pickups a week" in next(book["sections"].values) for book in (simple, whole)] == [False, True]
    assert next(whole["commodities"].values)[-2:] == ("Maximum sorts", "Maximum hours (h)")
