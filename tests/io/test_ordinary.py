"""Ordinary files are read right, or asked about. None is misread in silence."""

import csv
import datetime
import io
import json
import os
import random
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from tests.conftest import ROOT
from tests.io import layouts
from tests.io.layouts import CASE, FLOWS, NAMES, PAIRS, as_csv, as_xlsx, matrix
from tfp_core import InputError, ReadOptions, load_case, solve
from tfp_core.cli import main
from tfp_core.io import Ambiguous, AnswerBook, Upload, layout_of, read_flows, read_history, read_study, write_study
from tfp_core.model.study import Study

DIRECTORY = CASE.railway.directory


def answering(read, answers):
    """What is read once each question and each doubt has its answer, and the options that were asked for."""
    given = {}
    while True:
        try:
            outcome = read(ReadOptions(**given))
            for doubt in getattr(outcome, "doubts", ()):
                raise doubt
            return outcome, set(given)
        except Ambiguous as question:
            assert question.option not in given, question
            given[question.option] = answers[question.option]


def flows_of(data, **options):
    return read_flows(Upload("flows", data), DIRECTORY, ReadOptions(**options))


@pytest.mark.parametrize("write", [layouts.random_rows, layouts.random_matrix])
def test_flows_in_any_mix_of_layouts(write):
    for seed in range(150):
        data, answers = write(random.Random(seed))
        reading, _ = answering(
            lambda options, data=data: read_flows(Upload("flows", data), DIRECTORY, options), answers
        )
        assert reading.value == pytest.approx(FLOWS), seed
        assert reading.notes[-1] == "AK sends 132 cars a day to XA."


def test_a_history_in_any_layout():
    for seed in range(30):
        data, _ = layouts.random_history(random.Random(seed))
        days = read_history(Upload("days", data), DIRECTORY).value
        assert days.dates.tolist() == layouts.DAYS, seed
        assert days.cars.sum(axis=1) == pytest.approx(FLOWS.sum() + len(PAIRS) * np.arange(4)), seed
        assert days.cars[:, days.pairs.index(("AK", "XA"))] == pytest.approx([132, 133, 134, 135]), seed


def test_sheets_that_repeat_their_dates_are_not_added_unasked():
    rows = [["date", "origin", "destination", "cars"], *([day, "AK", "XA", 5] for day in layouts.DAYS)]
    book = Upload("days.xlsx", as_xlsx({"plan": rows, "actual": rows}))
    for answer, cars in (("actual", 5), ("*", 10)):
        reading, asked = answering(lambda options: read_history(book, DIRECTORY, options), {"sheet": answer})
        assert (asked, reading.value.cars.ravel().tolist()) == ({"sheet"}, [cars] * 4)


@pytest.mark.parametrize(
    "data",
    [
        as_csv([["from", "to", "13.03", "14.03"], *([a, b, n, n] for a, b, n in PAIRS)]),
        as_csv([["from", "to", "Jul", "Aug"], *([a, b, 31 * n, 31 * n] for a, b, n in PAIRS)]),
        as_xlsx({"1": matrix(), "2": matrix()}),
    ],
    ids=["days across", "months across", "numbered sheets"],
)
def test_dates_without_a_year_are_read_with_a_warning(data):
    reading = read_history(Upload("days", data), DIRECTORY)
    assert reading.value.cars.sum(axis=1) == pytest.approx([FLOWS.sum()] * 2)
    assert "do not name their year" in reading.warnings[0]


def test_a_sheet_for_each_month_is_divided_by_its_own_days():
    book = as_xlsx({"Jan": matrix(FLOWS * 31), "Feb": matrix(FLOWS * 28)})
    days = read_history(Upload("flows 2025.xlsx", book), DIRECTORY).value
    assert (days.period, str(days.dates[1])) == ("month", "2025-02-01")
    assert days.cars.sum(axis=1) == pytest.approx([FLOWS.sum()] * 2)


