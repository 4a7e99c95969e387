"""The forms in which railways write a plan. Each becomes rows of yard, destination and next yard."""

import itertools
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import HEAD_ROWS, Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.parsing.contents import Contents, Term
from tfp_core.io.parsing.headers import Header, body_rows, end_of_table, find_header, note_unread, refuse_rivals
from tfp_core.io.parsing.labels import UNKNOWN, Labels
from tfp_core.io.recognisers import recognised
from tfp_core.io.tables.claims import Claims, Train, warn_of_overruled
from tfp_core.io.tables.plans import ROUTING_KEYS, WORKED_OUT, RouteRow, Rows, holds_plan, plan_rows
from tfp_core.io.tables.shorthand import with_dittos_filled
from tfp_core.model import schema
from tfp_core.model.column import BadCell, Column
from tfp_core.model.network import Network
from tfp_core.model.route_names import with_ends
from tfp_core.words import Message, Phrase, listed, together


def _column(name: str, *aliases: str) -> Column:
    return Column(name, "", "", kind="text", may_be_absent=name not in ("yard", "train_to"), aliases=aliases)


_COLUMNS = (
    _column(
        "yard", "station", "at", "origin", "forming station", "formation yard", "车站", "编组站", "技术站", "编成站",
        "станция", "станция формирования", *schema.ORIGIN.aliases,
    ),
    _column(
        "train_to", "train destination", "train for", "block to", "block", "destination", "去向", "编组去向", "解体站",
        "列车到站", "назначение поезда", "станция расформирования", *schema.DESTINATION.aliases,
    ),
    _column("next", *schema.ROUTING[-1].aliases),
    _column(
        "cars_for", "destinations", "destinations included", "contents", "wagons for", "traffic for", "编组内容",
        "车流范围", "назначение групп вагонов", "назначение вагонов", "назначения вагонов", "вагоны назначением",
        "включаемые вагоны",
    ),
    _column(
        "sorted_at", "reclassified at", "resorted at", "sorting yards", "改编站", "中转站", "途中改编站",
        "станции переработки", "станция переработки", "переработка",
    ),
    _column("type", "train type", "kind", "列车种类", "категория поезда", "род поезда"),
    schema.ROUTE,
)  # fmt: skip
_UNIT_TRAIN = re.compile(r"\bunit\b|始发直达|отправительск", re.IGNORECASE)
_NOTHING = re.compile(r"[-–—]*|direct|none|直达|无|нет|без переработки", re.IGNORECASE)
# Enough rows to tell what a column of station names stands for.
_PROBE = 200


class _Sheet(NamedTuple):
    grid: Grid
    header: Header
    labels: Labels
    network: Network
    log: Log


def may_hold_plan(labels: Labels, grid: Grid) -> bool:
    header = find_header(grid, _COLUMNS)
    has_ends = header.has("yard", "train_to") or header.has("yard", "next")
    return holds_plan(grid) or has_ends or _matrix_top(grid, labels) is not None


def rows_of_plan(grid: Grid, labels: Labels, network: Network | None, log: Log) -> Rows:
    """With no network, only a routing table or a list of blocks can be read."""
    if network is None or grid.height > schema.MAX_YARDS**2:
        return plan_rows(grid, labels, log)
    sheet = _Sheet(grid, find_header(grid, _COLUMNS), labels, network, log)
    return recognised((_a_routing_table, _a_matrix, _a_table_of_trains), sheet) or plan_rows(grid, labels, log)


def _a_routing_table(sheet: _Sheet) -> Rows | None:
    """It has one yard for a destination in each row. A list or a range there makes it a table of trains."""
    grid, labels, header = sheet.grid, sheet.labels, find_header(sheet.grid, schema.ROUTING)
    if not header.has(*ROUTING_KEYS) or sheet.header.has("cars_for"):
        return None
    contents, cells = Contents(labels), grid.distinct(grid.codes[header.row + 1 :, header.places["destination"]])[0]
    is_plain = all(labels.has(cell) or not _terms_in(contents, cell) for cell in cells)
    return plan_rows(grid, labels, sheet.log) if is_plain else None


def _terms_in(contents: Contents, cell: object) -> list[Term]:
    with suppress(BadCell):
        return contents.terms(text_of(cell))
    return []


def _matrix_top(grid: Grid, labels: Labels) -> int | None:
    """The row with yards along it, if each row below starts with one and most of its other cells are yards too."""
    for top in range(min(grid.height - 1, HEAD_ROWS)):
        corner, *along = grid.line(top)
        if sum(map(labels.has, along)) > max(1, len(along) / 2) and not labels.has(corner):
            cells = [cell for row in grid.below(top) for cell in grid.line(row) if not _NOTHING.fullmatch(cell)]
            return top if sum(map(labels.has, cells)) > len(cells) / 2 else None
    return None


