"""The checks that turn tables into a case."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from tfp_core.model import schema
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS, BadCell, Column, is_blank
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.messages import Message
from tfp_core.model.names import Names, fold
from tfp_core.model.network import Network
from tfp_core.model.plan import Pair
from tfp_core.model.schema import MAX_STATIONS, Section, Settings, Station, parse_settings
from tfp_core.model.unchecked import Tables


def build_case(tables: Tables) -> Case:
    """Check the tables and freeze them. Raises InputError with every fault found."""
    check = _Checker(tables)
    stations = check.stations()
    sections = check.sections(stations)
    flows, ranges, (pins, bans), settings = check.flows(), check.ranges(), check.rules(), check.settings()
    check.history()
    if check.faults or settings is None:
        raise InputError(check.faults)
    network = Network(tuple(stations.values()), tuple(sections))
    return Case(tables.name, network, flows, ranges, settings, tables.history, pins, bans, tables.baseline)


def cell_faults(frame: pd.DataFrame, table: str, declared: Sequence[Column], file: str) -> list[Fault]:
    """What is wrong with one table's cells, whatever the other tables hold."""
    check = _Checker(Tables(files={table: file}, **{table: frame}))  # type: ignore[arg-type]
    check.rows(table, declared)
    return check.faults


class _Checker:
    """Reads each table as far as it can, and gathers the faults."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.faults: list[Fault] = []
        self.names = Names(())

    def fault(self, message: Message, table: str, row: Any = None, column: str = "") -> None:
        self.faults.append(Fault(message, table, row, column, self.tables.files.get(table, "")))

    def rows(self, table: str, declared: Sequence[Column]) -> list[tuple[Any, dict[str, Any]]]:
        """The row number and the good cells of each row that is not empty."""
        frame: pd.DataFrame = getattr(self.tables, table)
        absent = [c for c in declared if c.name not in frame.columns and not c.may_be_absent]
        for column in absent:
            self.fault(
                Message("column_missing", "The column is missing. Add it: {help}", help=column.help),
                table,
                column=column.name,
            )
        found = []
        for number, cells in zip(frame.index, frame.to_dict("records"), strict=True):
            if all(is_blank(cell) for cell in cells.values()):
                continue
            good = {}
            for column in (c for c in declared if c not in absent):
                try:
                    good[column.name] = column.parse(cells.get(column.name))
                except BadCell as error:
                    self.fault(error.message, table, number, column.name)
            found.append((number, good))
        return found

    def pair(self, table: str, number: Any, row: dict[str, Any], ends: Pair) -> tuple[int, int] | None:
        found = [self.names.find(row[end]) if end in row else None for end in ends]
        for end, place in zip(ends, found, strict=True):
            if end in row and place is None and self.names.names:
                self.fault(self.names.unknown(row[end]), table, number, end)
        first, second = found
        if first is None or second is None:
            return None
        if first == second:
            self.fault(
                Message("same_ends", "Both ends are the same station. Name two different ones."), table, number, ends[1]
            )
            return None
        return first, second

    def stations(self) -> dict[int, Station]:
        named = sum(not is_blank(name) for name in self.tables.stations.get("station", ()))
        if named > MAX_STATIONS:
            message = Message(
                "too_many_stations",
                "There are {count:,} stations, and the limit is {limit}. Merge or split the network.",
                count=named,
                limit=MAX_STATIONS,
            )
            self.fault(message, "stations")
            raise InputError(self.faults)
        first_row: dict[str, Any] = {}
        names: list[str] = []
        stations = {}
        for number, row in self.rows("stations", schema.STATIONS):
            if "station" not in row:
                continue
            if (key := fold(row["station"])) in first_row:
                message = Message(
                    "station_twice",
                    "'{name}' is already in row {row}. Rename or remove one.",
                    name=row["station"],
                    row=first_row[key],
                )
                self.fault(message, "stations", number, "station")
                continue
            first_row[key] = number
            if len(row) == len(schema.STATIONS):
                stations[len(names)] = Station(*row.values())
            names.append(row["station"])
        if len(names) < 2:
            self.fault(Message("too_few_stations", "A network needs at least two stations. Add them."), "stations")
        self.names = Names(names)
        return stations

    def sections(self, stations: dict[int, Station]) -> list[Section]:
        names = self.names.names
        graph = nx.empty_graph(len(names))
        sections, all_placed = [], True
        for number, row in self.rows("sections", schema.SECTIONS):
            if (ends := self.pair("sections", number, row, ("from", "to"))) is None:
                all_placed = False
                continue
            if graph.has_edge(*ends):
                message = Message(
                    "section_twice",
                    "Row {row} already joins these stations, both ways. Remove one row.",
                    row=graph.edges[ends]["row"],
                )
                self.fault(message, "sections", number, "to")
            graph.add_edge(*ends, row=number)
            if len(row) == len(schema.SECTIONS):
                sections.append(Section(names[ends[0]], names[ends[1]], *list(row.values())[2:]))
                self.pickup(number, sections[-1], [stations[end] for end in ends if end in stations])
        if all_placed:
            for part in sorted(nx.connected_components(graph), key=len, reverse=True)[1:]:
                cut_off = ", ".join(names[i] for i in sorted(part)[:10])
                self.fault(
                    Message("cut_off", "No section joins {names} to the rest of the network. Add one.", names=cut_off),
                    "sections",
                )
        return sections

    def pickup(self, number: Any, section: Section, ends: list[Station]) -> None:
        if section.pickup_hours is None:
            if section.critical_flow_forward or section.critical_flow_backward:
                message = Message(
                    "critical_flow_without_pickup",
                    "A critical flow needs a pickup train. Enter its hours, or clear the critical flow.",
                )
                self.fault(message, "sections", number, "pickup_hours")
            return
        for station in ends:
            least = round(section.district_hours - station.pickup_assembling_hours, DECIMALS)
            if section.pickup_hours < least:
                message = Message(
                    "pickup_too_fast",
                    "From {station} the pickup train, with its waiting time, would be faster than the "
                    "district train. Enter at least {hours:g} hours, or check whether the two times are "
                    "swapped.",
                    station=station.name,
                    hours=least,
                )
                self.fault(message, "sections", number, "pickup_hours")

    def labels(self, labels: pd.Index, axis: str) -> list[int | None]:
        places: list[int | None] = []
        for label in map(str, labels):
            place = self.names.find(label)
            where: dict[str, Any] = {axis: label}
            if place is None and self.names.names:
                self.fault(self.names.unknown(label), "flows", **where)
            elif place is not None and place in places:
                self.fault(
                    Message("label_twice", "'{name}' has two {axis}s. Add them up into one.", name=label, axis=axis),
                    "flows",
                    **where,
                )
            places.append(place)
        return places

    def flows(self) -> np.ndarray:
        frame = self.tables.flows
        origins, destinations = self.labels(frame.index, "row"), self.labels(frame.columns, "column")
        cells = frame.to_numpy()
        plain = cells.dtype.kind in "fiu"
        cars = np.nan_to_num(cells.astype(float), posinf=np.inf) if plain else np.full(cells.shape, -1.0)
        for r, c in np.argwhere(~((cars >= 0) & (cars <= schema.MOST_CARS))):
            try:
                cars[r, c] = schema.CARS.parse(cells[r, c])
            except BadCell as error:
                cars[r, c] = 0
                self.fault(error.message, "flows", str(frame.index[r]), str(frame.columns[c]))
        # Unknown labels land in a spare last row and column.
        size = len(self.names.names)
        flows = np.zeros((size + 1, size + 1))
        flows[np.ix_(*([size if p is None else p for p in axis] for axis in (origins, destinations)))] = cars
        for i in np.flatnonzero(flows.diagonal()[:size]):
            name = self.names.names[i]
            self.fault(
                Message("flow_to_itself", "Cars from a station to itself need no train. Clear the cell."),
                "flows",
                name,
                name,
            )
        return flows[:size, :size]

    def ranges(self) -> np.ndarray:
        ranges = np.full((len(self.names.names),) * 2, np.nan)
        for number, row in self.rows("ranges", schema.RANGES):
            pair = self.pair("ranges", number, row, ("origin", "destination"))
            if pair is None or row.get("range") is None:
                continue
            if not np.isnan(ranges[pair]):
                self.fault(
                    Message("range_twice", "This pair already has a range. Remove one row."),
                    "ranges",
                    number,
                    "destination",
                )
            ranges[pair] = row["range"]
        return ranges

    def rules(self) -> tuple[tuple[Pair, ...], tuple[Pair, ...]]:
        found: dict[str, dict[Pair, None]] = {"pin": {}, "ban": {}}
        for number, row in self.rows("rules", schema.RULES):
            if (pair := self.pair("rules", number, row, ("from", "to"))) and "rule" in row:
                found[row["rule"]][self.names.names[pair[0]], self.names.names[pair[1]]] = None
        return tuple(found["pin"]), tuple(found["ban"])

    def settings(self) -> Settings | None:
        try:
            return parse_settings(self.tables.settings)
        except InputError as error:
            for fault in error.faults:
                self.fault(fault.message, fault.table, fault.row, fault.column)
            return None

    def history(self) -> None:
        pairs = self.tables.history.pairs if self.tables.history else ()
        for name in sorted({name for pair in pairs for name in pair} - set(self.names.names)):
            self.fault(self.names.unknown(name), "history")
