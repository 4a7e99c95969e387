import io
import random
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tfp_core.io import (
    Upload,
    read_flows,
    read_history,
    read_plan,
    read_study,
    read_table,
    write_flows,
    write_history,
    write_study,
)
from tfp_core.model import schema
from tfp_core.model.errors import InputError
from tfp_core.model.history import History
from tfp_core.model.names import fold, tidy
from tfp_core.model.plan import Plan
from tfp_core.model.study import Solution, Study
from tfp_core.model.unchecked import Tables, table_of
from tfp_core.model.validation import build_case

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

LANGUAGES = {
    "en": (["Köln", "Saint Étienne", "NA", "007", "Yard 3"], "from\\to", "Total", "Note: estimates", ["cp1252"]),
    "zh": (["郑州北", "西安东", "安康", "合肥", "NA"], "发\\到", "合计", "注：估计值", ["gbk", "gb18030"]),
    "ru": (["Омск", "Инская", "Тула 2", "Орёл", "007"], "Откуда / Куда", "Итого", "Примечание: оценка", ["cp1251"]),
}
LONG_HEADERS = {"en": ["From", "To", "Wagons"], "zh": ["发站", "到站", "车数"], "ru": ["Откуда", "Куда", "Вагонов"]}


@seeded
@given(seed=st.integers(0, 10**9))
def test_flows_in_any_form_read_back(make, seed):
    r = random.Random(seed)
    language = r.choice(list(LANGUAGES))
    pool, corner, total, note, code_pages = LANGUAGES[language]
    names = r.sample(pool, r.randint(2, 5))
    size = len(names)
    flows = np.array([[r.choice([0, r.randint(1, 300), r.randint(1, 99999) / 4]) for _ in names] for _ in names]) * 1.0
    np.fill_diagonal(flows, 0)
    flows[0, 1] = 12.5  # Shows the decimal mark, so that no form is ambiguous.
    kind = r.choice(["csv", "csv", "csv", "xlsx", "xls"])
    marks = str.maketrans({",": r.choice(["", " ", "."]), ".": ","} if r.random() < 0.5 else {",": r.choice(["", ","])})

    def number(value):
        return f"{value:,.2f}".removesuffix(".00").translate(marks) if kind == "csv" else float(value)

    def name(i):
        return r.choice([str, str.upper, str.lower, " {} ".format])(names[i])

    down, along = r.sample(range(size), size), r.sample(range(size), size)
    totals = r.random() < 0.5
    if r.random() < 0.6:
        mark = r.choice(["", "0", "-", "x"])
        rows = [[r.choice([corner, ""]), *map(name, along), *[total] * totals]]
        for i in down:
            cells = [mark if i == j else number(flows[i, j]) for j in along]
            rows.append([name(i), *cells, *[number(flows[i].sum())] * totals])
        rows += [[total, *map(number, flows.sum(axis=0)[along]), number(flows.sum())]] * totals
    else:
        rows = [
            LONG_HEADERS[language],
            *([name(i), name(j), number(flows[i, j])] for i in down for j in along if i != j),
        ]
        rows += [[total, "", number(flows.sum())]] * totals
    if r.random() < 0.3:
        rows = [["No." if i == 0 else "" if row[0] == total else i, *row] for i, row in enumerate(rows)]
    if r.random() < 0.3:
        rows.insert(r.randint(1, len(rows)), [])
    rows = [["Flows; spring, 2024"], []][: r.randint(0, 2)] + rows + [[], [note]][r.randint(0, 2) :]
    margin = [""] * r.randint(0, 2)
    rows = [margin + row for row in rows]
    if kind == "csv":
        encoding = r.choice(["utf-8", "utf-8-sig", "utf-16", *code_pages * 2])
        file = make.csv(
            rows, encoding=encoding, delimiter=r.choice(",;\t|"), lineterminator=r.choice(["\n", "\r\n", "\r"])
        )
    else:
        file = getattr(make, kind)({"Sheet1": rows})
    reading = read_flows(file, names)
    assert reading.value.tolist() == flows.tolist()
    assert not [warning for warning in reading.warnings if "total" in warning]


