import pytest
import xlwt

from tfp_core.io import Ambiguous, ReadOptions, Upload, read_flows, read_ranges
from tfp_core.io.formats import size_limits
from tfp_core.model.errors import InputError

ABC = ("A", "B", "C")
TRUTH = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
BODY = "A,0,1,2\nB,3,0,4\nC,5,6,0\n"
LONG = "A,B,1\nA,C,2\nB,A,3\nB,C,4\nC,A,5\nC,B,6\n"


@pytest.fixture
def read(make):
    return lambda text, stations=ABC, **options: read_flows(make.text(text), stations, ReadOptions(**options))


@pytest.mark.parametrize(
    "name", ["gbk_totals.csv", "cp1251_semicolons.csv", "split_corner.csv", "long_by_commodity.csv", "reordered.tsv"]
)
def test_planners_files_give_the_clean_matrix(data, china, china_flows, name):
    reading = read_flows(data / f"flows_{name}", china.stations)
    assert (reading.value == china_flows).all()
    assert not reading.warnings
    assert "Total for a day, in 56 flows: 8,433 cars." in reading.notes


def test_a_bracketed_cell_is_named_and_read_net_or_gross(data, china):
    file = data / "flows_bracket_cell.csv"
    with pytest.raises(Ambiguous, match=r"row 3, column HD: '173\(40\)'") as asked:
        read_flows(file, china.stations)
    assert asked.value.option == "brackets"
    answers = {a: read_flows(file, china.stations, ReadOptions(brackets=a)).value[1, 3] for a in asked.value.choices}
    assert answers == {"net": 133, "gross": 173}


def test_an_unknown_station_gets_the_nearest_name(data, china):
    with pytest.raises(InputError, match=r"row 1, column H: 'ZDM'.*'ZMD'"):
        read_flows(data / "flows_unknown_station.csv", china.stations)


@pytest.mark.parametrize(
    "text",
    [
        "Flows, spring 2024\n\n,A,B,C\n" + BODY + "\nSource: planning office, 2024\nChecked by Li",
        "Between,A,C\n,A,B,C\n" + BODY,
        "Line A,B\n,A,B,C\n" + BODY,
        "sep=;\n;A;B;C\nA;-;1;2\nB;3;x;4\nC;5;6;\\",
        "from A B C\nA 0 1 2\nB 3 0 4\nC 5 6 0",
        "| | A | B | C |\n|---|---|---|---|\n| A | 0 | 1 | 2 |\n| B | 3 | 0 | 4 |\n| C | 5 | 6 | 0 |",
        "No.,Station,A,B,C\n1,A,0,1,2\n2,B,3,0,4\n3,C,5,6,0",
        "No.,Station,1,2,3\n1,C,0,5,6\n2,A,2,0,1\n3,B,4,3,0",
        "C,B,A,origin\n2,1,0,A\n4,0,3,B\n0,6,5,C",
        ",Total,A,B,C\nTotal,21,8,7,6\nA,3,0,1,2\nB,7,3,0,4\nC,11,5,6,0",
        "to \\ from,A,B,C\nA,0,3,5\nB,1,0,6\nC,2,4,0",
        "发,A,B,C\n到,,,\nA,0,3,5\nB,1,0,6\nC,2,4,0",
        ",Origin,,\nDestination,A,B,C\nA,0,3,5\nB,1,0,6\nC,2,4,0",
        '"到站\n发站",A,B,C\n' + BODY,
        "Откуда,Куда,Вагонов\n" + LONG + "Итого,,21",
        "from,to,cars\nA,B,1\nA,C,2\nA total,,3\nfrom,to,cars\nB,A,3\nB,C,4\nB,Total,7\nC,A,5\nC,B,6",
        "from,to,goods,cars\nA,B,coal,0.25\nA,B,ore,0.75\nA,B,Total,1\nA,C,,2\nB,A,,3\nB,C,Total,4\nC,A,,5\nC,B,,6",
    ],
)
def test_layouts(read, text):
    reading = read(text)
    assert reading.value.tolist() == TRUTH
    assert not reading.warnings


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("No.,1,2,3\n1,0,1,2\n2,3,0,4\n3,5,6,0", "1 = A, 2 = B"),
        ("o,d,cars\n1,2,1\n1,3,2\n2,1,3\n2,3,4\n3,1,5\n3,2,6", "1 = A, 2 = B"),
        (",A,B,C\n" + BODY + "Total,8,9,6", "row 5, column B: The total is 9, but the cells add up to 7"),
        ("o,d,cars\n" + LONG + "Total,,25", "The total is 25, but the rows add up to 21"),
        ("Freight (tonnes)\n,A,B,C\n" + BODY, "suggests another unit"),
        (",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,6", "Row 4 has fewer cells"),
    ],
)
def test_warnings(read, text, warning):
    reading = read(text)
    assert reading.value.tolist() == TRUTH
    assert warning in " ".join(reading.warnings)


