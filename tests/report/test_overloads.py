"""An overloaded plan, and what overloads cost, as the planner reads them and as they are saved."""

import io
import json
import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from tests.cases import TABLE_10, TABLE_11, china8, line, long_names, published_plan, with_station
from tfp_core import Plan, evaluate, load_case, solve
from tfp_core.analysis import Executor, Pool, Task, upgrades_for
from tfp_core.cli import main
from tfp_core.io import Upload, read_study, write_study
from tfp_core.library import Library
from tfp_core.model import schema, tables_of
from tfp_core.model.shortfalls import Shortfall
from tfp_core.model.study import Study
from tfp_core.model.unchecked import Tables, table_of
from tfp_core.model.validation import build_case
from tfp_core.report import (
    delays,
    plan_book_bytes,
    railway_tables,
    rates,
    shortfalls,
    summaries,
    verdict_on,
    workbook_bytes,
)
from tfp_core.report.headline import headline
from tfp_core.report.verdict import weak_spots


def single_line(**settings):
    """A–p–q–r–B–C, with 4 trains a day from A to C and 2 back. A's one track takes 150 of its 200 cars."""
    names = ["A", "p", "q", "r", "B", "C"]
    stations = table_of(schema.STATIONS, [(name, 10, 2, 4) for name in names])
    stations = stations.assign(kind=["yard" if name.isupper() else "station" for name in names])
    stations.loc[stations.station == "A", ["tracks", "cars_per_track"]] = 1, 150
    sections = table_of(schema.SECTIONS, [(*names[n : n + 2], 1) for n in range(5)])
    flows = pd.DataFrame([[0, 200.0], [100.0, 0]], ["A", "C"], ["A", "C"])
    sections["line_capacity"] = [9, 3, 1, None, 3.5]
    return build_case(Tables("single", stations, sections, flows, {"train_size": 50} | settings))


@pytest.fixture(scope="module")
def overloaded():
    return solve(single_line(allow_overloads="yes"))


@pytest.fixture
def tfp(tmp_path, capsys):
    (tmp_path / "single.xlsx").write_bytes(write_study(Study(single_line())))

    def run(*arguments):
        status = main([str(tmp_path / "single.xlsx") if word == "CASE" else word for word in arguments])
        out = capsys.readouterr().out
        return status, json.loads(out) if "--json" in arguments else out

    return run


def test_shortfalls_read_by_stretch_and_the_worst_first(overloaded):
    frame = shortfalls.table(overloaded.case, overloaded.shortfalls)
    assert frame[["place", "limit", "short_cars"]].to_numpy().tolist() == [
        ["p–r", "line, both ways", 150],
        ["A", "tracks", 50],
        ["B→C", "line", 25],
    ]
    assert frame.loc[0, ["short_trains", "line_capacity", "sections", "tightest"]].tolist() == [3, 1, 2, "q → r"]
    said = verdict_on(overloaded.evaluation, overloaded)
    assert (said.tone, said.headline) == ("problem", "This plan breaks limits even on an average day.")
    assert said.reason == "No plan keeps them. p–r: the line is short by 3 trains a day. And 2 more places."


def test_the_command_line_names_the_flag_and_with_it_gives_a_plan(tfp):
    status, refused = tfp("solve", "CASE", "--json")
    assert (status, refused["status"], refused["shortfalls"], refused["total"]) == (3, "infeasible", [], None)
    assert "--allow-overloads" in refused["reasons"][-1] and "--allow-overloads" in tfp("solve", "CASE")[1]
    assert tfp("solve", "CASE", "--allow-overloads", "no")[0] == 3
    for flag in (["--allow-overloads", "CASE"], ["CASE", "--allow-overloads", "yes"], ["CASE", "--allow-overloads"]):
        status, found = tfp("solve", "--json", "--car-hour-price", "2", *flag)
        assert (status, found["status"], found["least_shortfall"], found["gap"]) == (0, "overloaded", True, 0)
    assert found["shortfalls"] == [
        {"limit": "tracks", "station": "A", "short_by": 50},
        *(
            {"limit": "line", "from": a, "to": b, "short_by": n}
            for (a, b), n in {"pq": 1, "qr": 3, "rq": 1, "BC": 0.5}.items()
        ),
    ]
    assert (found["satisfying_rate"], found["total"]) == (0, pytest.approx(found["cost"] + found["delay"]))
    # Each day 50 more cars wait at A, 150 and 50 for the first stretch, and 25 for the second.
    assert found["delay"] == found["unavoidable_delay"] == pytest.approx(24 * 275 * 15.5, rel=0.03)
    assert found["money_a_year"]["total"] == pytest.approx(2 * 365 * found["total"])
    assert "p–r    line, both ways" in tfp("solve", "CASE", "--allow-overloads")[1]


