"""Every language that ships has every sentence, with its places. And the check that says so can fail."""

import pytest
from babel.messages import Catalog

from tfp_core.words import language_codes, language_of, say, speaking, translating
from tfp_core.words.catalogue import catalogue
from tfp_core.words.language import FOLDER


@pytest.fixture(scope="module")
def source():
    return catalogue()


def test_chinese_and_russian_ship():
    assert set(language_codes()) >= {"en", "zh", "ru"}


@pytest.mark.parametrize("code", language_codes()[1:])
def test_nothing_is_missing_or_spoilt(source, code):
    """To mend this, run `python -m tfp_core.words.translating`, and fill in what it lists."""
    assert list(translating.faults(translating.read(FOLDER / f"{code}.po"), source)) == []


CARS = ("{count:,} car", "{count:,} cars")


@pytest.mark.parametrize(
    ("english", "given", "found"),
    [
        ("At {yard}", "На {yard}", []),
        ("At {yard}", "", ["Not translated"]),
        ("At {yard}", "На станции", ["Lost {yard}"]),
        ("At {yard}", "На {ярд}", ["Lost {yard}", "Unknown {ярд}"]),
        ("At {yard}", "На {yard", ["A brace is not closed"]),
        ("{rate:.0%} of days", "{rate} суток", ["Lost {rate:.0%}", "Unknown {rate}"]),
        ("{names:, }", "{names:、}", []),
        ("Add --json", "Добавьте —json", ["Lost --json"]),
        (CARS, ("{count:,} вагон", "{count:,} вагона", "{count:,} вагонов"), []),
        (CARS, ("один вагон", "{count:,} вагона", "{count:,} вагонов"), ["Lost {count:,}"]),
        (CARS, ("{count:,} вагон", "{count:,} вагона", ""), ["Not translated"]),
        (CARS, ("{count:,} вагон", "{count:,} вагона"), ["Needs 3 plural forms"]),
    ],
)
def test_faults_are_found(english, given, found):
    source, translation = Catalog(), Catalog("ru")
    source.add(english)
    translation.add(english, given)
    assert [fault.partition(": ")[0] for fault in translating.faults(translation, source)] == found


def test_a_sentence_that_is_new_and_one_that_is_gone():
    source, translation = Catalog(), Catalog("ru")
    source.add("New")
    translation.add("Gone", "Нет")
    assert list(translating.faults(translation, source)) == ["Not translated: 'New'", "No longer used: 'Gone'"]


def test_a_new_language_is_one_file(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(translating, "FOLDER", tmp_path)
    assert translating.main(["de"]) == 1 and "de.po: Not translated: 'Solve'" in capsys.readouterr().out
    file = tmp_path / "de.po"
    file.write_text(file.read_text("utf-8").replace('"Solve"\nmsgstr ""', '"Solve"\nmsgstr "Lösen"'), "utf-8")
    assert translating.main([]) == 1 and "'Solve'" not in capsys.readouterr().out
    monkeypatch.setenv("TFP_TRANSLATIONS", str(tmp_path))
    with speaking(language_of("de")):
        assert (say("Solve"), say("{cost:,.1f}", cost=1234.5)) == ("Lösen", "1.234,5")
