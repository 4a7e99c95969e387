"""Pastes, the questions that they raise, and arithmetic in cells, without a browser."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cases import china8, tiny
from tests.ui.test_workspace import opened, rows_of
from tfp_core import Plan, load_case
from tfp_core.library import Inputs, Receipt
from tfp_core.model import Study, account, table_of, tables_of
from tfp_core.words import said, speaking
from tfp_ui.editing.arithmetic import worked_out
from tfp_ui.editing.columns import COLUMNS, KEYS, as_text
from tfp_ui.editing.consequences import consequences
from tfp_ui.editing.edits import GridEdit
from tfp_ui.editing.pasting import Paste
from tfp_ui.editing.questions import Questions
from tfp_ui.editing.station_files import guessed_renames, with_stations_of_file
from tfp_ui.grid.outbox import _store

NUMBERS = itertools.count(1)
CITIES = {
    "AK": "Ankang",
    "XA": "Xian",
    "ZZ": "Zhengzhou",
    "HD": "Handan",
    "TJ": "Tianjin",
    "YL": "Yulin",
    "ZMD": "Zhumadian",
    "HF": "Hefei",
}
QUICK = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@cache
def sample(name):
    return load_case(name).with_settings(demand="flows")


def lines_of(inputs, table):
    frame = getattr(inputs.tables, table).reindex(columns=[column.name for column in COLUMNS[table]])
    return [[as_text(cell) or "" for cell in line] for line in frame.to_numpy(dtype=object)]


def send(work, **edit):
    """As the browser does."""
    assert _store(work, [{"sender": "tab", "number": next(NUMBERS), **edit}]) == []


def paste(work, table, block, top=0, left=0):
    rows = getattr(work.state.inputs.tables, table).index.tolist()[top:][: len(block)]
    columns = [column.name for column in COLUMNS[table]]
    send(work, table=table, paste={"block": block, "rows": rows, "columns": columns, "left": left})


def asked(work):
    return " ".join(work.questions.waiting[-1].lines(work.state.inputs)) if work.questions.waiting else ""


def agree(work, choice="edit"):
    question = work.questions.waiting[-1]
    work.answer(question, getattr(question.proposal, choice))


@st.composite
def any_table(draw):
    """A sample's table, or one of random cells, which has repeated keys, gaps and faults."""
    table = draw(st.sampled_from(sorted(COLUMNS)))
    tables = tables_of(sample(draw(st.sampled_from(["china8", "coastline"]))))
    if len(getattr(tables, table)) and draw(st.booleans()):
        return table, Inputs(tables)
    names = st.sampled_from(["AK", "ak", "WES", "Westport", "Westport Docks", "7", "To", "=1+1", None])
    figures = st.sampled_from([None, 0.0, 1.234, 7, "7,5", "1,234", "lots", "pin", "=2*"])
    line = st.tuples(*(names if column.kind == "text" else figures for column in COLUMNS[table]))
    rows = table_of(COLUMNS[table], draw(st.lists(line, min_size=1, max_size=8)))
    return table, Inputs(replace(tables, **{table: rows}))


@QUICK
@given(any_table(), st.randoms(use_true_random=False), st.booleans())
def test_pasting_back_any_shuffle_of_any_table_changes_nothing(drawn, rng, headed):
    table, inputs = drawn
    columns, lines = COLUMNS[table], lines_of(inputs, table)
    lines = rng.sample(lines, rng.choice([len(lines), rng.randint(1, len(lines))]))
    if headed:
        order = [c for c, column in enumerate(columns) if column.name in KEYS[table] or rng.random() < 0.8]
        rng.shuffle(order)
        lines = [[line[c] for c in order] for line in [[c.brief or c.title for c in columns], *lines]]
    # Any filter, order and cursor.
    ids = getattr(inputs.tables, table).index.tolist()
    shown = rng.sample(ids, rng.randint(0, len(ids)))
    pasted = Paste(table, lines, shown, [column.name for column in columns], rng.randrange(len(columns)))
    questions = Questions()
    assert questions.guarded(pasted, Receipt("tab", 1))(inputs)[1] is inputs
    assert questions.waiting == () and questions.remark.text.startswith("Rows matched by name: 0 changed")


