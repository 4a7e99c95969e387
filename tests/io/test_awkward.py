"""Files whose totals, units and shorthand could change a plan in silence. Each has its right value, or is named."""

import csv
import datetime
import io
import shutil
import subprocess
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.io.awkward import ALL, HEADER, HISTORIES, LISTED, QUIET, ROWS, by_goods, days, styled_xls, styled_xlsx
from tests.io.layouts import CASE, FLOWS, NAMES, PAIRS, as_csv, as_xlsx, matrix
from tests.io.test_once_read import read, tables, with_column
from tests.io.test_ordinary import DIRECTORY, flows_of
from tfp_core import InputError, ReadOptions, load_case
from tfp_core.io import Upload, read_flows, read_history, read_study, write_study
from tfp_core.model.study import Study


@pytest.mark.parametrize("name", QUIET)
def test_what_is_read_right_with_no_warning(name):
    reading = flows_of(QUIET[name] if isinstance(QUIET[name], bytes) else as_csv(QUIET[name]))
    assert (reading.value.tolist(), reading.warnings) == (FLOWS.tolist(), ())


def test_cells_that_span_rows_in_html():
    rows = "<tr><th>from<th>to<th>cars<tr><td rowspan=2>AK<td>XA<td>5<tr><td>ZZ<td>6<tr><td>XA<td>AK<td>7"
    assert flows_of(f"<table>{rows}</table>".encode()).value[:2, :3].tolist() == [[0, 5, 6], [7, 0, 0]]
    with pytest.raises(InputError, match="'7¹'"):
        flows_of(f"<table>{rows}<sup>1</sup></table>".encode())


