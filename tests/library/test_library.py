"""The library keeps every state of a case, whatever happens to the server or the disk."""

import json
import os
import random
import shutil
import signal
import sqlite3
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.cases import railway_tables, tiny
from tests.io.test_saving import REASONS, assert_same, awkward_study, cells, parts_of
from tfp_core import InputError, Result, load_case
from tfp_core.cli import main
from tfp_core.io import read_study
from tfp_core.library import OWN, Library, LibraryError, Receipt, Step, revisions
from tfp_core.library.database import Database
from tfp_core.model.history import History
from tfp_core.model.study import Solution, Study
from tfp_core.model.validation import build_case
from tfp_core.words import Phrase, listed, said, speaking
from tfp_ui.editing.edits import COLUMNS, GridEdit
from tfp_ui.state.workspace import Workspace


def flow(origin, destination, cars, receipt=None):
    return Step(GridEdit("flows", [(origin, destination, str(cars))]), receipt)


def again(journal):
    return Library().open(journal.case)


def contents(inputs):
    return {name: cells(part) if isinstance(part, pd.DataFrame) else part for name, part in inputs.parts().items()}


def test_a_study_comes_back_whole():
    study = awkward_study()
    study.draft.stations.index = range(1, 9)
    read = Workspace(again(Library().add(study))).study
    assert read.draft.settings == study.draft.settings
    assert_same(*(replace(each, draft=replace(each.draft, settings={})) for each in (read, study)))


def random_edit(rng, inputs):
    table = rng.choice(["stations", "sections", "shipments", "aliases"])
    rows, text = getattr(inputs.tables, table).index.tolist(), rng.choice(["", "7", "2,5", "lots", "郑州", "=1"])
    column, kind = rng.choice(COLUMNS[table]).name, rng.random()
    if kind < 0.2 or not rows:
        return GridEdit(table, [(row := rng.randrange(2**51, 2**52), column, text)], added=[row])
    return (
        GridEdit(table, removed=[rng.choice(rows)])
        if kind < 0.3
        else GridEdit(table, [(rng.choice(rows), column, text)])
    )


@pytest.mark.parametrize("seed", range(3))
def test_undo_and_redo_walk_through_every_state_across_restarts(seed, monkeypatch):
    monkeypatch.setattr(revisions, "_LONGEST_CHAIN", 5)
    rng, journal = random.Random(seed), Library().add(Study(build_case(railway_tables(seed))))
    states, at = [contents(journal.inputs)], 0
    for _ in range(60):
        step = rng.choice(["undo", "redo", *[random_edit(rng, journal.inputs)] * 3])
        assert journal.take([Step(step)]) == []
        if isinstance(step, str):
            at = min(max(at + (1 if step == "redo" else -1), 0), len(states) - 1)
        elif contents(journal.inputs) != states[at]:
            states, at = [*states[: at + 1], contents(journal.inputs)], at + 1
        journal = again(journal)
        assert contents(journal.inputs) == states[at]
        assert (bool(journal.to_undo), bool(journal.to_redo)) == (at > 0, at < len(states) - 1)


def test_an_edit_costs_little_beside_a_history_of_a_million_rows():
    case = load_case("net40")
    pairs = tuple((a, b) for a in case.stations for b in case.stations if a != b)
    cars = np.random.default_rng(0).integers(1, 50, (650, len(pairs)))
    history = History(np.datetime64("2023-01-01") + np.arange(650).astype("timedelta64[D]"), pairs, cars)
    journal = Library().add(Study(replace(case, history=history)))
    size, first = journal.database.path.stat().st_size, case.stations[0]
    journal.take([flow(first, case.stations[1], cars) for cars in range(50)])
    assert journal.database.path.stat().st_size - size < 50 * 1500
    journal.take([Step(GridEdit("stations", [(journal.inputs.tables.stations.index[0], "station", "Renamed")]))])
    assert journal.database.path.stat().st_size - size < 150_000 < size / 10
    assert again(journal).inputs.tables.history == history.renamed({first: "Renamed"}, ())


