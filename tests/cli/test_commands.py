import json
import re

import openpyxl
import pytest
from rich.cells import cell_len

import tfp_core
from tests.cases import TABLE_10, TABLE_11, published_plan, tiny_tables
from tests.conftest import ROOT
from tfp_core.cli import main
from tfp_core.cli.arguments import parser
from tfp_core.cli.inputs import case_from
from tfp_core.io.study.write_work import write_study
from tfp_core.model.study import Study
from tfp_core.model.validation import build_case

DATA = ROOT / "tests" / "data"


@pytest.fixture
def tfp(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in arguments else out, err

    return run


def test_solve_prints_the_promised_object(tfp):
    status, result, _ = tfp("solve", ROOT / "sample_data" / "china8", "--json")
    assert (status, result["status"]) == (0, "optimal")
    assert result["cost"] == result["objective"] == result["bound"] == 32662.2
    assert result["satisfying_rate"] == pytest.approx(0.61, abs=0.01)
    assert result["blocks"][0].items() >= {"from": "AK", "to": "XA", "type": "district", "cars": 390}.items()
    assert {"station": "AK", "destination": "ZZ", "next": "XA"} in result["routing"]


def test_solve_prints_text(tfp):
    _, text, _ = tfp("solve", "china8", "--model", "omdd", "--fluctuation", "20%")
    assert all(part in text for part in ("32,736.3", "Proved optimal", "fresh simulated days", "AK→XA (132)"))


def test_no_plan_exits_3_with_the_reason(tfp):
    status, result, err = tfp("solve", "china8", "--model", "joint", "--fluctuation", 0.5, "--target", 0.99, "--json")
    assert (status, result["status"], result["cost"], result["blocks"]) == (3, "infeasible", None, [])
    assert result["best_rate"] == pytest.approx(0.962, abs=0.003)
    assert "HF" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such folder or file"),
        (["china8", "--beta", "95"], "0.95 means 95%"),
        (["china8", "--pin", "ZZ"], "colon"),
        (["china8", "--ban", "ZDM:AK"], "Did you mean 'ZMD'"),
        (["china8", "--max-changes", "2"], "today's plan"),
        (["china8", "--max-blocks", "AK:few"], "not a number"),
        (["china8", "--flows", next(DATA.rglob("flows_bracket_cell.csv"))], "--brackets net"),
        (["china8", "--excel", "no/such/folder/plan.xlsx"], "cannot be written"),
    ],
)
def test_bad_input_exits_2_and_says_what_to_do(tfp, arguments, message):
    status, _, err = tfp("solve", *arguments)
    assert status == 2
    assert message in err


def test_a_plan_comes_back_from_json_a_workbook_a_table_or_its_blocks(tfp, tmp_path):
    _, result, _ = tfp("solve", "china8", "--model", "omdd", "--json", "--excel", tmp_path / "plan.xlsx")
    (tmp_path / "plan.json").write_text(json.dumps(result))
    (tmp_path / "rows.csv").write_text(
        "station,destination,next\n" + "\n".join(map(",".join, published_plan(TABLE_11).routing))
    )
    (tmp_path / "blocks.csv").write_text("from,to\n" + "\n".join(map(",".join, TABLE_11)))
    for name in ("plan.xlsx", "plan.json", "rows.csv", "blocks.csv"):
        status, priced, _ = tfp("evaluate", "china8", "--plan", tmp_path / name, "--json")
        assert (status, priced["status"], priced["cost"]) == (0, "feasible", 32708.8)
    assert tfp("solve", tmp_path / "plan.xlsx", "--json")[1]["cost"] == 32662.2


