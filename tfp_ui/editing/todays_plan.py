"""Edits of today's plan as railways write it: the destinations that go in one train."""

from collections.abc import Sequence

import numpy as np

from tfp_core import InputError, Plan
from tfp_core.io import destinations_in
from tfp_core.library import Inputs
from tfp_core.model import UNSET, Network, network_in
from tfp_core.words import Phrase


def with_trains(inputs: Inputs, cells: Sequence[tuple[str, str, str]]) -> tuple[list[Phrase], Inputs]:
    """The new inputs, and a label for each row that changed. A row's key is its two ends, with a tab between."""
    network, plan = network_in(inputs.numbered), inputs.tables.baseline or Plan.from_routing([])
    following, labels = plan.aligned(network.names), []
    for row, column, text in cells:
        start, end = (_yard(network, name) for name in row.split("\t"))
        before = following[start].copy()
        if column == "next":
            # One destination's next yard. That opens a train, and an earlier release's grid sent nothing else.
            following[start, end] = _yard(network, text) if text.strip() else UNSET
        else:
            _refill(following[start], end, *destinations_in(text, network, start, end))
        if (following[start] != before).any():
            labels.append(Phrase("the cars in the train {train}", train=network.block_name(start, end)))
    edited = Plan(network.names, following, plan.routes, plan.routed_by_us)
    return labels, inputs.with_tables(baseline=edited) if labels else inputs


def _yard(network: Network, name: str) -> int:
    if (place := network.lookup.find(name)) is None:
        raise InputError(network.lookup.unknown(name))
    return place


def _refill(onward: np.ndarray, end: int, named: list[int], beyond: list[int]) -> None:
    """Take destinations from the yard's other trains. "And beyond" leaves those that have a train of their own."""
    onward[onward == end] = UNSET
    onward[[goal for goal in beyond if onward[goal] != goal]] = end
    onward[named] = end
