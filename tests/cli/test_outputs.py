"""A command writes the files that it was asked for, and no file that it reads."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.cases import china8
from tests.conftest import ROOT
from tfp_core import load_case
from tfp_core.cli import commands, main

EXPORT = ROOT / "tests/data/china8_export_version_2.xlsx"


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The current folder has a case with its flows in a workbook, an export, and links to them."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "sample_data/china8", "case")
    os.remove("case/flows.csv")
    shutil.copy(ROOT / "tests/data/flows_small.xls", "case/flows 2025.xls")
    shutil.copy(EXPORT, "x.xlsx")
    os.link("x.xlsx", "hard.xlsx")
    os.symlink("x.xlsx", "soft.xlsx")
    os.symlink("case", "there")
    os.symlink("case/stations.csv", "stations.html")
    os.symlink("new.xlsx", "dangling.html")
    return tmp_path


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "why"),
    [
        ("solve china8 --flows x.xlsx --excel x.xlsx", "also the file of --flows"),
        ("solve china8 --history x.xlsx --excel case/../x.xlsx", "also the file of --history"),
        ("solve china8 --ranges soft.xlsx --report x.xlsx", "also the file of --ranges"),
        ("compare china8 --baseline x.xlsx --excel hard.xlsx", "also the file of --baseline"),
        ("evaluate china8 --plan x.xlsx --excel soft.xlsx", "also the file of --plan"),
        ("solve china8 --excel new.xlsx --report ./new.xlsx", "also the file of --excel"),
        ("solve china8 --excel new.xlsx --report dangling.html", "also the file of --excel"),
        ("solve x.xlsx --excel hard.xlsx", "the case itself"),
        ("solve case --excel there/sections.csv", "table 'sections', which would be overwritten"),
        ("solve there --report stations.html", "table 'stations', which would be overwritten"),
        ("solve case --excel case/flows.xlsx", "is flows 2025.xls, and this file would pass for it"),
        ("solve case --excel there/stations.xlsx", "is stations.csv, and this file would pass for it"),
    ],
)
def test_an_output_that_would_spoil_another_file_is_refused_before_any_work(desk, capsys, monkeypatch, command, why):
    monkeypatch.setattr(commands, "case_from", lambda _: pytest.fail("The work began."))
    before = files_of(desk)
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert out == "" and why in err and err.startswith(" ".join(command.split()[-2:]))
    assert files_of(desk) == before


def test_a_result_may_replace_an_earlier_one_even_in_the_folder_of_its_case(tmp_path):
    case = shutil.copytree(ROOT / "sample_data/china8", tmp_path / "china8")
    (case / "result.xlsx").write_text("earlier")
    assert main(["solve", str(case), "--excel", str(case / "result.xlsx"), "--report", str(case / "flows.html")]) == 0
    assert load_case(case / "result.xlsx") == load_case(case) == china8()
    assert main(["solve", "china8", "--excel", os.devnull, "--report", os.devnull]) == 0


def into_a_closed_pipe(words, errors_too=False):
    """The reader is gone before the first line, so no buffer can hide it."""
    reading, writing = os.pipe()
    os.close(reading)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with open(writing, "wb") as pipe:
        command = [sys.executable, "-m", "tfp_core", *map(str, words)]
        errors = pipe if errors_too else subprocess.PIPE
        done = subprocess.run(command, stdout=pipe, stderr=errors, cwd=ROOT, env=environment, check=False)
    assert b"Error" not in (done.stderr or b"")
    return done.returncode


@pytest.mark.parametrize(
    ("words", "errors_too", "status"),
    [
        (["solve"], False, 0),
        (["solve", "--json", "--model", "omdd", "--fluctuation", "0.9"], False, 3),
        (["compare", "--fluctuations", "0.1", "--no-frontier"], True, 0),
        (["evaluate", "--plan", EXPORT], True, 0),
    ],
)
def test_the_files_and_the_exit_code_do_not_depend_on_a_reader(tmp_path, words, errors_too, status):
    book, page = tmp_path / "plan.xlsx", tmp_path / "plan.html"
    assert into_a_closed_pipe([*words, "china8", "--excel", book, "--report", page], errors_too) == status
    assert load_case(book).stations == china8().stations and "</html>" in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "status"), [("cases", 0), ("solve --help", 0), ("solve nowhere", 2), ("solve --no-such-flag", 2)]
)
def test_other_answers_keep_their_exit_code_without_a_reader(words, status):
    assert into_a_closed_pipe(words.split(), errors_too=True) == status