def test_a_missing_row_is_zero_with_a_warning(read):
    reading = read(",A,B,C\nA,0,1,2\nB,3,0,4")
    assert not reading.value[2].any()
    assert "no row for C" in reading.warnings[0]


def test_a_triangle_is_one_way_until_mirrored(read):
    text = ",A,B,C\nA,,1,2\nB,,,4\nC,,,"
    assert read(text).value.tolist() == [[0, 1, 2], [0, 0, 4], [0, 0, 0]]
    assert "triangle" in read(text).warnings[0]
    assert not read(text, triangle="one_way").warnings
    assert read(text, triangle="both_ways").value.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert read(",A,B,C\n" + BODY, triangle="both_ways").value.tolist() == TRUTH


def test_an_unclear_corner_is_asked_about(read):
    with pytest.raises(Ambiguous) as asked:
        read("to,A,B,C\n" + BODY)
    assert (asked.value.option, list(asked.value.choices)) == ("origins_in_columns", ["false", "true"])
    assert read("to,A,B,C\n" + BODY, origins_in_columns="false").value.tolist() == TRUTH
    assert read("to,A,B,C\n" + BODY, origins_in_columns=True).value.T.tolist() == TRUTH


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        ("1.234", "2,5", 1234),
        ("1.234", "2.5", 1.234),
        ("1,234", "2.5", 1234),
        ("1\u00a0234,5", "2", 1234.5),
        ("1'234", "2", 1234),
        ("1.234,5", "2", 1234.5),
        ("0,125", "2", 0.125),
        ("１２", "2", 12),
        ("1,2E+02", "2", 120),
        ("—", "2", 0),
    ],
)
def test_number_spellings(read, cell, other, value):
    assert read(f"o;d;cars\nA;B;{cell}\nB;A;{other}").value[0, 1] == value


@pytest.mark.parametrize("text", ["o;d;cars\nA;B;1.234", "o;d;cars;version\nA;B;1.234;1.5"])
def test_thousands_or_decimals_are_asked_about(read, text):
    with pytest.raises(Ambiguous, match=r"row 2, column cars: '1.234' could be 1.234 or 1234"):
        read(text)
    assert [read(text, decimal=mark).value[0, 1] for mark in ".,"] == [1.234, 1234]


def test_awkward_names_stay_stations(read, make):
    names = ("NA", "007", "Total")
    assert read(",NA,007,Total\nNA,0,1,2\n007,3,0,4\nTotal,5,6,0", names).value.tolist() == TRUTH
    sheet = [["", "na", 7, "TOTAL"], ["NA ", 0, 1, 2], [7, 3, 0, 4], ["Total", 5, 6, 0]]
    assert read_flows(make.xlsx({"s": sheet}), names).value.tolist() == TRUTH
    assert read(",1,2,3\n1,0,1,2\n2,3,0,4\n3,5,6,0", ("3", "2", "1")).value[0].tolist() == [0, 6, 5]


