"""Carries a change to the stations through to every other table."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tfp_core import Case
from tfp_core.library import Inputs
from tfp_core.model import (
    ALIASES,
    MAX_YARDS,
    STATIONS,
    Names,
    Scenario,
    Solution,
    Tables,
    build_case,
    fold,
    is_blank,
    route_text,
    stations_in,
    table_of,
    tables_of,
)

# For each row of the stations table, the name under which the other tables know it, if any.
Labels = list[str | None]


def usable_names(stations: pd.DataFrame) -> Labels:
    """Each row's name, or None while it is empty or the same as another row's."""
    names: Labels = []
    for cell in stations["station"]:
        try:
            names.append(STATIONS[0].parse(cell))
        except ValueError:
            names.append(None)
    counts = Counter(fold(name) for name in names if name)
    return [name if name and counts[fold(name)] == 1 else None for name in names]


def relabel(before: Labels, after: Labels) -> tuple[Labels, dict[str, str]]:
    """The rows' labels after an edit, and what each surviving old label has become.

    `before` is in the order of the new rows, with None for an added row. A name that is still somewhere in the table
    keeps its data, so pasting the same stations in another order moves nothing. A row whose name is unusable for the
    moment keeps its old label, so a slip in typing loses no flows.
    """
    old, new = set(before), set(after)
    labels, renames = list(after), {name: name for name in old & new if name}
    for row, (was, now) in enumerate(zip(before, after, strict=True)):
        if was and was not in new and (now is None or now not in old):
            labels[row] = renames[was] = now or was
    return labels, renames


def labels_of(inputs: Inputs) -> Labels:
    """A workbook does not record them, but its flow matrix has a row for each labelled station, in order."""
    if inputs.labels is not None:
        return inputs.labels
    names, rows = usable_names(inputs.tables.stations), list(map(str, inputs.tables.flows.index))
    orphans = (label for label in rows if label not in names)
    return [name or next(orphans, None) for name in names]


def _rows_renamed(rows: pd.DataFrame, by_fold: Mapping[str, str], gone: set[str]) -> pd.DataFrame:
    """Each distinct name is looked at once, as there may be millions of rows."""
    kept, changed = np.ones(len(rows), dtype=bool), {}
    for end in ("origin", "destination"):
        codes, cells = pd.factorize(rows[end], use_na_sentinel=False)
        keys = ["" if is_blank(cell) else fold(str(cell)) for cell in cells]
        changed[end] = pd.Series(np.array([*map(by_fold.get, keys, cells)], dtype=object)[codes], rows.index, object)
        kept &= ~np.array([key in gone for key in keys], dtype=bool)[codes]
    return rows.assign(**changed)[kept]


@dataclass(frozen=True)
class Renaming:
    """An edit of the stations: the rows' new labels, what each surviving name has become, and the names removed."""

    labels: Labels
    renames: dict[str, str]
    gone: set[str]

    @classmethod
    def between(cls, inputs: Inputs, stations: pd.DataFrame) -> "Renaming":
        """The rows of `stations` that were there before have the same ids."""
        labels = labels_of(inputs)
        before = list(map(dict(zip(inputs.tables.stations.index, labels, strict=True)).get, stations.index))
        after = usable_names(stations)
        new, renames = relabel(before, after)
        unclaimed = set(after) - set(renames.values())
        renames |= {name: name for name in labels if name and name in unclaimed and name not in renames}
        return cls(new, renames, {name for name in labels if name and name not in renames})

    def tables(self, tables: Tables, stations: pd.DataFrame) -> Tables:
        """The tables after stations were renamed, added, or removed with everything that mentions them."""
        labels, renames, gone = self.labels, self.renames, self.gone
        by_fold, gone = {fold(old): new for old, new in renames.items()}, {fold(name) for name in gone}

        def follow(frame: pd.DataFrame, ends: Sequence[str]) -> pd.DataFrame:
            keys = frame[list(ends)].map(lambda cell: "" if is_blank(cell) else fold(str(cell)))
            changed = frame.copy()
            for end in ends:
                changed[end] = pd.Series(
                    [by_fold.get(k, c) for k, c in zip(keys[end], frame[end], strict=True)], frame.index, object
                )
            return changed[~keys.isin(gone).any(axis=1)]

        names = [label for label in labels if label]
        flows = tables.flows.loc[tables.flows.index.isin(list(renames)), tables.flows.columns.isin(list(renames))]
        flows = flows.rename(index=renames, columns=renames)
        has_matrix = tables.shipments.empty and (len(names) <= MAX_YARDS or not flows.empty)
        return replace(
            tables,
            stations=stations,
            sections=follow(tables.sections, ("from", "to")),
            flows=flows.reindex(index=names, columns=names, fill_value=0.0) if has_matrix else pd.DataFrame(),
            ranges=follow(tables.ranges, ("origin", "destination")),
            shipments=_rows_renamed(tables.shipments, by_fold, gone),
            overrules=follow(tables.overrules, ("origin", "destination")),
            aliases=follow(tables.aliases, ("station",)),
            rules=follow(tables.rules, ("from", "to")),
            routes=self._via(follow(tables.routes, ("from", "to")), tables.directory.lookup),
            history=tables.history and tables.history.renamed(renames, self.gone),
            baseline=tables.baseline and tables.baseline.renamed(renames),
        )

    def _via(self, routes: pd.DataFrame, before: Names) -> pd.DataFrame:
        """A removed station stays in a route, where the checks point to it."""

        def renamed(cell: object) -> object:
            try:
                names = [] if is_blank(cell) else stations_in(str(cell), before)
            except ValueError:
                return cell
            after = [self.renames.get(name, name) for name in names]
            return cell if after == names else route_text(after)

        return routes.assign(via=routes["via"].map(renamed).astype(object))

    def scenario(self, scenario: Scenario) -> Scenario:
        new = self.renames.get
        changes = (replace(c, station=new(c.station, c.station), other=new(c.other, c.other)) for c in scenario.changes)
        return replace(scenario, changes=tuple(changes))

    def solution(self, solution: Solution) -> Solution:
        """A removed station stays in the plan, where it does no harm, so that Undo finds the plan whole."""
        if solution.plan is None:
            return solution
        own, taken = set(itertools.chain(solution.plan.stations, *solution.plan.routes)), set(self.renames.values())
        names = {name: name for name in own - taken} | self.renames
        new = self.renames.get
        short = tuple(s._replace(station=new(s.station, s.station), to=new(s.to, s.to)) for s in solution.shortfalls)
        if all(names.get(name) == name for name in own) and short == solution.shortfalls:
            return solution
        # Its fingerprint stood for the old names.
        return replace(solution, plan=solution.plan.renamed(names), shortfalls=short, fingerprint="renamed")

    def is_all_between(self, old: Case, new: Case) -> bool:
        """Whether two cases differ in these names alone. Names break ties between paths, so those are compared too."""
        before, after = old.railway.names, new.railway.names
        if before == after or tuple(map(self.renames.get, before)) != after:
            return False
        tables = tables_of(old)
        renamed = build_case(self.tables(tables, tables.stations.assign(station=after)))
        return renamed == new and np.array_equal(old.network.hop, new.network.hop)


