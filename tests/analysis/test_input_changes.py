"""The differences between two states of a case are exactly the edits that were made."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.cases import china8
from tfp_core import Plan, load_case
from tfp_core.analysis import input_changes
from tfp_core.model import SHIPMENTS, History, Tables, table_of, tables_of
from tfp_core.report import changed_inputs
from tfp_ui.editing.renaming import Renaming

FIGURES = {
    "stations": ("reclassification_hours", "classification_capacity", "tracks"),
    "sections": ("district_hours", "line_capacity", "km"),
    "commodities": ("tonnes_per_car", "max_hours"),
}
NAMING = {"stations": ["station"], "sections": ["from", "to"], "commodities": ["commodity"]}


def found(before, after, renamed=None):
    """A row that only one side has is given by whether each side has it."""
    changes = input_changes(before, after, renamed)
    plain = [
        (c.table, c.row, c.column.name, c.before, c.after)
        if c.column
        else (c.table, c.row, "", c.before is not None, c.after is not None)
        for c in changes
    ]
    assert len(set(plain)) == len(plain)
    return set(plain)


def with_everything(name):
    tables = tables_of(case := load_case(name))
    a, b, c, d = case.stations[:4]
    dates = np.datetime64("2025-01-01") + np.arange(6).astype("timedelta64[D]")
    history = History(dates, ((a, b), (a, c), (b, d)), np.arange(1.0, 19).reshape(6, 3))
    return replace(tables, history=history, baseline=Plan.from_routing([(a, c, b), (b, c, c), (a, d, b)]))


class Editor:
    """Makes random edits, at most one of each kind, and notes what each should be reported as."""

    def __init__(self, tables, seed):
        self.tables, self.rng, self.made = tables, np.random.default_rng(seed), set()
        self.yards = tables.directory.yards

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def put(self, **changes):
        self.tables = replace(self.tables, **changes)

    def setting(self):
        name, value = self.pick([("train_size", 77), ("fluctuation", 0.33), ("track_rule", "whole"), ("horizon", 9)])
        self.made.add(("settings", (), name, self.tables.settings[name], value))
        self.put(settings={**self.tables.settings, name: value})

    def cells_and_rows(self):
        for table, columns in FIGURES.items():
            frame = getattr(self.tables, table).copy()
            for row in self.rng.permutation(frame.index)[: self.rng.integers(4)]:
                names = tuple(frame.loc[row, NAMING[table]])
                if self.rng.random() < 0.3:
                    self.made.add((table, names, "", True, False))
                    frame = frame.drop(index=row)
                else:
                    column, value = self.pick(columns), self.pick([9001, "many"])
                    self.made.add((table, names, column, frame.at[row, column], value))
                    frame.at[row, column] = value
            self.put(**{table: frame})

    def new_rows(self):
        a, b = self.rng.permutation(self.yards)[:2].tolist()
        rows = {
            "stations": (("New",), {"station": "New"}),
            "rules": ((a, b), {"rule": "ban", "from": a, "to": b}),
            "ranges": ((a, b), {"origin": a, "destination": b, "range": 0.4}),
            "aliases": (("Quay 9",), {"alias": "Quay 9", "station": a}),
            "routes": ((a, b), {"from": a, "to": b}),
            "overrules": ((a, b), {"origin": a, "destination": b, "cars": 3}),
        }
        for table, (names, cells) in rows.items():
            if self.rng.random() < 0.5:
                self.put(
                    **{table: pd.concat([getattr(self.tables, table), pd.DataFrame([cells], [9999], dtype=object)])}
                )
                self.made.add((table, names, "", False, True))

    def flow(self):
        if len(rows := self.tables.shipments.copy()):
            row = self.pick(rows.index)
            unit = "cars" if rows.at[row, "cars"] > 0 else "tonnes"
            names = tuple(filter(None, rows.loc[row, ["origin", "destination", "commodity"]]))
            self.made.add(("flows", names, unit, rows.at[row, unit], 0))
            self.put(shipments=rows.drop(index=row))
        else:
            flows, (a, b) = self.tables.flows.copy(), self.rng.permutation(self.yards)[:2].tolist()
            self.made.add(("flows", (a, b), "cars", flows.at[a, b], 4321.5))
            flows.at[a, b] = 4321.5
            self.put(flows=flows)

    def history(self):
        """The first day goes, a later one comes, and one flow gains ten cars on one of the five days that stay."""
        old = self.tables.history
        cars, flow = np.vstack([old.cars[1:], [[7, 7, 7]]]), self.rng.integers(3)
        cars[self.rng.integers(5), flow] += 10
        self.put(history=History(old.dates + np.timedelta64(1, "D"), old.pairs, cars))
        mean = old.cars[1:, flow].mean()
        self.made.add(("history", old.pairs[flow], "cars", mean, mean + 2))
        self.made |= {("dates", ("2025-01-01",), "", True, False), ("dates", ("2025-01-07",), "", False, True)}

    def todays_plan(self):
        a, b, c, d = self.yards[:4]
        self.put(baseline=Plan.from_routing([(b, c, c), (a, c, c)], [(a, d, c)]))
        self.made |= {("baseline", (a, c), "next", b, c), ("baseline", (a, d), "", True, False)}
        self.made.add(("baseline_routes", (a, c), "", False, True))

    def run(self):
        for edit in (self.setting, self.cells_and_rows, self.new_rows, self.flow, self.history, self.todays_plan):
            if self.rng.random() < 0.6:
                edit()
        shuffled = ("stations", "sections", "shipments", "flows", "aliases", "commodities")
        self.put(**{table: getattr(self.tables, table).sample(frac=1, random_state=self.rng) for table in shuffled})
        return self.tables, self.made


@pytest.mark.parametrize("name", ["china8", "coastline"])
def test_random_edits_are_exactly_the_differences_in_both_directions(name):
    before, tables = with_everything(name), set()
    for seed in range(40):
        after, made = Editor(before, seed).run()
        assert found(before, after) == made
        assert found(after, before) == {(*where, now, was) for *where, was, now in made}
        changes = input_changes(before, after)
        assert len(changed_inputs.summary(changes)) <= len(changed_inputs.in_full(changes, 100)) == len(made)
        tables |= {table for table, *_ in made}
    assert len(tables) >= 13


def test_another_way_of_writing_the_same_inputs_is_no_difference():
    before = tables_of(china8())
    halves = [(a.lower(), b, None, f"{cars / 2:g}") for (a, b), cars in before.flows.stack().items() if cars] * 2
    after = replace(
        before.with_flows(table_of(SHIPMENTS, halves)),
        stations=before.stations.map(lambda cell: " " if cell is None else str(cell).replace(".", ",")),
        sections=before.sections.drop(columns="one_way"),
        settings={"train_size": str(before.settings["train_size"]), "fluctuation": "10%"},
    )
    assert found(before, after) == set()


@pytest.mark.parametrize("name", ["china8", "coastline"])
def test_a_renamed_station_is_one_change(name):
    before = with_everything(name)
    old = before.directory.yards[0]
    names = {each: "Elsewhere" if each == old else each for each in before.directory.stations}
    stations = before.stations.assign(station=list(names.values()))
    after = Renaming(list(names.values()), names, set()).tables(before, stations)
    assert found(before, after, {old: "Elsewhere"}) == {("stations", ("Elsewhere",), "station", old, "Elsewhere")}
    assert ("stations", (old,), "", True, False) in found(before, after)


def test_a_faulty_flow_and_a_repeated_station_are_shown_as_typed():
    before = tables_of(china8())
    flows = before.flows.astype(object)
    flows.at["AK", "ZZ"] = "=1+"
    after = replace(before, flows=flows, stations=pd.concat([before.stations, before.stations[:1]]))
    assert found(before, after) == {
        ("flows", ("AK", "ZZ"), "cars", before.flows.at["AK", "ZZ"], "=1+"),
        ("stations", (before.directory.stations[0],), "", False, True),
    }


def test_thousands_of_changes_are_summed_up_with_the_largest():
    before = tables_of(case := load_case("net40"))
    after = replace(before, flows=before.flows * 2, settings={**before.settings, "fluctuation": 0.35})
    changes = input_changes(before, after)
    setting, total, largest, _ = changed_inputs.summary(changes).to_numpy().tolist()
    assert setting == ["Settings", "", "Fluctuation", f"{100 * case.settings.fluctuation:g}%", "35%"]
    assert total[:3] == ["Flows", f"{np.count_nonzero(case.flows):,} flows in all", "Cars (cars/day)"]
    assert [float(cell.replace(",", "")) for cell in total[3:]] == pytest.approx(case.flows.sum() * np.array([1, 2]))
    assert largest[1] == "→".join(before.flows.stack().idxmax())
    assert changed_inputs.is_summed_up(changes) and len(changed_inputs.in_full(changes, 50)) == 51


def test_a_blank_case_against_a_whole_one():
    summary = changed_inputs.summary(input_changes(Tables(), with_everything("china8"))).to_numpy().tolist()
    assert ["Stations", "8 rows", "8 added", "", ""] in summary
    assert ["Dates of history", "2025-01-01 to 2025-01-06", "6 added", "", ""] in summary
