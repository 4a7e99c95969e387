"""A plan as a row for each train with its cars, or for each flow with the yards that sort it."""

import itertools
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.log import Log
from tfp_core.io.parsing.contents import Contents, Term
from tfp_core.io.parsing.headers import body_rows, note_unread, refuse_rivals
from tfp_core.io.parsing.labels import UNKNOWN
from tfp_core.io.tables.claims import Claims, Train, warn_of_overruled
from tfp_core.io.tables.plan_sheet import NOTHING, PlanSheet, terms_in
from tfp_core.io.tables.plans import WORKED_OUT, RouteRow, Rows
from tfp_core.io.tables.shorthand import with_dittos_filled
from tfp_core.model.column import BadCell
from tfp_core.model.route_names import with_ends
from tfp_core.words import Message, Phrase, listed, together

_UNIT_TRAIN = re.compile(r"\bunit\b|始发直达|отправительск", re.IGNORECASE)
# Enough rows to tell what a column of station names stands for.
_PROBE = 200


def a_table_of_trains(sheet: PlanSheet) -> Rows | None:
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


def _is_unit_train(kind: str) -> bool:
    return bool(_UNIT_TRAIN.search(kind)) or vocabulary.key(kind) in vocabulary.keys_of(Phrase("unit"))


class _Listed:
    """The rows that run between two yards, each with the places of its `ends`. A blank end is the one above it."""

    def __init__(self, sheet: PlanSheet) -> None:
        self.grid, self.header, self.labels, self.network, self.log = sheet
        self.contents, self.ends = Contents(self.labels), dict[int, tuple[int, int]]()
        rows = body_rows(self.grid, self.header, (), self.labels.has, self.log).tolist()
        above, unit, local = ["", ""], [], []
        for r in rows:
            own = [self._text(r, "yard"), self._text(r, "train_to")]
            above = [own[0] or above[0], own[1] or ("" if own[0] else above[1])]
            if np.count_nonzero(self.grid.codes[r]) == bool(own[0]) or self._is_total(own):
                continue
            if _is_unit_train(self._text(r, "type")):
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
        texts = {r: text for r, text in probed.items() if not NOTHING.fullmatch(text)}
        before = onwards = 0
        for r, text in texts.items():
            start, end = (int(self.network.places[yard]) for yard in self.ends[r])
            stations = {station for term in terms_in(self.contents, text) for station in term.stations}
            before += bool(stations) and stations <= set(self.network.paths.path(start, end)[1:-1])
            onwards += any(end in self.network.paths.path(start, station) for station in stations)
        if onwards and 2 * onwards >= len(texts):
            return "cars_for"
        return "sorted_at" if before and before == len(texts) else None

    def _terms(self, r: int, column: int) -> list[Term]:
        """Among remarks, a text that names no stations is only a remark."""
        text, title = self.grid.text(r, column), self.header.texts[column]
        try:
            return [] if NOTHING.fullmatch(text) and not self.contents.labels.has(text) else self.contents.terms(text)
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
