import datetime
import io
import json
import shutil
import subprocess
import zlib
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.cases import with_station
from tfp_core import Result, load_plan, solve
from tfp_core.api import load_case
from tfp_core.io import Upload, read_study, write_inputs, write_study
from tfp_core.io.formats.write_excel import new_workbook, write_sheet
from tfp_core.io.study import write_case
from tfp_core.model import schema
from tfp_core.model.column import is_blank
from tfp_core.model.errors import InputError
from tfp_core.model.history import History
from tfp_core.model.plan import Plan
from tfp_core.model.study import Change, Scenario, Solution, Study
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case
from tfp_core.words import Message, Phrase, Series, listed, said, speaking, together, verbatim
from tfp_core.words.saved import restored, saved_form

NAMES = ("=1+1", "007", "NA", "<b>href", "<r>郑州</r>", "a_x0041_b", "Total")
FULL = Message("full", "{count:,} car at {yard}.", "{count:,} cars at {yard}.", count=np.int64(1200), yard="{郑州}")
SHARE = Message("share", "{share:.0%} of {names}.", share=np.float64(0.125), names=listed([Phrase("it"), *NAMES], 3))
REASONS = (FULL, together(FULL, SHARE), verbatim("Two\nlines"))


def parts_of(value):
    """All that a phrase is made from. Phrases themselves compare by their English alone."""
    if isinstance(value, Phrase):
        values = {name: parts_of(each) for name, each in value.values.items()}
        return getattr(value, "kind", None), value.template, value.plural, values
    return [type(value), *map(parts_of, value)] if isinstance(value, Series | tuple) else value


def awkward_study():
    stations = [
        (name, 11.5, 2, 3.125, None, 0.85, 7, 200, 123456789.12345679, -i, None) for i, name in enumerate(NAMES)
    ]
    plan = Plan.from_routing([(NAMES[0], NAMES[2], NAMES[1]), (NAMES[6], "Gone", NAMES[4])])
    tables = Tables(
        name=" 1,234 & <co>",
        stations=table_of(schema.STATIONS, stations),
        sections=table_of(schema.SECTIONS, [(*NAMES[i : i + 2], 2.5, 4, None, 90) for i in range(6)]),
        flows=pd.DataFrame(np.arange(49).reshape(7, 7) * (1 - np.eye(7)) / 7, NAMES, NAMES),
        settings={"train_size": 55, "seed": 2**32 - 1, "track_rule": "whole", "max_changes": 0},
        ranges=table_of(schema.RANGES, [(NAMES[6], NAMES[1], 0.125), (NAMES[1], NAMES[0], 0)]),
        rules=table_of(schema.RULES, [("pin", NAMES[0], NAMES[6]), ("ban", NAMES[6], NAMES[1])]),
        history=History(
            ["2024-01-01", "2024-02-01", "2024-04-01"], (NAMES[:2], NAMES[5:]), [[1 / 3, 2], [0, 0], [4, 5]], "month"
        ),
        baseline=plan,
    )
    case = build_case(tables)
    draft = tables_of(case)
    draft.stations.loc[2, "tracks"] = " 23,4 "
    draft.stations.loc[9] = None
    flows = draft.flows.astype(object)
    flows.iloc[0, 1], flows.iloc[1, 0] = "lots", None
    solutions = {
        "omad": Solution("omad", "optimal", plan, 32662.2 / 7, case.fingerprint("omad"), 0.1 + 0.2),
        "joint: =up": Solution("joint", "infeasible", None, None, "1234", 2.0, ("007 is full.", "Two\nlines"), 0.967),
    }
    scenarios = (
        Scenario("=up", (Change("demand", 100 / 3), Change("close_section", 0, "007", "NA"))),
        Scenario("2", ()),
    )
    return Study(case, replace(draft, flows=flows, settings={"train_size": "", "alpha": 96}), solutions, scenarios)


def cells(frame):
    rows = [
        [None if is_blank(c) else round(c, 6) if isinstance(c, float) else c for c in row]
        for row in frame.to_numpy().tolist()
    ]
    return list(frame.index), list(frame.columns), rows


