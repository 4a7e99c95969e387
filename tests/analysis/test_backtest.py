"""Planning at past dates, and the rate that a plan for the months ahead takes from that."""

import json
import re
import threading
from dataclasses import asdict, replace

import numpy as np
import pytest

from benchmarks.months_ahead import stints, synthetic
from tests.brute_force import Oracle
from tests.cases import china8, line, tiny
from tests.model.test_forecast import monthly, overruled
from tfp_core import Backtest, InputError, Plan, Result, backtest, evaluate, load_case, solve
from tfp_core.analysis import Backtester, Executor
from tfp_core.cli import main
from tfp_core.evaluation import since_solved
from tfp_core.evaluation.hindsight import record_of, run_through
from tfp_core.io import sample_history
from tfp_core.io.formats.source import Upload
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.write_work import write_study
from tfp_core.library.packing import document_of, pack, unpack, value_of
from tfp_core.model.column import MODELS
from tfp_core.model.history import History
from tfp_core.model.past import periods
from tfp_core.model.study import Study
from tfp_core.report import as_json, backtests, rates, verdict_on
from tfp_core.solvers.entry import solve_untested


def small(months=48, seed=0, **settings):
    """Four yards in a row. Sorting a thin flow is cheap, and the two in the middle can take about two of them."""
    flows = {(a, b): 130 if abs(ord(a) - ord(b)) == 1 else 45 for a in "ABCD" for b in "ABCD" if a != b}
    case = synthetic(line("ABCD", [None, 100, 100, None], flows), months, seed, drift=0.04, churn=0.005)
    return case.with_settings(**{"horizon": 12, "window": 24, "target": 0.9, "effort": 40} | settings)


@pytest.fixture(scope="module")
def tested():
    case = small()
    return case, backtest(case)


@pytest.mark.parametrize("daily", [False, True])
def test_no_later_row_can_reach_an_earlier_plan(daily):
    case = load_case("china8", history=sample_history()).with_settings(horizon=2, window=8) if daily else small()
    case = overruled(case)
    history, first = case.history, periods(case)[0]
    later = history.dates >= first.later.history.dates[0]
    # Every later figure changes, a pair appears, and the planner knows of a new contract and has a plan.
    a, b = case.stations[:2]
    cars = np.where(later[:, None], history.cars[:, ::-1] * 3 + 1, history.cars)
    new = [(x, y) for x in case.stations for y in case.stations if x != y and (x, y) not in history.pairs][:1]
    cars = np.hstack([cars, np.outer(later, [70] * len(new))])
    other = replace(case, history=History(history.dates, (*history.pairs, *new), cars, history.period))
    other = overruled(other, (a, b, None, 999)).with_rules(baseline=solve(replace(case, history=None)).plan)

    def first_tasks(each):
        tasks = [task for task in Backtester(each).tasks if not later[: len(task.case.history.dates)].any()]
        return [(task.case.fingerprint(), task.model, task.start) for task in tasks]

    assert first_tasks(other) == first_tasks(case) and len(first_tasks(case)) >= 3
    assert periods(other)[0].later != first.later
    for known, after in periods(case):
        assert known.history.dates[-1] < after.history.dates[0]
        assert known.history == history.on(history.dates <= known.history.dates[-1])
    if not daily:
        assert solve(periods(other)[0].known, "joint").plan == solve(first.known, "joint").plan


def test_months_held_cost_and_delay_agree_with_a_plain_reading(tested):
    case, test = tested
    assert [each.plan for each in test.plans] == list(MODELS) and test.plans[0].held < test.plans[2].held
    for model, strategy in zip(MODELS, test.plans, strict=True):
        assert [stint.dates[0] for stint in strategy.stints] == ["2024-01-01", "2025-01-01"]
        for (known, later), stint in zip(periods(case), strategy.stints, strict=True):
            history, index = later.history, case.network.index
            flows = np.zeros(case.flows.shape)
            for (a, b), cars in zip(history.pairs, history.cars.mean(axis=0), strict=True):
                flows[index[a], index[b]] = cars
            oracle, ran = Oracle(replace(case, history=None, flows=flows)), evaluate(later, solve(known, model).plan)
            stops, by_month = oracle.of_plan(ran.plan), dict(zip(history.pairs, history.cars.T, strict=True))
            assert stint.held == np.all(np.broadcast_arrays(*oracle.holds(stops, by_month).values()), axis=0).tolist()
            assert stint.cost == pytest.approx(oracle.objective(stops, "omad"))
            assert (stint.delay > 0) == (not all(stint.held))


def test_each_quarter_is_set_against_each_year_on_the_same_months(tested):
    _, test = tested
    yearly, quarterly = test.replanning
    assert yearly == test.plans[2] and (len(quarterly.stints), quarterly.every) == (8, 3)
    assert [d for stint in quarterly.stints for d in stint.dates] == [d for stint in yearly.stints for d in stint.dates]
    assert backtests.replanning_table(test)["changed_a_year"].tolist() == [yearly.changes, 4 * quarterly.changes]
    assert Backtest.from_plain(json.loads(json.dumps(asdict(test)))) == test


