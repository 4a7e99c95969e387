import pytest

from tests.brute_force import Oracle
from tests.cases import TABLE_10, TABLE_11, china8, line, published_plan, random_case, tiny, with_station
from tfp_core import InputError, evaluate, load_case, solve
from tfp_core.analysis import blocks, scenarios
from tfp_core.analysis.changes import change_list, saving_by_changes
from tfp_core.analysis.relief import improvements
from tfp_core.analysis.sweep import Executor
from tfp_core.model.study import Change, Scenario

OMAD, OMDD = (evaluate(china8(), published_plan(table)) for table in (TABLE_10, TABLE_11))


def test_the_change_list_in_both_directions():
    assert change_list(OMAD, OMDD)[0] == "Open a direct train ZZ→AK, 146 cars a day; XA sorts 146 fewer"
    assert change_list(OMDD, OMAD)[0] == "Close the direct train ZZ→AK, 146 cars a day; XA sorts 146 more"
    assert change_list(OMAD, OMAD) == []


def test_opening_and_closing_one_block_turn_the_papers_plans_into_each_other():
    assert blocks.with_block_opened(OMAD, ("ZZ", "AK")).plan == OMDD.plan
    assert blocks.with_block_closed(OMDD, ("ZZ", "AK")).plan == OMAD.plan
    with pytest.raises(InputError, match="neighbours"):
        blocks.with_block_closed(OMAD, ("AK", "XA"))


@pytest.mark.parametrize("seed", range(12))
def test_a_list_of_blocks_is_routed_at_least_cost(seed):
    case = random_case(700 + seed)
    oracle = Oracle(case)
    plans = oracle.ranked() or list(oracle.plans())
    listed = set(oracle.blocks(plans[len(plans) // 2]))
    same = [stops for stops in plans if set(oracle.blocks(stops)) == listed and oracle.keeps_rules(stops)]
    routed = evaluate(case, blocks.route_blocks(case, listed))
    assert all(b.type != "direct" or (b.start, b.end) in listed for b in routed.blocks)
    assert all(routed.cost <= oracle.objective(stops, "omad") + 0.011 for stops in same)


def test_blocks_that_cannot_fit_are_still_routed_and_their_overload_shown():
    routed = evaluate(tiny(), blocks.route_blocks(tiny(), [("A", "B")]))
    assert [(o.station, o.cars) for o in routed.overloads] == [("B", 110)]


def test_savings_grow_with_the_changes_allowed():
    today = solve(china8(fluctuation=0.5), "omdd").plan
    points = saving_by_changes(china8().with_rules(baseline=today), "omad", Executor())
    costs = [point.cost for point in points]
    assert (costs[0], costs[-1]) == pytest.approx((32804, 32662.2))
    assert costs == sorted(costs, reverse=True)
    assert all(len(point.result.plan.blocks ^ today.blocks) <= most for most, point in enumerate(points[:3]))


def test_relief_gives_the_tightest_station_more_room():
    options = improvements(OMAD, 1)
    assert [(option.station, option.what) for option in options] == [
        ("XA", "One more track at XA"),
        ("XA", "10% more capacity at XA"),
    ]
    assert options[0].case == with_station(china8(), "XA", tracks=10)
    assert evaluate(options[0].case, OMAD.plan).satisfying_rate > OMAD.satisfying_rate + 0.1


def test_a_station_that_cannot_sort_is_not_offered_relief():
    evaluation = solve(line("ABYD", [0, 0, 100, None], {("A", "D"): 30})).evaluation
    assert [(o.station, o.what) for o in improvements(evaluation)] == [("Y", "10% more capacity at Y")]


def test_scenarios_change_what_they_say():
    changes = (Change("demand", 20, "A"), Change("capacity", -50, "B"), Change("tracks", 2))
    changed = scenarios.scenario_case(tiny(), Scenario("busy", changes))
    assert changed.flows.tolist() == [[0, 144, 72], [0, 0, 30], [240, 0, 0]]
    assert [(s.classification_capacity, s.tracks) for s in changed.network.stations] == [(150, 5), (75, 5), (150, 5)]


def test_closing_a_section_diverts_its_cars_or_is_refused():
    case = load_case("net12")
    section = case.railway.sections[-1]
    closed = scenarios.scenario_case(case, Scenario("works", (Change("close_section", 0, section.end, section.start),)))
    assert closed.network.distance[case.network.index[section.start], case.network.index[section.end]] > 1
    with pytest.raises(InputError, match="row flood: Closing this section cuts off A"):
        scenarios.scenario_case(tiny(), Scenario("flood", (Change("close_section", 0, "A", "B"),)))
