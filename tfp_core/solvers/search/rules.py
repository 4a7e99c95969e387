"""How each rule reaches the compiled state. `state.count_rules` and `state.energy` then charge for breaking it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tfp_core.rules.bans import Bans
from tfp_core.rules.max_blocks import MaxBlocks
from tfp_core.rules.max_changes import MaxChanges
from tfp_core.rules.min_direct_cars import MinDirectCars
from tfp_core.rules.min_direct_sections import MinDirectSections
from tfp_core.rules.pins import Pins
from tfp_core.rules.rule import Rule
from tfp_core.rules.whole_tracks import WholeTracks
from tfp_core.solvers.problem import Problem


class SearchRules(NamedTuple):
    """The defaults stand for no rule. `today` marks the blocks that changes are counted against."""

    today: np.ndarray
    max_blocks: np.ndarray
    max_changes: float = math.inf
    min_direct_cars: float = 0.0
    min_direct_sections: int = 0
    whole_tracks: bool = False


def _as_flags(_: Rule) -> dict[str, Any]:
    """For a rule that only requires or forbids blocks, which the state's flags hold already."""
    return {}


FIELDS: dict[type[Rule], Callable[[Any], dict[str, Any]]] = {
    Bans: _as_flags,
    MaxBlocks: lambda rule: {"max_blocks": rule.maximum},
    MaxChanges: lambda rule: {"max_changes": rule.allowed, "today": rule.today},
    MinDirectCars: lambda rule: {"min_direct_cars": rule.minimum},
    MinDirectSections: lambda rule: {"min_direct_sections": rule.minimum},
    Pins: _as_flags,
    WholeTracks: lambda _: {"whole_tracks": True},
}


def search_rules(problem: Problem) -> SearchRules:
    found = SearchRules(problem.network.mask(()), np.full(problem.size, np.inf))
    for rule in problem.rules:
        found = found._replace(**FIELDS[type(rule)](rule))
    return found
