"""Digests of a case's inputs. A saved plan carries one, so its value for a given case must never change.

The values of the first format are always hashed, in a fixed order. Any column or setting that the schema has gained
since is hashed only where it differs from its default, so adding one leaves every saved plan current.
"""

import hashlib
from dataclasses import fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tfp_core.model.case_inputs import CaseInputs
from tfp_core.model.column import Column, Model
from tfp_core.model.railway import Railway
from tfp_core.model.schema import COMMODITIES, SECTIONS, SETTING, SETTINGS, STATIONS

# The first format. Never add to these.
_STATION_COLUMNS = (
    *("station", "assembling_parameter", "pickup_assembling_hours", "reclassification_hours"),
    *("classification_capacity", "capacity_utilization", "tracks", "cars_per_track", "x", "y", "max_blocks"),
)
_SECTION_COLUMNS = ("from", "to", "district_hours", "pickup_hours", "critical_flow_forward", "critical_flow_backward")
_PLAN_SETTINGS = ("train_size", "track_rule", "min_direct_cars", "max_changes", "alpha", "beta", "gamma", "target")
_FIRST_SETTINGS = (*_PLAN_SETTINGS, "fluctuation", "correlation", "demand", "held_out_share", "time_limit", "seed")
# A library keeps its analyses by the digest of all inputs, which has these first settings of the schema in their order.
_SETTINGS_OF_VERSION_2 = 21


class Fingerprints:
    """Each is worked out once."""

    def __init__(self, case: CaseInputs) -> None:
        self._case = case
        self._known: dict[Model | None, str] = {}

    def of(self, model: Model | None) -> str:
        if model not in self._known:
            self._known[model] = _digest(repr(self._for_plan(model) if model else self._everything()).encode())
        return self._known[model]

    def _everything(self) -> list[Any]:
        case = self._case
        rules = [sorted(case.pins), sorted(case.bans), case.baseline and case.baseline.fingerprint, sorted(case.routes)]
        demand = [self._flows, self._ranges, case.history and case.history.fingerprint]
        settings = _by_column(case.settings, SETTINGS)
        released = tuple(value for _, value in settings[:_SETTINGS_OF_VERSION_2])
        later = [(c.name, value) for c, value in settings[_SETTINGS_OF_VERSION_2:] if value != c.default]
        return [_every_figure(case.railway), released, rules, demand, *later, *map(tuple, case.overrules)]

    def _for_plan(self, model: Model) -> list[Any]:
        case, settings = self._case, self._case.settings
        parts: list[Any] = [_for_plans(case.railway), sorted(case.pins), sorted(case.bans), model]
        parts.append([getattr(settings, name) for name in _PLAN_SETTINGS if model in SETTING[name].models])
        if case.baseline and settings.max_changes is not None:
            parts.append(case.baseline.fingerprint)
        if history := case.active_history:
            parts += [history.fingerprint, settings.held_out_share]
        else:
            parts.append(self._flows)
            if case.history and not case.has_flows:
                parts.append(case.history.fingerprint)
            if model != "omad":
                parts += [self._ranges, settings.fluctuation, settings.correlation]
        if case.uses_history:
            parts += map(tuple, case.overrules)
        if case.routes:
            parts.append(sorted(case.routes))
        values = _by_column(settings, SETTINGS)
        return parts + [added for added in _added(values, _FIRST_SETTINGS) if model in SETTING[added[0]].models]

    @cached_property
    def _flows(self) -> str:
        case = self._case
        return case.shipments.fingerprint if case.shipments else _digest(case.flows.tobytes())

    @cached_property
    def _ranges(self) -> str:
        others = repr(self._case.other_ranges).encode() if self._case.other_ranges else b""
        return _digest(np.nan_to_num(self._case.ranges, nan=-1).tobytes() + others)


@lru_cache(maxsize=8)
def _every_figure(railway: Railway) -> str:
    rows: tuple[Any, ...] = (*railway.sections, *railway.commodities)
    later = [[getattr(row, each.name) for each in fields(row) if not each.repr] for row in rows]
    in_use = any(value is not None for row in later for value in row)
    return _digest((repr(railway) + repr(later) * in_use).encode())


@lru_cache(maxsize=8)
def _for_plans(railway: Railway) -> str:
    stations = [_row(station, STATIONS, _STATION_COLUMNS) for station in railway.stations]
    sections = [_row(section, SECTIONS, _SECTION_COLUMNS) for section in railway.sections]
    names = [sorted(railway.aliases), [_row(each, COMMODITIES, ()) for each in railway.commodities]]
    return _digest(repr((stations, sections, *(names if any(names) else ()))).encode())


def _by_column(record: Any, declared: tuple[Column, ...]) -> list[tuple[Column, Any]]:
    return [(column, getattr(record, field.name)) for column, field in zip(declared, fields(record), strict=True)]


def _added(values: list[tuple[Column, Any]], first: tuple[str, ...]) -> list[tuple[str, Any]]:
    return sorted((c.name, value) for c, value in values if c.name not in first and c.models and value != c.default)


def _row(record: Any, declared: tuple[Column, ...], first: tuple[str, ...]) -> tuple[Any, ...]:
    values = _by_column(record, declared)
    mattering = {column.name: value for column, value in values if column.models}
    return *map(mattering.get, first), *_added(values, first)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
