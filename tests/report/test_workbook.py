import io
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from tests.cases import china8, long_names, tiny_tables
from tfp_core import Plan, compare, evaluate, export, load_case, load_plan, solve
from tfp_core.model.validation import build_case
from tfp_core.report import plan_tables, workbook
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
    assert sheet.page_setup.orientation == "landscape"


def test_names_stay_text():
    names = ["=1+1", "<b>href", "'[a/b]:*?\\ a very long name that no sheet can take'"]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(solve(build_case(tiny_tables(names))))))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert set(names) <= {cell.value for cell in cells}
    assert [cell.value for cell in cells if cell.data_type == "f"] == []


def test_a_result_without_a_plan_exports_its_reason():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(solve(china8(fluctuation=0.9), "omdd"))))
    assert any("HF" in str(row) for row in book["Summary"].values)


@pytest.fixture(scope="module")
def long_export(tmp_path_factory):
    """Every flow is sorted at each yard, so a block carries up to 25 flows with long names."""
    case, path = long_names(10), tmp_path_factory.mktemp("export") / "long.xlsx"
    evaluation = evaluate(case, Plan(case.stations, np.where(case.network.distance > 0, case.network.hop, -1)))
    export(evaluation, path)
    return evaluation, path


def test_every_sheet_prints_alike_and_has_a_row_for_each_record(long_export):
    evaluation, path = long_export
    book = openpyxl.load_workbook(path)
    assert book["Where it fails"].max_row == 1 and book["Blocks"].max_row == 1 + len(evaluation.blocks)
    for sheet in book:
        assert "R&&D" in sheet.oddHeader.left.text and "&P" in sheet.oddFooter.right.text
        assert (sheet.page_setup.paperSize, sheet.page_setup.scale, sheet.sheet_properties.pageSetUpPr.fitToPage) == (
            9,
            None,
            None,
        )
        assert {cell.font.sz for row in sheet.iter_rows() for cell in row if cell.value is not None} == {9}
        has_rows = any(cell for row in sheet.iter_rows(sheet[sheet.freeze_panes].row, values_only=True) for cell in row)
        assert has_rows == (sheet.sheet_properties.tabColor is None)
    listed = " ".join(row[6] for row in list(book["Blocks"].values)[1:])
    assert listed.count("→") == sum(len(block.flows) for block in evaluation.blocks)
    assert load_plan(path, load_case(path)) == evaluation.plan and load_case(path) == evaluation.case


def test_a_list_too_long_for_a_cell_says_so(monkeypatch, long_export):
    """The limit is lowered, as only a few hundred yards would reach Excel's."""
    evaluation, _ = long_export
    monkeypatch.setattr(plan_tables, "_MOST_LETTERS", 200)
    monkeypatch.setattr(workbook, "CELL_LETTERS", 250)
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(evaluation)))
    lists = [row[6] for row in list(book["Blocks"].values)[1:]]
    rests = [int(found[1]) if (found := re.search(r"\+ (\d+) smaller flows?$", text)) else 0 for text in lists]
    counted = [text.count("→") + rest for text, rest in zip(lists, rests, strict=True)]
    assert any(rests) and counted == [len(block.flows) for block in evaluation.blocks]
    texts = [cell for sheet in book if sheet.title[0].isupper() for row in sheet.values for cell in map(str, row)]
    assert max(map(len, texts)) <= 250 and any(text.endswith("holds no more)") for text in texts)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_each_row_is_as_high_as_libreoffice_needs_for_its_text(long_export, tmp_path):
    """LibreOffice works out the heights of a copy that has none."""
    book = openpyxl.load_workbook(long_export[1])
    given = {(s.title, r): s.row_dimensions[r].height or 15 for s in book for r in range(1, s.max_row + 1)}
    for sheet in book:
        sheet.row_dimensions.clear()
    book.save(tmp_path / "bare.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    for ending, source in (("ods", "bare.xlsx"), ("xlsx", "out/bare.ods")):
        command = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", "out", source]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    fitted = openpyxl.load_workbook(tmp_path / "out" / "bare.xlsx")
    needed = {(title, r): fitted[title].row_dimensions[r].height for title, r in given}
    assert max(needed.values()) > 100
    assert {row: (given[row], height) for row, height in needed.items() if height > given[row] + 1} == {}
