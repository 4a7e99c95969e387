import io

import openpyxl
import pytest

from tests.cases import china8, tiny_tables
from tfp_core import compare, export, load_case, solve
from tfp_core.model.validation import build_case
from tfp_core.report.workbook import workbook_bytes


def test_the_workbook_can_be_handed_on(tmp_path):
    export(compare(china8(), [0.1, 0.2]), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {"Summary", "Blocks", "Routing", "Station loads", "Comparison", "stations", "flows"} <= set(book.sheetnames)
    header, first, *_ = book["Blocks"].values
    assert dict(zip(header, first, strict=True)).items() >= {"From": "AK", "Cars (cars/day)": 390}.items()
    assert [row[2] for row in book["Comparison"].values][1:] == pytest.approx([32662.2, 32708.8, 32662.2, 32736.3])
    assert all(sheet.freeze_panes and sheet.column_dimensions["A"].customWidth for sheet in book)
    assert load_case(tmp_path / "plan.xlsx") == china8()


def test_each_station_has_a_formation_sheet_set_up_to_print():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(solve(china8()))))
    sheet = book["F1 AK"]
    assert sum(name.startswith("F") and name[1].isdigit() for name in book.sheetnames) == 8
    assert list(sheet.values)[4] == ("XA", "district", 390, pytest.approx(390 / 55), "XA (132), ZMD (142), ZZ (116)")
    assert (sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("landscape", True)


def test_names_stay_text():
    names = ["=1+1", "<b>href", "'[a/b]:*?\\ a very long name that no sheet can take'"]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(solve(build_case(tiny_tables(names))))))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert set(names) <= {cell.value for cell in cells}
    assert [cell.value for cell in cells if cell.data_type == "f"] == []


def test_a_result_without_a_plan_exports_its_reason():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(solve(china8(fluctuation=0.9), "omdd"))))
    assert any("HF" in str(row) for row in book["Summary"].values)
