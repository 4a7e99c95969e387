"""Turns a case and a named scenario into the case that the scenario describes."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd

from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.traffic import adapted
from tfp_core.model.case import Case
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.history import Goods
from tfp_core.model.names import fold
from tfp_core.model.plan import Plan
from tfp_core.model.route_names import stations_in, with_ends
from tfp_core.model.study import Change, ChangeKind, Scenario
from tfp_core.model.unchecked import Tables, tables_of
from tfp_core.model.validation import build_case
from tfp_core.words import Message, Phrase, listed

# The changes whose amount is added to a limit. Any other amount is in per cent.
_ADDED = ("tracks", "sorting_cars", "train_paths")


def describe_change(change: Change) -> Phrase:
    """A few words that can name a scenario."""
    amount, name, section = change.amount, change.station, f"{change.station}–{change.other}"
    if change.kind == "close_section":
        return Phrase("Section {section} closed", section=section)
    if change.kind == "commodity":
        return Phrase("{commodity} {amount:+g}%", commodity=change.commodity, amount=amount)
    if not name:
        return {
            "demand": Phrase("Demand {amount:+g}% everywhere", amount=amount),
            "capacity": Phrase("Sorting capacity {amount:+g}% everywhere", amount=amount),
            "tracks": Phrase("Tracks {amount:+g} everywhere", amount=amount),
            "line_capacity": Phrase("Line capacity {amount:+g}% everywhere", amount=amount),
            "sorting_cars": Phrase(
                "Sorting {count:+g} car a day everywhere", "Sorting {count:+g} cars a day everywhere", count=amount
            ),
            "train_paths": Phrase("Train paths {amount:+g} everywhere", amount=amount),
        }[change.kind]
    return {
        "demand": Phrase("Demand {amount:+g}% to and from {station}", amount=amount, station=name),
        "capacity": Phrase("Sorting capacity {amount:+g}% at {yard}", amount=amount, yard=name),
        "tracks": Phrase("Tracks {amount:+g} at {yard}", amount=amount, yard=name),
        "line_capacity": Phrase("Line capacity {amount:+g}% on {section}", amount=amount, section=section),
        "sorting_cars": Phrase(
            "Sorting {count:+g} car a day at {yard}", "Sorting {count:+g} cars a day at {yard}", count=amount, yard=name
        ),
        "train_paths": Phrase("Train paths {amount:+g} on {section}", amount=amount, section=section),
    }[change.kind]


def scenario_case(case: Case, scenario: Scenario) -> Case:
    """Raises InputError, naming the scenario, if a change does not fit the case."""
    tables = replace(tables_of(case), name=f"{case.name}, {scenario.name}")
    try:
        for change in scenario.changes:
            for name in (change.station, change.other):
                if name and name not in case.railway.index:
                    raise InputError(case.railway.directory.lookup.unknown(name))
            tables = _CHANGES[change.kind](tables, change)
        return build_case(tables)
    except InputError as error:
        faults = (Fault(fault.message, "scenarios", scenario.name, fault.column) for fault in error.faults)
        raise InputError(faults) from None


def _section_rows(tables: Tables, change: Change) -> np.ndarray:
    """The rows of both directions, or of every section if none is named."""
    ends = {change.station, change.other}
    rows = np.array([not change.station or set(pair) == ends for pair in tables.sections[["from", "to"]].to_numpy()])
    if not rows.any():
        template = "No section joins {start} and {end}. Choose two neighbours."
        raise InputError(Message("no_such_section", template, start=change.station, end=change.other))
    return rows


def _closed(tables: Tables, change: Change) -> Tables:
    """A prescribed route over the section lapses with it. Stations may be cut off only if no cars need them."""
    sections, closed = tables.sections[~_section_rows(tables, change)], {change.station, change.other}

    def stays_open(start: str, end: str, via: str | None) -> bool:
        route = with_ends(start, stations_in(via or "", tables.directory.lookup), end)
        return closed not in map(set, itertools.pairwise(route))

    routes = tables.routes.loc[[stays_open(*row) for row in tables.routes.to_numpy().tolist()]]
    changed = replace(tables, sections=sections, routes=routes)
    track = nx.Graph(sections[["from", "to"]].to_numpy().tolist())
    track.add_nodes_from(closed)
    sides = [nx.node_connected_component(track, end) for end in (change.station, change.other)]
    if sides[0] != sides[1]:
        try:
            build_case(changed)
        except InputError:
            template = "Closing this section cuts off {names}. Choose one that has a way around it."
            raise InputError(Message("closing_cuts_off", template, names=listed(sorted(min(sides, key=len))))) from None
    return changed


def _limit_changed(frame: pd.DataFrame, chosen: np.ndarray, column: str, change: Change) -> pd.DataFrame:
    rows = frame.index[chosen & frame[column].notna()]
    if rows.empty:
        template = "There is no limit to change: {change}. Enter one on the Network page first."
        raise InputError(Message("no_limit_to_change", template, change=describe_change(change)))
    changed, old = frame.copy(), frame.loc[rows, column]
    changed.loc[rows, column] = old + change.amount if change.kind in _ADDED else old * (1 + change.amount / 100)
    return changed


def _at_yards(tables: Tables, change: Change) -> Tables:
    stations, column = tables.stations, "tracks" if change.kind == "tracks" else "classification_capacity"
    chosen = (
        np.array([change.station in ("", name) for name in stations["station"]])
        & (stations["kind"] == "yard").to_numpy()
    )
    if change.kind == "sorting_cars":
        # The cars are added to the limit itself, whatever share of its capacity the yard may use.
        stations, limited = stations.copy(), chosen & stations[column].notna()
        stations.loc[limited, column] *= stations.loc[limited, "capacity_utilization"]
        stations.loc[limited, "capacity_utilization"] = 1.0
    return replace(tables, stations=_limit_changed(stations, chosen, column, change))


def _on_lines(tables: Tables, change: Change) -> Tables:
    return replace(
        tables, sections=_limit_changed(tables.sections, _section_rows(tables, change), "line_capacity", change)
    )


def _of_flows(tables: Tables, change: Change) -> Tables:
    """A flow is to or from a station under any of its names."""
    lookup, history = tables.directory.lookup, tables.history

    @cache
    def here(name: str) -> bool:
        return not change.station or lookup.find(name) == lookup.find(change.station)

    @cache
    def of_commodity(name: str) -> bool:
        return change.kind == "demand" or fold(name) == fold(change.commodity)

    def factors(flows: Iterable[tuple[str, str, str]]) -> np.ndarray:
        touched = [(here(origin) or here(destination)) and of_commodity(goods) for origin, destination, goods in flows]
        found.append(any(touched))
        return np.where(touched, 1 + change.amount / 100, 1.0)

    def scaled(rows: pd.DataFrame) -> pd.DataFrame:
        by_row = factors(
            zip(rows["origin"], rows["destination"], (each or "" for each in rows["commodity"]), strict=True)
        )
        return rows.assign(**{unit: rows[unit].astype(float) * by_row for unit in ("cars", "tonnes")})

    found: list[bool] = []
    cells = factors((a, b, "") for a in tables.flows.index for b in tables.flows.columns).reshape(tables.flows.shape)
    rows, overrules = scaled(tables.shipments), scaled(tables.overrules)
    if history:
        goods = history.goods or [Goods()] * len(history.pairs)
        by_column = factors((*pair, each.commodity) for pair, each in zip(history.pairs, goods, strict=True))
        history = replace(history, cars=history.cars * by_column)
    if change.kind == "commodity" and not any(found):
        raise InputError(
            Message("commodity_not_carried", "No flow carries '{name}'. Choose another.", name=change.commodity)
        )
    return replace(tables, flows=tables.flows * cells, shipments=rows, history=history, overrules=overrules)


_CHANGES: dict[ChangeKind, Callable[[Tables, Change], Tables]] = {
    "demand": _of_flows,
    "commodity": _of_flows,
    "capacity": _at_yards,
    "tracks": _at_yards,
    "close_section": _closed,
    "line_capacity": _on_lines,
    "sorting_cars": _at_yards,
    "train_paths": _on_lines,
}


def kept_in(case: Case, plan: Plan) -> Evaluation:
    """A plan as it would run in a scenario. Only cars that a closed section puts on another path go another way."""
    try:
        return evaluate(case, plan)
    except InputError:
        return evaluate(case, adapted(case, plan).plan)
