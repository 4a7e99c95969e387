"""Networks that no section joins are planned in one case, as if each stood alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.brute_force import Oracle
from tests.cases import random_case, tiny_tables
from tests.routed_brute_force import RoutedOracle, looped_case
from tests.solvers.checks import searched
from tfp_core import InputError, load_case, solve
from tfp_core.analysis.scenarios import scenario_case
from tfp_core.io import Upload, read_study, write_study
from tfp_core.model import schema
from tfp_core.model.study import Change, Scenario, Study
from tfp_core.model.unchecked import table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.report import plan_book_bytes, workbook_bytes
from tfp_core.report.pictures.geography import positions


def beside(case):
    """The case, the line P–Q–R, and a yard with no section."""
    first, second = tables_of(case), tiny_tables("PQR")
    alone = table_of(schema.STATIONS, [("Alone", 10, 3, 4)])
    return replace(
        first,
        stations=pd.concat([first.stations, second.stations, alone], ignore_index=True),
        sections=pd.concat([first.sections, second.sections], ignore_index=True),
        flows=pd.concat([first.flows, second.flows]).fillna(0),
    )


def opened(data):
    return read_study(Upload("case.xlsx", data)).value.case


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_the_sum_of_each_networks_own(seed):
    case, reading = (looped_case(seed), RoutedOracle) if seed % 2 else (random_case(seed), Oracle)
    whole, best = build_case(beside(case)), reading(case).best()
    if best is None:
        assert solve(whole).status == "infeasible"
        return
    best += Oracle(build_case(tiny_tables())).best()
    assert solve(whole).cost == pytest.approx(best, abs=0.011)
    assert searched(whole, "omad", best, 20).objective == pytest.approx(best)


def test_they_get_a_warning_when_read_and_a_note_on_the_plan(tmp_path, caplog):
    tables = beside(load_case("china8"))
    tables.stations.to_csv(tmp_path / "stations.csv", index=False)
    tables.sections.to_csv(tmp_path / "sections.csv", index=False)
    tables.flows.to_csv(tmp_path / "flows.csv", index_label="origin")
    (tmp_path / "settings.csv").write_text("setting,value\ntrain_size,55\n")
    result = solve(load_case(tmp_path))
    for said in (caplog.text, " ".join(result.evaluation.notes)):
        assert "2 separate networks" in said and "3 stations (P, Q, R)" in said and "No section reaches Alone" in said
    assert opened(workbook_bytes(result)) == opened(write_study(Study(result.case))) == result.case
    assert b"Alone" in plan_book_bytes(result)


@pytest.mark.parametrize("as_rows", [False, True])
def test_a_flow_between_two_networks_is_refused_with_its_place(as_rows):
    tables = beside(load_case("china8"))
    if as_rows:
        tables = replace(tables, shipments=table_of(schema.SHIPMENTS, [("AK", "XA", None, 1), ("AK", "Q", None, 5)]))
    else:
        tables.flows.loc["AK", "Q"] = 5
    with pytest.raises(InputError) as caught:
        build_case(tables)
    (fault,) = caught.value.faults
    assert (fault.table, fault.row, fault.column) == ("flows", *((2, "destination") if as_rows else ("AK", "Q")))
    assert "AK and Q are on separate networks" in fault.message


@pytest.mark.parametrize("placed", [False, True])
def test_each_is_drawn_clear_of_the_others(placed):
    tables = beside(load_case("china8"))
    railway = build_case(tables if placed else replace(tables, stations=tables.stations.assign(x=None))).railway
    places = positions(railway).places
    apart = np.linalg.norm(places[:, None] - places, axis=2) + np.diag([np.inf] * len(places))
    assert apart.min() > 0.05 * np.ptp(places, axis=0).max()
    assert places[railway.part > 0, 1].max() < places[railway.part == 0, 1].min()


def test_a_scenario_may_close_a_branch_that_no_cars_need():
    tables = tiny_tables()
    case = build_case(replace(tables, flows=tables.flows.loc[["A"], ["B"]]))
    assert solve(scenario_case(case, Scenario("shut", (Change("close_section", 0, "B", "C"),)))).cost == 500
