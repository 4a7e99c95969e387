"""Routes as a planner meets them: prescribed, explained, and carried in every file."""

import io
import itertools
import json
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from tests.conftest import ROOT
from tests.railway_reading import RailwayReading
from tfp_core import InputError, Plan, Result, evaluate, export, load_case, load_plan, solve
from tfp_core.analysis.changes import change_list
from tfp_core.analysis.relief import improvements
from tfp_core.analysis.scenarios import scenario_case
from tfp_core.cli import main
from tfp_core.io import Upload, read_study, write_study
from tfp_core.model import schema
from tfp_core.model.names import Names
from tfp_core.model.route_names import stations_in
from tfp_core.model.study import Change, Scenario, Study
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import as_json, detours
from tfp_core.solvers.no_plan.full_lines import helpful_detour


def diamond(routes=(), capacity=3, **settings):
    """From A to D by B takes 4 hours, and by the station X and C takes 5. A sends 100 cars there, and B 100."""
    stations = table_of(schema.STATIONS, [*((name, 10, 2, 4) for name in "ABCD"), ("X",)]).assign(
        kind=["yard"] * 4 + ["station"]
    )
    sections = table_of(schema.SECTIONS, [("A", "B", 2), ("B", "D", 2), ("A", "X", 1), ("X", "C", 1), ("C", "D", 3)])
    sections["line_capacity"] = [None, capacity, None, None, None]
    flows = pd.DataFrame({"D": [100.0, 100.0]}, ["A", "B"])
    tables = Tables("diamond", stations, sections, flows, {"train_size": 50} | settings)
    return build_case(replace(tables, routes=table_of(schema.ROUTES, routes)))


AROUND = ("A", "X", "C", "D")


@pytest.fixture(scope="module")
def solved():
    return solve(diamond(max_detour=1.3))


def test_a_full_line_leads_to_an_offer_that_works(solved):
    stuck = solve(diamond())
    assert stuck.status == "infeasible"
    assert "B→D: at mean flows it needs 4 trains a day and takes 3" in stuck.reasons[0]
    assert "raise it to 1.3 or more. In a file, a flag or a program: max_detour." in stuck.reasons[1]
    assert helpful_detour(diamond(), "omad") == helpful_detour(diamond(max_detour=1.2), "omad") == 1.3
    assert (solved.status, solved.cost, solved.plan.routes) == ("optimal", 1100, (AROUND,))
    assert solved.evaluation.cost_parts["detour"] == 100


def test_the_trains_that_cannot_avoid_a_line_are_counted():
    (reason, _) = solve(diamond(capacity=1.5, max_detour=1.3)).reasons
    assert "whatever the routes, it needs 2 trains a day and takes 1.5. So the line is short by 0.5" in reason
    # B's own 100 ± 20 cars stay within 118 on 95% of days.
    reason, *_ = solve(diamond(capacity=2.2, max_detour=1.3, fluctuation=0.2), "omdd").reasons
    assert "B→D: to hold 95.0% of the time it needs 2.36 trains a day and takes 2.2" in reason


def test_a_detour_is_explained(solved):
    why = "avoids B→D, which has 2 trains a day of 3"
    assert detours.trains(solved.evaluation).to_numpy().tolist() == [["A", "D", "direct", 100, 1, 100, why, "X, C"]]
    assert detours.flows(solved.evaluation).to_numpy().tolist() == [["A", "D", "", 100, 1, 100, why, "X, C"]]
    plain = evaluate(solved.case, Plan.from_routing(solved.plan.routing))
    assert (plain.cost, [overload.trains for overload in plain.overloads]) == (1000, [1])
    assert change_list(plain, solved.evaluation) == ["A→D runs via X, C instead of via B, 100 cars a day"]


def test_one_more_train_path_saves_the_detour(solved):
    (option,) = improvements(solved.evaluation)
    assert (option.station, option.what, solve(option.case).cost) == ("B–D", "One more train path on B–D", 1000)