def test_an_unknown_export_is_mapped(read):
    text = "Von,Nach,Tonnen\n" + LONG
    with pytest.raises(Ambiguous) as asked:
        read(text)
    assert list(asked.value.choices) == ["Von", "Nach", "Tonnen"]
    assert (asked.value.option, asked.value.needed) == ("columns", ("origin", "destination", "cars"))
    mapped = read(text, columns={"origin": "von", "destination": "Nach", "cars": "Tonnen"}, tonnes_per_car=0.5)
    assert (mapped.value / 2).tolist() == TRUTH
    assert read("o,d,cars\n" + LONG, tonnes_per_car=60).value.tolist() == TRUTH


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "nothing in it"),
        ("<html><table></table></html>", "web page"),
        (",A,B,C\nA,0,n/a,2", "row 2, column B: 'n/a' is not a number"),
        (",A,B,C\nA,0,12²,2", "'12²' is not a number"),
        (",A,B,C\nA,0,-1,2", "row 2, column B: '-1' is out of range"),
        (",A,B,C\nA,0,5%,2", "'5%' is not a number"),
        (",A,B,C\nA,0,2000000,2", "A→B has 2,000,000"),
        (",A,B,C\nA,1,2,", "row 2, column A: The row looks shifted"),
        (",A,B,C\nA,0,1,5,2", "row 1, column E: The column has numbers but no station"),
        (",A,B,C\n" + BODY + "a,0,1,1", "row 5: 'a' is already in row 2"),
        (",A,B,b\nA,0,1,2", "column D: 'b' has two columns"),
        (",A,B,C\nA,0,1,2\n,3,0,4", "row 3, column A: The cell is empty"),
        (",P,Q\nP,0,1\nQ,2,0", "'P' is not a station"),
        ("A,B,C\n0,1,2\n3,0,4", "not down the side"),
        (',A,B,C\nA,0,"1,2\nB,3,0,4', "row 2: A quotation mark"),
        ("o,P,Q,R\nA,0,2,3\nB,1,0,3\nC,1,2,0", "'P' is not a station"),
        (",A,B,C\nA,0,1,2\n*C,5,,", "row 3, column A"),
        ("Von;Nach;Menge\n1;2;3\n2;3;1\n3;1;2", "which column holds"),
        (LONG, "No header was found"),
        ("o,d,cars\n", "no rows below the header"),
        ("o,d,cars\nA,B,12,5", "row 2, column D: '5' has no header"),
        ("o,d,cars\nA,X,1\nB,X,1", "row 2, column d: 'X' is not a station.*2 times"),
        ("o,d,cars\nA,B,1\n,C,1", "row 3, column o: The cell is empty"),
        ("o,d,cars (north),cars (south)\nA,B,1,2", "which column holds 'cars'"),
        ("o,d,volume (t)\nA,B,1", "tonnes per car"),
        ("o,d,cars (trains per year)\nA,B,1", "The unit is 'trains per year'"),
        ("date,o,d,cars\n2025-01-01,A,B,1\n2025-01-02,A,B,1", "as history"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_all_faults_come_at_once(read):
    with pytest.raises(InputError) as refused:
        read(",A,B,X\nA,0,lots,2\nB,-3,0,4")
    assert {(f.file, f.row, f.column) for f in refused.value.faults} == {
        ("table.csv", 1, "D"),
        ("table.csv", 2, "B"),
        ("table.csv", 3, "A"),
    }


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1", True])
def test_a_workbooks_errors_do_not_read_as_numbers(make, cell):
    with pytest.raises(InputError, match=r"row 2, column C: .* is not a number"):
        read_flows(make.xlsx({"s": [["", *ABC], ["A", 0, 1, cell]]}), ABC)


def test_an_old_workbooks_errors_do_not_read_as_zero(make):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    for r, c, text in [(0, 1, "A"), (0, 2, "B"), (1, 0, "A")]:
        sheet.write(r, c, text)
    sheet.row(1).set_cell_error(2, "#REF!")
    with pytest.raises(InputError, match="row 2, column B: '#REF!'"):
        read_flows(make.saved(book), ABC)


def test_the_sheet_is_found_or_asked_for(make):
    one, two = ([["", "A", "B"], ["A", 0, cars], ["B", 0, 0]] for cars in (1, 2))
    assert read_flows(make.xlsx({"Cover": [["Read me"]], "2024": one}), ABC).value[0, 1] == 1
    book = make.xlsx({"2024": one, "2025": two})
    with pytest.raises(Ambiguous) as asked:
        read_flows(book, ABC)
    assert (asked.value.option, list(asked.value.choices)) == ("sheet", ["2024", "2025", "*"])
    assert read_flows(book, ABC, ReadOptions(sheet="2025")).value[0, 1] == 2


def test_limits(make, monkeypatch, tmp_path):
    far = [["", *ABC], *[[]] * 3000, [""] * 9000 + [1]]
    with pytest.raises(InputError, match="reaches row 3,002 and column 9,001"):
        read_flows(make.xlsx({"s": far}), ABC)
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(size_limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_flows(tmp_path / "big.csv", ABC)
    with pytest.raises(InputError, match="10,000,000 rows"):
        read_flows(Upload("long.csv", b"1\n" * 10_100_000), ABC)
    monkeypatch.setattr(size_limits, "WORKBOOK_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks"):
        read_flows(make.xlsx({"s": [["x"]]}), ABC)


@pytest.mark.parametrize(
    "options",
    [{"encoding": "zip"}, {"decimal": ";"}, {"tonnes_per_car": 0}, {"columns": {"when": "x"}}, {"period": "year"}],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        ReadOptions(**options)


@pytest.mark.parametrize(
    "text",
    [",A,B,C\nA,,20%,\nB,0,,\nC,,,", "o,d,range\nA,B,0.2\nB,A,0\nA,C,", "o;d;Fluctuation (%)\nA;B;20\nB;A;0"],
)
def test_ranges(make, text):
    assert read_ranges(make.text(text), ABC).value.to_numpy().tolist() == [["A", "B", 0.2], ["B", "A", 0]]


@pytest.mark.parametrize(
    ("rows", "message"), [("A,B,20", "row 2.*out of range"), ("A,B,0.1\nA,B,0.2", "row 3.*already")]
)
def test_bad_ranges(make, rows, message):
    with pytest.raises(InputError, match=message):
        read_ranges(make.text("o,d,range\n" + rows), ABC)
