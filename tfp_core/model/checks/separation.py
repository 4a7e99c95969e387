"""Warns of stations that the sections do not join, which may be meant or may be a missing row."""

import numpy as np

from tfp_core.model.railway import Railway
from tfp_core.words import Message, Series, listed


def separations(railway: Railway) -> list[Message]:
    """A warning for separate networks, and one for stations with no section."""
    names, sizes, said = np.array(railway.names, dtype=object), np.bincount(railway.part), []
    networks = [
        Message(
            "network_of",
            "{count:,} station ({names})",
            "{count:,} stations ({names})",
            count=size,
            names=listed(names[railway.part == part], 3),
        )
        for part, size in enumerate(sizes.tolist())
        if size > 1
    ]
    if len(networks) > 1:
        template = (
            "The sections form {count:,} separate networks, and no car can pass between them. If that is not meant, "
            "add the missing sections. Apart from the largest: {others:; }."
        )
        said.append(Message("separate_networks", template, count=len(networks), others=Series(networks[1:10])))
    if len(alone := names[sizes[railway.part] == 1]):
        template = "No section reaches {names}, so no train runs there. If that is not meant, add one."
        said.append(Message("stations_alone", template, names=listed(alone)))
    return said