@QUICK
@given(st.permutations(range(32)), st.integers(0, 31), st.integers(0, 32))
def test_one_changed_figure_in_a_shuffle_changes_that_cell_alone(order, changed, top):
    inputs = Inputs(tables_of(sample("coastline")))
    lines, columns = lines_of(inputs, "stations"), [column.name for column in COLUMNS["stations"]]
    lines[changed][columns.index("tracks")] = "99"
    pasted = Paste("stations", [lines[n] for n in order], inputs.tables.stations.index[top:].tolist(), columns)
    assert lines_of(pasted.proposal(inputs).edit(inputs)[1], "stations") == lines


@QUICK
@given(st.permutations(range(8)), st.permutations(range(8)))
def test_pasting_back_any_shuffle_of_the_matrix_changes_nothing(down, along):
    case = sample("china8")
    inputs, names = Inputs(tables_of(case)), case.stations
    block = [["From \\ To", *(names[j] for j in along)]]
    block += [[names[i], *(as_text(case.flows[i, j] or None) or "" for j in along)] for i in down]
    assert GridEdit("flows", block=block, rows=names[3:], columns=names[5:])(inputs)[1] is inputs


def test_a_table_copied_in_another_language_is_the_same(made_up):
    work = opened(Study(sample("coastline")))
    send(work, table="stations", cells=[(rows_of(work)[0], "x", "1.234")])
    before, columns = work.state.inputs, COLUMNS["stations"]
    with speaking(made_up):
        lines = [
            [
                said(column.shown_choices.get(text, text.replace(".", ",")))
                for column, text in zip(columns, line, strict=True)
            ]
            for line in lines_of(before, "stations")
        ]
        paste(work, "stations", [[said(column.brief or column.title) for column in columns], *lines[::-1]])
    assert (work.state.inputs is before, asked(work)) == (True, "")


@pytest.mark.parametrize("renames", [{"HF": "Hefei"}, CITIES])
def test_renamed_stations_are_found_by_their_figures(renames):
    work = opened(Study(china8()))
    lines = sorted([renames.get(name, name), *rest] for name, *rest in lines_of(work.state.inputs, "stations"))
    paste(work, "stations", lines, top=3)
    assert work.case == china8() and all(f"{old} → {new}" in asked(work) for old, new in renames.items())
    agree(work)
    assert work.case.stations == tuple(renames.get(name, name) for name in china8().stations)
    assert (work.case.flows == china8().flows).all()


def test_names_alone_are_paired_by_place_and_may_be_added_instead():
    work = opened(Study(tiny()))
    paste(work, "stations", [["West"], ["East"]], top=1)
    assert "B → West, C → East" in asked(work) and "Only their places" in asked(work)
    agree(work, "adding")
    assert (work.labels, work.questions.waiting) == (["A", "B", "C", "West", "East"], ())


def test_a_new_station_under_the_last_row_needs_no_question():
    work = opened(Study(china8()))
    paste(work, "stations", [["WH", "9", "2", "3", "500", "1", "5", "200"]], top=8)
    assert (work.labels[8:], asked(work)) == (["WH"], "")


def test_cleared_tables_are_filled_again_by_a_paste_in_any_order():
    work = opened(Study(china8()))
    for table in ("stations", "sections"):
        lines, rows = lines_of(work.state.inputs, table), getattr(work.state.inputs.tables, table).index
        send(work, table=table, cells=[(row, column.name, "") for row in rows for column in COLUMNS[table]])
        paste(work, table, lines[::-1])
        assert (work.faults, asked(work), len(getattr(work.tables, table))) == ((), "", len(lines))
    assert set(work.case.railway.sections) == set(china8().railway.sections)
    assert (work.case.flows == china8().flows).all()


@pytest.fixture
def repeated():
    """Two rows for one flow."""
    work = opened(Study(tiny()))
    rows = table_of(COLUMNS["shipments"], [("A", "B", None, 10), ("A", "C", None, 5), ("A", "B", None, 20)])
    work.edit_flows(rows, "loading")
    return work


def cars_in(work):
    return [line[3] for line in lines_of(work.state.inputs, "shipments")]


