"""What outside programs see of `tfp`: its flags, exit codes, JSON keys, sheets and headings.

To record a release, unpack it and run this file from its folder, which writes `tests/data/released/NAME.json`:

    PYTHONPATH=. python PATH/TO/tests/cli/contract.py NAME
"""

import contextlib
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import openpyxl

from tfp_core.cli import main

ROOT = Path(__file__).parents[2]
RECORDS = ROOT / "tests/data/released"
COMMANDS = ("solve", "evaluate", "compare", "app")
_PLAN = "--plan {data}/china8_export_version_1.xlsx"
_HISTORY = "--history {samples}/history_china8_synthetic.csv"
_RAILWAY = "{samples}/coastline --effort 1"
# A run may use the workbook of an earlier one, as {out}/NAME.xlsx.
RUNS = {
    "solve": "solve china8",
    "never fails": "solve china8 --model omdd --fluctuation 0.05",
    "joint": "solve china8 --model joint --target 0.9",
    "history": f"solve china8 {_HISTORY}",
    "short history": f"solve china8 {_HISTORY} --held-out-share 0",
    "today's plan": "solve china8 --pin AK:ZZ --baseline {data}/china8_export_version_1.xlsx",
    "no plan": "solve china8 --model omdd --fluctuation 0.9",
    "evaluate": f"evaluate china8 {_PLAN}",
    "broken rule": f"evaluate china8 {_PLAN} --ban AK:XA",
    "compare": "compare china8 --fluctuations 0.1,0.2 --targets 0.9",
    "compare history": f"compare china8 {_HISTORY} --no-frontier",
    "compare with no plan": "compare china8 --fluctuations 0.9,0.1 --no-frontier",
    "bad input": "solve china8 --pin AK:Nowhere",
    "bad flag": "solve china8 --fluctuation much",
    "thin flows": "solve {data}/thin4",
    "railway": f"solve {_RAILWAY}",
    "evaluate railway": f"evaluate {_RAILWAY} --plan {{out}}/railway.xlsx",
    "compare railway": f"compare {_RAILWAY} --no-frontier",
    "routes": "solve {data}/long_route",
}


def run(*words):
    """The exit code and the standard output."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        try:
            status = main(list(words))
        except SystemExit as exit:
            status = exit.code
    return status, out.getvalue()


def flags():
    found = {
        name: re.findall(r"(?<![\w-])--[a-z][a-z-]+", run(name, "--help")[1].split("\n\n")[0]) for name in COMMANDS
    }
    return {name: " ".join(sorted(set(each))) for name, each in found.items()}


def keys(value, path=""):
    """Each key at any depth, as `blocks.from`."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in (path + name, *keys(item, f"{path}{name}."))}
    return set()


def headings(book):
    """A sheet's headings are in the last of its frozen rows."""
    rows = {sheet.title: sheet[sheet[sheet.freeze_panes].row - 1] for sheet in book}
    return {name: [cell.value for cell in row if cell.value is not None] for name, row in rows.items()}


def observe(name, out):
    places = {"data": ROOT / "tests/data", "samples": ROOT / "sample_data", "out": out}
    book = Path(out) / f"{name}.xlsx"
    status, printed = run(*(word.format(**places) for word in RUNS[name].split()), "--json", "--excel", str(book))
    return {
        "exit": status,
        "keys": " ".join(sorted(keys(json.loads(printed or "{}")))),
        "sheets": headings(openpyxl.load_workbook(book)) if book.exists() else {},
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        runs = {name: observe(name, folder) for name in RUNS}
    # A run that a release refused, and that is not about bad input, needs something that came later.
    runs = {name: seen for name, seen in runs.items() if seen["exit"] != 2 or name.startswith("bad")}
    text = json.dumps({"flags": flags(), "runs": runs}, indent=1, ensure_ascii=False)
    one_line_lists = re.sub(r"\[\n\s*(.*?)\n\s*\]", lambda m: "[" + re.sub(r"\n\s*", " ", m[1]) + "]", text, flags=re.S)
    (RECORDS / f"{sys.argv[1]}.json").write_text(one_line_lists + "\n", encoding="utf-8")
