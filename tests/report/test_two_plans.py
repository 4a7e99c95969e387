"""Two plans' figures side by side."""

from dataclasses import replace

import pytest

from tests.cases import china8, with_history
from tfp_core import Result, evaluate, load_case, solve
from tfp_core.report import two_plans


def priced(result):
    return two_plans.Priced(result.model, "these", result.evaluation, result)


def rows(*plans):
    return two_plans.figures(*plans).to_dict("records")


def test_each_plan_is_priced_on_its_own_inputs():
    first = solve(case := china8())
    longer = evaluate(case.with_settings(train_size=2 * case.settings.train_size), first.plan)
    plans = priced(first), two_plans.Priced("kept", "longer trains", longer)
    before, after, difference = rows(*plans)
    assert (before["cost"], after["priced_on"]) == (pytest.approx(32662.2, abs=0.05), "longer trains")
    assert difference["cost"] == pytest.approx(longer.cost - 32662.2, abs=0.05) and difference["cost"] > 1000
    assert difference["total"] == pytest.approx(difference["cost"] + difference["delay"], abs=0.05)
    assert "its own inputs" in two_plans.caveats(*plans)


def test_rates_on_the_same_kind_of_days_have_a_difference():
    cheapest, steady = (solve(china8(), model) for model in ("omad", "omdd"))
    before, _, difference = rows(priced(cheapest), priced(steady))
    assert before["holds"] == f"{cheapest.satisfying_rate:.1%} (simulated days)"
    assert difference["holds"] == f"+{100 * (steady.satisfying_rate - cheapest.satisfying_rate):.1f} points"
    assert two_plans.caveats(priced(cheapest), priced(steady)) == ""


@pytest.mark.parametrize(("kept", "shown"), [(0, "not tested"), (0.25, "100.0% (later days)")])
def test_the_days_used_for_planning_give_no_rate_and_other_days_no_difference(kept, shown):
    case = china8()
    past = with_history(case, {("AK", "ZZ"): [100] * 80}).with_settings(held_out_share=kept)
    _, after, difference = rows(priced(solve(case)), priced(solve(past)))
    assert (after["holds"], difference["holds"]) == (shown, "")


def test_a_stale_plan_says_so():
    (row,) = rows(priced(Result(china8(train_size=60), solve(china8()).solution)))
    assert row["plan"] == "omad (stale)" and row["note"].startswith("Stale")


def test_a_plan_whose_cars_we_routed_says_so_beside_its_cost():
    plan = evaluate(china8(), replace(solve(china8()).plan, routed_by_us=True))
    (row,) = rows(two_plans.Priced("today", "these", plan))
    assert plan.routing_note and plan.routing_note in row["note"]


def test_different_networks_name_the_running_that_the_cost_leaves_out():
    plans = priced(solve(china8())), priced(solve(load_case("net12").with_settings(effort=0.2, workers=1)))
    cars = [plan.evaluation.case.flows.sum() for plan in plans]
    assert len(rows(*plans)) == 3 and "Running on default paths" in two_plans.caveats(*plans)
    assert f"from {cars[0]:,.0f} to {cars[1]:,.0f} cars a day" in two_plans.caveats(*plans)