@pytest.mark.parametrize(
    ("cars", "top", "question", "after"),
    [
        (["21", "10"], 1, "", ["10", "5", "21"]),
        (["11", "21"], 3, "", ["11", "5", "21"]),
        (["25"], 2, "", ["10", "5", "25"]),
        (["25"], 1, "That is a guess", ["25", "5", "20"]),
        (["10", "20", "10", "20"], 0, "Adds 2 rows with the same names", ["10", "5", "20", "10", "20"]),
    ],
)
def test_rows_that_share_a_key(repeated, cars, top, question, after):
    paste(repeated, "shipments", [["a", "B", "", each] for each in cars], top)
    assert bool(question) == bool(asked(repeated)) and question in asked(repeated)
    if question:
        assert cars_in(repeated) == ["10", "5", "20"]
        agree(repeated)
    assert cars_in(repeated) == after


def test_figures_alone_go_by_position_and_half_a_key_is_asked_about(repeated):
    paste(repeated, "shipments", [["7"], ["=2*4"]], top=1, left=3)
    assert (cars_in(repeated), asked(repeated)) == (["10", "7", "8"], "")
    paste(repeated, "shipments", [["C", "", "9"]], left=1)
    assert "Overwrites names in 1 row" in asked(repeated) and cars_in(repeated) == ["10", "7", "8"]


def test_a_flow_is_found_by_another_name_of_its_station():
    work = opened(Study(sample("coastline")))
    before, find = lines_of(work.state.inputs, "shipments"), work.tables.directory.lookup.find
    line = next(line for line in before if line[0] == "Westport")
    paste(work, "shipments", [["WES", work.labels[find(line[1])], *line[2:]]], top=len(before))
    assert account(work.case) == account(sample("coastline")) and len(work.tables.shipments) == len(before)


def test_what_cannot_be_placed_is_said():
    work = opened(Study(china8()))
    paste(work, "sections", [["1"] * 4], left=8)
    assert "do not fit" in work.questions.remark.text and not work.journal.to_undo
    paste(work, "stations", [["Name", "Manager", "Tracks"], ["HF", "Li", "12"]])
    assert "“Manager”" in work.questions.remark.text and work.case.railway.stations[7].tracks == 12
    paste(work, "stations", [["Bahnhof", "Tracks", "Sorting (h)"], ["HF", "13", "2"]])
    assert "from the cursor on" in asked(work) and work.case.railway.stations[0].tracks == 7


def test_a_removal_counts_what_goes_with_it_as_it_is_now():
    plan = Plan.from_routing([("AK", "HF", "ZZ"), ("AK", "ZZ", "ZZ")])
    work = opened(Study(case := china8().with_rules(pins=[("AK", "HF")], baseline=plan)))
    send(work, table="stations", removed=rows_of(work)[7:])
    assert work.case == case and case.flows[7].sum() + case.flows[:, 7].sum() == 2221
    assert asked(work) == (
        "Removes the station HF. Removes 14 flows, 2,221 cars a day. Removes 1 row of “Sections”. "
        "Removes 1 row of “Rules”. Removes 1 row of “Today's plan”."
    )
    send(work, table="flows", cells=[("AK", "HF", "")])
    assert "13 flows, 2,032 cars" in asked(work)


@pytest.mark.parametrize(("table", "row"), [("stations", 0), ("aliases", 0)])
def test_flows_that_would_be_left_with_no_station_are_counted(table, row):
    work = opened(Study(case := sample("coastline")))
    name = lines_of(work.state.inputs, table)[row][0]
    names = {name, *(other for other, station in case.railway.directory.others if station == name)}
    rows = case.shipments.frame()
    rows = rows[rows["origin"].isin(names) | rows["destination"].isin(names)]
    loads = {each.name: each.tonnes_per_car for each in case.railway.commodities}
    cars = sum(tonnes / loads[goods] for goods, tonnes in zip(rows["commodity"], rows["tonnes"], strict=True))
    send(work, table=table, removed=[getattr(work.state.inputs.tables, table).index[row]])
    (line,) = (line for line in work.questions.waiting[0].lines(work.state.inputs) if "no station" in line)
    figures = line.values["flows"].values
    assert (figures["count"], figures["cars"]) == (len(rows), pytest.approx(cars)) and cars > 0