@pytest.mark.parametrize(
    ("rows", "options", "cars", "warned"),
    [
        ([["from", "to", "cars"], ["XA", "AK", 7]], {"swap": True}, 7, None),
        ([["from", "to", "cars"], ["AK", "XA", 70]], {"amounts_per": "week"}, 10, None),
        ([["from", "to", "cars (thousand a year)"], ["AK", "XA", 3.65]], {}, 10, "divided by 365"),
        ([["from", "to", "cars", "extra"], ["AK", "XA", 7, 2]], {}, 7, "was not read: extra"),
        ([["from", "to", "cars", "extra"], ["AK", "XA", 7, 2]], {"add": "cars+extra"}, 9, None),
        (
            [["from", "to", "cars", "shift"], ["AK", "XA", 7, "day"], ["AK", "XA", 2, "night"]],
            {},
            9,
            "differ in 'shift'",
        ),
        (
            [["from", "to", "cars", "shift"], ["AK", "XA", 7, "day"], ["AK", "XA", 2, "night"]],
            {"keep": "shift=night"},
            2,
            None,
        ),
        (
            [["from", "to", "cars", "year"], ["AK", "XA", 7, 2024], ["AK", "XA", 3, 2025]],
            {"keep": "year=mean"},
            5,
            None,
        ),
        ([["from", "to", "owner"], ["AK", "XA", "ours"], ["AK", "XA", "ours"]], {"one_car_per_row": True}, 2, None),
        ([["wagon no", "from", "to"], [501, "AK", "XA"], [502, "AK", "XA"]], {}, 2, "counted as one car"),
        ([["from", "to", "cars"], ["AK", "XA", 7], [""], ["Note: cars per week"]], {}, 7, "suggests another unit"),
        ([["from", "to", "cars"], ["", "", "per month"], ["AK", "XA", 60]], {}, 2, "divided by 30"),
        ([["Columns: origins. Rows: destinations"], *matrix(FLOWS.T, "")], {}, 132, None),
        ([*matrix(FLOWS.T, ""), [""], ["Note: origins are in columns"]], {}, 132, None),
        ([["wagon", "from", "to"], [52000001, "AK", "XA"], [52000002, "AK", "XA"]], {}, 2, "counted as one car"),
        ([["from", "to", 2024, 2025], ["AK", "XA", 7, 2]], {"columns": {"cars": "2025"}}, 2, "was not read: 2024"),
        ([["from", "to", "loaded", "empty"], ["", "", "a week", "a week"], ["AK", "XA", 14, 7]], {}, 3, "divided by 7"),
        (matrix(corner="Lähtö"), {}, 132, "'Lähtö' by the corner was not understood"),
        (matrix(FLOWS + np.eye(8)), {}, 132, "(8 cars) that start and end at one station"),
    ],
)
def test_what_is_left_over_is_named_and_can_be_corrected(rows, options, cars, warned):
    reading = flows_of(as_csv(rows), **options)
    assert reading.value[0, 1] == pytest.approx(cars)
    assert any(warned in warning for warning in reading.warnings) if warned else not reading.warnings


def test_tables_side_by_side_with_no_rows_are_refused():
    with pytest.raises(InputError, match="no rows below the header"):
        flows_of(b"from,to,cars,,from,to,cars")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([["Loaded"], *matrix(), [""], ["Empty"], *matrix()], "row 13: A second matrix starts here, below"),
        ([[*row, "", *row] for row in matrix()], "column L: A second matrix starts here, beside"),
        ([["from", "to", "cars"], ["AK", "XA", 1], ["AK", "ZZ", 2], ["", "HD", 3]], "row 4, column from"),
    ],
)
def test_a_layout_that_cannot_be_read_is_named(rows, said):
    with pytest.raises(InputError, match=said) as refusal:
        flows_of(as_csv(rows))
    assert len(refusal.value.faults) == 1


def test_a_pivoted_history_is_filled_down_with_a_warning():
    rows = ["date,from,to,cars", "2025-03-13,AK,XA,1", ",,ZZ,2", ",XA,AK,4", "2025-03-14,XA,AK,8", ",,ZZ,16"]
    reading = read_history(Upload("days.csv", "\n".join(rows).encode()), DIRECTORY)
    assert reading.value.cars.sum(axis=1).tolist() == [7, 24]
    assert reading.value.cars[:, reading.value.pairs.index(("XA", "ZZ"))].tolist() == [0, 16]
    assert "'date', 'from' were filled from the row above" in " ".join(reading.warnings).replace(" and ", ", ")


@pytest.mark.parametrize("shown", ["March", "flows"])
def test_a_hidden_sheet_of_flows_is_named(shown):
    reading = flows_of(as_xlsx({shown: matrix(), "February": matrix(FLOWS * 2)}, hidden_sheet="February"))
    assert reading.value.tolist() == FLOWS.tolist()
    assert "not read: 'February'" in reading.warnings[0]


def test_a_planners_workbook_is_no_export_whatever_its_sheets_are_named(china_rows):
    sheets = china_rows | {"flows": matrix(FLOWS * 365), "Summary": matrix(), "Routing": [["a", "b"], ["c", "d"]]}
    with pytest.raises(Ambiguous) as question:
        read_study(Upload("ours.xlsx", as_xlsx(sheets)))
    assert question.value.option == "amounts_per"


