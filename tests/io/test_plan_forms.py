"""One plan of china8 in each form that railways write, and what is wrong with a plan named by its rows."""

import csv
from dataclasses import replace

import pytest

from tests.cases import china8
from tests.io.layouts import NAMES, as_csv, as_xlsx
from tests.io.test_once_read import read, tables
from tfp_core import InputError, Plan, evaluate, load_case, load_plan
from tfp_core.io import Upload, read_plan, read_study, write_study
from tfp_core.model.study import Study

CASE = china8()
# For each yard, the next one for each destination. It is no cheapest way over its blocks.
MATRIX = """
-   XA  XA  HD  TJ  YL  XA  HF
AK  -   ZZ  HD  TJ  YL  ZMD ZMD
XA  XA  -   HD  TJ  YL  ZMD HF
AK  XA  ZZ  -   TJ  YL  ZMD ZMD
HD  XA  ZZ  HD  -   HD  HD  HD
AK  XA  XA  HD  TJ  -   XA  HF
AK  XA  ZZ  HD  TJ  YL  -   HF
ZMD XA  ZZ  HD  TJ  ZMD ZMD -
"""
CELLS = [line.split() for line in MATRIX.strip().splitlines()]
ROUTING = [
    (a, b, c) for a, line in zip(NAMES, CELLS, strict=True) for b, c in zip(NAMES, line, strict=True) if c != "-"
]
PLAN = Plan.from_routing(ROUTING)
TRAINS = {(a, c): [goal for at, goal, onward in ROUTING if (at, onward) == (a, c)] for a, _, c in ROUTING}


def book(header, cell):
    return [header, *([a, b, cell(b, goals)] for (a, b), goals in TRAINS.items())]


def beyond(words):
    return lambda end, goals: end + words * (len(goals) > 1)


def stops(origin, goal):
    onward = next(c for a, b, c in ROUTING if (a, b) == (origin, goal))
    return [] if onward == goal else [onward, *stops(onward, goal)]


def excepting(form):
    def cell(end, goals):
        return form.format(end, "、".join(name for name in NAMES if name not in goals)) if len(goals) > 1 else end

    return cell


FORMS = {
    "lists": book(["From", "To", "Destinations included"], lambda _, goals: ", ".join(goals)),
    "remarks": book(["From", "To", "Remarks"], lambda _, goals: "Cars for " + " and ".join(goals)),
    "a header in Polish": book(["From", "To", "Relacje"], lambda _, goals: " ".join(goals)),
    "only the further destinations": book(
        ["Yard", "Train to", "Cars for"], lambda end, goals: "/".join(set(goals) - {end})
    ),
    "and beyond": book(["Yard", "Train destination", "Cars for"], beyond(" and beyond")),
    "the rest": book(["Yard", "Train to", "Cars for"], beyond(" and all others")),
    "exceptions": book(["Yard", "Train to", "Cars for"], excepting("{} and beyond (except {})")),
    "exceptions alone": book(["Yard", "Train to", "Cars for"], excepting("except {1}")),
    "Chinese": book(["发站", "到站", "编组内容"], beyond("及其以远")),
    "Chinese exceptions": book(["发站", "到站", "编组内容"], excepting("{}及其以远（{}除外）")),
    "Chinese exceptions first": book(["发站", "到站", "附注"], excepting("{}以远，不含{}")),
    "Russian": book(["Станция формирования", "Станция назначения", "Назначение групп вагонов"], beyond(" и далее")),
    "Russian exceptions": book(
        ["Станция", "Назначение поезда", "Примечание"], excepting("Вагоны на {} и далее, кроме {}")
    ),
    "yards as headings": [
        ["Yard", "Train to", "Cars for"],
        *(
            row
            for yard in NAMES
            for row in [[yard, "", ""], *(["", b, ", ".join(g)] for (a, b), g in TRAINS.items() if a == yard)]
        ),
    ],
    "every sorting": [["From", "To", "Sorted at"], *([a, b, ", ".join(stops(a, b))] for a, b, _ in ROUTING)],
    "the first sorting": [["发站", "到站", "改编站"], *([a, b, "".join(stops(a, b)[:1])] for a, b, _ in ROUTING)],
    "from, to, next": [["From", "To", "Next"], *ROUTING],
    "a matrix": [["At \\ For", *NAMES], *([name, *line] for name, line in zip(NAMES, CELLS, strict=True))],
    "a matrix with remarks": [
        ["At", *NAMES, "Note"],
        *([n, *line, "seen"] for n, line in zip(NAMES, CELLS, strict=True)),
    ],
    "a matrix turned": [
        ["", *NAMES],
        *([name, *line] for name, line in zip(NAMES, zip(*CELLS, strict=True), strict=True)),
    ],
}


def plan_in(rows, case=CASE, write=lambda rows: as_csv(rows, "\t")):
    return read_plan(Upload("plan", write(rows)), case.stations, network=case.network, detours=case.allows_detours)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("in_a_workbook", [False, True])
