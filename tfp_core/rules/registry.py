"""Every rule there is: the subclasses of `Rule` in this package's files."""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from pathlib import Path

from tfp_core.model.case import Case
from tfp_core.model.plan import Pair
from tfp_core.rules.rule import Rule


@cache
def all_rules() -> tuple[type[Rule], ...]:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")
    return tuple(sorted(Rule.__subclasses__(), key=lambda rule: (rule.rank, rule.__name__)))


def rules_in_force(case: Case, baseline: Callable[[], frozenset[Pair]] = frozenset) -> tuple[Rule, ...]:
    """Rules that are only to be described or lifted need no `baseline`."""
    return tuple(rule for kind in all_rules() if (rule := kind(case, baseline)).in_force)


def without_rules(case: Case) -> Case:
    """The case with nothing but its limits."""
    for rule in rules_in_force(case):
        case = case if rule.is_limit else rule.lifted(case)
    return case