AWKWARD = [
    "=1+1",
    "'=x",
    "-",
    "@a",
    "007",
    "7",
    "1",
    "NA",
    "Total",
    "Sum",
    "Origin",
    "To",
    "Cars",
    "date",
    "# 5",
    "a: b",
]
names = st.lists(
    (st.sampled_from(AWKWARD) | st.text("ab1 ,;\"'|<&é郑", min_size=1, max_size=5)).map(tidy).filter(bool),
    min_size=2,
    max_size=5,
    unique_by=fold,
)


@settings(seeded, max_examples=60)
@given(names=names, seed=st.integers(0, 1000), period=st.sampled_from(["day", "month"]))
def test_what_the_program_writes_reads_back(names, seed, period):
    r, size = np.random.default_rng(seed), len(names)
    pairs = tuple((a, b) for a in names for b in names if a != b)
    unit = "D" if period == "day" else "M"
    dates = np.datetime64("2024-01", unit) + r.choice(70, r.integers(1, 4), replace=False).astype(f"m8[{unit}]")
    history = History(dates, pairs, r.choice([0, 0, 1.125, 40], (len(dates), len(pairs))), period)
    tables = Tables(
        stations=table_of(schema.STATIONS, [(name, 11, 2, 3, *[None] * 7) for name in names]),
        sections=table_of(schema.SECTIONS, [(*names[i : i + 2], 2, 4, None, None) for i in range(size - 1)]),
        flows=pd.DataFrame(r.choice([0, 1, 2, 7, 1.125], (size, size)) * (1 - np.eye(size)), names, names),
        settings={"train_size": 50},
        history=history,
        baseline=Plan.from_routing([(a, b, b) for a, b in pairs]),
    )
    case = build_case(tables)
    assert read_flows(Upload("f.csv", write_flows(case)), names).value.tolist() == case.flows.tolist()
    written = write_history(history)
    assert not any(start in written for start in (b",=", b',"=', b",@", b",-"))
    for stations in (names, None):
        assert read_history(Upload("h.csv", written), stations).value == history
    assert read_study(Upload("c.xlsx", write_study(Study(case)))).value.case == case


def damaged(data, r):
    data = bytearray(data)
    for _ in range(r.randint(1, 4)):
        at = r.randrange(len(data) + 1)
        junk = r.choice([b"", r.randbytes(r.randint(1, 3)), bytes(r.choices(b'",;\n\0-.9e(%<>/', k=r.randint(1, 3)))])
        data[at : at + r.choice([0, len(junk), len(junk), 30, len(data)])] = junk
    return bytes(data)


def damaged_inside(data, r):
    """A sound archive around one damaged part."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        victim = r.choice([name for name in old.namelist() if "sheet" in name or "Strings" in name])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), r) if name == victim else old.read(name))
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["flows", "history", "stations", "plan", "json", "xls", "saved", "saved inside"])
def test_damaged_bytes_give_our_own_error(kind, make, data, china, china_rows):
    plan = Plan.from_routing([("AK", "ZZ", "XA"), ("XA", "ZZ", "ZZ")])
    history = History(["2024-01-05", "2024-01-06"], (("AK", "XA"), ("XA", "AK")), [[1, 2.5], [3, 4]])
    saved = write_study(
        Study(replace(china, history=history), Tables(), {"omad": Solution("omad", "optimal", plan, 1, "")})
    )
    good, read = {
        "flows": ((data / "flows_gbk_totals.csv").read_bytes(), lambda f: read_flows(f, china.stations)),
        "history": (write_history(history), lambda f: read_history(f, china.stations)),
        "stations": (make.csv(china_rows["stations"]).data, lambda f: read_table(f, "stations")),
        "plan": (
            make.csv([("station", "destination", "next"), *plan.routing]).data,
            lambda f: read_plan(f, china.stations),
        ),
        "json": (
            b'{"routing":[{"station":"AK","destination":"ZZ","next":"XA"}]}',
            lambda f: read_plan(f, china.stations),
        ),
        "xls": (make.xls(china_rows).data, read_study),
    }.get(kind, (saved, read_study))
    read(Upload("good", good))
    r, refused = random.Random(kind), 0
    for _ in range(40 if read is read_study else 120):
        try:
            read(Upload("bad", (damaged_inside if kind == "saved inside" else damaged)(good, r)))
        except InputError as error:
            assert str(error)
            refused += 1
    assert refused > 10