def _a_matrix(sheet: _Sheet) -> Rows | None:
    """A next yard in each cell. A direct train names its destination there, which tells the rows from the columns."""
    grid, header, labels, _, log = sheet
    if header.has("yard", "train_to") or (top := _matrix_top(grid, labels)) is None:
        return None
    along, lines = (
        grid.line(top),
        {r: grid.line(r) for r in range(top + 1, end_of_table(grid, top + 1, (), labels.has, log))},
    )
    remarks = {
        c for c, name in enumerate(along) if not any(map(labels.has, (name, *(line[c] for line in lines.values()))))
    }
    note_unread([along[c] for c in sorted(remarks)], log)
    cells = [
        (int(grid.rows[r]), line[0], along[c], text)
        for r, line in lines.items()
        for c, text in enumerate(line)
        if c not in (0, *remarks)
        and not _NOTHING.fullmatch(text)
        and (labels.named(line[0]) != labels.named(along[c]) or not labels.has(line[0]))
    ]
    by_row, by_column = (sum(labels.named(cell[3]) == labels.named(cell[end]) for cell in cells) for end in (1, 2))
    turned = by_row > by_column
    template = "Layout: a matrix of next yards, with its destinations {where}."
    log.note(Message("plan_matrix", template, where=Phrase("down the side") if turned else Phrase("along the top")))
    rows = [(top_name, name, text) if turned else (name, top_name, text) for _, name, top_name, text in cells]
    return Rows([cell[0] for cell in cells], ("", "", ""), rows, is_derived=True)


def _a_table_of_trains(sheet: _Sheet) -> Rows | None:
    """A row for each train with its destinations, or for each flow with the yards that sort it."""
    grid, header, labels, _, log = sheet
    places = dict(header.places)
    if "next" in places:
        # Beside a next yard, "destination" is the cars' and not the train's.
        places = {"cars_for": places.get("train_to", UNKNOWN)} | places | {"train_to": places["next"]}
    if not ({"yard", "train_to"} <= places.keys() and UNKNOWN not in places.values()):
        return None
    sheet = sheet._replace(grid=with_dittos_filled(grid, header, labels, log), header=replace(header, places=places))
    trains = _Listed(sheet._replace(log=Log("")))
    if (found := trains.column_of_stations()) is None:
        return None
    refuse_rivals(grid, header, log)
    trains, (meaning, column) = _Listed(sheet), found
    read = {*places.values(), column}
    note_unread([text for c, text in enumerate(header.texts) if text and c not in read], log)
    return trains.sorted_at(column) if meaning == "sorted_at" else trains.cars_for(column)