@pytest.mark.parametrize("via", ["X, C", "C", "a → x → c → d", "X-C", "X C"])
def test_a_prescribed_route_holds_without_detours(via):
    result = solve(diamond([("A", "D", via)], capacity=None).with_rules(pins=[("A", "D")]))
    assert (result.status, result.cost, result.plan.routes) == ("optimal", 1100, (AROUND,))
    assert result.case.fingerprint("omad") != replace(result.case, routes=()).fingerprint("omad")


def test_default_paths_fill_in_a_route_around_one_waypoint():
    tables = tables_of(load_case("net40"))
    routes = RailwayReading(build_case(tables)).routes
    simple = [
        (a, via, b, way)
        for a, via, b in itertools.permutations(list(routes)[::5], 3)
        if len(way := (*routes[a][via], *routes[via][b][1:])) == len(set(way)) and via not in routes[a][b]
    ]
    wanted = {(a, b): (via, way) for a, via, b, way in simple}
    rows = table_of(schema.ROUTES, [(a, b, via) for (a, b), (via, _) in wanted.items()])
    assert len(wanted) > 10
    assert build_case(replace(tables, routes=rows)).routes == tuple(way for _, way in wanted.values())


def test_names_may_hold_the_marks_that_part_them():
    names = Names(["Rio", "Rio Claro", "Saint-Denis", "Mills, East", "Claro"])
    assert stations_in("Rio Claro - Saint-Denis, Mills, East; Rio", names) == [
        "Rio Claro",
        "Saint-Denis",
        "Mills, East",
        "Rio",
    ]


@pytest.mark.parametrize(
    ("rows", "column", "words"),
    [
        ([("A", "D", "B, C")], "via", "it runs A → B → A → X → C → D"),
        ([("A", "D", "X, A, B")], "via", "passes A twice"),
        ([("A", "D", "X, Cee Junction")], "via", "'Cee Junction'"),
        ([("A", "Q", "X")], "to", "'Q'"),
        ([("A", "D", "B"), ("A", "D", "C")], "to", "Row 1 already"),
    ],
)
def test_a_bad_prescribed_route_is_refused_with_its_row(rows, column, words):
    with pytest.raises(InputError) as caught:
        diamond(rows)
    (fault,) = caught.value.faults
    assert (fault.table, fault.row, fault.column) == ("routes", len(rows), column)
    assert words in fault.message


@pytest.mark.parametrize("history", [False, True])
def test_unit_trains_take_a_prescribed_route_and_pay_for_it(make_history, history):
    tables = replace(
        tables_of(diamond([("A", "D", "C")], held_out_share=0)),
        flows=pd.DataFrame(),
        commodities=table_of(schema.COMMODITIES, [("ore", None, 80, 1)]),
        shipments=table_of(schema.SHIPMENTS, [("A", "D", "ore", 160), ("B", "D", None, 100)]),
    )
    case = build_case(tables)
    result = solve(make_history(case) if history else case)
    found = as_json.of_result(result)
    assert (found["status"], found["cost"], found["running_cost"]) == ("optimal", 500 + 160, 2 * 160 * 4 + 200)
    trains = {each["from"] + each["to"]: each["trains"] for each in found["sections"]}
    assert trains == {"AX": 2, "XC": 2, "CD": 2, "BD": 2, "DB": 2, "BA": 2}
    assert [flow["hours"] for flow in found["flows"] if flow["commodity"]] == [5, 4]


@pytest.fixture
def make_history(tmp_path):
    def with_history(case):
        (tmp_path / "case.xlsx").write_bytes(write_study(Study(case)))
        rows = [f"2025-01-0{day},{flow}" for day in (1, 2) for flow in ("A,D,ore,160", "B,D,,100")]
        (tmp_path / "days.csv").write_text("\n".join(["date,origin,destination,commodity,cars", *rows]))
        return load_case(tmp_path / "case.xlsx", history=tmp_path / "days.csv")

    return with_history


