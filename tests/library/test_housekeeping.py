"""Where the library lies, whose cases are whose, and removing cases for good."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.cases import china8, tiny
from tests.conftest import ROOT
from tests.library.test_library import contents, flow
from tfp_core import InputError, solve
from tfp_core.cli import main
from tfp_core.library import Library, Receipt, Step, location
from tfp_core.model.study import Study

ANN, BOB, CY, DEE = (letter * 32 for letter in "abcd")


def of(visitor):
    return Library(visitor, everyones=False)


def ids(library):
    return {entry.id for entry in library.entries()}


def rows(library):
    tables = ("cases", "revisions", "parts", "versions", "receipts", "results")
    with library.database.transaction() as connection:
        return {table: set(connection.execute(f"SELECT * FROM {table}")) for table in tables}


def worked_on(library):
    """A case with a plan, a version, and an edit that was undone and then left behind."""
    journal = library.add(Study(china8(), solutions={"omad": solve(china8()).solution}))
    journal.take([flow("AK", "XA", 1, Receipt("tab", 1)), flow("AK", "XA", 2)])
    journal.name_version("A secret version")
    journal.take([flow("AK", "XA", 3), Step("undo"), Step("undo"), flow("AK", "ZZ", 4)])
    return journal


def erase(library, *cases):
    for case in cases:
        library.set_deleted(case, True)
    library.erase(cases)


def test_a_commit_is_synced_with_its_folder():
    with Library().database.transaction(writing=True) as connection:
        assert [connection.execute(f"PRAGMA {name}").fetchone()[0] for name in ("synchronous", "fullfsync")] == [3, 1]


def test_erasing_leaves_the_library_as_if_the_case_had_never_been():
    library = Library()
    library.add(Study(tiny())).take([flow(*tiny().stations[:2], 9)])
    before, journal = rows(library), worked_on(library)
    journal.keep({"large": [str(number**9) for number in range(20_000)]})
    assert b"A secret version" in (full := library.database.path.read_bytes())
    erase(library, journal.case)
    assert rows(library) == before
    assert b"A secret version" not in (emptied := library.database.path.read_bytes()) and len(emptied) < len(full) / 2


def test_a_part_that_another_case_uses_is_kept():
    library = Library()
    gone, kept = worked_on(library), library.add(Study(china8()))
    with library.database.transaction(writing=True) as connection:
        head = "(SELECT head FROM cases WHERE id = ?)"
        query = f"UPDATE revisions SET parts = (SELECT parts FROM revisions WHERE id = {head}) WHERE id = {head}"
        connection.execute(query, (gone.case, kept.case))
    erase(library, gone.case)
    assert contents(library.open(kept.case).inputs) == contents(gone.inputs)


def test_only_a_visitors_own_cases_that_were_named_and_are_still_deleted_are_erased():
    named, restored, later = (of(ANN).add(Study(tiny())).case for _ in range(3))
    others = of(BOB).add(Study(tiny())).case
    for case in (named, later, others):
        Library().set_deleted(case, True)
    of(ANN).erase([named, restored, others])
    assert (ids(Library()), Library().erased()) == ({restored, later, others}, {named})


def test_a_tab_that_has_an_erased_case_open_keeps_its_edits_and_does_not_store_it_again():
    journal = worked_on(library := Library())
    erase(library, journal.case)
    journal.take([flow("AK", "XA", 77)])
    assert (journal.problem.message.kind, journal.problem.is_damage) == ("case_erased", False)
    assert journal.inputs.tables.flows.loc["AK", "XA"] == 77
    assert not any(rows(library).values())


def test_an_erased_autosave_and_joined_visitors_stay_so_even_in_a_new_library():
    library = of(ANN)
    (library.folder / "autosave").mkdir(parents=True)
    shutil.copy(ROOT / "tests/data/china8_solved_version_1.xlsx", library.folder / "autosave" / f"{ANN}.xlsx")
    library.adopt_autosaves()
    (adopted,) = ids(library)
    erase(library, adopted)
    assert (library.adopt_autosaves(), ids(library)) == ([], set())

    sound, damaged = (library.add(Study(tiny())).case for _ in range(2))
    of(BOB).join(ANN)
    with library.database.transaction(writing=True) as connection:
        connection.execute("UPDATE cases SET head = 'lost' WHERE id = ?", (damaged,))
    assert "damaged file is kept" in library.start_again()
    assert (library.adopt_autosaves(), ids(of(BOB))) == ([], {sound})


def test_a_library_of_the_first_version_takes_both_additions_and_keeps_its_version():
    library = Library()
    library.folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "tests/data/library_version_1.sqlite", library.database.path)
    before, stored = rows(library), library.database.path.read_bytes()
    assert (library.erased(), of(ANN).key(), library.database.path.read_bytes()) == (set(), ANN, stored)
    of(ANN).join(BOB)
    erase(library, worked_on(library).case)
    assert rows(library) == before and all(map(library.open, ids(library)))
    with closing(sqlite3.connect(library.database.path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)


def test_every_key_of_a_visitor_opens_all_their_cases_and_no_others():
    cases = {visitor: of(visitor).add(Study(tiny())).case for visitor in (ANN, BOB, CY, DEE)}
    of(BOB).join(ANN)
    of(BOB).enter_key(f" {CY[:8].upper()}-{CY[8:16]} {CY[16:]}\n")
    of(CY).join(ANN)
    for visitor in (ANN, BOB, CY):
        assert (ids(of(visitor)), of(visitor).key()) == ({cases[ANN], cases[BOB], cases[CY]}, CY)
        assert of(visitor).may_see(ANN) and not of(visitor).may_see(DEE)
    assert ids(of(DEE)) == {cases[DEE]}


@pytest.mark.parametrize(
    ("typed", "kind"), [("", "not_a_key"), (BOB[1:], "not_a_key"), ("' OR 1 --", "not_a_key"), (CY, "unknown_key")]
)
def test_a_wrong_key_changes_nothing(typed, kind):
    Library().add(Study(tiny()))
    of(BOB).add(Study(tiny()))
    with pytest.raises(InputError) as refusal:
        of(ANN).enter_key(typed)
    assert (refusal.value.faults[0].message.kind, of(ANN).key(), ids(of(ANN))) == (kind, ANN, set())


@pytest.mark.parametrize(
    ("folder", "is_synced"),
    [
        ("OneDrive - Railways/tfp", True),
        ("Library/Mobile Documents/tfp", True),
        ("marked/deep/tfp", True),
        ("link/tfp", True),
        ("dropbox-replacement/tfp", False),
    ],
)
def test_a_synced_folder_gets_a_warning(tmp_path, monkeypatch, capsys, folder, is_synced):
    (tmp_path / "marked/.stfolder").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "Dropbox")
    monkeypatch.setattr(location, "_mount_table", str)
    monkeypatch.setenv("TFP_DATA_DIR", str(tmp_path / folder))
    assert main(["cases", "--json"]) == 0
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    assert ["synced to a cloud" in warning for warning in warnings] == [True] * is_synced


LINUX = "/dev/a / ext4 rw 0 0\nfiles:/x /mnt/our\\040share nfs4 rw 0 0\n/dev/b /mnt/our\\040share/own xfs rw 0 0"
MACOS = "/dev/disk3 on / (apfs, local)\n//ann@files/x on /mnt/our share (smbfs, nodev, mounted by ann)"


@pytest.mark.parametrize(
    ("table", "folder", "kind"),
    [
        (LINUX, "/mnt/our share/linux", "library_on_network"),
        (LINUX, "/mnt/our share/own/tfp", None),
        (LINUX, "/mnt/our shares", None),
        (MACOS, "/mnt/our share/macos", "library_on_network"),
        (MACOS, "/Users/ann", None),
    ],
)
def test_a_folder_on_the_network_gets_a_warning(monkeypatch, table, folder, kind):
    monkeypatch.setattr(location, "_mount_table", lambda: table)
    risk = Library(folder=Path(folder)).risk
    assert (risk and risk.kind) == kind
