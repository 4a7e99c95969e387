"""What the first release solved is still solved. A new doubt about it is a warning, or a question in the dashboard."""

import csv
from dataclasses import replace

import pytest

from tests.io.awkward import LISTED
from tests.io.layouts import CASE, FLOWS, as_csv, as_xlsx, matrix
from tfp_core import InputError, ReadOptions, load_case, solve
from tfp_core.io import Upload, read_flows, read_study, samples


def tables(sample="china8"):
    files = sorted(samples()[sample].glob("*.csv"))
    return {file.stem: list(csv.reader(file.read_text(encoding="utf-8").splitlines())) for file in files}


def read(found, **options):
    files = [Upload(f"{name}.csv", rows if isinstance(rows, bytes) else as_csv(rows)) for name, rows in found.items()]
    return read_study(files, ReadOptions(**options))


def with_column(table, title, *cells):
    """china8 with one more column, whose last cell is repeated to its end."""
    found = tables()
    header, *rows = found[table]
    found[table] = [[*header, title], *([*row, cells[min(r, len(cells) - 1)]] for r, row in enumerate(rows))]
    return found


@pytest.mark.parametrize(
    ("table", "title", "cells", "quoted"),
    [
        ("sections", "distance", ["259 km"], "'259 km'"),
        ("sections", "km", [259, "n/a", 80], "row 3"),
        ("sections", "one_way", ["N/A"], "'N/A'"),
        ("sections", "one_way", ["no", "N/A", "no"], "row 3"),
        ("sections", "line_capacity", ["double track"], "'double track'"),
        ("sections", "Line capacity (cars/day)", [900], "'cars/day'"),
        ("stations", "kind", ["marshalling"], "'marshalling'"),
        ("stations", "kind", ["编组站", "区段站"], "'区段站'"),
        ("stations", "kind", ["Station"], "'Station'"),
        ("stations", "kind", ["中间站"], "'中间站'"),
        ("stations", "kind", ["Промежуточная"], "'Промежуточная'"),
        ("stations", "longitude", ["109°01'E"], "109°01'E"),
    ],
)
def test_an_optional_column_that_cannot_be_used_is_passed_over(table, title, cells, quoted):
    reading = read(with_column(table, title, *cells))
    assert replace(reading.value.case, name=CASE.name) == CASE
    (warning,) = reading.warnings
    assert quoted in warning and f"column {title}" in warning


@pytest.mark.parametrize(
    ("title", "cells", "settings"),
    [
        ("km", ["259 km"], [["car_km_cost", 0.01]]),
        ("one_way", ["yes", "yse", ""], []),
        ("line_capacity", [40, "4o", 40], []),
        ("line_capacity", [-4, ""], []),
    ],
)
def test_a_column_that_the_answer_needs_is_not(title, cells, settings):
    found = with_column("sections", title, *cells)
    with pytest.raises(InputError, match=f"column {title}"):
        read(found | {"settings": found["settings"] + settings})


def test_words_in_a_column_of_tonnes_beside_the_cars():
    flows = [[*LISTED[0], "tonnes"], *([*row, "n/a"] for row in [*LISTED[1:], ["AK", "XA", 0]])]
    assert read(tables() | {"flows": flows}).value.case.flows.tolist() == FLOWS.tolist()


def test_kinds_in_a_railways_own_words_go_by_the_figures():
    found = tables("coastline")
    words, place = {"yard": "Rangierbahnhof", "station": "Güterbahnhof"}, found["stations"][0].index("kind")
    for row in found["stations"][1:]:
        row[place] = words[row[place]]
    assert replace(read(found).value.case, name="coastline") == load_case("coastline")


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("routes", [["route", "line name", "operator"], [1, "Longhai", "CR"]]),
        ("routes", [["from", "to", "route"], ["Depot", "Office", "bus 7"]]),
        ("aliases", [["user", "login"], ["a", "b"]]),
        ("commodities", [["commodity", "load"], ["coal", "about 60"]]),
        ("overrules", b"\0\xff\xfe\x81"),
    ],
)
def test_an_optional_file_that_cannot_be_used_is_passed_over(table, rows):
    reading = read(tables() | {table: rows})
    assert reading.value.case.fingerprint() == CASE.fingerprint()
    (warning,) = reading.warnings
    assert f"{table}.csv" in warning and "passed over" in warning


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("aliases", [["user", "login"], ["a", "b"]]),
        ("commodities", [["code", "text"], ["a", "b"]]),
        ("routes", [["from", "to", "via"], ["WES", "SAL", "Nowhere"]]),
    ],
)
def test_a_file_that_the_answer_needs_is_not(table, rows):
    with pytest.raises(InputError, match=rf"{table}\.csv"):
        read(tables("coastline") | {table: rows})


def slow_sections():
    header, *rows = tables()["sections"]
    return [header, *([a, b, 20 * float(district), 20 * float(pickup)] for a, b, district, pickup in rows)]


@pytest.mark.parametrize(
    ("flows", "option", "answer", "then"),
    [
        ([[*LISTED[0], "empty"], *([*row, 5] for row in LISTED[1:])], "add", "cars+empty", FLOWS.sum() + 5 * 56),
        (as_xlsx({"Sheet1": LISTED}, hidden=[1, 2]), "hidden_rows", "skip", FLOWS.sum() - 132 - 116),
        (as_xlsx({"Sheet1": matrix()}, hidden=[2]), "hidden_rows", "skip", FLOWS.sum() - FLOWS[1].sum()),
    ],
    ids=["empty beside cars", "filtered rows", "hidden row of a matrix"],
)
def test_a_doubt_is_a_warning_until_it_is_answered(flows, option, answer, then):
    reading = read(found := tables() | {"flows": flows})
    assert reading.value.case.flows.tolist() == FLOWS.tolist() and len(reading.warnings) == 1
    assert [(doubt.option, answer in doubt.choices) for doubt in reading.doubts] == [(option, True)]
    answered = read(found, **{option: answer})
    assert (answered.value.case.flows.sum(), answered.doubts) == (then, ())


def test_a_period_in_a_title_is_a_doubt_also_where_no_yard_has_tracks():
    reading = read_flows(Upload("flows.csv", b"Annual flows\nfrom,to,cars\nA,B,730"), ["A", "B"])
    assert (reading.value[0, 1], reading.doubts[0].option) == (730, "amounts_per") and "a year" in reading.warnings[0]


def test_long_times_are_hours_unless_they_are_said_to_be_minutes(tmp_path):
    reading = read(found := tables() | {"sections": slow_sections()})
    assert reading.value.case.railway.sections[0].district_hours == 56
    assert {doubt.option for doubt in reading.doubts} == {"time_unit"} and "minutes" in reading.warnings[0]
    for name, rows in found.items():
        (tmp_path / f"{name}.csv").write_bytes(as_csv(rows))
    case = load_case(tmp_path, flows=tmp_path / "flows.csv", options=ReadOptions(time_unit="minutes"))
    assert case.railway.sections[0].district_hours == pytest.approx(56 / 60)


def test_the_cases_that_were_found_to_be_refused(shared):
    folders = [folder for folder in (shared / "files" / "once_read").iterdir() if folder.name != "long_times"]
    assert {folder.name: round(solve(load_case(folder)).cost, 1) for folder in folders} == {
        folder.name: 32662.2 for folder in folders
    }
    assert solve(load_case(shared / "files" / "once_read" / "long_times")).plan
