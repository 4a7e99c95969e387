"""What the program writes in one of its real languages, it reads again in any other."""

import io
import json
from collections import defaultdict
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests.cases import china8
from tests.words.cases import SUBJECTS
from tfp_core import InputError, evaluate, load_case, load_plan, solve
from tfp_core.cli import main
from tfp_core.io import Upload, read_plan, read_study, template, write_study
from tfp_core.io.tables.finding import table_named
from tfp_core.model import TABLE_TITLES, Study
from tfp_core.report import HEADINGS, workbook_bytes
from tfp_core.words import Phrase, language_codes, language_of, paragraph, said, say, speaking

CODES = language_codes()[1:]


def book_of(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def upload(book):
    book.save(buffer := io.BytesIO())
    return Upload("case.xlsx", buffer.getvalue())


@pytest.mark.parametrize("name", ["today's plan", "later days", "short trains", "scenarios", "a comparison"])
def test_an_export_opens_in_any_other_language(name):
    subject, *more = SUBJECTS[name]()
    english = read_study(Upload("plan.xlsx", data := workbook_bytes(subject, *more)))
    for code, other in zip(CODES, reversed(CODES), strict=True):
        with speaking(language_of(code)):
            file = Upload("plan.xlsx", workbook_bytes(subject, *more))
        with speaking(language_of(other)):
            reading, plan = read_study(file), read_plan(file, subject.case.stations, network=subject.case.network)
        assert (reading.value.case, reading.warnings) == (subject.case, english.warnings)
        assert evaluate(subject.case, plan.value).cost == subject.evaluation.cost and not plan.warnings
        # No sheet of results is lost, or could be taken for a table of the case.
        assert list(map(table_named, book_of(file.data).sheetnames)) == list(map(table_named, book_of(data).sheetnames))


@pytest.mark.parametrize("code", CODES)
def test_an_edit_of_the_formation_plan_is_noticed(code, caplog):
    with speaking(language_of(code)):
        book = book_of(workbook_bytes(solve(china8())))
    book.worksheets[1].delete_rows(2)
    load_plan(upload(book), china8())
    assert "hold different plans" in caplog.text


def filled_in(code, case):
    """The template, with the rows of a saved case under its own headers. The English one says which goes where."""
    saved, english = book_of(write_study(Study(case))), book_of(template(True))
    with speaking(language_of(code)):
        book = book_of(template(True))
        for sheet, blank in zip(book, english, strict=True):
            if blank.title == "settings":
                values = {name: value for name, value, *_ in saved["settings"].values}
                for row, (name, *_) in zip(sheet[2 : sheet.max_row], list(blank.values)[1:], strict=True):
                    row[1].value = values.get(name, row[1].value)
            elif blank.title in saved:
                headers, *rows = saved[blank.title].values
                headers = next(blank.values) if blank.title == "flow history" else headers
                for row in rows:
                    cells = (dict(zip(headers, row, strict=True)).get(header) for header in next(blank.values))
                    sheet.append([say(cell) if cell in ("yard", "station", "pin", "ban") else cell for cell in cells])
    return book


@pytest.mark.parametrize("code", language_codes())
def test_the_template_loads_once_filled_in(code):
    case = load_case("coastline").with_settings(train_hour_cost=20, min_trains_a_week=3, alpha=0.8, backlog_days=3)
    first, second = case.stations[:2]
    case = case.with_rules(pins=[(first, second)], baseline=solve(case.with_settings(effort=0.2)).plan)
    reading = read_study(upload(filled_in(code, case)))
    read = reading.value.case
    assert (replace(read, history=case.history), reading.warnings, reading.doubts) == (case, (), ())
    assert read.history.period == "month" and read == read_study(upload(filled_in("en", case))).value.case


@pytest.mark.parametrize("code", CODES)
def test_a_fault_in_a_table_that_no_release_read_stops_only_a_template(code):
    book = filled_in(code, case := load_case("coastline"))
    with speaking(language_of(code)):
        book[said(TABLE_TITLES["rules"])].append(["?", *case.stations[:2]])
    with pytest.raises(InputError, match="is not known"):
        read_study(upload(book))
    book.remove(book.worksheets[-1])
    reading = read_study(upload(book))
    assert reading.value.case.railway.stations == case.railway.stations and "passed over" in reading.warnings[0]


@pytest.mark.parametrize("start", ["a saved case", "the English template", "the railway's own"])
def test_a_planners_own_sheets_under_such_titles_stop_nothing(start):
    case = load_case("coastline")
    book = book_of(write_study(Study(case))) if start == "a saved case" else filled_in("en", case)
    if start != "a saved case":
        for name in ("rules", "baseline"):
            book.remove(book[name])
    if start == "the railway's own":
        book["notes"].title = "说明"
        book["settings"].delete_rows(book["settings"].max_row)
    for title in ("规则", "Today's plan"):
        sheet = book.create_sheet(title)
        for row in (["第一条", "按图行车"], ["第二条", "满轴开行"]):
            sheet.append(row)
    read = read_study(upload(book)).value.case
    assert (read.stations, read.pins, read.baseline) == (case.stations, (), None)


def test_a_fault_is_placed_by_the_files_own_header():
    book = filled_in("ru", load_case("coastline"))
    book["Станции"]["B2"], book["Параметры"]["B3"] = -1, 0
    with pytest.raises(InputError, match="row 2, column assembling_parameter") as refused:
        read_study(upload(book))
    with speaking(language_of("ru")):
        assert "таблица Станции, строка 2, столбец Параметр накопления (ч)" in said(refused.value.placed)
        assert "строка 3, столбец Значение" in said(refused.value.placed)
    assert "row 3 (train_size), column value" in str(refused.value)


def test_a_table_under_its_key_comes_before_one_under_its_title():
    book = filled_in("en", case := load_case("coastline"))
    book.create_sheet("Правила").append(["1", "2"])
    assert read_study(upload(book)).value.case.railway.stations == case.railway.stations


@pytest.mark.parametrize("code", CODES)
def test_headings_that_differ_in_english_differ_in_the_language(code):
    """Or a table could have two columns of one name."""
    meanings = defaultdict(set)
    for heading in HEADINGS.values():
        english = heading.text
        with speaking(language_of(code)):
            meanings[heading.text].add(english)
    assert {text: english for text, english in meanings.items() if len(english) > 1} == {}


def test_plurals_numbers_and_dates():
    rows = [Phrase("{count:,} row", "{count:,} rows", count=count) for count in (1, 3, 11, 21, 1205)]
    day = Phrase("{day:date}", day=np.datetime64("2026-03-08"))
    with speaking(language_of("ru")):
        assert list(map(said, rows)) == ["1 строка", "3 строки", "11 строк", "21 строка", "1\xa0205 строк"]
        assert said(day).startswith("8 марта 2026")
    with speaking(language_of("zh")):
        assert (said(rows[-1]).replace(" ", ""), said(day)) == ("1,205行", "2026年3月8日")
    assert paragraph("甲。", "乙。", "A.", "B.") == "甲。乙。A. B."


def test_a_count_that_is_not_shown_takes_the_plural_at_21():
    texts = "This sheet was not read: {sheets}.", "These sheets were not read: {sheets}."
    one, many = (
        f"{text} If {it} more flows, say which sheets to add up."
        for text, it in zip(texts, ("it holds", "they hold"), strict=True)
    )
    with speaking(language_of("ru")):
        first, second, twenty_first = (say(one, many, count=count, sheets="") for count in (1, 2, 21))
    assert first != second == twenty_first


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve china8", "32,662.2"),
        ("solve china8 --language ru", "32\xa0662,2"),
        ("--language=zh solve china8", "车小时"),
        ("--language zh solve china8 --language en", "car-hours"),
    ],
)
def test_the_command_line_is_english_without_the_flag(line, words, capsys, monkeypatch):
    monkeypatch.setenv("LANG", "ru_RU.UTF-8")
    assert main(line.split()) == 0 and words in capsys.readouterr().out
    assert say("Solve") == "Solve"


def test_the_flag_reaches_the_help_and_the_book_but_not_the_json(capsys, tmp_path):
    with pytest.raises(SystemExit):
        main(["solve", "--help", "--language", "ru"])
    assert "Язык текста" in capsys.readouterr().out
    with pytest.raises(SystemExit) as stopped:
        main(["solve", "china8", "--language", "xx"])
    assert stopped.value.code == 2 and "choose from" in capsys.readouterr().err
    main(["solve", "china8", "--json", "--language", "zh", "--report", str(book := tmp_path / "book.html")])
    assert json.dumps(json.loads(capsys.readouterr().out), ensure_ascii=False).replace("→", "").isascii()
    assert '<html lang="zh"' in book.read_text("utf-8")
