"""Comparisons on a case too large to prove, with so little effort that two searches differ a good deal."""

from dataclasses import replace

import pytest

from tests.cases import china8, with_station
from tests.conftest import ROOT
from tfp_core import Result, compare, load_case, solve
from tfp_core.analysis import scenarios
from tfp_core.analysis.changes import saving_by_changes
from tfp_core.analysis.comparison import trace_frontier
from tfp_core.analysis.effects import effect, solve_variants
from tfp_core.analysis.points import Task
from tfp_core.analysis.relief import improvements
from tfp_core.analysis.sweep import Executor
from tfp_core.model.study import Change, Scenario, Solution
from tfp_core.report import sentences, summaries


def net40(**settings):
    return load_case("net40").with_settings(**{"effort": 0.15, "workers": 2, "time_limit": 600} | settings)


def never_dearer(points):
    """The problems go from tight to loose."""
    costs = [point.cost for point in points if point.cost is not None]
    return len(costs) > 1 and costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("seed", range(3))
def test_a_change_that_changes_nothing_shows_no_effect(seed):
    # So large that with this effort the first search is far from done.
    large = load_case(ROOT / "benchmarks/cases/net80").with_settings(effort=0.15, workers=2, time_limit=600, seed=seed)
    # Either is far more than all the cars that there are.
    case, other = (with_station(large, large.stations[0], classification_capacity=cars) for cars in (1e6, 2e6))
    alone = solve(case)
    base, changed = solve_variants(Task(case, "omad"), [Task(other, "omad")], Executor())
    assert base.cost < alone.cost, "The second search found nothing more, so there was no noise to keep out."
    assert base.result.solution.run.bettered_by == pytest.approx(alone.cost - base.cost)
    row = summaries.side_by_side({"base": base, "changed": changed}).iloc[1]
    assert (row["difference"], row["blocks_changed"]) == (0, 0)
    assert changed.satisfying_rate == base.satisfying_rate
    assert "no search noise" in row["trust"]


@pytest.mark.parametrize("seed", range(3))
def test_more_demand_never_saves_and_less_never_costs(seed):
    case = net40(seed=seed)
    more, less = (
        scenarios.scenario_case(case, Scenario("x", (Change("demand", by, case.stations[3]),))) for by in (1, -1)
    )
    base, busier, quieter = solve_variants(Task(case, "omad"), [Task(more, "omad"), Task(less, "omad")], Executor())
    assert never_dearer([busier, base, quieter])


def test_omdd_is_omad_without_fluctuation_and_never_cheaper_with_it():
    points = compare(net40(), [0, 0.1]).points
    assert points[0].cost == points[1].cost == points[2].cost <= points[3].cost
    assert summaries.comparison(points)["trust"][3].startswith("Not proved")


def test_the_frontier_relief_and_savings_are_never_dearer_where_looser():
    case = net40(effort=0.3, fluctuation=0.05)
    points = trace_frontier(case, Executor(), [0.5, 0.8])
    joint = sorted((p for p in points if p.task.model == "joint"), key=lambda p: -p.task.case.settings.target)
    assert never_dearer([*joint, points[0]])
    own = solve(case)
    roomier = [Task(option.case, "omad") for option in improvements(own.evaluation, 1)]
    base, *options = solve_variants(Task(case, "omad"), roomier, Executor())
    assert options and all(never_dearer([base, option]) for option in options)
    today = solve(case.with_settings(min_direct_cars=150)).plan
    assert never_dearer(
        saving_by_changes(case.with_settings(effort=0.1).with_rules(baseline=today), "omad", Executor())
    )


def test_a_difference_says_how_far_it_can_be_trusted():
    base = solve(china8())
    pinned = solve(china8().with_rules(pins=[("ZZ", "AK")]))
    assert sentences.trust_text(effect(pinned, base)) == "Proved."

    def unproved(result, gap):
        return Result(result.case, replace(result.solution, status="feasible", bound=result.cost - gap))

    difference = pinned.cost - base.cost
    found = effect(unproved(pinned, 500), unproved(base, 300))
    assert (found.low, found.high) == pytest.approx((difference - 500, difference + 300))
    assert found.noise == pytest.approx(0.001 * pinned.cost)
    noisy = unproved(base, 300)
    noisy.solution = replace(noisy.solution, run=replace(noisy.solution.run, bettered_by=200))
    assert (effect(pinned, noisy).kind, effect(pinned, unproved(base, 1)).kind) == ("within_noise", "beyond_noise")


def test_a_stopped_or_hurried_solve_is_not_final():
    executor, case = Executor(), net40()
    executor.progress = lambda now: now.stage == "searching" and executor.stop.set()
    stopped = executor.run([Task(case, "omad")])[0]
    pool = executor.pool
    assert "Stopped early" in sentences.status_text(stopped.result)
    assert not pool.settles(Task(case, "omad"))
    assert Executor(pool=pool).run([Task(case, "omad")])[0].cost < stopped.cost
    assert pool.settles(Task(case, "omad"))
    assert not pool.settles(Task(case.with_settings(effort=1), "omad"))

    timed = net40(effort=None, time_limit=0.2, seed=1)
    Executor(pool=pool).run([Task(timed, "omad")])
    assert pool.settles(Task(timed, "omad"))
    assert not pool.settles(Task(timed.with_settings(time_limit=5), "omad"))


def test_a_stopped_solve_does_not_unsettle_a_finished_one():
    executor, task = Executor(), Task(net40(), "omad")
    finished = executor.run([task])[0]
    executor.progress = lambda now: now.stage == "searching" and executor.stop.set()
    assert executor.run([task], again=True)[0].result.solution == finished.result.solution


def test_a_plan_overturns_a_wrong_verdict_that_was_saved():
    executor, task = Executor(), Task(china8(), "omad")
    executor.pool.add(task, Solution("omad", "infeasible", None, None, task.key[0]))
    assert executor.run([task])[0].result.status == "optimal"


def test_solving_again_never_loses_the_better_plan():
    executor, case = Executor(), net40()
    good = executor.run([Task(case.with_settings(effort=1.5), "omad")])[0]
    again = executor.run([Task(case.with_settings(effort=0.1), "omad")], again=True)[0]
    assert again.cost == good.cost
    assert again.result.bound >= good.result.bound
