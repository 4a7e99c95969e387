"""The formation plan as it is written: exact, no longer than it need be, and the same when it is read back."""

import io
import itertools
import random
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cases import china8, random_case, random_railway
from tests.io.test_plan_forms import PLAN
from tests.routed_brute_force import looped_case
from tfp_core import Plan, ReadOptions, evaluate, load_case, load_plan, solve
from tfp_core.analysis.changes import orders
from tfp_core.io import Upload, read_plan
from tfp_core.io.tables.flows import csv_of
from tfp_core.model import UNSET, build_case, fold, tables_of, tidy
from tfp_core.model.formation import shortest_wording
from tfp_core.report import formation, headings_of, workbook_bytes
from tfp_core.words import language_codes, language_of, speaking


def random_plan(case, rng):
    network, following = case.network, np.full(case.flows.shape, UNSET)
    for i, j in np.argwhere(network.reachable & (network.distance > 0)):
        way = network.path(i, j)[1:]
        following[i, j] = way[0] if rng.random() < 0.6 else rng.choice(way)
    return Plan(case.stations, following)


def assert_reads_back(case, plan):
    """In whichever language it was written."""
    written = evaluate(case, plan)
    for code in language_codes():
        with speaking(language_of(code)):
            frame = formation.table(written)
            data = csv_of(frame.set_axis([each.text for each in headings_of(frame).values()], axis=1))
        reading = read_plan(Upload("plan.csv", data), case.stations, network=case.network, detours=case.allows_detours)
        read = evaluate(case, reading.value)
        assert (read.plan, read.cost, read.routing_note, reading.warnings) == (written.plan, written.cost, None, ())
    return frame


@pytest.mark.parametrize("seed", range(12))
def test_any_plan_reads_back_the_same(seed):
    rng = random.Random(seed)
    for case in (random_case(seed), random_railway(seed), load_case("net40"), load_case("coastline")):
        if case.flows.any():
            assert_reads_back(case, random_plan(case, rng))


def test_plans_with_routes_read_back_with_them():
    with_routes = 0
    for seed in range(25):
        case = looped_case(seed, seed % 2)
        if plan := solve(case).plan:
            with_routes += "route" in assert_reads_back(case, plan)
    assert with_routes >= 3


PIECES = [*'AB15-,;()" .及其、外и', "and", "beyond", "except", "rest", "for", "以远", "不包括", "далее", "кроме"]
NAMES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).flatmap(
    lambda parts: st.sampled_from([tidy("".join(parts)), tidy(" ".join(parts))])
)


@given(st.lists(NAMES.filter(bool), min_size=8, max_size=8, unique_by=fold), st.randoms(use_true_random=False))
@settings(derandomize=True, max_examples=200, deadline=None)
def test_names_that_look_like_the_wording_read_back(names, rng):
    tables = tables_of(china8())
    spelt = dict(zip(china8().stations, names, strict=True))
    sections = tables.sections.assign(**{end: tables.sections[end].map(spelt) for end in ("from", "to")})
    case = build_case(
        replace(tables, stations=tables.stations.assign(station=names), sections=sections).with_flows(china8().flows)
    )
    assert_reads_back(case, random_plan(case, rng))


def covered_by(clause, paths):
    own = {goal for goal, path in paths.items() if clause.yard in (path if clause.beyond else path[-1:])}
    return own.difference(*(covered_by(exception, paths) for exception in clause.exceptions))


def length_of(clause, letters):
    exceptions = sum(length_of(each, letters) for each in clause.exceptions)
    return (
        letters[clause.yard]
        + len(", ")
        + len(" and beyond") * clause.beyond
        + exceptions
        + len(" except") * bool(exceptions)
    )