@pytest.mark.parametrize(
    ("rows", "cars", "said"),
    [
        (by_goods("Alle Güter"), ALL, "'Alle Güter' hold the sums"),
        (by_goods(""), ALL, "hold the sums"),
        ([*by_goods("Alle")[:4], *by_goods("Alle Güter")[4:]], ALL, "'Alle Güter' hold the sums"),
        ([[a, b, cars] for a, b, _, cars in by_goods("")], 2 * ALL, "each hold the sum of their pair's other rows"),
        (
            [*LISTED, *LISTED[:3]],
            ALL + 132 + 116,
            "2 rows repeat earlier ones exactly, and were added to them: rows 59, 60",
        ),
        ([*LISTED, ["AK", "HF", 12], ["AK", "HF", -12]], ALL, "reversals, and were left out: 58, 59"),
        ([HEADER, ["AK", "XA", ""], *ROWS[1:]], ALL - 132, "Row 2 has no amount"),
        (
            [[*HEADER, "Unit"], ["AK", "XA", 924, "cars/week"], *([*row, "cars"] for row in ROWS[1:])],
            ALL,
            "converted: 2",
        ),
        ([[*HEADER, "Unit"], ["AK", "XA", 132, "TEU"], *([*row, "cars"] for row in ROWS[1:])], ALL, "In 'TEU'"),
        ([["from", "to", "Flow (TEU)"], *ROWS], ALL, "In 'Flow (TEU)' this was not understood: teu."),
        ([["from", "to", "Cars per shift"], *ROWS], ALL, "understood: shift."),
        ([["发站", "到站", "车数（每旬每线）"], *ROWS], ALL / 10, "understood: 线."),
        ([HEADER, ["", "", "pallets"], *ROWS], ALL, "In 'pallets'"),
        (matrix(corner="From \\ To (TEU)"), ALL, "understood: teu."),
        *(
            ([[title], *LISTED], ALL, f"'{title}' suggests another unit")
            for title in (
                *("Trains per day", "Flows (Ganzzüge)".lower(), "Traffic in TEU", "Unit: pallets", "单位：标箱"),
                *("Wagons per shift", "Вагонов в смену", "Flows in tonnes", "Flows (thousands)"),
                *("列/日", "Flows of TEU", "Car flows per 12 hours", "Züge pro Tag", "Figures in hundreds"),
            )
        ),
        *(
            ([[title], *LISTED], ALL, "may be for 3 days")
            for title in ("Flows 1-3 March 2025", "Вагонопотоки с 1 по 3 марта", "2025年3月1日至3月3日车流")
        ),
        ([*LISTED, [""], ["Page 1 of 3"]], ALL, "'Page 1 of 3'"),
        ([["Flows 2025-03-01 to 2025-03-02"], *LISTED], ALL, "may be for 2 days"),
        ([*LISTED, [""], ["Only the first 56 rows are shown"]], ALL, "'Only the first 56 rows are shown'"),
        ([*LISTED, [""], ["Der Export wurde nach der erlaubten Zahl von Zeilen beendet."]], ALL, "'Der Export wurde"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_named_in_a_warning(rows, cars, said):
    reading = flows_of(as_csv(rows))
    assert reading.value.sum() == pytest.approx(cars)
    assert sum(said in warning for warning in reading.warnings) == 1, reading.warnings


@pytest.mark.parametrize(
    "title",
    [
        *("Wagen pro Tag", "Page 2 of 2", "Flows of 2-3 yards"),
        *("Prepared by T. Example", "Daily car flows, March 2025", "Car flows (cars/day)", "Car flows in China"),
        *("Origin/destination matrix 2024/25", "Average wagons per day", "Train formation plan (draft)"),
        *("Flows of loaded and empty cars, Northern Region", "Source: planning office, internal", "Car flows (2025)"),
        *("日均车流表 单位：车", "Среднесуточные вагонопотоки, вагонов", "Daily mean, 01.03.2025 to 31.03.2025"),
    ],
)
@pytest.mark.parametrize("header", ["cars", "Wagon count", "Average daily cars", "车数（辆/日）", "Вагонов в сутки"])
def test_ordinary_words_are_not_quoted(title, header):
    reading = flows_of(as_csv([[title], ["from", "to", header], *ROWS], ";"))
    assert (reading.value.sum(), reading.warnings) == (ALL, ())


def test_the_planner_can_overrule_the_arithmetic_and_name_the_days():
    assert flows_of(as_csv(by_goods("Mixed")), keep="goods=*").value.sum() == 2 * ALL
    three_days = as_csv([["From 01.03.2025 to 03.03.2025"], HEADER, *([a, b, 3 * n] for a, b, n in PAIRS)])
    assert "3" in flows_of(three_days).doubts[0].choices
    reading = flows_of(three_days, amounts_per="3")
    assert (reading.value.tolist(), reading.warnings) == (FLOWS.tolist(), ())


@given(st.lists(st.tuples(st.sampled_from(PAIRS), st.integers(1, 4)), min_size=4, max_size=12), st.data())
@settings(derandomize=True, max_examples=150, deadline=None)
def test_a_misspelt_station_never_passes_for_a_total(flows, data):
    rows = [[a, b, cars] for (a, b, _), cars in flows]
    place = data.draw(st.integers(3, len(rows)))
    rows.insert(place, ["AK", "XAA", sum(row[2] for row in rows[:place])])
    with pytest.raises(InputError, match="'XAA' is not a station"):
        flows_of(as_csv([HEADER, *rows]))


def test_a_negative_row_that_reverses_nothing_is_refused():
    with pytest.raises(InputError, match=r"row 58.*'-12' is out of range"):
        flows_of(as_csv([*LISTED, ["AK", "HF", -12]]))


@pytest.mark.parametrize("encoding", ["cp1250", "cp852"])
def test_the_stations_names_tell_any_code_page(encoding):
    names = ["Łódź", "Poznań", "Kraków"]
    text = "from;to;cars\nŁódź;Poznań;5\nKraków;Łódź;6".encode(encoding)
    assert read_flows(Upload("flows", text), names).value.tolist() == [[0, 5, 0], [0, 0, 0], [6, 0, 0]]


def through_libreoffice(folder, ending):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    (folder / "a.xlsx").write_bytes(styled_xlsx())
    command = [
        "soffice",
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        ending,
    ]
    subprocess.run([*command, "--outdir", "out", "a.xlsx"], cwd=folder, check=True, capture_output=True)
    return (folder / "out" / f"a.{ending}").read_bytes()


@pytest.mark.parametrize("form", ["shared strings", "inline strings", "xls", "ods"])
def test_a_footnotes_mark_is_no_digit_and_a_struck_row_is_named(form, tmp_path):
    writers = {"xls": styled_xls, "ods": lambda: through_libreoffice(tmp_path, "ods")}
    data = writers[form]() if form in writers else styled_xlsx(constant_memory=form == "inline strings")
    with pytest.raises(InputError, match="row 2, column cars: '56¹' is not a number"):
        flows_of(data, sheet="footnote")
    reading = flows_of(data, sheet="struck")
    assert reading.value[0, 1] == 56 and "Row 2 is struck through" in reading.warnings[0]


def test_a_formula_that_was_never_calculated_is_not_zero():
    with pytest.raises(InputError, match=r"row 2, column cars: .*never calculated.*calculate it"):
        flows_of(data := styled_xlsx(), sheet="formula")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy, zipfile.ZipFile(io.BytesIO(data)) as book:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert "Every formula has the result 0" in flows_of(buffer.getvalue(), sheet="formula").warnings[0]
    with_total = as_xlsx({"Sheet1": [*LISTED, ["Total", "", "=SUM(C2:C57)"]]})
    assert flows_of(with_total).value.sum() == ALL


def history_of(rows, **options):
    return read_history(Upload("days.csv", as_csv(rows)), DIRECTORY, ReadOptions(**options))


@pytest.mark.parametrize("rows", HISTORIES)
def test_histories_that_are_read_right_with_no_warning(rows):
    reading = history_of(rows)
    assert reading.value.cars.sum(axis=1) == pytest.approx([ALL] * 3) and reading.warnings == ()
    assert reading.value.cars[:, reading.value.pairs.index(("XA", "AK"))] == pytest.approx([FLOWS[1, 0]] * 3)


@pytest.mark.parametrize(("first", "kept"), [(datetime.date(2025, 3, 1), 40), (datetime.date(2025, 3, 20), 39)])
def test_running_totals(first, kept):
    def rows(header):
        return [
            ["date", "from", "to", header],
            *([day, a, b, n * day.day] for day in days(40, first) for a, b, n in PAIRS),
        ]

    said = history_of(rows("Cars (month to date)"))
    assert said.value.cars.sum(axis=1) == pytest.approx([ALL] * kept) and "only rise" in said.warnings[0]
    unsaid = history_of(rows("cars"), amounts_per="day")
    assert unsaid.value.cars[0].sum() == ALL * first.day and "as they stand" in unsaid.warnings[0]
    assert [doubt.option for doubt in unsaid.doubts] == ["running_totals"]
    answered = history_of(rows("cars"), running_totals=True)
    assert (answered.value, answered.warnings) == (said.value, ())
    saved = write_study(Study(replace(CASE, history=unsaid.value)))
    assert read_study(Upload("saved.xlsx", saved)).warnings == ()


def test_running_totals_that_are_too_large_for_the_tracks_are_not_taken_for_a_longer_period():
    rows = [["date", *HEADER], *([day, a, b, n * day.day] for day in days(28) for a, b, n in PAIRS)]
    with pytest.raises(InputError, match="only rise") as question:
        history_of(rows)
    assert question.value.option == "running_totals"


@pytest.mark.parametrize("date", ["1900-01-01", "2052-03-04", "2024-03-04"])
def test_a_date_far_from_all_others_is_named(date):
    rows = [["date", *HEADER], *([day, *row] for day in days(8) for row in ROWS)]
    (warning,) = history_of([*rows[:5], [date, "AK", "XA", 3], *rows[5:]]).warnings
    assert f"row 6: {date} is far from all the other dates" in warning


def test_the_same_month_of_two_years_has_no_stray_date():
    rows = [
        ["date", *HEADER],
        *([day, *row] for day in (*days(8), *days(8, datetime.date(2026, 3, 1))) for row in ROWS),
    ]
    assert not any("far from" in warning for warning in history_of(rows).warnings)


def retitled(found, table, titles, cell=lambda text: text):
    header, *rows = found[table]
    places = [header.index(name) for name in titles]
    rows = [[cell(text) if c in places and text else text for c, text in enumerate(row)] for row in rows]
    return found | {table: [[titles.get(name, name) for name in header], *rows]}


@pytest.mark.parametrize(("unit", "mark"), [("h.mm", "."), ("ч.мм", "."), ("h:min", ":"), ("hh:mm", ":")])
def test_hours_and_minutes(unit, mark):
    titles = {name: f"{name.split('_')[0]} time ({unit})" for name in ("district_hours", "pickup_hours")}
    reading = read(
        retitled(tables(), "sections", titles, lambda h: f"{int(float(h))}{mark}{round(float(h) % 1 * 60):02}")
    )
    assert (reading.value.case.railway.sections, reading.warnings) == (CASE.railway.sections, ())


def test_loads_in_kilograms_are_converted():
    found = retitled(tables("coastline"), "commodities", {"tonnes_per_car": "Load (kg)"}, lambda t: 1000 * float(t))
    assert read(found).value.case.flows.sum() == pytest.approx(1541.3, abs=0.05)


@pytest.mark.parametrize(("header", "times"), [("Tonnes (MT)", 1), ("Tonnes (Mt)", 1e6), ("tonnes (THS_T)", 1e3)])
def test_the_scale_of_tonnes(header, times):
    found = retitled(tables("coastline"), "flows", {"tonnes": header}, lambda t: f"{float(t) / times:.10f}")
    assert read(found).value.case.flows.sum() == pytest.approx(1541.3, abs=0.05)


@pytest.mark.parametrize(
    ("found", "said"),
    [
        (retitled(tables(), "stations", {"classification_capacity": "capacity (т/сут)"}), "understood: т."),
        (with_column("sections", "Line capacity (trains/day both ways)", 48), "understood: both, ways."),
        (tables() | {"settings": [["setting", "value", "unit"], ["train_size", 220, "axles"]]}, "row 2: In 'axles'"),
        (tables() | {"stations": [["Capacity in tonnes"], *tables()["stations"]]}, "'Capacity in tonnes' suggests"),
        (
            tables() | {"sections": [[*row, "owner", "toll", "line_capacty"] for row in tables()["sections"]]},
            "were not read: owner, toll, line_capacty (is it line_capacity?).",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_warning_about_a_cases_tables(found, said):
    (warning,) = read(found).warnings
    assert said in warning


def test_a_row_that_sums_the_stations_is_no_station():
    found = tables()
    sums = [sum(float(row[c]) for row in found["stations"][1:]) if c in (4, 6) else "" for c in range(1, 8)]
    reading = read(found | {"stations": [*found["stations"], ["Summe", *sums]]})
    assert (reading.value.case.stations, reading.warnings) == (NAMES, ())


# The files of ../shared that cannot be read right unaided, and what must be said of each.
NAMED = {
    "other_unit.csv": "shift",
    "not_cars_in_title.csv": "Trains per day",
    "export_twice.csv": "14 rows repeat",
    "formula_never_calculated.xlsx": "never calculated",
    "struck_rows.xlsx": "Rows 58, 59 are struck",
    "two_numbers_run_together.xlsx": "56¹",
    "period_as_dates.csv": "3 days",
    "cut_short_footer.xlsx": "some data was omitted",
    "stray_date.csv": "1900-01-01 is far",
    "capacity_both_ways": "both directions",
    "setting_unit_column": "axles",
}


def test_the_files_that_were_found_to_be_misread(shared, caplog):
    root, wrong = shared / "files" / "awkward", {}
    names = {"origin": "c_load", "destination": "c_unload", "commodity": "goods", "tonnes": "OBS_VALUE"}
    for name, flag, right, _ in list(csv.reader((root / "index.tsv").read_text().splitlines(), delimiter="\t"))[1:]:
        if flag == "--baseline" or name.startswith("book"):
            continue
        sample = load_case("coastline" if "coastline" in right else "china8")
        source, table = (sample.name, {flag[2:]: root / name}) if flag else (root / name, {})
        options = ReadOptions(columns=names, amounts_per="year") if "--columns" in right else ReadOptions()
        caplog.clear()
        try:
            case = load_case(source, **table, options=options)
        except InputError as error:
            case, said = None, str(error)
        else:
            said = " ".join(record.message for record in caplog.records if record.levelname == "WARNING")
        if name in NAMED:
            is_right = NAMED[name] in said
        else:
            cars = case and (case.history.cars.sum(axis=1) if flag == "--history" else case.flows.sum())
            is_right = case and np.allclose(cars, sample.flows.sum()) and not ("no warning" in right and said)
            is_right = is_right and case.railway.figures("pickup_hours") == pytest.approx(
                sample.railway.figures("pickup_hours")
            )
        if not is_right:
            wrong[name] = said
    assert not wrong