def test_a_shifted_row_is_still_refused():
    rows = matrix()
    rows[3] = [rows[3][0], *rows[3][2:], 40]
    with pytest.raises(InputError, match=r"row 4.*looks shifted"):
        flows_of(as_csv(rows))


def test_the_cells_settle_the_marks_in_totals():
    rows = [
        [*row, f"{total:,.0f}".replace(",", ".")] for row, total in zip(matrix()[1:], FLOWS.sum(axis=1), strict=True)
    ]
    reading = flows_of(as_csv([["From", *NAMES, "Total"], *rows], ";"))
    assert (reading.value.tolist(), reading.warnings) == (FLOWS.tolist(), ())


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(
        ROOT / "sample_data" / "china8", tmp_path / "case", ignore=shutil.ignore_patterns("history*")
    )


def sections(head, cell, title=()):
    return [
        *title,
        ["from", "to", *head],
        *([s.start, s.end, cell(s.district_hours), cell(s.pickup_hours)] for s in CASE.railway.sections),
    ]


HOURS = ("district_hours", "pickup_hours")


@pytest.mark.parametrize(
    ("rows", "asked"),
    [
        (sections(("district time (min)", "pickup_minutes"), lambda h: round(60 * h)), set()),
        (sections(HOURS, lambda h: round(60 * h), [["All times in minutes"]]), set()),
        (sections(HOURS, lambda h: round(60 * h)), {"time_unit"}),
        (sections(HOURS, lambda h: f"{int(h)}:{round(h % 1 * 60):02}"), set()),
        (sections(HOURS, lambda h: datetime.time(int(h), round(h % 1 * 60))), set()),
    ],
)
def test_trip_times_in_any_unit(folder, rows, asked):
    (folder / "sections.csv").unlink()
    (folder / "sections.xlsx").write_bytes(as_xlsx({"Sheet1": rows}))
    reading, questions = answering(lambda options: read_study(folder, options), {"time_unit": "minutes"})
    case = reading.value.case
    assert (questions, case.railway.stations) == (asked, CASE.railway.stations)
    assert [s.pickup_hours for s in case.railway.sections] == pytest.approx(
        [s.pickup_hours for s in CASE.railway.sections]
    )


def test_lengths_alone_need_a_speed(folder):
    (folder / "sections.csv").write_bytes(
        as_csv([["from", "to", "km"], *([s.start, s.end, 100] for s in CASE.railway.sections)])
    )
    case, asked = answering(lambda options: load_case(folder, options=replace(options, pickup_speed=25)), {"speed": 50})
    assert (asked, {(s.district_hours, s.pickup_hours) for s in case.railway.sections}) == ({"speed"}, {(2, 4)})


@pytest.mark.parametrize(("column", "first"), [("id", 1), ("Station code", 700010)])
def test_stations_by_id_or_code_and_capacity_by_the_month(folder, column, first):
    header, *rows = csv.reader((folder / "stations.csv").read_text().splitlines())
    code, place = (
        {name: first + len(NAMES) - 1 - n for n, name in enumerate(NAMES)},
        header.index("classification_capacity"),
    )
    header[place] = "Capacity (cars/month)"
    rows = [[code[row[0]], *row[:place], 30 * float(row[place]), *row[place + 1 :]] for row in rows]
    (folder / "stations.csv").write_bytes(as_csv([[column, *header], *rows]))
    (folder / "flows.csv").write_bytes(as_csv([["from", "to", "cars"], *([code[a], code[b], n] for a, b, n in PAIRS)]))
    case = load_case(folder)
    assert (case.flows.tolist(), case.network.classification_limit[0]) == (FLOWS.tolist(), 580)


def test_a_zipped_case_and_what_it_leaves_unread(folder):
    (folder / "bans.json").write_text("[]")
    (folder / "history.csv").write_text("date,origin,destination,cars\n")
    reading = read_study(shutil.make_archive(folder.parent / "zipped", "zip", folder.parent, folder.name))
    assert (reading.value.case, len(reading.warnings)) == (CASE, 2)
    assert "bans.json was not read" in reading.warnings[0] and "history has no rows" in reading.warnings[1]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_an_opendocument_sheet_with_merged_hidden_and_broken_cells(tmp_path):
    rows = [["from", "to", "cars"], ["AK", "XA", 5], ["", "ZZ", 6], ["XA", "AK", 99]]
    (tmp_path / "a.xlsx").write_bytes(
        as_xlsx({"good": rows, "bad": [*rows[:2], ["XA", "AK", "=1/0"]]}, [3], [(1, 0, 2, 0)])
    )
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "ods", "a.xlsx"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    reading = flows_of((tmp_path / "a.ods").read_bytes(), sheet="good", hidden_rows="skip")
    assert (reading.value[0, 1:3].tolist(), reading.value.sum(), reading.warnings) == ([5, 6], 11, ())
    with pytest.raises(InputError, match="#DIV/0!"):
        flows_of((tmp_path / "a.ods").read_bytes(), sheet="bad")