def test_compare_names_the_plan_with_the_least_total(tfp):
    frontier = tfp("compare", "china8", "--fluctuation", "0.1", "--json")[1]["frontier"]
    (best,) = [point for point in frontier if point["least_total"]]
    assert (best["cost"], best["total"]) == (32_708.8, min(point["total"] for point in frontier))
    assert "The OMDD plan has the least total" in tfp("compare", "china8", "--fluctuation", "0.1")[1]


def test_the_workbook_and_the_book_have_the_shortfalls(overloaded):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(overloaded)))
    assert [row[0] for row in book["Shortfalls"].values] == ["Where", "p–r", "A", "B→C"]
    assert book["Shortfalls by section"].max_row == 1 + 4
    assert {row[0]: row[1] for row in book["Summary"].values}["Total"] == pytest.approx(overloaded.total)
    assert [cell.value for cell in book["Comparison"][1]][-2:] == ["Delay (car-hours/day)", "Total (car-hours/day)"]
    page = plan_book_bytes(overloaded).decode()
    assert "This plan breaks limits" in page and "<td>p–r</td>" in page and "Held cars are not followed" in page


def test_an_overloaded_plan_is_saved_whole_and_stays_current(overloaded, data_folder):
    study = Study(overloaded.case, solutions={"omad": overloaded.solution})
    assert read_study(Upload("saved.xlsx", write_study(study))).value.solutions == study.solutions
    case = Library("someone", True, data_folder).add(study).case
    assert overloaded.solution in Library("someone", True, data_folder).open(case).results.values()


def test_a_plan_that_fits_replaces_an_overloaded_one_and_a_cheaper_one_with_more_overload_does_not():
    case = line("ABC", [None, 10, None], {("A", "C"): 30, ("A", "B"): 5, ("B", "C"): 5}, allow_overloads="yes")
    task, pool = Task(case, "omad"), Pool()
    fitting, sorting = solve(case).solution, solve(with_station(case, "B", classification_capacity=None)).solution
    short = replace(sorting, status="overloaded", shortfalls=(Shortfall("classification", "B", 20),))
    for order in ((short, fitting), (fitting, short)):
        pool.solutions.clear()
        for solution in order:
            pool.add(task, solution)
        assert (pool.solutions[task.key].plan, pool.solutions[task.key].shortfalls) == (fitting.plan, ())
    pool.solutions[task.key] = short
    pool.add(other := Task(case, "omdd"), solve(case, "omdd").solution)
    pool.share([task, other])
    assert (pool.solutions[task.key].plan, pool.solutions[task.key].status) == (fitting.plan, "feasible")


def test_a_saved_no_plan_does_not_stand_in_the_way_of_an_overloaded_plan():
    pool = Pool()
    strict, allowing = (
        Executor(pool=pool).run([Task(single_line(allow_overloads=a), "omad")])[0] for a in ("no", "yes")
    )
    assert (strict.result.status, allowing.result.status) == ("infeasible", "overloaded")


def test_whether_the_steadier_plan_pays():
    cheapest, steady = (evaluate(china8(car_hour_price=2), published_plan(table)) for table in (TABLE_10, TABLE_11))
    saving = cheapest.total - steady.total
    assert delays.pays_text(steady, cheapest).endswith(
        f"it saves {saving:.0f} car-hours a day ({730 * saving:,.0f} a year)."
    )
    calm = [evaluate(china8(fluctuation=0.03), plan.plan) for plan in (steady, cheapest)]
    assert calm[1].delay > 0 and "it does not pay" in delays.pays_text(*calm)


