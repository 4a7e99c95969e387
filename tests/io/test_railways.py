"""A whole railway's tables as files, and as a saved case."""

import io
import shutil
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from tests.cases import railway_tables, tiny_tables
from tfp_core import InputError, Result, load_case, solve
from tfp_core.io import (
    ReadOptions,
    Upload,
    read_flows,
    read_history,
    read_study,
    samples,
    template,
    write_flows,
    write_history,
    write_study,
)
from tfp_core.io.study import write_case
from tfp_core.model.accounting import account
from tfp_core.model.reduction import Fate
from tfp_core.model.schema import SHIPMENTS
from tfp_core.model.study import Change, Scenario, Study
from tfp_core.model.unchecked import table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.report.pictures.geography import positions
from tfp_core.report.workbook import workbook_bytes


@pytest.fixture(scope="module")
def coast():
    return load_case("coastline")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(samples()["coastline"], tmp_path / "coast")


def reopened(study):
    return read_study(Upload("case.xlsx", write_study(study))).value


def test_the_sample_reads_as_pandas_reads_it_and_without_a_warning(coast):
    flows, history = (pd.read_csv(samples()["coastline"] / f"{name}.csv") for name in ("flows", "history"))
    assert not read_study("coastline").warnings
    assert sum(share.tonnes for share in account(coast).values()) == pytest.approx(flows.tonnes.sum())
    assert coast.history.cars.sum(axis=1) @ pd.DatetimeIndex(coast.history.dates).days_in_month == pytest.approx(
        history.tonnes.sum()
    )


def test_a_history_needs_no_flows_table_and_may_come_by_flag(folder, coast):
    (folder / "flows.csv").unlink()
    assert load_case(folder).history == coast.history
    history = shutil.move(folder / "history.csv", folder.parent)
    assert load_case(folder, history=history).history == coast.history
    with pytest.raises(InputError, match="flows table: The table is missing"):
        load_case(folder)


def test_faults_that_need_the_whole_railway_still_quote_the_files_row(folder):
    with (folder / "history.csv").open("a") as file:
        file.write("2025-12,Westport,Central,Gravel,900\n")
    rows = len((folder / "history.csv").read_text().splitlines())
    with pytest.raises(InputError, match=f"history.csv, history table, row {rows}, column commodity: 'Gravel'"):
        load_case(folder)
    assert (
        load_case(folder, options=ReadOptions(tonnes_per_car=30)).history.shipments.in_tonnes.tolist().count(False) == 1
    )


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,cars\nWestport Docks,EAS,5\nwes,Eastport,7\nAtlantis,EAS,2\nPit 2,MIN,1\n",
        "from\\to,Eastport,MIN\nWestport Docks,5,\nWES,7,\nAtlantis,2,\nPit 2,,1\n",
    ],
)
def test_rows_and_matrices_take_any_name_and_warn_of_what_is_left_out(make, coast, caplog, text):
    case = load_case("coastline", flows=make.text(text))
    assert (case.flows.sum(), case.flows[case.network.ends(("WES", "EAS"))]) == (12, 12)
    assert (account(case)[Fate.UNKNOWN].cars, account(case)[Fate.SAME_STATION].cars) == (2, 1)
    assert "Atlantis" in caplog.text and "at one station: MIN" in caplog.text


def test_an_export_is_mapped_onto_tonnes_and_commodities(make, coast):
    file = make.text("Mes;De;Para;Carga;TU\n2025-02;WES;EAS;steel;1736\n")
    mapping = {"date": "Mes", "origin": "De", "destination": "Para", "commodity": "Carga", "tonnes": "TU"}
    case = load_case("coastline", history=file, options=ReadOptions(columns=mapping))
    assert account(case)[Fate.PLANNED] == pytest.approx((62, 1, 1))


