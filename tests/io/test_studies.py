import io
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tfp_core.api import load_case
from tfp_core.io import Ambiguous, ReadOptions, read_study, read_table, sample_history, samples, template
from tfp_core.io.formats import read_excel, size_limits
from tfp_core.model import schema
from tfp_core.model.errors import InputError


@pytest.fixture
def uploads(make, china_rows):
    return lambda: [make.csv(rows, f"{table}.csv") for table, rows in china_rows.items()]


def test_samples_load_by_name(china, china_flows):
    assert (
        list(samples()) == ["china8", "net12", "net40", "uplands", "drifting", "coastline"]
        and sample_history().is_file()
    )
    assert (china.name, china.settings.train_size, china.stations[-1]) == ("china8", 55, "HF")
    assert china.railway.sections[4].pickup_hours == 9.1
    assert (china.flows == china_flows).all()
    assert len(load_case("net40").stations) == 40
    with pytest.raises(InputError, match=r"no such folder.*china8"):
        load_case("china9")


def test_uploads_workbooks_and_mixed_folders_give_one_case(make, china, china_rows, uploads, tmp_path):
    sheets = {table.title(): rows for table, rows in china_rows.items()}
    files = [make.xlsx({"Sheet1": china_rows["flows"]}, "Flows.XLSX"), *uploads()[1:]]
    for file in files:
        (tmp_path / file.name.replace("stations", "north stations (1)")).write_bytes(file.data)
    for source in (uploads(), make.xlsx(sheets | {"Summary": [["x"]]}), make.xls(sheets), tmp_path):
        reading = read_study(source)
        assert reading.value.case == china
        assert not reading.warnings


def test_each_sheet_of_a_case_is_parsed_once(make, china_rows, monkeypatch):
    history = [["date", "from", "to", "cars"], ["2025-03-13", "AK", "XA", 1]]
    sheets, parsed, read = (
        china_rows | {"flow history": history, "Staff": [["a", "b"], [1, 2]]},
        [],
        read_excel.Xlsx.read,
    )
    monkeypatch.setattr(
        read_excel.Xlsx, "read", lambda book, sheet, log: parsed.append(sheet) or read(book, sheet, log)
    )
    assert "'Staff' was not read" in read_study(make.xlsx(sheets)).warnings[0]
    assert sorted(parsed) == sorted(sheets)


def test_the_faults_of_all_tables_come_at_once(china_rows, uploads):
    china_rows["stations"][2][1] = "high"
    china_rows["sections"][1][1] = "AX"
    china_rows["flows"][3][1] = "-4"
    china_rows["settings"].append(["alpha", "96"])
    china_rows["rules"] = [["rule", "from", "to"], ["keep", "AK", "ZZ"]]
    china_rows["history"] = [["date", "origin", "destination", "cars"], ["soon", "AK", "XA", 1]]
    with pytest.raises(InputError) as refused:
        read_study(uploads())
    assert {(fault.file, fault.row, fault.column) for fault in refused.value.faults} == {
        ("stations.csv", 3, "assembling_parameter"),
        ("sections.csv", 2, "to"),
        ("flows.csv", 4, "AK"),
        ("settings.csv", "3 (alpha)", "value"),
        ("rules.csv", 2, "rule"),
        ("history.csv", 2, "date"),
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.pop("sections"), "^sections table: The table is missing[^\n]*$"),
        (lambda t: t.update(flow=t["flows"]), "any of these: flows.csv, flow.csv"),
        (lambda t: t["settings"].append(["Train size", 50]), "row 3.*already set in row 2"),
        (lambda t: t["settings"].append(["alpah", 0.9]), "Did you mean 'alpha'"),
        (lambda t: t["settings"].extend([["format_version", 3], ["new", 1]]), "^[^\n]*format 3.*Update[^\n]*$"),
        (lambda t: t["stations"][0].__setitem__(6, "trakcs"), "column tracks: The column is missing"),
        (lambda t: t["stations"][0].__setitem__(7, "Tracks"), "Columns G and H both hold 'tracks'"),
        (lambda t: t["stations"].append(["NEW"]), "row 10, column assembling_parameter"),
        (lambda t: t["stations"].extend([f"S{i}", 1, 1, 1] for i in range(400)), "408 yards.*limit is 400"),
        (lambda t: t["sections"][0].__setitem__(2, "District train (km)"), "The unit is 'km'"),
        (lambda t: t.update(baseline=[["from", "to"], ["AK", "ZZ"]]), "Today's plan must say"),
    ],
)
def test_bad_cases(china_rows, uploads, change, message):
    change(china_rows)
    with pytest.raises(InputError, match=message):
        read_study(uploads())


def test_misspelt_optional_things_are_warned_of(china_rows, uploads):
    china_rows["stations"][0][7] = "cars_per_trak"
    china_rows["histroy"] = [["date"]]
    warnings = " ".join(read_study(uploads()).warnings)
    assert "is it cars_per_track?" in warnings and "If it holds the table 'history'" in warnings


