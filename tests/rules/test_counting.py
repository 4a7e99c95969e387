"""The search counts each rule: it knows of every plan that it holds whether the plan keeps the rule."""

import random

import numpy as np
import pytest

from tests.brute_force import Oracle
from tests.cases import RULES, plan_of, random_case, with_rule
from tests.routed_brute_force import RoutedOracle
from tests.rules.readings import READINGS, Draw
from tests.solvers.test_routes import any_kind
from tfp_core.evaluation.traffic import adapted
from tfp_core.rules.registry import all_rules
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.annealer.rules import FILLING
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.layout import Layout

NOT_COUNTED = "The search lists {rule} but does not count it. See 'Adding a rule' in CONTRIBUTING.md."


def check_count(chain, rule):
    traffic = chain.traffic()
    whole = chain.problem.settings.track_rule == "whole"
    short_of_tracks = whole and (traffic.tracks_needed > chain.problem.network.column("tracks")).any()
    assert (chain.broken_by > 0) == bool(traffic.broken_rules or short_of_tracks), NOT_COUNTED.format(rule=rule)


def check_counting(rule):
    """For the plans that the search is given, and for those that its moves make of them."""
    for seed in range(16):
        case = with_rule(random_case(200 + seed, 200), rule, seed)
        problem = Problem(case, "omad")
        chain = Chain(problem, Layout(problem), np.random.default_rng(seed))
        for stops in list(Oracle(case).plans())[::5]:
            given = adapted(case, plan_of(stops))
            chain.load(given.runs, given.following)
            check_count(chain, rule)
            chain.step(0, 1e-4)
            check_count(chain, rule)


@pytest.mark.parametrize("rule", RULES)
def test_the_search_counts_the_rule(rule):
    check_counting(rule)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", RULES)
def test_it_counts_the_rule_where_routes_are_chosen(rule, seed):
    case = any_kind(seed + 100 * len(rule))
    problem = Problem(READINGS[rule].impose(case, Draw(RoutedOracle(case), random.Random(seed))), "omad")
    chain = Chain(problem, Layout(problem), np.random.default_rng(seed))
    chain.load(problem.required)
    for _ in range(30):
        check_count(chain, rule)
        chain.step(0, 1e-4)


@pytest.mark.parametrize("rule", ["MaxBlocks", "MaxChanges", "MaxSorts", "MinDirectCars", "WholeTracks"])
def test_a_rule_that_is_only_listed_fails_that_test(monkeypatch, rule):
    (kind,) = (kind for kind in all_rules() if kind.__name__ == rule)
    monkeypatch.setitem(FILLING, kind, lambda _: {})
    with pytest.raises(AssertionError, match=f"lists {rule} but does not count it"):
        check_counting(rule)