@pytest.mark.parametrize("model", MODELS)
def test_the_rate_of_a_plan_for_the_months_ahead_is_the_backtests(tested, model):
    case, test = tested
    result, strategy = solve(case, model), test.plans[MODELS.index(model)]
    assert result.satisfying_rate == strategy.held / 24 != result.evaluation.outcome.rate
    assert f"held in {strategy.held} of 24 past months" in verdict_on(result.evaluation, result).headline
    output = as_json.of_result(result)
    assert (output["seen_days"], output["backtest"]) == (None, {"held": strategy.held, "tested": 24, "plans": 2})
    saved = read_study(Upload("case.xlsx", write_study(Study(case, solutions={model: result.solution})))).value
    assert saved.solutions[model] == result.solution == value_of(unpack(pack(document_of(result.solution))))
    # Neither a plan that is only priced, nor a stale one, has that rate.
    stale = Result(case.with_settings(horizon=6), result.solution)
    assert evaluate(case, result.plan).satisfying_rate is stale.satisfying_rate is None


def test_a_history_with_little_to_spare_is_tested_on_that_and_one_with_none_gives_no_rate():
    assert solve(small(20)).solution.record.tested == 2
    untested = solve(small(18)).evaluation
    assert (untested.satisfying_rate, rates.rate_figure(untested)) == (None, "unknown")
    assert "%" not in " ".join(rates.rate_lines(untested))
    with pytest.raises(InputError, match="too short for a backtest"):
        backtest(small(18))
    assert backtest(small(18), horizon=3, window=12).plans[0].tested == 6


def test_todays_plan_is_run_too_and_cars_with_no_way_get_a_train_of_their_own():
    case = monthly(tiny(), {("A", "B"): [50] * 30, ("A", "C"): [0] * 24 + [40] * 6}, horizon=6, window=24)
    case = case.with_stations({"B": {"classification_capacity": 0}})
    test = backtest(case.with_rules(baseline=Plan.from_routing([("A", "B", "B")])))
    assert [(each.plan, each.held, each.cost) for each in test.plans] == [(p, 6, 750) for p in (*MODELS, "today")]


def test_stop_keeps_the_dates_that_were_finished():
    tester, stop, points = Backtester(small()), threading.Event(), []
    test = tester.run(
        Executor(stop=stop, on_point=lambda point: (points.append(point), len(points) == 4 and stop.set()))
    )
    assert (test.complete, test.replanning, [each.tested for each in test.plans]) == (False, (), [12] * 3)
    assert backtests.method_text(test).startswith("It was stopped")


def test_it_runs_on_a_cluster(tested):
    distributed = pytest.importorskip("distributed")
    case, test = tested
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", dashboard_address=None) as cluster:
        assert backtest(case, scheduler=cluster.scheduler_address) == test


@pytest.mark.parametrize(
    ("added", "headline", "words"),
    [
        ([100], "The plan still holds.", "1 of 1 month"),
        ([100, 170], "It is time to plan again.", "1 of 2 months"),
        ([100] * 3, "It is time to plan again.", "made to last 3 months"),
    ],
)
def test_new_months_say_whether_the_plan_still_holds(added, headline, words):
    # B sorts the cars for C, and can take 150.
    def case(more):
        flows = {("A", "C"): [100] * 24 + more, **dict.fromkeys([("A", "B"), ("B", "C")], [110] * (24 + len(more)))}
        return monthly(tiny(), flows, horizon=3)

    result = solve(case([]))
    assert result.evaluation.stops("A", "C") == ["A", "B", "C"] and since_solved(result) is None
    later = Result(case(added), result.solution)
    verdict = backtests.since_verdict(later, since_solved(later))
    assert (verdict.headline, words in verdict.reason) == (headline, True)


def test_a_steady_history_costs_next_to_nothing_more_and_a_drifting_one_keeps_its_promise():
    def run(drift, ahead):
        cases = (synthetic(china8(target=0.9), 84, seed, drift) for seed in range(2))
        return [each for case in cases for each in stints(case, 0.3, ahead)]

    assert np.mean([each.cost for each in run(0, True)]) <= 1.005 * np.mean([each.cost for each in run(0, False)])
    ahead, as_it_is = (record_of(run(0.04, each)) for each in (True, False))
    assert ahead.held >= 0.87 * ahead.tested and ahead.held > as_it_is.held


def test_a_real_railway_holds_in_the_year_after_each_plan(shared):
    case = load_case(shared / "cases/rms_years").with_settings(target=0.9, horizon=12, workers=2, effort=6)
    held = [run_through(later, solve_untested(known, "joint").plan).held for known, later in periods(case)]
    assert np.shape(held) == (8, 12) and np.mean(held) >= 0.87


def test_months_are_counted_and_called_months(tmp_path, capsys):
    (path := tmp_path / "case.xlsx").write_bytes(write_study(Study(small(36, horizon=None, allow_overloads="yes"))))
    for model in MODELS:
        assert main(["solve", str(path), "--model", model]) == 0
        text = capsys.readouterr().out
        assert re.search(r"Every limit holds in \d of 9 months", text) and not re.search(r"(of|later|busy) days", text)


def test_the_command(tmp_path, capsys, tested):
    case, test = tested
    (path := tmp_path / "case.xlsx").write_bytes(write_study(Study(case.with_settings(horizon=None, window=None))))
    assert main(["backtest", str(path), "--horizon", "12", "--window", "24", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == as_json.of_backtest(test) | {"warnings": []}
    assert main(["backtest", str(path), "--window", "24"]) == 0
    assert f"held in {test.plans[2].held} of 24 months" in capsys.readouterr().out
    assert main(["backtest", "china8"]) == 2 and "needs a history" in capsys.readouterr().err
    assert main(["solve", str(path), "--horizon", "60", "--json"]) == 0
    assert "too short to measure" in json.loads(capsys.readouterr().out)["warnings"][0]
