"""A station whose name is empty or repeated for the moment is one fault, and not one in each table that names it."""

from collections.abc import Iterator
from dataclasses import replace

from tfp_core import InputError
from tfp_core.library import Inputs
from tfp_core.model import STATIONS, BadCell, Fault, Tables, build_case, fold, is_blank
from tfp_core.words import Message
from tfp_ui.editing.columns import as_text
from tfp_ui.editing.renaming import labels_of, usable_names


def as_labelled(inputs: Inputs) -> Tables:
    """The numbered tables, with each station under the name by which the other tables still know it."""
    tables, labels = inputs.numbered, labels_of(inputs)
    if labels == usable_names(tables.stations):
        return tables
    names = [label or cell for label, cell in zip(labels, tables.stations["station"], strict=True)]
    return replace(tables, stations=tables.stations.assign(station=names))


def without_echoes(inputs: Inputs, faults: tuple[Fault, ...]) -> tuple[Fault, ...]:
    """The faults of the inputs, with each slip in a station's name in place of all that follows from it."""
    if not (slips := tuple(_slips(inputs))):
        return faults
    try:
        build_case(as_labelled(inputs))
    except InputError as error:
        return slips + error.faults
    return slips


def _slips(inputs: Inputs) -> Iterator[Fault]:
    """The faults that `as_labelled` hides. Of two rows with one name, it is the changed one that is marked."""
    cells = inputs.numbered.stations["station"]
    names = [fold(as_text(cell) or "") for cell in cells]
    for row, (cell, name, label) in enumerate(zip(cells, names, labels_of(inputs), strict=True), 1):
        if not label or fold(label) == name:
            continue
        try:
            STATIONS[0].parse(cell)
        except BadCell as error:
            template = "The name is empty. Type one. The other tables still know this station as '{old}'."
            message = Message("name_cleared", template, old=label) if is_blank(cell) else error.message
            yield Fault(message, "stations", row, "station")
            continue
        if other := next((number for number, each in enumerate(names, 1) if each == name and number != row), None):
            template = "Row {row} is called '{name}' too. Give this station another name, or '{old}' again."
            yield Fault(Message("name_taken", template, row=other, name=cell, old=label), "stations", row, "station")