@pytest.mark.parametrize(
    ("part", "cause"), [("xl/workbook.bin", ".xlsb"), ("[Content_Types].xml", "document"), ("a.csv", "ZIP archive")]
)
def test_a_refusal_names_its_cause(part, cause):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(part, "x")
    with pytest.raises(InputError, match=cause):
        flows_of(buffer.getvalue())


def test_an_old_workbook_whose_sectors_lead_in_a_circle_is_refused(data):
    whole = bytearray((data / "flows_small.xls").read_bytes())
    assert flows_of(bytes(whole)).value[0, 1] == 5
    table = 512 * (1 + int.from_bytes(whole[60:64], "little"))
    whole[table + 4 : table + 8] = bytes(4)
    with pytest.raises(InputError, match="damaged"):
        flows_of(bytes(whole))


def test_a_saved_case_opens_without_a_question_however_overloaded():
    slow = tuple(replace(s, district_hours=90.0, pickup_hours=99.0) for s in CASE.railway.sections)
    case = replace(CASE, flows=FLOWS * 40, railway=replace(CASE.railway, sections=slow))
    assert read_study(Upload("saved.xlsx", write_study(Study(case)))).value.case == case


def test_the_command_marks_and_lists_its_warnings(folder, capsys):
    (folder / "more flows.csv").write_text("a,b")
    assert main(["solve", str(folder), "--json"]) == 0
    out, err = capsys.readouterr()
    (warning,) = json.loads(out)["warnings"]
    assert f"Warning: {warning}" in err.splitlines() and "AK sends 132 cars a day to XA." in err


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux allows such a name")
def test_a_folder_whose_name_is_not_utf8(folder):
    named = folder.rename(folder.with_name(os.fsdecode("车流".encode("gbk"))))
    assert main(["solve", str(named), "--excel", str(folder.parent / "out.xlsx")]) == 0
    assert load_case(folder.parent / "out.xlsx").name == "车流"


def test_answers_are_found_again_by_the_layout(tmp_path):
    def layout(title, corner, flows):
        return layout_of([Upload("flows.csv", as_csv([[title], *matrix(flows, corner)]))])

    book, march = AnswerBook(tmp_path / "answers.json"), layout("Flows, March 2025", "Yard", FLOWS)
    book.keep(march, "march.csv", {"swap": True, "sheet": None, "add": []})
    assert book.recall(layout("Flows, April 2026", "Yard", FLOWS * 2)) == ("march.csv", {"swap": True})
    assert book.recall(layout("Flows, April 2026", "Origin", FLOWS)) is None
    book.keep(march, "april.csv", {})
    assert book.recall(march) is None


ANSWERS = {"amounts_per": "year", "slash": "add", "speed": 50}
SPECIAL = {"several_periods": {"keep": "year=2025"}, "several_periods_2.xlsx": {"keep": "Ship date=mean"}}
GIVEN = {"hidden_rows.xlsx": {"hidden_rows": "skip"}}


def test_the_files_that_were_found_to_fail(shared):
    root, wrong = shared / "files" / "ordinary", {}
    for name, flag, _ in list(csv.reader((root / "index.tsv").read_text().splitlines(), delimiter="\t"))[1:]:
        source, table = ("china8", {flag[2:]: root / name}) if flag else (root / name, {})
        try:
            case, _ = answering(
                lambda options, s=source, t=table, n=name: load_case(
                    s, **t, options=replace(options, **GIVEN.get(n, {}))
                ),
                ANSWERS | SPECIAL.get(name, {}),
            )
        except InputError as error:
            wrong[name] = str(error)[:200]
            continue
        cost = solve(case).cost
        if name != "sections_km_only" and cost != pytest.approx(32977.7 if name == "ods_rules" else 32662.2):
            wrong[name] = cost
    assert "alias" in wrong.pop("freight_stations.csv")
    assert not wrong
