"""What each row of flows carries, whether it counts cars or tonnes, and which rows the case will leave out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.long_form import Entries, commodity_column, says_tonnes
from tfp_core.model.accounting import unknown_commodities
from tfp_core.model.column import LONGEST_NAME
from tfp_core.model.directory import Directory
from tfp_core.model.names import fold
from tfp_core.model.plan import UNSET
from tfp_core.words import Message, amount, counted, listed


class Amounts(NamedTuple):
    """For each row. `commodity` indexes `commodities`, where "" stands for none."""

    amount: np.ndarray
    in_tonnes: np.ndarray
    commodity: np.ndarray
    commodities: list[str]


def _plain_amounts(amounts: np.ndarray, options: ReadOptions, log: Log) -> Amounts:
    """For a table that has no header over its numbers."""
    cars = np.nan_to_num(amounts) / (_flat_load(options, log) if options.tonnes_per_car else 1)
    return Amounts(cars, np.zeros(len(cars), dtype=bool), np.zeros(len(cars), dtype=np.int32), [""])


def amounts_of(
    grid: Grid, header: Header | None, entries: Entries, labels: Labels | None, options: ReadOptions, log: Log
) -> Amounts:
    """Tonnes stay tonnes where their commodity has a load, or may be given one. `tonnes_per_car` converts the rest."""
    if not (header and header.has("cars")):
        return _plain_amounts(entries.amounts, options, log)
    place, directory = commodity_column(header, labels, options), labels.directory if labels else Directory.of(())
    cells, commodity = [""], np.zeros(len(entries.rows), dtype=np.int32)
    if place is not None:
        cells, commodity = grid.distinct(grid.codes[entries.rows, place])
    names = [text_of(cell)[:LONGEST_NAME] for cell in cells]
    amount = np.nan_to_num(entries.amounts)
    in_tonnes = np.full(len(amount), _counts_tonnes(header, place is not None, options, log))
    if entries.tonnes is not None:
        in_tonnes, amount = in_tonnes | (entries.tonnes > 0), amount + entries.tonnes
    loaded = set(map(fold, directory.loaded))
    unloaded = in_tonnes & ~np.array([fold(name) in loaded for name in names], dtype=bool)[commodity]
    if options.tonnes_per_car and unloaded.any():
        amount, in_tonnes = np.where(unloaded, amount / _flat_load(options, log), amount), in_tonnes & ~unloaded
    elif place is None and unloaded.any():
        template = "The amounts are tonnes. Give the tonnes per car, or a column of commodities that have loads."
        log.fault(
            Message("tonnes_need_load", template), column=header.title("tonnes" if header.has("tonnes") else "cars")
        )
    known = set(map(fold, directory.commodities))
    used = np.bincount(commodity, amount * ~in_tonnes, len(names)) > 0
    if known and (
        unknown := [name for name, cars in zip(names, used, strict=True) if name and cars and fold(name) not in known]
    ):
        log.warn(unknown_commodities(unknown))
    return Amounts(amount, in_tonnes, commodity, names)


def _flat_load(options: ReadOptions, log: Log) -> float:
    log.note(Message("tonnes_converted", "Tonnes were converted at {load:g} a car.", load=options.tonnes_per_car))
    return options.tonnes_per_car or 1


def _counts_tonnes(header: Header, by_commodity: bool, options: ReadOptions, log: Log) -> bool:
    title, says = header.title("cars"), says_tonnes(header, options)
    mapped = fold(options.columns.get("cars", "")) == fold(title)
    if options.tonnes_per_car is None:
        if says and mapped and not by_commodity:
            template = "The amounts look like tonnes but were read as cars. Give the tonnes per car."
            log.warn(Message("tonnes_read_as_cars", template), column=title)
            return False
        return says
    if not (says or mapped) and vocabulary.CAR_WORDS.search(fold(title)):
        if not header.has("tonnes"):
            template = "The amounts are cars already, so the tonnes per car were not applied."
            log.warn(Message("cars_already", template), column=title)
        return False
    return True


def quantity(amounts: Amounts, rows: np.ndarray | slice = slice(None)) -> Message:
    """The sum of some rows, with its unit."""
    values, in_tonnes = amounts.amount[rows], amounts.in_tonnes[rows]
    cars, tonnes = amount(values[~in_tonnes].sum()), amount(values[in_tonnes].sum())
    if not values[in_tonnes].any():
        return Message("cars", "{cars} cars", cars=cars)
    if not values[~in_tonnes].any():
        return Message("tonnes", "{tonnes} tonnes", tonnes=tonnes)
    return Message("cars_and_tonnes", "{cars} cars and {tonnes} tonnes", cars=cars, tonnes=tonnes)


def warn_of_left_out(names: Sequence[str], ends: np.ndarray, amounts: Amounts, labels: Labels, log: Log) -> None:
    """`ends` has each row's two places in `names`, of which an empty one stands for no station at all."""
    places = labels.directory.places(names)
    strangers = (places == UNSET) & np.array(list(map(bool, names)), dtype=bool)
    outside, known = strangers[ends].any(axis=1), (places != UNSET)[ends].all(axis=1)
    if outside.any():
        weight = np.bincount(ends[outside].ravel(), np.repeat(amounts.amount[outside], 2), len(names))
        unknown = list(dict.fromkeys(names[i] for i in np.argsort(-weight, kind="stable") if strangers[i]))
        for i, name in enumerate(unknown[:10]):
            if nearest := labels.lookup.nearest(name):
                unknown[i] = Message("is_it", "{name} (is it {nearest}?)", name=name, nearest=nearest)
        if not (known.any() or labels.directory.keeps_rows):
            template = "No row joins two stations of this network. Check the names: {names}."
            log.stop(Message("rows_of_strangers", template, names=listed(unknown)))
        log.warn(
            Message(
                "rows_outside",
                "Left out: {rows} with {amount}, for {count} outside the network: {names}. An alias brings one in.",
                rows=counted(outside.sum(), "row"),
                amount=quantity(amounts, outside),
                count=counted(len(unknown), "station"),
                names=listed(unknown, 20),
            )
        )
    own = known & (places[ends[:, 0]] == places[ends[:, 1]])
    if amounts.amount[own].any():
        log.warn(
            Message(
                "rows_to_themselves",
                "Left out: {rows} with {amount} that start and end at one station: {names}.",
                rows=counted(own.sum(), "row"),
                amount=quantity(amounts, own),
                names=listed(labels.names[i] for i in np.unique(places[ends[own, 0]])),
            )
        )