class _Listed:
    """The rows that run between two yards, each with the places of its `ends`. A blank end is the one above it."""

    def __init__(self, sheet: _Sheet) -> None:
        self.grid, self.header, self.labels, self.network, self.log = sheet
        self.contents, self.ends = Contents(self.labels), dict[int, tuple[int, int]]()
        rows = body_rows(self.grid, self.header, (), self.labels.has, self.log).tolist()
        above, unit, local = ["", ""], [], []
        for r in rows:
            own = [self._text(r, "yard"), self._text(r, "train_to")]
            above = [own[0] or above[0], own[1] or ("" if own[0] else above[1])]
            if np.count_nonzero(self.grid.codes[r]) == bool(own[0]) or self._is_total(own):
                continue
            if _UNIT_TRAIN.search(self._text(r, "type")):
                unit.append(r)
            elif all(map(self.labels.has, above)):
                self.ends[r] = self.labels.named(above[0]), self.labels.named(above[1])
            elif all(map(self.contents.labels.has, above)):
                local.append(r)
            else:
                end, name = next(
                    each
                    for each in zip(("yard", "train_to"), above, strict=True)
                    if not self.contents.labels.has(each[1])
                )
                self.log.fault(self.labels.unknown(name), self.grid.rows[r], self.header.title(end))
        self._tell_of(unit, local)

    def _text(self, r: int, name: str) -> str:
        return self.grid.text(r, self.header.places[name]) if self.header.has(name) else ""

    def _is_total(self, texts: list[str]) -> bool:
        return any(map(vocabulary.is_total, texts)) and not all(map(self.labels.has, texts))

    def _tell_of(self, unit: list[int], local: list[int]) -> None:
        if unit:
            template = "Unit trains follow from the commodities, so their rows were passed over: {rows}."
            self.log.note(Message("unit_rows", template, rows=listed(self.grid.rows[unit])))
        if local:
            template = "Only trains between two yards are planned, so these rows were passed over: {rows}."
            self.log.warn(Message("rows_not_of_yards", template, rows=listed(self.grid.rows[local])))

    def column_of_stations(self) -> tuple[str, int] | None:
        """What it means, and its place."""
        for meaning in ("cars_for", "sorted_at"):
            if self.header.has(meaning):
                return meaning, self.header.places[meaning]
        for c, title in enumerate(self.header.texts):
            is_taken = c in self.header.places.values() or title in WORKED_OUT or vocabulary.is_row_number(title)
            if not is_taken and (found := self._meaning_of(c)):
                return found, c
        return None

    def _meaning_of(self, column: int) -> str | None:
        """Under any other header, stations show what they are by where they lie: before the end, or from it on."""
        probed = {r: self.grid.text(r, column) for r in itertools.islice(self.ends, _PROBE)}
        texts = {r: text for r, text in probed.items() if not _NOTHING.fullmatch(text)}
        before = onwards = 0
        for r, text in texts.items():
            start, end = (int(self.network.places[yard]) for yard in self.ends[r])
            stations = {station for term in _terms_in(self.contents, text) for station in term.stations}
            before += bool(stations) and stations <= set(self.network.paths.path(start, end)[1:-1])
            onwards += any(end in self.network.paths.path(start, station) for station in stations)
        if onwards and 2 * onwards >= len(texts):
            return "cars_for"
        return "sorted_at" if before and before == len(texts) else None

    def _terms(self, r: int, column: int) -> list[Term]:
        """Among remarks, a text that names no stations is only a remark."""
        text, title = self.grid.text(r, column), self.header.texts[column]
        try:
            return [] if _NOTHING.fullmatch(text) and not self.contents.labels.has(text) else self.contents.terms(text)
        except BadCell as error:
            if column in self.header.places.values():
                self.log.fault(error.message, self.grid.rows[r], title)
            else:
                problem = Message("remark_not_read", "'{text}' was not read as destinations.", text=text[:60])
                self.log.warn(together(problem, error.message), self.grid.rows[r], title)
            return []

    def _titles(self, column: int) -> tuple[str, str, str]:
        return self.header.title("yard"), self.header.texts[column], self.header.title("train_to")

    def cars_for(self, column: int) -> Rows:
        names, title, trains = self.labels.names, self.header.texts[column], defaultdict[int, list[Train]](list)
        self.log.note(
            Message("plan_of_trains", "Layout: one row for each train, with its cars under '{column}'.", column=title)
        )
        for r, (start, end) in self.ends.items():
            trains[start].append(Train(int(self.grid.rows[r]), end, self._terms(r, column)))
        numbers, cells, overruled = [], [], []
        for start, own in trains.items():
            claims = Claims(self.network, start, own, self.log, title)
            for goal, train in claims.by_destination().items():
                numbers.append(train.row)
                cells.append((names[start], names[goal], names[train.end]))
            overruled += claims.overruled
        warn_of_overruled(overruled, self.log)
        routes = [
            RouteRow(int(self.grid.rows[r]), self.header.title("route"), names[start], names[end], text)
            for r, (start, end) in self.ends.items()
            if (text := self._text(r, "route"))
        ]
        return Rows(numbers, self._titles(column), cells, routes, is_derived=True)

    def sorted_at(self, column: int) -> Rows:
        """A flow may be given only its first sorting. Where it goes from its last is then that yard's own row's."""
        names, legs, last_legs = self.network.railway.names, [], []
        template = "Layout: one row for each flow, with the yards that sort it under '{column}'. A blank means direct."
        tell = self.log.note if self.header.has("sorted_at") else self.log.warn
        tell(Message("plan_of_flows", template, column=self.header.texts[column]))
        for r, (start, end) in self.ends.items():
            origin, goal = self.labels.names[start], self.labels.names[end]
            via = [names[station] for term in self._terms(r, column) for station in term.stations]
            first, *others = (
                (int(self.grid.rows[r]), (at, goal, onward))
                for at, onward in itertools.pairwise(with_ends(origin, via, goal))
            )
            legs += [first, *others[:-1]]
            last_legs += others[-1:]
        given = {cells[:2] for _, cells in legs}
        legs += [leg for leg in last_legs if leg[1][:2] not in given]
        yard, stops, destination = self._titles(column)
        return Rows([row for row, _ in legs], (yard, destination, stops), [leg for _, leg in legs], is_derived=True)