def assert_same(read, study):
    assert read.case == study.case
    assert (read.case and read.case.name) == (study.case and study.case.name)
    assert (dict(read.solutions), read.scenarios) == (dict(study.solutions), study.scenarios)
    assert (read.draft is None) == (study.draft is None)
    if study.draft is not None:
        for table in ("stations", "sections", "flows", "ranges", "rules"):
            assert cells(getattr(read.draft, table)) == cells(getattr(study.draft, table))
        for field in ("name", "history", "baseline", "files"):
            assert getattr(read.draft, field) == getattr(study.draft, field)
        assert read.draft.settings == {name: None if v == "" else v for name, v in study.draft.settings.items()}


def reopened(study):
    return read_study(Upload("case.xlsx", write_study(study))).value


@pytest.fixture(scope="module")
def study():
    return awkward_study()


def test_round_trips(study, china):
    for each in (study, replace(study, case=None), Study(china), Study(None, Tables()), Study(None)):
        assert_same(reopened(each), each)


def test_a_draft_alone_is_no_case(study):
    with pytest.raises(InputError, match="'lots' is not a number"):
        load_case(Upload("case.xlsx", write_study(replace(study, case=None))))


def test_version_1_still_opens(data, study):
    draft = replace(study.draft, stations=study.draft.stations.iloc[:, :11], sections=study.draft.sections.iloc[:, :6])
    read = read_study(data / "study_version_1.xlsx").value
    assert_same(read, replace(study, draft=draft))
    assert {reason.kind for reason in read.solutions["joint: =up"].reasons} == {"verbatim"}


def test_plans_saved_by_the_first_release_are_still_current(data):
    study = read_study(data / "china8_solved_version_1.xlsx").value
    results = [Result(study.case, solution) for solution in study.solutions.values()]
    assert [(r.model, r.stale, round(r.cost, 1)) for r in results] == [
        ("omad", False, 32662.2),
        ("omdd", False, 32736.3),
        ("joint", False, 32736.3),
    ]
    exported = load_case(data / "china8_export_version_1.xlsx")
    assert exported == study.case
    assert load_plan(data / "china8_export_version_1.xlsx", exported) == results[1].plan


def test_how_a_plan_was_solved_is_saved_with_it(china):
    case = china.with_settings(effort=2.5, workers=3, fluctuation=0.5, target=0.99)
    study = Study(case, solutions={model: solve(case, model).solution for model in ("omad", "joint")})
    assert (study.solutions["omad"].run.workers, study.solutions["joint"].rate_claim) == (3, "proved")
    assert_same(reopened(study), study)


def without_a_plan(case, reasons):
    return Study(case, solutions={"omad": Solution("omad", "infeasible", None, None, "", 1.0, reasons)})


def test_saved_reasons_keep_their_kinds_and_values(china, made_up):
    (real,) = solve(with_station(china, "HF", tracks=5)).solution.reasons
    read = reopened(without_a_plan(china, (real, *REASONS))).solutions["omad"].reasons
    assert parts_of(read) == parts_of((real, *REASONS))
    with speaking(made_up):
        assert said(read[0]) == said(real) != real


@pytest.mark.parametrize(
    ("sheet", "cell", "edit", "text"),
    [
        ("saved reasons", "C2", lambda form: form.replace('"full"', '"other"'), FULL),
        ("saved reasons", "C2", lambda form: form[:-9], FULL),
        ("saved reasons", "C2", lambda form: 7, FULL),
        ("saved solutions", "I2", lambda english: "In my own words.", "In my own words."),
    ],
)
def test_a_reason_that_was_edited_in_the_file_is_its_saved_text(china, make, sheet, cell, edit, text):
    book = openpyxl.load_workbook(io.BytesIO(write_study(without_a_plan(china, REASONS))))
    book[sheet][cell] = edit(book[sheet][cell].value)
    edited, *others = read_study(make.saved(book)).value.solutions["omad"].reasons
    assert (edited.kind, edited, parts_of(tuple(others))) == ("verbatim", text, parts_of(REASONS[1:]))


def described(template, plural=None, **values):
    return {"kind": "k", "templates": [template, plural], "values": values}


