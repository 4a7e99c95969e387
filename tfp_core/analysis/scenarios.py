"""Turns a case and a named scenario into the case that the scenario describes."""

from dataclasses import replace

import networkx as nx
import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.messages import Message
from tfp_core.model.study import Change, Scenario
from tfp_core.model.unchecked import Tables, tables_of
from tfp_core.model.validation import build_case


def describe_change(change: Change) -> Message:
    where = (
        Message("at_station", "at {station}", station=change.station)
        if change.station
        else Message("everywhere", "everywhere")
    )
    if change.kind == "demand":
        where = Message("to_and_from", "to and from {station}", station=change.station) if change.station else where
        return Message("demand_change", "demand {amount:+g}% {where}", amount=change.amount, where=where)
    if change.kind == "capacity":
        return Message(
            "capacity_change", "classification capacity {amount:+g}% {where}", amount=change.amount, where=where
        )
    if change.kind == "tracks":
        return Message("tracks_change", "tracks {amount:+g} {where}", amount=change.amount, where=where)
    return Message("section_closed", "section {start}–{end} closed", start=change.station, end=change.other)


def scenario_case(case: Case, scenario: Scenario) -> Case:
    """Raises InputError, naming the scenario, if a change does not fit the case."""
    tables = replace(tables_of(case), name=f"{case.name}, {scenario.name}")
    try:
        for change in scenario.changes:
            tables = _changed(case, tables, change)
        return build_case(tables)
    except InputError as error:
        faults = (Fault(fault.message, "scenarios", scenario.name, fault.column) for fault in error.faults)
        raise InputError(faults) from None


def _changed(case: Case, tables: Tables, change: Change) -> Tables:
    for name in (change.station, change.other):
        if name and name not in case.network.index:
            raise InputError(case.network.lookup.unknown(name))
    if change.kind == "close_section":
        ends = {change.station, change.other}
        open_rows = [{start, end} != ends for start, end in tables.sections[["from", "to"]].to_numpy()]
        if all(open_rows):
            raise InputError(
                Message(
                    "no_such_section",
                    "No section joins {start} and {end}. Choose two neighbours.",
                    start=change.station,
                    end=change.other,
                )
            )
        track = nx.Graph(tables.sections[open_rows][["from", "to"]].to_numpy().tolist())
        track.add_nodes_from(case.stations)
        if cut_off := sorted(nx.connected_components(track), key=len)[:-1]:
            names = ", ".join(sorted(cut_off[0])[:10])
            raise InputError(
                Message(
                    "closing_cuts_off",
                    "Closing this section cuts off {names}. Choose one that has a way around it.",
                    names=names,
                )
            )
        return replace(tables, sections=tables.sections[open_rows])

    chosen = np.array([change.station in ("", name) for name in case.stations])
    factor = 1 + change.amount / 100
    if change.kind == "demand":
        history = tables.history
        if history:
            touched = np.array([change.station in ("", *pair) for pair in history.pairs])
            history = replace(history, cars=history.cars * np.where(touched, factor, 1))
        return replace(tables, flows=tables.flows * np.where(chosen[:, None] | chosen, factor, 1), history=history)

    column = "tracks" if change.kind == "tracks" else "classification_capacity"
    stations = tables.stations.copy()
    rows = stations.index[chosen & stations[column].notna()]
    if rows.empty:
        raise InputError(
            Message(
                "no_limit_to_change",
                "There is no limit to change: {change}. Enter one in the stations table first.",
                change=describe_change(change),
            )
        )
    old = stations.loc[rows, column]
    stations.loc[rows, column] = old + change.amount if change.kind == "tracks" else old * factor
    return replace(tables, stations=stations)
