"""Pastes and removals in a real browser: rows are matched by name, and nothing is dropped or moved unasked."""

import pytest

from tests.cases import china8
from tests.conftest import ROOT
from tests.ui.test_matching import CITIES, sample
from tfp_core.library import Library
from tfp_core.model import Study
from tfp_ui.state.workspace import Workspace

expect = pytest.importorskip("playwright.sync_api").expect


def stored(visitor):
    """The open case, read from the library's file."""
    return Workspace(Library(folder=visitor.server.data).open(visitor.page.url.split("case=")[1]))


def copy_all(visitor, nth=0):
    visitor.select_cell(0, 0, nth)
    visitor.page.keyboard.press("Control+a")
    visitor.page.keyboard.press("Control+c")
    return visitor.copied()


def paste(visitor, lines):
    visitor.paste("".join("\t".join(line) + "\r\n" for line in lines))


def renamed(lines, names):
    return sorted([names.get(name, name), *rest] for name, *rest in lines)


def test_sorted_stations_with_one_new_name_are_asked_about_and_typing_goes_on(visitor):
    visitor.add_case(Study(china8()), "Network")
    lines = renamed(copy_all(visitor), {"HF": "Hefei"})
    lines[0][6] = lines[1][6] = "20"
    paste(visitor, lines)
    expect(visitor.question).to_contain_text("Renames HF → Hefei")
    expect(visitor.question).to_contain_text("14 flows, 2,221 cars a day")
    expect(visitor.question).to_be_in_viewport(ratio=1)
    assert stored(visitor).case == china8()

    # The cursor is where it was, and the paste is older than what is typed now.
    for key in ["Control+Home", *["ArrowRight"] * 6, "1", "1", "Enter"]:
        visitor.page.keyboard.press(key)
    visitor.type_in_cell(7, 4, "777")
    visitor.press("Yes, rename")
    expect(visitor.question).to_have_count(0)
    case = stored(visitor).case
    assert case.stations == (*china8().stations[:7], "Hefei") and (case.flows == china8().flows).all()
    stations = case.railway.stations
    assert (stations[0].tracks, stations[3].tracks, stations[7].classification_capacity) == (11, 20, 777)


def test_all_names_changed_can_be_declined_and_rewire_nothing(visitor):
    visitor.add_case(Study(china8()), "Network")
    lines = renamed(copy_all(visitor), CITIES)
    paste(visitor, lines)
    expect(visitor.question).to_contain_text("XA → Xian, ZZ → Zhengzhou")
    visitor.press("Leave it as it is")
    expect(visitor.question).to_have_count(0)
    assert (stored(visitor).case, stored(visitor).journal.to_undo) == (china8(), "")

    visitor.select_cell(2, 3)
    paste(visitor, lines)
    visitor.open(visitor.page.url.split("/")[-1])
    visitor.press("Yes, rename")
    expect(visitor.cell(1, 0)).to_have_text("Xian")
    case = stored(visitor).case
    ends = [(CITIES[section.start], CITIES[section.end]) for section in china8().railway.sections]
    assert [(section.start, section.end) for section in case.railway.sections] == ends
    assert (case.flows == china8().flows).all()


def test_removing_all_rows_and_pasting_the_same_table_keeps_the_flows(visitor):
    visitor.add_case(Study(china8()), "Network")
    lines = copy_all(visitor)
    visitor.press("Remove these rows (8)")
    expect(visitor.question).to_contain_text("Removes 56 flows, 8,433 cars a day.")
    paste(visitor, sorted(lines))
    expect(visitor.text("Rows matched by name: 0 changed, 8 the same, 0 added.")).to_be_visible()
    expect(visitor.question).to_have_count(0)
    assert stored(visitor).case == china8()


def test_a_removal_waits_for_its_answer_and_a_typed_name_does_not(visitor):
    visitor.add_case(Study(china8()), "Network")
    visitor.type_in_cell(0, 0, "Ankang")
    expect(visitor.cell(0, 0, nth=1)).to_have_text("Ankang")
    expect(visitor.question).to_have_count(0)
    visitor.remove_row(7)
    expect(visitor.question).to_contain_text("Removes 14 flows, 2,221 cars a day.")
    expect(visitor.cell(7, 0)).to_have_text("HF")
    visitor.page.keyboard.press("Control+z")
    expect(visitor.question).to_have_count(0)
    assert stored(visitor).case.stations == ("Ankang", *china8().stations[1:])

    visitor.remove_row(7)
    visitor.go("Demand")
    visitor.press("Yes, remove")
    expect(visitor.text("6,212.0 cars a day in all")).to_be_visible()


def test_flows_are_matched_under_a_filter_and_with_their_headings(visitor):
    visitor.add_case(Study(case := sample("coastline")), "Demand")
    lines = copy_all(visitor)
    visitor.grid().get_by_role("searchbox").fill("grain")
    visitor.click_on(visitor.grid().get_by_role("columnheader", name="Tonnes"))
    paste(visitor, lines)
    expect(visitor.text(f"0 changed, {len(lines)} the same, 0 added")).to_be_visible()
    assert stored(visitor).case == case

    origin, destination, commodity, _, _ = next(line for line in lines if line[2] == "Steel")
    visitor.select_cell(0, 0)
    paste(visitor, [["Tonnes", "Origin", "Destination", "Commodity"], ["4321", origin, destination, commodity]])
    expect(visitor.text("1 changed, 0 the same, 0 added")).to_be_visible()
    wanted = [4321 if line[:3] == [origin, destination, commodity] else float(line[4]) for line in lines]
    assert stored(visitor).case.shipments.amount.tolist() == wanted


def test_figures_alone_go_to_the_rows_as_they_are_shown(visitor):
    visitor.add_case(Study(china8()), "Network")
    visitor.click_on(visitor.grid().get_by_role("columnheader", name="Station"))
    visitor.select_cell(1, 6)
    visitor.paste("21\n22")
    tracks = {station.name: station.tracks for station in stored(visitor).case.railway.stations}
    assert (tracks["HD"], tracks["HF"], tracks["XA"]) == (21, 22, 9)


def test_a_first_paste_into_a_blank_case(visitor):
    visitor.open("Cases")
    visitor.press("Start a blank case")
    visitor.page.get_by_role("heading", name="Stations").wait_for()
    for nth, table in enumerate(("stations", "sections")):
        visitor.select_cell(0, 0, nth)
        visitor.paste((ROOT / f"sample_data/china8/{table}.csv").read_text().replace(",", "\t"))
    expect(visitor.question).to_have_count(0)
    railway, wanted = stored(visitor).case.railway, china8().railway
    assert (railway.stations, railway.sections) == (wanted.stations, wanted.sections)


def test_a_file_of_stations_says_what_it_would_remove(visitor, tmp_path):
    (tmp_path / "stations.csv").write_text(
        (ROOT / "sample_data/china8/stations.csv").read_text().replace("HF", "Hefei")
    )
    visitor.add_case(Study(china8()), "Network")
    visitor.reach(visitor.text("Replace the stations or the sections from a file")).click()
    visitor.upload(tmp_path / "stations.csv")
    expect(visitor.text("Removes 14 flows, 2,221 cars a day.")).to_be_visible()
    visitor.settle()
    visitor.reach(visitor.text("Take these as new names")).click()
    expect(visitor.text("Removes 14 flows")).to_have_count(0)
    visitor.settle()
    assert stored(visitor).case == china8()
    visitor.press("Apply")
    expect(visitor.cell(7, 0)).to_have_text("Hefei")
    assert (stored(visitor).case.flows == china8().flows).all()
