"""Counted effort gives the same plan however the machine behaves, and a result says whether it does."""

import json
import os
import random
import subprocess
import sys
import threading
import time

import pytest

from benchmarks.networks import named
from tests.cases import china8
from tests.conftest import ROOT
from tfp_core import InputError, solve
from tfp_core.report.sentences import repeat_text
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.search.rounds import Lane


def make_unsteady(monkeypatch, seed):
    """Hold up the workers at random, and one of them far more than the others."""
    rng, spend = random.Random(seed), Lane.spend

    def unsteady(lane, effort):
        if rng.random() < 0.05:
            time.sleep(0.02 if lane.number == seed % 2 else 0.002)
        spend(lane, effort)

    monkeypatch.setattr(Lane, "spend", unsteady)


@pytest.mark.parametrize(
    ("name", "model", "workers", "effort", "settings"),
    [
        ("net40", "omad", 1, 0.6, {}),
        ("net40", "omad", 4, 0.5, {"min_direct_cars": 40}),
        ("net40", "joint", 2, 1.2, {"target": 0.8}),
        ("net20", "omad", 2, 2, {}),
        ("net20", "omdd", 1, 1.5, {}),
        ("sparse120", "omad", 3, 3, {}),
    ],
)
def test_the_same_effort_gives_the_same_plan_on_an_unsteady_machine(
    monkeypatch, name, model, workers, effort, settings
):
    case = named(name).with_settings(time_limit=600, effort=effort, workers=workers, **settings)
    first = solve(case, model)
    make_unsteady(monkeypatch, workers)
    second = solve(case, model)
    assert first.plan is not None
    assert (second.plan, second.bound, second.satisfying_rate) == (first.plan, first.bound, first.satisfying_rate)
    assert first.repeatable and second.repeatable


def test_two_runs_of_the_command_agree_and_another_seed_does_not():
    def run(seed, hashing):
        flags = ["--effort", "0.5", "--workers", "2", "--seed", str(seed), "--time-limit", "600", "--json"]
        command = [sys.executable, "-m", "tfp_core", "solve", "net40", *flags]
        done = subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": hashing}, capture_output=True)
        return json.loads(done.stdout)

    first, second, other = run(3, "1"), run(3, "2"), run(4, "1")
    assert first["routing"] == second["routing"] != other["routing"]
    assert first.items() >= {"repeatable": True, "seed": 3, "effort": 0.5, "workers": 2, "ended_by": "effort"}.items()
    assert "seed 3, effort 0.5 and 2 workers" in first["repeat"]


def test_a_result_says_what_keeps_it_from_being_repeated():
    case, stop = named("net40"), threading.Event()
    stop.set()
    by_clock, capped = solve(case, time_limit=0.5), solve(case, time_limit=0.5, effort=10_000)
    stopped = solve(case, effort=1, stop=stop)
    assert [result.repeatable for result in (by_clock, capped, stopped)] == [False] * 3
    assert "Set an effort" in repeat_text(by_clock)
    assert "time limit of 0.5 s came before the effort" in repeat_text(capped)
    assert "stopped" in repeat_text(stopped)


def test_a_proof_by_the_milp_alone_needs_no_effort_to_be_repeated():
    assert solve(china8(), "omdd").repeatable


def test_all_cores_are_used_unless_told_otherwise(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)  # As on Windows.
    monkeypatch.setattr(os, "cpu_count", lambda: 5)
    numbers, spend = set(), Lane.spend
    monkeypatch.setattr(Lane, "spend", lambda lane, effort: (numbers.add(lane.number), spend(lane, effort)))
    assert solve(named("net40"), effort=0.3, time_limit=600).solution.run.workers == 5
    assert numbers == {0, 1, 2, 3, 4}


@pytest.mark.parametrize("bad", [{"effort": 0}, {"workers": 0}, {"workers": 1.5}])
def test_a_bad_effort_or_count_of_workers_is_an_input_error(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve(china8(), **bad)


def test_an_error_in_one_worker_ends_them_all(monkeypatch):
    spend = Lane.spend

    def failing(lane, effort):
        if lane.number == 1 and lane.spent > 0.3:
            raise ZeroDivisionError
        spend(lane, effort)

    monkeypatch.setattr(Lane, "spend", failing)
    with pytest.raises(ZeroDivisionError):
        solve(named("net40"), effort=86400, time_limit=86400, workers=3)


def test_a_part_spends_its_parents_effort_and_shares_its_cap():
    whole = Clock(600, 10)
    part = whole.part(4)
    part.spend(4)
    assert (part.over, whole.over, whole.remaining, whole.part(99).remaining) == (True, False, 6, 6)
    whole.seconds = 0
    assert whole.part(1).over and whole.ran_out