def with_stations(inputs: Inputs, stations: pd.DataFrame) -> Inputs:
    change = Renaming.between(inputs, stations)
    if change.labels == labels_of(inputs):
        tables, scenarios = replace(inputs.tables, stations=stations), inputs.scenarios
    else:
        tables, scenarios = change.tables(inputs.tables, stations), tuple(map(change.scenario, inputs.scenarios))
    return Inputs(_with_old_long_names(tables, inputs.tables, change), change.labels, scenarios)


def _with_old_long_names(tables: Tables, before: Tables, change: Renaming) -> Tables:
    """Flows may call a station by its long name. If that is changed, the old one becomes an alias."""
    if tables.shipments.empty and tables.history is None:
        return tables
    lookup = tables.directory.lookup
    lost = [
        (other, change.renames[name])
        for other, name in before.directory.others
        if name in change.renames and lookup.find(other) is None
    ]
    if not lost:
        return tables
    places = [*tables.shipments["origin"].unique(), *tables.shipments["destination"].unique()]
    used = {fold(str(place)) for place in (*places, *(tables.history.shipments.places if tables.history else ()))}
    known = {fold(str(alias)) for alias in tables.aliases["alias"]}
    rows = [(other, name) for other, name in lost if fold(other) in used - known]
    return replace(tables, aliases=table_of(ALIASES, [*tables.aliases.to_numpy().tolist(), *rows])) if rows else tables
