"""In another language, the only English in what the readers say is the files' own text, and keys."""

import io
import random
import re
from contextlib import suppress
from dataclasses import fields
from encodings.aliases import aliases
from functools import partial

import openpyxl
import pytest
from openpyxl.utils import get_column_letter

from benchmarks.fuzzing import damaged
from tests.io import layouts
from tests.io.layouts import CASE
from tests.words.made_up import escaped
from tfp_core import InputError, ReadOptions
from tfp_core.io import (
    Ambiguous,
    Upload,
    by_table,
    read_flows,
    read_history,
    read_plan,
    read_study,
    read_table,
    samples,
    template,
    write_study,
)
from tfp_core.io.formats.grid import text_of
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.log import Log
from tfp_core.io.tables.finding import TABLES
from tfp_core.model import schema
from tfp_core.model.study import Study
from tfp_core.words import said, speaking

COLUMNS = (*schema.STATIONS, *schema.SECTIONS, *schema.HISTORY, *schema.ROUTING)
ENCODINGS = ("utf", *aliases.values())
KEYS = {*TABLES, "plan", "flow", *(each.name for each in (*COLUMNS, *fields(ReadOptions))), *ENCODINGS, *CASE.stations}
COLUMN_LETTERS = {get_column_letter(n) for n in range(1, 105)}
FLOWS, HISTORY = (partial(read, stations=CASE.railway.directory) for read in (read_flows, read_history))
PLAN = partial(read_plan, stations=CASE.stations, network=CASE.network)


def all_that_is_said(read, answers):
    """The notes, warnings or faults of a reading, or its question with the choices and all that each leads to."""
    try:
        reading = read(options=ReadOptions(**answers))
    except InputError as error:
        yield from (fault.placed for fault in error.faults[:20])
        questions = [error] if isinstance(error, Ambiguous) else []
    else:
        questions = reading.doubts[:1]
        yield from (*by_table(reading.notes), *reading.warnings, *(doubt.faults[0].placed for doubt in questions))
    for question in questions:
        yield from question.choices.values()
        for choice in () if question.option in ("columns", *answers) else list(question.choices)[-3:] or [50]:
            yield from all_that_is_said(read, answers | {question.option: choice})


def own_words(upload):
    texts = [upload.name]
    if not is_workbook(upload.data):
        texts.append(upload.data.replace(b"\0", b"").decode("latin-1"))
    else:
        with suppress(InputError):
            book = Workbook(upload.data, Log(""))
            texts += book.sheets
            texts += (text_of(value) for sheet in book.sheets for value in book.grid(sheet, Log("")).values)
    return escaped(" ".join(texts))


def check(made_up, read, upload):
    """Returns the kinds of message that were checked. A long cell is quoted cut short, and a unit in lower case."""
    messages, own = list(all_that_is_said(partial(read, upload), {})), " ".join(own_words(upload)).lower()
    with speaking(made_up):
        for message in messages:
            left = escaped(said(message), KEYS) - COLUMN_LETTERS
            assert not [word for word in left if not re.search(rf"(^| ){re.escape(word.lower())}", own)], said(message)
    return set().union(*(getattr(message, "kinds", ()) for message in messages))


def test_the_saved_examples(made_up, data):
    kinds = set()
    for file in (file for file in data.iterdir() if file.is_file() and file.suffix != ".sqlite"):
        for read in (FLOWS, HISTORY, PLAN, read_study):
            kinds |= check(made_up, read, Upload(file.name, file.read_bytes()))
    assert kinds >= {"brackets_unclear", "several_plans", "unknown_station", "history_span", "table_missing"}


@pytest.mark.parametrize(
    ("write", "read", "some_kinds"),
    [
        (layouts.random_rows, FLOWS, {"rows_of_versions", "hidden_rows_skipped", "flows_implausible", "no_header"}),
        (layouts.random_matrix, FLOWS, {"corner_unclear", "slash_unclear", "amounts_divided", "matrix_lacks"}),
        (layouts.random_history, HISTORY, {"sheet_for_each_date", "dates_across", "not_a_date"}),
    ],
)
def test_planners_layouts_whole_and_damaged(made_up, write, read, some_kinds):
    """A workbook's bytes hold the time of day, so what its damage leads to is checked but not counted on."""
    kinds = set()
    for rng in map(random.Random, range(100)):
        data = write(rng)[0]
        for each in (data, damaged(data, rng), damaged(data, rng)):
            found = check(made_up, read, Upload("file", each))
            kinds |= found if each is data or not is_workbook(data) else set()
    assert kinds >= some_kinds


@pytest.mark.parametrize(
    ("read", "text", "kind"),
    [
        (HISTORY, "date,from,to,cars\n01.02.2025,AK,XA,1\n08.02.2025,AK,XA,1", "date_order_unclear"),
        (HISTORY, "date,from,to,cars\n2025-01-01,AK,XA,1\n2025-03-01,AK,QQ,1", "dates_absent"),
        (FLOWS, "from;to;cars\nAK;XA;1.234", "decimal_unclear"),
        (FLOWS, "from,to,cars,empty\nAK,XA,5,2", "empties_unclear"),
        (FLOWS, "from,to,cars\nОМСК,ТУЛА,1", "encoding_unclear"),
        (FLOWS, "from,to,owner\nAK,XA,ours", "no_amounts"),
        (partial(read_table, table="sections"), "from,to,district_hours,pickup_hours\nAK,XA,90,120", "unit_converted"),
        (partial(read_table, table="sections"), "from,to,km\nAK,XA,90", "times_from_km"),
        (partial(read_table, table="stations"), "station,tracks\nAK,9", "column_missing"),
        (PLAN, "from,to\nAK,AK\nAK,ZZ", "sent_to_itself"),
    ],
)
def test_the_other_questions(made_up, read, text, kind):
    assert kind in check(made_up, read, Upload("file", text.encode("cp1251")))


def cells_of(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def test_the_whole_template_is_in_the_language(made_up):
    with speaking(made_up):
        book = openpyxl.load_workbook(io.BytesIO(data := template(whole_railway=True)))
    comments = [cell.comment.text for sheet in book for cell in sheet[1] if cell.comment]
    cells = [cell for rows in cells_of(data).values() for row in rows for cell in row if isinstance(cell, str)]
    assert len(comments) > 40 and not escaped(" ".join([*book.sheetnames, *comments, *cells]))


def test_a_saved_case_is_the_same_in_any_language(made_up):
    study = Study(read_study(samples()["china8"]).value.case)
    with speaking(made_up):
        saved = write_study(study)
    assert cells_of(saved) == cells_of(write_study(study))
