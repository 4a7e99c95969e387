"""Says, with figures, what a change to the stations or the aliases does to the other tables."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.library import Inputs
from tfp_core.model import CARS, COMMODITIES, SHIPMENTS, BadCell, Column, Tables, fold, read_each
from tfp_core.words import Phrase, listed
from tfp_ui.editing.columns import COLUMNS, TITLES, as_text
from tfp_ui.editing.name_slips import as_labelled
from tfp_ui.editing.renaming import Renaming

# A question lists this many pairs of names, which is enough for every yard.
_MOST_LISTED = 400


def arrows(pairs: Iterable[tuple[str, str]]) -> Phrase:
    return listed((f"{old} → {new}" for old, new in pairs), _MOST_LISTED)


def consequences(before: Inputs, after: Inputs, table: str, renames_too: bool = True) -> list[Phrase]:
    """A sentence for each thing that an edit of `table` drops or moves elsewhere. Most edits have none.

    Without `renames_too`, renames are mentioned only beside a loss.
    """
    if table not in ("stations", "aliases"):
        return []
    change = Renaming.between(before, after.tables.stations)
    renames = {old: new for old, new in change.renames.items() if old != new}
    if table == "stations" and not (change.gone or (renames and renames_too)):
        return []
    old = as_labelled(before)
    flows, lookup = _flows(old), old.directory.lookup
    losses = [*_lost_flows(flows, old, as_labelled(after), change), *_lost_rows(before.tables, after.tables, table)]
    if change.gone and losses:
        one, many = "Removes the station {names}.", "Removes {count:,} stations: {names}."
        losses.insert(0, Phrase(one, many, count=len(change.gone), names=listed(sorted(change.gone))))
    if not (renames and (renames_too or losses)):
        return losses
    moved = flows[
        _at_an_end(flows, lambda name: (place := lookup.find(name)) is not None and lookup.names[place] in renames)
    ]
    one = "Renames {renames}. Its sections and {flows}, go with it."
    many = "Renames {count:,} stations: {renames}. Their sections and {flows}, go with them."
    return [Phrase(one, many, count=len(renames), renames=arrows(renames.items()), flows=_size(moved)), *losses]


def _lost_flows(flows: pd.DataFrame, old: Tables, new: Tables, change: Renaming) -> Iterator[Phrase]:
    """Flows that give a station's own name go with it. Those that give another of its names stay, unmatched."""
    gone, renamed = set(map(fold, change.gone)), set(map(fold, change.renames))

    def is_gone(name: str) -> bool:
        return fold(name) in gone

    def is_lost(name: str) -> bool:
        stays = fold(name) in renamed or new.directory.lookup.find(name) is not None
        return is_gone(name) or (old.directory.lookup.find(name) is not None and not stays)

    if (removed := _at_an_end(flows, is_gone)).any():
        yield Phrase("Removes {flows}.", flows=_size(flows[removed]))
    if (stranded := _at_an_end(flows, is_lost) & ~removed).any():
        yield Phrase("Leaves {flows}, with no station, and so out of every plan.", flows=_size(flows[stranded]))
    if count := sum(any(map(is_lost, pair)) for pair in old.history.pairs) if old.history else 0:
        yield Phrase("Drops {count:,} flow of the history.", "Drops {count:,} flows of the history.", count=count)


def _lost_rows(old: Tables, new: Tables, edited: str) -> Iterator[Phrase]:
    others = [table for table in COLUMNS if table not in (edited, "shipments")]
    counts = {table: int((~getattr(old, table).index.isin(getattr(new, table).index)).sum()) for table in others}
    # Adding to the aliases numbers their rows anew.
    counts |= {"aliases": len(old.aliases) - len(new.aliases)} if "aliases" in counts else {}
    if old.baseline and new.baseline:
        counts["baseline"] = len(old.baseline.routing) - len(new.baseline.routing)
    for table, count in counts.items():
        if count > 0:
            one, many = "Removes {count:,} row of “{table}”.", "Removes {count:,} rows of “{table}”."
            yield Phrase(one, many, count=count, table=TITLES[table])


def _flows(tables: Tables) -> pd.DataFrame:
    """The filled cells of the matrix and the rows, with their `cars`, or their `tonnes` where no load is known."""
    matrix, rows = tables.flows, tables.shipments.reindex(columns=[column.name for column in SHIPMENTS])
    cells = read_each(matrix.to_numpy().ravel(), lambda cell: _number(cell, CARS)).reshape(matrix.shape)
    down, along = np.nonzero(cells)
    in_matrix = {"origin": matrix.index[down], "destination": matrix.columns[along], "cars": cells[down, along]}
    goods = tables.commodities.reindex(columns=["commodity", "tonnes_per_car"]).to_numpy()
    loads = {fold(str(name)): _number(load, COMMODITIES[1]) for name, load in goods}
    load = read_each(rows["commodity"], lambda name: loads.get(fold(str(name)), 0))
    cars = read_each(rows["cars"], lambda cell: _number(cell, CARS))
    tonnes = read_each(rows["tonnes"], lambda cell: _number(cell, SHIPMENTS[-1])) * (cars == 0)
    in_rows = rows[["origin", "destination"]].assign(
        cars=cars + tonnes / np.where(load, load, np.inf), tonnes=tonnes * (load == 0)
    )
    return pd.concat([pd.DataFrame(in_matrix).assign(tonnes=0.0), in_rows], ignore_index=True)


def _number(cell: Any, column: Column) -> float:
    """A faulty cell counts for nothing."""
    with suppress(BadCell):
        return float(column.parse(cell) or 0)
    return 0.0


def _at_an_end(flows: pd.DataFrame, wanted: Callable[[str], bool]) -> np.ndarray:
    """Marks the flows that start or end at a wanted name."""
    origin, destination = (
        read_each(flows[end], lambda c: wanted(as_text(c) or "")) for end in ("origin", "destination")
    )
    return np.logical_or(origin, destination)


def _size(flows: pd.DataFrame) -> Phrase:
    count, cars, tonnes = len(flows), float(flows["cars"].sum()), float(flows["tonnes"].sum())
    if tonnes:
        one = "{count:,} flow, {cars:cars} cars and {tonnes:cars} tonnes a day"
        many = "{count:,} flows, {cars:cars} cars and {tonnes:cars} tonnes a day"
        return Phrase(one, many, count=count, cars=cars, tonnes=tonnes)
    return Phrase(
        "{count:,} flow, {cars:cars} cars a day", "{count:,} flows, {cars:cars} cars a day", count=count, cars=cars
    )