def repeating(depth):
    return described("{a}" * 50, a=repeating(depth - 1) if depth else "5")


@pytest.mark.parametrize(
    "data",
    [
        *map(json.dumps, (None, "5", ["5"], {}, {"kind": 1, "templates": [2, 3], "values": {}}, repeating(9))),
        *map(json.dumps, (described("{a}"), described("{a:d}", a="5"), described("{a:9999999999}", a=5))),
        *map(json.dumps, (described("{a.real}", a=5), described("{a}", a=6), described("{a}", a=[["5"]]))),
        *map(json.dumps, (described("{b}", "{count}", count=5), described("5", "5", count="many"))),
        pytest.param("[" * 100_000, id="nested"),
    ],
    ids=lambda data: data[:70],
)
def test_a_wrong_form_is_not_used_even_with_the_right_checksum(data):
    def read(data):
        return restored("5", f"{zlib.crc32(data.encode()):08x} {data}")

    assert read(json.dumps(described("{a}", a=5))).kind == "k"
    assert (type(read(data)), read(data)) == (str, "5")


def test_dates_in_a_saved_phrase_stay_dates():
    phrase = Phrase("{day:date} {at:moment}", day=datetime.date(2025, 3, 1), at=datetime.datetime(2025, 3, 1, 8, 30))
    assert restored(str(phrase), saved_form(phrase)).values == phrase.values


def test_a_value_of_another_type_is_saved_as_its_text(tmp_path):
    phrase = Phrase("{path} {nothing} {truth}", path=tmp_path, nothing=None, truth=True)
    assert restored(str(phrase), saved_form(phrase)).values == {"path": str(tmp_path), "nothing": None, "truth": True}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed")
def test_round_trip_through_libreoffice(study, tmp_path):
    (tmp_path / "case.xlsx").write_bytes(write_study(study))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "case.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    assert_same(read_study(tmp_path / "out" / "case.xlsx").value, study)


def test_another_reader_sees_text_and_numbers(study):
    book = openpyxl.load_workbook(io.BytesIO(write_study(study)))
    assert [cell.value for cell in book["flows"][2]][:3] == ["=1+1", 0, 0.142857143]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_long_history_runs_over_several_sheets(study, monkeypatch):
    monkeypatch.setattr(write_case, "HISTORY_SHEET_ROWS", 2)
    assert "flow history 3" in openpyxl.load_workbook(io.BytesIO(write_study(study))).sheetnames
    assert_same(reopened(study), study)


def test_a_changed_sheet_of_the_programs_own_is_named(study, china, make):
    book = openpyxl.load_workbook(io.BytesIO(write_study(Study(china, solutions=study.solutions))))
    book["saved solutions"]["C2"] = "splendid"
    with pytest.raises(InputError, match="sheet saved solutions"):
        read_study(make.saved(book))


def test_an_export_opens_as_its_case(study):
    case, buffer = replace(study.case, baseline=Plan.from_routing([NAMES[:3]])), io.BytesIO()
    with new_workbook(buffer) as book:
        for name in ("Summary", "Routing", "Station loads", "Scenarios", "Station"):
            write_sheet(book, name, pd.DataFrame({"Station": ["x"]}))
        write_inputs(book, case)
    reading = read_study(Upload("result.xlsx", buffer.getvalue()))
    assert reading.value.case == case and not reading.value.solutions
    assert not [warning for warning in reading.warnings if "sheet '" in warning]


def test_a_tidy_sheet():
    buffer = io.BytesIO()
    frame = pd.DataFrame({"Name": ["=1+1", "http://a.b", None], "Share": [0.5, np.inf, np.nan], "Count": [1, 2, 3]})
    with new_workbook(buffer) as book:
        write_sheet(book, "Tidy", frame, {"Share": "0%"})
    sheet = openpyxl.load_workbook(buffer)["Tidy"]
    assert list(sheet.values)[1:] == [("=1+1", 0.5, 1), ("http://a.b", None, 2), (None, None, 3)]
    assert (sheet["A2"].data_type, sheet["A3"].hyperlink, sheet["B2"].number_format) == ("s", None, "0%")
    assert sheet["A1"].font.bold and sheet.freeze_panes == "A2"
