"""Today's `tfp` against what each release did. `contract.py` recorded them."""

import io
import json

import openpyxl
import pytest

from tests.cli import contract
from tests.words.cases import SUBJECTS
from tfp_core import load_case
from tfp_core.report import workbook_bytes


def record(name):
    return json.loads((contract.RECORDS / f"{name}.json").read_text("utf-8"))


RELEASES = {name: record(name) for name in ("f2980c7", "7a4ef8f")}
RELEASED_RUNS = [(release, run) for release, seen in RELEASES.items() for run in seen["runs"]]
EXPORTS = [run for run, seen in RELEASES["7a4ef8f"]["runs"].items() if seen["sheets"]]
FROM_PYTHON = record("7a4ef8f_from_python")
RESULT_SHEETS = [
    *("Summary", "Formation plan", "Changes", "Shortfalls"),
    *("Blocks", "Routing", "Station loads", "Where it fails", "Other pairs", "Not carried"),
    *("Where lines fail", "Traffic", "Line loads", "Block routes", "Train detours", "Flow detours", "Door to door"),
    *("Days", "Comparison", "Frontier", "Shortfalls by section", "Late flows"),
]


def settled(sheets):
    """A release's headings, with the three points on which the releases disagree decided."""
    found = {}
    for name, row in sheets.items():
        if row == ["Note"]:
            # A yard that makes up no blocks has the headings of the others, as in f2980c7.
            row = RELEASES["f2980c7"]["runs"]["solve"]["sheets"]["F1 AK"]
        if "Leaves" in row and "Route" not in row and "Traffic" not in sheets:
            # Where f2980c7 could plan the case, its columns stay where they were.
            row = [*(heading for heading in row if heading != "Leaves"), "Leaves"]
        found[name] = ["Maximum blocks" if heading == "Most blocks" else heading for heading in row]
    return found


def assert_kept(released, now):
    """New sheets may be added, and new columns at the end."""
    wanted = settled(released)
    assert {name: now.get(name, [])[: len(row)] for name, row in wanted.items()} == wanted


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("contract")


@pytest.fixture(scope="module")
def today(out):
    seen = {}

    def observed(run):
        if run == "evaluate railway":
            observed("railway")
        if run not in seen:
            seen[run] = contract.observe(run, out)
        return seen[run]

    return observed


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_flag_is_there(release):
    now = contract.flags()
    for command, flags in RELEASES[release]["flags"].items():
        assert flags and set(flags.split()) <= set(now[command].split())


@pytest.mark.parametrize(("release", "run"), RELEASED_RUNS)
def test_a_run_keeps_its_exit_code_keys_sheets_and_headings(today, release, run):
    then, now = RELEASES[release]["runs"][run], today(run)
    assert now["exit"] == then["exit"]
    assert set(then["keys"].split()) - set(now["keys"].split()) == set()
    assert_kept(then["sheets"], now["sheets"])
    # The releases had these two only sometimes, and so in no fixed place.
    in_order = [name for name in then["sheets"] if name not in ("Other pairs", "Changes")]
    assert [name for name in now["sheets"] if name in in_order] == in_order


@pytest.mark.parametrize("name", FROM_PYTHON)
def test_an_export_from_python_or_the_dashboard_keeps_its_sheets_and_headings(name):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(*SUBJECTS[name]())))
    assert_kept(FROM_PYTHON[name], contract.headings(book))


@pytest.mark.parametrize("run", EXPORTS)
def test_every_sheet_of_results_is_always_there(today, run):
    assert list(today(run)["sheets"])[: len(RESULT_SHEETS)] == RESULT_SHEETS


def test_sheets_without_rows_have_the_headings_of_those_with_rows(today):
    empty, full = today("no plan")["sheets"], today("compare")["sheets"]
    assert {name: empty[name] for name in RESULT_SHEETS} == {name: full[name] for name in RESULT_SHEETS}
    assert today("evaluate")["sheets"]["Comparison"] == full["Comparison"]


def answer(*words):
    status, printed = contract.run(*map(str, words), "--json")
    assert status == 0
    return json.loads(printed)


@pytest.mark.parametrize("run", [run for run in EXPORTS if run != "no plan"])
def test_the_export_reads_back_as_a_case_and_as_a_plan_with_no_warning(today, out, run):
    today(run)
    path = out / f"{run}.xlsx"
    summary = {row[0]: row[1] for row in openpyxl.load_workbook(path)["Summary"].values}
    read = answer("evaluate", path, "--plan", path, "--baseline", path)
    assert (read["warnings"], read["changes"]) == ([], 0)
    assert read["cost"] == pytest.approx(summary["Cost"])


@pytest.mark.parametrize(("version", "cost"), [(1, 32736.3), (2, 32662.2)])
@pytest.mark.parametrize("sheet", [(), ("--sheet", "Blocks")])
def test_a_released_export_reads_back_with_no_warning(version, cost, sheet):
    path = contract.ROOT / f"tests/data/china8_export_version_{version}.xlsx"
    read = answer("evaluate", "china8", "--plan", path, *sheet)
    assert (read["cost"], read["warnings"]) == (cost, [])
    assert answer("solve", path, "--baseline", path)["warnings"] == []


def test_a_long_route_is_one_row_of_each_sheet(today, out):
    today("routes")
    book, case = openpyxl.load_workbook(out / "routes.xlsx"), load_case(contract.ROOT / "tests/data/long_route")
    wayside = [name for name in case.railway.names if name.startswith("Wayside")]
    for name in ("Blocks", "Routing", "Block routes", "Train detours", "Flow detours"):
        _, row = book[name].values
        assert ", ".join(wayside) in str(row).replace(" → ", ", ")