def test_name_and_longitude_keep_the_meaning_that_they_had(make, china, china_rows):
    head, *rows = china_rows["stations"]
    china_rows["stations"] = [
        ["name", *head[1:], "longitude", "latitude"],
        *([*row, 500 * i, 7] for i, row in enumerate(rows)),
    ]
    case = load_case([make.csv(rows, f"{table}.csv") for table, rows in china_rows.items()])
    assert case.fingerprint("omdd") == china.fingerprint("omdd")
    assert positions(case.railway).places[3].tolist() == [1500, 7]


def test_everything_comes_back_from_a_saved_case_an_export_and_csv(coast, monkeypatch):
    scenario = Scenario(
        "more", (Change("commodity", 20, commodity="Steel"), Change("line_capacity", -10, "CEN", "HIL"))
    )
    cases = [
        coast,
        replace(coast, other_ranges=(("MIN", "PIE", 0.4),)),
        *(build_case(railway_tables(seed)) for seed in range(4)),
    ]
    # Rows stay rows even where nothing else in the case calls for them.
    cases.append(
        build_case(tiny_tables().with_flows(table_of(SHIPMENTS, [("A", "Nowhere", "coal", 3), ("A", "B", None, 2)])))
    )
    for case in cases:
        study = reopened(Study(case, scenarios=(scenario,)))
        assert (study.case, study.scenarios) == (case, (scenario,))
        assert load_case(Upload("plan.xlsx", workbook_bytes(solve(case)))) == case
    directory = coast.railway.directory
    rows = read_flows(Upload("f.csv", write_flows(coast)), directory).value
    assert build_case(tables_of(coast).with_flows(rows)) == coast
    assert read_history(Upload("h.csv", write_history(coast.history)), directory).value == coast.history
    monkeypatch.setattr(write_case, "HISTORY_SHEET_ROWS", 30)
    assert reopened(Study(replace(coast, history=None))).case.shipments == coast.shipments


def test_a_faulty_draft_of_the_new_tables_is_kept_as_typed(coast):
    tables = tables_of(coast)
    tables.commodities.loc[1, "tonnes_per_car"] = "lots"
    tables.aliases.loc[1, "station"] = "Nowhere"
    draft = reopened(Study(coast, tables)).draft
    assert (draft.commodities.loc[1, "tonnes_per_car"], draft.aliases.loc[1, "station"]) == ("lots", "Nowhere")
    draft.commodities.loc[1, "tonnes_per_car"], draft.aliases.loc[1, "station"] = 95, "WES"
    assert build_case(draft) == coast


def test_plans_saved_in_version_2_are_still_current(data):
    study = read_study(data / "coastline_solved_version_2.xlsx").value
    results = [Result(study.case, solution) for solution in study.solutions.values()]
    assert [(r.model, r.stale, round(r.cost, 1)) for r in results] == [
        ("omad", False, 12846.5),
        ("omdd", False, 12974.2),
    ]


def test_a_simple_case_gets_no_new_columns(china):
    for data in (template(), write_study(Study(china))):
        book = openpyxl.load_workbook(io.BytesIO(data))
        assert (book["stations"].max_column, book["sections"].max_column, "aliases" in book) == (11, 6, False)


def test_the_whole_railways_template_loads_once_filled_in(make):
    book = openpyxl.load_workbook(io.BytesIO(template(whole_railway=True)))
    for row in (["A", 11, 2, 3], ["B", 11, 2, 3], ["m", *[None] * 10, "Mine", "station"]):
        book["stations"].append(row)
    for row in (["A", "B", 4, 5], ["m", "A", 1, 2, None, None, 30, 10]):
        book["sections"].append(row)
    book["commodities"].append(["coal", 60, None, 1])
    book["aliases"].append(["Pit", "Mine"])
    book["flow history"].append(["2025-04", "Pit", "B", "coal", None, 18000])
    next(row for row in book["settings"] if row[0].value == "train_size")[1].value = 50
    reading = read_study(make.saved(book))
    assert (account(reading.value.case)[Fate.PLANNED], reading.warnings) == ((600, 10, 10), ())
