"""Carries a change to the stations through to every other table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from tfp_core import Case
from tfp_core.model import STATIONS, Scenario, Tables, build_case, fold, is_blank, tables_of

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


def carried(
    tables: Tables, stations: pd.DataFrame, labels: Labels, renames: Mapping[str, str], gone: set[str]
) -> Tables:
    """The tables after stations were renamed, added, or removed with everything that mentions them."""
    by_fold, gone = {fold(old): new for old, new in renames.items()}, {fold(name) for name in gone}

    def follow(frame: pd.DataFrame, ends: Sequence[str]) -> pd.DataFrame:
        keys = frame[list(ends)].map(lambda cell: "" if is_blank(cell) else fold(str(cell)))
        changed = frame.copy()
        for end in ends:
            changed[end] = pd.Series(
                [by_fold.get(k, c) for k, c in zip(keys[end], frame[end], strict=True)], frame.index, object
            )
        changed = changed[~keys.isin(gone).any(axis=1)]
        return changed.set_axis(range(1, len(changed) + 1))

    names = [label for label in labels if label]
    flows = tables.flows.loc[tables.flows.index.isin(list(renames)), tables.flows.columns.isin(list(renames))]
    return replace(
        tables,
        stations=stations,
        sections=follow(tables.sections, ("from", "to")),
        flows=flows.rename(index=renames, columns=renames).reindex(index=names, columns=names, fill_value=0.0),
        ranges=follow(tables.ranges, ("origin", "destination")),
        rules=follow(tables.rules, ("from", "to")),
        history=tables.history and tables.history.renamed(renames),
        baseline=tables.baseline and tables.baseline.renamed(renames),
    )


def scenario_renamed(scenario: Scenario, renames: Mapping[str, str]) -> Scenario:
    changes = (
        replace(
            change, station=renames.get(change.station, change.station), other=renames.get(change.other, change.other)
        )
        for change in scenario.changes
    )
    return replace(scenario, changes=tuple(changes))


def labels_of(tables: Tables) -> Labels:
    """The labels of saved tables. The flow matrix has a row for each labelled station, in order."""
    names, rows = usable_names(tables.stations), list(map(str, tables.flows.index))
    orphans = (label for label in rows if label not in names)
    return [name or next(orphans, None) for name in names]


def only_renamed(old: Case, new: Case, renames: dict[str, str]) -> bool:
    """Whether two cases differ in station names alone. Names break ties between paths, so those are compared too."""
    if old.stations == new.stations or tuple(map(renames.get, old.stations)) != new.stations:
        return False
    tables = tables_of(old)
    stations = tables.stations.assign(station=new.stations)
    renamed = build_case(carried(tables, stations, list(new.stations), renames, set()))
    return renamed == new and bool((old.network.hop == new.network.hop).all())