def test_evaluate_reports_broken_limits_and_impossible_rows(tfp, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("station,destination,next\n" + "\n".join(map(",".join, published_plan(TABLE_10).routing)))
    status, priced, _ = tfp("evaluate", "china8", "--plan", plan, "--track-rule", "whole", "--json")
    assert (status, priced["status"], priced["overloads"][0]["station"]) == (0, "infeasible", "XA")
    plan.write_text("station,destination,next\nAK,XA,XA\nAK,ZZ,HF\n")
    status, _, err = tfp("evaluate", "china8", "--plan", plan)
    assert status == 2
    assert "row 3" in err


def test_rules_by_flag(tfp, tmp_path):
    (tmp_path / "today.json").write_text(json.dumps(tfp("solve", "china8", "--json")[1]))
    _, text, _ = tfp("solve", "china8", "--pin", "ZZ:AK", "--baseline", tmp_path / "today.json", "--max-changes", 1)
    assert "Open a direct train ZZ→AK, 146 cars a day; XA sorts 146 fewer" in text
    _, result, _ = tfp("solve", "china8", "--max-blocks", "hf:4", "--json")
    assert sum(block["from"] == "HF" for block in result["blocks"]) == 4


def test_compare_gives_table_13_and_the_frontier(tfp, tmp_path):
    status, result, _ = tfp(
        "compare", "china8", "--fluctuations", "0.3,0.9", "--json", "--excel", tmp_path / "c.xlsx", "--targets", "0.6"
    )
    assert status == 0
    assert [(p["model"], p["cost"]) for p in result["points"]] == [
        ("omad", 32662.2),
        ("omdd", 32736.3),
        ("omad", 32662.2),
        ("omdd", None),
    ]
    assert "HF" in " ".join(result["points"][3]["reasons"])
    assert 32708.8 in [point["cost"] for point in result["frontier"]]
    assert {"Comparison", "Frontier", "Blocks"} <= set(openpyxl.load_workbook(tmp_path / "c.xlsx").sheetnames)


def test_a_real_export_is_mapped_by_flags_and_outside_rows_are_counted(tfp, shared, tmp_path):
    names = ["Paraupebas", "Ponta da Madeira Cobre"]
    (tmp_path / "stations.csv").write_text(
        "station,assembling_parameter,pickup_assembling_hours,reclassification_hours,classification_capacity,tracks\n"
        + "".join(f"{name},10,2,4,,\n" for name in names)
    )
    (tmp_path / "sections.csv").write_text(f"from,to,district_hours,pickup_hours\n{','.join(names)},20,22\n")
    (tmp_path / "flows.csv").write_text(f"origin,destination,cars\n{','.join(names)},1\n")
    (tmp_path / "settings.csv").write_text("setting,value\ntrain_size,50\n")
    mapping = "date=Mes_Ano,origin=Estacao_Origem,destination=Estacao_Destino,cars=TU"
    history = shared / "files" / "antt_2023.csv"
    status, result, err = tfp(
        "solve", tmp_path, "--history", history, "--columns", mapping, "--tonnes-per-car", 80, "--json"
    )
    assert (status, result["satisfying_rate"], result["seen_days"]["days"]) == (0, None, 12)
    assert "outside the network" in err


def test_the_version(tfp):
    assert tfp("--version")[:2] == (0, f"tfp {tfp_core.__version__}\n")
    assert f"version: {tfp_core.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_every_released_setting_flag_still_sets_its_setting():
    released = "fluctuation correlation held-out-share alpha beta gamma target min-direct-cars time-limit effort"
    flags = dict.fromkeys(released.split(), 0.5) | {
        "max-changes": 2,
        "seed": 3,
        "workers": 4,
        "track-rule": "whole",
    }
    args = parser().parse_args(["solve", "china8", *(f"--{name}={value}" for name, value in flags.items())])
    settings = case_from(args).settings
    assert {name: getattr(settings, name.replace("-", "_")) for name in flags} == flags


def test_tables_line_up_with_wide_letters_and_names_stay_text(tfp, tmp_path):
    names = ["郑州北", "[b]:cat:", "Köln"]
    (tmp_path / "case.xlsx").write_bytes(write_study(Study(build_case(tiny_tables(names)))))
    rows = [line for line in tfp("solve", tmp_path / "case.xlsx")[1].splitlines() if line.strip()[:1].isdigit()]
    assert all(any(name in row for row in rows) for name in names)
    assert len({cell_len(re.split("direct|district|pickup", row)[0]) for row in rows}) == 1 < len(rows)
