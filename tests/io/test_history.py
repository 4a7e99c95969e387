import calendar
import datetime
from dataclasses import replace

import pandas as pd
import pytest

from tests.cases import tiny
from tfp_core.io import Ambiguous, ReadOptions, read_history, sample_history
from tfp_core.io.formats import size_limits
from tfp_core.model.demand import demand_of
from tfp_core.model.errors import InputError
from tfp_core.model.history import History

AB = ("A", "B")
HEAD = "date;origin;destination;cars\n"


@pytest.fixture
def read(make):
    return lambda text, stations=AB, **options: read_history(make.text(text), stations, ReadOptions(**options))


def test_the_sample_agrees_with_pandas(china):
    truth = pd.read_csv(sample_history()).pivot_table("cars", "date", ["origin", "destination"], fill_value=0)
    history = read_history(sample_history(), china.stations).value
    assert history.pairs == tuple(truth.columns)
    assert history.dates.astype(str).tolist() == list(truth.index)
    assert (history.cars == truth.to_numpy()).all()


def test_a_real_export(shared):
    file = shared / "files" / "antt_2023.csv"
    with pytest.raises(Ambiguous) as asked:
        read_history(file, None)
    assert {"Mes_Ano", "TU"} <= set(asked.value.choices)
    mapping = dict(zip(asked.value.needed, ("Mes_Ano", "Estacao_Origem", "Estacao_Destino", "TU"), strict=True))
    reading = read_history(file, None, ReadOptions(columns=mapping, tonnes_per_car=80))
    history = reading.value
    days = [calendar.monthrange(2023, month)[1] for month in range(1, 13)]
    assert (history.period, len(history.dates), len(history.pairs)) == ("month", 12, 810)
    names = {name for pair in history.pairs for name in pair}
    assert len(names) == 266 and "Açailândia" in names
    assert history.cars.sum(axis=1) @ days * 80 == pytest.approx(530_596_848, abs=0.5)
    assert any(note.startswith("Total of 7,938 rows") for note in reading.notes)


@pytest.mark.parametrize(
    "date",
    [
        *("2024-01-31", "2024/1/31", "31.01.2024", "1/31/2024", "31/01/24", "20240131", "45322", "31-Jan-24"),
        *("Jan 31, 2024", "Wed, 31st January 2024", "2024年1月31日", "31 января 2024 г.", "2024-01-31T23:30:00-05:00"),
    ],
)
def test_date_spellings(read, date):
    assert read(f"{HEAD}{date};A;B;5", period="day").value.dates.tolist() == [datetime.date(2024, 1, 31)]


@pytest.mark.parametrize("month", ["2024-02", "02/2024", "202402", "Feb 2024", "Feb-24", "2024年2月", "февраль 2024"])
def test_a_months_total_becomes_cars_a_day(read, month):
    assert read(f"{HEAD}{month};A;B;58").value == History(["2024-02-01"], (("A", "B"),), [[2]], "month")


def test_day_or_month_first_is_asked_only_when_unclear(read):
    text = HEAD + "01/02/2024;A;B;1\n02/02/2024;A;B;2\n"
    with pytest.raises(Ambiguous, match=r"row 2.*1 February 2024 or 2 January 2024") as asked:
        read(text)
    assert asked.value.option == "date_order"
    assert str(read(text, date_order="mdy").value.dates[0]) == "2024-01-02"
    assert str(read(text + "13/02/2024;A;B;3").value.dates[0]) == "2024-02-01"


def test_first_days_of_months_are_asked_about(make):
    book = make.xlsx(
        {"s": [["date", "from", "to", "cars"], *([datetime.date(2023, m, 1), "A", "B", 868] for m in (1, 2))]}
    )
    with pytest.raises(Ambiguous) as asked:
        read_history(book, AB)
    answers = {
        p: read_history(book, AB, ReadOptions(period=p)).value.cars.ravel().tolist() for p in asked.value.choices
    }
    assert answers == {"month": [28, 31], "day": [868, 868]}


def test_a_missing_pair_is_zero_and_a_missing_date_is_not(read):
    reading = read(HEAD + "2024-01-05;A;B;1\n2024-01-05;a;B;2\n2024-01-07;B;A;4")
    assert reading.value == History(["2024-01-05", "2024-01-07"], (("A", "B"), ("B", "A")), [[3, 0], [0, 4]])
    assert "no rows, and not taken as zero: 1 day (2024-01-06)" in reading.warnings[0]


def test_weekly_dates_are_warned_of(read):
    assert "7 days apart" in read(HEAD + "\n".join(f"2024-01-{day};A;B;70" for day in (10, 17, 24))).warnings[0]


def test_rows_outside_the_network_are_counted_and_named(read):
    text = HEAD + "2024-01-05;A;B;1\n2024-01-05;A;Port;20\n2024-01-06;Mine;Port;30\n2024-01-06;B;B;7"
    reading = read(text)
    assert demand_of(replace(tiny(), history=reading.value)).mean.tolist() == [0.5]
    assert "2 rows (50 cars). 2 stations are outside the network: Port, Mine" in reading.warnings[0]
    assert "1 row (7 cars) that starts and ends at one station: B" in reading.warnings[1]
    assert read(text, None).value.cars.sum() == 58


@pytest.mark.parametrize("stations", [AB, None])
def test_one_column_for_each_pair(read, stations):
    reading = read("Date,A→B,B-A,Total\n2024-01-05,1,2,3\n2024-01-06,,4,4\nTotal,1,6,7", stations)
    assert reading.value == History(["2024-01-05", "2024-01-06"], (("A", "B"), ("B", "A")), [[1, 2], [0, 4]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no rows"),
        ("2024-01-05;A;B;1\n2024-02-30;A;B;1", "row 3, column date: '2024-02-30' is not a date"),
        ("13/01/2024;A;B;1\n01/13/2024;A;B;1", "row 3.*not a date.*the day first"),
        ("Jan 23;A;B;1", "not a date"),
        ("2024-01-05;A;B;1\n;A;B;1", "row 3, column date: The cell is empty"),
        ("2024-01-05;A;B;1\n2024-02;A;B;1", "row 3.*mixes days with months"),
        ("2024-01-05;;B;1", "row 2, column origin"),
        ("2024-01-05;A;B;many", "row 2, column cars"),
        ("2024-01-05;P;Q;1", "No row joins two stations.*P, Q"),
        ("2024-01-05;A;B;5000000", "tonnes per car"),
    ],
)
def test_bad_files(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(HEAD + rows)


def test_a_sparse_history_is_refused_before_it_is_spread_out(read):
    size = int(size_limits.HISTORY_VALUES**0.5) + 1
    rows = [f"{datetime.date(2000, 1, 1) + datetime.timedelta(i)};A;S{i};1" for i in range(size)]
    with pytest.raises(InputError, match=f"dates: {size:,}, pairs: {size:,}"):
        read(HEAD + "\n".join(rows), None)
