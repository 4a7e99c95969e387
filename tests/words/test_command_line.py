"""Every command in a made-up language: nothing escapes the catalogue, and JSON stays English."""

import io
import json
import os
import re
import subprocess
import sys
from contextlib import chdir

import openpyxl
import pytest

from tests.conftest import ROOT
from tests.words.cases import STOPPING, A, B, C, D, railway, with_history, yards
from tests.words.made_up import escaped
from tfp_core import evaluate, export
from tfp_core.cli import main, output
from tfp_core.io import write_study
from tfp_core.library import Library
from tfp_core.model import MODELS, SETTINGS, SHIPMENTS, Study
from tfp_core.solvers.pacing.scoreboard import Progress
from tfp_core.words import ENGLISH, language_codes, speaking

COMMANDS = ("app", "cases", "solve", "compare", "evaluate", "backtest")
# What is typed, and so is the same in every language.
TYPED = {"tfp", *COMMANDS, *MODELS, *(typed for column in SETTINGS for typed in (column.name, *column.choices))}
TYPED |= {"triangle", "both_ways", *language_codes()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A file's ending would be a Latin word, so these have none."""
    folder = tmp_path_factory.mktemp("cases")
    cases = {"路": yards(), "日": with_history(yards(), 40, "D"), "月": with_history(yards(), 48, "M"), "铁": railway()}
    for name, case in (cases | {"满": railway(0.5), "紧": yards(tracks=1)}).items():
        (folder / name).write_bytes(write_study(Study(case)))
    export(evaluate(yards(), STOPPING), folder / "今")
    (folder / "错").write_text(f"起点,终点,车数\n{A},{B},-2\n{A},{C},多\n", "utf-8")
    (folder / "半").write_text(f",{A},{B}\n{A},,173(40)\n{B},5,\n", "utf-8")
    return folder


@pytest.fixture(scope="module")
def headers(folder):
    """The names of the files' sheets and columns, which the notes on how they were read may quote."""
    books = [openpyxl.load_workbook(io.BytesIO((folder / name).read_bytes())) for name in "日月铁"]
    saved = [text for book in books for sheet in book for text in (sheet.title, *next(sheet.values))]
    return escaped(" ".join([*saved, "Routing", "plan", *(column.name for column in SHIPMENTS)]))


@pytest.fixture
def tfp(folder, made_up, capsys):
    def run(line, language=made_up):
        with speaking(language), chdir(folder):
            try:
                status = main(line.split())
            except SystemExit as exit:
                status = exit.code
        return status, *capsys.readouterr()

    return run


def escaped_from(text, keys=""):
    return escaped(re.sub(r"--[a-z-]+", "", text), TYPED | set(keys.split()))


@pytest.mark.parametrize(
    ("line", "status", "keys"),
    [
        ("solve 路", 0, ""),
        ("solve 路 --model omdd --fluctuation 0.01 --correlation 0.5 --baseline 今 --effort 1.5", 0, ""),
        ("solve 路 --seeds 0,1", 0, ""),
        ("solve 日 --model joint --target 0.5", 0, ""),
        ("solve 月", 0, ""),
        ("solve 铁", 0, ""),
        ("solve 满", 3, ""),
        ("solve 满 --allow-overloads", 0, ""),
        ("solve 紧", 3, ""),
        ("solve 紧 --allow-overloads --model omdd", 0, ""),
        (f"evaluate 紧 --plan 今 --pin {A}:{D} --ban {B}:{C} --max-blocks {A}:0", 0, ""),
        ("compare 路 --fluctuations 0.1,0.9 --targets 0.5", 0, ""),
        ("compare 日 --no-frontier", 0, ""),
        ("cases", 0, ""),
        ("solve 无", 2, "china8 coastline drifting net12 net40 uplands"),
        ("solve 路 --flows 错", 2, ""),
        ("solve 路 --flows 半", 2, "net gross"),
        (f"solve 路 --pin {A}", 2, ""),
        (f"solve 路 --pin {A}:{A} --ban {A}:无", 2, "rules"),
        ("solve 路 --max-blocks 3", 2, ""),
        ("solve 路 --max-changes 1", 2, "settings"),
        ("solve 路 --excel 无/无", 2, ""),
    ],
)
def test_nothing_that_a_command_prints_escapes(tfp, headers, line, status, keys):
    ended, out, err = tfp(line)
    assert ended == status and (out or err)
    assert (escaped_from(out), escaped_from(err, keys) - headers) == (set(), set())


@pytest.mark.parametrize(
    "line",
    [
        *(f"{command} --help" for command in ("", *COMMANDS)),
        "",
        "无",
        "solve",
        "evaluate 路",
        "solve 路 --无",
        "solve 路 --seed",
        "solve 路 --json=1",
        "solve 路 --model 无",
        "solve 路 --beta 95",
        "solve 路 --track-rule 无",
        "solve 路 --speed 无",
        "solve 路 --columns 无",
        "app --port 无",
    ],
)
def test_help_and_usage_errors_do_not_escape(tfp, line):
    status, out, err = tfp(line)
    assert status == (0 if "--help" in line else 2) and "усаге: tfp" in out + err
    assert escaped_from(out + err, "date year 0.1 0.2 0.3 0.5 0.8 0.99") == set()


def test_the_list_of_cases_does_not_escape(tfp):
    Library().add(Study(yards()))
    status, out, _ = tfp("cases")
    assert (status, "路" in out, escaped(out)) == (0, True, set())


def test_progress_does_not_escape(made_up, capsys):
    with speaking(made_up), output.messages_on_stderr(), output.progress() as show:
        show(Progress(1, None, None, "raising"))
        show(Progress(5, 1234.5, 1200.5, "searching"))
    err = capsys.readouterr().err
    assert (len(err.splitlines()), escaped(err)) == (2, set())


def test_a_line_that_escapes_is_found(tfp, monkeypatch):
    monkeypatch.setattr(output, "number", format)
    monkeypatch.setattr("tfp_core.report.sentences.repeat_text", lambda result: "Again.")
    found = escaped_from(tfp("solve 路")[1])
    assert "Again" in found and any(re.fullmatch(r"\d+\.\d", word) for word in found)


@pytest.mark.parametrize(
    "line",
    [
        "solve 铁",
        "solve 紧",
        "solve 满 --allow-overloads",
        f"evaluate 紧 --plan 今 --pin {A}:{D}",
        "compare 路 --no-frontier",
    ],
)
def test_json_is_english_in_any_language(tfp, headers, line):
    (_, english, _), (_, other, err) = tfp(f"{line} --json", ENGLISH), tfp(f"{line} --json")
    assert json.loads(other) | {"seconds": 0} == json.loads(english) | {"seconds": 0}
    assert escaped_from(err) - headers == set()


def test_a_process_takes_a_translation_from_a_folder_and_loads_no_pictures(made_up_catalogue, folder):
    script = "import sys, tfp_core.cli as c; c.main(['solve', '路', '--language', 'ru']);"
    script += "sys.exit('tfp_core.report.pictures' in sys.modules)"
    environment = os.environ | {"TFP_TRANSLATIONS": str(made_up_catalogue.parent)}
    environment |= {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert (done.returncode, escaped_from(done.stdout)) == (0, set())
    assert "Провед оптимал." in done.stdout
