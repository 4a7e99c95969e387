"""What holds for every rule. The solvers' own tests also run each one against brute force."""

import pytest

from tests.brute_force import Oracle
from tests.cases import RULES, plan_of, random_case, with_rule
from tfp_core import evaluate
from tfp_core.io.formats.source import Upload
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.write_work import write_study
from tfp_core.model.column import MODELS
from tfp_core.model.study import Study
from tfp_core.rules.registry import all_rules, rules_in_force, without_rules
from tfp_core.solvers.search.annealer.rules import FILLING


def ruled(rule, seed):
    return with_rule(random_case(200 + seed, 200), rule, seed)


def test_the_search_and_brute_force_know_every_rule():
    assert set(FILLING) == set(all_rules())
    assert set(RULES) == {rule.__name__ for rule in all_rules()}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_comes_into_force_makes_plans_stale_is_saved_and_can_be_lifted(rule):
    plain, case = random_case(200, 200), ruled(rule, 0)
    (found,) = rules_in_force(case)
    assert (type(found).__name__, rules_in_force(plain)) == (rule, ())
    assert found.describe().kind and all(name.kind for name in found.parts())
    assert all(case.fingerprint(model) != plain.fingerprint(model) for model in MODELS)
    assert read_study(Upload("case.xlsx", write_study(Study(case)))).value.case == case
    assert found.lifted(case).fingerprint("omdd") == plain.fingerprint("omdd")
    assert bool(rules_in_force(without_rules(case))) == found.is_limit


@pytest.mark.parametrize("rule", RULES)
def test_the_evaluator_finds_the_plans_that_break_a_rule(rule):
    verdicts = set()
    for seed in range(12):
        oracle = Oracle(case := ruled(rule, seed))
        plain = Oracle(random_case(200 + seed, 200))
        for stops in list(oracle.plans())[::3]:
            evaluation = evaluate(case, plan_of(stops))
            fits = oracle.keeps_rules(stops) and all(oracle.holds(stops).values())
            assert bool(evaluation.broken_rules or evaluation.overloads) != fits
            if plain.keeps_rules(stops) and all(plain.holds(stops).values()):
                verdicts.add(fits)
    assert verdicts == {True, False}, "The rule should allow some plans, and rule out others."