def test_numbered_stations_follow_their_numbers(china, china_rows, uploads):
    head, *stations = china_rows["stations"]
    number = {row[0]: i for i, row in enumerate(stations, 1)}
    china_rows["stations"] = [["No.", *head], *sorted(([number[row[0]], *row] for row in stations), key=lambda r: r[1])]
    for table in ("flows", "sections"):
        china_rows[table] = [[number.get(cell, cell) for cell in row] for row in china_rows[table]]
    assert load_case(uploads()) == china


def test_a_totals_row_is_no_station(china, china_rows, uploads):
    china_rows["stations"].append(["Total", 92.1, 20.7, 30.8, 5786, 8, 66, 1600])
    china_rows["sections"].append(["Total", "", 30.1, 45.2])
    assert load_case(uploads()) == china


def test_a_table_keeps_its_row_numbers_and_its_bad_cells(make):
    text = (
        "Станции\n\nСтанция;Assembling parameter (h);pickup_assembling_hours;Reclassification;Capacity;"
        "Utilization, %;Пути\n007;11,3;2,5;3,4;1.200;85;7\n\nNA;soon;2;3;—;90%;\n"
    )
    frame = read_table(make.text(text, encoding="cp1251"), "stations").value
    assert list(frame.columns) == [column.name for column in schema.STATIONS]
    assert frame.loc[4].tolist()[:7] == ["007", 11.3, 2.5, 3.4, 1200, 0.85, 7]
    assert frame.loc[6].tolist()[:7] == ["NA", "soon", 2, 3, None, 0.9, None]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [(("郑州北", "西安东"), "gbk"), (("Омск", "Инская"), "cp1251"), (("Köln", "Besançon"), "cp1252")],
)
def test_names_alone_tell_the_usual_code_pages(make, names, encoding):
    reading = read_table(
        make.text("from,to,district_hours,pickup_hours\n{},{},1,2".format(*names), encoding=encoding), "sections"
    )
    assert tuple(reading.value.loc[2])[:2] == names
    assert names[0] in reading.warnings[0]


def test_an_unclear_code_page_is_asked_about(make):
    file = make.text("from,to,district_hours,pickup_hours\nОМСК,ТУЛА,1,2", encoding="cp1251")
    with pytest.raises(Ambiguous) as asked:
        read_table(file, "sections")
    assert asked.value.option == "encoding" and "ОМСК" in asked.value.choices["cp1251"]
    assert read_table(file, "sections", ReadOptions(encoding="cp1251")).value.loc[2, "to"] == "ТУЛА"


def test_three_tables_are_enough_once_the_train_size_is_given(tmp_path):
    for table in ("stations", "sections", "flows"):
        (tmp_path / f"{table}.csv").write_bytes((samples()["china8"] / f"{table}.csv").read_bytes())
    with pytest.raises(Ambiguous, match="how many cars") as asked:
        load_case(tmp_path)
    case = load_case(tmp_path, options=ReadOptions(**{asked.value.option: 55}))
    assert replace(case, name="china8") == load_case("china8")
    with pytest.raises(InputError, match="out of range"):
        load_case(tmp_path, options=ReadOptions(train_size=0))


def test_the_template_loads_once_filled_in(make):
    book = openpyxl.load_workbook(io.BytesIO(template()))
    with pytest.raises(InputError, match="at least two stations"):
        load_case(make.saved(book))
    for name in ("007", "B"):
        book["stations"].append([name, 11, 2, 3])
    book["sections"].append(["007", "B", 4, 5])
    book["flows"].append(["B", "007", 30])
    next(row for row in book["settings"] if row[0].value == "train_size")[1].value = 50
    reading = read_study(make.saved(book, "west.xlsx"))
    case = reading.value.case
    assert (case.name, case.stations, case.flows.tolist()) == ("west", ("007", "B"), [[0, 0], [30, 0]])
    assert case.history is None and case.baseline is None and not reading.warnings


def test_the_manual_lists_every_column_and_limit():
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")
    tables = (schema.STATIONS, schema.SECTIONS, schema.HISTORY, schema.RANGES, schema.RULES, schema.ROUTING)
    for column in (
        column
        for table in (*tables, schema.SETTINGS, schema.ALIASES, schema.COMMODITIES, schema.SHIPMENTS)
        for column in table
    ):
        assert re.search(rf"\| `{column.name}` \| {re.escape(column.unit)}.*{re.escape(column.help)}", manual), column
    for option in ReadOptions.__dataclass_fields__:
        assert f"`{option}`" in manual
    for limit in (
        size_limits.HISTORY_ROWS,
        size_limits.HISTORY_VALUES,
        size_limits.WORKBOOK_UNPACKED_BYTES // size_limits.MB,
    ):
        assert f"{limit:,}" in manual


def test_the_columns_of_capacity_and_tracks_may_be_absent(make, china_rows):
    rows = china_rows["stations"]
    kept = [c for c, name in enumerate(rows[0]) if name not in ("classification_capacity", "tracks")]
    tables = china_rows | {"stations": [[*(row[c] for c in kept), "Remarks"] for row in rows]}
    case = read_study([make.csv(rows, f"{table}.csv") for table, rows in tables.items()]).value.case
    assert len(kept) == len(rows[0]) - 2
    assert {(s.classification_capacity, s.tracks) for s in case.railway.stations} == {(None, None)}