def test_pasting_while_a_removal_waits_leaves_only_the_missing_rows_to_remove():
    work = opened(Study(china8()))
    lines = lines_of(work.state.inputs, "stations")
    send(work, table="stations", removed=rows_of(work))
    paste(work, "stations", lines[:7])
    assert asked(work).startswith("Removes the station HF.")
    agree(work)
    assert work.case.stations == china8().stations[:7]


def test_a_station_that_is_renamed_while_its_removal_waits_stays():
    work = opened(Study(china8()))
    lines = [[name.replace("HF", "Hefei"), *rest] for name, *rest in lines_of(work.state.inputs, "stations")]
    send(work, table="stations", removed=rows_of(work))
    paste(work, "stations", lines)
    agree(work)
    assert (work.labels[7], work.questions.waiting) == ("Hefei", ())


def test_ctrl_z_declines_a_question_before_it_undoes_an_edit():
    work = opened(Study(china8()))
    edits = [
        {"table": "flows", "cells": [("AK", "XA", "1")]},
        {"table": "stations", "removed": rows_of(work)[7:]},
        {"do": "undo"},
    ]
    parcel = [{"sender": "tab", "number": number, **edit} for number, edit in enumerate(edits, 1)]
    for _ in range(2):
        _store(work, parcel)
        assert (work.questions.waiting, work.case.flows[0, 1], len(work.labels)) == ((), 1, 8)


def test_a_paste_that_the_last_release_left_in_a_browser_is_taken_and_asked_about():
    work = opened(Study(tiny()))
    a, b, _ = rows_of(work)
    send(work, table="stations", cells=[[a, "tracks", "8"], [2**51, "station", "D"]], added=[2**51])
    send(work, table="stations", cells=[[a, "station", "West"], [b, "station", "East"]], added=[])
    assert work.labels == ["A", "B", "C", "D"] and "A → West, B → East" in asked(work)
    agree(work)
    assert work.labels == ["West", "East", "C", "D"] and work.case.railway.stations[0].tracks == 8


def test_removing_the_first_of_two_rows_with_one_name_is_asked_about_and_works():
    work = opened(Study(tiny()))
    send(work, table="stations", cells=[(rows_of(work)[2], "station", "A")])
    assert [(fault.row, fault.message.kind) for fault in work.faults] == [(3, "name_taken")]
    send(work, table="stations", removed=rows_of(work)[:1])
    assert "Renames C → A" in asked(work) and "Removes the station A" in asked(work)
    agree(work)
    assert work.case.stations == ("B", "A") and (work.case.flows == tiny().flows[1:, 1:]).all()


def test_a_file_keeps_stations_by_name_and_renames_only_if_told_to():
    inputs = Inputs(tables_of(china8()))
    file = inputs.numbered.stations.replace({"station": {"HF": "Hefei", "AK": "ak"}}).iloc[::-1]
    assert guessed_renames(inputs, file) == "HF → Hefei"
    for renaming, lost in ((True, 0), (False, 2221)):
        after = with_stations_of_file(inputs, file, renaming)
        assert np.sum(after.tables.flows.to_numpy()) == china8().flows.sum() - lost
        assert ("Removes 14 flows, 2,221 cars a day." in consequences(inputs, after, "stations")) == bool(lost)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("=178*1.1", 195.8),
        (" = 178 × 1,1", 195.8),
        ("=2+3*4", 14),
        ("=(2+3)*-4", -20),
        ("=8/2/2-1-1", 0),
        ("=200*5%", 10),
    ],
)
def test_arithmetic(text, value):
    assert worked_out(text) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["178*2", "=", "=1/0", "=2**3", "=(1", "=1)", "=1 2", "=1,234*2", "=A1", "=abs(1)", "=" + "(" * 5000]
)
def test_anything_else_is_not_worked_out(text):
    assert worked_out(text) is None


def test_an_edit_that_runs_again_adds_the_same_rows():
    inputs = Inputs(tables_of(tiny()))
    edit = Questions().guarded(Paste("stations", [["D"], ["E"]], (), ["station"]), Receipt("tab", 1))
    first, second = (edit(inputs)[1].tables.stations.index.tolist() for _ in range(2))
    assert first == second and len(first) == 5