def test_a_closed_section_ends_a_route_over_it():
    case = diamond([("A", "D", "C"), ("D", "A", "B")])
    closed = scenario_case(case, Scenario("works", (Change("close_section", 0, "C", "X"),)))
    assert closed.routes == (("D", "B", "A"),)


def test_routes_travel_in_every_file(solved, tmp_path, capsys):
    case = replace(solved.case, routes=(("D", "C", "X", "A"),), baseline=solved.plan)
    result = solve(case)
    saved = write_study(Study(case, solutions={"omad": result.solution}))
    study = read_study(Upload("saved.xlsx", saved)).value
    assert (study.case, study.case.baseline, study.solutions["omad"].plan) == (case, solved.plan, solved.plan)
    export(result, tmp_path / "export.xlsx")
    assert load_case(tmp_path / "export.xlsx") == case
    assert {"Train detours", "Flow detours"} <= set(
        openpyxl.load_workbook(io.BytesIO((tmp_path / "export.xlsx").read_bytes())).sheetnames
    )
    files = {
        "result.json": json.dumps(as_json.of_result(result)),
        "routing.csv": 'station,destination,next,route\nA,D,D,"X, C"\nB,D,D,\n',
        "blocks.csv": "from,to,route\nA,D,A-X-C-D\nB,D,\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "saved.xlsx").write_bytes(write_study(Study(solved.case, solutions={"omad": solved.solution})))
    for name in (*files, "export.xlsx", "saved.xlsx"):
        assert load_plan(tmp_path / name, case) == solved.plan, name
    assert main(["evaluate", str(tmp_path / "export.xlsx"), "--plan", str(tmp_path / "result.json")]) == 0
    assert "avoids B→D" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("name", "text", "row"),
    [
        ("plan.csv", "station,destination,next,route\nB,D,D,\nA,D,D,C\n", 3),
        (
            "plan.json",
            json.dumps({"blocks": [{"from": "B", "to": "D"}, {"from": "A", "to": "D", "route": ["A", "C", "D"]}]}),
            2,
        ),
    ],
)
def test_a_route_that_is_no_path_is_refused_with_its_row(solved, name, text, row):
    with pytest.raises(InputError) as caught:
        load_plan(Upload(name, text.encode()), solved.case)
    assert [(fault.file, fault.row) for fault in caught.value.faults] == [(name, row)]
    assert "no section leads from A to C" in str(caught.value)


def test_a_header_that_is_split_over_two_rows_is_refused(solved):
    with pytest.raises(InputError, match="no column for"):
        load_plan(Upload("plan.csv", b"station,destination,route\nfrom,to\nA,D"), solved.case)
    with pytest.raises(InputError):
        load_plan(Upload("plan.csv", b"from,to\nto,route\nA,D"), solved.case)


def test_ways_that_break_the_rules_are_named(solved):
    def broken(case, rows, routes=()):
        return " ".join(evaluate(case, Plan.from_routing(rows, routes)).broken_rules)

    assert "the way of A→D is 1.250 times" in broken(diamond(max_detour=1.2), solved.plan.routing, [AROUND])
    assert "leave their default paths: A→D" in broken(diamond(), solved.plan.routing, [AROUND])
    assert "The cars of B→D pass B twice" in broken(diamond(max_detour=5), ["BDA", "ADD"])
    with pytest.raises(InputError, match="go round in a circle"):
        broken(solved.case, ["BDA", "ADB"])
    with pytest.raises(InputError, match="not on the way"):
        broken(diamond(), ["ADC", "CDD"])


def test_routes_saved_in_version_2_are_still_current():
    study = read_study(ROOT / "tests" / "data" / "routes_solved_version_2.xlsx").value
    result = Result(study.case, study.solutions["omad"])
    assert (result.stale, result.cost) == (False, 1100)
    assert result.plan.routes == study.case.routes == study.case.baseline.routes == (AROUND,)