def test_under_whole_tracks_no_plan_is_said_to_pay_by_a_delay_that_pools_them():
    whole = china8(track_rule="whole")
    cheapest, steady = (evaluate(whole, published_plan(table)) for table in (TABLE_10, TABLE_11))
    assert cheapest.delay > steady.delay + 100
    for text in (delays.pays_text(steady, cheapest), delays.method_text(whole)):
        assert "judged by whole tracks" in text and "saves" not in text
    assert "whole tracks" not in delays.method_text(china8())


def test_the_book_puts_the_line_that_is_shortest_of_paths_first_and_not_a_closed_one_with_little_traffic():
    tables = tables_of(line("ABC", [500] * 3, {("A", "B"): 10, ("B", "C"): 400}))
    case = build_case(replace(tables, sections=tables.sections.assign(line_capacity=[0, 2])))
    result = solve(case.with_settings(allow_overloads="yes"))
    lines = plan_book_bytes(result).decode().rpartition("The tightest lines")[2]
    assert lines.index("B → C") < lines.index("A → B")


def test_a_case_with_no_limits_is_not_said_to_hold():
    result = solve(long_names(4))
    said = [str(headline(result.evaluation, result)), plan_book_bytes(result).decode()]
    assert not any("olds on 100" in text for text in said)
    assert verdict_on(result.evaluation)[:2] == ("caution", "This case has no limits.")
    assert rates.rate_figure(result.evaluation) == "no limits"
    assert summaries.coping({"as it is": result.evaluation})["rate"].isna().all()


def test_the_yards_beyond_the_worst_two_are_given_their_own_shares():
    case = line("ABCDEF", [None, 101, 103, 105, 110, None], {("A", "F"): 100}, fluctuation=0.5)
    plan = Plan.from_routing([(a, "F", b) for a, b in zip("ABCDE", "BCDEF", strict=True)])
    # Of the 101 flows from 50 to 150, 40 overload E and 45 overload D.
    shares = re.search(r"2 more on (\d+)% to (\d+)%\.$", weak_spots(evaluate(case, plan))).groups()
    assert list(map(int, shares)) == pytest.approx([40, 45], abs=1)


@pytest.mark.parametrize("model", ["omad", "omdd", "joint"])
@pytest.mark.parametrize("name", ["fca", "brazil"])
def test_real_railways_are_solved_drawn_and_exported_as_they_stand(shared, name, model):
    case = load_case(shared / "cases" / name).with_settings(allow_overloads=True)
    result = solve(case, model, effort=0.5, workers=2, time_limit=600)
    assert result.status == "overloaded" and not result.evaluation.broken_rules
    assert len(shortfalls.table(case, result.shortfalls)) <= 30
    assert plan_book_bytes(result).count(b"<svg") > 2
    assert read_study(Upload("export.xlsx", workbook_bytes(result))).value.case.stations == case.stations


def test_a_line_with_no_capacity_comes_first_and_has_no_share():
    case = single_line()
    closed = replace(
        case.railway, sections=(replace(case.railway.sections[0], line_capacity=0.0), *case.railway.sections[1:])
    )
    frame = railway_tables.sections(replace(case, railway=closed))
    assert frame["line_capacity"][:3].tolist() == [0, 0, 1]
    assert frame["full"][:3].fillna(-1).tolist() == [-1, -1, 400]


def test_a_line_capacity_of_nothing_is_pointed_out_only_where_trains_must_pass():
    def notes(capacities):
        case = single_line(allow_overloads="yes")
        tables = tables_of(case)
        case = build_case(replace(tables, sections=tables.sections.assign(line_capacity=capacities)))
        return [note for note in solve(case).evaluation.notes if "closed_lines" in note.kinds]

    (note,) = notes([9, 0, 0, None, 9])
    assert note.startswith("Trains must pass 1 stretch whose line capacity is 0 (p–r).")
    assert notes([9, 3, 1, None, 9]) == []


def test_the_verdict_names_a_stretch_as_its_relief_does():
    tables = tables_of(single_line(fluctuation=0.3))
    sections = tables.sections.assign(line_capacity=[9, 4.5, 4.5, None, 9])
    case = build_case(replace(tables, sections=sections, stations=tables.stations.assign(tracks=None)))
    evaluation = solve(case).evaluation
    assert "the line p→r on" in verdict_on(evaluation).reason
    assert [step.place for step in upgrades_for(evaluation).steps] == ["p–r"]