def test_servers_on_one_folder_lose_nothing_and_take_no_edit_twice():
    journal = Library().add(Study(case := load_case("china8")))

    def type_row(row):
        own = again(journal)
        for number, destination in enumerate(case.stations[4:], 1):
            own.take([flow(case.stations[row], destination, 1000 + row, Receipt(f"tab {row}", number))])

    threads = [threading.Thread(target=type_row, args=(row,)) for row in (0, 1, 2, 3, 0, 1)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    journal.take([flow("AK", "HF", 5), flow("AK", "HF", 1000, Receipt("tab 0", 4)), Step("undo")])
    assert again(journal).inputs.tables.flows.iloc[:4, 4:].to_numpy().tolist() == [[1000 + row] * 4 for row in range(4)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="It needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_every_edit_reported_as_saved_outlives_a_kill():
    rng, journal, reported = random.Random(14), Library().add(Study(tiny())), 0
    for _ in range(40):
        reading, writing = os.pipe()
        if not (child := os.fork()):
            try:
                own = again(journal)
                for number in range(reported + 1, 10**6):
                    own.take([flow("A", "B", number + 0.5, Receipt("tab", number))])
                    os.write(writing, b"%d\n" % own.saved["tab"])
            finally:
                os._exit(1)
        os.close(writing)
        with os.fdopen(reading) as reports:
            first = reports.readline()
            time.sleep(rng.random() / 30)
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            reported = int([first, *reports][-1])
        journal = again(journal)
        assert journal.inputs.tables.flows.at["A", "B"] - 0.5 == journal.saved["tab"] in (reported, reported + 1)
    journal.take([Step("undo")] * (journal.saved["tab"] - 1))
    assert journal.to_undo == "A→B 120 to 1.5"


def test_a_full_disk_is_named_and_the_edits_wait(monkeypatch):
    journal, connect = Library().add(Study(tiny())), Database._connect

    def full(database):
        connection = connect(database)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(Database, "_connect", full)
        for number in range(1, 41):
            journal.take([flow("A", "B", number, Receipt("tab", number))])
        assert "is full" in str(journal.problem)
        assert again(journal).inputs.tables.flows.at["A", "B"] == journal.saved["tab"] < 40
        assert journal.inputs.tables.flows.at["A", "B"] == journal.seen["tab"] == 40
    journal.sync()
    assert (journal.problem, again(journal).to_undo) == (None, "A→B 39 to 40")


@pytest.mark.parametrize("wholly", [True, False])
def test_a_damaged_library_is_left_alone_and_then_kept(wholly):
    library = Library()
    hurt, unhurt, path = library.add(Study(tiny())), library.add(Study(load_case("china8"))), library.database.path
    if wholly:
        path.write_bytes(b"Not a database. " * 500)
    else:
        with sqlite3.connect(path) as connection:
            connection.execute("UPDATE parts SET data = x'0102' WHERE rowid = 2")
        connection.close()
    damaged = path.read_bytes()
    with pytest.raises(LibraryError, match="is damaged"):
        again(hurt)
    assert path.read_bytes() == damaged
    assert ("No case could be read" if wholly else "stood: china8.") in library.start_again()
    assert [file.read_bytes() for file in path.parent.glob("library-damaged-*")] == [damaged]
    assert (again(unhurt) is None) == wholly
    hurt.take([flow("A", "B", 7)])
    assert "left as it is" in library.start_again()
    assert again(hurt).inputs.tables.flows.at["A", "B"] == 7


def test_a_library_of_a_later_release_is_not_touched():
    journal = Library().add(Study(tiny()))
    with sqlite3.connect(journal.database.path) as connection:
        connection.execute("PRAGMA user_version = 99")
    connection.close()
    journal.take([flow("A", "B", 7)])
    assert "later release" in str(journal.problem) and not journal.problem.is_damage


def test_versions_are_never_replaced_and_outlive_undo():
    journal = Library().add(Study(tiny()))
    journal.take([flow("A", "B", 7)])
    journal.name_version("Seven")
    journal.take([Step("undo"), flow("A", "B", 8)])
    with pytest.raises(InputError, match="Choose another name"):
        journal.name_version("Seven")
    (version,) = again(journal).versions()
    assert journal.inputs_at(version.revision).tables.flows.at["A", "B"] == 7


def test_autosaves_are_taken_over_once_and_left_alone(data, data_folder, capsys):
    (folder := data_folder / "autosave").mkdir(parents=True)
    names = {"a": "china8_solved_version_1", "b": "study_version_1", "c": "coastline_solved_version_2"}
    for token, name in names.items():
        shutil.copy(data / f"{name}.xlsx", folder / f"{token * 32}.xlsx")
    (folder / f"{'d' * 32}.xlsx").write_bytes(b"PK\3\4")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert (own := Library("a" * 32, everyones=False)).adopt_autosaves() == []
    assert main(["cases"]) == 0 and "coastline" in capsys.readouterr().out
    assert main(["cases", "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert (len(shown["cases"]), len(own.entries())) == (3, 1) and "left as it is" in shown["warnings"][0]
    assert before == {file: file.read_bytes() for file in folder.iterdir()}
    for entry in Library().entries():
        work, study = Workspace(Library().open(entry.id)), read_study(folder / f"{entry.owner}.xlsx").value
        assert (work.case, work.solutions, work.scenarios) == (study.case, study.solutions, study.scenarios)
        assert bool(work.faults) == bool(study.draft)
        assert (own.open(entry.id) is None) == (entry.owner != "a" * 32)


def test_an_autosave_is_read_again_only_when_it_has_changed(data, data_folder, monkeypatch):
    (folder := data_folder / "autosave").mkdir(parents=True)
    shutil.copy(data / "study_version_1.xlsx", folder / f"{'a' * 32}.xlsx")
    (broken := folder / f"{'b' * 32}.xlsx").write_bytes(b"PK\3\4")
    warnings, read, read_bytes = Library().adopt_autosaves(), [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda file: read.append(file) or read_bytes(file))
    assert (Library().adopt_autosaves(), len(warnings), read) == (warnings, 1, [])
    shutil.copy(data / "china8_solved_version_1.xlsx", broken)
    assert (Library().adopt_autosaves(), read, len(Library().entries())) == ([], [broken], 2)
    Library().database.path.unlink()
    assert (Library().adopt_autosaves(), len(Library().entries())) == ([], 2)


def test_stored_reasons_keep_their_kinds_and_values():
    journal = Library().add(
        Study(tiny(), solutions={"omad": Solution("omad", "infeasible", None, None, "", 1, REASONS)})
    )
    assert parts_of(again(journal).results[OWN + "omad"].reasons) == parts_of(REASONS)


def test_the_name_of_a_step_can_be_said_in_another_language_after_a_restart(made_up):
    journal, label = Library().add(Study(tiny())), Phrase("{names}", names=listed("ABC", most=1))
    journal.take([Step(lambda inputs: (label, inputs.with_tables(name="Other")))])
    with speaking(made_up):
        assert said(again(journal).to_undo) == "A анд 2 море"
        journal.take([Step("undo")])
        assert said(again(journal).to_redo) == "A анд 2 море"
        with closing(sqlite3.connect(journal.database.path)) as connection, connection:
            connection.execute("UPDATE parts SET data = x'ff00' WHERE id IN (SELECT id FROM revisions)")
        assert said(again(journal).to_redo) == "A and 2 more"


def test_listing_makes_no_library(data_folder, capsys):
    assert main(["cases", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cases"] == [] and not data_folder.exists()


def test_a_library_of_version_1_opens_with_its_plans_current(data, data_folder):
    data_folder.mkdir()
    shutil.copy(data / "library_version_1.sqlite", data_folder / "library.sqlite")
    works = {entry.name: Workspace(Library().open(entry.id)) for entry in Library().entries()}
    assert not any(Result(work.case, plan).stale for work in works.values() for plan in work.solutions.values())
    assert works["coastline"].case.history == load_case("coastline").history
    china = works["china8"]
    assert (china.journal.to_undo, china.journal.versions()[0].name) == ("AK→ZZ 116 to 501", "As published")
    china.take(Step("undo"))
    assert round(china.result("omad").cost, 1) == 32662.2
