"""A saved plan stays current when the schema grows, and goes stale when anything that it depends on changes."""

from dataclasses import fields, make_dataclass, replace

import pytest

from tests.cases import china8
from tfp_core import load_case
from tfp_core.io.study.sample_cases import sample_history
from tfp_core.model import fingerprint, schema
from tfp_core.model.column import MODELS, columns_of, declare
from tfp_core.model.schema import Station


def other_value(column, value):
    if column.kind == "choice":
        return next(choice for choice in column.choices if choice != value)
    return "other" if column.kind == "text" else column.high if value != column.high else column.low


@pytest.mark.parametrize("column", schema.SETTINGS, ids=lambda column: column.name)
def test_a_setting_matters_to_the_models_that_the_schema_names(column):
    with_days = column.name in ("demand", "held_out_share")
    case = load_case("china8", history=sample_history() if with_days else None).with_settings(train_hour_cost=50)
    changed = case.with_settings(**{column.name: other_value(column, getattr(case.settings, column.name))})
    assert changed != case
    assert tuple(m for m in MODELS if changed.fingerprint(m) != case.fingerprint(m)) == column.models


def test_a_new_column_changes_no_fingerprint_until_it_is_used(monkeypatch):
    case = china8()
    before = case.fingerprint("omad")
    wider = make_dataclass("Station", [("humps", int, declare("Humps", "", default=1))], bases=(Station,), frozen=True)
    monkeypatch.setattr(fingerprint, "STATIONS", columns_of(wider))

    def with_humps(count):
        stations = tuple(wider(*(getattr(s, f.name) for f in fields(s)), count) for s in case.network.stations)
        return replace(case, railway=replace(case.railway, stations=stations)).fingerprint("omad")

    assert with_humps(1) == before != with_humps(2)


@pytest.mark.parametrize(
    ("name", "released"),
    [("china8", "67e15f08af00ccca3ed686c0d53244ae"), ("coastline", "37baf6367f4109fa9d8f0c488f5e6d69")],
)
def test_a_whole_case_keeps_the_fingerprint_under_which_a_release_saved_its_analyses(name, released):
    assert load_case(name).fingerprint() == released
