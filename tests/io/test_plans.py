import json
from dataclasses import replace

import pytest

from tfp_core.io import Ambiguous, ReadOptions, Upload, read_plan, write_study
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Plan
from tfp_core.model.study import Solution, Study

HEAD = ("station", "destination", "next")
ROWS = [("AK", "ZZ", "XA"), ("XA", "ZZ", "ZZ"), ("HF", "AK", "ZZ")]
PLAN = Plan.from_routing(ROWS)


def test_every_form_gives_the_plan(make, china):
    result = json.dumps(
        {"blocks": [{"from": "AK", "to": "XA"}], "routing": [dict(zip(HEAD, r, strict=True)) for r in ROWS]}
    )
    export = {
        "Summary": [["Cost", 1]],
        "Blocks": [["No.", "From", "To"], [1, "AK", "XA"]],
        "Routing": [["Station", "Destination", "Next", "Cars (cars/day)"], *([*row, 5] for row in ROWS)],
    }
    files = [
        make.csv([HEAD, *ROWS, ("ak", "zz", "xa")]),
        make.text(result, "result.json"),
        make.text(result, "piped.txt", "utf-16"),
        make.xlsx(export),
    ]
    assert [read_plan(file, china.stations, network=china.network).value for file in files] == [PLAN] * 4


def test_a_list_of_blocks_comes_as_pairs(make, china):
    blocks = make.text("No.,From,To\n1,AK,ZZ\n2,zz,AK\n3,AK,ZZ")
    assert read_plan(blocks, china.stations).value == (("AK", "ZZ"), ("ZZ", "AK"))


def test_a_saved_case_offers_its_plans(china):
    first = Solution("omad", "optimal", PLAN, None, "")
    second = replace(first, plan=Plan.from_routing(ROWS[:1]))

    def read(solutions, **options):
        file = Upload("case.xlsx", write_study(Study(china, solutions=solutions)))
        return read_plan(file, china.stations, ReadOptions(**options)).value

    assert read({"omad": first}) == PLAN
    with pytest.raises(Ambiguous) as asked:
        read({"omad": first, "omdd": second})
    assert (asked.value.option, list(asked.value.choices)) == ("sheet", ["omad", "omdd"])
    assert read({"omad": first, "omdd": second}, sheet="omdd") == second.plan
    with pytest.raises(InputError, match="holds no plan"):
        read({})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,destination,next\nAK,ZZ,YL", "table.csv, plan table, row 2, column next: YL.*AK→XA→ZZ"),
        ("station,destination,next\nAK,ZDM,XA", "row 2, column destination: 'ZDM'.*'ZMD'"),
        ("station,destination,next\nAK,ZZ,XA\nAK,ZZ,ZZ", "row 3, column next: Row 2 sends"),
        ("station,destination,next\nAK,ZZ,AK", "row 2, column next"),
        ("station,destination,next\nAK,ZZ,", "row 2, column next: The cell is empty"),
        ("station,destination\nAK,ZZ", "no column for next"),
        ("station,destination,next", "no rows"),
        ('{"status": "infeasible", "routing": []}', "holds no plan"),
        ('{"routing": [{"station": "AK"}, 3]}', "row 1, column destination"),
        ('{\n"routing": [', "row 2: The JSON is broken"),
    ],
)
def test_bad_plans(make, china, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(make.text(text), china.stations, network=china.network)