def test_each_form_gives_the_same_plan(form, in_a_workbook):
    rows = [["Formation plan 2025"], *FORMS[form]]
    reading = plan_in(rows, write=lambda rows: as_xlsx({"Лист1": rows})) if in_a_workbook else plan_in(rows)
    assert (reading.value, reading.warnings) == (PLAN, ())
    evaluation = evaluate(CASE, reading.value)
    assert (round(evaluation.cost, 1), evaluation.routing_note) == (33308.9, None)


def tables_with_ranges_of_codes(code="{}"):
    found, codes = tables(), {name: 1000 + 100 * n for n, name in enumerate(NAMES)}
    header, *rows = found["stations"]
    found["stations"] = [[*header, "code"], *([*row, code.format(codes[row[0]])] for row in rows)]
    ranges = book(
        ["Station", "Next", "Destination"], lambda _, goals: ", ".join(f"{codes[g]}–{codes[g] + 99}" for g in goals)
    )
    return found | {"baseline": as_csv(ranges, ";")}


@pytest.mark.parametrize("code", ["{}", "{}05"])
def test_ranges_of_codes_in_a_cases_own_table(code):
    reading = read(tables_with_ranges_of_codes(code))
    assert (reading.value.case.baseline, reading.warnings) == (PLAN, ())


HEADER = ["Yard", "Train to", "Cars for"]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([HEADER, ["AK", "XA", "XA, HF"], ["AK", "ZZ", "ZZ, HF"]], "Rows 2 and 3 both take the cars at AK for HF"),
        ([HEADER, ["AK", "XA", "ZZ and beyond"], ["AK", "ZZ", "ZZ and beyond"]], "Rows 2 and 3 both take"),
        ([HEADER, ["AK", "XA", "XA, HF"], ["XA", "AK", "AK, HF"]], "HF go round in a circle, AK→XA→AK, by rows 2, 3"),
        ([["station", "destination", "next"], ["AK", "HF", "XA"], ["XA", "HF", "AK"]], "circle.*by rows 2, 3"),
        ([HEADER, ["AK", "XA", "XA, ZDM"]], "row 2, column Cars for: 'ZDM' is not a station.*'ZMD'"),
        ([HEADER, ["AK", "XA", "XA"], ["AQ", "XA", "XA"]], "row 3, column Yard: 'AQ' is not a station"),
        ([HEADER, ["AK", "TJ", "TJ, HF"]], "row 2, column Train to: TJ is not on the way from AK to HF"),
        ([HEADER, ["AK", "XA", "1000-1099"]], "no station has a code"),
        (
            [["From", "To", "Sorted at"], ["AK", "HF", "XA, ZZ"], ["XA", "HF", "ZMD"]],
            "row 3.*Row 2 sends the cars at XA",
        ),
    ],
)
def test_what_is_wrong_is_named_by_its_rows(rows, said):
    with pytest.raises(InputError, match=said):
        plan_in(rows)


def test_a_remark_among_destinations_is_named_and_its_cars_are_said_to_be_routed():
    rows = [list(row) for row in FORMS["remarks"]]
    rows[1][2] = "see order 12"
    reading = plan_in(rows)
    assert "row 2, column Remarks: 'see order 12' was not read" in reading.warnings[0]
    assert "AK for ZZ, AK for ZMD" in evaluate(CASE, reading.value).routing_note


@pytest.mark.parametrize("header", [["Origin", "Destination", "Remarks"], ["Yard", "Train to", "Notes"]])
def test_a_list_of_blocks_is_said_to_be_routed_also_after_saving(header):
    plan = load_plan(Upload("plan.csv", as_csv(book(header, lambda *_: "daily"))), CASE)
    assert evaluate(CASE, plan).cost < evaluate(CASE, PLAN).cost
    saved = read_study(Upload("case.xlsx", write_study(Study(replace(CASE, baseline=plan)))))
    assert "the program chose the cars" in evaluate(CASE, saved.value.case.baseline).routing_note and not saved.warnings


def test_a_destination_may_be_any_station():
    case = load_case("coastline")
    network, start = case.network, case.network.index["WES"]
    paths = {name: network.paths.path(network.places[start], n) for n, name in enumerate(case.railway.names)}
    yards = {name: [case.railway.names[s] for s in path if case.railway.is_yard[s]] for name, path in paths.items()}
    station, (_, first, *_, last) = next((s, y) for s, y in yards.items() if len(y) > 2 and s not in case.stations)
    reading = plan_in([HEADER, ["WES", first, case.railway.title(station)]], case)
    assert (set(reading.value.routing), reading.warnings) == ({("WES", first, first), ("WES", last, first)}, ())
    split = plan_in([HEADER, ["WES", first, station], ["WES", last, last]], case)
    assert ("WES", last, last) in split.value.routing and f"{station} with {last} (row 2)" in split.warnings[0]


def test_the_plans_that_were_found_to_be_misread(shared):
    root = shared / "files" / "awkward"
    rows = csv.reader((root / "index.tsv").read_text().splitlines(), delimiter="\t")
    costs = {name: 33308.9 if "33308.9" in right else 32662.2 for name, flag, right, _ in rows if flag == "--baseline"}
    assert {name: round(evaluate(CASE, load_plan(root / name, CASE)).cost, 1) for name in costs} == costs
    assert len(costs) == 7 and load_case(root / "book_code_ranges").baseline == PLAN