def shortest_by_trying(paths, wanted, allowed, letters):
    """Every set of "and beyond"s, each with every set of exceptions. What is left over is named."""

    def subsets(items):
        return itertools.chain.from_iterable(itertools.combinations(items, n) for n in range(len(items) + 1))

    behind, ways = {yard: {goal for goal, path in paths.items() if yard in path} for yard in paths}, []
    for head in allowed:
        ways.append([(0, set())])
        for cut in subsets(behind[head] - allowed):
            left = behind[head].difference(*(behind[yard] for yard in cut))
            exceptions = sum(letters[yard] + 13 for yard in cut) + sum(letters[yard] + 2 for yard in left - allowed)
            ways[-1].append((letters[head] + 13 + exceptions + 7 * bool(exceptions), left & allowed))
    return min(
        sum(length for length, _ in chosen)
        + sum(letters[y] + 2 for y in wanted.difference(*(own for _, own in chosen)))
        for chosen in itertools.product(*ways)
    )


def test_the_wording_is_exact_and_the_shortest():
    network, rng, kinds = china8().network, random.Random(25), set()
    for _ in range(300):
        yard, letters = rng.randrange(8), [rng.choice([2, 9, 25]) for _ in range(8)]
        paths = {goal: network.path(yard, goal)[1:] for goal in range(8) if goal != yard}
        allowed = {goal for goal in paths if rng.random() < 0.7}
        wanted = {goal for goal in allowed if rng.random() < 0.9}
        clauses = shortest_wording(
            network, yard, *(np.isin(range(8), list(each)) for each in (wanted, allowed)), letters
        )
        assert wanted <= set().union(*(covered_by(clause, paths) for clause in clauses)) <= allowed
        assert sum(length_of(clause, letters) for clause in clauses) == shortest_by_trying(
            paths, wanted, allowed, letters
        )
        kinds |= {(clause.beyond, bool(clause.exceptions)) for clause in clauses}
    assert len(kinds) == 3


def test_the_workbook_has_it_second_and_says_if_it_was_edited(caplog):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(evaluate(case := china8(), PLAN))))
    sheet = book.worksheets[1]
    assert [sheet.title, *list(sheet.values)[:2]] == [
        "Formation plan",
        ("Yard", "Train to", "Cars for", "Type", "Cars (cars/day)", "Trains a week"),
        ("AK", "XA", "XA, ZZ, ZMD", "district", 390, pytest.approx(7 * 390 / 55)),
    ]
    sheet["C2"] = "XA, ZZ"
    sheet.append(["AK", "ZMD", "ZMD"])
    book.save(edited := io.BytesIO())
    file = Upload("plan.xlsx", edited.getvalue())
    assert load_plan(file, case) == PLAN and "hold different plans" in caplog.text
    changed = load_plan(file, case, options=ReadOptions(sheet="Formation plan"))
    assert set(changed.routing) - set(PLAN.routing) == {("AK", "ZMD", "ZMD")}


def test_unit_trains_by_commodity():
    evaluation = evaluate(load_case("coastline"), Plan.from_routing([]))
    rows = formation.table(evaluation).query("type == 'unit'").set_index(["yard", "train_to", "cars_for"])
    # 38,000 t from the mine and 9,000 t from its second pit, at 95 t a car and 90 cars a train.
    for key in (("MIN", "PIE", "Iron ore"), ("PIE", "MIN", "Iron ore, empty")):
        assert rows.loc[key, "trains_a_week"] == pytest.approx(7 * 47_000 / 95 / 90)
    assert formation.unit_trains(evaluate(china8(), PLAN)) == []


def test_changes_read_as_orders():
    changed = [(a, b, "ZMD" if (a, b) in (("AK", "HF"), ("AK", "ZMD")) else c) for a, b, c in PLAN.routing]
    before, after = (evaluate(china8(), plan) for plan in (PLAN, Plan.from_routing(changed)))
    assert orders(before, after) == ["At AK, cars for ZMD, HF now go in the ZMD train"]
    assert orders(after, before) == [
        "At AK, cars for ZMD now go in the XA train",
        "At AK, cars for HF now go in the HF train",
    ]
