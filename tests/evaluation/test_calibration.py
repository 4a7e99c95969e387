"""Stated rates and intervals against an independent simulation. docs/reliability.md reports the full run."""

from benchmarks.calibration import intervals, promises


def test_intervals_cover_the_true_rate_as_often_as_they_claim():
    found = intervals(60)
    # With true coverage of 95%, fewer than 51 of 60 happens once in a thousand runs.
    assert found.covered >= 51
    # The mean of 60 errors has a standard error of about 0.0012.
    assert abs(found.mean_error) < 0.004


def test_plans_said_to_meet_their_target_do():
    said, kept = promises(12)
    assert said >= 5
    assert kept == said
