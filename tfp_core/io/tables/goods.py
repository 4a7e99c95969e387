"""What each row of flows carries, whether it counts cars or tonnes, and which rows the case will leave out."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.headers import Header, is_it
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.parsing.number_blocks import cars_phrase
from tfp_core.io.parsing.unit_words import appended_to, not_understood, quote_titles, quote_unit
from tfp_core.io.tables.long_form import Entries, commodity_column, says_tonnes
from tfp_core.model import schema
from tfp_core.model.accounting import unknown_commodities
from tfp_core.model.column import LONGEST_NAME
from tfp_core.model.directory import Directory
from tfp_core.model.names import fold
from tfp_core.model.plan import UNSET
from tfp_core.words import Message, Phrase, listed


class Sums(NamedTuple):
    """What some rows of flows hold together."""

    cars: float
    tonnes: float = 0.0

    @property
    def phrase(self) -> Phrase:
        """With its units, to stand after a colon or in brackets."""
        cars = cars_phrase(self.cars)
        tonnes = Phrase("{count:amount} tonne", "{count:amount} tonnes", count=self.tonnes)
        if self.cars and self.tonnes:
            return Phrase("{cars} and {tonnes}", cars=cars, tonnes=tonnes)
        return tonnes if self.tonnes else cars

    def example(self, origin: str, destination: str) -> Message:
        """One pair's flow in a sentence, which shows a wrong reading soonest."""
        if not self.tonnes:
            one, many = "{a} sends {count:amount} car a day to {b}.", "{a} sends {count:amount} cars a day to {b}."
            sentence = Phrase(one, many, a=origin, b=destination, count=self.cars)
        else:
            sentence = Phrase("From {a} to {b} in a day: {amount}.", a=origin, b=destination, amount=self.phrase)
        return Message("example_flow", "{sentence}", sentence=sentence)


class Amounts(NamedTuple):
    """For each row. `commodity` indexes `commodities`, where "" stands for none."""

    amount: np.ndarray
    in_tonnes: np.ndarray
    commodity: np.ndarray
    commodities: list[str]

    def sums(self, rows: np.ndarray | slice = slice(None)) -> Sums:
        amount, in_tonnes = self.amount[rows], self.in_tonnes[rows]
        return Sums(amount[~in_tonnes].sum(), amount[in_tonnes].sum())


def amounts_of(
    grid: Grid, header: Header | None, entries: Entries, labels: Labels | None, options: ReadOptions, log: Log
) -> Amounts:
    """Tonnes stay tonnes where their commodity has a load, or may be given one. `tonnes_per_car` converts the rest.

    Numbers with no header over them are tonnes only if that option is given.
    """
    place, weighed, title = None, bool(options.tonnes_per_car), ""
    if header and header.has("cars"):
        place = commodity_column(header, labels, options)
        title = header.title("tonnes" if header.has("tonnes") else "cars")
        weighed = _counts_tonnes(header, place is not None, options, log)
    amount, in_tonnes = np.nan_to_num(entries.amounts), np.full(len(entries.rows), weighed)
    _quote_unit_words(entries, weighed, options, log)
    if entries.tonnes is not None:
        amount, in_tonnes = amount + entries.tonnes, in_tonnes | (entries.tonnes > 0)
    cells, commodity = [""], np.zeros(len(amount), dtype=np.int32)
    if place is not None:
        cells, commodity = grid.distinct(grid.codes[entries.rows, place])
    names, directory = [text_of(c)[:LONGEST_NAME] for c in cells], labels.directory if labels else Directory.of(())
    unloaded = in_tonnes & ~_among(names, directory.loaded)[commodity]
    if (load := options.tonnes_per_car) and unloaded.any():
        log.note(Message("tonnes_converted", "Tonnes were converted at {load:g} a car.", load=load))
        amount, in_tonnes = np.where(unloaded, amount / load, amount), in_tonnes & ~unloaded
    elif place is None and unloaded.any():
        template = "The amounts are tonnes. Give the tonnes per car, or a column of commodities that have loads."
        log.fault(Message("tonnes_need_load", template), column=title)
    has_cars = np.bincount(commodity, amount * ~in_tonnes, len(names)) > 0
    strange = has_cars & ~_among(names, ("", *directory.commodities))
    if directory.commodities and strange.any():
        log.warn(unknown_commodities(list(compress(names, strange))))
    return Amounts(amount, in_tonnes, commodity, names)


def _quote_unit_words(entries: Entries, in_tonnes: bool, options: ReadOptions, log: Log) -> None:
    """A header that the planner chose, and a matrix's corner, may say anything outside their brackets."""
    quantity = schema.TONNES if in_tonnes else schema.CARS
    chosen = {fold(text) for text in (*options.columns.values(), *options.added(entries.title.split(" + ")))}
    is_free = not entries.is_listed or fold(entries.title.partition(" + ")[0]) in chosen
    said = {entries.title: appended_to(entries.title) if is_free else entries.title}
    for text, part in (said | {unit: unit for unit in entries.units if unit not in fold(entries.title)}).items():
        quote_unit(text, not_understood(part, [quantity]), quantity, log)
    quote_titles(entries.around, [quantity] if entries.tonnes is None else [schema.CARS, schema.TONNES], log)


def _among(names: Sequence[str], known: Sequence[str]) -> np.ndarray:
    folded = set(map(fold, known))
    return np.array([fold(name) in folded for name in names], dtype=bool)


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
                unknown[i] = is_it(name, nearest)
        if not (known.any() or labels.directory.keeps_rows):
            template = "No row joins two stations of this network. Check the names: {names}."
            log.stop(Message("rows_of_strangers", template, names=listed(unknown)))
        one = "{count:,} station is outside the network: {names}. An alias brings it in."
        many = "{count:,} stations are outside the network: {names}. An alias brings one in."
        why = Phrase(one, many, count=len(unknown), names=listed(unknown, 20))
        one, many = "Left out: {count:,} row ({amount}). {why}", "Left out: {count:,} rows ({amount}). {why}"
        log.warn(Message("rows_outside", one, many, count=outside.sum(), amount=amounts.sums(outside).phrase, why=why))
    own = known & (places[ends[:, 0]] == places[ends[:, 1]])
    if amounts.amount[own].any():
        one = "Left out: {count:,} row ({amount}) that starts and ends at one station: {names}."
        many = "Left out: {count:,} rows ({amount}) that start and end at one station: {names}."
        amount, shown = amounts.sums(own).phrase, listed(labels.names[i] for i in np.unique(places[ends[own, 0]]))
        log.warn(Message("rows_to_themselves", one, many, count=own.sum(), amount=amount, names=shown))
