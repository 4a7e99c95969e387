"""Checks the routes that the planner prescribes."""

import itertools
from typing import Any

from tfp_core.model import schema
from tfp_core.model.checks.rows import Checker
from tfp_core.model.column import BadCell
from tfp_core.model.network import Network
from tfp_core.model.route_names import not_a_path, route_text, stations_in, with_ends
from tfp_core.words import Message, together


def routes_in(check: Checker, network: Network) -> tuple[tuple[str, ...], ...]:
    """Each with all its stations."""
    lookup, found = network.railway.directory.lookup, dict[tuple[int, int], tuple[Any, tuple[str, ...]]]()
    for number, row in check.rows("routes", schema.ROUTES):
        if (ends := check.pair("routes", number, row, ("from", "to"), lookup)) is None or "via" not in row:
            continue
        if ends in found:
            template = "Row {row} already gives the route between these stations. Remove one row."
            check.fault(Message("route_twice", template, row=found[ends][0]), "routes", number, "to")
            continue
        try:
            named = with_ends(lookup.names[ends[0]], stations_in(row["via"] or "", lookup), lookup.names[ends[1]])
        except BadCell as error:
            check.fault(error.message, "routes", number, "via")
            continue
        found[ends] = number, _filled(network, named)
        if fault := not_a_path(network.railway, found[ends][1]):
            template = "With default paths between the stations named, it runs {route}."
            filled = Message("route_as_filled", template, route=route_text(found[ends][1]))
            check.fault(together(fault, filled if found[ends][1] != named else None), "routes", number, "via")
    return tuple(route for _, route in found.values())


def _filled(network: Network, named: tuple[str, ...]) -> tuple[str, ...]:
    """Join each name to the next by the section between them or, where there is none, by the default path."""
    railway, route = network.railway, [named[0]]
    for start, end in itertools.pairwise(named):
        if (start, end) not in railway.ways:
            between = network.paths.path(railway.index[start], railway.index[end])[1:-1]
            route += [railway.names[place] for place in between]
        route.append(end)
    return tuple(route)
